/*
 * The scan that copies the memory onto the glass a row at a time, and pulses TE. A refresh begins with its
 * blanking lines. Nothing runs by itself: whoever changes or looks at anything advances the scan first.
 */
#pragma once

#include "virtual/memory.h"
#include "virtual/te_line.h"

/* Which rows show, and how. It is taken up as the first row is read. */
struct virtual_look {
	int shown_rows; /* from the top; 0 with the display off */
	bool eight_colors, negative, swaps_red_blue, bottom_up;
	bool partial;
	int partial_first, partial_last; /* wraps round if the last comes before the first */
	struct band scroll_area;         /* empty: no scrolling */
	int scroll_start;
};

/* Taken up as a refresh begins. */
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
	struct virtual_look next_look;
	struct virtual_timing next_timing;
	bool te_pulses, te_each_line, te_inverted;

	int64_t now_ns;
	int64_t next_ns; /* when `line` is due; TIME_NEVER while stopped */
	int64_t start_ns;
	int line;
	int blank_refreshes; /* still to come */
	struct virtual_look look;
	struct virtual_timing timing;
	uint64_t refreshes;

	uint32_t *pixels; /* of the glass */
	uint64_t *stamps; /* of the memory row that each of its rows shows; 0 for a blank one */
	bool changed;     /* in this refresh */
	bool recolored;   /* this refresh turns the same memory into other colors than the last */
	double light;
	int64_t lit_since_ns;
};

/* The settings and the memory must outlive it. It starts stopped and dark. */
int virtual_scan_init(struct virtual_scan *scan, const struct virtual_settings *settings,
		      const struct virtual_memory *memory);
void virtual_scan_finish(struct virtual_scan *scan);

/* Does all that is due up to and at this time, in bounded time. A time in the past does nothing. */
void virtual_scan_advance(struct virtual_scan *scan, int64_t time_ns);

void virtual_scan_start(struct virtual_scan *scan, int64_t time_ns, int blank_refreshes);
/* The glass holds what it shows until it is blanked. */
void virtual_scan_stop(struct virtual_scan *scan);
void virtual_scan_blank(struct virtual_scan *scan);
void virtual_scan_set_light(struct virtual_scan *scan, double light);

bool virtual_scan_is_running(const struct virtual_scan *scan);
bool virtual_scan_is_blanking(const struct virtual_scan *scan);

/* No later than the next change of the TE pin; or TIME_NEVER. */
int64_t virtual_scan_next_te(const struct virtual_scan *scan);
