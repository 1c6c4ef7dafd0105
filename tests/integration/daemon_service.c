// SPDX-License-Identifier: MIT
/* The daemon as a service: this test plays the manager, on sockets of its own. */
#include <glob.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>

#include "common/file.h"
#include "proto/socket_path.h"
#include "tests/support/harness.h"

struct manager {
	int fd;
	char message[1024]; /* the last that was awaited */
};

static int bind_socket(const char *path, int type)
{
	struct sockaddr_un address;
	int fd = socket(AF_UNIX, type, 0);

	assert_int_equal(proto_socket_address(path, &address), 0);
	assert_int_equal(bind(fd, (const struct sockaddr *)&address, sizeof(address)), 0);
	return fd;
}

static struct manager manager_open(struct harness *harness)
{
	return (struct manager){
		.fd = bind_socket(folder_path(harness->folder, "notify").text,
				  SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK),
	};
}

static void manager_close(struct manager *manager)
{
	close(manager->fd);
}

static bool receives(struct manager *manager, const char *words)
{
	memset(manager->message, 0, sizeof(manager->message));
	return recv(manager->fd, manager->message, sizeof(manager->message) - 1, 0) > 0 &&
	       strstr(manager->message, words);
}

/* `setup` is shell code, for the variables that hold the daemon's own process ID. */
static struct process *start_service(struct harness *harness, const char *config_text, const char *setup)
{
	const char *script =
		"cd \"$0\"; export NOTIFY_SOCKET=$0/notify; eval \"$1\"; exec paneld --config paneld.conf";

	harness_write_config(harness, config_text);
	return harness_spawn(harness, ARGUMENTS("bash", "-ec", script, harness->folder, setup));
}

static void test_manager_hears_of_readiness_reloads_and_stopping(void **state)
{
	AUTO(manager_close) struct manager manager = manager_open(*state);
	struct process *daemon = start_service(*state, HARNESS_DISPLAY, "");

	WAIT_UNTIL(receives(&manager, "READY=1\nSTATUS=Driving 1 display"));
	harness_panelctl(*state, "fill", "red");

	harness_write_config(*state, HARNESS_DISPLAY "rotation = 1\n");
	process_signal(daemon, SIGHUP);
	WAIT_UNTIL(receives(&manager, "RELOADING=1\nMONOTONIC_USEC="));
	WAIT_UNTIL(receives(&manager, "READY=1\nSTATUS=Reload refused: paneld.conf:4: rotation = 1"));

	harness_write_config(*state, "");
	process_signal(daemon, SIGHUP);
	WAIT_UNTIL(receives(&manager, "READY=1\nSTATUS=No display is configured"));

	process_signal(daemon, SIGTERM);
	WAIT_UNTIL(receives(&manager, "STOPPING=1"));
	process_expect(daemon, 0);
}

static void test_watchdog_is_fed_while_a_device_is_waited_for(void **state)
{
	AUTO(manager_close) struct manager manager = manager_open(*state);
	struct process *daemon = start_service(
		*state, "",
		"export WATCHDOG_USEC=40000 WATCHDOG_PID=$$\n"
		"printf '[display]\\ncontroller = st7787\\nspi = %s/absent\\n' \"$0\" >paneld.conf");

	for (int i = 0; i < 3; i++)
		WAIT_UNTIL(receives(&manager, "WATCHDOG=1\nSTATUS=Waiting for main: paneld.conf:3: spi = "));
	process_signal(daemon, SIGTERM);
	process_expect(daemon, 0);
}

static void test_passed_socket_serves_a_client_that_came_first_and_is_left_in_place(void **state)
{
	struct harness *harness = *state;
	AUTO_CLOSE int listening = bind_socket(harness->socket.text, SOCK_STREAM);
	struct process *client, *daemon;
	char setup[128];

	assert_int_equal(listen(listening, 8), 0);
	client = harness_spawn(harness, ARGUMENTS("panelctl", "fill", "red"));
	snprintf(setup, sizeof(setup), "export LISTEN_PID=$$ LISTEN_FDS=1 PANELD_SOCKET=unused; exec 3<&%d",
		 listening);
	daemon = start_service(harness, HARNESS_DISPLAY, setup);
	process_expect(client, 0);
	process_signal(daemon, SIGTERM);
	process_expect(daemon, 0);
	assert_int_equal(access(harness->socket.text, F_OK), 0);
}

static void test_what_is_meant_for_another_process_is_ignored(void **state)
{
	AUTO(manager_close) struct manager manager = manager_open(*state);
	struct process *daemon =
		start_service(*state, HARNESS_DISPLAY,
			      "export LISTEN_PID=$PPID LISTEN_FDS=1 WATCHDOG_PID=$PPID WATCHDOG_USEC=2000");

	WAIT_UNTIL(receives(&manager, "READY=1"));
	harness_panelctl(*state, "fill", "red");
	assert_false(receives(&manager, ""));
	process_signal(daemon, SIGTERM);
	process_expect(daemon, 0);
}

static void test_wrong_passed_descriptors_are_refused(void **state)
{
	struct process *daemon =
		start_service(*state, "", "export LISTEN_PID=$$ LISTEN_FDS=1; exec 3<paneld.conf");

	assert_non_null(strstr(process_expect(daemon, 1)->errors, "ListenStream="));
	daemon = start_service(*state, "", "export LISTEN_PID=$$ LISTEN_FDS=2");
	assert_non_null(strstr(process_expect(daemon, 1)->errors, "passed 2 sockets"));
}

/* A thread goes to sleep once for each time that it wakes. Being preempted is counted elsewhere. */
static long count_wakeups(pid_t pid)
{
	static const char label[] = "\nvoluntary_ctxt_switches:";
	AUTO(globfree) glob_t threads = { 0 };
	char pattern[64];
	long count = 0;

	snprintf(pattern, sizeof(pattern), "/proc/%d/task/*/status", pid);
	assert_int_equal(glob(pattern, 0, NULL, &threads), 0);
	for (size_t i = 0; i < threads.gl_pathc; i++) {
		AUTO_FREE char *status = NULL;

		if (file_read_text(threads.gl_pathv[i], 1 << 16, &status, NULL) == 0)
			count += strtol(strstr(status, label) + strlen(label), NULL, 10);
	}
	return count;
}

static long count_wakeups_during(struct harness *harness, unsigned seconds)
{
	long before = count_wakeups(harness->daemon->pid);

	sleep(seconds);
	return count_wakeups(harness->daemon->pid) - before;
}

/* The first try may catch the end of the last frame. The window is a whole interval of the health check. */
static void test_idle_daemon_wakes_at_most_four_times_a_second_and_never_when_asleep(void **state)
{
	harness_start(*state, HARNESS_DISPLAY "read-wire = separate\n");
	harness_panelctl(*state, "fill", "red");
	WAIT_UNTIL(count_wakeups_during(*state, 2) <= 2 * 4);
	harness_panelctl(*state, "power", "sleep");
	WAIT_UNTIL(count_wakeups_during(*state, 2) == 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		harness_test(test_manager_hears_of_readiness_reloads_and_stopping),
		harness_test(test_watchdog_is_fed_while_a_device_is_waited_for),
		harness_test(test_passed_socket_serves_a_client_that_came_first_and_is_left_in_place),
		harness_test(test_what_is_meant_for_another_process_is_ignored),
		harness_test(test_wrong_passed_descriptors_are_refused),
		harness_test(test_idle_daemon_wakes_at_most_four_times_a_second_and_never_when_asleep),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
