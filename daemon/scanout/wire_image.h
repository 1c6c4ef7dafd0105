/* A picture as it goes over the wire: in the chip's pixel format, one row for each line of the glass. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "controller/chip.h"

/* Windows are planned in cells (see kernels.h) and in lines of the glass. */
struct wire_layout {
	enum pixel_format format;
	int cell_pixels, cell_bytes;
	struct size cells;
	struct point origin; /* of the first cell, in the chip's memory */
	int glass_x;         /* 1 if the first cell begins with a pixel that lies outside the glass */
};

/* RGB444 on glass of an odd width takes in one hidden column, so that every window is whole cells. */
struct wire_layout wire_layout_of(enum pixel_format format, struct rect glass, struct size memory);

struct wire_image {
	int rows;
	size_t stride; /* whole groups for comparing; the padding stays 0 */
	uint8_t *bytes;
	uint32_t *row_hashes; /* hints for finding rows that moved; equal hashes prove nothing */
	bool *row_is_dirty;   /* written since it was last passed on */
};

/* Black and clean. Returns false without memory; the image can be finished all the same. */
bool wire_image_init(struct wire_image *image, const struct wire_layout *layout);
void wire_image_finish(struct wire_image *image);

static inline uint8_t *wire_image_row(const struct wire_image *image, int row)
{
	return image->bytes + (size_t)row * image->stride;
}

/* Brings the hashes of the dirty rows up to date. */
void wire_image_rehash(struct wire_image *image);

/* Copies the dirty rows, which become dirty there and clean here. */
void wire_image_pass_on(struct wire_image *from, struct wire_image *to);
