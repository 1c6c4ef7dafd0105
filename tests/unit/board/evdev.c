// SPDX-License-Identifier: MIT
#include "board/evdev.h"

#include <libevdev/libevdev.h>
#include <stdio.h>
#include <string.h>

#include "tests/support/test.h"

struct screen {
	struct libevdev *device;
	struct evdev *evdev;
	char heard[256];
};

static void on_input(void *data, const struct user_input *input)
{
	static const char *const phases[] = { "down", "move", "up", "cancel" };
	struct screen *screen = data;
	const struct touch *touch = &input->touch;
	size_t used = strlen(screen->heard);

	assert_int_equal(input->type, USER_INPUT_TOUCH);
	snprintf(screen->heard + used, sizeof(screen->heard) - used, "%s %u %d,%d;", phases[touch->phase],
		 touch->finger, (int)(touch->device_x * 100), (int)(touch->device_y * 100));
}

static int open_screen(struct screen *screen)
{
	struct evdev_listener listener = { .role = EVDEV_TOUCH, .input = on_input, .data = screen };

	return evdev_new(screen->device, listener, &screen->evdev);
}

static void expect_report(struct screen *screen, const char *wanted)
{
	screen->heard[0] = '\0';
	evdev_handle_event(screen->evdev, &(struct input_event){ .type = EV_SYN, .code = SYN_REPORT });
	assert_string_equal(screen->heard, wanted);
}

static void add_axis(const struct screen *screen, unsigned axis, int minimum, int maximum)
{
	libevdev_enable_event_code(screen->device, EV_ABS, axis,
				   &(struct input_absinfo){ .minimum = minimum, .maximum = maximum });
}

static void set_only_finger(const struct screen *screen, bool is_down, int x, int y)
{
	libevdev_set_event_value(screen->device, EV_KEY, BTN_TOUCH, is_down);
	libevdev_set_event_value(screen->device, EV_ABS, ABS_X, x);
	libevdev_set_event_value(screen->device, EV_ABS, ABS_Y, y);
}

static void test_a_resistive_screen_is_lifted_where_it_last_was(UNUSED void **state)
{
	struct screen screen = { .device = libevdev_new() };

	add_axis(&screen, ABS_X, 100, 199);
	add_axis(&screen, ABS_Y, 0, 999);
	assert_int_equal(open_screen(&screen), -EINVAL);
	libevdev_enable_event_code(screen.device, EV_KEY, BTN_TOUCH, NULL);
	assert_int_equal(open_screen(&screen), 0);

	set_only_finger(&screen, true, 110, 500);
	expect_report(&screen, "down 0 10,50;");
	expect_report(&screen, "");
	set_only_finger(&screen, true, 120, 500);
	expect_report(&screen, "move 0 20,50;");
	set_only_finger(&screen, false, 100, 999);
	expect_report(&screen, "up 0 20,50;");
	evdev_close(screen.evdev);
}

static void set_slot(const struct screen *screen, unsigned slot, int contact, int x, int y)
{
	libevdev_set_slot_value(screen->device, slot, ABS_MT_TRACKING_ID, contact);
	libevdev_set_slot_value(screen->device, slot, ABS_MT_POSITION_X, x);
	libevdev_set_slot_value(screen->device, slot, ABS_MT_POSITION_Y, y);
}

static void test_each_slot_of_a_multi_touch_screen_is_a_finger(UNUSED void **state)
{
	struct screen screen = { .device = libevdev_new() };

	add_axis(&screen, ABS_MT_SLOT, 0, 15);
	add_axis(&screen, ABS_MT_TRACKING_ID, 0, 65535);
	add_axis(&screen, ABS_MT_POSITION_X, 0, 99);
	add_axis(&screen, ABS_MT_POSITION_Y, 0, 99);
	assert_int_equal(open_screen(&screen), 0);
	expect_report(&screen, "");

	set_slot(&screen, 0, 7, 1, 2);
	set_slot(&screen, 3, 8, 30, 40);
	set_slot(&screen, TOUCH_MAX_FINGERS, 9, 50, 50);
	expect_report(&screen, "down 0 1,2;down 3 30,40;");
	set_slot(&screen, 0, -1, 1, 2);
	set_slot(&screen, 3, 8, 31, 40);
	expect_report(&screen, "up 0 1,2;move 3 31,40;");

	/* A new contact may take over a slot with no lift in between. */
	set_slot(&screen, 3, 10, 90, 90);
	expect_report(&screen, "up 3 31,40;down 3 90,90;");
	evdev_close(screen.evdev);
}

