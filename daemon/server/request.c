// SPDX-License-Identifier: MIT
#include "server/request.h"

#include <assert.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "common/text.h"
#include "display/manager.h"
#include "display/settings.h"
#include "server/buffer.h"
#include "server/input.h"
#include "server/notify.h"

static_assert((int)PANELD__CABC__CABC_UI == CABC_UI && (int)PANELD__CABC__CABC_MOVING == CABC_MOVING &&
		      (int)PANELD__POWER__POWER_AMBIENT == POWER_AMBIENT &&
		      (int)PANELD__POWER__POWER_OFF == POWER_OFF,
	      "modes and states are numbered as in the protocol");

int call_check_privilege(struct call *call, enum privilege privilege)
{
	return peer_check(&call->client->peer, &call->server->settings, privilege, &call->error);
}

int call_check_text(struct call *call, const char *what, const char **text)
{
	if (!*text)
		*text = "";
	if (strlen(*text) > PROTO_MAX_NAME_BYTES)
		return error_set(&call->error, -ENAMETOOLONG, "%s has %zu bytes; shorten it to %d", what,
				 strlen(*text), PROTO_MAX_NAME_BYTES);
	if (!text_is_printable(*text))
		return error_set(&call->error, -EINVAL, "%s must be UTF-8 without control characters", what);
	return 0;
}

int call_add_record(struct call *call, Paneld__Record *record)
{
	Paneld__Reply *reply = &call->reply;
	Paneld__Record **records =
		record ? reallocarray(reply->records, reply->n_records + 1, sizeof(Paneld__Record *)) : NULL;

	if (!records) {
		free(record);
		return -ENOMEM;
	}
	reply->records = records;
	reply->records[reply->n_records++] = record;
	return 0;
}

int call_visit_outputs(struct call *call, const char *name,
		       int (*visit)(struct call *call, struct output *output))
{
	struct display_manager *displays = call->server->displays;
	bool every = !name || !*name;
	size_t count = every ? display_manager_count(displays) : 1;
	int result = 0;

	for (size_t i = 0; i < count && result == 0; i++) {
		struct output *output = output_find(
			call->server, every ? display_name(display_manager_at(displays, i)) : name,
			&call->error);

		result = output ? visit(call, output) : -ENODEV;
	}
	return result;
}

/* Requests about the connection. */

static int handle_hello(struct call *call)
{
	const Paneld__Hello *hello = call->request->hello;
	char *config_file = call->server->settings.config_file;
	struct client *client = call->client;

	if (client->has_sent_hello)
		return error_set(&call->error, -EALREADY, "Hello comes once, as the first request");
	if (hello->version == 0)
		return error_set(&call->error, -EPROTONOSUPPORT,
				 "Hello has no version; this daemon speaks 1 to %d", PROTO_VERSION);

	/* The name is escaped, not refused, because it is whatever the program's file is called. */
	text_escape(client->software, sizeof(client->software), hello->software ? hello->software : "");
	client->has_sent_hello = true;

	paneld__hello__init(&call->hello);
	PROTO_SET(&call->hello, version, MIN(hello->version, (uint32_t)PROTO_VERSION));
	PROTO_SET(&call->hello, features,
		  PANELD__FEATURE__FEATURE_BUTTONS | PANELD__FEATURE__FEATURE_KEEP_VISIBILITY |
			  PANELD__FEATURE__FEATURE_LOSSY);
	call->hello.software = proto_borrow("paneld " PANELD_VERSION);
	call->hello.config_file = (ProtobufCBinaryData){ strlen(config_file), (uint8_t *)config_file };
	call->hello.has_config_file = config_file[0] != '\0';
	call->reply.hello = &call->hello;
	return 0;
}

static int handle_sync(UNUSED struct call *call)
{
	return 0;
}

static int handle_subscribe(struct call *call)
{
	call->client->topics = call->request->subscribe->topics;
	call->client->stale_pictures = 0;
	return 0;
}

