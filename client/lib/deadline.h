/* The callers' timeouts as points in time, so that a wait can be taken up again. */
#pragma once

#include <limits.h>
#include <time.h>

#include "common/clock.h"
#include "common/macros.h"

static inline int64_t deadline_in(int64_t timeout_ms)
{
	struct timespec now;

	if (timeout_ms < 0)
		return TIME_NEVER;
	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * NS_PER_S + now.tv_nsec + timeout_ms * NS_PER_MS;
}

static inline int64_t deadline_now(void)
{
	return deadline_in(0);
}

/* Rounded up, so that it is 0 only once the time has come. */
static inline int64_t deadline_remaining_ms(int64_t deadline_ns)
{
	return (MAX(deadline_ns - deadline_now(), 0) + NS_PER_MS - 1) / NS_PER_MS;
}

/* As poll() takes it. */
static inline int deadline_timeout(int64_t deadline_ns)
{
	if (deadline_ns == TIME_NEVER)
		return -1;

	int64_t remaining_ms = deadline_remaining_ms(deadline_ns);

	return MIN(remaining_ms, INT_MAX);
}
