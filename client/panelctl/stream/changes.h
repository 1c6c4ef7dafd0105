/* Where one raw frame differs from the one before, so that neither we nor the daemon touch the rest. */
#pragma once

#include <stdint.h>

#include "common/geometry.h"

enum {
	CHANGES_MAX_RECTS = 64
};

/* Together the rectangles cover every pixel that changed, and some that did not. */
struct changes {
	int count;
	struct rect rects[CHANGES_MAX_RECTS];
};

/* The frames have no padding between rows. */
void changes_find(struct changes *changes, const uint8_t *before, const uint8_t *after, struct size size,
		  int bytes_per_pixel);
