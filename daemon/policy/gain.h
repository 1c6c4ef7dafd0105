/*
 * The steps of software CABC. Each lowers the backlight by 2% and raises the pixel values to match, in
 * linear light. The values that would clip are instead pressed together above a soft knee.
 */
#pragma once

#include <stdint.h>

enum {
	GAIN_STEPS = 51 /* step 0 changes nothing, and the last leaves 36% of the light */
};

/* The bits of each channel that reach the glass. */
struct color_depth {
	int red_blue, green;
};

struct gain {
	double light_scale;
	uint8_t table[256];

	/*
	 * For each value, the square of the difference that the gain makes to a picture of the glass, whose
	 * white is 1. It includes the rounding to the color depth.
	 */
	float red_blue_error[256], green_error[256];
	int first_noticeable; /* the lowest value that the knee darkens noticeably, or 256 */
};

void gain_init(struct gain *gain, int step, struct color_depth depth);
