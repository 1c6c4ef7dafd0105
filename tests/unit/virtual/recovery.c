// SPDX-License-Identifier: MIT
/* Whatever goes wrong with a panel, the right picture comes back, and nothing loops. */
#include <string.h>

#include "tests/support/fixture.h"
#include "tests/support/test.h"

/* The wires by which the driver can detect a reset. */
enum detection {
	DETECT_BY_TE = 1,
	DETECT_BY_READ = 2,
	DETECT_BY_BOTH = 3,
};

/* A small glass keeps repaints cheap; the scan still covers the whole memory. */
static struct panel_setup with_small_glass(struct panel_setup setup, enum detection detection)
{
	setup.scanout.glass = (struct rect){ 6, 40, 50, 100 };
	setup.virtual.has_te = detection & DETECT_BY_TE;
	setup.chip.link.read_wire = detection & DETECT_BY_READ ? READ_WIRE_SHARED : READ_WIRE_NONE;
	return setup;
}

static struct panel_setup small_setup(const char *controller, enum detection detection)
{
	return with_small_glass(panel_setup(controller), detection);
}

static uint64_t resets_of(struct fixture_panel *panel)
{
	return virtual_panel_status(panel->virtual).counters.resets;
}

static void test_reset_chip_is_restored_within_three_seconds_on_a_still_picture(void **state UNUSED)
{
	for (size_t i = 0; controller_at(i); i++) {
		for (enum detection detection = DETECT_BY_TE; detection <= DETECT_BY_BOTH; detection++) {
			struct panel_setup setup = small_setup(controller_at(i)->name, detection);

			/* Painting the whole glass takes as long however the reset was detected. */
			if (detection == DETECT_BY_TE + i % 3)
				setup.scanout.glass = (struct rect){ 0 };
			struct fixture_panel *panel = fixture_show(&setup);

			/* Five moments between two checks. The worst is the one just after a check. */
			for (int moment = 0; moment < 5; moment++) {
				const int64_t interval_ns = SCANOUT_DEFAULT_HEALTH_INTERVAL_NS;

				fixture_run(panel->fixture, 2 * interval_ns -
								    panel->fixture->now_ns % interval_ns +
								    (moment * moment * 110 + 5) * NS_PER_MS);
				virtual_panel_inject(panel->virtual, VIRTUAL_FAULT_POWER_LOSS);
				assert_false(fixture_panel_is_right(panel));
				fixture_run(panel->fixture, 3 * NS_PER_S);
				fixture_panel_assert_right(panel);
				assert_int_equal(fixture_panel_status(panel).recoveries, moment + 1);
			}
			fixture_free(panel->fixture);
		}
	}
}

static void inject_during_start_up(const struct panel_setup *setup, enum virtual_fault fault)
{
	bool was_starting = true;

	for (int64_t delay_ns = 0; was_starting; delay_ns += 10 * NS_PER_MS) {
		struct fixture_panel *panel = fixture_add(fixture_new(), setup);

		fixture_panel_fill(panel, fixture_panel_whole(panel), 0x336699);
		fixture_schedule_fault(panel->fixture, panel, fault, delay_ns);
		fixture_run(panel->fixture, delay_ns);
		was_starting = !fixture_panel_status(panel).settled;
		fixture_run(panel->fixture, 5 * NS_PER_S);
		fixture_panel_assert_right(panel);
		fixture_free(panel->fixture);
	}
}

static void test_fault_at_any_moment_of_start_up_ends_in_the_right_picture(void **state UNUSED)
{
	for (size_t i = 0; controller_at(i); i++) {
		const char *name = controller_at(i)->name;
		struct panel_setup by_te = small_setup(name, DETECT_BY_TE),
				   by_read = small_setup(name, DETECT_BY_READ);

		inject_during_start_up(i % 2 ? &by_te : &by_read, VIRTUAL_FAULT_RESET);
		inject_during_start_up(i % 2 ? &by_read : &by_te, VIRTUAL_FAULT_EIO);
	}
}

/* The watchdog and a light sensor need the rest of four wake-ups a second. */
static void assert_quiet_minute(struct fixture_panel *panel)
{
	uint64_t pixels = virtual_panel_status(panel->virtual).counters.pixels;

	panel->fixture->wakeups = 0;
	fixture_run(panel->fixture, 60 * NS_PER_S);
	assert_in_range(panel->fixture->wakeups, 1, 2 * 60);
	assert_int_equal(virtual_panel_status(panel->virtual).counters.pixels, pixels);
	fixture_panel_assert_right(panel);
}

