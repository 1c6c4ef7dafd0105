// SPDX-License-Identifier: MIT
/*
 * One event from the user. It keeps this type from the device (board/evdev.c, display/input_devices.c)
 * through the display's filter (display/input.c) to the server, which turns it into a message of the
 * protocol (server/output.c).
 */
#pragma once

#include <stdint.h>

#include "common/geometry.h"

enum {
	TOUCH_MAX_FINGERS = 10
};

enum touch_phase {
	TOUCH_DOWN,
	TOUCH_MOVE,
	TOUCH_UP,
	TOUCH_CANCEL,
};

struct touch {
	enum touch_phase phase;
	unsigned finger;           /* below TOUCH_MAX_FINGERS */
	double device_x, device_y; /* from 0 to 1 along the touch screen's own axes */
	struct point point;        /* in the picture; the display works it out from the two above */
};

enum user_input_type {
	USER_INPUT_TOUCH,
	USER_INPUT_KEY,    /* a key of an evdev device was pressed, or its knob was turned */
	USER_INPUT_BUTTON, /* a button on a GPIO line was pressed */
};

struct user_input {
	enum user_input_type type;
	int64_t time_ns;
	union {
		struct touch touch;
	};
};
