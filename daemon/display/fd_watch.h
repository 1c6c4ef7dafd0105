/* A descriptor that the event loop watches for input, and that may be exchanged for another. */
#pragma once

#include <event2/event.h>

#include "common/log.h"

/* Ends the watch, if there is one. Do that before closing the descriptor. */
static inline void fd_watch_end(struct event **watch)
{
	if (*watch)
		event_free(*watch);
	*watch = NULL;
}

static inline void fd_watch_begin(struct event **watch, struct event_base *base, int fd,
				  event_callback_fn callback, void *data)
{
	fd_watch_end(watch);
	*watch = event_new(base, fd, EV_READ | EV_PERSIST, callback, data);
	if (!*watch || event_add(*watch, NULL) < 0)
		log_error("out of memory, so a device goes unheard; reload to try again");
}
