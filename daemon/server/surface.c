// SPDX-License-Identifier: MIT
#include "server/surface.h"

#include <string.h>

#include "server/buffer.h"
#include "server/input.h"
#include "server/notify.h"
#include "server/persist.h"

struct client_surface *client_surface_new(struct output *output, struct account *account, const char *name)
{
	size_t name_size = strlen(name) + 1;
	AUTO_FREE struct client_surface *surface = calloc(1, sizeof(*surface) + name_size);

	if (!surface)
		return NULL;
	surface->base = surface_new(display_compositor(output->display), surface);
	if (!surface->base)
		return NULL;
	surface->output = output;
	surface->account = account;
	memcpy(surface->name, name, name_size);
	account_charge(account, (struct usage){ .surfaces = 1 });
	TAILQ_INSERT_TAIL(&output->surfaces, surface, link);
	return TAKE_POINTER(surface);
}

void client_surface_attach(struct client_surface *surface, struct client *client, uint32_t id)
{
	surface->client = client;
	surface->id = id;
	LIST_INSERT_HEAD(&client->surfaces, surface, client_link);
}

static void detach(struct client_surface *surface)
{
	if (surface->client)
		LIST_REMOVE(surface, client_link);
	surface->client = NULL;
	surface->pacing = (struct pacing){ 0 };
	input_forget_surface(surface);
	buffer_unmap(&surface->buffer);
}

void client_surface_charge(struct client_surface *surface, int64_t bytes)
{
	account_charge(surface->account, (struct usage){ .pixel_bytes = bytes - surface->charged_bytes });
	surface->charged_bytes = bytes;
}

void client_surface_release(struct client_surface *surface)
{
	detach(surface);
	if (!surface->retained)
		client_surface_close(surface, PANELD__CLOSE_REASON__CLOSE_REASON_REMOVED);
	else
		persist_now(surface, DIRTY_NOTHING);
}

void client_surface_close(struct client_surface *surface, Paneld__CloseReason reason)
{
	input_cancel_surface(surface);
	if (surface->client) {
		Paneld__Closed closed = PANELD__CLOSED__INIT;

		PROTO_SET(&closed, surface, surface->id);
		PROTO_SET(&closed, reason, reason);
		CLIENT_SEND(surface->client, CLOSED, closed, &closed);
	}
	notify_surface_changed(surface, "removed");
	surface->retained &= reason == PANELD__CLOSE_REASON__CLOSE_REASON_DISPLAY_GONE;
	persist_now(surface, DIRTY_NOTHING);
	surface->output->needs_update = true;
	client_surface_free(surface);
}

void client_surface_free(struct client_surface *surface)
{
	detach(surface);
	account_charge(surface->account,
		       (struct usage){ .surfaces = -1, .pixel_bytes = -surface->charged_bytes });
	TAILQ_REMOVE(&surface->output->surfaces, surface, link);
	surface_free(surface->base);
	free(surface);
}

struct client_surface *client_surface_find_by_id(const struct client *client, uint32_t id)
{
	struct client_surface *surface;

	LIST_FOREACH(surface, &client->surfaces, client_link)
		if (surface->id == id)
			break;
	return surface;
}

struct client_surface *client_surface_find_by_name(const struct output *output, const struct account *account,
						   const char *name)
{
	const struct compositor *compositor = display_compositor(output->display);

	for (struct surface *base = NULL; *name && (base = compositor_surface_below(compositor, base));) {
		struct client_surface *surface = surface_owner(base);

		if ((!account || surface->account == account) && strcmp(surface->name, name) == 0)
			return surface;
	}
	return NULL;
}

