// SPDX-License-Identifier: MIT
/*
 * Works out how much light to give, from the user's level, the light in the room, the time of day and the
 * power state, and fades from one amount to the next.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "policy/settings.h"

#define LUX_UNKNOWN (-1.0)
#define LEVEL_NONE (-1.0)

/* A linear ramp, in percent, that can be redirected at any moment without a jump. Zeroed, it rests at 0. */
struct fade {
	double from, to;
	int64_t start_ns, end_ns;

	/* If not 0, the ramp is a staircase, whose steps last at least this long and begin at once. */
	int64_t stair_ns;
};

void fade_start(struct fade *fade, double to, int64_t duration_ns, int64_t now_ns);
double fade_value(const struct fade *fade, int64_t now_ns);

/* Returns when the value will next have changed visibly, or TIME_NEVER once the fade has ended. */
int64_t fade_next_step(const struct fade *fade, int64_t now_ns);

/*
 * Applies hysteresis to a light sensor, so that noise and passing shadows are ignored. A change counts once
 * two readings in a row lie outside the band, on the same side. Starts zeroed.
 */
struct lux_filter {
	bool has_reading;
	double lux; /* the accepted reading */
	int trend;  /* the last reading was above the band (1), below it (-1), or inside it (0) */
};

/* Returns true if the reading was accepted. */
bool lux_filter_feed(struct lux_filter *filter, double lux, double hysteresis_percent);

/* Interpolates linearly in the logarithm of the light. Beyond its ends, the curve is flat. */
double light_curve_percent(const struct light_curve *curve, double lux);

bool night_contains(struct night night, int second_of_day);

enum dimming {
	DIMMING_NONE, /* the light is full or dark, and never fades */
	DIMMING_BACKLIGHT,
	DIMMING_SOFTWARE, /* the pixels are darkened */
};

struct brightness {
	double level;         /* what the user chose, in percent */
	double program_level; /* it stands in for `level`, unless it is LEVEL_NONE */
	double lux;           /* LUX_UNKNOWN without a working sensor */
	bool is_night;
	struct fade fade;

	const struct policy_settings *settings;
	enum dimming dimming;
	enum power_state power;
	int64_t woken_ns;
};

/* The settings must outlive `brightness`. The power state starts as POWER_ON. */
void brightness_init(struct brightness *brightness, const struct policy_settings *settings,
		     enum dimming dimming, double level, int64_t now_ns);

/* Call this after the settings have changed. `frame_ns` is how long a whole frame takes on the bus. */
void brightness_reconfigure(struct brightness *brightness, enum dimming dimming, int64_t frame_ns,
			    int64_t now_ns);

/* Call this after changing `program_level` too. A negative `fade_ns` stands for the configured time. */
void brightness_set_level(struct brightness *brightness, double level, int64_t fade_ns, int64_t now_ns);
void brightness_set_power(struct brightness *brightness, enum power_state power, int64_t now_ns);
void brightness_set_night(struct brightness *brightness, bool is_night, int64_t now_ns);
void brightness_set_lux(struct brightness *brightness, double lux, int64_t now_ns);

/* Returns the user's level. With DIMMING_NONE, that is 0 or 100. */
double brightness_level(const struct brightness *brightness);

/* Returns the percent that the light is fading to, or would be fading to if the panel were awake. */
double brightness_awake_target(const struct brightness *brightness);

/* Returns the linear share of full light, from 0 to 1. */
double brightness_light(const struct brightness *brightness, int64_t now_ns);
