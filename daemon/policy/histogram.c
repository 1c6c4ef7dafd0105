#include "policy/histogram.h"

#include <stdbool.h>
#include <stddef.h>

static void count(struct histogram *histogram, pixman_image_t *picture, pixman_region32_t *region, int sign)
{
	const uint32_t *pixels = pixman_image_get_data(picture);
	size_t pitch = (size_t)pixman_image_get_stride(picture) / sizeof(*pixels);
	int box_count;
	const pixman_box32_t *boxes = pixman_region32_rectangles(region, &box_count);

	/* A tally for each channel: in gray areas one tally would make each increment wait for the last. */
	uint32_t tallies[3][256] = { 0 };

	for (const pixman_box32_t *box = boxes; box < boxes + box_count; box++) {
		for (int y = box->y1; y < box->y2; y++) {
			const uint32_t *row = pixels + (size_t)y * pitch;

			for (int x = box->x1; x < box->x2; x++) {
				tallies[0][row[x] & 0xff]++;
				tallies[1][row[x] >> 8 & 0xff]++;
				tallies[2][row[x] >> 16 & 0xff]++;
			}
		}
	}
	for (int value = 0; value < 256; value++) {
		histogram->red_blue[value] += (uint32_t)sign * (tallies[0][value] + tallies[2][value]);
		histogram->green[value] += (uint32_t)sign * tallies[1][value];
	}
}

static bool covers_picture(pixman_region32_t *region, pixman_image_t *picture)
{
	pixman_box32_t all = { 0, 0, pixman_image_get_width(picture), pixman_image_get_height(picture) };

	return pixman_region32_contains_rectangle(region, &all) == PIXMAN_REGION_IN;
}

void histogram_remove(struct histogram *histogram, pixman_image_t *picture, pixman_region32_t *region)
{
	if (covers_picture(region, picture))
		*histogram = (struct histogram){ 0 };
	else
		count(histogram, picture, region, -1);
}

void histogram_add(struct histogram *histogram, pixman_image_t *picture, pixman_region32_t *region)
{
	count(histogram, picture, region, 1);
}
