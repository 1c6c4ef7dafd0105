/* One connection: reading its requests, queueing its events, and ending it with a reason. */
#pragma once

#include "proto/framing.h"
#include "proto/paneld.pb-c.h"
#include "server/outbox.h"
#include "server/peer.h"
#include "server/state.h"

enum {
	CLIENT_MAX_UNREAD_BYTES = 128 * 1024, /* of events, beyond what the socket holds */
	CLIENT_MAX_INHIBITORS = 16,
	CLIENT_MAX_SETTLES = 16,
};

struct client {
	LIST_ENTRY(client) link;
	TAILQ_ENTRY(client) waiting_link, unflushed_link;
	bool is_waiting, is_unflushed;
	bool has_ended; /* it is freed at the end of the turn */

	struct server *server;
	struct account *account;
	struct peer peer;
	bool has_greeted;
	char software[PROTO_MAX_NAME_BYTES + 1];

	LIST_HEAD(, view) views;
	unsigned inhibitor_count, settle_count;
	uint32_t topics;
	uint64_t stale_pictures; /* the `bit` of each output whose change it has heard of and not looked at */

	int socket;
	struct event *readable, *writable;
	struct outbox outbox;
	struct proto_reader reader;
	uint8_t input[PROTO_PREFIX_BYTES + PROTO_MAX_REQUEST_BYTES];
};

/* Takes the socket. One that cannot be served is told why, and closed. */
void client_admit(struct server *server, int socket);
void client_refuse(struct server *server, int socket, int code, const char *reason);

/* After all that it holds on the outputs. */
void client_free(struct client *client);

/* Takes the first of the account's waiting clients off the queue, which must not be empty. */
struct client *client_take_waiting(struct account *account);

/* Valid until the next call, for any client. With one, the client goes to the back of the queue. */
const Paneld__Request *client_next_request(struct client *client);

void client_send(struct client *client, const Paneld__Event *event);
void client_flush(struct client *client);

/* Ends the connection, and gives the reason to the client and the log. */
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
