#include "compositor/damage.h"

#include <assert.h>
#include <string.h>

#include "compositor/bits.h"

static_assert(offsetof(struct damage, boxes) ==
		      offsetof(struct damage, header) + sizeof(pixman_region32_data_t),
	      "the boxes follow their header");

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

	/* A region of one box is its extents alone. */
	damage->region =
		(pixman_region32_t){ .extents = extents, .data = count > 1 ? &damage->header : NULL };
	return &damage->region;
}
