#include "virtual/te_line.h"

#include "virtual/noise.h"

#define STRAY_WITHIN_NS (7 * NS_PER_MS) /* of a fall: less than any refresh takes */
#define STRAY_WIDTH_NS (2 * NS_PER_US)

static int64_t stamp(const struct virtual_te_line *line, int64_t time_ns)
{
	int64_t late_ns =
		virtual_noise(line->settings->seed, time_ns) % (line->settings->host.te_jitter_ns + 1);

	return MAX(time_ns + late_ns, line->last_stamp_ns);
}

static void drop_oldest(struct virtual_te_line *line)
{
	line->first = (line->first + 1) % VIRTUAL_TE_QUEUE;
	line->count--;
}

static void detect(struct virtual_te_line *line, bool rising, int64_t time_ns)
{
	if (!line->listening)
		return;
	line->edges++;
	if (line->count == VIRTUAL_TE_QUEUE) {
		if (line->settings->host.drops_newest_edges)
			return;
		drop_oldest(line);
	}
	line->last_stamp_ns = stamp(line, time_ns);
	line->queue[(line->first + line->count++) % VIRTUAL_TE_QUEUE] =
		(struct te_edge){ line->last_stamp_ns, rising };
}

static void detect_stray(struct virtual_te_line *line, int64_t now_ns)
{
	if (line->stray_ns > now_ns)
		return;
	detect(line, true, line->stray_ns - STRAY_WIDTH_NS);
	detect(line, false, line->stray_ns);
	line->stray_ns = TIME_NEVER;
}

void virtual_te_line_drive(struct virtual_te_line *line, bool level, int64_t time_ns)
{
	if (line->stuck || level == line->level)
		return;
	uint32_t chance = virtual_noise(~line->settings->seed, time_ns);

	line->level = level;
	detect_stray(line, time_ns);
	if (!line->misses || chance % 8 != 0)
		detect(line, level, time_ns);
	if (line->strays && !level && chance / 8 % 4 == 0)
		line->stray_ns = time_ns + STRAY_WIDTH_NS + chance / 32 % STRAY_WITHIN_NS;
}

int virtual_te_line_read(struct virtual_te_line *line, int64_t now_ns, struct te_edge *edges, size_t capacity)
{
	size_t taken = 0;

	detect_stray(line, now_ns);
	while (taken < capacity && line->count > 0 && line->queue[line->first].time_ns <= now_ns) {
		edges[taken++] = line->queue[line->first];
		drop_oldest(line);
	}
	return (int)taken;
}

int64_t virtual_te_line_next(const struct virtual_te_line *line, int64_t change_ns)
{
	if (!line->listening)
		return TIME_NEVER;
	if (line->count > 0)
		return line->queue[line->first].time_ns;
	if (line->stuck || change_ns == TIME_NEVER)
		return line->stray_ns;
	return MIN(stamp(line, change_ns), line->stray_ns);
}
