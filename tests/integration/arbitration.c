// SPDX-License-Identifier: MIT
/* Several clients on one display: who is on top, who is asked to draw, and what each is told. */
#include <errno.h>
#include <signal.h>
#include <string.h>

#include "tests/support/raw_client.h"

#define FULL_SCREEN BUFFER(240, 320, 960)
#define SECOND_DISPLAY "[display side]\ncontroller = st7789t3\nspi = virtual\nsize = 135x240\n"

enum {
	PIXELS = 240 * 320,
	BLUE = 0x0000ff,
	GREEN = 0x00ff00,
	RED = 0xff0000,
};

static const struct rect corner = { 0, 0, 20, 20 };

/* Shows a full screen as surface 1, and reads the events of that commit. */
static struct raw_client connect_and_fill(struct harness *harness, uint32_t color, Paneld__Layer layer)
{
	struct raw_client client = raw_connect(harness);
	AUTO_CLOSE int fd = sealed_memfd(PIXELS, color);

	assert_int_equal(
		raw_call(&client, COMMIT(CREATE(1), FULL_SCREEN, PROPERTIES(GIVEN(layer, layer))), fd), 0);
	raw_wait_for(&client, PANELD__EVENT__BODY_FEEDBACK);
	return client;
}

static void expect_visibility(struct raw_client *client, Paneld__Visibility visibility)
{
	assert_int_equal(raw_next_event(client)->body_case, PANELD__EVENT__BODY_VISIBILITY);
	assert_int_equal(client->event->visibility->visibility, visibility);
}

static void expect_frame(struct raw_client *client, uint64_t serial)
{
	assert_int_equal(raw_next_event(client)->body_case, PANELD__EVENT__BODY_FRAME);
	assert_int_equal(client->event->frame->serial, serial);
}

static void expect_feedback(struct raw_client *client, uint64_t serial, Paneld__Outcome outcome)
{
	assert_int_equal(raw_next_event(client)->body_case, PANELD__EVENT__BODY_FEEDBACK);
	assert_int_equal(client->event->feedback->serial, serial);
	assert_int_equal(client->event->feedback->outcome, outcome);
}

static void test_frame_comes_before_feedback_which_has_the_time(void **state)
{
	AUTO_RAW struct raw_client client = connect_and_fill(*state, GREEN, PANELD__LAYER__LAYER_NORMAL);
	int64_t before_ns = monotonic_now();

	raw_send(&client, COMMIT(GIVEN(surface, 1), GIVEN(serial, 7), PROPERTIES(GIVEN(x, 1))), -1);
	expect_frame(&client, 7);
	expect_feedback(&client, 7, PANELD__OUTCOME__OUTCOME_PRESENTED);
	assert_true(client.event->feedback->has_synchronized);
	assert_in_range(client.event->feedback->time_ns, before_ns, monotonic_now());
}

static void test_alert_covers_a_dashboard_and_uncovers_it_without_a_redraw(void **state)
{
	AUTO_RAW struct raw_client dashboard = connect_and_fill(*state, GREEN, PANELD__LAYER__LAYER_NORMAL);
	AUTO_RAW struct raw_client alert = connect_and_fill(*state, RED, PANELD__LAYER__LAYER_ALERT);

	assert_int_equal(harness_glass_pixel(*state, 100, 100), RED);
	expect_visibility(&dashboard, PANELD__VISIBILITY__VISIBILITY_COVERED);
	raw_close(&alert);
	expect_visibility(&dashboard, PANELD__VISIBILITY__VISIBILITY_VISIBLE);
	WAIT_UNTIL(harness_glass_pixel(*state, 100, 100) == GREEN);
}

static void test_covered_client_gets_its_frame_only_once_uncovered(void **state)
{
	AUTO_RAW struct raw_client below = connect_and_fill(*state, GREEN, PANELD__LAYER__LAYER_NORMAL);
	AUTO_RAW struct raw_client above = connect_and_fill(*state, RED, PANELD__LAYER__LAYER_NORMAL);

	expect_visibility(&below, PANELD__VISIBILITY__VISIBILITY_COVERED);
	raw_send(&below, COMMIT(GIVEN(surface, 1), GIVEN(serial, 2)), -1);
	expect_feedback(&below, 2, PANELD__OUTCOME__OUTCOME_PRESENTED);

	raw_send(&above, COMMIT(GIVEN(surface, 1), GIVEN(serial, 9), PROPERTIES(GIVEN(visible, false))), -1);
	expect_visibility(&below, PANELD__VISIBILITY__VISIBILITY_VISIBLE);
	expect_frame(&below, 2);
	expect_visibility(&above, PANELD__VISIBILITY__VISIBILITY_COVERED);
	expect_feedback(&above, 9, PANELD__OUTCOME__OUTCOME_PRESENTED);
}

