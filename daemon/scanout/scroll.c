#include "scanout/scroll.h"

#include "scanout/change_mask.h"

enum {
	MAX_VOTERS = 24,
	MIN_VOTES = 2,
	MISFITS_BEFORE_NEW_AREA = 3,
};

/* In this band, each line now shows what the line `shift` below it showed. */
struct motion {
	struct band band;
	int shift;
};

static int wrap(int value, int length)
{
	return (value % length + length) % length;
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

bool scroll_equal(struct chip_scroll a, struct chip_scroll b)
{
	return a.offset == b.offset &&
	       (!a.offset || (a.area.top == b.area.top && a.area.height == b.area.height));
}

int scroll_old_line(const struct scroll_change *change, int line)
{
	return scroll_line_of_row(change->from, scroll_row_of_line(change->to, line));
}

struct band scroll_unbroken_band(const struct scroll_change *change, int top, int lines)
{
	int row = scroll_row_of_line(change->to, top), old_line = scroll_old_line(change, top), height = 1;

	if (!change->from.offset && !change->to.offset)
		return (struct band){ top, lines - top };
	while (top + height < lines && scroll_row_of_line(change->to, top + height) == row + height &&
	       scroll_old_line(change, top + height) == old_line + height)
		height++;
	return (struct band){ top, height };
}

/* A row that repeats its neighbour is plain background, and would vote for every shift. */
static bool is_telling(const struct scroll_pictures *pictures, int line)
{
	const uint32_t *after = pictures->after;

	return after[line] != pictures->before[line] && (line == 0 || after[line] != after[line - 1]);
}

/* A sample of the changed rows vote for where they came from. The shortest move wins a tie. */
static int elect_shift(const struct scroll_pictures *pictures)
{
	uint8_t ballots[2 * CHANGE_MASK_MAX_SIDE] = { 0 }, *votes = ballots + CHANGE_MASK_MAX_SIDE;
	int telling = 0, seen = 0, winner = 0;

	for (int line = 0; line < pictures->lines; line++)
		telling += is_telling(pictures, line);
	for (int line = 0; line < pictures->lines; line++) {
		if (!is_telling(pictures, line) || seen++ % (telling / MAX_VOTERS + 1))
			continue;
		for (int from = 0; from < pictures->lines; from++)
			if (pictures->before[from] == pictures->after[line] &&
			    (from == 0 || pictures->before[from] != pictures->before[from - 1] || line == 0))
				votes[from - line]++;
	}
	for (int distance = 1; distance < pictures->lines; distance++) {
		if (votes[distance] > votes[winner])
			winner = distance;
		if (votes[-distance] > votes[winner])
			winner = -distance;
	}
	return votes[winner] >= MIN_VOTES ? winner : 0;
}

static bool came_from(const struct scroll_pictures *pictures, int line, int shift)
{
	return MIN(line, line + shift) >= 0 && MAX(line, line + shift) < pictures->lines &&
	       pictures->after[line] == pictures->before[line + shift];
}

/* The band takes in the background around what moved, so that it suits later frames too. */
static struct motion motion_by(const struct scroll_pictures *pictures, int shift)
{
	int top = pictures->lines, end = 0;

	for (int line = 0; line < pictures->lines; line++) {
		if (pictures->after[line] != pictures->before[line] && came_from(pictures, line, shift)) {
			top = MIN(top, line);
			end = line + 1;
		}
	}
	while (came_from(pictures, top - 1, shift))
		top--;
	while (came_from(pictures, end, shift))
		end++;
	return (struct motion){ { top + MIN(shift, 0), end - top + abs(shift) }, shift };
}

static int rows_to_write(const struct scroll_pictures *pictures, struct chip_scroll from,
			 struct chip_scroll to)
{
	struct scroll_change change = { from, to };
	int count = 0;

	for (int line = 0; line < pictures->lines; line++)
		count += pictures->after[line] != pictures->before[scroll_old_line(&change, line)];
	return count;
}

enum scroll_advice scroll_find(struct scroll_finder *finder, const struct scroll_pictures *pictures,
			       struct scroll_change *change)
{
	struct chip_scroll now = change->from, fresh, kept = now;
	int shift = elect_shift(pictures), kept_rows, ideal_rows;
	struct motion motion;

	if (!shift) {
		finder->misfits = 0;
		return SCROLL_NOTHING_MOVED;
	}
	motion = motion_by(pictures, shift);
	fresh = (struct chip_scroll){ motion.band, wrap(shift, motion.band.height) };
	change->to = fresh;
	if (!now.offset)
		return SCROLL_IF_CHEAPER;

	/* The memory lies rotated within the present area, so leaving that area means rewriting it. */
	kept.offset = wrap(now.offset + shift, now.area.height);
	kept_rows = rows_to_write(pictures, now, kept);
	ideal_rows = rows_to_write(pictures, (struct chip_scroll){ 0 }, fresh);
	finder->misfits = kept_rows > ideal_rows * 3 / 2 + 2 ? finder->misfits + 1 : 0;
	if (finder->misfits >= MISFITS_BEFORE_NEW_AREA) {
		finder->misfits = 0;
		return SCROLL_AS_INVESTMENT;
	}
	change->to = kept;
	return SCROLL_IF_CHEAPER;
}
