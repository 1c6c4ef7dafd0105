// SPDX-License-Identifier: MIT
/* The night schedule on a simulated wall clock, through summer time and changes of the time zone. */
#include "display/auto_brightness.h"
#include "tests/support/test.h"

#include <stdlib.h>

#define BERLIN "CET-1CEST,M3.5.0,M10.5.0/3"

enum {
	MINUTE = 60,
	HOUR = 60 * MINUTE,

	/* 01:00 UTC, when Berlin's clocks go from 02:00 to 03:00, and from 03:00 to 02:00. */
	SPRING_2025 = 1743296400,
	AUTUMN_2025 = 1761440400,
};

static const struct night until_half_past_two = { 22 * HOUR, 2 * HOUR + 30 * MINUTE };

/* Checks whenever the daemon would, and returns the time at which the answer has changed. */
static time_t find_change(struct night night, time_t now)
{
	time_t next;
	bool was_night = night_check(night, now, &next);

	do {
		assert_in_range(next - now, 1, MINUTE);
		now = next;
	} while (night_check(night, now, &next) == was_night);
	return now;
}

static void test_night_that_ends_in_the_skipped_hour_ends_with_the_skip(void **state)
{
	(void)state;
	setenv("TZ", BERLIN, true);
	assert_int_equal(find_change(until_half_past_two, SPRING_2025 - 3 * HOUR + 17), SPRING_2025);
	assert_int_equal(find_change(until_half_past_two, SPRING_2025), SPRING_2025 + 19 * HOUR);
}

static void test_night_follows_the_clock_through_the_repeated_hour(void **state)
{
	(void)state;
	setenv("TZ", BERLIN, true);
	assert_int_equal(find_change(until_half_past_two, AUTUMN_2025 - 3 * HOUR), AUTUMN_2025 - 30 * MINUTE);
	assert_int_equal(find_change(until_half_past_two, AUTUMN_2025), AUTUMN_2025 + 30 * MINUTE);
}

static void test_another_time_zone_applies_within_a_minute(void **state)
{
	time_t next;

	(void)state;
	setenv("TZ", "UTC0", true);
	assert_true(night_check(until_half_past_two, SPRING_2025, &next));
	assert_in_range(next - SPRING_2025, 1, MINUTE);
	setenv("TZ", "NPT-5:45", true);
	assert_false(night_check(until_half_past_two, next, &next));
}

static void test_without_a_night_nothing_is_checked(void **state)
{
	time_t next = 1;

	(void)state;
	assert_false(night_check((struct night){ 0 }, SPRING_2025, &next));
	assert_int_equal(next, 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_night_that_ends_in_the_skipped_hour_ends_with_the_skip),
		cmocka_unit_test(test_night_follows_the_clock_through_the_repeated_hour),
		cmocka_unit_test(test_another_time_zone_applies_within_a_minute),
		cmocka_unit_test(test_without_a_night_nothing_is_checked),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
