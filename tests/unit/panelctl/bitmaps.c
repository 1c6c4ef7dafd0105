// SPDX-License-Identifier: MIT
/* The formats that need no library, BMP and PNM, and files that are no picture at all. */
#include "tests/unit/panelctl/sample.h"

#define BYTES(literal) literal, sizeof(literal) - 1
#define BLACK 0xff000000U
#define WHITE 0xffffffffU
#define RED 0xffff0000U
#define BLUE 0xff0000ffU

static void expect_2x2(struct sample *sample, const uint32_t colors[4])
{
	sample_expect_size(sample, 2, 2);
	for (int i = 0; i < 4; i++)
		sample_expect_pixel(sample, i % 2, i / 2, colors[i], 0);
}

static void test_every_kind_of_pnm_is_read(void **state)
{
	static const struct {
		const char *bytes;
		size_t size;
		uint32_t colors[4];
	} files[] = {
		{ BYTES("P1\r\n# 9 9\r\n2 2\r\n10\r\n0 1"), { BLACK, WHITE, WHITE, BLACK } },
		{ BYTES("P2 2 2 5 0 5 1 0"), { BLACK, WHITE, 0xff333333, BLACK } },
		{ BYTES("P3 2 2 1  1 0 0  0 0 1  1 1 1  0 0 0"), { RED, BLUE, WHITE, BLACK } },
		{ BYTES("P4 2 2\n\x80\x40"), { BLACK, WHITE, WHITE, BLACK } },
		{ BYTES("P5 2 2 255\n\n#\xff\0"), { 0xff0a0a0a, 0xff232323, WHITE, BLACK } },
		{ BYTES("P5 2 2 65535\n\x33\x33\xff\xff\0\0\0\1"), { 0xff333333, WHITE, BLACK, BLACK } },
		{ BYTES("P6 2 2 255\n\xff\0\0\0\0\xff\xff\xff\xff\0\0\0"), { RED, BLUE, WHITE, BLACK } },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(files); i++) {
		fwrite(files[i].bytes, 1, files[i].size, sample_begin(*state));
		expect_2x2(*state, files[i].colors);
		sample_expect_truncations_refused(*state, 0);
	}
}

struct bmp {
	const char *pixels;
	size_t size;
	int depth, compression;
	uint32_t table[4]; /* the palette, or the masks */
	bool top_down;
};

static void write_bmp(struct sample *sample, const struct bmp *bmp)
{
	uint32_t header_size = bmp->compression == 3 && bmp->depth > 1 ? 56 : 40;
	uint32_t words[17] = {
		0, 0, 70, header_size, 2, bmp->top_down ? -2 : 2, 1 | bmp->depth << 16, bmp->compression
	};
	FILE *file = sample_begin(sample);

	fputs("BM", file);
	for (size_t i = 0; i < 4 * ARRAY_LENGTH(words); i++)
		fputc((uint8_t)((i / 4 < 13 ? words[i / 4] : bmp->table[i / 4 - 13]) >> i % 4 * 8), file);
	fwrite(bmp->pixels, 1, bmp->size, file);
}