static void test_health_checks_stay_within_the_idle_budget(void **state UNUSED)
{
	for (enum detection detection = DETECT_BY_TE; detection <= DETECT_BY_BOTH; detection++) {
		struct panel_setup setup = small_setup("st7789t3", detection);
		struct fixture_panel *panel = fixture_show(&setup);

		assert_quiet_minute(panel);
		fixture_free(panel->fixture);
	}
}

static void test_wire_that_never_worked_causes_no_reset(void **state UNUSED)
{
	const enum virtual_fault faults[] = { VIRTUAL_FAULT_READ_LOW, VIRTUAL_FAULT_READ_HIGH,
					      VIRTUAL_FAULT_TE_LOST, VIRTUAL_FAULT_TE_STUCK };

	for (size_t i = 0; controller_at(i / 2); i++) {
		/* Each chip gets one fault of the read wire, and one of TE. */
		size_t which = 2 * (i % 2) + i / 2 % 2;
		struct panel_setup setup =
			small_setup(controller_at(i / 2)->name, which < 2 ? DETECT_BY_READ : DETECT_BY_TE);
		struct fixture *fixture = fixture_new();
		struct fixture_panel *panel = fixture_add(fixture, &setup);

		virtual_panel_inject(panel->virtual, faults[which]);
		fixture_panel_fill(panel, fixture_panel_whole(panel), 0x336699);
		fixture_run(fixture, 10 * NS_PER_S);
		assert_quiet_minute(panel);
		assert_int_equal(resets_of(panel), 1);
		fixture_free(fixture);
	}
}

static void test_frames_go_on_when_te_dies_and_are_synchronized_when_it_returns(void **state UNUSED)
{
	struct panel_setup setup = small_setup("st7789t3", DETECT_BY_TE);
	struct fixture_panel *panel = fixture_show(&setup);
	struct random random = { 9 };

	fixture_run(panel->fixture, NS_PER_S);
	virtual_panel_inject(panel->virtual, VIRTUAL_FAULT_TE_LOST);
	for (int frame = 0; frame < 200; frame++) {
		fixture_panel_paint_noise(panel, fixture_panel_whole(panel), &random);
		fixture_settle(panel->fixture);
	}
	fixture_run(panel->fixture, 600 * NS_PER_S);
	fixture_panel_assert_right(panel);
	assert_null(fixture_panel_status(panel).vsync_source);
	assert_in_range(resets_of(panel), 1, 2);

	virtual_panel_inject(panel->virtual, VIRTUAL_FAULT_NONE);
	fixture_run(panel->fixture, 3 * NS_PER_S);
	panel->outcomes[FRAME_SYNCHRONIZED] = 0;
	fixture_panel_paint_noise(panel, fixture_panel_whole(panel), &random);
	fixture_settle(panel->fixture);
	assert_int_equal(panel->outcomes[FRAME_SYNCHRONIZED], 1);
	fixture_free(panel->fixture);
}

static void test_periodic_refresh_restores_a_chip_without_either_wire_and_never_blinks(void **state UNUSED)
{
	for (size_t i = 0; controller_at(i); i++) {
		struct panel_setup setup = small_setup(controller_at(i)->name, 0);

		setup.scanout.repaint_interval_ns = 2 * NS_PER_S;
		struct fixture_panel *panel = fixture_show(&setup);
		for (int look = 0; look < 300; look++) {
			fixture_run(panel->fixture, 10 * NS_PER_MS);
			fixture_panel_assert_right(panel);
		}
		assert_int_equal(virtual_panel_status(panel->virtual).counters.pixels, 2 * 50 * 100);

		virtual_panel_inject(panel->virtual, VIRTUAL_FAULT_POWER_LOSS);
		fixture_run(panel->fixture, 3 * NS_PER_S);
		fixture_panel_assert_right(panel);
		fixture_free(panel->fixture);
	}
}

static void draw_on_all(struct fixture *fixture, struct random *random)
{
	for (int i = 0; i < fixture->count; i++)
		fixture_panel_paint_noise(&fixture->panels[i], fixture_panel_whole(&fixture->panels[i]),
					  random);
	fixture_settle(fixture);
}

