// SPDX-License-Identifier: MIT
/* The lines of gpio.h on libgpiod 2. */
#include <errno.h>
#include <fcntl.h>
#include <gpiod.h>

#include "board/gpio_library.h"

enum {
	MAX_EVENTS = 16 /* the size of the kernel's queue */
};

struct gpio_line {
	struct gpiod_line_request *request;
	unsigned offset;
	bool is_watching;

	/* These are allocated in advance, so that watching allocates nothing. */
	struct gpiod_line_config *plain, *watching;
	struct gpiod_edge_event_buffer *events;
};

int gpio_library_open_chip(const char *path, struct gpiod_chip **chip, struct gpio_chip_info *info)
{
	struct gpiod_chip *opened = gpiod_chip_open(path);

	if (!opened)
		return -errno;

	struct gpiod_chip_info *about = gpiod_chip_get_info(opened);

	if (!about) {
		int result = -errno;

		gpiod_chip_close(opened);
		return result;
	}
	gpio_copy_name(info->name, gpiod_chip_info_get_name(about));
	gpio_copy_name(info->label, gpiod_chip_info_get_label(about));
	info->line_count = gpiod_chip_info_get_num_lines(about);
	gpiod_chip_info_free(about);
	*chip = opened;
	return 0;
}

void gpio_library_close_chip(struct gpiod_chip *chip)
{
	gpiod_chip_close(chip);
}

int gpio_library_describe_line(struct gpiod_chip *chip, unsigned offset, struct gpio_line_info *info)
{
	struct gpiod_line_info *about = gpiod_chip_get_line_info(chip, offset);

	if (!about)
		return -errno;
	gpio_copy_name(info->name, gpiod_line_info_get_name(about));
	gpio_copy_name(info->consumer, gpiod_line_info_get_consumer(about));
	info->in_use = gpiod_line_info_is_used(about);
	gpiod_line_info_free(about);
	return 0;
}

static enum gpiod_line_value line_value(bool active)
{
	return active ? GPIOD_LINE_VALUE_ACTIVE : GPIOD_LINE_VALUE_INACTIVE;
}

/* Returns NULL if memory runs out. */
static struct gpiod_line_config *config_new(unsigned offset, const struct gpio_request *request,
					    enum gpiod_line_edge edges)
{
	struct gpiod_line_settings *settings = gpiod_line_settings_new();
	struct gpiod_line_config *config = settings ? gpiod_line_config_new() : NULL;

	if (config) {
		gpiod_line_settings_set_direction(settings, request->is_output ? GPIOD_LINE_DIRECTION_OUTPUT
									       : GPIOD_LINE_DIRECTION_INPUT);
		gpiod_line_settings_set_active_low(settings, request->active_low);
		gpiod_line_settings_set_output_value(settings, line_value(request->active));
		gpiod_line_settings_set_edge_detection(settings, edges);
		if (request->bias == GPIO_BIAS_INACTIVE)
			gpiod_line_settings_set_bias(settings, request->active_low
								       ? GPIOD_LINE_BIAS_PULL_UP
								       : GPIOD_LINE_BIAS_PULL_DOWN);
		if (gpiod_line_config_add_line_settings(config, &offset, 1, settings) < 0) {
			gpiod_line_config_free(config);
			config = NULL;
		}
	}
	gpiod_line_settings_free(settings);
	return config;
}

static int line_request(struct gpio_line *line, struct gpiod_chip *chip, const struct gpio_request *request,
			const char *consumer)
{
	line->plain = config_new(line->offset, request, GPIOD_LINE_EDGE_NONE);
	line->watching = config_new(line->offset, request, GPIOD_LINE_EDGE_BOTH);
	line->events = gpiod_edge_event_buffer_new(MAX_EVENTS);
	if (!line->plain || !line->watching || !line->events)
		return -ENOMEM;

	struct gpiod_request_config *config = gpiod_request_config_new();

	if (!config)
		return -ENOMEM;
	gpiod_request_config_set_consumer(config, consumer);
	line->request = gpiod_chip_request_lines(chip, config, line->plain);

	bool is_ready =
		line->request && fcntl(gpiod_line_request_get_fd(line->request), F_SETFL, O_NONBLOCK) == 0;
	int result = is_ready ? 0 : -errno;

	gpiod_request_config_free(config);
	return result;
}

int gpio_library_claim(struct gpiod_chip *chip, unsigned offset, const struct gpio_request *request,
		       const char *consumer, struct gpio_line **line)
{
	struct gpio_line *claimed = calloc(1, sizeof(*claimed));
	int result = -ENOMEM;

	if (claimed) {
		claimed->offset = offset;
		result = line_request(claimed, chip, request, consumer);
	}
	gpiod_chip_close(chip);
	if (result < 0) {
		gpio_close(claimed);
		return result;
	}
	*line = claimed;
	return 0;
}

void gpio_close(struct gpio_line *line)
{
	if (!line)
		return;
	gpiod_line_request_release(line->request);
	gpiod_line_config_free(line->plain);
	gpiod_line_config_free(line->watching);
	gpiod_edge_event_buffer_free(line->events);
	free(line);
}

int gpio_set(struct gpio_line *line, bool active)
{
	return gpiod_line_request_set_value(line->request, line->offset, line_value(active)) < 0 ? -errno : 0;
}

int gpio_get(struct gpio_line *line)
{
	enum gpiod_line_value value = gpiod_line_request_get_value(line->request, line->offset);

	return value == GPIOD_LINE_VALUE_ERROR ? -errno : value == GPIOD_LINE_VALUE_ACTIVE;
}

int gpio_watch(struct gpio_line *line, bool watch)
{
	if (watch == line->is_watching)
		return 0;
	if (gpiod_line_request_reconfigure_lines(line->request, watch ? line->watching : line->plain) < 0)
		return -errno;
	line->is_watching = watch;
	return 0;
}

int gpio_fd(const struct gpio_line *line)
{
	return line->is_watching ? gpiod_line_request_get_fd(line->request) : -1;
}

int gpio_read_edges(struct gpio_line *line, struct gpio_edge *edges, size_t capacity)
{
	if (!line->is_watching || capacity == 0)
		return 0;

	int count = gpiod_line_request_read_edge_events(line->request, line->events,
							MIN(capacity, (size_t)MAX_EVENTS));

	if (count < 0)
		return errno == EAGAIN ? 0 : -errno;
	for (int i = 0; i < count; i++) {
		struct gpiod_edge_event *event = gpiod_edge_event_buffer_get_event(line->events, i);

		edges[i].time_ns = (int64_t)gpiod_edge_event_get_timestamp_ns(event);
		edges[i].rising = gpiod_edge_event_get_event_type(event) == GPIOD_EDGE_EVENT_RISING_EDGE;
	}
	return count;
}
