// SPDX-License-Identifier: MIT
/* The daemon's command line, its exit statuses, and where it puts things. */
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/inotify.h>
#include <sys/stat.h>

#include "tests/support/harness.h"

#define run_paneld(harness, status, ...) \
	process_expect(harness_spawn(harness, ARGUMENTS("paneld", __VA_ARGS__)), status)

/* The script runs in the harness's folder. */
static struct process *start_script(struct harness *harness, const char *script)
{
	return harness_spawn(harness,
			     ARGUMENTS("sh", "-ec", "cd \"$0\"; eval \"$1\"", harness->folder, script));
}

static void await_listening(struct process *daemon)
{
	WAIT_UNTIL(strstr(process_read(daemon)->errors, "is listening on") || process_has_ended(daemon));
	if (process_has_ended(daemon))
		fail_msg("paneld ended:\n%s", process_read(daemon)->errors);
}

static void stop(struct process *daemon, int signal_number)
{
	process_signal(daemon, signal_number);
	process_expect(daemon, 0);
}

static void test_help_version_and_modules_go_to_standard_output(void **state)
{
	assert_non_null(strstr(run_paneld(*state, 0, "-h")->output, "Usage: paneld"));
	assert_non_null(strstr(run_paneld(*state, 0, "--check", "--help")->output, "Usage: paneld"));
	assert_string_equal(run_paneld(*state, 0, "--version")->output, "paneld " PANELD_VERSION "\n");
	assert_non_null(strstr(run_paneld(*state, 0, "--list-modules")->output, " ST7789, 135x240"));
}

static void test_wrong_usage_exits_with_2_and_says_what_was_meant(void **state)
{
	static const struct {
		const char *first, *second, *words;
	} cases[] = {
		{ "--cofnig=x", NULL, "did you mean \"--config\"?" },
		{ "-x", NULL, "unknown option \"-x\"" },
		{ "--config", NULL, "--config needs a value" },
		{ "--socket", "", "--socket needs a value" },
		{ "--check=yes", NULL, "--check takes no value" },
		{ "--virtual", "st7789-240x240", "--virtual=MODULE" },
		{ "paneld.conf", NULL, "--config FILE" },
		{ "--check", "--doctor", "choose one" },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		struct process *paneld = run_paneld(*state, 2, cases[i].first, cases[i].second);

		assert_non_null(strstr(paneld->errors, cases[i].words));
		assert_string_equal(paneld->output, "");
	}
}

static void test_bad_or_missing_configuration_exits_with_1(void **state)
{
	struct harness *harness = *state;
	const char *config = harness->config.text, *errors;

	assert_non_null(strstr(run_paneld(harness, 1, "--config", config)->errors, "try paneld --virtual"));
	assert_non_null(strstr(run_paneld(harness, 1, "--virtual=st7789")->errors, "st7789-240x320"));

	harness_write_config(harness, HARNESS_DISPLAY "rotation = 45\n\x1b[2Jkey = 1\n");
	errors = run_paneld(harness, 1, "--config", config)->errors;
	assert_non_null(strstr(errors, "paneld.conf:4: rotation = 45: "));
	assert_non_null(strstr(errors, "paneld.conf:5: unknown key \"\\x1b[2Jkey\""));
	assert_string_equal(run_paneld(harness, 1, "--check", "--config", config)->errors, errors);
	assert_false(harness_has_file(harness, "paneld.sock"));
}

static bool was_opened(int watch)
{
	char events[1024];

	return read(watch, events, sizeof(events)) > 0;
}

/* Plain files stand for the devices. The daemon gets no further than opening one. */
static int configure_watched_devices(struct harness *harness)
{
	struct path spi = folder_write(harness->folder, "dev/spi", "");
	struct path gpio = folder_write(harness->folder, "dev/gpio", "");
	int watch = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
	AUTO_FREE char *text = NULL;

	assert_true(asprintf(&text, "[display real]\nmodule = st7789-240x320\nspi = %s\ndc = %s:1\n",
			     spi.text, gpio.text) > 0);
	folder_write(harness->folder, "real.conf", text);
	assert_true(inotify_add_watch(watch, folder_path(harness->folder, "dev").text, IN_OPEN) >= 0);
	return watch;
}

static void test_check_touches_no_device_and_no_socket(void **state)
{
	AUTO_CLOSE int watch = configure_watched_devices(*state);
	struct process *check = process_expect(start_script(*state, "paneld --check --config real.conf"), 0);

	assert_non_null(strstr(check->output, "real: 240x320, st7789t3 on /"));
	assert_false(was_opened(watch) || harness_has_file(*state, "paneld.sock") ||
		     harness_has_file(*state, "paneld.sock.lock"));

	process_expect(start_script(*state, "paneld --config real.conf"), 1);
	assert_true(was_opened(watch));
	assert_false(harness_has_file(*state, "paneld.sock"));
}

