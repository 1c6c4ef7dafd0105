// SPDX-License-Identifier: MIT
#include <gif_lib.h>
#include <malloc.h>
#include <string.h>

#include "common/clock.h"
#include "tests/support/random.h"
#include "tests/unit/panelctl/sample.h"

/* Pictures are strings of these letters; a dot is transparent. */
static const char letters[] = "rgb.";
static const uint32_t colors[] = { 0xffff0000, 0xff00ff00, 0xff0000ff, 0 };

struct frame {
	struct rect area;
	const char *pixels; /* in the order of the file */
	int disposal, hundredths;
	bool interlaced;
};

static int on_write(GifFileType *gif, const GifByteType *bytes, int count)
{
	return (int)fwrite(bytes, 1, count, gif->UserData);
}

static void write_gif(struct sample *sample, struct size size, const struct frame *frames, size_t count)
{
	static const GifColorType entries[] = { { 255, 0, 0 }, { 0, 255, 0 }, { 0, 0, 255 }, { 9, 9, 9 } };
	ColorMapObject *palette = GifMakeMapObject(ARRAY_LENGTH(entries), entries);
	GifFileType *gif = EGifOpen(sample_begin(sample), on_write, NULL);

	EGifSetGifVersion(gif, true);
	EGifPutScreenDesc(gif, size.width, size.height, 2, 0, palette);
	EGifPutComment(gif, "to be skipped");
	for (const struct frame *frame = frames; frame < frames + count; frame++) {
		GraphicsControlBlock control = { frame->disposal, false, frame->hundredths, 3 };
		GifByteType block[4];
		struct rect area = frame->area;

		EGifPutExtension(gif, GRAPHICS_EXT_FUNC_CODE, (int)EGifGCBToExtension(&control, block),
				 block);
		EGifPutImageDesc(gif, area.x, area.y, area.width, area.height, frame->interlaced, NULL);
		for (const char *letter = frame->pixels; *letter; letter++)
			EGifPutPixel(gif, strchr(letters, *letter) - letters);
	}
	EGifCloseFile(gif, NULL);
	GifFreeMapObject(palette);
}

static void expect_frame(const struct sample *sample, const char *pixels)
{
	int width = pixman_image_get_width(image_frame(sample->image));

	for (int i = 0; pixels[i]; i++)
		sample_expect_pixel(sample, i % width, i / width,
				    colors[strchr(letters, pixels[i]) - letters], 0);
}

static const struct frame animation[] = {
	{ { 0, 0, 4, 1 }, "rrr.", DISPOSE_DO_NOT, .hundredths = 5 },
	{ { 0, 0, 2, 1 }, "g.", DISPOSE_PREVIOUS, .hundredths = 0 },
	{ { 1, 0, 1, 1 }, "b", DISPOSE_BACKGROUND, .hundredths = 200 },
	{ { 3, 0, 2, 2 }, "gbbb", DISPOSE_DO_NOT, .hundredths = 2 }, /* partly off the screen */
};

static void test_frames_are_composed_timed_and_repeated(void **state)
{
	static const char *const expected[] = { "rrr.", "grr.", "rbr.", "r.rg" };
	static const int milliseconds[] = { 50, 100, 2000, 20 };
	struct sample *sample = *state;

	write_gif(sample, (struct size){ 4, 1 }, animation, ARRAY_LENGTH(animation));
	sample_expect_size(sample, 4, 1);
	assert_int_equal(image_frame_count(sample->image), 4);
	for (int i = 0; i < 9; i++) {
		expect_frame(sample, expected[i % 4]);
		assert_int_equal(image_frame_duration_ns(sample->image), milliseconds[i % 4] * NS_PER_MS);
		assert_int_equal(image_advance(sample->image, NULL), 0);
	}
}

static size_t heap_in_use(void)
{
	return mallinfo2().uordblks + mallinfo2().hblkhd;
}

static void test_memory_does_not_grow_from_frame_to_frame(void **state)
{
	static struct frame frames[2000];
	struct sample *sample = *state;

	for (size_t i = 0; i < ARRAY_LENGTH(frames); i++)
		frames[i] = animation[0];
	write_gif(sample, (struct size){ 4, 1 }, frames, ARRAY_LENGTH(frames));
	sample_expect_size(sample, 4, 1);

	size_t before = heap_in_use();

	for (size_t i = 1; i < ARRAY_LENGTH(frames); i++)
		assert_int_equal(image_advance(sample->image, NULL), 0);
	assert_true(heap_in_use() < before + 16 * 1024);
}

