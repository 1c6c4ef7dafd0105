/* The TE wire from the chip's pin to the kernel's queue of edges, with all that goes wrong on the way. */
#pragma once

#include "virtual/virtual_panel.h"

enum {
	VIRTUAL_TE_QUEUE = 16
};

struct virtual_te_line {
	const struct virtual_settings *settings;
	bool listening;
	bool stuck, misses, strays; /* faults */

	bool level;
	int64_t stray_ns; /* of the next stray pulse, or TIME_NEVER */
	struct te_edge queue[VIRTUAL_TE_QUEUE];
	size_t first, count;
	int64_t last_stamp_ns;
	uint64_t edges;
};

/* The chip sets its pin. Times never go back. */
void virtual_te_line_drive(struct virtual_te_line *line, bool level, int64_t time_ns);

/* Takes the edges that are stamped no later than `now_ns`. */
int virtual_te_line_read(struct virtual_te_line *line, int64_t now_ns, struct te_edge *edges,
			 size_t capacity);

/* When there may be an edge to read, given the time of the pin's next change. Either may be TIME_NEVER. */
int64_t virtual_te_line_next(const struct virtual_te_line *line, int64_t change_ns);
