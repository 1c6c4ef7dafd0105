// SPDX-License-Identifier: MIT
/* Converts between linear light, from 0 to 1, and perceived brightness (CIE L*), from 0 to 100. */
#pragma once

#include <math.h>

/* A pixel's light is its value to this power, on the curve that the chips start with. */
#define PANEL_GAMMA 2.2

static inline double light_from_percent(double percent)
{
	return percent > 8 ? pow((percent + 16) / 116, 3) : percent * 27 / 24389;
}

static inline double percent_from_light(double light)
{
	return light > 216.0 / 24389 ? 116 * cbrt(light) - 16 : light * 24389 / 27;
}
