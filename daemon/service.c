// SPDX-License-Identifier: MIT
#include "service.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>

#include "base/event_loop.h"
#include "base/runtime_folder.h"
#include "common/clock.h"
#include "common/log.h"
#include "display/manager.h"
#include "sd_notify.h"
#include "server/server.h"

enum {
	STOP_LIMIT_S = 20, /* well past the slowest start-up sequence and frame that may be under way */
	SIGNAL_COUNT = 3,
};

static const int signal_numbers[SIGNAL_COUNT] = { SIGHUP, SIGINT, SIGTERM };

struct service {
	const struct options *options;
	int notify_fd, terminal_fd;
	struct clock clock;
	struct event_base *base;
	struct event *signals[SIGNAL_COUNT], *watchdog, *stop_limit, *terminal;
	struct listener *listener;
	struct runtime_folder *runtime_folder;
	struct display_manager *displays;
	struct server *server;     /* NULL once stopping has begun */
	struct error reload_error; /* empty if the last reload was applied */
};

/* Returns the line for `systemctl status`, which names what most needs attention. */
static struct error status_line(const struct service *service)
{
	size_t count = display_manager_count(service->displays);
	struct error line, problem;

	if (count == 0)
		error_set(&line, 0, "No display is configured; see %s",
			  config_path(&service->options->source));
	else
		error_set(&line, 0, "Driving %zu display%s", count, count == 1 ? "" : "s");
	for (size_t i = count; i-- > 0;) {
		struct display *display = display_manager_at(service->displays, i);

		if (display_get_problem(display, &problem))
			error_set(&line, 0, "Waiting for %s: %s", display_name(display), problem.text);
	}
	if (service->reload_error.text[0])
		error_set(&line, 0, "Reload refused: %s", service->reload_error.text);
	return line;
}

static void on_watchdog(UNUSED evutil_socket_t fd, UNUSED short what, void *data)
{
	struct service *service = data;

	if (display_manager_is_stuck(service->displays))
		log_error("a transfer on an SPI bus does not return; leaving the watchdog unfed");
	else
		sd_notify_state(service->notify_fd, "WATCHDOG=1", status_line(service).text);
}

static void warn_if_no_display(const struct service *service)
{
	if (display_manager_count(service->displays) == 0)
		log_warning("no display is configured; describe one in %s, and reload",
			    config_path(&service->options->source));
}

static int apply_config(struct service *service, struct error *error)
{
	struct problems problems = { 0 };
	AUTO(config_free_pointee) struct config *config = config_load(&service->options->source, &problems);

	problems_log(&problems);
	if (!config) {
		*error = problems.list[0].error;
		return -EINVAL;
	}
	if (display_manager_reload(service->displays, config->displays, config->display_count,
				   config_restarts_panel, error) < 0) {
		log_error("%s", error->text);
		return -EINVAL;
	}
	server_reload(service->server, &config->server);
	return 0;
}

static void reload(struct service *service)
{
	sd_notify_reloading(service->notify_fd);
	if (apply_config(service, &service->reload_error) < 0) {
		log_warning("not reloaded: the running settings are unchanged");
	} else {
		service->reload_error.text[0] = '\0';
		log_info("reloaded the configuration");
		warn_if_no_display(service);
	}
	sd_notify_state(service->notify_fd, "READY=1", status_line(service).text);
}

static void on_stopped(void *data)
{
	event_base_loopbreak(data);
}

/* Exits without cleaning up, because a sender that is stuck in the kernel cannot be joined. */
static void on_stop_limit(UNUSED evutil_socket_t fd, UNUSED short what, UNUSED void *data)
{
	log_error("the panels did not stop within %d seconds; leaving them as they are", STOP_LIMIT_S);
	_exit(EXIT_FAILURE);
}

static void stop(struct service *service)
{
	sd_notify_state(service->notify_fd, "STOPPING=1", "Stopping");

	/* The displays stop first, so that they send no frame that lacks the surfaces of the server. */
	display_manager_stop(service->displays, on_stopped, service->base);
	server_free(TAKE_POINTER(service->server));
	event_del(service->watchdog);
	event_set_interval(service->stop_limit, STOP_LIMIT_S * NS_PER_S);
}

static void on_signal(evutil_socket_t number, UNUSED short what, void *data)
{
	struct service *service = data;

	if (!service->server)
		return;
	if (number == SIGHUP)
		reload(service);
	else
		stop(service);
}

static void on_terminal(evutil_socket_t fd, UNUSED short what, void *data)
{
	if (tcgetpgrp(fd) < 0)
		on_signal(SIGTERM, 0, data);
}

/*
 * A forgotten simulation would take its user's commands from the system's daemon, so one that was typed at a
 * prompt ends with its terminal, unless nohup started it. Only an interactive shell makes it the leader of a
 * process group; a script's terminal, such as sudo's, may close while the daemon is still wanted.
 *
 * SIGHUP cannot tell that the terminal is gone: it asks for a reload, and a shell that exits sends none. The
 * event is edge-triggered, because what is typed is for others to read.
 */
