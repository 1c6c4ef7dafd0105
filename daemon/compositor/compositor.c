// SPDX-License-Identifier: MIT
#include "compositor/compositor.h"

#include <assert.h>
#include <errno.h>
#include <string.h>

#include "common/queue.h"
#include "compositor/lossy.h"
#include "compositor/regions.h"

struct surface {
	TAILQ_ENTRY(surface) link;
	struct rect area; /* where it shows in the picture; empty if it does not */
	bool opaque;
	bool exposed; /* out of date while the compositor's `exposure_is_stale` is set */
	struct surface_properties properties;
	pixman_image_t *image; /* holds `content`; NULL before the first buffer */
	struct surface_buffer content;
	struct lossy *lossy; /* shown in place of `image`, until `exact_by_ns` at most; or NULL */
	int64_t exact_by_ns;
	struct compositor *compositor;
	void *owner;
};

struct compositor {
	TAILQ_HEAD(, surface) stack; /* from the top down */
	struct size size;
	uint32_t background;
	pixman_image_t *picture;
	bool picture_is_stale;   /* all of it, because composition has been bypassed */
	pixman_image_t *opacity; /* one repeating pixel, set before each use */
	struct coverage *coverage;
	bool exposure_is_stale;
	bool has_new_alert;
	uint64_t layout_serial;
	struct compositor_change change;
	struct damage damage;
};

static const pixman_format_code_t pixman_formats[] = {
	[SURFACE_XRGB8888] = PIXMAN_x8r8g8b8,
	[SURFACE_ARGB8888] = PIXMAN_a8r8g8b8,
	[SURFACE_RGB565] = PIXMAN_r5g6b5,
};

/* Works out `area` and `opaque` from the surface's properties and content. */
static void update_area(struct surface *surface)
{
	const struct surface_properties *properties = &surface->properties;
	struct size size = surface->content.size, picture = surface->compositor->size;
	struct rect bounds = { properties->position.x, properties->position.y, size.width, size.height };

	surface->opaque =
		properties->opacity == SURFACE_OPAQUE && surface->content.format != SURFACE_ARGB8888;
	surface->area = (struct rect){ 0 };
	if (properties->visible && properties->opacity > 0)
		surface->area =
			rect_intersection(bounds, (struct rect){ 0, 0, picture.width, picture.height });
}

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
	compositor->change = (struct compositor_change){ 0 };
	TAILQ_FOREACH(surface, &compositor->stack, link)
		update_area(surface);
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

/* Surfaces, and what a commit does to them. */

static bool is_above(const struct surface *a, const struct surface *b)
{
	if (a->properties.layer != b->properties.layer)
		return a->properties.layer > b->properties.layer;
	return a->properties.rank >= b->properties.rank;
}

static void insert_in_stack(struct surface *surface)
{
	struct surface *other;

	TAILQ_FOREACH(other, &surface->compositor->stack, link) {
		if (is_above(surface, other))
			break;
	}
	TAILQ_INSERT(&surface->compositor->stack, other, surface, link);
}

/* The rectangle is in the picture's coordinates. */
static void add_damage(struct surface *surface, struct rect rect)
{
	struct compositor_change *change = &surface->compositor->change;

	rect = rect_intersection(rect, surface->area);
	if (rect_is_empty(rect))
		return;
	damage_add(&surface->compositor->damage, rect);
	if (rect_is_empty(change->area) || surface->properties.layer < change->layer)
		change->layer = surface->properties.layer;
	change->area = rect_bounds(change->area, rect);
}

static void add_content_damage(void *data, struct rect rect)
{
	struct surface *surface = data;

	rect.x += surface->properties.position.x;
	rect.y += surface->properties.position.y;
	if (surface->exposed || surface->compositor->exposure_is_stale)
		add_damage(surface, rect);
}

static pixman_image_t *shown_image(const struct surface *surface)
{
	return surface->lossy ? lossy_shown(surface->lossy) : surface->image;
}

static void make_exact(struct surface *surface)
{
	if (!surface->lossy)
		return;
	lossy_catch_up(surface->lossy);
	lossy_free(TAKE_POINTER(surface->lossy));
}

/* Call before and after a change to where or how the surface shows. */
static void invalidate(struct surface *surface)
{
	add_damage(surface, surface->area);
	surface->compositor->change.is_new_layout = true;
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
	insert_in_stack(surface);
	return surface;
}

void surface_free(struct surface *surface)
{
	if (!surface)
		return;
	make_exact(surface);
	invalidate(surface);
	TAILQ_REMOVE(&surface->compositor->stack, surface, link);
	if (surface->image)
		pixman_image_unref(surface->image);
	free(surface);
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
	make_exact(surface);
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
	struct rect bounds = { 0 };
	int64_t total = 0;

	for (size_t i = 0; i < count; i++) {
		bounds = rect_bounds(bounds, rects[i]);
		total += area_of(rects[i]);
	}

	/* Overlapping rectangles are copied as their bounding box, so that they cannot multiply the work. */
	if (total > area_of(bounds)) {
		rects = &bounds;
		count = 1;
	}
	for (size_t i = 0; i < count; i++) {
		copy_rect(surface, buffer, rects[i]);
		if (surface->lossy)
			lossy_damage(surface->lossy, rects[i]);
		else
			add_content_damage(surface, rects[i]);
	}
}

/* Without memory for a second picture, the surface stays exact. */
static void fall_behind(struct surface *surface)
{
	if (!surface->lossy && surface_is_exposed(surface))
		surface->lossy = lossy_new(surface->image, add_content_damage, surface);
}

