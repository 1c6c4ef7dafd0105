// SPDX-License-Identifier: MIT
/* Troubles that people meet with these panels, from the scanout down to the glass. */
#include "tests/support/fixture.h"
#include "tests/support/test.h"

static void paint_border(struct fixture_panel *panel)
{
	int right = panel->size.width - 1, bottom = panel->size.height - 1;

	fixture_panel_fill(panel, fixture_panel_whole(panel), 0xffffff);
	fixture_panel_fill(panel, (struct rect){ 1, 1, right - 1, bottom - 1 }, 0x000000);
	fixture_panel_fill(panel, (struct rect){ 0, 0, 1, 1 }, 0xff0000);
	fixture_panel_fill(panel, (struct rect){ right, 0, 1, 1 }, 0x00ff00);
	fixture_panel_fill(panel, (struct rect){ 0, bottom, 1, 1 }, 0x0000ff);
	fixture_panel_fill(panel, (struct rect){ right, bottom, 1, 1 }, 0xffff00);
}

static void test_border_and_corners_are_exact_at_every_rotation_and_mirroring(void **state UNUSED)
{
	const struct rect glasses[] = { { 0, 0, 240, 240 }, { 52, 40, 135, 240 } };
	struct panel_setup setup = panel_setup("st7789t3");

	for (int variant = 0; variant < 2 * 2 * 16; variant++) {
		setup.scanout.orientation =
			(struct orientation){ variant % 4 * 90, variant & 4, variant & 8 };
		setup.scanout.glass = glasses[variant / 16 % 2];
		setup.chip.format = variant & 32 ? PIXEL_FORMAT_RGB444 : PIXEL_FORMAT_RGB565;
		struct fixture_panel *panel = fixture_show(&setup);

		paint_border(panel);
		fixture_settle(panel->fixture);
		fixture_panel_assert_right(panel);
		fixture_free(panel->fixture);
	}
}

static void test_inversion_and_color_order_are_right_only_as_the_glass_has_them(void **state UNUSED)
{
	struct panel_setup setup = panel_setup("st7732");

	for (int variant = 0; variant < 16; variant++) {
		setup.chip.invert = variant & 1;
		setup.chip.bgr = variant & 2;
		setup.virtual.inverted = variant & 4;
		setup.virtual.bgr = variant & 8;
		struct fixture_panel *panel = fixture_show(&setup);

		assert_int_equal(fixture_panel_is_right(panel), variant % 4 == variant / 4);
		fixture_free(panel->fixture);
	}
}

/* The NV3007 has every wiring but one. */
static struct panel_setup setup_with_wiring(enum wiring wiring)
{
	struct panel_setup setup = panel_setup(wiring == WIRING_16_BIT ? "ili9341" : "nv3007");

	setup.chip.link.wiring = wiring;
	return setup;
}

static void test_frames_are_exact_at_any_message_limit(void **state UNUSED)
{
	const size_t limits[] = { 32, 256, 384, 4096, 65536 };

	for (size_t i = 0; i < ARRAY_LENGTH(limits) * WIRING_COUNT; i++) {
		struct panel_setup setup = setup_with_wiring(i % WIRING_COUNT);

		if (setup.chip.link.wiring != WIRING_16_BIT)
			setup.chip.format = PIXEL_FORMAT_RGB666;
		setup.virtual.host.max_message_bytes = limits[i / WIRING_COUNT];
		struct fixture_panel *panel = fixture_show(&setup);

		fixture_panel_assert_right(panel);
		assert_int_equal(fixture_panel_status(panel).bus_errors, 0);
		fixture_free(panel->fixture);
	}
}

static void test_messages_shrink_when_the_host_refuses_them(void **state UNUSED)
{
	struct random random = { 3 };

	for (enum wiring wiring = 0; wiring < WIRING_COUNT; wiring++) {
		struct panel_setup setup = setup_with_wiring(wiring);
		struct fixture_panel *panel = fixture_show(&setup);

		for (int halvings = 0; halvings < 4; halvings++) {
			fixture_schedule_fault(panel->fixture, panel, VIRTUAL_FAULT_EMSGSIZE, 20 * NS_PER_MS);
			fixture_panel_paint_noise(panel, fixture_panel_whole(panel), &random);
			fixture_run(panel->fixture, 500 * NS_PER_MS);
			fixture_panel_assert_right(panel);
		}
		assert_int_equal(virtual_panel_status(panel->virtual).counters.resets, 1);
		fixture_free(panel->fixture);
	}
}

