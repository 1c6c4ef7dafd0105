/* Waiting in real time, with a limit so generous that only a fault reaches it. */
#pragma once

#include "common/clock.h"
#include "tests/support/test.h"

#define WAIT_LIMIT_MS 30000

/* Tries the condition every few milliseconds, and fails the test if it never holds. */
#define WAIT_UNTIL(condition)                                                                            \
	for (int64_t limit_ns = monotonic_now() + WAIT_LIMIT_MS * NS_PER_MS; !(condition); usleep(4000)) \
		if (monotonic_now() > limit_ns)                                                          \
	fail_msg("waited in vain for %s", #condition)
