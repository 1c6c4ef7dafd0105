// SPDX-License-Identifier: MIT
/* Displays that stay away, a runtime folder that fails, and files that are deleted under the daemon. */
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/stat.h>

#include "proto/socket_path.h"
#include "server/persist.h"
#include "tests/integration/panelctl_support.h"
#include "tests/support/recorder.h"

#define FOLDER "run/paneld.sock.retained"
#define SQUARE ((struct rect){ 0, 0, 8, 8 })

static void test_a_display_that_stays_away_ends_its_commands_and_returns_with_the_rest(void **state)
{
	struct harness *harness = *state;
	struct recorder recorder;
	struct paneld *program = recorder_connect(&recorder, harness);
	struct paneld_surface *surface = paint_surface(program, SQUARE, 0xff000000 | RED);
	struct process *bar = start_panelctl(harness, "progress", "-");

	present(surface);
	assert_non_null(paneld_inhibitor_new(program, NULL, "updating"));
	run_script(harness, "panelctl fill blue --size 4x4; panelctl cabc still; panelctl power sleep");
	WAIT_UNTIL(harness_surface_count(harness) == 3);

	harness_reload(harness, "");
	assert_int_equal(paneld_surface_commit(surface), 0);
	assert_int_equal(paneld_surface_wait_presented(surface, WAIT_LIMIT_MS), PANELD_OUTCOME_DEFERRED);
	harness_reload_and_expire(harness, "");
	assert_int_equal(recorder_take(&recorder, PANELD_EVENT_CLOSED).close_reason,
			 PANELD_CLOSE_DISPLAY_GONE);
	assert_int_equal(paneld_surface_commit(surface), -ENODEV);
	assert_contains(process_expect(bar, 1)->errors, "taken out of the configuration");

	harness_reload(harness, HARNESS_DISPLAY);
	assert_true(is_readable(program, WAIT_LIMIT_MS));
	WAIT_UNTIL(paneld_dispatch(program, 0) >= 0 && harness_surface_count(harness) == 3);
	assert_int_equal(harness_status(harness, NULL, "inhibitors")->integer, 1);
	assert_true(harness_status_is(harness, "cabc", "still") &&
		    harness_status_is(harness, "power", "sleep"));

	const struct paneld_image *picture = harness_screenshot(harness, NULL, PANELD_SOURCE_COMPOSED);

	assert_int_equal(image_pixel(picture, 0, 0), BLUE);
	assert_int_equal(image_pixel(picture, 7, 7), RED);
}

static void test_only_the_newest_surfaces_wait_for_a_display_that_is_not_configured(void **state)
{
	struct harness *harness = *state;

	harness_start(harness, HARNESS_DISPLAY "size = 16x16\n[limits]\nsurfaces = 300\n");
	for (int i = 0; i <= PERSIST_MAX_WAITING_FILES; i++) {
		struct paneld_surface *surface = paint_surface(harness->connection, SQUARE, 0);
		char name[16];

		snprintf(name, sizeof(name), "%d", i);
		paneld_surface_set_name(surface, name);
		paneld_surface_set_retained(surface, true);
		assert_int_equal(paneld_surface_commit(surface), 0);
		paneld_surface_free(surface);
	}
	harness_write_config(harness, "");
	harness_restart(harness);
	assert_contains(harness_log(harness), "dropped the retained surface \"0\" of the display \"main\"");
	harness_reload(harness, HARNESS_DISPLAY);
	assert_int_equal(harness_surface_count(harness), PERSIST_MAX_WAITING_FILES);
}

static void test_the_key_overrides_a_chosen_cabc_mode_but_a_missing_key_does_not_erase_it(void **state)
{
	struct harness *harness = *state;

	harness_start(harness, HARNESS_DISPLAY "cabc = ui\n");
	harness_panelctl(harness, "cabc", "moving");
	harness_reload(harness, HARNESS_DISPLAY);
	assert_true(harness_status_is(harness, "cabc", "off"));
	harness_reload(harness, HARNESS_DISPLAY "cabc = ui\n");
	assert_true(harness_status_is(harness, "cabc", "moving"));

	harness_write_config(harness, HARNESS_DISPLAY "cabc = still\n");
	harness_restart(harness);
	assert_true(harness_status_is(harness, "cabc", "still"));
	harness_reload(harness, HARNESS_DISPLAY "cabc = ui\n");
	assert_true(harness_status_is(harness, "cabc", "ui"));
}

