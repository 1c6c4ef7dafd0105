/* An evdev device: a touch screen, or keys that wake the panel. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "common/error.h"

#define INPUT_DIRECTORY "/dev/input"

enum {
	INPUT_MAX_FINGERS = 10
};

enum touch_phase {
	TOUCH_DOWN,
	TOUCH_MOVE,
	TOUCH_UP,
	TOUCH_CANCEL,
};

struct input_touch {
	enum touch_phase phase;
	unsigned finger;
	double x, y; /* from 0 to 1 along the device's own axes */
	int64_t time_ns;
};

/* A touch screen has the first, and any other device the second. */
struct input_handler {
	void (*touch)(void *data, const struct input_touch *touch);
	void (*activity)(void *data); /* a key was pressed or a knob was turned */
	void *data;
};

struct input;

/* By its path, or by the name that it gives itself. -ENOTSUP in a build without input devices. */
int input_open(const char *device, struct input_handler handler, struct input **input, struct error *error);
void input_close(struct input *input);

/* Dispatch when the descriptor is readable. A failure means that the device is gone. */
int input_fd(const struct input *input);
int input_dispatch(struct input *input);
