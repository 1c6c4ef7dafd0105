// SPDX-License-Identifier: MIT
#include "scanout/shadow.h"

#include <string.h>

enum {
	MAX_VOTERS = 24,
	MIN_VOTES = 2,
	MISFITS_BEFORE_NEW_AREA = 3,
};

/* The shown and the wanted picture, as the hashes of their lines. */
struct line_hashes {
	const uint32_t *before, *after;
	int lines;
};

/* In this band, each line now shows what the line `shift` below it showed. */
struct motion {
	struct band band;
	int shift;
};

enum scroll_advice {
	SCROLL_IF_CHEAPER,
	SCROLL_IN_NEW_AREA, /* even if this frame costs more, because the following frames will cost less */
};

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

/* Lines and rows under scrolling. */

/* The value is seldom more than one length away, and an ARMv6 has no instruction that divides. */
static int wrap(int value, int length)
{
	while (value < 0)
		value += length;
	while (value >= length)
		value -= length;
	return value;
}

static int rotate_within(struct band area, int line, int by)
{
	if (!by || line < area.top || line >= area.top + area.height)
		return line;
	return area.top + wrap(line - area.top + by, area.height);
}

int scroll_row_of_line(struct chip_scroll scroll, int line)
{
	return rotate_within(scroll.area, line, scroll.offset);
}

int scroll_line_of_row(struct chip_scroll scroll, int row)
{
	return rotate_within(scroll.area, row, -scroll.offset);
}

int scroll_old_line(const struct scroll_change *change, int line)
{
	return scroll_line_of_row(change->from, scroll_row_of_line(change->to, line));
}

/* The band from `top` on in which neither the rows nor the old lines wrap around. No window may leave it. */
static struct band contiguous_band(const struct scroll_change *change, int top, int lines)
{
	int row = scroll_row_of_line(change->to, top), old_line = scroll_old_line(change, top), height = 1;

	if (!change->from.offset && !change->to.offset)
		return (struct band){ top, lines - top };
	while (top + height < lines && scroll_row_of_line(change->to, top + height) == row + height &&
	       scroll_old_line(change, top + height) == old_line + height)
		height++;
	return (struct band){ top, height };
}

/* Finding rows that moved. */

/* A changed line can vote unless it repeats the line above. Such plain background would match every shift. */
static bool can_vote(const struct line_hashes *hashes, int line)
{
	const uint32_t *after = hashes->after;

	return after[line] != hashes->before[line] && (line == 0 || after[line] != after[line - 1]);
}

/* An even sample of the lines that can vote. */
struct voters {
	int lines[MAX_VOTERS], count;
	bool has_top_byte[256]; /* of their hashes, which rules out most other lines at a glance */
};

static void choose_voters(const struct line_hashes *hashes, struct voters *voters)
{
	int16_t candidates[PLAN_MAX_SIDE];
	int count = 0;

	for (int line = 0; line < hashes->lines; line++)
		if (can_vote(hashes, line))
			candidates[count++] = (int16_t)line;
	for (int i = 0; i < count; i += count / MAX_VOTERS + 1) {
		voters->lines[voters->count++] = candidates[i];
		voters->has_top_byte[hashes->after[candidates[i]] >> 24] = true;
	}
}

/* The voters vote for each distance that they may have moved. The shortest move wins a tie. */
static int elect_shift(const struct line_hashes *hashes)
{
	uint8_t ballots[2 * PLAN_MAX_SIDE] = { 0 }, *votes = ballots + PLAN_MAX_SIDE;
	struct voters voters = { 0 };
	int most_votes = 0;

	choose_voters(hashes, &voters);
	for (int from = 0; from < hashes->lines; from++) {
		uint32_t hash = hashes->before[from];

		if (!voters.has_top_byte[hash >> 24])
			continue;

		/* Only the first line has none above it, and so may come from among equal lines. */
		bool is_repeat = from > 0 && hash == hashes->before[from - 1];

		for (int i = 0; i < voters.count && (!is_repeat || voters.lines[i] == 0); i++) {
			if (hashes->after[voters.lines[i]] != hash)
				continue;

			int count = ++votes[from - voters.lines[i]];

			most_votes = MAX(most_votes, count);
		}
	}
	if (most_votes < MIN_VOTES)
		return 0;
	for (int distance = 1;; distance++) {
		if (votes[distance] == most_votes)
			return distance;
		if (votes[-distance] == most_votes)
			return -distance;
	}
}

static bool came_from(const struct line_hashes *hashes, int line, int shift)
{
	return MIN(line, line + shift) >= 0 && MAX(line, line + shift) < hashes->lines &&
	       hashes->after[line] == hashes->before[line + shift];
}

/* The band includes the background around the lines that moved, so that it fits later frames too. */
static struct motion motion_by(const struct line_hashes *hashes, int shift)
{
	int top = hashes->lines, end = 0;

