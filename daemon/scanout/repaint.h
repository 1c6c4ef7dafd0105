// SPDX-License-Identifier: MIT
/*
 * Writes the modes and the picture again, to a chip that may or may not have been reset. A healthy chip gets
 * only what it has already, in slices between which frames go on. A chip that was reset has its display off
 * until its whole memory has been written.
 */
#pragma once

#include "scanout/presenter.h"

struct repaint {
	struct chip *chip;
	struct presenter *presenter;
	struct clock *clock;

	bool is_running;
	struct band rows;       /* of the glass's memory, still to be written */
	int64_t ready_since_ns; /* since when it has waited for its next step */
};

/* Does nothing while a repaint is running. */
void repaint_begin(struct repaint *repaint, int glass_height);

/* For when the chip goes to sleep or is reset. */
void repaint_cancel(struct repaint *repaint);

/* Frames go first, unless this says that they have kept the repaint waiting for too long. */
bool repaint_is_overdue(const struct repaint *repaint, int64_t now_ns);

/*
 * Takes the next step, if a repaint is running, and brings `wakeup` forward. Call it between updates, with
 * the chip reconciled. Returns 0 or the board's error.
 */
int repaint_continue(struct repaint *repaint, struct wakeup *wakeup);
