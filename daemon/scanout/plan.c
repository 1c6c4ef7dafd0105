// SPDX-License-Identifier: MIT
/*
 * The planner cuts the bounding box of the changes in two where that leaves out the most unchanged cells. It
 * then cuts the most wasteful of the pieces, and so on, which gives a tree. Cuts that save less than their
 * extra window costs are undone from the leaves up. Two passes over the resulting list then make the savings
 * that cross the tree's branches: one joins neighbors, and one lets windows share address commands.
 */
#include "scanout/plan.h"

#include <assert.h>
#include <string.h>

/* The search ends when it has looked at each row and column of the band this many times. */
enum {
	SEARCH_PASSES = 16
};

/* The changes of one row or column lie from `first` up to, but not including, `end`. None if `end` is 0. */
struct extent {
	int16_t first, end;
};

/* The changes of a band. Most of its rows usually have none, so the search visits only those that have. */
struct changes {
	const struct change_mask *mask;
	int16_t rows[PLAN_MAX_SIDE];           /* that have changes, from the top */
	int16_t rows_above[PLAN_MAX_SIDE + 1]; /* for each line of the band, how many of those lie above it */
};

/* A part of `changes.rows`. */
struct row_list {
	const int16_t *first, *end;
};

struct node {
	struct rect box;
	int waste;       /* unchanged cells in the box; 0 once a cut has been tried */
	int first_child; /* the second child is the next node; 0 in a leaf */
	double cost_ns;
};

struct tree {
	struct changes changes;
	const struct plan_costs *costs;
	struct node nodes[2 * PLAN_MAX_WINDOWS];
	int count;
};

struct cut {
	struct rect parts[2];
	int cells;
};

/* The change mask. */

