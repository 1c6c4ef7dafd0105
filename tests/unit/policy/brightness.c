// SPDX-License-Identifier: MIT
#include "policy/brightness.h"

#include "common/perception.h"
#include "tests/support/test.h"

#define LATER_NS (10 * NS_PER_S)
#define HOURS(count) ((count)*3600)

static double percent_at(const struct brightness *brightness, int64_t time_ns)
{
	return percent_from_light(brightness_light(brightness, time_ns));
}

static void test_the_curve_is_perceptual(UNUSED void **state)
{
	assert_true(light_from_percent(0) == 0 && light_from_percent(100) == 1);
	assert_float_equal(light_from_percent(50), 0.184, 0.001);
	for (int percent = 0; percent <= 100; percent++)
		assert_float_equal(percent_from_light(light_from_percent(percent)), percent, 1e-4);
}

static void test_levels_span_floor_to_ceiling(UNUSED void **state)
{
	struct policy_settings settings = policy_default_settings();
	struct brightness brightness;

	settings.brightness_floor = 10;
	settings.brightness_ceiling = 90;
	brightness_init(&brightness, &settings, DIMMING_BACKLIGHT, 100, 0);
	assert_float_equal(percent_at(&brightness, 0), 90, 1e-4);
	brightness_set_level(&brightness, 25, 0, 0);
	assert_float_equal(percent_at(&brightness, 0), 30, 1e-4);
	brightness_set_level(&brightness, 0, 0, 0);
	assert_float_equal(percent_at(&brightness, 0), 10, 1e-4);
	brightness_set_power(&brightness, POWER_SLEEP, 0);
	assert_true(brightness_light(&brightness, 0) == 0);
}

static void test_an_interrupted_fade_does_not_jump(UNUSED void **state)
{
	struct fade fade = { 0 };

	fade_start(&fade, 100, NS_PER_S, 0);
	fade_start(&fade, 20, NS_PER_S, 600 * NS_PER_MS);
	assert_float_equal(fade_value(&fade, 600 * NS_PER_MS), 60, 1e-4);
	assert_float_equal(fade_value(&fade, 1100 * NS_PER_MS), 40, 1e-4);
	assert_true(fade_value(&fade, 1600 * NS_PER_MS) == 20);
}

static int count_steps(double to, int64_t duration_ns)
{
	struct fade fade = { 0 };
	int64_t now_ns = 0;
	int steps = 0;

	fade_start(&fade, to, duration_ns, 0);
	for (; fade_next_step(&fade, now_ns) != TIME_NEVER; steps++)
		now_ns = fade_next_step(&fade, now_ns);
	assert_true(fade_value(&fade, now_ns) == to);
	return steps;
}

static void test_a_fade_takes_no_more_steps_than_can_be_seen(UNUSED void **state)
{
	assert_int_equal(count_steps(100, 160 * NS_PER_MS), 10);
	assert_int_equal(count_steps(10, BRIGHTNESS_MAX_FADE_NS), 40);
	assert_int_equal(count_steps(0, NS_PER_S), 0);
}

static void test_dimming_fades_but_sleeping_and_waking_do_not(UNUSED void **state)
{
	struct policy_settings settings = policy_default_settings();
	struct brightness brightness;

	brightness_init(&brightness, &settings, DIMMING_BACKLIGHT, 80, 0);
	brightness_set_power(&brightness, POWER_DIM, 0);
	assert_float_equal(percent_at(&brightness, settings.fade_ns / 2), 60, 1e-4);
	assert_float_equal(percent_at(&brightness, settings.fade_ns), 40, 1e-4);

	brightness_set_power(&brightness, POWER_SLEEP, LATER_NS);
	brightness_set_level(&brightness, 60, NS_PER_S, LATER_NS);
	assert_true(brightness_light(&brightness, LATER_NS) == 0);
	assert_int_equal(fade_next_step(&brightness.fade, LATER_NS), TIME_NEVER);

	brightness_set_power(&brightness, POWER_AMBIENT, LATER_NS);
	assert_float_equal(percent_at(&brightness, LATER_NS), 15, 1e-4);
}

