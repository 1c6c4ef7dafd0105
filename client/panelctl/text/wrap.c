// SPDX-License-Identifier: MIT
#include "panelctl/text/wrap.h"

#include "common/macros.h"

enum {
	FIRST_STEP = 16, /* characters; most words are measured in one step */

	/* Measuring shaped text renders it, so a longer range is measured in pieces, each only once. */
	PIECE_LENGTH = 128,
};

/* Returns the first position from `at` on that has at least this boundary, or else `end`. */
static int find_boundary(const struct paragraph *paragraph, int at, int end, enum boundary boundary)
{
	while (at < end && paragraph->boundaries[at] < boundary)
		at++;
	return MIN(at, end);
}

static int trim_spaces(const struct paragraph *paragraph, int start, int end)
{
	while (end > start && character_is_space(paragraph->characters[end - 1]) &&
	       paragraph->boundaries[end - 1] != BOUNDARY_NONE)
		end--;
	return end;
}

/* The search for the longest range from `start` that fits. */
struct search {
	const struct paragraph *paragraph;
	int room;
	int piece, piece_x; /* where the last piece starts, and the width of those before it */
	int fitting_end, width;
	int failing_end;
};

static bool try_end(struct search *search, int end, struct measure measure)
{
	int width = search->piece_x + measure.width(measure.data, search->paragraph, search->piece, end);

	if (width > search->room) {
		search->failing_end = end;
		return false;
	}
	search->fitting_end = end;
	search->width = width;
	if (end - search->piece >= PIECE_LENGTH) {
		search->piece = end;
		search->piece_x = width;
	}
	return true;
}

/* Measures in steps that double, so that a huge word costs little more than the part of it that fits. */
static struct search start_search(const struct paragraph *paragraph, int start, int end, int room,
				  struct measure measure)
{
	struct search search = { paragraph, room, .piece = start, .fitting_end = start, .failing_end = end };

	for (int step = FIRST_STEP; search.fitting_end < end; step = MIN(2 * step, PIECE_LENGTH))
		if (!try_end(&search, find_boundary(paragraph, search.piece + step, end, BOUNDARY_GRAPHEME),
			     measure))
			break;
	return search;
}

static void finish_search(struct search *search, struct measure measure)
{
	for (;;) {
		int low = search->fitting_end, high = search->failing_end;
		int middle = find_boundary(search->paragraph, (low + high + 1) / 2, high, BOUNDARY_GRAPHEME);

		if (middle == high)
			middle = find_boundary(search->paragraph, low + 1, high, BOUNDARY_GRAPHEME);
		if (middle == high)
			return;
		try_end(search, middle, measure);
	}
}

/* Returns the position after the spaces at `at`, and adds their width to `*x`, up to `width`. */
static int skip_spaces(const struct paragraph *paragraph, int at, int *x, int width, struct measure measure)
{
	for (; at + 1 < paragraph->length && character_is_space(paragraph->characters[at]) &&
	       paragraph->boundaries[at + 1] != BOUNDARY_NONE;
	     at++)
		if (*x < width)
			*x += measure.width(measure.data, paragraph, at, at + 1);
	*x = MIN(*x, width);
	return at;
}

struct line wrap_take_line(const struct paragraph *paragraph, int start, int width, struct measure measure)
{
	struct line line = { paragraph, start, .end = start, .next = start };

	while (line.end < paragraph->length) {
		int x = line.width;
		int word = line.next = skip_spaces(paragraph, line.end, &x, width, measure);
		int word_end =
			trim_spaces(paragraph, word + 1,
				    find_boundary(paragraph, word + 1, paragraph->length, BOUNDARY_WORD));
		struct search search = start_search(paragraph, word, word_end, width - x, measure);

		if (search.fitting_end < word_end) {
			if (line.end > start)
				return line;
			finish_search(&search, measure);
			if (search.fitting_end == start) {
				search.fitting_end =
					find_boundary(paragraph, start + 1, word_end, BOUNDARY_GRAPHEME);
				search.width =
					measure.width(measure.data, paragraph, start, search.fitting_end);
			}
		}
		line.next = search.fitting_end;
		if (search.fitting_end > word) {
			line.end = search.fitting_end;
			line.width = x + search.width;
		}
		if ((line.splits_word = search.fitting_end < word_end))
			break;
	}
	return line;
}

static struct line cut_range(const struct paragraph *paragraph, int start, int end, int width,
			     struct measure measure)
{
	struct search search = start_search(paragraph, start, end, width, measure);

	finish_search(&search, measure);
	end = trim_spaces(paragraph, start, search.fitting_end);
	if (end < search.fitting_end)
		search.width = end > start ? measure.width(measure.data, paragraph, start, end) : 0;
	return (struct line){ paragraph, start, end, .next = paragraph->length, .width = search.width };
}

struct line wrap_cut_line(const struct paragraph *paragraph, int width, struct measure measure)
{
	return cut_range(paragraph, 0, paragraph->length, width, measure);
}

void wrap_add_ellipsis(struct line *line, enum ellipsis side, int ellipsis_width, int width,
		       struct measure measure)
{
	const struct paragraph *paragraph = line->paragraph;
	int room = width - ellipsis_width;

	if (line->ellipsis != ELLIPSIS_NONE)
		return;
	if (side == ELLIPSIS_AT_END && line->width > room)
		*line = cut_range(paragraph, line->start, line->end, room, measure);
	while (line->width > room && line->start < line->end) {
		int second = find_boundary(paragraph, line->start + 1, line->end, BOUNDARY_GRAPHEME);

		line->width -= measure.width(measure.data, paragraph, line->start, second);
		line->start = second;
	}
	line->ellipsis = side;
	line->width += ellipsis_width;
}
