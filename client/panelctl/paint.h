// SPDX-License-Identifier: MIT
/* Plain shapes on a pixman image. Colors are 0xAARRGGBB and not premultiplied, as users write them. */
#pragma once

#include <pixman.h>
#include <stdint.h>

#include "common/geometry.h"

#define COLOR_BLACK 0xff000000U
#define COLOR_WHITE 0xffffffffU

static inline struct rect paint_bounds(pixman_image_t *image)
{
	return (struct rect){ 0, 0, pixman_image_get_width(image), pixman_image_get_height(image) };
}

/* Replaces the pixels of the area, without blending, even if the color is translucent. */
void paint_fill(pixman_image_t *image, struct rect area, uint32_t color);

/* paint_picture(), paint_mask() and paint_bar() blend over the image. */
void paint_picture(pixman_image_t *image, struct point at, pixman_image_t *picture);
void paint_mask(pixman_image_t *image, struct point at, pixman_image_t *mask, uint32_t color);

/* Draws the first `length` columns of a bar with round ends. */
void paint_bar(pixman_image_t *image, struct rect area, int length, uint32_t color);

/* Clips all later painting to the area, until the next call. */
void paint_clip(pixman_image_t *image, struct rect area);

static inline void picture_unref_pointee(pixman_image_t **picture)
{
	if (*picture)
		pixman_image_unref(*picture);
}
