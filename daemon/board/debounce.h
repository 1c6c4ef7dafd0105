// SPDX-License-Identifier: MIT
/*
 * Turns the edges of a bouncing contact into presses and releases. It does no I/O.
 *
 * A press is reported at its first edge, so no press is too short. A release is reported once the line has
 * been quiet and inactive for DEBOUNCE_NS. The line's level has the last word, because the kernel drops edges
 * when its queue is full, and labels an edge by a level that it reads later.
 */
#pragma once

#include "board/gpio.h"
#include "common/clock.h"

#define DEBOUNCE_NS (30 * NS_PER_MS)

/* The caller sets the first three members, and zeroes the rest. */
struct debounce {
	void (*report)(void *data, bool is_pressed, int64_t time_ns); /* presses and releases alternate */
	void *data;
	bool is_pressed;

	bool is_bouncing;
	struct gpio_edge last_edge;
};

/* Edges may be handed in late, since only their timestamps count. */
void debounce_add_edge(struct debounce *debounce, struct gpio_edge edge);

/* Returns when to call debounce_settle(), or TIME_NEVER. */
int64_t debounce_deadline(const struct debounce *debounce);

/* Takes the level that the line has at the deadline or later. Add all the edges up to that time first. */
void debounce_settle(struct debounce *debounce, bool is_active);
