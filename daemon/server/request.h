/* Handling one request: who may make it, which function carries it out, and its reply. */
#pragma once

#include "server/client.h"
#include "server/output.h"

struct call {
	struct server *server;
	struct client *client;
	const Paneld__Request *request;
	int fd; /* that came with it, or -1; closed afterwards */

	struct error error; /* says that memory ran out, until a handler says otherwise */
	bool replies_later;
	Paneld__Reply reply; /* its records are freed afterwards */
	union {              /* for the reply to point to */
		Paneld__Hello hello;
		Paneld__Placement placement;
		Paneld__Image image;
	};
};

void request_handle(struct client *client, const Paneld__Request *request);

/* The rest is for the handlers, each of which returns 0, or a negative errno and changes nothing. */

int call_check_privilege(struct call *call, enum privilege privilege);

/* Makes an absent text "", and holds it to the length and the characters of a name. */
int call_check_text(struct call *call, const char *what, const char **text);

/* Takes the record, which is NULL if there was no memory for it. */
int call_add_record(struct call *call, Paneld__Record *record);

/* Calls `visit` for the display of that name, or for every display if there is no name. */
int call_visit_outputs(struct call *call, const char *name,
		       int (*visit)(struct call *call, struct output *output));

/* request_commit.c */
int handle_commit(struct call *call);
int handle_release(struct call *call);

/* request_named.c */
int handle_list_surfaces(struct call *call);
int handle_set_surface(struct call *call);
int handle_remove_surface(struct call *call);
int handle_clear_surfaces(struct call *call);

/* request_display.c */
int handle_settle(struct call *call);
int handle_get_status(struct call *call);
int handle_screenshot(struct call *call);
int handle_set_brightness(struct call *call);
int handle_set_cabc(struct call *call);
int handle_set_power(struct call *call);
int handle_wake(struct call *call);
int handle_inhibit(struct call *call);
int handle_uninhibit(struct call *call);
int handle_reinit(struct call *call);
int handle_suspend(struct call *call);
int handle_resume(struct call *call);
int handle_inject_touch(struct call *call);
int handle_inject_fault(struct call *call);
