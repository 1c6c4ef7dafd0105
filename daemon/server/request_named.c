/* The requests that list surfaces, or act on them by name whichever client made them. */
#include <errno.h>

#include "common/suggest.h"
#include "server/changes.h"
#include "server/properties.h"
#include "server/record.h"
#include "server/retention.h"

static int list_output(struct call *call, struct output *output)
{
	const struct compositor *compositor = display_compositor(output->display);
	int result = 0;

	for (struct surface *surface = NULL;
	     result == 0 && (surface = compositor_surface_above(compositor, surface));)
		result = call_add_record(call, record_of_view(surface_owner(surface), NULL));
	return result;
}

int handle_list_surfaces(struct call *call)
{
	return call_visit_outputs(call, call->request->list_surfaces->display, list_output);
}

static int fail_unknown_name(struct call *call, const struct output *output, const char *name)
{
	struct suggestion suggestion = { .typed = name };
	const struct view *view;

	TAILQ_FOREACH(view, &output->views, link)
		if (*view->name)
			suggestion_consider(&suggestion, view->name);
	return error_set(&call->error, -ENOENT, "the display \"%s\" has no surface named \"%s\"%s",
			 display_name(output->display), name,
			 suggestion.best ? suggestion_phrase(&suggestion)
					 : "; panelctl list shows the ones that it has");
}

/* Finds one that the caller may change. */
static int find_view(struct call *call, const char *display, const char *name, struct view **view)
{
	struct output *output = output_find(call->server, display, &call->error);
	int result = output ? call_check_text(call, "the name of a surface", &name) : -ENODEV;

	if (result < 0)
		return result;
	*view = view_find_by_name(output, call->client->account, name);
	if (*view)
		return 0;
	*view = view_find_by_name(output, NULL, name);
	return *view ? call_check_privilege(call, PRIVILEGE_OTHER_SURFACES)
		     : fail_unknown_name(call, output, name);
}

int handle_set_surface(struct call *call)
{
	const Paneld__SetSurface *message = call->request->set_surface;
	struct view *view;
	int result = find_view(call, message->display, message->name, &view);

	if (result < 0)
		return result;

	struct view_properties properties = properties_of_view(view);

	result = properties_change(call, &properties, message->properties, view->name);
	if (result == 0)
		result = surface_commit(view->surface,
					&(struct surface_commit){ .properties = properties.surface });
	if (result < 0)
		return result;

	view->retained = properties.retained;
	if (!view->retained && !view->client) {
		view_close(view, PANELD__CLOSE_REASON__CLOSE_REASON_REMOVED);
		return 0;
	}
	view->output->needs_update = true;
	retention_update(view);
	changes_announce_view(view, "changed");
	return 0;
}

int handle_remove_surface(struct call *call)
{
	const Paneld__RemoveSurface *message = call->request->remove_surface;
	struct view *view;
	int result = find_view(call, message->display, message->name, &view);

	if (result == 0)
		view_close(view, PANELD__CLOSE_REASON__CLOSE_REASON_REMOVED);
	return result;
}

int handle_clear_surfaces(struct call *call)
{
	struct output *output =
		output_find(call->server, call->request->clear_surfaces->display, &call->error);

	if (!output)
		return -ENODEV;

	bool clears_all = call_check_privilege(call, PRIVILEGE_OTHER_SURFACES) == 0;

	for (struct view *view = TAILQ_FIRST(&output->views), *next; view; view = next) {
		next = TAILQ_NEXT(view, link);
		if (view->retained && (clears_all || view->account == call->client->account))
			view_close(view, PANELD__CLOSE_REASON__CLOSE_REASON_REMOVED);
	}
	return 0;
}
