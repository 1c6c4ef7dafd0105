// SPDX-License-Identifier: MIT
/* The calls on a surface: creating it, gathering its pending state, committing, and waiting for events. */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "client/lib/commit.h"
#include "client/lib/connection.h"
#include "client/lib/records.h"
#include "client/lib/transport.h"

static int copy_name(struct paneld *connection, char to[static PROTO_MAX_NAME_BYTES + 1], const char *name)
{
	if (snprintf(to, PROTO_MAX_NAME_BYTES + 1, "%s", name ? name : "") <= PROTO_MAX_NAME_BYTES)
		return 0;
	*to = '\0';
	return connection_fail(connection, -ENAMETOOLONG, "a name may have %d bytes at most; shorten it",
			       PROTO_MAX_NAME_BYTES);
}

static struct paneld_surface *surface_new(struct paneld *connection, enum surface_state state)
{
	if (!connection) {
		errno = EINVAL;
		return NULL;
	}

	struct paneld_surface *surface = calloc(1, sizeof(*surface));

	if (!surface) {
		connection_out_of_memory(connection);
		return NULL;
	}
	surface->connection = connection;
	surface->state = state;
	surface->expires_ns = TIME_NEVER;
	paneld__properties__init(&surface->pending);
	paneld__properties__init(&surface->current);
	TAILQ_INSERT_TAIL(&connection->surfaces, surface, link);
	return surface;
}

static struct paneld_surface *keep_unless_failed(struct paneld_surface *surface, int result)
{
	if (result == 0)
		return surface;
	connection_destroy_surface(surface);
	errno = -result;
	return NULL;
}

/*
 * Stores the display's real name, so that a surface on "the first display" stays on the same one through a
 * restart. A side of `size` that is 0 becomes the display's.
 */
static int choose_display(struct paneld_surface *surface, const char *name, struct size *size)
{
	struct paneld_list *status = paneld_get_status(surface->connection, name);
	struct display_info display;
	int result;

	if (!status)
		return -errno;
	if (display_info_from_record(&display, paneld_list_at(status, 0))) {
		size->width = size->width ? size->width : display.size.width;
		size->height = size->height ? size->height : display.size.height;
		result = copy_name(surface->connection, surface->display, display.name);
	} else {
		result = connection_fail(surface->connection, -ENODEV,
					 "paneld has no display; add a [display] section to paneld.conf");
	}
	paneld_list_free(status);
	return result;
}

struct paneld_surface *paneld_surface_new(struct paneld *connection, const char *display, int width,
					  int height, enum paneld_format format)
{
	if ((unsigned)format > PANELD_FORMAT_RGB565) {
		connection_fail(connection, -EINVAL, "%d is not a format; use a PANELD_FORMAT_ value",
				format);
		return NULL;
	}

	struct paneld_surface *surface = surface_new(connection, SURFACE_NOT_CREATED);
	struct size size = { width, height };

	if (!surface)
		return NULL;
	surface->format = format;

	int result = choose_display(surface, display, &size);

	return keep_unless_failed(
		surface, result < 0 ? result : paneld_surface_resize(surface, size.width, size.height));
}

struct paneld_surface *paneld_surface_by_name(struct paneld *connection, const char *display,
					      const char *name)
{
	if (!name || !*name) {
		connection_fail(connection, -EINVAL, "the name of a surface is missing");
		return NULL;
	}

	struct paneld_surface *surface = surface_new(connection, SURFACE_BY_NAME);

	if (!surface)
		return NULL;

	int result = copy_name(connection, surface->display, display);

	return keep_unless_failed(surface, result < 0 ? result : copy_name(connection, surface->name, name));
}

void paneld_surface_free(struct paneld_surface *surface)
{
	if (!surface)
		return;

	struct paneld *connection = surface->connection;
	Paneld__Release release = PANELD__RELEASE__INIT;

	commit_flush_retained(surface);
	PROTO_SET(&release, surface, surface->id);
	if (surface->id && connection->state == CONNECTION_READY)
		transport_send(connection, REQUEST(RELEASE, release, &release), -1);
	connection_destroy_surface(surface);
}

