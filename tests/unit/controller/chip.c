/* The driver alone, against the virtual panels, which count every rule that it breaks. */
#include <errno.h>
#include <math.h>
#include <string.h>

#include "tests/support/fixture.h"
#include "tests/support/test.h"

static const struct chip_state shown = { .power = POWER_ON, .display_on = true, .light = 1 };
static const struct chip_state asleep = { .power = POWER_SLEEP };

/* The fixture builds the panel; its sender is never stepped. */
struct trial {
	struct fixture *fixture;
	struct chip *chip;
	struct virtual_panel *virtual;
};

static struct trial trial_begin(const struct panel_setup *setup)
{
	struct fixture *fixture = fixture_new();
	struct fixture_panel *panel = fixture_add(fixture, setup);

	return (struct trial){ fixture, panel->chip, panel->virtual };
}

static struct virtual_status trial_status(struct trial trial)
{
	return virtual_panel_status(trial.virtual);
}

static void trial_end(struct trial trial)
{
	const struct virtual_settings *virtual = &trial.fixture->panels[0].setup.virtual;

	if (trial_status(trial).broken_rules > 0)
		fail_msg("%s, seed %d: %s", virtual->model, (int)virtual->seed,
			 virtual_panel_broken_rule(trial.virtual, 0));
	fixture_free(trial.fixture);
}

/* Returns the milliseconds that it took. No single call may hold the bus for long. */
static double trial_reach(struct trial trial, struct chip_state state)
{
	int64_t start_ns = trial.fixture->now_ns;

	for (int calls = 0; calls < 100; calls++) {
		int64_t resume_ns = 0, called_ns = trial.fixture->now_ns;
		int result = chip_reconcile(trial.chip, &state, &resume_ns);

		assert_true(trial.fixture->now_ns - called_ns < 20 * NS_PER_MS);
		if (result == 0)
			return (double)(trial.fixture->now_ns - start_ns) / NS_PER_MS;
		assert_true(result == -EAGAIN || result == -EIO);
		trial.fixture->now_ns = MAX(trial.fixture->now_ns, resume_ns);
	}
	fail_msg("the chip never got there");
	return 0;
}

static void trial_wait(struct trial trial, int64_t ms)
{
	trial.fixture->now_ns += ms * NS_PER_MS;
}

static enum chip_health trial_health(struct trial trial)
{
	enum chip_health health;

	assert_int_equal(chip_check_health(trial.chip, &health), 0);
	return health;
}

static void add_init(struct panel_setup *setup, const char *text)
{
	assert_int_equal(init_sequence_add_bytes(&setup->chip.init, "init", (const uint8_t *)text,
						 strlen(text), chip_settings_rules(&setup->chip), NULL),
			 0);
}

static void test_start_and_wake_take_no_longer_than_the_datasheet_demands(UNUSED void **state)
{
	static const struct {
		const char *name;
		double start_ms, wake_ms;
	} chips[] = { { "st7789t3", 125, 5 },
		      { "gc9403", 135, 5 },
		      { "st7787", 240, 120 },
		      { "st7732", 240, 120 },
		      { "nv3007", 141, 11 } };

	for (size_t i = 0; i < ARRAY_LENGTH(chips); i++) {
		struct panel_setup setup = panel_setup(chips[i].name);
		struct trial trial = trial_begin(&setup);
		double start_ms = trial_reach(trial, (struct chip_state){ .power = POWER_ON });

		assert_true(trial_status(trial).te_on);
		assert_float_equal(start_ms + trial_reach(trial, shown), chips[i].start_ms, 2);
		trial_reach(trial, asleep);
		trial_wait(trial, 1000);
		assert_float_equal(trial_reach(trial, shown), chips[i].wake_ms, 2);
		trial_end(trial);
	}
}

static void test_a_state_that_holds_already_sends_nothing(UNUSED void **state)
{
	struct panel_setup setup = panel_setup("st7789t3");
	struct trial trial = trial_begin(&setup);

	for (int i = 0; i < 2; i++) {
		trial_reach(trial, i ? asleep : shown);

		uint64_t messages = chip_bus_traffic(trial.chip).messages;

		trial_reach(trial, i ? asleep : shown);
		assert_int_equal(chip_bus_traffic(trial.chip).messages, messages);
	}
	trial_end(trial);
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
	struct trial trial = trial_begin(&setup);

	trial_reach(trial, shown);
	for (size_t i = 0; i < ARRAY_LENGTH(writes); i++) {
		uint64_t before = trial_status(trial).counters.commands;

		assert_int_equal(chip_write_window(trial.chip, writes[i].window, pixels, 16), 0);
		assert_int_equal(trial_status(trial).counters.commands - before, writes[i].commands);
	}
	trial_end(trial);
}

