// SPDX-License-Identifier: MIT
#include "virtual/virtual_scan.h"

#include <errno.h>
#include <string.h>

#define BLACK 0xff000000U
#define SPURIOUS_WITHIN_NS (7 * NS_PER_MS) /* after a falling edge; shorter than any refresh */
#define SPURIOUS_WIDTH_NS (2 * NS_PER_US)

/*
 * Of a long idle time, only this many refreshes at each end are simulated. They are enough to fill the queue
 * of edges from either end, and to settle the picture.
 */
enum {
	SIMULATED_REFRESHES = VIRTUAL_TE_QUEUE / 2 + 1
};

static int64_t edge_timestamp(const struct virtual_te_line *line, int64_t time_ns)
{
	int64_t late_ns =
		virtual_random(line->settings->seed, time_ns) % (line->settings->host.te_jitter_ns + 1);

	return MAX(time_ns + late_ns, line->last_timestamp_ns);
}

static void drop_oldest_edge(struct virtual_te_line *line)
{
	line->first = (line->first + 1) % VIRTUAL_TE_QUEUE;
	line->count--;
}

static int64_t label_delay(const struct virtual_te_line *line, int64_t time_ns)
{
	int64_t most_ns = line->settings->host.te_label_delay_ns;

	return most_ns - virtual_random(line->settings->seed + 1, time_ns) % (most_ns / 2 + 1);
}

/* Returns the newest edge if its level has yet to be read. Until then the interrupt is masked. */
static struct virtual_edge *unlabeled_edge(struct virtual_te_line *line, int64_t time_ns)
{
	struct virtual_edge *newest = &line->queue[(line->first + line->count - 1) % VIRTUAL_TE_QUEUE];

	if (line->count == 0 || line->settings->host.te_label_delay_ns == 0)
		return NULL;
	return time_ns < newest->labeled_ns ? newest : NULL;
}

static void queue_edge(struct virtual_te_line *line, bool rising, int64_t time_ns)
{
	struct virtual_edge *unlabeled = unlabeled_edge(line, time_ns);

	if (!line->listening)
		return;
	if (unlabeled) {
		unlabeled->edge.rising = rising;
		if (!line->settings->host.latches_edges)
			return;
		time_ns = unlabeled->labeled_ns;
	}
	line->edges++;
	if (line->count == VIRTUAL_TE_QUEUE) {
		if (line->settings->host.drops_newest_edges)
			return;
		drop_oldest_edge(line);
	}
	line->last_timestamp_ns = edge_timestamp(line, time_ns);
	line->queue[(line->first + line->count++) % VIRTUAL_TE_QUEUE] = (struct virtual_edge){
		.edge = { line->last_timestamp_ns, rising },
		.labeled_ns = line->last_timestamp_ns + label_delay(line, time_ns),
	};
}

void virtual_te_line_listen(struct virtual_te_line *line, bool listen, int64_t now_ns)
{
	bool reports_old_edge = listen && line->missed_an_edge && line->settings->host.latches_edges;

	line->listening = listen;
	line->missed_an_edge &= !listen;
	if (reports_old_edge)
		queue_edge(line, line->level, now_ns);
}

static void queue_spurious_pulse(struct virtual_te_line *line, int64_t now_ns)
{
	if (line->spurious_ns > now_ns)
		return;
	queue_edge(line, true, line->spurious_ns - SPURIOUS_WIDTH_NS);
	queue_edge(line, false, line->spurious_ns);
	line->spurious_ns = TIME_NEVER;
}

void virtual_te_line_drive(struct virtual_te_line *line, bool level, int64_t time_ns)
{
	if (line->stuck || level == line->level)
		return;
	uint32_t random = virtual_random(~line->settings->seed, time_ns);

	line->level = level;
	line->missed_an_edge |= !line->listening;
	queue_spurious_pulse(line, time_ns);
	if (!line->loses_edges || random % 8 != 0)
		queue_edge(line, level, time_ns);
	if (line->adds_pulses && !level && random / 8 % 4 == 0)
		line->spurious_ns = time_ns + SPURIOUS_WIDTH_NS + random / 32 % SPURIOUS_WITHIN_NS;
}

int virtual_te_line_read(struct virtual_te_line *line, int64_t now_ns, struct te_edge *edges, size_t capacity)
{
	size_t taken = 0;

	queue_spurious_pulse(line, now_ns);
	while (taken < capacity && line->count > 0 && line->queue[line->first].labeled_ns <= now_ns) {
		edges[taken++] = line->queue[line->first].edge;
		drop_oldest_edge(line);
	}
	return (int)taken;
}

int64_t virtual_te_line_next(const struct virtual_te_line *line, int64_t change_ns)
{
	if (!line->listening)
		return TIME_NEVER;
	if (line->count > 0)
		return line->queue[line->first].labeled_ns;
	if (line->stuck || change_ns == TIME_NEVER)
		return line->spurious_ns;
	return MIN(edge_timestamp(line, change_ns), line->spurious_ns);
}

