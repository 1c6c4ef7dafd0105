// SPDX-License-Identifier: MIT
/* How panelctl run starts its program, and that each way of ending leaves no process and no file. */
#include <dirent.h>
#include <pwd.h>
#include <signal.h>
#include <stdio.h>
#include <sys/stat.h>

#include "common/file.h"
#include "common/text.h"
#include "tests/integration/graphical/support.h"

/* A program with a child that has left its session. It exits with the number that it reads. */
#define PROGRAM \
	"setsid sleep 1000 & echo \"$WAYLAND_DISPLAY $DISPLAY $$ ready\"; read -r status; exit \"$status\""

struct session {
	struct process *panelctl;
	pid_t program, sway, supervisor;
	pid_t all[32];
	size_t count;
	char folder[128], x11_lock[32];
};

/* Returns the text that follows a key of /proc/PID/status, or "" if the process has gone. */
static struct proc_text status_of(pid_t pid, const char *key)
{
	struct proc_text status = read_proc(pid, "status"), value = { "" };
	const char *line = strstr(status.text, key);

	if (line)
		sscanf(line + strlen(key), "%63s", value.text);
	return value;
}

static bool is_alive(pid_t pid)
{
	char state = status_of(pid, "\nState:").text[0];

	return state && state != 'Z' && state != 'X';
}

static void find_descendants(struct session *session, pid_t parent)
{
	DIR *processes = opendir("/proc");

	assert_non_null(processes);
	for (struct dirent *entry; (entry = readdir(processes));) {
		pid_t pid = strtol(entry->d_name, NULL, 10);

		if (pid <= 0 || strtol(status_of(pid, "\nPPid:").text, NULL, 10) != parent)
			continue;
		assert_true(session->count < ARRAY_LENGTH(session->all));
		session->all[session->count++] = pid;
		if (parent == session->panelctl->pid)
			session->supervisor = pid;
		if (parent == session->supervisor && !strcmp(status_of(pid, "Name:").text, "sway"))
			session->sway = session->sway ? session->sway : pid;
		find_descendants(session, pid);
	}
	closedir(processes);
}

static struct session start_script(struct harness *harness, const char *script)
{
	struct session session = { .panelctl = start_panelctl(harness, "run", "sh", "-c", script) };

	await_output(session.panelctl, "ready\n");

	const char *output = session.panelctl->output;
	char *rest = strchr(output, ':');

	assert_non_null(rest);
	snprintf(session.folder, sizeof(session.folder), "%.*s", (int)(strstr(output, "/sway/") - output),
		 output);
	snprintf(session.x11_lock, sizeof(session.x11_lock), "/tmp/.X%ld-lock", strtol(rest + 1, &rest, 10));
	session.program = strtol(rest, NULL, 10);
	find_descendants(&session, session.panelctl->pid);
	assert_true(session.sway > 0 && session.count >= 4);
	assert_int_equal(access(session.folder, F_OK), 0);
	assert_int_equal(access(session.x11_lock, F_OK), 0);
	return session;
}

static bool has_left_nothing(const struct session *session)
{
	AUTO_FREE char *lock = NULL;

	for (size_t i = 0; i < session->count; i++)
		if (is_alive(session->all[i]))
			return false;
	/* Another test's sway may have taken the X11 display since. */
	if (file_read_text(session->x11_lock, 64, &lock, NULL) == 0 &&
	    strtol(lock, NULL, 10) == session->sway)
		return false;
	return access(session->folder, F_OK) < 0;
}

/* The program's input stays open, so that the program has no other reason to end. */
static void expect_end(struct harness *harness, const struct session *session, int status)
{
	WAIT_UNTIL(process_has_ended(session->panelctl));
	process_expect(session->panelctl, status);
	assert_true(has_left_nothing(session));
	WAIT_UNTIL(harness_surface_count(harness) == 0);
}

static void test_the_end_of_the_program_ends_all_with_its_status(void **state)
{
	struct session session = start_script(*state, PROGRAM);

	process_type(session.panelctl, "42\n");
	expect_end(*state, &session, 42);
	assert_string_equal(session.panelctl->errors, "");

	session = start_script(*state, PROGRAM);
	kill(session.program, SIGKILL);
	expect_end(*state, &session, 128 + SIGKILL);
}

