// SPDX-License-Identifier: MIT
#include "tests/support/test.h"

#include "scanout/plan.h"
#include "tests/support/random.h"

enum {
	WIDTH = 240,
	HEIGHT = 320
};

/* 62.5 MHz over spidev. */
static const struct plan_costs usual_costs = {
	.bus = { .address_ns = 41000,
		 .write_ns = 20000,
		 .message_ns = 20000,
		 .byte_ns = 128,
		 .message_bytes = 4096 },
	.cell_bytes = 2,
};

static int set_up(void **state)
{
	struct change_mask *mask = *state = calloc(1, sizeof(*mask));

	return change_mask_init(mask, (struct size){ WIDTH, HEIGHT }) ? 0 : -1;
}

static int tear_down(void **state)
{
	change_mask_finish(*state);
	free(*state);
	return 0;
}

static void set_cells(struct change_mask *mask, struct rect area, bool changed)
{
	area = rect_intersection(area, (struct rect){ 0, 0, WIDTH, HEIGHT });
	for (int y = area.y; y < rect_bottom(area); y++) {
		for (int x = area.x; x < rect_right(area); x++) {
			uint64_t *word = &change_mask_row(mask, y)[x / 64], bit = UINT64_C(1) << x % 64;

			*word = changed ? *word | bit : *word & ~bit;
		}
	}
}

/* Plans, checks what must hold of every plan, and leaves the mask clear. */
static struct plan checked_plan(struct change_mask *mask, const struct plan_costs *costs)
{
	struct plan plan = { 0 }, box = { .count = 1 };

	for (int y = 0; y < HEIGHT; y++)
		for (int x = 0; x < WIDTH; x++)
			if (change_mask_row(mask, y)[x / 64] >> x % 64 & 1)
				box.windows[0] = rect_bounds(box.windows[0], (struct rect){ x, y, 1, 1 });
	plan_add_band(&plan, mask, (struct band){ 0, HEIGHT }, costs);

	assert_in_range(plan.count, 0, PLAN_MAX_WINDOWS);
	assert_true(plan_cost(&plan, costs) <= plan_cost(&box, costs));
	for (int i = 0; i < plan.count; i++) {
		struct rect bounds = rect_bounds(box.windows[0], plan.windows[i]);

		assert_false(rect_is_empty(plan.windows[i]));
		assert_memory_equal(&bounds, &box.windows[0], sizeof(bounds));
		assert_true(i == 0 || plan.windows[i].y >= plan.windows[i - 1].y);
		set_cells(mask, plan.windows[i], false);
	}
	for (int word = 0; word < mask->row_words * HEIGHT; word++)
		assert_int_equal(mask->words[word], 0);
	return plan;
}

static void test_no_change_needs_no_window(void **state)
{
	assert_int_equal(checked_plan(*state, &usual_costs).count, 0);
}

static void test_changes_side_by_side_are_split_by_columns_and_share_their_row_address(void **state)
{
	struct plan plan;

	set_cells(*state, (struct rect){ 5, 100, 10, 60 }, true);
	set_cells(*state, (struct rect){ 220, 102, 10, 60 }, true);
	plan = checked_plan(*state, &usual_costs);
	assert_int_equal(plan.count, 2);
	assert_memory_equal(&plan.windows[0], (&(struct rect){ 5, 100, 10, 60 }), sizeof(struct rect));
	assert_memory_equal(&plan.windows[1], (&(struct rect){ 220, 100, 10, 62 }), sizeof(struct rect));
}

static void test_no_window_is_enlarged_for_a_chip_that_always_needs_both_addresses(void **state)
{
	const struct rect left = { 5, 100, 10, 60 }, right = { 220, 102, 10, 60 };
	struct plan_costs costs = usual_costs;
	struct plan plan;

	costs.bus.always_addresses = true;
	set_cells(*state, left, true);
	set_cells(*state, right, true);
	plan = checked_plan(*state, &costs);
	assert_int_equal(plan.count, 2);
	assert_memory_equal(&plan.windows[1], &right, sizeof(right));
	assert_true(plan_address_cost(&costs, left, &left) == plan_address_cost(&costs, left, NULL));
}

static void test_a_gap_is_bridged_only_where_that_is_quicker_than_a_window(void **state)
{
	struct plan_costs slow_clock = usual_costs;

	slow_clock.bus.byte_ns = 1600;
	for (int is_slow = 0; is_slow < 2; is_slow++) {
		set_cells(*state, (struct rect){ 0, 0, 20, 20 }, true);
		set_cells(*state, (struct rect){ 30, 0, 20, 20 }, true);
		assert_int_equal(checked_plan(*state, is_slow ? &slow_clock : &usual_costs).count,
				 is_slow ? 2 : 1);
	}
}

