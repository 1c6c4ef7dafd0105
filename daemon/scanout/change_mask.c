#include "scanout/change_mask.h"

#include <assert.h>
#include <string.h>

bool change_mask_init(struct change_mask *mask, struct size size)
{
	assert(size.width <= CHANGE_MASK_MAX_SIDE && size.height <= CHANGE_MASK_MAX_SIDE);
	mask->size = size;
	mask->row_words = howmany(size.width, 64);
	mask->words = calloc((size_t)mask->row_words * size.height, sizeof(*mask->words));
	return mask->words != NULL;
}

void change_mask_finish(struct change_mask *mask)
{
	free(mask->words);
}

void change_mask_clear(struct change_mask *mask)
{
	memset(mask->words, 0, (size_t)mask->row_words * mask->size.height * sizeof(*mask->words));
}

/* The bits of this word of a row that lie inside the area. */
static uint64_t bits_inside(struct rect area, int word)
{
	int first = MAX(area.x - 64 * word, 0), end = MIN(rect_right(area) - 64 * word, 64);

	return UINT64_MAX >> (64 - (end - first)) << first;
}

void change_mask_row_extents(const struct change_mask *mask, struct rect area, struct extent *extents)
{
	memset(extents, 0, area.height * sizeof(*extents));
	for (int word = area.x / 64; 64 * word < rect_right(area); word++) {
		uint64_t inside = bits_inside(area, word);

		for (int i = 0; i < area.height; i++) {
			uint64_t bits = change_mask_row(mask, area.y + i)[word] & inside;

			if (!bits)
				continue;
			if (!extents[i].end)
				extents[i].first = (int16_t)(64 * word + __builtin_ctzll(bits));
			extents[i].end = (int16_t)(64 * word + 64 - __builtin_clzll(bits));
		}
	}
}

void change_mask_column_extents(const struct change_mask *mask, struct rect area, struct extent *extents)
{
	memset(extents, 0, area.width * sizeof(*extents));
	for (int word = area.x / 64; 64 * word < rect_right(area); word++) {
		uint64_t unseen = bits_inside(area, word);
		int base = 64 * word - area.x;

		for (int y = area.y; unseen && y < rect_bottom(area); y++) {
			for (uint64_t bits = change_mask_row(mask, y)[word] & unseen; bits; bits &= bits - 1)
				extents[base + __builtin_ctzll(bits)].first = (int16_t)y;
			unseen &= ~change_mask_row(mask, y)[word];
		}
		unseen = bits_inside(area, word) & ~unseen;
		for (int y = rect_bottom(area) - 1; unseen; y--) {
			for (uint64_t bits = change_mask_row(mask, y)[word] & unseen; bits; bits &= bits - 1)
				extents[base + __builtin_ctzll(bits)].end = (int16_t)(y + 1);
			unseen &= ~change_mask_row(mask, y)[word];
		}
	}
}

int change_mask_count(const struct change_mask *mask, struct rect area)
{
	int count = 0;

	for (int word = area.x / 64; 64 * word < rect_right(area); word++) {
		uint64_t inside = bits_inside(area, word);

		for (int y = area.y; y < rect_bottom(area); y++)
			count += __builtin_popcountll(change_mask_row(mask, y)[word] & inside);
	}
	return count;
}
