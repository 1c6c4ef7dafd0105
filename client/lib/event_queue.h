// SPDX-License-Identifier: MIT
/* The events that wait for paneld_dispatch(), and the fingers and buttons that they have left down. */
#pragma once

#include "client/lib/state.h"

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

/* Queues an event of a finger or a button, and keeps track of those that are down. */
INTERNAL void queue_input(struct paneld *connection, const struct paneld_event *event);

/*
 * Queues a cancellation for each finger and button that is down on the surface, because the daemon will never
 * report their end. A NULL `surface` stands for the whole connection.
 */
INTERNAL void held_inputs_cancel(struct paneld *connection, const struct paneld_surface *surface);
