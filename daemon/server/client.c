#include "server/client.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>

#include "server/timer.h"

Paneld__Error error_message(int code, const char *text)
{
	Paneld__Error message = PANELD__ERROR__INIT;

	PROTO_SET(&message, code, -code);
	message.message = proto_borrow(text);
	return message;
}

/* Needs no memory, which may be what has run out. */
static void send_fatal(int socket, int code, const char *reason)
{
	Paneld__Error fatal = error_message(code, reason);
	Paneld__Event event = PANELD__EVENT__INIT;
	uint8_t bytes[sizeof(struct error) + 32];

	event.body_case = PANELD__EVENT__BODY_FATAL;
	event.fatal = &fatal;
	proto_send(socket, bytes, proto_pack(&event.base, bytes), -1);
}

static void mark_unflushed(struct client *client)
{
	if (client->is_unflushed)
		return;
	client->is_unflushed = true;
	TAILQ_INSERT_TAIL(&client->server->unflushed, client, unflushed_link);
	server_request_turn(client->server);
}

static void mark_waiting(struct client *client)
{
	client->is_waiting = true;
	TAILQ_INSERT_TAIL(&client->account->waiting, client, waiting_link);
	server_request_turn(client->server);
}

static void mark_ended(struct client *client)
{
	client->has_ended = true;
	mark_unflushed(client);
}

void client_fail(struct client *client, int code, const char *format, ...)
{
	struct error reason;
	va_list arguments;

	if (client->has_ended)
		return;
	va_start(arguments, format);
	vsnprintf(reason.text, sizeof(reason.text), format, arguments);
	va_end(arguments);
	if (log_limit_allows(&client->server->complaints, monotonic_now()))
		log_warning("dropped the client \"%s\" (pid %d, user %u): %s", client->software,
			    (int)client->peer.pid, (unsigned)client->peer.uid, reason.text);

	/* Room for the backlog, so that a client which stopped reading finds the reason behind it. */
	setsockopt(client->socket, SOL_SOCKET, SO_SNDBUF, &(int){ PROTO_MAX_EVENT_BYTES }, sizeof(int));
	outbox_flush(&client->outbox, client->socket);
	if (client->outbox.length == 0)
		send_fatal(client->socket, code, reason.text);
	mark_ended(client);
}

void client_send(struct client *client, const Paneld__Event *event)
{
	if (client->has_ended)
		return;
	if (outbox_backlog(&client->outbox) > CLIENT_MAX_UNREAD_BYTES)
		outbox_flush(&client->outbox, client->socket);

	if (outbox_backlog(&client->outbox) > CLIENT_MAX_UNREAD_BYTES)
		client_fail(client, -ENOBUFS,
			    "more than %d KiB of events were left unread; read them as they come",
			    CLIENT_MAX_UNREAD_BYTES / 1024);
	else if (outbox_add(&client->outbox, &event->base) < 0)
		client_fail(client, -ENOMEM, OUT_OF_MEMORY);
	else
		mark_unflushed(client);
}

void client_flush(struct client *client)
{
	outbox_flush(&client->outbox, client->socket);
	if (client->outbox.length > 0 && event_add(client->writable, NULL) < 0)
		client_fail(client, -ENOMEM, OUT_OF_MEMORY);
	client->is_unflushed = false;
	TAILQ_REMOVE(&client->server->unflushed, client, unflushed_link);
}

static void on_writable(UNUSED int socket, UNUSED short what, void *data)
{
	mark_unflushed(data);
}

static void fail_for_stray_fds(struct client *client)
{
	client_fail(client, -ETOOMANYREFS,
		    "descriptors came that no request uses; send exactly one with each buffer or screenshot");
}

