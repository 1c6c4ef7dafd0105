// SPDX-License-Identifier: MIT
/* When updates are sent, and at which refresh rate, from the scanout down to the glass. */
#include "tests/support/scenes.h"

static struct panel_setup st7789_at(uint32_t hz)
{
	struct panel_setup setup = panel_setup("st7789t3");

	setup.chip.link.pixel_hz = hz;
	return setup;
}

static int64_t period_of(const struct fixture *fixture)
{
	return virtual_panel_status(fixture->panels[0].virtual).period_ns;
}

static void test_changes_at_both_ends_show_tear_free_in_every_refresh_on_every_chip(UNUSED void **state)
{
	for (size_t i = 0; controller_at(i); i++) {
		struct panel_setup setup = panel_setup(controller_at(i)->name);
		struct fixture *fixture = fixture_with_picture(&setup);
		double refresh_hz = (double)NS_PER_S / (double)period_of(fixture);

		assert_float_equal(
			show_tear_free(fixture, draw_corners, &(struct scene){ 0 }, 10).tear_free_fps,
			refresh_hz, 0.1);
		assert_float_equal(
			show_tear_free(fixture, draw_needle, &(struct scene){ 0 }, 10).tear_free_fps,
			refresh_hz, 0.1);
		fixture_free(fixture);
	}
}

static void test_video_is_tear_free_at_every_rotation_and_with_the_oscillator_off(UNUSED void **state)
{
	for (int turn = 0; turn < 4; turn++) {
		struct panel_setup setup = st7789_at(62500000);
		struct fixture *fixture;

		setup.scanout.orientation.rotation = 90 * turn;
		setup.virtual.oscillator = (const double[]){ 1, 0.9, 1, 1.1 }[turn];
		fixture = fixture_with_picture(&setup);
		assert_true(show_tear_free(fixture, draw_video, &(struct scene){ 0 }, 13).tear_free_fps > 40);
		fixture_free(fixture);
	}
}

static void test_status_gives_the_real_rates_and_the_load(UNUSED void **state)
{
	struct panel_setup setup = st7789_at(62500000);
	struct fixture *fixture;
	struct scanout_status status;

	setup.virtual.oscillator = 1.05;
	setup.virtual.host.clock_factor = 0.8;
	setup.virtual.host.message_ns = 35000;
	fixture = fixture_with_picture(&setup);
	status = show_tear_free(fixture, draw_band, &(struct scene){ .band = { 0, 180 } }, 30).status;
	assert_float_equal(status.refresh_hz, 59.33 * 1.05, 0.05);
	assert_float_equal(status.bus_hz, 50e6, 0.2e6);
	assert_in_range(status.message_ns, 34000, 38000);
	assert_true(status.bus_load > 0.3);
	fixture_run(fixture, 10 * NS_PER_S);
	assert_true(fixture_panel_status(&fixture->panels[0]).bus_load < 0.001);
	fixture_free(fixture);
}

static void test_a_small_change_on_an_idle_display_shows_within_two_refreshes(UNUSED void **state)
{
	struct panel_setup setup = st7789_at(62500000);
	struct fixture *fixture = fixture_with_picture(&setup);
	struct fixture_panel *panel = &fixture->panels[0];
	struct random random = { 1 };

	for (int i = 0; i < 100; i++) {
		int64_t began_ns;

		fixture_run(fixture, random_between(&random, 200 * NS_PER_MS, 3 * NS_PER_S));
		began_ns = fixture->now_ns;
		fixture_panel_paint_noise(panel, (struct rect){ 50, random_between(&random, 0, 300), 40, 20 },
					  &random);
		fixture_settle(fixture);
		assert_in_range(fixture->now_ns - began_ns, 0, 2 * period_of(fixture));
		assert_true(fixture_panel_is_right(panel));
	}
	assert_int_equal(panel->outcomes[FRAME_UNSYNCHRONIZED], 0);
	fixture_free(fixture);
}

static void test_an_update_too_slow_to_be_tear_free_goes_at_once_and_is_reported_torn(UNUSED void **state)
{
	struct panel_setup setup = panel_setup("gc9403");
	struct fixture *fixture = fixture_with_picture(&setup);
	int64_t began_ns = fixture->now_ns, period_ns = period_of(fixture);
	struct scene_result result = show(fixture, draw_video, &(struct scene){ 0 }, 4);

	assert_true(result.torn_refreshes > 0);
	assert_int_equal(result.status.torn_frames, 4);
	assert_int_equal(result.status.tear_cause, TEAR_CAUSE_SLOW_BUS);
	assert_int_equal(fixture->panels[0].outcomes[FRAME_UNSYNCHRONIZED], 4);
	assert_in_range(fixture->now_ns - began_ns, 0, 4 * 250 * NS_PER_MS + 5 * period_ns);
	assert_int_equal(period_of(fixture), period_ns);

	result = show_tear_free(fixture, draw_corners, &(struct scene){ .random = { 1 } }, 100);
	assert_int_equal(result.status.tear_cause, TEAR_CAUSE_NONE);
	fixture_free(fixture);
}

