// SPDX-License-Identifier: MIT
/* Each mistake gives one message, with its line and what to do. */
#include <stdio.h>
#include <string.h>

#include "tests/unit/config/support.h"

#define VIRTUAL(chip) "[display main]\ncontroller = " chip "\nspi = virtual\n"

struct refusal {
	const char *lines, *words;
};

/* Each case is appended to `before`, and the problem must be reported at its first line. */
static void assert_all_refused(const char *before, int line, const struct refusal *refusals)
{
	for (; refusals->lines; refusals++) {
		char text[512];

		snprintf(text, sizeof(text), "%s%s\n", before, refusals->lines);
		assert_refused(text, line, refusals->words);
	}
}

static void test_bad_value_says_what_is_expected(UNUSED void **state)
{
	static const struct refusal refusals[] = {
		{ "rotation = 45", "rotation = 45: expected 0, 90, 180 or 270" },
		{ "size = 240", "WIDTHxHEIGHT" },
		{ "offset = -1,0", "from 0 to 1023" },
		{ "invert = maybe", "yes or no" },
		{ "color-order = grb", "rgb or bgr" },
		{ "gamma = 5", "from 1 to 4" },
		{ "background = #10203080", "opaque" },
		{ "pixel-format = rgb888", "rgb565, rgb666 or rgb444" },
		{ "refresh = fast", "auto, or a rate" },
		{ "speed = 62.5", "in Hz, kHz or MHz" },
		{ "wiring = 4-wired", "did you mean \"4-wire\"?" },
		{ "scanline-sync = maybe", "auto, yes or no" },
		{ "scanline-sync = yes", "set read-wire to separate or shared" },
		{ "max-message = 8", "from 32 bytes" },
		{ "reset = GPIO27 active-lo", "did you mean \"active-low\"?" },
		{ "te = GPIO\xe4", "save the file as UTF-8" },
		{ "te = \"GPIO22 ; tear-free\"", "closing quote before the comment" },
		{ "backlight = GPIO18\ndim-after = 1s", "gpio:LINE" },
		{ "sleep-after = 0", "at least 0.1s, or never" },
		{ "brightness-fade = never", "from 0s to 3600s" },
		{ "night = 10pm-7am", "22:00-07:00" },
		{ "night = 0:00-24:00", "two different times" },
		{ "light-curve = 50:50, 10:20", "with the lux rising" },
		{ "ambient-area = 0,0,240,40", "240x40 at 0,140" },
		{ "touch-calibration = 1 0 0 0 1 0 0", "six numbers" },
		{ "touch-calibration = 1 1 0 1 1 0", "on one line" },
		{ 0 },
	};

	assert_all_refused(REAL_DISPLAY, 5, refusals);
	assert_refused(VIRTUAL("st7732") "scanline-sync = yes\nread-wire = shared\n", 4,
		       "the st7732 cannot tell its scanline");
	assert_refused("[display]\ncontroller = hx8357d\nspi = virtual\n", 2, "any other chip is mipi-dbi");
	assert_refused("[display]\ncontroller = ili9486\nwiring = 16-bit\nspi = /dev/spidev0.0\n", 1,
		       "16-bit wiring needs a D/C line");
	assert_refused(
		"[display]\ncontroller = ili9486\nwiring = 16-bit\nspi = virtual\nread-wire = separate\n", 5,
		"shift register");
	assert_refused("[display]\ncontroller = st7789v\nspi = spidev0.0\n", 3, "such as /dev/spidev0.0");
	assert_refused("[display ../x]\ncontroller = st7789v\nspi = virtual\n", 1, "cannot name a display");
}

static void test_missing_key_is_blamed_on_the_heading(UNUSED void **state)
{
	assert_refused("\n[display main]\nspi = virtual\n", 2, "add module = NAME");
	assert_refused("[display main]\ncontroller = st7787\n", 1, "add spi = /dev/spidev0.0");
	assert_refused("[display main]\ncontroller = st7789v\nspi = /dev/spidev0.0\n", 1, "dc = GPIO25");
	assert_refused(VIRTUAL("mipi-dbi"), 1, "memory = 240x320");
}

static void test_glass_must_fit_the_memory(UNUSED void **state)
{
	static const struct refusal refusals[] = {
		{ "size = 320x240", "swap width and height" },
		{ "size = 320x480", "larger than the 240x320 memory" },
		{ "offset = 0,81\nsize = 240x240", "keep the offset within 0,80" },
		{ "offset = 1,0", "does not fit" },
		{ "memory = 240x240", "set size and offset" },
		{ "ambient-area = 320x40 at 0,0", "keep it within 240x320" },
		{ 0 },
	};

	assert_all_refused(REAL_DISPLAY, 5, refusals);
}

static void test_what_the_chip_cannot_do_is_refused(UNUSED void **state)
{
	assert_refused(VIRTUAL("st7787") "wiring = 4-wire\n", 4, "set wiring = 3-wire");
	assert_refused(VIRTUAL("st7787") "pixel-format = rgb444\n", 4, "use rgb565");
	assert_refused(VIRTUAL("gc9403") "speed = 40MHz\n", 4, "overclock = yes");
	assert_refused(VIRTUAL("st7732") "backlight = controller\n", 4, "no backlight output");
	assert_refused(VIRTUAL("st7789v") "refresh = 5\n", 4, "or auto");
	assert_refused(VIRTUAL("nv3007"), 2, "nv3007-1.68 or nv3007-2.79");
}