void client_surface_report_properties(struct client_surface *surface)
{
	const struct surface_properties *current = surface_properties(surface->base);
	Paneld__PropertiesChanged changed = PANELD__PROPERTIES_CHANGED__INIT;
	Paneld__Properties properties = PANELD__PROPERTIES__INIT;

	surface->owes_properties = !surface->client || surface->client->is_behind;
	surface->output->server->owes_properties |= surface->owes_properties;
	if (surface->owes_properties)
		return;

	PROTO_SET(&properties, x, current->position.x);
	PROTO_SET(&properties, y, current->position.y);
	PROTO_SET(&properties, layer, (Paneld__Layer)current->layer);
	PROTO_SET(&properties, opacity, (double)current->opacity / SURFACE_OPAQUE);
	PROTO_SET(&properties, visible, current->visible);
	PROTO_SET(&properties, retained, surface->retained);
	PROTO_SET(&properties, accepts_touch, current->accepts_touch);
	PROTO_SET(&properties, blocks_touch, current->blocks_touch);
	PROTO_SET(&properties, accepts_buttons, current->accepts_buttons);
	PROTO_SET(&properties, area_rule, surface->area_rule);
	changed.properties = &properties;
	PROTO_SET(&changed, surface, surface->id);
	PROTO_SET(&changed, serial, surface->last_serial);
	PROTO_SET(&changed, rank, current->rank);
	if (current->expires_ns != TIME_NEVER)
		PROTO_SET(&changed, expires_ns, current->expires_ns);
	CLIENT_SEND(surface->client, PROPERTIES, properties, &changed);
}

bool clients_report_owed_properties(struct server *server)
{
	struct client *client;
	struct client_surface *surface;
	bool has_reported = false;

	if (!server->owes_properties)
		return false;
	server->owes_properties = false;
	LIST_FOREACH(client, &server->clients, link) {
		LIST_FOREACH(surface, &client->surfaces, client_link) {
			if (!surface->owes_properties)
				continue;
			client_surface_report_properties(surface);
			has_reported |= !surface->owes_properties;
		}
	}
	return has_reported;
}

/* Pacing. */

Paneld__Feedback feedback_message(uint32_t surface, uint64_t serial, Paneld__Outcome outcome)
{
	Paneld__Feedback feedback = PANELD__FEEDBACK__INIT;

	PROTO_SET(&feedback, surface, surface);
	PROTO_SET(&feedback, serial, serial);
	PROTO_SET(&feedback, outcome, outcome);
	return feedback;
}

static void supersede_newest(struct client_surface *surface)
{
	struct pacing *pacing = &surface->pacing;
	Paneld__Feedback feedback =
		feedback_message(surface->id, pacing->in_flight[--pacing->in_flight_count].serial,
				 PANELD__OUTCOME__OUTCOME_SUPERSEDED);

	display_count_superseded(surface->output->display);
	CLIENT_SEND(surface->client, FEEDBACK, feedback, &feedback);
}

static void add_commit(struct client_surface *surface, struct pending_commit commit)
{
	struct pacing *pacing = &surface->pacing;

	if (pacing->in_flight_count == MAX_COMMITS_IN_FLIGHT ||
	    (pacing->in_flight_count > 0 && pacing->newest.frame == commit.frame)) {
		supersede_newest(surface);
		commit.change_id = 0; /* its own change is only a part of what it shows */
	}
	pacing->in_flight[pacing->in_flight_count++] = pacing->newest = commit;
	pacing->owes_frame = true;
	surface->last_serial = commit.serial;
}

/* The time to draw includes the daemon's own work on the commit, and any lateness of the Frame event. */
void client_surface_submit(struct client_surface *surface, uint64_t serial, bool has_lazy_feedback)
{
	struct display *display = surface->output->display;
	struct pacing *pacing = &surface->pacing;
	struct pending_commit commit = { .serial = serial, .change_id = ++surface->output->commit_count };

	pacing->lead_ns = draw_time_lead(&pacing->draw_time);
	commit.frame =
		display_update_for_client(display, has_lazy_feedback, pacing->lead_ns, commit.change_id);
	if (pacing->asked_ns)
		draw_time_add(&pacing->draw_time, server_now(surface->output->server) - pacing->asked_ns);
	pacing->asked_ns = 0;
	add_commit(surface, commit);
}

