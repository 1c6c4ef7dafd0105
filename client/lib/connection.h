// SPDX-License-Identifier: MIT
/* Opening a connection, reconnecting after it is lost, and dispatching its events. */
#pragma once

#include "client/lib/state.h"

/*
 * Does one iteration: waits for events and reads them, or takes the next step toward reconnecting. Returns 0,
 * even if nothing has happened by the deadline; or -EINTR or -ENOTCONN.
 */
INTERNAL int connection_step(struct paneld *connection, int64_t deadline_ns);

/* Reconnects if a retry is due, and waits up to a second for the daemon's reply to Hello. */
INTERNAL void connection_try_reconnect(struct paneld *connection);

/* Returns 0, -ETIMEDOUT or -ENOTCONN. */
INTERNAL int connection_wait_until_ready(struct paneld *connection, int64_t deadline_ns);

/* As transport_call(), but first waits for a daemon that is away. A NULL `connection` gives -EINVAL. */
INTERNAL int connection_call(struct paneld *connection, Paneld__Request *request, int fd,
			     struct reply *reply);

/* Takes the surface out of its connection and frees it, without telling the daemon. */
INTERNAL void connection_destroy_surface(struct paneld_surface *surface);
