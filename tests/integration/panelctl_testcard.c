// SPDX-License-Identifier: MIT
/* The test card can be read on the glass of every preset, and round glass hides no words. */
#include <math.h>
#include <pty.h>
#include <stdio.h>

#include "panelctl/feature.h"
#include "panelctl/paint.h"
#include "panelctl/text/tiny_font.h"
#include "tests/integration/panelctl_support.h"

#define LARGE_DISPLAY \
	"[display main]\ncontroller = mipi-dbi\nmemory = 480x480\nspi = virtual\nspeed = 200MHz\n"
#define ROUND_DISPLAY "[display main]\nmodule = gc9a01-240x240\nspi = virtual\n"
#define BACKDROP 0x303030U
#define BEZEL 0x505050U

/* The part of a screenshot that has the card. */
struct view {
	const struct paneld_image *image;
	struct size size;
};

static struct view show_card(struct harness *harness, struct size size)
{
	char text[32];

	snprintf(text, sizeof(text), "%dx%d", size.width, size.height);
	print_message("%s\n", text);
	assert_string_equal(harness_panelctl(harness, "testcard", "--at", "0,0", "--size", text)->output, "");
	return (struct view){ harness_screenshot(harness, NULL, PANELD_SOURCE_COMPOSED), size };
}

static bool matches_at(const struct view *view, pixman_image_t *wanted, struct point at)
{
	struct rect bounds = paint_bounds(wanted);
	const uint32_t *pixel = pixman_image_get_data(wanted);

	for (int y = 0; y < bounds.height; y++)
		for (int x = 0; x < bounds.width; x++)
			if (image_pixel(view->image, at.x + x, at.y + y) != (*pixel++ & 0xffffff))
				return false;
	return true;
}

/* Looks for the whole text, with nothing drawn over it. */
static bool shows_text(const struct view *view, const char *text, uint32_t color, uint32_t background)
{
	for (int scale = 1; scale <= 3; scale++) {
		struct size size = { tiny_font_width(text, scale), TINY_FONT_HEIGHT * scale };
		AUTO(picture_unref_pointee)
		pixman_image_t *wanted =
			pixman_image_create_bits(PIXMAN_x8r8g8b8, size.width, size.height, NULL, 0);

		paint_fill(wanted, paint_bounds(wanted), COLOR_BLACK | background);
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
	bool is_narrow = view.size.width < 120;
	char size[32];

	snprintf(size, sizeof(size), "%d x %d", view.size.width, view.size.height);
	assert_true(shows_text(&view, size, WHITE, BACKDROP));
	assert_true(shows_text(&view, "^ top ^", WHITE, BACKDROP));
	assert_true(shows_text(&view, is_narrow ? "r" : "red", WHITE, RED));
	assert_true(shows_text(&view, is_narrow ? "g" : "green", BLACK, GREEN));
	assert_true(shows_text(&view, is_narrow ? "b" : "blue", WHITE, BLUE));
	assert_true(shows_text(&view, "black", WHITE, BLACK));
	assert_true(shows_text(&view, "white", BLACK, WHITE));
}

static void test_every_word_can_be_read_on_every_glass_either_way_up(void **state)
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

static void test_the_remedies_go_to_a_terminal(void **state)
{
	static const char *const keys[] = { "invert",   "color-order", "glass-mirror",
					    "rotation", "speed",       "size, offset" };
	AUTO_CLOSE int master = -1;
	AUTO_CLOSE int slave = -1;

	assert_int_equal(openpty(&master, &slave, NULL, NULL, NULL), 0);
	process_expect(
		harness_spawn(*state, ARGUMENTS("sh", "-c", "panelctl testcard >\"$0\"", ttyname(slave))), 0);
	for (size_t i = 0; i < ARRAY_LENGTH(keys); i++)
		await_in_terminal(master, keys[i]);
}

/* Counts the pixels, other than the background's, that are in the corners which round glass lacks. */
static int count_hidden(struct harness *harness, enum paneld_source source, uint32_t background)
{
	const struct paneld_image *image = harness_screenshot(harness, NULL, source);
	int count = 0;

	for (int y = 0; y < 240; y++)
		for (int x = 0; x < 240; x++)
			count += hypot(x - 119.5, y - 119.5) > 121 && image_pixel(image, x, y) != background;
	return count;
}

static void test_round_glass_has_no_corners(void **state)
{
	harness_start(*state, ROUND_DISPLAY);
	harness_panelctl(*state, "fill", "red");
	assert_int_equal(count_hidden(*state, PANELD_SOURCE_GLASS, BEZEL), 0);
	assert_int_equal(count_hidden(*state, PANELD_SOURCE_COMPOSED, RED), 0);
	assert_rect(glass_bounds_of(*state, RED), 0, 0, 240, 240);
	assert_legible(show_card(*state, (struct size){ 240, 240 }));
}

static void test_default_layouts_stay_on_round_glass(void **state)
{
	static const char *const scripts[] = {
		"panelctl progress 100 --label Updating --background black",
		"for _ in 1 2; do panelctl progress 100 --label Updating --background black --name bar; done",
#if HAVE_TEXT
		"seq 1000 1100 | xargs | panelctl text -",
		"panelctl text Corner --align left --valign top --font-size 20",
		"panelctl text The quick brown fox jumps over the lazy dog",
#endif
	};

	harness_start(*state, ROUND_DISPLAY);
	for (size_t i = 0; i < ARRAY_LENGTH(scripts); i++) {
		harness_panelctl(*state, "clear");
		run_script(*state, scripts[i]);
		assert_false(rect_is_empty(glass_bounds_of(*state, WHITE)));
		assert_int_equal(count_hidden(*state, PANELD_SOURCE_COMPOSED, BLACK), 0);
	}
}

static void test_what_fits_on_round_glass_keeps_its_full_width(void **state)
{
	static const char *const scripts[] = {
		"panelctl fill black --name bar; panelctl progress 100 --name bar --color white",
#if HAVE_TEXT
		"panelctl text 12:34:56",
		"panelctl text 21.5° --font-size 70",
#endif
	};

	harness_start(*state, ROUND_DISPLAY);
	for (size_t i = 0; i < ARRAY_LENGTH(scripts); i++) {
		harness_panelctl(*state, "clear");
		run_script(*state, scripts[i]);
		assert_in_range(glass_bounds_of(*state, WHITE).width, 175, 240);
	}
}

#if HAVE_TERM
static void test_a_terminal_stays_on_round_glass(void **state)
{
	harness_start(*state, ROUND_DISPLAY);
	start_panelctl(*state, "term", "--background", "red", "cat");
	WAIT_UNTIL(harness_glass_pixel(*state, 120, 120) == RED);
	assert_int_equal(count_hidden(*state, PANELD_SOURCE_COMPOSED, BLACK), 0);
}
#endif

int main(void)
{
	const struct CMUnitTest tests[] = {
		harness_test(test_every_word_can_be_read_on_every_glass_either_way_up),
		running_harness_test(test_the_remedies_go_to_a_terminal),
		harness_test(test_round_glass_has_no_corners),
		harness_test(test_default_layouts_stay_on_round_glass),
		harness_test(test_what_fits_on_round_glass_keeps_its_full_width),
#if HAVE_TERM
		harness_test(test_a_terminal_stays_on_round_glass),
#endif
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
