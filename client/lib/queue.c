#include "client/lib/queue.h"

#include <errno.h>
#include <string.h>

#include "client/lib/deadline.h"
#include "client/lib/surface.h"

/* More than one read can bring, so only a program that never dispatches loses any. */
#define MAX_QUEUED_EVENTS 32768

struct queued_event {
	struct paneld_event event;
	char *text;
	struct paneld_list *records;
};

static void queued_event_clear(struct queued_event *queued)
{
	free(queued->text);
	paneld_list_free(queued->records);
}

static void drop_oldest(struct queue *queue, size_t count)
{
	while (count-- > 0)
		queued_event_clear(&queue->events[queue->first++]);
}

static bool make_room(struct queue *queue)
{
	if (queue->end < queue->capacity)
		return true;
	if (queue_length(queue) == MAX_QUEUED_EVENTS)
		drop_oldest(queue, MAX_QUEUED_EVENTS / 2);
	if (queue->first > 0) {
		memmove(queue->events, queue->events + queue->first,
			queue_length(queue) * sizeof(*queue->events));
		queue->end -= queue->first;
		queue->first = 0;
		return true;
	}

	size_t capacity = MAX(2 * queue->capacity, 16);
	struct queued_event *events = realloc(queue->events, capacity * sizeof(*events));

	if (!events)
		return false;
	queue->events = events;
	queue->capacity = capacity;
	return true;
}

static struct handler handler_for(const struct paneld *connection, const struct paneld_event *event)
{
	return event->surface && event->surface->handler.function ? event->surface->handler
								  : connection->handler;
}

void queue_event(struct paneld *connection, const struct paneld_event *event, const char *text,
		 struct paneld_list *records)
{
	struct queue *queue = &connection->queue;
	struct queued_event queued = { .event = *event, .records = records };

	if (handler_for(connection, event).function && make_room(queue) &&
	    (!text || (queued.text = strdup(text))))
		queue->events[queue->end++] = queued;
	else
		queued_event_clear(&queued);
}

void queue_forget_surface(struct queue *queue, const struct paneld_surface *surface)
{
	size_t kept = queue->first;

	for (size_t i = queue->first; i < queue->end; i++) {
		if (queue->events[i].event.surface == surface)
			queued_event_clear(&queue->events[i]);
		else
			queue->events[kept++] = queue->events[i];
	}
	queue->end = kept;
}

void queue_free(struct queue *queue)
{
	drop_oldest(queue, queue_length(queue));
	free(queue->events);
}

/* Returns whether a handler was still there for it. */
static bool deliver_oldest(struct paneld *connection)
{
	AUTO(queued_event_clear)
	struct queued_event queued = connection->queue.events[connection->queue.first++];
	struct handler handler = handler_for(connection, &queued.event);

	if (queued.event.type == PANELD_EVENT_CHANGE) {
		queued.event.display = queued.text;
		queued.event.record = paneld_list_at(queued.records, 0);
	} else if (queued.text) {
		connection_fail(connection, 0, "%s", queued.text);
	}
	if (handler.function)
		handler.function(&queued.event, handler.data);
	return handler.function;
}

int paneld_dispatch(struct paneld *connection, int timeout_ms)
{
	if (!connection)
		return -EINVAL;
	if (connection->dispatching)
		return connection_fail(connection, -EDEADLK, "a handler must not call paneld_dispatch()");

	int result = 0;

	connection->dispatching = true;
	if (queue_length(&connection->queue) == 0)
		result = connection_step(connection, deadline_in(timeout_ms));

	/* What the handlers' own calls read is left for the next time, so that this one ends. */
	for (size_t left = queue_length(&connection->queue); left > 0 && queue_length(&connection->queue) > 0;
	     left--)
		result += deliver_oldest(connection);

	connection->dispatching = false;
	connection_update_timer(connection);
	return result;
}

int paneld_set_handler(struct paneld *connection, paneld_handler handler, void *data)
{
	if (!connection)
		return -EINVAL;
	connection->handler = (struct handler){ handler, data };
	return 0;
}

int paneld_surface_set_handler(struct paneld_surface *surface, paneld_handler handler, void *data)
{
	if (!surface)
		return -EINVAL;
	surface->handler = (struct handler){ handler, data };
	return 0;
}