static struct chip_state random_state(struct random *random, struct chip_capabilities facts)
{
	int top = (int)random_between(random, 0, facts.memory.height - 9);

	return (struct chip_state){
		.power = MAX(POWER_OFF - random_between(random, 0, 5), POWER_ON),
		.display_on = !random_one_in(random, 4),
		.eight_colors = random_one_in(random, 2),
		.partial = random_one_in(random, 2) ? (struct band){ top, 9 } : (struct band){ 0 },
		.slowdown = random_between(random, 0, facts.max_slowdown),
		.light = (double)random_between(random, 0, 3) / 3,
		.cabc = random_between(random, CABC_OFF, CABC_MOVING),
	};
}

static void storm_step(struct trial trial, struct random *random)
{
	struct chip_capabilities facts = chip_capabilities(trial.chip);
	struct chip_state state = random_state(random, facts);
	struct chip_scroll scroll = { { (int)random_between(random, 0, 40), 100 },
				      (int)random_between(random, 0, 3) };
	int64_t resume_ns;

	if (random_one_in(random, 25))
		chip_restart(trial.chip);
	if (random_one_in(random, 15))
		chip_refresh_modes(trial.chip);
	if (random_one_in(random, 10))
		virtual_panel_inject(trial.virtual, VIRTUAL_FAULT_EIO);
	if (chip_reconcile(trial.chip, &state, &resume_ns) == 0 && power_state_is_awake(state.power) &&
	    state.partial.height == 0 && facts.can_scroll)
		chip_set_scroll(trial.chip, scroll);
	trial_wait(trial, random_between(random, 0, random_one_in(random, 2) ? 3 : 130));
}

static void test_no_order_of_requests_and_errors_breaks_a_rule(UNUSED void **state)
{
	for (uint64_t seed = 0; seed < 140; seed++) {
		struct random random = { seed };
		struct panel_setup setup = panel_setup(controller_at(seed % 7)->name);

		setup.virtual.seed = seed;
		setup.virtual.has_power = random_one_in(&random, 2);
		setup.virtual.has_reset = setup.virtual.has_power || !random_one_in(&random, 3);
		setup.scanout.glass = (struct rect){ 0, 0, 16, 16 };
		if (setup.chip.controller->pwm)
			setup.virtual.backlight = BACKLIGHT_CONTROLLER;

		struct trial trial = trial_begin(&setup);
		struct chip_state last = random_state(&random, chip_capabilities(trial.chip));

		for (int step = 0; step < 80; step++)
			storm_step(trial, &random);
		last.power = POWER_ON;
		trial_reach(trial, last);
		trial_wait(trial, 100);

		struct virtual_status status = trial_status(trial);

		assert_true(status.awake && status.te_on);
		assert_int_equal(status.display_on, last.display_on);
		assert_int_equal(status.idle, last.eight_colors);
		assert_int_equal(status.partial, last.partial.height > 0);
		trial_end(trial);
	}
}

static void count_blanks(void *context, const struct virtual_refresh *refresh)
{
	*(unsigned *)context += refresh->pixels[0] != 0xffffffff;
}

static void test_refreshing_the_modes_shows_no_blank_and_heals_a_reset(UNUSED void **state)
{
	for (size_t i = 0; controller_at(i); i++) {
		struct panel_setup setup = panel_setup(controller_at(i)->name);
		struct trial trial = trial_begin(&setup);
		unsigned blanks = 0;

		trial_reach(trial, shown);
		assert_int_equal(chip_write_window(trial.chip, (struct rect){ 0, 0, 1, 1 },
						   (uint8_t[]){ 0xff, 0xff }, 2),
				 0);
		trial_wait(trial, 200);
		trial_status(trial);
		virtual_panel_on_refresh(trial.virtual, count_blanks, &blanks);
		chip_refresh_modes(trial.chip);
		trial_reach(trial, shown);
		trial_wait(trial, 200);
		assert_int_equal(trial_status(trial).counters.resets, 1);
		assert_int_equal(blanks, 0);

		virtual_panel_inject(trial.virtual, VIRTUAL_FAULT_RESET);
		trial_wait(trial, 200);
		chip_refresh_modes(trial.chip);
		trial_reach(trial, shown);
		trial_wait(trial, 200);
		assert_true(trial_status(trial).display_on);
		assert_int_equal(trial_status(trial).bits_per_pixel, 16);
		blanks = 0;
		trial_wait(trial, 200);
		assert_true(trial_status(trial).period_ns > 0);
		assert_int_equal(blanks, 0);
		trial_end(trial);
	}
}

