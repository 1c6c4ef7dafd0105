// SPDX-License-Identifier: MIT
#include "tests/support/simulated_clock.h"

#include "common/macros.h"

static int64_t now(struct clock *clock)
{
	return CONTAINER_OF(clock, struct simulated_clock, clock)->now_ns;
}

static void sleep_until(struct clock *clock, int64_t time_ns)
{
	struct simulated_clock *simulated = CONTAINER_OF(clock, struct simulated_clock, clock);

	simulated->now_ns = MAX(simulated->now_ns, time_ns);
}

void simulated_clock_init(struct simulated_clock *simulated)
{
	/* Not zero, or a time that was never set would pass for the present. */
	*simulated = (struct simulated_clock){ .clock = { now, sleep_until }, .now_ns = 1000 * NS_PER_S };
}