struct keypad {
	struct evdev *evdev;
	char heard[256];
	size_t presses;
};

static void on_button(void *data, const struct user_input *input)
{
	struct keypad *keypad = data;
	size_t used = strlen(keypad->heard);
	bool is_press = input->button.state == BUTTON_PRESSED;

	assert_int_equal(input->type, USER_INPUT_BUTTON);
	keypad->presses += is_press;
	snprintf(keypad->heard + used, sizeof(keypad->heard) - used, "%s %s;", input->button.name,
		 is_press ? "down" : "up");
}

static void open_keypad(struct keypad *keypad, struct libevdev *device, enum evdev_role role)
{
	struct evdev_listener listener = { .role = role, .input = on_button, .data = keypad };

	assert_int_equal(evdev_new(device, listener, &keypad->evdev), 0);
}

/* `wanted` may be NULL. */
static void expect_event(struct keypad *keypad, uint16_t type, uint16_t code, int value, const char *wanted)
{
	keypad->heard[0] = '\0';
	keypad->presses = 0;
	evdev_handle_event(keypad->evdev,
			   &(struct input_event){ .type = type, .code = code, .value = value });
	if (wanted)
		assert_string_equal(keypad->heard, wanted);
}

static void test_keys_and_steps_have_the_names_that_the_kernel_gives_them(UNUSED void **state)
{
	struct libevdev *device = libevdev_new();
	struct keypad keypad;

	libevdev_enable_event_code(device, EV_KEY, KEY_ENTER, NULL);
	open_keypad(&keypad, device, EVDEV_KEYS);
	expect_event(&keypad, EV_KEY, KEY_ENTER, 1, "KEY_ENTER down;");
	expect_event(&keypad, EV_KEY, KEY_ENTER, 2, "");
	expect_event(&keypad, EV_KEY, KEY_ENTER, 0, "KEY_ENTER up;");
	expect_event(&keypad, EV_KEY, 84, 1, "KEY_0x54 down;");
	expect_event(&keypad, EV_KEY, BTN_TOUCH, 1, "");
	expect_event(&keypad, EV_ABS, ABS_X, 1, "");
	expect_event(&keypad, EV_REL, REL_X, -2, "REL_X- down;REL_X- up;REL_X- down;REL_X- up;");
	expect_event(&keypad, EV_REL, REL_WHEEL_HI_RES, 120, "");
	expect_event(&keypad, EV_REL, REL_DIAL, INT32_MIN, NULL);
	assert_int_equal(keypad.presses, EVDEV_MAX_STEPS);
	evdev_close(keypad.evdev);

	assert_int_equal(evdev_find_key("KEY_ENTER"), KEY_ENTER);
	assert_int_equal(evdev_find_key("REL_X-"), 0);
	assert_true(evdev_find_key("REL_X") < 0 && evdev_find_key("KEY_NOPE") < 0 && evdev_find_key("") < 0);
}

static void test_an_absolute_encoder_takes_one_step_as_it_rolls_over(UNUSED void **state)
{
	struct libevdev *device = libevdev_new();
	struct keypad keypad;

	libevdev_enable_event_code(device, EV_ABS, ABS_Y,
				   &(struct input_absinfo){ .value = 22, .maximum = 24 });
	open_keypad(&keypad, device, EVDEV_KEYS);
	expect_event(&keypad, EV_ABS, ABS_Y, 23, "ABS_Y+ down;ABS_Y+ up;");
	expect_event(&keypad, EV_ABS, ABS_Y, 0, "ABS_Y+ down;ABS_Y+ up;");
	expect_event(&keypad, EV_ABS, ABS_Y, 23, "ABS_Y- down;ABS_Y- up;");
	evdev_close(keypad.evdev);
}

static void test_a_wake_input_keyboard_does_not_tell_what_is_typed(UNUSED void **state)
{
	struct keypad keypad;

	open_keypad(&keypad, libevdev_new(), EVDEV_WAKE);
	expect_event(&keypad, EV_KEY, KEY_P, 1, " down;");
	expect_event(&keypad, EV_KEY, KEY_P, 0, "");
	evdev_close(keypad.evdev);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_a_resistive_screen_is_lifted_where_it_last_was),
		cmocka_unit_test(test_each_slot_of_a_multi_touch_screen_is_a_finger),
		cmocka_unit_test(test_keys_and_steps_have_the_names_that_the_kernel_gives_them),
		cmocka_unit_test(test_an_absolute_encoder_takes_one_step_as_it_rolls_over),
		cmocka_unit_test(test_a_wake_input_keyboard_does_not_tell_what_is_typed),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
