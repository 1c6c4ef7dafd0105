// SPDX-License-Identifier: MIT
/* Breaks a paragraph into lines. It knows no font, only how wide a range of characters is. */
#pragma once

#include "panelctl/text/paragraph.h"

/* Ranges are never empty, and hold whole graphemes. Measuring may cost as much as drawing. */
struct measure {
	int (*width)(void *data, const struct paragraph *paragraph, int start, int end);
	void *data;
};

struct line {
	const struct paragraph *paragraph;
	int start, end;   /* without the spaces at the end */
	int next;         /* where the next line starts; the paragraph's length after the last line */
	int width;        /* with the ellipsis, if there is one */
	bool splits_word; /* because that word alone is too wide */
	enum ellipsis {
		ELLIPSIS_NONE,
		ELLIPSIS_AT_START,
		ELLIPSIS_AT_END,
	} ellipsis;
};

/* Takes as many words as fit in `width`, and at least a grapheme unless the paragraph is empty. */
struct line wrap_take_line(const struct paragraph *paragraph, int start, int width, struct measure measure);

/* Takes as many of the paragraph's first graphemes as fit in `width`, which may be none. */
struct line wrap_cut_line(const struct paragraph *paragraph, int width, struct measure measure);

/* Gives a line an ellipsis, if it has none, and shortens it on that side until both fit in `width`. */
void wrap_add_ellipsis(struct line *line, enum ellipsis side, int ellipsis_width, int width,
		       struct measure measure);
