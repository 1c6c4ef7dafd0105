// SPDX-License-Identifier: MIT
/* Everything that is configured for one display. The settings own no memory, so they may be copied. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "board/settings.h"
#include "controller/settings.h"
#include "policy/settings.h"
#include "scanout/scanout.h"
#include "virtual/virtual_panel.h"

enum {
	DISPLAY_NAME_SIZE = 64,
	DISPLAY_DEVICE_SIZE = 256,
};

/* The devices that a display listens to. An empty name means that there is none. */
struct input_settings {
	char touch[DISPLAY_DEVICE_SIZE];        /* touch: an evdev path, or the device's own name */
	char wake_input[DISPLAY_DEVICE_SIZE];   /* wake-input: a path or a name, as for touch */
	struct line_settings wake_button;       /* wake-button; the default is active low */
	char light_sensor[DISPLAY_DEVICE_SIZE]; /* light-sensor: see light_sensor_find() */
};

/*
 * Maps the touch screen onto the glass in the chip's own orientation, and so is valid at any rotation. The
 * members are applied in this order, to positions that run from 0 to 1.
 */
struct calibration {
	double matrix[6];        /* touch-calibration: x' = m0 x + m1 y + m2, and y' = m3 x + m4 y + m5 */
	bool swap_axes;          /* touch-swap-axes */
	bool mirror_x, mirror_y; /* touch-mirror */
};

#define CALIBRATION_IDENTITY ((struct calibration){ .matrix = { 1, 0, 0, 0, 1, 0 } })

struct display_settings {
	char name[DISPLAY_NAME_SIZE]; /* safe to use in the name of a file */
	uint32_t background;          /* 0xRRGGBB */

	/* The hardware: a change to these restarts the panel. */
	struct board_settings board;     /* a virtual panel uses only its backlight */
	struct virtual_settings virtual; /* used if board.is_virtual */
	struct chip_settings chip;
	struct scanout_settings scanout; /* its orientation is `orientation` and then `mounting` */
	struct orientation orientation;  /* rotation and mirror: the picture on the upright board */
	struct orientation mounting;     /* glass-rotation and glass-mirror: the upright board on the chip */
	struct orientation virtual_view; /* a screenshot undoes this, to show a virtual glass as it is seen */

	struct policy_settings policy;
	struct input_settings inputs;
	struct calibration calibration;
};

/* The caller must still set the name, the controller, the glass and the wiring. */
struct display_settings display_default_settings(void);

static inline struct size display_settings_glass_size(const struct display_settings *settings)
{
	return (struct size){ settings->scanout.glass.width, settings->scanout.glass.height };
}

static inline struct size display_settings_picture_size(const struct display_settings *settings)
{
	return orientation_rotate_size(settings->scanout.orientation, display_settings_glass_size(settings));
}

/* Returns the point of the picture that a touch is on. A touch beyond the glass lands on its edge. */
struct point calibration_apply(const struct calibration *calibration, struct orientation orientation,
			       struct size glass, double x, double y);
