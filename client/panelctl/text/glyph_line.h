// SPDX-License-Identifier: MIT
/* Turns a line of characters into glyphs from left to right, and paints them. */
#pragma once

#include "panelctl/text/font.h"
#include "panelctl/text/wrap.h"

#define ELLIPSIS_CHARACTER 0x2026U

struct glyph_line {
	struct fcft_text_run *run; /* owns the glyphs of a shaped line; the font owns the others */
	struct placed_glyph *glyphs;
	int count, width;
	bool is_right_to_left;
};

/* `glyphs` starts zeroed, and is to be released even after a failure. Returns false without memory. */
bool glyph_line_init(struct glyph_line *glyphs, const struct line *line, struct font *font);
void glyph_line_release(struct glyph_line *glyphs);

/* `pen` is the left end of the baseline. */
void glyph_line_paint(const struct glyph_line *glyphs, pixman_image_t *image, struct point pen,
		      uint32_t color);
