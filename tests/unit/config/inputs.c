// SPDX-License-Identifier: MIT
/* The keys for buttons and input devices. */
#include <stdio.h>
#include <string.h>

#include "tests/support/folder.h"
#include "tests/unit/config/support.h"

#define SECOND_DISPLAY "[display side]\ncontroller = st7789t3\nspi = /dev/spidev1.0\ndc = GPIO24\n"

static void test_buttons_have_names_lines_and_polarities(UNUSED void **state)
{
	struct button_list buttons =
		accept_display(REAL_DISPLAY
			       "buttons = a:GPIO5,Vol+ : my chip:3 Active-High , KEY_UP:/dev/gpiochip1:2,\n")
			.inputs.buttons;

	assert_string_equal(button_list_names(&buttons).text, "a Vol+ KEY_UP");
	assert_string_equal(buttons.items[1].line, "my chip:3");
	assert_string_equal(buttons.items[2].line, "/dev/gpiochip1:2");
	assert_true(buttons.items[0].active_low && !buttons.items[1].active_low &&
		    buttons.items[2].active_low);
}

static void test_each_mistake_in_a_list_is_named(UNUSED void **state)
{
	static const char *const cases[][2] = {
		{ "buttons = GPIO5, GPIO6", "NAME:LINE" },
		{ "buttons = a:GPIO5 b:GPIO6", "commas" },
		{ "buttons = a:GPIO5,, b:GPIO6", "NAME:LINE" },
		{ "buttons = a:5", "the button \"a\": a number alone" },
		{ "buttons = a:none", "no line" },
		{ "buttons = my key:GPIO5", "letters" },
		{ "buttons = a2345678901234567890123456789012:GPIO5", "1 to 31" },
		{ "buttons = a:GPIO5 active-hihg", "active-high" },
		{ "buttons = a:GPIO5, A:GPIO6", "two buttons" },
		{ "buttons = a:GPIO5, b:gpio5", "both on" },
		{ "buttons = a:GPIO25", "the panel's dc line" },
		{ "buttons = a:GPIO5\nbacklight = gpio:GPIO5", "backlight" },
		{ "buttons = a:GPIO5\nte = GPIO5", "buttons = none" },
		{ "buttons = a:GPIO24\n" SECOND_DISPLAY, "display \"side\" has it under dc" },
		{ "buttons = a:GPIO5\n" SECOND_DISPLAY "wake-button = GPIO5", "under wake-button" },
		{ "wake-button = GPIO5 active-high\nbuttons = a:GPIO5", "other polarity" },
		{ "keys = 1, 2, 3, 4, 5, 6, 7, 8, 9", "at most 8" },
		{ "keys = pad, pad", "twice" },
	};
	char text[512];

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		snprintf(text, sizeof(text), REAL_DISPLAY "%s\n", cases[i][0]);
		assert_refused(text, 5, cases[i][1]);
	}
	assert_refused(REAL_DISPLAY "buttons = a:GPIO5\n" SECOND_DISPLAY "buttons = b:GPIO5\n", 10,
		       "under buttons");
}

static void test_a_display_takes_as_many_buttons_as_its_limit(UNUSED void **state)
{
	char text[4096] = REAL_DISPLAY "buttons = ";

	for (int i = 0; i <= DISPLAY_MAX_BUTTONS; i++) {
		if (i == DISPLAY_MAX_BUTTONS) {
			struct button_list buttons = accept_display(text).inputs.buttons;

			assert_int_equal(strlen(button_list_names(&buttons).text), 64 * 32 - 1);
		}
		snprintf(text + strlen(text), sizeof(text) - strlen(text), "%031d:expander:%d, ", i, i);
	}
	assert_refused(text, 5, "at most 64");
}

static struct input_settings accept_board(const char *folder, const char *keys)
{
	struct path path = folder_path(folder, "paneld.conf");
	char text[256];

	folder_write(folder, "modules/hat.conf", "[module]\nbuttons = a:GPIO5 active-high, b:GPIO6\n");
	snprintf(text, sizeof(text), REAL_DISPLAY "module = hat\n%s", keys);

	AUTO_CONFIG struct config *config =
		accept_config_from((struct config_source){ .path = path.text }, text);

	return config->displays[0].inputs;
}

static void test_the_list_of_a_module_is_replaced_whole_and_may_hold_the_wake_button(void **state)
{
	assert_int_equal(accept_board(*state, "").buttons.count, 2);
	assert_int_equal(accept_board(*state, "buttons = x:GPIO6\n").buttons.count, 1);
	assert_int_equal(accept_board(*state, "buttons = None\nte = GPIO5\n").buttons.count, 0);

	struct input_settings inputs = accept_board(*state, "wake-button = GPIO5\n");

	assert_true(inputs.buttons.count == 2 && !line_is_wired(&inputs.wake_button));
	inputs = accept_board(*state, "wake-button = GPIO7\n");
	assert_string_equal(inputs.wake_button.name, "GPIO7");
}

static void test_a_virtual_display_keeps_the_names_and_opens_no_line(UNUSED void **state)
{
	AUTO_CONFIG struct config *config =
		accept_config_from((struct config_source){ .path = "test.conf", .is_virtual = true },
				   REAL_DISPLAY "buttons = a:GPIO5\n");
	const struct button_settings *button = &config->displays[0].inputs.buttons.items[0];

	assert_string_equal(button->name, "a");
	assert_string_equal(button->line, "");
}

static void test_a_device_that_has_two_readers_is_not_grabbed(UNUSED void **state)
{
	if (!HAVE_INPUT) {
		assert_refused(REAL_DISPLAY "keys = pad\n", 5, "-Dinput=enabled");
		return;
	}
	assert_true(accept_display(REAL_DISPLAY "touch = screen\nkeys = pad, knob\n").inputs.grabs);
	assert_false(accept_display(REAL_DISPLAY "touch = screen\nkeys = pad, screen\n").inputs.grabs);

	AUTO_CONFIG struct config *config =
		accept_config(REAL_DISPLAY "touch = screen\n" SECOND_DISPLAY "wake-input = screen\n");

	assert_false(config->displays[0].inputs.grabs);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_buttons_have_names_lines_and_polarities),
		cmocka_unit_test(test_each_mistake_in_a_list_is_named),
		cmocka_unit_test(test_a_display_takes_as_many_buttons_as_its_limit),
		folder_test(test_the_list_of_a_module_is_replaced_whole_and_may_hold_the_wake_button),
		cmocka_unit_test(test_a_virtual_display_keeps_the_names_and_opens_no_line),
		cmocka_unit_test(test_a_device_that_has_two_readers_is_not_grabbed),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
