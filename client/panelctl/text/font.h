// SPDX-License-Identifier: MIT
/* Fonts by fontconfig's names, which falls back to others for the characters that one lacks. */
#pragma once

#include <fcft/fcft.h>

#include "common/error.h"
#include "common/geometry.h"

/* Fonts may be opened between these two. */
void fonts_start(void);
void fonts_stop(void);

/* `style` is "" or more of the name, such as ":bold". NULL on failure. Close it with fcft_destroy(). */
struct fcft_font *font_open(const char *name, const char *style, int pixels, struct error *error);

/* NULL if it cannot be drawn. The font keeps it. */
const struct fcft_glyph *font_glyph(struct fcft_font *font, uint32_t character);

/* `pen` is on the baseline. A glyph with colors of its own, as emoji have, keeps them. */
void glyph_paint(const struct fcft_glyph *glyph, pixman_image_t *image, struct point pen, uint32_t color);
