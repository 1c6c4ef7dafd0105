// SPDX-License-Identifier: MIT
/*
 * Content-adaptive backlight control in software: chooses the gain that suits the picture. A change of gain
 * costs a whole frame, so the light is lowered only for content that has lasted. The light is raised at
 * once, with the frame that needs it.
 */
#pragma once

#include <pixman.h>
#include <stdbool.h>
#include <stdint.h>

#include "policy/settings.h"

enum {
	GAIN_STEPS = 51 /* step 0 changes nothing, and the last leaves 36% of the light */
};

/* The bits of each channel that reach the glass. */
struct color_depth {
	int red_blue, green;
};

/*
 * Each step lowers the backlight by 2% and raises the pixel values to match, in linear light. The values
 * that would clip are compressed above a soft knee.
 */
struct gain {
	double light_scale;
	uint8_t table[256];

	/*
	 * For each value, the squared error that the gain causes on the glass, where white is 1. It includes
	 * the rounding to the color depth.
	 */
	float red_blue_error[256], green_error[256];
	int first_noticeable; /* the lowest value that the knee darkens noticeably, or 256 */
};

void gain_init(struct gain *gain, int step, struct color_depth depth);

/* How often each value occurs in the channels of a picture. Starts zeroed. */
struct histogram {
	uint32_t red_blue[256], green[256]; /* separate, because RGB565 gives green one more bit */
};

/* Remove a region of an x8r8g8b8 picture before it is overwritten, and add it again afterwards. */
void histogram_remove(struct histogram *histogram, pixman_image_t *picture, pixman_region32_t *region);
void histogram_add(struct histogram *histogram, pixman_image_t *picture, pixman_region32_t *region);

struct cabc {
	struct histogram histogram; /* the caller keeps it up to date */
	int step;

	int goal;            /* the deepest step that every picture has allowed since `deadline_ns` was set */
	int64_t deadline_ns; /* when to update even if the picture stays the same, or TIME_NEVER */
	int64_t lowered_ns;  /* when the light was last lowered */
	int64_t delay_ns;    /* how long content must last first; it doubles when lowering proves premature */
	struct gain gains[GAIN_STEPS];
};

/* Returns NULL without memory. Release the result with free(). */
struct cabc *cabc_new(struct color_depth depth);

/*
 * Call this for each frame, and at `deadline_ns`. The light is never scaled below `min_scale`. Returns
 * whether the gain has changed.
 */
bool cabc_update(struct cabc *cabc, enum cabc_mode mode, double min_scale, int64_t now_ns);

static inline const struct gain *cabc_gain(const struct cabc *cabc)
{
	return &cabc->gains[cabc->step];
}
