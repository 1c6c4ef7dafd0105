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
	assert_refused(SETTINGS("gc9403", .gamma = 2), CHIP_SETTING_GAMMA, "no preset gamma");
	assert_refused(SETTINGS("st7732", .drives_backlight = true), CHIP_SETTING_BACKLIGHT,
		       "pwm:CHIP:CHANNEL");
	assert_refused(SETTINGS("gc9403", .drives_backlight = true, .backlight_hz = 100),
		       CHIP_SETTING_BACKLIGHT_FREQUENCY, "275Hz to 71kHz");
	assert_refused(SETTINGS("nv3007", .gamma = 0), CHIP_SETTING_INIT, "init-file or module");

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

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_what_a_chip_cannot_do_is_refused_with_what_it_can),
		cmocka_unit_test(test_a_clock_above_the_datasheet_needs_the_overclock_key),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
