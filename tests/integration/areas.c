// SPDX-License-Identifier: MIT
/* What drawing under a name inherits, and how an area follows the display's size. */
#include "panelctl/feature.h"
#include "tests/integration/panelctl_support.h"

#define TURNED HARNESS_DISPLAY "rotation = 90\n"
#define AREA(...) ((struct rect){ __VA_ARGS__ })

static void test_drawing_again_follows_the_display_unless_a_size_was_given(void **state)
{
	struct harness *harness = *state;

	run_script(harness, "panelctl fill red --name whole\n"
			    "panelctl fill red --name given --size 240x320\n"
			    "panelctl fill red --name rest --at 40,20\n"
			    "panelctl fill red --name slid && panelctl set slid --at 100,0\n"
			    "panelctl progress 1 --name bottom\n"
			    "panelctl progress 1 --name bar --at 10,30\n"
			    "panelctl progress 1 --name lifted && panelctl set lifted --at 0,5");
	harness_write_config(harness, TURNED);
	harness_restart(harness);
	run_script(harness, "for name in whole given rest slid bottom bar lifted; do\n"
			    "  panelctl fill blue --name $name\n"
			    "done");
	assert_true(surface_has_area(harness, "whole", AREA(0, 0, 320, 240)));
	assert_true(surface_has_area(harness, "given", AREA(0, 0, 240, 320)));
	assert_true(surface_has_area(harness, "rest", AREA(40, 20, 280, 220)));
	assert_true(surface_has_area(harness, "slid", AREA(100, 0, 320, 240)));
	assert_true(surface_has_area(harness, "bottom", AREA(0, 180, 320, 60)));
	assert_true(surface_has_area(harness, "bar", AREA(10, 30, 310, 60)));
	assert_true(surface_has_area(harness, "lifted", AREA(0, 5, 320, 60)));
}

static void test_a_larger_picture_under_a_name_is_not_shrunk_to_the_last(void **state)
{
	run_script(*state, "echo 'P3 1 1 1  1 0 0' | panelctl show - --name icon --at 7,9\n"
			   "echo 'P3 3 1 1  0 0 1  0 0 1  0 0 1' | panelctl show - --name icon");
	assert_rect(glass_bounds_of(*state, BLUE), 7, 9, 3, 1);
}

static void test_a_fill_under_the_name_of_a_picture_covers_only_that_picture(void **state)
{
	run_script(*state, "echo 'P3 2 1 1  1 0 0  1 0 0' | panelctl show - --name icon --at 7,9\n"
			   "panelctl fill lime --name icon");
	assert_rect(glass_bounds_of(*state, GREEN), 7, 9, 2, 1);
	run_script(*state, "echo 'P3 3 1 1  0 0 1  0 0 1  0 0 1' | panelctl show - --name icon");
	assert_rect(glass_bounds_of(*state, BLUE), 7, 9, 3, 1);
}

static void test_a_running_bar_keeps_to_the_bottom_until_it_is_moved(void **state)
{
	struct harness *harness = *state;
	struct process *bar =
		start_panelctl(harness, "progress", "-", "--background", "blue", "--timeout", "1h");

	WAIT_UNTIL(surface_has_area(harness, "progress", AREA(0, 260, 240, 60)));
	harness_reload(harness, TURNED);
	WAIT_UNTIL(harness_glass_pixel(harness, 319, 239) == BLUE);
	assert_rect(glass_bounds_of(harness, BLUE), 0, 180, 320, 60);

	harness_panelctl(harness, "set", "progress", "--at", "0,10");
	harness_write_config(harness, HARNESS_DISPLAY);
	harness_restart(harness);
	WAIT_UNTIL(surface_has_area(harness, "progress", AREA(0, 10, 240, 60)));
	process_expect(bar, 0);
}

static void test_a_new_size_does_not_bring_back_what_has_timed_out(void **state)
{
	struct harness *harness = *state;
	struct process *bar = start_panelctl(harness, "progress", "-", "--timeout", "1h");

	WAIT_UNTIL(harness_surface_count(harness) == 1);
	harness_panelctl(harness, "set", "progress", "--timeout", "1ms");
	WAIT_UNTIL(harness_surface_count(harness) == 0);
	harness_reload(harness, TURNED);
	assert_int_equal(paneld_settle(harness->connection, NULL), 0);
	assert_int_equal(harness_surface_count(harness), 0);
	process_type(bar, "50\n");
	WAIT_UNTIL(surface_has_area(harness, "progress", AREA(0, 180, 320, 60)));
	process_expect(bar, 0);
}

