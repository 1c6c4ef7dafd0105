// SPDX-License-Identifier: MIT
/* Finds where a raw frame differs from the one before, so that only those parts are converted and copied. */
#pragma once

#include <stdint.h>

#include "common/geometry.h"

enum {
	FRAME_DIFF_MAX_RECTS = 64
};

/* Together the rectangles cover every pixel that changed, and some that did not. */
struct frame_diff {
	int count;
	struct rect rects[FRAME_DIFF_MAX_RECTS];
};

/* The frames have no padding between rows. */
void frame_diff_find(struct frame_diff *diff, const uint8_t *before, const uint8_t *after, struct size size,
		     int bytes_per_pixel);
