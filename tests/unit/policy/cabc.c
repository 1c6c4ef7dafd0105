// SPDX-License-Identifier: MIT
#include "policy/cabc.h"

#include <math.h>
#include <string.h>

#include "tests/support/random.h"
#include "tests/support/test.h"

#define FRAME_NS (20 * NS_PER_MS)

static const struct color_depth full_depth = { 8, 8 };

struct fixture {
	struct cabc *cabc;
	enum cabc_mode mode;
	double least_scale;
	int64_t now_ns;
	int changes;
};

static int setup(void **state)
{
	struct fixture *fixture = malloc(sizeof(*fixture));

	*fixture = (struct fixture){ .cabc = cabc_new(full_depth),
				     .mode = CABC_STILL,
				     .now_ns = 100 * NS_PER_S };
	*state = fixture;
	return 0;
}

static int teardown(void **state)
{
	struct fixture *fixture = *state;

	free(fixture->cabc);
	free(fixture);
	return 0;
}

static void update(struct fixture *fixture)
{
	fixture->changes += cabc_update(fixture->cabc, fixture->mode, fixture->least_scale, fixture->now_ns);
}

/* A picture that has every value up to `brightest` equally often. */
static void show(struct fixture *fixture, int brightest, int64_t duration_ns)
{
	int64_t end_ns = fixture->now_ns + duration_ns;

	for (int value = 0; value < 256; value++)
		fixture->cabc->histogram.green[value] = value <= brightest ? 1000 : 0;
	update(fixture);
	while (fixture->cabc->deadline_ns <= end_ns) {
		fixture->now_ns = fixture->cabc->deadline_ns;
		update(fixture);
	}
	fixture->now_ns = end_ns;
}

static double linear(int value)
{
	return pow(value / 255.0, 2.2);
}

static double emitted_psnr(const struct cabc *cabc)
{
	const struct gain *gain = cabc_gain(cabc);
	double squares = 1e-9;
	double samples = 0;

	for (int value = 0; value < 256; value++) {
		double seen = pow(linear(gain->table[value]) * gain->light_scale, 1 / 2.2);

		squares += cabc->histogram.green[value] * pow(value / 255.0 - seen, 2);
		samples += cabc->histogram.green[value];
	}
	return 10 * log10(samples / squares);
}

static void test_a_gain_keeps_the_light_of_dark_values_and_the_order_of_all(UNUSED void **state)
{
	for (int step = 0; step < GAIN_STEPS; step++) {
		struct gain gain;

		gain_init(&gain, step, full_depth);
		assert_true(gain.table[0] == 0 && gain.table[255] == 255);
		for (int value = 1; value < 256; value++) {
			assert_true(gain.table[value] >= gain.table[value - 1]);
			if (step == 0)
				assert_int_equal(gain.table[value], value);
			if (linear(value) < 0.8 * gain.light_scale)
				assert_float_equal(linear(gain.table[value]) * gain.light_scale,
						   linear(value), 0.004);
		}
	}
}

static void test_a_gain_rounds_to_the_nearest_level_that_the_glass_has(UNUSED void **state)
{
	for (int step = 0; step < GAIN_STEPS; step++) {
		struct gain four_bits, rgb565;

		gain_init(&four_bits, step, (struct color_depth){ 4, 4 });
		gain_init(&rgb565, step, (struct color_depth){ 5, 6 });
		assert_true(rgb565.table[0] == 0 && rgb565.table[255] >> 2 == 63);
		for (int value = 1; value < 256; value++) {
			int level = value >> 4;

			assert_true(rgb565.table[value] >= rgb565.table[value - 1]);
			if (linear(17 * level) < 0.8 * four_bits.light_scale)
				assert_int_equal(four_bits.table[value] >> 4,
						 lround(level / pow(four_bits.light_scale, 1 / 2.2)));
		}
	}
}

static void test_a_still_picture_settles_in_a_few_frames_and_then_rests(void **state)
{
	struct fixture *fixture = *state;

	show(fixture, 150, 900 * NS_PER_MS);
	assert_int_equal(fixture->changes, 0);
	show(fixture, 150, 3 * NS_PER_S);
	assert_in_range(fixture->changes, 2, 5);
	assert_true(cabc_gain(fixture->cabc)->light_scale < 0.4);
	assert_int_equal(fixture->cabc->deadline_ns, TIME_NEVER);
}

static void test_a_bright_frame_gets_its_light_at_once(void **state)
{
	struct fixture *fixture = *state;

	show(fixture, 150, 10 * NS_PER_S);
	show(fixture, 255, 0);
	assert_true(emitted_psnr(fixture->cabc) >= 32);
}