static void test_refresh_slows_while_that_makes_updates_tear_free_and_then_returns(UNUSED void **state)
{
	struct panel_setup setup = st7789_at(32000000);
	struct fixture *fixture = fixture_with_picture(&setup);
	int64_t usual_ns = period_of(fixture);
	struct scene scene = { 0 };

	assert_true(show_tear_free(fixture, draw_video, &scene, 10).tear_free_fps > 22);
	fixture_run(fixture, 3 * NS_PER_S);
	show_tear_free(fixture, draw_corners, &scene, 3);
	assert_true(period_of(fixture) > usual_ns);

	fixture_run(fixture, 30 * NS_PER_S);
	show_tear_free(fixture, draw_corners, &scene, 3);
	assert_int_equal(period_of(fixture), usual_ns);
	fixture_free(fixture);
}

static void test_a_still_picture_is_back_at_the_usual_rate_when_the_hold_ends(UNUSED void **state)
{
	struct panel_setup setup = st7789_at(32000000);
	struct fixture *fixture;
	int64_t usual_ns;

	setup.scanout.health_interval_ns = TIME_NEVER;
	fixture = fixture_with_picture(&setup);
	usual_ns = period_of(fixture);
	show_tear_free(fixture, draw_video, &(struct scene){ 0 }, 1);
	fixture_run(fixture, 9 * NS_PER_S);
	assert_true(period_of(fixture) > usual_ns);

	fixture->wakeups = 0;
	fixture_run(fixture, 2 * NS_PER_S);
	assert_int_equal(period_of(fixture), usual_ns);
	assert_float_equal(fixture_panel_status(&fixture->panels[0]).refresh_hz, 59.33, 0.1);
	fixture_run(fixture, 60 * NS_PER_S);
	assert_int_equal(fixture->wakeups, 1);
	show_tear_free(fixture, draw_corners, &(struct scene){ .random = { 1 } }, 3);
	fixture_free(fixture);
}

static void test_refresh_matches_a_stream_that_the_bus_holds_back(UNUSED void **state)
{
	struct panel_setup setup = st7789_at(54000000);
	struct fixture *fixture = fixture_with_picture(&setup);
	int64_t usual_ns = period_of(fixture);
	struct scene scene = { 0 };
	double fps;

	/* A short burst is not worth it, however often it comes. */
	for (int burst = 0; burst < 4; burst++)
		show_tear_free(fixture, draw_video, &scene, 6);
	assert_int_equal(period_of(fixture), usual_ns);

	/* The change of rate is hardly a hitch. */
	assert_true(show_tear_free(fixture, draw_video, &scene, 15).tear_free_fps > 36);
	fps = show_tear_free(fixture, draw_video, &scene, 10).tear_free_fps;
	assert_true(fps > 41);
	assert_float_equal(fps, (double)NS_PER_S / (double)period_of(fixture), 0.1);

	fixture_run(fixture, 30 * NS_PER_S);
	show_tear_free(fixture, draw_corners, &scene, 3);
	assert_int_equal(period_of(fixture), usual_ns);
	fixture_free(fixture);
}

/*
 * The picture, which is some 70 rows of noise above black, moves down by a row, and 25 of those rows are
 * drawn anew. At 12 MHz neither plan is tear-free. The plain plan outlasts a refresh, and the plan with
 * scrolling takes half of one.
 */
static struct rect draw_scrolling_around_video(struct fixture_panel *panel, void *context)
{
	struct scene *scene = context;

	scene->band = (struct band){ 0, panel->size.height };
	scene->shift = -1;
	draw_scrolling(panel, scene);
	scribble(panel, (struct rect){ 0, 10, panel->size.width, 25 }, &scene->random);
	return fixture_panel_whole(panel);
}

