// SPDX-License-Identifier: MIT
/* The start times that a schedule allows, checked row by row against the scan. */
#include "tests/support/test.h"

#include "scanout/schedule.h"
#include "tests/support/random.h"

enum {
	WIDTH = 240,
	HEIGHT = 320,
	ROUNDS = 500,
};

/* 62.5 MHz over spidev. */
static const struct schedule_parameters parameters = {
	.costs.bus = { .address_ns = 41000,
		       .write_ns = 20000,
		       .message_ns = 20000,
		       .byte_ns = 128,
		       .least_byte_ns = 128,
		       .message_bytes = 4096 },
	.costs.cell_bytes = 2,
	.glass = { 0, HEIGHT },
	.scan_lines = HEIGHT,
};

static struct plan random_plan(struct random *random)
{
	struct plan plan = { .count = random_between(random, 1, 4) };

	for (int i = 0; i < plan.count; i++) {
		int top = random_between(random, 0, HEIGHT - 1);

		plan.windows[i] = (struct rect){ 0, top, random_between(random, 1, WIDTH),
						 random_between(random, 1, HEIGHT - top) };
	}
	plan_sort_windows(plan.windows, plan.count);
	return plan;
}

/* The step starts at `start_ns`, and the target refresh really begins at `target_ns` and not at 0. */
static void assert_rows_are_in_time(const struct schedule_step *step, const struct scan *scan,
				    double start_ns, double target_ns)
{
	double line_ns = scan->active_ns / HEIGHT;

	for (int row = 0; row < step->window.height; row++) {
		double read_ns = target_ns + (step->window.y + row) * line_ns;
		double earliest_ns = start_ns + row * step->least_row_ns;
		double latest_ns =
			start_ns + step->duration_ns - (step->window.height - 1 - row) * step->row_ns;

		assert_true(earliest_ns >= read_ns + line_ns - scan->period_ns);
		assert_true(latest_ns <= read_ns);
	}
}

static void test_every_allowed_start_is_tear_free_for_any_scan_within_the_uncertainty(UNUSED void **state)
{
	struct random random = { 1 };
	int tear_free = 0;

	for (int round = 0; round < ROUNDS; round++) {
		struct scan scan = { .period_ns = 16856000,
				     .active_ns = 15680000,
				     .error_ns = (double)random_between(&random, 0, NS_PER_MS) };
		struct plan plan = random_plan(&random);
		struct schedule schedule;

		schedule_build(&schedule, &plan, &parameters, &scan);
		if (!schedule_is_tear_free(&schedule))
			continue;
		tear_free++;
		for (const struct schedule_step *step = schedule.steps;
		     step < schedule.steps + schedule.count; step++) {
			assert_rows_are_in_time(step, &scan, step->start.from_ns, scan.error_ns);
			assert_rows_are_in_time(step, &scan, step->start.until_ns, -scan.error_ns);
		}
	}
	assert_true(tear_free > ROUNDS * 3 / 4);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_every_allowed_start_is_tear_free_for_any_scan_within_the_uncertainty),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
