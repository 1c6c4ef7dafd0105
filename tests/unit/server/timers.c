// SPDX-License-Identifier: MIT
/* What the server and the displays do after a while, on a simulated clock. */
#include <sys/stat.h>

#include "config/config.h"
#include "server/persist.h"
#include "tests/unit/server/server_fixture.h"

#define RETAINED PROPERTIES(GIVEN(retained, true))

static bool has_surface(struct display *display)
{
	return compositor_surface_below(display_compositor(display), NULL);
}

static struct path file_path(const struct fixture *fixture, const char *name)
{
	return folder_path(runtime_folder_path(fixture->runtime_folder), name);
}

static bool is_file(struct path path)
{
	struct stat status;

	return stat(path.text, &status) == 0 && S_ISREG(status.st_mode);
}

static void test_a_removed_display_is_kept_for_ten_seconds(void **state)
{
	struct fixture *fixture = *state;
	AUTO_RAW struct raw_client client = connect_as(fixture, geteuid());
	Paneld__Request *redraw = COMMIT(GIVEN(surface, 1));

	expect_success(fixture, &client, COMMIT(CREATE(1, .display = (char[]){ "side" }), BUFFER(1, 1, 4)));
	assert_int_equal(display_manager_reload(fixture->displays, fixture->display_settings, 1,
						config_restarts_panel, NULL),
			 0);
	pass_time(fixture, 9 * NS_PER_S);
	expect_success(fixture, &client, redraw);
	pass_time(fixture, NS_PER_S);
	assert_int_equal(raw_wait_for(&client, PANELD__EVENT__BODY_CLOSED)->closed->reason,
			 PANELD__CLOSE_REASON__CLOSE_REASON_DISPLAY_GONE);
}

static void test_a_timeout_runs_on_through_a_restart_and_ends_on_time(void **state)
{
	struct fixture *fixture = *state;
	struct display *display = display_manager_at(fixture->displays, 0);
	AUTO_RAW struct raw_client client = connect_as(fixture, geteuid());

	expect_success(fixture, &client,
		       COMMIT(NAMED(1, "toast"), BUFFER(1, 1, 4),
			      PROPERTIES(GIVEN(retained, true), GIVEN(timeout_ms, 60000))));
	pass_time(fixture, 30 * NS_PER_S);
	restart_server(fixture);
	pass_time(fixture, 29 * NS_PER_S);
	assert_true(has_surface(display));
	pass_time(fixture, NS_PER_S);
	assert_false(has_surface(display));
}

/* A folder in the place of a file stops even root from removing or writing it. */
static void test_a_write_or_a_removal_that_fails_is_tried_again(void **state)
{
	struct fixture *fixture = *state;
	struct path surface = file_path(fixture, "1"), saved_state = file_path(fixture, "main.state");
	struct path copy = folder_path(fixture->folder, "copy");
	AUTO_RAW struct raw_client client = connect_as(fixture, geteuid());

	assert_true(mkdir(surface.text, 0700) == 0 && mkdir(saved_state.text, 0700) == 0);
	expect_success(fixture, &client, COMMIT(NAMED(1, "logo"), BUFFER(1, 1, 4), RETAINED));
	assert_int_equal(display_set_power(display_manager_at(fixture->displays, 0), POWER_OFF, NULL), 0);
	pass_time(fixture, 8 * NS_PER_S);
	assert_true(rmdir(surface.text) == 0 && rmdir(saved_state.text) == 0);
	pass_time(fixture, 8 * NS_PER_S);
	assert_true(is_file(surface) && is_file(saved_state));

	assert_true(rename(surface.text, copy.text) == 0 && mkdir(surface.text, 0700) == 0);
	expect_success(fixture, &client, COMMIT(GIVEN(surface, 1), PROPERTIES(GIVEN(retained, false))));
	assert_true(rmdir(surface.text) == 0 && rename(copy.text, surface.text) == 0);
	pass_time(fixture, 8 * NS_PER_S);
	assert_false(is_file(surface));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		server_test(test_a_removed_display_is_kept_for_ten_seconds),
		server_test(test_a_timeout_runs_on_through_a_restart_and_ends_on_time),
		server_test(test_a_write_or_a_removal_that_fails_is_tried_again),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
