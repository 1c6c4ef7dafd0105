#include <assert.h>
#include <errno.h>
#include <string.h>

#include "compositor/coverage.h"
#include "compositor/stack.h"

static const pixman_format_code_t pixman_formats[] = {
	[SURFACE_XRGB8888] = PIXMAN_x8r8g8b8,
	[SURFACE_ARGB8888] = PIXMAN_a8r8g8b8,
	[SURFACE_RGB565] = PIXMAN_r5g6b5,
};

static bool is_above(const struct surface *a, const struct surface *b)
{
	if (a->properties.layer != b->properties.layer)
		return a->properties.layer > b->properties.layer;
	return a->properties.rank >= b->properties.rank;
}

static void insert(struct surface *surface)
{
	struct surface *other;

	TAILQ_FOREACH(other, &surface->compositor->stack, link) {
		if (is_above(surface, other)) {
			TAILQ_INSERT_BEFORE(other, surface, link);
			return;
		}
	}
	TAILQ_INSERT_TAIL(&surface->compositor->stack, surface, link);
}

/* Call before and after a change to where or how the surface shows. */
static void invalidate(struct surface *surface)
{
	damage_add(&surface->compositor->damage, surface->area);
	surface->compositor->exposure_is_stale = true;
	surface->compositor->layout_serial++;
}

struct surface *surface_new(struct compositor *compositor, void *owner)
{
	struct surface *surface = calloc(1, sizeof(*surface));

	if (!surface)
		return NULL;
	surface->compositor = compositor;
	surface->owner = owner;
	surface->properties = SURFACE_DEFAULT_PROPERTIES;
	insert(surface);
	return surface;
}

void surface_free(struct surface *surface)
{
	if (!surface)
		return;
	invalidate(surface);
	TAILQ_REMOVE(&surface->compositor->stack, surface, link);
	if (surface->image)
		pixman_image_unref(surface->image);
	free(surface);
}

void surface_locate(struct surface *surface)
{
	const struct surface_properties *properties = &surface->properties;
	struct size size = surface->content.size, picture = surface->compositor->size;
	struct rect whole = { properties->position.x, properties->position.y, size.width, size.height };

	surface->opaque =
		properties->opacity == SURFACE_OPAQUE && surface->content.format != SURFACE_ARGB8888;
	surface->area = (struct rect){ 0 };
	if (properties->visible && properties->opacity > 0)
		surface->area =
			rect_intersection(whole, (struct rect){ 0, 0, picture.width, picture.height });
}

static bool fits_content(const struct surface *surface, const struct surface_buffer *buffer)
{
	const struct surface_buffer *content = &surface->content;

	return buffer->format == content->format && buffer->size.width == content->size.width &&
	       buffer->size.height == content->size.height;
}

/* The new pixels are undefined. */
static int replace_content(struct surface *surface, const struct surface_buffer *buffer)
{
	pixman_image_t *image = pixman_image_create_bits_no_clear(
		pixman_formats[buffer->format], buffer->size.width, buffer->size.height, NULL, 0);

	if (!image)
		return -ENOMEM;
	if (surface->image)
		pixman_image_unref(surface->image);
	surface->image = image;
	surface->content = *buffer;
	surface->content.pixels = pixman_image_get_data(image);
	surface->content.stride = pixman_image_get_stride(image);
	return 0;
}

static void copy_rect(struct surface *surface, const struct surface_buffer *buffer, struct rect rect)
{
	size_t pixel = surface_format_bytes(buffer->format), row = rect.width * pixel;
	size_t from_stride = buffer->stride, to_stride = surface->content.stride;
	const uint8_t *from = (const uint8_t *)buffer->pixels + rect.y * from_stride + rect.x * pixel;
	uint8_t *to = (uint8_t *)pixman_image_get_data(surface->image) + rect.y * to_stride + rect.x * pixel;

	assert(rect.x >= 0 && rect_right(rect) <= buffer->size.width);
	assert(rect.y >= 0 && rect_bottom(rect) <= buffer->size.height);
	if (row == from_stride && row == to_stride) {
		memcpy(to, from, row * rect.height);
		return;
	}
	for (int y = 0; y < rect.height; y++)
		memcpy(to + y * to_stride, from + y * from_stride, row);
}

