/* Making and freeing a surface, and gathering what its next commit will say. */
#include "client/lib/surface.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "client/lib/call.h"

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

static void surface_destroy(struct paneld_surface *surface)
{
	TAILQ_REMOVE(&surface->connection->surfaces, surface, link);
	queue_forget_surface(&surface->connection->queue, surface);
	pixels_clear(&surface->draft);
	pixels_clear(&surface->shared);
	free(surface);
}

static struct paneld_surface *keep_unless_failed(struct paneld_surface *surface, int result)
{
	if (result == 0)
		return surface;
	surface_destroy(surface);
	errno = -result;
	return NULL;
}

/* Keeps the display's own name, so that "the first" stays the same one through a restart. */
static int choose_display(struct paneld_surface *surface, const char *display, struct size *size)
{
	struct paneld_list *status = paneld_get_status(surface->connection, display);

	if (!status)
		return -errno;

	const struct paneld_record *record = paneld_list_at(status, 0);
	const struct paneld_value *name = paneld_record_find(record, "name");
	const struct paneld_value *width = paneld_record_find(record, "width");
	const struct paneld_value *height = paneld_record_find(record, "height");
	int result;

	if (name && width && height) {
		size->width = size->width ? size->width : (int)width->integer;
		size->height = size->height ? size->height : (int)height->integer;
		result = copy_name(surface->connection, surface->display, name->text);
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

	struct paneld_surface *surface = surface_new(connection, SURFACE_UNSHOWN);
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

/* The program may be about to exit, and the last commit of a retained surface must not go with it. */
static void flush_if_retained(struct paneld_surface *surface)
{
	if (surface->current.retained)
		surface_wait_until_read(surface);
}

void paneld_surface_free(struct paneld_surface *surface)
{
	if (!surface)
		return;

	struct paneld *connection = surface->connection;
	Paneld__Release release = PANELD__RELEASE__INIT;

	flush_if_retained(surface);
	PROTO_SET(&release, surface, surface->id);
	if (surface->id && connection->state == CONNECTION_READY)
		call_send(connection, REQUEST(RELEASE, release, &release), -1);
	surface_destroy(surface);
}

void surfaces_free(struct paneld *connection)
{
	while (!TAILQ_EMPTY(&connection->surfaces)) {
		flush_if_retained(TAILQ_FIRST(&connection->surfaces));
		surface_destroy(TAILQ_FIRST(&connection->surfaces));
	}
}

struct paneld_surface *surface_find(struct paneld *connection, uint32_t id)
{
	struct paneld_surface *surface;

	TAILQ_FOREACH(surface, &connection->surfaces, link)
		if (id && surface->id == id)
			return surface;
	return NULL;
}

void *paneld_surface_pixels(struct paneld_surface *surface)
{
	if (surface && surface->draft.bytes)
		return surface->draft.bytes;
	connection_fail(surface ? surface->connection : NULL, -EINVAL, "a handle by name has no pixels");
	return NULL;
}

int paneld_surface_stride(const struct paneld_surface *surface)
{
	return surface ? surface->draft.stride : -EINVAL;
}

int paneld_surface_width(const struct paneld_surface *surface)
{
	return surface ? surface->draft.size.width : -EINVAL;
}

int paneld_surface_height(const struct paneld_surface *surface)
{
	return surface ? surface->draft.size.height : -EINVAL;
}

int paneld_surface_format(const struct paneld_surface *surface)
{
	return surface ? (int)surface->format : -EINVAL;
}

uint64_t paneld_surface_serial(const struct paneld_surface *surface)
{
	return surface ? surface->serial : 0;
}

int paneld_surface_set_name(struct paneld_surface *surface, const char *name)
{
	if (!surface)
		return -EINVAL;
	if (surface->state != SURFACE_UNSHOWN)
		return connection_fail(surface->connection, -EBUSY, "name a surface before its first commit");
	return copy_name(surface->connection, surface->name, name);
}

int paneld_surface_resize(struct paneld_surface *surface, int width, int height)
{
	struct pixels draft;

	if (!surface)
		return -EINVAL;
	if (surface->state == SURFACE_BY_NAME)
		return connection_fail(surface->connection, -EINVAL,
				       "a handle by name has no pixels; draw a new surface under that name");
	if (width < 1 || width > PROTO_MAX_SIDE || height < 1 || height > PROTO_MAX_SIDE)
		return connection_fail(surface->connection, -EINVAL,
				       "a surface cannot be %dx%d; give it sides of 1 to %d pixels", width,
				       height, PROTO_MAX_SIDE);
	if (pixels_init_draft(&draft, (struct size){ width, height }, surface->format) < 0)
		return connection_out_of_memory(surface->connection);

	pixels_clear(&surface->draft);
	surface->draft = draft;
	surface->resized = true;
	damage_reset(&surface->damage);
	return 0;
}

int paneld_surface_damage(struct paneld_surface *surface, int x, int y, int width, int height)
{
	if (!surface)
		return -EINVAL;
	if (width < 0 || height < 0)
		return connection_fail(surface->connection, -EINVAL, "damage of %dx%d has a negative side",
				       width, height);

	struct size size = surface->draft.size;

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
