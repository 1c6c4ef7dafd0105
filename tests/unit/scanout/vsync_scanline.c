// SPDX-License-Identifier: MIT
/* Updates that are timed by the chip's scanline, from the scanout down to the glass. */
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "scanout/scanline.h"
#include "scanout/vsync.h"
#include "tests/support/scenes.h"

static const enum virtual_fault count_faults[] = { VIRTUAL_FAULT_READ_LOW, VIRTUAL_FAULT_READ_HIGH,
						   VIRTUAL_FAULT_SCANLINE_STUCK,
						   VIRTUAL_FAULT_SCANLINE_JUMPS };

/* A narrow glass is cheap to check, and is as hard to time as a wide one. */
static struct panel_setup without_te(const char *controller)
{
	struct panel_setup setup = panel_setup(controller);

	setup.virtual.has_te = false;
	setup.chip.link.read_wire = READ_WIRE_SEPARATE;
	setup.scanout.glass = (struct rect){ 0, 0, 32, chip_settings_memory(&setup.chip).height };
	return setup;
}

static struct panel_setup full_st7789_at(uint32_t hz)
{
	struct panel_setup setup = without_te("st7789t3");

	setup.scanout.glass = (struct rect){ 0 };
	setup.chip.link.pixel_hz = hz;
	return setup;
}

static struct virtual_status glass_status(const struct fixture *fixture)
{
	return virtual_panel_status(fixture->panels[0].virtual);
}

static double refresh_hz_of(const struct fixture *fixture)
{
	return (double)NS_PER_S / (double)glass_status(fixture).period_ns;
}

static const char *source_of(struct fixture *fixture)
{
	const char *source = fixture_panel_status(&fixture->panels[0]).vsync_source;

	return source ? source : "none";
}

static void assert_every_refresh_is_new_and_tear_free(struct fixture *fixture, struct scene *scene)
{
	struct scene_result result = show_tear_free(fixture, draw_corners, scene, 10);

	assert_float_equal(result.tear_free_fps, refresh_hz_of(fixture), 0.1);
	assert_float_equal(result.status.refresh_hz, refresh_hz_of(fixture), 0.2);
	assert_string_equal(source_of(fixture), "scanline");
}

static void test_every_chip_with_a_count_is_tear_free_on_either_wire_and_any_dummy_clock(UNUSED void **state)
{
	for (size_t i = 0; controller_at(i); i++) {
		for (int variant = 0; variant < 6 && controller_at(i)->scanline != SCANLINE_NONE; variant++) {
			struct panel_setup setup = without_te(controller_at(i)->name);
			struct fixture *fixture;

			setup.scanout.scanline_sync = SCANLINE_SYNC_YES;
			setup.chip.link.read_wire = variant % 2 ? READ_WIRE_SHARED : READ_WIRE_SEPARATE;
			setup.virtual.oscillator = variant % 2 ? 0.92 : 1.08;
			setup.virtual.extra_scanline_clocks = variant / 2 - 1;
			fixture = fixture_with_picture(&setup);
			assert_every_refresh_is_new_and_tear_free(fixture, &(struct scene){ 0 });
			fixture_free(fixture);
		}
	}
}

static void test_the_count_is_used_unasked_only_where_it_is_proven_and_never_if_refused(UNUSED void **state)
{
	for (size_t i = 0; controller_at(i); i++) {
		for (int is_refused = 0; is_refused < 2; is_refused++) {
			struct panel_setup setup = without_te(controller_at(i)->name);
			bool is_used = !is_refused && controller_at(i)->scanline == SCANLINE_PROVEN;
			struct fixture *fixture;
			uint64_t reads;

			setup.scanout.scanline_sync = is_refused ? SCANLINE_SYNC_NO : SCANLINE_SYNC_AUTO;
			setup.scanout.health_interval_ns = TIME_NEVER;
			fixture = fixture_with_picture(&setup);
			reads = glass_status(fixture).counters.reads;
			show(fixture, draw_corners, &(struct scene){ 0 }, 2);
			assert_string_equal(source_of(fixture), is_used ? "scanline" : "none");
			assert_int_equal(glass_status(fixture).counters.reads > reads, is_used);
			fixture_free(fixture);
		}
	}
}

