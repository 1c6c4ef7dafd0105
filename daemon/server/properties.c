#include "server/properties.h"

#include <assert.h>
#include <errno.h>
#include <math.h>

static_assert((int)PANELD__LAYER__LAYER_NORMAL == LAYER_NORMAL &&
		      (int)PANELD__LAYER__LAYER_OVERLAY == LAYER_OVERLAY &&
		      (int)PANELD__LAYER__LAYER_ALERT == LAYER_ALERT,
	      "layers are numbered as in the protocol");

struct view_properties properties_of_view(const struct view *view)
{
	return (struct view_properties){ *surface_properties(view->surface), view->retained };
}

/* Ranks are times, so that a daemon which has restarted goes on above the ones that it gave out before. */
static int64_t next_rank(struct server *server)
{
	int64_t now_ns = monotonic_now();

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

static void apply(struct server *server, struct view_properties *properties, const Paneld__Properties *asked)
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
			asked->timeout_ms ? monotonic_now() + asked->timeout_ms * NS_PER_MS : TIME_NEVER;
	if (asked->has_accepts_touch)
		surface->accepts_touch = asked->accepts_touch;
	if (asked->has_blocks_touch)
		surface->blocks_touch = asked->blocks_touch;
	if (asked->has_retained)
		properties->retained = asked->retained;
}

int properties_change(struct call *call, struct view_properties *properties, const Paneld__Properties *asked,
		      const char *name)
{
	if (!asked)
		return 0;

	int result = check_values(asked, name, &call->error);

	if (result == 0 && asked->has_layer && (enum layer)asked->layer != properties->surface.layer)
		result = check_layer(call, (enum layer)asked->layer);
	if (result == 0)
		apply(call->server, properties, asked);
	return result;
}

int properties_create(struct call *call, struct view_properties *properties, const struct view *replaced,
		      const char *name)
{
	const Paneld__Commit *commit = call->request->commit;
	struct surface_properties *surface = &properties->surface;
	int64_t top = next_rank(call->server);

	*properties = (struct view_properties){ .surface = SURFACE_DEFAULT_PROPERTIES };
	surface->rank = top;
	if (replaced) {
		const struct surface_properties *old = surface_properties(replaced->surface);

		surface->position = old->position;
		surface->layer = old->layer;
		surface->rank = old->rank;
	}

	int result = properties_change(call, properties, commit->properties, name);

	/* A rank from the future would stay above everything that is raised until then. */
	if (commit->create->has_rank && !(commit->properties && commit->properties->has_restack))
		surface->rank = CLAMP(commit->create->rank, -top, top);
	return result < 0 ? result : check_layer(call, surface->layer);
}