static void test_module_without_chip_select_shows_a_picture_only_in_mode_3(void **state UNUSED)
{
	struct panel_setup setup = panel_setup("st7789t3");

	setup.virtual.no_chip_select = true;
	for (int mode = 0; mode <= 3; mode += 3) {
		setup.virtual.host.spi_mode = mode;
		struct fixture_panel *panel = fixture_show(&setup);

		assert_int_equal(fixture_panel_is_right(panel), mode == 3);
		assert_int_equal(virtual_panel_status(panel->virtual).broken_rules == 0, mode == 3);
		fixture_free(panel->fixture);
	}
}

static void assert_one_color(void *context, const struct virtual_refresh *refresh)
{
	const struct fixture_panel *panel = context;
	uint32_t differences = 0;

	for (int i = 0; refresh->changed && i < panel->size.width * panel->size.height; i++)
		differences |= refresh->pixels[i] ^ refresh->pixels[0];
	assert_int_equal(differences, 0);
}

static void test_full_frames_do_not_tear_at_any_rotation(void **state UNUSED)
{
	struct panel_setup setup = panel_setup("st7789t3");
	struct random random = { 9 };

	setup.chip.link.pixel_hz = 62500000;
	for (int rotation = 0; rotation < 360; rotation += 90) {
		setup.scanout.orientation.rotation = rotation;
		struct fixture_panel *panel = fixture_show(&setup);

		fixture_panel_fill(panel, fixture_panel_whole(panel), 0);
		fixture_settle(panel->fixture);
		virtual_panel_on_refresh(panel->virtual, assert_one_color, panel);
		for (int frame = 0; frame < 20; frame++) {
			fixture_panel_fill(panel, fixture_panel_whole(panel), (uint32_t)random_next(&random));
			fixture_run(panel->fixture, random_between(&random, 0, 50 * NS_PER_MS));
		}
		fixture_settle(panel->fixture);
		fixture_panel_assert_right(panel);
		fixture_free(panel->fixture);
	}
}

static void test_still_picture_costs_nothing_but_the_health_check(void **state UNUSED)
{
	struct panel_setup setup = panel_setup("st7789t3");

	setup.scanout.health_interval_ns = TIME_NEVER;
	struct fixture_panel *panel = fixture_show(&setup);
	fixture_run(panel->fixture, NS_PER_S);
	struct virtual_counters before = virtual_panel_status(panel->virtual).counters;

	panel->fixture->wakeups = 0;
	fixture_run(panel->fixture, 3600 * NS_PER_S);
	assert_int_equal(panel->fixture->wakeups, 0);
	assert_int_equal(virtual_panel_status(panel->virtual).counters.messages, before.messages);
	assert_int_equal(virtual_panel_status(panel->virtual).counters.te_edges, before.te_edges);
	fixture_free(panel->fixture);
}

/* Settles, and returns what the bus carried meanwhile. */
static struct virtual_counters cost_of_settling(struct fixture_panel *panel)
{
	struct virtual_counters before = virtual_panel_status(panel->virtual).counters;

	fixture_settle(panel->fixture);
	fixture_panel_assert_right(panel);
	struct virtual_counters after = virtual_panel_status(panel->virtual).counters;
	return (struct virtual_counters){ .bytes = after.bytes - before.bytes,
					  .busy_ns = after.busy_ns - before.busy_ns };
}

static void test_tiny_change_costs_little_and_none_costs_nothing(void **state UNUSED)
{
	struct panel_setup setup = panel_setup("st7789t3");
	struct fixture_panel *panel = fixture_show(&setup);

	fixture_panel_fill(panel, fixture_panel_whole(panel), 0x336699);
	struct virtual_counters frame = cost_of_settling(panel);

	fixture_panel_submit(panel, fixture_panel_whole(panel));
	assert_int_equal(cost_of_settling(panel).bytes, 0);

	*fixture_panel_pixel(panel, 0, 0) = *fixture_panel_pixel(panel, 239, 319) = 0xffffff;
	fixture_panel_submit(panel, fixture_panel_whole(panel));
	assert_in_range(cost_of_settling(panel).busy_ns, 1, frame.busy_ns / 100);
	fixture_free(panel->fixture);
}

/* The virtual chip forgives an overclocked write, and never a read. */
static void test_reads_keep_their_own_clock_when_pixels_are_overclocked(void **state UNUSED)
{
	struct panel_setup setup = panel_setup("st7789t3");

	setup.chip.overclock = true;
	setup.chip.link.pixel_hz = 100000000;
	setup.chip.link.read_wire = READ_WIRE_SEPARATE;
	struct fixture_panel *panel = fixture_show(&setup);

	fixture_run(panel->fixture, 3 * NS_PER_S);
	fixture_panel_assert_right(panel);
	assert_int_equal(fixture_panel_status(panel).read_back, CHIP_HEALTH_GOOD);
	assert_float_equal(fixture_panel_status(panel).bus_hz, 100e6, 2e6);
	fixture_free(panel->fixture);
}