/* Once the sender has taken the newest commit, the next is wanted just as the sender can take that too. */
static int64_t frame_due(const struct client_surface *surface)
{
	const struct pacing *pacing = &surface->pacing;
	const struct output *output = surface->output;
	uint64_t taken = display_taken_serial(output->display);

	if (!pacing->owes_frame || pacing->newest.frame > taken ||
	    pacing->visibility != PANELD__VISIBILITY__VISIBILITY_VISIBLE)
		return TIME_NEVER;
	if (pacing->newest.frame < taken || !pacing->lead_ns)
		return output->taken_ns;
	return MAX(display_ready_time(output->display) - pacing->lead_ns, output->taken_ns);
}

/* Sends the Frame event if it is due, or has the output call again when it is. */
void client_surface_offer_frame(struct client_surface *surface)
{
	struct pacing *pacing = &surface->pacing;
	int64_t due_ns = frame_due(surface);

	if (due_ns == TIME_NEVER || due_ns > server_now(surface->output->server)) {
		output_offer_frames_by(surface->output, due_ns);
		return;
	}

	Paneld__Frame frame = PANELD__FRAME__INIT;

	pacing->owes_frame = false;
	pacing->asked_ns = due_ns;
	PROTO_SET(&frame, surface, surface->id);
	PROTO_SET(&frame, serial, pacing->newest.serial);
	CLIENT_SEND(surface->client, FRAME, frame, &frame);
}

static void report_oldest(struct client_surface *surface, enum frame_outcome outcome, int64_t time_ns)
{
	struct pacing *pacing = &surface->pacing;
	Paneld__Feedback feedback =
		feedback_message(surface->id, pacing->in_flight[0].serial, PANELD__OUTCOME__OUTCOME_DEFERRED);

	if (outcome != FRAME_DEFERRED) {
		PROTO_SET(&feedback, outcome, PANELD__OUTCOME__OUTCOME_PRESENTED);
		PROTO_SET(&feedback, time_ns, time_ns);
		PROTO_SET(&feedback, synchronized, outcome == FRAME_SYNCHRONIZED);
	}
	CLIENT_SEND(surface->client, FEEDBACK, feedback, &feedback);
	memmove(pacing->in_flight, pacing->in_flight + 1,
		--pacing->in_flight_count * sizeof(struct pending_commit));
}

void client_surface_report_outcome(struct client_surface *surface, uint64_t frame, enum frame_outcome outcome,
				   int64_t time_ns)
{
	while (surface->pacing.in_flight_count > 0 && surface->pacing.in_flight[0].frame <= frame)
		report_oldest(surface, outcome, time_ns);
}

/* A commit is on the glass only if the commits before it are too. Otherwise it waits for its frame. */
void client_surface_report_shown_ahead(struct client_surface *surface, uint64_t change_id, int64_t time_ns)
{
	struct pacing *pacing = &surface->pacing;

	if (pacing->in_flight_count == 0 || pacing->in_flight[0].change_id != change_id)
		return;
	report_oldest(surface, FRAME_UNSYNCHRONIZED, time_ns);
	if (pacing->in_flight_count == 0)
		pacing->newest.frame = 0; /* its Frame event waits for no frame either */
	client_surface_offer_frame(surface);
}

static Paneld__Visibility visibility_of(struct client_surface *surface)
{
	if (!surface->output->is_showing)
		return PANELD__VISIBILITY__VISIBILITY_ASLEEP;
	return surface_is_exposed(surface->base) ? PANELD__VISIBILITY__VISIBILITY_VISIBLE
						 : PANELD__VISIBILITY__VISIBILITY_COVERED;
}

void client_surface_update_visibility(struct client_surface *surface)
{
	if (!surface->client || visibility_of(surface) == surface->pacing.visibility)
		return;

	Paneld__VisibilityChanged changed = PANELD__VISIBILITY_CHANGED__INIT;

	surface->pacing.visibility = visibility_of(surface);
	PROTO_SET(&changed, surface, surface->id);
	PROTO_SET(&changed, visibility, surface->pacing.visibility);
	CLIENT_SEND(surface->client, VISIBILITY, visibility, &changed);
	client_surface_offer_frame(surface);
}
