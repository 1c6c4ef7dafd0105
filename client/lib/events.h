// SPDX-License-Identifier: MIT
/*
 * The daemon's events. Any call may read them. An event updates the state of the connection at once, and then
 * waits in a queue until paneld_dispatch() gives it to the program's handler.
 */
#pragma once

#include "client/lib/state.h"

/* Handles one message from the daemon. After a failure, the caller must drop the connection. */
INTERNAL int events_handle_message(struct paneld *connection, const uint8_t *bytes, size_t length);

/* Fails with -EPROTO and an error that says that the peer does not speak the protocol. */
INTERNAL int events_fail_malformed(struct paneld *connection);

/* These update a surface and queue the events that tell the program. */
INTERNAL void surface_set_visibility(struct paneld_surface *surface, enum paneld_visibility visibility);
INTERNAL void surface_close(struct paneld_surface *surface, enum paneld_close_reason reason);
