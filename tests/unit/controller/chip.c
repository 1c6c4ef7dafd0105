// SPDX-License-Identifier: MIT
/* The driver alone, against the virtual panels, which count every rule that it breaks. */
#include <errno.h>
#include <math.h>
#include <string.h>

#include "tests/support/fixture.h"
#include "tests/support/test.h"

static const struct chip_state shown = { .power = POWER_ON, .display_on = true, .light = 1 };
static const struct chip_state asleep = { .power = POWER_SLEEP };

/* The device under test: a driver and its virtual panel. The fixture's sender is never stepped. */
struct dut {
	struct fixture *fixture;
	struct chip *chip;
	struct virtual_panel *virtual;
};

static struct dut dut_new(const struct panel_setup *setup)
{
	struct fixture *fixture = fixture_new();
	struct fixture_panel *panel = fixture_add(fixture, setup);

	return (struct dut){ fixture, panel->chip, panel->virtual };
}

static struct virtual_status dut_status(struct dut dut)
{
	return virtual_panel_status(dut.virtual);
}

static void dut_free(struct dut dut)
{
	const struct virtual_settings *virtual = &dut.fixture->panels[0].setup.virtual;

	if (dut_status(dut).broken_rules > 0)
		fail_msg("%s, seed %d: %s", virtual->model, (int)virtual->seed,
			 virtual_panel_broken_rule(dut.virtual, 0));
	fixture_free(dut.fixture);
}

/*
 * Reconciles until the chip is in the state, and returns the milliseconds that took. No single call may
 * occupy the bus for long.
 */
static double dut_reconcile(struct dut dut, struct chip_state state)
{
	int64_t start_ns = dut.fixture->now_ns;

	for (int calls = 0; calls < 100; calls++) {
		int64_t resume_ns = 0, called_ns = dut.fixture->now_ns;
		int result = chip_reconcile(dut.chip, &state, &resume_ns);

		assert_true(dut.fixture->now_ns - called_ns < 20 * NS_PER_MS);
		if (result == 0)
			return (double)(dut.fixture->now_ns - start_ns) / NS_PER_MS;
		assert_true(result == -EAGAIN || result == -EIO);
		dut.fixture->now_ns = MAX(dut.fixture->now_ns, resume_ns);
	}
	fail_msg("the chip never got there");
	return 0;
}

static void dut_wait(struct dut dut, int64_t ms)
{
	dut.fixture->now_ns += ms * NS_PER_MS;
}

static enum chip_health dut_health(struct dut dut)
{
	enum chip_health health;

	assert_int_equal(chip_check_health(dut.chip, &health), 0);
	return health;
}

static void add_init(struct panel_setup *setup, const char *text)
{
	assert_int_equal(init_sequence_add_bytes(&setup->chip.init, "init", (const uint8_t *)text,
						 strlen(text), chip_settings_rules(&setup->chip), NULL),
			 0);
}

struct start_times {
	const char *name;
	double start_ms, wake_ms;
};

static struct start_times datasheet_times(const char *name)
{
	static const struct start_times chips[] = {
		{ "st7789t3", 125, 5 },  { "st7789v", 125, 5 },    { "gc9403", 166, 36 },
		{ "st7787", 240, 120 },  { "st7732", 240, 120 },   { "nv3007", 256, 126 },
		{ "ili9341", 240, 120 }, { "st7735s", 240, 120 },  { "st7735", 240, 120 },
		{ "st7796s", 250, 120 }, { "gc9a01", 252, 122 },   { "ili9486", 240, 120 },
		{ "ili9488", 240, 120 }, { "mipi-dbi", 250, 120 },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(chips); i++) {
		if (strcmp(chips[i].name, name) == 0)
			return chips[i];
	}
	fail_msg("add the times of the %s to this table", name);
	return (struct start_times){ 0 };
}