static void watch_terminal(struct service *service)
{
	if (!service->options->source.is_virtual || getpgrp() != getpid() ||
	    signal(SIGHUP, SIG_IGN) == SIG_IGN)
		return;
	service->terminal_fd = open("/dev/tty", O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	if (service->terminal_fd >= 0)
		service->terminal = event_new(service->base, service->terminal_fd,
					      EV_READ | EV_ET | EV_PERSIST, on_terminal, service);
	if (service->terminal)
		event_add(service->terminal, NULL);
}

/* This comes before any device is opened, so that an early signal cannot leave a panel half started. */
static int make_loop(struct service *service, struct error *error)
{
	service->base = event_base_new();
	if (!service->base)
		return error_set(error, -ENOMEM, "cannot make the event loop: out of memory or descriptors");
	watch_terminal(service);
	for (size_t i = 0; i < SIGNAL_COUNT; i++) {
		service->signals[i] = evsignal_new(service->base, signal_numbers[i], on_signal, service);
		if (!service->signals[i] || evsignal_add(service->signals[i], NULL) < 0)
			return error_no_memory(error);
	}
	service->watchdog = event_new(service->base, -1, EV_PERSIST, on_watchdog, service);
	service->stop_limit = evtimer_new(service->base, on_stop_limit, NULL);
	return service->watchdog && service->stop_limit ? 0 : error_no_memory(error);
}

static int take_listener(struct service *service, const struct config *config, struct error *error)
{
	char path[PROTO_PATH_SIZE];
	int fd = -1, result = sd_listen_socket(&fd, error);

	if (result < 0)
		return result;
	if (fd >= 0)
		return listener_inherit(fd, &service->listener, error);
	result = options_choose_socket(service->options, path, error);
	return result < 0 ? result : listener_claim(path, &config->server, &service->listener, error);
}

static void take_missed_resume(struct service *service)
{
	char note[PATH_MAX];

	snprintf(note, sizeof(note), "%s" PROTO_RESUME_SUFFIX, listener_path(service->listener));
	if (unlink(note) == 0)
		display_manager_set_suspended(service->displays, false);
}

static int start_parts(struct service *service, const struct config *config, struct error *error)
{
	AUTO_FREE char *state = options_make_state_directory(service->options);
	AUTO_FREE char *runtime = options_make_runtime_directory();
	const struct config_source *source = &service->options->source;
	const char *module = source->module || config_path(source) ? source->module : CONFIG_VIRTUAL_MODULE;

	service->runtime_folder = runtime_folder_new(runtime, listener_path(service->listener), module);
	if (!service->runtime_folder)
		return error_no_memory(error);

	int result =
		display_manager_new(service->base, &service->clock, config->displays, config->display_count,
				    state, service->runtime_folder, &service->displays, error);

	if (result < 0)
		return result;
	take_missed_resume(service);
	return server_new(service->base, service->listener, service->displays, &config->server,
			  service->runtime_folder, &service->server, error);
}

static int run(struct service *service, struct error *error)
{
	int64_t interval_ns = sd_watchdog_interval();

	if (interval_ns != TIME_NEVER && event_set_interval(service->watchdog, interval_ns) < 0)
		return error_no_memory(error);
	log_info("paneld " PANELD_VERSION " is listening on %s", listener_path(service->listener));
	warn_if_no_display(service);
	sd_notify_state(service->notify_fd, "READY=1", status_line(service).text);
	if (event_base_dispatch(service->base) < 0)
		return error_set(error, -EIO, "the event loop failed: %s", strerror(errno));
	return 0;
}

static void service_clear(struct service *service)
{
	sigset_t late;

	/*
	 * A signal that came after its handler is gone would kill the daemon in the middle of a clean stop.
	 */
	sigemptyset(&late);
	for (size_t i = 0; i < SIGNAL_COUNT; i++)
		sigaddset(&late, signal_numbers[i]);
	pthread_sigmask(SIG_BLOCK, &late, NULL);

	if (service->server)
		display_manager_stop(service->displays, NULL, NULL);
	server_free(service->server);
	display_manager_free(service->displays);
	runtime_folder_free(service->runtime_folder);
	listener_free(service->listener);
	event_clear(&service->watchdog);
	event_clear(&service->stop_limit);
	event_clear(&service->terminal);
	for (size_t i = 0; i < SIGNAL_COUNT; i++)
		event_clear(&service->signals[i]);
	if (service->base)
		event_base_free(service->base);
	close_pointee(&service->notify_fd);
	close_pointee(&service->terminal_fd);
}

/*
 * Clients should meet their quotas before the limit on descriptors. A failed write must not kill the daemon.
 */
static void lift_process_limits(void)
{
	struct rlimit descriptors;

	if (getrlimit(RLIMIT_NOFILE, &descriptors) == 0) {
		descriptors.rlim_cur = descriptors.rlim_max;
		setrlimit(RLIMIT_NOFILE, &descriptors);
	}
	signal(SIGPIPE, SIG_IGN);
	signal(SIGXFSZ, SIG_IGN);
}

int service_run(const struct options *options, const struct config *config, struct error *error)
{
	AUTO(service_clear)
	struct service service = { .options = options,
				   .clock = clock_monotonic(),
				   .notify_fd = sd_notify_open(),
				   .terminal_fd = -1 };
	int result;

	lift_process_limits();
	result = make_loop(&service, error);
	if (result == 0)
		result = take_listener(&service, config, error);
	if (result == 0)
		result = start_parts(&service, config, error);
	return result < 0 ? result : run(&service, error);
}
