// SPDX-License-Identifier: MIT
/* The calls that control a display or report on it. Each is one request, whose values the daemon checks. */
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>

#include "client/lib/connection.h"
#include "client/lib/records.h"
#include "client/lib/transport.h"

static struct paneld_list *call_for_list(struct paneld *connection, Paneld__Request *request)
{
	struct reply reply;

	if (connection_call(connection, request, -1, &reply) < 0)
		return NULL;

	struct paneld_list *list = reply.records ? reply.records : list_new(NULL, 0);

	if (!list)
		connection_out_of_memory(connection);
	return list;
}

struct paneld_list *paneld_get_status(struct paneld *connection, const char *display)
{
	Paneld__GetStatus message = PANELD__GET_STATUS__INIT;

	message.display = proto_borrow(display);
	return call_for_list(connection, REQUEST(GET_STATUS, get_status, &message));
}

struct paneld_list *paneld_list_surfaces(struct paneld *connection, const char *display)
{
	Paneld__ListSurfaces message = PANELD__LIST_SURFACES__INIT;

	message.display = proto_borrow(display);
	return call_for_list(connection, REQUEST(LIST_SURFACES, list_surfaces, &message));
}

static struct paneld_image *read_image(struct paneld *connection, int fd, const Paneld__Image *shape)
{
	if (shape->width > PROTO_MAX_SIDE || shape->height > PROTO_MAX_SIDE ||
	    shape->stride > 4 * PROTO_MAX_SIDE || shape->stride < 4 * shape->width ||
	    shape->stride % 4 != 0) {
		connection_fail(connection, -EPROTO, "paneld sent a screenshot of an impossible size");
		return NULL;
	}

	size_t length = (size_t)shape->stride * shape->height;
	AUTO_FREE struct paneld_image *image = malloc(sizeof(*image) + length);

	if (!image) {
		connection_out_of_memory(connection);
		return NULL;
	}
	*image = (struct paneld_image){ shape->width, shape->height, shape->stride, (uint32_t *)(image + 1) };
	if (pread(fd, image->pixels, length, 0) != (ssize_t)length) {
		connection_fail(connection, -EPROTO, "paneld sent only a part of the screenshot");
		return NULL;
	}
	return TAKE_POINTER(image);
}

/* A screenshot would not fit in a message, so the daemon writes it to a memfd that the library sends. */
struct paneld_image *paneld_screenshot(struct paneld *connection, const char *display,
				       enum paneld_source source)
{
	AUTO_CLOSE int fd = memfd_create("paneld-screenshot", MFD_CLOEXEC);
	Paneld__Screenshot message = PANELD__SCREENSHOT__INIT;
	struct reply reply;

	if (fd < 0) {
		connection_fail(connection, -errno, "cannot make room for a screenshot: %s", strerror(errno));
		return NULL;
	}
	message.display = proto_borrow(display);
	PROTO_SET(&message, source, (Paneld__Source)source);
	if (connection_call(connection, REQUEST(SCREENSHOT, screenshot, &message), fd, &reply) < 0)
		return NULL;
	paneld_list_free(reply.records);
	return read_image(connection, fd, &reply.image);
}

void paneld_image_free(struct paneld_image *image)
{
	free(image);
}

int paneld_remove_surface(struct paneld *connection, const char *display, const char *name)
{
	Paneld__RemoveSurface message = PANELD__REMOVE_SURFACE__INIT;

	message.display = proto_borrow(display);
	message.name = proto_borrow(name);
	return connection_call(connection, REQUEST(REMOVE_SURFACE, remove_surface, &message), -1, NULL);
}

int paneld_clear_surfaces(struct paneld *connection, const char *display)
{
	Paneld__ClearSurfaces message = PANELD__CLEAR_SURFACES__INIT;

	message.display = proto_borrow(display);
	return connection_call(connection, REQUEST(CLEAR_SURFACES, clear_surfaces, &message), -1, NULL);
}

