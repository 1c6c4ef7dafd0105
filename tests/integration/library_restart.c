// SPDX-License-Identifier: MIT
/* What libpaneld does by itself when the daemon goes away and comes back. */
#include <errno.h>
#include <signal.h>
#include <string.h>

#include "tests/support/recorder.h"

#define SQUARE ((struct rect){ 0, 0, 20, 20 })

static void await_reconnection(struct recorder *recorder)
{
	recorder_take(recorder, PANELD_EVENT_RECONNECTED);
	assert_int_equal(recorder_count(recorder, PANELD_EVENT_DISCONNECTED), 1);
}

static void test_last_commit_comes_back_and_not_the_drawing_since(void **state)
{
	struct recorder recorder;
	struct paneld *connection = recorder_connect(&recorder, *state);
	struct paneld_surface *surface = paint_surface(connection, SQUARE, 0xffff0000);
	int fd = paneld_fd(connection);

	present(surface);
	paint_rect(surface, SQUARE, 0xff00ff00);
	paneld_surface_set_position(surface, 100, 100);
	present(surface);
	paneld_surface_resize(surface, 5, 5);
	paneld_surface_set_position(surface, 0, 0);

	harness_crash_and_restart(*state);
	await_reconnection(&recorder);
	assert_int_equal(paneld_fd(connection), fd);
	assert_int_equal(harness_glass_pixel(*state, 119, 119), 0x00ff00);
	assert_int_equal(recorder_count(&recorder, PANELD_EVENT_FEEDBACK), 2);
	assert_false(is_readable(connection, 0));
}

static void test_stacking_survives_whoever_reconnects_first(void **state)
{
	struct recorder lower, upper;
	struct paneld_surface *top = paint_surface(recorder_connect(&upper, *state), SQUARE, 0xff00ff00);

	present(top);
	present(paint_surface(recorder_connect(&lower, *state), SQUARE, 0xffff0000));
	paneld_surface_raise(top);
	present(top);

	harness_restart(*state);
	await_reconnection(&upper);
	await_reconnection(&lower);
	assert_int_equal(harness_surface_count(*state), 2);
	assert_int_equal(harness_glass_pixel(*state, 0, 0), 0x00ff00);
}

static void test_commits_during_an_outage_are_kept(void **state)
{
	struct harness *harness = *state;
	struct paneld_surface *surface = paint_surface(harness_connect(harness), SQUARE, 0xffff0000);

	paneld_surface_set_name(surface, "also-stored");
	paneld_surface_set_retained(surface, true);
	present(surface);
	harness_kill(harness);
	for (int x = 0; x < 3; x++) {
		paint_rect(surface, (struct rect){ x, 0, 1, 1 }, 0xff0000ff);
		paneld_surface_damage(surface, x, 0, 1, 1);
		assert_int_equal(paneld_surface_commit(surface), 0);
	}
	assert_int_equal(paneld_surface_wait_frame(surface, 30), -ETIMEDOUT);

	harness_restart(harness);
	assert_int_equal(paneld_surface_wait_frame(surface, WAIT_LIMIT_MS), 0);
	assert_int_equal(paneld_surface_wait_presented(surface, WAIT_LIMIT_MS), PANELD_OUTCOME_PRESENTED);
	assert_int_equal(harness_surface_count(harness), 1);
	for (int x = 0; x < 4; x++)
		assert_int_equal(harness_glass_pixel(harness, x, 0), x < 3 ? 0x0000ff : 0xff0000);
}

static void test_program_that_only_commits_comes_back_with_its_next(void **state)
{
	struct paneld_surface *surface = paint_surface(harness_connect(*state), SQUARE, 0xffff0000);

	assert_int_equal(paneld_surface_commit(surface), 0);
	harness_crash_and_restart(*state);
	paint_rect(surface, SQUARE, 0xff00ff00);
	assert_int_equal(paneld_surface_commit(surface), 0);
	WAIT_UNTIL(harness_glass_pixel(*state, 0, 0) == 0x00ff00);
}

static void test_inhibitors_and_subscription_come_back_and_fingers_are_cancelled(void **state)
{
	struct recorder recorder;
	struct paneld *connection = recorder_connect(&recorder, *state);
	struct paneld_inhibitor *kept = paneld_inhibitor_new(connection, NULL, "updating");
	struct paneld_inhibitor *dropped = paneld_inhibitor_new(connection, "main", "over by then");
	struct paneld_surface *surface = paint_surface(connection, SQUARE, 0xffffffff);

	paneld_surface_set_accepts_touch(surface, true);
	present(surface);
	paneld_inject_touch(connection, NULL, PANELD_TOUCH_DOWN, 0, 5, 5);
	assert_int_equal(recorder_take(&recorder, PANELD_EVENT_TOUCH).phase, PANELD_TOUCH_DOWN);
	assert_int_equal(paneld_subscribe(connection, PANELD_TOPIC_CABC), 0);
	harness_kill(*state);
	paneld_inhibitor_free(dropped);
	harness_restart(*state);

	await_reconnection(&recorder);
	assert_int_equal(recorder_take(&recorder, PANELD_EVENT_TOUCH).phase, PANELD_TOUCH_CANCEL);
	assert_int_equal(harness_status(*state, NULL, "inhibitors")->integer, 1);
	assert_non_null(strstr(harness_status(*state, NULL, "inhibited_by")->text, "updating"));
	assert_int_equal(paneld_set_cabc(connection, NULL, PANELD_CABC_UI), 0);
	assert_int_equal(recorder_take(&recorder, PANELD_EVENT_CHANGE).topic, PANELD_TOPIC_CABC);
	paneld_inhibitor_free(kept);
	WAIT_UNTIL(harness_status(*state, NULL, "inhibitors")->integer == 0);
}

