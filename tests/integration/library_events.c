// SPDX-License-Identifier: MIT
/* libpaneld in an event loop. */
#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/time.h>

#include "tests/support/recorder.h"

#define SQUARE ((struct rect){ 30, 40, 20, 20 })

static void test_paced_program_loses_no_frame(void **state)
{
	struct recorder recorder;
	struct paneld_surface *surface = paint_surface(recorder_connect(&recorder, *state), SQUARE, 0);
	int64_t last_ns = monotonic_now();

	for (uint64_t serial = 1; serial <= 10; serial++) {
		paint_rect(surface, (struct rect){ 0, 0, (int)serial, 1 }, 0xffffffff);
		assert_int_equal(paneld_surface_commit(surface), 0);
		assert_int_equal(recorder_take(&recorder, PANELD_EVENT_FRAME).serial, serial);
	}
	for (uint64_t serial = 1; serial <= 10; serial++) {
		struct paneld_event feedback = recorder_take(&recorder, PANELD_EVENT_FEEDBACK);

		assert_ptr_equal(feedback.surface, surface);
		assert_int_equal(feedback.serial, serial);
		assert_int_equal(feedback.outcome, PANELD_OUTCOME_PRESENTED);
		assert_true(feedback.time_ns >= last_ns && feedback.time_ns <= monotonic_now());
		last_ns = feedback.time_ns;
	}
}

/* Commits a change, and returns how long after its presentation the feedback had been read. */
static int64_t feedback_delay(struct recorder *recorder, struct paneld_surface *surface)
{
	paint_rect(surface, (struct rect){ 0, 0, 9, 9 },
		   paneld_surface_serial(surface) % 2 ? 0xffffffff : 0xff0000ff);
	assert_int_equal(paneld_surface_commit(surface), 0);

	struct paneld_event feedback = recorder_take(recorder, PANELD_EVENT_FEEDBACK);

	assert_int_equal(feedback.serial, paneld_surface_serial(surface));
	assert_int_equal(feedback.outcome, PANELD_OUTCOME_PRESENTED);
	return monotonic_now() - feedback.time_ns;
}

/* Other events may wake the daemon early, and load may delay it, so each case has to be seen only once. */
static void test_only_lazy_feedback_waits_for_a_next_frame(void **state)
{
	struct recorder recorder;
	struct paneld_surface *surface = paint_surface(recorder_connect(&recorder, *state), SQUARE, 0);

	feedback_delay(&recorder, surface);
	assert_int_equal(paneld_surface_set_lazy_feedback(surface, true), 0);
	WAIT_UNTIL(feedback_delay(&recorder, surface) >= 100 * NS_PER_MS);
	assert_int_equal(paneld_surface_set_lazy_feedback(surface, false), 0);
	WAIT_UNTIL(feedback_delay(&recorder, surface) < 100 * NS_PER_MS);
}

static void test_every_commit_of_an_unpaced_program_gets_one_feedback(void **state)
{
	struct recorder recorder;
	struct paneld_surface *surface = paint_surface(recorder_connect(&recorder, *state), SQUARE, 0);
	bool reported[201] = { false };

	for (int i = 1; i <= 200; i++) {
		paint_rect(surface, (struct rect){ 0, 0, 20, 20 }, i % 2 ? 0xffff0000 : 0xff00ff00);
		assert_int_equal(paneld_surface_commit(surface), 0);
	}
	for (int i = 1; i <= 200; i++) {
		uint64_t serial = recorder_take(&recorder, PANELD_EVENT_FEEDBACK).serial;

		assert_in_range(serial, 1, 200);
		assert_false(reported[serial]);
		reported[serial] = true;
	}
	assert_int_equal(recorder_count(&recorder, PANELD_EVENT_FEEDBACK), 0);
	assert_int_equal(harness_glass_pixel(*state, 30, 40), 0x00ff00);
}

static void test_events_that_a_blocking_call_read_wait_for_dispatch(void **state)
{
	struct recorder recorder;
	struct paneld *connection = recorder_connect(&recorder, *state);
	struct paneld_surface *surface = paint_surface(connection, SQUARE, 0xffffffff);

	assert_false(is_readable(connection, 0));
	present(surface);
	assert_int_equal(recorder.count, 0);
	assert_true(is_readable(connection, WAIT_LIMIT_MS));
	assert_int_equal(paneld_dispatch(connection, -1), 2);
	assert_false(is_readable(connection, 0));
}

static void test_covered_surface_is_told_and_not_asked_for_frames(void **state)
{
	struct harness *harness = *state;
	struct recorder recorder;
	struct paneld_surface *surface =
		paint_surface(recorder_connect(&recorder, harness), SQUARE, 0xffffffff);
	struct paneld_surface *cover =
		paneld_surface_new(harness->connection, NULL, 0, 0, PANELD_FORMAT_RGB565);

	paneld_surface_set_layer(cover, PANELD_LAYER_ALERT);
	present(cover);
	present(surface);
	assert_int_equal(recorder_take(&recorder, PANELD_EVENT_VISIBILITY).visibility,
			 PANELD_VISIBILITY_COVERED);
	assert_int_equal(paneld_surface_wait_frame(surface, 30), -ETIMEDOUT);

	paneld_surface_free(cover);
	assert_int_equal(recorder_take(&recorder, PANELD_EVENT_VISIBILITY).visibility,
			 PANELD_VISIBILITY_VISIBLE);
	assert_int_equal(paneld_surface_wait_frame(surface, WAIT_LIMIT_MS), 0);
}

