// SPDX-License-Identifier: MIT
/* Takes the place of evdev.c in a build without libevdev. */
#include "board/evdev.h"

#include <errno.h>

int evdev_open(UNUSED const char *device, UNUSED struct evdev_listener listener, UNUSED struct evdev **evdev,
	       struct error *error)
{
	return error_set(error, -ENOTSUP,
			 "this paneld was built without input devices; build it with -Dinput=enabled");
}

void evdev_close(UNUSED struct evdev *evdev)
{
}

int evdev_grab(UNUSED struct evdev *evdev)
{
	return -ENOTSUP;
}

int evdev_find_key(UNUSED const char *name)
{
	return -ENOENT;
}

int evdev_fd(UNUSED const struct evdev *evdev)
{
	return -ENOTSUP;
}

int evdev_dispatch(UNUSED struct evdev *evdev)
{
	return -ENOTSUP;
}
