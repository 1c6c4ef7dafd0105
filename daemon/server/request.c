#include "server/request.h"

#include <errno.h>
#include <string.h>

#include "common/text.h"
#include "display/manager.h"
#include "server/pacing.h"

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

static int handle_hello(struct call *call)
{
	const Paneld__Hello *hello = call->request->hello;
	struct client *client = call->client;

	if (client->has_greeted)
		return error_set(&call->error, -EALREADY, "Hello comes once, as the first request");
	if (hello->version == 0)
		return error_set(&call->error, -EPROTONOSUPPORT,
				 "Hello has no version; this daemon speaks 1 to %d", PROTO_VERSION);

	/* A program's name is whatever its file is called, which is no reason to turn it away. */
	text_escape(client->software, sizeof(client->software), hello->software ? hello->software : "");
	client->has_greeted = true;

	paneld__hello__init(&call->hello);
	PROTO_SET(&call->hello, version, MIN(hello->version, (uint32_t)PROTO_VERSION));
	call->hello.software = proto_borrow("paneld " PANELD_VERSION);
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
	[PANELD__REQUEST__BODY_LIST_SURFACES] = { handle_list_surfaces, ANYONE },
	[PANELD__REQUEST__BODY_SET_SURFACE] = { handle_set_surface, ANYONE },
	[PANELD__REQUEST__BODY_REMOVE_SURFACE] = { handle_remove_surface, ANYONE },
	[PANELD__REQUEST__BODY_CLEAR_SURFACES] = { handle_clear_surfaces, ANYONE },
	[PANELD__REQUEST__BODY_SET_BRIGHTNESS] = { handle_set_brightness, PRIVILEGE_BRIGHTNESS },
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
};

static int dispatch(struct call *call)
{
	size_t type = call->request->body_case;

	if (!call->client->has_greeted && type != PANELD__REQUEST__BODY_HELLO)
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

	if (!call->client->has_greeted) {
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
	/* Taken even if the request fails, or the next one would get it. */
	AUTO_CLOSE int fd = claims_fd(request) ? proto_reader_take_fd(&client->reader) : -1;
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
