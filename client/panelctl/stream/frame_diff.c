// SPDX-License-Identifier: MIT
/*
 * The frame is cut into bands and columns. A row that is the same costs one memcmp(), and a tile that is
 * known to have changed is not compared again, so a frame in which everything changed is barely read at all.
 */
#include "panelctl/stream/frame_diff.h"

#include <string.h>

enum {
	TILE_SIDE = 16,
	MAX_COLUMNS = 32,
	MAX_BANDS = 32
};

struct comparison {
	const uint8_t *before, *after;
	struct size size;
	size_t row_bytes, column_bytes;
	int column_width, columns;
};

static bool differs(const struct comparison *comparison, int y, size_t start, size_t end)
{
	size_t at = y * comparison->row_bytes + start;

	return memcmp(comparison->before + at, comparison->after + at,
		      MIN(end, comparison->row_bytes) - start) != 0;
}

/* Returns a bit for each column from `first` up to `end` that differs in this row, by bisection. */
static uint64_t search_columns(const struct comparison *comparison, int y, int first, int end)
{
	int middle = (first + end) / 2;

	if (!differs(comparison, y, first * comparison->column_bytes, end * comparison->column_bytes))
		return 0;
	if (end - first == 1)
		return UINT64_C(1) << first;
	return search_columns(comparison, y, first, middle) | search_columns(comparison, y, middle, end);
}

/* Takes the lowest run of set bits out of `bits`. */
static void take_run(uint64_t *bits, int *first, int *end)
{
	*first = __builtin_ctzll(*bits);
	*end = *first + __builtin_ctzll(~(*bits >> *first));
	*bits &= UINT64_MAX << *end;
}

static uint64_t find_columns(const struct comparison *comparison, int top, int bottom)
{
	uint64_t all = (UINT64_C(1) << comparison->columns) - 1;
	uint64_t changed = 0;
	int first, end;

	for (int y = top; y < bottom && changed != all; y++) {
		for (uint64_t unknown = all & ~changed; unknown;) {
			take_run(&unknown, &first, &end);
			changed |= search_columns(comparison, y, first, end);
		}
	}
	return changed;
}

static void add_rect(struct frame_diff *diff, struct rect rect)
{
	for (int i = diff->count - 1; i >= 0; i--) {
		struct rect *above = &diff->rects[i];

		if (above->x == rect.x && above->width == rect.width && rect_bottom(*above) == rect.y) {
			above->height += rect.height;
			return;
		}
	}
	if (diff->count < FRAME_DIFF_MAX_RECTS)
		diff->rects[diff->count++] = rect;
	else
		diff->rects[FRAME_DIFF_MAX_RECTS - 1] =
			rect_bounds(diff->rects[FRAME_DIFF_MAX_RECTS - 1], rect);
}

static void compare_band(struct frame_diff *diff, const struct comparison *comparison, int top, int bottom)
{
	int first, end;

	while (top < bottom && !differs(comparison, top, 0, SIZE_MAX))
		top++;
	while (bottom > top + 1 && !differs(comparison, bottom - 1, 0, SIZE_MAX))
		bottom--;
	for (uint64_t changed = find_columns(comparison, top, bottom); changed;) {
		take_run(&changed, &first, &end);
		add_rect(diff, rect_from_edges(first * comparison->column_width, top,
					       MIN(end * comparison->column_width, comparison->size.width),
					       bottom));
	}
}

void frame_diff_find(struct frame_diff *diff, const uint8_t *before, const uint8_t *after, struct size size,
		     int bytes_per_pixel)
{
	int column_width = TILE_SIDE * howmany(size.width, TILE_SIDE * MAX_COLUMNS);
	int band_height = TILE_SIDE * howmany(size.height, TILE_SIDE * MAX_BANDS);
	struct comparison comparison = {
		.before = before,
		.after = after,
		.size = size,
		.row_bytes = size.width * bytes_per_pixel,
		.column_bytes = column_width * bytes_per_pixel,
		.column_width = column_width,
		.columns = howmany(size.width, column_width),
	};

	diff->count = 0;
	for (int top = 0; top < size.height; top += band_height)
		compare_band(diff, &comparison, top, MIN(top + band_height, size.height));
}
