// SPDX-License-Identifier: MIT
/* NOLINTNEXTLINE(bugprone-suspicious-include): without a GPIO chip, only this can make a struct gpio_line. */
#include "board/gpiod1.c"

#include <linux/gpio.h>

#include "tests/support/test.h"

/* The real libgpiod reads the kernel's events from a pipe, and returns them with a struct timespec. */
static void test_edges_keep_their_times_through_libgpiod(UNUSED void **state)
{
	const struct gpioevent_data events[] = {
		{ .timestamp = 1000000123, .id = GPIOEVENT_EVENT_RISING_EDGE },
		{ .timestamp = 1000456789, .id = GPIOEVENT_EVENT_FALLING_EDGE },
	};
	struct gpio_edge edges[4] = { 0 };
	int ends[2];

	assert_int_equal(pipe(ends), 0);
	assert_int_equal(write(ends[1], events, sizeof(events)), sizeof(events));
	assert_int_equal(gpio_read_edges(&(struct gpio_line){ .fd = ends[0] }, edges, ARRAY_LENGTH(edges)),
			 2);
	assert_true(edges[0].time_ns == 1000000123 && edges[0].rising);
	assert_true(edges[1].time_ns == 1000456789 && !edges[1].rising);
	close(ends[0]);
	close(ends[1]);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_edges_keep_their_times_through_libgpiod),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
