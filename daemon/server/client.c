// SPDX-License-Identifier: MIT
#include "server/client.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>

#include "base/event_loop.h"

/* An outbox of this size is kept between iterations. A larger one is freed once it has been written. */
enum {
	USUAL_CAPACITY = 16 * 1024
};

/* The events that wait to be written to one client. */
struct outbox {
	uint8_t *bytes;
	size_t length, capacity;
	size_t longest; /* of the messages that were added since it was last empty */
};

struct connection {
	struct client client;
	TAILQ_ENTRY(connection) waiting_link, unflushed_link;
	bool is_waiting, is_unflushed, has_ended;

	int socket;
	struct event *readable, *writable;
	struct outbox outbox;
	struct proto_reader reader;
	uint8_t input[PROTO_PREFIX_BYTES + PROTO_MAX_REQUEST_BYTES];
};

static struct connection *connection_of(struct client *client)
{
	return CONTAINER_OF(client, struct connection, client);
}

/* Sending events. */

static void outbox_finish(struct outbox *outbox)
{
	free(outbox->bytes);
	*outbox = (struct outbox){ 0 };
}

static int outbox_add(struct outbox *outbox, const ProtobufCMessage *message)
{
	size_t size = proto_packed_size(message), needed = outbox->length + size;

	if (needed > outbox->capacity) {
		size_t capacity = roundup(needed, (size_t)USUAL_CAPACITY);
		uint8_t *bytes = realloc(outbox->bytes, capacity);

		if (!bytes)
			return -ENOMEM;
		outbox->bytes = bytes;
		outbox->capacity = capacity;
	}
	outbox->longest = outbox->length > 0 ? MAX(outbox->longest, size) : size;
	outbox->length += proto_pack(message, outbox->bytes + outbox->length);
	return 0;
}

/* Leaves out the longest message, so that one long reply does not make a client count as a slow reader. */
static size_t outbox_backlog(const struct outbox *outbox)
{
	return outbox->length - MIN(outbox->length, outbox->longest);
}

/* Writes as much as the socket takes. If the client has closed its end, the rest is dropped. */
static void outbox_flush(struct outbox *outbox, int socket)
{
	if (outbox->length == 0)
		return;

	ssize_t sent = proto_send(socket, outbox->bytes, outbox->length, -1);

	if (sent == -EPIPE || sent == -ECONNRESET)
		sent = outbox->length;
	if (sent < 0)
		return;
	outbox->length -= sent;
	memmove(outbox->bytes, outbox->bytes + sent, outbox->length);
	if (outbox->length == 0 && outbox->capacity > USUAL_CAPACITY)
		outbox_finish(outbox);
}

static void mark_unflushed(struct connection *connection)
{
	struct server *server = connection->client.server;

	if (connection->is_unflushed)
		return;
	connection->is_unflushed = true;
	TAILQ_INSERT_TAIL(&server->unflushed, connection, unflushed_link);
	server_schedule(server);
}

void client_send(struct client *client, const Paneld__Event *event)
{
	struct connection *connection = connection_of(client);

	if (connection->has_ended)
		return;
	if (outbox_backlog(&connection->outbox) > CLIENT_MAX_UNREAD_BYTES)
		outbox_flush(&connection->outbox, connection->socket);

	if (outbox_backlog(&connection->outbox) > CLIENT_MAX_UNREAD_BYTES)
		client_fail(client, -ENOBUFS,
			    "more than %d KiB of events were left unread; read them as they come",
			    CLIENT_MAX_UNREAD_BYTES / 1024);
	else if (outbox_add(&connection->outbox, &event->base) < 0)
		client_fail(client, -ENOMEM, OUT_OF_MEMORY);
	else
		mark_unflushed(connection);
}

struct client *clients_flush(struct server *server)
{
	for (struct connection *connection; (connection = TAILQ_FIRST(&server->unflushed));) {
		if (!connection->has_ended)
			outbox_flush(&connection->outbox, connection->socket);
		if (!connection->has_ended && connection->outbox.length > 0 &&
		    event_add(connection->writable, NULL) < 0)
			client_fail(&connection->client, -ENOMEM, OUT_OF_MEMORY);
		if (connection->has_ended)
			return &connection->client;
		connection->client.is_behind = connection->outbox.length > 0;
		connection->is_unflushed = false;
		TAILQ_REMOVE(&server->unflushed, connection, unflushed_link);
	}
	return NULL;
}

static void on_writable(UNUSED int socket, UNUSED short what, void *data)
{
	mark_unflushed(data);
}

/* Reading requests. */

static void mark_waiting(struct connection *connection)
{
	connection->is_waiting = true;
	TAILQ_INSERT_TAIL(&connection->client.account->waiting, connection, waiting_link);
	server_schedule(connection->client.server);
}

static void fail_for_stray_fds(struct client *client)
{
	client_fail(client, -ETOOMANYREFS,
		    "descriptors came that no request uses; send exactly one with each buffer or screenshot");
}

static void on_readable(int socket, UNUSED short what, void *data)
{
	struct connection *connection = data;
	struct client *client = &connection->client;

	/* What a flooding client sends stays in its socket until its earlier requests have been handled. */
	if (connection->is_waiting || connection->has_ended)
		return;

	ssize_t result = proto_reader_fill(&connection->reader, socket);

	if (result > 0)
		mark_waiting(connection);
	else if (result == -ETOOMANYREFS)
		fail_for_stray_fds(client);
	else if (result == -EMFILE)
		client_fail(client, -EMFILE,
			    "the daemon is out of file descriptors; raise its limit (LimitNOFILE)");
	else if (result != -EAGAIN && result != -EINTR)
		client_end(client);
}

