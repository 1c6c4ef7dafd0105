#include "compositor/coverage.h"

#include <string.h>

#include "compositor/bits.h"

struct coverage {
	int height;
	size_t bytes;
	uint64_t words[]; /* by columns, one word wide, so that the inner loops run down with one mask */
};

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
