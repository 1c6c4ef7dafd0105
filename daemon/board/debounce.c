// SPDX-License-Identifier: MIT
#include "board/debounce.h"

static void set_pressed(struct debounce *debounce, bool is_pressed)
{
	if (is_pressed == debounce->is_pressed)
		return;
	debounce->is_pressed = is_pressed;
	debounce->report(debounce->data, is_pressed, debounce->last_edge.time_ns);
}

void debounce_add_edge(struct debounce *debounce, struct gpio_edge edge)
{
	/* The level during a pause that has already ended is known only from the edge that began it. */
	if (edge.time_ns >= debounce_deadline(debounce))
		debounce_settle(debounce, debounce->last_edge.rising);

	debounce->is_bouncing = true;
	debounce->last_edge = edge;
	if (edge.rising)
		set_pressed(debounce, true);
}

int64_t debounce_deadline(const struct debounce *debounce)
{
	return debounce->is_bouncing ? debounce->last_edge.time_ns + DEBOUNCE_NS : TIME_NEVER;
}

void debounce_settle(struct debounce *debounce, bool is_active)
{
	debounce->is_bouncing = false;
	set_pressed(debounce, is_active);
}
