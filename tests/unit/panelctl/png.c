// SPDX-License-Identifier: MIT
#include <png.h>

#include "tests/unit/panelctl/sample.h"

struct kind {
	int type, depth, interlace;
	bool has_transparent_color;
};

enum {
	WIDTH = 19,
	HEIGHT = 11
};

static unsigned sample_value(struct kind kind, int x, int y, int channel)
{
	return (x * 7919 + y * 10457 + channel * 21001) % (1U << kind.depth);
}

static png_color palette_color(unsigned index)
{
	return (png_color){ index * 37, 255 - index, index * 101 };
}

static void write_header(png_structp png, png_infop info, struct kind kind, struct size size)
{
	png_color palette[256];

	for (unsigned i = 0; i < ARRAY_LENGTH(palette); i++)
		palette[i] = palette_color(i);
	png_set_IHDR(png, info, size.width, size.height, kind.depth, kind.type, kind.interlace, 0, 0);
	if (kind.type == PNG_COLOR_TYPE_PALETTE)
		png_set_PLTE(png, info, palette, 1 << kind.depth);
	if (kind.has_transparent_color) /* that of the first pixel */
		png_set_tRNS(png, info, (png_byte[]){ 0 }, 1,
			     &(png_color_16){ .green = sample_value(kind, 0, 0, 1),
					      .blue = sample_value(kind, 0, 0, 2) });
	png_write_info(png, info);
}

static void write_png(struct sample *sample, struct kind kind)
{
	png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL);
	png_infop info = png_create_info_struct(png);

	png_init_io(png, sample_begin(sample));
	write_header(png, info, kind, (struct size){ WIDTH, HEIGHT });
	png_set_packing(png);
	for (int row = 0, rows = HEIGHT * png_set_interlace_handling(png); row < rows; row++) {
		png_byte bytes[WIDTH * 8], *next = bytes;

		for (int x = 0; x < WIDTH; x++) {
			for (int channel = 0; channel < png_get_channels(png, info); channel++) {
				if (kind.depth == 16)
					*next++ = sample_value(kind, x, row % HEIGHT, channel) >> 8;
				*next++ = sample_value(kind, x, row % HEIGHT, channel);
			}
		}
		png_write_row(png, bytes);
	}
	png_write_end(png, NULL);
	png_destroy_write_struct(&png, &info);
}

static uint32_t expected_pixel(struct kind kind, int x, int y)
{
	int colors = kind.type & PNG_COLOR_MASK_COLOR ? 3 : 1;
	double most = (1U << kind.depth) - 1;
	double alpha = kind.type & PNG_COLOR_MASK_ALPHA ? sample_value(kind, x, y, colors) / most : 1;
	uint32_t pixel = (uint32_t)(255 * alpha);

	if (kind.has_transparent_color && sample_value(kind, x, y, 0) == 0)
		return 0;
	if (kind.type == PNG_COLOR_TYPE_PALETTE) {
		png_color color = palette_color(sample_value(kind, x, y, 0));

		return 0xff000000U | color.red << 16 | color.green << 8 | color.blue;
	}
	for (int channel = 0; channel < 3; channel++)
		pixel = pixel << 8 |
			(uint32_t)(255 * alpha * sample_value(kind, x, y, channel % colors) / most + 0.5);
	return pixel;
}

static void test_every_color_type_depth_and_interlacing_is_read(void **state)
{
	static const struct {
		int type, least_depth, most_depth;
	} types[] = { { PNG_COLOR_TYPE_GRAY, 1, 16 },
		      { PNG_COLOR_TYPE_PALETTE, 1, 8 },
		      { PNG_COLOR_TYPE_RGB, 8, 16 },
		      { PNG_COLOR_TYPE_GRAY_ALPHA, 8, 16 },
		      { PNG_COLOR_TYPE_RGB_ALPHA, 8, 16 } };

	for (size_t i = 0; i < ARRAY_LENGTH(types); i++) {
		for (int depth = types[i].least_depth; depth <= types[i].most_depth; depth *= 2) {
			for (int variant = 0; variant < (types[i].type & PNG_COLOR_MASK_ALPHA ? 2 : 4);
			     variant++) {
				struct kind kind = { types[i].type, depth, variant % 2, variant / 2 };

				write_png(*state, kind);
				sample_expect_size(*state, WIDTH, HEIGHT);
				for (int at = 0; at < WIDTH * HEIGHT; at++)
					sample_expect_pixel(*state, at % WIDTH, at / WIDTH,
							    expected_pixel(kind, at % WIDTH, at / WIDTH), 1);
			}
		}
	}
}

static void test_interlacing_makes_no_difference_when_scaled(void **state)
{
	struct sample *sample = *state;

	sample->target = (struct image_target){ .box = { 7, 5 }, .fit = FIT_STRETCH };
	write_png(sample, (struct kind){ PNG_COLOR_TYPE_RGB_ALPHA, 8, PNG_INTERLACE_NONE, false });
	sample_expect_size(sample, 7, 5);

	AUTO(image_free_pointee) struct image *plain = TAKE_POINTER(sample->image);

	write_png(sample, (struct kind){ PNG_COLOR_TYPE_RGB_ALPHA, 8, PNG_INTERLACE_ADAM7, false });
	sample_expect_size(sample, 7, 5);
	for (int at = 0; at < 7 * 5; at++)
		sample_expect_pixel(sample, at % 7, at / 7, pixman_image_get_data(image_frame(plain))[at], 1);
}

static void test_damage_is_refused(void **state)
{
	struct sample *sample = *state;

	write_png(sample, (struct kind){ .type = PNG_COLOR_TYPE_RGB, .depth = 8 });
	sample_expect_truncations_refused(sample, 0);
	sample->bytes[sample->size / 2] ^= 1;
	sample_expect_refusal(sample, -EBADMSG, "the PNG is damaged");
}

static void test_an_absurd_size_is_refused_from_the_header(void **state)
{
	png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL);
	png_infop info = png_create_info_struct(png);

	png_init_io(png, sample_begin(*state));
	write_header(png, info, (struct kind){ .type = PNG_COLOR_TYPE_GRAY, .depth = 1 },
		     (struct size){ 60000, 60000 });
	png_write_chunk(png, (png_const_bytep) "IDAT", NULL, 0);
	png_destroy_write_struct(&png, &info);
	sample_expect_refusal(*state, -EFBIG, "60000x60000 is too large");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		sample_test(test_every_color_type_depth_and_interlacing_is_read),
		sample_test(test_interlacing_makes_no_difference_when_scaled),
		sample_test(test_damage_is_refused),
		sample_test(test_an_absurd_size_is_refused_from_the_header),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