static void test_absent_device_is_waited_for_while_another_display_carries_on(void **state UNUSED)
{
	struct panel_setup setup = small_setup("st7789t3", DETECT_BY_TE);
	struct fixture *fixture = fixture_new();
	struct fixture_panel *other = fixture_add(fixture, &setup);
	struct random random = { 4 };

	/* It is missing at the start, and later vanishes. */
	setup.is_absent = true;
	struct fixture_panel *absent = fixture_add(fixture, &setup);
	for (int round = 0; round < 2; round++) {
		virtual_panel_inject(absent->virtual, VIRTUAL_FAULT_VANISH);
		for (int frame = 0; frame < 20; frame++) {
			draw_on_all(fixture, &random);
			fixture_panel_assert_right(other);
			fixture_run(fixture, NS_PER_S);
		}
		assert_false(fixture_panel_status(absent).online);

		virtual_panel_inject(absent->virtual, VIRTUAL_FAULT_NONE);
		fixture_run(fixture, 3 * NS_PER_S);
		assert_true(fixture_panel_status(absent).online);
		fixture_panel_assert_right(absent);
	}
	assert_int_equal(resets_of(other), 1);
	fixture_free(fixture);
}

static int fail_backlight(UNUSED struct board *board, UNUSED double light)
{
	return mock_type(int);
}

static void test_backlight_that_fails_or_vanishes_is_tried_again(void **state UNUSED)
{
	for (int is_gone = 0; is_gone < 2; is_gone++) {
		struct panel_setup setup = small_setup("st7789t3", DETECT_BY_TE);
		struct fixture_panel *panel = fixture_show(&setup);
		const struct board_ops *real = panel->board->ops;
		struct board_ops failing = *real;
		uint64_t resets = resets_of(panel);

		failing.set_backlight = fail_backlight;
		panel->board->ops = &failing;
		will_return(fail_backlight, is_gone ? -ENODEV : -EIO);
		scanout_set_state(panel->scanout, &(struct scanout_state){ .power = POWER_ON, .light = 0.5 });
		fixture_run(panel->fixture, NS_PER_MS);
		panel->board->ops = real;

		fixture_run(panel->fixture, 1100 * NS_PER_MS);
		assert_float_equal(virtual_panel_status(panel->virtual).light, 0.5, 0.001);
		assert_int_equal(resets_of(panel) > resets, is_gone);
		fixture_panel_assert_right(panel);
		fixture_free(panel->fixture);
	}
}

/* A board that fails one message or one change of a line. */
struct failing_board {
	struct board_ops ops; /* first, so that the board leads here */
	const struct board_ops *real;
	int error;
	int *calls_left; /* before the one that fails; negative once it has failed */
};

static int transfer_or_fail(struct board *board, const struct spi_segment *segments, size_t count)
{
	const struct failing_board *failing = (const struct failing_board *)board->ops;

	return (*failing->calls_left)-- == 0 ? failing->error
					     : failing->real->transfer(board, segments, count);
}

static int set_line_or_fail(struct board *board, enum board_line line, bool active)
{
	const struct failing_board *failing = (const struct failing_board *)board->ops;

	return (*failing->calls_left)-- == 0 ? failing->error : failing->real->set_line(board, line, active);
}

/* Goes through start-up, a frame and a health check. Returns false if they took too few calls to fail. */
static bool fail_one_call(enum detection detection, int call, int error)
{
	struct panel_setup setup = small_setup("st7789t3", detection);
	struct fixture_panel *panel = fixture_add(fixture_new(), &setup);
	struct failing_board failing = { *panel->board->ops, panel->board->ops, error, &call };

	failing.ops.transfer = transfer_or_fail;
	failing.ops.set_line = set_line_or_fail;
	panel->board->ops = &failing.ops;
	fixture_settle(panel->fixture);
	fixture_panel_fill(panel, fixture_panel_whole(panel), 0x336699);
	fixture_run(panel->fixture, 3 * NS_PER_S);

	assert_int_equal(fixture_panel_status(panel).bus_errors, call < 0);
	assert_int_equal(panel->finished, panel->submitted);
	/* Rules are not checked, since a failure between a command and its parameters breaks one. */
	assert_true(fixture_panel_is_right(panel));
	assert_true(virtual_panel_status(panel->virtual).light > 0);
	fixture_free(panel->fixture);
	return call < 0;
}

/* Frames are timed with TE and untimed without it, so both ways of sending meet the error. */
static void test_an_errno_that_means_try_again_is_a_bus_error_like_any_other(void **state UNUSED)
{
	const int errors[] = { -EAGAIN, -EINTR, -EBUSY };

	for (size_t i = 0; i < ARRAY_LENGTH(errors); i++) {
		for (enum detection detection = DETECT_BY_READ; detection <= DETECT_BY_BOTH; detection++) {
			int call = 0;

			while (fail_one_call(detection, call, errors[i]))
				call++;
			assert_true(call > 20);
		}
	}
}

