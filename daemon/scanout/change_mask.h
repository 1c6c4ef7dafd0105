/* One bit for each cell that has to be written, and the questions that the planner asks of them. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "common/geometry.h"

enum {
	CHANGE_MASK_MAX_SIDE = 1024
};

struct change_mask {
	struct size size;
	int row_words;
	uint64_t *words;
};

/* The changes of one row or column lie from `first` up to, but without, `end`. None if `end` is 0. */
struct extent {
	int16_t first, end;
};

/* Returns false without memory. */
bool change_mask_init(struct change_mask *mask, struct size size);
void change_mask_finish(struct change_mask *mask);
void change_mask_clear(struct change_mask *mask);

static inline uint64_t *change_mask_row(const struct change_mask *mask, int row)
{
	return mask->words + (size_t)row * mask->row_words;
}

/* These look only inside `area`, and give an extent for each of its rows or columns. */
void change_mask_row_extents(const struct change_mask *mask, struct rect area, struct extent *extents);
void change_mask_column_extents(const struct change_mask *mask, struct rect area, struct extent *extents);
int change_mask_count(const struct change_mask *mask, struct rect area);
