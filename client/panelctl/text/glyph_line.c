// SPDX-License-Identifier: MIT
#include "panelctl/text/glyph_line.h"

#include <limits.h>

enum {
	FIRST_COMBINING_CHARACTER = 0x300
};

struct placed_glyph {
	const struct fcft_glyph *glyph;
	int place;    /* of its character, counted from the left */
	int sequence; /* keeps the glyphs of one cluster in the shaper's order */
	int x;        /* the kerning before it, until the line is complete */
};

static void append(struct glyph_line *glyphs, const struct fcft_glyph *glyph, int place, int kerning)
{
	if (glyph) {
		glyphs->glyphs[glyphs->count] = (struct placed_glyph){ glyph, place, glyphs->count, kerning };
		glyphs->count++;
	}
}

/* Shaping joins letters and places accents, but renders each glyph afresh, so plain lines do without. */
static bool needs_shaping(const struct line *line)
{
	for (int i = line->start; i < line->end; i++)
		if (line->paragraph->is_complex ||
		    line->paragraph->characters[i] >= FIRST_COMBINING_CHARACTER)
			return true;
	return false;
}

static int compare_places(const void *first, const void *second)
{
	const struct placed_glyph *a = first, *b = second;

	if (a->place != b->place)
		return a->place < b->place ? -1 : 1;
	return a->sequence - b->sequence;
}

/*
 * fcft shapes each run of one script by itself, in that script's direction, and leaves the runs in logical
 * order. That is wrong for words from right to left, and for Arabic digits. Only the shapes are therefore
 * taken from fcft, and each glyph goes where the bidirectional algorithm puts its character.
 */
bool glyph_line_init(struct glyph_line *glyphs, const struct line *line, struct font *font)
{
	int length = line->end - line->start;
	AUTO_FREE int *order = calloc(length + 1, sizeof(*order));
	AUTO_FREE int *places = calloc(length + 1, sizeof(*places));
	AUTO_FREE uint32_t *characters = calloc(length + 1, sizeof(*characters));

	if (!order || !places || !characters ||
	    !paragraph_order_line(line->paragraph, line->start, line->end, order, characters))
		return false;
	for (int place = 0; place < length; place++)
		places[order[place]] = place;

	struct fcft_text_run *run = glyphs->run =
		needs_shaping(line) ? font_shape(font, characters, length) : NULL;
	int count = run ? (int)run->count : length;

	if (!(glyphs->glyphs = calloc(count + 1, sizeof(*glyphs->glyphs))))
		return false;
	for (int i = 0; i < count; i++) {
		if (run)
			append(glyphs, run->glyphs[i], places[run->cluster[i]], 0);
		else
			append(glyphs, font_glyph(font, characters[i]), places[i],
			       i > 0 ? font_kerning(font, characters[i - 1], characters[i]) : 0);
	}
	glyphs->is_right_to_left = line->paragraph->is_right_to_left;
	if (line->ellipsis != ELLIPSIS_NONE)
		append(glyphs, font_glyph(font, ELLIPSIS_CHARACTER),
		       (line->ellipsis == ELLIPSIS_AT_END) == glyphs->is_right_to_left ? -1 : INT_MAX, 0);
	qsort(glyphs->glyphs, glyphs->count, sizeof(*glyphs->glyphs), compare_places);
	for (struct placed_glyph *placed = glyphs->glyphs; placed < glyphs->glyphs + glyphs->count;
	     placed++) {
		placed->x += glyphs->width;
		glyphs->width = placed->x + placed->glyph->advance.x;
	}
	return true;
}

void glyph_line_release(struct glyph_line *glyphs)
{
	fcft_text_run_destroy(glyphs->run);
	free(glyphs->glyphs);
}

void glyph_line_paint(const struct glyph_line *glyphs, pixman_image_t *image, struct point pen,
		      uint32_t color)
{
	for (int i = 0; i < glyphs->count; i++)
		glyph_paint(glyphs->glyphs[i].glyph, image,
			    (struct point){ pen.x + glyphs->glyphs[i].x, pen.y }, color);
}