static void test_second_daemon_is_refused_before_it_touches_a_device(void **state)
{
	AUTO_CLOSE int watch = configure_watched_devices(*state);
	struct process *second;

	harness_start(*state, HARNESS_DISPLAY);
	second = process_expect(start_script(*state, "paneld --config real.conf"), 1);
	assert_non_null(strstr(second->errors, "already running"));
	assert_false(was_opened(watch));
	harness_panelctl(*state, "status");
}

static void test_virtual_flag_simulates_a_real_configuration(void **state)
{
	AUTO_CLOSE int watch = configure_watched_devices(*state);
	struct process *daemon = start_script(*state, "exec paneld --config real.conf --virtual");

	await_listening(daemon);
	harness_panelctl(*state, "--display", "real", "fill", "red");
	stop(daemon, SIGINT);
	assert_false(was_opened(watch));
	process_expect(start_script(*state, "paneld --config real.conf --virtual=st7789-240x240"), 1);
}

static void test_installed_configuration_starts_and_says_what_to_do(void **state)
{
	struct process *daemon = harness_spawn(*state, ARGUMENTS("paneld", "--config", "config/paneld.conf"));

	await_listening(daemon);
	assert_non_null(strstr(harness_panelctl_fails(*state, 1, "fill", "red")->errors, "display"));
	stop(daemon, SIGTERM);
	assert_non_null(strstr(daemon->errors, "describe one in config/paneld.conf"));
}

static void test_missing_folders_are_made_and_used(void **state)
{
	struct process *daemon = start_script(*state, "RUNTIME_DIRECTORY=a/run:other STATE_DIRECTORY=b/state "
						      "exec paneld --virtual --socket c/socket");

	await_listening(daemon);
	process_expect(
		start_script(*state,
			     "export PANELD_SOCKET=c/socket; panelctl fill red; panelctl brightness 40"),
		0);
	stop(daemon, SIGTERM);
	process_expect(start_script(*state,
				    "test -n \"$(find a/run -type f)\"; test -n \"$(find b/state -type f)\""),
		       0);
	assert_false(harness_has_file(*state, "c/socket") || harness_has_file(*state, "paneld.sock") ||
		     harness_has_file(*state, "other"));
}

static void test_folder_that_cannot_be_made_costs_only_a_warning(void **state)
{
	struct process *daemon =
		start_script(*state, "touch file; STATE_DIRECTORY=file/state exec paneld --virtual");

	await_listening(daemon);
	harness_panelctl(*state, "brightness", "40");
	stop(daemon, SIGTERM);
	assert_non_null(strstr(daemon->errors, "brightness will not be remembered"));
}

static void test_closed_standard_streams_are_not_taken_by_anything_else(void **state)
{
	struct process *daemon = start_script(*state, "exec paneld --virtual <&- >&- 2>&-");
	char link[64], target[64] = "";

	WAIT_UNTIL(process_wait(harness_spawn(*state, ARGUMENTS("panelctl", "status"))) == 0);
	snprintf(link, sizeof(link), "/proc/%d/fd/2", daemon->pid);
	assert_true(readlink(link, target, sizeof(target) - 1) > 0);
	assert_string_equal(target, "/dev/null");
	stop(daemon, SIGTERM);
}

/* Root becomes nobody, who may be unable to reach the build tree, and so gets a copy. */
static void test_unprivileged_virtual_daemon_needs_no_flag_and_stores_nothing(void **state)
{
	struct process *daemon = start_script(
		*state,
		"mkdir modules home; cp \"$(command -v paneld)\" program; ln -s modules paneld-modules\n"
		"cp \"$OLDPWD\"/config/modules/* modules; chmod -R a+rwX .\n"
		"unset PANELD_SOCKET RUNTIME_DIRECTORY STATE_DIRECTORY XDG_STATE_HOME; export "
		"HOME=$PWD/home\n"
		"[ \"$(id -u)\" != 0 ] || as='setpriv --reuid 65534 --regid 65534 --clear-groups --pdeathsig "
		"keep'\n"
		"exec $as ./program --virtual");

	await_listening(daemon);
	process_expect(start_script(*state, "panelctl --socket paneld/paneld.sock brightness 40"), 0);
	stop(daemon, SIGTERM);
	assert_null(strstr(daemon->errors, "warning"));
	assert_false(harness_has_file(*state, "home/.local"));
}

