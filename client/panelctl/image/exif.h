// SPDX-License-Identifier: MIT
/* The orientation that a camera notes in a photograph, and how to undo it. */
#pragma once

#include <pixman.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
	EXIF_UPRIGHT = 1
};

/* From 1 to 8. `tiff` begins at the byte order mark. A block that makes no sense counts as upright. */
int exif_read_orientation(const uint8_t *tiff, size_t size);

static inline bool exif_swaps_sides(int orientation)
{
	return orientation >= 5;
}

/* A new, upright picture, or NULL if there is no memory. `stored` is 32-bit ARGB with no padding. */
pixman_image_t *exif_turn_upright(pixman_image_t *stored, int orientation);
