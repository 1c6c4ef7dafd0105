// SPDX-License-Identifier: MIT
#include "base/library_time.h"

#include "base/event_loop.h"

int event_set_interval(struct event *timer, int64_t interval_ns)
{
	return event_add(timer,
			 &(struct timeval){ interval_ns / NS_PER_S, interval_ns % NS_PER_S / NS_PER_US });
}

void event_set_deadline(struct event *timer, struct clock *clock, int64_t deadline_ns)
{
	if (deadline_ns == TIME_NEVER) {
		event_del(timer);
		return;
	}

	int64_t left_ns = deadline_ns - clock_now(clock);

	event_set_interval(timer, MAX(left_ns, 0));
}
