/* How often each value occurs in the channels of a picture. Kept up to date by damage. */
#pragma once

#include <pixman.h>
#include <stdint.h>

/* Starts zeroed. */
struct histogram {
	uint32_t red_blue[256], green[256]; /* apart, since RGB565 treats them differently */
};

/* Call the first before the region of an x8r8g8b8 picture is overwritten, and the second after. */
void histogram_remove(struct histogram *histogram, pixman_image_t *picture, pixman_region32_t *region);
void histogram_add(struct histogram *histogram, pixman_image_t *picture, pixman_region32_t *region);
