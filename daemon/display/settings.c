// SPDX-License-Identifier: MIT
#include "display/settings.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

struct display_settings display_default_settings(void)
{
	return (struct display_settings){
		.board = board_default_settings(),
		.virtual = virtual_settings_defaults(),
		.scanout = {
			.hardware_scroll = HARDWARE_SCROLL_YES,
			.health_interval_ns = SCANOUT_DEFAULT_HEALTH_INTERVAL_NS,
			.repaint_interval_ns = SCANOUT_REPAINT_AUTO,
		},
		.policy = policy_default_settings(),
		.inputs = { .wake_button.active_low = true, .long_press_ns = 800 * NS_PER_MS, .grabs = true },
		.calibration = CALIBRATION_IDENTITY,
	};
}

int button_check_name(const char *name, struct error *error)
{
	bool is_valid = isalnum((unsigned char)*name) && strlen(name) < BUTTON_NAME_SIZE;

	for (const char *c = name; *c; c++)
		is_valid &= isalnum((unsigned char)*c) || strchr("-_+.", *c);
	if (is_valid)
		return 0;
	return error_set(error, -EINVAL,
			 "a button's name has 1 to %d ASCII letters, digits or any of -_+. and begins with a "
			 "letter or a digit",
			 BUTTON_NAME_SIZE - 1);
}

const struct button_settings *button_list_find(const struct button_list *buttons, const char *name)
{
	for (size_t i = 0; i < buttons->count; i++)
		if (strcasecmp(buttons->items[i].name, name) == 0)
			return &buttons->items[i];
	return NULL;
}

struct button_names button_list_names(const struct button_list *buttons)
{
	struct button_names names = { "" };
	char *end = names.text;

	for (size_t i = 0; i < buttons->count; i++)
		end = stpcpy(stpcpy(end, i > 0 ? " " : ""), buttons->items[i].name);
	return names;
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