static bool stack_alike(const struct surface_properties *a, const struct surface_properties *b)
{
	return a->layer == b->layer && a->rank == b->rank;
}

static bool look_alike(const struct surface_properties *a, const struct surface_properties *b)
{
	return stack_alike(a, b) && a->position.x == b->position.x && a->position.y == b->position.y &&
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
	bool restacks = !stack_alike(properties, &surface->properties);

	invalidate(surface);
	surface->properties = *properties;
	if (restacks) {
		TAILQ_REMOVE(&compositor->stack, surface, link);
		insert_in_stack(surface);
	}
	update_area(surface);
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

	if (!surface->properties.is_lossy)
		make_exact(surface);
	else if (buffer && !reshapes && commit->bus_is_behind)
		fall_behind(surface);
	if (buffer && commit->damage && !reshapes)
		copy_damage(surface, buffer, commit->damage, commit->damage_count);
	else if (buffer)
		copy_damage(surface, buffer, &(struct rect){ 0, 0, buffer->size.width, buffer->size.height },
			    1);
	if (buffer && surface->lossy) {
		surface->exact_by_ns = commit->exact_by_ns;
		if (!lossy_follow(surface->lossy, commit->bus_is_behind))
			make_exact(surface);
	}
	return 0;
}

int64_t compositor_catch_up_time(const struct compositor *compositor)
{
	const struct surface *surface;
	int64_t time_ns = TIME_NEVER;

	TAILQ_FOREACH(surface, &compositor->stack, link)
		if (surface->lossy)
			time_ns = MIN(time_ns, surface->exact_by_ns);
	return time_ns;
}

bool compositor_catch_up(struct compositor *compositor, int64_t now_ns)
{
	struct surface *surface;

	if (now_ns < compositor_catch_up_time(compositor))
		return false;
	TAILQ_FOREACH(surface, &compositor->stack, link)
		if (now_ns >= surface->exact_by_ns)
			make_exact(surface);
	return !rect_is_empty(compositor->change.area);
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

/* Composing the picture. */

pixman_region32_t *compositor_damage(struct compositor *compositor)
{
	return damage_region(&compositor->damage);
}

void compositor_damage_all(struct compositor *compositor)
{
	damage_init(&compositor->damage, compositor->size);
}

struct compositor_change compositor_take_change(struct compositor *compositor)
{
	struct compositor_change change = compositor->change;

	compositor->change = (struct compositor_change){ 0 };
	return change;
}

static void blend(struct compositor *compositor, const struct surface *surface, struct rect rect)
{
	const struct surface_properties *properties = &surface->properties;
	pixman_image_t *mask = properties->opacity < SURFACE_OPAQUE ? compositor->opacity : NULL;

	if (mask)
		*(uint8_t *)pixman_image_get_data(mask) = properties->opacity;
	pixman_image_composite32(surface->opaque ? PIXMAN_OP_SRC : PIXMAN_OP_OVER, shown_image(surface), mask,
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

static void compose_if_stale(struct compositor *compositor)
{
	if (compositor->picture_is_stale)
		paint(compositor, TAILQ_FIRST(&compositor->stack),
		      (struct rect){ 0, 0, compositor->size.width, compositor->size.height });
	compositor->picture_is_stale = false;
}

pixman_image_t *compositor_picture(struct compositor *compositor)
{
	compose_if_stale(compositor);
	return compositor->picture;
}

pixman_region32_t *compositor_compose(struct compositor *compositor)
{
	pixman_region32_t *region = compositor_damage(compositor);
	int count;
	const pixman_box32_t *boxes = pixman_region32_rectangles(region, &count);

	compose_if_stale(compositor);
	for (int i = 0; i < count; i++)
		paint(compositor, TAILQ_FIRST(&compositor->stack),
		      rect_from_edges(boxes[i].x1, boxes[i].y1, boxes[i].x2, boxes[i].y2));
	damage_clear(&compositor->damage);
	return region;
}

static bool is_whole_picture(const struct surface *surface)
{
	const struct surface_buffer *content = &surface->content;
	struct size picture = surface->compositor->size;
	struct point position = surface->properties.position;

	return surface->opaque && content->format == SURFACE_XRGB8888 && position.x == 0 && position.y == 0 &&
	       content->size.width == picture.width && content->size.height == picture.height;
}

pixman_image_t *compositor_compose_or_bypass(struct compositor *compositor, pixman_region32_t **damage)
{
	const struct surface *top = TAILQ_FIRST(&compositor->stack);

	while (top && rect_is_empty(top->area))
		top = TAILQ_NEXT(top, link);
	if (!top || !is_whole_picture(top)) {
		*damage = compositor_compose(compositor);
		return compositor->picture;
	}
	*damage = compositor_damage(compositor);
	damage_clear(&compositor->damage);
	compositor->picture_is_stale = true;
	return shown_image(top);
}

/* Questions about the stack. */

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

struct rect surface_area(const struct surface *surface)
{
	return surface->area;
}

bool surface_is_exposed(struct surface *surface)
{
	if (surface->compositor->exposure_is_stale)
		update_exposure(surface->compositor);
	return surface->exposed;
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
	return surface ? TAILQ_PREV(surface, link) : TAILQ_LAST(&compositor->stack);
}

struct surface *compositor_surface_below(const struct compositor *compositor, const struct surface *surface)
{
	return surface ? TAILQ_NEXT(surface, link) : TAILQ_FIRST(&compositor->stack);
}

uint64_t compositor_layout_serial(const struct compositor *compositor)
{
	return compositor->layout_serial;
}
