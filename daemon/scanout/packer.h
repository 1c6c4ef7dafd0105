// SPDX-License-Identifier: MIT
/*
 * Pictures in wire format, which is the chip's pixel format with one row for each line of the glass, and the
 * packer that makes them: it rotates the damaged part of a picture, applies the gains, dithers and packs.
 */
#pragma once

#include "scanout/kernels.h"
#include "scanout/scanout.h"

/* Windows are planned in cells (see kernels.h) and in lines of the glass. */
struct wire_layout {
	enum pixel_format format;
	int cell_pixels, cell_bytes;
	struct size cells;
	struct point origin; /* of the first cell, in the chip's memory */
	int glass_x;         /* 1 if the first cell begins with a pixel that lies outside the glass */
};

/* For RGB444 on glass of an odd width, the layout adds one hidden column to fill the last cell. */
struct wire_layout wire_layout_of(enum pixel_format format, struct rect glass, struct size memory);

/* Returns the cells that hold this area of the glass. */
static inline struct rect wire_layout_cells(const struct wire_layout *layout, struct rect area)
{
	return rect_from_edges((area.x + layout->glass_x) / layout->cell_pixels, area.y,
			       howmany(rect_right(area) + layout->glass_x, layout->cell_pixels),
			       rect_bottom(area));
}

struct wire_image {
	int rows;
	size_t stride; /* a multiple of KERNEL_COMPARE_GROUP cells; the padding stays 0 */
	uint8_t *bytes;
	uint32_t *row_hashes; /* hints for finding rows that moved; equal hashes prove nothing */
	bool *row_is_dirty;   /* written since the last wire_image_move_dirty_rows() from this image */
};

/* A new image is black and clean. Returns false without memory; call wire_image_finish() either way. */
bool wire_image_init(struct wire_image *image, const struct wire_layout *layout);
void wire_image_finish(struct wire_image *image);

static inline uint8_t *wire_image_row(const struct wire_image *image, int row)
{
	return image->bytes + (size_t)row * image->stride;
}

/* Copies the dirty rows and their hashes. The rows become dirty in `to` and clean in `from`. */
void wire_image_move_dirty_rows(struct wire_image *from, struct wire_image *to);

/* The same, but it leaves the bytes of `from` undefined. If all rows are dirty, nothing is then copied. */
void wire_image_give_dirty_rows(struct wire_image *from, struct wire_image *to);

struct packer {
	const struct kernels *kernels;
	struct wire_layout layout;
	struct size glass;
	struct orientation orientation;
	bool dither;
	uint32_t *strip; /* a few rows, already rotated; small enough to stay in the cache */

	/*
	 * For each value of red, green and blue, 16 bits: the level of the pixel format, and below it the
	 * share of pixels that get the next level. 32-bit ARM can index words in one instruction.
	 */
	uint32_t darkened[3][256];
	double darkening[3]; /* the factors that the tables were made for */
};

/* Returns false without memory. */
bool packer_init(struct packer *packer, const struct scanout_settings *settings,
		 const struct wire_layout *layout);
void packer_finish(struct packer *packer);

/* Packs the frame's damage into the image, and marks those rows as dirty and hashes them. */
void packer_pack(struct packer *packer, const struct scanout_frame *frame, struct wire_image *image);
