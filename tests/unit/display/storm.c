/* Seeded runs of random requests against whole displays. */
#include <math.h>

#include "common/perception.h"
#include "tests/support/naive_composer.h"
#include "tests/unit/display/stage.h"

enum {
	STORMS = 10,
	REQUESTS = 60,
};

static const char *const chips[] = { "st7789t3", "gc9403", "st7787", "st7732", "nv3007" };

static struct panel_setup random_setup(const char *chip, struct random *random)
{
	struct panel_setup setup = panel_setup(chip);

	setup.scanout.glass = (struct rect){ 12, 20, 64, 96 };
	setup.scanout.orientation.rotation = 90 * (int)random_between(random, 0, 3);
	setup.scanout.orientation.mirror_x = random_one_in(random, 3);
	setup.virtual.has_te = !random_one_in(random, 4);
	setup.virtual.has_power = random_one_in(random, 2);
	setup.virtual.seed = random->state % 100000;
	if (setup.chip.controller->pwm && random_one_in(random, 2))
		setup.virtual.backlight = BACKLIGHT_CONTROLLER;
	return setup;
}

/* What the requests so far should lead to. */
struct expectation {
	enum power_state power;
	double level;
};

static void make_request(struct stage *stage, struct expectation *expected, struct random *random)
{
	struct display *display = stage->display;
	struct rect spot = { (int)random_between(random, 0, 40), (int)random_between(random, 0, 40), 24, 24 };
	double percent = (double)random_between(random, -100, 100);

	switch (random_between(random, 0, 9)) {
	case 0:
	case 1:
	case 2:
		expected->power = (enum power_state)random_between(random, POWER_ON, POWER_OFF);
		assert_int_equal(display_set_power(display, expected->power, NULL), 0);
		break;
	case 3:
		expected->level = fabs(percent);
		assert_int_equal(
			display_set_brightness(display, expected->level, false, DISPLAY_USUAL_FADE, NULL), 0);
		break;
	case 4:
		expected->level = CLAMP(expected->level + percent, 0, 100);
		assert_int_equal(display_set_brightness(display, percent, true,
							random_between(random, 0, NS_PER_S), NULL),
				 0);
		break;
	case 5:
		assert_int_equal(
			display_set_cabc(display, random_between(random, CABC_OFF, CABC_MOVING), NULL), 0);
		break;
	case 6:
		display_suspend(display);
		stage_run(stage, random_between(random, 0, 200 * NS_PER_MS));
		display_resume(display);
		break;
	default:
		stage_paint(stage, random_one_in(random, 3) ? stage_whole(stage) : spot,
			    (int)random_between(random, 1, 255), random);
	}
}

static void assert_state(struct stage *stage, const struct expectation *expected)
{
	static const double shares[POWER_STATE_COUNT] = { 1, 0.5, 0.25 };
	struct virtual_status glass = stage_glass(stage);
	bool is_awake = power_state_is_awake(expected->power);
	double light = light_from_percent(expected->level * shares[expected->power]);

	stage_assert_text(stage, "power", power_state_names[expected->power]);
	assert_int_equal(glass.awake, is_awake);
	assert_int_equal(glass.powered,
			 expected->power != POWER_OFF || !stage->fixture_panel->setup.virtual.has_power);
	assert_true(!is_awake || glass.idle == (expected->power == POWER_AMBIENT));
	assert_true(!is_awake || glass.partial == (expected->power == POWER_AMBIENT));
	assert_float_equal(glass.light, stage_number(stage, "light"), 0.005);
	assert_true(glass.light <= light + 0.005 && glass.light >= 0.36 * light - 0.005);
}

static void weather_storm(const char *chip, uint64_t seed)
{
	static const int64_t pauses_ns[] = { 0, NS_PER_MS, 20 * NS_PER_MS, 150 * NS_PER_MS, 2 * NS_PER_S };
	struct random random = { seed };
	struct policy_settings policy = policy_default_settings();
	struct expectation expected = { POWER_ON, 100 };

	policy.ambient_area = (struct rect){ 10, 10, 30, 30 };

	struct stage *stage = stage_new(random_setup(chip, &random), &policy);

	for (int i = 1; i <= REQUESTS; i++) {
		int64_t longest_ns = pauses_ns[random_next(&random) % ARRAY_LENGTH(pauses_ns)];

		make_request(stage, &expected, &random);
		stage_run(stage, random_between(&random, 0, longest_ns));
		if (i % 20 == 0) {
			stage_run(stage, 30 * NS_PER_S);
			assert_state(stage, &expected);
		}
	}

	display_wake(stage->display);
	display_set_brightness(stage->display, 70, false, 0, NULL);
	stage_run(stage, 30 * NS_PER_S);
	assert_state(stage, &(struct expectation){ POWER_ON, 70 });
	stage_assert_shows(stage, NULL);
	assert_int_equal(stage->finished, display_last_serial(stage->display));
	assert_int_equal(stage_number(stage, "recoveries"), 0);
	stage_free(stage);
}

static void test_a_storm_breaks_no_rule_and_ends_in_the_right_state_and_picture(UNUSED void **state)
{
	for (size_t chip = 0; chip < ARRAY_LENGTH(chips); chip++)
		for (uint64_t storm = 0; storm < STORMS; storm++)
			weather_storm(chips[chip], 1000 * chip + storm);
}

static void test_after_any_surface_operations_the_glass_equals_a_naive_composition(UNUSED void **state)
{
	for (uint64_t seed = 0; seed < 20; seed++) {
		struct random random = { seed };
		struct stage *stage =
			stage_new(random_setup(chips[seed % ARRAY_LENGTH(chips)], &random), NULL);
		struct naive_composer naive;

		naive_composer_init(&naive, display_compositor(stage->display), stage->settings.background);
		for (int step = 1; step <= 150; step++) {
			naive_composer_step(&naive, &random);
			display_update(stage->display);
			stage_run(stage,
				  random_between(&random, 0, 1) * random_between(&random, 0, 20 * NS_PER_MS));
			if (step % 15 == 0) {
				AUTO_FREE uint32_t *picture = naive_composer_picture(&naive);

				stage_settle(stage);
				stage_assert_shows(stage, picture);
			}
		}
		naive_composer_finish(&naive);
		stage_free(stage);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_a_storm_breaks_no_rule_and_ends_in_the_right_state_and_picture),
		cmocka_unit_test(test_after_any_surface_operations_the_glass_equals_a_naive_composition),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
