// SPDX-License-Identifier: MIT
/*
 * Serves clients: their connections, permissions and quotas, their requests, and the events that the
 * displays have for them. Create the listener, then the displays, then the server. To end, call
 * display_manager_stop(), and free the three in the reverse order.
 */
#pragma once

#include <event2/event.h>

#include "common/error.h"
#include "server/listener.h"
#include "server/settings.h"

struct display_manager;
struct runtime_folder;
struct server;

/*
 * Restores the retained surfaces from the folder, and starts accepting connections. The server runs on the
 * displays' clock. It listens to them, and so follows a reload that adds, removes or resizes one. Base,
 * listener, displays and folder must outlive the server.
 */
int server_new(struct event_base *base, struct listener *listener, struct display_manager *displays,
	       const struct server_settings *settings, struct runtime_folder *folder, struct server **server,
	       struct error *error);

/*
 * The settings apply to requests from now on. No client loses a connection or a surface. The socket and the
 * files of the runtime folder are made again if they have been deleted.
 */
void server_reload(struct server *server, const struct server_settings *settings);

/* Persists the retained surfaces, drops the clients and frees all surfaces. Accepts NULL. */
void server_free(struct server *server);
