/* Whatever goes wrong with a panel, the right picture comes back, and nothing loops. */
#include <string.h>

#include "tests/support/test.h"
#include "tests/support/workbench.h"

/* What the driver can learn of a reset by. */
enum sign {
	SIGN_TE = 1,
	SIGN_READ = 2,
	SIGN_BOTH = 3,
};

/* A small glass keeps repaints cheap; the scan still covers the whole memory. */
static struct panel_setup small_setup(const char *controller, enum sign signs)
{
	struct panel_setup setup = panel_setup(controller);

	setup.scanout.glass = (struct rect){ 6, 40, 50, 100 };
	setup.virtual.has_te = signs & SIGN_TE;
	setup.chip.link.read_wire = signs & SIGN_READ ? READ_WIRE_SHARED : READ_WIRE_NONE;
	return setup;
}

static uint64_t resets_of(struct bench_panel *panel)
{
	return virtual_panel_status(panel->virtual).counters.resets;
}

static void test_reset_chip_is_restored_within_three_seconds_on_a_still_picture(void **state UNUSED)
{
	for (size_t i = 0; controller_at(i); i++) {
		for (enum sign signs = SIGN_TE; signs <= SIGN_BOTH; signs++) {
			struct panel_setup setup = small_setup(controller_at(i)->name, signs);

			setup.scanout.glass = (struct rect){ 0 };
			struct bench_panel *panel = workbench_show(&setup);

			/* Five moments across the interval between checks, the worst of them just after one.
			 */
			for (int strike = 0; strike < 5; strike++) {
				const int64_t interval_ns = SCANOUT_DEFAULT_HEALTH_INTERVAL_NS;

				workbench_run(panel->bench, 2 * interval_ns -
								    panel->bench->now_ns % interval_ns +
								    (strike * strike * 110 + 5) * NS_PER_MS);
				virtual_panel_inject(panel->virtual, VIRTUAL_FAULT_POWER_LOSS);
				assert_false(bench_panel_is_right(panel));
				workbench_run(panel->bench, 3 * NS_PER_S);
				bench_panel_assert_right(panel);
				assert_int_equal(bench_panel_status(panel).recoveries, strike + 1);
			}
			workbench_free(panel->bench);
		}
	}
}

static void strike_during_start_up(const struct panel_setup *setup, enum virtual_fault fault)
{
	bool was_starting = true;

	for (int64_t delay_ns = 0; was_starting; delay_ns += 10 * NS_PER_MS) {
		struct bench_panel *panel = workbench_add(workbench_new(), setup);

		bench_panel_fill(panel, bench_panel_whole(panel), 0x336699);
		workbench_ambush(panel->bench, panel, fault, delay_ns);
		workbench_run(panel->bench, delay_ns);
		was_starting = !bench_panel_status(panel).settled;
		workbench_run(panel->bench, 5 * NS_PER_S);
		bench_panel_assert_right(panel);
		workbench_free(panel->bench);
	}
}

static void test_fault_at_any_moment_of_start_up_ends_in_the_right_picture(void **state UNUSED)
{
	for (size_t i = 0; controller_at(i); i++) {
		for (enum sign signs = SIGN_TE; signs <= SIGN_READ; signs++) {
			struct panel_setup setup = small_setup(controller_at(i)->name, signs);

			strike_during_start_up(&setup, VIRTUAL_FAULT_RESET);
			strike_during_start_up(&setup, VIRTUAL_FAULT_EIO);
		}
	}
}

/* The watchdog and a light sensor need the rest of four wake-ups a second. */
static void assert_quiet_minute(struct bench_panel *panel)
{
	uint64_t pixels = virtual_panel_status(panel->virtual).counters.pixels;

	panel->bench->wakeups = 0;
	workbench_run(panel->bench, 60 * NS_PER_S);
	assert_in_range(panel->bench->wakeups, 1, 2 * 60);
	assert_int_equal(virtual_panel_status(panel->virtual).counters.pixels, pixels);
	bench_panel_assert_right(panel);
}

