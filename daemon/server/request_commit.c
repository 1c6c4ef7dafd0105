/* The requests by which a client makes, draws on and lets go of its own surfaces. */
#include <errno.h>

#include "server/changes.h"
#include "server/memfd.h"
#include "server/properties.h"
#include "server/retention.h"

enum {
	VALUES_PER_RECT = 4
};

/* Maps the commit's buffer, if the user has room for it in place of that of `old`, which may be NULL. */
static int map_buffer(struct call *call, const struct view *old, struct surface_buffer *buffer)
{
	int result = memfd_describe(call->request->commit->buffer, buffer, &call->error);

	if (result < 0)
		return result;

	struct usage more = {
		.surfaces = old ? 0 : 1,
		.pixel_bytes = buffer_bytes(buffer) - (old ? old->charged_bytes : 0),
	};

	result = account_check(call->client->account, more, &call->server->settings.limits, &call->error);
	return result < 0 ? result : memfd_map(call->fd, buffer, &call->error);
}

/* Takes the mapping, also on failure. */
static int commit_new_buffer(struct view *view, const struct surface_properties *properties,
			     struct surface_buffer *buffer)
{
	struct surface_commit commit = { .properties = *properties, .buffer = buffer };

	if (!view || surface_commit(view->surface, &commit) < 0) {
		memfd_unmap(buffer);
		return -ENOMEM;
	}
	memfd_unmap(&view->buffer);
	view->buffer = *buffer;
	view_charge(view, buffer_bytes(buffer));
	return 0;
}

static int commit_damage(struct view *view, const struct surface_properties *properties,
			 const Paneld__Commit *message)
{
	struct rect rects[PROTO_MAX_DAMAGE_RECTS];
	struct surface_commit commit = { .properties = *properties,
					 .buffer = &view->buffer,
					 .damage = rects };
	uint32_t width = view->buffer.size.width, height = view->buffer.size.height;

	for (size_t i = 0; i < message->n_damage; i += VALUES_PER_RECT) {
		const uint32_t *value = &message->damage[i];

		if (value[0] < width && value[1] < height)
			rects[commit.damage_count++] =
				(struct rect){ value[0], value[1], MIN(value[2], width - value[0]),
					       MIN(value[3], height - value[1]) };
	}
	return surface_commit(view->surface, &commit);
}

/* Sends the commit on its way to the glass, and only then spends time on the store. */
static void submit(struct call *call, struct view *view, bool retained)
{
	const struct surface_properties *properties = surface_properties(view->surface);
	bool saves_now = retained != view->retained || call->request->commit->create;

	pacing_add_commit(view, (struct flight){ call->request->commit->serial,
						 display_update(view->output->display) });
	view->output->needs_update = false;

	view->retained = retained;
	if (saves_now)
		retention_update(view);
	else
		retention_update_soon(view);

	paneld__placement__init(&call->placement);
	PROTO_SET(&call->placement, x, properties->position.x);
	PROTO_SET(&call->placement, y, properties->position.y);
	PROTO_SET(&call->placement, layer, (Paneld__Layer)properties->layer);
	PROTO_SET(&call->placement, rank, properties->rank);
	call->reply.placement = &call->placement;
}

static int update_view(struct call *call, struct view *view)
{
	const Paneld__Commit *commit = call->request->commit;
	struct view_properties properties = properties_of_view(view);
	struct surface_buffer buffer;
	int result = properties_change(call, &properties, commit->properties, view->name);

	if (result == 0 && commit->buffer)
		result = map_buffer(call, view, &buffer);
	if (result < 0)
		return result;
	result = commit->buffer ? commit_new_buffer(view, &properties.surface, &buffer)
				: commit_damage(view, &properties.surface, commit);
	if (result == 0)
		submit(call, view, properties.retained);
	return result;
}

static int create_view(struct call *call, struct output *output, const char *name)
{
	struct client *client = call->client;
	struct view *replaced = view_find_by_name(output, client->account, name);
	struct view_properties properties;
	struct surface_buffer buffer;
	int result = properties_create(call, &properties, replaced, name);

	if (result == 0)
		result = map_buffer(call, replaced, &buffer);
	if (result < 0)
		return result;

	struct view *view = view_new(output, client->account, name);

	if (commit_new_buffer(view, &properties.surface, &buffer) < 0) {
		if (view)
			view_free(view);
		return -ENOMEM;
	}
	if (replaced) {
		/* The file is replaced in one step too, so that a crash finds one picture or the other. */
		view->file = replaced->file;
		replaced->file = 0;
		view_close(replaced, PANELD__CLOSE_REASON__CLOSE_REASON_REPLACED);
	}
	view_attach(view, client, call->request->commit->surface);
	submit(call, view, properties.retained);
	changes_announce_view(view, "added");
	return 0;
}

static int handle_first_commit(struct call *call)
{
	const Paneld__Commit *commit = call->request->commit;
	const char *name = commit->create->name;

	if (commit->surface == 0 || view_find_by_id(call->client, commit->surface))
		return error_set(&call->error, -EINVAL,
				 "a new surface cannot have the number %u; choose an unused one above 0",
				 commit->surface);
	if (!commit->buffer)
		return error_set(&call->error, -EINVAL, "the first commit of a surface needs a buffer");

	int result = call_check_text(call, "the name of a surface", &name);

	if (result < 0)
		return result;

	struct output *output = output_find(call->server, commit->create->display, &call->error);

	return output ? create_view(call, output, name) : -ENODEV;
}

int handle_commit(struct call *call)
{
	const Paneld__Commit *commit = call->request->commit;

	if (commit->n_damage % VALUES_PER_RECT != 0 ||
	    commit->n_damage / VALUES_PER_RECT > PROTO_MAX_DAMAGE_RECTS)
		return error_set(&call->error, -EINVAL,
				 "the damage has %zu numbers; give four for each of at most %d rectangles",
				 commit->n_damage, PROTO_MAX_DAMAGE_RECTS);
	if (commit->create)
		return handle_first_commit(call);

	struct view *view = view_find_by_id(call->client, commit->surface);

	if (!view)
		return error_set(&call->error, -ENOENT,
				 "surface %u has been closed, or was never made; create it anew",
				 commit->surface);
	return update_view(call, view);
}

/* An unknown number is no error, since the daemon may have closed the surface a moment ago. */
int handle_release(struct call *call)
{
	struct view *view = view_find_by_id(call->client, call->request->release->surface);

	if (view)
		view_release(view);
	return 0;
}