static void test_sleeping_panel_takes_commits_and_asks_for_none(void **state)
{
	struct harness *harness = *state;
	AUTO_RAW struct raw_client client = connect_and_fill(harness, GREEN, PANELD__LAYER__LAYER_NORMAL);
	AUTO_CLOSE int blue = sealed_memfd(PIXELS, BLUE);

	harness_panelctl(harness, "power", "sleep");
	expect_visibility(&client, PANELD__VISIBILITY__VISIBILITY_ASLEEP);
	raw_send(&client, COMMIT(GIVEN(surface, 1), GIVEN(serial, 2), FULL_SCREEN), blue);
	expect_feedback(&client, 2, PANELD__OUTCOME__OUTCOME_DEFERRED);

	assert_int_equal(paneld_wake(harness->connection, NULL), 0);
	expect_visibility(&client, PANELD__VISIBILITY__VISIBILITY_VISIBLE);
	expect_frame(&client, 2);
	WAIT_UNTIL(harness_glass_pixel(harness, 100, 100) == BLUE);
}

static void test_newest_frame_wins_and_every_drop_is_counted(void **state)
{
	AUTO_RAW struct raw_client client = connect_and_fill(*state, GREEN, PANELD__LAYER__LAYER_NORMAL);
	const uint64_t commits = 200;
	uint64_t superseded = 0, answered = 0, last_presented = 0;

	/* The daemon finds all the commits at once, however slowly a busy machine lets the test send them. */
	harness_signal(*state, SIGSTOP);
	for (uint64_t serial = 1; serial <= commits; serial++)
		raw_send(&client,
			 COMMIT(GIVEN(surface, 1), GIVEN(serial, serial), PROPERTIES(GIVEN(x, serial))), -1);
	harness_signal(*state, SIGCONT);
	for (; answered < commits; answered++) {
		const Paneld__Feedback *feedback =
			raw_wait_for(&client, PANELD__EVENT__BODY_FEEDBACK)->feedback;

		if (feedback->outcome == PANELD__OUTCOME__OUTCOME_SUPERSEDED) {
			superseded++;
		} else {
			assert_true(feedback->serial > last_presented);
			last_presented = feedback->serial;
		}
	}
	assert_int_equal(last_presented, commits);
	assert_in_range(superseded, commits / 2, commits - 1);
	assert_int_equal(harness_status(*state, NULL, "superseded_frames")->integer, superseded);
	assert_int_equal(harness_glass_pixel(*state, commits - 1, 0), 0);
	assert_int_equal(harness_glass_pixel(*state, commits, 0), GREEN);
}

static void test_raising_and_lowering_stay_within_the_layer(void **state)
{
	struct harness *harness = *state;
	struct paneld_surface *red = paint_surface(harness->connection, corner, 0xff000000 | RED);
	struct paneld_surface *green = paint_surface(harness->connection, corner, 0xff000000 | GREEN);

	present(red);
	present(green);
	present(red);
	assert_int_equal(harness_glass_pixel(harness, 5, 5), GREEN);
	paneld_surface_lower(green);
	present(green);
	assert_int_equal(harness_glass_pixel(harness, 5, 5), RED);
	paneld_surface_set_layer(red, PANELD_LAYER_BACKGROUND);
	paneld_surface_raise(red);
	present(red);
	assert_int_equal(harness_glass_pixel(harness, 5, 5), GREEN);
}

static void test_rank_from_the_future_does_not_stay_on_top(void **state)
{
	AUTO_RAW struct raw_client greedy = raw_connect(*state);
	AUTO_CLOSE int fd = sealed_memfd(PIXELS, RED);

	assert_int_equal(raw_call(&greedy, COMMIT(CREATE(1, GIVEN(rank, INT64_MAX)), FULL_SCREEN), fd), 0);

	AUTO_RAW struct raw_client later = connect_and_fill(*state, GREEN, PANELD__LAYER__LAYER_NORMAL);

	assert_int_equal(harness_glass_pixel(*state, 5, 5), GREEN);
}

