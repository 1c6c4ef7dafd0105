// SPDX-License-Identifier: MIT
#include "panelctl/image/viewport.h"

#include <math.h>

#include "panelctl/paint.h"

/* Enough to halve any image that pixman can scale down to one pixel, and to place it. */
enum {
	MAX_STEPS = 16
};

struct step {
	pixman_image_t *from, *to;
	struct rect area;                    /* the part of `to` that the picture covers */
	struct pixman_f_transform to_target; /* from the coordinates of `from` to those of `to` */
};

struct viewport {
	struct viewport_source source;
	struct rect picture; /* the whole upright output, in the target's coordinates */
	struct step steps[MAX_STEPS];
	int step_count;
};

/* Where a point of the upright unit square lies after each enum wl_output_transform. */
static const struct pixman_f_transform output_transforms[8] = {
	{ { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } } },   /* normal */
	{ { { 0, 1, 0 }, { -1, 0, 1 }, { 0, 0, 1 } } },  /* 90 */
	{ { { -1, 0, 1 }, { 0, -1, 1 }, { 0, 0, 1 } } }, /* 180 */
	{ { { 0, -1, 1 }, { 1, 0, 0 }, { 0, 0, 1 } } },  /* 270 */
	{ { { -1, 0, 1 }, { 0, 1, 0 }, { 0, 0, 1 } } },  /* flipped */
	{ { { 0, 1, 0 }, { 1, 0, 0 }, { 0, 0, 1 } } },   /* flipped, 90 */
	{ { { 1, 0, 0 }, { 0, -1, 1 }, { 0, 0, 1 } } },  /* flipped, 180 */
	{ { { 0, -1, 1 }, { -1, 0, 1 }, { 0, 0, 1 } } }, /* flipped, 270 */
};

static struct size size_of(pixman_image_t *image)
{
	return (struct size){ pixman_image_get_width(image), pixman_image_get_height(image) };
}

static struct size turned(struct size size, int transform)
{
	return transform % 2 ? (struct size){ size.height, size.width } : size;
}

/*
 * Adds a step that scales the pixels of `from`, read as `format`, to the rectangle `picture` of `to`.
 * `orientation` maps the unit square of the picture to that of `from`.
 */
static bool add_step(struct viewport *viewport, pixman_image_t *from, pixman_format_code_t format,
		     pixman_image_t *to, struct rect picture, const struct pixman_f_transform *orientation)
{
	struct step *step = &viewport->steps[viewport->step_count++];
	struct size size = size_of(from);
	struct pixman_f_transform to_source;
	pixman_transform_t fixed;
	struct size upright = turned(size, viewport->source.transform);
	bool is_sharp = viewport->source.is_sharp && picture.width >= upright.width &&
			picture.height >= upright.height;

	step->to = pixman_image_ref(to);
	step->area = rect_intersection(picture, paint_bounds(to));
	step->from = pixman_image_create_bits(format, size.width, size.height, pixman_image_get_data(from),
					      pixman_image_get_stride(from));
	if (!step->from)
		return false;

	pixman_f_transform_init_translate(&to_source, -picture.x, -picture.y);
	pixman_f_transform_scale(&to_source, NULL, 1.0 / picture.width, 1.0 / picture.height);
	pixman_f_transform_multiply(&to_source, orientation, &to_source);
	pixman_f_transform_scale(&to_source, NULL, size.width, size.height);
	pixman_image_set_repeat(step->from, PIXMAN_REPEAT_PAD);
	return pixman_f_transform_invert(&step->to_target, &to_source) &&
	       pixman_transform_from_pixman_f_transform(&fixed, &to_source) &&
	       pixman_image_set_transform(step->from, &fixed) &&
	       pixman_image_set_filter(step->from, is_sharp ? PIXMAN_FILTER_NEAREST : PIXMAN_FILTER_BILINEAR,
				       NULL, 0);
}

static int halved(int length, int wanted)
{
	return length > 2 * wanted ? (length + 1) / 2 : length;
}