static int64_t area_of(struct rect rect)
{
	return (int64_t)rect.width * rect.height;
}

static void copy_damage(struct surface *surface, const struct surface_buffer *buffer,
			const struct rect *rects, size_t count)
{
	struct compositor *compositor = surface->compositor;
	struct point position = surface->properties.position;
	bool shows = !rect_is_empty(surface->area) && (surface->exposed || compositor->exposure_is_stale);
	struct rect bounds = { 0 };
	int64_t total = 0;

	for (size_t i = 0; i < count; i++) {
		bounds = rect_bounds(bounds, rects[i]);
		total += area_of(rects[i]);
	}

	/* Rectangles that overlap must not multiply the work. */
	if (total > area_of(bounds)) {
		rects = &bounds;
		count = 1;
	}
	for (size_t i = 0; i < count; i++) {
		struct rect rect = rects[i];

		copy_rect(surface, buffer, rect);
		if (shows)
			damage_add(&compositor->damage,
				   (struct rect){ position.x + rect.x, position.y + rect.y, rect.width,
						  rect.height });
	}
}

static bool share_level(const struct surface_properties *a, const struct surface_properties *b)
{
	return a->layer == b->layer && a->rank == b->rank;
}

static bool look_alike(const struct surface_properties *a, const struct surface_properties *b)
{
	return share_level(a, b) && a->position.x == b->position.x && a->position.y == b->position.y &&
	       a->opacity == b->opacity && a->visible == b->visible;
}

static bool shows_as_alert(const struct surface *surface)
{
	return surface->properties.layer == LAYER_ALERT && !rect_is_empty(surface->area);
}

static void rearrange(struct surface *surface, const struct surface_properties *properties)
{
	struct compositor *compositor = surface->compositor;
	bool was_alert = shows_as_alert(surface);
	bool restacks = !share_level(properties, &surface->properties);

	invalidate(surface);
	surface->properties = *properties;
	if (restacks) {
		TAILQ_REMOVE(&compositor->stack, surface, link);
		insert(surface);
	}
	surface_locate(surface);
	invalidate(surface);
	if (!was_alert && shows_as_alert(surface))
		compositor->has_new_alert = true;
}

int surface_commit(struct surface *surface, const struct surface_commit *commit)
{
	const struct surface_buffer *buffer = commit->buffer;
	bool reshapes = buffer && !fits_content(surface, buffer);

	if (reshapes && replace_content(surface, buffer) < 0)
		return -ENOMEM;
	if (commit->properties.expires_ns != surface->properties.expires_ns)
		surface->compositor->layout_serial++;
	if (reshapes || !look_alike(&commit->properties, &surface->properties))
		rearrange(surface, &commit->properties);
	else
		surface->properties = commit->properties;

	if (buffer && commit->damage && !reshapes)
		copy_damage(surface, buffer, commit->damage, commit->damage_count);
	else if (buffer)
		copy_damage(surface, buffer, &(struct rect){ 0, 0, buffer->size.width, buffer->size.height },
			    1);
	return 0;
}

void *surface_owner(const struct surface *surface)
{
	return surface->owner;
}

const struct surface_properties *surface_properties(const struct surface *surface)
{
	return &surface->properties;
}

const struct surface_buffer *surface_content(const struct surface *surface)
{
	return &surface->content;
}

static void update_exposure(struct compositor *compositor)
{
	struct surface *surface;

	coverage_clear(compositor->coverage);
	TAILQ_FOREACH(surface, &compositor->stack, link) {
		surface->exposed =
			!rect_is_empty(surface->area) && !coverage_hides(compositor->coverage, surface->area);
		if (surface->exposed && surface->opaque)
			coverage_add(compositor->coverage, surface->area);
	}
	compositor->exposure_is_stale = false;
}

bool surface_is_exposed(struct surface *surface)
{
	if (surface->compositor->exposure_is_stale)
		update_exposure(surface->compositor);
	return surface->exposed;
}
