// SPDX-License-Identifier: MIT
#include "panelctl/paint.h"

#include <math.h>

static pixman_color_t premultiply(uint32_t color)
{
	uint32_t alpha = color >> 24;

	return (pixman_color_t){
		.red = ((color >> 16 & 0xff) * alpha + 127) / 255 * 0x101,
		.green = ((color >> 8 & 0xff) * alpha + 127) / 255 * 0x101,
		.blue = ((color & 0xff) * alpha + 127) / 255 * 0x101,
		.alpha = alpha * 0x101,
	};
}

void paint_fill(pixman_image_t *image, struct rect area, uint32_t color)
{
	pixman_color_t solid = premultiply(color);

	area = rect_intersection(area, paint_bounds(image));
	if (!rect_is_empty(area))
		pixman_image_fill_boxes(
			PIXMAN_OP_SRC, image, &solid, 1,
			&(pixman_box32_t){ area.x, area.y, rect_right(area), rect_bottom(area) });
}

void paint_picture(pixman_image_t *image, struct point at, pixman_image_t *picture)
{
	pixman_image_composite32(PIXMAN_OP_OVER, picture, NULL, image, 0, 0, 0, 0, at.x, at.y,
				 pixman_image_get_width(picture), pixman_image_get_height(picture));
}

void paint_mask(pixman_image_t *image, struct point at, pixman_image_t *mask, uint32_t color)
{
	pixman_color_t solid = premultiply(color);
	AUTO(picture_unref_pointee) pixman_image_t *source = pixman_image_create_solid_fill(&solid);

	if (source)
		pixman_image_composite32(PIXMAN_OP_OVER, source, mask, image, 0, 0, 0, 0, at.x, at.y,
					 pixman_image_get_width(mask), pixman_image_get_height(mask));
}

void paint_bar(pixman_image_t *image, struct rect area, int length, uint32_t color)
{
	AUTO(picture_unref_pointee) pixman_image_t *mask = NULL;
	double radius = MIN(area.width, area.height) / 2.0;

	if (length < 1 || area.height < 1 ||
	    !(mask = pixman_image_create_bits(PIXMAN_a8, length, area.height, NULL, 0)))
		return;
	for (int y = 0; y < area.height; y++) {
		uint8_t *row = (uint8_t *)pixman_image_get_data(mask) + y * pixman_image_get_stride(mask);
		double dy = fabs(y + 0.5 - area.height / 2.0) - (area.height / 2.0 - radius);

		for (int x = 0; x < length; x++) {
			double dx = fabs(x + 0.5 - area.width / 2.0) - (area.width / 2.0 - radius);
			double inside = radius + 0.5 - hypot(fmax(dx, 0), fmax(dy, 0));

			row[x] = (uint8_t)(255 * CLAMP(inside, 0, 1));
		}
	}
	paint_mask(image, (struct point){ area.x, area.y }, mask, color);
}

void paint_clip(pixman_image_t *image, struct rect area)
{
	pixman_region32_t region;

	pixman_region32_init_rect(&region, area.x, area.y, area.width, area.height);
	pixman_image_set_clip_region32(image, &region);
	pixman_region32_fini(&region);
}
