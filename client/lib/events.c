// SPDX-License-Identifier: MIT
#include "client/lib/events.h"

#include <errno.h>
#include <string.h>

#include "client/lib/event_queue.h"
#include "client/lib/records.h"

#define MAX_ERRNO 4095

static void surface_queue_event(struct paneld_surface *surface, struct paneld_event event)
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

/* Makes the next commit create the surface anew, after the daemon has closed it or refused a commit. */
static void surface_reset(struct paneld_surface *surface)
{
	held_inputs_cancel(surface->connection, surface);
	surface->state = SURFACE_NOT_CREATED;
	surface->buffer_busy = false;
	surface->has_rank = false;
	if (surface->awaits_feedback)
		surface->outcome = PANELD_OUTCOME_SUPERSEDED;
	surface->awaits_feedback = false;
}

/* As surface_reset(), for a surface that is restored in its old place when its display returns. */
static void surface_await_display(struct paneld_surface *surface)
{
	bool has_rank = surface->has_rank;

	surface_reset(surface);
	surface->has_rank = has_rank;
	surface->display_wait = DISPLAY_AWAITED;
}

void surface_close(struct paneld_surface *surface, enum paneld_close_reason reason)
{
	if (reason == PANELD_CLOSE_DISPLAY_GONE)
		surface_await_display(surface);
	else
		surface_reset(surface);
	surface->id = 0;

	/*
	 * If such a surface came back by itself, two programs that use one name would replace each other
	 * forever.
	 */
	if (reason == PANELD_CLOSE_REMOVED || reason == PANELD_CLOSE_REPLACED)
		surface->state = SURFACE_REMOVED;
	surface_queue_event(surface,
			    (struct paneld_event){ .type = PANELD_EVENT_CLOSED, .close_reason = reason });
}

static int fail_with_daemon_error(struct paneld *connection, const Paneld__Error *error)
{
	int code = error && error->code >= 1 && error->code <= MAX_ERRNO ? (int)error->code : EPROTO;

	return connection_fail(connection, -code, "%s",
			       error && error->message ? error->message : strerror(code));
}

int events_fail_malformed(struct paneld *connection)
{
	return connection_fail(connection, -EPROTO,
			       "what answers at %s does not speak paneld's protocol; check the path",
			       connection->path);
}

static int handle_hello(struct paneld *connection, const Paneld__Reply *reply)
{
	if (reply->error)
		return fail_with_daemon_error(connection, reply->error);
	if (!reply->hello)
		return events_fail_malformed(connection);
	if (reply->hello->version != PROTO_VERSION)
		return connection_fail(
			connection, -EPROTONOSUPPORT,
			"paneld speaks version %u of the protocol, and this library %d; upgrade the older",
			reply->hello->version, PROTO_VERSION);

	ProtobufCBinaryData file = reply->hello->config_file;

	free(connection->config_file);
	connection->config_file = file.len > 0 ? strndup((const char *)file.data, file.len) : NULL;
	connection->features = reply->hello->features;
	connection->state = CONNECTION_RESTORING;
	return 0;
}

static void handle_reply(struct paneld *connection, const Paneld__Reply *reply)
{
	struct reply *awaited = connection->awaited;

	if (!awaited || awaited->arrived || awaited->id != reply->id)
		return;
	awaited->arrived = true;
	if (reply->error) {
		awaited->result = fail_with_daemon_error(connection, reply->error);
		return;
	}

	if (reply->placement)
		awaited->placement = *reply->placement;
	if (reply->image)
		awaited->image = *reply->image;
	if (reply->n_records > 0) {
		awaited->records = list_new(reply->records, reply->n_records);
		if (!awaited->records)
			awaited->result = connection_out_of_memory(connection);
	}
}

static void queue_frame_event(struct paneld_surface *surface)
{
	if (!surface->awaits_frame)
		return;
	surface->awaits_frame = false;
	surface_queue_event(surface,
			    (struct paneld_event){ .type = PANELD_EVENT_FRAME, .serial = surface->serial });
}