static void test_surface_goes_when_its_time_is_up(void **state)
{
	AUTO_RAW struct raw_client client = connect_and_fill(*state, RED, PANELD__LAYER__LAYER_NORMAL);
	int64_t before_ns = monotonic_now();

	raw_send(&client, COMMIT(GIVEN(surface, 1), PROPERTIES(GIVEN(timeout_ms, 100))), -1);
	assert_int_equal(raw_wait_for(&client, PANELD__EVENT__BODY_CLOSED)->closed->reason,
			 PANELD__CLOSE_REASON__CLOSE_REASON_EXPIRED);
	assert_true(monotonic_now() - before_ns >= 100 * NS_PER_MS);
	WAIT_UNTIL(harness_glass_pixel(*state, 5, 5) == 0);
	raw_expect_refusal(&client, COMMIT(GIVEN(surface, 1)), -1, ENOENT, "closed");
}

static void test_picture_change_is_told_once_until_a_screenshot(void **state)
{
	struct harness *harness = *state;
	struct paneld_surface *surface = paint_surface(harness->connection, corner, 0xffffffff);
	AUTO_RAW struct raw_client watcher = raw_connect(harness);
	AUTO_CLOSE int fd = sealed_memfd(0, 0);

	assert_int_equal(raw_call(&watcher,
				  REQUEST(Subscribe, SUBSCRIBE, subscribe,
					  GIVEN(topics, PANELD__TOPIC__TOPIC_PICTURE)),
				  -1),
			 0);
	for (int round = 0; round < 2; round++) {
		present(surface);
		present(surface);
		raw_send(&watcher, MESSAGE(Request, request, GIVEN(id, 99)), -1);
		assert_int_equal(raw_next_event(&watcher)->body_case, PANELD__EVENT__BODY_CHANGE);
		assert_int_equal(raw_next_event(&watcher)->body_case, PANELD__EVENT__BODY_REPLY);
		assert_int_equal(raw_call(&watcher, REQUEST(Screenshot, SCREENSHOT, screenshot), fd), 0);
	}
}

static void expect_touch(struct raw_client *client, Paneld__TouchPhase phase, int x, int y)
{
	const Paneld__Touch *touch = raw_wait_for(client, PANELD__EVENT__BODY_TOUCH)->touch;

	assert_int_equal(touch->phase, phase);
	assert_int_equal(touch->x, x);
	assert_int_equal(touch->y, y);
}

static void test_finger_stays_with_its_surface_and_never_passes_to_another(void **state)
{
	struct harness *harness = *state;
	AUTO_RAW struct raw_client page = connect_and_fill(harness, GREEN, PANELD__LAYER__LAYER_NORMAL);
	AUTO_RAW struct raw_client sheet = connect_and_fill(harness, RED, PANELD__LAYER__LAYER_OVERLAY);

	assert_int_equal(
		raw_call(&page, COMMIT(GIVEN(surface, 1), PROPERTIES(GIVEN(accepts_touch, true))), -1), 0);
	assert_int_equal(
		raw_call(&sheet,
			 COMMIT(GIVEN(surface, 1), PROPERTIES(GIVEN(accepts_touch, true), GIVEN(y, 200))),
			 -1),
		0);
	assert_int_equal(paneld_inject_touch(harness->connection, NULL, PANELD_TOUCH_DOWN, 0, 10, 210), 0);
	expect_touch(&sheet, PANELD__TOUCH_PHASE__TOUCH_PHASE_DOWN, 10, 10);
	assert_int_equal(paneld_inject_touch(harness->connection, NULL, PANELD_TOUCH_MOVE, 0, 10, 150), 0);
	expect_touch(&sheet, PANELD__TOUCH_PHASE__TOUCH_PHASE_MOVE, 10, -50);

	assert_int_equal(raw_call(&sheet, REQUEST(Release, RELEASE, release, GIVEN(surface, 1)), -1), 0);
	assert_int_equal(paneld_inject_touch(harness->connection, NULL, PANELD_TOUCH_UP, 0, 10, 150), 0);
	assert_int_equal(paneld_inject_touch(harness->connection, NULL, PANELD_TOUCH_DOWN, 0, 30, 40), 0);
	expect_touch(&page, PANELD__TOUCH_PHASE__TOUCH_PHASE_DOWN, 30, 40);
}

