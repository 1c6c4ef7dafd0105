// SPDX-License-Identifier: MIT
#include "tests/support/naive_composer.h"

#include <string.h>

#include "tests/support/test.h"

enum {
	MAX_RECTS = 6
};

void naive_composer_init(struct naive_composer *naive, struct compositor *compositor, uint32_t background)
{
	*naive = (struct naive_composer){ .compositor = compositor, .background = background };
}

static void remove_surface(struct naive_surface *surface)
{
	surface_free(surface->real);
	free(surface->pixels);
	*surface = (struct naive_surface){ 0 };
}

void naive_composer_finish(struct naive_composer *naive)
{
	for (size_t i = 0; i < NAIVE_SURFACES; i++)
		remove_surface(&naive->surfaces[i]);
}

static uint32_t multiply(uint32_t a, uint32_t b)
{
	return (a * b + 127) / 255;
}

static uint32_t premultiply(uint32_t color)
{
	uint32_t alpha = color >> 24;

	return alpha << 24 | multiply(color >> 16 & 0xff, alpha) << 16 |
	       multiply(color >> 8 & 0xff, alpha) << 8 | multiply(color & 0xff, alpha);
}

/* Noise or one color, since a plain area takes other paths further down the line. */
static void scribble(struct naive_surface *surface, struct rect rect, struct random *random)
{
	bool noise = random_one_in(random, 2);
	uint32_t color = random_next(random);

	for (int y = rect.y; y < rect_bottom(rect); y++) {
		for (int x = rect.x; x < rect_right(rect); x++) {
			int index = y * surface->size.width + x;

			if (noise)
				color = random_next(random);
			if (surface->format == SURFACE_RGB565)
				((uint16_t *)surface->pixels)[index] = color;
			else if (surface->format == SURFACE_ARGB8888)
				((uint32_t *)surface->pixels)[index] = premultiply(color);
			else
				((uint32_t *)surface->pixels)[index] = color;
		}
	}
}

static struct rect random_rect(struct size size, struct random *random)
{
	int x = random_between(random, 0, size.width - 1), y = random_between(random, 0, size.height - 1);
	int width = random_between(random, 1, size.width - x);

	return (struct rect){ x, y, width, random_between(random, 1, size.height - y) };
}

static void reshape(struct naive_surface *surface, struct size picture, struct random *random)
{
	int quarters = random_one_in(random, 3) ? 6 : 2;

	surface->size.width = random_between(random, 1, picture.width * quarters / 4 + 1);
	surface->size.height = random_between(random, 1, picture.height * quarters / 4 + 1);
	surface->format = random_between(random, SURFACE_XRGB8888, SURFACE_RGB565);
	free(surface->pixels);
	surface->pixels = malloc(sizeof(uint32_t) * surface->size.width * surface->size.height);
	assert_non_null(surface->pixels);
	scribble(surface, (struct rect){ 0, 0, surface->size.width, surface->size.height }, random);
}

static void change_properties(struct surface_properties *properties, struct size picture,
			      struct random *random)
{
	if (random_one_in(random, 3)) {
		properties->position.x = random_between(random, -picture.width / 3, picture.width);
		properties->position.y = random_between(random, -picture.height / 3, picture.height);
	}
	if (random_one_in(random, 8))
		properties->layer = random_between(random, LAYER_BACKGROUND, LAYER_ALERT);
	if (random_one_in(random, 8))
		properties->rank = random_between(random, -1, 1);
	if (random_one_in(random, 5))
		properties->opacity =
			random_one_in(random, 2) ? SURFACE_OPAQUE : random_between(random, 0, 15) * 16;
	if (random_one_in(random, 6))
		properties->visible = !random_one_in(random, 3);
}

static void commit_random_change(struct naive_composer *naive, struct naive_surface *surface,
				 struct random *random)
{
	struct size picture = compositor_size(naive->compositor);
	struct surface_commit commit = { .properties = surface->properties };
	struct rect rects[MAX_RECTS];
	bool draws = true;

	change_properties(&commit.properties, picture, random);
	if (!surface->placed || commit.properties.layer != surface->properties.layer ||
	    commit.properties.rank != surface->properties.rank)
		surface->placed = ++naive->placements;
	surface->properties = commit.properties;

	if (!surface->pixels || random_one_in(random, 10)) {
		reshape(surface, picture, random);
	} else {
		commit.damage = rects;
		commit.damage_count = random_between(random, 0, MAX_RECTS);
		draws = commit.damage_count > 0;
	}
	for (size_t i = 0; i < commit.damage_count; i++) {
		rects[i] = random_rect(surface->size, random);
		scribble(surface, rects[i], random);
	}