static void test_rows_are_found_behind_uneven_porches(UNUSED void **state)
{
	static const char *const porches[] = { "command 0xB2 0x02 0x70 0x00 0x33 0x33",
					       "command 0xB2 0x70 0x02 0x00 0x33 0x33" };

	for (size_t i = 0; i < ARRAY_LENGTH(porches); i++) {
		struct panel_setup setup = without_te("st7789t3");
		struct fixture *fixture;
		struct error error;

		assert_int_equal(init_sequence_add_statement(&setup.chip.init, porches[i],
							     chip_settings_rules(&setup.chip), &error),
				 0);
		fixture = fixture_with_picture(&setup);
		assert_every_refresh_is_new_and_tear_free(fixture, &(struct scene){ 0 });
		fixture_free(fixture);
	}
}

static void note_start(void *start_ns, const struct virtual_refresh *refresh)
{
	*(int64_t *)start_ns = refresh->start_ns;
}

/* A second driver, which believes that the porches are the usual ones, reads the chip. */
static void test_the_margin_covers_the_first_row_behind_porches_that_are_not_known(UNUSED void **state)
{
	static const char *const porches[] = { "command 0xB2 0x02 0x40 0x00 0x33 0x33",
					       "command 0xB2 0x40 0x02 0x00 0x33 0x33" };

	for (size_t i = 0; i < ARRAY_LENGTH(porches); i++) {
		struct panel_setup usual = without_te("st7789t3"), setup = usual;

		assert_int_equal(init_sequence_add_statement(&setup.chip.init, porches[i],
							     chip_settings_rules(&setup.chip), NULL),
				 0);

		struct fixture *fixture = fixture_with_picture(&setup);
		struct fixture_panel *panel = &fixture->panels[0];
		struct chip *chip = chip_new("unaware", &usual.chip, panel->board);
		enum vsync_verdict verdict;
		int64_t start_ns = 0;
		struct vsync vsync;
		struct scan scan;

		virtual_panel_on_refresh(panel->virtual, note_start, &start_ns);
		assert_true(vsync_init(&vsync, "unaware", chip, panel->board, SCANLINE_SYNC_YES));
		vsync_request(&vsync, VSYNC_FOR_UPDATE, fixture->now_ns);
		assert_int_equal(vsync_poll(&vsync, 0, fixture->now_ns, &verdict), 0);
		assert_int_equal(vsync_get_scan(&vsync, fixture->now_ns, &scan), VSYNC_CONFIRMED);
		assert_true(start_ns > 0);

		int64_t miss_ns =
			llabs(scan_next_refresh(&scan, start_ns - llround(scan.period_ns / 2)) - start_ns);

		assert_in_range(miss_ns, NS_PER_MS, llround(scan.bias_ns));
		assert_true(scan.error_ns >= scan.bias_ns);
		vsync_finish(&vsync);
		chip_free(chip);
		fixture_free(fixture);
	}
}

/* The clock of a thread that is held up once, just before it reads the time. */
struct holding_clock {
	struct clock clock;
	struct fixture *fixture;
	int calls_left;
};

static int64_t now_or_later(struct clock *clock)
{
	struct holding_clock *holding = CONTAINER_OF(clock, struct holding_clock, clock);

	if (--holding->calls_left == 0)
		holding->fixture->now_ns += 3 * NS_PER_MS;
	return holding->fixture->now_ns;
}

static void test_a_read_that_was_held_up_is_repeated(UNUSED void **state)
{
	struct panel_setup setup = without_te("st7789t3");
	struct fixture *fixture = fixture_with_picture(&setup);
	struct holding_clock holding = { .clock.now = now_or_later, .fixture = fixture };
	struct scanline_reader reader = { .chip = fixture->panels[0].chip, .clock = &holding.clock };
	struct scanline_sample usual, sample;

	assert_int_equal(scanline_read(&reader, &usual), 0);
	for (int i = 0; i < 6; i++) {
		holding.calls_left = 2; /* at the end of the first read */
		assert_int_equal(scanline_read(&reader, &sample), 0);
		assert_true(sample.count > 0);
		assert_in_range(fixture->now_ns - sample.time_ns, 0, 200 * NS_PER_US);
	}
	fixture_free(fixture);
}

struct cost {
	int64_t busy_ns;
	uint64_t wakeups, scrolled_frames;
};

static struct cost cost_of_scrolling(bool has_te, int shift, int frames)
{
	struct panel_setup setup = full_st7789_at(62500000);
	struct scene scene = { .band = { 0, 320 }, .shift = shift };
	struct fixture *fixture;
	struct cost cost;

