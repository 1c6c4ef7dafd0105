// SPDX-License-Identifier: MIT
#include "panelctl/wayland/supervisor.h"

#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include "panelctl/process.h"

enum {
	START_TIMEOUT_S = 60 /* a small board may be busy booting from a slow card */
};

struct order {
	enum {
		ORDER_START_SWAY,
		ORDER_START_PROGRAM,
		ORDER_STOP_PROGRAM,
	} type;
	struct sway_mode mode;
	int signal;
};

/* ---- In the supervisor's process */

struct supervision {
	char *const *arguments;
	pid_t job; /* panelctl's process group, which has the terminal */
	int channel, signals, folder;
	struct sway_stream streams[SWAY_STREAM_COUNT];
	bool has_orders; /* panelctl has not closed the channel */
	bool sway_runs;
	pid_t program; /* 0 unless it runs */
	bool ending;
	int64_t deadline_ns; /* for sway to be ready, or for the program to end */
	struct supervisor_report report;
};

static void send_report(struct supervision *supervision)
{
	send(supervision->channel, &supervision->report, sizeof(supervision->report), MSG_NOSIGNAL);
}

/* Begins the end. The program goes first, so that it still has its compositor while it cleans up. */
static void stop(struct supervision *supervision, int signal)
{
	if (supervision->program)
		kill(supervision->program, signal);
	if (!supervision->ending)
		supervision->deadline_ns = monotonic_now() + CHILD_GRACE_NS;
	supervision->ending = true;
}

/* The reason is in the report's error. */
static void fail(struct supervision *supervision)
{
	supervision->report.failed = true;
	stop(supervision, SIGTERM);
}

static int prepare_program(void *data, UNUSED struct error *error)
{
	struct supervision *supervision = data;

	setpgid(0, supervision->job);
	sway_export(&supervision->report.sway);
	return 0;
}

static int start_sway(struct supervision *supervision, struct sway_mode mode)
{
	struct supervisor_report *report = &supervision->report;

	if ((supervision->folder = sway_make_folder(&report->sway, &report->error)) < 0)
		return supervision->folder;
	send_report(supervision);

	int r = sway_start(&report->sway, mode, supervision->streams, &report->error);

	supervision->sway_runs = r >= 0;
	supervision->deadline_ns = monotonic_now() + START_TIMEOUT_S * NS_PER_S;
	return r;
}

static int start_program(struct supervision *supervision)
{
	struct launch launch = { supervision->arguments, SIGKILL, prepare_program, supervision };
	pid_t program = child_start(&launch, &supervision->report.error);

	supervision->program = MAX(program, 0);
	return program;
}

static void take_order(struct supervision *supervision)
{
	struct order order;

	supervision->has_orders = recv(supervision->channel, &order, sizeof(order), 0) == sizeof(order);
	if (!supervision->has_orders) {
		if (!supervision->ending)
			stop(supervision, SIGTERM);
	} else if (order.type == ORDER_STOP_PROGRAM) {
		stop(supervision, order.signal);
	} else if (!supervision->ending &&
		   (order.type == ORDER_START_SWAY ? start_sway(supervision, order.mode)
						   : start_program(supervision)) < 0) {
		fail(supervision);
	}
}

static void take_output(struct supervision *supervision, struct sway_stream *stream)
{
	struct sway *sway = &supervision->report.sway;
	bool was_ready = sway->ready;

	sway_read_output(sway, stream);
	if (sway->ready && !was_ready && !supervision->ending) {
		supervision->deadline_ns = TIME_NEVER;
		send_report(supervision);
	}
}

static void fail_for_sway(struct supervision *supervision, const char *what, int number, const char *unit)
{
	const char *line = supervision->report.sway.last_line;

	error_set(&supervision->report.error, -EPIPE, "sway %s %d%s%s%s", what, number, unit,
		  *line ? "; its last message was: " : "", line);
	fail(supervision);
}

/* Orphans are reaped here too, since the supervisor inherits them. */
static void reap_children(struct supervision *supervision)
{
	int sway_status = -1, status;
	bool program_ended = false;

	for (pid_t pid; (pid = waitpid(-1, &status, WNOHANG)) > 0;) {
		status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
		if (pid == supervision->program) {
			supervision->report.exit_status = status;
			supervision->program = 0;
			program_ended = true;
		} else if (supervision->sway_runs && pid == supervision->report.sway.pid) {
			supervision->sway_runs = false;
			sway_status = status;
		}
	}
	if (sway_status >= 0 && !supervision->ending)
		fail_for_sway(supervision, "has ended with status", sway_status, "");
	supervision->ending |= program_ended;
}

static void pass_deadline(struct supervision *supervision)
{
	supervision->deadline_ns = TIME_NEVER;
	if (supervision->ending)
		stop(supervision, SIGKILL);
	else
		fail_for_sway(supervision, "is not ready after", START_TIMEOUT_S, " s");
}

