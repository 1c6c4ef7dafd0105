#include "server/output.h"

#include <errno.h>

#include "common/text.h"
#include "display/manager.h"
#include "display/settings.h"
#include "server/changes.h"
#include "server/hold.h"
#include "server/settle.h"
#include "server/timer.h"
#include "server/touch.h"
#include "server/view.h"

/* NULL only for a display that a reload added when there was no memory. */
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

static int64_t next_expiry(struct output *output, struct view **view)
{
	struct surface *surface = compositor_next_to_expire(display_compositor(output->display));

	*view = surface ? surface_owner(surface) : NULL;
	return surface ? surface_properties(surface)->expires_ns : TIME_NEVER;
}

static void on_expiry(UNUSED int fd, UNUSED short what, void *data)
{
	struct output *output = data;
	struct view *view;

	while (next_expiry(output, &view) <= monotonic_now())
		view_close(view, PANELD__CLOSE_REASON__CLOSE_REASON_EXPIRED);
	timer_set(output->expiry, next_expiry(output, &view));
	server_request_turn(output->server);
}

static void refresh(struct output *output)
{
	if (output->needs_update)
		display_update(output->display);
	output->needs_update = false;

	uint64_t layout_serial = compositor_layout_serial(display_compositor(output->display));
	bool is_showing = display_is_showing(output->display);
	struct view *view;

	if (layout_serial == output->layout_serial && is_showing == output->is_showing)
		return;
	output->layout_serial = layout_serial;
	output->is_showing = is_showing;
	timer_set(output->expiry, next_expiry(output, &view));
	TAILQ_FOREACH(view, &output->views, link)
		pacing_update_visibility(view);
}

void outputs_refresh(struct server *server)
{
	struct output *output;

	TAILQ_FOREACH(output, &server->outputs, link)
		refresh(output);
}

void outputs_forget_client(struct server *server, struct client *client)
{
	struct output *output;

	while (!LIST_EMPTY(&client->views))
		view_release(LIST_FIRST(&client->views));
	TAILQ_FOREACH(output, &server->outputs, link) {
		holds_release(output, client, EVERY_HOLD);
		settles_forget_client(output, client);
	}
}

static struct output *output_new(struct server *server, struct display *display)
{
	AUTO_FREE struct output *output = calloc(1, sizeof(*output));
	const struct output *other;
	uint64_t used = 0;

	if (!output)
		return NULL;
	output->expiry = evtimer_new(server->base, on_expiry, output);
	if (!output->expiry)
		return NULL;
	TAILQ_FOREACH(other, &server->outputs, link)
		used |= other->bit;
	output->bit = ~used & (used + 1);
	output->server = server;
	output->display = display;
	TAILQ_INIT(&output->views);
	TAILQ_INSERT_TAIL(&server->outputs, output, link);
	return TAKE_POINTER(output);
}

static void output_free(struct output *output)
{
	while (!TAILQ_EMPTY(&output->views))
		view_free(TAILQ_FIRST(&output->views));
	TAILQ_REMOVE(&output->server->outputs, output, link);
	event_free(output->expiry);
	free(output);
}

static void on_taken(void *server, struct display *display, uint64_t serial)
{
	struct output *output = output_of(server, display);
	struct view *view;

	if (!output)
		return;
	output->taken_serial = serial;
	refresh(output); /* a frame is also taken when the panel has just gone to sleep */
	TAILQ_FOREACH(view, &output->views, link)
		pacing_offer_frame(view);
}

static void on_outcome(void *server, struct display *display, uint64_t serial, enum frame_outcome outcome,
		       int64_t time_ns)
{
	struct output *output = output_of(server, display);
	struct view *view;

	if (!output)
		return;
	TAILQ_FOREACH(view, &output->views, link)
		pacing_report_outcome(view, serial, outcome, time_ns);
	changes_announce_display(output, DISPLAY_PICTURE);
	settles_check(output);
}

static void on_changed(void *server, struct display *display, unsigned topics)
{
	struct output *output = output_of(server, display);

	if (!output)
		return;
	refresh(output);
	changes_announce_display(output, topics);
	settles_check(output);
}

static void on_touch(void *server, struct display *display, const struct display_touch *touch)
{
	struct output *output = output_of(server, display);

	if (output)
		touch_deliver(output, touch);
}

static void on_added(void *server, struct display *display)
{
	struct output *output = output_new(server, display);

	if (output)
		changes_announce_display(output, DISPLAY_ONLINE | DISPLAY_SIZE);
	else
		log_error("%s: no memory to serve this display; restart the daemon", display_name(display));
}

static void on_removed(void *data, struct display *display)
{
	struct server *server = data;
	struct output *output = output_of(server, display);
	struct client *client;

	if (!output)
		return;
	while (!TAILQ_EMPTY(&output->views))
		view_close(TAILQ_FIRST(&output->views), PANELD__CLOSE_REASON__CLOSE_REASON_DISPLAY_GONE);
	LIST_FOREACH(client, &server->clients, link)
		holds_release(output, client, EVERY_HOLD);
	settles_pass_on(output);
	changes_announce_removal(output);
	output_free(output);
}

static const struct display_listener display_listener = {
	.taken = on_taken,
	.outcome = on_outcome,
	.changed = on_changed,
	.touch = on_touch,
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