static void test_health_checks_stay_within_the_idle_budget(void **state UNUSED)
{
	for (enum sign signs = SIGN_TE; signs <= SIGN_BOTH; signs++) {
		struct panel_setup setup = small_setup("st7789t3", signs);
		struct bench_panel *panel = workbench_show(&setup);

		assert_quiet_minute(panel);
		workbench_free(panel->bench);
	}
}

static void test_wire_that_never_worked_causes_no_reset(void **state UNUSED)
{
	const enum virtual_fault faults[] = { VIRTUAL_FAULT_READ_LOW, VIRTUAL_FAULT_READ_HIGH,
					      VIRTUAL_FAULT_TE_LOST, VIRTUAL_FAULT_TE_STUCK };

	for (size_t i = 0; controller_at(i / ARRAY_LENGTH(faults)); i++) {
		size_t which = i % ARRAY_LENGTH(faults);
		struct panel_setup setup = small_setup(controller_at(i / ARRAY_LENGTH(faults))->name,
						       which < 2 ? SIGN_READ : SIGN_TE);
		struct workbench *bench = workbench_new();
		struct bench_panel *panel = workbench_add(bench, &setup);

		virtual_panel_inject(panel->virtual, faults[which]);
		bench_panel_fill(panel, bench_panel_whole(panel), 0x336699);
		workbench_run(bench, 10 * NS_PER_S);
		assert_quiet_minute(panel);
		assert_int_equal(resets_of(panel), 1);
		workbench_free(bench);
	}
}

static void test_frames_go_on_when_te_dies_and_are_synchronized_when_it_returns(void **state UNUSED)
{
	struct panel_setup setup = small_setup("st7789t3", SIGN_TE);
	struct bench_panel *panel = workbench_show(&setup);
	struct random random = { 9 };

	workbench_run(panel->bench, NS_PER_S);
	virtual_panel_inject(panel->virtual, VIRTUAL_FAULT_TE_LOST);
	for (int frame = 0; frame < 200; frame++) {
		bench_panel_paint_noise(panel, bench_panel_whole(panel), &random);
		workbench_settle(panel->bench);
	}
	workbench_run(panel->bench, 600 * NS_PER_S);
	bench_panel_assert_right(panel);
	assert_false(bench_panel_status(panel).uses_te);
	assert_in_range(resets_of(panel), 1, 2);

	virtual_panel_inject(panel->virtual, VIRTUAL_FAULT_NONE);
	workbench_run(panel->bench, 3 * NS_PER_S);
	panel->outcomes[SCANOUT_SYNCHRONIZED] = 0;
	bench_panel_paint_noise(panel, bench_panel_whole(panel), &random);
	workbench_settle(panel->bench);
	assert_int_equal(panel->outcomes[SCANOUT_SYNCHRONIZED], 1);
	workbench_free(panel->bench);
}

static void test_periodic_refresh_restores_a_chip_without_either_wire_and_never_blinks(void **state UNUSED)
{
	for (size_t i = 0; controller_at(i); i++) {
		struct panel_setup setup = small_setup(controller_at(i)->name, 0);

		setup.scanout.repaint_interval_ns = 2 * NS_PER_S;
		struct bench_panel *panel = workbench_show(&setup);
		for (int look = 0; look < 300; look++) {
			workbench_run(panel->bench, 10 * NS_PER_MS);
			bench_panel_assert_right(panel);
		}
		assert_int_equal(virtual_panel_status(panel->virtual).counters.pixels, 2 * 50 * 100);

		virtual_panel_inject(panel->virtual, VIRTUAL_FAULT_POWER_LOSS);
		workbench_run(panel->bench, 3 * NS_PER_S);
		bench_panel_assert_right(panel);
		workbench_free(panel->bench);
	}
}

static void draw_on_all(struct workbench *bench, struct random *random)
{
	for (int i = 0; i < bench->count; i++)
		bench_panel_paint_noise(&bench->panels[i], bench_panel_whole(&bench->panels[i]), random);
	workbench_settle(bench);
}

