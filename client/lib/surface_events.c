/* What happens to a surface, and waiting for it. */
#include <errno.h>

#include "client/lib/deadline.h"
#include "client/lib/surface.h"

void surface_queue_event(struct paneld_surface *surface, struct paneld_event event)
{
	event.surface = surface;
	queue_event(surface->connection, &event, NULL, NULL);
}

void surface_set_visibility(struct paneld_surface *surface, enum paneld_visibility visibility)
{
	if (surface->visibility == visibility)
		return;
	surface->visibility = visibility;
	surface_queue_event(
		surface, (struct paneld_event){ .type = PANELD_EVENT_VISIBILITY, .visibility = visibility });
}

void surface_touch(struct paneld_surface *surface, const struct paneld_event *event)
{
	for (size_t i = 0; i < surface->touch_count; i++)
		if (surface->touches[i].finger == event->finger)
			surface->touches[i] = surface->touches[--surface->touch_count];
	if ((event->phase == PANELD_TOUCH_DOWN || event->phase == PANELD_TOUCH_MOVE) &&
	    surface->touch_count < MAX_FINGERS)
		surface->touches[surface->touch_count++] = *event;
	surface_queue_event(surface, *event);
}

/* Nobody is left to say that these fingers were lifted, and a button must not stay pressed. */
void surface_cancel_touches(struct paneld_surface *surface)
{
	while (surface->touch_count > 0) {
		struct paneld_event event = surface->touches[--surface->touch_count];

		event.phase = PANELD_TOUCH_CANCEL;
		event.time_ns = deadline_now();
		surface_queue_event(surface, event);
	}
}

void surface_start_over(struct paneld_surface *surface)
{
	surface_cancel_touches(surface);
	surface->state = SURFACE_UNSHOWN;
	surface->unread = false;
	surface->has_rank = false;
	if (surface->awaits_feedback)
		surface->outcome = PANELD_OUTCOME_SUPERSEDED;
	surface->awaits_feedback = false;
}

void surface_close(struct paneld_surface *surface, enum paneld_close_reason reason)
{
	surface_start_over(surface);
	surface->id = 0;

	/* Were these to come back by themselves, two programs with one name would replace each other for
	 * ever. */
	if (reason == PANELD_CLOSE_REMOVED || reason == PANELD_CLOSE_REPLACED)
		surface->state = SURFACE_TAKEN_AWAY;
	surface_queue_event(surface,
			    (struct paneld_event){ .type = PANELD_EVENT_CLOSED, .close_reason = reason });
}

static int wait_while(struct paneld_surface *surface, const bool *awaited, int timeout_ms)
{
	int64_t deadline_ns = deadline_in(timeout_ms);

	for (bool overdue = false; *awaited; overdue = deadline_now() >= deadline_ns) {
		if (surface->state != SURFACE_SHOWN)
			return connection_fail(surface->connection, -ESTALE,
					       "the surface is no longer on the display");
		if (overdue)
			return connection_fail(surface->connection, -ETIMEDOUT, "nothing came within %d ms",
					       timeout_ms);

		int result = connection_step(surface->connection, deadline_ns);

		if (result < 0)
			return result;
	}
	return 0;
}

int paneld_surface_wait_frame(struct paneld_surface *surface, int timeout_ms)
{
	return surface ? wait_while(surface, &surface->awaits_frame, timeout_ms) : -EINVAL;
}

int paneld_surface_wait_presented(struct paneld_surface *surface, int timeout_ms)
{
	if (!surface)
		return -EINVAL;
	if (surface->serial == 0)
		return connection_fail(surface->connection, -EINVAL,
				       "commit the surface before waiting for it");

	int result = surface->state == SURFACE_BY_NAME
			     ? paneld_settle(surface->connection, surface->display)
			     : wait_while(surface, &surface->awaits_feedback, timeout_ms);

	return result < 0 ? result : surface->outcome;
}
