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

/* Where a line is, and who has it. */
struct gpio_place {
	char chip[GPIO_NAME_SIZE]; /* "gpiochip0" */
	char label[GPIO_NAME_SIZE];
	unsigned offset;
	bool in_use;
	char holder[GPIO_NAME_SIZE]; /* may be empty even so */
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
	bool active;         /* of an output, from the first instant */
	enum gpio_bias bias; /* of an input */
};

struct gpio_edge {
	int64_t time_ns; /* CLOCK_MONOTONIC, taken by the kernel */
	bool rising;     /* towards active */
};

/* Is this a way to write a line? Touches no device. */
int gpio_check_name(const char *name, struct error *error);

/* Claims nothing. -ENOENT and -EACCES are worth waiting out. The caller puts the name before the error. */
int gpio_find(const char *name, struct gpio_place *place, struct error *error);

/* Touches no device. Neither of these counts an empty name as a line. */
bool gpio_is_written_alike(const char *a, const char *b);

/* Written alike, or found in the same place. */
bool gpio_is_same_line(const char *a, const char *b);

/* -EBUSY, with the holder's name. */
int gpio_explain_busy(const struct gpio_place *place, struct error *error);

struct gpio_line;

/* Fails as gpio_find() does, or with -EBUSY. */
int gpio_open(const struct gpio_request *request, struct gpio_line **line, struct error *error);
void gpio_close(struct gpio_line *line);

int gpio_set(struct gpio_line *line, bool active);

/* Turns the detection of both edges of an input on or off. It begins off. */
int gpio_watch(struct gpio_line *line, bool watch);

/* Readable while edges are queued. It is -1 while not watching, and may differ from one watch to the next. */
int gpio_fd(const struct gpio_line *line);

/* Returns how many queued edges it took, oldest first. Does not block. */
int gpio_read_edges(struct gpio_line *line, struct gpio_edge *edges, size_t capacity);
