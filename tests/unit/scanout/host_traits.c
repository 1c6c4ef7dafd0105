// SPDX-License-Identifier: MIT
/* Updates stay tear-free on the clocks and interrupts of real hosts. */
#include "tests/support/scenes.h"

static struct panel_setup fast_st7789(void)
{
	struct panel_setup setup = panel_setup("st7789t3");

	setup.chip.link.pixel_hz = 62500000;
	return setup;
}

/* Each pause is long enough for the listening to end. */
static void show_now_and_then(struct fixture *fixture, int frames)
{
	struct scene scene = { 0 };

	for (int frame = 0; frame < frames; frame++) {
		fixture_run(fixture, random_between(&scene.random, 150, 250) * NS_PER_MS);
		show_tear_free(fixture, draw_corners, &scene, 1);
	}
}

/* Listens for three refreshes, behind the scanout's back. Returns the number of edges. */
static int listen_briefly(struct fixture *fixture, struct te_edge *edges, size_t capacity)
{
	struct board *board = fixture->panels[0].board;
	int count;

	while (board->ops->read_te(board, edges, capacity) > 0)
		continue;
	assert_int_equal(board->ops->listen_te(board, true), 0);
	fixture->now_ns += 3 * virtual_panel_status(fixture->panels[0].virtual).period_ns;
	count = board->ops->read_te(board, edges, capacity);
	assert_int_equal(board->ops->listen_te(board, false), 0);
	return count;
}

static void test_the_stale_edge_at_the_start_of_listening_is_not_believed(UNUSED void **state)
{
	struct panel_setup setup = fast_st7789();
	struct te_edge edges[16];
	struct fixture *fixture;
	int64_t began_ns;

	setup.virtual.host.latches_edges = true;
	fixture = fixture_with_picture(&setup);
	began_ns = fixture->now_ns;
	assert_int_equal(listen_briefly(fixture, edges, ARRAY_LENGTH(edges)), 1 + 2 * 3);
	assert_int_equal(edges[0].time_ns, began_ns);

	show_now_and_then(fixture, 20);
	fixture_free(fixture);
}

static void test_a_pulse_that_ends_before_its_level_is_read_still_gives_a_lock(UNUSED void **state)
{
	/* The GC9403's pulse lasts 114 us. With the shorter delay, some rises keep their label. */
	for (int i = 0; i < 4; i++) {
		struct panel_setup setup = panel_setup("gc9403");
		bool loses_all_labels = i < 2;
		struct te_edge edges[16];
		struct fixture *fixture;

		setup.scanout.glass = (struct rect){ 0, 0, 32, 480 };
		setup.virtual.host.te_label_delay_ns = (loses_all_labels ? 300 : 150) * NS_PER_US;
		setup.virtual.host.latches_edges = i % 2;
		fixture = fixture_with_picture(&setup);
		if (loses_all_labels) {
			int count = listen_briefly(fixture, edges, ARRAY_LENGTH(edges));

			assert_int_equal(count, setup.virtual.host.latches_edges ? 1 + 2 * 3 : 3);
			while (count-- > 0)
				assert_false(edges[count].rising);
		}
		assert_float_equal(
			show_tear_free(fixture, draw_corners, &(struct scene){ .random = { 1 } }, 20)
				.tear_free_fps,
			72.4, 0.5);
		show_now_and_then(fixture, 10);
		fixture_free(fixture);
	}
}

static void test_updates_are_planned_for_the_slowest_clock_seen_lately(UNUSED void **state)
{
	for (int has_te = 0; has_te < 2; has_te++) {
		struct panel_setup setup = fast_st7789();
		struct scene scene = { 0 };
		struct scanout_status status;
		struct fixture *fixture;

		setup.virtual.has_te = has_te;
		setup.chip.link.read_wire = READ_WIRE_SEPARATE;
		setup.virtual.host.idle_clock_drop = 0.375;
		fixture = fixture_with_picture(&setup);
		do
			status = show(fixture, draw_video, &scene, 2).status;
		while (status.bus_slowest_hz > 50e6 || status.bus_fastest_hz < 50e6);
		assert_float_equal(status.bus_slowest_hz, 39.06e6, 0.5e6);
		assert_float_equal(status.bus_fastest_hz, 62.5e6, 0.5e6);

		for (int burst = 0; burst < 12; burst++) {
			fixture_run(fixture, random_between(&scene.random, 1, 700) * NS_PER_MS);
			show_tear_free(fixture, draw_video, &scene, 3);
		}
		fixture_free(fixture);
	}
}

static void test_a_clock_too_slow_for_any_refresh_tears_only_while_it_lasts(UNUSED void **state)
{
	struct panel_setup setup = fast_st7789();
	struct fixture *fixture;
	struct tear_checker *checker;
	int synchronized = 0, torn = 0;

	setup.virtual.host.idle_clock_drop = 0.7;
	fixture = fixture_with_picture(&setup);
	checker = tear_checker_new(&fixture->panels[0], draw_video, &(struct scene){ 0 });
	tear_checker_start(checker, 60);
	tear_checker_wait(checker, fixture);
	for (uint64_t serial = checker->first_serial + 31; serial <= checker->panel->submitted; serial++) {
		bool is_reported = checker->frames[serial].outcome.outcome == FRAME_SYNCHRONIZED;

		assert_true(!is_reported || checker->frames[serial].was_intact);
		synchronized += is_reported;
		torn += !is_reported;
	}
	assert_true(synchronized > 5 && torn > 0);
	tear_checker_free(checker);
	fixture_free(fixture);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_the_stale_edge_at_the_start_of_listening_is_not_believed),
		cmocka_unit_test(test_a_pulse_that_ends_before_its_level_is_read_still_gives_a_lock),
		cmocka_unit_test(test_updates_are_planned_for_the_slowest_clock_seen_lately),
		cmocka_unit_test(test_a_clock_too_slow_for_any_refresh_tears_only_while_it_lasts),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