static void limit_file_size(struct harness *harness, rlim_t bytes)
{
	struct rlimit limit;

	assert_int_equal(prlimit(harness->daemon->pid, RLIMIT_FSIZE, NULL, &limit), 0);
	limit.rlim_cur = MIN(bytes, limit.rlim_max);
	assert_int_equal(prlimit(harness->daemon->pid, RLIMIT_FSIZE, &limit, NULL), 0);
}

static void test_a_save_that_fails_leaves_the_good_copy_and_is_tried_again(void **state)
{
	struct harness *harness = *state;

	harness_panelctl(harness, "fill", "red", "--name", "logo");
	limit_file_size(harness, 100000);
	harness_panelctl(harness, "fill", "blue", "--name", "logo");
	assert_contains(harness_log(harness), "\"logo\" may not outlive a restart as it is now");
	harness_crash_and_restart(harness);
	assert_int_equal(harness_glass_pixel(harness, 0, 0), RED);

	limit_file_size(harness, 100000);
	harness_panelctl(harness, "fill", "lime", "--name", "logo");
	limit_file_size(harness, RLIM_INFINITY);
	harness_reload(harness, NULL);
	assert_contains(harness_log(harness), "the retained surfaces are saved now");
	harness_crash_and_restart(harness);
	assert_int_equal(harness_glass_pixel(harness, 0, 0), GREEN);
}

/* A folder in the place of a file stops even root from removing or writing it. */
static void test_a_removal_or_a_state_that_fails_is_logged_and_tried_again(void **state)
{
	struct harness *harness = *state;

	run_script(harness, "panelctl fill red --name alarm --layer alert\n"
			    "cd " FOLDER "; mv 1 ../copy; mkdir 1 main.state\n"
			    "panelctl remove alarm; panelctl power off");
	assert_contains(harness_log(harness), "\"alarm\" would come back after a restart");
	assert_contains(harness_log(harness), "a restart would bring back an older power state");

	harness_signal(harness, SIGSTOP);
	run_script(harness, "cd " FOLDER "; rmdir 1 main.state; mv ../copy 1");
	harness_signal(harness, SIGCONT);
	harness_reload(harness, NULL);
	assert_false(harness_has_file(harness, FOLDER "/1"));
	assert_contains(harness_log(harness), "CABC mode are saved now");
	harness_crash_and_restart(harness);
	assert_int_equal(harness_surface_count(harness), 0);
	assert_true(harness_status_is(harness, "power", "off"));
}

static void test_a_damaged_or_newer_state_is_a_warning(void **state)
{
	struct harness *harness = *state;

	harness_panelctl(harness, "power", "off");
	harness_stop(harness);
	run_script(harness, "truncate -s 70 " FOLDER "/main.state");
	harness_restart(harness);
	assert_contains(harness_log(harness), "main.state: dropped the power state and CABC mode");
	assert_true(harness_status_is(harness, "power", "on"));

	harness_panelctl(harness, "power", "off");
	harness_stop(harness);
	run_script(harness, "printf '\\2' | dd of=" FOLDER "/main.state bs=1 seek=12 conv=notrunc");
	harness_restart(harness);
	assert_contains(harness_log(harness), "this paneld reads version 1");
}

static void test_a_deleted_socket_and_runtime_folder_are_made_again(void **state)
{
	struct harness *harness = *state;

	run_script(harness,
		   "panelctl fill red; panelctl cabc ui; rm -r " FOLDER " paneld.sock paneld.sock.lock");
	WAIT_UNTIL(strstr(harness_log(harness), "the socket had been deleted, and is made again"));
	harness_panelctl(harness, "status");
	assert_true(harness_has_file(harness, "paneld.sock.lock"));
	harness_crash_and_restart(harness);
	assert_true(harness_surface_count(harness) == 1 && harness_status_is(harness, "cabc", "ui"));

	assert_int_equal(unlink(harness->socket.text), 0);
	assert_null(strstr(harness_reload(harness, NULL), "group"));
	harness_panelctl(harness, "status");
}

/* A container into which the socket is mounted still reaches the old file, as this other name does. */
static void test_a_socket_that_has_been_replaced_refuses_connections(void **state)
{
	struct harness *harness = *state;
	AUTO_CLOSE int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
	struct sockaddr_un old;

	assert_int_equal(proto_socket_address(folder_path(harness->folder, "old.sock").text, &old), 0);
	assert_int_equal(rename(harness->socket.text, old.sun_path), 0);
	harness_reload(harness, NULL);
	harness_panelctl(harness, "status");
	assert_int_equal(connect(fd, (const struct sockaddr *)&old, sizeof(old)), -1);
	assert_int_equal(errno, ECONNREFUSED);
}