static void test_start_and_wake_take_no_longer_than_the_datasheet_demands(UNUSED void **state)
{
	for (size_t i = 0; controller_at(i); i++) {
		struct start_times expected = datasheet_times(controller_at(i)->name);
		struct panel_setup setup = panel_setup(controller_at(i)->name);
		struct dut dut = dut_new(&setup);
		double start_ms = dut_reconcile(dut, (struct chip_state){ .power = POWER_ON });

		assert_true(dut_status(dut).te_on);
		assert_float_equal(start_ms + dut_reconcile(dut, shown), expected.start_ms, 2);
		dut_reconcile(dut, asleep);
		dut_wait(dut, 1000);
		assert_float_equal(dut_reconcile(dut, shown), expected.wake_ms, 2);
		dut_free(dut);
	}
}

static void test_a_state_that_holds_already_sends_nothing(UNUSED void **state)
{
	struct panel_setup setup = panel_setup("st7789t3");
	struct dut dut = dut_new(&setup);

	for (int i = 0; i < 2; i++) {
		dut_reconcile(dut, i ? asleep : shown);

		uint64_t messages = chip_bus_traffic(dut.chip).messages;

		dut_reconcile(dut, i ? asleep : shown);
		assert_int_equal(chip_bus_traffic(dut.chip).messages, messages);
	}
	dut_free(dut);
}

static void test_an_address_that_has_not_changed_is_left_out(UNUSED void **state)
{
	static const struct {
		struct rect window;
		unsigned commands;
	} writes[] = {
		{ { 2, 4, 6, 2 }, 3 }, { { 2, 4, 6, 9 }, 1 }, { { 2, 5, 6, 1 }, 2 }, { { 2, 5, 8, 1 }, 2 }
	};
	static const uint8_t pixels[16 * 9];
	struct panel_setup setup = panel_setup("st7789t3");
	struct dut dut = dut_new(&setup);

	dut_reconcile(dut, shown);
	for (size_t i = 0; i < ARRAY_LENGTH(writes); i++) {
		uint64_t before = dut_status(dut).counters.commands;

		assert_int_equal(chip_write_window(dut.chip, writes[i].window, pixels, 16), 0);
		assert_int_equal(dut_status(dut).counters.commands - before, writes[i].commands);
	}
	dut_free(dut);
}

static struct chip_state random_state(struct random *random, struct chip_capabilities capabilities)
{
	int top = (int)random_between(random, 0, capabilities.memory.height - 9);

	return (struct chip_state){
		.power = MAX(POWER_OFF - random_between(random, 0, 5), POWER_ON),
		.display_on = !random_one_in(random, 4),
		.eight_colors = random_one_in(random, 2),
		.partial = random_one_in(random, 2) ? (struct band){ top, 9 } : (struct band){ 0 },
		.slowdown = random_between(random, 0, capabilities.max_slowdown),
		.light = (double)random_between(random, 0, 3) / 3,
		.cabc = random_between(random, CABC_OFF, CABC_MOVING),
	};
}

static void random_step(struct dut dut, struct random *random)
{
	struct chip_capabilities capabilities = chip_capabilities(dut.chip);
	struct chip_state state = random_state(random, capabilities);
	struct chip_scroll scroll = { { (int)random_between(random, 0, 40), 100 },
				      (int)random_between(random, 0, 3) };
	int64_t resume_ns;

	if (random_one_in(random, 25))
		chip_restart(dut.chip);
	if (random_one_in(random, 15))
		chip_begin_repaint(dut.chip);
	if (random_one_in(random, 5))
		chip_end_repaint(dut.chip);
	if (random_one_in(random, 10))
		virtual_panel_inject(dut.virtual, VIRTUAL_FAULT_EIO);
	if (chip_reconcile(dut.chip, &state, &resume_ns) == 0 && power_state_is_awake(state.power) &&
	    state.partial.height == 0 && capabilities.can_scroll)
		chip_set_scroll(dut.chip, scroll);
	dut_wait(dut, random_between(random, 0, random_one_in(random, 2) ? 3 : 130));
}

