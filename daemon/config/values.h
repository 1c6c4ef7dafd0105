// SPDX-License-Identifier: MIT
/* The parsers for the values that keys take, from booleans to GPIO lines and lists of users. */
#pragma once

#include "config/ini.h"

/* What a key accepts, for the parsers that serve several keys. */
struct value_limits {
	double min, max;
	const char *const *choices; /* ends with NULL */
};

/* The argument of a parser: the text of an entry, and the field of the settings that receives the result. */
struct value {
	const char *text;
	const struct ini_entry *entry;
	struct value_limits limits;
	void *field;
};

/*
 * Each parser writes a field of the type in its comment. On failure, the error says what is expected, and
 * the caller puts the entry's place before it.
 */

/* Numbers and words */
int value_parse_boolean(const struct value *value, struct error *error); /* bool */
int value_parse_number(const struct value *value, struct error *error);  /* int or unsigned */
int value_parse_choice(const struct value *value, struct error *error);  /* an enum, in the choices' order */
int value_parse_flag(const struct value *value, struct error *error); /* bool: true for the second choice */
int value_parse_percent(const struct value *value, struct error *error);   /* double */
int value_parse_frequency(const struct value *value, struct error *error); /* double */
int value_parse_duration(const struct value *value, struct error *error);  /* int64_t; limits in seconds */
int value_parse_duration_or_auto(const struct value *value, struct error *error); /* int64_t; 0 for auto */
int value_parse_bytes(const struct value *value, struct error *error);            /* uint64_t */

/* The picture */
int value_parse_size(const struct value *value, struct error *error);        /* struct size */
int value_parse_rect_size(const struct value *value, struct error *error);   /* struct rect: width, height */
int value_parse_rect_origin(const struct value *value, struct error *error); /* struct rect: x, y */
int value_parse_area(const struct value *value, struct error *error);        /* struct rect */
int value_parse_color(const struct value *value, struct error *error);       /* uint32_t, 0xRRGGBB */
int value_parse_rotation(const struct value *value, struct error *error);    /* int */
int value_parse_mirror(const struct value *value, struct error *error);      /* struct orientation */
int value_parse_hardware_scroll(const struct value *value, struct error *error); /* enum hardware_scroll */
int value_parse_white_balance(const struct value *value, struct error *error);   /* double[3] */
int value_parse_color_enhancement(const struct value *value,
				  struct error *error); /* enum color_enhancement */

/* Light and touch */
int value_parse_night(const struct value *value, struct error *error);        /* struct night */
int value_parse_light_curve(const struct value *value, struct error *error);  /* struct light_curve */
int value_parse_matrix(const struct value *value, struct error *error);       /* double[6] */
int value_parse_touch_mirror(const struct value *value, struct error *error); /* struct calibration */

/* Hardware */
int value_parse_controller(const struct value *value, struct error *error);   /* const struct controller * */
int value_parse_clock(const struct value *value, struct error *error);        /* uint32_t */
int value_parse_refresh(const struct value *value, struct error *error);      /* double; 0 for auto */
int value_parse_message_size(const struct value *value, struct error *error); /* size_t */
int value_parse_spi(const struct value *value, struct error *error);          /* struct board_settings */
int value_parse_chip_select(const struct value *value, struct error *error);  /* enum chip_select */
int value_parse_backlight(const struct value *value, struct error *error);    /* struct board_settings */
int value_parse_line(const struct value *value, struct error *error);         /* struct line_settings */
int value_parse_device(const struct value *value, struct error *error);       /* char[DISPLAY_DEVICE_SIZE] */

/* Users and permissions */
int value_parse_group(const struct value *value, struct error *error);       /* gid_t */
int value_parse_mode(const struct value *value, struct error *error);        /* mode_t */
int value_parse_access_rule(const struct value *value, struct error *error); /* struct access_rule */

/* The choices of both mirror keys. */
extern const char *const value_mirror_names[];
