// SPDX-License-Identifier: MIT
#include "tests/support/test.h"

#include <math.h>
#include <string.h>

#include "scanout/packer.h"
#include "tests/support/random.h"

struct fixture {
	struct packer packer;
	struct wire_image image;
	struct size size;
	pixman_image_t *picture;
	uint32_t *pixels;
	const uint8_t *gain;
	const double *darkening;
};

static void fixture_init(struct fixture *fixture, const struct scanout_settings *settings,
			 enum pixel_format format)
{
	struct wire_layout layout = wire_layout_of(format, settings->glass, (struct size){ 64, 64 });

	*fixture = (struct fixture){ 0 };
	assert_true(packer_init(&fixture->packer, settings, &layout));
	assert_true(wire_image_init(&fixture->image, &layout));
	fixture->size = orientation_rotate_size(settings->orientation, fixture->packer.glass);
	fixture->picture =
		pixman_image_create_bits(PIXMAN_x8r8g8b8, fixture->size.width, fixture->size.height, NULL, 0);
	fixture->pixels = pixman_image_get_data(fixture->picture);
}

static void fixture_finish(struct fixture *fixture)
{
	packer_finish(&fixture->packer);
	wire_image_finish(&fixture->image);
	pixman_image_unref(fixture->picture);
}

static void pack(struct fixture *fixture, struct rect area)
{
	pixman_region32_t damage;

	pixman_region32_init_rect(&damage, area.x, area.y, area.width, area.height);
	packer_pack(&fixture->packer,
		    &(struct scanout_frame){ .picture = fixture->picture,
					     .damage = &damage,
					     .gain = fixture->gain,
					     .darkening = fixture->darkening },
		    &fixture->image);
	pixman_region32_fini(&damage);
}

static void pack_flat(struct fixture *fixture, uint32_t color)
{
	for (int i = 0; i < fixture->size.width * fixture->size.height; i++)
		fixture->pixels[i] = color;
	pack(fixture, (struct rect){ 0, 0, fixture->size.width, fixture->size.height });
}

/* The bits of a pixel that went over the wire, in their places in XRGB8888. */
static uint32_t on_wire(const struct fixture *fixture, int x, int y)
{
	const struct wire_layout *layout = &fixture->packer.layout;
	int column = x + layout->glass_x;
	const uint8_t *cell =
		wire_image_row(&fixture->image, y) + column / layout->cell_pixels * layout->cell_bytes;
	uint32_t bits = cell[0] << 8 | cell[1];

	if (layout->format == PIXEL_FORMAT_RGB565)
		return (bits & 0xf800) << 8 | (bits & 0x07e0) << 5 | (bits & 0x001f) << 3;
	bits = bits << 8 | cell[2];
	if (layout->format == PIXEL_FORMAT_RGB666)
		return bits;
	bits >>= column % 2 ? 0 : 12;
	return (bits & 0xf00) << 12 | (bits & 0x0f0) << 8 | (bits & 0x00f) << 4;
}

static const uint32_t kept_bits[] = {
	[PIXEL_FORMAT_RGB565] = 0xf8fcf8,
	[PIXEL_FORMAT_RGB666] = 0xfcfcfc,
	[PIXEL_FORMAT_RGB444] = 0xf0f0f0,
};

/* Mirrors, then turns a quarter at a time: the definition, with none of the packer's short cuts. */
static struct point place_on_glass(struct orientation orientation, struct size size, struct point point)
{
	point.x = orientation.mirror_x ? size.width - 1 - point.x : point.x;
	point.y = orientation.mirror_y ? size.height - 1 - point.y : point.y;
	for (int turned = 0; turned < orientation.rotation; turned += 90) {
		point = (struct point){ size.height - 1 - point.y, point.x };
		size = (struct size){ size.height, size.width };
	}
	return point;
}

static void assert_wire_holds_picture(const struct fixture *fixture)
{
	for (int y = 0; y < fixture->size.height; y++) {
		for (int x = 0; x < fixture->size.width; x++) {
			struct point at = place_on_glass(fixture->packer.orientation, fixture->size,
							 (struct point){ x, y });

			assert_int_equal(on_wire(fixture, at.x, at.y),
					 fixture->pixels[y * fixture->size.width + x] &
						 kept_bits[fixture->packer.layout.format]);
		}
	}
}

static void assert_dirty_rows(const struct fixture *fixture, struct rect damage)
{
	struct orientation orientation = fixture->packer.orientation;
	int first = place_on_glass(orientation, fixture->size, (struct point){ damage.x, damage.y }).y;
	int last = place_on_glass(orientation, fixture->size,
				  (struct point){ rect_right(damage) - 1, rect_bottom(damage) - 1 })
			   .y;

	for (int row = 0; row < fixture->image.rows; row++)
		assert_int_equal(fixture->image.row_is_dirty[row], !rect_is_empty(damage) &&
									   row >= MIN(first, last) &&
									   row <= MAX(first, last));
}