static void test_second_daemon_is_refused_and_the_first_carries_on(void **state)
{
	struct harness *harness = *state;
	AUTO_RAW struct raw_client client = connect_and_fill(harness, GREEN, PANELD__LAYER__LAYER_NORMAL);
	struct process *second =
		harness_spawn(harness, ARGUMENTS("paneld", "--config", harness->config.text));

	assert_non_null(strstr(process_expect(second, 1)->errors, "already running"));
	harness_panelctl(harness, "status");
	assert_int_equal(harness_glass_pixel(harness, 5, 5), GREEN);
}

static void reload(struct harness *harness, const char *config_text)
{
	harness_write_config(harness, config_text);
	harness_signal(harness, SIGHUP);
}

static void test_reload_adds_resizes_and_removes_displays_under_a_client(void **state)
{
	struct harness *harness = *state;
	AUTO_RAW struct raw_client client = connect_and_fill(harness, GREEN, PANELD__LAYER__LAYER_NORMAL);
	AUTO_CLOSE int fd = sealed_memfd(PIXELS, BLUE);
	char side[] = "side";

	assert_int_equal(
		raw_call(&client,
			 REQUEST(Subscribe, SUBSCRIBE, subscribe, GIVEN(topics, PANELD__TOPIC__TOPIC_SIZE)),
			 -1),
		0);
	reload(harness, HARNESS_DISPLAY SECOND_DISPLAY);
	assert_string_equal(raw_wait_for(&client, PANELD__EVENT__BODY_CHANGE)->change->display, side);
	assert_int_equal(raw_call(&client, COMMIT(CREATE(2, .display = side), FULL_SCREEN), fd), 0);
	assert_int_equal(raw_call(&client,
				  REQUEST(Inhibit, INHIBIT, inhibit, .display = side, GIVEN(inhibitor, 1)),
				  -1),
			 0);
	WAIT_UNTIL(image_pixel(harness_screenshot(harness, side, PANELD_SOURCE_GLASS), 134, 239) == BLUE);

	reload(harness, HARNESS_DISPLAY "rotation = 90\n" SECOND_DISPLAY);
	assert_int_equal(
		raw_wait_for(&client, PANELD__EVENT__BODY_CHANGE)->change->record->values[0]->integer, 320);
	assert_int_equal(paneld_settle(harness->connection, NULL), 0);
	WAIT_UNTIL(harness_glass_pixel(harness, 239, 239) == GREEN);
	assert_int_equal(harness_glass_pixel(harness, 240, 239), 0);

	harness_reload_and_expire(harness, HARNESS_DISPLAY "rotation = 90\n");
	assert_int_equal(raw_wait_for(&client, PANELD__EVENT__BODY_CLOSED)->closed->surface, 2);
	assert_int_equal(client.event->closed->reason, PANELD__CLOSE_REASON__CLOSE_REASON_DISPLAY_GONE);
	assert_int_equal(raw_call(&client, REQUEST(Uninhibit, UNINHIBIT, uninhibit, GIVEN(inhibitor, 1)), -1),
			 0);
	assert_int_equal(harness_surface_count(harness), 1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		running_harness_test(test_frame_comes_before_feedback_which_has_the_time),
		running_harness_test(test_alert_covers_a_dashboard_and_uncovers_it_without_a_redraw),
		running_harness_test(test_covered_client_gets_its_frame_only_once_uncovered),
		running_harness_test(test_sleeping_panel_takes_commits_and_asks_for_none),
		running_harness_test(test_newest_frame_wins_and_every_drop_is_counted),
		running_harness_test(test_raising_and_lowering_stay_within_the_layer),
		running_harness_test(test_rank_from_the_future_does_not_stay_on_top),
		running_harness_test(test_surface_goes_when_its_time_is_up),
		running_harness_test(test_picture_change_is_told_once_until_a_screenshot),
		running_harness_test(test_finger_stays_with_its_surface_and_never_passes_to_another),
		running_harness_test(test_second_daemon_is_refused_and_the_first_carries_on),
		running_harness_test(test_reload_adds_resizes_and_removes_displays_under_a_client),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
