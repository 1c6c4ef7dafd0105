// SPDX-License-Identifier: MIT
/* The layouts of raw video frames, under ffmpeg's names, and how each becomes the pixels of a surface. */
#pragma once

#include <paneld.h>

#include "common/geometry.h"

struct raw_format {
	int bytes_per_pixel; /* in the first plane */
	enum paneld_format surface_format;
	void (*convert)(void *to, const uint8_t *from, int pixels);
	const struct yuv_range *yuv; /* instead of `convert`, if planes of U and V follow, at half the size */
};

/* The two arrays have the same order. The names end with NULL. */
extern const char *const raw_format_names[];
extern const struct raw_format raw_formats[];

void yuv_convert_row(const struct yuv_range *range, void *to, const uint8_t *frame, struct size size, int y);
