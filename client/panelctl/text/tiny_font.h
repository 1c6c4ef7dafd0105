// SPDX-License-Identifier: MIT
/* Capitals and digits of 5 by 7 pixels, for what must be readable on a system that has no fonts. */
#pragma once

#include <pixman.h>
#include <stdbool.h>
#include <stdint.h>

#include "common/geometry.h"

enum {
	TINY_FONT_ADVANCE = 6,
	TINY_FONT_HEIGHT = 7
};

#define TINY_FONT_ELLIPSIS "..."

/* Can it draw every character of the text? */
bool tiny_font_has(const char *text);

/*
 * Copies the text, and ends it in an ellipsis if it is wider than `width` at scale 1. `buffer` has room for
 * the text and the ellipsis.
 */
void tiny_font_shorten(char *buffer, const char *text, int width);

/* `scale` is the side of one of the font's pixels. */
int tiny_font_width(const char *text, int scale);
void tiny_font_draw(pixman_image_t *image, struct point at, const char *text, int scale, uint32_t color);
