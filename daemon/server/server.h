/*
 * Serves clients: their connections, permissions and quotas, their requests, and the events that the
 * displays have for them. The order for main() is: listener_claim() or listener_inherit(), the
 * displays, server_new(), the loop, server_free(), the displays, listener_free().
 */
#pragma once

#include <event2/event.h>

#include "common/error.h"
#include "server/listener.h"
#include "server/settings.h"

struct display_manager;
struct server;

/*
 * Brings back the retained surfaces and starts accepting. They are kept under `runtime_directory`, or
 * beside the socket if that is NULL. Becomes the listener of the displays, and so follows a reload that
 * adds, removes or resizes one. Base, listener and displays must outlive the server.
 */
int server_new(struct event_base *base, struct listener *listener, struct display_manager *displays,
	       const struct server_settings *settings, const char *runtime_directory, struct server **server,
	       struct error *error);

/* Applies to requests from now on: nobody loses a connection or a surface. */
void server_reload(struct server *server, const struct server_settings *settings);

/* Saves the retained surfaces and drops the clients. Submits no frame, so the glass keeps its picture. */
void server_free(struct server *server);
