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

/* Replaces what is there, even with a translucent color. */
void paint_fill(pixman_image_t *image, struct rect area, uint32_t color);

/* These three blend with what is there. */
void paint_picture(pixman_image_t *image, struct point at, pixman_image_t *picture);
void paint_mask(pixman_image_t *image, struct point at, pixman_image_t *mask, uint32_t color);

/* A bar with round ends, of which only the first `length` columns are drawn. */
void paint_bar(pixman_image_t *image, struct rect area, int length, uint32_t color);

/* What is painted stays inside the area, until the next call. */
void paint_clip(pixman_image_t *image, struct rect area);

static inline void picture_unref_pointee(pixman_image_t **picture)
{
	if (*picture)
		pixman_image_unref(*picture);
}
