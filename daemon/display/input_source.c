#include "display/input_source.h"

#include <libgen.h>
#include <string.h>

#include "board/device_watch.h"
#include "board/gpio.h"
#include "board/sysfs.h"
#include "display/fd_watch.h"

/* An edge this soon after another is the contact bouncing. */
#define BOUNCE_NS (30 * NS_PER_MS)

struct input_source {
	struct event_base *base;
	struct display *display;
	enum input_role role;

	/* One of these three is open, and watched. */
	struct input *input;
	struct gpio_line *button;
	int arrival_fd;
	struct event *watch;

	int64_t last_edge_ns;
	int problem; /* the last that was logged, or 0 */
};

static const char *const role_keys[] = {
	[INPUT_ROLE_TOUCH] = "touch",
	[INPUT_ROLE_WAKE_INPUT] = "wake-input",
	[INPUT_ROLE_WAKE_BUTTON] = "wake-button",
};

const char *input_role_device(enum input_role role, const struct input_settings *settings)
{
	if (role == INPUT_ROLE_WAKE_BUTTON)
		return settings->wake_button.name;
	return role == INPUT_ROLE_TOUCH ? settings->touch : settings->wake_input;
}

static const char *device_of(const struct input_source *source)
{
	return input_role_device(source->role, &display_settings(source->display)->inputs);
}

static void on_touch(void *data, const struct input_touch *touch)
{
	const struct input_source *source = data;

	display_note_touch(source->display, touch);
}

static void on_activity(void *data)
{
	const struct input_source *source = data;

	display_note_activity(source->display, POWER_REASON_INPUT);
}

static int read_button(struct input_source *source)
{
	struct gpio_edge edges[16];
	int count = gpio_read_edges(source->button, edges, ARRAY_LENGTH(edges));

	for (int i = 0; i < count; i++) {
		if (edges[i].rising && edges[i].time_ns - source->last_edge_ns >= BOUNCE_NS)
			display_note_activity(source->display, POWER_REASON_BUTTON);
		source->last_edge_ns = edges[i].time_ns;
	}
	return count;
}

/* Returns the descriptor to watch. */
static int open_button(struct input_source *source, struct error *error)
{
	struct gpio_request request = {
		.name = device_of(source),
		.role = role_keys[source->role],
		.active_low = display_settings(source->display)->inputs.wake_button.active_low,
		.bias = GPIO_BIAS_INACTIVE,
	};
	int result = gpio_open(&request, &source->button, error);

	if (result < 0)
		return result;
	result = gpio_watch(source->button, true);
	if (result < 0) {
		gpio_close(TAKE_POINTER(source->button));
		return error_set(error, result, "the line gives no interrupts (%s); choose another",
				 strerror(-result));
	}
	return gpio_fd(source->button);
}

/* Likewise. */
static int open_input(struct input_source *source, struct error *error)
{
	struct input_handler handler = { .data = source };

	if (source->role == INPUT_ROLE_TOUCH)
		handler.touch = on_touch;
	else
		handler.activity = on_activity;

	int result = input_open(device_of(source), handler, &source->input, error);

	if (result < 0)
		return result;
	if (source->role == INPUT_ROLE_TOUCH)
		display_note_touch_screen(source->display, true);
	return input_fd(source->input);
}

static int watch_for_arrival(const struct input_source *source)
{
	struct sysfs_path path = sysfs_path("%s", device_of(source));

	if (source->role == INPUT_ROLE_WAKE_BUTTON)
		return device_watch_open("/dev", "/dev");

	/* A link in by-path appears in one directory, and its target's permissions change in the other. */
	return device_watch_open(INPUT_DIRECTORY, path.text[0] == '/' ? dirname(path.text) : INPUT_DIRECTORY);
}

static void disconnect(struct input_source *source)
{
	fd_watch_end(&source->watch);
	if (source->input && source->role == INPUT_ROLE_TOUCH)
		display_note_touch_screen(source->display, false);
	input_close(TAKE_POINTER(source->input));
	gpio_close(TAKE_POINTER(source->button));
	close_pointee(&source->arrival_fd);
	source->arrival_fd = -1;
}

static void on_readable(int fd, short what, void *data);

static void reconnect(struct input_source *source)
{
	const char *name = display_name(source->display);
	const char *key = role_keys[source->role];
	struct error error;

	disconnect(source);

	AUTO_CLOSE int arrival_fd = watch_for_arrival(source);
	int fd = source->role == INPUT_ROLE_WAKE_BUTTON ? open_button(source, &error)
							: open_input(source, &error);

	/* Nothing tells when a line that is in use becomes free. */
	if (fd >= 0 && source->problem)
		log_info("display %s: %s = %s: connected", name, key, device_of(source));
	else if (fd < 0 && fd != source->problem)
		log_warning("display %s: %s = %s: %s; %s", name, key, device_of(source), error.text,
			    arrival_fd < 0 || fd == -EBUSY ? "reload to try again" : "waiting for it");
	source->problem = MIN(fd, 0);

	if (fd < 0)
		fd = source->arrival_fd = take_fd(&arrival_fd);
	if (fd >= 0)
		fd_watch_begin(&source->watch, source->base, fd, on_readable, source);
}

static void on_readable(UNUSED int fd, UNUSED short what, void *data)
{
	struct input_source *source = data;

	if (source->arrival_fd >= 0 ||
	    (source->input ? input_dispatch(source->input) : read_button(source)) < 0)
		reconnect(source);
}

struct input_source *input_source_new(struct event_base *base, struct display *display, enum input_role role)
{
	struct input_source *source = malloc(sizeof(*source));

	if (!source)
		return NULL;
	*source = (struct input_source){ .base = base, .display = display, .role = role, .arrival_fd = -1 };
	reconnect(source);
	return source;
}

void input_source_free(struct input_source *source)
{
	if (!source)
		return;
	disconnect(source);
	free(source);
}

bool input_source_is_connected(const struct input_source *source)
{
	return source->input || source->button;
}