static void run_random_requests(const struct controller *controller, uint64_t seed)
{
	struct random random = { seed };
	struct panel_setup setup = panel_setup(controller->name);

	setup.virtual.seed = seed;
	setup.virtual.has_power = random_one_in(&random, 2);
	setup.virtual.has_reset = setup.virtual.has_power || !random_one_in(&random, 3);
	setup.scanout.glass = (struct rect){ 0, 0, 16, 16 };
	if (setup.chip.controller->pwm)
		setup.virtual.backlight = BACKLIGHT_CONTROLLER;

	struct dut dut = dut_new(&setup);
	struct chip_state last = random_state(&random, chip_capabilities(dut.chip));

	for (int step = 0; step < 80; step++)
		random_step(dut, &random);
	last.power = POWER_ON;
	dut_reconcile(dut, last);
	dut_wait(dut, 100);

	struct virtual_status status = dut_status(dut);

	assert_true(status.awake && status.te_on);
	assert_int_equal(status.display_on, last.display_on);
	assert_int_equal(status.idle, last.eight_colors);
	assert_int_equal(status.partial, last.partial.height > 0);
	dut_free(dut);
}

static void test_no_order_of_requests_and_errors_breaks_a_rule(UNUSED void **state)
{
	const uint64_t seeds_per_chip = 10;

	for (size_t i = 0; controller_at(i); i++) {
		for (uint64_t seed = 0; seed < seeds_per_chip; seed++)
			run_random_requests(controller_at(i), i * seeds_per_chip + seed);
	}
}

static void write_white_pixel(struct dut dut)
{
	static const uint8_t white[] = { 0xff, 0xff, 0xff };

	assert_int_equal(chip_write_window(dut.chip, (struct rect){ 0, 0, 1, 1 }, white, sizeof(white)), 0);
}

static void count_blanks(void *context, const struct virtual_refresh *refresh)
{
	*(unsigned *)context += refresh->pixels[0] != 0xffffffff;
}

static void test_repainting_the_modes_shows_no_blank_and_heals_a_reset(UNUSED void **state)
{
	for (size_t i = 0; controller_at(i); i++) {
		struct panel_setup setup = panel_setup(controller_at(i)->name);
		struct dut dut = dut_new(&setup);
		unsigned blanks = 0;

		dut_reconcile(dut, shown);
		write_white_pixel(dut);
		dut_wait(dut, 200);
		dut_status(dut);
		virtual_panel_on_refresh(dut.virtual, count_blanks, &blanks);
		chip_begin_repaint(dut.chip);
		dut_reconcile(dut, shown);
		chip_end_repaint(dut.chip);
		dut_reconcile(dut, shown);
		dut_wait(dut, 200);
		assert_int_equal(dut_status(dut).counters.resets, 1);
		assert_int_equal(blanks, 0);

		virtual_panel_inject(dut.virtual, VIRTUAL_FAULT_RESET);
		dut_wait(dut, 200);
		chip_begin_repaint(dut.chip);
		dut_reconcile(dut, shown);
		write_white_pixel(dut); /* some chips lose their memory in a reset */
		assert_false(dut_status(dut).display_on);
		chip_end_repaint(dut.chip);
		dut_reconcile(dut, shown);
		dut_wait(dut, 200);
		assert_true(dut_status(dut).display_on);
		assert_int_equal(dut_status(dut).bits_per_pixel,
				 setup.chip.format == PIXEL_FORMAT_RGB565 ? 16 : 18);
		blanks = 0;
		dut_wait(dut, 200);
		assert_true(dut_status(dut).period_ns > 0);
		assert_int_equal(blanks, 0);
		dut_free(dut);
	}
}

