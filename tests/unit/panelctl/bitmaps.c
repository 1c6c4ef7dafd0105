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
	uint32_t header_size = bmp->compression == 3 ? 56 : 40;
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

static void test_what_is_no_picture_is_refused_with_the_reason(void **state)
{
	static const struct {
		const char *text;
		int code;
		const char *words;
	} files[] = {
		{ "<svg/>", -EMEDIUMTYPE, "not a PNG, JPEG, GIF, BMP or PNM" },
		{ "Plain text", -EMEDIUMTYPE, "not a PNG" },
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
		sample_test(test_what_is_no_picture_is_refused_with_the_reason),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