static uint32_t *glass_row(const struct virtual_scan *scan, int y)
{
	return scan->pixels + (size_t)y * scan->glass.width;
}

static void blank_row(struct virtual_scan *scan, int y)
{
	uint32_t *row = glass_row(scan, y);

	for (int x = 0; x < scan->glass.width; x++)
		row[x] = BLACK;
	scan->generations[y] = 0;
	scan->changed = true;
}

int virtual_scan_init(struct virtual_scan *scan, const struct virtual_settings *settings,
		      const struct virtual_memory *memory)
{
	*scan = (struct virtual_scan){
		.memory = memory,
		.glass = settings->glass,
		.te = { .settings = settings, .spurious_ns = TIME_NEVER },
		.next_ns = TIME_NEVER,
		.lit_since_ns = TIME_NEVER,
		.pixels =
			calloc((size_t)settings->glass.width * settings->glass.height, sizeof(*scan->pixels)),
		.generations = calloc(settings->glass.height, sizeof(*scan->generations)),
	};
	if (!scan->pixels || !scan->generations)
		return -ENOMEM;
	for (int y = 0; y < scan->glass.height; y++)
		blank_row(scan, y);
	return 0;
}

void virtual_scan_finish(struct virtual_scan *scan)
{
	free(scan->pixels);
	free(scan->generations);
}

static int line_count(const struct virtual_scan *scan)
{
	return scan->timing.blank_lines + scan->memory->size.height;
}

static int64_t line_time(const struct virtual_scan *scan, int line)
{
	return scan->start_ns + (scan->timing.period_ns * line + line_count(scan) - 1) / line_count(scan);
}

static bool shows_row(const struct virtual_modes *modes, int row)
{
	bool after_first = row >= modes->partial_first;
	bool before_last = row <= modes->partial_last;

	if (row >= modes->shown_rows)
		return false;
	if (!modes->partial)
		return true;
	return modes->partial_first <= modes->partial_last ? after_first && before_last
							   : after_first || before_last;
}

static int scrolled_row(const struct virtual_modes *modes, int row)
{
	struct band area = modes->scroll_area;

	if (row < area.top || row >= area.top + area.height)
		return row;
	return area.top + (row - area.top + modes->scroll_start - area.top) % area.height;
}

static void recolor(const struct virtual_modes *modes, uint32_t *pixels, int count)
{
	for (int x = 0; x < count; x++) {
		uint32_t pixel = pixels[x];

		if (modes->eight_colors)
			pixel = BLACK | (pixel >> 7 & 0x010101) * 0xff;
		if (modes->swaps_red_blue)
			pixel = (pixel & 0xff00ff00) | (pixel >> 16 & 0xff) | (pixel & 0xff) << 16;
		pixels[x] = modes->negative ? pixel ^ 0xffffff : pixel;
	}
}

static void copy_row(const struct virtual_scan *scan, const uint32_t *from, uint32_t *to)
{
	int last = scan->memory->size.width - 1 - scan->glass.x;

	if (!scan->modes.sources_reversed) {
		memcpy(to, from + scan->glass.x, scan->glass.width * sizeof(*to));
		return;
	}
	for (int x = 0; x < scan->glass.width; x++)
		to[x] = from[last - x];
}

/* `index` counts in the order of the scan. */
static void read_row(struct virtual_scan *scan, int index)
{
	const struct virtual_modes *modes = &scan->modes;
	struct size size = scan->memory->size;
	int row = modes->bottom_up ? size.height - 1 - index : index;
	int gate = (row + modes->first_gate) % size.height;
	int y = (modes->gates_reversed ? size.height - 1 - gate : gate) - scan->glass.y;

	if (y < 0 || y >= scan->glass.height)
		return;
	if (!shows_row(modes, row)) {
		if (scan->generations[y] != 0)
			blank_row(scan, y);
		return;
	}
	int source =
		modes->bottom_up ? size.height - 1 - scrolled_row(modes, index) : scrolled_row(modes, index);
	if (scan->generations[y] == scan->memory->generations[source] && !scan->recolored)
		return;

	copy_row(scan, scan->memory->pixels + (size_t)source * size.width, glass_row(scan, y));
	if (modes->eight_colors || modes->swaps_red_blue || modes->negative)
		recolor(modes, glass_row(scan, y), scan->glass.width);
	scan->generations[y] = scan->memory->generations[source];
	scan->changed = true;
}

static void latch_modes(struct virtual_scan *scan)
{
	const struct virtual_modes *next = &scan->next_modes;

	scan->recolored |= next->eight_colors != scan->modes.eight_colors ||
			   next->negative != scan->modes.negative ||
			   next->swaps_red_blue != scan->modes.swaps_red_blue ||
			   next->sources_reversed != scan->modes.sources_reversed;
	scan->modes = *next;
	if (scan->blank_refreshes > 0) {
		scan->blank_refreshes--;
		scan->modes.shown_rows = 0;
	}
}

