// SPDX-License-Identifier: MIT
/* Commit requests, which send the daemon what has changed in a surface, or the whole surface. */
#pragma once

#include "client/lib/state.h"

/* Does the pending commit need a reply? It does if the daemon might refuse it, or might change the rank. */
INTERNAL bool commit_needs_reply(const struct paneld_surface *surface);

/*
 * Waits until the daemon has read the shared buffer, or the connection is lost. Call it before either of the
 * two functions below, which write to that buffer.
 */
INTERNAL void commit_wait_for_buffer(struct paneld_surface *surface);

/* Applies the pending state and sends it. If the daemon is away, commit_restore() sends the state later. */
INTERNAL void commit_without_reply(struct paneld_surface *surface);

/* Sends the pending state, and applies it if the daemon accepts it. The connection must be ready. */
INTERNAL int commit_with_reply(struct paneld_surface *surface);

/* After a reconnection, creates the surface in the daemon as it was at its last commit. */
INTERNAL int commit_restore(struct paneld_surface *surface);

/* Waits until the daemon has read the last commit of a retained surface, since the program may exit next. */
INTERNAL void commit_flush_retained(struct paneld_surface *surface);
