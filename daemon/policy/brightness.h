/* How much light to give: from the user's level, the surroundings and the power state, with fades between. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "policy/fade.h"
#include "policy/settings.h"

#define LUX_UNKNOWN (-1.0)

struct brightness {
	double level; /* the user's, in percent */
	double lux;   /* or LUX_UNKNOWN */
	bool is_night;
	struct fade fade;

	const struct policy_settings *settings;
	bool can_dim; /* otherwise the light is full or dark, and never fades */
	enum power_state power;
	int64_t woken_ns;
};

/* The settings must outlive it. The display starts out on. */
void brightness_init(struct brightness *brightness, const struct policy_settings *settings, bool can_dim,
		     double level, int64_t now_ns);

/* After the settings have changed. */
void brightness_reconfigure(struct brightness *brightness, bool can_dim, int64_t now_ns);

void brightness_set_level(struct brightness *brightness, double level, int64_t fade_ns, int64_t now_ns);
void brightness_set_power(struct brightness *brightness, enum power_state power, int64_t now_ns);
void brightness_set_night(struct brightness *brightness, bool is_night, int64_t now_ns);
void brightness_set_lux(struct brightness *brightness, double lux, int64_t now_ns);

/* The user's level, as far as the backlight can follow it. */
double brightness_level(const struct brightness *brightness);

/* The percent that the light is heading for, or would be if the panel did not sleep. */
double brightness_awake_target(const struct brightness *brightness);

/* The share of full light, linear, from 0 to 1. */
double brightness_light(const struct brightness *brightness, int64_t now_ns);