static int te_line(const struct virtual_scan *scan, bool rising)
{
	return (scan->timing.tear_line + (rising ? 0 : scan->timing.blank_lines)) % line_count(scan);
}

static void drive_te(struct virtual_scan *scan, bool level, int64_t time_ns)
{
	if (scan->te_pulses)
		virtual_te_line_drive(&scan->te, level != scan->te_inverted, time_ns);
}

/* Runs the lines from the next one up to, and not including, `end`. */
static void run_lines(struct virtual_scan *scan, int end)
{
	int blank_lines = scan->timing.blank_lines;
	int rise = te_line(scan, true);
	int fall = te_line(scan, false);

	for (int line = scan->line; line < end; line++) {
		if (line == blank_lines)
			latch_modes(scan);
		if (line == rise || line == fall)
			drive_te(scan, line == rise, line_time(scan, line));
		if (line > blank_lines && scan->te_each_line) {
			drive_te(scan, true, (line_time(scan, line - 1) + line_time(scan, line)) / 2);
			drive_te(scan, false, line_time(scan, line));
		}
		if (line >= blank_lines)
			read_row(scan, line - blank_lines);
	}
	scan->line = end;
	scan->next_ns = line_time(scan, end);
}

static void end_refresh(struct virtual_scan *scan)
{
	struct virtual_refresh refresh = {
		.number = scan->refreshes++,
		.start_ns = line_time(scan, scan->timing.blank_lines),
		.end_ns = scan->next_ns,
		.pixels = scan->pixels,
		.changed = scan->changed,
		.light = scan->light,
	};

	if (scan->on_refresh)
		scan->on_refresh(scan->context, &refresh);
	scan->changed = scan->recolored = false;
	scan->line = 0;
}

static void skip_refreshes(struct virtual_scan *scan, int64_t time_ns)
{
	int64_t count = (time_ns - scan->next_ns) / scan->timing.period_ns - SIMULATED_REFRESHES;

	if (count <= 0)
		return;
	scan->refreshes += count;
	scan->next_ns += count * scan->timing.period_ns;
	if (scan->te_pulses && scan->te.listening && !scan->te.stuck)
		scan->te.edges += 2 * count;
}

void virtual_scan_advance(struct virtual_scan *scan, int64_t time_ns)
{
	int ended = 0;

	scan->now_ns = MAX(scan->now_ns, time_ns);
	while (scan->next_ns <= time_ns) {
		if (scan->line == line_count(scan)) {
			end_refresh(scan);
			if (++ended == SIMULATED_REFRESHES)
				skip_refreshes(scan, time_ns);
		}
		if (scan->line == 0) {
			scan->start_ns = scan->next_ns;
			scan->timing = scan->next_timing;
		}
		int64_t elapsed_ns = MIN(time_ns - scan->start_ns, scan->timing.period_ns - 1);
		run_lines(scan, (int)(elapsed_ns * line_count(scan) / scan->timing.period_ns) + 1);
	}
}

void virtual_scan_start(struct virtual_scan *scan, int64_t time_ns, int blank_refreshes)
{
	scan->timing = scan->next_timing;
	scan->blank_refreshes = blank_refreshes;
	scan->start_ns = time_ns;
	scan->next_ns = time_ns;
	scan->line = 0;
}

void virtual_scan_stop(struct virtual_scan *scan)
{
	scan->next_ns = TIME_NEVER;
}

void virtual_scan_blank(struct virtual_scan *scan)
{
	for (int y = 0; y < scan->glass.height; y++)
		if (scan->generations[y] != 0)
			blank_row(scan, y);
}

void virtual_scan_set_light(struct virtual_scan *scan, double light)
{
	scan->light = light;
	scan->lit_since_ns = light > 0 ? MIN(scan->lit_since_ns, scan->now_ns) : TIME_NEVER;
}

bool virtual_scan_is_running(const struct virtual_scan *scan)
{
	return scan->next_ns != TIME_NEVER;
}

bool virtual_scan_is_blanking(const struct virtual_scan *scan)
{
	return virtual_scan_is_running(scan) && scan->line > 0 && scan->line <= scan->timing.blank_lines;
}

int64_t virtual_scan_next_te(const struct virtual_scan *scan)
{
	int next = line_count(scan);

	if (!virtual_scan_is_running(scan) || !scan->te_pulses)
		return TIME_NEVER;
	if (scan->te_each_line || scan->line == 0)
		return scan->next_ns;
	for (int rising = 0; rising <= 1; rising++)
		if (te_line(scan, rising) >= scan->line)
			next = MIN(next, te_line(scan, rising));
	return line_time(scan, next);
}
