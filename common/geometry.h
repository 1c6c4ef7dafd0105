// SPDX-License-Identifier: MIT
/* Points, sizes and rectangles, in pixels. */
#pragma once

#include <stdbool.h>

#include "common/macros.h"

struct point {
	int x, y;
};

struct size {
	int width, height;
};

struct rect {
	int x, y, width, height;
};

/* A run of whole rows. */
struct band {
	int top, height;
};

static inline bool rect_is_empty(struct rect rect)
{
	return rect.width <= 0 || rect.height <= 0;
}

static inline int rect_right(struct rect rect)
{
	return rect.x + rect.width;
}

static inline int rect_bottom(struct rect rect)
{
	return rect.y + rect.height;
}

/* The right and bottom edges are not included. */
static inline struct rect rect_from_edges(int left, int top, int right, int bottom)
{
	return (struct rect){ left, top, right - left, bottom - top };
}

static inline struct rect rect_intersection(struct rect a, struct rect b)
{
	struct rect both = rect_from_edges(MAX(a.x, b.x), MAX(a.y, b.y), MIN(rect_right(a), rect_right(b)),
					   MIN(rect_bottom(a), rect_bottom(b)));

	return rect_is_empty(both) ? (struct rect){ 0 } : both;
}

/* Returns the bounding box of the two rectangles. An empty rectangle is ignored. */
static inline struct rect rect_bounds(struct rect a, struct rect b)
{
	if (rect_is_empty(a) || rect_is_empty(b))
		return rect_is_empty(a) ? b : a;
	return rect_from_edges(MIN(a.x, b.x), MIN(a.y, b.y), MAX(rect_right(a), rect_right(b)),
			       MAX(rect_bottom(a), rect_bottom(b)));
}
