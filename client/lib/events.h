// SPDX-License-Identifier: MIT
/*
 * The daemon's events. Any call may read them. An event updates the state of the connection at once, and then
 * waits in a queue until paneld_dispatch() gives it to the program's handler.
 */
#pragma once

#include "client/lib/state.h"

/* Handles one message from the daemon. After a failure, the caller must drop the connection. */
INTERNAL int events_handle_message(struct paneld *connection, const uint8_t *bytes, size_t length);

/* Fails with -EPROTO and an error that says that the peer does not speak the protocol. */
INTERNAL int events_fail_malformed(struct paneld *connection);

/*
 * Queues a copy of the event and its strings, unless there is no handler for it. `text` is for
 * paneld_error(). `records` holds the one record of a change, and the queue takes ownership of it. Both may
 * be NULL.
 */
INTERNAL void queue_event(struct paneld *connection, const struct paneld_event *event, const char *text,
			  struct paneld_list *records);

/* Takes the oldest event out of a queue that is not empty. Returns false if its handler has been unset. */
INTERNAL bool queue_deliver_oldest(struct paneld *connection);

INTERNAL size_t queue_length(const struct event_queue *queue);
INTERNAL void queue_forget_surface(struct event_queue *queue, const struct paneld_surface *surface);
INTERNAL void queue_finish(struct event_queue *queue);

/* These update a surface and queue the events that tell the program. */
INTERNAL void surface_set_visibility(struct paneld_surface *surface, enum paneld_visibility visibility);
INTERNAL void surface_close(struct paneld_surface *surface, enum paneld_close_reason reason);

/*
 * Queues a cancellation for each finger and button that is down on the surface, because the daemon will never
 * report their end. A NULL `surface` stands for the whole connection.
 */
INTERNAL void held_inputs_cancel(struct paneld *connection, const struct paneld_surface *surface);
