// SPDX-License-Identifier: MIT
#include "scanout/governor.h"

#define FIRST_HYSTERESIS_NS (10 * NS_PER_S)
#define LONGEST_HYSTERESIS_NS (640 * NS_PER_S)

/*
 * A slowdown is chosen to give this much slack. That covers the delays that add up in a long update, and lets
 * a somewhat longer update follow without another change of rate.
 */
#define TARGET_SLACK_NS (2.5 * NS_PER_MS)

/* A stream of updates this long still shows a new frame in nine refreshes out of ten. */
#define NEARLY_ONE_REFRESH 1.1

enum {
	STREAM_LENGTH = 10 /* more updates than a transition between two screens has */
};

void governor_init(struct governor *governor, const struct chip *chip)
{
	*governor = (struct governor){ .chip = chip, .max_slowdown = chip_capabilities(chip).max_slowdown };
}

/* Predicts the scan at another slowdown. */
static struct scan scan_at(const struct governor *governor, unsigned slowdown, const struct scan *now)
{
	double stretch = (double)chip_refresh_period(governor->chip, slowdown) /
			 (double)chip_refresh_period(governor->chip, governor->slowdown);
	struct scan scan = *now;

	scan.period_ns *= stretch;
	scan.active_ns *= stretch;
	return scan;
}

static double slack_at(const struct governor *governor, unsigned slowdown,
		       const struct governor_update *update)
{
	struct scan scan = scan_at(governor, slowdown, update->scan);
	struct schedule schedule;

	schedule_build(&schedule, update->plan, update->parameters, &scan);
	return schedule.slack_ns;
}

static double length_in_refreshes(const struct governor *governor, unsigned slowdown,
				  const struct governor_update *update)
{
	return update->schedule->busy_ns / scan_at(governor, slowdown, update->scan).period_ns;
}

static bool streams_too_slowly(const struct governor *governor, unsigned slowdown,
			       const struct governor_update *update)
{
	return update->was_queued && length_in_refreshes(governor, slowdown, update) > 1 &&
	       length_in_refreshes(governor, governor->max_slowdown, update) < NEARLY_ONE_REFRESH;
}

bool governor_can_help(const struct governor *governor, const struct governor_update *update)
{
	return slack_at(governor, governor->max_slowdown, update) >= SCHEDULE_MIN_SLACK_NS;
}

/* Returns the present slowdown, unless a greater one helps. */
static unsigned wanted_slowdown(const struct governor *governor, const struct governor_update *update)
{
	unsigned slowdown = governor->slowdown;

	if (governor->stream_length == STREAM_LENGTH) {
		while (slowdown < governor->max_slowdown &&
		       length_in_refreshes(governor, slowdown, update) > 1)
			slowdown++;
	} else if (!schedule_is_tear_free(update->schedule) && governor_can_help(governor, update)) {
		while (slowdown < governor->max_slowdown &&
		       slack_at(governor, slowdown, update) < TARGET_SLACK_NS)
			slowdown++;
	}
	return slowdown;
}

static void slow_down(struct governor *governor, unsigned slowdown, const struct scan *scan, int64_t now_ns)
{
	if (!governor->slowdown) {
		bool released_too_soon = now_ns - governor->released_ns < 4 * governor->hysteresis_ns;

		governor->hysteresis_ns = released_too_soon
						  ? MIN(2 * governor->hysteresis_ns, LONGEST_HYSTERESIS_NS)
						  : FIRST_HYSTERESIS_NS;
	}
	governor->obeyed_period_ns = (scan->period_ns + scan_at(governor, slowdown, scan).period_ns) / 2;
	governor->slowdown = slowdown;
	governor->needed_ns = now_ns;
}

static bool needs_slow_refresh(const struct governor *governor, const struct governor_update *update)
{
	return streams_too_slowly(governor, 0, update) ||
	       slack_at(governor, 0, update) < SCHEDULE_MIN_SLACK_NS;
}

bool governor_release(struct governor *governor, int64_t now_ns)
{
	if (now_ns < governor_deadline(governor))
		return false;
	governor->slowdown = 0;
	governor->obeyed_period_ns = 0;
	governor->released_ns = now_ns;
	return true;
}

bool governor_consider(struct governor *governor, const struct governor_update *update, int64_t now_ns)
{
	unsigned slowdown;

	/* Some modules disable the rate registers. The governor then gives up for good. */
	if (update->scan->period_ns < governor->obeyed_period_ns) {
		*governor = (struct governor){ .chip = governor->chip };
		return true;
	}
	if (update->scan_is_confirmed)
		governor->obeyed_period_ns = 0;

	governor->stream_length = streams_too_slowly(governor, governor->slowdown, update)
					  ? MIN(governor->stream_length + 1, STREAM_LENGTH)
					  : 0;
	slowdown = wanted_slowdown(governor, update);
	if (slowdown != governor->slowdown) {
		slow_down(governor, slowdown, update->scan, now_ns);
		return true;
	}
	if (slowdown > 0 && needs_slow_refresh(governor, update))
		governor->needed_ns = now_ns;
	return false;
}
