// SPDX-License-Identifier: MIT
/* Reads an evdev device, which is a touch screen or has keys, and reports what the user does with it. */
#pragma once

#include <stdbool.h>

#include "base/user_input.h"
#include "common/error.h"

#define EVDEV_DIRECTORY "/dev/input"

struct evdev;
struct input_event;
struct libevdev;

struct evdev_listener {
	bool wants_touch; /* the device must be a touch screen, and its keys are ignored */
	void (*input)(void *data, const struct user_input *input);
	void *data;
};

/* `device` is a path, or the name that the device gives itself. A build without libevdev returns -ENOTSUP. */
int evdev_open(const char *device, struct evdev_listener listener, struct evdev **evdev, struct error *error);

/* Accepts NULL. */
void evdev_close(struct evdev *evdev);

/* Call evdev_dispatch() when the descriptor is readable. If it fails, the device is gone. */
int evdev_fd(const struct evdev *evdev);
int evdev_dispatch(struct evdev *evdev);

/*
 * The halves of evdev_open() and evdev_dispatch() that do no I/O, for tests. On success, evdev_new() owns
 * the device and its descriptor. It returns -EINVAL if a touch screen is wanted and the device is none.
 */
int evdev_new(struct libevdev *device, struct evdev_listener listener, struct evdev **evdev);
void evdev_handle_event(struct evdev *evdev, const struct input_event *event);
