// SPDX-License-Identifier: MIT
#include "server/output.h"

#include <errno.h>
#include <string.h>

#include "base/event_loop.h"
#include "common/text.h"
#include "display/manager.h"
#include "display/settings.h"
#include "server/input.h"
#include "server/notify.h"
#include "server/persist.h"
#include "server/surface.h"

/* A Settle request whose reply is waiting. */
struct settle {
	LIST_ENTRY(settle) link;
	struct client *client;
	uint32_t request_id;
	bool includes_later_outputs;
	uint64_t serial; /* of the frame that it waits for */
};

/* Returns NULL for a display that a reload added while there was no memory for its output. */
static struct output *output_of(struct server *server, const struct display *display)
{
	struct output *output;

	TAILQ_FOREACH(output, &server->outputs, link)
		if (output->display == display)
			break;
	return output;
}

struct output *output_find(struct server *server, const char *name, struct error *error)
{
	/* The error quotes the name, and a reply must be UTF-8. Escaping changes no display's name. */
	char text[DISPLAY_NAME_SIZE];
	struct display *display = display_manager_find(
		server->displays, text_escape(text, sizeof(text), name ? name : ""), error);
	struct output *output = output_of(server, display);

	if (display && !output)
		error_set(error, -ENOMEM,
			  "there was no memory to serve the display \"%s\"; restart the daemon",
			  display_name(display));
	return output;
}

struct output *output_find_even_removed(struct server *server, const char *name, struct error *error)
{
	struct output *output;

	TAILQ_FOREACH(output, &server->outputs, link)
		if (name && strcmp(display_name(output->display), name) == 0)
			return output;
	return output_find(server, name, error);
}

void output_forget_alert(struct output *output)
{
	compositor_take_alert(display_compositor(output->display));
}

/* Visibility and timeouts. */

static int64_t next_expiry(struct output *output, struct client_surface **surface)
{
	struct surface *base = compositor_next_to_expire(display_compositor(output->display));

	*surface = base ? surface_owner(base) : NULL;
	return base ? surface_properties(base)->expires_ns : TIME_NEVER;
}

static void on_expiry(UNUSED int fd, UNUSED short what, void *data)
{
	struct output *output = data;
	struct client_surface *surface;

	while (next_expiry(output, &surface) <= server_now(output->server))
		client_surface_close(surface, PANELD__CLOSE_REASON__CLOSE_REASON_EXPIRED);
	event_set_deadline(output->expiry, output->server->clock, next_expiry(output, &surface));
	server_schedule(output->server);
}

static void refresh(struct output *output)
{
	if (output->needs_update)
		display_update(output->display);
	output->needs_update = false;
	input_update_focus(output);

	uint64_t layout_serial = compositor_layout_serial(display_compositor(output->display));
	bool is_showing = display_is_showing(output->display);
	struct client_surface *surface;

	if (layout_serial == output->layout_serial && is_showing == output->is_showing)
		return;
	output->layout_serial = layout_serial;
	output->is_showing = is_showing;
	event_set_deadline(output->expiry, output->server->clock, next_expiry(output, &surface));
	TAILQ_FOREACH(surface, &output->surfaces, link)
		client_surface_update_visibility(surface);
}

void outputs_refresh(struct server *server)
{
	struct output *output;

	TAILQ_FOREACH(output, &server->outputs, link)
		refresh(output);
}

/* Frame events. */

void output_offer_frames_by(struct output *output, int64_t time_ns)
{
	if (time_ns >= output->frame_timer_ns)
		return;
	output->frame_timer_ns = time_ns;
	event_set_deadline(output->frame_timer, output->server->clock, time_ns);
}

static void offer_frames(struct output *output)
{
	struct client_surface *surface;

	output->frame_timer_ns = TIME_NEVER;
	event_del(output->frame_timer);
	TAILQ_FOREACH(surface, &output->surfaces, link)
		client_surface_offer_frame(surface);
}

static void on_frame_timer(UNUSED int fd, UNUSED short what, void *data)
{
	struct output *output = data;

	offer_frames(output);
	server_schedule(output->server);
}

/* Settle requests. */

static void settle_free(struct settle *settle)
{
	settle->client->settle_count--;
	free(settle);
}

static struct output *output_after(const struct settle *settle, const struct output *output)
{
	return settle->includes_later_outputs ? TAILQ_NEXT(output, link) : NULL;
}

/* Queues the request on the first output from `output` on that has not settled. If there is none, replies. */
static void wait_from(struct settle *settle, struct output *output)
{
	for (; output; output = output_after(settle, output)) {
		settle->serial = display_last_serial(output->display);
		if (!display_has_settled(output->display, settle->serial)) {
			LIST_INSERT_HEAD(&output->settles, settle, link);
			return;
		}
	}

	Paneld__Reply reply = PANELD__REPLY__INIT;

	PROTO_SET(&reply, id, settle->request_id);
	if (reply.id != 0)
		CLIENT_SEND(settle->client, REPLY, reply, &reply);
	settle_free(settle);
}

int output_await_settled(struct output *output, bool includes_later_outputs, struct client *client,
			 uint32_t request_id, struct error *error)
{
	if (client->settle_count == CLIENT_MAX_SETTLES)
		return error_set(error, -EDQUOT,
				 "%d Settle requests are waiting already; wait for their replies",
				 CLIENT_MAX_SETTLES);

	struct settle *settle = malloc(sizeof(*settle));

	if (!settle)
		return -ENOMEM;
	*settle = (struct settle){ .client = client,
				   .request_id = request_id,
				   .includes_later_outputs = includes_later_outputs };
	client->settle_count++;
	wait_from(settle, output);
	return 0;
}