static bool add_steps(struct viewport *viewport, pixman_image_t *target)
{
	struct viewport_source source = viewport->source;
	struct size wanted =
		turned((struct size){ viewport->picture.width, viewport->picture.height }, source.transform);
	struct pixman_f_transform orientation = output_transforms[source.transform];
	pixman_image_t *image = source.image;
	pixman_format_code_t format = pixman_image_get_format(image);

	/* Halving treats red and blue alike, and pixman is fast in one order. The last step swaps them. */
	bool swapped = format == PIXMAN_x8b8g8r8;
	pixman_format_code_t half_format = PIXMAN_FORMAT_A(format) ? PIXMAN_a8r8g8b8 : PIXMAN_x8r8g8b8;

	for (;;) {
		struct size size = size_of(image);
		struct size half = { halved(size.width, wanted.width), halved(size.height, wanted.height) };

		if (half.width == size.width && half.height == size.height)
			break;

		AUTO(picture_unref_pointee)
		pixman_image_t *next =
			pixman_image_create_bits(half_format, half.width, half.height, NULL, 0);

		if (!next || !add_step(viewport, image, swapped ? PIXMAN_x8r8g8b8 : format, next,
				       paint_bounds(next), &output_transforms[0]))
			return false;
		image = next;
		format = swapped ? PIXMAN_x8b8g8r8 : half_format;
	}
	if (source.y_inverted) {
		pixman_f_transform_scale(&orientation, NULL, 1, -1);
		pixman_f_transform_translate(&orientation, NULL, 0, 1);
	}
	return add_step(viewport, image, format, target, viewport->picture, &orientation);
}

struct viewport *viewport_new(struct viewport_source source, pixman_image_t *target, enum fit fit)
{
	struct viewport *viewport = calloc(1, sizeof(*viewport));
	struct size box = size_of(target);
	struct size scaled = fit_picture(turned(size_of(source.image), source.transform), box, fit).scaled;

	if (!viewport)
		return NULL;
	viewport->source = source;
	pixman_image_ref(source.image);
	viewport->picture = (struct rect){ (box.width - scaled.width) / 2, (box.height - scaled.height) / 2,
					   scaled.width, scaled.height };
	if (add_steps(viewport, target))
		return viewport;
	viewport_free(viewport);
	return NULL;
}

void viewport_free(struct viewport *viewport)
{
	if (!viewport)
		return;
	for (int i = 0; i < viewport->step_count; i++) {
		picture_unref_pointee(&viewport->steps[i].from);
		picture_unref_pointee(&viewport->steps[i].to);
	}
	pixman_image_unref(viewport->source.image);
	free(viewport);
}

bool viewport_has_source(const struct viewport *viewport, struct viewport_source source)
{
	return viewport && viewport->source.image == source.image &&
	       viewport->source.transform == source.transform &&
	       viewport->source.y_inverted == source.y_inverted;
}

static struct rect draw_step(const struct step *step, struct rect damage)
{
	damage = rect_intersection(damage, paint_bounds(step->from));
	if (rect_is_empty(damage))
		return damage;

	/* The filter reaches less than one pixel beyond the damage. */
	struct pixman_f_vector a = { { damage.x - 1, damage.y - 1, 1 } };
	struct pixman_f_vector b = { { rect_right(damage) + 1, rect_bottom(damage) + 1, 1 } };

	pixman_f_transform_point(&step->to_target, &a);
	pixman_f_transform_point(&step->to_target, &b);

	struct rect area = rect_intersection(
		step->area, rect_from_edges(floor(fmin(a.v[0], b.v[0])), floor(fmin(a.v[1], b.v[1])),
					    ceil(fmax(a.v[0], b.v[0])), ceil(fmax(a.v[1], b.v[1]))));

	pixman_image_composite32(PIXMAN_OP_SRC, step->from, NULL, step->to, area.x, area.y, 0, 0, area.x,
				 area.y, area.width, area.height);
	return area;
}

struct rect viewport_draw(struct viewport *viewport, struct rect damage)
{
	for (int i = 0; i < viewport->step_count; i++)
		damage = draw_step(&viewport->steps[i], damage);
	return damage;
}

bool viewport_locate(const struct viewport *viewport, struct point pixel, struct fraction *point)
{
	struct rect picture = viewport->picture;
	int x = CLAMP(pixel.x, picture.x, rect_right(picture) - 1);
	int y = CLAMP(pixel.y, picture.y, rect_bottom(picture) - 1);

	point->x = (x - picture.x + 0.5) / picture.width;
	point->y = (y - picture.y + 0.5) / picture.height;
	return x == pixel.x && y == pixel.y;
}
