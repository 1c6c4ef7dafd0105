// SPDX-License-Identifier: MIT
/* What the user can configure about light and power. Percentages are perceptual: 50 looks half as bright. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/states.h"
#include "common/clock.h"
#include "common/geometry.h"

enum {
	LIGHT_CURVE_MAX_POINTS = 16,
	SECONDS_PER_DAY = 24 * 60 * 60,
};

#define BRIGHTNESS_MAX_FADE_NS (3600 * NS_PER_S)

/*
 * The share of the user's level for each amount of light in the room. The points are in order of rising lux.
 */
struct light_curve {
	struct light_point {
		double lux, percent;
	} points[LIGHT_CURVE_MAX_POINTS];
	size_t count;
};

/* In seconds of local time since midnight. There is no night if the two are equal. */
struct night {
	int begins, ends;
};

struct policy_settings {
	double brightness;         /* brightness: the level until the user sets one */
	double brightness_floor;   /* brightness-floor: what a level of 0 gives */
	double brightness_ceiling; /* brightness-ceiling: what a level of 100 gives; above the floor */
	int64_t fade_ns;           /* brightness-fade */
	bool software_dimming;     /* software-dimming: darken the pixels if the backlight cannot dim */
	double white_balance[3];   /* white-balance: percent of the values of red, green and blue */

	struct light_curve light_curve; /* light-curve */
	double light_hysteresis;        /* light-hysteresis: the percent by which lux must change to count */
	struct night night;             /* night */
	double night_brightness;        /* night-brightness: the highest level at night */

	enum cabc_mode cabc; /* cabc */
	double cabc_floor;   /* cabc-floor: CABC does not dim below this brightness */

	int64_t dim_after_ns, ambient_after_ns, sleep_after_ns; /* TIME_NEVER disables a timeout */
	double dim_brightness;     /* dim-brightness: percent of the brightness when on */
	double ambient_brightness; /* ambient-brightness: percent of the brightness when on */
	struct rect ambient_area;  /* ambient-area: in the picture; empty for all of it */
};

struct policy_settings policy_default_settings(void);
