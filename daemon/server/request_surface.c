// SPDX-License-Identifier: MIT
/* The requests about surfaces: a client's commits to its own, and the requests that act on any by name. */
#include <assert.h>
#include <errno.h>
#include <math.h>

#include "common/suggest.h"
#include "server/buffer.h"
#include "server/notify.h"
#include "server/persist.h"
#include "server/request.h"

static_assert((int)PANELD__LAYER__LAYER_NORMAL == LAYER_NORMAL &&
		      (int)PANELD__LAYER__LAYER_OVERLAY == LAYER_OVERLAY &&
		      (int)PANELD__LAYER__LAYER_ALERT == LAYER_ALERT,
	      "layers are numbered as in the protocol");

enum {
	VALUES_PER_RECT = 4
};

/* The properties that a request can set: the compositor's, and the server's own. */
struct all_properties {
	struct surface_properties surface;
	bool retained;
	Paneld__AreaRule area_rule;
};

/* Properties. */

static struct all_properties properties_of(const struct client_surface *surface)
{
	return (struct all_properties){ *surface_properties(surface->base), surface->retained,
					surface->area_rule };
}

/* A rank is a time, so that a daemon that has restarted gives ranks above those that it gave before. */
static int64_t next_rank(struct server *server)
{
	int64_t now_ns = server_now(server);

	server->last_rank = MAX(server->last_rank + 1, now_ns);
	return server->last_rank;
}

static int check_layer(struct call *call, enum layer layer)
{
	if (layer == LAYER_OVERLAY)
		return call_check_privilege(call, PRIVILEGE_OVERLAY_LAYER);
	return layer == LAYER_ALERT ? call_check_privilege(call, PRIVILEGE_ALERT_LAYER) : 0;
}

static int check_values(const Paneld__Properties *asked, const char *name, struct error *error)
{
	if (llabs(asked->x) > PROTO_MAX_POSITION || llabs(asked->y) > PROTO_MAX_POSITION)
		return error_set(error, -EINVAL,
				 "the position %d,%d is too far out; keep within %d either way", asked->x,
				 asked->y, PROTO_MAX_POSITION);
	if ((unsigned)asked->layer > LAYER_ALERT)
		return error_set(error, -EINVAL, "unknown layer %d; use background, normal, overlay or alert",
				 asked->layer);
	if ((unsigned)asked->restack > PANELD__RESTACK__RESTACK_LOWER)
		return error_set(error, -EINVAL, "unknown restack %d; use raise or lower", asked->restack);
	if (!(asked->opacity >= 0 && asked->opacity <= 1))
		return error_set(error, -EINVAL, "the opacity cannot be %g; use 0 to 1", asked->opacity);
	if (asked->retained && !*name)
		return error_set(
			error, -EINVAL,
			"a surface without a name cannot be retained; name it before its first commit");
	return 0;
}

static void properties_apply(struct server *server, struct all_properties *properties,
			     const Paneld__Properties *asked)
{
	struct surface_properties *surface = &properties->surface;

	if (asked->has_x)
		surface->position.x = asked->x;
	if (asked->has_y)
		surface->position.y = asked->y;
	if (asked->has_layer && (enum layer)asked->layer != surface->layer) {
		surface->layer = (enum layer)asked->layer;
		surface->rank = next_rank(server);
	}
	if (asked->has_restack)
		surface->rank = asked->restack == PANELD__RESTACK__RESTACK_RAISE ? next_rank(server)
										 : -next_rank(server);
	if (asked->has_opacity)
		surface->opacity = lround(asked->opacity * SURFACE_OPAQUE);
	if (asked->has_visible)
		surface->visible = asked->visible;
	if (asked->has_timeout_ms)
		surface->expires_ns =
			asked->timeout_ms ? server_now(server) + asked->timeout_ms * NS_PER_MS : TIME_NEVER;
	if (asked->has_accepts_touch)
		surface->accepts_touch = asked->accepts_touch;
	if (asked->has_blocks_touch)
		surface->blocks_touch = asked->blocks_touch;
	if (asked->has_accepts_buttons)
		surface->accepts_buttons = asked->accepts_buttons;
	if (asked->has_lossy)
		surface->is_lossy = asked->lossy;
	if (asked->has_retained)
		properties->retained = asked->retained;
	if (asked->has_area_rule)
		properties->area_rule = area_rule_or_fixed(asked->area_rule);
}

