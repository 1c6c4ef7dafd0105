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

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_a_resistive_screen_is_lifted_where_it_last_was),
		cmocka_unit_test(test_each_slot_of_a_multi_touch_screen_is_a_finger),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
