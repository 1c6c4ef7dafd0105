// SPDX-License-Identifier: MIT
/* The settings of one chip, the values that follow from them, and the check that the chip supports them. */
#pragma once

#include <stdbool.h>

#include "controller/chip.h"
#include "controller/controller.h"
#include "controller/init_sequence.h"
#include "link/link.h"

enum {
	CHIP_MAX_SIDE = 1024,
	CHIP_GAMMA_CURVES = 4,
};

enum color_enhancement {
	COLOR_ENHANCEMENT_UNSET, /* as the init sequence leaves it */
	COLOR_ENHANCEMENT_OFF,
	COLOR_ENHANCEMENT_LOW,
	COLOR_ENHANCEMENT_MEDIUM,
	COLOR_ENHANCEMENT_HIGH,
};

/*
 * Zero is the default of every field but `controller` and `format`; see controller_default_format(). The
 * struct owns no memory, so it may be copied.
 */
struct chip_settings {
	const struct controller *controller;
	struct size memory;
	struct link_settings link;
	bool overclock;          /* allows clocks above the datasheet's */
	bool admits_usual_clock; /* allows a pixel clock up to the controller's `usual_max_hz` */
	enum pixel_format format;
	bool invert;
	bool bgr;
	double refresh_hz; /* 0: the default rate, which the caller may slow down */
	int gamma;         /* one of the chip's curves, from 1; 0 leaves it alone */
	enum color_enhancement color_enhancement;

	bool drives_backlight;
	bool backlight_active_low;
	double backlight_hz;

	bool undocumented_opcodes;
	struct init_sequence init;
};

/* The setting that an error is about. */
enum chip_setting {
	CHIP_SETTING_MEMORY,
	CHIP_SETTING_WIRING,
	CHIP_SETTING_PIXEL_CLOCK,
	CHIP_SETTING_COMMAND_CLOCK,
	CHIP_SETTING_READ_CLOCK,
	CHIP_SETTING_FORMAT,
	CHIP_SETTING_REFRESH,
	CHIP_SETTING_GAMMA,
	CHIP_SETTING_COLOR_ENHANCEMENT,
	CHIP_SETTING_BACKLIGHT,
	CHIP_SETTING_BACKLIGHT_FREQUENCY,
	CHIP_SETTING_INIT, /* the chip needs an init sequence; the caller lists the modules */
};

/* Touches no device. On an error, `culprit` is the setting at fault, whose file and line the caller adds. */
int chip_settings_check(const struct chip_settings *settings, enum chip_setting *culprit,
			struct error *error);

/* Returns whether the pixel clock is allowed only by `admits_usual_clock`, and if so gives a warning. */
bool chip_settings_warn_of_clock(const struct chip_settings *settings, struct error *warning);

/* These return the settings with the defaults filled in. */
struct size chip_settings_memory(const struct chip_settings *settings);
struct link_settings chip_settings_link(const struct chip_settings *settings);

/* Returns whether the chip drives the backlight and has a CABC of its own for it. */
bool chip_settings_has_cabc(const struct chip_settings *settings);

/* Returns NULL if nobody can see a repaint of the modes. Otherwise says, in a clause, why it may be seen. */
const char *chip_settings_why_repaint_shows(const struct chip_settings *settings);

/* The refresh rates that the chip can be given, which follow from its settings and its init sequence. */
struct refresh_rates {
	const struct rate_control *control; /* NULL if the rate is fixed */
	int rows;
	struct rate_registers after_init; /* as the init sequence leaves them */
	int base_code;                    /* the rate register's value at slowdown 0 */
	unsigned max_slowdown;
};

struct refresh_rates refresh_rates_from_settings(const struct chip_settings *settings);

/* Returns the rate register's value for a slowdown. */
int refresh_rates_code(const struct refresh_rates *rates, unsigned slowdown);

/* Returns the datasheet's refresh period for a value of the rate register. */
int64_t refresh_rates_period_ns(const struct refresh_rates *rates, int code);

static inline struct opcode_rules chip_settings_rules(const struct chip_settings *settings)
{
	return (struct opcode_rules){ settings->controller, settings->undocumented_opcodes };
}

extern const char *const pixel_format_names[]; /* ends with NULL */

static inline const char *pixel_format_name(enum pixel_format format)
{
	return pixel_format_names[format];
}