/* Checks the properties that a request asks for, and lays them over `properties`. `asked` may be NULL. */
static int properties_change(struct call *call, struct all_properties *properties,
			     const Paneld__Properties *asked, const char *name)
{
	if (!asked)
		return 0;

	int result = check_values(asked, name, &call->error);

	if (result == 0 && asked->has_layer && (enum layer)asked->layer != properties->surface.layer)
		result = check_layer(call, (enum layer)asked->layer);
	if (result == 0)
		properties_apply(call->server, properties, asked);
	return result;
}

/*
 * A retained surface can be changed by name after the daemon has restored it and before its client is back.
 * The daemon's properties are then newer than those that the client restores.
 */
static bool supersedes_restoration(const struct client_surface *replaced, const Paneld__Create *create)
{
	return replaced && create->restores && !replaced->client && replaced->owes_properties;
}

/*
 * Gives the properties of a new surface. It inherits the position, layer and rank of the surface that it
 * replaces, if there is one. An inherited layer needs its privilege too, which the user may have lost.
 */
static int properties_create(struct call *call, struct all_properties *properties,
			     const struct client_surface *replaced, const char *name)
{
	const Paneld__Commit *commit = call->request->commit;
	struct surface_properties *surface = &properties->surface;
	int64_t top = next_rank(call->server);

	if (supersedes_restoration(replaced, commit->create)) {
		*properties = properties_of(replaced);
		return check_layer(call, surface->layer);
	}
	*properties = (struct all_properties){ .surface = SURFACE_DEFAULT_PROPERTIES };
	surface->rank = top;
	if (replaced) {
		const struct surface_properties *old = surface_properties(replaced->base);

		surface->position = old->position;
		surface->layer = old->layer;
		surface->rank = old->rank;
		if (commit->create->keeps_visibility) {
			surface->visible = old->visible;
			surface->opacity = old->opacity;
		}
	}

	int result = properties_change(call, properties, commit->properties, name);

	/* The rank is clamped, because one from the future would stay above all that is raised until then. */
	if (commit->create->has_rank && !(commit->properties && commit->properties->has_restack))
		surface->rank = CLAMP(commit->create->rank, -top, top);
	return result < 0 ? result : check_layer(call, surface->layer);
}

/* Commits. */

/*
 * Maps the commit's buffer, if it fits the user's quota in place of the buffer of `old`, which may be NULL.
 */
static int map_buffer(struct call *call, const struct client_surface *old, struct surface_buffer *buffer)
{
	int result = buffer_describe(call->request->commit->buffer, buffer, &call->error);

	if (result < 0)
		return result;

	struct usage more = {
		.surfaces = old ? 0 : 1,
		.pixel_bytes = buffer_bytes(buffer) - (old ? old->charged_bytes : 0),
	};

	result = account_check(call->client->account, more, &call->server->settings.limits, &call->error);
	return result < 0 ? result : buffer_map(call->fd, buffer, &call->error);
}

static int commit_to_compositor(struct client_surface *surface, struct surface_commit *commit)
{
	if (commit->properties.is_lossy)
		display_set_lossy_terms(surface->output->display, commit);
	return surface_commit(surface->base, commit);
}

/* Takes over the mapping, even on failure. `surface` is NULL if there was no memory for it. */
static int commit_new_buffer(struct client_surface *surface, const struct surface_properties *properties,
			     struct surface_buffer *buffer)
{
	struct surface_commit commit = { .properties = *properties, .buffer = buffer };

	if (!surface || commit_to_compositor(surface, &commit) < 0) {
		buffer_unmap(buffer);
		return -ENOMEM;
	}
	buffer_unmap(&surface->buffer);
	surface->buffer = *buffer;
	client_surface_charge(surface, buffer_bytes(buffer));
	return 0;
}

static int commit_damage(struct client_surface *surface, const struct surface_properties *properties,
			 const Paneld__Commit *message)
{
	struct rect rects[PROTO_MAX_DAMAGE_RECTS];
	struct surface_commit commit = { .properties = *properties,
					 .buffer = &surface->buffer,
					 .damage = rects };
	uint32_t width = surface->buffer.size.width, height = surface->buffer.size.height;

	for (size_t i = 0; i < message->n_damage; i += VALUES_PER_RECT) {
		const uint32_t *value = &message->damage[i];

		if (value[0] < width && value[1] < height)
			rects[commit.damage_count++] =
				(struct rect){ value[0], value[1], MIN(value[2], width - value[0]),
					       MIN(value[3], height - value[1]) };
	}
	return commit_to_compositor(surface, &commit);
}

