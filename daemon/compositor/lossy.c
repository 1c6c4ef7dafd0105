// SPDX-License-Identifier: MIT
#include "compositor/lossy.h"

#include <string.h>

enum tile_state {
	TILE_EXACT,
	TILE_CLOSE,   /* it differs a little */
	TILE_DAMAGED, /* it has yet to be compared */
};

struct lossy {
	pixman_image_t *exact, *shown;
	void (*on_tile)(void *data, struct rect tile);
	void *data;

	struct rect bounds;
	int columns, count; /* of tiles */
	int allowance;      /* how many close tiles a commit may bring along */
	int next;           /* the tile whose turn it is */
	uint8_t states[];
};

static void copy_rect(struct lossy *lossy, struct rect rect)
{
	pixman_image_composite32(PIXMAN_OP_SRC, lossy->exact, NULL, lossy->shown, rect.x, rect.y, 0, 0,
				 rect.x, rect.y, rect.width, rect.height);
}

struct lossy *lossy_new(pixman_image_t *exact, void (*on_tile)(void *data, struct rect tile), void *data)
{
	int width = pixman_image_get_width(exact), height = pixman_image_get_height(exact);
	int columns = howmany(width, LOSSY_TILE_SIDE), count = columns * howmany(height, LOSSY_TILE_SIDE);
	AUTO_FREE struct lossy *lossy = calloc(1, sizeof(*lossy) + count);

	if (!lossy)
		return NULL;
	lossy->shown =
		pixman_image_create_bits_no_clear(pixman_image_get_format(exact), width, height, NULL, 0);
	if (!lossy->shown)
		return NULL;
	lossy->exact = exact;
	lossy->on_tile = on_tile;
	lossy->data = data;
	lossy->bounds = (struct rect){ 0, 0, width, height };
	lossy->columns = columns;
	lossy->count = count;
	copy_rect(lossy, lossy->bounds);
	return TAKE_POINTER(lossy);
}

void lossy_free(struct lossy *lossy)
{
	if (!lossy)
		return;
	pixman_image_unref(lossy->shown);
	free(lossy);
}

pixman_image_t *lossy_shown(const struct lossy *lossy)
{
	return lossy->shown;
}

void lossy_damage(struct lossy *lossy, struct rect rect)
{
	int left = rect.x / LOSSY_TILE_SIDE, right = howmany(rect_right(rect), LOSSY_TILE_SIDE);

	for (int row = rect.y / LOSSY_TILE_SIDE; row * LOSSY_TILE_SIDE < rect_bottom(rect); row++)
		memset(&lossy->states[row * lossy->columns + left], TILE_DAMAGED, right - left);
}

static struct rect tile_rect(const struct lossy *lossy, int tile)
{
	return rect_intersection(lossy->bounds, (struct rect){ tile % lossy->columns * LOSSY_TILE_SIDE,
							       tile / lossy->columns * LOSSY_TILE_SIDE,
							       LOSSY_TILE_SIDE, LOSSY_TILE_SIDE });
}

static inline int squared_error(unsigned a, unsigned b, unsigned shift, unsigned mask)
{
	int error = (int)(a >> shift & mask) - (int)(b >> shift & mask);

	return error * error;
}

static int row_error_32(const uint32_t *a, const uint32_t *b, int count, bool has_alpha)
{
	int sum = 0;

	for (int i = 0; i < count; i++)
		sum += squared_error(a[i], b[i], 16, 0xff) + squared_error(a[i], b[i], 8, 0xff) +
		       squared_error(a[i], b[i], 0, 0xff);
	/* An error in the alpha can show in all three colors. */
	for (int i = 0; has_alpha && i < count; i++)
		sum += 3 * squared_error(a[i], b[i], 24, 0xff);
	return sum;
}

static int row_error_16(const uint16_t *a, const uint16_t *b, int count)
{
	int sum = 0;

	for (int i = 0; i < count; i++)
		sum += 8 * 8 * (squared_error(a[i], b[i], 11, 0x1f) + squared_error(a[i], b[i], 0, 0x1f)) +
		       4 * 4 * squared_error(a[i], b[i], 5, 0x3f);
	return sum;
}

/* Returns the sum of the squared errors, or any sum above the limit. */
static int tile_error(const struct lossy *lossy, struct rect tile, int limit)
{
	pixman_format_code_t format = pixman_image_get_format(lossy->exact);
	ptrdiff_t stride = pixman_image_get_stride(lossy->exact) / (int)sizeof(uint32_t);
	ptrdiff_t first = tile.y * stride + tile.x * (int)PIXMAN_FORMAT_BPP(format) / 32;
	const uint32_t *a = pixman_image_get_data(lossy->exact) + first;
	const uint32_t *b = pixman_image_get_data(lossy->shown) + first;
	int sum = 0;

	for (int y = 0; y < tile.height && sum <= limit; y++)
		sum += format == PIXMAN_r5g6b5 ? row_error_16((const void *)(a + y * stride),
							      (const void *)(b + y * stride), tile.width)
					       : row_error_32(a + y * stride, b + y * stride, tile.width,
							      format == PIXMAN_a8r8g8b8);
	return sum;
}

static void show_tile(struct lossy *lossy, int tile)
{
	struct rect rect = tile_rect(lossy, tile);

	copy_rect(lossy, rect);
	lossy->states[tile] = TILE_EXACT;
	lossy->on_tile(lossy->data, rect);
}

static void compare_tile(struct lossy *lossy, int tile)
{
	struct rect rect = tile_rect(lossy, tile);
	int limit = LOSSY_MAX_ERROR * LOSSY_MAX_ERROR * 3 * rect.width * rect.height;
	int error = tile_error(lossy, rect, limit);

	if (error > limit)
		show_tile(lossy, tile);
	else
		lossy->states[tile] = error ? TILE_CLOSE : TILE_EXACT;
}

static void show_in_turn(struct lossy *lossy, int allowance)
{
	for (int i = 0; i < lossy->count && allowance > 0; i++) {
		if (lossy->states[lossy->next] != TILE_EXACT) {
			show_tile(lossy, lossy->next);
			allowance--;
		}
		lossy->next = (lossy->next + 1) % lossy->count;
	}
}

/* The allowance grows by steps and shrinks by a factor, and so finds the time that the bus has to spare. */
bool lossy_follow(struct lossy *lossy, bool bus_is_behind)
{
	int step = howmany(lossy->count, LOSSY_MAX_TURN);

	lossy->allowance = MAX(bus_is_behind ? lossy->allowance / 4 : lossy->allowance + step, step);
	for (int tile = 0; tile < lossy->count; tile++)
		if (lossy->states[tile] == TILE_DAMAGED)
			compare_tile(lossy, tile);
	show_in_turn(lossy, lossy->allowance);
	return lossy->allowance < lossy->count;
}

void lossy_catch_up(struct lossy *lossy)
{
	show_in_turn(lossy, lossy->count);
}
