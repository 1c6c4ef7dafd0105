// SPDX-License-Identifier: MIT
/* fill, show, progress and testcard; the drawing options; set, remove, clear and screenshot. */
#include <stdio.h>

#include "common/parse.h"
#include "tests/integration/panelctl_support.h"

/* Two pixels, side by side. */
static const char red_and_blue[] = "P3 2 1 1  1 0 0  0 0 1\n";

#define show(harness, ...)                                                                              \
	pipe_to_panelctl(harness, red_and_blue, strlen(red_and_blue), 0, "show", "-", "--filter=sharp", \
			 __VA_ARGS__)

static void test_what_the_shell_drew_is_on_the_glass_and_stays(void **state)
{
	harness_panelctl(*state, "fill", "blue");
	assert_rect(glass_bounds_of(*state, BLUE), 0, 0, 240, 320);
	harness_panelctl(*state, "--name", "dot", "fill", "--at", "-5,310", "f00", "--size=20x30");
	assert_rect(glass_bounds_of(*state, RED), 0, 310, 15, 10);
	harness_panelctl(*state, "remove", "fill");
	assert_rect(glass_bounds_without(*state, BLACK), 0, 310, 15, 10);
	assert_contains(harness_panelctl_fails(*state, 1, "remove", "fill")->errors, "\"fill\"");
	harness_panelctl(*state, "clear");
	assert_rect(glass_bounds_of(*state, BLACK), 0, 0, 240, 320);
	assert_int_equal(harness_surface_count(*state), 0);
}

static void test_a_name_keeps_its_place_and_no_name_starts_on_top(void **state)
{
	harness_panelctl(*state, "fill", "red", "--name", "a", "--at", "10,10", "--size", "20x20", "--layer",
			 "overlay");
	harness_panelctl(*state, "fill", "blue", "--at", "20,0", "--layer", "overlay");
	harness_panelctl(*state, "fill", "lime", "--name", "a");
	assert_rect(glass_bounds_of(*state, GREEN), 10, 10, 10, 20);

	harness_panelctl(*state, "set", "a", "--raise");
	harness_panelctl(*state, "fill", "blue", "--layer", "overlay");
	assert_true(rect_is_empty(glass_bounds_of(*state, GREEN)));
	harness_panelctl(*state, "fill", "blue");
	assert_rect(glass_bounds_of(*state, GREEN), 10, 10, 20, 20);
	assert_int_equal(harness_surface_count(*state), 2);
}

static void test_set_changes_each_property(void **state)
{
	harness_panelctl(*state, "fill", "blue");
	harness_panelctl(*state, "fill", "red", "--name", "a", "--size", "10x10");
	harness_panelctl(*state, "set", "a", "--at", "100,200");
	assert_rect(glass_bounds_of(*state, RED), 100, 200, 10, 10);
	harness_panelctl(*state, "set", "a", "--lower");
	assert_int_equal(harness_glass_pixel(*state, 100, 200), BLUE);
	harness_panelctl(*state, "set", "a", "--layer", "alert", "--opacity", "0.5");
	assert_in_range(harness_glass_pixel(*state, 100, 200) >> 16, 0x78, 0x88);
	harness_panelctl(*state, "set", "a", "--visible", "no");
	assert_int_equal(harness_glass_pixel(*state, 100, 200), BLUE);
	harness_panelctl(*state, "set", "a", "--timeout", "10ms");
	WAIT_UNTIL(harness_surface_count(*state) == 1);
	harness_panelctl_fails(*state, 1, "set", "a", "--raise");
}

static void test_drawing_returns_while_asleep_covered_or_expiring(void **state)
{
	harness_panelctl(*state, "fill", "red", "--timeout", "1ms");
	WAIT_UNTIL(harness_surface_count(*state) == 0);
	harness_panelctl(*state, "power", "sleep");
	harness_panelctl(*state, "fill", "red");
	harness_panelctl(*state, "wake");
	harness_panelctl(*state, "testcard", "--layer", "background");
	WAIT_UNTIL(harness_glass_pixel(*state, 100, 100) == RED);
}

