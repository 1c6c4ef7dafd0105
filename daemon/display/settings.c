// SPDX-License-Identifier: MIT
#include "display/settings.h"

#include <math.h>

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

static int to_pixel(double position, bool mirror, int length)
{
	return (int)fmin(fmax((mirror ? 1 - position : position) * length, 0), length - 1);
}

struct point calibration_apply(const struct calibration *calibration, struct orientation orientation,
			       struct size glass, double x, double y)
{
	const double *matrix = calibration->matrix;
	double first = matrix[0] * x + matrix[1] * y + matrix[2];
	double second = matrix[3] * x + matrix[4] * y + matrix[5];
	struct point on_glass = {
		to_pixel(calibration->swap_axes ? second : first, calibration->mirror_x, glass.width),
		to_pixel(calibration->swap_axes ? first : second, calibration->mirror_y, glass.height),
	};

	return orientation_point_to_picture(orientation, glass, on_glass);
}