static void test_a_new_size_keeps_a_timeout_that_was_set_by_name(void **state)
{
	struct harness *harness = *state;
	struct process *bar = start_panelctl(harness, "progress", "-", "--timeout", "1h");

	WAIT_UNTIL(harness_surface_count(harness) == 1);
	harness_panelctl(harness, "set", "progress", "--timeout", "10min");
	harness_reload(harness, TURNED);
	WAIT_UNTIL(surface_has_area(harness, "progress", AREA(0, 180, 320, 60)));
	assert_in_range(surface_value(harness, "progress", "timeout_ms"), 1, 10 * 60 * 1000);
	process_expect(bar, 0);
}

/* Sends a frame of 240x320 that is white above the row `edge`, and `lower` from there on. */
static void send_rgba_frame(struct process *stream, int edge, const char lower[static 4])
{
	static uint8_t frame[320][240][4];

	for (int y = 0; y < 320; y++)
		for (int x = 0; x < 240; x++)
			memcpy(frame[y][x], y < edge ? "\xff\xff\xff\xff" : lower, 4);
	process_write(stream, frame, sizeof(frame));
}

static void test_a_stream_is_scaled_while_the_display_has_another_size(void **state)
{
	struct harness *harness = *state;
	struct process *stream = start_panelctl(harness, "stream", "--format", "rgba");

	harness_panelctl(harness, "fill", "red", "--layer", "background", "--size", "320x320");
	send_rgba_frame(stream, 320, "\0\0\0\0");
	WAIT_UNTIL(harness_glass_pixel(harness, 239, 319) == WHITE);

	/* The last frame is fitted without waiting for the next. */
	harness_reload(harness, TURNED);
	WAIT_UNTIL(harness_glass_pixel(harness, 0, 0) == RED &&
		   harness_glass_pixel(harness, 249, 239) == WHITE);
	assert_rect(glass_bounds_of(harness, WHITE), 70, 0, 180, 240);
	send_rgba_frame(stream, 160, "\0\0\xff\xff");
	WAIT_UNTIL(harness_glass_pixel(harness, 249, 239) == BLUE);
	assert_rect(glass_bounds_of(harness, BLUE), 70, 120, 180, 120);

	/* Less than half the size takes two steps of scaling, and alpha survives both. */
	harness_reload(harness, HARNESS_DISPLAY "size = 60x80\n");
	WAIT_UNTIL(surface_has_area(harness, "stream", AREA(0, 0, 60, 80)));
	send_rgba_frame(stream, 160, "\0\0\0\0");
	WAIT_UNTIL(harness_glass_pixel(harness, 59, 79) == RED);
	assert_rect(glass_bounds_of(harness, WHITE), 0, 0, 60, 40);

	harness_reload(harness, HARNESS_DISPLAY);
	WAIT_UNTIL(harness_glass_pixel(harness, 239, 159) == WHITE);
	assert_rect(glass_bounds_of(harness, RED), 0, 160, 240, 160);
	process_expect(stream, 0);
}

#if HAVE_TEXT
static void test_a_longer_text_under_a_name_is_drawn_as_if_at_its_position(void **state)
{
	harness_panelctl(*state, "text", "1250 rpm", "--name", "speed", "--at", "12,30");

	uint64_t expected = glass_fingerprint(*state);

	harness_panelctl(*state, "text", "7", "--name", "speed");
	assert_true(glass_fingerprint(*state) != expected);
	assert_string_equal(harness_panelctl(*state, "text", "1250 rpm", "--name", "speed")->errors, "");
	assert_true(glass_fingerprint(*state) == expected);
}

static void test_a_running_text_is_laid_out_anew(void **state)
{
	struct harness *harness = *state;

	harness_start(harness, TURNED);
	harness_panelctl(harness, "text", "Ready to print");

	uint64_t expected = glass_fingerprint(harness);

	harness_panelctl(harness, "clear");
	harness_reload(harness, HARNESS_DISPLAY);

	struct process *text = start_panelctl(harness, "text", "-");

	process_type(text, "Ready to print");
	WAIT_UNTIL(harness_surface_count(harness) == 1);
	harness_reload(harness, TURNED);
	WAIT_UNTIL(glass_fingerprint(harness) == expected);
	process_expect(text, 0);
}
#endif

