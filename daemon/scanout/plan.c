// SPDX-License-Identifier: MIT
/*
 * The planner cuts the bounding box of the changes in two where that leaves out the most unchanged cells. It
 * then cuts the most wasteful of the pieces, and so on, which gives a tree. Cuts that save less than their
 * extra window costs are undone from the leaves up. Two passes over the resulting list then make the savings
 * that cross the tree's branches: one joins neighbors, and one lets windows share address commands.
 */
#include "scanout/plan.h"

#include <assert.h>
#include <limits.h>
#include <string.h>

/* An update of this length leaves the bus time to spare at 60 frames a second. */
#define QUICK_UPDATE_NS (14.0 * NS_PER_MS)
#define LEAST_SAVING 0.03 /* see window_surcharge() */

enum {
	/* The search ends when it has looked at each row and column of the band this many times. */
	SEARCH_PASSES = 16,
	WORD_BITS = CHAR_BIT * sizeof(unsigned long),
	COUNTED_ROWS = 16, /* see count_needed_cells() */
};

/* The changes of one row or column lie from `first` up to, but not including, `end`. None if `end` is 0. */
struct extent {
	int16_t first, end;
};

/*
 * The changes of a band. Most of its rows usually have none, so the search visits only those that have. Their
 * bits are copied into the processor's own words, and in the order that the search reads: down each column.
 */
struct changes {
	unsigned long *words;
	int column_words;
	int16_t rows[PLAN_MAX_SIDE];           /* that have changes, from the top */
	int16_t rows_above[PLAN_MAX_SIDE + 1]; /* for each line of the band, how many of those lie above it */
};

/* The part of an area that lies in one column of words. */
struct word_column {
	const unsigned long *words;
	const int16_t *rows; /* of those words */
	int count;
	unsigned long inside; /* the bits that lie inside the area */
};

struct node {
	struct rect box;
	int waste;       /* cells that cuts might leave out; 0 once a cut has been tried */
	int first_child; /* the second child is the next node; 0 in a leaf */
	double cost_ns;
};

struct tree {
	struct changes changes;
	const struct plan_costs *costs;
	struct node nodes[2 * PLAN_MAX_WINDOWS];
	int count;
	double update_ns; /* for the leaves, and for the bands that were planned before */
};

struct cut {
	struct rect parts[2];
};

/* The change mask. */

bool change_mask_init(struct change_mask *mask, struct size size)
{
	assert(size.width <= PLAN_MAX_SIDE && size.height <= PLAN_MAX_SIDE);
	mask->size = size;
	mask->row_words = howmany(size.width, 64);
	mask->words = calloc((size_t)mask->row_words * size.height, sizeof(*mask->words));
	mask->scratch = calloc((size_t)mask->row_words * size.height, sizeof(*mask->words));
	return mask->words && mask->scratch;
}

void change_mask_finish(struct change_mask *mask)
{
	free(mask->words);
	free(mask->scratch);
}

void change_mask_clear(struct change_mask *mask)
{
	memset(mask->words, 0, (size_t)mask->row_words * mask->size.height * sizeof(*mask->words));
}

/* Searching the changes. */

static void changes_init(struct changes *changes, const struct change_mask *mask, struct band band)
{
	int16_t count = 0;

	changes->words = mask->scratch;
	changes->column_words = band.height;
	for (int y = band.top; y < band.top + band.height; y++) {
		const uint64_t *row = change_mask_row(mask, y);
		unsigned long *to = changes->words + count;
		uint64_t bits = 0;

		for (int word = 0; word < mask->row_words; word++)
			bits |= row[word];
		changes->rows_above[y] = count;
		if (!bits)
			continue;
		for (int word = 0; word < mask->row_words; word++)
			for (int shift = 0; shift < 64; shift += WORD_BITS, to += band.height)
				*to = (unsigned long)(row[word] >> shift);
		changes->rows[count++] = (int16_t)y;
	}
	changes->rows_above[band.top + band.height] = count;
}

/* `x` is a multiple of WORD_BITS. */
static inline struct word_column word_column_at(const struct changes *changes, struct rect area, int x)
{
	int above = changes->rows_above[area.y];
	int first = MAX(area.x - x, 0), end = MIN(rect_right(area) - x, WORD_BITS);

	return (struct word_column){
		.words = changes->words + x / WORD_BITS * changes->column_words + above,
		.rows = changes->rows + above,
		.count = changes->rows_above[rect_bottom(area)] - above,
		.inside = ULONG_MAX >> (WORD_BITS - (end - first)) << first,
	};
}