static void test_interlaced_rows_are_put_in_order(void **state)
{
	struct sample *sample = *state;

	/* Rows 0 and 8, then 4, then 2 and 6, then the odd ones. */
	write_gif(sample, (struct size){ 1, 9 },
		  &(struct frame){ { 0, 0, 1, 9 }, "rrgbb....", .interlaced = true }, 1);
	sample_expect_size(sample, 1, 9);
	assert_int_equal(image_frame_count(sample->image), 1);
	expect_frame(sample, "r.b.g.b.r");
}

static void test_damage_in_a_later_frame_is_known_at_once(void **state)
{
	write_gif(*state, (struct size){ 4, 1 }, animation, ARRAY_LENGTH(animation));
	sample_expect_truncations_refused(*state, 0);
}

/* Writes a GIF of 3x1 pixels, red and green, whose codes are all as wide as the first. */
static void write_codes(struct sample *sample, int index_bits, const int *codes, int count)
{
	static const char header[] = "GIF87a\3\0\1\0\x80\0\0\xff\0\0\0\xff\0,\0\0\0\0\3\0\1\0\0";
	FILE *file = sample_begin(sample);
	uint64_t bits = 0;

	for (int i = 0; i < count; i++)
		bits |= (uint64_t)codes[i] << i * (index_bits + 1);
	fwrite(header, 1, sizeof(header) - 1, file);
	fprintf(file, "%c%c", index_bits, 8);
	for (int i = 0; i < 8; i++)
		fputc((uint8_t)(bits >> 8 * i), file);
	fprintf(file, "%c;", 0);
}

static void test_codes_may_start_at_any_width(void **state)
{
	for (int bits = 3; bits <= 11; bits++) {
		int clear = 1 << bits;

		write_codes(*state, bits, (const int[]){ clear, 1, clear + 2, clear + 1 }, 4);
		sample_expect_size(*state, 3, 1);
		expect_frame(*state, "ggg");
		write_codes(*state, bits, (const int[]){ 0, 1, clear + 1 }, 3);
		sample_expect_size(*state, 3, 1);
		expect_frame(*state, "rg.");
		write_codes(*state, bits, (const int[]){ clear, 1, clear + 3 }, 3);
		sample_expect_refusal(*state, -EBADMSG, "the GIF is damaged");
	}
}

static void test_noise_that_fills_the_code_table_is_read_exactly(void **state)
{
	static char pixels[240 * 320 + 1];
	struct random random = { 1 };

	for (size_t i = 0; i < sizeof(pixels) - 1; i++)
		pixels[i] = letters[i / 2000 % 5 ? random_between(&random, 0, 3) : 0];
	write_gif(*state, (struct size){ 240, 320 }, &(struct frame){ { 0, 0, 240, 320 }, .pixels = pixels },
		  1);
	sample_expect_size(*state, 240, 320);
	expect_frame(*state, pixels);
}

static void test_a_gif_without_frames_is_transparent_and_brings_a_warning(void **state)
{
	struct sample *sample = *state;

	write_gif(sample, (struct size){ 4, 1 }, animation, 0);
	sample_expect_size(sample, 4, 1);
	expect_frame(sample, "....");
	assert_non_null(strstr(image_warning(sample->image), "no frames"));
}

static void test_an_absurd_size_is_refused(void **state)
{
	write_gif(*state, (struct size){ 65535, 65535 }, animation, 1);
	sample_expect_refusal(*state, -EFBIG, "too large");
}

static void test_too_many_frames_are_refused_before_any_is_decoded(void **state)
{
	struct sample *sample = *state;
	FILE *file = sample_begin(sample);

	/* 200 frames on a screen of 4000x4000. Each has an index size of 0, which decoding would refuse. */
	fwrite("GIF89a\xa0\x0f\xa0\x0f\0\0\0", 1, 13, file);
	for (int i = 0; i < 200; i++)
		fwrite(",\0\0\0\0\1\0\1\0\0\0\0", 1, 12, file);
	fputc(';', file);
	sample_expect_refusal(sample, -EFBIG, "2000 megapixels");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		sample_test(test_frames_are_composed_timed_and_repeated),
		sample_test(test_memory_does_not_grow_from_frame_to_frame),
		sample_test(test_interlaced_rows_are_put_in_order),
		sample_test(test_damage_in_a_later_frame_is_known_at_once),
		sample_test(test_codes_may_start_at_any_width),
		sample_test(test_noise_that_fills_the_code_table_is_read_exactly),
		sample_test(test_a_gif_without_frames_is_transparent_and_brings_a_warning),
		sample_test(test_an_absurd_size_is_refused),
		sample_test(test_too_many_frames_are_refused_before_any_is_decoded),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
