// SPDX-License-Identifier: MIT
/* Sets text in a box: finds the size that fits, breaks it into lines, and draws those that the box holds. */
#pragma once

#include <pixman.h>
#include <stdint.h>

#include "common/error.h"
#include "common/geometry.h"

enum alignment {
	ALIGN_START, /* left, or top */
	ALIGN_CENTER,
	ALIGN_END,
};

/* What becomes of a line that is wider than the box. */
enum long_lines {
	LONG_LINES_WRAP,
	LONG_LINES_CUT, /* it ends in an ellipsis */
	LONG_LINES_SCROLL,
};

/* Which lines are kept when the box does not hold them all. */
enum kept_lines {
	KEEP_FIRST,       /* an ellipsis follows them */
	KEEP_LAST,        /* an ellipsis precedes them */
	KEEP_LAST_OF_LOG, /* with no ellipsis, as in a terminal */
};

struct text_style {
	const char *font; /* NULL for the default */
	int size;         /* in pixels; 0 for the largest that fits */
	int largest_size; /* a limit to that; 0 for none */
	enum long_lines long_lines;
	enum kept_lines kept_lines;
};

struct text_extent {
	struct size size;
	int font_size;
	bool overflows;    /* the box is too low, or too narrow for a letter, even at the smallest size */
	int scroll_length; /* how far the widest line scrolls until it is back at its start; 0 if none does */
};

struct text_placement {
	enum alignment across, down;

	/* If set, `across` places the lines as one block, and each starts on its own script's side. */
	bool as_block;
	int scrolled; /* from 0 to the extent's scroll_length */
};

struct typesetter;

/*
 * Fails if there is no font. Only one may exist at a time. A font that is not installed, and characters that
 * no font has, bring warnings on standard error.
 */
int typesetter_new(const struct text_style *style, struct typesetter **result, struct error *error);
void typesetter_free(struct typesetter *typesetter);

int typesetter_set(struct typesetter *typesetter, const char *text, struct size box,
		   struct text_extent *extent, struct error *error);

/* Draws what was last set. Lines that scroll reach beyond the area, so the caller clips to it. */
void typesetter_draw(const struct typesetter *typesetter, pixman_image_t *image, struct rect area,
		     struct text_placement placement, uint32_t color);
