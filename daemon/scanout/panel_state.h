// SPDX-License-Identifier: MIT
/*
 * The state of one panel, on the sender's thread: power, modes, initialization and the backlight gate. Each
 * step compares the requested state with the actual one and does the next thing that is needed, so that
 * start-up, wake and recovery are one path. It leaves frames to the presenter, and asks recovery.h what to do
 * about a fault.
 */
#pragma once

#include "scanout/mailbox.h"

struct panel_state;

/* The name, chip, board and mailbox must outlive the panel state. Returns NULL without memory. */
struct panel_state *panel_state_new(const char *name, const struct scanout_settings *settings,
				    struct chip *chip, struct board *board, struct mailbox *mailbox);
void panel_state_free(struct panel_state *panel);

struct panel_state_result {
	struct wakeup wakeup; /* when the next step is due */
	bool needs_bus; /* a timed update is under way, and any other use of the bus could make it tear */
	unsigned reset_line; /* the ID of a shared reset line that the step has pulsed, or 0 */
};

/* With `is_stopping`, the steps lead to the state that is configured for the daemon's exit. */
struct panel_state_result panel_state_step(struct panel_state *panel, bool is_stopping);
bool panel_state_has_stopped(const struct panel_state *panel);

/* Another panel has pulsed the reset line with this ID. Returns whether that has reset this panel too. */
bool panel_state_note_reset(struct panel_state *panel, unsigned reset_line);
