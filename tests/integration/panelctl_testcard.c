// SPDX-License-Identifier: MIT
/* The test card can be read on the glass of every preset. */
#include <math.h>
#include <stdio.h>

#include "panelctl/paint.h"
#include "panelctl/text/tiny_font.h"
#include "tests/support/harness.h"

#define LARGE_DISPLAY \
	"[display main]\ncontroller = mipi-dbi\nmemory = 480x480\nspi = virtual\nspeed = 200MHz\n"
#define YELLOW 0xffff00U
#define WHITE 0xffffffU

/* The part of a screenshot that the glass would show. */
struct view {
	const struct paneld_image *image;
	struct size size;
	bool is_round, is_mirrored;
};

static struct view show_card(struct harness *harness, struct size size)
{
	char text[32];

	snprintf(text, sizeof(text), "%dx%d", size.width, size.height);
	print_message("%s\n", text);
	harness_panelctl(harness, "testcard", "--at", "0,0", "--size", text);
	return (struct view){ harness_screenshot(harness, NULL, PANELD_SOURCE_COMPOSED), .size = size };
}

static uint32_t seen_at(const struct view *view, int x, int y)
{
	double radius = view->size.width / 2.0;

	if (view->is_round && hypot(x + 0.5 - radius, y + 0.5 - radius) > radius)
		return 0x808080;
	return image_pixel(view->image, view->is_mirrored ? view->size.width - 1 - x : x, y);
}

static bool matches_at(const struct view *view, pixman_image_t *wanted, struct point at)
{
	struct rect bounds = paint_bounds(wanted);
	const uint32_t *pixel = pixman_image_get_data(wanted);

	for (int y = 0; y < bounds.height; y++)
		for (int x = 0; x < bounds.width; x++)
			if (seen_at(view, at.x + x, at.y + y) != (*pixel++ & 0xffffff))
				return false;
	return true;
}

/* Looks for the whole text on black, with nothing drawn over it. */
static bool shows_text(const struct view *view, const char *text, uint32_t color)
{
	for (int scale = 1; scale <= 3; scale++) {
		struct size size = { tiny_font_width(text, scale), TINY_FONT_HEIGHT * scale };
		AUTO(picture_unref_pointee)
		pixman_image_t *wanted =
			pixman_image_create_bits(PIXMAN_x8r8g8b8, size.width, size.height, NULL, 0);

		tiny_font_draw(wanted, (struct point){ 0, 0 }, text, scale, COLOR_BLACK | color);
		for (int y = 0; y + size.height <= view->size.height; y++)
			for (int x = 0; x + size.width <= view->size.width; x++)
				if (matches_at(view, wanted, (struct point){ x, y }))
					return true;
	}
	return false;
}

static void assert_legible(struct view view)
{
	static const char *const keys[] = { "invert", "color-order", "glass-mirror", "speed",
					    "size, offset" };
	char size[32];

	snprintf(size, sizeof(size), "%d x %d", view.size.width, view.size.height);
	assert_true(shows_text(&view, size, WHITE));
	assert_true(shows_text(&view, "^ top ^", WHITE));
	for (size_t i = 0; i < ARRAY_LENGTH(keys); i++)
		if (!shows_text(&view, keys[i], YELLOW))
			fail_msg("\"%s\" cannot be read", keys[i]);
	view.is_mirrored = true;
	assert_true(shows_text(&view, "glass-mirror", WHITE));
}

static void test_every_key_can_be_read_on_every_glass_either_way_up(void **state)
{
	static const struct size sizes[] = {
		{ 76, 284 },  { 80, 160 },  { 128, 128 }, { 128, 160 }, { 135, 240 }, { 142, 428 },
		{ 170, 320 }, { 172, 320 }, { 240, 280 }, { 240, 320 }, { 320, 480 },
	};

	harness_start(*state, LARGE_DISPLAY);
	for (size_t i = 0; i < ARRAY_LENGTH(sizes); i++) {
		assert_legible(show_card(*state, sizes[i]));
		assert_legible(show_card(*state, (struct size){ sizes[i].height, sizes[i].width }));
	}
}

static void test_round_glass_shows_the_keys_and_all_four_corner_marks(void **state)
{
	static const uint32_t marks[] = { 0xff0000, 0x00ff00, 0x0000ff, YELLOW };
	struct view view;

	harness_start(*state, LARGE_DISPLAY);
	view = show_card(*state, (struct size){ 240, 240 });
	view.is_round = true;
	assert_legible(view);
	for (int i = 0; i < 4; i++)
		assert_int_equal(seen_at(&view, i % 2 ? 239 - 50 : 50, i / 2 ? 239 - 36 : 36), marks[i]);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		harness_test(test_every_key_can_be_read_on_every_glass_either_way_up),
		harness_test(test_round_glass_shows_the_keys_and_all_four_corner_marks),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
