#include "scanout/shadow.h"

bool shadow_init(struct shadow *shadow, const struct wire_layout *layout)
{
	*shadow = (struct shadow){ .kernels = kernels_best(), .layout = *layout, .is_lost = true };
	return wire_image_init(&shadow->wanted, layout) && wire_image_init(&shadow->shown, layout) &&
	       change_mask_init(&shadow->changes, layout->cells);
}

void shadow_finish(struct shadow *shadow)
{
	wire_image_finish(&shadow->wanted);
	wire_image_finish(&shadow->shown);
	change_mask_finish(&shadow->changes);
}

static void compare(struct shadow *shadow, const struct scroll_change *scroll)
{
	size_t cells = shadow->wanted.stride / shadow->layout.cell_bytes;
	bool scrolls = !scroll_equal(scroll->from, scroll->to);

	change_mask_clear(&shadow->changes);
	for (int line = 0; line < shadow->wanted.rows; line++) {
		int old_line = scrolls ? scroll_old_line(scroll, line) : line;
		const uint8_t *wanted = wire_image_row(&shadow->wanted, line),
			      *shown = wire_image_row(&shadow->shown, old_line);
		uint64_t *bits = change_mask_row(&shadow->changes, line);

		if (old_line == line && !shadow->wanted.row_is_dirty[line])
			continue;
		if (shadow->layout.cell_bytes == 2)
			shadow->kernels->compare_2(bits, wanted, shown, cells);
		else
			shadow->kernels->compare_3(bits, wanted, shown, cells);
	}
}

static void plan_route(struct shadow *shadow, const struct window_costs *costs, struct chip_scroll to,
		       struct route *route)
{
	struct size cells = shadow->layout.cells;
	struct plan *plan = &route->plan;

	route->scroll = (struct scroll_change){ shadow->scroll, to };
	plan->count = 0;
	if (!shadow->is_lost)
		compare(shadow, &route->scroll);
	for (int top = 0; top < cells.height;) {
		struct band band = scroll_unbroken_band(&route->scroll, top, cells.height);

		if (shadow->is_lost)
			plan->windows[plan->count++] = (struct rect){ 0, band.top, cells.width, band.height };
		else
			plan_add_band(plan, &shadow->changes, band, costs);
		top += band.height;
	}
}

static void offer_scrolling(struct shadow *shadow, const struct window_costs *costs, struct routes *routes)
{
	struct scroll_pictures pictures = { shadow->shown.row_hashes, shadow->wanted.row_hashes,
					    shadow->wanted.rows };
	struct route *plain = &routes->choices[0], scrolled;
	struct scroll_change change = { .from = shadow->scroll };
	double plain_ns = plan_cost(&plain->plan, costs);
	enum scroll_advice advice;

	if (plain_ns < 4 * scroll_command_cost(costs))
		return;
	advice = scroll_find(&shadow->finder, &pictures, &change);
	if (advice == SCROLL_NOTHING_MOVED)
		return;
	plan_route(shadow, costs, change.to, &scrolled);
	if (advice == SCROLL_IF_CHEAPER &&
	    plan_cost(&scrolled.plan, costs) + scroll_command_cost(costs) >= plain_ns)
		return;
	routes->choices[routes->count++] = *plain;
	routes->choices[0] = scrolled;
}

void shadow_advance(struct shadow *shadow, const struct window_costs *costs, enum scroll_use use,
		    struct routes *routes)
{
	struct route *first = &routes->choices[0];

	plan_route(shadow, costs, use == SCROLL_UNDO ? (struct chip_scroll){ 0 } : shadow->scroll, first);
	routes->count = first->plan.count > 0 || !scroll_equal(first->scroll.from, first->scroll.to);
	if (use == SCROLL_FOLLOW && !shadow->is_lost)
		offer_scrolling(shadow, costs, routes);
	wire_image_pass_on(&shadow->wanted, &shadow->shown);
	shadow->is_lost = false;
}