static void check_health_on(struct panel_setup setup)
{
	struct trial trial = trial_begin(&setup);
	struct chip_state ambient = { POWER_ON, true, .eight_colors = true, .partial = { 8, 8 } };
	uint32_t id = 0;

	trial_reach(trial, ambient);
	if (setup.chip.controller->id != 0) {
		assert_true(chip_identity(trial.chip, &id));
		assert_int_equal(id, setup.chip.controller->id);
	}
	assert_int_equal(trial_health(trial), CHIP_HEALTH_GOOD);
	trial_reach(trial, shown);
	assert_int_equal(trial_health(trial), CHIP_HEALTH_GOOD);

	for (enum virtual_fault fault = VIRTUAL_FAULT_READ_LOW; fault <= VIRTUAL_FAULT_READ_HIGH; fault++) {
		virtual_panel_inject(trial.virtual, fault);
		assert_int_equal(trial_health(trial), CHIP_HEALTH_UNKNOWN);
		virtual_panel_inject(trial.virtual, VIRTUAL_FAULT_NONE);
	}
	assert_int_equal(trial_status(trial).broken_rules, 0);

	virtual_panel_inject(trial.virtual, VIRTUAL_FAULT_RESET);
	trial_wait(trial, 200);
	assert_int_equal(trial_health(trial), CHIP_HEALTH_FAULTY);
	trial_end(trial);
}

static void test_reads_tell_a_good_chip_from_a_reset_one_and_a_stuck_wire(UNUSED void **state)
{
	for (size_t i = 0; controller_at(i); i++) {
		struct panel_setup setup = panel_setup(controller_at(i)->name);

		for (unsigned way = 0; way < 4 * WIRING_COUNT; way++) {
			setup.chip.link.wiring = way / 4;
			setup.chip.link.read_wire = way & 1 ? READ_WIRE_SHARED : READ_WIRE_SEPARATE;
			setup.virtual.host.nine_bit_words = way & 2;
			if (setup.chip.controller->max_write_hz[way / 4] > 0)
				check_health_on(setup);
		}
	}
}

static void assert_period(struct trial trial, int64_t period_ns)
{
	trial_wait(trial, 100);
	assert_float_equal((double)trial_status(trial).period_ns / (double)period_ns, 1, 0.01);
}

static void test_each_slowdown_is_a_small_step_that_the_chip_really_takes(UNUSED void **state)
{
	for (size_t i = 0; controller_at(i); i++) {
		struct panel_setup setup = panel_setup(controller_at(i)->name);
		struct trial trial = trial_begin(&setup);
		struct chip_state slow = shown;

		assert_int_equal(chip_capabilities(trial.chip).max_slowdown > 0,
				 setup.chip.controller->rate != NULL);
		for (slow.slowdown = 1; slow.slowdown <= chip_capabilities(trial.chip).max_slowdown;
		     slow.slowdown++) {
			int64_t period_ns = chip_refresh_period(trial.chip, slow.slowdown);

			assert_in_range(100 * period_ns / chip_refresh_period(trial.chip, slow.slowdown - 1),
					101, 105);
			trial_reach(trial, slow);
			assert_period(trial, period_ns);
		}
		trial_end(trial);
	}
}

static void test_a_chosen_rate_survives_sleep(UNUSED void **state)
{
	for (size_t i = 0; controller_at(i); i++) {
		struct panel_setup setup = panel_setup(controller_at(i)->name);

		if (!setup.chip.controller->rate)
			continue;
		setup.chip.refresh_hz = 45;

		struct trial trial = trial_begin(&setup);

		assert_int_equal(chip_capabilities(trial.chip).max_slowdown, 0);
		assert_float_equal(1e9 / (double)chip_refresh_period(trial.chip, 0), 45, 0.8);
		trial_reach(trial, shown);
		trial_reach(trial, asleep);
		trial_reach(trial, shown);
		assert_period(trial, chip_refresh_period(trial.chip, 0));
		trial_end(trial);
	}
}

static void test_an_init_file_gives_vendor_values_but_not_the_modes(UNUSED void **state)
{
	struct panel_setup setup = panel_setup("st7789t3");

	add_init(&setup,
		 "command 0x01\ndelay 150\ncommand 0x11\ndelay 255\ncommand 0x36 0x70\ncommand 0x3A 0x06\n"
		 "command 0xB0 0x00 0xE8\ncommand 0xB2 0x20 0x20 0 0x33 0x33\ndelay 10\ncommand 0xC6 0x0A\n"
		 "command 0x35 1\ncommand 0x44 0 9\ncommand 0xC0 0x6C\ncommand 0x29\ndelay 100\n");

	struct trial trial = trial_begin(&setup);

	assert_float_equal(trial_reach(trial, (struct chip_state){ .power = POWER_ON }), 135, 2);
	assert_false(trial_status(trial).display_on);
	assert_int_equal(chip_refresh_period(trial.chip, 0), (250 + 16 * 10) * 100 * (320 + 64));
	assert_period(trial, chip_refresh_period(trial.chip, 0));

	struct fixture_panel *panel = &trial.fixture->panels[0];

	fixture_panel_paint_noise(panel, fixture_panel_whole(panel), &(struct random){ 1 });
	fixture_settle(trial.fixture);
	fixture_panel_assert_right(panel);
	trial_end(trial);
}