static void test_commit_to_a_sleeping_panel_is_deferred(void **state)
{
	struct recorder recorder;
	struct paneld *connection = recorder_connect(&recorder, *state);
	struct paneld_surface *surface = paint_surface(connection, SQUARE, 0xffffffff);

	assert_int_equal(paneld_set_power(connection, NULL, PANELD_POWER_SLEEP), 0);
	assert_int_equal(paneld_settle(connection, NULL), 0);
	assert_int_equal(paneld_surface_commit(surface), 0);
	assert_int_equal(paneld_surface_wait_presented(surface, WAIT_LIMIT_MS), PANELD_OUTCOME_DEFERRED);
	assert_int_equal(recorder_take(&recorder, PANELD_EVENT_VISIBILITY).visibility,
			 PANELD_VISIBILITY_ASLEEP);
	assert_int_equal(paneld_wake(connection, NULL), 0);
	assert_int_equal(recorder_take(&recorder, PANELD_EVENT_FRAME).serial, 1);
}

static void free_own_surface(const struct paneld_event *event, void *data)
{
	struct recorder *recorder = data;

	recorder_add(event, recorder);
	assert_int_equal(paneld_dispatch(recorder->connection, 0), -EDEADLK);
	paneld_surface_free(event->surface);
}

static void test_handler_may_free_its_surface_and_hears_no_more_of_it(void **state)
{
	struct recorder recorder;
	struct paneld_surface *surface =
		paint_surface(recorder_connect(&recorder, *state), SQUARE, 0xffffffff);

	paneld_surface_set_handler(surface, free_own_surface, &recorder);
	present(surface);
	assert_int_equal(recorder_count(&recorder, PANELD_EVENT_FRAME), 1);
	assert_int_equal(recorder.count, 1);
	assert_int_equal(harness_surface_count(*state), 0);
}

static void test_finger_on_a_removed_surface_is_cancelled(void **state)
{
	struct recorder recorder;
	struct paneld *connection = recorder_connect(&recorder, *state);
	struct paneld_surface *surface = paint_surface(connection, SQUARE, 0xffffffff);

	paneld_surface_set_name(surface, "button");
	paneld_surface_set_accepts_touch(surface, true);
	present(surface);
	assert_int_equal(paneld_inject_touch(connection, NULL, PANELD_TOUCH_DOWN, 3, 35, 47), 0);

	struct paneld_event touch = recorder_take(&recorder, PANELD_EVENT_TOUCH);

	assert_true(touch.phase == PANELD_TOUCH_DOWN && touch.finger == 3 && touch.x == 5 && touch.y == 7);
	assert_int_equal(paneld_remove_surface(connection, NULL, "button"), 0);
	assert_int_equal(recorder_take(&recorder, PANELD_EVENT_TOUCH).phase, PANELD_TOUCH_CANCEL);
	assert_int_equal(recorder_take(&recorder, PANELD_EVENT_CLOSED).close_reason, PANELD_CLOSE_REMOVED);
	assert_int_equal(recorder_count(&recorder, PANELD_EVENT_TOUCH), 0);
}

static void keep_brightness(const struct paneld_event *event, void *data)
{
	assert_int_equal(event->topic, PANELD_TOPIC_BRIGHTNESS);
	assert_string_equal(event->display, "main");
	*(int *)data = (int)paneld_record_find(event->record, "brightness")->real;
}

static void test_change_brings_its_display_and_values(void **state)
{
	struct harness *harness = *state;
	struct paneld *connection = harness_connect(harness);
	int brightness = -1;

	paneld_set_handler(connection, keep_brightness, &brightness);
	assert_int_equal(paneld_subscribe(connection, PANELD_TOPIC_BRIGHTNESS), 0);
	assert_int_equal(paneld_set_brightness(harness->connection, NULL, 40, 0), 0);
	assert_int_equal(paneld_adjust_brightness(harness->connection, NULL, -15, -1), 0);
	WAIT_UNTIL(paneld_dispatch(connection, 0) > 0 && brightness == 25);
}

static void ignore_signal(UNUSED int number)
{
}

static void test_signal_ends_a_wait_but_not_a_call(void **state)
{
	struct paneld *connection = harness_connect(*state);

	sigaction(SIGALRM, &(struct sigaction){ .sa_handler = ignore_signal }, NULL);
	setitimer(ITIMER_REAL, &(struct itimerval){ { 0, 1000 }, { 0, 1000 } }, NULL);

	int waited = paneld_dispatch(connection, WAIT_LIMIT_MS);
	int called = paneld_reinit(connection, NULL), settled = paneld_settle(connection, NULL);

	setitimer(ITIMER_REAL, &(struct itimerval){ 0 }, NULL);
	assert_int_equal(waited, -EINTR);
	assert_int_equal(called, 0);
	assert_int_equal(settled, 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		running_harness_test(test_paced_program_loses_no_frame),
		running_harness_test(test_only_lazy_feedback_waits_for_a_next_frame),
		running_harness_test(test_every_commit_of_an_unpaced_program_gets_one_feedback),
		running_harness_test(test_events_that_a_blocking_call_read_wait_for_dispatch),
		running_harness_test(test_covered_surface_is_told_and_not_asked_for_frames),
		running_harness_test(test_commit_to_a_sleeping_panel_is_deferred),
		running_harness_test(test_handler_may_free_its_surface_and_hears_no_more_of_it),
		running_harness_test(test_finger_on_a_removed_surface_is_cancelled),
		running_harness_test(test_change_brings_its_display_and_values),
		running_harness_test(test_signal_ends_a_wait_but_not_a_call),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
