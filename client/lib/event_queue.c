// SPDX-License-Identifier: MIT
#include "client/lib/event_queue.h"

#include <string.h>

/* One read cannot bring this many events, so only a program that never dispatches loses any. */
#define MAX_QUEUED_EVENTS 32768

/* More than the displays of a daemon can have down at once. */
#define MAX_HELD_INPUTS 4096

struct queued_event {
	struct paneld_event event;
	char *text;
	struct paneld_list *records;
};

struct held_input {
	LIST_ENTRY(held_input) link;
	struct paneld_event event; /* the last one of this finger or button */
};

static void event_free_strings(const struct paneld_event *event)
{
	free(proto_borrow(event->display));
	free(proto_borrow(event->button));
	free(proto_borrow(event->surface_name));
}

static bool copy_string(const char **to, const char *from)
{
	*to = from ? strdup(from) : NULL;
	return *to || !from;
}

/* Returns false if memory runs out. Call event_free_strings() for the copy in either case. */
static bool event_copy(struct paneld_event *to, const struct paneld_event *from)
{
	*to = *from;
	to->button = to->surface_name = NULL;
	return copy_string(&to->display, from->display) && copy_string(&to->button, from->button) &&
	       copy_string(&to->surface_name, from->surface_name);
}

static void queued_event_clear(struct queued_event *queued)
{
	event_free_strings(&queued->event);
	free(queued->text);
	paneld_list_free(queued->records);
}

size_t queue_length(const struct event_queue *queue)
{
	return queue->end - queue->first;
}

static void drop_oldest(struct event_queue *queue, size_t count)
{
	while (count-- > 0)
		queued_event_clear(&queue->events[queue->first++]);
}

static bool make_room(struct event_queue *queue)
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
	struct event_queue *queue = &connection->queue;
	struct queued_event queued = { .records = records };

	if (handler_for(connection, event).function && make_room(queue) && event_copy(&queued.event, event) &&
	    (!text || (queued.text = strdup(text))))
		queue->events[queue->end++] = queued;
	else
		queued_event_clear(&queued);
}

void queue_forget_surface(struct event_queue *queue, const struct paneld_surface *surface)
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

void queue_finish(struct event_queue *queue)
{
	drop_oldest(queue, queue_length(queue));
	free(queue->events);
}

bool queue_deliver_oldest(struct paneld *connection)
{
	AUTO(queued_event_clear)
	struct queued_event queued = connection->queue.events[connection->queue.first++];
	struct handler handler = handler_for(connection, &queued.event);

	queued.event.record = paneld_list_at(queued.records, 0);
	if (queued.text)
		connection_fail(connection, 0, "%s", queued.text);
	if (handler.function)
		handler.function(&queued.event, handler.data);
	return handler.function;
}

static bool strings_equal(const char *a, const char *b)
{
	return a && b ? strcmp(a, b) == 0 : a == b;
}

static bool is_same_input(const struct paneld_event *a, const struct paneld_event *b)
{
	return a->surface == b->surface && a->finger == b->finger && strings_equal(a->button, b->button) &&
	       strings_equal(a->display, b->display);
}

static void held_input_free(struct held_input *held)
{
	LIST_REMOVE(held, link);
	event_free_strings(&held->event);
	free(held);
}

void queue_input(struct paneld *connection, const struct paneld_event *event)
{
	bool is_down = event->button ? event->button_state != PANELD_BUTTON_RELEASED
				     : event->phase == PANELD_TOUCH_DOWN || event->phase == PANELD_TOUCH_MOVE;
	size_t count = 0;

	for (struct held_input *held = LIST_FIRST(&connection->held_inputs), *next; held; held = next) {
		next = LIST_NEXT(held, link);
		if (is_same_input(&held->event, event))
			held_input_free(held);
		else
			count++;
	}

	struct held_input *held = is_down && count < MAX_HELD_INPUTS ? malloc(sizeof(*held)) : NULL;

	if (held) {
		LIST_INSERT_HEAD(&connection->held_inputs, held, link);
		if (!event_copy(&held->event, event))
			held_input_free(held);
	}
	queue_event(connection, event, NULL, NULL);
}

void held_inputs_cancel(struct paneld *connection, const struct paneld_surface *surface)
{
	for (struct held_input *held = LIST_FIRST(&connection->held_inputs), *next; held; held = next) {
		struct paneld_event *event = &held->event;

		next = LIST_NEXT(held, link);
		if (surface && event->surface != surface)
			continue;
		if (event->button) {
			event->button_state = PANELD_BUTTON_RELEASED;
			event->canceled = true;
		} else {
			event->phase = PANELD_TOUCH_CANCEL;
		}
		event->time_ns = deadline_now();
		queue_event(connection, event, NULL, NULL);
		held_input_free(held);
	}
}
