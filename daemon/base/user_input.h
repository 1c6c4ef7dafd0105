// SPDX-License-Identifier: MIT
/*
 * One event from the user. It keeps this type from the device (board/evdev.c, display/input_lines.c) through
 * the display's filter (display/input.c) to the server, which turns it into a message of the protocol
 * (server/input.c).
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "common/geometry.h"

enum {
	TOUCH_MAX_FINGERS = 10,
	BUTTON_MAX_HELD = 32, /* of one display, at the same time */
	BUTTON_NAME_SIZE = 32,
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

enum button_state {
	BUTTON_PRESSED,
	BUTTON_RELEASED,
	BUTTON_LONG_PRESS,
};

/* Two sources can hold a button of the same name, which is then down until both have released it. */
enum button_source {
	BUTTON_SOURCE_CLIENT,
	BUTTON_SOURCE_GPIO,
	BUTTON_SOURCE_EVDEV, /* the first evdev device; the others have the numbers after it, below 32 */
};

/* A button on a GPIO line, a key, or one direction of a rotary encoder. */
struct button {
	char name[BUTTON_NAME_SIZE]; /* empty for wake-button and wake-input, which are only activity */
	enum button_state state;
	unsigned source;
	bool is_canceled; /* of a release: the user did not let go */

	/* The display fills these in. */
	bool is_long;
	unsigned key_code;
};

enum user_input_type {
	USER_INPUT_TOUCH,
	USER_INPUT_BUTTON,
};

struct user_input {
	enum user_input_type type;
	int64_t time_ns;
	union {
		struct touch touch;
		struct button button;
	};
};
