// SPDX-License-Identifier: MIT
/* These can fail only on a 32-bit host, where the project's time_t may be wider than the libraries'. */
#include <linux/input.h>
#include <time.h>

#include "base/event_loop.h"
#include "tests/support/test.h"

static void test_dates_after_2038_keep_their_year(UNUSED void **state)
{
	struct tm date = { .tm_year = 2050 - 1900, .tm_mday = 1 };

	assert_int_equal((int64_t)timegm(&date), INT64_C(2524608000));
}

static void note_time(UNUSED int fd, UNUSED short what, void *data)
{
	*(int64_t *)data = monotonic_now();
}

/* A libevent that took a wide struct timeval for a narrow one would read the microseconds as 0. */
static void test_a_timer_waits_for_its_fraction_of_a_second(UNUSED void **state)
{
	int64_t start_ns = monotonic_now(), fired_ns = 0;
	struct clock clock = clock_monotonic();
	struct event_base *base = event_base_new();
	struct event *timer = evtimer_new(base, note_time, &fired_ns);

	event_set_deadline(timer, &clock, start_ns + 60 * NS_PER_MS);
	event_base_dispatch(base);
	assert_true(fired_ns - start_ns > 40 * NS_PER_MS);
	event_free(timer);
	event_base_free(base);
}

/* The kernel's event begins with two longs whatever time_t is, so libevdev agrees with either width. */
static void test_an_input_event_has_the_kernels_layout(UNUSED void **state)
{
	assert_int_equal(offsetof(struct input_event, type), 2 * sizeof(long));
	assert_int_equal(sizeof(struct input_event), 2 * sizeof(long) + 8);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_dates_after_2038_keep_their_year),
		cmocka_unit_test(test_a_timer_waits_for_its_fraction_of_a_second),
		cmocka_unit_test(test_an_input_event_has_the_kernels_layout),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