static int handle_subscribe_input(struct call *call)
{
	bool enabled = call->request->subscribe_input->enabled;
	int result = enabled ? call_check_privilege(call, PRIVILEGE_INPUT) : 0;

	if (result == 0)
		call->client->wants_input = enabled;
	return result;
}

/* Requests about a display. */

static struct display *find_display(struct call *call, const char *name)
{
	struct output *output = output_find(call->server, name, &call->error);

	return output ? output->display : NULL;
}

static int fail_unknown(struct call *call, const char *what, int value)
{
	return error_set(&call->error, -EINVAL,
			 "paneld " PANELD_VERSION " knows no %s %d; see its paneld.proto", what, value);
}

static int handle_settle(struct call *call)
{
	const char *name = call->request->settle->display;
	bool every = !name || !*name;
	struct output *output =
		every ? TAILQ_FIRST(&call->server->outputs) : output_find(call->server, name, &call->error);

	if (!every && !output)
		return -ENODEV;
	call->replies_later = true;
	return output_await_settled(output, every, call->client, call->request->id, &call->error);
}

static int add_status(struct call *call, struct output *output)
{
	struct status status;
	char held[BUTTON_MAX_HELD * BUTTON_NAME_SIZE];

	display_get_status(output->display, &status);
	input_list_held(output, call->client->account->uid, held, sizeof(held));
	if (peer_check(&call->client->peer, &call->server->settings, PRIVILEGE_INPUT, NULL) == 0)
		status.values[status.count++] =
			(struct status_value){ "held_buttons", STATUS_TEXT, .text = held };
	return call_add_record(call, record_new(status.values, status.count));
}

static int handle_get_status(struct call *call)
{
	return call_visit_outputs(call, call->request->get_status->display, add_status);
}

static int handle_screenshot(struct call *call)
{
	const Paneld__Screenshot *message = call->request->screenshot;
	struct output *output = output_find(call->server, message->display, &call->error);
	pixman_image_t *image;

	if (!output)
		return -ENODEV;
	if ((unsigned)message->source > PANELD__SOURCE__SOURCE_GLASS)
		return fail_unknown(call, "source", message->source);

	int result = display_screenshot(output->display, message->source == PANELD__SOURCE__SOURCE_GLASS,
					&image, &call->error);

	if (result < 0)
		return result;
	paneld__image__init(&call->image);
	PROTO_SET(&call->image, width, pixman_image_get_width(image));
	PROTO_SET(&call->image, height, pixman_image_get_height(image));
	PROTO_SET(&call->image, stride, pixman_image_get_stride(image));
	call->reply.image = &call->image;
	result = buffer_write_image(call->fd, image, &call->error);
	pixman_image_unref(image);
	if (result == 0)
		call->client->stale_pictures &= ~output->bit;
	return result;
}

static int handle_set_brightness(struct call *call)
{
	const Paneld__SetBrightness *message = call->request->set_brightness;
	struct display *display = find_display(call, message->display);
	int64_t fade_ns = message->has_fade_ms ? message->fade_ms * NS_PER_MS : DISPLAY_USUAL_FADE;

	if (!display)
		return -ENODEV;
	return display_set_brightness(display, message->percent, message->relative, fade_ns, &call->error);
}

static int handle_set_light(struct call *call)
{
	const Paneld__SetLight *message = call->request->set_light;
	const struct client *client = call->client;
	struct output *output = output_find_even_removed(call->server, message->display, &call->error);
	int64_t fade_ns = message->has_fade_ms ? message->fade_ms * NS_PER_MS : DISPLAY_USUAL_FADE;
	char description[PROTO_MAX_NAME_BYTES + 32];

	if (!output)
		return -ENODEV;

	struct status_value name = { "name", STATUS_TEXT, .text = display_name(output->display) };
	int result = call_add_record(call, record_new(&name, 1));

	if (result == 0 && !message->has_percent)
		display_release_light(output->display, client);
	if (result < 0 || !message->has_percent)
		return result;
	if ((result = call_check_privilege(call, PRIVILEGE_BRIGHTNESS)) < 0)
		return result;
	snprintf(description, sizeof(description), "%s (pid %d)", client->software, (int)client->peer.pid);
	return display_set_light(output->display, client, description, message->percent, fade_ns,
				 &call->error);
}

