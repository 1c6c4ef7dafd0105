/*
 * Slows the chip's refresh while updates need that, and no longer, without hunting. They need it if they
 * cannot be whole otherwise, or if a stream of them outlasts the refresh: its frames would show for one
 * refresh or for two, and some would be written at the last moment.
 */
#pragma once

#include "scanout/schedule.h"

/* With less slack than this, an update does not count as one that can be whole. */
#define GOVERNOR_MIN_SLACK_NS (0.4 * NS_PER_MS)

struct governor {
	const struct chip *chip;
	unsigned slowdown, max_slowdown;
	int64_t needed_ns, released_ns; /* when a slow refresh was last needed, and last given up */
	int64_t hold_ns;                /* how long it is kept without need */
	double period_to_beat_ns;       /* while it is not known that the chip obeyed; else 0 */
	int stream_length;              /* updates in a row that waited for the bus and outlasted a refresh */
};

struct governed_update {
	const struct route *route;
	const struct schedule_facts *facts;
	const struct scan *scan;
	const struct schedule *schedule; /* built from those three */
	bool scan_is_confirmed;          /* pulses have come at its period */
	bool has_waited;                 /* for the update before it */
};

void governor_init(struct governor *governor, const struct chip *chip);

/* Returns true if it changed `slowdown`, and the update should wait for the new scan. */
bool governor_consider(struct governor *governor, const struct governed_update *update, int64_t now_ns);

/* False once the chip has ignored a change. */
static inline bool governor_is_obeyed(const struct governor *governor)
{
	return governor->max_slowdown > 0;
}
