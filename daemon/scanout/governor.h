// SPDX-License-Identifier: MIT
/*
 * Slows the chip's refresh for as long as updates need that, with hysteresis against hunting. Updates need it
 * in two cases: if they cannot be tear-free otherwise, and if each of a stream of them outlasts a refresh. In
 * the second case, frames would show unevenly for one refresh or two, and some would have little slack. The
 * usual rate returns after 10 seconds without need, and that time doubles whenever the need comes back soon.
 */
#pragma once

#include "scanout/schedule.h"

struct governor {
	const struct chip *chip;
	unsigned slowdown, max_slowdown;
	int64_t needed_ns, released_ns; /* when a slow refresh was last needed, and last given up */
	int64_t hysteresis_ns;          /* how long a slow refresh is kept after it was last needed */
	double obeyed_period_ns;        /* a shorter period shows that the chip ignored the slowdown; or 0 */
	int stream_length;              /* updates in a row that were queued and outlasted a refresh */
};

/* An update that is about to be sent. */
struct governor_update {
	const struct plan *plan;
	const struct schedule_parameters *parameters;
	const struct scan *scan;
	const struct schedule *schedule; /* built from those three */
	bool scan_is_confirmed;          /* the scan's period is measured, not just predicted */
	bool was_queued;                 /* its frame had to wait for the update before it */
};

void governor_init(struct governor *governor, const struct chip *chip);

/* Returns true if it has changed `slowdown`. The update must then wait for the new scan. */
bool governor_consider(struct governor *governor, const struct governor_update *update, int64_t now_ns);

/* Would the slowest refresh let this update be tear-free? */
bool governor_can_help(const struct governor *governor, const struct governor_update *update);

/* When the usual rate returns unless an update needs the slow one again, or TIME_NEVER. */
static inline int64_t governor_deadline(const struct governor *governor)
{
	return governor->slowdown > 0 ? governor->needed_ns + governor->hysteresis_ns : TIME_NEVER;
}

/* Between updates: returns to the usual rate, and says so, if the deadline has come. */
bool governor_release(struct governor *governor, int64_t now_ns);

/* False once the chip has ignored a change. */
static inline bool governor_is_obeyed(const struct governor *governor)
{
	return governor->max_slowdown > 0;
}