/* Submits the frame first, so that writing the file of a retained surface does not delay it. */
static void submit(struct call *call, struct client_surface *surface, const struct all_properties *all)
{
	const struct surface_properties *properties = surface_properties(surface->base);
	const Paneld__Commit *commit = call->request->commit;
	enum dirty_state changed = commit->buffer || commit->n_damage > 0 ? DIRTY_PIXELS : DIRTY_PROPERTIES;
	bool persists_now = all->retained != surface->retained || commit->create;

	client_surface_submit(surface, commit->serial, commit->lazy_feedback);
	surface->output->needs_update = false;

	surface->retained = all->retained;
	surface->area_rule = all->area_rule;
	if (persists_now)
		persist_now(surface, changed);
	else
		persist_soon(surface, changed);

	paneld__placement__init(&call->placement);
	PROTO_SET(&call->placement, x, properties->position.x);
	PROTO_SET(&call->placement, y, properties->position.y);
	PROTO_SET(&call->placement, layer, (Paneld__Layer)properties->layer);
	PROTO_SET(&call->placement, rank, properties->rank);
	call->reply.placement = &call->placement;
}

static int update_surface(struct call *call, struct client_surface *surface)
{
	const Paneld__Commit *commit = call->request->commit;
	struct all_properties properties = properties_of(surface);
	struct surface_buffer buffer;
	int result = properties_change(call, &properties, commit->properties, surface->name);

	if (result == 0 && commit->buffer)
		result = map_buffer(call, surface, &buffer);
	if (result < 0)
		return result;
	result = commit->buffer ? commit_new_buffer(surface, &properties.surface, &buffer)
				: commit_damage(surface, &properties.surface, commit);
	if (result == 0)
		submit(call, surface, &properties);
	return result;
}

static int create_surface(struct call *call, struct output *output, const char *name)
{
	const Paneld__Create *create = call->request->commit->create;
	struct client *client = call->client;
	struct client_surface *replaced = client_surface_find_by_name(output, client->account, name);
	bool inherits = supersedes_restoration(replaced, create) || (replaced && create->keeps_visibility);
	struct all_properties properties;
	struct surface_buffer buffer;
	int result = properties_create(call, &properties, replaced, name);

	if (result == 0)
		result = map_buffer(call, replaced, &buffer);
	if (result < 0)
		return result;

	struct client_surface *surface = client_surface_new(output, client->account, name);

	if (commit_new_buffer(surface, &properties.surface, &buffer) < 0) {
		if (surface)
			client_surface_free(surface);
		return -ENOMEM;
	}
	if (replaced) {
		/* The new surface takes over the file, so that a crash leaves one picture or the other. */
		surface->file = replaced->file;
		replaced->file = 0;
		client_surface_close(replaced, PANELD__CLOSE_REASON__CLOSE_REASON_REPLACED);
	}
	client_surface_attach(surface, client, call->request->commit->surface);
	if (create->restores)
		output_forget_alert(output);
	submit(call, surface, &properties);
	if (inherits)
		client_surface_report_properties(surface);
	notify_surface_changed(surface, "added");
	return 0;
}

static int handle_first_commit(struct call *call)
{
	const Paneld__Commit *commit = call->request->commit;
	const char *name = commit->create->name;

	if (commit->surface == 0 || client_surface_find_by_id(call->client, commit->surface))
		return error_set(&call->error, -EINVAL,
				 "a new surface cannot have the number %u; choose an unused one above 0",
				 commit->surface);
	if (!commit->buffer)
		return error_set(&call->error, -EINVAL, "the first commit of a surface needs a buffer");

	int result = call_check_text(call, "the name of a surface", &name);

	if (result < 0)
		return result;

	struct output *output = output_find_even_removed(call->server, commit->create->display, &call->error);

	return output ? create_surface(call, output, name) : -ENODEV;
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

	struct client_surface *surface = client_surface_find_by_id(call->client, commit->surface);

	if (!surface)
		return error_set(&call->error, -ENOENT,
				 "surface %u has been closed, or was never made; create it anew",
				 commit->surface);
	return update_surface(call, surface);
}

/* An unknown number is no error, since the daemon may have closed the surface a moment ago. */
int handle_release(struct call *call)
{
	struct client_surface *surface =
		client_surface_find_by_id(call->client, call->request->release->surface);

	if (surface)
		client_surface_release(surface);
	return 0;
}

