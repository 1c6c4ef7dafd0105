/* Slows the chip's refresh while updates need that to be whole, and no longer, without hunting. */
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
};

void governor_init(struct governor *governor, const struct chip *chip);

/*
 * Considers the next update, whose schedule for the present scan has this slack. Returns true if it
 * changed `slowdown`, and the update should wait for the new scan.
 */
bool governor_consider(struct governor *governor, const struct route *route,
		       const struct schedule_facts *facts, const struct scan *scan, double slack_ns,
		       int64_t now_ns);