/*
 * The session's leader starts the daemon in the background, and passes no SIGHUP on to it. The prefix "set
 * -m;" gives it the job control of an interactive shell.
 */
static struct process *start_in_terminal(struct harness *harness, const char *prefix, int *master)
{
	static const char script[] =
		"exec <>\"$0\"; trap : HUP; eval \"$1 paneld --virtual &\"; set +m; echo $!\n"
		"until wait $!; status=$?; [ $status != 129 ]; do :; done; exit $status";

	*master = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
	assert_int_equal(unlockpt(*master), 0);

	struct process *leader = harness_spawn(
		harness, ARGUMENTS("setsid", "--wait", "sh", "-c", script, ptsname(*master), prefix));

	await_listening(leader);
	WAIT_UNTIL(strchr(process_read(leader)->output, '\n'));
	return leader;
}

static void test_virtual_daemon_reloads_on_sighup_and_ends_with_its_terminal(void **state)
{
	AUTO_CLOSE int master = -1;
	struct process *leader = start_in_terminal(*state, "set -m;", &master);

	assert_int_equal(write(master, "typed\n", 6), 6);
	assert_int_equal(kill(atoi(leader->output), SIGHUP), 0);
	WAIT_UNTIL(strstr(process_read(leader)->errors, "reloaded"));
	harness_panelctl(*state, "status");
	close(take_fd(&master));
	process_expect(leader, 0);
	assert_false(harness_has_file(*state, "paneld.sock"));
}

static void assert_terminal_is_outlived(struct harness *harness, const char *prefix)
{
	int master;
	struct process *leader = start_in_terminal(harness, prefix, &master);

	close(master);
	harness_panelctl(harness, "fill", "red");
	assert_int_equal(kill(atoi(leader->output), SIGTERM), 0);
	process_expect(leader, 0);
}

static void test_virtual_daemon_outlives_its_terminal_under_nohup(void **state)
{
	assert_terminal_is_outlived(*state, "set -m; nohup");
}

/* sudo, ssh -t and docker exec -t give a script a terminal that closes as soon as the script ends. */
static void test_virtual_daemon_that_a_script_started_outlives_the_terminal(void **state)
{
	assert_terminal_is_outlived(*state, "");
}

static size_t count_surfaces_of(struct harness *harness, const char *module)
{
	harness_stop(harness);
	harness_start_module(harness, module);
	return harness_surface_count(harness);
}

static void test_surfaces_return_only_under_the_module_that_they_were_drawn_on(void **state)
{
	struct harness *harness = *state;

	harness_panelctl(harness, "fill", "red");
	assert_int_equal(count_surfaces_of(harness, "waveshare-2.0"), 0);
	harness_panelctl(harness, "fill", "blue");
	assert_int_equal(count_surfaces_of(harness, "waveshare-1.28"), 0);
	assert_int_equal(count_surfaces_of(harness, "waveshare-2.0"), 1);

	/* This is how 1.1 left the folder, whatever the module. */
	assert_int_equal(chmod(folder_path(harness->folder, "run/paneld.sock.retained").text, 0700), 0);
	assert_int_equal(count_surfaces_of(harness, "waveshare-1.69"), 1);
	assert_int_equal(count_surfaces_of(harness, "waveshare-1.28"), 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		harness_test(test_help_version_and_modules_go_to_standard_output),
		harness_test(test_wrong_usage_exits_with_2_and_says_what_was_meant),
		harness_test(test_bad_or_missing_configuration_exits_with_1),
		harness_test(test_check_touches_no_device_and_no_socket),
		harness_test(test_second_daemon_is_refused_before_it_touches_a_device),
		harness_test(test_virtual_flag_simulates_a_real_configuration),
		harness_test(test_installed_configuration_starts_and_says_what_to_do),
		harness_test(test_missing_folders_are_made_and_used),
		harness_test(test_folder_that_cannot_be_made_costs_only_a_warning),
		harness_test(test_closed_standard_streams_are_not_taken_by_anything_else),
		harness_test(test_unprivileged_virtual_daemon_needs_no_flag_and_stores_nothing),
		harness_test(test_virtual_daemon_reloads_on_sighup_and_ends_with_its_terminal),
		harness_test(test_virtual_daemon_outlives_its_terminal_under_nohup),
		harness_test(test_virtual_daemon_that_a_script_started_outlives_the_terminal),
		running_harness_test(test_surfaces_return_only_under_the_module_that_they_were_drawn_on),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
