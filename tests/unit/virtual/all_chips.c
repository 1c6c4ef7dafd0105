// SPDX-License-Identifier: MIT
/* The driver against the virtual model of every chip, in every way that the chip can be wired and set. */
#include "tests/support/fixture.h"
#include "tests/support/test.h"

#define BIT(value) (1U << (value))
#define SERIAL_WIRINGS (BIT(WIRING_4_WIRE) | BIT(WIRING_3_WIRE))
#define BOARD_WIRINGS (SERIAL_WIRINGS | BIT(WIRING_16_BIT))
#define FULL_FORMATS (BIT(PIXEL_FORMAT_RGB565) | BIT(PIXEL_FORMAT_RGB666))
#define ALL_FORMATS (FULL_FORMATS | BIT(PIXEL_FORMAT_RGB444))

/*
 * From the datasheets, so that a driver which forgets a memory, a wiring or a format fails. The other tests
 * take their chips from the driver, and need no row here.
 */
static const struct datasheet {
	const char *controller;
	struct size memory;
	unsigned wirings, formats; /* 16-bit wiring has RGB565 alone, on any chip */
	uint32_t id;
} datasheets[] = {
	{ "st7789t3", { 240, 320 }, SERIAL_WIRINGS, ALL_FORMATS, 0x778901 },
	{ "st7789v", { 240, 320 }, SERIAL_WIRINGS, ALL_FORMATS, 0x858552 },
	{ "gc9403", { 320, 480 }, SERIAL_WIRINGS, FULL_FORMATS, 0x009403 },
	{ "st7787", { 240, 320 }, BIT(WIRING_3_WIRE), FULL_FORMATS, 0 },
	{ "st7732", { 128, 160 }, SERIAL_WIRINGS, ALL_FORMATS, 0 },
	{ "st7732", { 120, 160 }, SERIAL_WIRINGS, ALL_FORMATS, 0 },
	{ "st7732", { 132, 162 }, SERIAL_WIRINGS, ALL_FORMATS, 0 },
	{ "nv3007", { 168, 428 }, SERIAL_WIRINGS | BIT(WIRING_QSPI), FULL_FORMATS, 0x300701 },
	{ "ili9341", { 240, 320 }, BOARD_WIRINGS, FULL_FORMATS, 0 },
	{ "st7735s", { 132, 162 }, SERIAL_WIRINGS, ALL_FORMATS, 0x7c89f0 },
	{ "st7735s", { 132, 132 }, SERIAL_WIRINGS, ALL_FORMATS, 0x7c89f0 },
	{ "st7735", { 128, 160 }, SERIAL_WIRINGS, ALL_FORMATS, 0x7c89f0 },
	{ "st7796s", { 320, 480 }, BOARD_WIRINGS, FULL_FORMATS, 0 },
	{ "gc9a01", { 240, 240 }, SERIAL_WIRINGS, ALL_FORMATS, 0x009a01 },
	{ "ili9486", { 320, 480 }, BOARD_WIRINGS, BIT(PIXEL_FORMAT_RGB666), 0 },
	{ "ili9488", { 320, 480 }, BOARD_WIRINGS, BIT(PIXEL_FORMAT_RGB666), 0 },
	{ "mipi-dbi", { 240, 240 }, BOARD_WIRINGS, ALL_FORMATS, 0 },
};

static void test_the_driver_offers_what_the_datasheets_do(void **state UNUSED)
{
	for (const struct datasheet *sheet = datasheets; sheet < datasheets + ARRAY_LENGTH(datasheets);
	     sheet++) {
		struct panel_setup setup = panel_setup(sheet->controller);

		assert_int_equal(setup.chip.controller->id, sheet->id);
		setup.chip.memory = sheet->memory;
		for (enum wiring wiring = 0; wiring < WIRING_COUNT; wiring++) {
			unsigned formats =
				wiring == WIRING_16_BIT ? BIT(PIXEL_FORMAT_RGB565) : sheet->formats;

			for (enum pixel_format format = 0; pixel_format_names[format]; format++) {
				setup.chip.link.wiring = wiring;
				setup.chip.format = format;
				assert_int_equal(panel_setup_is_valid(&setup),
						 sheet->wirings & BIT(wiring) && formats & BIT(format));
			}
		}
	}
}