static int handle_set_cabc(struct call *call)
{
	const Paneld__SetCabc *message = call->request->set_cabc;
	struct display *display = find_display(call, message->display);

	if (!display)
		return -ENODEV;
	if ((unsigned)message->mode >= CABC_MODE_COUNT)
		return fail_unknown(call, "CABC mode", message->mode);
	return display_set_cabc(display, (enum cabc_mode)message->mode, &call->error);
}

static int handle_set_power(struct call *call)
{
	const Paneld__SetPower *message = call->request->set_power;
	struct display *display = find_display(call, message->display);

	if (!display)
		return -ENODEV;
	if ((unsigned)message->state >= POWER_STATE_COUNT)
		return fail_unknown(call, "power state", message->state);
	return display_set_power(display, (enum power_state)message->state, &call->error);
}

static int handle_wake(struct call *call)
{
	struct display *display = find_display(call, call->request->wake->display);

	if (!display)
		return -ENODEV;
	display_wake(display);
	return 0;
}

static int handle_reinit(struct call *call)
{
	struct display *display = find_display(call, call->request->reinit->display);

	if (!display)
		return -ENODEV;
	display_reinit(display);
	return 0;
}

static int handle_suspend(struct call *call)
{
	display_manager_set_suspended(call->server->displays, true);
	return 0;
}

static int handle_resume(struct call *call)
{
	display_manager_set_suspended(call->server->displays, false);
	return 0;
}

/* Counts over all displays. `id` may be DISPLAY_EVERY_INHIBITOR. */
static size_t count_inhibitors(const struct client *client, uint32_t id)
{
	const struct output *output;
	size_t count = 0;

	TAILQ_FOREACH(output, &client->server->outputs, link)
		count += display_count_inhibitors(output->display, client, id);
	return count;
}

static int handle_inhibit(struct call *call)
{
	const Paneld__Inhibit *message = call->request->inhibit;
	const struct client *client = call->client;
	struct output *output = output_find_even_removed(call->server, message->display, &call->error);
	struct display *display = output ? output->display : NULL;
	const char *reason = message->reason;
	uint32_t id = message->inhibitor;
	char description[PROTO_MAX_NAME_BYTES + 32];
	int result = display ? call_check_text(call, "the reason for an inhibitor", &reason) : -ENODEV;

	if (result < 0)
		return result;
	if (id == DISPLAY_EVERY_INHIBITOR || count_inhibitors(client, id) > 0)
		return error_set(&call->error, -EINVAL,
				 "an inhibitor cannot have the number %u; choose an unused one above 0", id);
	if (count_inhibitors(client, DISPLAY_EVERY_INHIBITOR) == CLIENT_MAX_INHIBITORS)
		return error_set(&call->error, -EDQUOT,
				 "a connection may hold %d inhibitors; release one first",
				 CLIENT_MAX_INHIBITORS);

	snprintf(description, sizeof(description), "%s (pid %d)", *reason ? reason : client->software,
		 (int)client->peer.pid);
	return display_add_inhibitor(display, client, id, description);
}

/* An unknown number is no error, since a reload may have taken the inhibitor away with its display. */
static int handle_uninhibit(struct call *call)
{
	uint32_t id = call->request->uninhibit->inhibitor;
	struct output *output;

	if (id != DISPLAY_EVERY_INHIBITOR)
		TAILQ_FOREACH(output, &call->server->outputs, link)
			display_remove_inhibitors(output->display, call->client, id);
	return 0;
}

