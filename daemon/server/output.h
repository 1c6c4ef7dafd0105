/* One display as the server sees it: what clients have on it, and passing its news on to them. */
#pragma once

#include "display/display.h"
#include "server/state.h"

struct client;

struct output {
	TAILQ_ENTRY(output) link;
	struct server *server;
	struct display *display;
	uint64_t bit; /* its own among the outputs */

	TAILQ_HEAD(, view) views;
	LIST_HEAD(, hold) holds;
	LIST_HEAD(, settle) settles;
	struct view *touched[INPUT_MAX_FINGERS];

	bool needs_update;     /* the compositor has changes that the display has not been told of */
	uint64_t taken_serial; /* of the last frame that the sender took */

	/* As the clients were last told. */
	uint64_t layout_serial;
	bool is_showing;

	struct event *expiry;
};

/* Makes an output for each display, now and after every reload. Returns 0 or -ENOMEM. */
int outputs_start(struct server *server);

/* After the clients. Retained surfaces stay in the store. */
void outputs_stop(struct server *server);

/* NULL or "" means the first. */
struct output *output_find(struct server *server, const char *name, struct error *error);

/* Shows what has changed, and tells the clients what follows from it. */
void outputs_refresh(struct server *server);

/* Takes away all that the client has on the displays, but for its retained surfaces. */
void outputs_forget_client(struct server *server, struct client *client);