static void test_every_kind_of_bmp_is_read(void **state)
{
	static const struct bmp files[] = {
		{ BYTES("\x80\0\0\0\x40\0\0\0"), 1, .table = { RED, BLUE } },
		{ BYTES("\x32\0\0\0\x23\0\0\0"), 4, .table = { 0, 0, RED, BLUE } },
		{ BYTES("\2\3\0\0\3\2\0\0"), 8, .table = { 0, 0, RED, BLUE }, .top_down = true },
		{ BYTES("\1\1\1\0\0\0\0\3\0\1\1\0\0\1"), 8, 1, .table = { RED, BLUE } },
		{ BYTES("\xe0\0\0\0\xb0\0\0\0"), 2, .table = { 0, 0, RED, BLUE } },
		{ BYTES("\2\x10\0\0\0\3\x01\x10\0\1"), 4, 2, .table = { RED, BLUE } },
		{ BYTES("\1\xff\0\0\1\0\0\xff\0\0\0\3\0\0\xff\xff\0\0....\0\1"), 24, 4, .table = { 0 } },
		{ BYTES("\0\x13\x54\x38\0\x47\x40"), 1, 3, .table = { RED, BLUE } },
		{ BYTES("\xff\0\0\xff\0\0\xff\xff\0\0\xff\xff\xff\0\0\xff"), 32, 6,
		  .table = { 0xff0000, 0xff00, 0xff, 0xff000000 } },
		{ BYTES("\0 \0\0\0\0\0 \0\0\0\0\0 \0 \0\0\0\0\0 \0 \0 \0\0\0\0\0 "), .depth = 64 },
		{ BYTES("\x1f\0\0\x7c\0\x7c\x1f\0"), .depth = 16 },
		{ BYTES("\x1f\0\0\xf8\0\xf8\x1f\0"), 16, 3, .table = { 0xf800, 0x7e0, 0x1f } },
		{ BYTES("\xff\0\0\0\0\xff..\0\0\xff\xff\0\0.."), .depth = 24 },
		{ BYTES("\xff\0\0\0\0\0\xff\0\0\0\xff\0\xff\0\0\0"), .depth = 32 },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(files); i++) {
		write_bmp(*state, &files[i]);
		expect_2x2(*state, (const uint32_t[]){ RED, BLUE, BLUE, RED });
		sample_expect_truncations_refused(*state, 0);
	}
}

static void test_a_bmp_may_have_alpha(void **state)
{
	write_bmp(*state, &(struct bmp){ BYTES("\xff\0\0\0\xff\0\0\x80\xff\0\0\xff\0\0\0\xff"), 32, 3,
					 .table = { 0xff0000, 0xff00, 0xff, 0xff000000 }, .top_down = true });
	expect_2x2(*state, (const uint32_t[]){ 0, 0x80000080, BLUE, BLACK });
}

static void test_os2_headers_and_bitmap_arrays_are_read(void **state)
{
	static const struct {
		const char *bytes;
		size_t size;
	} files[] = {
		{ BYTES("BM........\x20\0\0\0\x0c\0\0\0\2\0\2\0\1\0\1\0"
			"\0\0\xff\xff\0\0") },
		{ BYTES("BM........\x26\0\0\0\x10\0\0\0\2\0\0\0\2\0\0\0\1\0\1\0"
			"\0\0\xff.\xff\0\0.") },
		{ BYTES("BA............"
			"BM........\x2e\0\0\0\x0c\0\0\0\2\0\2\0\1\0\1\0"
			"\0\0\xff\xff\0\0") },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(files); i++) {
		FILE *file = sample_begin(*state);

		fwrite(files[i].bytes, 1, files[i].size, file);
		fwrite("\x80...\x40...", 1, 8, file);
		expect_2x2(*state, (const uint32_t[]){ RED, BLUE, BLUE, RED });
		sample_expect_truncations_refused(*state, 0);
	}
}

static void test_what_the_runs_of_a_bmp_skip_is_transparent(void **state)
{
	write_bmp(*state, &(struct bmp){ BYTES("\0\2\1\1\1\1\0\1"), 8, 1, .table = { RED, BLUE } });
	expect_2x2(*state, (const uint32_t[]){ 0, BLUE, 0, 0 });
	write_bmp(*state, &(struct bmp){ BYTES("\1\0\0\1"), 4, 2, .table = { RED, BLUE } });
	expect_2x2(*state, (const uint32_t[]){ 0, 0, RED, 0 });
}

#if HAVE_PNG
static void test_a_bmp_may_hold_a_png(void **state)
{
	write_bmp(*state,
		  &(struct bmp){ BYTES("\x89\x50\x4e\x47\x0d\x0a\x1a\x0a\x00\x00\x00\x0d\x49\x48\x44\x52"
				       "\x00\x00\x00\x02\x00\x00\x00\x02\x08\x02\x00\x00\x00\xfd\xd4\x9a"
				       "\x73\x00\x00\x00\x16\x49\x44\x41\x54\x78\x9c\x63\xfc\xcf\xc0\xc0"
				       "\xc0\xc0\xc0\xc4\xc0\xc0\xc0\xc0\xc0\x00\x00\x0d\x1d\x01\x03\x6a"
				       "\xc2\x9b\xe9\x00\x00\x00\x00\x49\x45\x4e\x44\xae\x42\x60\x82"),
				 0, 5, .table = { 0 } });
	expect_2x2(*state, (const uint32_t[]){ RED, RED, RED, RED });
}
#endif