int paneld_surface_set_handler(struct paneld_surface *surface, paneld_handler handler, void *data)
{
	if (!surface)
		return -EINVAL;
	surface->handler = (struct handler){ handler, data };
	return 0;
}

void *paneld_surface_pixels(struct paneld_surface *surface)
{
	if (surface && buffer_is_single(&surface->back))
		commit_wait_for_buffer(surface);
	if (surface && surface->back.bytes)
		return surface->back.bytes;
	connection_fail(surface ? surface->connection : NULL, -EINVAL, "a handle by name has no pixels");
	return NULL;
}

int paneld_surface_stride(const struct paneld_surface *surface)
{
	return surface ? surface->back.stride : -EINVAL;
}

int paneld_surface_width(const struct paneld_surface *surface)
{
	return surface ? surface->back.size.width : -EINVAL;
}

int paneld_surface_height(const struct paneld_surface *surface)
{
	return surface ? surface->back.size.height : -EINVAL;
}

int paneld_surface_format(const struct paneld_surface *surface)
{
	return surface ? (int)surface->format : -EINVAL;
}

bool paneld_surface_exists(const struct paneld_surface *surface)
{
	return surface && (surface->state == SURFACE_CREATED || surface->display_wait != DISPLAY_NOT_AWAITED);
}

uint64_t paneld_surface_serial(const struct paneld_surface *surface)
{
	return surface ? surface->serial : 0;
}

int paneld_surface_set_name(struct paneld_surface *surface, const char *name)
{
	if (!surface)
		return -EINVAL;
	if (surface->state != SURFACE_NOT_CREATED)
		return connection_fail(surface->connection, -EBUSY, "name a surface before its first commit");
	return copy_name(surface->connection, surface->name, name);
}

int paneld_surface_set_keeps_visibility(struct paneld_surface *surface, bool keeps)
{
	if (!surface)
		return -EINVAL;
	if (surface->state != SURFACE_NOT_CREATED)
		return connection_fail(surface->connection, -EBUSY,
				       "only the first commit of a surface replaces another");
	surface->keeps_visibility = keeps;
	return 0;
}

static int replace_back_buffer(struct paneld_surface *surface, struct size size, bool is_single)
{
	struct buffer back;
	int result = buffer_init_back(&back, size, surface->format, is_single);

	if (result == -EMFILE || result == -ENFILE)
		return connection_fail(surface->connection, -EMFILE,
				       "cannot share the pixels with paneld: %s", strerror(-result));
	if (result < 0)
		return connection_out_of_memory(surface->connection);

	buffer_finish(&surface->back);
	surface->back = back;
	surface->resized = true;
	damage_reset(&surface->damage);
	return 0;
}

int paneld_surface_resize(struct paneld_surface *surface, int width, int height)
{
	if (!surface)
		return -EINVAL;
	if (surface->state == SURFACE_BY_NAME)
		return connection_fail(surface->connection, -EINVAL,
				       "a handle by name has no pixels; draw a new surface under that name");
	if (width < 1 || width > PROTO_MAX_SIDE || height < 1 || height > PROTO_MAX_SIDE)
		return connection_fail(surface->connection, -EINVAL,
				       "a surface cannot be %dx%d; give it sides of 1 to %d pixels", width,
				       height, PROTO_MAX_SIDE);
	return replace_back_buffer(surface, (struct size){ width, height }, buffer_is_single(&surface->back));
}

int paneld_surface_set_single_buffered(struct paneld_surface *surface, bool single)
{
	if (!surface)
		return -EINVAL;
	if (surface->state == SURFACE_BY_NAME)
		return connection_fail(surface->connection, -EINVAL, "a handle by name has no pixels");
	if (single == buffer_is_single(&surface->back))
		return 0;
	return replace_back_buffer(surface, surface->back.size, single);
}

