/* Notices rows that moved along the scan, and finds the scroll setting that follows them. All in lines of the
 * glass. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "controller/chip.h"

/* The memory row that a line shows, and the other way round. */
int scroll_row_of_line(struct chip_scroll scroll, int line);
int scroll_line_of_row(struct chip_scroll scroll, int row);

bool scroll_equal(struct chip_scroll a, struct chip_scroll b);

/* A change of the scroll setting; or none, if both are the same. */
struct scroll_change {
	struct chip_scroll from, to;
};

/* Where was the memory row, before the change, that this line shows after it? */
int scroll_old_line(const struct scroll_change *change, int line);

/* The lines from `top` on whose memory rows, and whose old lines, follow each other without a jump. */
struct band scroll_unbroken_band(const struct scroll_change *change, int top, int lines);

/* Two pictures, as the hashes of their rows. */
struct scroll_pictures {
	const uint32_t *before, *after;
	int lines;
};

struct scroll_finder {
	int misfits; /* frames in a row that the scroll area did not suit */
};

enum scroll_advice {
	SCROLL_NOTHING_MOVED,
	SCROLL_IF_CHEAPER,
	SCROLL_AS_INVESTMENT, /* a new area: dear now, and cheap from the next frame on */
};

/* Given `change->from`, proposes `change->to`. */
enum scroll_advice scroll_find(struct scroll_finder *finder, const struct scroll_pictures *pictures,
			       struct scroll_change *change);