static int handle_inject_touch(struct call *call)
{
	const Paneld__InjectTouch *message = call->request->inject_touch;
	struct display *display = find_display(call, message->display);

	if (!display)
		return -ENODEV;
	if ((unsigned)message->phase > TOUCH_CANCEL)
		return fail_unknown(call, "touch phase", message->phase);

	struct user_input input = {
		.type = USER_INPUT_TOUCH,
		.touch.phase = (enum touch_phase)message->phase,
		.touch.finger = message->finger,
		.touch.point = { message->x, message->y },
	};

	return display_inject_input(display, &input, &call->error);
}

static int handle_inject_button(struct call *call)
{
	const Paneld__InjectButton *message = call->request->inject_button;
	const char *name = message->name ? message->name : "";
	struct display *display = find_display(call, message->display);
	int result = display ? button_check_name(name, &call->error) : -ENODEV;

	if (result < 0)
		return result;
	if ((unsigned)message->state > BUTTON_LONG_PRESS)
		return fail_unknown(call, "button state", message->state);

	struct user_input input = {
		.type = USER_INPUT_BUTTON,
		.button = { .state = (enum button_state)message->state, .source = BUTTON_SOURCE_CLIENT },
	};

	snprintf(input.button.name, sizeof(input.button.name), "%s", name);
	return display_inject_input(display, &input, &call->error);
}

static int handle_inject_fault(struct call *call)
{
	const Paneld__InjectFault *message = call->request->inject_fault;
	struct display *display = find_display(call, message->display);
	const char *fault = message->fault;
	int result = display ? call_check_text(call, "the name of a fault", &fault) : -ENODEV;

	return result < 0 ? result : display_inject_fault(display, fault, &call->error);
}

/* Dispatching. */

/* In place of a privilege: every client may make the request. */
#define ANYONE PRIVILEGE_COUNT

static const struct handler {
	int (*handle)(struct call *call);
	enum privilege privilege;
} handlers[] = {
	[PANELD__REQUEST__BODY_HELLO] = { handle_hello, ANYONE },
	[PANELD__REQUEST__BODY_SYNC] = { handle_sync, ANYONE },
	[PANELD__REQUEST__BODY_COMMIT] = { handle_commit, ANYONE },
	[PANELD__REQUEST__BODY_RELEASE] = { handle_release, ANYONE },
	[PANELD__REQUEST__BODY_SETTLE] = { handle_settle, ANYONE },
	[PANELD__REQUEST__BODY_GET_STATUS] = { handle_get_status, ANYONE },
	[PANELD__REQUEST__BODY_SUBSCRIBE] = { handle_subscribe, ANYONE },
	[PANELD__REQUEST__BODY_SCREENSHOT] = { handle_screenshot, PRIVILEGE_SCREENSHOT },
	[PANELD__REQUEST__BODY_SUBSCRIBE_INPUT] = { handle_subscribe_input, ANYONE },
	[PANELD__REQUEST__BODY_LIST_SURFACES] = { handle_list_surfaces, ANYONE },
	[PANELD__REQUEST__BODY_SET_SURFACE] = { handle_set_surface, ANYONE },
	[PANELD__REQUEST__BODY_REMOVE_SURFACE] = { handle_remove_surface, ANYONE },
	[PANELD__REQUEST__BODY_CLEAR_SURFACES] = { handle_clear_surfaces, ANYONE },
	[PANELD__REQUEST__BODY_SET_BRIGHTNESS] = { handle_set_brightness, PRIVILEGE_BRIGHTNESS },
	[PANELD__REQUEST__BODY_SET_LIGHT] = { handle_set_light, ANYONE }, /* it checks, unless it releases */
	[PANELD__REQUEST__BODY_SET_CABC] = { handle_set_cabc, PRIVILEGE_BRIGHTNESS },
	[PANELD__REQUEST__BODY_SET_POWER] = { handle_set_power, PRIVILEGE_POWER },
	[PANELD__REQUEST__BODY_WAKE] = { handle_wake, PRIVILEGE_POWER },
	[PANELD__REQUEST__BODY_INHIBIT] = { handle_inhibit, PRIVILEGE_POWER },
	[PANELD__REQUEST__BODY_UNINHIBIT] = { handle_uninhibit, ANYONE },
	[PANELD__REQUEST__BODY_REINIT] = { handle_reinit, PRIVILEGE_POWER },
	[PANELD__REQUEST__BODY_SUSPEND] = { handle_suspend, PRIVILEGE_POWER },
	[PANELD__REQUEST__BODY_RESUME] = { handle_resume, PRIVILEGE_POWER },
	[PANELD__REQUEST__BODY_INJECT_TOUCH] = { handle_inject_touch, PRIVILEGE_OTHER_SURFACES },
	[PANELD__REQUEST__BODY_INJECT_FAULT] = { handle_inject_fault, PRIVILEGE_POWER },
	[PANELD__REQUEST__BODY_INJECT_BUTTON] = { handle_inject_button, PRIVILEGE_OTHER_SURFACES },
};