static int change_brightness(struct paneld *connection, const char *display, double percent, bool relative,
			     int fade_ms)
{
	Paneld__SetBrightness message = PANELD__SET_BRIGHTNESS__INIT;

	message.display = proto_borrow(display);
	PROTO_SET(&message, percent, percent);
	PROTO_SET(&message, relative, relative);
	if (fade_ms >= 0)
		PROTO_SET(&message, fade_ms, fade_ms);
	return connection_call(connection, REQUEST(SET_BRIGHTNESS, set_brightness, &message), -1, NULL);
}

int paneld_set_brightness(struct paneld *connection, const char *display, double percent, int fade_ms)
{
	return change_brightness(connection, display, percent, false, fade_ms);
}

int paneld_adjust_brightness(struct paneld *connection, const char *display, double percent, int fade_ms)
{
	return change_brightness(connection, display, percent, true, fade_ms);
}

static void forget_light(struct paneld *connection, const char *display)
{
	struct own_light *light = LIST_FIRST(&connection->lights);

	while (light && strcmp(light->display, display) != 0)
		light = LIST_NEXT(light, link);
	if (light)
		LIST_REMOVE(light, link);
	free(light);
}

/* The reply names the display, so that a light on "the first display" stays on that one through a restart. */
static int change_light(struct paneld *connection, const char *display, Paneld__SetLight *message)
{
	AUTO_FREE struct own_light *light = calloc(1, sizeof(*light));

	if (!connection)
		return connection_fail(NULL, -EINVAL, "no connection");
	if (!light)
		return connection_out_of_memory(connection);
	message->display = proto_borrow(display);

	struct paneld_list *reply = call_for_list(connection, REQUEST(SET_LIGHT, set_light, message));
	const struct paneld_value *name = paneld_record_find(paneld_list_at(reply, 0), "name");

	if (!reply)
		return -errno;
	snprintf(light->display, sizeof(light->display), "%s", name ? name->text : "");
	paneld_list_free(reply);
	forget_light(connection, light->display);
	light->percent = message->percent;
	if (message->has_percent) {
		LIST_INSERT_HEAD(&connection->lights, light, link);
		light = NULL;
	}
	return 0;
}

int paneld_set_light(struct paneld *connection, const char *display, double percent, int fade_ms)
{
	Paneld__SetLight message = PANELD__SET_LIGHT__INIT;

	PROTO_SET(&message, percent, percent);
	if (fade_ms >= 0)
		PROTO_SET(&message, fade_ms, fade_ms);
	return change_light(connection, display, &message);
}

int paneld_release_light(struct paneld *connection, const char *display)
{
	Paneld__SetLight message = PANELD__SET_LIGHT__INIT;

	/* Even if the display is gone, the light must not return with it. */
	if (connection && display)
		forget_light(connection, display);
	return change_light(connection, display, &message);
}

int paneld_set_cabc(struct paneld *connection, const char *display, enum paneld_cabc mode)
{
	Paneld__SetCabc message = PANELD__SET_CABC__INIT;

	message.display = proto_borrow(display);
	PROTO_SET(&message, mode, (Paneld__Cabc)mode);
	return connection_call(connection, REQUEST(SET_CABC, set_cabc, &message), -1, NULL);
}

int paneld_set_power(struct paneld *connection, const char *display, enum paneld_power state)
{
	Paneld__SetPower message = PANELD__SET_POWER__INIT;

	message.display = proto_borrow(display);
	PROTO_SET(&message, state, (Paneld__Power)state);
	return connection_call(connection, REQUEST(SET_POWER, set_power, &message), -1, NULL);
}

int paneld_wake(struct paneld *connection, const char *display)
{
	Paneld__Wake message = PANELD__WAKE__INIT;

	message.display = proto_borrow(display);
	return connection_call(connection, REQUEST(WAKE, wake, &message), -1, NULL);
}

static struct paneld_inhibitor *inhibitor_new(struct paneld *connection, const char *display,
					      const char *reason)
{
	AUTO_FREE struct paneld_inhibitor *inhibitor =
		malloc(sizeof(*inhibitor) + strlen(display) + strlen(reason) + 2);

	if (!inhibitor) {
		connection_out_of_memory(connection);
		return NULL;
	}

	Paneld__Inhibit *message = &inhibitor->message;

	inhibitor->connection = connection;
	paneld__inhibit__init(message);
	PROTO_SET(message, inhibitor, connection_new_id(connection));
	message->display = inhibitor->strings;
	message->reason = stpcpy(message->display, display) + 1;
	stpcpy(message->reason, reason);
	if (connection_call(connection, REQUEST(INHIBIT, inhibit, message), -1, NULL) < 0)
		return NULL;
	LIST_INSERT_HEAD(&connection->inhibitors, inhibitor, link);
	return TAKE_POINTER(inhibitor);
}