static void test_show_fits_as_told(void **state)
{
	show(*state, "--fit=contain");
	assert_rect(glass_bounds_of(*state, RED), 0, 100, 120, 120);
	show(*state, "--fit=cover");
	assert_rect(glass_bounds_of(*state, BLUE), 120, 0, 120, 320);
	show(*state, "--fit=stretch", "--size=10x50", "--at=5,6");
	assert_rect(glass_bounds_of(*state, BLUE), 10, 6, 5, 50);
	show(*state, "--fit=none", "--background=white");
	assert_rect(glass_bounds_without(*state, WHITE), 119, 159, 2, 1);
	show(*state, "--at=30,40");
	assert_rect(glass_bounds_without(*state, BLACK), 30, 40, 2, 1);
}

static void test_a_bad_picture_leaves_the_old_one(void **state)
{
	struct harness *harness = *state;

	show(harness, "--fit=stretch");
	assert_contains(pipe_to_panelctl(harness, red_and_blue, 16, 1, "show", "-")->errors, "ends too soon");
	assert_contains(harness_panelctl_fails(harness, 1, "show", "-")->errors,
			"standard input: it is empty");
	assert_contains(harness_panelctl_fails(harness, 1, "show", harness->folder)->errors,
			"Is a directory");
	assert_contains(harness_panelctl_fails(harness, 1, "show", "absent.png")->errors,
			"absent.png: No such file");
	assert_contains(pipe_to_panelctl(harness, "\x89PNG\r\n\x1a\n", 8, 1, "show", "-")->errors,
			HAVE_PNG ? "damaged" : "-Dpng=enabled");
	assert_rect(glass_bounds_of(harness, RED), 0, 0, 120, 320);
}

#if HAVE_GIF
static void test_an_animation_plays_once_or_until_it_is_removed(void **state)
{
	struct harness *harness = *state;

	run_script(harness, "/usr/bin/python3 -c \"from PIL import Image\n"
			    "a, *rest = (Image.new('RGB', (4, 4), c) for c in ('red', 'lime', 'blue'))\n"
			    "a.save('named.png', 'GIF', save_all=True, append_images=rest, duration=50)\"\n"
			    "panelctl show named.png");
	assert_rect(glass_bounds_of(harness, BLUE), 0, 40, 240, 240);

	struct process *loop =
		start_panelctl(harness, "show", folder_path(harness->folder, "named.png").text, "--loop");

	WAIT_UNTIL(harness_glass_pixel(harness, 120, 160) == GREEN);
	WAIT_UNTIL(harness_glass_pixel(harness, 120, 160) == RED);
	harness_panelctl(harness, "remove", "show");
	process_expect(loop, 0);
}
#endif

#if HAVE_PNG
static void test_an_animated_png_shows_its_still_picture_with_a_warning(void **state)
{
	const char *errors =
		run_script(*state,
			   "/usr/bin/python3 -c \"from PIL import Image\n"
			   "a, b = (Image.new('RGB', (4, 4), c) for c in ('red', 'blue'))\n"
			   "a.save('moving.png', save_all=True, append_images=[b]); b.save('still.png')\"\n"
			   "test -z \"$(panelctl show still.png 2>&1)\"; panelctl show moving.png")
			->errors;

	assert_contains(errors, "animated PNG (APNG)");
	assert_contains(errors, "ffmpeg");
	assert_rect(glass_bounds_of(*state, RED), 0, 40, 240, 240);
}

static void test_a_screenshot_shows_as_the_same_picture(void **state)
{
	harness_panelctl(*state, "testcard");

	uint64_t card = glass_fingerprint(*state);

	run_script(*state, "panelctl screenshot a.png; panelctl screenshot --glass - >b.png; cmp -s a.png "
			   "b.png && exit 1\n"
			   "panelctl clear; panelctl show a.png");
	assert_int_equal(glass_fingerprint(*state), card);
	run_script(*state, "panelctl clear; panelctl show b.png");
	assert_int_equal(glass_fingerprint(*state), card);
	assert_contains(harness_panelctl_fails(*state, 1, "screenshot", "/dev/full")->errors,
			"No space left");
}
#endif

