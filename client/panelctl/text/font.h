// SPDX-License-Identifier: MIT
/*
 * A font in the sizes and styles that a command needs. fontconfig finds it by name, and supplies other fonts
 * for the characters that it lacks.
 *
 * fcft keeps every glyph until its font is closed. The cache therefore estimates what each open font holds,
 * and closes fonts to stay within a budget.
 */
#pragma once

#include <fcft/fcft.h>

#include "common/error.h"
#include "common/geometry.h"

enum font_style {
	FONT_REGULAR = 0,
	FONT_BOLD = 1 << 0,
	FONT_ITALIC = 1 << 1,
};

struct font_cache;
struct font;

/* `name` must outlive the cache. Only one cache may exist at a time. Returns NULL without memory. */
struct font_cache *font_cache_new(const char *name);
void font_cache_free(struct font_cache *cache);

/* The font and its glyphs are valid until the next call. `style` is a bitwise OR of enum font_style. */
int font_cache_get(struct font_cache *cache, int pixels, unsigned style, struct font **font,
		   struct error *error);

const struct fcft_font *font_metrics(const struct font *font);

/* Returns NULL if the character cannot be drawn. The font owns the glyph. */
const struct fcft_glyph *font_glyph(struct font *font, uint32_t character);
int font_kerning(struct font *font, uint32_t left, uint32_t right);

/* Shapes at least one character. Returns a run for fcft_text_run_destroy(), or NULL on failure. */
struct fcft_text_run *font_shape(struct font *font, const uint32_t *characters, int length);

/* Fails if a glyph of this font has been lost, or replaced by a box, for lack of memory or descriptors. */
int font_check(const struct font *font, struct error *error);

/* `pen` is on the baseline. A glyph with colors of its own, as emoji have, keeps them. */
void glyph_paint(const struct fcft_glyph *glyph, pixman_image_t *image, struct point pen, uint32_t color);
