// SPDX-License-Identifier: MIT
/* The socket that clients connect to, and the lock that keeps a second daemon away from it. */
#pragma once

#include "common/error.h"
#include "server/settings.h"

struct listener;

/*
 * Takes PATH.lock, clears a stale socket and listens; makes the directory if it is missing. A socket
 * that is in use is left alone, with -EADDRINUSE. Call this before any device is touched.
 */
int listener_claim(const char *path, const struct server_settings *settings, struct listener **listener,
		   struct error *error);

/*
 * Takes over a listening descriptor from the service manager, and takes PATH.lock. The path is never
 * unlinked.
 */
int listener_inherit(int fd, struct listener **listener, struct error *error);

/* Removes a socket that was claimed, and releases the lock. Call this after the devices are closed. */
void listener_free(struct listener *listener);

/* Returns false if the socket's file has been deleted, moved or replaced. */
bool listener_is_in_place(const struct listener *listener);

/* Claims the path again. The new socket has the descriptor of the old one, so stop polling that first. */
int listener_replace(struct listener *listener, const struct server_settings *settings, struct error *error);

int listener_fd(const struct listener *listener);
const char *listener_path(const struct listener *listener);

/* Gives a claimed socket its group and mode. */
int listener_set_access(const struct listener *listener, const struct server_settings *settings,
			struct error *error);
