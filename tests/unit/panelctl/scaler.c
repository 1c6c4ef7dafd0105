// SPDX-License-Identifier: MIT
#include "panelctl/image/scaler.h"
#include "panelctl/paint.h"
#include "tests/support/random.h"
#include "tests/support/test.h"

enum {
	LONGEST = 600
};

static pixman_image_t *scale(struct size source, struct size box, enum fit fit, enum filter filter,
			     struct rgba (*pattern)(int x, int y))
{
	struct scaler *scaler = scaler_new(source, fit_picture(source, box, fit), filter);
	struct rgba row[LONGEST];

	for (int y = 0; y < source.height; y++) {
		for (int x = 0; x < source.width; x++)
			row[x] = pattern(x, y);
		scaler_add_row(scaler, y, row);
	}

	pixman_image_t *result = scaler_finish(scaler);

	scaler_free(scaler);
	return result;
}

#define AUTO_PICTURE AUTO(picture_unref_pointee)

static int pixel_count(pixman_image_t *picture)
{
	return pixman_image_get_width(picture) * pixman_image_get_height(picture);
}

static void test_each_fit_gives_its_size(UNUSED void **state)
{
	static const struct {
		struct size picture;
		enum fit fit;
		struct fitting expected;
	} cases[] = {
		{ { 400, 200 }, FIT_CONTAIN, { { 240, 120 }, { 0, 0, 240, 120 } } },
		{ { 10, 40 }, FIT_CONTAIN, { { 80, 320 }, { 0, 0, 80, 320 } } },
		{ { 60000, 1 }, FIT_CONTAIN, { { 240, 1 }, { 0, 0, 240, 1 } } },
		{ { 400, 200 }, FIT_COVER, { { 640, 320 }, { 200, 0, 240, 320 } } },
		{ { 400, 200 }, FIT_STRETCH, { { 240, 320 }, { 0, 0, 240, 320 } } },
		{ { 400, 200 }, FIT_NONE, { { 400, 200 }, { 80, 0, 240, 200 } } },
		{ { 400, 200 }, FIT_SHRINK, { { 240, 120 }, { 0, 0, 240, 120 } } },
		{ { 10, 40 }, FIT_SHRINK, { { 10, 40 }, { 0, 0, 10, 40 } } },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		struct fitting fitting =
			fit_picture(cases[i].picture, (struct size){ 240, 320 }, cases[i].fit);

		assert_memory_equal(&fitting, &cases[i].expected, sizeof(fitting));
	}
}

static struct rgba flat(UNUSED int x, UNUSED int y)
{
	return (struct rgba){ 0x12, 0x9a, 0xfe, 0xff };
}

static void test_a_flat_color_stays_exact_at_any_scale(UNUSED void **state)
{
	struct random random = { 1 };

	for (int i = 0; i < 300; i++) {
		struct size source, box;

		source.width = random_between(&random, 1, i % 2 ? 8 : 200);
		source.height = random_between(&random, 1, 100);
		box.width = random_between(&random, 1, 50);
		box.height = random_between(&random, 1, 50);

		AUTO_PICTURE pixman_image_t *picture = scale(source, box, i % 5, i % 3 == 0, flat);

		for (int at = 0; at < pixel_count(picture); at++)
			assert_int_equal(pixman_image_get_data(picture)[at], 0xff129afe);
	}
}

static struct rgba checkers(int x, int y)
{
	return (x + y) % 2 ? (struct rgba){ 255, 255, 255, 255 } : (struct rgba){ 0, 0, 0, 255 };
}

static void test_fine_detail_becomes_gray_and_not_moire(UNUSED void **state)
{
	AUTO_PICTURE pixman_image_t *picture = scale((struct size){ 600, 500 }, (struct size){ 233, 191 },
						     FIT_STRETCH, FILTER_SMOOTH, checkers);

	for (int at = 0; at < pixel_count(picture); at++)
		assert_in_range(pixman_image_get_data(picture)[at] & 0xff, 124, 131);
}

static void test_the_sharp_filter_keeps_squares(UNUSED void **state)
{
	AUTO_PICTURE pixman_image_t *picture =
		scale((struct size){ 3, 3 }, (struct size){ 30, 30 }, FIT_CONTAIN, FILTER_SHARP, checkers);

	for (int i = 0; i < 30 * 30; i++)
		assert_int_equal(pixman_image_get_data(picture)[i] & 0xff,
				 checkers(i % 30 / 10, i / 30 / 10).blue);
}

static struct rgba red_beside_hidden_green(int x, UNUSED int y)
{
	return x % 16 < 8 ? (struct rgba){ 255, 0, 0, 255 } : (struct rgba){ 0, 255, 0, 0 };
}

static void test_transparent_pixels_lend_no_color(UNUSED void **state)
{
	AUTO_PICTURE pixman_image_t *picture = scale((struct size){ 64, 4 }, (struct size){ 27, 3 },
						     FIT_STRETCH, FILTER_SMOOTH, red_beside_hidden_green);

	for (int at = 0; at < pixel_count(picture); at++)
		assert_int_equal(pixman_image_get_data(picture)[at],
				 (pixman_image_get_data(picture)[at] >> 24) * 0x01010000);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_each_fit_gives_its_size),
		cmocka_unit_test(test_a_flat_color_stays_exact_at_any_scale),
		cmocka_unit_test(test_fine_detail_becomes_gray_and_not_moire),
		cmocka_unit_test(test_the_sharp_filter_keeps_squares),
		cmocka_unit_test(test_transparent_pixels_lend_no_color),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
