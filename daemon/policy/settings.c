// SPDX-License-Identifier: MIT
#include "policy/settings.h"

struct policy_settings policy_default_settings(void)
{
	return (struct policy_settings){
		.brightness = 100,
		.brightness_ceiling = 100,
		.fade_ns = 250 * NS_PER_MS,
		.software_dimming = true,
		.white_balance = { 100, 100, 100 },
		.light_curve = { { { 0, 20 }, { 50, 50 }, { 500, 85 }, { 2000, 100 } }, 4 },
		.light_hysteresis = 20,
		.night_brightness = 25,
		.cabc_floor = 20,
		.dim_after_ns = TIME_NEVER,
		.ambient_after_ns = TIME_NEVER,
		.sleep_after_ns = TIME_NEVER,
		.dim_brightness = 50,
		.ambient_brightness = 25,
	};
}