static int dispatch(struct call *call)
{
	size_t type = call->request->body_case;

	if (!call->client->has_sent_hello && type != PANELD__REQUEST__BODY_HELLO)
		return error_set(&call->error, -EPROTO, "the first request must be Hello");
	if (type >= ARRAY_LENGTH(handlers) || !handlers[type].handle)
		return error_set(&call->error, -EOPNOTSUPP,
				 "paneld " PANELD_VERSION " does not know this request; a newer one may");

	int result =
		handlers[type].privilege == ANYONE ? 0 : call_check_privilege(call, handlers[type].privilege);

	if (result == 0)
		result = handlers[type].handle(call);
	if (result == 0 && call->reply.n_records > 0 &&
	    proto_packed_size(&call->reply.base) >= PROTO_MAX_EVENT_BYTES - 16)
		return error_set(&call->error, -EMSGSIZE,
				 "the answer is longer than a message can be; ask for one display, or keep "
				 "fewer surfaces");
	return result;
}

static void answer_failure(struct call *call, int code)
{
	const Paneld__Request *request = call->request;
	Paneld__Error error = error_message(code, call->error.text);

	if (!call->client->has_sent_hello) {
		client_fail(call->client, code, "%s", call->error.text);
	} else if (request->id == 0 && request->body_case == PANELD__REQUEST__BODY_COMMIT) {
		Paneld__Feedback feedback = feedback_message(
			request->commit->surface, request->commit->serial, PANELD__OUTCOME__OUTCOME_REFUSED);

		feedback.error = &error;
		CLIENT_SEND(call->client, FEEDBACK, feedback, &feedback);
	} else {
		Paneld__Reply reply = PANELD__REPLY__INIT;

		PROTO_SET(&reply, id, request->id);
		reply.error = &error;
		CLIENT_SEND(call->client, REPLY, reply, &reply);
	}
}

static bool claims_fd(const Paneld__Request *request)
{
	return request->body_case == PANELD__REQUEST__BODY_SCREENSHOT ||
	       (request->body_case == PANELD__REQUEST__BODY_COMMIT && request->commit->buffer);
}

void request_handle(struct client *client, const Paneld__Request *request)
{
	/* The descriptor is taken even if the request fails, or the next request would get it. */
	AUTO_CLOSE int fd = claims_fd(request) ? client_take_fd(client) : -1;
	struct call call = {
		.server = client->server,
		.client = client,
		.request = request,
		.fd = fd,
		.error = { OUT_OF_MEMORY },
		.reply = PANELD__REPLY__INIT,
	};

	PROTO_SET(&call.reply, id, request->id);

	int result = dispatch(&call);

	/* The events that a request causes come before its reply. */
	outputs_refresh(call.server);
	if (result < 0)
		answer_failure(&call, result);
	else if (request->id != 0 && !call.replies_later)
		CLIENT_SEND(client, REPLY, reply, &call.reply);

	for (size_t i = 0; i < call.reply.n_records; i++)
		free(call.reply.records[i]);
	free(call.reply.records);
}