	for (int line = 0; line < hashes->lines; line++) {
		if (hashes->after[line] != hashes->before[line] && came_from(hashes, line, shift)) {
			top = MIN(top, line);
			end = line + 1;
		}
	}
	while (came_from(hashes, top - 1, shift))
		top--;
	while (came_from(hashes, end, shift))
		end++;
	return (struct motion){ { top + MIN(shift, 0), end - top + abs(shift) }, shift };
}

static int rows_to_write(const struct line_hashes *hashes, struct chip_scroll from, struct chip_scroll to)
{
	struct scroll_change change = { from, to };
	int count = 0;

	for (int line = 0; line < hashes->lines; line++)
		count += hashes->after[line] != hashes->before[scroll_old_line(&change, line)];
	return count;
}

static bool band_has(struct band band, int line)
{
	return line >= band.top && line < band.top + band.height;
}

/* Leaves out the lines at either end that have not changed. */
static struct band without_margins(const struct line_hashes *hashes, struct band band)
{
	int top = band.top, end = band.top + band.height;

	while (hashes->after[top] == hashes->before[top])
		top++;
	while (hashes->after[end - 1] == hashes->before[end - 1])
		end--;
	return (struct band){ top, end - top };
}

static bool band_has_line_like(const struct line_hashes *hashes, struct band band, int line)
{
	for (int i = band.top; i < band.top + band.height; i++)
		if (hashes->after[i] == hashes->after[line])
			return true;
	return false;
}

/* Adds the band's own background on either side, since no picture shows where in that the band ends. */
static struct band with_margins(const struct line_hashes *hashes, struct band band)
{
	int top = band.top, end = band.top + band.height;

	while (top > 0 && band_has_line_like(hashes, band, top - 1))
		top--;
	while (end < hashes->lines && band_has_line_like(hashes, band, end))
		end++;
	return (struct band){ top, end - top };
}

/*
 * A scroll shows from the next refresh on, and a write shows at once. Unless the two are timed, a line that
 * needs both is therefore seen out of place. That is harmless only for a line that moves with its band, or
 * that enters the band at one end. The one frame that leaves an old scroll area may also disturb the margins.
 */
static bool shakes(const struct line_hashes *hashes, const struct scroll_change *change, struct motion motion)
{
	struct band moving = without_margins(hashes, motion.band), area = change->to.area;
	struct band band = change->from.offset ? with_margins(hashes, moving) : moving;
	bool is_new_area = area.top != change->from.area.top || area.height != change->from.area.height;

	for (int line = 0; line < hashes->lines; line++) {
		int old_line = scroll_old_line(change, line), source = line + motion.shift;
		bool enters = !band_has(moving, source) || !band_has(area, source);
		bool is_excused = enters || (is_new_area && !band_has(moving, line));

		if (old_line == line || hashes->after[line] == hashes->before[old_line])
			continue;
		if (!band_has(band, line) || !band_has(band, old_line) ||
		    !(is_excused || came_from(hashes, line, motion.shift)))
			return true;
	}
	return false;
}

static struct chip_scroll scroll_of(struct motion motion)
{
	return (struct chip_scroll){ motion.band, wrap(motion.shift, motion.band.height) };
}

/* Given `change->from`, proposes the `change->to` that follows the rows which have moved. */
static enum scroll_advice propose_scroll(struct shadow *shadow, const struct line_hashes *hashes,
					 struct motion motion, struct scroll_change *change)
{
	struct chip_scroll now = change->from, fresh = scroll_of(motion), kept = now;
	int kept_rows, ideal_rows;

	change->to = fresh;
	if (!now.offset)
		return SCROLL_IF_CHEAPER;

	/* The rows are rotated within the present scroll area, so changing the area means rewriting them. */
	kept.offset = wrap(now.offset + motion.shift, now.area.height);
	kept_rows = rows_to_write(hashes, now, kept);
	ideal_rows = rows_to_write(hashes, (struct chip_scroll){ 0 }, fresh);
	shadow->scroll_misfits = kept_rows > ideal_rows * 3 / 2 + 2 ? shadow->scroll_misfits + 1 : 0;
	if (shadow->scroll_misfits >= MISFITS_BEFORE_NEW_AREA) {
		shadow->scroll_misfits = 0;
		return SCROLL_IN_NEW_AREA;
	}
	change->to = kept;
	return SCROLL_IF_CHEAPER;
}

/* Comparing and planning. */

static void compare(struct shadow *shadow, const struct scroll_change *scroll)
{
	size_t cells = shadow->wanted.stride / shadow->layout.cell_bytes;
	bool scrolls = !scroll_equal(scroll->from, scroll->to);

	change_mask_clear(&shadow->changes);
	for (int line = 0; line < shadow->wanted.rows; line++) {
		int old_line = scrolls ? scroll_old_line(scroll, line) : line;
		bool is_dirty = shadow->wanted.row_is_dirty[line];

		if (old_line == line && !is_dirty)
			continue;

		const uint8_t *wanted = wire_image_row(is_dirty ? &shadow->wanted : &shadow->shown, line),
			      *shown = wire_image_row(&shadow->shown, old_line);
		uint64_t *bits = change_mask_row(&shadow->changes, line);

		/* memcmp() is quicker than a kernel, and the hashes say when it is worth a try. */
		if (shadow->wanted.row_hashes[line] == shadow->shown.row_hashes[old_line] &&
		    memcmp(wanted, shown, shadow->wanted.stride) == 0)
			continue;
		if (shadow->layout.cell_bytes == 2)
			shadow->kernels->compare_2(bits, wanted, shown, cells);
		else
			shadow->kernels->compare_3(bits, wanted, shown, cells);
	}
}