static void test_absent_device_is_waited_for_while_another_display_carries_on(void **state UNUSED)
{
	struct panel_setup setup = small_setup("st7789t3", SIGN_TE);
	struct workbench *bench = workbench_new();
	struct bench_panel *other = workbench_add(bench, &setup);
	struct random random = { 4 };

	/* It is missing at the start, and later vanishes. */
	setup.is_absent = true;
	struct bench_panel *absent = workbench_add(bench, &setup);
	for (int round = 0; round < 2; round++) {
		virtual_panel_inject(absent->virtual, VIRTUAL_FAULT_VANISH);
		for (int frame = 0; frame < 20; frame++) {
			draw_on_all(bench, &random);
			bench_panel_assert_right(other);
			workbench_run(bench, NS_PER_S);
		}
		assert_false(bench_panel_status(absent).online);

		virtual_panel_inject(absent->virtual, VIRTUAL_FAULT_NONE);
		workbench_run(bench, 3 * NS_PER_S);
		assert_true(bench_panel_status(absent).online);
		bench_panel_assert_right(absent);
	}
	assert_int_equal(resets_of(other), 1);
	workbench_free(bench);
}

static int fail_backlight(UNUSED struct board *board, UNUSED double light)
{
	return mock_type(int);
}

static void test_backlight_that_fails_or_vanishes_is_tried_again(void **state UNUSED)
{
	for (int is_gone = 0; is_gone < 2; is_gone++) {
		struct panel_setup setup = small_setup("st7789t3", SIGN_TE);
		struct bench_panel *panel = workbench_show(&setup);
		const struct board_ops *real = panel->board->ops;
		struct board_ops failing = *real;
		uint64_t resets = resets_of(panel);

		failing.set_backlight = fail_backlight;
		panel->board->ops = &failing;
		will_return(fail_backlight, is_gone ? -ENODEV : -EIO);
		scanout_set_state(panel->scanout,
				  &(struct scanout_state){ .power = CHIP_POWER_AWAKE, .light = 0.5 });
		workbench_run(panel->bench, NS_PER_MS);
		panel->board->ops = real;

		workbench_run(panel->bench, 1100 * NS_PER_MS);
		assert_float_equal(virtual_panel_status(panel->virtual).light, 0.5, 0.001);
		assert_int_equal(resets_of(panel) > resets, is_gone);
		bench_panel_assert_right(panel);
		workbench_free(panel->bench);
	}
}

static void test_panels_that_share_dc_and_reset_are_restored_together(void **state UNUSED)
{
	const char *const controllers[] = { "st7789t3", "st7732", "nv3007" };
	struct workbench *bench = workbench_new();
	struct random random = { 20 };

	for (size_t i = 0; i < ARRAY_LENGTH(controllers); i++) {
		struct panel_setup setup = small_setup(controllers[i], SIGN_TE);
		struct bench_panel *panel = workbench_add(bench, &setup);

		for (enum board_line line = BOARD_LINE_DC; i > 0 && line <= BOARD_LINE_RESET; line++)
			virtual_panel_share_line(panel->virtual, bench->panels[0].virtual, line);
	}
	for (int victim = 0; victim < bench->count; victim++) {
		draw_on_all(bench, &random);
		workbench_run(bench, NS_PER_S);
		uint64_t resets = resets_of(&bench->panels[0]);

		virtual_panel_inject(bench->panels[victim].virtual, VIRTUAL_FAULT_RESET);
		workbench_run(bench, 3 * NS_PER_S);
		for (int i = 0; i < bench->count; i++) {
			bench_panel_assert_right(&bench->panels[i]);
			assert_int_equal(resets_of(&bench->panels[i]), resets + 1);
		}
	}
	workbench_free(bench);
}

static struct panel_setup random_setup(size_t index, struct random *random)
{
	size_t count = 1;

	while (controller_at(count))
		count++;
	const struct controller *controller = controller_at(index % count);
	struct panel_setup setup = small_setup(controller->name, random_between(random, SIGN_TE, SIGN_BOTH));