static void test_the_chip_backlight_is_dark_asleep_and_returns_on_waking(UNUSED void **state)
{
	for (int i = 0; i < 4; i++) {
		struct panel_setup setup = panel_setup(i & 1 ? "gc9403" : "st7789t3");
		struct chip_state dim = { POWER_ON, true, .light = 0.2, .cabc = CABC_UI, .cabc_floor = 0.4 };

		setup.virtual.backlight = BACKLIGHT_CONTROLLER;
		setup.virtual.backlight_active_low = setup.chip.backlight_active_low = i & 2;

		struct trial trial = trial_begin(&setup);

		trial_reach(trial, dim);
		trial_reach(trial, asleep);
		assert_true(trial_status(trial).light == 0);
		trial_reach(trial, dim);
		assert_float_equal(trial_status(trial).light, 0.2, 0.005);
		assert_int_equal(trial_status(trial).cabc, 1);
		assert_int_equal(trial_status(trial).cabc_floor, 102);
		chip_restart(trial.chip);
		trial_reach(trial, asleep);
		assert_true(trial_status(trial).light == 0);
		trial_end(trial);
	}
}

static void test_off_drops_the_supply_and_on_resets_the_chip(UNUSED void **state)
{
	struct panel_setup setup = panel_setup("st7789t3");

	setup.virtual.has_power = true;

	struct trial trial = trial_begin(&setup);

	trial_reach(trial, shown);
	trial_reach(trial, (struct chip_state){ .power = POWER_OFF });
	assert_false(trial_status(trial).powered);
	assert_int_equal(chip_reset_count(trial.chip), 1);
	trial_reach(trial, shown);
	assert_true(trial_status(trial).awake);
	assert_int_equal(chip_reset_count(trial.chip), 2);
	trial_end(trial);
}

static void test_a_chip_that_nothing_can_reset_loses_the_last_drivers_tear_line(UNUSED void **state)
{
	struct panel_setup setup = panel_setup("nv3007");

	setup.virtual.has_reset = false;

	struct trial trial = trial_begin(&setup);
	struct link_settings wires = chip_settings_link(&setup.chip);
	struct link *last_driver = link_new("last", &wires, 2, virtual_panel_board(trial.virtual));

	assert_int_equal(link_write_command(last_driver, 0x44, (uint8_t[]){ 0, 16 }, 2), 0);
	link_free(last_driver);
	assert_int_not_equal(trial_status(trial).tear_line, 0);
	trial_reach(trial, shown);
	assert_int_equal(trial_status(trial).tear_line, 0);
	trial_end(trial);
}

static void test_a_burning_command_is_stopped_even_if_it_was_stored(UNUSED void **state)
{
	struct panel_setup setup = panel_setup("gc9403");
	int64_t resume_ns;
	int result;

	add_init(&setup, "command 0xFE\ncommand 0xEF");
	setup.chip.controller = panel_setup("nv3007").chip.controller;
	setup.chip.undocumented_opcodes = true;

	struct trial trial = trial_begin(&setup);

	while ((result = chip_reconcile(trial.chip, &shown, &resume_ns)) == -EAGAIN)
		trial.fixture->now_ns = resume_ns;
	assert_int_equal(result, -EPERM);
	trial_end(trial);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_start_and_wake_take_no_longer_than_the_datasheet_demands),
		cmocka_unit_test(test_a_state_that_holds_already_sends_nothing),
		cmocka_unit_test(test_an_address_that_has_not_changed_is_left_out),
		cmocka_unit_test(test_no_order_of_requests_and_errors_breaks_a_rule),
		cmocka_unit_test(test_refreshing_the_modes_shows_no_blank_and_heals_a_reset),
		cmocka_unit_test(test_reads_tell_a_good_chip_from_a_reset_one_and_a_stuck_wire),
		cmocka_unit_test(test_each_slowdown_is_a_small_step_that_the_chip_really_takes),
		cmocka_unit_test(test_a_chosen_rate_survives_sleep),
		cmocka_unit_test(test_an_init_file_gives_vendor_values_but_not_the_modes),
		cmocka_unit_test(test_the_chip_backlight_is_dark_asleep_and_returns_on_waking),
		cmocka_unit_test(test_off_drops_the_supply_and_on_resets_the_chip),
		cmocka_unit_test(test_a_chip_that_nothing_can_reset_loses_the_last_drivers_tear_line),
		cmocka_unit_test(test_a_burning_command_is_stopped_even_if_it_was_stored),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