static void make_plan(struct shadow *shadow, const struct plan_costs *costs, struct chip_scroll to,
		      struct plan *plan)
{
	struct size cells = shadow->layout.cells;

	plan->scroll = (struct scroll_change){ shadow->scroll, to };
	plan->count = 0;
	if (!shadow->is_lost)
		compare(shadow, &plan->scroll);
	for (int top = 0; top < cells.height;) {
		struct band band = contiguous_band(&plan->scroll, top, cells.height);

		if (shadow->is_lost)
			plan->windows[plan->count++] = (struct rect){ 0, band.top, cells.width, band.height };
		else
			plan_add_band(plan, &shadow->changes, band, costs);
		top += band.height;
	}
}

/*
 * A scroll area that holds anything still can neither be used nor changed untimed. So the scroll is undone by
 * a frame that replaces what has just been scrolling, before its content has had the time to be still.
 */
static void undo_scroll_if_replaced(struct shadow *shadow, const struct plan_costs *costs, struct plan *plain)
{
	const uint32_t *before = shadow->shown.row_hashes, *after = shadow->wanted.row_hashes;
	struct band area = shadow->scroll.area;
	struct plan undone;

	/* Two unchanged lines that differ are more than plain background. */
	for (int line = area.top + 1; line < area.top + area.height; line++)
		if (after[line] == before[line] && after[line - 1] == before[line - 1] &&
		    after[line] != after[line - 1])
			return;
	make_plan(shadow, costs, (struct chip_scroll){ 0 }, &undone);
	if (plan_cost(&undone, costs) <= 2 * plan_cost(plain, costs))
		*plain = undone;
}

/* Puts a plan with scrolling ahead of the plain one, if rows have moved and following them is worthwhile. */
static void offer_scrolling(struct shadow *shadow, const struct plan_costs *costs, enum scroll_use use,
			    struct plan_choices *choices)
{
	struct line_hashes hashes = { shadow->shown.row_hashes, shadow->wanted.row_hashes,
				      shadow->wanted.rows };
	struct plan *plain = &choices->plans[0], scrolled;
	struct scroll_change change = { .from = shadow->scroll };
	double plain_ns = plan_cost(plain, costs);
	enum scroll_advice advice;
	struct motion motion, bare;
	int shift;

	if (plain_ns < 4 * plan_scroll_cost(costs))
		return;
	shift = elect_shift(&hashes);
	if (!shift) {
		shadow->scroll_misfits = 0;
		if (use == SCROLL_FOLLOW_UNTIMED && shadow->has_just_scrolled && shadow->scroll.offset)
			undo_scroll_if_replaced(shadow, costs, plain);
		return;
	}
	motion = motion_by(&hashes, shift);
	bare = (struct motion){ without_margins(&hashes, motion.band), shift };

	/* Something still may come into wide margins. Narrow ones are the spacing of a log's lines. */
	if (use == SCROLL_FOLLOW_UNTIMED && motion.band.height - bare.band.height >= abs(shift))
		motion = bare;
	advice = propose_scroll(shadow, &hashes, motion, &change);
	if (use == SCROLL_FOLLOW_UNTIMED && shakes(&hashes, &change, motion)) {
		change.to = scroll_of(bare);
		advice = SCROLL_IN_NEW_AREA;
		if (shakes(&hashes, &change, motion))
			return;
	}
	make_plan(shadow, costs, change.to, &scrolled);
	if (advice == SCROLL_IF_CHEAPER && plan_cost(&scrolled, costs) + plan_scroll_cost(costs) >= plain_ns)
		return;
	choices->plans[choices->count++] = *plain;
	choices->plans[0] = scrolled;
	choices->untimed = use == SCROLL_FOLLOW && shakes(&hashes, &change, motion);
}

void shadow_advance(struct shadow *shadow, const struct plan_costs *costs, enum scroll_use use,
		    struct plan_choices *choices)
{
	struct plan *first = &choices->plans[0];

	make_plan(shadow, costs, use == SCROLL_UNDO ? (struct chip_scroll){ 0 } : shadow->scroll, first);
	choices->count = first->count > 0 || plan_scrolls(first);
	choices->untimed = 0;
	if (use != SCROLL_KEEP && use != SCROLL_UNDO && !shadow->is_lost)
		offer_scrolling(shadow, costs, use, choices);
	if (choices->count > 0)
		shadow->has_just_scrolled = plan_scrolls(first);
	wire_image_give_dirty_rows(&shadow->wanted, &shadow->shown);
	shadow->is_lost = false;
}
