// SPDX-License-Identifier: MIT
/* Seeded runs of random requests against whole displays. */
#include <math.h>

#include "common/perception.h"
#include "tests/support/naive_composer.h"
#include "tests/unit/display/display_fixture.h"

/* The runs are shared out among all the chips that the driver has, so a new chip costs no more time. */
enum {
	STORMS = 56,
	COMPOSITIONS = 20,
	REQUESTS = 60,
};

static size_t count_chips(void)
{
	size_t count = 1;

	while (controller_at(count))
		count++;
	return count;
}

/*
 * Takes the chips in turn, each on one of its wirings, at its usual clock or the fastest that the wiring
 * allows.
 */
static struct panel_setup random_setup(size_t run, struct random *random)
{
	const struct controller *controller = controller_at(run % count_chips());
	struct panel_setup setup = panel_setup(controller->name);
	struct link_settings *link = &setup.chip.link;

	do
		link->wiring = (enum wiring)random_between(random, 0, WIRING_COUNT - 1);
	while (controller->max_write_hz[link->wiring] == 0);
	setup.chip.format = controller_default_format(controller, link->wiring);
	link->pixel_hz = controller->max_write_hz[link->wiring];
	if (random_one_in(random, 2))
		link->pixel_hz = MIN(link->pixel_hz, controller->default_hz);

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

static void make_request(struct display_fixture *fixture, struct expectation *expected, struct random *random)
{
	struct display *display = fixture->display;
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
		display_fixture_run(fixture, random_between(random, 0, 200 * NS_PER_MS));
		display_resume(display);
		break;
	default:
		display_fixture_paint(fixture,
				      random_one_in(random, 3) ? display_fixture_bounds(fixture) : spot,
				      (int)random_between(random, 1, 255), random);
	}
}

static void assert_state(struct display_fixture *fixture, const struct expectation *expected)
{
	static const double shares[POWER_STATE_COUNT] = { 1, 0.5, 0.25 };
	struct virtual_status glass = display_fixture_glass(fixture);
	bool is_awake = power_state_is_awake(expected->power);
	double light = light_from_percent(expected->level * shares[expected->power]);

	display_fixture_assert_text(fixture, "power", power_state_names[expected->power]);
	assert_int_equal(glass.awake, is_awake);
	assert_int_equal(glass.powered,
			 expected->power != POWER_OFF || !fixture->fixture_panel->setup.virtual.has_power);
	assert_true(!is_awake || glass.idle == (expected->power == POWER_AMBIENT));
	assert_true(!is_awake || glass.partial == (expected->power == POWER_AMBIENT));
	assert_float_equal(glass.light, display_fixture_number(fixture, "light"), 0.005);
	assert_true(glass.light <= light + 0.005 && glass.light >= 0.36 * light - 0.005);
}

static void run_storm(uint64_t seed)
{
	static const int64_t pauses_ns[] = { 0, NS_PER_MS, 20 * NS_PER_MS, 150 * NS_PER_MS, 2 * NS_PER_S };
	struct random random = { seed };
	struct policy_settings policy = policy_default_settings();
	struct expectation expected = { POWER_ON, 100 };

	policy.ambient_area = (struct rect){ 10, 10, 30, 30 };

	struct display_fixture *fixture = display_fixture_new(random_setup(seed, &random), &policy);

	for (int i = 1; i <= REQUESTS; i++) {
		int64_t longest_ns = pauses_ns[random_next(&random) % ARRAY_LENGTH(pauses_ns)];

		make_request(fixture, &expected, &random);
		display_fixture_run(fixture, random_between(&random, 0, longest_ns));
		if (i % 20 == 0) {
			display_fixture_run(fixture, 30 * NS_PER_S);
			assert_state(fixture, &expected);
		}
	}

	display_wake(fixture->display);
	display_set_brightness(fixture->display, 70, false, 0, NULL);
	display_fixture_run(fixture, 30 * NS_PER_S);
	assert_state(fixture, &(struct expectation){ POWER_ON, 70 });
	display_fixture_assert_shows(fixture, NULL);
	assert_int_equal(fixture->finished, display_last_serial(fixture->display));
	assert_int_equal(display_fixture_number(fixture, "recoveries"), 0);
	display_fixture_free(fixture);
}

static void test_a_storm_breaks_no_rule_and_ends_in_the_right_state_and_picture(UNUSED void **state)
{
	assert_true(3 * count_chips() <= STORMS);
	for (uint64_t seed = 0; seed < STORMS; seed++)
		run_storm(seed);
}

static void test_after_any_surface_operations_the_glass_equals_a_naive_composition(UNUSED void **state)
{
	assert_true(count_chips() <= COMPOSITIONS);
	for (uint64_t seed = 0; seed < COMPOSITIONS; seed++) {
		struct random random = { seed };
		struct display_fixture *fixture = display_fixture_new(random_setup(seed, &random), NULL);
		struct naive_composer naive;

		naive_composer_init(&naive, display_compositor(fixture->display),
				    fixture->settings.background);
		for (int step = 1; step <= 150; step++) {
			naive_composer_step(&naive, &random);
			display_update(fixture->display);
			display_fixture_run(fixture, random_between(&random, 0, 1) *
							     random_between(&random, 0, 20 * NS_PER_MS));
			if (step % 15 == 0) {
				AUTO_FREE uint32_t *picture = naive_composer_picture(&naive);

				display_fixture_settle(fixture);
				display_fixture_assert_shows(fixture, picture);
			}
		}
		naive_composer_finish(&naive);
		display_fixture_free(fixture);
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
