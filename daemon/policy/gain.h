/*
 * The steps of software CABC. Each lowers the backlight by 2.5% and raises the pixel values to match, in
 * linear light. The values that would clip are instead pressed together above a soft knee.
 */
#pragma once

#include <stdint.h>

enum {
	GAIN_STEPS = 41 /* step 0 changes nothing, and the last leaves 36% of the light */
};

struct gain {
	double light_scale;
	uint8_t table[256];

	/* For each value, how far off the light is that it then emits: linear, and in percent as perceived.
	 */
	float error[256];
	float perceived_error[256];
};

void gain_init(struct gain *gain, int step);
