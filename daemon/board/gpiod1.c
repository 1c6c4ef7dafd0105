// SPDX-License-Identifier: MIT
/* The lines of gpio.h on libgpiod 1.6. */
#include "base/library_time.h"

#include <errno.h>
#include <fcntl.h>
#include <gpiod.h>

#include "board/gpio_library.h"
#include "common/clock.h"

enum {
	MAX_EVENTS = 16 /* the size of the kernel's queue */
};

struct gpio_line {
	struct gpiod_chip *chip;
	struct gpiod_line *line; /* belongs to the chip */
	char consumer[GPIO_NAME_SIZE];
	int flags;
	int fd; /* -1 while not watching */
};

int gpio_library_open_chip(const char *path, struct gpiod_chip **chip, struct gpio_chip_info *info)
{
	struct gpiod_chip *opened = gpiod_chip_open(path);

	if (!opened)
		return -errno;
	gpio_copy_name(info->name, gpiod_chip_name(opened));
	gpio_copy_name(info->label, gpiod_chip_label(opened));
	info->line_count = gpiod_chip_num_lines(opened);
	*chip = opened;
	return 0;
}

void gpio_library_close_chip(struct gpiod_chip *chip)
{
	gpiod_chip_close(chip);
}

int gpio_library_describe_line(struct gpiod_chip *chip, unsigned offset, struct gpio_line_info *info)
{
	struct gpiod_line *line = gpiod_chip_get_line(chip, offset);

	if (!line)
		return -errno;
	gpio_copy_name(info->name, gpiod_line_name(line));
	gpio_copy_name(info->consumer, gpiod_line_consumer(line));
	info->in_use = gpiod_line_is_used(line);
	return 0;
}

static int line_request(struct gpio_line *line, int type, bool active)
{
	struct gpiod_line_request_config config = { line->consumer, type, line->flags };

	return gpiod_line_request(line->line, &config, active) < 0 ? -errno : 0;
}

static int request_flags(const struct gpio_request *request)
{
	int pull = request->active_low ? GPIOD_LINE_REQUEST_FLAG_BIAS_PULL_UP
				       : GPIOD_LINE_REQUEST_FLAG_BIAS_PULL_DOWN;

	return (request->active_low ? GPIOD_LINE_REQUEST_FLAG_ACTIVE_LOW : 0) |
	       (request->bias == GPIO_BIAS_INACTIVE ? pull : 0);
}

int gpio_library_claim(struct gpiod_chip *chip, unsigned offset, const struct gpio_request *request,
		       const char *consumer, struct gpio_line **line)
{
	int type =
		request->is_output ? GPIOD_LINE_REQUEST_DIRECTION_OUTPUT : GPIOD_LINE_REQUEST_DIRECTION_INPUT;
	struct gpio_line *claimed = calloc(1, sizeof(*claimed));

	if (!claimed) {
		gpiod_chip_close(chip);
		return -ENOMEM;
	}
	*claimed = (struct gpio_line){ .chip = chip, .flags = request_flags(request), .fd = -1 };
	gpio_copy_name(claimed->consumer, consumer);
	claimed->line = gpiod_chip_get_line(chip, offset);

	int result = claimed->line ? line_request(claimed, type, request->active) : -errno;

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
	gpiod_chip_close(line->chip);
	free(line);
}

int gpio_set(struct gpio_line *line, bool active)
{
	return gpiod_line_set_value(line->line, active) < 0 ? -errno : 0;
}

int gpio_get(struct gpio_line *line)
{
	int value = gpiod_line_get_value(line->line);

	return value < 0 ? -errno : value;
}

static int line_request_edges(struct gpio_line *line)
{
	int result = line_request(line, GPIOD_LINE_REQUEST_EVENT_BOTH_EDGES, false);

	if (result < 0)
		return result;
	line->fd = gpiod_line_event_get_fd(line->line);
	return fcntl(line->fd, F_SETFL, O_NONBLOCK) < 0 ? -errno : 0;
}

/*
 * Version 1 of the kernel's interface cannot change a request, so the line is released and requested again.
 */
int gpio_watch(struct gpio_line *line, bool watch)
{
	if (watch == (line->fd >= 0))
		return 0;

	gpiod_line_release(line->line);
	int result = watch ? line_request_edges(line) : 0;

	if (watch && result == 0)
		return 0;

	gpiod_line_release(line->line);
	line->fd = -1;
	int requested = line_request(line, GPIOD_LINE_REQUEST_DIRECTION_INPUT, false);

	return result < 0 ? result : requested;
}

int gpio_fd(const struct gpio_line *line)
{
	return line->fd;
}

static int64_t timespec_to_ns(struct timespec time)
{
	return time.tv_sec * NS_PER_S + time.tv_nsec;
}

/* Kernels before 5.7 take timestamps from the wall clock, which only the value itself reveals. */
static int64_t stamp_to_monotonic(int64_t stamp_ns)
{
	int64_t now_ns = monotonic_now();
	struct timespec wall;

	if (stamp_ns <= now_ns + NS_PER_S || clock_gettime(CLOCK_REALTIME, &wall) < 0)
		return stamp_ns;
	return stamp_ns - (timespec_to_ns(wall) - now_ns);
}

int gpio_read_edges(struct gpio_line *line, struct gpio_edge *edges, size_t capacity)
{
	struct gpiod_line_event events[MAX_EVENTS];

	if (line->fd < 0 || capacity == 0)
		return 0;

	int count = gpiod_line_event_read_fd_multiple(line->fd, events, MIN(capacity, ARRAY_LENGTH(events)));

	if (count < 0)
		return errno == EAGAIN ? 0 : -errno;
	for (int i = 0; i < count; i++) {
		edges[i].time_ns = stamp_to_monotonic(timespec_to_ns(events[i].ts));
		edges[i].rising = events[i].event_type == GPIOD_LINE_EVENT_RISING_EDGE;
	}
	return count;
}