/* Gives the extent of each row of the area, and looks only inside the area. */
static void find_row_extents(const struct changes *changes, struct rect area, struct extent *extents)
{
	memset(extents, 0, area.height * sizeof(*extents));
	for (int x = area.x - area.x % WORD_BITS; x < rect_right(area); x += WORD_BITS) {
		struct word_column column = word_column_at(changes, area, x);

		for (int i = 0; i < column.count; i++) {
			unsigned long bits = column.words[i] & column.inside;

			if (!bits)
				continue;

			struct extent *extent = &extents[column.rows[i] - area.y];

			if (!extent->end)
				extent->first = (int16_t)(x + __builtin_ctzl(bits));
			extent->end = (int16_t)(x + WORD_BITS - __builtin_clzl(bits));
		}
	}
}

/* The same for each column. */
static void find_column_extents(const struct changes *changes, struct rect area, struct extent *extents)
{
	memset(extents, 0, area.width * sizeof(*extents));
	for (int x = area.x - area.x % WORD_BITS; x < rect_right(area); x += WORD_BITS) {
		struct word_column column = word_column_at(changes, area, x);
		unsigned long unseen = column.inside, bits;

		for (int i = 0; i < column.count; i++) {
			if (!(bits = column.words[i] & unseen))
				continue;
			for (unseen &= ~bits; bits; bits &= bits - 1)
				extents[x - area.x + __builtin_ctzl(bits)].first = column.rows[i];
			if (!unseen)
				break;
		}
		unseen ^= column.inside;
		for (int i = column.count; unseen;) {
			do
				bits = column.words[--i] & unseen;
			while (!bits);
			for (unseen &= ~bits; bits; bits &= bits - 1)
				extents[x - area.x + __builtin_ctzl(bits)].end =
					(int16_t)(column.rows[i] + 1);
		}
	}
}

/*
 * Counts the cells of the area that a search could hardly leave out. An unchanged cell among changed ones is
 * counted too, unless its column is unchanged over several rows, or its row over a word. So the scattered
 * pixels that stay the same in a moving photograph start no search.
 */