static void test_a_plain_line_is_full_or_dark_and_never_fades(UNUSED void **state)
{
	struct policy_settings settings = policy_default_settings();
	struct brightness brightness;

	brightness_init(&brightness, &settings, DIMMING_NONE, 40, 0);
	assert_true(brightness_level(&brightness) == 100);
	brightness_set_power(&brightness, POWER_AMBIENT, 0);
	assert_true(brightness_light(&brightness, 0) == 1);
	brightness_set_level(&brightness, 0, NS_PER_S, 0);
	assert_true(brightness_light(&brightness, 0) == 0);
	assert_int_equal(fade_next_step(&brightness.fade, 0), TIME_NEVER);
}

static void test_the_room_scales_the_level_and_the_night_caps_it(UNUSED void **state)
{
	struct policy_settings settings = policy_default_settings();
	struct brightness brightness;

	brightness_init(&brightness, &settings, DIMMING_BACKLIGHT, 80, 0);
	brightness_set_lux(&brightness, 50, 0);
	assert_float_equal(percent_at(&brightness, 0), 40, 1e-4);
	brightness_set_night(&brightness, true, LATER_NS);
	assert_float_equal(percent_at(&brightness, LATER_NS), 40, 1e-4);
	assert_float_equal(percent_at(&brightness, 2 * LATER_NS), 25, 1e-4);
	brightness_set_lux(&brightness, 0, 2 * LATER_NS);
	assert_float_equal(percent_at(&brightness, 3 * LATER_NS), 16, 1e-4);

	brightness_set_night(&brightness, false, 3 * LATER_NS);
	brightness_set_lux(&brightness, LUX_UNKNOWN, 3 * LATER_NS);
	assert_float_equal(percent_at(&brightness, 4 * LATER_NS), 80, 1e-4);
}

static void test_the_light_curve_is_straight_in_the_logarithm(UNUSED void **state)
{
	struct light_curve curve = { { { 9, 20 }, { 999, 60 } }, 2 };

	assert_float_equal(light_curve_percent(&curve, 0), 20, 1e-4);
	assert_float_equal(light_curve_percent(&curve, 99), 40, 1e-4);
	assert_float_equal(light_curve_percent(&curve, 1e6), 60, 1e-4);
}

static void test_the_lux_filter_ignores_noise_and_passing_shadows(UNUSED void **state)
{
	const double ignored[] = { 115, 85, 118, 10, 100, 10, 900, 100 };
	struct lux_filter filter = { 0 };

	assert_true(lux_filter_feed(&filter, 100, 20));
	for (size_t i = 0; i < ARRAY_LENGTH(ignored); i++)
		assert_false(lux_filter_feed(&filter, ignored[i], 20));

	assert_false(lux_filter_feed(&filter, 5, 20));
	assert_true(lux_filter_feed(&filter, 0, 20));
	assert_false(lux_filter_feed(&filter, 1, 20));
	assert_false(lux_filter_feed(&filter, 1, 20));
}

static void test_night_may_span_midnight(UNUSED void **state)
{
	struct night night = { HOURS(22), HOURS(7) };
	struct night nap = { HOURS(13), HOURS(15) };

	assert_true(night_contains(night, HOURS(22)) && night_contains(night, 0));
	assert_false(night_contains(night, HOURS(7)) || night_contains(night, HOURS(22) - 1));
	assert_true(night_contains(nap, HOURS(14)) && !night_contains(nap, 0));
	assert_false(night_contains((struct night){ 0 }, 0));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_the_curve_is_perceptual),
		cmocka_unit_test(test_levels_span_floor_to_ceiling),
		cmocka_unit_test(test_an_interrupted_fade_does_not_jump),
		cmocka_unit_test(test_a_fade_takes_no_more_steps_than_can_be_seen),
		cmocka_unit_test(test_dimming_fades_but_sleeping_and_waking_do_not),
		cmocka_unit_test(test_a_plain_line_is_full_or_dark_and_never_fades),
		cmocka_unit_test(test_the_room_scales_the_level_and_the_night_caps_it),
		cmocka_unit_test(test_the_light_curve_is_straight_in_the_logarithm),
		cmocka_unit_test(test_the_lux_filter_ignores_noise_and_passing_shadows),
		cmocka_unit_test(test_night_may_span_midnight),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