	do
		setup.chip.link.wiring = random_between(random, 0, WIRING_COUNT - 1);
	while (!controller->max_write_hz[setup.chip.link.wiring]);
	if (setup.chip.link.read_wire && random_one_in(random, 2))
		setup.chip.link.read_wire = READ_WIRE_SEPARATE;
	if (controller->pwm && random_one_in(random, 2))
		setup.virtual.backlight = BACKLIGHT_CONTROLLER;
	setup.chip.format = random_between(random, 0, controller->has_rgb444 ? 2 : 1);
	setup.chip.invert = setup.virtual.inverted = random_one_in(random, 2);
	setup.scanout.orientation.rotation = 90 * (int)random_between(random, 0, 3);
	setup.virtual.has_reset = controller->needs_init || random_one_in(random, 2);
	setup.virtual.host.nine_bit_words = random_one_in(random, 2);
	setup.virtual.host.drops_newest_edges = random_one_in(random, 2);
	setup.virtual.host.te_jitter_ns = random_between(random, 0, 50 * NS_PER_US);
	setup.virtual.oscillator = (double)random_between(random, 90, 110) / 100;
	setup.virtual.seed = index;
	return setup;
}

/* Draws, scrolls and pauses for this long. */
static void live(struct bench_panel *panel, int64_t duration_ns, struct random *random)
{
	struct size size = panel->size;
	int64_t end_ns = panel->bench->now_ns + duration_ns;

	while (panel->bench->now_ns < end_ns) {
		int top = (int)random_between(random, 0, size.height - 1);

		if (random_one_in(random, 3)) {
			memmove(bench_panel_pixel(panel, 0, 0), bench_panel_pixel(panel, 0, 4),
				sizeof(uint32_t) * size.width * (size.height - 4));
			bench_panel_submit(panel, bench_panel_whole(panel));
			top = size.height - 4;
		}
		bench_panel_paint_noise(panel, rect_from_edges(0, top, size.width, size.height), random);
		workbench_run(panel->bench,
			      random_between(random, 1, random_one_in(random, 8) ? 1000 : 30) * NS_PER_MS);
	}
}

/* A fault comes on an idle panel, in the middle of a frame, or while the one before is being mended. */
static void strike(struct bench_panel *panel, struct random *random)
{
	enum virtual_fault fault = random_between(random, 0, VIRTUAL_FAULT_NONE - 1);
	int64_t delay_ns = random_between(random, 0, 600 * NS_PER_MS);

	workbench_ambush(panel->bench, panel, fault, delay_ns);
	if (random_one_in(random, 3))
		workbench_run(panel->bench, delay_ns + 1);
	else
		live(panel, delay_ns + 1, random);
}

static void test_thousand_random_faults_all_end_in_the_right_picture(void **state UNUSED)
{
	enum {
		PANELS = 50,
		FAULTS_EACH = 20,
	};

	for (size_t index = 0; index < PANELS; index++) {
		struct random random = { index };
		struct panel_setup setup = random_setup(index, &random);
		struct bench_panel *panel = workbench_show(&setup);

		workbench_run(panel->bench, 3 * NS_PER_S);
		for (int fault = 1; fault <= FAULTS_EACH; fault++) {
			strike(panel, &random);
			if (fault < FAULTS_EACH && random_one_in(&random, 2))
				continue;
			live(panel, random_between(&random, 0, 500 * NS_PER_MS), &random);
			virtual_panel_inject(panel->virtual, VIRTUAL_FAULT_NONE);
			workbench_run(panel->bench, 10 * NS_PER_S);
			bench_panel_assert_right(panel);
			assert_int_equal(panel->finished, panel->submitted);
		}
		workbench_free(panel->bench);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_reset_chip_is_restored_within_three_seconds_on_a_still_picture),
		cmocka_unit_test(test_fault_at_any_moment_of_start_up_ends_in_the_right_picture),
		cmocka_unit_test(test_health_checks_stay_within_the_idle_budget),
		cmocka_unit_test(test_wire_that_never_worked_causes_no_reset),
		cmocka_unit_test(test_frames_go_on_when_te_dies_and_are_synchronized_when_it_returns),
		cmocka_unit_test(test_periodic_refresh_restores_a_chip_without_either_wire_and_never_blinks),
		cmocka_unit_test(test_absent_device_is_waited_for_while_another_display_carries_on),
		cmocka_unit_test(test_backlight_that_fails_or_vanishes_is_tried_again),
		cmocka_unit_test(test_panels_that_share_dc_and_reset_are_restored_together),
		cmocka_unit_test(test_thousand_random_faults_all_end_in_the_right_picture),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
