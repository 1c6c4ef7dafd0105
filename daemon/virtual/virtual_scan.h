// SPDX-License-Identifier: MIT
/*
 * The scan, which copies the memory onto the glass a row at a time and pulses TE. A refresh begins with its
 * vertical blanking. Nothing runs by itself: a caller advances the scan before it changes or reads anything.
 */
#pragma once

#include "virtual/memory.h"

enum {
	VIRTUAL_TE_QUEUE = 16
};

struct virtual_edge {
	struct te_edge edge;
	int64_t labeled_ns; /* when the kernel reads the level for the label, and the edge can be read */
};

/* The TE wire from the chip's pin to the kernel's queue of edges, with its faults. */
struct virtual_te_line {
	const struct virtual_settings *settings;
	bool listening;
	bool stuck, loses_edges, adds_pulses; /* faults */

	bool level;
	bool missed_an_edge; /* while nobody was listening */
	int64_t spurious_ns; /* when the next spurious pulse ends, or TIME_NEVER */
	struct virtual_edge queue[VIRTUAL_TE_QUEUE];
	size_t first, count;
	int64_t last_timestamp_ns;
	uint64_t edges;
};

/* The display modes: which rows show, and how. They are latched when the first row is read. */
struct virtual_modes {
	int shown_rows; /* from the top; 0 with the display off */
	bool eight_colors, negative, swaps_red_blue, bottom_up;
	int first_gate; /* these three as in struct virtual_traits */
	bool gates_reversed, sources_reversed;
	bool partial;
	int partial_first, partial_last; /* wraps round if the last comes before the first */
	struct band scroll_area;         /* empty: no scrolling */
	int scroll_start;
};

/* The timing is latched when a refresh begins. */
struct virtual_timing {
	int64_t period_ns;
	int blank_lines, tear_line;
};

struct virtual_scan {
	const struct virtual_memory *memory;
	struct rect glass;
	struct virtual_te_line te;
	void (*on_refresh)(void *context, const struct virtual_refresh *refresh);
	void *context;

	/* The chip sets these. */
	struct virtual_modes next_modes;
	struct virtual_timing next_timing;
	bool te_pulses, te_each_line, te_inverted;

	int64_t now_ns;
	int64_t next_ns; /* when `line` is due; TIME_NEVER while stopped */
	int64_t start_ns;
	int line;
	int blank_refreshes; /* still to come */
	struct virtual_modes modes;
	struct virtual_timing timing;
	uint64_t refreshes;

	uint32_t *pixels;      /* of the glass */
	uint64_t *generations; /* for each glass row, that of the memory row shown; 0 if blank */
	bool changed;          /* the glass has changed in this refresh */
	bool recolored;        /* this refresh shows the same memory otherwise than the last did */
	double light;
	int64_t lit_since_ns;
};

/* The settings and the memory must outlive the scan, which starts stopped and dark. */
int virtual_scan_init(struct virtual_scan *scan, const struct virtual_settings *settings,
		      const struct virtual_memory *memory);
void virtual_scan_finish(struct virtual_scan *scan);

/* Runs the scan up to and including `time_ns`, with a bounded amount of work. A past time does nothing. */
void virtual_scan_advance(struct virtual_scan *scan, int64_t time_ns);

void virtual_scan_start(struct virtual_scan *scan, int64_t time_ns, int blank_refreshes);
/* The glass keeps its picture until virtual_scan_blank(). */
void virtual_scan_stop(struct virtual_scan *scan);
void virtual_scan_blank(struct virtual_scan *scan);
void virtual_scan_set_light(struct virtual_scan *scan, double light);

bool virtual_scan_is_running(const struct virtual_scan *scan);
bool virtual_scan_is_blanking(const struct virtual_scan *scan);

/* Returns a time no later than the next change of the TE pin, or TIME_NEVER. */
int64_t virtual_scan_next_te(const struct virtual_scan *scan);

/* Sets the level of the chip's TE pin. `time_ns` must never decrease. */
void virtual_te_line_drive(struct virtual_te_line *line, bool level, int64_t time_ns);

/* Begins or ends the queuing of edges. */
void virtual_te_line_listen(struct virtual_te_line *line, bool listen, int64_t now_ns);

/* Takes the queued edges that have been labeled by `now_ns`, and returns how many there were. */
int virtual_te_line_read(struct virtual_te_line *line, int64_t now_ns, struct te_edge *edges,
			 size_t capacity);

/*
 * Returns when there may next be an edge to read, given the time of the pin's next change. Either time may be
 * TIME_NEVER.
 */
int64_t virtual_te_line_next(const struct virtual_te_line *line, int64_t change_ns);