static void test_a_signal_is_passed_to_the_program(void **state)
{
	struct session session = start_script(*state, "trap 'exit 5' HUP; " PROGRAM);

	process_signal(session.panelctl, SIGHUP);
	expect_end(*state, &session, 5);
}

/* As systemd does, this signals every process. An X11 program then exits with 1, having lost its server. */
static void test_a_service_that_is_stopped_has_not_failed(void **state)
{
	for (int status = 0; status <= 1; status++) {
		struct session session = start_script(*state, "trap '' TERM; " PROGRAM);

		process_signal(session.panelctl, SIGTERM);
		for (size_t i = 0; i < session.count; i++)
			kill(session.all[i], SIGTERM);
		process_type(session.panelctl, status ? "1\n" : "0\n");
		expect_end(*state, &session, status ? 128 + SIGTERM : 0);
	}
}

static void test_a_program_that_ignores_the_signal_is_killed(void **state)
{
	struct session session = start_script(*state, "trap '' TERM; " PROGRAM);

	process_signal(session.panelctl, SIGTERM);
	expect_end(*state, &session, 128 + SIGKILL);
}

static void test_killing_panelctl_or_its_process_group_ends_all(void **state)
{
	for (int sign = -1; sign <= 1; sign += 2) {
		struct session session = start_script(*state, PROGRAM);

		kill(sign * session.panelctl->pid, SIGKILL);
		WAIT_UNTIL(has_left_nothing(&session));
		expect_end(*state, &session, 128 + SIGKILL);
	}
}

static void test_killing_sway_or_the_supervisor_ends_all_and_is_a_failure(void **state)
{
	struct session session = start_script(*state, PROGRAM);

	kill(session.sway, SIGKILL);
	expect_end(*state, &session, 1);
	assert_contains(session.panelctl->errors, "sway has ended with status 137");

	session = start_script(*state, PROGRAM);
	kill(session.supervisor, SIGKILL);
	expect_end(*state, &session, 1);
	assert_contains(session.panelctl->errors, "was killed");
}

static void test_removing_the_surface_ends_all(void **state)
{
	struct session session = start_script(*state, PROGRAM);

	harness_panelctl(*state, "remove", "run");
	expect_end(*state, &session, 0);
}

static void test_arguments_reach_the_program_as_they_are(void **state)
{
	assert_string_equal(harness_panelctl(*state, "run", "printf", "[%s]", "a b", "$(echo c); `echo d`",
					     "\"e\nexit\n'", "", "--json", "\xff")
				    ->output,
			    "[a b][$(echo c); `echo d`][\"e\nexit\n'][][--json][\xff]");
}

static void test_a_service_with_no_environment_gets_a_home_and_a_runtime_directory(void **state)
{
	struct process *service = run_script(
		*state, "umask 077; env -i \"$(command -v panelctl)\" --socket \"$PANELD_SOCKET\" run sh -ec "
			"'test -O \"$HOME\"; touch \"$XDG_RUNTIME_DIR/file\"; echo \"$XDG_RUNTIME_DIR\"'");
	const char *directory = text_trim(service->output);

	assert_contains(directory, "/panelctl-");
	assert_int_equal(access(directory, F_OK), -1);
}

static void test_what_cannot_start_is_an_error_that_says_why(void **state)
{
	struct harness *harness = *state;
	struct path sway =
		folder_write(harness->folder, "sway", "#!/bin/sh\necho 'no such backend' >&2\nexit 3\n");

	assert_contains(harness_panelctl_fails(harness, 1, "run", "no-such-program")->errors,
			"cannot run \"no-such-program\": No such file");
	assert_contains(
		run_script(harness, "! PATH=/nowhere \"$(command -v panelctl)\" run /bin/true")->errors,
		"install the package sway");

	assert_int_equal(chmod(sway.text, 0755), 0);
	assert_int_equal(chmod(harness->folder, 0755), 0);
	assert_contains(run_script(harness, "! PATH=$PWD:$PATH panelctl run true")->errors,
			"sway has ended with status 3; its last message was: no such backend");
}

static void test_a_message_that_sway_has_half_written_does_not_hide_that_it_is_ready(void **state)
{
	struct harness *harness = *state;

	assert_int_equal(chmod(harness->folder, 0755), 0);
	run_script(harness, "cat >sway <<END\n"
			    "#!/bin/sh\n"
			    "printf '12:00:00 - ' >&2; exec $(command -v sway) \"\\$@\" 2>/dev/null\n"
			    "END\n"
			    "chmod 755 sway; PATH=$PWD:$PATH panelctl run true");
}