static void test_what_has_taken_the_place_of_the_socket_is_left_alone(void **state)
{
	struct harness *harness = *state;

	run_script(harness, "echo precious >file; mv file paneld.sock");
	assert_contains(harness_reload(harness, NULL),
			"the socket has been deleted, so no client can connect");
	harness_stop(harness);
	assert_true(harness_has_file(harness, "paneld.sock"));
}

static void test_waking_during_a_suspend_takes_effect_at_resume(void **state)
{
	static const char *const scripts[] = { "panelctl wake", "panelctl power on" };

	for (size_t i = 0; i < ARRAY_LENGTH(scripts); i++) {
		run_script(*state, "panelctl fill red; panelctl power sleep; panelctl suspend");
		run_script(*state, scripts[i]);
		assert_true(harness_status_is(*state, "power", "sleep"));
		harness_panelctl(*state, "resume");
		assert_true(harness_status_is(*state, "power", "on"));
		assert_int_equal(harness_glass_pixel(*state, 0, 0), RED);
	}
}

static void test_resume_reaches_a_display_that_is_absent(void **state)
{
	struct harness *harness = *state;

	run_script(harness, "panelctl fill red; panelctl cabc ui; panelctl suspend");
	harness_reload_and_expire(harness, "");
	harness_panelctl(harness, "resume");
	harness_reload(harness, HARNESS_DISPLAY);
	assert_true(harness_status_is(harness, "power", "on") && harness_status_is(harness, "cabc", "ui"));
	WAIT_UNTIL(harness_glass_pixel(harness, 0, 0) == RED);

	/* This daemon has never seen the display. */
	harness_panelctl(harness, "suspend");
	harness_write_config(harness, "");
	harness_restart(harness);
	harness_panelctl(harness, "resume");
	harness_write_config(harness, HARNESS_DISPLAY);
	harness_restart(harness);
	assert_true(harness_status_is(harness, "power", "on"));
}

static void test_a_display_that_comes_during_a_suspend_sleeps_until_resume(void **state)
{
	harness_start(*state, "");
	harness_panelctl(*state, "suspend");
	harness_reload(*state, HARNESS_DISPLAY);
	assert_true(harness_status_is(*state, "power", "sleep"));
	harness_panelctl(*state, "resume");
	assert_true(harness_status_is(*state, "power", "on"));
}

static void test_resume_reaches_a_daemon_that_is_down(void **state)
{
	struct harness *harness = *state;

	run_script(harness, "panelctl fill red; panelctl suspend");
	harness_kill(harness);
	for (int i = 0; i < 2; i++)
		assert_contains(harness_panelctl_fails(harness, 1, "resume")->errors,
				"will resume when paneld starts");
	harness_restart(harness);
	assert_true(harness_status_is(harness, "power", "on"));
	WAIT_UNTIL(harness_glass_pixel(harness, 0, 0) == RED);

	/* Neither that resume nor one that was answered ends a later suspend. */
	harness_panelctl(harness, "suspend");
	harness_restart(harness);
	assert_true(harness_status_is(harness, "power", "sleep"));
	run_script(harness, "panelctl resume; panelctl suspend");
	harness_restart(harness);
	assert_true(harness_status_is(harness, "power", "sleep"));
}

static void test_the_doctor_names_a_resume_that_the_daemon_has_missed(void **state)
{
	run_script(*state, "panelctl power sleep; panelctl suspend");
	assert_contains(harness_panelctl(*state, "doctor")->output, "run panelctl resume");
	harness_restart(*state);
	assert_contains(harness_panelctl(*state, "doctor")->output, "run panelctl resume");
	harness_panelctl(*state, "resume");
	assert_contains(harness_panelctl(*state, "doctor")->output, "(request); run panelctl power on");
}

static void test_clear_names_the_surfaces_of_running_programs(void **state)
{
	struct paneld_surface *surface = paint_surface(harness_connect(*state), SQUARE, 0);

	paneld_surface_set_name(surface, "gauge");
	present(surface);
	assert_contains(harness_panelctl(*state, "clear")->errors,
			"left \"gauge\", which goes when test-survival");
}

static void move_by_name(struct harness *harness, int x)
{
	struct paneld_surface *handle = paneld_surface_by_name(harness->connection, NULL, "gauge");

	paneld_surface_set_position(handle, x, 0);
	assert_int_equal(paneld_surface_commit(handle), 0);
	paneld_surface_free(handle);
}