	setup.scanout.glass = (struct rect){ 0, 0, 120, 320 };
	setup.virtual.has_te = has_te;
	fixture = fixture_with_picture(&setup);
	fixture->wakeups = 0;
	cost.busy_ns = -glass_status(fixture).counters.busy_ns;
	cost.scrolled_frames = show_tear_free(fixture, draw_scrolling, &scene, frames).status.scrolled_frames;
	cost.busy_ns += glass_status(fixture).counters.busy_ns;
	cost.wakeups = fixture->wakeups;
	fixture_free(fixture);
	return cost;
}

static void test_a_stream_scrolls_as_with_te_for_little_more_bus_time_and_no_more_wakeups(UNUSED void **state)
{
	const int frames = 30;

	for (int shift = -16; shift <= 16; shift += 32) {
		struct cost te = cost_of_scrolling(true, shift, frames);
		struct cost scanline = cost_of_scrolling(false, shift, frames);

		assert_int_equal(scanline.scrolled_frames, frames);
		assert_in_range(scanline.busy_ns - te.busy_ns, 0, 150 * NS_PER_US * frames);
		assert_in_range(scanline.wakeups, 0, te.wakeups);
	}
}

static void test_the_scan_is_followed_when_the_governor_changes_its_rate(UNUSED void **state)
{
	for (int is_fast = 0; is_fast < 2; is_fast++) {
		struct panel_setup setup = full_st7789_at(is_fast ? 62500000 : 32000000);
		struct fixture *fixture = fixture_with_picture(&setup);
		struct scene scene = { 0 };

		show_tear_free(fixture, draw_video, &scene, 14);
		assert_true(refresh_hz_of(fixture) < 50);
		assert_true(show_tear_free(fixture, draw_video, &scene, 8).tear_free_fps >
			    (is_fast ? 45 : 19));
		fixture_run(fixture, 11 * NS_PER_S);
		assert_true(refresh_hz_of(fixture) > 59);
		assert_every_refresh_is_new_and_tear_free(fixture, &scene);
		fixture_free(fixture);
	}
}

static void test_sparse_updates_are_tear_free_and_prompt(UNUSED void **state)
{
	static const int64_t pauses_ns[] = { 250 * NS_PER_MS, 60 * NS_PER_S, 3600 * NS_PER_S };

	for (size_t i = 0; i < ARRAY_LENGTH(pauses_ns); i++) {
		struct panel_setup setup = without_te("st7789t3");
		struct scene scene = { 0 };
		struct fixture *fixture;

		setup.scanout.health_interval_ns = TIME_NEVER;
		setup.virtual.oscillator = 1.04;
		fixture = fixture_with_picture(&setup);
		for (int frame = 0; frame < 20; frame++) {
			uint64_t reads = glass_status(fixture).counters.reads;
			int64_t began_ns;

			fixture->wakeups = 0;
			fixture_run(fixture, pauses_ns[i] + random_between(&scene.random, 0, 20 * NS_PER_MS));
			assert_int_equal(glass_status(fixture).counters.reads, reads);
			assert_int_equal(fixture->wakeups, 0);

			/* The checker watches for two more refreshes. */
			began_ns = fixture->now_ns;
			show_tear_free(fixture, draw_corners, &scene, 1);
			assert_in_range(fixture->now_ns - began_ns, 0,
					(2.2 + 2) * glass_status(fixture).period_ns);
			assert_in_range(glass_status(fixture).counters.reads - reads, 2, 12);
		}
		fixture_free(fixture);
	}
}

static void set_power(struct fixture *fixture, struct scanout_state wanted)
{
	scanout_set_state(fixture->panels[0].scanout, &wanted);
	fixture_settle(fixture);
}

