/* What the room asks of the brightness: its light, and the time of day. */
#pragma once

#include <stdbool.h>

#include "policy/settings.h"

/* Follows a light sensor, but not its noise or a passing shadow. Starts zeroed. */
struct light_meter {
	bool has_reading;
	double lux; /* the reading in force */
	int trend;  /* the last reading was well above it (1), well below it (-1), or neither */
};

/* Returns whether the reading is now the one in force. */
bool light_meter_feed(struct light_meter *meter, double lux, double hysteresis_percent);

/* Level outside the curve's ends, and between its points straight in the logarithm of the light. */
double light_curve_percent(const struct light_curve *curve, double lux);

bool night_contains(struct night night, int second_of_day);

/* How many seconds until night begins or ends: from 1 to a day's. */
int night_next_change(struct night night, int second_of_day);
