// SPDX-License-Identifier: MIT
/* The state of a virtual panel, which virtual_panel.c and host.c share. */
#pragma once

#include <pthread.h>

#include "virtual/virtual_chip.h"

struct virtual_panel {
	struct board board;
	struct virtual_settings settings;
	/* The panels that share a line form a circular list. */
	struct virtual_panel *next_on_line[BOARD_LINE_COUNT];

	pthread_mutex_t lock; /* guards the fields below; never held while sleeping */
	struct virtual_chip chip;
	bool line[BOARD_LINE_COUNT];
	int64_t host_busy_until_ns;

	unsigned active_faults; /* a bit for each enum virtual_fault */
	unsigned pending_errors;
	size_t real_message_bytes;
};

extern const struct board_ops virtual_board_ops;

/* Takes the lock, and advances the scan to the current time. */
struct virtual_panel *virtual_panel_lock(struct virtual_panel *panel);
void virtual_panel_unlock(struct virtual_panel *const *panel);

/* `LOCKED_PANEL panel = virtual_panel_lock(...)` holds the lock to the end of the scope. */
#define LOCKED_PANEL AUTO(virtual_panel_unlock) struct virtual_panel *

static inline bool virtual_panel_has_fault(const struct virtual_panel *panel, enum virtual_fault fault)
{
	return panel->active_faults >> fault & 1;
}

/* The user may cap messages below one rounded segment, but no host has so low a limit. */
static inline size_t virtual_panel_default_limit(const struct virtual_panel *panel)
{
	return MAX(panel->settings.host.max_message_bytes, (size_t)SPI_SEGMENT_ROUNDING);
}

/* Sets the light as the host's backlight output would: a GPIO is only on or off. */
void virtual_panel_set_host_light(struct virtual_panel *panel, double light);