static void check_health_on(struct panel_setup setup)
{
	struct dut dut = dut_new(&setup);
	struct chip_state ambient = { POWER_ON, true, .eight_colors = true, .partial = { 8, 8 } };
	uint32_t id = 0;

	dut_reconcile(dut, ambient);
	if (setup.chip.controller->id != 0) {
		assert_true(chip_identity(dut.chip, &id));
		assert_int_equal(id, setup.chip.controller->id);
	}
	assert_int_equal(dut_health(dut), CHIP_HEALTH_GOOD);
	dut_reconcile(dut, shown);
	assert_int_equal(dut_health(dut), CHIP_HEALTH_GOOD);

	for (enum virtual_fault fault = VIRTUAL_FAULT_READ_LOW; fault <= VIRTUAL_FAULT_READ_HIGH; fault++) {
		virtual_panel_inject(dut.virtual, fault);
		assert_int_equal(dut_health(dut), CHIP_HEALTH_UNKNOWN);
		virtual_panel_inject(dut.virtual, VIRTUAL_FAULT_NONE);
	}
	assert_int_equal(dut_status(dut).broken_rules, 0);

	virtual_panel_inject(dut.virtual, VIRTUAL_FAULT_RESET);
	dut_wait(dut, 200);
	assert_int_equal(dut_health(dut), CHIP_HEALTH_FAULTY);
	dut_free(dut);
}

static void test_reads_tell_a_good_chip_from_a_reset_one_and_a_stuck_wire(UNUSED void **state)
{
	for (size_t i = 0; controller_at(i); i++) {
		struct panel_setup setup = panel_setup(controller_at(i)->name);

		for (unsigned way = 0; way < 4 * WIRING_COUNT; way++) {
			setup.chip.link.wiring = way / 4;
			setup.chip.link.read_wire = way & 1 ? READ_WIRE_SHARED : READ_WIRE_SEPARATE;
			setup.virtual.host.nine_bit_words = way & 2;
			if (setup.chip.controller->max_write_hz[way / 4] > 0 && way / 4 != WIRING_16_BIT)
				check_health_on(setup);
		}
	}
}

static unsigned dut_scanline(struct dut dut)
{
	unsigned count;

	assert_int_equal(chip_read_scanline(dut.chip, &count), 0);
	return count;
}

/* Reads through a refresh, and returns the highest count. The count must rise until it wraps. */
static unsigned highest_scanline(const struct panel_setup *setup)
{
	struct dut dut = dut_new(setup);

	dut_reconcile(dut, shown);
	dut_wait(dut, 50);

	unsigned last = dut_scanline(dut), highest = last, wraps = 0;

	while (wraps < 2) {
		unsigned count = dut_scanline(dut);

		wraps += count < last;
		assert_true(count < last ? count < 16 : count - last < 16);
		highest = MAX(highest, count);
		last = count;
	}
	dut_free(dut);
	return highest;
}

static void test_the_scanline_counts_rows_and_porches_on_every_wire(UNUSED void **state)
{
	struct panel_setup setup = panel_setup("st7789v");

	for (unsigned way = 0; way < 4; way++) {
		setup.chip.link.wiring = way & 2 ? WIRING_3_WIRE : WIRING_4_WIRE;
		setup.chip.link.read_wire = way & 1 ? READ_WIRE_SHARED : READ_WIRE_SEPARATE;
		assert_in_range(highest_scanline(&setup), 341, 343);
	}
	setup.virtual.extra_scanline_clocks = 1;
	assert_in_range(highest_scanline(&setup), 170, 171);
	setup.virtual.extra_scanline_clocks = -1;
	assert_in_range(highest_scanline(&setup), 683, 687);
}

static void test_every_chip_with_a_scanline_counts_through_its_rows(UNUSED void **state)
{
	for (size_t i = 0; controller_at(i); i++) {
		struct panel_setup setup = panel_setup(controller_at(i)->name);

		setup.chip.link.read_wire = i % 2 ? READ_WIRE_SHARED : READ_WIRE_SEPARATE;
		if (controller_at(i)->scanline != SCANLINE_NONE)
			assert_true((int)highest_scanline(&setup) >=
				    chip_settings_memory(&setup.chip).height);
	}
}

