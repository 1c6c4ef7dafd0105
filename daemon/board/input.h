/* An evdev device: a touch screen, or keys that wake the panel. It may come and go. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "common/error.h"

enum {
	INPUT_MAX_FINGERS = 10
};

enum touch_phase {
	TOUCH_DOWN,
	TOUCH_MOVE,
	TOUCH_UP,
	TOUCH_CANCEL,
};
