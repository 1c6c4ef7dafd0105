// SPDX-License-Identifier: MIT
#include "tests/unit/panelctl/sample.h"

#include <jpeglib.h>
#include <string.h>
#include <sys/resource.h>

#define RED 0xffff0000U
#define GREEN 0xff00ff00U
#define BLUE 0xff0000ffU
#define WHITE 0xffffffffU

enum {
	TOLERANCE = 6
};

/* The picture is four quarters, in reading order. */
static const uint32_t quarters[] = { RED, GREEN, BLUE, WHITE };

struct kind {
	struct size size;
	J_COLOR_SPACE stored_as;
	bool progressive, big_endian;
	int orientation;
};

static void write_exif(j_compress_ptr jpeg, struct kind kind)
{
	const uint8_t big[] = { 'E', 'x', 'i', 'f', 0,    0, 'M', 'M', 0, 42, 0, 0, 0,
				8,   0,   1,   1,   0x12, 0, 3,   0,   0, 0,  1, 0, kind.orientation,
				0,   0 };
	const uint8_t little[] = { 'E', 'x',  'i', 'f', 0,
				   0,   'I',  'I', 42,  0,
				   8,   0,    0,   0,   1,
				   0,   0x12, 1,   3,   0,
				   1,   0,    0,   0,   kind.orientation,
				   0,   0,    0 };

	jpeg_write_marker(jpeg, JPEG_APP0 + 1, (const JOCTET *)"http://ns.adobe.com/xap/1.0/", 29);
	jpeg_write_marker(jpeg, JPEG_APP0 + 1, kind.big_endian ? big : little, sizeof(big));
}

/* Inverted CMYK with no black has the same bytes as RGB with a filler byte. */
static void write_jpeg(struct sample *sample, struct kind kind)
{
	struct jpeg_error_mgr errors;
	struct jpeg_compress_struct jpeg = { .err = jpeg_std_error(&errors) };
	AUTO_FREE struct rgba *row = calloc(kind.size.width, sizeof(*row));

	jpeg_create_compress(&jpeg);
	jpeg_stdio_dest(&jpeg, sample_begin(sample));
	jpeg.image_width = kind.size.width;
	jpeg.image_height = kind.size.height;
	jpeg.input_components = 4;
	jpeg.in_color_space =
		kind.stored_as == JCS_CMYK || kind.stored_as == JCS_YCCK ? JCS_CMYK : JCS_EXT_RGBX;
	jpeg_set_defaults(&jpeg);
	jpeg_set_colorspace(&jpeg, kind.stored_as);
	if (kind.progressive)
		jpeg_simple_progression(&jpeg);
	jpeg_start_compress(&jpeg, TRUE);
	write_exif(&jpeg, kind);
	for (int y = 0; y < kind.size.height; y++) {
		for (int x = 0; y % (kind.size.height / 2) == 0 && x < kind.size.width; x++) {
			uint32_t color = quarters[(y > 0) * 2 + (x >= kind.size.width / 2)];

			row[x] = (struct rgba){ color >> 16, color >> 8, color, 255 };
		}
		jpeg_write_scanlines(&jpeg, &(JSAMPROW){ (JSAMPROW)row }, 1);
	}
	jpeg_finish_compress(&jpeg);
	jpeg_destroy_compress(&jpeg);
}

static void expect_quarters(struct sample *sample, struct size size, const uint32_t colors[4])
{
	sample_expect_size(sample, size.width, size.height);
	for (int i = 0; i < 4; i++)
		sample_expect_pixel(sample, i % 2 * (size.width - 1), i / 2 * (size.height - 1), colors[i],
				    TOLERANCE);
}

static void test_every_color_space_is_read_baseline_or_progressive(void **state)
{
	static const J_COLOR_SPACE spaces[] = { JCS_YCbCr, JCS_RGB, JCS_CMYK, JCS_YCCK, JCS_GRAYSCALE };
	static const uint32_t grays[] = { 0xff4c4c4c, 0xff969696, 0xff1d1d1d, WHITE };

	for (size_t i = 0; i < 2 * ARRAY_LENGTH(spaces); i++) {
		struct kind kind = { { 64, 32 }, spaces[i / 2], .progressive = i % 2 };

		write_jpeg(*state, kind);
		expect_quarters(*state, kind.size, kind.stored_as == JCS_GRAYSCALE ? grays : quarters);
	}
}

static void test_each_exif_orientation_comes_out_upright_and_fitted(void **state)
{
	static const uint32_t upright[][4] = {
		{ RED, GREEN, BLUE, WHITE }, /* 0 is no orientation */
		{ RED, GREEN, BLUE, WHITE }, { GREEN, RED, WHITE, BLUE }, { WHITE, BLUE, GREEN, RED },
		{ BLUE, WHITE, RED, GREEN }, { RED, BLUE, GREEN, WHITE }, { BLUE, RED, WHITE, GREEN },
		{ WHITE, GREEN, BLUE, RED }, { GREEN, WHITE, RED, BLUE },
	};
	struct sample *sample = *state;

	sample->target = (struct image_target){ .box = { 24, 32 }, .fit = FIT_CONTAIN };
	for (int i = 0; i < 2 * (int)ARRAY_LENGTH(upright); i++) {
		write_jpeg(
			sample,
			(struct kind){ { 128, 64 }, JCS_YCbCr, .big_endian = i % 2, .orientation = i / 2 });
		expect_quarters(sample, i / 2 < 5 ? (struct size){ 24, 12 } : (struct size){ 16, 32 },
				upright[i / 2]);
	}
}

static long peak_kilobytes(void)
{
	struct rusage usage;

	getrusage(RUSAGE_SELF, &usage);
	return usage.ru_maxrss;
}

static void test_48_megapixels_take_little_memory(void **state)
{
	struct sample *sample = *state;

	sample->target.fit = FIT_CONTAIN;
	write_jpeg(sample, (struct kind){ .size = { 8000, 6000 }, .stored_as = JCS_YCbCr });

	long before = peak_kilobytes();

	expect_quarters(sample, (struct size){ 240, 180 }, quarters);
	assert_in_range(peak_kilobytes() - before, 0, 16 * 1024);
}

static void test_lost_pixels_are_refused_but_a_lost_end_mark_is_not(void **state)
{
	struct sample *sample = *state;

	write_jpeg(sample, (struct kind){ { 64, 32 }, JCS_YCbCr, .progressive = true });
	sample_expect_truncations_refused(sample, 0);
	write_jpeg(sample, (struct kind){ { 64, 32 }, JCS_YCbCr, .progressive = false });
	sample_expect_truncations_refused(sample, 2);
	assert_non_null(strstr(sample->error.text, "ends too soon"));
	assert_int_equal(sample_read_part(sample, sample->size - 2), 0);
}

static void test_a_progressive_picture_has_a_lower_limit(void **state)
{
	struct sample *sample = *state;

	write_jpeg(sample, (struct kind){ { 64, 32 }, JCS_YCbCr, .progressive = true });
	fflush(sample->file);

	char *frame_header = memmem(sample->bytes, sample->size, "\xff\xc2", 2);

	memset(frame_header + 5, 0x27, 4);
	sample_expect_refusal(sample, -EFBIG,
			      "progressive JPEG of 10023x10023 is too large: the limit is 64");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		sample_test(test_48_megapixels_take_little_memory),
		sample_test(test_every_color_space_is_read_baseline_or_progressive),
		sample_test(test_each_exif_orientation_comes_out_upright_and_fitted),
		sample_test(test_lost_pixels_are_refused_but_a_lost_end_mark_is_not),
		sample_test(test_a_progressive_picture_has_a_lower_limit),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