static void test_the_card_has_a_border_and_four_corners_on_any_glass(void **state)
{
	static const char *const glasses[] = { HARNESS_DISPLAY, HARNESS_DISPLAY
					       "size = 135x240\noffset = 52,40\nrotation = 90\n" };

	for (size_t i = 0; i < ARRAY_LENGTH(glasses); i++) {
		harness_start(*state, glasses[i]);
		harness_panelctl(*state, "testcard");

		const struct paneld_image *glass = harness_screenshot(*state, NULL, PANELD_SOURCE_GLASS);
		int right = glass->width - 1, bottom = glass->height - 1;

		assert_int_equal(image_pixel(glass, 0, 0), RED);
		assert_int_equal(image_pixel(glass, right, 0), GREEN);
		assert_int_equal(image_pixel(glass, 0, bottom), BLUE);
		assert_int_equal(image_pixel(glass, right, bottom), YELLOW);
		for (int x = 24; x <= right - 24; x++)
			assert_true(image_pixel(glass, x, 0) - image_pixel(glass, x, 1) == WHITE &&
				    image_pixel(glass, x, bottom) - image_pixel(glass, x, bottom - 1) ==
					    WHITE);
		for (int y = 24; y <= bottom - 24; y++)
			assert_true(image_pixel(glass, 0, y) - image_pixel(glass, 1, y) == WHITE &&
				    image_pixel(glass, right, y) - image_pixel(glass, right - 1, y) == WHITE);
		harness_panelctl(*state, "testcard", "--size", "1x1");
		harness_stop(*state);
	}
}

static void test_the_bar_is_as_long_as_the_percentage_and_has_its_label(void **state)
{
	harness_panelctl(*state, "progress", "0", "--color", "red");
	assert_rect(glass_bounds_without(*state, BLACK), 0, 260, 240, 60);
	assert_true(rect_is_empty(glass_bounds_of(*state, RED)));
	harness_panelctl(*state, "progress", "25%", "--color", "red", "--size", "200x20");
	assert_int_equal(rect_right(glass_bounds_of(*state, RED)), 50);

	uint64_t unlabelled = glass_fingerprint(*state);

	harness_panelctl(*state, "progress", "25%", "--color", "red", "--size", "200x20", "--label",
			 "Writing");
	assert_int_not_equal(glass_fingerprint(*state), unlabelled);
	harness_panelctl(*state, "progress", "100", "--size", "1x1", "--label", "no room");
}

static void test_progress_reads_numbers_as_any_locale_prints_them(void **state)
{
	static const char *const lines[] = { "7,9 Copying",
					     "7,900% Copying",
					     "7,900 % Copying",
					     "+7.9\tCopying",
					     "\033[K\033[1m7.9\033[m Copying",
					     "\u00a07,9\u202f%\u00a0Copying",
					     "7,9\nCopying\n1,000 files" };

	harness_panelctl(*state, "progress", "7.9", "--label", "Copying");

	uint64_t expected = glass_fingerprint(*state);

	for (size_t i = 0; i < ARRAY_LENGTH(lines); i++) {
		const char *errors =
			pipe_to_panelctl(*state, lines[i], strlen(lines[i]), 0, "progress", "-")->errors;

		assert_int_equal(glass_fingerprint(*state), expected);
		assert_int_equal(*errors != '\0', strstr(lines[i], "files") != NULL);
	}
	harness_panelctl(*state, "progress", "7,9", "--label", "Copying");
	assert_int_equal(glass_fingerprint(*state), expected);
}

