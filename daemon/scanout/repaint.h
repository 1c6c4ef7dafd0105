// SPDX-License-Identifier: MIT
/*
 * Writes the modes and the picture again, to a chip that may or may not have been reset. A healthy chip gets
 * only what it has already, in slices between which frames go on. A chip that was reset has its display off
 * until its whole memory has been written. Only the chip's driver knows whether a repaint is running.
 */
#pragma once

#include "scanout/presenter.h"

struct repaint {
	struct chip *chip;
	struct presenter *presenter;
	struct clock *clock;

	struct band rows;       /* of the glass's memory, still to be written */
	int64_t ready_since_ns; /* since when it has waited for its next step */
};

/* Does nothing while a repaint is running. */
void repaint_begin(struct repaint *repaint, int glass_height);

/* Frames go first, unless this says that they have kept the repaint waiting for too long. */
bool repaint_is_overdue(const struct repaint *repaint, int64_t now_ns);

/*
 * Takes the next step, if a repaint is running, and brings `wakeup` forward. Call it between updates, with
 * the chip reconciled. Returns 0 or the board's error.
 */
int repaint_continue(struct repaint *repaint, struct wakeup *wakeup);