static void test_a_border_is_sent_without_its_inside(void **state)
{
	struct plan plan;

	set_cells(*state, (struct rect){ 0, 0, WIDTH, HEIGHT }, true);
	set_cells(*state, (struct rect){ 2, 2, WIDTH - 4, HEIGHT - 4 }, false);
	plan = checked_plan(*state, &usual_costs);
	assert_true(plan_cost(&plan, &usual_costs) < 1.5e6);
}

static void test_a_checkerboard_is_one_window(void **state)
{
	for (int y = 0; y < HEIGHT; y++)
		for (int x = y % 2; x < WIDTH; x += 2)
			set_cells(*state, (struct rect){ x, y, 1, 1 }, true);
	assert_int_equal(checked_plan(*state, &usual_costs).count, 1);
}

/* Each gap between the stripes takes as long as two windows. */
static void test_a_small_saving_gets_a_window_only_in_a_small_update_or_on_a_busy_bus(void **state)
{
	const struct {
		int stripes, stripe_rows, windows;
	} cases[] = { { 3, 4, 3 }, { 6, 25, 1 }, { 6, 50, 6 } };

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		for (int stripe = 0; stripe < cases[i].stripes; stripe++)
			set_cells(*state,
				  (struct rect){ 0, stripe * (cases[i].stripe_rows + 3), WIDTH,
						 cases[i].stripe_rows },
				  true);
		assert_int_equal(checked_plan(*state, &usual_costs).count, cases[i].windows);
	}
}

static void test_thin_gaps_are_found_in_either_direction(void **state)
{
	struct plan_costs slow_clock = usual_costs;

	slow_clock.bus.byte_ns = 500;
	for (int across = 0; across < 2; across++) {
		for (int at = 0; at < 5 * 41; at += 41)
			set_cells(*state,
				  across ? (struct rect){ 0, at, WIDTH, 40 }
					 : (struct rect){ at, 0, 40, HEIGHT },
				  true);
		assert_int_equal(checked_plan(*state, &slow_clock).count, 5);
	}
}

static void test_a_thin_gap_is_found_beside_a_change_that_has_none(void **state)
{
	struct plan_costs slow_clock = usual_costs;

	slow_clock.bus.byte_ns = 1600;
	set_cells(*state, (struct rect){ 0, 0, 128, 40 }, true);
	set_cells(*state, (struct rect){ 0, 43, 128, 40 }, true);
	set_cells(*state, (struct rect){ 230, 0, 10, 83 }, true);
	assert_int_equal(checked_plan(*state, &slow_clock).count, 3);
}

static void test_any_plan_covers_the_changes_for_no_more_than_their_bounding_box(void **state)
{
	struct random random = { 1 };

	for (int round = 0; round < 200; round++) {
		struct plan_costs costs = usual_costs;
		int count = 1 << random_between(&random, 0, 13), largest = MAX(200 / count, 2);

		costs.bus.byte_ns = (double)random_between(&random, 40, 1600);
		costs.bus.address_ns = (double)random_between(&random, 500, 90000);
		costs.bus.always_addresses = round % 4 == 0;
		costs.bus.message_bytes = 128 << random_between(&random, 0, 9);
		while (count--)
			set_cells(*state,
				  (struct rect){ random_between(&random, -5, WIDTH),
						 random_between(&random, -5, HEIGHT),
						 random_between(&random, 1, largest),
						 random_between(&random, 1, largest) },
				  true);
		checked_plan(*state, &costs);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_no_change_needs_no_window),
		cmocka_unit_test(test_changes_side_by_side_are_split_by_columns_and_share_their_row_address),
		cmocka_unit_test(test_no_window_is_enlarged_for_a_chip_that_always_needs_both_addresses),
		cmocka_unit_test(test_a_gap_is_bridged_only_where_that_is_quicker_than_a_window),
		cmocka_unit_test(test_a_border_is_sent_without_its_inside),
		cmocka_unit_test(test_a_checkerboard_is_one_window),
		cmocka_unit_test(test_a_small_saving_gets_a_window_only_in_a_small_update_or_on_a_busy_bus),
		cmocka_unit_test(test_thin_gaps_are_found_in_either_direction),
		cmocka_unit_test(test_a_thin_gap_is_found_beside_a_change_that_has_none),
		cmocka_unit_test(test_any_plan_covers_the_changes_for_no_more_than_their_bounding_box),
	};

	return cmocka_run_group_tests(tests, set_up, tear_down);
}