static void test_damage_lands_in_its_place_at_every_orientation_and_format(UNUSED void **state)
{
	struct random random = { 1 };

	for (int round = 0; round < 16 * 3 * 8; round++) {
		struct scanout_settings settings = {
			.glass = { 0, 0, random_between(&random, 1, 64), random_between(&random, 1, 64) },
			.orientation = { round % 4 * 90, round & 4, round & 8 },
		};
		struct fixture fixture;

		settings.glass.x = random_one_in(&random, 2) ? 0 : 64 - settings.glass.width;
		fixture_init(&fixture, &settings, round / 16 % 3);
		if (round / (16 * 3) % 2)
			fixture.packer.kernels = &kernels_plain;
		for (int i = 0; i < 5; i++) {
			struct rect area = { random_between(&random, -9, 40), random_between(&random, -9, 40),
					     random_between(&random, 1, 60), random_between(&random, 1, 60) };
			struct rect inside = rect_intersection(
				area, (struct rect){ 0, 0, fixture.size.width, fixture.size.height });

			for (int y = inside.y; y < rect_bottom(inside); y++)
				for (int x = inside.x; x < rect_right(inside); x++)
					fixture.pixels[y * fixture.size.width + x] =
						(uint32_t)random_next(&random);
			memset(fixture.image.row_is_dirty, false, fixture.image.rows);
			pack(&fixture, area);
			assert_wire_holds_picture(&fixture);
			assert_dirty_rows(&fixture, inside);
		}
		fixture_finish(&fixture);
	}
}

/* Sums of words would not tell two dots from the same two dots nearer to each other. */
static void test_rows_of_two_dots_have_hashes_of_their_own(UNUSED void **state)
{
	uint32_t hashes[64 * 63 / 2];
	struct fixture fixture;
	int count = 0;

	fixture_init(&fixture, &(struct scanout_settings){ .glass = { 0, 0, 64, 2 } }, PIXEL_FORMAT_RGB565);
	for (int left = 0; left < 64; left++) {
		for (int right = left + 1; right < 64; right++) {
			for (int i = 0; i < 2 * 64; i++)
				fixture.pixels[i] = i % 64 == left || i % 64 == right ? 0xffffff : 0;
			pack(&fixture, (struct rect){ 0, 0, 64, 2 });
			assert_int_equal(fixture.image.row_hashes[0], fixture.image.row_hashes[1]);
			for (int i = 0; i < count; i++)
				assert_true(hashes[i] != fixture.image.row_hashes[0]);
			hashes[count++] = fixture.image.row_hashes[0];
		}
	}
	pack_flat(&fixture, 0);
	assert_int_equal(fixture.image.row_hashes[0], 0);
	fixture_finish(&fixture);
}

static void test_gain_maps_each_channel(UNUSED void **state)
{
	const uint8_t gain[256] = { [0x10] = 0x20, [0x30] = 0x64, [0x50] = 0xa8 };
	struct fixture fixture;

	fixture_init(&fixture, &(struct scanout_settings){ .glass = { 0, 0, 8, 8 } }, PIXEL_FORMAT_RGB666);
	fixture.gain = gain;
	pack_flat(&fixture, 0x103050);
	assert_int_equal(on_wire(&fixture, 7, 7), 0x2064a8);
	fixture_finish(&fixture);
}

/* The light of one channel of 8x8 pixels, where white is 1. */
static double mean_light(const struct fixture *fixture, int shift, int bits)
{
	double sum = 0;

	for (int i = 0; i < 64; i++)
		sum += pow(((on_wire(fixture, i % 8, i / 8) >> shift & 0xff) >> (8 - bits)) /
				   ((1 << bits) - 1.0),
			   2.2);
	return sum / 64;
}

/* A band would be an error of up to half a level. The pattern may be wrong by only one of its 64 pixels. */
static void test_darkening_gives_each_value_its_light_without_bands(UNUSED void **state)
{
	static const int bits[][3] = { [PIXEL_FORMAT_RGB565] = { 5, 6, 5 },
				       [PIXEL_FORMAT_RGB666] = { 6, 6, 6 },
				       [PIXEL_FORMAT_RGB444] = { 4, 4, 4 } };
	static const double factors[][3] = { { 1, 0.95, 0 }, { 0.463, 0.13, 0.045 }, { 0.045, 0.463, 0.13 } };

	for (enum pixel_format format = 0; format < ARRAY_LENGTH(bits); format++) {
		struct fixture fixture;

		fixture_init(&fixture, &(struct scanout_settings){ .glass = { 0, 0, 8, 8 } }, format);
		for (size_t i = 0; i < 256 * ARRAY_LENGTH(factors); i++) {
			fixture.darkening = factors[i / 256];
			pack_flat(&fixture, i % 256 * 0x010101);
			for (int channel = 0; channel < 3; channel++) {
				double wanted = fixture.darkening[channel] * (double)(i % 256) / 255;
				double step = 1 / ((1 << bits[format][channel]) - 1.0);

				assert_float_equal(
					mean_light(&fixture, 16 - 8 * channel, bits[format][channel]),
					pow(wanted, 2.2), (pow(wanted + step, 2.2) - pow(wanted, 2.2)) / 64);
			}
		}
		fixture_finish(&fixture);
	}
}

