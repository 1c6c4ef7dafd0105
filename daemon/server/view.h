/* A surface as clients know it: whose it is, its name and number, its buffer, and how long it lives. */
#pragma once

#include "server/client.h"
#include "server/output.h"
#include "server/pacing.h"

struct view {
	TAILQ_ENTRY(view) link;
	struct pacing pacing;
	struct output *output;
	struct surface *surface;
	struct account *account;
	int64_t charged_bytes;

	/* A retained view outlives these. */
	LIST_ENTRY(view) client_link;
	struct client *client;
	uint32_t id;
	struct surface_buffer buffer; /* the client's memfd */

	bool retained;
	bool is_unsaved;
	uint64_t file; /* its number in the store, or 0 */
	char name[];   /* may be empty */
};

/* Counts against the account, without a check. Returns NULL without memory. */
struct view *view_new(struct output *output, struct account *account, const char *name);
void view_attach(struct view *view, struct client *client, uint32_t id);

/* Makes the view cost its account this much pixel memory. */
void view_charge(struct view *view, int64_t bytes);

/* The client lets go of it, and it ends unless it is retained. */
void view_release(struct view *view);

/* Ends it for good, and tells its client and the subscribers. */
void view_close(struct view *view, Paneld__CloseReason reason);

/* Tells nobody, and leaves the store alone. */
void view_free(struct view *view);

struct view *view_find_by_id(const struct client *client, uint32_t id);

/* The topmost with that name. A NULL account is anyone's, and an empty name matches nothing. */
struct view *view_find_by_name(const struct output *output, const struct account *account, const char *name);
