#include "board/fingers.h"

static bool has_slots(const struct libevdev *device)
{
	return libevdev_get_num_slots(device) > 0 &&
	       libevdev_has_event_code(device, EV_ABS, ABS_MT_TRACKING_ID) &&
	       libevdev_has_event_code(device, EV_ABS, ABS_MT_POSITION_X) &&
	       libevdev_has_event_code(device, EV_ABS, ABS_MT_POSITION_Y);
}

bool fingers_can_follow(const struct libevdev *device)
{
	return has_slots(device) || (libevdev_has_event_code(device, EV_KEY, BTN_TOUCH) &&
				     libevdev_has_event_code(device, EV_ABS, ABS_X) &&
				     libevdev_has_event_code(device, EV_ABS, ABS_Y));
}

/* The middle of the value's cell, so that a device that counts in pixels hits them exactly. */
static double along_axis(const struct libevdev *device, unsigned axis, int value)
{
	double low = libevdev_get_abs_minimum(device, axis);
	double high = libevdev_get_abs_maximum(device, axis);

	return (value - low + 0.5) / MAX(high - low + 1, 1);
}

static struct finger read_slot(const struct libevdev *device, unsigned slot)
{
	int contact = libevdev_get_slot_value(device, slot, ABS_MT_TRACKING_ID);

	return (struct finger){
		.is_down = contact >= 0,
		.contact = contact,
		.x = along_axis(device, ABS_MT_POSITION_X,
				libevdev_get_slot_value(device, slot, ABS_MT_POSITION_X)),
		.y = along_axis(device, ABS_MT_POSITION_Y,
				libevdev_get_slot_value(device, slot, ABS_MT_POSITION_Y)),
	};
}

static struct finger read_only_finger(const struct libevdev *device)
{
	return (struct finger){
		.is_down = libevdev_get_event_value(device, EV_KEY, BTN_TOUCH) != 0,
		.x = along_axis(device, ABS_X, libevdev_get_event_value(device, EV_ABS, ABS_X)),
		.y = along_axis(device, ABS_Y, libevdev_get_event_value(device, EV_ABS, ABS_Y)),
	};
}

void fingers_update(struct fingers *fingers, const struct libevdev *device, int64_t time_ns,
		    const struct input_handler *handler)
{
	bool is_multi = has_slots(device);
	unsigned count = is_multi ? (unsigned)MIN(libevdev_get_num_slots(device), INPUT_MAX_FINGERS) : 1;

	for (unsigned slot = 0; slot < count; slot++) {
		struct finger before = fingers->slots[slot];
		struct finger now = is_multi ? read_slot(device, slot) : read_only_finger(device);
		bool stays = before.is_down && now.is_down && before.contact == now.contact;

		fingers->slots[slot] = now;

		/* Where it last was: a resistive screen reports nonsense as the pressure fades. */
		if (before.is_down && !stays)
			handler->touch(handler->data,
				       &(struct input_touch){ TOUCH_UP, slot, before.x, before.y, time_ns });
		if (now.is_down && (!stays || now.x != before.x || now.y != before.y))
			handler->touch(handler->data, &(struct input_touch){ stays ? TOUCH_MOVE : TOUCH_DOWN,
									     slot, now.x, now.y, time_ns });
	}
}
