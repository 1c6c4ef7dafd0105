// SPDX-License-Identifier: MIT
/* Everything that is configured for one display. The settings own no memory, so they may be copied. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/user_input.h"
#include "board/settings.h"
#include "controller/settings.h"
#include "policy/settings.h"
#include "scanout/scanout.h"
#include "virtual/virtual_panel.h"

enum {
	DISPLAY_NAME_SIZE = 64,
	DISPLAY_DEVICE_SIZE = 256,
	DISPLAY_MAX_BUTTONS = 64,
	DISPLAY_MAX_KEY_DEVICES = 8,
};

struct button_settings {
	char name[BUTTON_NAME_SIZE];
	char line[BOARD_NAME_SIZE]; /* see gpio.h; empty on a virtual panel */
	int header_pin;             /* see gpio_header_pin(); known on a virtual panel too */
	bool active_low;
};

struct button_list {
	struct button_settings items[DISPLAY_MAX_BUTTONS];
	size_t count;
	char origin[BOARD_ORIGIN_SIZE];
};

struct device_list {
	char names[DISPLAY_MAX_KEY_DEVICES][DISPLAY_DEVICE_SIZE]; /* those that are not used are empty */
};

/* The devices that a display listens to. An empty name means that there is none. */
struct input_settings {
	char touch[DISPLAY_DEVICE_SIZE];        /* touch: an evdev path, or the device's own name */
	char wake_input[DISPLAY_DEVICE_SIZE];   /* wake-input: a path or a name, as for touch */
	struct line_settings wake_button;       /* wake-button; the default is active low */
	char light_sensor[DISPLAY_DEVICE_SIZE]; /* light-sensor: see light_sensor_find() */
	struct button_list buttons;             /* buttons */
	struct device_list keys;                /* keys: paths or names, as for touch */
	int64_t long_press_ns;                  /* long-press; may be TIME_NEVER */
	bool grabs;                             /* input-grab */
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
	bool is_round;                /* the glass hides the corners of the picture */

	/* The hardware: a change to these restarts the panel. */
	struct board_settings board;     /* a virtual panel uses only its backlight */
	struct virtual_settings virtual; /* used if board.is_virtual */
	struct chip_settings chip;
	struct scanout_settings scanout; /* its orientation is `orientation` and then `mounting` */
	struct orientation orientation;  /* rotation and mirror: the picture on the upright board */
	struct orientation mounting;     /* glass-rotation and glass-mirror: the upright board on the chip */
	struct orientation virtual_view; /* a screenshot undoes this, to show a virtual glass as it is seen */

	bool forbids_reads; /* read-wire = none was written, so not even the doctor tries a read */

	struct policy_settings policy;
	struct input_settings inputs;
	struct calibration calibration;
};

/* The caller must still set the name, the controller, the glass and the wiring. */
struct display_settings display_default_settings(void);

/* Only chip select can end a read, and the shift register of 16-bit wiring sends one way. */
static inline bool display_settings_allow_reads(const struct display_settings *settings)
{
	return settings->board.spi.chip_select != CHIP_SELECT_NONE &&
	       settings->chip.link.wiring != WIRING_16_BIT;
}

static inline struct size display_settings_glass_size(const struct display_settings *settings)
{
	return (struct size){ settings->scanout.glass.width, settings->scanout.glass.height };
}

static inline struct size display_settings_picture_size(const struct display_settings *settings)
{
	return orientation_rotate_size(settings->scanout.orientation, display_settings_glass_size(settings));
}

/* A name must pass as one word through a shell, a list in the status and a line of `panelctl input`. */
int button_check_name(const char *name, struct error *error);

/* Letter case does not matter. Returns NULL if no button has this name. */
const struct button_settings *button_list_find(const struct button_list *buttons, const char *name);

struct button_names {
	char text[DISPLAY_MAX_BUTTONS * BUTTON_NAME_SIZE];
};

/* Returns the names, with a space between them. */
struct button_names button_list_names(const struct button_list *buttons);

/* Returns the point of the picture that a touch is on. A touch beyond the glass lands on its edge. */
struct point calibration_apply(const struct calibration *calibration, struct orientation orientation,
			       struct size glass, double x, double y);
