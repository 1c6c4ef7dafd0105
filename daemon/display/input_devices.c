// SPDX-License-Identifier: MIT
#include "display/input_devices.h"

#include <assert.h>
#include <libgen.h>
#include <stdio.h>
#include <string.h>

#include "board/evdev.h"
#include "common/file.h"
#include "display/display.h"
#include "display/input_lines.h"
#include "display/reconnect.h"
#include "display/settings.h"

enum {
	SLOT_TOUCH,
	SLOT_WAKE_INPUT,
	SLOT_FIRST_KEYS,
	SLOT_COUNT = SLOT_FIRST_KEYS + DISPLAY_MAX_KEY_DEVICES,
};

static_assert(BUTTON_SOURCE_EVDEV + SLOT_COUNT <= 32, "each device is a source of buttons");

static const char *const role_keys[] = {
	[EVDEV_TOUCH] = "touch",
	[EVDEV_KEYS] = "keys",
	[EVDEV_WAKE] = "wake-input",
};

struct input_device {
	struct input_devices *devices;
	struct display *display;
	struct evdev_listener listener;

	/* The settings that it was opened with. */
	char name[DISPLAY_DEVICE_SIZE];
	bool grabs;

	struct evdev *evdev; /* NULL while the device is absent */
	struct event *watch;
	struct reconnect reconnect;
	int last_result;
};

struct input_devices {
	struct display *display;
	struct input_device slots[SLOT_COUNT];
	struct input_lines *lines;
};

/* Returns an empty name if the slot has no device. */
static const char *configured_name(const struct input_settings *settings, size_t slot)
{
	if (slot >= SLOT_FIRST_KEYS)
		return settings->keys.names[slot - SLOT_FIRST_KEYS];
	return slot == SLOT_TOUCH ? settings->touch : settings->wake_input;
}

/* A wake-input device is often the system's keyboard, so it is never grabbed. */
static bool is_to_be_grabbed(const struct input_settings *settings, size_t slot)
{
	return settings->grabs && slot != SLOT_WAKE_INPUT;
}

static void on_input(void *display, const struct user_input *input)
{
	display_handle_input(display, input);
}

static void on_readable(int fd, short what, void *data);

static int open_evdev(struct input_device *device, struct error *error)
{
	int result = evdev_open(device->name, device->listener, &device->evdev, error);

	if (result < 0)
		return result;

	/* The device stays open, because its events arrive as soon as the other program lets go of it. */
	if (device->grabs && evdev_grab(device->evdev) == -EBUSY)
		log_warning("display %s: %s = %s: another program has grabbed the device, and gets all its "
			    "events; stop that program and reload",
			    display_name(device->display), role_keys[device->listener.role], device->name);
	if (device->listener.role == EVDEV_TOUCH)
		display_set_touch_screen(device->display, true);
	event_watch_fd(&device->watch, device->reconnect.base, evdev_fd(device->evdev), on_readable, device);
	return 0;
}

static void disconnect(struct input_device *device)
{
	event_clear(&device->watch);
	if (device->evdev && device->listener.role == EVDEV_TOUCH)
		display_set_touch_screen(device->display, false);
	else if (device->evdev)
		display_remove_button_source(device->display, device->listener.source);
	evdev_close(TAKE_POINTER(device->evdev));
	reconnect_stop(&device->reconnect);
}

static void update_key_status(const struct input_devices *devices)
{
	bool lacks_device = false;

	for (size_t slot = SLOT_FIRST_KEYS; slot < SLOT_COUNT; slot++)
		lacks_device |= devices->slots[slot].name[0] && !devices->slots[slot].evdev;
	display_set_lacks_key_device(devices->display, lacks_device);
}

static void connect_device(struct input_device *device)
{
	struct file_path path = file_path("%s", device->name);
	struct error error;

	disconnect(device);

	/* A link in by-path appears in one directory, and its target's permissions change in the other. */
	reconnect_watch(&device->reconnect, EVDEV_DIRECTORY,
			path.text[0] == '/' ? dirname(path.text) : EVDEV_DIRECTORY);
	reconnect_report(&device->reconnect, role_keys[device->listener.role], device->name,
			 open_evdev(device, &error), &error, &device->last_result);
	if (device->evdev)
		reconnect_stop(&device->reconnect);
}

static void on_readable(UNUSED int fd, UNUSED short what, void *data)
{
	struct input_device *device = data;

	if (device->evdev && evdev_dispatch(device->evdev) >= 0)
		return;
	connect_device(device);
	update_key_status(device->devices);
}

void input_devices_close_outdated(struct input_devices *devices)
{
	const struct input_settings *settings = &display_settings(devices->display)->inputs;

	for (size_t slot = 0; slot < SLOT_COUNT; slot++) {
		struct input_device *device = &devices->slots[slot];

		if (strcmp(device->name, configured_name(settings, slot)) != 0 ||
		    device->grabs != is_to_be_grabbed(settings, slot))
			disconnect(device);
	}
	input_lines_close_outdated(devices->lines);
}

void input_devices_configure(struct input_devices *devices)
{
	const struct input_settings *settings = &display_settings(devices->display)->inputs;

	for (size_t slot = 0; slot < SLOT_COUNT; slot++) {
		struct input_device *device = &devices->slots[slot];

		snprintf(device->name, sizeof(device->name), "%s", configured_name(settings, slot));
		device->grabs = is_to_be_grabbed(settings, slot);
		device->last_result = 0;
		if (device->evdev && device->grabs)
			evdev_grab(device->evdev); /* another program may have had it until now */
		else if (!device->evdev && device->name[0])
			connect_device(device);
	}
	update_key_status(devices);
}

void input_devices_open_lines(struct input_devices *devices)
{
	input_lines_configure(devices->lines);
}

struct input_devices *input_devices_new(struct event_base *base, struct clock *clock, struct display *display)
{
	AUTO_FREE struct input_devices *devices = calloc(1, sizeof(*devices));

	if (!devices)
		return NULL;
	devices->display = display;
	for (unsigned slot = 0; slot < SLOT_COUNT; slot++)
		devices->slots[slot] = (struct input_device){
			.devices = devices,
			.display = display,
			.listener = { EVDEV_KEYS, BUTTON_SOURCE_EVDEV + slot, on_input, display },
			.reconnect = { base, display_name(display), on_readable, &devices->slots[slot] },
		};
	devices->slots[SLOT_TOUCH].listener.role = EVDEV_TOUCH;
	devices->slots[SLOT_WAKE_INPUT].listener.role = EVDEV_WAKE;
	devices->lines = input_lines_new(base, clock, display);
	return devices->lines ? TAKE_POINTER(devices) : NULL;
}

void input_devices_free(struct input_devices *devices)
{
	if (!devices)
		return;
	for (size_t slot = 0; slot < SLOT_COUNT; slot++)
		disconnect(&devices->slots[slot]);
	input_lines_free(devices->lines);
	free(devices);
}