static void supervise(struct supervision *supervision)
{
	while (!supervision->ending || supervision->program) {
		struct pollfd fds[] = {
			{ supervision->streams[0].fd, POLLIN, 0 },
			{ supervision->streams[1].fd, POLLIN, 0 },
			{ supervision->signals, POLLIN, 0 },
			{ supervision->has_orders ? supervision->channel : -1, POLLIN, 0 },
		};
		int64_t left_ms = MAX(supervision->deadline_ns - monotonic_now(), 0) / NS_PER_MS;

		if (poll(fds, ARRAY_LENGTH(fds), supervision->deadline_ns == TIME_NEVER ? -1 : left_ms) == 0)
			pass_deadline(supervision);
		for (int i = 0; i < SWAY_STREAM_COUNT; i++)
			if (fds[i].revents)
				take_output(supervision, &supervision->streams[i]);

		int signal = fds[2].revents ? signals_take(supervision->signals).number : 0;

		if (signal == SIGCHLD)
			reap_children(supervision);
		if (signal_asks_to_stop(signal)) {
			supervision->report.signal = signal;
			stop(supervision, signal);
		}
		if (fds[3].revents)
			take_order(supervision);
	}
}

static _Noreturn void become_supervisor(int channel, char *const *program)
{
	struct supervision supervision = {
		.arguments = program,
		.job = getpgrp(),
		.channel = channel,
		.streams = { { .fd = -1 }, { .fd = -1 } },
		.has_orders = true,
		.deadline_ns = TIME_NEVER,
		.report.exit_status = -1,
	};

	/* With a name and a process group of its own, it survives what kills panelctl by either. */
	prctl(PR_SET_NAME, "run-supervisor");
	setpgid(0, 0);
	prctl(PR_SET_CHILD_SUBREAPER, 1);
	if ((supervision.signals = signals_open(&supervision.report.error)) < 0)
		fail(&supervision);
	supervise(&supervision);
	send_report(&supervision);
	for (int i = 0; i < SWAY_STREAM_COUNT; i++)
		close_pointee(&supervision.streams[i].fd);
	children_end();
	sway_remove_files(&supervision.report.sway);
	supervision.report.is_last = true;
	send_report(&supervision);
	_exit(EXIT_SUCCESS);
}

/* ---- In panelctl's process */

int supervisor_open(struct supervisor *supervisor, char *const *program, struct error *error)
{
	int ends[2] = { -1, -1 };

	signal(SIGCHLD, SIG_DFL);
	prctl(PR_SET_CHILD_SUBREAPER, 1);
	supervisor->pid = socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) < 0 ? -1 : fork();

	AUTO_CLOSE int own_end = ends[0];
	AUTO_CLOSE int other_end = ends[1];

	if (supervisor->pid < 0)
		return error_set(error, -errno, "cannot start a process: %s", strerror(errno));
	if (supervisor->pid == 0) {
		close(own_end);
		become_supervisor(other_end, program);
	}
	supervisor->channel = take_fd(&own_end);
	supervisor->report = (struct supervisor_report){ .exit_status = -1 };
	return 0;
}

static void send_order(struct supervisor *supervisor, struct order order)
{
	send(supervisor->channel, &order, sizeof(order), MSG_NOSIGNAL);
}

/* Returns false if no further report will come. */
static bool receive_report(struct supervisor *supervisor)
{
	struct supervisor_report report;
	ssize_t count;

	/* A supervisor that ended with an order unread gives ECONNRESET once, before its reports. */
	do
		count = recv(supervisor->channel, &report, sizeof(report), 0);
	while (count < 0 && (errno == EINTR || errno == ECONNRESET));
	if (count == sizeof(report))
		supervisor->report = report;
	return count == sizeof(report) && !report.is_last;
}

int supervisor_start_sway(struct supervisor *supervisor, struct sway_mode mode)
{
	send_order(supervisor, (struct order){ .type = ORDER_START_SWAY, .mode = mode });
	while (receive_report(supervisor))
		if (supervisor->report.sway.ready)
			return 0;
	return -EPIPE;
}

void supervisor_start_program(struct supervisor *supervisor)
{
	send_order(supervisor, (struct order){ .type = ORDER_START_PROGRAM });
}

void supervisor_stop_program(struct supervisor *supervisor, int signal)
{
	send_order(supervisor, (struct order){ .type = ORDER_STOP_PROGRAM, .signal = signal });
}

void supervisor_close(struct supervisor *supervisor)
{
	struct supervisor_report *report = &supervisor->report;

	shutdown(supervisor->channel, SHUT_WR);
	while (receive_report(supervisor))
		continue;
	close(take_fd(&supervisor->channel));
	waitpid(supervisor->pid, NULL, 0);
	if (report->is_last)
		return;
	children_end();
	sway_remove_files(&report->sway);
	report->failed = true;
	error_set(&report->error, -EPIPE, "the process that supervises sway and the program was killed");
}