static void test_panels_that_share_dc_and_reset_are_restored_together(void **state UNUSED)
{
	const char *const controllers[] = { "st7789t3", "st7732", "nv3007" };
	struct fixture *fixture = fixture_new();
	struct random random = { 20 };

	for (size_t i = 0; i < ARRAY_LENGTH(controllers); i++) {
		struct panel_setup setup = small_setup(controllers[i], DETECT_BY_TE);
		struct fixture_panel *panel = fixture_add(fixture, &setup);

		for (enum board_line line = BOARD_LINE_DC; i > 0 && line <= BOARD_LINE_RESET; line++)
			virtual_panel_share_line(panel->virtual, fixture->panels[0].virtual, line);
	}
	for (int victim = 0; victim < fixture->count; victim++) {
		draw_on_all(fixture, &random);
		fixture_run(fixture, NS_PER_S);
		uint64_t resets = resets_of(&fixture->panels[0]);

		virtual_panel_inject(fixture->panels[victim].virtual, VIRTUAL_FAULT_RESET);
		fixture_run(fixture, 3 * NS_PER_S);
		for (int i = 0; i < fixture->count; i++) {
			fixture_panel_assert_right(&fixture->panels[i]);
			assert_int_equal(resets_of(&fixture->panels[i]), resets + 1);
		}
	}
	fixture_free(fixture);
}

static struct panel_setup random_setup(size_t index, struct random *random)
{
	enum detection detection = random_between(random, DETECT_BY_TE, DETECT_BY_BOTH);
	struct panel_setup setup = panel_setup_random(index, random);
	const struct controller *controller = setup.chip.controller;

	setup = with_small_glass(setup, setup.chip.link.wiring == WIRING_16_BIT ? DETECT_BY_TE : detection);
	if (setup.chip.link.read_wire && random_one_in(random, 2))
		setup.chip.link.read_wire = READ_WIRE_SEPARATE;
	if (controller->pwm && random_one_in(random, 2))
		setup.virtual.backlight = BACKLIGHT_CONTROLLER;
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
static void run_workload(struct fixture_panel *panel, int64_t duration_ns, struct random *random)
{
	struct size size = panel->size;
	int64_t end_ns = panel->fixture->now_ns + duration_ns;

	while (panel->fixture->now_ns < end_ns) {
		int top = (int)random_between(random, 0, size.height - 1);

		if (random_one_in(random, 3)) {
			memmove(fixture_panel_pixel(panel, 0, 0), fixture_panel_pixel(panel, 0, 4),
				sizeof(uint32_t) * size.width * (size.height - 4));
			fixture_panel_submit(panel, fixture_panel_whole(panel));
			top = size.height - 4;
		}
		fixture_panel_paint_noise(panel, rect_from_edges(0, top, size.width, size.height), random);
		fixture_run(panel->fixture,
			    random_between(random, 1, random_one_in(random, 8) ? 1000 : 30) * NS_PER_MS);
	}
}

/* A fault comes on an idle panel, in the middle of a frame, or during the recovery from the one before. */
static void inject_random_fault(struct fixture_panel *panel, struct random *random)
{
	enum virtual_fault fault = random_between(random, 0, VIRTUAL_FAULT_NONE - 1);
	int64_t delay_ns = random_between(random, 0, 600 * NS_PER_MS);

	fixture_schedule_fault(panel->fixture, panel, fault, delay_ns);
	if (random_one_in(random, 3))
		fixture_run(panel->fixture, delay_ns + 1);
	else
		run_workload(panel, delay_ns + 1, random);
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
		struct fixture_panel *panel = fixture_show(&setup);

		fixture_run(panel->fixture, 3 * NS_PER_S);
		for (int fault = 1; fault <= FAULTS_EACH; fault++) {
			inject_random_fault(panel, &random);
			if (fault < FAULTS_EACH && random_one_in(&random, 2))
				continue;
			run_workload(panel, random_between(&random, 0, 500 * NS_PER_MS), &random);
			virtual_panel_inject(panel->virtual, VIRTUAL_FAULT_NONE);
			fixture_run(panel->fixture, 10 * NS_PER_S);
			fixture_panel_assert_right(panel);
			assert_int_equal(panel->finished, panel->submitted);
		}
		fixture_free(panel->fixture);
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
		cmocka_unit_test(test_an_errno_that_means_try_again_is_a_bus_error_like_any_other),
		cmocka_unit_test(test_panels_that_share_dc_and_reset_are_restored_together),
		cmocka_unit_test(test_thousand_random_faults_all_end_in_the_right_picture),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
