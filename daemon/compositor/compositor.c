#include "compositor/compositor.h"

#include <assert.h>
#include <errno.h>

#include "compositor/coverage.h"
#include "compositor/stack.h"

struct compositor *compositor_new(struct size size, uint32_t background)
{
	struct compositor *compositor = calloc(1, sizeof(*compositor));

	if (!compositor)
		return NULL;
	TAILQ_INIT(&compositor->stack);
	compositor->background = background;
	compositor->opacity = pixman_image_create_bits(PIXMAN_a8, 1, 1, NULL, 0);
	if (!compositor->opacity || compositor_resize(compositor, size) < 0) {
		compositor_free(compositor);
		return NULL;
	}
	pixman_image_set_repeat(compositor->opacity, PIXMAN_REPEAT_NORMAL);
	return compositor;
}

void compositor_free(struct compositor *compositor)
{
	if (!compositor)
		return;
	assert(TAILQ_EMPTY(&compositor->stack));
	if (compositor->picture)
		pixman_image_unref(compositor->picture);
	if (compositor->opacity)
		pixman_image_unref(compositor->opacity);
	free(compositor->coverage);
	free(compositor);
}

int compositor_resize(struct compositor *compositor, struct size size)
{
	assert(size.width > 0 && size.height > 0);
	if (size.width == compositor->size.width && size.height == compositor->size.height)
		return 0;

	AUTO_FREE struct coverage *coverage = coverage_new(size);
	pixman_image_t *picture =
		coverage ? pixman_image_create_bits(PIXMAN_x8r8g8b8, size.width, size.height, NULL, 0) : NULL;
	struct surface *surface;

	if (!picture)
		return -ENOMEM;
	if (compositor->picture)
		pixman_image_unref(compositor->picture);
	free(compositor->coverage);
	compositor->picture = picture;
	compositor->coverage = TAKE_POINTER(coverage);
	compositor->size = size;
	compositor->exposure_is_stale = true;
	compositor->layout_serial++;
	damage_init(&compositor->damage, size);
	TAILQ_FOREACH(surface, &compositor->stack, link)
		surface_locate(surface);
	return 0;
}

void compositor_set_background(struct compositor *compositor, uint32_t background)
{
	if (background != compositor->background)
		compositor_damage_all(compositor);
	compositor->background = background;
}

struct size compositor_size(const struct compositor *compositor)
{
	return compositor->size;
}

pixman_image_t *compositor_picture(const struct compositor *compositor)
{
	return compositor->picture;
}

pixman_region32_t *compositor_damage(struct compositor *compositor)
{
	return damage_region(&compositor->damage);
}

void compositor_damage_all(struct compositor *compositor)
{
	damage_init(&compositor->damage, compositor->size);
}

static void blend(struct compositor *compositor, const struct surface *surface, struct rect rect)
{
	const struct surface_properties *properties = &surface->properties;
	pixman_image_t *mask = properties->opacity < SURFACE_OPAQUE ? compositor->opacity : NULL;

	if (mask)
		*(uint8_t *)pixman_image_get_data(mask) = properties->opacity;
	pixman_image_composite32(surface->opaque ? PIXMAN_OP_SRC : PIXMAN_OP_OVER, surface->image, mask,
				 compositor->picture, rect.x - properties->position.x,
				 rect.y - properties->position.y, 0, 0, rect.x, rect.y, rect.width,
				 rect.height);
}

static void fill_background(struct compositor *compositor, struct rect rect)
{
	pixman_fill(pixman_image_get_data(compositor->picture),
		    pixman_image_get_stride(compositor->picture) / (int)sizeof(uint32_t), 32, rect.x, rect.y,
		    rect.width, rect.height, compositor->background);
}

/* Paints `rect` with `surface` and those below it, leaving out whatever an opaque one covers. */
static void paint(struct compositor *compositor, const struct surface *surface, struct rect rect)
{
	if (rect_is_empty(rect))
		return;
	while (surface && rect_is_empty(rect_intersection(surface->area, rect)))
		surface = TAILQ_NEXT(surface, link);
	if (!surface) {
		fill_background(compositor, rect);
		return;
	}

	const struct surface *below = TAILQ_NEXT(surface, link);
	struct rect inside = rect_intersection(surface->area, rect);

	if (surface->opaque) {
		int top = inside.y, bottom = rect_bottom(inside), right = rect_right(rect);

		paint(compositor, below, rect_from_edges(rect.x, rect.y, right, top));
		paint(compositor, below, rect_from_edges(rect.x, top, inside.x, bottom));
		paint(compositor, below, rect_from_edges(rect_right(inside), top, right, bottom));
		paint(compositor, below, rect_from_edges(rect.x, bottom, right, rect_bottom(rect)));
	} else {
		paint(compositor, below, rect);
	}
	blend(compositor, surface, inside);
}

pixman_region32_t *compositor_compose(struct compositor *compositor)
{
	pixman_region32_t *region = compositor_damage(compositor);
	int count;
	const pixman_box32_t *boxes = pixman_region32_rectangles(region, &count);

	for (int i = 0; i < count; i++)
		paint(compositor, TAILQ_FIRST(&compositor->stack),
		      rect_from_edges(boxes[i].x1, boxes[i].y1, boxes[i].x2, boxes[i].y2));
	damage_clear(&compositor->damage);
	return region;
}

bool compositor_take_alert(struct compositor *compositor)
{
	bool has_new_alert = compositor->has_new_alert;

	compositor->has_new_alert = false;
	return has_new_alert;
}

struct surface *compositor_touch_target(const struct compositor *compositor, struct point point)
{
	struct rect pixel = { point.x, point.y, 1, 1 };
	struct surface *surface;

	TAILQ_FOREACH(surface, &compositor->stack, link) {
		if (surface->properties.accepts_touch &&
		    !rect_is_empty(rect_intersection(surface->area, pixel)))
			return surface;
		if (surface->properties.blocks_touch && !rect_is_empty(surface->area))
			break;
	}
	return NULL;
}

struct surface *compositor_next_to_expire(const struct compositor *compositor)
{
	struct surface *surface, *first = NULL;

	TAILQ_FOREACH(surface, &compositor->stack, link)
		if (surface->properties.expires_ns < (first ? first->properties.expires_ns : TIME_NEVER))
			first = surface;
	return first;
}

struct surface *compositor_surface_above(const struct compositor *compositor, const struct surface *surface)
{
	return surface ? TAILQ_PREV(surface, stack, link) : TAILQ_LAST(&compositor->stack, stack);
}

struct surface *compositor_surface_below(const struct compositor *compositor, const struct surface *surface)
{
	return surface ? TAILQ_NEXT(surface, link) : TAILQ_FIRST(&compositor->stack);
}

uint64_t compositor_layout_serial(const struct compositor *compositor)
{
	return compositor->layout_serial;
}
