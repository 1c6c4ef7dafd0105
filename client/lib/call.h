/* Requests to the daemon, with or without a reply. The `fd` goes with the request unless it is -1. */
#pragma once

#include "client/lib/connection.h"

/* Waits until the socket is readable, or writable too; without one, it sleeps. Returns 0 or -EINTR. */
int call_poll(struct paneld *connection, bool or_writable, int64_t deadline_ns);

/* Waits for events and reads them. A failure has cost the connection, and so does the deadline. */
int call_receive(struct paneld *connection, int64_t deadline_ns);

/* On the socket as it is, without waiting for a reply. -EPIPE: it is lost, and this never arrived. */
int call_send(struct paneld *connection, const Paneld__Request *request, int fd);

/* On the socket as it is. `answer` may be NULL. */
int call_as_is(struct paneld *connection, Paneld__Request *request, int fd, struct answer *answer);

/* The same, but waits for a daemon that is away. Takes a NULL connection. */
int call(struct paneld *connection, Paneld__Request *request, int fd, struct answer *answer);
