// SPDX-License-Identifier: MIT
#include "tests/unit/panelctl/sample.h"

#include <string.h>

int sample_setup(void **state)
{
	struct sample *sample = *state = calloc(1, sizeof(*sample));

	assert_non_null(sample);
	sample->target = (struct image_target){ .box = { 240, 320 }, .fit = FIT_NONE };
	return 0;
}

static void forget_file(struct sample *sample)
{
	if (sample->file)
		fclose(sample->file);
	free(sample->bytes);
}

int sample_teardown(void **state)
{
	struct sample *sample = *state;

	forget_file(sample);
	image_free(sample->image);
	free(sample);
	return 0;
}

FILE *sample_begin(struct sample *sample)
{
	forget_file(sample);
	sample->file = open_memstream(&sample->bytes, &sample->size);
	assert_non_null(sample->file);
	return sample->file;
}

int sample_read_part(struct sample *sample, size_t size)
{
	fflush(sample->file);

	FILE *file = fmemopen(sample->bytes, MIN(size, sample->size), "r");

	assert_non_null(file);
	image_free(TAKE_POINTER(sample->image));

	int result = image_read(file, &sample->target, &sample->image, &sample->error);

	fclose(file);
	return result;
}

int sample_read(struct sample *sample)
{
	return sample_read_part(sample, SIZE_MAX);
}

void sample_expect_size(struct sample *sample, int width, int height)
{
	if (sample_read(sample) < 0)
		fail_msg("%s", sample->error.text);
	assert_int_equal(pixman_image_get_width(image_frame(sample->image)), width);
	assert_int_equal(pixman_image_get_height(image_frame(sample->image)), height);
}

void sample_expect_refusal(struct sample *sample, int code, const char *words)
{
	assert_int_equal(sample_read(sample), code);
	assert_null(sample->image);
	if (!strstr(sample->error.text, words))
		fail_msg("\"%s\" is not in \"%s\"", words, sample->error.text);
}

void sample_expect_pixel(const struct sample *sample, int x, int y, uint32_t color, int tolerance)
{
	pixman_image_t *frame = image_frame(sample->image);
	uint32_t pixel = pixman_image_get_data(frame)[y * pixman_image_get_width(frame) + x];

	for (int shift = 0; shift < 32; shift += 8)
		if (abs((int)(pixel >> shift & 0xff) - (int)(color >> shift & 0xff)) > tolerance)
			fail_msg("the pixel at %d,%d is %08x and not %08x", x, y, pixel, color);
}

void sample_expect_truncations_refused(struct sample *sample, size_t spare)
{
	assert_int_equal(sample_read(sample), 0);
	for (size_t size = 1; size + spare < sample->size; size++)
		if (sample_read_part(sample, size) >= 0)
			fail_msg("%zu of %zu bytes were taken for a picture", size, sample->size);
}
