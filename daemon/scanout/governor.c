#include "scanout/governor.h"

#define FIRST_HOLD_NS (10 * NS_PER_S)
#define LONGEST_HOLD_NS (640 * NS_PER_S)

/* Well above the minimum, so that a slightly dearer update does not ask for another step. */
#define AIMED_SLACK_NS (0.9 * NS_PER_MS)

void governor_init(struct governor *governor, const struct chip *chip)
{
	*governor = (struct governor){ .chip = chip, .max_slowdown = chip_facts(chip).max_slowdown };
}

static double stretch(const struct governor *governor, unsigned slowdown)
{
	return (double)chip_refresh_period(governor->chip, slowdown) /
	       (double)chip_refresh_period(governor->chip, governor->slowdown);
}

static double slack_at(const struct governor *governor, unsigned slowdown, const struct route *route,
		       const struct schedule_facts *facts, const struct scan *scan)
{
	struct scan stretched = *scan;
	struct schedule schedule;

	stretched.period_ns *= stretch(governor, slowdown);
	stretched.active_ns *= stretch(governor, slowdown);
	schedule_build(&schedule, route, facts, &stretched);
	return schedule.slack_ns;
}

static bool slow_down(struct governor *governor, const struct route *route,
		      const struct schedule_facts *facts, const struct scan *scan, int64_t now_ns)
{
	unsigned slowdown = governor->slowdown + 1;

	if (slowdown > governor->max_slowdown ||
	    slack_at(governor, governor->max_slowdown, route, facts, scan) < GOVERNOR_MIN_SLACK_NS)
		return false;
	while (slowdown < governor->max_slowdown &&
	       slack_at(governor, slowdown, route, facts, scan) < AIMED_SLACK_NS)
		slowdown++;
	if (!governor->slowdown) {
		bool was_hasty = now_ns - governor->released_ns < 4 * governor->hold_ns;

		governor->hold_ns = was_hasty ? MIN(2 * governor->hold_ns, LONGEST_HOLD_NS) : FIRST_HOLD_NS;
	}
	governor->period_to_beat_ns = scan->period_ns * (1 + stretch(governor, slowdown)) / 2;
	governor->slowdown = slowdown;
	governor->needed_ns = now_ns;
	return true;
}

bool governor_consider(struct governor *governor, const struct route *route,
		       const struct schedule_facts *facts, const struct scan *scan, double slack_ns,
		       int64_t now_ns)
{
	/* Some modules tie the rate registers shut. */
	if (scan->period_ns < governor->period_to_beat_ns) {
		*governor = (struct governor){ .chip = governor->chip };
		return true;
	}
	governor->period_to_beat_ns = 0;

	if (slack_ns < GOVERNOR_MIN_SLACK_NS)
		return slow_down(governor, route, facts, scan, now_ns);
	if (!governor->slowdown)
		return false;
	if (slack_at(governor, 0, route, facts, scan) < GOVERNOR_MIN_SLACK_NS)
		governor->needed_ns = now_ns;
	if (now_ns - governor->needed_ns < governor->hold_ns)
		return false;
	governor->slowdown = 0;
	governor->released_ns = now_ns;
	return true;
}
