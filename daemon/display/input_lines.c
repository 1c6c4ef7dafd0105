// SPDX-License-Identifier: MIT
#include "display/input_lines.h"

#include <stdio.h>
#include <string.h>

#include "board/debounce.h"
#include "common/queue.h"
#include "display/display.h"
#include "display/reconnect.h"
#include "display/settings.h"

struct input_line {
	LIST_ENTRY(input_line) link;
	struct input_lines *lines;
	struct button_settings settings; /* the wake-button has no name */

	struct gpio_line *gpio; /* NULL while the line is absent */
	struct event *watch, *timer;
	struct debounce debounce;
	int last_result;
};

struct input_lines {
	struct clock *clock;
	struct display *display;
	LIST_HEAD(, input_line) list;

	/* All absent lines share one watch on /dev, since a user may have only 128 of those. */
	struct reconnect reconnect;
};

static void connect_absent_lines(struct input_lines *lines);

/* One line. */

static struct user_input line_event(const struct input_line *line, enum button_state state, int64_t time_ns)
{
	struct user_input input = {
		.type = USER_INPUT_BUTTON,
		.time_ns = time_ns,
		.button = { .state = state, .source = BUTTON_SOURCE_GPIO },
	};

	memcpy(input.button.name, line->settings.name, sizeof(input.button.name));
	return input;
}

static void on_debounced(void *data, bool is_pressed, int64_t time_ns)
{
	const struct input_line *line = data;
	struct user_input input = line_event(line, is_pressed ? BUTTON_PRESSED : BUTTON_RELEASED, time_ns);

	display_handle_input(line->lines->display, &input);
}

static void line_close(struct input_line *line)
{
	event_clear(&line->watch);
	event_clear(&line->timer);
	gpio_close(TAKE_POINTER(line->gpio));
}

static void line_cancel_press(const struct input_line *line)
{
	struct user_input release = line_event(line, BUTTON_RELEASED, clock_now(line->lines->clock));

	release.button.is_canceled = true;
	if (line->gpio && line->debounce.is_pressed)
		display_handle_input(line->lines->display, &release);
}

/* The level is read before the edges, so that an edge which comes in between puts off its use. */
static int line_read(struct input_line *line)
{
	int64_t now_ns = clock_now(line->lines->clock);
	int level = gpio_get(line->gpio);
	struct gpio_edge edges[16];
	int count = level < 0 ? level : gpio_read_edges(line->gpio, edges, ARRAY_LENGTH(edges));

	for (int i = 0; i < count; i++)
		debounce_add_edge(&line->debounce, edges[i]);
	if (count >= 0 && count < (int)ARRAY_LENGTH(edges) && now_ns >= debounce_deadline(&line->debounce))
		debounce_settle(&line->debounce, level);
	event_set_deadline(line->timer, line->lines->clock, debounce_deadline(&line->debounce));
	return count;
}

static void on_edge_or_timer(UNUSED int fd, UNUSED short what, void *data)
{
	struct input_line *line = data;

	if (line_read(line) >= 0)
		return;
	line_cancel_press(line);
	line_close(line);
	connect_absent_lines(line->lines);
}

/* The caller closes the line if this fails. */
static int line_open(struct input_line *line, const char *role, struct error *error)
{
	struct gpio_request request = {
		.name = line->settings.line,
		.role = role,
		.active_low = line->settings.active_low,
		.bias = GPIO_BIAS_INACTIVE,
	};
	int result = gpio_open(&request, &line->gpio, error);

	if (result < 0)
		return result;
	result = gpio_watch(line->gpio, true);
	if (result < 0)
		return error_set(error, result, "the line gives no interrupts (%s); choose another",
				 strerror(-result));
	result = gpio_get(line->gpio);
	if (result < 0)
		return error_set(error, result, "the line cannot be read (%s)", strerror(-result));

	/* A button that is down already is not reported, and the display ignores its release. */
	line->debounce = (struct debounce){ .report = on_debounced, .data = line, .is_pressed = result };
	line->timer = evtimer_new(line->lines->reconnect.base, on_edge_or_timer, line);
	if (!line->timer)
		return error_no_memory(error);
	event_watch_fd(&line->watch, line->lines->reconnect.base, gpio_fd(line->gpio), on_edge_or_timer,
		       line);
	return 0;
}

