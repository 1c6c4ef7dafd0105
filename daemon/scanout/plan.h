// SPDX-License-Identifier: MIT
/*
 * Update plans. The planner chooses the windows that cover the changed cells in the least time on the bus. A
 * cell is a pixel, or a pair of them in RGB444.
 */
#pragma once

#include "controller/chip.h"

enum {
	PLAN_MAX_SIDE = 1024,
	PLAN_MAX_WINDOWS = 96,
	PLAN_MAX_BANDS = 8,
};

/* The planner's input: one bit for each cell that has to be written. */
struct change_mask {
	struct size size;
	int row_words;
	uint64_t *words;
	unsigned long *scratch; /* as large as `words`; for the planner */
};

/* Returns false without memory. */
bool change_mask_init(struct change_mask *mask, struct size size);
void change_mask_finish(struct change_mask *mask);
void change_mask_clear(struct change_mask *mask);

static inline uint64_t *change_mask_row(const struct change_mask *mask, int row)
{
	return mask->words + (size_t)row * mask->row_words;
}

/* A change of the chip's scroll setting, in lines of the glass. Both may be the same. */
struct scroll_change {
	struct chip_scroll from, to;
};

static inline bool scroll_equal(struct chip_scroll a, struct chip_scroll b)
{
	return a.offset == b.offset &&
	       (!a.offset || (a.area.top == b.area.top && a.area.height == b.area.height));
}

/* One way to bring the glass from one picture to the next. */
struct plan {
	struct scroll_change scroll;
	struct rect windows[PLAN_MAX_WINDOWS + PLAN_MAX_BANDS]; /* in cells and lines, sorted by first line */
	int count;
};

static inline bool plan_scrolls(const struct plan *plan)
{
	return !scroll_equal(plan->scroll.from, plan->scroll.to);
}

struct plan_costs {
	struct bus_costs bus;
	int cell_bytes;
};

/* Times on the bus, in ns. `before` is the window that was sent last, or NULL if that is not known. */
double plan_address_cost(const struct plan_costs *costs, struct rect window, const struct rect *before);
double plan_pixel_cost(const struct plan_costs *costs, struct rect window);
double plan_scroll_cost(const struct plan_costs *costs);

/* The time for all of the plan's windows, without its scroll command. */
double plan_cost(const struct plan *plan, const struct plan_costs *costs);

/*
 * Adds windows for the changes in a band below those planned so far. They stay inside the band, never
 * cost more than their bounding box, and are found in a time that is bounded by the band's size.
 */
void plan_add_band(struct plan *plan, const struct change_mask *mask, struct band band,
		   const struct plan_costs *costs);

void plan_sort_windows(struct rect *windows, int count);
