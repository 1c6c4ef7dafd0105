// SPDX-License-Identifier: MIT
/*
 * The compositor's two regions, damage and coverage, as bitmaps. Unlike a pixman region, a bitmap takes the
 * same memory and about the same time however many rectangles are added.
 */
#pragma once

#include <pixman.h>
#include <stdbool.h>
#include <stdint.h>

#include "common/geometry.h"

enum {
	DAMAGE_CELLS = 64, /* across and down, so that a row of cells is one word */
	DAMAGE_MAX_BOXES = DAMAGE_CELLS * DAMAGE_CELLS / 2,
};

/* What has to be composed again, rounded out to a grid of cells, so that the number of boxes is bounded. */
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

/* The region is part of `damage`. Do not change it, or call pixman_region32_fini() on it. */
pixman_region32_t *damage_region(struct damage *damage);

/* The pixels that lie under an opaque surface, with one bit for each. */
struct coverage;

/* Returns NULL without memory. Release it with free(). */
struct coverage *coverage_new(struct size size);
void coverage_clear(struct coverage *coverage);

/* The rectangle must lie inside the picture, and must not be empty. */
void coverage_add(struct coverage *coverage, struct rect rect);
bool coverage_hides(const struct coverage *coverage, struct rect rect);
