// SPDX-License-Identifier: MIT
/* Waiting in real time. The limit is so long that only a fault reaches it, even on a loaded machine. */
#pragma once

#include "common/clock.h"
#include "tests/support/test.h"

#define WAIT_LIMIT_MS 30000

/* Tries the condition every few milliseconds, and fails the test if it never holds. */
#define WAIT_UNTIL(condition)                                                                            \
	for (int64_t limit_ns = monotonic_now() + WAIT_LIMIT_MS * NS_PER_MS; !(condition); usleep(4000)) \
		if (monotonic_now() > limit_ns)                                                          \
	fail_msg("waited in vain for %s", #condition)
