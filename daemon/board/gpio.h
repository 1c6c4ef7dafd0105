// SPDX-License-Identifier: MIT
/*
 * GPIO lines, found by name and claimed one at a time, over libgpiod 1.6 or 2. A line is written as its
 * own name ("GPIO25") or as CHIP:OFFSET, with the chip's label, name or path. Values and edges are
 * logical: true is active. One thread uses a line at a time.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "common/error.h"

enum {
	GPIO_NAME_SIZE = 32, /* as in the kernel */
};

/* Where a line is, and who has claimed it. */
struct gpio_place {
	char chip[GPIO_NAME_SIZE]; /* "gpiochip0" */
	char label[GPIO_NAME_SIZE];
	unsigned offset;
	bool in_use;
	char consumer[GPIO_NAME_SIZE]; /* may be empty even if the line is in use */
};

enum gpio_bias {
	GPIO_BIAS_AS_IS,
	GPIO_BIAS_INACTIVE, /* pulled towards the inactive level, where the chip can do that */
};

struct gpio_request {
	const char *name;
	const char *role; /* others see the line as held by "paneld ROLE" */
	bool active_low;
	bool is_output;
	bool active;         /* an output's initial value */
	enum gpio_bias bias; /* of an input */
};

struct gpio_edge {
	int64_t time_ns; /* CLOCK_MONOTONIC, taken by the kernel */
	bool rising;     /* towards active */
};

/* Checks the syntax of a line's name. Touches no device. */
int gpio_check_name(const char *name, struct error *error);

/*
 * Looks a line up without claiming it. After -ENOENT or -EACCES, a later try may succeed. The caller prefixes
 * the error with the name.
 */
int gpio_find(const char *name, struct gpio_place *place, struct error *error);

/* Returns whether two names spell the same line. Touches no device. An empty name matches nothing. */
bool gpio_is_written_alike(const char *a, const char *b);

/* Like gpio_is_written_alike(), but also looks both lines up and compares their places. */
bool gpio_is_same_line(const char *a, const char *b);

/* Returns the pin that a name would mean on a Raspberry Pi's header, or -1. Touches no device. */
int gpio_header_pin(const char *name);

/* Returns whether the line is on a Raspberry Pi's header. Its offset is then its GPIO number. */
bool gpio_is_on_header(const struct gpio_place *place);

/* Sets an error that says what has the line and how to free it, and returns -EBUSY. */
int gpio_explain_busy(const struct gpio_place *place, const char *sysfs, struct error *error);

struct gpio_line;

/* Fails as gpio_find() does, or with -EBUSY. */
int gpio_open(const struct gpio_request *request, struct gpio_line **line, struct error *error);
void gpio_close(struct gpio_line *line);

int gpio_set(struct gpio_line *line, bool active);

/* Returns 1 if an input is active, 0 if it is not, or a negative errno. */
int gpio_get(struct gpio_line *line);

/* Turns the detection of both edges of an input on or off. Detection is off at first. */
int gpio_watch(struct gpio_line *line, bool watch);

/*
 * Returns a descriptor that is readable while edges are queued, or -1 while not watching. The descriptor may
 * differ from one watch to the next.
 */
int gpio_fd(const struct gpio_line *line);

/* Returns how many queued edges it took, oldest first. Does not block. */
int gpio_read_edges(struct gpio_line *line, struct gpio_edge *edges, size_t capacity);
