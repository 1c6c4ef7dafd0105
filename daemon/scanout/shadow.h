// SPDX-License-Identifier: MIT
/*
 * A copy of what the chip's framebuffer holds. Comparing it with the wanted picture gives the update plans:
 * a plain one, and one with hardware scrolling if rows have moved along the scan.
 *
 * A line is a position on the glass, and a row is a position in the framebuffer. Both count from the top of
 * the glass, and they differ only while the chip scrolls.
 */
#pragma once

#include "scanout/packer.h"
#include "scanout/plan.h"

struct shadow {
	const struct kernels *kernels;
	struct wire_layout layout;
	struct wire_image wanted;  /* has the bytes of its dirty rows only; the others are as shown */
	struct wire_image shown;   /* by line */
	struct chip_scroll scroll; /* gives the row that holds each line of `shown` */
	bool is_lost;              /* the framebuffer may hold anything */

	struct change_mask changes;
	int scroll_misfits; /* frames in a row whose motion did not fit the scroll area */
	bool has_just_scrolled;
};

/* The better plan comes first. There is none if nothing has changed. */
struct plan_choices {
	struct plan plans[2];
	int count;
	int untimed; /* the index of the plan to send if the update cannot be timed to the scan */
};

enum scroll_use {
	SCROLL_KEEP,           /* leave the scroll setting as it is */
	SCROLL_FOLLOW,         /* follow rows that move, where that saves bus time and shakes nothing */
	SCROLL_FOLLOW_UNTIMED, /* the same, when it is known that the update cannot be timed */
	SCROLL_FOLLOW_ALWAYS,  /* the same, even if an untimed update then shakes what should stay */
	SCROLL_UNDO,           /* return to an unscrolled framebuffer */
};

/* A new shadow is lost. Returns false without memory; call shadow_finish() either way. */
bool shadow_init(struct shadow *shadow, const struct wire_layout *layout);
void shadow_finish(struct shadow *shadow);

/*
 * Plans the update, and from then on counts the wanted picture as shown. The caller must send one of the
 * plans and set `scroll` to match, or else set `is_lost`.
 */
void shadow_advance(struct shadow *shadow, const struct plan_costs *costs, enum scroll_use use,
		    struct plan_choices *choices);

/* The row that a line shows under this scroll setting, and the reverse. */
int scroll_row_of_line(struct chip_scroll scroll, int line);
int scroll_line_of_row(struct chip_scroll scroll, int row);

/* After the change, `line` shows some row. Returns the line that showed that row before the change. */
int scroll_old_line(const struct scroll_change *change, int line);
