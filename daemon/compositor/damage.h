/*
 * What has to be composed again, rounded out to a grid of 64 by 64 cells. However many rectangles are
 * added, it takes the same memory and gives a bounded number of boxes, which a pixman region does not.
 */
#pragma once

#include <pixman.h>
#include <stdint.h>

#include "common/geometry.h"

enum {
	DAMAGE_CELLS = 64, /* each way: a row of them is one word */
	DAMAGE_MAX_BOXES = DAMAGE_CELLS * DAMAGE_CELLS / 2,
};

struct damage {
	struct size size; /* of the picture */
	struct size cell;
	uint64_t rows[DAMAGE_CELLS];

	/* pixman expects a region's boxes right behind their header. */
	pixman_region32_t region;
	pixman_region32_data_t header;
	pixman_box32_t boxes[DAMAGE_MAX_BOXES];
};

/* Starts with everything damaged. */
void damage_init(struct damage *damage, struct size size);
void damage_clear(struct damage *damage);

/* The rectangle may reach outside the picture. */
void damage_add(struct damage *damage, struct rect rect);

/* The region lives in `damage`: it must be neither changed nor finished. */
pixman_region32_t *damage_region(struct damage *damage);
