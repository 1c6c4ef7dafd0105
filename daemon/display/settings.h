/* Everything that is configured for one display. It owns no memory, so it may be copied. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "board/settings.h"
#include "controller/settings.h"
#include "display/calibration.h"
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
	char wake_input[DISPLAY_DEVICE_SIZE];   /* wake-input: likewise */
	struct line_settings wake_button;       /* wake-button; the default is active low */
	char light_sensor[DISPLAY_DEVICE_SIZE]; /* light-sensor: see light_sensor_find() */
};

struct display_settings {
	char name[DISPLAY_NAME_SIZE]; /* fit for a file's name */
	uint32_t background;          /* 0xRRGGBB */

	/* The hardware: a change to these restarts the panel. */
	struct board_settings board;     /* its backlight counts for a virtual panel too */
	struct virtual_settings virtual; /* if board.is_virtual */
	struct chip_settings chip;
	struct scanout_settings scanout;

	struct policy_settings policy;
	struct input_settings inputs;
	struct calibration calibration;
};

/* Still needs a name, a controller, the glass and the wiring. */
struct display_settings display_default_settings(void);

static inline struct size display_settings_glass_size(const struct display_settings *settings)
{
	return (struct size){ settings->scanout.glass.width, settings->scanout.glass.height };
}

static inline struct size display_settings_picture_size(const struct display_settings *settings)
{
	return orientation_turn_size(settings->scanout.orientation, display_settings_glass_size(settings));
}
