// SPDX-License-Identifier: MIT
#include <string.h>
#include <webp/encode.h>

#include "common/clock.h"
#include "tests/unit/panelctl/sample.h"

#define RED 0xffff0000U
#define BLUE 0xff0000ffU

enum {
	FLAG_ANIMATION = 0x02,
	FLAG_EXIF = 0x08,
	RIFF_HEADER_SIZE = 12,
};

/* A still WebP whose halves have two colors, which are not premultiplied. */
struct still {
	uint8_t *bytes;
	size_t size;
};

static struct still encode(struct size size, uint32_t left, uint32_t right, bool lossy)
{
	AUTO_FREE struct rgba *pixels = calloc((size_t)size.width * size.height, sizeof(*pixels));
	struct still still;

	for (int i = 0; i < size.width * size.height; i++) {
		uint32_t color = i % size.width < size.width / 2 ? left : right;

		pixels[i] = (struct rgba){ color >> 16, color >> 8, color, color >> 24 };
	}
	still.size = lossy ? WebPEncodeRGBA(&pixels->red, size.width, size.height, 4 * size.width, 90,
					    &still.bytes)
			   : WebPEncodeLosslessRGBA(&pixels->red, size.width, size.height, 4 * size.width,
						    &still.bytes);
	return still;
}

static void put_still(FILE *file, struct still still, size_t skipped)
{
	fwrite(still.bytes + skipped, 1, still.size - skipped, file);
	WebPFree(still.bytes);
}

static void put_number(FILE *file, size_t number, int size)
{
	for (int i = 0; i < size; i++)
		fputc((uint8_t)(number >> 8 * i), file);
}

static void put_chunk_header(FILE *file, const char *name, size_t size)
{
	fputs(name, file);
	put_number(file, size, 4);
}

static FILE *begin_extended(struct sample *sample, int flags, struct size canvas)
{
	FILE *file = sample_begin(sample);

	fputs("RIFF....WEBP", file);
	put_chunk_header(file, "VP8X", 10);
	put_number(file, flags, 4);
	put_number(file, canvas.width - 1, 3);
	put_number(file, canvas.height - 1, 3);
	if (flags & FLAG_ANIMATION) {
		put_chunk_header(file, "ANIM", 6);
		put_number(file, 0, 4);
		put_number(file, 0, 2);
	}
	return file;
}

static void finish_extended(struct sample *sample)
{
	fflush(sample->file);
	for (int i = 0; i < 4; i++)
		sample->bytes[4 + i] = (char)((sample->size - 8) >> 8 * i);
}

/* A frame of 2x2 pixels, blended over what is there. */
static void put_frame(FILE *file, int x, uint32_t color, int milliseconds)
{
	struct still still = encode((struct size){ 2, 2 }, color, color, false);

	put_chunk_header(file, "ANMF", 16 + still.size - RIFF_HEADER_SIZE);
	put_number(file, x / 2, 3);
	put_number(file, 0, 3);
	put_number(file, 2 - 1, 3);
	put_number(file, 2 - 1, 3);
	put_number(file, milliseconds, 4);
	put_still(file, still, RIFF_HEADER_SIZE);
}

static void test_lossless_and_lossy_pictures_keep_color_and_alpha(void **state)
{
	for (int lossy = 0; lossy < 2; lossy++) {
		put_still(sample_begin(*state), encode((struct size){ 32, 8 }, RED, 0x800000ff, lossy), 0);
		sample_expect_size(*state, 32, 8);
		sample_expect_pixel(*state, 2, 4, RED, 6 * lossy);
		sample_expect_pixel(*state, 29, 4, 0x80000080, 6 * lossy);
		sample_expect_truncations_refused(*state, 0);
	}
}

static void test_a_large_picture_is_scaled_and_turned_upright(void **state)
{
	static const char exif[] = "Exif\0\0MM\0*\0\0\0\x08\0\1\1\x12\0\3\0\0\0\1\0\6\0\0\0\0\0\0";
	struct sample *sample = *state;
	struct size size = { 400, 200 };
	FILE *file = begin_extended(sample, FLAG_EXIF, size);

	put_still(file, encode(size, RED, BLUE, false), RIFF_HEADER_SIZE);
	put_chunk_header(file, "EXIF", sizeof(exif) - 1);
	fwrite(exif, 1, sizeof(exif) - 1, file);
	finish_extended(sample);
	sample->target = (struct image_target){ .box = { 20, 20 }, .fit = FIT_CONTAIN };
	sample_expect_size(sample, 10, 20);
	sample_expect_pixel(sample, 5, 2, RED, 1);
	sample_expect_pixel(sample, 5, 17, BLUE, 1);
}

static void write_animation(struct sample *sample, struct size canvas)
{
	FILE *file = begin_extended(sample, FLAG_ANIMATION, canvas);

	put_frame(file, 0, RED, 40);
	put_frame(file, 2, BLUE, 0);
	put_frame(file, 0, BLUE, 700);
	finish_extended(sample);
}

static void test_frames_are_composed_timed_and_repeated(void **state)
{
	static const struct {
		uint32_t left, right;
		int milliseconds;
	} frames[] = { { RED, 0, 40 }, { RED, BLUE, 100 }, { BLUE, BLUE, 700 } };
	struct sample *sample = *state;

	write_animation(sample, (struct size){ 4, 2 });
	sample_expect_size(sample, 4, 2);
	assert_int_equal(image_frame_count(sample->image), 3);
	for (int i = 0; i < 7; i++) {
		sample_expect_pixel(sample, 0, 0, frames[i % 3].left, 0);
		sample_expect_pixel(sample, 3, 1, frames[i % 3].right, 0);
		assert_int_equal(image_frame_duration_ns(sample->image),
				 frames[i % 3].milliseconds * NS_PER_MS);
		assert_int_equal(image_advance(sample->image, NULL), 0);
	}
}

static void test_damage_in_a_later_frame_and_an_absurd_size_are_known_at_once(void **state)
{
	struct sample *sample = *state;

	write_animation(sample, (struct size){ 4, 2 });
	sample_expect_truncations_refused(sample, 0);
	memset(sample->bytes + sample->size - 10, 0xff, 10);
	sample_expect_refusal(sample, -EBADMSG, "the WebP is damaged");
	write_animation(sample, (struct size){ 9000, 9000 });
	sample_expect_refusal(sample, -EFBIG, "9000x9000 is too large");
}

static void test_too_many_frames_are_refused(void **state)
{
	struct sample *sample = *state;
	FILE *file = begin_extended(sample, FLAG_ANIMATION, (struct size){ 2, 2 });
	size_t start = ftell(file);
	char frame[256];

	put_frame(file, 0, RED, 40);
	fflush(file);

	size_t length = sample->size - start;

	assert_true(length <= sizeof(frame));
	memcpy(frame, sample->bytes + start, length);
	for (int i = 0; i < IMAGE_MAX_WEBP_FRAMES; i++)
		fwrite(frame, 1, length, file);
	finish_extended(sample);
	sample_expect_refusal(sample, -EFBIG, "20000 frames at most");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		sample_test(test_lossless_and_lossy_pictures_keep_color_and_alpha),
		sample_test(test_a_large_picture_is_scaled_and_turned_upright),
		sample_test(test_frames_are_composed_timed_and_repeated),
		sample_test(test_damage_in_a_later_frame_and_an_absurd_size_are_known_at_once),
		sample_test(test_too_many_frames_are_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