static void test_the_scanline_is_false_after_pixels_and_with_a_fault(UNUSED void **state)
{
	struct panel_setup setup = panel_setup("st7789v");
	unsigned jumps = 0;

	setup.chip.link.read_wire = READ_WIRE_SEPARATE;

	struct dut dut = dut_new(&setup);

	dut_reconcile(dut, shown);
	while (dut_scanline(dut) / 20 != 2)
		continue;
	assert_int_equal(chip_write_window(dut.chip, (struct rect){ 0, 0, 1, 1 }, (uint8_t[2]){ 0 }, 2), 0);
	assert_int_equal(dut_scanline(dut), 0);
	assert_in_range(dut_scanline(dut), 41, 50);

	virtual_panel_inject(dut.virtual, VIRTUAL_FAULT_SCANLINE_JUMPS);
	for (int i = 0; i < 20; i++)
		jumps += dut_scanline(dut) > 80;
	assert_in_range(jumps, 3, 17);

	virtual_panel_inject(dut.virtual, VIRTUAL_FAULT_SCANLINE_STUCK);

	unsigned stuck = dut_scanline(dut);

	dut_wait(dut, 3);
	assert_int_equal(dut_scanline(dut), stuck);
	dut_free(dut);
}

static void assert_period(struct dut dut, int64_t period_ns)
{
	dut_wait(dut, 100);
	assert_float_equal((double)dut_status(dut).period_ns / (double)period_ns, 1, 0.01);
}

static void test_each_slowdown_is_a_small_step_that_the_chip_really_takes(UNUSED void **state)
{
	for (size_t i = 0; controller_at(i); i++) {
		struct panel_setup setup = panel_setup(controller_at(i)->name);
		struct dut dut = dut_new(&setup);
		struct chip_state slow = shown;
		/* Ilitek's registers have coarser steps. */
		int largest_step = strcmp(controller_at(i)->name, "ili9341") == 0      ? 106
				   : strncmp(controller_at(i)->name, "ili948", 6) == 0 ? 112
										       : 105;

		assert_int_equal(chip_capabilities(dut.chip).max_slowdown > 0,
				 setup.chip.controller->rate != NULL);
		for (slow.slowdown = 1; slow.slowdown <= chip_capabilities(dut.chip).max_slowdown;
		     slow.slowdown++) {
			int64_t period_ns = chip_refresh_period(dut.chip, slow.slowdown);

			assert_in_range(100 * period_ns / chip_refresh_period(dut.chip, slow.slowdown - 1),
					101, largest_step);
			dut_reconcile(dut, slow);
			assert_period(dut, period_ns);
		}
		dut_free(dut);
	}
}

static void test_a_chosen_rate_survives_sleep(UNUSED void **state)
{
	for (size_t i = 0; controller_at(i); i++) {
		struct panel_setup setup = panel_setup(controller_at(i)->name);

		if (!setup.chip.controller->rate)
			continue;
		setup.chip.refresh_hz = 45.5;

		struct dut dut = dut_new(&setup);

		assert_int_equal(chip_capabilities(dut.chip).max_slowdown, 0);
		assert_float_equal(1e9 / (double)chip_refresh_period(dut.chip, 0), 45.5, 0.8);
		dut_reconcile(dut, shown);
		dut_reconcile(dut, asleep);
		dut_reconcile(dut, shown);
		assert_period(dut, chip_refresh_period(dut.chip, 0));
		dut_free(dut);
	}
}

static void test_a_sequences_rate_and_porches_are_those_of_the_chip(UNUSED void **state)
{
	static const struct {
		const char *controller, *init;
		double hz;
	} rates[] = {
		{ "ili9341", "command 0xB1 0x00 0x18", 79.1 },
		{ "ili9341", "command 0xB1 0x01 0x11\ncommand 0xB5 8 12 10 20", 53.2 },
		{ "st7735s", "command 0xB1 0x01 0x2C 0x2D", 80.0 },
		{ "st7796s", "command 0xB1 0x80 0x10", 50.6 },
		{ "ili9486", "command 0xB1 0xA0", 62.0 },
		{ "ili9488", "command 0xB1 0xD1 0x11", 48.0 },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(rates); i++) {
		struct panel_setup setup = panel_setup(rates[i].controller);
		struct chip_state slow = shown;

		add_init(&setup, rates[i].init);

		struct dut dut = dut_new(&setup);

		assert_float_equal(1e9 / (double)chip_refresh_period(dut.chip, 0), rates[i].hz, 0.06);
		for (int step = 0; step < 3; step++) {
			slow.slowdown = step % 2;
			dut_reconcile(dut, slow);
			assert_period(dut, chip_refresh_period(dut.chip, slow.slowdown));
		}
		dut_free(dut);
	}
}