static void test_ui_saves_a_tenth_at_most_and_spares_white(void **state)
{
	struct fixture *fixture = *state;

	fixture->mode = CABC_UI;
	show(fixture, 200, 10 * NS_PER_S);
	assert_float_equal(cabc_gain(fixture->cabc)->light_scale, 0.905, 0.005);

	fixture->cabc->histogram.red_blue[255] = 1;
	update(fixture);
	assert_true(cabc_gain(fixture->cabc)->light_scale >= 0.94);
}

static void test_the_floor_and_the_mode_off_hold_at_once(void **state)
{
	struct fixture *fixture = *state;

	show(fixture, 50, 10 * NS_PER_S);
	fixture->least_scale = 0.7;
	update(fixture);
	assert_float_equal(cabc_gain(fixture->cabc)->light_scale, 0.71, 0.01);
	fixture->mode = CABC_OFF;
	update(fixture);
	assert_int_equal(fixture->cabc->step, 0);
}

static void test_blinking_content_does_not_pump(void **state)
{
	struct fixture *fixture = *state;

	for (int64_t phase_ns = 100 * NS_PER_MS; phase_ns <= 6400 * NS_PER_MS; phase_ns *= 2) {
		/* It has a minute to learn, and must then keep still for ten. */
		for (int64_t since_ns = 0; since_ns < 660 * NS_PER_S; since_ns += 2 * phase_ns) {
			if (since_ns < 60 * NS_PER_S)
				fixture->changes = 0;
			show(fixture, 120, phase_ns);
			show(fixture, 255, phase_ns);
		}
		assert_int_equal(fixture->changes, 0);
	}
}

static void test_flickering_video_changes_the_gain_seldom_and_keeps_its_quality(void **state)
{
	struct fixture *fixture = *state;
	struct random random = { 1 };

	fixture->mode = CABC_MOVING;
	for (int scene = 0; scene < 12; scene++) {
		int brightest = (int)random_between(&random, 150, 250);

		for (int frame = 0; frame < 500; frame++) {
			show(fixture, brightest + (int)random_between(&random, -4, 4), FRAME_NS);
			assert_true(emitted_psnr(fixture->cabc) >= 32);
		}
	}
	assert_in_range(fixture->changes, 12, 60);
}

static void test_a_histogram_kept_by_damage_equals_a_fresh_count(UNUSED void **state)
{
	uint32_t pixels[20][32] = { 0 };
	pixman_image_t *picture =
		pixman_image_create_bits(PIXMAN_x8r8g8b8, 30, 20, pixels[0], sizeof(pixels[0]));
	struct histogram kept = { 0 };
	struct random random = { 2 };

	for (int round = 0; round < 200; round++) {
		struct rect area = { 0, 0, 30, 20 };
		struct histogram fresh = { 0 };
		pixman_region32_t damage;

		if (round % 50 != 0)
			area = rect_intersection(area, (struct rect){ round % 29, round % 19, 7, 5 });
		pixman_region32_init_rect(&damage, area.x, area.y, area.width, area.height);
		histogram_remove(&kept, picture, &damage);
		for (int i = 0; i < area.width * area.height; i++)
			pixels[area.y + i / area.width][area.x + i % area.width] =
				(uint32_t)random_next(&random);
		histogram_add(&kept, picture, &damage);
		pixman_region32_fini(&damage);

		for (int i = 0; i < 30 * 20 * 3; i++)
			(i % 3 == 1 ? fresh.green
				    : fresh.red_blue)[pixels[i / 90][i / 3 % 30] >> i % 3 * 8 & 0xff]++;
		assert_memory_equal(&kept, &fresh, sizeof(kept));
	}
	pixman_image_unref(picture);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup_teardown(
			test_a_gain_keeps_the_light_of_dark_values_and_the_order_of_all, setup, teardown),
		cmocka_unit_test(test_a_gain_rounds_to_the_nearest_level_that_the_glass_has),
		cmocka_unit_test_setup_teardown(test_a_still_picture_settles_in_a_few_frames_and_then_rests,
						setup, teardown),
		cmocka_unit_test_setup_teardown(test_a_bright_frame_gets_its_light_at_once, setup, teardown),
		cmocka_unit_test_setup_teardown(test_ui_saves_a_tenth_at_most_and_spares_white, setup,
						teardown),
		cmocka_unit_test_setup_teardown(test_the_floor_and_the_mode_off_hold_at_once, setup,
						teardown),
		cmocka_unit_test_setup_teardown(test_blinking_content_does_not_pump, setup, teardown),
		cmocka_unit_test_setup_teardown(
			test_flickering_video_changes_the_gain_seldom_and_keeps_its_quality, setup, teardown),
		cmocka_unit_test_setup_teardown(test_a_histogram_kept_by_damage_equals_a_fresh_count, setup,
						teardown),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
