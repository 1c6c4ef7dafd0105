// SPDX-License-Identifier: MIT
#include <string.h>

#include "panelctl/stream/frame_diff.h"
#include "panelctl/stream/raw_format.h"
#include "tests/support/random.h"
#include "tests/support/test.h"

/* Derives the pixel from the format's name alone, which spells out the order of its bytes. */
static uint32_t expected_pixel(const char *name, const uint8_t *bytes)
{
	uint32_t alpha = name[3] == 'a' ? bytes[3] : 255, pixel = alpha;

	if (!strcmp(name, "gray"))
		return 0xff000000U | bytes[0] * 0x010101;
	for (const char *channel = "rgb"; *channel; channel++)
		pixel = pixel << 8 | (uint32_t)(bytes[strchr(name, *channel) - name] * alpha / 255.0 + 0.5);
	return pixel;
}

static void check_row(int index, const uint8_t *from, int width)
{
	const struct raw_format *format = &raw_formats[index];
	uint32_t unused_bits = format->surface_format == PANELD_FORMAT_XRGB8888 ? 0xff000000 : 0;
	bool is_narrow = format->surface_format == PANELD_FORMAT_RGB565;
	AUTO_FREE void *to = malloc(width * (is_narrow ? 2 : 4));

	format->convert(to, from, width);
	for (int x = 0; x < width; x++, from += format->bytes_per_pixel) {
		if (is_narrow)
			assert_int_equal(((uint16_t *)to)[x], from[0] | from[1] << 8);
		else
			assert_int_equal(((uint32_t *)to)[x] | unused_bits,
					 expected_pixel(raw_format_names[index], from));
	}
}

/* The buffers have no spare bytes, so that AddressSanitizer catches a vector access that reaches too far. */
static void test_every_packed_format_converts_at_every_width(UNUSED void **state)
{
	struct random random = { 1 };

	for (int index = 0; raw_format_names[index]; index++) {
		for (int width = 1; width <= 70 && !raw_formats[index].yuv; width++) {
			int size = width * raw_formats[index].bytes_per_pixel;
			AUTO_FREE uint8_t *from = calloc(size, 1);

			for (int i = 0; i < size; i++)
				from[i] = random_one_in(&random, 8) ? 255 : random_next(&random);
			check_row(index, from, width);
		}
	}
}

static void test_copying_the_changes_always_gives_the_new_frame(UNUSED void **state)
{
	struct random random = { 2 };

	for (int round = 0; round < 400; round++) {
		struct size size;
		struct frame_diff diff;
		int depth = 1 + round % 4;

		size.width = random_between(&random, 1, round % 3 ? 300 : 1200);
		size.height = random_between(&random, 1, round % 3 == 1 ? 700 : 60);

		size_t bytes = (size_t)size.width * size.height * depth;
		AUTO_FREE uint8_t *before = calloc(bytes, 1);
		AUTO_FREE uint8_t *after = calloc(bytes, 1);

		for (int64_t left = random_between(&random, 0, 1 << round % 12); left > 0; left--)
			after[random_between(&random, 0, bytes - 1)] = 1;
		frame_diff_find(&diff, before, after, size, depth);
		for (const struct rect *rect = diff.rects; rect < diff.rects + diff.count; rect++) {
			assert_true(rect_right(*rect) <= size.width && rect_bottom(*rect) <= size.height);
			for (int y = rect->y; y < rect_bottom(*rect); y++) {
				size_t at = ((size_t)y * size.width + rect->x) * depth;

				memcpy(before + at, after + at, rect->width * depth);
			}
		}
		assert_true(memcmp(before, after, bytes) == 0);
	}
}

static void test_changes_are_no_larger_than_they_need_be(UNUSED void **state)
{
	static const struct rect corners[] = { { 0, 0, 16, 1 }, { 224, 319, 16, 1 } },
				 all = { 0, 0, 240, 320 };
	static uint8_t before[240 * 320], after[240 * 320];
	struct size size = { 240, 320 };
	struct frame_diff diff;

	frame_diff_find(&diff, before, after, size, 1);
	assert_int_equal(diff.count, 0);

	after[0] = after[sizeof(after) - 1] = 1;
	frame_diff_find(&diff, before, after, size, 1);
	assert_int_equal(diff.count, 2);
	assert_memory_equal(diff.rects, corners, sizeof(corners));

	memset(after, 1, sizeof(after));
	frame_diff_find(&diff, before, after, size, 1);
	assert_int_equal(diff.count, 1);
	assert_memory_equal(diff.rects, &all, sizeof(all));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_every_packed_format_converts_at_every_width),
		cmocka_unit_test(test_copying_the_changes_always_gives_the_new_frame),
		cmocka_unit_test(test_changes_are_no_larger_than_they_need_be),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