static void test_the_scan_is_found_again_in_ambient_mode_and_after_sleep(UNUSED void **state)
{
	struct panel_setup setup = without_te("st7789t3");
	struct scene scene = { 0 };
	struct fixture *fixture;
	struct error error;

	/* Partial mode gets a rate and porches of its own. */
	assert_int_equal(init_sequence_add_statement(&setup.chip.init, "command 0xB3 0x10 0x0F 0x1C",
						     chip_settings_rules(&setup.chip), &error),
			 0);
	fixture = fixture_with_picture(&setup);
	set_power(fixture, (struct scanout_state){ .power = POWER_AMBIENT,
						   .partial = fixture_panel_whole(&fixture->panels[0]),
						   .light = 1 });
	fixture_run(fixture, NS_PER_S);
	assert_true(refresh_hz_of(fixture) < 45);
	assert_every_refresh_is_new_and_tear_free(fixture, &scene);

	set_power(fixture, (struct scanout_state){ .power = POWER_SLEEP });
	fixture_run(fixture, NS_PER_S);
	set_power(fixture, (struct scanout_state){ .power = POWER_ON, .light = 1 });
	assert_true(refresh_hz_of(fixture) > 59);
	assert_every_refresh_is_new_and_tear_free(fixture, &scene);
	fixture_free(fixture);
}

static void assert_count_is_never_believed(const struct panel_setup *setup, enum virtual_fault fault)
{
	struct fixture *fixture = fixture_new();
	struct fixture_panel *panel = fixture_add(fixture, setup);
	struct scene scene = { 0 };

	virtual_panel_inject(panel->virtual, fault);
	fixture_panel_fill(panel, fixture_panel_whole(panel), 0x336699);
	fixture_settle(fixture);
	for (int burst = 0; burst < 10; burst++) {
		assert_true(show(fixture, draw_corners, &scene, 10).fps > 35);
		fixture_run(fixture, 20 * NS_PER_S);
	}
	assert_int_equal(panel->outcomes[FRAME_SYNCHRONIZED], 0);
	assert_string_equal(source_of(fixture), "none");
	assert_int_equal(glass_status(fixture).counters.resets, 1);
	fixture_free(fixture);
}

static void test_a_count_that_stands_still_or_jumps_is_never_believed(UNUSED void **state)
{
	struct panel_setup setup = without_te("st7789t3");

	for (size_t i = 0; i < ARRAY_LENGTH(count_faults); i++)
		assert_count_is_never_believed(&setup, count_faults[i]);
}

static void test_a_count_that_keeps_failing_gets_one_warning(UNUSED void **state)
{
	struct panel_setup setup = without_te("st7789t3");
	struct fixture *fixture = fixture_with_picture(&setup);
	AUTO_CLOSE int log = memfd_create("log", MFD_CLOEXEC), saved = dup(STDERR_FILENO);
	char text[1024] = "";

	virtual_panel_inject(fixture->panels[0].virtual, VIRTUAL_FAULT_SCANLINE_JUMPS);
	dup2(log, STDERR_FILENO);
	for (uint32_t frame = 0; frame < 100; frame++) {
		fixture_panel_fill(&fixture->panels[0], (struct rect){ 0, 0, 4, 4 }, frame << 3);
		fixture_run(fixture, 10 * NS_PER_S);
	}
	dup2(saved, STDERR_FILENO);
	assert_true(pread(log, text, sizeof(text) - 1, 0) > 0);
	assert_non_null(strstr(text, "so frames go on unsynchronized"));
	assert_string_equal(strchr(text, '\n'), "\n");
	fixture_free(fixture);
}

static void test_a_count_at_half_or_twice_the_rate_is_never_believed(UNUSED void **state)
{
	for (int halves = 1; halves <= 4; halves += 3) {
		struct panel_setup setup = without_te("st7789t3");

		setup.virtual.oscillator = halves / 2.0;
		assert_count_is_never_believed(&setup, VIRTUAL_FAULT_NONE);
	}
}

static void test_a_count_that_fails_in_a_stream_is_given_up_and_used_again_once_it_works(UNUSED void **state)
{
	for (size_t i = 0; i < ARRAY_LENGTH(count_faults); i++) {
		struct panel_setup setup = without_te("st7789t3");
		struct fixture *fixture = fixture_with_picture(&setup);
		struct fixture_panel *panel = &fixture->panels[0];
		uint64_t synchronized = panel->outcomes[FRAME_SYNCHRONIZED];
		struct scene scene = { 0 };

		fixture_schedule_fault(fixture, panel, count_faults[i], 100 * NS_PER_MS);
		show(fixture, draw_corners, &scene, 40);
		assert_in_range(panel->outcomes[FRAME_SYNCHRONIZED] - synchronized, 4, 10);
		assert_string_equal(source_of(fixture), "none");

		virtual_panel_inject(panel->virtual, VIRTUAL_FAULT_NONE);
		fixture_run(fixture, 3 * NS_PER_S);
		show(fixture, draw_corners, &scene, 1);
		assert_every_refresh_is_new_and_tear_free(fixture, &scene);
		assert_int_equal(glass_status(fixture).counters.resets, 1);
		fixture_free(fixture);
	}
}