static void test_other_formats_are_named_with_a_command_that_converts_them(void **state)
{
	static const struct {
		const char *bytes;
		size_t size;
		const char *words;
	} files[] = {
		{ BYTES("<svg/>"), "an SVG drawing; convert it first: rsvg-convert" },
		{ BYTES("\xef\xbb\xbf<?xml version='1.0'?>\r\n<!-- a logo -->\r\n<svg>"), "an SVG" },
		{ BYTES("\0\0\0\x18"
			"ftypheic\0\0\0\0mif1heic"),
		  "a HEIC picture; convert it first: heif-convert" },
		{ BYTES("\0\0\0\x18"
			"ftypmif1\0\0\0\0mif1avif"),
		  "an AVIF picture; convert it first: avifdec" },
		{ BYTES("\0\0\0\x10"
			"ftypisom\0\0\0\0avif"),
		  "an MP4" },
		{ BYTES("II*\0\x08\0\0\0"), "a TIFF picture; convert it first: ffmpeg" },
		{ BYTES("MM\0*\0\0\0\x08"), "a TIFF" },
		{ BYTES("P7\nWIDTH 1\n"), "a PAM" },
		{ BYTES("<!DOCTYPE html><html><svg/>"), "a web page" },
#if HAVE_JPEG
		{ BYTES("\xff\x0a\xfa\x1f"), "a JPEG XL" },
		{ BYTES("\xff\xd8\xff\xc5\0\x0b\x08\0\1\0\1\1\1\x11\0"), "this kind of JPEG" },
#endif
#if !HAVE_WEBP
		{ BYTES("RIFF\0\0\0\0WEBP"), "built without WebP" },
#endif
	};

	for (size_t i = 0; i < ARRAY_LENGTH(files); i++) {
		fwrite(files[i].bytes, 1, files[i].size, sample_begin(*state));
		sample_expect_refusal(*state, -ENOTSUP, files[i].words);
	}
}

static void test_what_is_no_picture_is_refused_with_the_reason(void **state)
{
	static const struct {
		const char *text;
		int code;
		const char *words;
	} files[] = {
		{ "Plain text", -EMEDIUMTYPE, "not a PNG, JPEG, GIF, WebP, BMP or PNM" },
		{ "Rubbish that is no WebP", -EMEDIUMTYPE, "not a PNG" },
		{ "Bad", -EMEDIUMTYPE, "not a PNG" },
		{ "P6 0 0 255\n", -EBADMSG, "no pixels" },
		{ "P6 1 1 0\n", -EBADMSG, "header" },
		{ "P2 1 1 5 6\n", -EBADMSG, "out of range" },
		{ "P6 99999999999999 1 255\n", -EFBIG, "too large" },
		{ "P6 20000 20000 255\n", -EFBIG, "256 megapixels" },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(files); i++) {
		fputs(files[i].text, sample_begin(*state));
		sample_expect_refusal(*state, files[i].code, files[i].words);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		sample_test(test_every_kind_of_pnm_is_read),
		sample_test(test_every_kind_of_bmp_is_read),
		sample_test(test_a_bmp_may_have_alpha),
		sample_test(test_os2_headers_and_bitmap_arrays_are_read),
		sample_test(test_what_the_runs_of_a_bmp_skip_is_transparent),
#if HAVE_PNG
		sample_test(test_a_bmp_may_hold_a_png),
#endif
		sample_test(test_other_formats_are_named_with_a_command_that_converts_them),
		sample_test(test_what_is_no_picture_is_refused_with_the_reason),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