static int count_needed_cells(const struct changes *changes, struct rect area)
{
	int count = 0;

	for (int x = area.x - area.x % WORD_BITS; x < rect_right(area); x += WORD_BITS) {
		struct word_column column = word_column_at(changes, area, x);

		for (int i = 0; i < column.count;) {
			unsigned long columns = 0;
			int height = 0;

			for (int end = MIN(i + COUNTED_ROWS, column.count); i < end; i++) {
				columns |= column.words[i] & column.inside;
				height += (column.words[i] & column.inside) != 0;
			}
			if (columns)
				count += height * __builtin_popcountl(columns);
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

/* All extents lie within `span` columns, so the search for their ends can stop at that width. */
static struct rect box_of_rows(const struct extent *rows, int count, int top, int span)
{
	int first = 0, left = INT16_MAX, right = 0;

	while (first < count && !rows[first].end)
		first++;
	while (count > first && !rows[count - 1].end)
		count--;
	for (int i = first; i < count && right - left < span; i++) {
		if (rows[i].end) {
			left = MIN(left, rows[i].first);
			right = MAX(right, rows[i].end);
		}
	}
	return right ? rect_from_edges(left, top + first, right, top + count) : (struct rect){ 0 };
}

static struct cut cut_before_row(const struct extent *rows, struct rect box, int at)
{
	return (struct cut){ { box_of_rows(rows, at, box.y, box.width),
			       box_of_rows(rows + at, box.height - at, box.y + at, box.width) } };
}

/*
 * Returns the row before which a cut leaves the fewest cells, and lowers `*best_cells` to that number; or
 * returns 0 if no cut leaves fewer. The first and the last row of a box have changes. A cut is as good
 * anywhere in a gap between changes.
 */
static int find_better_cut(const struct extent *rows, int count, int *best_cells)
{
	int cells_below[PLAN_MAX_SIDE], first = INT_MAX, end = 0, cells = 0, best_at = 0;

	for (int i = count - 1; i >= 0; i--) {
		if (!rows[i].end)
			continue;
		cells_below[i] = cells;
		first = MIN(first, rows[i].first);
		end = MAX(end, rows[i].end);
		cells = (end - first) * (count - i);
	}
	first = INT_MAX;
	end = 0;
	for (int i = 0; i < count - 1; i++) {
		if (!rows[i].end)
			continue;
		first = MIN(first, rows[i].first);
		end = MAX(end, rows[i].end);
		cells = (end - first) * (i + 1) + cells_below[i];
		if (cells < *best_cells) {
			*best_cells = cells;
			best_at = i + 1;
		}
	}
	return best_at;
}

static struct cut cut_before_column(const struct extent *columns, struct rect box, int at)
{
	struct cut cut = cut_before_row(columns, transposed(box), at);

	return (struct cut){ { transposed(cut.parts[0]), transposed(cut.parts[1]) } };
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
	int cells = area_of(box) - (int)(window_in_cells(tree->costs) / 8), row, column;

	find_row_extents(&tree->changes, box, rows);
	find_column_extents(&tree->changes, box, columns);
	row = find_better_cut(rows, box.height, &cells);
	column = find_better_cut(columns, box.width, &cells);
	if (!row && !column) {
		/* No single cut helps a hollow shape such as a border, but cuts of its halves do. */
		if (node->waste < area_of(box) / 4)
			return false;
		row = box.height / 2;
		column = box.height < box.width ? box.width / 2 : 0;
	}
	*cut = column ? cut_before_column(columns, box, column) : cut_before_row(rows, box, row);
	return true;
}

static void add_node(struct tree *tree, struct rect box)
{
	tree->nodes[tree->count++] = (struct node){
		.box = box,
		.waste = area_of(box) - count_needed_cells(&tree->changes, box),
	};
	tree->update_ns += likely_cost(tree->costs, box);
}

static struct node *most_wasteful_node(struct tree *tree)
{
	struct node *worst = &tree->nodes[0];

	for (int i = 1; i < tree->count; i++)
		if (tree->nodes[i].waste > worst->waste)
			worst = &tree->nodes[i];
	return worst;
}

/*
 * Each window costs the processor up to ten system calls. So where the bus has time to spare, a window must
 * save a share of the whole update. Returns what that adds to a window's cost.
 */
static double window_surcharge(const struct tree *tree)
{
	double share_ns =
		LEAST_SAVING * tree->update_ns - likely_cost(tree->costs, (struct rect){ 0, 0, 1, 1 });
	int leaves = (tree->count + 1) / 2;

	return MAX(MIN(share_ns, (QUICK_UPDATE_NS - tree->update_ns) / leaves), 0);
}

static void grow_tree(struct tree *tree, int max_leaves, int work)
{
	double cell_ns = tree->costs->cell_bytes * tree->costs->bus.byte_ns;

	while (tree->count + 2 < 2 * max_leaves && work > 0) {
		struct node *node = most_wasteful_node(tree);
		struct cut cut;

		if (node->waste < window_in_cells(tree->costs) + window_surcharge(tree) / cell_ns)
			return;
		if (find_cut(tree, node, &cut)) {
			node->first_child = tree->count;
			tree->update_ns -= likely_cost(tree->costs, node->box);
			add_node(tree, cut.parts[0]);
			add_node(tree, cut.parts[1]);
		}
		node->waste = 0;
		work -= node->box.width + node->box.height;
	}
}

static void prune_tree(struct tree *tree, const struct plan_costs *costs)
{
	for (int i = tree->count - 1; i >= 0; i--) {
		struct node *node = &tree->nodes[i];
		const struct node *children = &tree->nodes[node->first_child];

		node->cost_ns = likely_cost(costs, node->box);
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
	struct plan_costs surcharged = *costs;
	struct tree tree;
	struct rect box;
	int count;

	changes_init(&tree.changes, mask, band);
	find_row_extents(&tree.changes, (struct rect){ 0, band.top, mask->size.width, band.height }, rows);
	box = box_of_rows(rows, band.height, band.top, mask->size.width);
	if (rect_is_empty(box))
		return;
	assert(plan->count < (int)ARRAY_LENGTH(plan->windows));

	tree.costs = costs;
	tree.count = 0;
	tree.update_ns = plan_cost(plan, costs);
	add_node(&tree, box);
	grow_tree(&tree, PLAN_MAX_WINDOWS - plan->count, SEARCH_PASSES * (mask->size.width + band.height));
	surcharged.bus.write_ns += window_surcharge(&tree);
	prune_tree(&tree, &surcharged);
	count = join_neighbors(&surcharged, windows, collect_leaves(&tree, 0, windows));
	plan_sort_windows(windows, count);
	if (!costs->bus.always_addresses)
		share_addresses(costs, windows, count);
	if (list_cost(costs, windows, count) >= list_cost(costs, &box, 1)) {
		windows[0] = box;
		count = 1;
	}
	plan->count += count;
}
