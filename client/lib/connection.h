/* What a connection holds, for the files of the library that work on it. */
#pragma once

#include <sys/queue.h>

#include "client/lib/paneld.h"
#include "client/lib/queue.h"
#include "common/clock.h"
#include "common/macros.h"
#include "proto/arena.h"
#include "proto/framing.h"
#include "proto/paneld.pb-c.h"
#include "proto/socket_path.h"

enum connection_state {
	CONNECTION_CLOSED,   /* not opened yet, or lost for good */
	CONNECTION_LOST,     /* to be tried again at retry_ns */
	CONNECTION_GREETING, /* the hello is on its way */
	CONNECTION_GREETED,  /* and answered, but the daemon knows nothing of our surfaces yet */
	CONNECTION_READY,
};

/* What a reply said, copied out so that the events behind it can be read too. */
struct answer {
	uint32_t id;
	bool arrived;
	int result;
	Paneld__Placement placement;
	Paneld__Image image;
	struct paneld_list *records; /* the caller's */
};

struct handler {
	paneld_handler function;
	void *data;
};

struct paneld {
	enum connection_state state;
	char path[PROTO_PATH_SIZE];
	bool is_user_socket;
	int socket;
	int timer;  /* stands in for the socket when the work is a retry, or events that were read already */
	int poller; /* holds both, and outlives any one socket */
	int64_t timer_ns;

	bool was_opened;
	bool reconnects;
	int64_t dialed_ns, retry_ns, retry_delay_ns;

	int call_timeout_ms;
	uint32_t last_id;       /* of requests, surfaces and inhibitors */
	struct answer *awaited; /* or NULL */
	uint64_t answered_calls;

	TAILQ_HEAD(, paneld_surface) surfaces;
	LIST_HEAD(, paneld_inhibitor) inhibitors;
	unsigned topics;

	struct handler handler;
	struct queue queue;
	bool dispatching;

	char error[1024];
	struct proto_reader reader;
	struct proto_arena arena;
	uint8_t outgoing[PROTO_PREFIX_BYTES + PROTO_MAX_REQUEST_BYTES];
};

/* A request around one of the messages in its `body`. */
#define REQUEST(CASE, field, message)                                                       \
	(&(Paneld__Request){ .base = PROTOBUF_C_MESSAGE_INIT(&paneld__request__descriptor), \
			     .body_case = PANELD__REQUEST__BODY_##CASE,                     \
			     .field = (message) })

/* Keeps the sentence for paneld_error(), sets errno and returns `code`. The connection may be NULL. */
int connection_fail(struct paneld *connection, int code, const char *format, ...) PRINTF_LIKE(3);
int connection_out_of_memory(struct paneld *connection);

/* Never 0. */
uint32_t connection_new_id(struct paneld *connection);

/* Closes the socket, for the reason that connection_fail() was last given. Returns `code`. */
int connection_drop(struct paneld *connection, int code);

/* Makes paneld_fd() readable if there is work that the socket does not show, and not otherwise. */
void connection_update_timer(struct paneld *connection);

/*
 * Waits for anything to happen, and does it: reads events or takes the next step to reconnect. Returns 0,
 * also if nothing has happened by the deadline; or -EINTR or -ENOTCONN.
 */
int connection_step(struct paneld *connection, int64_t deadline_ns);

/* Gives a daemon that has just come back a moment to answer. */
void connection_try_again(struct paneld *connection);

int connection_wait_until_ready(struct paneld *connection, int64_t deadline_ns);
