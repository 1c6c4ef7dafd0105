/* Events wait here between being read, which any call may do, and paneld_dispatch(). */
#pragma once

#include "client/lib/paneld.h"

struct queued_event;

/* Starts zeroed. Keeps its memory, so that a steady frame allocates nothing. */
struct queue {
	struct queued_event *events;
	size_t capacity, first, end;
};

/*
 * Does nothing if there is no handler for it. `text` is the display of a change, or else the sentence for
 * paneld_error(); `records` has the change's one record, and becomes the queue's. Either may be NULL.
 */
void queue_event(struct paneld *connection, const struct paneld_event *event, const char *text,
		 struct paneld_list *records);

void queue_forget_surface(struct queue *queue, const struct paneld_surface *surface);
void queue_free(struct queue *queue);

static inline size_t queue_length(const struct queue *queue)
{
	return queue->end - queue->first;
}
