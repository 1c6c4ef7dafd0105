// SPDX-License-Identifier: MIT
/* SIGHUP, with clients connected. */
#include <signal.h>
#include <string.h>
#include <sys/stat.h>

#include "tests/support/harness.h"

#define SECOND_DISPLAY "[display second]\nmodule = st7789-135x240\nspi = virtual\n"

enum {
	RED = 0xff0000,
	BLUE = 0x0000ff,
};

static struct paneld_surface *show_red_corner(struct harness *harness)
{
	struct paneld_surface *surface =
		paint_surface(harness_connect(harness), (struct rect){ 0, 0, 20, 20 }, 0xff000000 | RED);

	present(surface);
	return surface;
}

static void test_new_settings_apply_and_clients_keep_their_surfaces(void **state)
{
	struct paneld_surface *surface = show_red_corner(*state);

	harness_reload(*state, HARNESS_DISPLAY "rotation = 90\nbackground = blue\n");
	WAIT_UNTIL(harness_status(*state, NULL, "width")->integer == 320);
	present(surface);
	WAIT_UNTIL(harness_glass_pixel(*state, 319, 0) == BLUE);
	assert_int_equal(harness_glass_pixel(*state, 0, 0), RED);
}

/* RGB565 cannot show this gray exactly, so dithering mixes its two neighbors. */
#define GRAY_DISPLAY HARNESS_DISPLAY "size = 16x16\nbackground = #454545\n"

/* Counts the pixels that differ from the first. Returns -1 while any is black, as during a restart. */
static int count_other_shades(struct harness *harness)
{
	const struct paneld_image *glass = harness_screenshot(harness, NULL, PANELD_SOURCE_GLASS);
	int count = 0;

	for (int y = 0; y < glass->height; y++) {
		for (int x = 0; x < glass->width; x++) {
			if (image_pixel(glass, x, y) == 0)
				return -1;
			count += image_pixel(glass, x, y) != image_pixel(glass, 0, 0);
		}
	}
	return count;
}

static void test_dither_follows_the_file(void **state)
{
	harness_start(*state, GRAY_DISPLAY);
	WAIT_UNTIL(count_other_shades(*state) == 0);
	harness_reload(*state, GRAY_DISPLAY "dither = yes\n");
	WAIT_UNTIL(count_other_shades(*state) > 0);
	harness_reload(*state, GRAY_DISPLAY);
	WAIT_UNTIL(count_other_shades(*state) == 0);
}

static void test_bad_or_missing_file_changes_nothing_and_says_why(void **state)
{
	struct harness *harness = *state;
	struct paneld_surface *surface = show_red_corner(harness);
	const char *log = harness_reload(harness, HARNESS_DISPLAY "rotation = 90\nbackgrund = blue\n");

	assert_non_null(strstr(log, "paneld.conf:5: unknown key \"backgrund\""));
	assert_non_null(strstr(log, "the running settings are unchanged"));
	assert_int_equal(unlink(harness->config.text), 0);
	assert_non_null(strstr(harness_reload(harness, NULL), "paneld.conf: cannot read"));

	present(surface);
	assert_int_equal(harness_status(harness, NULL, "width")->integer, 240);
	assert_int_equal(harness_glass_pixel(harness, 0, 0), RED);
	assert_null(strstr(harness_reload(harness, HARNESS_DISPLAY), "not reloaded"));
}

static void test_displays_come_and_go(void **state)
{
	harness_start(*state, "");
	harness_reload(*state, HARNESS_DISPLAY SECOND_DISPLAY);
	harness_panelctl(*state, "--display", "second", "fill", "blue");
	harness_reload(*state, SECOND_DISPLAY);
	harness_panelctl_fails(*state, 1, "--display", "main", "fill", "red");
	WAIT_UNTIL(harness_glass_pixel(*state, 0, 0) == BLUE);
}

static void test_limits_and_socket_mode_follow_the_file(void **state)
{
	struct harness *harness = *state;
	struct stat status;

	show_red_corner(harness);
	harness_reload(harness, HARNESS_DISPLAY "[limits]\nsurfaces = 1\n[socket]\nmode = 0600\n");
	harness_panelctl_fails(harness, 1, "fill", "blue");
	assert_int_equal(stat(harness->socket.text, &status), 0);
	assert_int_equal(status.st_mode & 0777, 0600);
}

static void test_signals_in_a_rush_end_in_a_clean_stop(void **state)
{
	static const int signals[] = { SIGHUP, SIGHUP, SIGTERM, SIGHUP, SIGINT, SIGTERM };
	struct harness *harness = *state;

	show_red_corner(harness);
	harness_write_config(harness, HARNESS_DISPLAY "rotation = 180\n" SECOND_DISPLAY);
	for (size_t i = 0; i < ARRAY_LENGTH(signals); i++)
		harness_signal(harness, signals[i]);
	process_expect(harness->daemon, 0);
	assert_int_equal(access(harness->socket.text, F_OK), -1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		running_harness_test(test_new_settings_apply_and_clients_keep_their_surfaces),
		harness_test(test_dither_follows_the_file),
		running_harness_test(test_bad_or_missing_file_changes_nothing_and_says_why),
		harness_test(test_displays_come_and_go),
		running_harness_test(test_limits_and_socket_mode_follow_the_file),
		running_harness_test(test_signals_in_a_rush_end_in_a_clean_stop),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
