// SPDX-License-Identifier: MIT
/*
 * What the library stores for a connection. That is enough to create its surfaces and inhibitors again in a
 * daemon that has restarted. Nothing here does any I/O.
 */
#pragma once

#include "client/lib/buffer.h"
#include "client/lib/paneld.h"
#include "common/clock.h"
#include "common/macros.h"
#include "common/queue.h"
#include "proto/arena.h"
#include "proto/framing.h"
#include "proto/paneld.pb-c.h"
#include "proto/socket_path.h"

struct handler {
	paneld_handler function;
	void *data;
};

enum surface_state {
	SURFACE_NOT_CREATED, /* the next commit creates the surface in the daemon */
	SURFACE_CREATED,
	SURFACE_REMOVED, /* removed or replaced; no commit brings it back */
	SURFACE_BY_NAME, /* a handle from paneld_surface_by_name() */
};

/* Whether a surface is to be restored because its display was missing. */
enum display_wait {
	DISPLAY_NOT_AWAITED,
	DISPLAY_AWAITED,
	DISPLAY_RETURNED,
};

/* A surface whose last commit has had its feedback is restored with this serial, and gets no second one. */
#define SERIAL_OF_RESTORATION 0

struct paneld_surface {
	struct paneld *connection;
	TAILQ_ENTRY(paneld_surface) link;
	struct handler handler;
	enum surface_state state;
	uint32_t id; /* 0 while the daemon does not have the surface */
	char display[PROTO_MAX_NAME_BYTES + 1];
	char name[PROTO_MAX_NAME_BYTES + 1];
	enum paneld_format format;
	bool has_lazy_feedback;
	bool keeps_visibility;
	enum display_wait display_wait;

	/* The pending state, which the next commit applies. */
	struct buffer back;
	bool resized;
	struct damage damage;
	Paneld__Properties pending;

	/* The state as of the last commit. */
	struct buffer shared;
	Paneld__Properties current;
	int64_t rank;
	bool has_rank;
	int64_t expires_ns;       /* TIME_NEVER without a timeout */
	uint64_t serial;          /* as the program knows it */
	uint64_t sent_serial;     /* as the daemon knows it: `serial` or SERIAL_OF_RESTORATION */
	uint64_t restored_serial; /* what SERIAL_OF_RESTORATION stands for */
	struct {
		uint64_t position, opacity, visible, timeout, area_rule;
	} set_by; /* the serial of the last commit that set each; other properties are set with a reply */
	bool changed_unseen; /* a commit has changed how it shows since the daemon went away */
	bool awaits_frame, awaits_feedback;
	int outcome; /* an enum paneld_outcome, or the negative errno of a refusal */

	/*
	 * The shared buffer is busy from a commit that asks for no reply until the daemon has copied it. An
	 * event for that commit proves the copy, and so does the reply to any later request.
	 */
	bool buffer_busy;
	uint64_t reply_count; /* the connection's count when that commit was sent */

	enum paneld_visibility visibility;
};

struct paneld_inhibitor {
	struct paneld *connection;
	LIST_ENTRY(paneld_inhibitor) link;
	bool display_has_returned;
	Paneld__Inhibit message; /* sent again after a reconnection */
	char strings[];          /* the display and the reason, which the message points to */
};

/* What paneld_set_light() has set on one display. */
struct own_light {
	LIST_ENTRY(own_light) link;
	double percent;
	char display[PROTO_MAX_NAME_BYTES + 1];
};

/* The contents of a reply, copied out of the message so that the events after it can be read too. */
struct reply {
	uint32_t id;
	bool arrived;
	int result;
	Paneld__Placement placement;
	Paneld__Image image;
	struct paneld_list *records; /* NULL if there are none; whoever made the call frees them */
};

/* The events that wait for paneld_dispatch(). The array is kept, so that a steady frame allocates nothing. */
struct event_queue {
	struct queued_event *events;
	size_t capacity, first, end;
};

enum connection_state {
	CONNECTION_CLOSED,     /* not opened yet, or lost while reconnection is off */
	CONNECTION_LOST,       /* the next attempt to connect is at retry_ns */
	CONNECTION_HELLO_SENT, /* the daemon has yet to reply to Hello */
	CONNECTION_RESTORING,  /* the daemon has replied, and has yet to be sent the surfaces */
	CONNECTION_READY,
};

struct paneld {
	enum connection_state state;
	char path[PROTO_PATH_SIZE];
	bool is_user_socket;
	int socket;
	pid_t socket_owner; /* the process that made the socket */
	int timer_fd; /* readable when a retry is due or events are queued, which the socket does not show */
	int epoll_fd; /* paneld_fd(): it watches the socket and the timer, and outlives each socket */
	int64_t timer_ns;

	bool was_opened;
	bool reconnects;
	int64_t attempt_ns; /* when the last attempt to connect began */
	int64_t retry_ns, backoff_ns;

	int call_timeout_ms;
	uint32_t last_id;      /* requests, surfaces and inhibitors share one sequence of ids */
	struct reply *awaited; /* NULL unless a call is waiting for its reply */
	uint64_t reply_count;

	TAILQ_HEAD(, paneld_surface) surfaces;
	LIST_HEAD(, paneld_inhibitor) inhibitors;
	LIST_HEAD(, own_light) lights;
	bool display_has_returned; /* surfaces, inhibitors or lights may have to be restored on it */
	unsigned topics;
	bool wants_input;
	uint32_t features; /* of the daemon */
	char *config_file; /* of the daemon, or NULL */

	LIST_HEAD(, held_input) held_inputs; /* the fingers and buttons that the program knows to be down */

	struct handler handler;
	struct event_queue queue;
	bool dispatching;

	char error[1024];
	struct proto_reader reader;
	struct proto_arena arena;
	uint8_t outgoing[PROTO_PREFIX_BYTES + PROTO_MAX_REQUEST_BYTES];
};

/* Stores the text for paneld_error(), sets errno, and returns `code`. `connection` may be NULL. */
INTERNAL int connection_fail(struct paneld *connection, int code, const char *format, ...) PRINTF_LIKE(3);
INTERNAL int connection_out_of_memory(struct paneld *connection);

/* Fails with -EOPNOTSUPP if the daemon is too old for these properties, and would ignore one of them. */
INTERNAL int connection_check_properties(struct paneld *connection, const Paneld__Properties *properties);

/* Returns the next id, which is never 0. */
INTERNAL uint32_t connection_new_id(struct paneld *connection);

/* Returns NULL if no surface has this id. */
INTERNAL struct paneld_surface *connection_find_surface(struct paneld *connection, uint32_t id);

/* Timeouts become deadlines, so that an interrupted wait can be resumed. A negative timeout is TIME_NEVER. */
INTERNAL int64_t deadline_in(int64_t timeout_ms);
INTERNAL int64_t deadline_now(void);

/* Rounds up, so that the result is 0 only once the deadline has come. */
INTERNAL int64_t deadline_remaining_ms(int64_t deadline_ns);
