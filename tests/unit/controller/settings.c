// SPDX-License-Identifier: MIT
#include "controller/settings.h"

#include <string.h>

#include "tests/support/test.h"

static struct chip_settings of_chip(const char *name, struct chip_settings settings)
{
	assert_int_equal(controller_find(name, &settings.controller, NULL), 0);
	return settings;
}

#define SETTINGS(name, ...) of_chip(name, (struct chip_settings){ __VA_ARGS__ })

static void assert_accepted(struct chip_settings settings)
{
	enum chip_setting culprit;
	struct error error;

	if (chip_settings_check(&settings, &culprit, &error) < 0)
		fail_msg("%s", error.text);
}

static void assert_refused(struct chip_settings settings, enum chip_setting expected, const char *reason)
{
	enum chip_setting culprit;
	struct error error = { "" };

	if (chip_settings_check(&settings, &culprit, &error) == 0 || !strstr(error.text, reason))
		fail_msg("expected \"%s\", got \"%s\"", reason, error.text);
	assert_int_equal(culprit, expected);
}

static void test_what_a_chip_cannot_do_is_refused_with_what_it_can(UNUSED void **state)
{
	assert_refused(SETTINGS("st7787", .gamma = 0), CHIP_SETTING_WIRING, "set wiring = 3-wire");
	assert_refused(SETTINGS("gc9403", .link.wiring = WIRING_QSPI), CHIP_SETTING_WIRING,
		       "4-wire or 3-wire");
	assert_refused(SETTINGS("st7732", .memory = { 128, 128 }), CHIP_SETTING_MEMORY,
		       "128x160, 120x160 or 132x162");
	assert_refused(SETTINGS("mipi-dbi", .gamma = 0), CHIP_SETTING_MEMORY, "memory = 240x320");
	assert_refused(SETTINGS("st7787", .link.wiring = WIRING_3_WIRE, .format = PIXEL_FORMAT_RGB444),
		       CHIP_SETTING_FORMAT, "use rgb565");
	assert_refused(SETTINGS("mipi-dbi", .memory = { 135, 240 }, .format = PIXEL_FORMAT_RGB444),
		       CHIP_SETTING_FORMAT, "even width");
	assert_refused(SETTINGS("st7789t3", .refresh_hz = 30), CHIP_SETTING_REFRESH, "39 to 116 Hz");
	assert_refused(SETTINGS("nv3007", .refresh_hz = 60), CHIP_SETTING_REFRESH, "refresh = auto");
	assert_refused(SETTINGS("gc9403", .gamma = 2), CHIP_SETTING_GAMMA, "no built-in gamma");
	assert_refused(SETTINGS("st7732", .drives_backlight = true), CHIP_SETTING_BACKLIGHT,
		       "pwm:CHIP:CHANNEL");
	assert_refused(SETTINGS("gc9403", .drives_backlight = true, .backlight_hz = 100),
		       CHIP_SETTING_BACKLIGHT_FREQUENCY, "275Hz to 71kHz");
	assert_refused(SETTINGS("nv3007", .gamma = 0), CHIP_SETTING_INIT, "init-file or module");

	assert_refused(SETTINGS("ili9488", .format = PIXEL_FORMAT_RGB565), CHIP_SETTING_FORMAT,
		       "on 4-wire wiring; use rgb666");
	assert_refused(SETTINGS("ili9486", .link.wiring = WIRING_16_BIT, .format = PIXEL_FORMAT_RGB666),
		       CHIP_SETTING_FORMAT, "use rgb565");
	assert_refused(SETTINGS("gc9a01", .link.wiring = WIRING_16_BIT), CHIP_SETTING_WIRING, "no 16-bit");
	assert_refused(SETTINGS("gc9a01", .drives_backlight = true, .backlight_active_low = true),
		       CHIP_SETTING_BACKLIGHT, "cannot be inverted");
	assert_refused(SETTINGS("st7796s", .drives_backlight = true, .backlight_hz = 1000),
		       CHIP_SETTING_BACKLIGHT_FREQUENCY, "fixed frequency");

	assert_accepted(SETTINGS("st7732", .memory = { 132, 162 }, .gamma = 4, .refresh_hz = 50));
}