/* An inhibitor on "the first display" takes its real name, and so stays on the same one through a restart. */
struct paneld_inhibitor *paneld_inhibitor_new(struct paneld *connection, const char *display,
					      const char *reason)
{
	if (!connection) {
		connection_fail(NULL, -EINVAL, "no connection");
		return NULL;
	}
	if (display && *display)
		return inhibitor_new(connection, display, reason ? reason : "");

	struct paneld_list *status = paneld_get_status(connection, NULL);
	const struct paneld_value *name = paneld_record_find(paneld_list_at(status, 0), "name");
	struct paneld_inhibitor *inhibitor =
		status ? inhibitor_new(connection, name ? name->text : "", reason ? reason : "") : NULL;
	int saved_errno = errno;

	paneld_list_free(status);
	errno = saved_errno;
	return inhibitor;
}

void paneld_inhibitor_free(struct paneld_inhibitor *inhibitor)
{
	Paneld__Uninhibit message = PANELD__UNINHIBIT__INIT;

	if (!inhibitor)
		return;
	PROTO_SET(&message, inhibitor, inhibitor->message.inhibitor);
	if (inhibitor->connection->state == CONNECTION_READY)
		transport_send(inhibitor->connection, REQUEST(UNINHIBIT, uninhibit, &message), -1);
	LIST_REMOVE(inhibitor, link);
	free(inhibitor);
}

int paneld_reinit(struct paneld *connection, const char *display)
{
	Paneld__Reinit message = PANELD__REINIT__INIT;

	message.display = proto_borrow(display);
	return connection_call(connection, REQUEST(REINIT, reinit, &message), -1, NULL);
}

int paneld_suspend(struct paneld *connection)
{
	Paneld__Suspend message = PANELD__SUSPEND__INIT;

	return connection_call(connection, REQUEST(SUSPEND, suspend, &message), -1, NULL);
}

int paneld_resume(struct paneld *connection)
{
	Paneld__Resume message = PANELD__RESUME__INIT;

	return connection_call(connection, REQUEST(RESUME, resume, &message), -1, NULL);
}

int paneld_settle(struct paneld *connection, const char *display)
{
	Paneld__Settle message = PANELD__SETTLE__INIT;

	message.display = proto_borrow(display);
	return connection_call(connection, REQUEST(SETTLE, settle, &message), -1, NULL);
}

int paneld_inject_touch(struct paneld *connection, const char *display, enum paneld_touch_phase phase,
			int finger, int x, int y)
{
	Paneld__InjectTouch message = PANELD__INJECT_TOUCH__INIT;

	message.display = proto_borrow(display);
	PROTO_SET(&message, phase, (Paneld__TouchPhase)phase);
	PROTO_SET(&message, finger, finger);
	PROTO_SET(&message, x, x);
	PROTO_SET(&message, y, y);
	return connection_call(connection, REQUEST(INJECT_TOUCH, inject_touch, &message), -1, NULL);
}

int paneld_inject_button(struct paneld *connection, const char *display, const char *name,
			 enum paneld_button_state state)
{
	Paneld__InjectButton message = PANELD__INJECT_BUTTON__INIT;

	message.display = proto_borrow(display);
	message.name = proto_borrow(name);
	PROTO_SET(&message, state, (Paneld__ButtonState)state);
	return connection_call(connection, REQUEST(INJECT_BUTTON, inject_button, &message), -1, NULL);
}

int paneld_inject_fault(struct paneld *connection, const char *display, const char *fault)
{
	Paneld__InjectFault message = PANELD__INJECT_FAULT__INIT;

	message.display = proto_borrow(display);
	message.fault = proto_borrow(fault);
	return connection_call(connection, REQUEST(INJECT_FAULT, inject_fault, &message), -1, NULL);
}
