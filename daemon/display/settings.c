#include "display/settings.h"

#include <string.h>

struct display_settings display_default_settings(void)
{
	return (struct display_settings){
		.board = board_default_settings(),
		.virtual = virtual_settings_defaults(),
		.scanout = {
			.hardware_scroll = true,
			.health_interval_ns = SCANOUT_DEFAULT_HEALTH_INTERVAL_NS,
			.repaint_interval_ns = TIME_NEVER,
		},
		.policy = policy_default_settings(),
		.inputs.wake_button.active_low = true,
		.calibration = CALIBRATION_IDENTITY,
	};
}