/* 3-wire is checked both on a host with 9-bit words and on one without. */
static void for_each_wiring_of(struct panel_setup usual, void (*check)(struct panel_setup *setup))
{
	for (enum wiring wiring = 0; wiring < WIRING_COUNT; wiring++) {
		for (int nine_bit_words = 0; nine_bit_words <= (wiring == WIRING_3_WIRE); nine_bit_words++) {
			struct panel_setup setup = usual;

			setup.chip.link.wiring = wiring;
			setup.chip.format = controller_default_format(setup.chip.controller, wiring);
			setup.virtual.host.nine_bit_words = nine_bit_words;
			if (setup.chip.controller->max_write_hz[wiring])
				check(&setup);
		}
	}
}

/* Calls `check` for each of the driver's chips, with each of its memories, on each of its wirings. */
static void for_each_wiring(void (*check)(struct panel_setup *setup))
{
	for (size_t i = 0; controller_at(i); i++) {
		const struct controller *controller = controller_at(i);
		struct panel_setup setup = panel_setup(controller->name);

		if (controller->is_generic) {
			setup.chip.memory = (struct size){ 240, 240 };
			for_each_wiring_of(setup, check);
		}
		for (size_t j = 0; j < CONTROLLER_MAX_MEMORIES && controller->memories[j].width > 0; j++) {
			setup.chip.memory = controller->memories[j];
			for_each_wiring_of(setup, check);
		}
	}
}

static void check_pixels(const struct panel_setup *setup)
{
	struct fixture *fixture = fixture_new();
	struct fixture_panel *panel = fixture_add(fixture, setup);
	struct random random = { 1 };

	fixture_panel_paint_noise(panel, fixture_panel_whole(panel), &random);
	fixture_settle(fixture);
	fixture_panel_assert_right(panel);

	/* Odd places and sizes, which RGB444 and packed 9-bit words do not divide evenly. */
	fixture_panel_paint_noise(panel, (struct rect){ 3, 5, 37, 11 }, &random);
	fixture_panel_paint_noise(panel, (struct rect){ panel->size.width - 1, panel->size.height - 1, 1, 1 },
				  &random);
	fixture_settle(fixture);
	fixture_panel_assert_right(panel);

	fixture_stop(fixture);
	assert_int_equal(virtual_panel_status(panel->virtual).broken_rules, 0);
	fixture_free(fixture);
}

/*
 * Rotation is done in software, so the rotations are shared among the formats and wirings. All runs but one
 * on each wiring use a small glass in the memory's far corner.
 */
static void check_formats_and_rotations(struct panel_setup *setup)
{
	struct size memory = setup->chip.memory;
	int turns = (int)setup->chip.link.wiring + 2 * setup->virtual.host.nine_bit_words;

	setup->scanout.orientation.rotation = 90 * (turns++ % 4);
	check_pixels(setup);
	setup->scanout.glass = (struct rect){ memory.width - 54, memory.height - 48, 54, 48 };
	for (enum pixel_format format = 0; pixel_format_names[format]; format++) {
		setup->chip.format = format;
		for (int run = 0; panel_setup_is_valid(setup) && run < 3; run++) {
			setup->scanout.orientation.rotation = 90 * (turns++ % 4);
			check_pixels(setup);
		}
	}
}

static void test_every_chip_wiring_format_and_rotation_shows_exact_pixels(void **state UNUSED)
{
	for_each_wiring(check_formats_and_rotations);
}