/* The configuration has merged the two if they are written alike. This finds GPIO5 and gpiochip0:5. */
static bool is_wake_button_on_a_button(const struct input_line *line)
{
	const struct button_list *buttons = &display_settings(line->lines->display)->inputs.buttons;

	for (size_t i = 0; i < buttons->count && !line->settings.name[0]; i++)
		if (gpio_is_same_line(line->settings.line, buttons->items[i].line))
			return true;
	return false;
}

/* Returns false if the line is to be tried again when /dev changes. */
static bool line_connect(struct input_line *line)
{
	const struct button_settings *settings = &line->settings;
	char role[BUTTON_NAME_SIZE + 8] = "wake-button";
	struct error error;

	if (is_wake_button_on_a_button(line))
		return true;
	if (settings->name[0])
		snprintf(role, sizeof(role), "button %s", settings->name);

	int result = line_open(line, role, &error);

	if (result < 0)
		line_close(line);
	reconnect_report(&line->lines->reconnect, role, settings->line, result, &error, &line->last_result);
	return result == 0;
}

static void line_free(struct input_line *line)
{
	line_close(line);
	LIST_REMOVE(line, link);
	free(line);
}

/* All the lines. */

static void on_arrival(UNUSED int fd, UNUSED short what, void *lines)
{
	connect_absent_lines(lines);
}

static void connect_absent_lines(struct input_lines *lines)
{
	struct input_line *line;
	bool is_complete = true;

	if (!LIST_EMPTY(&lines->list))
		reconnect_watch(&lines->reconnect, "/dev", "/dev");
	LIST_FOREACH(line, &lines->list, link)
		if (!line->gpio)
			is_complete &= line_connect(line);
	if (is_complete)
		reconnect_stop(&lines->reconnect);
}

/* Gives the buttons, and then the wake-button. Returns false past the end. */
static bool get_configured(const struct input_lines *lines, size_t index, struct button_settings *button)
{
	const struct input_settings *settings = &display_settings(lines->display)->inputs;

	if (index < settings->buttons.count) {
		*button = settings->buttons.items[index];
	} else {
		*button = (struct button_settings){ .active_low = settings->wake_button.active_low };
		memcpy(button->line, settings->wake_button.name, sizeof(button->line));
	}
	return index <= settings->buttons.count;
}

static bool buttons_equal(const struct button_settings *a, const struct button_settings *b)
{
	return strcmp(a->name, b->name) == 0 && strcmp(a->line, b->line) == 0 &&
	       a->active_low == b->active_low;
}

static bool can_stay_open(const struct input_line *line)
{
	struct button_settings button;

	for (size_t i = 0; line->gpio && get_configured(line->lines, i, &button); i++)
		if (buttons_equal(&button, &line->settings))
			return !is_wake_button_on_a_button(line);
	return false;
}

void input_lines_close_outdated(struct input_lines *lines)
{
	for (struct input_line *line = LIST_FIRST(&lines->list), *next; line; line = next) {
		next = LIST_NEXT(line, link);
		if (!can_stay_open(line)) {
			line_cancel_press(line);
			line_free(line);
		}
	}
}

static void add_unless_listed(struct input_lines *lines, const struct button_settings *button)
{
	struct input_line *line;

	LIST_FOREACH(line, &lines->list, link)
		if (buttons_equal(button, &line->settings))
			return;
	line = malloc(sizeof(*line));
	if (!line) {
		log_error("out of memory, so a button goes unheard; reload to try again");
		return;
	}
	*line = (struct input_line){ .lines = lines, .settings = *button };
	LIST_INSERT_HEAD(&lines->list, line, link);
}

void input_lines_configure(struct input_lines *lines)
{
	struct button_settings button;

	for (size_t i = 0; get_configured(lines, i, &button); i++)
		if (button.line[0])
			add_unless_listed(lines, &button);
	connect_absent_lines(lines);
}

struct input_lines *input_lines_new(struct event_base *base, struct clock *clock, struct display *display)
{
	struct input_lines *lines = malloc(sizeof(*lines));

	if (lines)
		*lines = (struct input_lines){ .clock = clock,
					       .display = display,
					       .reconnect = { base, display_name(display), on_arrival,
							      lines } };
	return lines;
}

void input_lines_free(struct input_lines *lines)
{
	if (!lines)
		return;
	for (struct input_line *line = LIST_FIRST(&lines->list), *next; line; line = next) {
		next = LIST_NEXT(line, link);
		line_free(line);
	}
	reconnect_stop(&lines->reconnect);
	free(lines);
}
