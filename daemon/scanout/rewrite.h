// SPDX-License-Identifier: MIT
/*
 * Writes the modes and the picture again, to a chip that may or may not have been reset. A healthy chip gets
 * only what it has already, in slices between which frames go on. A chip that was reset has its display off
 * until its whole memory has been written.
 */
#pragma once

#include "scanout/presenter.h"

struct rewrite {
	struct chip *chip;
	struct presenter *presenter;
	struct clock *clock;

	bool is_running;
	struct band rows;       /* of the glass's memory, still to be written */
	int64_t ready_since_ns; /* since when it has waited for its next step */
};

/* Does nothing while a rewrite is running. */
void rewrite_begin(struct rewrite *rewrite, int glass_height);

/* For when the chip goes to sleep or is reset. */
void rewrite_cancel(struct rewrite *rewrite);

/* Frames go first, unless this says that they have kept the rewrite waiting for too long. */
bool rewrite_is_overdue(const struct rewrite *rewrite, int64_t now_ns);

/*
 * Takes the next step, if a rewrite is running, and brings `wakeup` forward. Call it between updates, with
 * the chip reconciled. Returns 0 or the board's error.
 */
int rewrite_continue(struct rewrite *rewrite, struct wakeup *wakeup);