static void test_refresh_is_not_slowed_for_a_plan_that_is_not_sent(UNUSED void **state)
{
	struct panel_setup setup = st7789_at(12000000);

	setup.scanout.hardware_scroll = HARDWARE_SCROLL_ALWAYS;

	struct fixture *fixture = fixture_with_picture(&setup);
	struct fixture_panel *panel = &fixture->panels[0];
	int64_t usual_ns = period_of(fixture);
	struct scanout_status status;

	fixture_panel_fill(panel, rect_from_edges(0, 66, panel->size.width, panel->size.height), 0);
	fixture_settle(fixture);
	status = show(fixture, draw_scrolling_around_video, &(struct scene){ 0 }, 14).status;
	assert_int_equal(period_of(fixture), usual_ns);
	assert_int_equal(status.scrolled_frames, 14);
	assert_int_equal(status.torn_frames, 1 + 14);
	fixture_free(fixture);
}

struct fixed_rate_chip {
	struct board_ops ops; /* first, so that the board leads here */
	const struct board_ops *real;
	bool *is_rate_next;
};

/* An ST7789 whose frame rate register, C6h, stays at its default. */
static int transfer_at_fixed_rate(struct board *board, const struct spi_segment *segments, size_t count)
{
	const struct fixed_rate_chip *chip = (const struct fixed_rate_chip *)board->ops;
	struct spi_segment first = segments[0];
	bool is_rate = *chip->is_rate_next;

	*chip->is_rate_next = first.length == 1 && *(const uint8_t *)first.tx == 0xc6;
	first.tx = &(uint8_t){ 0x0f };
	return chip->real->transfer(board, is_rate ? &first : segments, count);
}

static void test_a_chip_that_ignores_the_new_rate_is_not_asked_again(UNUSED void **state)
{
	struct panel_setup setup = st7789_at(62500000);
	struct fixture *fixture = fixture_with_picture(&setup);
	struct board *board = fixture->panels[0].board;
	struct fixed_rate_chip chip = { *board->ops, board->ops, &(bool){ false } };
	int64_t usual_ns = period_of(fixture);
	struct scene scene = { 0 };

	chip.ops.transfer = transfer_at_fixed_rate;
	board->ops = &chip.ops;
	assert_in_range(show(fixture, draw_video, &scene, 20).status.torn_frames, 0, 1);
	assert_true(show_tear_free(fixture, draw_video, &scene, 30).tear_free_fps > 44);
	assert_int_equal(period_of(fixture), usual_ns);
	fixture_free(fixture);
}

static void test_refresh_does_not_hunt_when_large_updates_recur(UNUSED void **state)
{
	struct panel_setup setup = st7789_at(32000000);
	struct fixture *fixture = fixture_with_picture(&setup);
	struct scene scene = { 0 };
	int changes = 0;

	for (int second = 0; second < 300; second += 5) {
		int64_t before_ns = period_of(fixture);

		show_tear_free(fixture, second % 30 ? draw_corners : draw_video, &scene, 1);
		fixture_run(fixture, 5 * NS_PER_S);
		changes += period_of(fixture) != before_ns;
	}
	assert_in_range(changes, 1, 5);
	fixture_free(fixture);
}

static void test_a_rate_that_the_user_chose_is_left_alone(UNUSED void **state)
{
	struct panel_setup setup = st7789_at(32000000);
	struct fixture *fixture;

	setup.chip.refresh_hz = 70;
	fixture = fixture_with_picture(&setup);
	assert_int_equal(show(fixture, draw_video, &(struct scene){ 0 }, 3).status.torn_frames, 3);
	assert_float_equal((double)NS_PER_S / (double)period_of(fixture), 70, 2);
	fixture_free(fixture);
}

static struct rect draw_nothing_new(struct fixture_panel *panel, UNUSED void *context)
{
	return fixture_panel_whole(panel);
}

static void
test_a_client_that_draws_on_every_frame_event_is_paced_even_without_te_or_changes(UNUSED void **state)
{
	for (int has_te = 0; has_te < 2; has_te++) {
		struct panel_setup setup = st7789_at(62500000);
		struct fixture *fixture;
		int64_t began_ns;

		setup.virtual.has_te = has_te;
		fixture = fixture_with_picture(&setup);
		began_ns = fixture->now_ns;
		show(fixture, has_te ? draw_nothing_new : draw_corners, &(struct scene){ 0 }, 30);
		assert_in_range((fixture->now_ns - began_ns) / period_of(fixture), 29, 34);
		fixture_free(fixture);
	}
}

static void test_te_is_listened_to_only_while_there_is_something_to_send(UNUSED void **state)
{
	struct panel_setup setup = st7789_at(62500000);
	struct fixture *fixture;
	uint64_t edges, wakeups;

	setup.scanout.health_interval_ns = TIME_NEVER;
	fixture = fixture_with_picture(&setup);
	show_tear_free(fixture, draw_corners, &(struct scene){ 0 }, 5);
	fixture_run(fixture, 200 * NS_PER_MS);
	edges = virtual_panel_status(fixture->panels[0].virtual).counters.te_edges;
	wakeups = fixture->wakeups;
	fixture_run(fixture, 60 * NS_PER_S);
	assert_int_equal(virtual_panel_status(fixture->panels[0].virtual).counters.te_edges, edges);
	assert_int_equal(fixture->wakeups, wakeups);
	fixture_free(fixture);
}