struct client *client_take_waiting(struct account *account)
{
	struct connection *connection = TAILQ_FIRST(&account->waiting);

	if (!connection)
		return NULL;
	TAILQ_REMOVE(&account->waiting, connection, waiting_link);
	connection->is_waiting = false;
	return &connection->client;
}

const Paneld__Request *client_next_request(struct client *client)
{
	struct connection *connection = connection_of(client);
	struct proto_reader *reader = &connection->reader;
	const uint8_t *bytes;
	size_t length;
	int result = connection->has_ended ? 0 : proto_reader_next(reader, &bytes, &length);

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
		mark_waiting(connection);
	else
		client_fail(client, -EBADMSG,
			    "a request is malformed or has too many values; see paneld.proto");
	return request;
}

int client_take_fd(struct client *client)
{
	return proto_reader_take_fd(&connection_of(client)->reader);
}

/* Beginning and ending a connection. */

Paneld__Error error_message(int code, const char *text)
{
	Paneld__Error message = PANELD__ERROR__INIT;

	PROTO_SET(&message, code, -code);
	message.message = proto_borrow(text);
	return message;
}

/* Allocates nothing, because the reason may be that memory has run out. */
static void send_fatal(int socket, int code, const char *reason)
{
	Paneld__Error fatal = error_message(code, reason);
	Paneld__Event event = PANELD__EVENT__INIT;
	uint8_t bytes[sizeof(struct error) + 32];

	event.body_case = PANELD__EVENT__BODY_FATAL;
	event.fatal = &fatal;
	proto_send(socket, bytes, proto_pack(&event.base, bytes), -1);
}

void client_end(struct client *client)
{
	struct connection *connection = connection_of(client);

	connection->has_ended = true;
	mark_unflushed(connection);
}

void client_fail(struct client *client, int code, const char *format, ...)
{
	struct connection *connection = connection_of(client);
	struct error reason;
	va_list arguments;

	if (connection->has_ended)
		return;
	va_start(arguments, format);
	vsnprintf(reason.text, sizeof(reason.text), format, arguments);
	va_end(arguments);
	if (log_limit_allows(&client->server->log_limit, server_now(client->server)))
		log_warning("dropped the client \"%s\" (pid %d, user %u): %s", client->software,
			    (int)client->peer.pid, (unsigned)client->peer.uid, reason.text);

	/*
	 * Enlarge the socket to take the backlog, so that a client that had stopped reading finds the reason.
	 */
	setsockopt(connection->socket, SOL_SOCKET, SO_SNDBUF, &(int){ PROTO_MAX_EVENT_BYTES }, sizeof(int));
	outbox_flush(&connection->outbox, connection->socket);
	if (connection->outbox.length == 0)
		send_fatal(connection->socket, code, reason.text);
	client_end(client);
}

void client_refuse(struct server *server, int socket, int code, const char *reason)
{
	if (log_limit_allows(&server->log_limit, server_now(server)))
		log_warning("refused a connection: %s", reason);
	send_fatal(socket, code, reason);
	close(socket);
}

/* Leaves the socket open. */
static void connection_free(struct connection *connection)
{
	event_clear(&connection->readable);
	event_clear(&connection->writable);
	outbox_finish(&connection->outbox);
	free(connection);
}

/* Leaves `error` alone if memory has run out. */
static int connection_init(struct connection *connection, struct error *error)
{
	struct client *client = &connection->client;
	struct server *server = client->server;

	client->account = accounts_get(&server->accounts, client->peer.uid);
	if (!client->account)
		return -ENOMEM;

	int result = account_check(client->account, (struct usage){ .connections = 1 },
				   &server->settings.limits, error);

	if (result < 0)
		return result;
	connection->reader =
		(struct proto_reader){ .buffer = connection->input, .capacity = sizeof(connection->input) };
	connection->readable =
		event_new(server->base, connection->socket, EV_READ | EV_PERSIST, on_readable, connection);
	connection->writable = event_new(server->base, connection->socket, EV_WRITE, on_writable, connection);
	if (!connection->readable || !connection->writable || event_add(connection->readable, NULL) < 0)
		return -ENOMEM;
	return 0;
}

void client_admit(struct server *server, int socket, struct peer peer)
{
	struct connection *connection = calloc(1, sizeof(*connection));
	struct error error = { OUT_OF_MEMORY };
	int result = -ENOMEM;

	if (connection) {
		connection->client = (struct client){ .server = server, .peer = peer };
		connection->socket = socket;
		result = connection_init(connection, &error);
	}
	if (result < 0) {
		if (connection)
			connection_free(connection);
		peer_finish(&peer);
		client_refuse(server, socket, result, error.text);
		return;
	}
	account_charge(connection->client.account, (struct usage){ .connections = 1 });
	LIST_INSERT_HEAD(&server->clients, &connection->client, link);
}

void client_free(struct client *client)
{
	struct connection *connection = connection_of(client);
	int socket = connection->socket;

	if (connection->is_waiting)
		TAILQ_REMOVE(&client->account->waiting, connection, waiting_link);
	if (connection->is_unflushed)
		TAILQ_REMOVE(&client->server->unflushed, connection, unflushed_link);
	LIST_REMOVE(client, link);
	account_charge(client->account, (struct usage){ .connections = -1 });
	peer_finish(&client->peer);
	proto_reader_reset(&connection->reader);
	connection_free(connection);
	close(socket);
}