bool change_mask_init(struct change_mask *mask, struct size size)
{
	assert(size.width <= PLAN_MAX_SIDE && size.height <= PLAN_MAX_SIDE);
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

static void changes_init(struct changes *changes, const struct change_mask *mask, struct band band)
{
	int16_t count = 0;

	changes->mask = mask;
	for (int y = band.top; y < band.top + band.height; y++) {
		uint64_t bits = 0;

		for (int word = 0; word < mask->row_words; word++)
			bits |= change_mask_row(mask, y)[word];
		changes->rows_above[y] = count;
		if (bits)
			changes->rows[count++] = (int16_t)y;
	}
	changes->rows_above[band.top + band.height] = count;
}

static struct row_list changed_rows(const struct changes *changes, struct rect area)
{
	return (struct row_list){ changes->rows + changes->rows_above[area.y],
				  changes->rows + changes->rows_above[rect_bottom(area)] };
}

/* Gives the extent of each row of the area, and looks only inside the area. */
static void find_row_extents(const struct changes *changes, struct rect area, struct extent *extents)
{
	struct row_list rows = changed_rows(changes, area);

	memset(extents, 0, area.height * sizeof(*extents));
	for (int word = area.x / 64; 64 * word < rect_right(area); word++) {
		uint64_t inside = bits_inside(area, word);

		for (const int16_t *y = rows.first; y < rows.end; y++) {
			uint64_t bits = change_mask_row(changes->mask, *y)[word] & inside;
			struct extent *extent = &extents[*y - area.y];

			if (!bits)
				continue;
			if (!extent->end)
				extent->first = (int16_t)(64 * word + __builtin_ctzll(bits));
			extent->end = (int16_t)(64 * word + 64 - __builtin_clzll(bits));
		}
	}
}

/* The same for each column. */
static void find_column_extents(const struct changes *changes, struct rect area, struct extent *extents)
{
	struct row_list rows = changed_rows(changes, area);

	memset(extents, 0, area.width * sizeof(*extents));
	for (int word = area.x / 64; 64 * word < rect_right(area); word++) {
		uint64_t unseen = bits_inside(area, word);
		int base = 64 * word - area.x;

		for (const int16_t *y = rows.first; unseen && y < rows.end; y++) {
			uint64_t bits = change_mask_row(changes->mask, *y)[word] & unseen;

			for (unseen &= ~bits; bits; bits &= bits - 1)
				extents[base + __builtin_ctzll(bits)].first = *y;
		}
		unseen = bits_inside(area, word) & ~unseen;
		for (const int16_t *y = rows.end; unseen && y > rows.first;) {
			uint64_t bits = change_mask_row(changes->mask, *--y)[word] & unseen;

			for (unseen &= ~bits; bits; bits &= bits - 1)
				extents[base + __builtin_ctzll(bits)].end = (int16_t)(*y + 1);
		}
	}
}

static int count_changes(const struct changes *changes, struct rect area)
{
	struct row_list rows = changed_rows(changes, area);
	int count = 0;

	for (int word = area.x / 64; 64 * word < rect_right(area); word++) {
		uint64_t inside = bits_inside(area, word);
		int width = __builtin_popcountll(inside);

		/* Many processors count bits in a library function, so the usual words are spared that. */
		for (const int16_t *y = rows.first; y < rows.end; y++) {
			uint64_t bits = change_mask_row(changes->mask, *y)[word] & inside;

			if (bits)
				count += bits == inside ? width : __builtin_popcountll(bits);
		}
	}
	return count;
}

/* Costs. */

static int area_of(struct rect rect)
{
	return rect.width * rect.height;
}

double plan_address_cost(const struct plan_costs *costs, struct rect window, const struct rect *before)
{
	bool can_share = before && !costs->bus.always_addresses;
	bool same_columns = can_share && before->x == window.x && before->width == window.width;
	bool same_top = can_share && before->y == window.y;

	return costs->bus.write_ns + (!same_columns + !same_top) * costs->bus.address_ns;
}

double plan_pixel_cost(const struct plan_costs *costs, struct rect window)
{
	size_t bytes = (size_t)area_of(window) * costs->cell_bytes;
	size_t messages = howmany(bytes, costs->bus.message_bytes);

	return (double)bytes * costs->bus.byte_ns + (double)messages * costs->bus.message_ns;
}

double plan_scroll_cost(const struct plan_costs *costs)
{
	return 2 * costs->bus.address_ns; /* area and address */
}

/* A window's cost before its neighbors are known. Most can share an address, if the chip lets them. */
static double likely_cost(const struct plan_costs *costs, struct rect window)
{
	int addresses = costs->bus.always_addresses ? 2 : 1;

	return costs->bus.write_ns + addresses * costs->bus.address_ns + plan_pixel_cost(costs, window);
}

static double list_cost(const struct plan_costs *costs, const struct rect *windows, int count)
{
	double cost = 0;

	for (int i = 0; i < count; i++)
		cost += plan_address_cost(costs, windows[i], i ? &windows[i - 1] : NULL) +
			plan_pixel_cost(costs, windows[i]);
	return cost;
}

double plan_cost(const struct plan *plan, const struct plan_costs *costs)
{
	return list_cost(costs, plan->windows, plan->count);
}

/* The tree of cuts. */

static struct rect transposed(struct rect rect)
{
	return (struct rect){ rect.y, rect.x, rect.height, rect.width };
}

/* The smallest extent that holds both. `row` must not be empty. */
static inline struct extent widened(struct extent extent, struct extent row)
{
	return extent.end ? (struct extent){ MIN(extent.first, row.first), MAX(extent.end, row.end) } : row;
}

static struct rect box_of_rows(const struct extent *rows, int count, int top)
{
	struct extent columns = { 0 };
	int first = 0;

	while (first < count && !rows[first].end)
		first++;
	while (count > first && !rows[count - 1].end)
		count--;
	for (int i = first; i < count; i++)
		if (rows[i].end)
			columns = widened(columns, rows[i]);
	return columns.end ? rect_from_edges(columns.first, top + first, columns.end, top + count)
			   : (struct rect){ 0 };
}

static struct cut cut_before_row(const struct extent *rows, struct rect box, int at)
{
	struct rect above = box_of_rows(rows, at, box.y),
		    below = box_of_rows(rows + at, box.height - at, box.y + at);

	return (struct cut){ { above, below }, area_of(above) + area_of(below) };
}

/* The first and the last row of a box have changes. A cut is as good anywhere in a gap between changes. */
static struct cut best_cut_between_rows(const struct extent *rows, struct rect box)
{
	int cells_below[PLAN_MAX_SIDE], cells = 0, best_cells = area_of(box), best_at = box.height / 2;
	struct extent above = { 0 }, below = { 0 };

	for (int i = box.height - 1; i > 0; i--) {
		if (rows[i].end) {
			below = widened(below, rows[i]);
			cells = (below.end - below.first) * (box.height - i);
		}
		cells_below[i] = cells;
	}
	for (int i = 1; i < box.height; i++) {
		if (!rows[i - 1].end)
			continue;
		above = widened(above, rows[i - 1]);
		cells = (above.end - above.first) * i + cells_below[i];
		if (cells < best_cells) {
			best_cells = cells;
			best_at = i;
		}
	}
	return cut_before_row(rows, box, best_at);
}

static struct cut transposed_cut(struct cut cut)
{
	return (struct cut){ { transposed(cut.parts[0]), transposed(cut.parts[1]) }, cut.cells };
}

/* How many cells take as long as one more window? */
static double window_in_cells(const struct plan_costs *costs)
{
	return likely_cost(costs, (struct rect){ 0, 0, 1, 1 }) / (costs->cell_bytes * costs->bus.byte_ns);
}

static bool find_cut(const struct tree *tree, const struct node *node, struct cut *cut)
{
	struct extent rows[PLAN_MAX_SIDE], columns[PLAN_MAX_SIDE];
	struct rect box = node->box;
	struct cut across, down;

	find_row_extents(&tree->changes, box, rows);
	find_column_extents(&tree->changes, box, columns);
	across = best_cut_between_rows(rows, box);
	down = transposed_cut(best_cut_between_rows(columns, transposed(box)));
	*cut = across.cells <= down.cells ? across : down;
	if (area_of(box) - cut->cells > window_in_cells(tree->costs) / 8)
		return true;

	/* No single cut saves anything on a hollow shape such as a border, but cuts of its halves do. */
	if (node->waste < area_of(box) / 4)
		return false;
	if (box.height >= box.width)
		*cut = cut_before_row(rows, box, box.height / 2);
	else
		*cut = transposed_cut(cut_before_row(columns, transposed(box), box.width / 2));
	return true;
}

static void add_node(struct tree *tree, struct rect box)
{
	tree->nodes[tree->count++] = (struct node){
		.box = box,
		.waste = area_of(box) - count_changes(&tree->changes, box),
		.cost_ns = likely_cost(tree->costs, box),
	};
}

static struct node *most_wasteful_node(struct tree *tree)
{
	struct node *worst = &tree->nodes[0];

	for (int i = 1; i < tree->count; i++)
		if (tree->nodes[i].waste > worst->waste)
			worst = &tree->nodes[i];
	return worst;
}

static void grow_tree(struct tree *tree, int max_leaves, int work)
{
	while (tree->count + 2 < 2 * max_leaves && work > 0) {
		struct node *node = most_wasteful_node(tree);
		struct cut cut;

		if (node->waste < window_in_cells(tree->costs))
			return;
		if (find_cut(tree, node, &cut)) {
			node->first_child = tree->count;
			add_node(tree, cut.parts[0]);
			add_node(tree, cut.parts[1]);
		}
		node->waste = 0;
		work -= node->box.width + node->box.height;
	}
}

static void prune_tree(struct tree *tree)
{
	for (int i = tree->count - 1; i >= 0; i--) {
		struct node *node = &tree->nodes[i];
		const struct node *children = &tree->nodes[node->first_child];

		if (node->first_child && children[0].cost_ns + children[1].cost_ns < node->cost_ns)
			node->cost_ns = children[0].cost_ns + children[1].cost_ns;
		else
			node->first_child = 0;
	}
}

static int collect_leaves(const struct tree *tree, int index, struct rect *windows)
{
	const struct node *node = &tree->nodes[index];
	int count;

	if (!node->first_child) {
		windows[0] = node->box;
		return 1;
	}
	count = collect_leaves(tree, node->first_child, windows);
	return count + collect_leaves(tree, node->first_child + 1, windows + count);
}

/* The passes over the list. */

/* A joined window may overlap another. That is harmless, because both carry the new pixels. */
static int join_neighbors(const struct plan_costs *costs, struct rect *windows, int count)
{
	double worth_trying = 2 * window_in_cells(costs);

	for (int i = 0; i < count; i++) {
		for (int j = i + 1; j < count; j++) {
			struct rect both = rect_bounds(windows[i], windows[j]);

			if (area_of(both) - area_of(windows[i]) - area_of(windows[j]) > worth_trying ||
			    likely_cost(costs, both) >
				    likely_cost(costs, windows[i]) + likely_cost(costs, windows[j]))
				continue;
			windows[i] = both;
			windows[j] = windows[--count];
			j = i;
		}
	}
	return count;
}

/* An insertion sort, since qsort() may allocate, and the windows come nearly in order. */
void plan_sort_windows(struct rect *windows, int count)
{
	for (int i = 1; i < count; i++) {
		struct rect window = windows[i];
		int j = i;

		for (; j > 0 && windows[j - 1].y > window.y; j--)
			windows[j] = windows[j - 1];
		windows[j] = window;
	}
}

/* A copy of the list around two neighbors, `windows[at]` and the next, on which changes are tried. */
struct excerpt {
	struct rect windows[6];
	int count, at;
};

/* Windows that begin on the same line may go in either order. */
static struct excerpt with_swap(struct excerpt excerpt, int index)
{
	struct rect *pair = excerpt.windows + MAX(index, 0), first = pair[0];

	if (index >= 0 && index + 1 < excerpt.count && pair[0].y == pair[1].y) {
		pair[0] = pair[1];
		pair[1] = first;
	}
	return excerpt;
}

static struct excerpt with_same_top(struct excerpt excerpt)
{
	struct rect *pair = excerpt.windows + excerpt.at;

	pair[1] = rect_from_edges(pair[1].x, pair[0].y, rect_right(pair[1]), rect_bottom(pair[1]));
	return excerpt;
}

static struct excerpt with_same_columns(struct excerpt excerpt)
{
	struct rect *pair = excerpt.windows + excerpt.at, both = rect_bounds(pair[0], pair[1]);

	pair[0].x = pair[1].x = both.x;
	pair[0].width = pair[1].width = both.width;
	return excerpt;
}

static void adopt_if_cheaper(const struct plan_costs *costs, struct rect *windows, struct excerpt trial)
{
	if (list_cost(costs, trial.windows, trial.count) < list_cost(costs, windows, trial.count))
		memcpy(windows, trial.windows, trial.count * sizeof(*windows));
}

/*
 * Enlarges windows where a few more cells are cheaper than an address command. The first pass aligns their
 * tops, because windows with the same top may be reordered, which helps the second pass to align columns.
 */
static void share_addresses(const struct plan_costs *costs, struct rect *windows, int count)
{
	for (int pass = 0; pass < 2; pass++) {
		for (int i = 0; i + 1 < count; i++) {
			int first = MAX(i - 2, 0);
			struct excerpt now = { .count = MIN(i + 4, count) - first, .at = i - first };
			struct excerpt left_swapped;

			memcpy(now.windows, windows + first, now.count * sizeof(*windows));
			if (pass == 0) {
				adopt_if_cheaper(costs, windows + first, with_same_top(now));
				continue;
			}
			left_swapped = with_swap(now, now.at - 1);
			adopt_if_cheaper(costs, windows + first, with_same_columns(now));
			adopt_if_cheaper(costs, windows + first, with_same_columns(left_swapped));
			adopt_if_cheaper(costs, windows + first,
					 with_same_columns(with_swap(now, now.at + 1)));
			adopt_if_cheaper(costs, windows + first,
					 with_same_columns(with_swap(left_swapped, now.at + 1)));
		}
	}
}

void plan_add_band(struct plan *plan, const struct change_mask *mask, struct band band,
		   const struct plan_costs *costs)
{
	struct rect *windows = plan->windows + plan->count;
	struct extent rows[PLAN_MAX_SIDE];
	struct tree tree;
	struct rect box;
	int count;

	changes_init(&tree.changes, mask, band);
	find_row_extents(&tree.changes, (struct rect){ 0, band.top, mask->size.width, band.height }, rows);
	box = box_of_rows(rows, band.height, band.top);
	if (rect_is_empty(box))
		return;
	assert(plan->count < (int)ARRAY_LENGTH(plan->windows));

	tree.costs = costs;
	tree.count = 0;
	add_node(&tree, box);
	grow_tree(&tree, PLAN_MAX_WINDOWS - plan->count, SEARCH_PASSES * (mask->size.width + band.height));
	prune_tree(&tree);
	count = join_neighbors(costs, windows, collect_leaves(&tree, 0, windows));
	plan_sort_windows(windows, count);
	if (!costs->bus.always_addresses)
		share_addresses(costs, windows, count);
	if (list_cost(costs, windows, count) >= list_cost(costs, &box, 1)) {
		windows[0] = box;
		count = 1;
	}
	plan->count += count;
}