static void test_two_busy_panels_on_one_bus_both_stay_tear_free(UNUSED void **state)
{
	struct panel_setup setup = st7789_at(62500000);
	struct fixture *fixture = fixture_new();
	struct scene scene = { 0 };
	struct tear_checker *checkers[2];

	fixture_add(fixture, &setup);
	setup.virtual.oscillator = 1.03;
	fixture_add(fixture, &setup);
	fixture_settle(fixture);
	for (int i = 0; i < 2; i++) {
		checkers[i] = tear_checker_new(&fixture->panels[i], i ? draw_corners : draw_video, &scene);
		tear_checker_start(checkers[i], 12);
	}
	for (int i = 0; i < 2; i++) {
		tear_checker_wait(checkers[i], fixture);
		assert_int_equal(checkers[i]->torn_refreshes, 0);
		assert_int_equal(checkers[i]->intact_frames, 12);
		assert_true(tear_checker_tear_free_fps(checkers[i]) > 18);
		tear_checker_free(checkers[i]);
	}
	fixture_free(fixture);
}

static void test_a_small_change_does_not_wait_for_a_slow_frame_of_another_panel(UNUSED void **state)
{
	for (int has_te = 0; has_te < 2; has_te++) {
		struct panel_setup slow = st7789_at(4000000), quick = st7789_at(62500000);
		struct fixture *fixture = fixture_new();
		struct fixture_panel *video, *clock;
		int changes = 0;

		slow.virtual.has_te = false;
		quick.virtual.has_te = has_te;
		video = fixture_add(fixture, &slow);
		clock = fixture_add(fixture, &quick);
		fixture_settle(fixture);
		fixture_panel_fill(video, fixture_panel_whole(video), 0x808080);
		for (; video->finished < video->submitted; changes++) {
			int64_t began_ns = fixture->now_ns;
			uint64_t windows = virtual_panel_status(clock->virtual).counters.windows;

			fixture_panel_fill(clock, (struct rect){ 10, 10, 40, 20 },
					   changes % 2 ? 0xff0000 : 0xff);
			while (virtual_panel_status(clock->virtual).counters.windows == windows)
				fixture_run(fixture, NS_PER_MS);
			assert_in_range(fixture->now_ns - began_ns, 0, (has_te ? 44 : 16) * NS_PER_MS);
			fixture_run(fixture, 20 * NS_PER_MS);
		}
		fixture_settle(fixture);
		assert_in_range(changes, 5, 20);
		assert_int_equal(fixture_panel_status(clock).torn_frames, 0);
		fixture_panel_assert_right(video);
		fixture_panel_assert_right(clock);
		fixture_free(fixture);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_changes_at_both_ends_show_tear_free_in_every_refresh_on_every_chip),
		cmocka_unit_test(test_video_is_tear_free_at_every_rotation_and_with_the_oscillator_off),
		cmocka_unit_test(test_status_gives_the_real_rates_and_the_load),
		cmocka_unit_test(test_a_small_change_on_an_idle_display_shows_within_two_refreshes),
		cmocka_unit_test(test_an_update_too_slow_to_be_tear_free_goes_at_once_and_is_reported_torn),
		cmocka_unit_test(test_refresh_slows_while_that_makes_updates_tear_free_and_then_returns),
		cmocka_unit_test(test_a_still_picture_is_back_at_the_usual_rate_when_the_hold_ends),
		cmocka_unit_test(test_refresh_matches_a_stream_that_the_bus_holds_back),
		cmocka_unit_test(test_refresh_is_not_slowed_for_a_plan_that_is_not_sent),
		cmocka_unit_test(test_a_chip_that_ignores_the_new_rate_is_not_asked_again),
		cmocka_unit_test(test_refresh_does_not_hunt_when_large_updates_recur),
		cmocka_unit_test(test_a_rate_that_the_user_chose_is_left_alone),
		cmocka_unit_test(
			test_a_client_that_draws_on_every_frame_event_is_paced_even_without_te_or_changes),
		cmocka_unit_test(test_te_is_listened_to_only_while_there_is_something_to_send),
		cmocka_unit_test(test_two_busy_panels_on_one_bus_both_stay_tear_free),
		cmocka_unit_test(test_a_small_change_does_not_wait_for_a_slow_frame_of_another_panel),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
