/* Chooses the windows that cover the changed cells in the least time on the bus. */
#pragma once

#include "controller/chip.h"
#include "scanout/change_mask.h"

enum {
	PLAN_MAX_WINDOWS = 96,
	PLAN_MAX_BANDS = 8,
};

struct window_costs {
	struct bus_costs bus;
	int cell_bytes;
};

/* In cells and lines of the glass, sorted by their first line. */
struct plan {
	struct rect windows[PLAN_MAX_WINDOWS + PLAN_MAX_BANDS];
	int count;
};

/* `before` is the window that was sent last, or NULL if that is not known. */
double window_address_cost(const struct window_costs *costs, struct rect window, const struct rect *before);
double window_pixel_cost(const struct window_costs *costs, struct rect window);
double scroll_command_cost(const struct window_costs *costs);

double plan_cost(const struct plan *plan, const struct window_costs *costs);

/*
 * Adds windows for the changes in a band below those planned so far. They stay inside the band, never
 * cost more than their bounding box, and are found in a time that is bounded by the band's size.
 */
void plan_add_band(struct plan *plan, const struct change_mask *mask, struct band band,
		   const struct window_costs *costs);

void plan_sort_windows(struct rect *windows, int count);
