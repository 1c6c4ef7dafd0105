// SPDX-License-Identifier: MIT
/* One mistake gives one message, and a mistake that would stop the daemon is found in the text. */
#include <stdio.h>
#include <string.h>

#include "tests/unit/config/support.h"

/* Valid displays, whose keys depend on each other in many ways. */
static const char *const displays[] = {
	"controller = st7789v\nspi = virtual\nbrightness = 60%\ndim-after = 1min\ncabc = "
	"ui\nbacklight-frequency = 1kHz\n",
	"module = st7789-135x240\nspi = /dev/spidev0.0\ndc = GPIO25\nrotation = 90\nambient-area = 240x20 at "
	"0,0\n"
	"backlight = pwm:0:0\nnight = 22:00-06:00\nspeed = 80MHz\noverclock = yes\n",
	"controller = mipi-dbi\nmemory = 132x162\nsize = 80x160\noffset = 26,1\nspi = /dev/spidev0.0\nwiring "
	"= 3-wire\n"
	"glass-rotation = 90\nambient-area = 160x20 at 0,0\n",
	"controller = st7732\nmemory = 132x162\nsize = 130x130\nspi = virtual\nundocumented-opcodes = yes\n"
	"init = command 0x9A 1\n",
	"controller = st7789v\nspi = virtual\nbacklight = controller\nbacklight-frequency = 5kHz\n"
	"brightness-floor = 40%\nbrightness-ceiling = 80%\n",
};

/*
 * Inserts `typo` at `position`. There may be no problem, since a line with a typo in its name is another
 * line.
 */
static void assert_at_most_one_problem(const char *display, size_t position, char typo)
{
	struct problems problems = { 0 };
	char text[512];
	int length = snprintf(text, sizeof(text), "[display]\n%.*s%c%s", (int)position, display, typo,
			      display + position);

	config_free(
		config_parse(&(struct config_source){ .path = "config/test.conf" }, text, length, &problems));
	if (problems.count > 1) {
		problems_log(&problems);
		fail_msg("%zu problems in:\n%s", problems.count, text);
	}
}

static void test_typo_in_any_key_or_value_gives_one_message(UNUSED void **state)
{
	for (size_t i = 0; i < ARRAY_LENGTH(displays); i++) {
		const char *display = displays[i];
		char text[512];

		snprintf(text, sizeof(text), "[display]\n%s", display);
		accept_display(text);
		for (const char *equals = display; (equals = strstr(equals, " = ")); equals++) {
			assert_at_most_one_problem(display, (size_t)(equals - display) - 1, 'q');
			assert_at_most_one_problem(display, (size_t)(equals - display) + strlen(" = "), 'q');
		}
	}
}

/*
 * Each display takes five lines. The first five share a bus, and the others share a reset line with the
 * fifth.
 */
static const char *chain_of_displays(char *text, size_t size, int count)
{
	size_t used = 0;

	for (int i = 0; i < count; i++)
		used += (size_t)snprintf(text + used, size - used,
					 "[display d%d]\ncontroller = st7789v\nspi = /dev/spidev%d.%d\ndc = "
					 "GPIO%d\nreset = GPIO%d\n",
					 i, i < 5 ? 0 : i, i, i, 100 + MIN(i, 4));
	return text;
}

static void test_ninth_display_that_shares_wires_is_refused(UNUSED void **state)
{
	char text[1024];

	config_free(accept_config(chain_of_displays(text, sizeof(text), 8)));
	assert_refused(chain_of_displays(text, sizeof(text), 9), 8 * 5 + 1, "at most 8 displays can share");
}

static void test_list_of_lines_is_not_taken_for_one_name(UNUSED void **state)
{
	assert_refused(REAL_DISPLAY "wake-button = GPIO17, GPIO22\n", 5, "buttons = a:");
	assert_refused(REAL_DISPLAY "reset = PA5,PB6 active-low\n", 5, "this is a list");
	assert_refused(REAL_DISPLAY "te = gpiochip0:5 gpiochip0:6\n", 5, "this is a list");
	assert_refused(REAL_DISPLAY "backlight = gpio:GPIO12 GPIO13\n", 5, "this is a list");
	accept_display(REAL_DISPLAY "te = J1 Header Pin5\nreset = GPIO27, active-high\npower = P8 PIN7\n");
}

static void test_chip_select_on_a_gpio_is_pointed_to_the_device_tree(UNUSED void **state)
{
	assert_refused(REAL_DISPLAY "chip-select = gpiochip0:16\n", 5, "cs-gpios");
	assert_refused(REAL_DISPLAY "chip-select = activ-high\n", 5, "did you mean \"active-high\"?");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_typo_in_any_key_or_value_gives_one_message),
		cmocka_unit_test(test_ninth_display_that_shares_wires_is_refused),
		cmocka_unit_test(test_list_of_lines_is_not_taken_for_one_name),
		cmocka_unit_test(test_chip_select_on_a_gpio_is_pointed_to_the_device_tree),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