static void test_a_darkened_pixel_does_not_depend_on_the_damage(UNUSED void **state)
{
	struct random random = { 22 };

	for (int round = 0; round < 60; round++) {
		struct scanout_settings settings = { .glass = { 0, 0, 37, 29 },
						     .orientation.rotation = round % 4 * 90 };
		struct fixture fixture;
		uint8_t before[29 * 48 * 3];

		fixture_init(&fixture, &settings, round % 3);
		fixture.darkening = (const double[]){ 0.4, 0.3, 0.2 };
		pack_flat(&fixture, 0x9c6b47);
		memcpy(before, fixture.image.bytes, fixture.image.rows * fixture.image.stride);
		pack(&fixture,
		     (struct rect){ random_between(&random, 0, 20), random_between(&random, 0, 20),
				    random_between(&random, 1, 20), random_between(&random, 1, 20) });
		assert_memory_equal(before, fixture.image.bytes, fixture.image.rows * fixture.image.stride);
		fixture_finish(&fixture);
	}
}

static void test_dithering_keeps_the_mean_of_every_level_and_exact_levels_flat(UNUSED void **state)
{
	struct fixture fixture;

	fixture_init(&fixture, &(struct scanout_settings){ .glass = { 0, 0, 4, 4 }, .dither = true },
		     PIXEL_FORMAT_RGB444);
	for (uint32_t level = 0; level < 256; level++) {
		uint32_t sum = 0;

		pack_flat(&fixture, level * 0x010101);
		for (int i = 0; i < 16; i++) {
			uint32_t shown = (on_wire(&fixture, i % 4, i / 4) >> 4) * 17;

			assert_int_equal(shown, (shown & 0xff) * 0x010101);
			assert_true(level % 17 || (shown & 0xff) == level);
			sum += shown & 0xff;
		}
		assert_true(abs((int)sum - 16 * (int)level) <= 16);
	}
	fixture_finish(&fixture);
}

static void test_dithering_does_not_depend_on_the_damage(UNUSED void **state)
{
	struct scanout_settings settings = { .glass = { 3, 5, 32, 20 },
					     .orientation.rotation = 90,
					     .dither = true };
	uint8_t before[20 * 64];
	struct fixture fixture;

	fixture_init(&fixture, &settings, PIXEL_FORMAT_RGB565);
	pack_flat(&fixture, 0x64869a);
	assert_int_not_equal(on_wire(&fixture, 0, 0), on_wire(&fixture, 0, 3));
	memcpy(before, fixture.image.bytes, sizeof(before));
	pack(&fixture, (struct rect){ 3, 7, 10, 13 });
	assert_memory_equal(fixture.image.bytes, before, sizeof(before));
	fixture_finish(&fixture);
}

static void test_a_whole_frame_is_given_away_without_a_copy(UNUSED void **state)
{
	struct fixture from, to;

	fixture_init(&from, &(struct scanout_settings){ .glass = { 0, 0, 8, 8 } }, PIXEL_FORMAT_RGB666);
	fixture_init(&to, &(struct scanout_settings){ .glass = { 0, 0, 8, 8 } }, PIXEL_FORMAT_RGB666);

	const uint8_t *bytes = from.image.bytes;

	pack_flat(&from, 0x204060);
	wire_image_give_dirty_rows(&from.image, &to.image);
	assert_ptr_equal(to.image.bytes, bytes);

	from.pixels[7 * 8] = 0xfc0000;
	pack(&from, (struct rect){ 0, 7, 8, 1 });
	wire_image_give_dirty_rows(&from.image, &to.image);
	assert_int_equal(on_wire(&to, 0, 6), 0x204060);
	assert_int_equal(on_wire(&to, 0, 7), 0xfc0000);
	fixture_finish(&from);
	fixture_finish(&to);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_damage_lands_in_its_place_at_every_orientation_and_format),
		cmocka_unit_test(test_rows_of_two_dots_have_hashes_of_their_own),
		cmocka_unit_test(test_gain_maps_each_channel),
		cmocka_unit_test(test_darkening_gives_each_value_its_light_without_bands),
		cmocka_unit_test(test_a_darkened_pixel_does_not_depend_on_the_damage),
		cmocka_unit_test(test_dithering_keeps_the_mean_of_every_level_and_exact_levels_flat),
		cmocka_unit_test(test_dithering_does_not_depend_on_the_damage),
		cmocka_unit_test(test_a_whole_frame_is_given_away_without_a_copy),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