static void test_a_clock_above_the_datasheet_needs_the_overclock_key(UNUSED void **state)
{
	assert_accepted(SETTINGS("st7789t3", .link.pixel_hz = 62500000));
	assert_refused(SETTINGS("st7789t3", .link.pixel_hz = 62500001), CHIP_SETTING_PIXEL_CLOCK,
		       "at most 62.5MHz");
	assert_refused(SETTINGS("gc9403", .link.command_hz = 11000000), CHIP_SETTING_COMMAND_CLOCK,
		       "overclock = yes");
	assert_refused(SETTINGS("st7789v", .link.read_hz = 8000000), CHIP_SETTING_READ_CLOCK,
		       "at most 6.66MHz");
	assert_accepted(SETTINGS("mipi-dbi", .memory = { 240, 320 }, .link.pixel_hz = 60000000));

	struct chip_settings fast = SETTINGS("st7789t3", .link.pixel_hz = 80000000, .overclock = true);

	assert_accepted(fast);
	assert_int_equal(chip_settings_link(&fast).command_hz, 62500000);
}

/* The ST7789V is rated lower, but its name also stands for the ST7789VW, and users rely on these clocks. */
static void test_the_st7789v_keeps_the_clocks_of_its_family(UNUSED void **state)
{
	struct chip_settings settings = SETTINGS("st7789v", .gamma = 0);

	assert_int_equal(chip_settings_link(&settings).pixel_hz, 32000000);
	assert_accepted(SETTINGS("st7789v", .link.pixel_hz = 62500000));
}

static void test_a_chip_is_found_by_its_usual_spellings(UNUSED void **state)
{
	static const char *const spellings[][2] = {
		{ "ST7789", "st7789v" },   { "st7789vw", "st7789v" }, { "ILI9341V", "ili9341" },
		{ "ST7735R", "st7735" },   { "ST7735S", "st7735s" },  { "st7796", "st7796s" },
		{ "ST7796U", "st7796s" },  { "GC9A01A", "gc9a01" },   { "ili9486l", "ili9486" },
		{ "ILI-9488", "ili9488" }, { "ILI9340", "ili9341" },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(spellings); i++)
		assert_string_equal(SETTINGS(spellings[i][0], .gamma = 0).controller->name, spellings[i][1]);
}

static void test_no_chip_is_offered_as_the_spelling_of_another(UNUSED void **state)
{
	static const char *const others[] = { "st7733", "ili9342", "ili9481", "gc9d01", "nv3030" };
	const struct controller *controller;
	struct error error;

	for (size_t i = 0; i < ARRAY_LENGTH(others); i++) {
		assert_true(controller_find(others[i], &controller, &error) < 0);
		assert_null(strstr(error.text, "did you mean"));
		assert_non_null(strstr(error.text, "ili9488 or mipi-dbi"));
	}
}

static void test_oled_and_e_paper_chips_are_out_of_scope(UNUSED void **state)
{
	static const char *const names[] = { "ssd1306", "SSD1351", "sh1106", "ssd1680", "UC8151", "e-paper" };
	const struct controller *controller;
	struct error error;

	for (size_t i = 0; i < ARRAY_LENGTH(names); i++) {
		assert_int_equal(controller_find(names[i], &controller, &error), -ENOTSUP);
		assert_non_null(strstr(error.text, "not OLEDs or e-paper"));
	}
	assert_int_equal(controller_find("ssd1963", &controller, &error), -EINVAL);
}

static void test_an_st7789_may_give_any_id_of_its_family_and_no_other(UNUSED void **state)
{
	static const uint32_t ids[] = { 0x778901, 0x858552, 0x8181b3 };
	const struct controller *v = SETTINGS("st7789v", .gamma = 0).controller;
	const struct controller *t3 = SETTINGS("st7789t3", .gamma = 0).controller;

	for (size_t i = 0; i < ARRAY_LENGTH(ids); i++)
		assert_true(controller_has_id(v, ids[i]) && controller_has_id(t3, ids[i]));
	assert_false(controller_has_id(v, 0x7c89f0) || controller_has_id(v, 0));
	assert_ptr_equal(controller_with_id(0x8181b3), v);
	assert_ptr_equal(controller_with_id(0x778901), t3);
	assert_null(controller_with_id(0));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_what_a_chip_cannot_do_is_refused_with_what_it_can),
		cmocka_unit_test(test_a_clock_above_the_datasheet_needs_the_overclock_key),
		cmocka_unit_test(test_the_st7789v_keeps_the_clocks_of_its_family),
		cmocka_unit_test(test_a_chip_is_found_by_its_usual_spellings),
		cmocka_unit_test(test_no_chip_is_offered_as_the_spelling_of_another),
		cmocka_unit_test(test_oled_and_e_paper_chips_are_out_of_scope),
		cmocka_unit_test(test_an_st7789_may_give_any_id_of_its_family_and_no_other),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