static void test_surface_that_expired_meanwhile_stays_away(void **state)
{
	struct recorder recorder;
	struct paneld_surface *surface =
		paint_surface(recorder_connect(&recorder, *state), SQUARE, 0xffffffff);

	present(surface);
	harness_kill(*state);
	paneld_surface_set_timeout(surface, 1);
	assert_int_equal(paneld_surface_commit(surface), 0);
	harness_restart(*state);
	await_reconnection(&recorder);
	assert_int_equal(recorder_take(&recorder, PANELD_EVENT_CLOSED).close_reason, PANELD_CLOSE_EXPIRED);
	assert_int_equal(harness_surface_count(*state), 0);
}

static void test_surface_that_cannot_be_restored_is_reported(void **state)
{
	struct recorder recorder;
	struct paneld *connection = recorder_connect(&recorder, *state);
	struct paneld_surface *surface = paint_surface(connection, SQUARE, 0xffffffff);

	present(surface);
	recorder_take(&recorder, PANELD_EVENT_FEEDBACK);
	harness_write_config(*state, "[display other]\ncontroller = st7789t3\nspi = virtual\n");
	harness_restart(*state);
	assert_int_equal(recorder_take(&recorder, PANELD_EVENT_FEEDBACK).outcome, PANELD_OUTCOME_REFUSED);
	assert_non_null(strstr(paneld_error(connection), "main"));
	assert_int_equal(paneld_surface_commit(surface), -ENODEV);

	harness_write_config(*state, HARNESS_DISPLAY);
	harness_restart(*state);
	present(surface);
	assert_int_equal(harness_glass_pixel(*state, 0, 0), 0xffffff);
}

static void test_refusal_after_an_outage_fails_the_wait_and_asks_for_a_frame(void **state)
{
	struct recorder recorder;
	struct paneld_surface *surface =
		paint_surface(recorder_connect(&recorder, *state), SQUARE, 0xffffffff);

	present(surface);
	assert_int_equal(recorder_take(&recorder, PANELD_EVENT_FRAME).serial, 1);
	harness_kill(*state);
	assert_int_equal(paneld_surface_commit(surface), 0);
	harness_write_config(*state, "[display other]\ncontroller = st7789t3\nspi = virtual\n");
	harness_restart(*state);
	assert_int_equal(paneld_surface_wait_presented(surface, WAIT_LIMIT_MS), -ENODEV);
	assert_int_equal(recorder_take(&recorder, PANELD_EVENT_FRAME).serial, 2);
}

static void test_hung_daemon_fails_the_call_and_the_surfaces_return(void **state)
{
	struct harness *harness = *state;
	struct recorder recorder;
	struct paneld *connection = recorder_connect(&recorder, harness);

	present(paint_surface(connection, SQUARE, 0xffffffff));
	paneld_set_call_timeout(connection, 50);
	harness_signal(harness, SIGSTOP);
	assert_int_equal(paneld_wake(connection, NULL), -ETIMEDOUT);

	/* The socket still accepts connections, as systemd's does. That must not block an event loop. */
	paneld_set_call_timeout(connection, -1);
	for (int i = 0; i < 5; i++)
		assert_true(paneld_dispatch(connection, 5) >= 0);

	harness_signal(harness, SIGCONT);
	await_reconnection(&recorder);
	assert_int_equal(harness_surface_count(harness), 1);
	assert_int_equal(harness_glass_pixel(harness, 0, 0), 0xffffff);
}

static void test_absent_daemon_is_not_asked_in_a_tight_loop(void **state)
{
	struct paneld *connection = harness_connect(*state);
	int turns = 0;

	harness_kill(*state);
	for (int64_t end_ns = monotonic_now() + 300 * NS_PER_MS; monotonic_now() < end_ns; turns++) {
		assert_true(is_readable(connection, WAIT_LIMIT_MS));
		assert_int_equal(paneld_dispatch(connection, 0), 0);
	}
	assert_in_range(turns, 1, 10);
}

static void test_without_reconnection_the_loss_is_final(void **state)
{
	struct recorder recorder;
	struct paneld *connection = recorder_connect(&recorder, *state);
	struct paneld_surface *surface = paint_surface(connection, SQUARE, 0xffffffff);

	paneld_set_reconnect(connection, false);
	present(surface);
	harness_crash_and_restart(*state);
	recorder_take(&recorder, PANELD_EVENT_DISCONNECTED);
	assert_int_equal(paneld_dispatch(connection, -1), -ENOTCONN);
	assert_int_equal(paneld_surface_commit(surface), -ENOTCONN);
	assert_int_equal(paneld_wake(connection, NULL), -ENOTCONN);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		running_harness_test(test_last_commit_comes_back_and_not_the_drawing_since),
		running_harness_test(test_stacking_survives_whoever_reconnects_first),
		running_harness_test(test_commits_during_an_outage_are_kept),
		running_harness_test(test_program_that_only_commits_comes_back_with_its_next),
		running_harness_test(test_inhibitors_and_subscription_come_back_and_fingers_are_cancelled),
		running_harness_test(test_surface_that_expired_meanwhile_stays_away),
		running_harness_test(test_surface_that_cannot_be_restored_is_reported),
		running_harness_test(test_refusal_after_an_outage_fails_the_wait_and_asks_for_a_frame),
		running_harness_test(test_hung_daemon_fails_the_call_and_the_surfaces_return),
		running_harness_test(test_absent_daemon_is_not_asked_in_a_tight_loop),
		running_harness_test(test_without_reconnection_the_loss_is_final),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
