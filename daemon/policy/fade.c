#include "policy/fade.h"

#include <math.h>

#include "common/clock.h"
#include "common/macros.h"

/* A step is neither shorter than a refresh nor finer than the eye, so a slow fade wakes us seldom. */
#define SHORTEST_STEP_NS (16 * NS_PER_MS)
#define FINEST_STEP_PERCENT 0.25

void fade_start(struct fade *fade, double to, int64_t duration_ns, int64_t now_ns)
{
	double from = fade_value(fade, now_ns);

	*fade = (struct fade){ from, to, now_ns, from == to ? now_ns : now_ns + duration_ns };
}

double fade_value(const struct fade *fade, int64_t now_ns)
{
	if (now_ns >= fade->end_ns)
		return fade->to;

	double done = (double)(now_ns - fade->start_ns) / (double)(fade->end_ns - fade->start_ns);

	return fade->from + (fade->to - fade->from) * done;
}

int64_t fade_next_step(const struct fade *fade, int64_t now_ns)
{
	if (now_ns >= fade->end_ns)
		return TIME_NEVER;

	double steps = ceil(fabs(fade->to - fade->from) / FINEST_STEP_PERCENT);
	int64_t step_ns = MAX((int64_t)((double)(fade->end_ns - fade->start_ns) / steps), SHORTEST_STEP_NS);

	return MIN(now_ns + step_ns, fade->end_ns);
}