static void on_readable(int socket, UNUSED short what, void *data)
{
	struct client *client = data;

	/* What a flooding client sends stays in its socket until its earlier requests have had their turn. */
	if (client->is_waiting || client->has_ended)
		return;

	ssize_t result = proto_reader_fill(&client->reader, socket);

	if (result > 0)
		mark_waiting(client);
	else if (result == -ETOOMANYREFS)
		fail_for_stray_fds(client);
	else if (result == -EMFILE)
		client_fail(client, -EMFILE,
			    "the daemon is out of file descriptors; raise its limit (LimitNOFILE)");
	else if (result != -EAGAIN && result != -EINTR)
		mark_ended(client);
}

struct client *client_take_waiting(struct account *account)
{
	struct client *client = TAILQ_FIRST(&account->waiting);

	TAILQ_REMOVE(&account->waiting, client, waiting_link);
	client->is_waiting = false;
	return client;
}

const Paneld__Request *client_next_request(struct client *client)
{
	struct proto_reader *reader = &client->reader;
	const uint8_t *bytes;
	size_t length;
	int result = client->has_ended ? 0 : proto_reader_next(reader, &bytes, &length);

	if (result < 0)
		client_fail(client, result,
			    "a request claims to have %zu bytes, and the limit is %d; each begins with four "
			    "bytes of little-endian length",
			    length, PROTO_MAX_REQUEST_BYTES);
	if (result == 0 && reader->fd_count > 0 && reader->start == reader->end)
		fail_for_stray_fds(client);
	if (result <= 0)
		return NULL;

	const Paneld__Request *request =
		proto_arena_unpack(&client->server->arena, &paneld__request__descriptor, bytes, length);

	if (request)
		mark_waiting(client);
	else
		client_fail(client, -EBADMSG,
			    "a request is malformed or has too many values; see paneld.proto");
	return request;
}

void client_refuse(struct server *server, int socket, int code, const char *reason)
{
	if (log_limit_allows(&server->complaints, monotonic_now()))
		log_warning("refused a connection: %s", reason);
	send_fatal(socket, code, reason);
	close(socket);
}

static void release_memory(struct client *client)
{
	event_release(client->readable);
	event_release(client->writable);
	outbox_finish(&client->outbox);
	peer_finish(&client->peer);
	free(client);
}

/* Leaves `error` alone unless it has more to say than that memory ran out. */
static int set_up(struct client *client, struct error *error)
{
	struct server *server = client->server;
	int result = peer_identify(&client->peer, client->socket);

	if (result < 0)
		return error_set(error, result, "cannot tell who is connecting: %s", strerror(-result));
	client->account = accounts_get(&server->accounts, client->peer.uid);
	if (!client->account)
		return -ENOMEM;
	result = account_check(client->account, (struct usage){ .connections = 1 }, &server->settings.limits,
			       error);
	if (result < 0)
		return result;

	client->reader = (struct proto_reader){ .buffer = client->input, .capacity = sizeof(client->input) };
	client->readable = event_new(server->base, client->socket, EV_READ | EV_PERSIST, on_readable, client);
	client->writable = event_new(server->base, client->socket, EV_WRITE, on_writable, client);
	return client->readable && client->writable && event_add(client->readable, NULL) == 0 ? 0 : -ENOMEM;
}

void client_admit(struct server *server, int socket)
{
	struct client *client = calloc(1, sizeof(*client));
	struct error error = { OUT_OF_MEMORY };
	int result = -ENOMEM;

	if (client) {
		client->server = server;
		client->socket = socket;
		result = set_up(client, &error);
	}
	if (result < 0) {
		if (client)
			release_memory(client);
		client_refuse(server, socket, result, error.text);
		return;
	}
	account_charge(client->account, (struct usage){ .connections = 1 });
	LIST_INSERT_HEAD(&server->clients, client, link);
}

void client_free(struct client *client)
{
	int socket = client->socket;

	if (client->is_waiting)
		TAILQ_REMOVE(&client->account->waiting, client, waiting_link);
	if (client->is_unflushed)
		TAILQ_REMOVE(&client->server->unflushed, client, unflushed_link);
	LIST_REMOVE(client, link);
	account_charge(client->account, (struct usage){ .connections = -1 });
	proto_reader_reset(&client->reader);
	release_memory(client);
	close(socket);
}