static void handle_frame(struct paneld *connection, const Paneld__Frame *frame)
{
	struct paneld_surface *surface = connection_find_surface(connection, frame->surface);

	/* The frame event of an older commit is ignored, since the newest commit gets its own. */
	if (!surface || frame->serial != surface->sent_serial)
		return;
	surface->buffer_busy = false;
	queue_frame_event(surface);
}

static void handle_feedback(struct paneld *connection, const Paneld__Feedback *feedback)
{
	struct paneld_surface *surface = connection_find_surface(connection, feedback->surface);
	bool refused = feedback->outcome == PANELD__OUTCOME__OUTCOME_REFUSED;

	if (!surface)
		return;
	if (feedback->serial == surface->sent_serial)
		surface->buffer_busy = false;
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

	if (feedback->error && feedback->error->code == ENODEV)
		surface_await_display(surface);
	else
		surface_reset(surface);
	surface->outcome = fail_with_daemon_error(connection, feedback->error);
	queue_event(connection, &event, connection->error, NULL);

	/* A program that draws only on frame events would otherwise never commit again. */
	queue_frame_event(surface);
}

static void handle_visibility(struct paneld *connection, const Paneld__VisibilityChanged *change)
{
	struct paneld_surface *surface = connection_find_surface(connection, change->surface);

	if (surface)
		surface_set_visibility(surface, (enum paneld_visibility)change->visibility);
}

/* Takes over the daemon's properties, except those that a commit has set since. */
static void handle_properties(struct paneld *connection, const Paneld__PropertiesChanged *change)
{
	struct paneld_surface *surface = connection_find_surface(connection, change->surface);
	const Paneld__Properties *from = change->properties;

	if (!surface || !from || surface->state != SURFACE_CREATED)
		return;

	Paneld__Properties *to = &surface->current;
	uint64_t serial = change->serial == SERIAL_OF_RESTORATION ? surface->restored_serial : change->serial;

	if (surface->set_by.position <= serial) {
		PROTO_SET(to, x, from->x);
		PROTO_SET(to, y, from->y);
	}
	if (surface->set_by.opacity <= serial)
		PROTO_SET(to, opacity, from->opacity);
	if (surface->set_by.visible <= serial)
		PROTO_SET(to, visible, from->visible);
	if (surface->set_by.area_rule <= serial)
		PROTO_SET(to, area_rule, from->area_rule);
	if (surface->set_by.timeout <= serial)
		surface->expires_ns = change->has_expires_ns ? MAX(change->expires_ns, 0) : TIME_NEVER;
	PROTO_SET(to, layer, from->layer);
	PROTO_SET(to, retained, from->retained);
	PROTO_SET(to, accepts_touch, from->accepts_touch);
	PROTO_SET(to, blocks_touch, from->blocks_touch);
	PROTO_SET(to, accepts_buttons, from->accepts_buttons);
	PROTO_SET(surface, rank, change->rank);
}

/* Only takes note, since nothing may be sent while a message is being read. */
static void handle_display_added(struct paneld *connection, const char *display)
{
	struct paneld_surface *surface;
	struct paneld_inhibitor *inhibitor;

	TAILQ_FOREACH(surface, &connection->surfaces, link) {
		if (surface->display_wait == DISPLAY_AWAITED && strcmp(surface->display, display) == 0) {
			surface->display_wait = DISPLAY_RETURNED;
			connection->display_has_returned = true;
		}
	}
	LIST_FOREACH(inhibitor, &connection->inhibitors, link)
		if (strcmp(inhibitor->message.display, display) == 0)
			inhibitor->display_has_returned = connection->display_has_returned = true;
	connection->display_has_returned |= !LIST_EMPTY(&connection->lights);
}

static void handle_closed(struct paneld *connection, const Paneld__Closed *closed)
{
	struct paneld_surface *surface = connection_find_surface(connection, closed->surface);

	if (surface)
		surface_close(surface, (enum paneld_close_reason)closed->reason);
}

static struct paneld_event touch_event(enum paneld_event_type type, const Paneld__Touch *touch)
{
	return (struct paneld_event){
		.type = type,
		.phase = (enum paneld_touch_phase)touch->phase,
		.finger = (int)touch->finger,
		.x = touch->x,
		.y = touch->y,
		.device_x = touch->device_x,
		.device_y = touch->device_y,
		.time_ns = touch->time_ns,
	};
}