static void test_every_css_color_has_the_value_that_pillow_gives_it(void **state)
{
	char *list =
		run_script(*state,
			   "/usr/bin/python3 -c \"from PIL import ImageColor as c\n"
			   "for name in list(c.colormap): print(name, 'ff%02x%02x%02x' % c.getrgb(name))\"")
			->output;
	int count = 0;

	for (char *name; (name = strsep(&list, " ")) && list; count++) {
		uint32_t argb = 0;

		assert_int_equal(parse_color(name, &argb, NULL), 0);
		assert_int_equal(argb, strtoul(strsep(&list, "\n"), NULL, 16));
	}
	assert_int_equal(count, 148);
}

static void test_progress_follows_its_input_and_never_breaks_the_pipe(void **state)
{
	harness_panelctl(*state, "progress", "60", "--label", "Writing it");

	uint64_t expected = glass_fingerprint(*state);
	struct process *progress = start_panelctl(*state, "progress", "-");

	WAIT_UNTIL(glass_fingerprint(*state) != expected);
	process_type(progress, "10 Erasing\r\n\n Writing it \n600 Lost\n6");
	process_type(progress, "0%\n");
	WAIT_UNTIL(glass_fingerprint(*state) == expected);
	process_type(progress, "70 Gr\xf6\xdf\n");
	assert_contains(process_expect(progress, 0)->errors, "ignoring \"600\"");
	assert_contains(progress->errors, "not all UTF-8");

	/* Writes more than a pipe holds, both to a bar that has been removed and to one without a daemon. */
	run_script(
		*state,
		"panelctl clear\n"
		"{ until panelctl remove progress; do :; done; printf '%0200000d'; } | panelctl progress -");
	assert_int_equal(harness_surface_count(*state), 0);
	harness_stop(*state);
	assert_contains(run_script(*state, "seq 50000 | { ! panelctl progress -; }")->errors,
			"cannot connect");
}

static void test_what_would_be_lost_in_silence_gets_a_warning(void **state)
{
	static const char *const cases[][2] = {
		{ "fill red --display other --display main", "--display is given more than once" },
		{ "fill red --at 0,320", "at 0,320 lies outside the display of 240x320" },
		{ "fill red --at -9,0 --size 9x9", "at -9,0 lies outside" },
		{ "set fill --at 240,0", "at 240,0 lies outside" },
		{ "set fill --at -8,319", "" },
		{ "fill red --at 239,319", "" },
#if HAVE_PNG
		{ "screenshot x.JPG", "is a PNG" },
		{ "screenshot x.png", "" },
		{ "screenshot shot.1", "" },
#endif
	};

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		char script[128];

		snprintf(script, sizeof(script), "panelctl %s", cases[i][0]);

		const char *errors = run_script(*state, script)->errors;

		assert_contains(errors, cases[i][1]);
		assert_int_equal(*errors != '\0', *cases[i][1] != '\0');
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		running_harness_test(test_what_would_be_lost_in_silence_gets_a_warning),
		running_harness_test(test_what_the_shell_drew_is_on_the_glass_and_stays),
		running_harness_test(test_a_name_keeps_its_place_and_no_name_starts_on_top),
		running_harness_test(test_set_changes_each_property),
		running_harness_test(test_drawing_returns_while_asleep_covered_or_expiring),
		running_harness_test(test_show_fits_as_told),
		running_harness_test(test_a_bad_picture_leaves_the_old_one),
#if HAVE_GIF
		running_harness_test(test_an_animation_plays_once_or_until_it_is_removed),
#endif
#if HAVE_PNG
		running_harness_test(test_an_animated_png_shows_its_still_picture_with_a_warning),
		running_harness_test(test_a_screenshot_shows_as_the_same_picture),
#endif
		harness_test(test_the_card_has_a_border_and_four_corners_on_any_glass),
		running_harness_test(test_the_bar_is_as_long_as_the_percentage_and_has_its_label),
		running_harness_test(test_progress_reads_numbers_as_any_locale_prints_them),
		running_harness_test(test_every_css_color_has_the_value_that_pillow_gives_it),
		running_harness_test(test_progress_follows_its_input_and_never_breaks_the_pipe),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