static void move_on(struct settle *settle, const struct output *output)
{
	LIST_REMOVE(settle, link);
	wait_from(settle, output_after(settle, output));
}

/* Call this when display_has_settled() may have a new answer. */
static void settles_check(struct output *output)
{
	for (struct settle *settle = LIST_FIRST(&output->settles), *next; settle; settle = next) {
		next = LIST_NEXT(settle, link);
		if (display_has_settled(output->display, settle->serial))
			move_on(settle, output);
	}
}

static void settles_forget_client(struct output *output, const struct client *client)
{
	for (struct settle *settle = LIST_FIRST(&output->settles), *next; settle; settle = next) {
		next = LIST_NEXT(settle, link);
		if (settle->client == client) {
			LIST_REMOVE(settle, link);
			settle_free(settle);
		}
	}
}

void outputs_forget_client(struct server *server, struct client *client)
{
	struct output *output;

	TAILQ_FOREACH(output, &server->outputs, link) {
		display_remove_inhibitors(output->display, client, DISPLAY_EVERY_INHIBITOR);
		display_release_light(output->display, client);
		settles_forget_client(output, client);
		input_forget_client(output, client);
	}
}

/* The displays' listener. */

static struct output *output_new(struct server *server, struct display *display)
{
	AUTO_FREE struct output *output = calloc(1, sizeof(*output));
	const struct output *other;
	uint64_t used = 0;

	if (!output)
		return NULL;
	output->expiry = evtimer_new(server->base, on_expiry, output);
	output->frame_timer = evtimer_new(server->base, on_frame_timer, output);
	output->frame_timer_ns = TIME_NEVER;
	if (!output->expiry || !output->frame_timer) {
		event_clear(&output->expiry);
		event_clear(&output->frame_timer);
		return NULL;
	}
	TAILQ_FOREACH(other, &server->outputs, link)
		used |= other->bit;
	output->bit = ~used & (used + 1); /* the lowest bit that is free */
	output->server = server;
	output->display = display;
	TAILQ_INIT(&output->surfaces);
	TAILQ_INIT(&output->recipients);
	TAILQ_INSERT_TAIL(&server->outputs, output, link);
	return TAKE_POINTER(output);
}

static void output_free(struct output *output)
{
	while (!TAILQ_EMPTY(&output->surfaces))
		client_surface_free(TAILQ_FIRST(&output->surfaces));
	input_cancel_all(output); /* for the buttons that are still held */
	TAILQ_REMOVE(&output->server->outputs, output, link);
	event_free(output->expiry);
	event_free(output->frame_timer);
	free(output);
}

static void on_taken(void *server, struct display *display, UNUSED uint64_t serial)
{
	struct output *output = output_of(server, display);

	if (!output)
		return;
	output->taken_ns = server_now(output->server);
	refresh(output); /* a frame is also taken when the panel has just gone to sleep */
	offer_frames(output);
}

static void on_outcome(void *server, struct display *display, uint64_t serial, enum frame_outcome outcome,
		       int64_t time_ns)
{
	struct output *output = output_of(server, display);
	struct client_surface *surface;

	if (!output)
		return;
	TAILQ_FOREACH(surface, &output->surfaces, link)
		client_surface_report_outcome(surface, serial, outcome, time_ns);
	notify_display_changed(output, DISPLAY_PICTURE);
	settles_check(output);
}

static void on_shown_ahead(void *server, struct display *display, uint64_t change_id, int64_t time_ns)
{
	struct output *output = output_of(server, display);
	struct client_surface *surface;

	if (!output)
		return;
	TAILQ_FOREACH(surface, &output->surfaces, link)
		client_surface_report_shown_ahead(surface, change_id, time_ns);
}

static void on_changed(void *server, struct display *display, unsigned topics)
{
	struct output *output = output_of(server, display);

	if (!output)
		return;
	refresh(output);
	notify_display_changed(output, topics);
	settles_check(output);
}

static void on_input(void *server, struct display *display, const struct user_input *input)
{
	struct output *output = output_of(server, display);

	if (output)
		input_deliver(output, input);
}

static void on_added(void *data, struct display *display)
{
	struct server *server = data;
	struct output *output = output_new(server, display);

	if (!output) {
		log_error("%s: no memory to serve this display; restart the daemon", display_name(display));
		return;
	}
	persist_restore(server->persist);
	refresh(output);
	notify_display_added(output);
}

static void on_removed(void *data, struct display *display)
{
	struct server *server = data;
	struct output *output = output_of(server, display);

	if (!output)
		return;
	input_cancel_all(output);
	while (!TAILQ_EMPTY(&output->surfaces))
		client_surface_close(TAILQ_FIRST(&output->surfaces),
				     PANELD__CLOSE_REASON__CLOSE_REASON_DISPLAY_GONE);
	while (!LIST_EMPTY(&output->settles))
		move_on(LIST_FIRST(&output->settles), output);
	notify_display_removed(output);
	output_free(output);
	persist_restore(server->persist);
}

static const struct display_listener display_listener = {
	.taken = on_taken,
	.outcome = on_outcome,
	.shown_ahead = on_shown_ahead,
	.changed = on_changed,
	.input = on_input,
	.added = on_added,
	.removed = on_removed,
};

int outputs_start(struct server *server)
{
	for (size_t i = 0; i < display_manager_count(server->displays); i++)
		if (!output_new(server, display_manager_at(server->displays, i)))
			return -ENOMEM;
	display_manager_listen(server->displays, &display_listener, server);
	return 0;
}

void outputs_stop(struct server *server)
{
	display_manager_listen(server->displays, NULL, NULL);
	while (!TAILQ_EMPTY(&server->outputs))
		output_free(TAILQ_FIRST(&server->outputs));
}
