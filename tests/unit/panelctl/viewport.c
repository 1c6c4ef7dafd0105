// SPDX-License-Identifier: MIT
/* What a headless sway cannot show of the viewport: a GPU's formats, inverted frames, and any size. */
#include "panelctl/image/viewport.h"

#include <string.h>

#include "panelctl/paint.h"
#include "tests/support/random.h"
#include "tests/support/test.h"

#define AUTO_IMAGE AUTO(picture_unref_pointee)

static const pixman_format_code_t formats[] = { PIXMAN_x8r8g8b8,    PIXMAN_x8b8g8r8, PIXMAN_x2r10g10b10,
						PIXMAN_x2b10g10r10, PIXMAN_b8g8r8,   PIXMAN_r5g6b5 };

static pixman_image_t *new_image(pixman_format_code_t format, int width, int height)
{
	pixman_image_t *image = pixman_image_create_bits(format, width, height, NULL, 0);

	assert_non_null(image);
	return image;
}

static uint32_t pixel_at(pixman_image_t *image, int x, int y)
{
	return pixman_image_get_data(image)[y * pixman_image_get_width(image) + x] & 0xffffff;
}

static void draw_whole(struct viewport_source source, pixman_image_t *target, enum fit fit)
{
	struct viewport *viewport = viewport_new(source, target, fit);

	assert_non_null(viewport);
	viewport_draw(viewport, paint_bounds(source.image));
	viewport_free(viewport);
}

static void test_every_format_keeps_its_colors_at_any_scale(UNUSED void **state)
{
	for (size_t i = 0; i < ARRAY_LENGTH(formats); i++)
		for (int side = 4; side <= 256; side *= 4) {
			AUTO_IMAGE pixman_image_t *frame = new_image(formats[i], side, side);
			AUTO_IMAGE pixman_image_t *target = new_image(PIXMAN_x8r8g8b8, 16, 16);

			paint_fill(frame, paint_bounds(frame), 0xffffff00);
			draw_whole((struct viewport_source){ .image = frame }, target, FIT_CONTAIN);
			assert_int_equal(pixel_at(target, 0, 0), 0xffff00);
			assert_int_equal(pixel_at(target, 15, 15), 0xffff00);
		}
}

static void test_an_inverted_frame_is_shown_as_its_upright_twin_is(UNUSED void **state)
{
	AUTO_IMAGE pixman_image_t *upright = new_image(PIXMAN_x8r8g8b8, 64, 32);
	AUTO_IMAGE pixman_image_t *inverted = new_image(PIXMAN_x8r8g8b8, 64, 32);

	paint_fill(upright, (struct rect){ 0, 0, 16, 8 }, COLOR_WHITE);
	paint_fill(inverted, (struct rect){ 0, 24, 16, 8 }, COLOR_WHITE);
	for (int transform = 0; transform < 8; transform++) {
		AUTO_IMAGE pixman_image_t *expected = new_image(PIXMAN_x8r8g8b8, 8, 8);
		AUTO_IMAGE pixman_image_t *found = new_image(PIXMAN_x8r8g8b8, 8, 8);

		draw_whole((struct viewport_source){ upright, transform, false, false }, expected,
			   FIT_STRETCH);
		draw_whole((struct viewport_source){ inverted, transform, true, false }, found, FIT_STRETCH);
		assert_memory_equal(pixman_image_get_data(found), pixman_image_get_data(expected), 8 * 8 * 4);
	}
}

static void test_a_thin_line_shows_wherever_it_is(UNUSED void **state)
{
	for (int x = 600; x < 612; x++) {
		AUTO_IMAGE pixman_image_t *frame = new_image(PIXMAN_x8r8g8b8, 1920, 12);
		AUTO_IMAGE pixman_image_t *target = new_image(PIXMAN_x8r8g8b8, 320, 2);
		uint32_t light = 0;

		paint_fill(frame, (struct rect){ x, 0, 1, 12 }, 0xff0000ff);
		draw_whole((struct viewport_source){ .image = frame }, target, FIT_CONTAIN);
		for (int i = 0; i < 320; i++)
			light += pixel_at(target, i, 0);
		assert_in_range(light, 255 / 9, 255 / 4);
	}
}

/* pixman rounds the start of each row that it draws, so a pixel may differ a little. */
static void assert_alike(pixman_image_t *a, pixman_image_t *b)
{
	for (int y = 0; y < pixman_image_get_height(a); y++)
		for (int x = 0; x < pixman_image_get_width(a); x++)
			for (int shift = 0; shift < 24; shift += 8)
				assert_true(abs((int)(pixel_at(a, x, y) >> shift & 0xff) -
						(int)(pixel_at(b, x, y) >> shift & 0xff)) <= 4);
}

static void test_drawing_the_damage_equals_drawing_all(UNUSED void **state)
{
	struct random random = { 1 };

	for (int round = 0; round < 300; round++) {
		int width = random_between(&random, 1, 200), height = random_between(&random, 1, 200);
		struct size box = { random_between(&random, 1, 48), random_between(&random, 1, 48) };
		enum fit fit = random_between(&random, FIT_CONTAIN, FIT_SHRINK);
		AUTO_IMAGE pixman_image_t *frame = new_image(formats[round % 2], width, height);
		AUTO_IMAGE pixman_image_t *pieces = new_image(PIXMAN_x8r8g8b8, box.width, box.height);
		AUTO_IMAGE pixman_image_t *whole = new_image(PIXMAN_x8r8g8b8, box.width, box.height);
		struct viewport_source source = { frame, random_between(&random, 0, 7),
						  random_one_in(&random, 2), round % 3 == 0 };
		struct viewport *viewport = viewport_new(source, pieces, fit);

		assert_non_null(viewport);
		for (int i = 0; i < 4; i++) {
			struct rect damage = { random_between(&random, 0, width - 1),
					       random_between(&random, 0, height - 1),
					       random_between(&random, 1, 60),
					       random_between(&random, 1, 60) };

			paint_fill(frame, rect_intersection(damage, paint_bounds(frame)),
				   random_next(&random) | COLOR_BLACK);
			viewport_draw(viewport, damage);
		}
		viewport_free(viewport);
		draw_whole(source, whole, fit);
		assert_alike(pieces, whole);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_every_format_keeps_its_colors_at_any_scale),
		cmocka_unit_test(test_an_inverted_frame_is_shown_as_its_upright_twin_is),
		cmocka_unit_test(test_a_thin_line_shows_wherever_it_is),
		cmocka_unit_test(test_drawing_the_damage_equals_drawing_all),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
