// SPDX-License-Identifier: MIT
#include "policy/power.h"

#include "tests/support/test.h"

#define SECONDS(count) ((count)*NS_PER_S)

static struct policy_settings with_timeouts(void)
{
	struct policy_settings settings = policy_default_settings();

	settings.dim_after_ns = SECONDS(10);
	settings.ambient_after_ns = SECONDS(20);
	settings.sleep_after_ns = SECONDS(60);
	return settings;
}

static void expect_next(struct power *power, int64_t time_ns, enum power_state state)
{
	enum power_state before = power->state;

	assert_int_equal(power_deadline(power), time_ns);
	power_tick(power, time_ns - 1);
	assert_int_equal(power->state, before);
	power_tick(power, time_ns);
	assert_int_equal(power->state, state);
	assert_string_equal(power_reason_name(power->reason), "idle");
}

static void test_by_default_a_display_stays_on(UNUSED void **state)
{
	struct policy_settings settings = policy_default_settings();
	struct power power;

	power_init(&power, &settings, SECONDS(5));
	power_tick(&power, SECONDS(100000000));
	assert_int_equal(power.state, POWER_ON);
	assert_int_equal(power_deadline(&power), TIME_NEVER);
}

static void test_each_timeout_counts_from_the_last_activity(UNUSED void **state)
{
	struct policy_settings settings = with_timeouts();
	struct power power;

	power_init(&power, &settings, 0);
	expect_next(&power, SECONDS(10), POWER_DIM);
	power_request(&power, POWER_ON, POWER_REASON_BUTTON, SECONDS(15));
	assert_int_equal(power.state, POWER_ON);
	assert_string_equal(power_reason_name(power.reason), "button");

	expect_next(&power, SECONDS(25), POWER_DIM);
	expect_next(&power, SECONDS(35), POWER_AMBIENT);
	expect_next(&power, SECONDS(75), POWER_SLEEP);
	assert_int_equal(power_deadline(&power), TIME_NEVER);

	assert_int_equal(power_time_in(&power, POWER_ON, SECONDS(100)), SECONDS(20));
	assert_int_equal(power_time_in(&power, POWER_DIM, SECONDS(100)), SECONDS(15));
	assert_int_equal(power_time_in(&power, POWER_AMBIENT, SECONDS(100)), SECONDS(40));
	assert_int_equal(power_time_in(&power, POWER_SLEEP, SECONDS(100)), SECONDS(25));
}

static void test_idleness_never_raises_the_state(UNUSED void **state)
{
	struct policy_settings settings = with_timeouts();
	struct power power;

	power_init(&power, &settings, 0);
	power_request(&power, POWER_AMBIENT, POWER_REASON_REQUEST, SECONDS(1));
	expect_next(&power, SECONDS(61), POWER_SLEEP);

	power_request(&power, POWER_OFF, POWER_REASON_REQUEST, SECONDS(70));
	power_tick(&power, SECONDS(1000));
	assert_int_equal(power.state, POWER_OFF);

	settings.sleep_after_ns = SECONDS(5);
	power_request(&power, POWER_ON, POWER_REASON_WAKE, SECONDS(1000));
	expect_next(&power, SECONDS(1005), POWER_SLEEP);
	assert_int_equal(power_deadline(&power), TIME_NEVER);
}

static void test_an_inhibitor_undoes_idleness_but_not_a_request(UNUSED void **state)
{
	struct policy_settings settings = with_timeouts();
	struct power power;

	power_init(&power, &settings, 0);
	power_tick(&power, SECONDS(100));
	power_set_inhibited(&power, true, SECONDS(100));
	assert_int_equal(power.state, POWER_ON);
	assert_int_equal(power_deadline(&power), TIME_NEVER);

	power_set_inhibited(&power, false, SECONDS(500));
	expect_next(&power, SECONDS(510), POWER_DIM);

	power_request(&power, POWER_SLEEP, POWER_REASON_REQUEST, SECONDS(511));
	power_set_inhibited(&power, true, SECONDS(512));
	assert_int_equal(power.state, POWER_SLEEP);
}

static void test_suspend_overrides_everything_until_resume(UNUSED void **state)
{
	struct policy_settings settings = with_timeouts();
	struct power power;

	power_init(&power, &settings, 0);
	power_set_inhibited(&power, true, 0);
	power_set_suspended(&power, true, SECONDS(1));
	power_request(&power, POWER_ON, POWER_REASON_ALERT, SECONDS(2));
	power_set_inhibited(&power, false, SECONDS(3));
	assert_int_equal(power.state, POWER_SLEEP);
	assert_int_equal(power.reason, POWER_REASON_SUSPEND);

	power_set_suspended(&power, false, SECONDS(100));
	assert_int_equal(power.state, POWER_ON);
	expect_next(&power, SECONDS(110), POWER_DIM);

	power_request(&power, POWER_OFF, POWER_REASON_REQUEST, SECONDS(120));
	power_set_suspended(&power, true, SECONDS(121));
	assert_int_equal(power.state, POWER_OFF);
	power_set_suspended(&power, false, SECONDS(122));
	assert_int_equal(power.state, POWER_OFF);
}

static void test_a_sleep_that_outlasts_a_suspend_is_put_down_to_its_request(UNUSED void **state)
{
	struct policy_settings settings = with_timeouts();
	struct power power;

	power_init(&power, &settings, 0);
	power_set_suspended(&power, true, SECONDS(1));
	power_request(&power, POWER_SLEEP, POWER_REASON_REQUEST, SECONDS(2));
	power_set_suspended(&power, false, SECONDS(3));
	assert_int_equal(power.state, POWER_SLEEP);
	assert_int_equal(power.reason, POWER_REASON_REQUEST);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_by_default_a_display_stays_on),
		cmocka_unit_test(test_each_timeout_counts_from_the_last_activity),
		cmocka_unit_test(test_idleness_never_raises_the_state),
		cmocka_unit_test(test_an_inhibitor_undoes_idleness_but_not_a_request),
		cmocka_unit_test(test_suspend_overrides_everything_until_resume),
		cmocka_unit_test(test_a_sleep_that_outlasts_a_suspend_is_put_down_to_its_request),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