/* Requests by name, whichever client made the surface. */

static int list_output(struct call *call, struct output *output)
{
	const struct compositor *compositor = display_compositor(output->display);
	int result = 0;

	for (struct surface *base = NULL; result == 0 && (base = compositor_surface_above(compositor, base));)
		result = call_add_record(call, record_from_surface(surface_owner(base), NULL));
	return result;
}

int handle_list_surfaces(struct call *call)
{
	return call_visit_outputs(call, call->request->list_surfaces->display, list_output);
}

static int fail_unknown_name(struct call *call, const struct output *output, const char *name)
{
	struct suggestion suggestion = { .typed = name };
	const struct client_surface *surface;

	TAILQ_FOREACH(surface, &output->surfaces, link)
		if (*surface->name)
			suggestion_consider(&suggestion, surface->name);
	return error_set(&call->error, -ENOENT, "the display \"%s\" has no surface named \"%s\"%s",
			 display_name(output->display), name,
			 suggestion.best ? suggestion_phrase(&suggestion)
					 : "; panelctl list shows the ones that it has");
}

/* Finds a surface that the caller may change. The user's own comes before those of other users. */
static int find_surface(struct call *call, const char *display, const char *name,
			struct client_surface **surface)
{
	struct output *output = output_find(call->server, display, &call->error);
	int result = output ? call_check_text(call, "the name of a surface", &name) : -ENODEV;

	if (result < 0)
		return result;
	*surface = client_surface_find_by_name(output, call->client->account, name);
	if (*surface)
		return 0;
	*surface = client_surface_find_by_name(output, NULL, name);
	if (!*surface)
		return fail_unknown_name(call, output, name);
	result = call_check_privilege(call, PRIVILEGE_OTHER_SURFACES);
	if (result < 0)
		error_prefix(&call->error, result,
			     "the surface \"%s\" belongs to user %u, so do this as that user or with sudo",
			     name, (unsigned)(*surface)->account->uid);
	return result;
}

int handle_set_surface(struct call *call)
{
	const Paneld__SetSurface *message = call->request->set_surface;
	struct client_surface *surface;
	int result = find_surface(call, message->display, message->name, &surface);

	if (result < 0)
		return result;

	struct all_properties properties = properties_of(surface);
	const Paneld__Properties *asked = message->properties;

	/* A strip that is given a place no longer keeps to the bottom. */
	if (asked && (asked->has_x || asked->has_y) &&
	    properties.area_rule == PANELD__AREA_RULE__AREA_RULE_BOTTOM_STRIP)
		properties.area_rule = PANELD__AREA_RULE__AREA_RULE_STRIP;
	result = properties_change(call, &properties, asked, surface->name);
	if (result == 0)
		result = surface_commit(surface->base,
					&(struct surface_commit){ .properties = properties.surface });
	if (result < 0)
		return result;

	surface->retained = properties.retained;
	surface->area_rule = properties.area_rule;
	if (!surface->retained && !surface->client) {
		client_surface_close(surface, PANELD__CLOSE_REASON__CLOSE_REASON_REMOVED);
		return 0;
	}
	surface->output->needs_update = true;
	persist_now(surface, DIRTY_PROPERTIES);
	client_surface_report_properties(surface);
	notify_surface_changed(surface, "changed");
	return 0;
}

int handle_remove_surface(struct call *call)
{
	const Paneld__RemoveSurface *message = call->request->remove_surface;
	struct client_surface *surface;
	int result = find_surface(call, message->display, message->name, &surface);

	if (result == 0)
		client_surface_close(surface, PANELD__CLOSE_REASON__CLOSE_REASON_REMOVED);
	return result;
}

int handle_clear_surfaces(struct call *call)
{
	struct output *output =
		output_find(call->server, call->request->clear_surfaces->display, &call->error);

	if (!output)
		return -ENODEV;

	bool clears_all = call_check_privilege(call, PRIVILEGE_OTHER_SURFACES) == 0;

	for (struct client_surface *surface = TAILQ_FIRST(&output->surfaces), *next; surface;
	     surface = next) {
		next = TAILQ_NEXT(surface, link);
		if (surface->retained && (clears_all || surface->account == call->client->account))
			client_surface_close(surface, PANELD__CLOSE_REASON__CLOSE_REASON_REMOVED);
	}
	return 0;
}
