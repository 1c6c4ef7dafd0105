// SPDX-License-Identifier: MIT
/* Handling one request: who may make it, which function carries it out, and its reply. */
#pragma once

#include "server/client.h"
#include "server/output.h"

void request_handle(struct client *client, const Paneld__Request *request);

/* The rest is for the handlers. Each returns 0, or returns a negative errno and changes nothing. */

/* A request that is being handled. */
struct call {
	struct server *server;
	struct client *client;
	const Paneld__Request *request;
	int fd; /* the descriptor that came with the request, or -1; it is closed after the handler */

	struct error error; /* says that memory ran out, until a handler says otherwise */
	bool replies_later;
	Paneld__Reply reply; /* its records are freed after it has been sent */
	union {              /* storage for the reply to point to */
		Paneld__Hello hello;
		Paneld__Placement placement;
		Paneld__Image image;
	};
};

int call_check_privilege(struct call *call, enum privilege privilege);

/* Replaces an absent text with "", and checks that it is printable and no longer than a name may be. */
int call_check_text(struct call *call, const char *what, const char **text);

/* Adds the record to the reply, which then owns it. A NULL record gives -ENOMEM. */
int call_add_record(struct call *call, Paneld__Record *record);

/* Calls `visit` for the display of that name, or for every display if there is no name. */
int call_visit_outputs(struct call *call, const char *name,
		       int (*visit)(struct call *call, struct output *output));

/* The requests about surfaces, in request_surface.c. */
int handle_commit(struct call *call);
int handle_release(struct call *call);
int handle_list_surfaces(struct call *call);
int handle_set_surface(struct call *call);
int handle_remove_surface(struct call *call);
int handle_clear_surfaces(struct call *call);