static void test_a_failure_without_xwayland_names_its_package(void **state)
{
	struct harness *harness = *state;

	assert_int_equal(chmod(harness->folder, 0755), 0);
	assert_contains(
		run_script(harness,
			   "ln -s \"$(command -v sway)\" /bin/sh .\n"
			   "! DISPLAY=:99 PATH=$PWD \"$(command -v panelctl)\" run sh -c 'test \"$DISPLAY\"'")
			->errors,
		"install the package xwayland");
}

static void need_root(void)
{
	if (geteuid() != 0) {
		print_error("NOT RUN: this test runs programs as other users, which takes root\n");
		skip();
	}
}

static void test_no_account_can_reach_the_sockets_of_roots_sway(void **state)
{
	need_root();

	struct session session = start_script(*state, PROGRAM);
	char script[512];

	assert_null(getpwuid(strtol(status_of(session.sway, "\nUid:").text, NULL, 10)));
	snprintf(script, sizeof(script),
		 "for socket in %s/sway/{ipc,wayland-1} /proc/%d/cwd/ipc; do test -S $socket\n"
		 "setpriv --reuid=65534 --regid=65534 --clear-groups test ! -e $socket; done",
		 session.folder, session.sway);
	run_script(*state, script);
	process_type(session.panelctl, "0\n");
	expect_end(*state, &session, 0);
}

/* The script has a /tmp of its own, which gets a copy of panelctl since the build may be closed to others. */
static void test_each_user_has_x11_where_its_socket_folder_is_missing(void **state)
{
	static const char script[] =
		"program=$(command -v panelctl); library=$(ldd \"$program\" | awk '/libpaneld/ { print $3 "
		"}')\n"
		"cp \"$program\" $library .; chmod -R a+rwX .\n"
		"mount -t tmpfs none /tmp; mkdir /tmp/own; mount --no-canonicalize --bind . /tmp/own; cd "
		"/tmp\n"
		"as() { HOME=/tmp LD_LIBRARY_PATH=own setpriv --reuid=$1 --regid=$1 --clear-groups \\\n"
		"	own/panelctl --socket own/paneld.sock run \"${@:2}\"; }\n"
		"client='import ctypes; x = ctypes.CDLL(\"libX11.so.6\"); exit(not x.XOpenDisplay(None))'\n"
		"mkfifo -m 666 turn\n"
		"as 61001 sh -c 'echo >turn; read -r _ <turn; /usr/bin/python3 -c \"$0\"' \"$client\" & read "
		"-r _ <turn\n"
		"as 61002 /usr/bin/python3 -c \"$client\"; echo >turn; wait $!\n"
		"test ! -e /tmp/.X11-unix";
	struct harness *harness = *state;

	need_root();
	if (process_wait(harness_spawn(harness, ARGUMENTS("unshare", "--mount", "--net", "true"))) != 0) {
		print_error("NOT RUN: this test needs namespaces of its own, which takes CAP_SYS_ADMIN\n");
		skip();
	}
	process_expect(harness_spawn(harness, ARGUMENTS("env", "-C", harness->folder, "unshare", "--mount",
							"--net", "bash", "-ec", script)),
		       0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		running_harness_test(test_the_end_of_the_program_ends_all_with_its_status),
		running_harness_test(test_a_signal_is_passed_to_the_program),
		running_harness_test(test_a_service_that_is_stopped_has_not_failed),
		running_harness_test(test_a_program_that_ignores_the_signal_is_killed),
		running_harness_test(test_killing_panelctl_or_its_process_group_ends_all),
		running_harness_test(test_killing_sway_or_the_supervisor_ends_all_and_is_a_failure),
		running_harness_test(test_removing_the_surface_ends_all),
		running_harness_test(test_arguments_reach_the_program_as_they_are),
		running_harness_test(test_a_service_with_no_environment_gets_a_home_and_a_runtime_directory),
		running_harness_test(test_what_cannot_start_is_an_error_that_says_why),
		running_harness_test(
			test_a_message_that_sway_has_half_written_does_not_hide_that_it_is_ready),
		running_harness_test(test_a_failure_without_xwayland_names_its_package),
		running_harness_test(test_no_account_can_reach_the_sockets_of_roots_sway),
		running_harness_test(test_each_user_has_x11_where_its_socket_folder_is_missing),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