static struct paneld_event button_event(enum paneld_event_type type, const Paneld__Button *button)
{
	return (struct paneld_event){
		.type = type,
		.button = button->name ? button->name : "",
		.button_state = (enum paneld_button_state)button->state,
		.canceled = button->canceled,
		.long_press = button->long_press,
		.key_code = (int)button->key_code,
		.time_ns = button->time_ns,
	};
}

static void handle_surface_input(struct paneld *connection, uint32_t surface, struct paneld_event event)
{
	event.surface = connection_find_surface(connection, surface);
	if (event.surface)
		queue_input(connection, &event);
}

static void handle_display_input(struct paneld *connection, const Paneld__Input *input)
{
	if (input->revoked) {
		connection->wants_input = false;
		queue_event(connection, &(struct paneld_event){ .type = PANELD_EVENT_INPUT_REVOKED },
			    input->revoked, NULL);
	}
	if (!input->touch && !input->button)
		return;

	struct paneld_event event = input->touch ? touch_event(PANELD_EVENT_DISPLAY_TOUCH, input->touch)
						 : button_event(PANELD_EVENT_DISPLAY_BUTTON, input->button);

	event.display = input->display ? input->display : "";
	event.surface_name = input->surface_name;
	queue_input(connection, &event);
}

static void handle_change(struct paneld *connection, const Paneld__Change *change)
{
	struct paneld_event event = {
		.type = PANELD_EVENT_CHANGE,
		.topic = (enum paneld_topic)change->topic,
		.display = change->display ? change->display : "",
	};

	queue_event(connection, &event, NULL, change->record ? list_new(&change->record, 1) : NULL);
}

static int handle_event(struct paneld *connection, const Paneld__Event *event)
{
	switch (event->body_case) {
	case PANELD__EVENT__BODY_FATAL:
		return fail_with_daemon_error(connection, event->fatal);
	case PANELD__EVENT__BODY_REPLY:
		if (connection->state == CONNECTION_HELLO_SENT)
			return handle_hello(connection, event->reply);
		handle_reply(connection, event->reply);
		break;
	case PANELD__EVENT__BODY_FRAME:
		handle_frame(connection, event->frame);
		break;
	case PANELD__EVENT__BODY_FEEDBACK:
		handle_feedback(connection, event->feedback);
		break;
	case PANELD__EVENT__BODY_VISIBILITY:
		handle_visibility(connection, event->visibility);
		break;
	case PANELD__EVENT__BODY_CLOSED:
		handle_closed(connection, event->closed);
		break;
	case PANELD__EVENT__BODY_TOUCH:
		handle_surface_input(connection, event->touch->surface,
				     touch_event(PANELD_EVENT_TOUCH, event->touch));
		break;
	case PANELD__EVENT__BODY_BUTTON:
		handle_surface_input(connection, event->button->surface,
				     button_event(PANELD_EVENT_BUTTON, event->button));
		break;
	case PANELD__EVENT__BODY_INPUT:
		handle_display_input(connection, event->input);
		break;
	case PANELD__EVENT__BODY_CHANGE:
		handle_change(connection, event->change);
		break;
	case PANELD__EVENT__BODY_PROPERTIES:
		handle_properties(connection, event->properties);
		break;
	case PANELD__EVENT__BODY_DISPLAY_ADDED:
		if (event->display_added->display)
			handle_display_added(connection, event->display_added->display);
		break;
	default: /* an event that a newer daemon has added */
		break;
	}
	return 0;
}

int events_handle_message(struct paneld *connection, const uint8_t *bytes, size_t length)
{
	Paneld__Event *event =
		proto_arena_unpack(&connection->arena, &paneld__event__descriptor, bytes, length);

	if (event)
		return handle_event(connection, event);

	/* A long list of records does not fit the arena, and is unpacked on the heap. */
	event = paneld__event__unpack(NULL, length, bytes);
	if (!event)
		return events_fail_malformed(connection);

	int result = handle_event(connection, event);

	paneld__event__free_unpacked(event, NULL);
	return result;
}
