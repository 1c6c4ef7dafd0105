// SPDX-License-Identifier: MIT
/*
 * A surface as clients know it. To the compositor's surface it adds an owner, a name, a number and a buffer,
 * and the pacing: when its client may draw, what became of each commit, and whether the surface can be seen.
 */
#pragma once

#include "server/client.h"
#include "server/draw_time.h"
#include "server/output.h"

enum {
	MAX_COMMITS_IN_FLIGHT = 8 /* more than the frames that can lie between the compositor and the glass */
};

struct pending_commit {
	uint64_t serial;    /* the client's */
	uint64_t frame;     /* the serial of the display's frame that shows the commit */
	uint64_t change_id; /* by which the display reports that it has shown the commit early; or 0 */
};

/* Only surface.c uses this. */
struct pacing {
	struct pending_commit newest, in_flight[MAX_COMMITS_IN_FLIGHT];
	size_t in_flight_count;
	bool owes_frame;  /* the client waits for a Frame event */
	int64_t asked_ns; /* when the last Frame event was due; 0 once a commit has followed it */
	struct draw_time draw_time;
	int64_t lead_ns; /* as it was for the newest commit */
	Paneld__Visibility visibility;
};

/* How much of a retained surface differs from its file. Each value includes those before it. */
enum dirty_state {
	DIRTY_NOTHING,
	DIRTY_PROPERTIES,
	DIRTY_PIXELS,
};

struct client_surface {
	TAILQ_ENTRY(client_surface) link;
	struct surface *base; /* the compositor's surface, whose owner this is */
	struct output *output;
	struct account *account;
	int64_t charged_bytes;

	/* A retained surface loses these when its client goes. */
	LIST_ENTRY(client_surface) client_link;
	struct client *client;
	uint32_t id;
	struct surface_buffer buffer; /* the client's memfd */
	struct pacing pacing;

	uint64_t last_serial; /* of the client's last commit */
	bool owes_properties; /* no client has been told of a change by name yet */

	Paneld__AreaRule area_rule;
	bool retained;
	enum dirty_state dirty;
	bool is_unsaved; /* the last write of its file failed */
	uint64_t file;   /* the number of its file, or 0 */
	char name[];     /* may be empty */
};

/* Charges the account, without checking its quota. Returns NULL without memory. */
struct client_surface *client_surface_new(struct output *output, struct account *account, const char *name);
void client_surface_attach(struct client_surface *surface, struct client *client, uint32_t id);

/* Sets how much pixel memory the surface costs its account. */
void client_surface_charge(struct client_surface *surface, int64_t bytes);

/* Detaches the surface from its client, and closes it unless it is retained. */
void client_surface_release(struct client_surface *surface);

/*
 * Frees the surface, and tells its client and the subscribers. Its file is removed, unless the reason is that
 * the display has gone.
 */
void client_surface_close(struct client_surface *surface, Paneld__CloseReason reason);

/* Frees the surface, but tells nobody and keeps its file. */
void client_surface_free(struct client_surface *surface);

struct client_surface *client_surface_find_by_id(const struct client *client, uint32_t id);

/*
 * Returns the topmost surface of that name, or NULL. A NULL account matches all; an empty name matches none.
 */
struct client_surface *client_surface_find_by_name(const struct output *output, const struct account *account,
						   const char *name);

/*
 * Tells the surface's client of properties that it has not set itself, so that it can restore them. A client
 * that is behind with its reading is told once it has caught up, so that others cannot fill its queue.
 */
void client_surface_report_properties(struct client_surface *surface);

/* Tells the clients that have caught up. Returns true if there were any. */
bool clients_report_owed_properties(struct server *server);

/* A rule that a newer client or daemon has added counts as AREA_RULE_FIXED. */
static inline Paneld__AreaRule area_rule_or_fixed(unsigned rule)
{
	return rule <= PANELD__AREA_RULE__AREA_RULE_BOTTOM_STRIP ? (Paneld__AreaRule)rule
								 : PANELD__AREA_RULE__AREA_RULE_FIXED;
}

/* Pacing. Submits a frame for a commit that the compositor has. */
void client_surface_submit(struct client_surface *surface, uint64_t serial, bool has_lazy_feedback);

/* These do nothing for a surface that has no client. */
void client_surface_offer_frame(struct client_surface *surface);
void client_surface_report_shown_ahead(struct client_surface *surface, uint64_t change_id, int64_t time_ns);
void client_surface_report_outcome(struct client_surface *surface, uint64_t frame, enum frame_outcome outcome,
				   int64_t time_ns);
void client_surface_update_visibility(struct client_surface *surface);

Paneld__Feedback feedback_message(uint32_t surface, uint64_t serial, Paneld__Outcome outcome);
