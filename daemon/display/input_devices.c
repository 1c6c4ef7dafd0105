// SPDX-License-Identifier: MIT
#include "display/input_devices.h"

#include <libgen.h>
#include <string.h>

#include "base/event_loop.h"
#include "board/device_watch.h"
#include "board/evdev.h"
#include "board/gpio.h"
#include "board/sysfs.h"
#include "display/display.h"
#include "display/settings.h"

/* An edge that comes this soon after another is ignored, because the contact is bouncing. */
#define DEBOUNCE_NS (30 * NS_PER_MS)

enum input_role {
	INPUT_ROLE_TOUCH,
	INPUT_ROLE_WAKE_INPUT,
	INPUT_ROLE_WAKE_BUTTON,
	INPUT_ROLE_COUNT,
};

static const char *const role_keys[] = {
	[INPUT_ROLE_TOUCH] = "touch",
	[INPUT_ROLE_WAKE_INPUT] = "wake-input",
	[INPUT_ROLE_WAKE_BUTTON] = "wake-button",
};

struct input_device {
	struct event_base *base;
	struct display *display;
	enum input_role role;

	/* At most one of these three is open, and `watch` watches it. */
	struct evdev *evdev;
	struct gpio_line *button;
	int arrival_fd; /* becomes readable when the absent device may have appeared */
	struct event *watch;

	int64_t last_edge_ns;
	int problem; /* the last errno that was logged, or 0 */
};

struct input_devices {
	struct display *display;
	struct input_settings settings; /* those that the devices were opened with */
	struct input_device by_role[INPUT_ROLE_COUNT];
};

/* Returns an empty name if no device has this role. */
static const char *configured_name(enum input_role role, const struct input_settings *settings)
{
	if (role == INPUT_ROLE_WAKE_BUTTON)
		return settings->wake_button.name;
	return role == INPUT_ROLE_TOUCH ? settings->touch : settings->wake_input;
}

static const char *name_of(const struct input_device *device)
{
	return configured_name(device->role, &display_settings(device->display)->inputs);
}

static void on_input(void *display, const struct user_input *input)
{
	display_handle_input(display, input);
}

static int read_button(struct input_device *device)
{
	struct gpio_edge edges[16];
	int count = gpio_read_edges(device->button, edges, ARRAY_LENGTH(edges));

	for (int i = 0; i < count; i++) {
		struct user_input press = { .type = USER_INPUT_BUTTON, .time_ns = edges[i].time_ns };

		if (edges[i].rising && edges[i].time_ns - device->last_edge_ns >= DEBOUNCE_NS)
			display_handle_input(device->display, &press);
		device->last_edge_ns = edges[i].time_ns;
	}
	return count;
}

/* Returns the descriptor to watch, or a negative errno. */
static int open_button(struct input_device *device, struct error *error)
{
	struct gpio_request request = {
		.name = name_of(device),
		.role = role_keys[device->role],
		.active_low = display_settings(device->display)->inputs.wake_button.active_low,
		.bias = GPIO_BIAS_INACTIVE,
	};
	int result = gpio_open(&request, &device->button, error);

	if (result < 0)
		return result;
	result = gpio_watch(device->button, true);
	if (result < 0) {
		gpio_close(TAKE_POINTER(device->button));
		return error_set(error, result, "the line gives no interrupts (%s); choose another",
				 strerror(-result));
	}
	return gpio_fd(device->button);
}

/* Returns the descriptor to watch, or a negative errno. */
static int open_evdev(struct input_device *device, struct error *error)
{
	struct evdev_listener listener = {
		.wants_touch = device->role == INPUT_ROLE_TOUCH,
		.input = on_input,
		.data = device->display,
	};
	int result = evdev_open(name_of(device), listener, &device->evdev, error);

	if (result < 0)
		return result;
	if (listener.wants_touch)
		display_set_touch_screen(device->display, true);
	return evdev_fd(device->evdev);
}

static int watch_for_arrival(const struct input_device *device)
{
	struct sysfs_path path = sysfs_path("%s", name_of(device));

	if (device->role == INPUT_ROLE_WAKE_BUTTON)
		return device_watch_open("/dev", "/dev");

	/* A link in by-path appears in one directory, and its target's permissions change in the other. */
	return device_watch_open(EVDEV_DIRECTORY, path.text[0] == '/' ? dirname(path.text) : EVDEV_DIRECTORY);
}

static void disconnect(struct input_device *device)
{
	event_clear(&device->watch);
	if (device->evdev && device->role == INPUT_ROLE_TOUCH)
		display_set_touch_screen(device->display, false);
	evdev_close(TAKE_POINTER(device->evdev));
	gpio_close(TAKE_POINTER(device->button));
	close_pointee(&device->arrival_fd);
	device->arrival_fd = -1;
}

static void on_readable(int fd, short what, void *data);

static void reconnect(struct input_device *device)
{
	const char *name = display_name(device->display);
	const char *key = role_keys[device->role];
	struct error error;

	disconnect(device);

	AUTO_CLOSE int arrival_fd = watch_for_arrival(device);
	int fd = device->role == INPUT_ROLE_WAKE_BUTTON ? open_button(device, &error)
							: open_evdev(device, &error);

	/* The kernel sends no event when a busy line becomes free, so -EBUSY needs a reload. */
	if (fd >= 0 && device->problem)
		log_info("display %s: %s = %s: connected", name, key, name_of(device));
	else if (fd < 0 && fd != device->problem)
		log_warning("display %s: %s = %s: %s; %s", name, key, name_of(device), error.text,
			    arrival_fd < 0 || fd == -EBUSY ? "reload to try again" : "waiting for it");
	device->problem = MIN(fd, 0);

	if (fd < 0)
		fd = device->arrival_fd = take_fd(&arrival_fd);
	if (fd >= 0)
		event_watch_fd(&device->watch, device->base, fd, on_readable, device);
}

static void on_readable(UNUSED int fd, UNUSED short what, void *data)
{
	struct input_device *device = data;

	if (device->arrival_fd >= 0 ||
	    (device->evdev ? evdev_dispatch(device->evdev) : read_button(device)) < 0)
		reconnect(device);
}

static bool can_stay_open(const struct input_device *device, const struct input_settings *before,
			  const struct input_settings *after)
{
	return (device->evdev || device->button) &&
	       strcmp(configured_name(device->role, before), configured_name(device->role, after)) == 0 &&
	       before->wake_button.active_low == after->wake_button.active_low;
}

void input_devices_configure(struct input_devices *devices)
{
	const struct input_settings *settings = &display_settings(devices->display)->inputs;

	for (enum input_role role = 0; role < INPUT_ROLE_COUNT; role++) {
		struct input_device *device = &devices->by_role[role];

		if (can_stay_open(device, &devices->settings, settings))
			continue;
		disconnect(device);
		device->problem = 0;
		if (name_of(device)[0])
			reconnect(device);
	}
	devices->settings = *settings;
}

struct input_devices *input_devices_new(struct event_base *base, struct display *display)
{
	struct input_devices *devices = calloc(1, sizeof(*devices));

	if (!devices)
		return NULL;
	devices->display = display;
	for (enum input_role role = 0; role < INPUT_ROLE_COUNT; role++)
		devices->by_role[role] = (struct input_device){
			.base = base, .display = display, .role = role, .arrival_fd = -1
		};
	return devices;
}

void input_devices_free(struct input_devices *devices)
{
	if (!devices)
		return;
	for (enum input_role role = 0; role < INPUT_ROLE_COUNT; role++)
		disconnect(&devices->by_role[role]);
	free(devices);
}
