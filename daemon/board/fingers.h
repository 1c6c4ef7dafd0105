/* Turns the state of a touch screen, multi-touch or not, into fingers that go down, move and are lifted. */
#pragma once

#include <libevdev/libevdev.h>

#include "board/input.h"

/* Starts zeroed. */
struct fingers {
	struct finger {
		bool is_down;
		int contact; /* the kernel's tracking ID */
		double x, y;
	} slots[INPUT_MAX_FINGERS];
};

bool fingers_can_follow(const struct libevdev *device);

/* After each of the device's reports. */
void fingers_update(struct fingers *fingers, const struct libevdev *device, int64_t time_ns,
		    const struct input_handler *handler);
