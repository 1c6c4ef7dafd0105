// SPDX-License-Identifier: MIT
#include "tests/support/test.h"

#include <string.h>

#include "scanout/kernels.h"
#include "tests/support/random.h"

enum {
	SIDE = 41,
	ROUNDS = 300
};

static void fill_randomly(struct random *random, void *buffer, size_t size)
{
	for (size_t i = 0; i < size; i++)
		((uint8_t *)buffer)[i] = (uint8_t)random_next(random);
}

static void test_vector_code_is_chosen_on_x86_64_and_arm(UNUSED void **state)
{
	print_message("kernels: %s\n", kernels_best()->name);
#if defined(__x86_64__) || defined(__aarch64__) || defined(__arm__)
	assert_ptr_not_equal(kernels_best(), &kernels_plain);
#else
	assert_ptr_equal(kernels_best(), &kernels_plain);
#endif
}

static void test_plain_packing_gives_the_bytes_of_the_datasheet(UNUSED void **state)
{
	const uint32_t pixels[] = { 0x00abcdef, 0xff123456 };
	uint8_t wire[6];

	kernels_plain.pack_rgb565(wire, pixels, 2);
	assert_memory_equal(wire, ((uint8_t[]){ 0xae, 0x7d, 0x11, 0xaa }), 4);
	kernels_plain.pack_rgb666(wire, pixels, 2);
	assert_memory_equal(wire, ((uint8_t[]){ 0xa8, 0xcc, 0xec, 0x10, 0x34, 0x54 }), 6);
	kernels_plain.pack_rgb444(wire, pixels, 2);
	assert_memory_equal(wire, ((uint8_t[]){ 0xac, 0xe1, 0x35 }), 3);
}

static void pack_in_every_format(const struct kernels *kernels, uint8_t wire[3][512], const uint32_t *pixels,
				 size_t count)
{
	kernels->pack_rgb565(wire[0] + 1, pixels, count);
	kernels->pack_rgb666(wire[1] + 1, pixels, count);
	kernels->pack_rgb444(wire[2] + 1, pixels, count & ~1U);
}

static void test_vector_packing_equals_plain_at_every_length(UNUSED void **state)
{
	struct random random = { 1 };

	for (size_t count = 0; count < 100; count++) {
		uint8_t expected[3][512] = { 0 }, actual[3][512] = { 0 };
		uint32_t pixels[104];

		fill_randomly(&random, pixels, sizeof(pixels));
		pack_in_every_format(&kernels_plain, expected, pixels + count % 4, count);
		pack_in_every_format(kernels_best(), actual, pixels + count % 4, count);
		assert_memory_equal(actual, expected, sizeof(expected));
	}
}

static void test_vector_rotation_equals_plain_in_every_direction(UNUSED void **state)
{
	struct random random = { 2 };
	uint32_t from[SIDE * SIDE];

	fill_randomly(&random, from, sizeof(from));
	for (int round = 0; round < ROUNDS; round++) {
		int width = random_between(&random, 1, SIDE), height = random_between(&random, 1, SIDE);
		ptrdiff_t to_stride = round & 1 ? -SIDE : SIDE, from_stride = round & 2 ? -SIDE : SIDE;
		ptrdiff_t to_start = round & 1 ? SIDE * (SIDE - 1) : 0,
			  from_start = round & 2 ? SIDE * (SIDE - 1) : 0;
		uint32_t expected[SIDE * SIDE] = { 0 }, actual[SIDE * SIDE] = { 0 };

		kernels_plain.transpose(expected + to_start, to_stride, from + from_start, from_stride, width,
					height);
		kernels_best()->transpose(actual + to_start, to_stride, from + from_start, from_stride, width,
					  height);
		assert_memory_equal(actual, expected, sizeof(expected));

		kernels_plain.reverse(expected, from + 1, width);
		kernels_best()->reverse(actual, from + 1, width);
		assert_memory_equal(actual, expected, sizeof(expected));
	}
}

static void assert_compare_finds_flipped_bits(const struct kernels *kernels, int cell_bytes)
{
	struct random random = { 3 };

	for (int round = 0; round < ROUNDS; round++) {
		size_t cells = KERNEL_COMPARE_GROUP * random_between(&random, 1, 12);
		uint64_t expected[3] = { 0 }, actual[3] = { 0 };
		uint8_t a[3 * 192], b[3 * 192];

		fill_randomly(&random, a, sizeof(a));
		memcpy(b, a, sizeof(b));
		for (size_t cell = 0; cell < cells; cell++) {
			if (!random_one_in(&random, 3))
				continue;
			b[cell * cell_bytes + random_between(&random, 0, cell_bytes - 1)] ^=
				1 << random_between(&random, 0, 7);
			expected[cell / 64] |= UINT64_C(1) << cell % 64;
		}
		(cell_bytes == 2 ? kernels->compare_2 : kernels->compare_3)(actual, a, b, cells);
		assert_memory_equal(actual, expected, sizeof(expected));
	}
}

static void test_comparing_finds_exactly_the_cells_with_a_flipped_bit(UNUSED void **state)
{
	for (int cell_bytes = 2; cell_bytes <= 3; cell_bytes++) {
		assert_compare_finds_flipped_bits(&kernels_plain, cell_bytes);
		assert_compare_finds_flipped_bits(kernels_best(), cell_bytes);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_vector_code_is_chosen_on_x86_64_and_arm),
		cmocka_unit_test(test_plain_packing_gives_the_bytes_of_the_datasheet),
		cmocka_unit_test(test_vector_packing_equals_plain_at_every_length),
		cmocka_unit_test(test_vector_rotation_equals_plain_in_every_direction),
		cmocka_unit_test(test_comparing_finds_exactly_the_cells_with_a_flipped_bit),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
