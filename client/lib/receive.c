#include "client/lib/receive.h"

#include <errno.h>
#include <string.h>

#include "client/lib/records.h"
#include "client/lib/surface.h"

#define MAX_ERRNO 4095

static int fail_as_told(struct paneld *connection, const Paneld__Error *error)
{
	int code = error && error->code >= 1 && error->code <= MAX_ERRNO ? (int)error->code : EPROTO;

	return connection_fail(connection, -code, "%s",
			       error && error->message ? error->message : strerror(code));
}

static int fail_malformed(struct paneld *connection)
{
	return connection_fail(connection, -EPROTO,
			       "what answers at %s does not speak paneld's protocol; check the path",
			       connection->path);
}

static int take_hello(struct paneld *connection, const Paneld__Reply *reply)
{
	if (reply->error)
		return fail_as_told(connection, reply->error);
	if (!reply->hello)
		return fail_malformed(connection);
	if (reply->hello->version != PROTO_VERSION)
		return connection_fail(
			connection, -EPROTONOSUPPORT,
			"paneld speaks version %u of the protocol, and this library %d; upgrade the older",
			reply->hello->version, PROTO_VERSION);
	connection->state = CONNECTION_GREETED;
	return 0;
}

static void take_reply(struct paneld *connection, const Paneld__Reply *reply)
{
	struct answer *answer = connection->awaited;

	if (!answer || answer->arrived || answer->id != reply->id)
		return;
	answer->arrived = true;
	if (reply->error) {
		answer->result = fail_as_told(connection, reply->error);
		return;
	}

	if (reply->placement)
		answer->placement = *reply->placement;
	if (reply->image)
		answer->image = *reply->image;
	if (reply->n_records > 0) {
		answer->records = list_new(reply->records, reply->n_records);
		if (!answer->records)
			answer->result = connection_out_of_memory(connection);
	}
}

static void ask_for_frame(struct paneld_surface *surface)
{
	if (!surface->awaits_frame)
		return;
	surface->awaits_frame = false;
	surface_queue_event(surface,
			    (struct paneld_event){ .type = PANELD_EVENT_FRAME, .serial = surface->serial });
}

static void take_frame(struct paneld *connection, const Paneld__Frame *frame)
{
	struct paneld_surface *surface = surface_find(connection, frame->surface);

	/* For an older commit there is nothing to do: the newest will bring its own. */
	if (!surface || frame->serial != surface->sent_serial)
		return;
	surface->unread = false;
	ask_for_frame(surface);
}

static void take_feedback(struct paneld *connection, const Paneld__Feedback *feedback)
{
	struct paneld_surface *surface = surface_find(connection, feedback->surface);
	bool refused = feedback->outcome == PANELD__OUTCOME__OUTCOME_REFUSED;

	if (!surface)
		return;
	if (feedback->serial == surface->sent_serial)
		surface->unread = false;
	if (feedback->serial == SERIAL_OF_RESTORATION && !refused)
		return;

	struct paneld_event event = {
		.type = PANELD_EVENT_FEEDBACK,
		.surface = surface,
		.serial = feedback->serial == SERIAL_OF_RESTORATION ? surface->serial : feedback->serial,
		.outcome = (enum paneld_outcome)feedback->outcome,
		.time_ns = feedback->time_ns,
		.synchronized = feedback->synchronized,
	};

	if (event.serial == surface->serial) {
		surface->awaits_feedback = false;
		surface->outcome = CLAMP((int)event.outcome, 0, INT16_MAX);
	}
	if (!refused) {
		queue_event(connection, &event, NULL, NULL);
		return;
	}

	surface_start_over(surface);
	surface->outcome = fail_as_told(connection, feedback->error);
	queue_event(connection, &event, connection->error, NULL);

	/* A program that draws only when asked would otherwise never try again. */
	ask_for_frame(surface);
}

static void take_visibility(struct paneld *connection, const Paneld__VisibilityChanged *change)
{
	struct paneld_surface *surface = surface_find(connection, change->surface);

	if (surface)
		surface_set_visibility(surface, (enum paneld_visibility)change->visibility);
}

static void take_closed(struct paneld *connection, const Paneld__Closed *closed)
{
	struct paneld_surface *surface = surface_find(connection, closed->surface);

	if (surface)
		surface_close(surface, (enum paneld_close_reason)closed->reason);
}

static void take_touch(struct paneld *connection, const Paneld__Touch *touch)
{
	struct paneld_surface *surface = surface_find(connection, touch->surface);
	struct paneld_event event = {
		.type = PANELD_EVENT_TOUCH,
		.phase = (enum paneld_touch_phase)touch->phase,
		.finger = (int)touch->finger,
		.x = touch->x,
		.y = touch->y,
		.time_ns = touch->time_ns,
	};

	if (surface)
		surface_touch(surface, &event);
}

static void take_change(struct paneld *connection, const Paneld__Change *change)
{
	struct paneld_event event = { .type = PANELD_EVENT_CHANGE,
				      .topic = (enum paneld_topic)change->topic };

	queue_event(connection, &event, change->display ? change->display : "",
		    change->record ? list_new(&change->record, 1) : NULL);
}

static int take_event(struct paneld *connection, const Paneld__Event *event)
{
	switch (event->body_case) {
	case PANELD__EVENT__BODY_FATAL:
		return fail_as_told(connection, event->fatal);
	case PANELD__EVENT__BODY_REPLY:
		if (connection->state == CONNECTION_GREETING)
			return take_hello(connection, event->reply);
		take_reply(connection, event->reply);
		break;
	case PANELD__EVENT__BODY_FRAME:
		take_frame(connection, event->frame);
		break;
	case PANELD__EVENT__BODY_FEEDBACK:
		take_feedback(connection, event->feedback);
		break;
	case PANELD__EVENT__BODY_VISIBILITY:
		take_visibility(connection, event->visibility);
		break;
	case PANELD__EVENT__BODY_CLOSED:
		take_closed(connection, event->closed);
		break;
	case PANELD__EVENT__BODY_TOUCH:
		take_touch(connection, event->touch);
		break;
	case PANELD__EVENT__BODY_CHANGE:
		take_change(connection, event->change);
		break;
	default: /* from a newer daemon */
		break;
	}
	return 0;
}

static int take_message(struct paneld *connection, const uint8_t *bytes, size_t length)
{
	Paneld__Event *event =
		proto_arena_unpack(&connection->arena, &paneld__event__descriptor, bytes, length);

	if (event)
		return take_event(connection, event);

	/* Only a long list outgrows the arena. */
	event = paneld__event__unpack(NULL, length, bytes);
	if (!event)
		return fail_malformed(connection);

	int result = take_event(connection, event);

	paneld__event__free_unpacked(event, NULL);
	return result;
}

int receive_events(struct paneld *connection)
{
	ssize_t count = proto_reader_fill(&connection->reader, connection->socket);
	const uint8_t *bytes;
	size_t length;
	int result;

	if (count == -EAGAIN)
		return 0;
	if (count < 0) {
		connection_fail(connection, -ECONNRESET, "paneld at %s closed the connection; see its log",
				connection->path);
		return connection_drop(connection, -ECONNRESET);
	}

	while ((result = proto_reader_next(&connection->reader, &bytes, &length)) != 0) {
		result = result < 0 ? fail_malformed(connection) : take_message(connection, bytes, length);
		if (result < 0)
			return connection_drop(connection, result);
	}
	connection_update_timer(connection);
	return 1;
}
