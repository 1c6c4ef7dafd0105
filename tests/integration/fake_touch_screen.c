// SPDX-License-Identifier: MIT
/*
 * Preloaded into the daemon, this makes a FIFO of `struct input_event` a touch screen for two fingers, whose
 * axes run from 0 to 4095. It needs no uinput, and so no privileges.
 */
#include <errno.h>
#include <libevdev/libevdev.h>
#include <unistd.h>

#include "common/macros.h"

static int fifo = -1;

int libevdev_new_from_fd(int fd, struct libevdev **dev)
{
	struct input_absinfo slots = { .maximum = 1 }, range = { .maximum = 4095 };

	fifo = fd;
	*dev = libevdev_new();
	libevdev_enable_event_code(*dev, EV_ABS, ABS_MT_POSITION_X, &range);
	libevdev_enable_event_code(*dev, EV_ABS, ABS_MT_POSITION_Y, &range);
	libevdev_enable_event_code(*dev, EV_ABS, ABS_MT_TRACKING_ID, &range);
	libevdev_enable_event_code(*dev, EV_ABS, ABS_MT_SLOT, &slots);
	libevdev_set_slot_value(*dev, 0, ABS_MT_TRACKING_ID, -1);
	return libevdev_set_slot_value(*dev, 1, ABS_MT_TRACKING_ID, -1);
}

int libevdev_get_fd(UNUSED const struct libevdev *dev)
{
	return fifo;
}

int libevdev_set_clock_id(UNUSED struct libevdev *dev, UNUSED int clockid)
{
	return 0;
}

int libevdev_grab(UNUSED struct libevdev *dev, UNUSED enum libevdev_grab_mode grab)
{
	return 0;
}

int libevdev_next_event(struct libevdev *dev, UNUSED unsigned flags, struct input_event *ev)
{
	ssize_t count = read(fifo, ev, sizeof(*ev));

	if (count <= 0)
		return count < 0 ? -errno : -ENODEV;
	libevdev_set_event_value(dev, ev->type, ev->code, ev->value);
	return LIBEVDEV_READ_STATUS_SUCCESS;
}
