// SPDX-License-Identifier: MIT
#include "board/evdev.h"

#include <errno.h>
#include <fcntl.h>
#include <libevdev/libevdev.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "board/device_watch.h"
#include "board/sysfs.h"
#include "common/clock.h"
#include "common/file.h"

struct finger {
	bool is_down;
	int contact; /* the kernel's tracking ID */
	double x, y;
};

struct evdev {
	struct libevdev *device;
	struct evdev_listener listener;
	struct finger fingers[TOUCH_MAX_FINGERS]; /* as of the device's last report */
	int positions[ABS_CNT];                   /* of an absolute rotary encoder, likewise */
};

static bool has_slots(const struct libevdev *device)
{
	return libevdev_get_num_slots(device) > 0 &&
	       libevdev_has_event_code(device, EV_ABS, ABS_MT_TRACKING_ID) &&
	       libevdev_has_event_code(device, EV_ABS, ABS_MT_POSITION_X) &&
	       libevdev_has_event_code(device, EV_ABS, ABS_MT_POSITION_Y);
}

static bool is_touch_screen(const struct libevdev *device)
{
	return has_slots(device) || (libevdev_has_event_code(device, EV_KEY, BTN_TOUCH) &&
				     libevdev_has_event_code(device, EV_ABS, ABS_X) &&
				     libevdev_has_event_code(device, EV_ABS, ABS_Y));
}

/* Gives the middle of the value's cell, so that a device that counts in pixels hits each pixel exactly. */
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

static struct finger read_single_touch(const struct libevdev *device)
{
	return (struct finger){
		.is_down = libevdev_get_event_value(device, EV_KEY, BTN_TOUCH) != 0,
		.x = along_axis(device, ABS_X, libevdev_get_event_value(device, EV_ABS, ABS_X)),
		.y = along_axis(device, ABS_Y, libevdev_get_event_value(device, EV_ABS, ABS_Y)),
	};
}

static void report(const struct evdev *evdev, struct user_input input)
{
	evdev->listener.input(evdev->listener.data, &input);
}

static void report_touch(const struct evdev *evdev, enum touch_phase phase, unsigned slot,
			 struct finger finger, int64_t time_ns)
{
	struct touch touch = { .phase = phase, .finger = slot, .device_x = finger.x, .device_y = finger.y };

	report(evdev, (struct user_input){ .type = USER_INPUT_TOUCH, .time_ns = time_ns, .touch = touch });
}

/* Compares the state of the touch screen, multi-touch or not, with that of its last report. */
static void update_fingers(struct evdev *evdev, int64_t time_ns)
{
	const struct libevdev *device = evdev->device;
	bool is_multi = has_slots(device);
	unsigned count = is_multi ? (unsigned)MIN(libevdev_get_num_slots(device), TOUCH_MAX_FINGERS) : 1;

	for (unsigned slot = 0; slot < count; slot++) {
		struct finger before = evdev->fingers[slot];
		struct finger now = is_multi ? read_slot(device, slot) : read_single_touch(device);
		bool stays = before.is_down && now.is_down && before.contact == now.contact;

		evdev->fingers[slot] = now;

		/*
		 * A finger is lifted where it last was: a resistive screen reports nonsense as the pressure
		 * fades.
		 */
		if (before.is_down && !stays)
			report_touch(evdev, TOUCH_UP, slot, before, time_ns);
		if (now.is_down && (!stays || now.x != before.x || now.y != before.y))
			report_touch(evdev, stays ? TOUCH_MOVE : TOUCH_DOWN, slot, now, time_ns);
	}
}

static void report_button(const struct evdev *evdev, const char *name, enum button_state state,
			  int64_t time_ns)
{
	struct user_input input = {
		.type = USER_INPUT_BUTTON,
		.time_ns = time_ns,
		.button = { .state = state, .source = evdev->listener.source },
	};

	snprintf(input.button.name, sizeof(input.button.name), "%s", name);
	report(evdev, input);
}

static void report_key(const struct evdev *evdev, const struct input_event *event, int64_t time_ns)
{
	const char *name = libevdev_event_code_get_name(EV_KEY, event->code);
	bool is_repeat = event->value == 2;
	bool is_part_of_a_touch = event->code >= BTN_DIGI && event->code < BTN_WHEEL;
	char number[BUTTON_NAME_SIZE];

	snprintf(number, sizeof(number), "KEY_%#x", event->code);
	if (!is_repeat && !is_part_of_a_touch)
		report_button(evdev, name ? name : number, event->value ? BUTTON_PRESSED : BUTTON_RELEASED,
			      time_ns);
}

static void report_steps(const struct evdev *evdev, const struct input_event *event, int64_t steps,
			 int64_t time_ns)
{
	const char *axis = libevdev_event_code_get_name(event->type, event->code);
	char name[BUTTON_NAME_SIZE];

	/* A wheel reports each turn on a second axis too, in much smaller steps. */
	if (!axis || strstr(axis, "_HI_RES"))
		return;
	snprintf(name, sizeof(name), "%s%c", axis, steps > 0 ? '+' : '-');
	for (int i = 0; i < MIN(llabs(steps), EVDEV_MAX_STEPS); i++) {
		report_button(evdev, name, BUTTON_PRESSED, time_ns);
		report_button(evdev, name, BUTTON_RELEASED, time_ns);
	}
}

/* An encoder rolls over from one below its maximum to its minimum, so a long jump is a short turn. */
static int64_t take_absolute_steps(struct evdev *evdev, const struct input_event *event)
{
	int64_t turn = (int64_t)libevdev_get_abs_maximum(evdev->device, event->code) -
		       libevdev_get_abs_minimum(evdev->device, event->code);
	int64_t steps = (int64_t)event->value - evdev->positions[event->code];

	evdev->positions[event->code] = event->value;
	if (llabs(steps) > 1 && 2 * llabs(steps) > turn)
		steps += steps > 0 ? -turn : turn;
	return steps;
}

