/* The refresh rates that one chip can be given, from its settings and its init sequence. */
#pragma once

#include "controller/settings.h"

struct rates {
	const struct rate_control *control; /* or NULL */
	int rows;
	struct rate_registers after_init;
	int base_code; /* at slowdown 0 */
	unsigned max_slowdown;
};

struct rates rates_from_settings(const struct chip_settings *settings);

int rates_code(const struct rates *rates, unsigned slowdown);

/* The datasheet's period for a code. */
int64_t rates_period_ns(const struct rates *rates, int code);
