#include "server/view.h"

#include <string.h>

#include "server/changes.h"
#include "server/memfd.h"
#include "server/retention.h"
#include "server/touch.h"

struct view *view_new(struct output *output, struct account *account, const char *name)
{
	size_t name_size = strlen(name) + 1;
	AUTO_FREE struct view *view = calloc(1, sizeof(*view) + name_size);

	if (!view)
		return NULL;
	view->surface = surface_new(display_compositor(output->display), view);
	if (!view->surface)
		return NULL;
	view->output = output;
	view->account = account;
	memcpy(view->name, name, name_size);
	account_charge(account, (struct usage){ .surfaces = 1 });
	TAILQ_INSERT_TAIL(&output->views, view, link);
	return TAKE_POINTER(view);
}

void view_attach(struct view *view, struct client *client, uint32_t id)
{
	view->client = client;
	view->id = id;
	LIST_INSERT_HEAD(&client->views, view, client_link);
}

static void detach(struct view *view)
{
	if (view->client)
		LIST_REMOVE(view, client_link);
	view->client = NULL;
	view->pacing = (struct pacing){ 0 };
	touch_forget_view(view);
	memfd_unmap(&view->buffer);
}

void view_charge(struct view *view, int64_t bytes)
{
	account_charge(view->account, (struct usage){ .pixel_bytes = bytes - view->charged_bytes });
	view->charged_bytes = bytes;
}

void view_release(struct view *view)
{
	detach(view);
	if (!view->retained)
		view_close(view, PANELD__CLOSE_REASON__CLOSE_REASON_REMOVED);
	else if (view->is_unsaved)
		retention_update(view);
}

void view_close(struct view *view, Paneld__CloseReason reason)
{
	if (view->client) {
		Paneld__Closed closed = PANELD__CLOSED__INIT;

		PROTO_SET(&closed, surface, view->id);
		PROTO_SET(&closed, reason, reason);
		CLIENT_SEND(view->client, CLOSED, closed, &closed);
	}
	changes_announce_view(view, "removed");
	view->retained = false;
	retention_update(view);
	view->output->needs_update = true;
	view_free(view);
}

void view_free(struct view *view)
{
	detach(view);
	account_charge(view->account, (struct usage){ .surfaces = -1, .pixel_bytes = -view->charged_bytes });
	TAILQ_REMOVE(&view->output->views, view, link);
	surface_free(view->surface);
	free(view);
}

struct view *view_find_by_id(const struct client *client, uint32_t id)
{
	struct view *view;

	LIST_FOREACH(view, &client->views, client_link)
		if (view->id == id)
			break;
	return view;
}

struct view *view_find_by_name(const struct output *output, const struct account *account, const char *name)
{
	const struct compositor *compositor = display_compositor(output->display);

	for (struct surface *surface = NULL;
	     *name && (surface = compositor_surface_below(compositor, surface));) {
		struct view *view = surface_owner(surface);

		if ((!account || view->account == account) && strcmp(view->name, name) == 0)
			return view;
	}
	return NULL;
}
