// SPDX-License-Identifier: MIT
/*
 * The socket to the daemon: connecting, sending, receiving and closing. These functions use the socket as it
 * is, and never reconnect. An I/O error, a protocol error or a timeout drops the connection.
 */
#pragma once

#include "client/lib/state.h"

/* Wraps a message in a Request, which is valid until the end of the block. */
#define REQUEST(CASE, field, message)                                                       \
	(&(Paneld__Request){ .base = PROTOBUF_C_MESSAGE_INIT(&paneld__request__descriptor), \
			     .body_case = PANELD__REQUEST__BODY_##CASE,                     \
			     .field = (message) })

/* Sets up the descriptors and the read buffer. Call transport_finish() even if this returns false. */
INTERNAL bool transport_init(struct paneld *connection);
INTERNAL void transport_finish(struct paneld *connection);

/* Connects to connection->path and sends Hello. It does not wait for the reply. */
INTERNAL int transport_connect(struct paneld *connection);

/* Closes the socket, schedules a retry and returns `code`. Give connection_fail() the reason first. */
INTERNAL int transport_drop(struct paneld *connection, int code);

/* Sets the timer, so that paneld_fd() is readable exactly when paneld_dispatch() has work. */
INTERNAL void transport_update_timer(struct paneld *connection);

/*
 * Waits until the socket is readable or, with `or_writable`, writable. Without a socket, it sleeps until the
 * deadline. Returns 0 or -EINTR.
 */
INTERNAL int transport_poll(struct paneld *connection, bool or_writable, int64_t deadline_ns);

/* Reads once without waiting, and handles the events. Returns 1 if it read anything, else 0 or an error. */
INTERNAL int transport_receive(struct paneld *connection);

/* As transport_receive(), but waits for data first. Fails with -ETIMEDOUT once the deadline has passed. */
INTERNAL int transport_wait_and_receive(struct paneld *connection, int64_t deadline_ns);

/*
 * Sends a request, with `fd` unless that is -1, and does not wait for a reply. -EPIPE means that the
 * connection is lost and the request did not arrive.
 */
INTERNAL int transport_send(struct paneld *connection, const Paneld__Request *request, int fd);

/* Sends a request and waits for its reply. `reply` may be NULL, and is filled in only on success. */
INTERNAL int transport_call(struct paneld *connection, Paneld__Request *request, int fd, struct reply *reply);
