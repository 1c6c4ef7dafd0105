// SPDX-License-Identifier: MIT
#include "compositor/regions.h"

#include <assert.h>
#include <string.h>

/* A word holds a row of cells or pixels, with the leftmost in its lowest bit. */
enum {
	WORD_BITS = 64
};

static_assert(offsetof(struct damage, boxes) ==
		      offsetof(struct damage, header) + sizeof(pixman_region32_data_t),
	      "the boxes follow their header");

struct coverage {
	int height;
	size_t bytes;
	uint64_t words[]; /* in columns one word wide, so that an inner loop needs only one mask */
};

/* Returns the bits from `first` up to but not including `end`, which must be greater. */
static inline uint64_t bits_between(int first, int end)
{
	return UINT64_MAX >> (WORD_BITS - (end - first)) << first;
}

void damage_init(struct damage *damage, struct size size)
{
	damage->size = size;
	damage->cell = (struct size){ howmany(size.width, DAMAGE_CELLS), howmany(size.height, DAMAGE_CELLS) };
	damage_clear(damage);
	damage_add(damage, (struct rect){ 0, 0, size.width, size.height });
}

void damage_clear(struct damage *damage)
{
	memset(damage->rows, 0, sizeof(damage->rows));
}

void damage_add(struct damage *damage, struct rect rect)
{
	rect = rect_intersection(rect, (struct rect){ 0, 0, damage->size.width, damage->size.height });
	if (rect_is_empty(rect))
		return;

	uint64_t columns =
		bits_between(rect.x / damage->cell.width, howmany(rect_right(rect), damage->cell.width));
	int end = howmany(rect_bottom(rect), damage->cell.height);

	for (int row = rect.y / damage->cell.height; row < end; row++)
		damage->rows[row] |= columns;
}

/* Appends a box for each run of cells in the rows from `top` to `bottom`, which are all alike. */
static void append_band(struct damage *damage, int top, int bottom)
{
	for (uint64_t columns = damage->rows[top]; columns;) {
		int left = __builtin_ctzll(columns);
		uint64_t gaps = ~columns & bits_between(left, DAMAGE_CELLS);
		int right = gaps ? __builtin_ctzll(gaps) : DAMAGE_CELLS;

		damage->boxes[damage->header.numRects++] = (pixman_box32_t){
			.x1 = left * damage->cell.width,
			.y1 = top * damage->cell.height,
			.x2 = MIN(right * damage->cell.width, damage->size.width),
			.y2 = MIN(bottom * damage->cell.height, damage->size.height),
		};
		columns &= ~bits_between(left, right);
	}
}

pixman_region32_t *damage_region(struct damage *damage)
{
	damage->header = (pixman_region32_data_t){ .size = DAMAGE_MAX_BOXES };
	for (int top = 0, bottom = 1; top < DAMAGE_CELLS; top = bottom++) {
		while (bottom < DAMAGE_CELLS && damage->rows[bottom] == damage->rows[top])
			bottom++;
		append_band(damage, top, bottom);
	}

	long count = damage->header.numRects;

	pixman_region32_init(&damage->region);
	if (count == 0)
		return &damage->region;

	pixman_box32_t extents = damage->boxes[0];

	for (long i = 1; i < count; i++) {
		extents.x1 = MIN(extents.x1, damage->boxes[i].x1);
		extents.x2 = MAX(extents.x2, damage->boxes[i].x2);
		extents.y2 = damage->boxes[i].y2;
	}

	/* pixman stores a region of one box in its extents, with no data. */
	damage->region =
		(pixman_region32_t){ .extents = extents, .data = count > 1 ? &damage->header : NULL };
	return &damage->region;
}

struct coverage *coverage_new(struct size size)
{
	size_t bytes = sizeof(uint64_t) * howmany(size.width, WORD_BITS) * size.height;
	struct coverage *coverage = calloc(1, sizeof(*coverage) + bytes);

	if (coverage) {
		coverage->height = size.height;
		coverage->bytes = bytes;
	}
	return coverage;
}

void coverage_clear(struct coverage *coverage)
{
	memset(coverage->words, 0, coverage->bytes);
}

static uint64_t column_mask(struct rect rect, int column)
{
	int left = column * WORD_BITS;

	return bits_between(MAX(rect.x - left, 0), MIN(rect_right(rect) - left, WORD_BITS));
}

void coverage_add(struct coverage *coverage, struct rect rect)
{
	for (int column = rect.x / WORD_BITS; column * WORD_BITS < rect_right(rect); column++) {
		uint64_t *words = &coverage->words[column * coverage->height];
		uint64_t mask = column_mask(rect, column);

		for (int y = rect.y; y < rect_bottom(rect); y++)
			words[y] |= mask;
	}
}

bool coverage_hides(const struct coverage *coverage, struct rect rect)
{
	for (int column = rect.x / WORD_BITS; column * WORD_BITS < rect_right(rect); column++) {
		const uint64_t *words = &coverage->words[column * coverage->height];
		uint64_t mask = column_mask(rect, column);

		for (int y = rect.y; y < rect_bottom(rect); y++)
			if ((words[y] & mask) != mask)
				return false;
	}
	return true;
}
