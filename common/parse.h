// SPDX-License-Identifier: MIT
/*
 * Parsers for values as people type them, in files and on command lines. Letter case, spaces around the parts
 * and the locale do not matter. Each call returns 0, or -EINVAL or -ERANGE with an error that says what is
 * expected. The caller prefixes that error with the place and the text of the value. Limits include both
 * ends. Outputs are untouched on failure.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "common/error.h"
#include "common/geometry.h"

/* Decimal, even after a leading zero, or hexadecimal after 0x. */
int parse_integer(const char *text, int64_t min, int64_t max, int64_t *value, struct error *error);
int parse_int(const char *text, int min, int max, int *value, struct error *error);

/* A decimal number, such as 29.97. */
int parse_real(const char *text, double min, double max, double *value, struct error *error);

/* yes, true, on, 1; no, false, off, 0 */
int parse_boolean(const char *text, bool *value, struct error *error);

/* 240x320, with sides from 1 to `max_side`. */
int parse_size(const char *text, int max_side, struct size *size, struct error *error);

/* Two integers with a comma between them, such as 52,40. */
int parse_point(const char *text, int min, int max, struct point *point, struct error *error);

/* 500ms, 30s, 1.5min, "1h 30min", 2d, up to a year. A bare number is seconds; "never" is TIME_NEVER. */
int parse_duration(const char *text, int64_t *duration_ns, struct error *error);

/* 62500000, 62.5MHz, 20kHz, 60Hz */
int parse_frequency(const char *text, double min_hz, double max_hz, double *hz, struct error *error);

/* 40 or 40%, from 0 to 100. */
int parse_percent(const char *text, double *percent, struct error *error);

/* 4096, 64K, 16MiB. Every unit is a power of 1024. */
int parse_bytes(const char *text, uint64_t min, uint64_t max, uint64_t *bytes, struct error *error);

/*
 * A CSS color name, or #RGB, #RGBA, #RRGGBB or #RRGGBBAA. The # may be left out, since shells take it for a
 * comment. The result is 0xAARRGGBB, not premultiplied.
 */
int parse_color(const char *text, uint32_t *argb, struct error *error);

/* `choices` ends with NULL. The error lists the choices, and suggests one that is close to the text. */
int parse_choice(const char *text, const char *const *choices, int *index, struct error *error);

/* Is the text this word? Hyphens, underscores and spaces do not count: "4 Wire" is "4-wire". */
bool parse_is_word(const char *text, const char *word);