static void test_the_st7735s_is_scrolled_only_where_its_datasheet_says_how(UNUSED void **state)
{
	struct panel_setup setup = panel_setup("st7735s");

	for (size_t i = 0; i < CONTROLLER_MAX_MEMORIES; i++) {
		setup.chip.memory = setup.chip.controller->memories[i];

		struct dut dut = dut_new(&setup);

		assert_int_equal(chip_capabilities(dut.chip).can_scroll, setup.chip.memory.height == 162);
		dut_reconcile(dut, shown);
		assert_period(dut, chip_refresh_period(dut.chip, 0));
		dut_free(dut);
	}
}

static void test_an_init_file_gives_vendor_values_but_not_the_modes(UNUSED void **state)
{
	struct panel_setup setup = panel_setup("st7789t3");

	add_init(&setup,
		 "command 0x01\ndelay 150\ncommand 0x11\ndelay 255\ncommand 0x36 0x70\ncommand 0x3A 0x06\n"
		 "command 0xB0 0x00 0xE8\ncommand 0xB2 0x20 0x20 0 0x33 0x33\ndelay 10\ncommand 0xC6 0x0A\n"
		 "command 0x35 1\ncommand 0x44 0 9\ncommand 0xC0 0x6C\ncommand 0x29\ndelay 100\n");

	struct dut dut = dut_new(&setup);

	assert_float_equal(dut_reconcile(dut, (struct chip_state){ .power = POWER_ON }), 120 + 255 + 10, 2);
	assert_false(dut_status(dut).display_on);
	assert_int_equal(chip_refresh_period(dut.chip, 0), (250 + 16 * 10) * 100 * (320 + 64));
	assert_period(dut, chip_refresh_period(dut.chip, 0));

	struct fixture_panel *panel = &dut.fixture->panels[0];

	fixture_panel_paint_noise(panel, fixture_panel_whole(panel), &(struct random){ 1 });
	fixture_settle(dut.fixture);
	fixture_panel_assert_right(panel);
	dut_free(dut);
}

static void test_the_chip_backlight_is_dark_asleep_and_returns_on_waking(UNUSED void **state)
{
	for (size_t i = 0; controller_at(i / 2); i++) {
		struct panel_setup setup = panel_setup(controller_at(i / 2)->name);
		struct chip_state dim = { POWER_ON, true, .light = 0.2, .cabc = CABC_UI, .cabc_floor = 0.4 };
		bool has_cabc = strcmp(setup.chip.controller->name, "gc9a01") != 0;

		if (!setup.chip.controller->pwm || (i % 2 && !setup.chip.controller->pwm->write))
			continue;
		setup.virtual.backlight = BACKLIGHT_CONTROLLER;
		setup.virtual.backlight_active_low = setup.chip.backlight_active_low = i % 2;

		struct dut dut = dut_new(&setup);

		dut_reconcile(dut, dim);
		dut_reconcile(dut, asleep);
		assert_true(dut_status(dut).light == 0);
		dut_reconcile(dut, dim);
		assert_float_equal(dut_status(dut).light, 0.2, 0.005);
		assert_int_equal(dut_status(dut).cabc, has_cabc ? 1 : 0);
		assert_int_equal(dut_status(dut).cabc_floor, has_cabc ? 102 : 0);
		chip_restart(dut.chip);
		dut_reconcile(dut, asleep);
		assert_true(dut_status(dut).light == 0);
		dut_free(dut);
	}
}

