// SPDX-License-Identifier: MIT
/* Reads an evdev device, which is a touch screen or has keys or a knob, and reports what the user does. */
#pragma once

#include <stdbool.h>

#include "base/user_input.h"
#include "common/error.h"

#define EVDEV_DIRECTORY "/dev/input"

struct evdev;
struct input_event;
struct libevdev;

enum {
	EVDEV_MAX_STEPS = 64 /* that one event of a rotary encoder stands for */
};

enum evdev_role {
	EVDEV_TOUCH, /* the device must be a touch screen, and its keys are ignored */
	EVDEV_KEYS,  /* keys are buttons, and a step of a rotary encoder is a press and a release */
	EVDEV_WAKE,  /* a key that goes down, or any movement, is a press without a name */
};

struct evdev_listener {
	enum evdev_role role;
	unsigned source; /* of its buttons */
	void (*input)(void *data, const struct user_input *input);
	void *data;
};

/* `device` is a path, or the name that the device gives itself. A build without libevdev returns -ENOTSUP. */
int evdev_open(const char *device, struct evdev_listener listener, struct evdev **evdev, struct error *error);

/* Accepts NULL. */
void evdev_close(struct evdev *evdev);

/* Keeps the device's events from all other readers until it is closed. -EBUSY: another reader has it. */
int evdev_grab(struct evdev *evdev);

/*
 * Returns the code of a name such as "KEY_ENTER", 0 for the step of an axis such as "REL_DIAL+", or -ENOENT.
 * A build without libevdev knows no names.
 */
int evdev_find_key(const char *name);

/* Call evdev_dispatch() when the descriptor is readable. If it fails, the device is gone. */
int evdev_fd(const struct evdev *evdev);
int evdev_dispatch(struct evdev *evdev);

/*
 * The halves of evdev_open() and evdev_dispatch() that do no I/O, for tests. On success, evdev_new() owns
 * the device and its descriptor. It returns -EINVAL if a touch screen is wanted and the device is none.
 */
int evdev_new(struct libevdev *device, struct evdev_listener listener, struct evdev **evdev);
void evdev_handle_event(struct evdev *evdev, const struct input_event *event);
