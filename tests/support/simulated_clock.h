// SPDX-License-Identifier: MIT
/* A clock that moves only when something sleeps on it, so that tests of timing are exact and instant. */
#pragma once

#include "common/clock.h"

struct simulated_clock {
	struct clock clock;
	int64_t now_ns;
};

void simulated_clock_init(struct simulated_clock *simulated);