static void handle_keys(struct evdev *evdev, const struct input_event *event, int64_t time_ns)
{
	/* The absolute axes of a device that has keys too are those of a joystick or a touch screen. */
	bool has_keys = libevdev_has_event_type(evdev->device, EV_KEY);

	if (event->type == EV_KEY)
		report_key(evdev, event, time_ns);
	else if (event->type == EV_REL)
		report_steps(evdev, event, event->value, time_ns);
	else if (event->type == EV_ABS && event->code < ABS_CNT && !has_keys)
		report_steps(evdev, event, take_absolute_steps(evdev, event), time_ns);
}

void evdev_handle_event(struct evdev *evdev, const struct input_event *event)
{
	int64_t time_ns = event->input_event_sec * NS_PER_S + event->input_event_usec * NS_PER_US;

	switch (evdev->listener.role) {
	case EVDEV_TOUCH:
		if (libevdev_event_is_code(event, EV_SYN, SYN_REPORT))
			update_fingers(evdev, time_ns);
		break;
	case EVDEV_KEYS:
		handle_keys(evdev, event, time_ns);
		break;
	case EVDEV_WAKE:
		if ((event->type == EV_KEY && event->value == 1) || event->type == EV_REL)
			report_button(evdev, "", BUTTON_PRESSED, time_ns);
		break;
	}
}

int evdev_find_key(const char *name)
{
	size_t length = strlen(name);
	int code = libevdev_event_code_from_name(EV_KEY, name);

	if (code >= 0)
		return code;
	if (length == 0 || !strchr("+-", name[length - 1]))
		return -ENOENT;

	bool is_axis = libevdev_event_code_from_name_n(EV_REL, name, length - 1) >= 0 ||
		       libevdev_event_code_from_name_n(EV_ABS, name, length - 1) >= 0;

	return is_axis ? 0 : -ENOENT;
}

int evdev_grab(struct evdev *evdev)
{
	return libevdev_grab(evdev->device, LIBEVDEV_GRAB);
}

int evdev_dispatch(struct evdev *evdev)
{
	unsigned mode = LIBEVDEV_READ_FLAG_NORMAL;

	for (;;) {
		struct input_event event;
		int result = libevdev_next_event(evdev->device, mode, &event);

		if (result == -EAGAIN && mode == LIBEVDEV_READ_FLAG_NORMAL)
			return 0;
		if (result < 0 && result != -EAGAIN)
			return result;
		if (result >= 0)
			evdev_handle_event(evdev, &event);

		/* After dropped events, libevdev synthesizes the events that lead to the present state. */
		mode = result == LIBEVDEV_READ_STATUS_SYNC ? LIBEVDEV_READ_FLAG_SYNC
							   : LIBEVDEV_READ_FLAG_NORMAL;
	}
}

int evdev_fd(const struct evdev *evdev)
{
	return libevdev_get_fd(evdev->device);
}

int evdev_new(struct libevdev *device, struct evdev_listener listener, struct evdev **evdev)
{
	if (listener.role == EVDEV_TOUCH && !is_touch_screen(device))
		return -EINVAL;

	struct evdev *made = malloc(sizeof(*made));

	if (!made)
		return -ENOMEM;
	*made = (struct evdev){ .device = device, .listener = listener };
	for (unsigned axis = 0; axis < ABS_CNT; axis++)
		made->positions[axis] = libevdev_get_event_value(device, EV_ABS, axis);
	*evdev = made;
	return 0;
}

static int find_node(const char *device, struct file_path *node, struct error *error)
{
	struct file_path entry;

	if (device[0] == '/') {
		*node = file_path("%s", device);
		return 0;
	}

	int result = sysfs_find("/sys/class/input", "event", "device/name", device, &entry, error);

	if (result == 0)
		*node = file_path(EVDEV_DIRECTORY "/%s", file_name_of(entry.text));
	return result;
}

static void free_device(struct libevdev **device)
{
	libevdev_free(*device);
}

int evdev_open(const char *device, struct evdev_listener listener, struct evdev **evdev, struct error *error)
{
	struct file_path node;
	int result = find_node(device, &node, error);

	if (result < 0)
		return result;

	AUTO_CLOSE int fd = open(node.text, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
	int code = -errno;
	AUTO(free_device) struct libevdev *opened = NULL;

	if (fd < 0 && code == -EACCES && device_awaits_udev(node.text))
		return error_set(error, -ENOENT, "%s: " DEVICE_AWAITS_UDEV, node.text);
	if (fd < 0)
		return error_set(error, code, "%s: %s%s", node.text, strerror(-code),
				 code == -EACCES ? "; add the daemon's user to the group \"input\"" : "");
	if (libevdev_new_from_fd(fd, &opened) < 0)
		return error_set(error, -ENOTTY,
				 "%s is not an input device; name one of " EVDEV_DIRECTORY "/event*",
				 node.text);

	result = evdev_new(opened, listener, evdev);
	if (result == -EINVAL)
		return error_set(error, result, "%s (%s) is not a touch screen; evtest lists the devices",
				 node.text, libevdev_get_name(opened));
	if (result < 0)
		return error_no_memory(error);
	libevdev_set_clock_id(TAKE_POINTER(opened), CLOCK_MONOTONIC);
	take_fd(&fd);
	return 0;
}

void evdev_close(struct evdev *evdev)
{
	if (!evdev)
		return;

	int fd = evdev_fd(evdev);

	libevdev_free(evdev->device);
	close_pointee(&fd);
	free(evdev);
}
