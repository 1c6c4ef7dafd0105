// SPDX-License-Identifier: MIT
#include "display/settings.h"

#include "tests/support/test.h"

static const struct size glass = { 200, 100 };

static void expect(struct calibration calibration, struct orientation orientation, double x, double y,
		   struct point wanted)
{
	struct point point = calibration_apply(&calibration, orientation, glass, x, y);

	assert_int_equal(point.x, wanted.x);
	assert_int_equal(point.y, wanted.y);
}

static void test_a_touch_follows_the_rotation_and_mirroring_of_the_picture(UNUSED void **state)
{
	/* On the glass this is 20,30. */
	const double x = 20.5 / 200, y = 30.5 / 100;

	expect(CALIBRATION_IDENTITY, (struct orientation){ 0 }, x, y, (struct point){ 20, 30 });
	expect(CALIBRATION_IDENTITY, (struct orientation){ .rotation = 90 }, x, y, (struct point){ 30, 179 });
	expect(CALIBRATION_IDENTITY, (struct orientation){ .rotation = 180 }, x, y,
	       (struct point){ 179, 69 });
	expect(CALIBRATION_IDENTITY, (struct orientation){ .rotation = 270 }, x, y, (struct point){ 69, 20 });
	expect(CALIBRATION_IDENTITY, (struct orientation){ 90, .mirror_x = true }, x, y,
	       (struct point){ 69, 179 });
}

static void test_a_touch_undoes_the_mounting_and_then_the_rotation(UNUSED void **state)
{
	for (int i = 0; i < 16 * 16; i++) {
		struct orientation chosen = { i % 4 * 90, i & 4, i & 8 };
		struct orientation mounting = { i / 16 % 4 * 90, i & 64, i & 128 };
		struct point on_board =
			orientation_point_to_picture(mounting, glass, (struct point){ 20, 30 });

		expect(CALIBRATION_IDENTITY, orientation_combine(chosen, mounting), 20.5 / 200, 30.5 / 100,
		       orientation_point_to_picture(chosen, orientation_rotate_size(mounting, glass),
						    on_board));
	}
}

static void test_the_matrix_comes_first_then_the_swap_then_the_mirror(UNUSED void **state)
{
	struct calibration calibration = { { 2, 0, -0.5, 0, 1, 0.125 }, .swap_axes = true, .mirror_x = true };

	expect(calibration, (struct orientation){ 0 }, 0.375, 0.125, (struct point){ 150, 25 });
}

static void test_a_touch_beyond_the_glass_lands_on_its_edge(UNUSED void **state)
{
	expect(CALIBRATION_IDENTITY, (struct orientation){ 0 }, -3, 1e300, (struct point){ 0, 99 });
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_a_touch_follows_the_rotation_and_mirroring_of_the_picture),
		cmocka_unit_test(test_a_touch_undoes_the_mounting_and_then_the_rotation),
		cmocka_unit_test(test_the_matrix_comes_first_then_the_swap_then_the_mirror),
		cmocka_unit_test(test_a_touch_beyond_the_glass_lands_on_its_edge),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