#if HAVE_TERM
static void test_a_terminal_tells_its_program_of_the_new_size(void **state)
{
	struct harness *harness = *state;
	const char *script = "first=$(stty -F /dev/tty size); printf '\\033[41m \\033[m'\n"
			     "while [ \"$(stty -F /dev/tty size)\" = \"$first\" ]; do sleep 0.05; done\n"
			     "printf '\\033[48;2;0;0;255m\\033[2J'; read -r line; exit 7";
	struct process *term = start_panelctl(harness, "term", "sh", "-c", script);

	WAIT_UNTIL(harness_glass_pixel(harness, 3, 8) >> 16 > 0xc0 &&
		   harness_glass_pixel(harness, 3, 8) % 256 < 0x80);
	harness_reload(harness, TURNED);
	WAIT_UNTIL(harness_glass_pixel(harness, 310, 230) == BLUE);
	process_expect(term, 7);
}
#endif

#if HAVE_GIF
static void test_a_looping_picture_is_fitted_anew(void **state)
{
	struct harness *harness = *state;

	run_script(harness, "/usr/bin/python3 -c \"from PIL import Image\n"
			    "a, b = (Image.new('RGB', (4, 4), c) for c in ('red', 'blue'))\n"
			    "a.save('loop.gif', save_all=True, append_images=[b], duration=100)\"");
	start_panelctl(harness, "show", folder_path(harness->folder, "loop.gif").text, "--loop");
	WAIT_UNTIL(harness_glass_pixel(harness, 0, 40) == BLUE);
	harness_reload(harness, TURNED);
	WAIT_UNTIL(harness_glass_pixel(harness, 279, 0) == BLUE);
}
#endif

static void test_a_hidden_page_can_be_kept_current(void **state)
{
	struct harness *harness = *state;

	harness_panelctl(harness, "fill", "red", "--name", "page", "--visible", "no", "--opacity", "40%");
	harness_panelctl(harness, "fill", "blue", "--name", "page", "--keep-visibility");
	assert_int_equal(harness_glass_pixel(harness, 0, 0), BLACK);
	assert_true(surface_value(harness, "page", "opacity") == 0.4);

	harness_panelctl(harness, "set", "page", "--visible", "yes", "--opacity", "1");
	assert_int_equal(harness_glass_pixel(harness, 0, 0), BLUE);
	harness_panelctl(harness, "fill", "lime", "--name", "page", "--keep-visibility");
	assert_int_equal(harness_glass_pixel(harness, 0, 0), GREEN);

	/* Without the option, drawing shows the surface. */
	harness_panelctl(harness, "set", "page", "--visible", "no", "--opacity", "0.1");
	harness_panelctl(harness, "fill", "red", "--name", "page");
	assert_int_equal(harness_glass_pixel(harness, 0, 0), RED);
	assert_contains(harness_panelctl_fails(harness, 2, "fill", "red", "--keep-visibility")->errors,
			"--name");
}

static void test_a_running_page_that_began_hidden_stays_so_through_a_restart(void **state)
{
	struct harness *harness = *state;

	harness_panelctl(harness, "fill", "red", "--name", "page", "--visible", "no");

	struct process *bar = start_panelctl(harness, "progress", "-", "--name", "page", "--keep-visibility");

	WAIT_UNTIL(surface_value(harness, "page", "connected") == true);
	harness_restart(harness);
	WAIT_UNTIL(surface_value(harness, "page", "connected") == true);
	assert_true(surface_value(harness, "page", "visible") == false);
	process_expect(bar, 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		running_harness_test(test_drawing_again_follows_the_display_unless_a_size_was_given),
		running_harness_test(test_a_larger_picture_under_a_name_is_not_shrunk_to_the_last),
		running_harness_test(test_a_fill_under_the_name_of_a_picture_covers_only_that_picture),
		running_harness_test(test_a_running_bar_keeps_to_the_bottom_until_it_is_moved),
		running_harness_test(test_a_new_size_does_not_bring_back_what_has_timed_out),
		running_harness_test(test_a_new_size_keeps_a_timeout_that_was_set_by_name),
		running_harness_test(test_a_stream_is_scaled_while_the_display_has_another_size),
#if HAVE_TEXT
		running_harness_test(test_a_longer_text_under_a_name_is_drawn_as_if_at_its_position),
		harness_test(test_a_running_text_is_laid_out_anew),
#endif
#if HAVE_TERM
		running_harness_test(test_a_terminal_tells_its_program_of_the_new_size),
#endif
#if HAVE_GIF
		running_harness_test(test_a_looping_picture_is_fitted_anew),
#endif
		running_harness_test(test_a_hidden_page_can_be_kept_current),
		running_harness_test(test_a_running_page_that_began_hidden_stays_so_through_a_restart),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
