// SPDX-License-Identifier: MIT
/* Time, in nanoseconds of CLOCK_MONOTONIC, behind an interface that tests replace with a simulated one. */
#pragma once

#include <stdint.h>

#define NS_PER_US INT64_C(1000)
#define NS_PER_MS INT64_C(1000000)
#define NS_PER_S INT64_C(1000000000)
#define TIME_NEVER INT64_MAX

struct clock {
	int64_t (*now)(struct clock *clock);
	void (*sleep_until)(struct clock *clock, int64_t time_ns);
};

struct clock clock_monotonic(void);
int64_t monotonic_now(void);

static inline int64_t clock_now(struct clock *clock)
{
	return clock->now(clock);
}

static inline void clock_sleep_until(struct clock *clock, int64_t time_ns)
{
	clock->sleep_until(clock, time_ns);
}
