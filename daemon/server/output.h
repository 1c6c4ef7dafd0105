// SPDX-License-Identifier: MIT
/*
 * One display as the server sees it: the clients' surfaces on it, and passing its events on to the clients.
 */
#pragma once

#include "display/display.h"
#include "server/private.h"

struct client;
struct client_surface;

struct output {
	TAILQ_ENTRY(output) link;
	struct server *server;
	struct display *display;
	uint64_t bit; /* stands for this output in a client's `stale_pictures` */

	TAILQ_HEAD(, client_surface) surfaces;
	bool needs_update; /* the compositor has changes that the display has not been told of */

	/* The state for which the clients were last told their visibility. */
	uint64_t layout_serial;
	bool is_showing;

	int64_t taken_ns;      /* when the output heard that the last frame was taken */
	uint64_t commit_count; /* gives each commit its `change_id` */

	/* Only output.c uses these. */
	LIST_HEAD(, settle) settles;
	struct event *expiry, *frame_timer;
	int64_t frame_timer_ns;

	TAILQ_HEAD(, recipient) recipients; /* of the fingers and buttons that are down; see input.c */
};

/* Makes an output for each display, now and after every reload. Returns 0 or -ENOMEM. */
int outputs_start(struct server *server);

/* Free the clients first. The files of retained surfaces are kept. */
void outputs_stop(struct server *server);

/* A name of NULL or "" means the first output. Returns NULL, with an error, if there is no such output. */
struct output *output_find(struct server *server, const char *name, struct error *error);

/* As output_find(), but a name also finds a display that a reload has removed and that is still kept. */
struct output *output_find_even_removed(struct server *server, const char *name, struct error *error);

/* Call this after restoring a surface. An alert that was there before must not wake the display again. */
void output_forget_alert(struct output *output);

/* Has client_surface_offer_frame() called for every surface at this time, if not before. */
void output_offer_frames_by(struct output *output, int64_t time_ns);

/* Shows what has changed, and tells the clients what follows from it. */
void outputs_refresh(struct server *server);

/* Removes the client's inhibitors, lights and waiting Settle requests, and sends it no more input. */
void outputs_forget_client(struct server *server, struct client *client);

/*
 * Replies to a Settle request once `output`, which may be NULL, has settled. With `includes_later_outputs`,
 * the reply then waits for each later output in turn.
 */
int output_await_settled(struct output *output, bool includes_later_outputs, struct client *client,
			 uint32_t request_id, struct error *error);
