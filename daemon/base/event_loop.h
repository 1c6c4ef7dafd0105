// SPDX-License-Identifier: MIT
/* Helpers for libevent: timers that take deadlines, and descriptors that are watched for input. */
#pragma once

#include <event2/event.h>

#include "common/clock.h"
#include "common/log.h"
#include "common/macros.h"

/* Frees the event, if there is one, and sets the pointer to NULL. Do this before closing its descriptor. */
static inline void event_clear(struct event **event)
{
	if (*event)
		event_free(*event);
	*event = NULL;
}

/* Replaces `*event` with one that calls back whenever `fd` is readable. A failure is logged. */
static inline void event_watch_fd(struct event **event, struct event_base *base, int fd,
				  event_callback_fn callback, void *data)
{
	event_clear(event);
	*event = event_new(base, fd, EV_READ | EV_PERSIST, callback, data);
	if (!*event || event_add(*event, NULL) < 0)
		log_error("out of memory, so a device goes unheard; reload to try again");
}

/* The timer may fire a tick early, because libevent uses the coarse clock. TIME_NEVER stops the timer. */
void event_set_deadline(struct event *timer, struct clock *clock, int64_t deadline_ns);

/*
 * Starts a timer, which repeats if it has EV_PERSIST. Returns 0 or -1. Use this rather than giving libevent a
 * struct timeval; library_time.h says why.
 */
int event_set_interval(struct event *timer, int64_t interval_ns);