	struct surface_buffer buffer = { surface->pixels, surface->size,
					 surface->size.width * surface_format_bytes(surface->format),
					 surface->format };

	commit.buffer = draws ? &buffer : NULL;
	assert_int_equal(surface_commit(surface->real, &commit), 0);
}

void naive_composer_step(struct naive_composer *naive, struct random *random)
{
	struct naive_surface *surface = &naive->surfaces[random_between(random, 0, NAIVE_SURFACES - 1)];

	if (surface->real && random_one_in(random, 10)) {
		remove_surface(surface);
		return;
	}
	if (!surface->real) {
		surface->properties = SURFACE_DEFAULT_PROPERTIES;
		surface->real = surface_new(naive->compositor, surface);
		assert_non_null(surface->real);
	}
	commit_random_change(naive, surface, random);
}

static int compare_height(const void *first, const void *second)
{
	const struct naive_surface *a = first, *b = second;

	if (a->properties.layer != b->properties.layer)
		return a->properties.layer > b->properties.layer ? 1 : -1;
	if (a->properties.rank != b->properties.rank)
		return a->properties.rank > b->properties.rank ? 1 : -1;
	return (a->placed > b->placed) - (a->placed < b->placed);
}

static bool shows_at(const struct naive_surface *surface, int x, int y)
{
	x -= surface->properties.position.x;
	y -= surface->properties.position.y;
	return surface->real && surface->properties.visible && surface->properties.opacity > 0 && x >= 0 &&
	       y >= 0 && x < surface->size.width && y < surface->size.height;
}

static uint32_t argb_at(const struct naive_surface *surface, int x, int y)
{
	int index = (y - surface->properties.position.y) * surface->size.width + x -
		    surface->properties.position.x;

	if (surface->format != SURFACE_RGB565)
		return ((uint32_t *)surface->pixels)[index] |
		       (surface->format == SURFACE_XRGB8888 ? 0xff000000 : 0);

	uint32_t pixel = ((uint16_t *)surface->pixels)[index];
	uint32_t red = pixel >> 11, green = pixel >> 5 & 0x3f, blue = pixel & 0x1f;

	return 0xff000000 | (red << 3 | red >> 2) << 16 | (green << 2 | green >> 4) << 8 | blue << 3 |
	       blue >> 2;
}

static uint32_t over(uint32_t source, uint32_t opacity, uint32_t below)
{
	uint32_t rest = 255 - multiply(source >> 24, opacity), result = 0;

	for (int shift = 0; shift < 24; shift += 8)
		result |= (multiply(source >> shift & 0xff, opacity) + multiply(below >> shift & 0xff, rest))
			  << shift;
	return result;
}

uint32_t *naive_composer_picture(const struct naive_composer *naive)
{
	struct size size = compositor_size(naive->compositor);
	uint32_t *picture = malloc(sizeof(uint32_t) * size.width * size.height);
	struct naive_surface sorted[NAIVE_SURFACES];

	assert_non_null(picture);
	memcpy(sorted, naive->surfaces, sizeof(sorted));
	qsort(sorted, NAIVE_SURFACES, sizeof(sorted[0]), compare_height);
	for (int y = 0; y < size.height; y++) {
		for (int x = 0; x < size.width; x++) {
			uint32_t color = naive->background;

			for (size_t i = 0; i < NAIVE_SURFACES; i++)
				if (shows_at(&sorted[i], x, y))
					color = over(argb_at(&sorted[i], x, y), sorted[i].properties.opacity,
						     color);
			picture[y * size.width + x] = color;
		}
	}
	return picture;
}

static bool is_covered_at(const struct naive_composer *naive, const struct naive_surface *surface, int x,
			  int y)
{
	for (const struct naive_surface *other = naive->surfaces; other < naive->surfaces + NAIVE_SURFACES;
	     other++)
		if (shows_at(other, x, y) && other->format != SURFACE_ARGB8888 &&
		    other->properties.opacity == SURFACE_OPAQUE && compare_height(other, surface) > 0)
			return true;
	return false;
}

bool naive_composer_exposes(const struct naive_composer *naive, const struct naive_surface *surface)
{
	struct size size = compositor_size(naive->compositor);

	for (int y = 0; y < size.height; y++)
		for (int x = 0; x < size.width; x++)
			if (shows_at(surface, x, y) && !is_covered_at(naive, surface, x, y))
				return true;
	return false;
}
