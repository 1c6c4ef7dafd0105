// SPDX-License-Identifier: MIT
/* One client: reading its requests, queueing its events, and ending its connection with a reason. */
#pragma once

#include "proto/framing.h"
#include "proto/paneld.pb-c.h"
#include "server/private.h"

enum {
	CLIENT_MAX_UNREAD_BYTES = 128 * 1024, /* of events, beyond what the socket holds */
	CLIENT_MAX_INHIBITORS = 16,
	CLIENT_MAX_SETTLES = 16,
};

/* What the requests work with. The socket and its buffers are private to client.c. */
struct client {
	LIST_ENTRY(client) link;
	struct server *server;
	struct account *account;
	struct peer peer;
	bool has_sent_hello;
	bool is_behind; /* its socket did not take all events at the last write */
	char software[PROTO_MAX_NAME_BYTES + 1];

	LIST_HEAD(, client_surface) surfaces;
	unsigned settle_count;
	bool wants_input;
	uint32_t topics;         /* that it has subscribed to */
	uint64_t stale_pictures; /* the `bit` of each output that changed since its last screenshot */
};

/* Takes over the socket, which is non-blocking, and the peer. A client that cannot be served is refused. */
void client_admit(struct server *server, int socket, struct peer peer);

/* Sends the reason, and closes the socket. */
void client_refuse(struct server *server, int socket, int code, const char *reason);

/* Release the client's surfaces and call outputs_forget_client() first. */
void client_free(struct client *client);

/* Takes the first of the account's waiting clients off the queue. Returns NULL if none is waiting. */
struct client *client_take_waiting(struct account *account);

/*
 * Returns the next request, and puts the client at the back of its account's queue; or returns NULL. The
 * request is valid until the next call for any client.
 */
const Paneld__Request *client_next_request(struct client *client);

/* Returns the oldest descriptor that the client has sent, which the caller closes, or -1 if there is none. */
int client_take_fd(struct client *client);

/* Queues the event. All the events of one iteration go out in one write. */
void client_send(struct client *client, const Paneld__Event *event);

/*
 * Writes the queued events of all clients. If it meets a client that has ended, it returns that client, for
 * the caller to free before calling again. Returns NULL when all is done.
 */
struct client *clients_flush(struct server *server);

/* Ends the connection: nothing more is read or sent, and the client is freed at the end of the iteration. */
void client_end(struct client *client);

/* As client_end(), but first gives the reason to the client and the log. */
void client_fail(struct client *client, int code, const char *format, ...) PRINTF_LIKE(3);

/* `name` is a member of the event's body, and NAME the same in capitals. */
#define CLIENT_SEND(client, NAME, name, message)                 \
	do {                                                     \
		Paneld__Event envelope = PANELD__EVENT__INIT;    \
		envelope.body_case = PANELD__EVENT__BODY_##NAME; \
		envelope.name = (message);                       \
		client_send(client, &envelope);                  \
	} while (0)

/* The message borrows the text. */
Paneld__Error error_message(int code, const char *text);
