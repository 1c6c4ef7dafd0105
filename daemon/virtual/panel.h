/* The inside of a virtual panel, shared by its board (host.c), its faults and its observers. */
#pragma once

#include <pthread.h>

#include "virtual/chip.h"

struct virtual_panel {
	struct board board;
	struct virtual_settings settings;
	/* Each line's panels form a ring. */
	struct virtual_panel *next_on_line[BOARD_LINE_COUNT];

	pthread_mutex_t lock; /* of all below; never held while sleeping */
	struct virtual_chip chip;
	bool line[BOARD_LINE_COUNT];
	int64_t host_busy_until_ns;

	unsigned lasting_faults; /* a bit for each */
	unsigned pending_errors;
	size_t real_message_bytes;
};

extern const struct board_ops virtual_board_ops;

/* Takes the lock and brings the scan up to the present. */
struct virtual_panel *virtual_panel_enter(struct virtual_panel *panel);
void virtual_panel_leave(struct virtual_panel *const *panel);

/* `LOCKED_PANEL panel = virtual_panel_enter(...)` holds the lock to the end of the scope. */
#define LOCKED_PANEL AUTO(virtual_panel_leave) struct virtual_panel *

static inline bool virtual_panel_has_fault(const struct virtual_panel *panel, enum virtual_fault fault)
{
	return panel->lasting_faults >> fault & 1;
}

/* The user may cap messages at less than one rounded segment, but no host is that small. */
static inline size_t virtual_panel_usual_limit(const struct virtual_panel *panel)
{
	return MAX(panel->settings.host.max_message_bytes, (size_t)SPI_SEGMENT_ROUNDING);
}

/* Sets the light as far as the host's output can, where it has one. */
void virtual_panel_set_host_light(struct virtual_panel *panel, double light);