static void test_what_the_wiring_cannot_do_is_refused(UNUSED void **state)
{
	static const struct refusal refusals[] = {
		{ "dim-after = 30s\nsoftware-dimming = no", "no backlight is set" },
		{ "cabc = ui\nbacklight = gpio:GPIO18", "only on or off" },
		{ "brightness = 50%\nbacklight = gpio:GPIO18\nsoftware-dimming = no",
		  "set software-dimming = yes" },
		{ "light-sensor = bh1750\nsoftware-dimming = no", "dims the light" },
		{ "night = 22:00-07:00\nbacklight = gpio:GPIO18\nsoftware-dimming = no", "dims the light" },
		{ "white-balance = 100%, 95%", "red, green and blue" },
		{ "white-balance = 100%, 95%, 85%, 80%", "red, green and blue" },
		{ "white-balance = 110%, 95%, 85%", "up to 100%" },
		{ "white-balance = 1, 0.95, 0.85", "percentages" },
		{ "color-enhancement = max", "high" },
		{ "backlight-frequency = 1kHz", "remove this key" },
		{ "brightness-floor = 60\nbrightness-ceiling = 50\nbacklight = pwm:0:0",
		  "below the ceiling" },
		{ "read-wire = separate\nchip-select = none", "set read-wire = none" },
		{ "wake-button = GPIO25", "choose another" },
		{ "reset = GPIO25", "test.conf:4: dc = GPIO25" },
		{ 0 },
	};

	assert_all_refused(REAL_DISPLAY, 5, refusals);
	assert_refused(REAL_DISPLAY "wiring = 3-wire\n", 4, "3-wire wiring has no D/C line");
	assert_refused(VIRTUAL("st7787") "chip-select = none\n", 4, "by chip select");
	assert_refused(VIRTUAL("ili9341") "color-enhancement = low\n", 4, "only on the ST7789");
	accept_display(VIRTUAL("ili9341") "color-enhancement = off\nwhite-balance = 100 %, 95 %, 85 %\n");
	accept_display(REAL_DISPLAY
		       "brightness = 50%\nlight-sensor = bh1750\nnight = 22:00-07:00\ndim-after = 30s\n");
	accept_display(REAL_DISPLAY "backlight = gpio:GPIO18\nnight = 22:00-07:00\nnight-brightness = "
				    "0\nsoftware-dimming = no\n");
}

static void assert_warning(const char *text, const char *words)
{
	struct problems problems = { 0 };
	AUTO_CONFIG struct config *config =
		config_parse(&(struct config_source){ .path = "test.conf" }, text, strlen(text), &problems);

	assert_non_null(config);
	assert_int_equal(problems.warning_count, 1);
	assert_non_null(strstr(problems.warnings[0].text, words));
}

static void test_no_chip_select_and_no_reset_line_gets_a_warning(UNUSED void **state)
{
	assert_warning(REAL_DISPLAY "chip-select = none\n", "only its reset pin brings it back");
}

static void test_idle_time_that_does_less_than_it_says_gets_a_warning(UNUSED void **state)
{
	assert_warning(REAL_DISPLAY "backlight = gpio:GPIO18\ndim-after = 30s\nsoftware-dimming = no\n",
		       "test.conf:6: dim-after: a GPIO");
	assert_warning(REAL_DISPLAY "backlight = pwm:0:0\ndim-after = 5min\nsleep-after = 30\n",
		       "test.conf:6: dim-after: a deeper state comes first");
}

static void test_two_displays_cannot_have_one_node(UNUSED void **state)
{
	assert_refused(REAL_DISPLAY "[display other]\ncontroller = st7787\nspi = /dev/spidev0.0\n", 7,
		       "a chip select of its own");
}

static void test_number_of_displays_has_a_limit(UNUSED void **state)
{
	char text[33 * 64] = "";

	for (int i = 0; i < 33; i++)
		snprintf(text + strlen(text), 64, "[display d%d]\ncontroller = st7732\nspi = virtual\n", i);
	assert_refused(text, 32 * 3 + 1, "at most 32 displays");
}

static void test_bad_access_and_limits(UNUSED void **state)
{
	assert_refused("[access]\npower = root, no-such-user\n", 2, "there is no user \"no-such-user\"");
	assert_refused("[access]\npower = @no-such-group\n", 2, "there is no group \"no-such-group\"");
	assert_refused(
		"[access]\npower = 0 1 2 3 4 5 6 7 8 9 0 1 2 3 4 5 6 7 8 9 0 1 2 3 4 5 6 7 8 9 0 1 2\n", 2,
		"put them in one group");
	assert_refused("[access]\nother-surfaces = nobody\n", 2, "write none");
	assert_refused("[access main]\n", 1, "write it as [access]");
	assert_refused("[socket]\nmode = 0680\n", 2, "octal");
	assert_refused("[limits]\npixel-memory = 64\n", 2, "from 4KiB to 1GiB");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_bad_value_says_what_is_expected),
		cmocka_unit_test(test_missing_key_is_blamed_on_the_heading),
		cmocka_unit_test(test_glass_must_fit_the_memory),
		cmocka_unit_test(test_what_the_chip_cannot_do_is_refused),
		cmocka_unit_test(test_what_the_wiring_cannot_do_is_refused),
		cmocka_unit_test(test_no_chip_select_and_no_reset_line_gets_a_warning),
		cmocka_unit_test(test_idle_time_that_does_less_than_it_says_gets_a_warning),
		cmocka_unit_test(test_two_displays_cannot_have_one_node),
		cmocka_unit_test(test_number_of_displays_has_a_limit),
		cmocka_unit_test(test_bad_access_and_limits),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