static void test_off_drops_the_supply_and_on_resets_the_chip(UNUSED void **state)
{
	struct panel_setup setup = panel_setup("st7789t3");

	setup.virtual.has_power = true;

	struct dut dut = dut_new(&setup);

	dut_reconcile(dut, shown);
	dut_reconcile(dut, (struct chip_state){ .power = POWER_OFF });
	assert_false(dut_status(dut).powered);
	assert_int_equal(chip_reset_count(dut.chip), 1);
	dut_reconcile(dut, shown);
	assert_true(dut_status(dut).awake);
	assert_int_equal(chip_reset_count(dut.chip), 2);
	dut_free(dut);
}

/* Returns the time from the chip's sleep-in until it loses its supply, which it must within a second. */
static int64_t time_from_sleep_in_to_power_cut(struct dut dut, bool sleeps_first)
{
	int64_t limit_ns = dut.fixture->now_ns + NS_PER_S, sleep_in_ns = TIME_NEVER, resume_ns;

	while (dut_status(dut).powered) {
		bool wants_off = !sleeps_first || sleep_in_ns != TIME_NEVER;

		assert_true(dut.fixture->now_ns < limit_ns);
		dut_wait(dut, 1);
		chip_reconcile(dut.chip, wants_off ? &(struct chip_state){ .power = POWER_OFF } : &asleep,
			       &resume_ns);
		if (!dut_status(dut).awake)
			sleep_in_ns = MIN(sleep_in_ns, dut.fixture->now_ns);
	}
	return dut.fixture->now_ns - sleep_in_ns;
}

/* Most chips take commands again 5 ms after sleep-in, long before they have discharged the glass. */
static void test_the_supply_stays_on_until_sleep_in_has_finished(UNUSED void **state)
{
	for (size_t i = 0; controller_at(i); i++) {
		for (int sleeps_first = 0; sleeps_first <= 1; sleeps_first++) {
			struct panel_setup setup = panel_setup(controller_at(i)->name);

			setup.virtual.has_power = true;

			struct dut dut = dut_new(&setup);

			dut_reconcile(dut, shown);
			assert_in_range(time_from_sleep_in_to_power_cut(dut, sleeps_first), 120 * NS_PER_MS,
					122 * NS_PER_MS);
			dut_free(dut);
		}
	}
}

/* Passes calls on to another board, but fails one of them with -EAGAIN. */
struct busy_board {
	struct board board;
	struct board *real;
	int calls_until_failure; /* negative once the call has failed */
};

static int busy_transfer(struct board *board, const struct spi_segment *segments, size_t count)
{
	struct busy_board *busy = CONTAINER_OF(board, struct busy_board, board);

	return busy->calls_until_failure-- == 0 ? -EAGAIN
						: busy->real->ops->transfer(busy->real, segments, count);
}

static int busy_set_line(struct board *board, enum board_line line, bool active)
{
	struct busy_board *busy = CONTAINER_OF(board, struct busy_board, board);

	return busy->calls_until_failure-- == 0 ? -EAGAIN
						: busy->real->ops->set_line(busy->real, line, active);
}

static void test_eagain_from_the_board_is_an_error_and_not_a_delay(UNUSED void **state)
{
	static const struct board_ops ops = { .transfer = busy_transfer, .set_line = busy_set_line };
	struct panel_setup setup = panel_setup("st7789t3");
	bool has_failed = true;

	setup.virtual.has_power = true;
	setup.chip.link.read_wire = READ_WIRE_SEPARATE;
	setup.scanout.glass = (struct rect){ 0, 0, 16, 16 };
	/* Each call of the start-up fails in turn, until the start-up has no more calls. */
	for (int call = 0; has_failed; call++) {
		struct dut dut = dut_new(&setup);
		struct board *real = virtual_panel_board(dut.virtual);
		struct busy_board busy = { *real, real, call };
		int64_t resume_ns = 0;
		int result;

		busy.board.ops = &ops;

		struct chip *chip = chip_new("busy", &setup.chip, &busy.board);

		while ((result = chip_reconcile(chip, &shown, &resume_ns)) == -EAGAIN) {
			assert_true(resume_ns > dut.fixture->now_ns);
			dut.fixture->now_ns = resume_ns;
		}
		has_failed = busy.calls_until_failure < 0;
		assert_int_equal(result, has_failed ? -EBUSY : 0);
		chip_free(chip);
		dut_free(dut);
	}
}