static void test_another_device_on_the_bus_harms_nothing(void **state UNUSED)
{
	struct random random = { 17 };

	for (enum wiring wiring = 0; wiring < WIRING_COUNT; wiring++) {
		struct panel_setup setup = setup_with_wiring(wiring);

		setup.chip.link.read_wire = wiring == WIRING_16_BIT ? READ_WIRE_NONE : READ_WIRE_SHARED;
		setup.virtual.host.max_message_bytes = 512;
		struct fixture_panel *panel = fixture_show(&setup);

		virtual_panel_inject(panel->virtual, VIRTUAL_FAULT_OTHER_TRAFFIC);
		fixture_panel_paint_noise(panel, fixture_panel_whole(panel), &random);
		fixture_run(panel->fixture, 3 * NS_PER_S);
		fixture_panel_assert_right(panel);
		assert_int_equal(fixture_panel_status(panel).recoveries, 0);
		fixture_free(panel->fixture);
	}
}

static void note_first_right_refresh(void *context, const struct virtual_refresh *refresh)
{
	struct fixture_panel *panel = context;
	int64_t *right_since_ns = panel->context;

	if (*right_since_ns == TIME_NEVER && fixture_panel_matches(panel, refresh->pixels))
		*right_since_ns = refresh->end_ns;
}

static void check_light(const char *controller, enum backlight_kind backlight, double oscillator)
{
	struct fixture *fixture = fixture_new();
	struct panel_setup setup = panel_setup(controller);
	struct random random = { 21 };
	int64_t right_since_ns = TIME_NEVER;

	setup.virtual.backlight = backlight;
	setup.virtual.oscillator = oscillator;
	/*
	 * A small glass is painted before the blank refreshes that some chips show after sleep-out have
	 * ended.
	 */
	if (backlight != BACKLIGHT_GPIO)
		setup.scanout.glass =
			(struct rect){ 0, chip_settings_memory(&setup.chip).height - 16, 16, 16 };
	struct fixture_panel *panel = fixture_add(fixture, &setup);
	panel->context = &right_since_ns;
	virtual_panel_on_refresh(panel->virtual, note_first_right_refresh, panel);
	fixture_panel_paint_noise(panel, fixture_panel_whole(panel), &random);
	fixture_settle(fixture);
	fixture_panel_assert_right(panel);
	if (virtual_panel_status(panel->virtual).lit_since_ns < right_since_ns)
		fail_msg("the %s was lit before its first complete frame", controller);

	fixture_stop(fixture);
	struct virtual_status status = virtual_panel_status(panel->virtual);
	assert_true(status.light == 0 && !status.awake && status.broken_rules == 0);
	fixture_free(fixture);
}

static void test_light_comes_after_the_first_complete_frame_and_goes_at_the_stop(void **state UNUSED)
{
	for (size_t i = 0; controller_at(i); i++) {
		check_light(controller_at(i)->name, BACKLIGHT_GPIO, 1.1);
		check_light(controller_at(i)->name, BACKLIGHT_PWM, 0.9);
		if (controller_at(i)->pwm)
			check_light(controller_at(i)->name, BACKLIGHT_CONTROLLER, 1);
	}
}

static void test_picture_stays_after_the_stop_if_so_configured(void **state UNUSED)
{
	struct panel_setup setup = panel_setup("st7789t3");

	setup.scanout.keep_picture_on_exit = true;
	struct fixture_panel *panel = fixture_show(&setup);

	paint_border(panel);
	fixture_stop(panel->fixture);
	fixture_run(panel->fixture, NS_PER_S);
	fixture_panel_assert_right(panel);
	fixture_free(panel->fixture);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_border_and_corners_are_exact_at_every_rotation_and_mirroring),
		cmocka_unit_test(test_inversion_and_color_order_are_right_only_as_the_glass_has_them),
		cmocka_unit_test(test_frames_are_exact_at_any_message_limit),
		cmocka_unit_test(test_messages_shrink_when_the_host_refuses_them),
		cmocka_unit_test(test_module_without_chip_select_shows_a_picture_only_in_mode_3),
		cmocka_unit_test(test_full_frames_do_not_tear_at_any_rotation),
		cmocka_unit_test(test_still_picture_costs_nothing_but_the_health_check),
		cmocka_unit_test(test_tiny_change_costs_little_and_none_costs_nothing),
		cmocka_unit_test(test_reads_keep_their_own_clock_when_pixels_are_overclocked),
		cmocka_unit_test(test_another_device_on_the_bus_harms_nothing),
		cmocka_unit_test(test_light_comes_after_the_first_complete_frame_and_goes_at_the_stop),
		cmocka_unit_test(test_picture_stays_after_the_stop_if_so_configured),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
