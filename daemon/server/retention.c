#include "server/retention.h"

#include <errno.h>

#include "server/memfd.h"
#include "server/store.h"
#include "server/timer.h"

#define SAVE_INTERVAL_NS NS_PER_S

struct retention {
	struct server *server;
	struct store *store; /* or NULL */
	struct event *timer;
};

static int restore(void *data, uint64_t file, const struct saved_surface *saved)
{
	struct server *server = data;
	struct output *output = output_find(server, saved->display, NULL);
	struct account *account = accounts_get(&server->accounts, saved->uid);

	if (!output || saved->properties.expires_ns <= monotonic_now())
		return -ENOENT;
	if (account && view_find_by_name(output, account, saved->name))
		return -EEXIST;

	struct surface_commit commit = { .properties = saved->properties, .buffer = &saved->content };
	struct view *view = account ? view_new(output, account, saved->name) : NULL;

	if (!view || surface_commit(view->surface, &commit) < 0) {
		log_warning("no memory to bring back the retained surface \"%s\"", saved->name);
		if (view)
			view_free(view);
		return -ENOMEM;
	}
	view_charge(view, buffer_bytes(&saved->content));
	view->retained = true;
	view->file = file;
	output->needs_update = true;
	return 0;
}

static void save(struct retention *retention, struct view *view)
{
	struct saved_surface saved = {
		.display = display_name(view->output->display),
		.name = view->name,
		.uid = view->account->uid,
		.properties = *surface_properties(view->surface),
		.content = *surface_content(view->surface),
	};
	struct error error;

	view->is_unsaved = store_save(retention->store, &view->file, &saved, &error) < 0;
	if (view->is_unsaved && log_limit_allows(&retention->server->complaints, monotonic_now()))
		log_warning("the retained surface \"%s\" may not outlive a restart: %s", view->name,
			    error.text);
}

void retention_update(struct view *view)
{
	struct retention *retention = view->output->server->retention;

	view->is_unsaved = false;
	if (!retention->store)
		return;
	if (view->retained) {
		save(retention, view);
	} else if (view->file != 0) {
		store_remove(retention->store, view->file);
		view->file = 0;
	}
}

void retention_update_soon(struct view *view)
{
	struct retention *retention = view->output->server->retention;

	if (!view->retained || !retention->store)
		return;
	view->is_unsaved = true;
	if (!evtimer_pending(retention->timer, NULL))
		timer_set(retention->timer, monotonic_now() + SAVE_INTERVAL_NS);
}

static void save_unsaved(struct retention *retention)
{
	struct output *output;
	struct view *view;

	TAILQ_FOREACH(output, &retention->server->outputs, link)
		TAILQ_FOREACH(view, &output->views, link)
			if (view->is_unsaved)
				save(retention, view);
}

static void on_timer(UNUSED int fd, UNUSED short what, void *retention)
{
	save_unsaved(retention);
}

struct retention *retention_new(struct server *server, const char *folder)
{
	AUTO_FREE struct retention *retention = calloc(1, sizeof(*retention));
	struct error error;

	if (!retention)
		return NULL;
	retention->server = server;
	retention->timer = evtimer_new(server->base, on_timer, retention);
	if (!retention->timer)
		return NULL;
	if (store_open(folder, &retention->store, &error) < 0)
		log_warning("retained surfaces will not outlive a restart: %s", error.text);
	else
		store_load(retention->store, restore, server);
	return TAKE_POINTER(retention);
}

void retention_free(struct retention *retention)
{
	if (!retention)
		return;
	save_unsaved(retention);
	store_close(retention->store);
	event_free(retention->timer);
	free(retention);
}