static void check_reads(struct panel_setup *setup)
{
	if (setup->chip.link.wiring == WIRING_16_BIT)
		return; /* it has no reads */
	setup->scanout.glass = (struct rect){ 0, 0, 32, 32 };
	for (enum read_wire wire = READ_WIRE_SEPARATE; wire <= READ_WIRE_SHARED; wire++) {
		struct fixture *fixture = fixture_new();

		setup->chip.link.read_wire = wire;
		struct fixture_panel *panel = fixture_add(fixture, setup);
		fixture_run(fixture, 3 * SCANOUT_DEFAULT_HEALTH_INTERVAL_NS);

		struct scanout_status status = fixture_panel_status(panel);
		fixture_panel_assert_right(panel);
		assert_int_equal(status.read_back, CHIP_HEALTH_GOOD);
		assert_int_equal(status.recoveries, 0);
		if (setup->chip.controller->id)
			assert_int_equal(status.chip_id, setup->chip.controller->id);
		fixture_free(fixture);
	}
}

static void test_every_chip_answers_reads_on_either_wire(void **state UNUSED)
{
	for_each_wiring(check_reads);
}

static void enter_state(struct fixture *fixture, struct scanout_state state)
{
	scanout_set_state(fixture->panels[0].scanout, &state);
	fixture_settle(fixture);
}

static void check_power_states(struct panel_setup *setup)
{
	const struct scanout_state on = { .power = POWER_ON, .light = 1 };
	struct fixture *fixture = fixture_new();
	struct random random = { 2 };

	setup->scanout.glass = (struct rect){ 8, 8, 64, 64 };
	setup->virtual.has_power = true;
	struct fixture_panel *panel = fixture_add(fixture, setup);
	fixture_settle(fixture);

	enter_state(fixture, (struct scanout_state){ .power = POWER_ON,
						     .light = 1,
						     .eight_colors = true,
						     .partial = { 0, 10, 64, 20 } });
	assert_true(virtual_panel_status(panel->virtual).idle);
	assert_true(virtual_panel_status(panel->virtual).partial);

	for (enum power_state power = POWER_OFF; power >= POWER_SLEEP; power--) {
		enter_state(fixture, (struct scanout_state){ .power = power });
		assert_false(virtual_panel_status(panel->virtual).awake);
		assert_int_equal(virtual_panel_status(panel->virtual).powered, power != POWER_OFF);

		fixture_panel_paint_noise(panel, fixture_panel_whole(panel), &random);
		enter_state(fixture, on);
		fixture_panel_assert_right(panel);
	}
	fixture_free(fixture);
}

static void test_every_chip_comes_back_from_every_power_state(void **state UNUSED)
{
	for_each_wiring(check_power_states);
}

static void check_rate(struct panel_setup *setup)
{
	struct fixture *fixture = fixture_new();

	setup->scanout.glass = (struct rect){ 0, 0, 32, 32 };
	setup->chip.refresh_hz = setup->chip.controller->rate ? 56.5 : 0;
	struct fixture_panel *panel = fixture_add(fixture, setup);
	fixture_run(fixture, NS_PER_S);

	double real_hz = 1e9 / (double)virtual_panel_status(panel->virtual).period_ns;
	assert_float_equal(real_hz, (setup->chip.controller->rate ? 56.5 : 60), 1.5);
	assert_float_equal(fixture_panel_status(panel).refresh_hz, real_hz, 0.01);
	fixture_free(fixture);
}

static void test_every_chip_refreshes_at_the_rate_that_was_set_and_measured(void **state UNUSED)
{
	for_each_wiring(check_rate);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_the_driver_offers_what_the_datasheets_do),
		cmocka_unit_test(test_every_chip_wiring_format_and_rotation_shows_exact_pixels),
		cmocka_unit_test(test_every_chip_answers_reads_on_either_wire),
		cmocka_unit_test(test_every_chip_comes_back_from_every_power_state),
		cmocka_unit_test(test_every_chip_refreshes_at_the_rate_that_was_set_and_measured),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
