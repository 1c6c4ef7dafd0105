// SPDX-License-Identifier: MIT
#include "common/clock.h"

#include <errno.h>
#include <time.h>

#include "common/macros.h"

int64_t monotonic_now(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * NS_PER_S + now.tv_nsec;
}

static int64_t now(UNUSED struct clock *clock)
{
	return monotonic_now();
}

static void sleep_until(UNUSED struct clock *clock, int64_t time_ns)
{
	struct timespec until = { .tv_sec = time_ns / NS_PER_S, .tv_nsec = time_ns % NS_PER_S };

	while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL) == EINTR)
		continue;
}

struct clock clock_monotonic(void)
{
	return (struct clock){ .now = now, .sleep_until = sleep_until };
}