int paneld_surface_set_lazy_feedback(struct paneld_surface *surface, bool lazy)
{
	if (!surface)
		return -EINVAL;
	surface->has_lazy_feedback = lazy;
	return 0;
}

int paneld_surface_damage(struct paneld_surface *surface, int x, int y, int width, int height)
{
	if (!surface)
		return -EINVAL;
	if (width < 0 || height < 0)
		return connection_fail(surface->connection, -EINVAL, "damage of %dx%d has a negative side",
				       width, height);

	struct size size = surface->back.size;

	damage_add(&surface->damage, rect_from_edges(CLAMP(x, 0, size.width), CLAMP(y, 0, size.height),
						     CLAMP((int64_t)x + width, 0, size.width),
						     CLAMP((int64_t)y + height, 0, size.height)));
	return 0;
}

#define SET_PENDING(surface, field, value) \
	((surface) ? (PROTO_SET(&(surface)->pending, field, value), 0) : -EINVAL)

int paneld_surface_set_position(struct paneld_surface *surface, int x, int y)
{
	if (!surface)
		return -EINVAL;
	if (MIN(x, y) < -PROTO_MAX_POSITION || MAX(x, y) > PROTO_MAX_POSITION)
		return connection_fail(surface->connection, -EINVAL,
				       "the position %d,%d is too far out; keep within %d of 0", x, y,
				       PROTO_MAX_POSITION);
	PROTO_SET(&surface->pending, x, x);
	PROTO_SET(&surface->pending, y, y);
	return 0;
}

int paneld_surface_set_layer(struct paneld_surface *surface, enum paneld_layer layer)
{
	if (surface && (unsigned)layer > PANELD_LAYER_ALERT)
		return connection_fail(surface->connection, -EINVAL,
				       "%d is not a layer; use a PANELD_LAYER_ value", layer);
	return SET_PENDING(surface, layer, (Paneld__Layer)layer);
}

int paneld_surface_raise(struct paneld_surface *surface)
{
	return SET_PENDING(surface, restack, PANELD__RESTACK__RESTACK_RAISE);
}

int paneld_surface_lower(struct paneld_surface *surface)
{
	return SET_PENDING(surface, restack, PANELD__RESTACK__RESTACK_LOWER);
}

int paneld_surface_set_opacity(struct paneld_surface *surface, double opacity)
{
	if (surface && !(opacity >= 0 && opacity <= 1))
		return connection_fail(surface->connection, -EINVAL, "an opacity of %g is not from 0 to 1",
				       opacity);
	return SET_PENDING(surface, opacity, opacity);
}

int paneld_surface_set_visible(struct paneld_surface *surface, bool visible)
{
	return SET_PENDING(surface, visible, visible);
}

int paneld_surface_set_timeout(struct paneld_surface *surface, int timeout_ms)
{
	return SET_PENDING(surface, timeout_ms, MAX(timeout_ms, 0));
}

int paneld_surface_set_retained(struct paneld_surface *surface, bool retained)
{
	return SET_PENDING(surface, retained, retained);
}

int paneld_surface_set_accepts_touch(struct paneld_surface *surface, bool accepts)
{
	return SET_PENDING(surface, accepts_touch, accepts);
}

int paneld_surface_set_blocks_touch(struct paneld_surface *surface, bool blocks)
{
	return SET_PENDING(surface, blocks_touch, blocks);
}

int paneld_surface_set_accepts_buttons(struct paneld_surface *surface, bool accepts)
{
	return SET_PENDING(surface, accepts_buttons, accepts);
}

int paneld_surface_set_lossy(struct paneld_surface *surface, bool lossy)
{
	return SET_PENDING(surface, lossy, lossy);
}

int paneld_surface_set_area_rule(struct paneld_surface *surface, enum paneld_area_rule rule)
{
	if (surface && (unsigned)rule > PANELD_AREA_BOTTOM_STRIP)
		return connection_fail(surface->connection, -EINVAL,
				       "%d is not an area rule; use a PANELD_AREA_ value", rule);
	return SET_PENDING(surface, area_rule, (Paneld__AreaRule)rule);
}

