/* libevent's timers count from now; the daemon thinks in deadlines. */
#pragma once

#include <event2/event.h>

#include "common/clock.h"
#include "common/macros.h"

/* The timer may fire a tick early, since libevent's clock is the coarse one. TIME_NEVER stops it. */
static inline void timer_set(struct event *timer, int64_t deadline_ns)
{
	if (deadline_ns == TIME_NEVER) {
		event_del(timer);
		return;
	}

	int64_t left_ns = deadline_ns - monotonic_now();
	int64_t wait_ns = MAX(left_ns, 0);

	event_add(timer, &(struct timeval){ wait_ns / NS_PER_S, wait_ns % NS_PER_S / NS_PER_US });
}

/* As event_free(), but accepts NULL. */
static inline void event_release(struct event *event)
{
	if (event)
		event_free(event);
}