/* The virtual count sticks at a third of the refresh. A stream reads it after its last window. */
static void test_a_count_that_sticks_at_the_line_where_a_stream_reads_it_is_noticed(UNUSED void **state)
{
	for (int top = 70; top < 110; top += 2) {
		struct panel_setup setup = without_te("st7789t3");
		struct fixture *fixture = fixture_with_picture(&setup);
		struct fixture_panel *panel = &fixture->panels[0];
		uint64_t synchronized = panel->outcomes[FRAME_SYNCHRONIZED];

		fixture_schedule_fault(fixture, panel, VIRTUAL_FAULT_SCANLINE_STUCK, 100 * NS_PER_MS);
		show(fixture, draw_band, &(struct scene){ .band = { top, 1 } }, 14);
		assert_in_range(panel->outcomes[FRAME_SYNCHRONIZED] - synchronized, 4, 8);
		assert_string_equal(source_of(fixture), "none");
		fixture_free(fixture);
	}
}

static void test_the_scanline_stands_in_only_while_te_is_dead(UNUSED void **state)
{
	struct panel_setup setup = without_te("st7789t3");
	struct scene scene = { 0 };
	struct fixture *fixture;
	uint64_t reads;

	setup.virtual.has_te = true;
	fixture = fixture_with_picture(&setup);
	fixture_run(fixture, 3 * NS_PER_S);
	virtual_panel_inject(fixture->panels[0].virtual, VIRTUAL_FAULT_TE_LOST);
	show_tear_free(fixture, draw_corners, &scene, 3);
	fixture_run(fixture, 10 * NS_PER_S);
	assert_every_refresh_is_new_and_tear_free(fixture, &scene);

	virtual_panel_inject(fixture->panels[0].virtual, VIRTUAL_FAULT_NONE);
	fixture_run(fixture, 4 * NS_PER_S);
	reads = glass_status(fixture).counters.reads;
	show_tear_free(fixture, draw_corners, &scene, 10);
	assert_string_equal(source_of(fixture), "te");
	assert_in_range(glass_status(fixture).counters.reads - reads, 0, 1); /* a health check */
	fixture_free(fixture);
}

static void test_two_busy_panels_on_one_bus_both_stay_tear_free(UNUSED void **state)
{
	struct panel_setup setup = full_st7789_at(62500000);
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
		assert_int_equal(fixture->panels[i].outcomes[FRAME_SYNCHRONIZED], 12);
		assert_true(tear_checker_tear_free_fps(checkers[i]) > 18);
		tear_checker_free(checkers[i]);
	}
	fixture_free(fixture);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(
			test_every_chip_with_a_count_is_tear_free_on_either_wire_and_any_dummy_clock),
		cmocka_unit_test(test_the_count_is_used_unasked_only_where_it_is_proven_and_never_if_refused),
		cmocka_unit_test(test_rows_are_found_behind_uneven_porches),
		cmocka_unit_test(test_the_margin_covers_the_first_row_behind_porches_that_are_not_known),
		cmocka_unit_test(test_a_read_that_was_held_up_is_repeated),
		cmocka_unit_test(
			test_a_stream_scrolls_as_with_te_for_little_more_bus_time_and_no_more_wakeups),
		cmocka_unit_test(test_the_scan_is_followed_when_the_governor_changes_its_rate),
		cmocka_unit_test(test_sparse_updates_are_tear_free_and_prompt),
		cmocka_unit_test(test_the_scan_is_found_again_in_ambient_mode_and_after_sleep),
		cmocka_unit_test(test_a_count_that_stands_still_or_jumps_is_never_believed),
		cmocka_unit_test(test_a_count_that_keeps_failing_gets_one_warning),
		cmocka_unit_test(test_a_count_at_half_or_twice_the_rate_is_never_believed),
		cmocka_unit_test(
			test_a_count_that_fails_in_a_stream_is_given_up_and_used_again_once_it_works),
		cmocka_unit_test(test_a_count_that_sticks_at_the_line_where_a_stream_reads_it_is_noticed),
		cmocka_unit_test(test_the_scanline_stands_in_only_while_te_is_dead),
		cmocka_unit_test(test_two_busy_panels_on_one_bus_both_stay_tear_free),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