static int commit_by_name(struct paneld_surface *surface)
{
	Paneld__SetSurface message = PANELD__SET_SURFACE__INIT;

	message.display = surface->display;
	message.name = surface->name;
	message.properties = &surface->pending;

	struct paneld *connection = surface->connection;
	int result = connection_wait_until_ready(connection, deadline_in(connection->call_timeout_ms));

	if (result == 0)
		result = connection_check_properties(connection, &surface->pending);
	if (result == 0)
		result = connection_call(connection, REQUEST(SET_SURFACE, set_surface, &message), -1, NULL);
	if (result == 0) {
		paneld__properties__init(&surface->pending);
		surface->serial++;
	}
	return result;
}

/* Commits with a reply, and tries again if the connection or the surface was lost on the way. */
static int commit_until_replied(struct paneld_surface *surface, int64_t deadline_ns)
{
	struct paneld *connection = surface->connection;

	while (surface->state != SURFACE_REMOVED) {
		int result = connection_wait_until_ready(connection, deadline_ns);
		enum surface_state state_before = surface->state;

		commit_wait_for_buffer(surface);
		if (result == 0 && connection->state == CONNECTION_READY && surface->state != SURFACE_REMOVED)
			result = commit_with_reply(surface);
		else if (result == 0)
			result = -ECONNRESET;

		/* In both cases the daemon has kept nothing of the commit, so it is safe to repeat. */
		bool was_lost = connection->state == CONNECTION_LOST || surface->state != state_before;

		if (result == 0 || !was_lost || deadline_now() >= deadline_ns)
			return result;
	}
	return connection_fail(connection, -ESTALE,
			       "the surface \"%s\" was removed or replaced; make a new one", surface->name);
}

int paneld_surface_commit(struct paneld_surface *surface)
{
	if (!surface)
		return -EINVAL;
	if (surface->state == SURFACE_BY_NAME)
		return commit_by_name(surface);

	struct paneld *connection = surface->connection;
	int64_t deadline_ns = deadline_in(connection->call_timeout_ms);

	if (!surface->damage.given)
		paneld_surface_damage(surface, 0, 0, surface->back.size.width, surface->back.size.height);
	commit_wait_for_buffer(surface);
	if (commit_needs_reply(surface))
		return commit_until_replied(surface, deadline_ns);

	commit_without_reply(surface);
	if (connection->state == CONNECTION_CLOSED)
		return connection_step(connection, 0);
	if (connection->state != CONNECTION_READY)
		connection_try_reconnect(connection);
	return 0;
}

static int wait_while(struct paneld_surface *surface, const bool *awaited, int timeout_ms)
{
	int64_t deadline_ns = deadline_in(timeout_ms);

	for (bool overdue = false; *awaited; overdue = deadline_now() >= deadline_ns) {
		if (surface->state != SURFACE_CREATED)
			return connection_fail(surface->connection, -ESTALE,
					       "the surface is no longer on the display");
		if (overdue)
			return connection_fail(surface->connection, -ETIMEDOUT, "nothing came within %d ms",
					       timeout_ms);

		int result = connection_step(surface->connection, deadline_ns);

		if (result < 0)
			return result;
	}
	return 0;
}

int paneld_surface_wait_frame(struct paneld_surface *surface, int timeout_ms)
{
	return surface ? wait_while(surface, &surface->awaits_frame, timeout_ms) : -EINVAL;
}

int paneld_surface_wait_presented(struct paneld_surface *surface, int timeout_ms)
{
	if (!surface)
		return -EINVAL;
	if (surface->serial == 0)
		return connection_fail(surface->connection, -EINVAL,
				       "commit the surface before waiting for it");

	int result = surface->state == SURFACE_BY_NAME
			     ? paneld_settle(surface->connection, surface->display)
			     : wait_while(surface, &surface->awaits_feedback, timeout_ms);

	return result < 0 ? result : surface->outcome;
}