static void restart_with(struct harness *harness, struct paneld *program)
{
	harness_restart(harness);
	assert_int_equal(paneld_settle(program, NULL), 0);
}

static void test_the_later_of_a_change_by_name_and_a_commit_is_restored(void **state)
{
	struct harness *harness = *state;
	struct paneld *program = harness_connect(harness);
	struct paneld_surface *surface = paint_surface(program, SQUARE, 0);

	paneld_surface_set_name(surface, "gauge");
	paneld_surface_set_retained(surface, true);
	present(surface);

	/* The program commits before it has read of the change. */
	harness_panelctl(harness, "set", "gauge", "--at", "10,0", "--visible", "no");
	paneld_surface_set_position(surface, 20, 0);
	present(surface);
	restart_with(harness, program);
	assert_true(surface_value(harness, "gauge", "x") == 20 &&
		    surface_value(harness, "gauge", "visible") == false);

	/* The change comes before the program is back. */
	harness_restart(harness);
	move_by_name(harness, 30);
	assert_int_equal(paneld_settle(program, NULL), 0);
	restart_with(harness, program);
	assert_true(surface_value(harness, "gauge", "x") == 30);
}

static void test_changes_by_name_do_not_flood_a_program_that_reads_nothing(void **state)
{
	struct harness *harness = *state;
	struct paneld *program = harness_connect(harness);
	struct paneld_surface *surface = paint_surface(program, SQUARE, 0);

	paneld_surface_set_name(surface, "gauge");
	paneld_surface_set_visible(surface, false);
	present(surface);
	for (int x = 1; x <= 4000; x++)
		move_by_name(harness, x);
	assert_int_equal(harness_surface_count(harness), 1);

	/* The first call empties the socket, and the newest change comes before the reply to the second. */
	for (int i = 0; i < 2; i++)
		assert_int_equal(paneld_settle(program, NULL), 0);
	restart_with(harness, program);
	assert_true(surface_value(harness, "gauge", "x") == 4000);
}

static void test_an_alert_that_appears_during_a_restart_wakes_the_display(void **state)
{
	struct harness *harness = *state;
	struct recorder recorder;
	struct paneld_surface *alert =
		paint_surface(recorder_connect(&recorder, harness), SQUARE, 0xffffffff);

	paneld_surface_set_layer(alert, PANELD_LAYER_ALERT);
	paneld_surface_set_visible(alert, false);
	present(alert);
	harness_panelctl(harness, "power", "off");
	harness_kill(harness);
	recorder_take(&recorder, PANELD_EVENT_DISCONNECTED);
	paneld_surface_set_visible(alert, true);
	assert_int_equal(paneld_surface_commit(alert), 0);
	restart_with(harness, recorder.connection);
	assert_true(harness_status_is(harness, "power_reason", "alert"));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		running_harness_test(
			test_a_display_that_stays_away_ends_its_commands_and_returns_with_the_rest),
		harness_test(test_only_the_newest_surfaces_wait_for_a_display_that_is_not_configured),
		harness_test(test_the_key_overrides_a_chosen_cabc_mode_but_a_missing_key_does_not_erase_it),
		running_harness_test(test_a_save_that_fails_leaves_the_good_copy_and_is_tried_again),
		running_harness_test(test_a_removal_or_a_state_that_fails_is_logged_and_tried_again),
		running_harness_test(test_a_damaged_or_newer_state_is_a_warning),
		running_harness_test(test_a_deleted_socket_and_runtime_folder_are_made_again),
		running_harness_test(test_a_socket_that_has_been_replaced_refuses_connections),
		running_harness_test(test_what_has_taken_the_place_of_the_socket_is_left_alone),
		running_harness_test(test_waking_during_a_suspend_takes_effect_at_resume),
		running_harness_test(test_resume_reaches_a_display_that_is_absent),
		harness_test(test_a_display_that_comes_during_a_suspend_sleeps_until_resume),
		running_harness_test(test_resume_reaches_a_daemon_that_is_down),
		running_harness_test(test_the_doctor_names_a_resume_that_the_daemon_has_missed),
		running_harness_test(test_clear_names_the_surfaces_of_running_programs),
		running_harness_test(test_the_later_of_a_change_by_name_and_a_commit_is_restored),
		running_harness_test(test_changes_by_name_do_not_flood_a_program_that_reads_nothing),
		running_harness_test(test_an_alert_that_appears_during_a_restart_wakes_the_display),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