static void test_a_chip_that_nothing_can_reset_loses_the_last_drivers_tear_line(UNUSED void **state)
{
	struct panel_setup setup = panel_setup("nv3007");

	setup.virtual.has_reset = false;

	struct dut dut = dut_new(&setup);
	struct link_settings wires = chip_settings_link(&setup.chip);
	struct link *last_driver = link_new("last", &wires, 2, virtual_panel_board(dut.virtual));

	assert_int_equal(link_write_command(last_driver, 0x44, (uint8_t[]){ 0, 16 }, 2), 0);
	link_free(last_driver);
	assert_int_not_equal(dut_status(dut).tear_line, 0);
	dut_reconcile(dut, shown);
	assert_int_equal(dut_status(dut).tear_line, 0);
	dut_free(dut);
}

static void test_a_command_that_writes_nvm_is_stopped_even_if_it_was_stored(UNUSED void **state)
{
	struct panel_setup setup = panel_setup("gc9403");
	int64_t resume_ns;
	int result;

	add_init(&setup, "command 0xFE\ncommand 0xEF");
	setup.chip.controller = panel_setup("nv3007").chip.controller;
	setup.chip.undocumented_opcodes = true;

	struct dut dut = dut_new(&setup);

	while ((result = chip_reconcile(dut.chip, &shown, &resume_ns)) == -EAGAIN)
		dut.fixture->now_ns = resume_ns;
	assert_int_equal(result, -EPERM);
	dut_free(dut);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_start_and_wake_take_no_longer_than_the_datasheet_demands),
		cmocka_unit_test(test_a_state_that_holds_already_sends_nothing),
		cmocka_unit_test(test_an_address_that_has_not_changed_is_left_out),
		cmocka_unit_test(test_no_order_of_requests_and_errors_breaks_a_rule),
		cmocka_unit_test(test_repainting_the_modes_shows_no_blank_and_heals_a_reset),
		cmocka_unit_test(test_reads_tell_a_good_chip_from_a_reset_one_and_a_stuck_wire),
		cmocka_unit_test(test_the_scanline_counts_rows_and_porches_on_every_wire),
		cmocka_unit_test(test_every_chip_with_a_scanline_counts_through_its_rows),
		cmocka_unit_test(test_the_scanline_is_false_after_pixels_and_with_a_fault),
		cmocka_unit_test(test_each_slowdown_is_a_small_step_that_the_chip_really_takes),
		cmocka_unit_test(test_a_chosen_rate_survives_sleep),
		cmocka_unit_test(test_a_sequences_rate_and_porches_are_those_of_the_chip),
		cmocka_unit_test(test_the_st7735s_is_scrolled_only_where_its_datasheet_says_how),
		cmocka_unit_test(test_an_init_file_gives_vendor_values_but_not_the_modes),
		cmocka_unit_test(test_the_chip_backlight_is_dark_asleep_and_returns_on_waking),
		cmocka_unit_test(test_off_drops_the_supply_and_on_resets_the_chip),
		cmocka_unit_test(test_the_supply_stays_on_until_sleep_in_has_finished),
		cmocka_unit_test(test_eagain_from_the_board_is_an_error_and_not_a_delay),
		cmocka_unit_test(test_a_chip_that_nothing_can_reset_loses_the_last_drivers_tear_line),
		cmocka_unit_test(test_a_command_that_writes_nvm_is_stopped_even_if_it_was_stored),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
