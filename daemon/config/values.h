/* The kinds of value that keys take. Each reads into a field of the type beside it. */
#pragma once

#include "config/form.h"

int read_boolean(const struct reading *reading, struct error *error);     /* bool */
int read_number(const struct reading *reading, struct error *error);      /* int, or unsigned */
int read_choice(const struct reading *reading, struct error *error);      /* an enum, in the choices' order */
int read_percent(const struct reading *reading, struct error *error);     /* double */
int read_frequency(const struct reading *reading, struct error *error);   /* double */
int read_duration(const struct reading *reading, struct error *error);    /* int64_t; limits in seconds */
int read_bytes(const struct reading *reading, struct error *error);       /* uint64_t */
int read_size(const struct reading *reading, struct error *error);        /* struct size */
int read_point(const struct reading *reading, struct error *error);       /* struct point */
int read_area(const struct reading *reading, struct error *error);        /* struct rect */
int read_color(const struct reading *reading, struct error *error);       /* uint32_t, 0xRRGGBB */
int read_rotation(const struct reading *reading, struct error *error);    /* int */
int read_night(const struct reading *reading, struct error *error);       /* struct night */
int read_light_curve(const struct reading *reading, struct error *error); /* struct light_curve */
int read_matrix(const struct reading *reading, struct error *error);      /* double[6] */

/* And those that name hardware. */
int read_controller(const struct reading *reading, struct error *error); /* const struct controller * */
int read_clock(const struct reading *reading, struct error *error);      /* uint32_t */
int read_refresh(const struct reading *reading, struct error *error);    /* double; 0 for auto */
int read_spi(const struct reading *reading, struct error *error);        /* struct board_settings */
int read_backlight(const struct reading *reading, struct error *error);  /* struct board_settings */
int read_line(const struct reading *reading, struct error *error);       /* struct line_settings */
int read_device(const struct reading *reading, struct error *error);     /* char[DISPLAY_DEVICE_SIZE] */

/* Takes the next of some words that have spaces or commas between them. False at the end, or if too long. */
bool take_list_item(const char **list, char *item, size_t size);
