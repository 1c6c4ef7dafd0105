// SPDX-License-Identifier: MIT
/* The picture and the input of panelctl run, with a real sway and real GTK, SDL and X11 programs. */
#include <signal.h>
#include <stdio.h>

#include "common/file.h"
#include "tests/integration/graphical/support.h"

static const struct rect whole_glass = { 0, 0, 240, 320 }, top_left_quarter = { 0, 0, 120, 160 };

static bool has_only_the_programs_colors(struct harness *harness)
{
	const struct paneld_image *glass = harness_screenshot(harness, NULL, PANELD_SOURCE_GLASS);

	for (int y = 0; y < glass->height; y++)
		for (int x = 0; x < glass->width; x++) {
			uint32_t color = image_pixel(glass, x, y);

			if (color != RED && color != GREEN && color != BLUE)
				return false;
		}
	return true;
}

static void test_a_gtk_program_fills_the_glass_and_follows_the_first_finger_with_no_cursor(void **state)
{
	struct process *run = start_panelctl(*state, "run", "env", "GDK_BACKEND=wayland", GTK_PROGRAM);

	await_bounds(*state, GREEN, top_left_quarter);
	await_bounds(*state, BLUE, whole_glass);
	touch(*state, PANELD_TOUCH_DOWN, 3, 60, 200);
	await_bounds(*state, RED, (struct rect){ 50, 190, 20, 20 });
	assert_true(has_only_the_programs_colors(*state));

	tap(*state, 10, 10);
	touch(*state, PANELD_TOUCH_MOVE, 3, 239, 319);
	touch(*state, PANELD_TOUCH_UP, 3, 239, 319);
	await_output(run, "up 239 319\n");
	assert_string_equal(run->output, "down 60 200\nup 239 319\n");

	/* A still program costs nothing. */
	await_rest(*state, run);
	terminate(run, 128 + SIGTERM);
}

static void test_an_sdl_program_reacts_to_a_touch_and_a_button(void **state)
{
	struct process *run = start_panelctl(*state, "run", "env", "SDL_VIDEODRIVER=wayland", SDL_PROGRAM);

	await_output(run, "driver wayland\n");
	await_bounds(*state, BLUE, whole_glass);
	tap(*state, 200, 31);
	await_bounds(*state, RED, (struct rect){ 195, 26, 10, 10 });
	press(*state, "a");
	await_output(run, "driver wayland\ndown 200 31\nup 200 31\npressed return\nreleased return\n");

	/* SDL takes SIGTERM for a request to quit, and the program then exits with 7. */
	terminate(run, 7);
}

static void test_a_finger_that_is_down_when_an_alert_comes_is_released(void **state)
{
	struct process *run = start_panelctl(*state, "run", "env", "SDL_VIDEODRIVER=x11",
					     "SDL_FRAMEBUFFER_ACCELERATION=0", SDL_PROGRAM, "busy");

	await_bounds(*state, BLUE, whole_glass);
	touch(*state, PANELD_TOUCH_DOWN, 0, 50, 60);
	await_output(run, "down 50 60\n");
	harness_panelctl(*state, "fill", "white", "--layer", "alert");
	await_rest(*state, run);
	touch(*state, PANELD_TOUCH_UP, 0, 50, 60);
	await_output(run, "up 50 60\n");

	/* A tap on the alert does not reach the program, and the next one does. */
	tap(*state, 9, 9);
	harness_panelctl(*state, "remove", "fill");
	tap(*state, 70, 80);
	await_output(run, "up 50 60\ndown 70 80\nup 70 80\n");
	terminate(run, 7);
}

static void test_an_x11_program_reacts_to_a_touch_and_a_button(void **state)
{
	struct process *run =
		start_panelctl(*state, "run", "env", "GDK_BACKEND=x11", "GDK_GL=disable", GTK_PROGRAM);

	await_bounds(*state, GREEN, top_left_quarter);
	touch(*state, PANELD_TOUCH_DOWN, 0, 180, 90);
	await_bounds(*state, RED, (struct rect){ 170, 80, 20, 20 });
	assert_true(has_only_the_programs_colors(*state));
	press(*state, "b");
	await_output(run, "pressed Escape\nreleased Escape\n");
	terminate(run, 128 + SIGTERM);
}

/* The two share a program, since its start is most of what a test costs. */
static void test_the_sharp_filter_does_not_blur_and_buttons_press_their_keys(void **state)
{
	struct process *run = start_panelctl(*state, "run", "--resolution", "60x80", "--filter", "sharp",
					     "--keys", " A = Ctrl+r, b=none,next=KEY_F5,", GTK_PROGRAM);
	static const char *const buttons[] = { "a", "b", "next", "spare", "x", "left", "KEY_Q", "REL_DIAL+" };

	await_bounds(*state, GREEN, top_left_quarter);
	WAIT_UNTIL(has_only_the_programs_colors(*state));
	for (size_t i = 0; i < ARRAY_LENGTH(buttons); i++)
		press(*state, buttons[i]);
	await_output(run, "pressed Control_L\npressed ctrl+r\nreleased ctrl+r\nreleased ctrl+Control_L\n"
			  "pressed F5\nreleased F5\npressed Up\nreleased Up\npressed Left\nreleased Left\n"
			  "pressed q\nreleased q\npressed Down\nreleased Down\n");
	assert_contains(run->errors, "the button \"spare\" has no key");
	terminate(run, 128 + SIGTERM);
}

static void test_wrong_keys_are_wrong_usage(void **state)
{
	static const char *const cases[][2] = {
		{ "a=entr", "unknown key \"entr\"; did you mean \"ENTER\"?" },
		{ "a=", "unknown key \"\"" },
		{ "enter", "expected BUTTON=KEY" },
		{ "=enter", "expected BUTTON=KEY" },
		{ "a=up,A=down", "the button \"A\" is given twice" },
		{ "a=ctrl+alt+shift+super+x", "4 keys at most" },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++)
		assert_contains(
			harness_panelctl_fails(*state, 2, "run", "--keys", cases[i][0], "true")->errors,
			cases[i][1]);
}

static void await_green_row_at(struct harness *harness, int y, int height)
{
	struct rect row;

	/* A look at the glass is dear, and a program takes long to start. */
	WAIT_UNTIL((usleep(40000), row = glass_bounds_of(harness, GREEN),
		    abs(row.y - y) <= 1 && row.height >= height - 2));
}

/* X11 is the harder case, since a program there drops the first turn of a wheel. */
static void test_a_swipe_scrolls_a_list_by_its_length_and_only_a_tap_clicks(void **state)
{
	struct process *run = start_panelctl(*state, "run", "--drag", "scroll", "--resolution", "480x640",
					     "env", "GDK_BACKEND=x11", "GDK_GL=disable", GTK_LIST);

	await_green_row_at(*state, 120, 20);
	touch(*state, PANELD_TOUCH_DOWN, 0, 100, 300);
	for (int y = 297; y >= 210; y -= 3)
		touch(*state, PANELD_TOUCH_MOVE, 0, 100, y);
	await_green_row_at(*state, 30, 20);

	/* A second finger does nothing, and a swipe that returns to its start is still no tap. */
	touch(*state, PANELD_TOUCH_DOWN, 1, 50, 50);
	touch(*state, PANELD_TOUCH_UP, 1, 50, 50);
	touch(*state, PANELD_TOUCH_MOVE, 0, 100, 300);
	touch(*state, PANELD_TOUCH_UP, 0, 100, 300);
	await_green_row_at(*state, 120, 20);

	/* Neither a canceled tap nor a canceled swipe clicks, or keeps the next touch from working. */
	touch(*state, PANELD_TOUCH_DOWN, 0, 100, 10);
	touch(*state, PANELD_TOUCH_CANCEL, 0, 100, 10);
	touch(*state, PANELD_TOUCH_DOWN, 2, 100, 200);
	touch(*state, PANELD_TOUCH_MOVE, 2, 100, 160);
	touch(*state, PANELD_TOUCH_CANCEL, 2, 100, 160);
	await_green_row_at(*state, 80, 20);

	touch(*state, PANELD_TOUCH_DOWN, 0, 100, 95);
	touch(*state, PANELD_TOUCH_MOVE, 0, 104, 103);
	touch(*state, PANELD_TOUCH_UP, 0, 104, 103);
	await_output(run, "row ");
	assert_string_equal(run->output, "row 6\n");
	terminate(run, 128 + SIGTERM);
}

/* The list stands in for Chromium. GTK's step at this height is 4.68 pixels, where Chromium's is 12. */
static void test_chromium_gets_steps_of_its_own_which_the_scroll_speed_multiplies(void **state)
{
	struct process *run = start_panelctl(*state, "run", "--drag", "scroll", "--scroll-speed", "2",
					     GTK_LIST, "chrome-_srv_index.html-Default");

	await_green_row_at(*state, 240, 40);
	touch(*state, PANELD_TOUCH_DOWN, 0, 100, 300);
	touch(*state, PANELD_TOUCH_MOVE, 0, 100, 180);
	await_green_row_at(*state, 240 - 94, 40);
	terminate(run, 128 + SIGTERM);
	assert_contains(harness_panelctl_fails(*state, 2, "run", "--scroll-speed", "2", "true")->errors,
			"needs --drag scroll");
}

static void await_frames(struct harness *harness)
{
	int64_t before = harness_status(harness, NULL, "frames")->integer;

	WAIT_UNTIL(harness_status(harness, NULL, "frames")->integer > before + 5);
}

static void test_a_program_stops_drawing_while_it_is_covered_or_the_panel_sleeps(void **state)
{
	struct process *run = start_panelctl(*state, "run", "--fps", "20", GTK_PROGRAM, "animate");

	await_bounds(*state, BLUE, whole_glass);
	await_frames(*state);
	harness_panelctl(*state, "fill", "white", "--layer", "overlay");
	await_rest(*state, run);
	harness_panelctl(*state, "remove", "fill");
	await_frames(*state);

	harness_panelctl(*state, "power", "sleep");
	await_rest(*state, run);
	harness_panelctl(*state, "wake");
	await_frames(*state);
	await_bounds(*state, BLUE, whole_glass);
	terminate(run, 128 + SIGTERM);
}

static void test_a_scaled_program_keeps_its_place_and_its_input_through_a_restart_of_the_daemon(void **state)
{
	struct process *run = start_panelctl(*state, "run", "--at", "40,20", "--size", "100x200",
					     "--resolution", "200x400", GTK_PROGRAM);
	struct rect green = { 40, 20, 50, 100 };

	await_bounds(*state, GREEN, green);
	touch(*state, PANELD_TOUCH_DOWN, 0, 120, 200);
	await_output(run, "down 161 361\n");

	/* The surface is hidden when the daemon goes, and visible once that is back and awake. */
	harness_panelctl(*state, "power", "sleep");
	harness_kill(*state);
	await_output(run, "up ");
	harness_restart(*state);
	harness_panelctl(*state, "wake");
	await_bounds(*state, GREEN, green);
	await_rest(*state, run);
	tap(*state, 60, 150);
	await_output(run, "down 41 261\n");
	WAIT_UNTIL(harness_glass_pixel(*state, 60, 150) == RED);
	terminate(run, 128 + SIGTERM);
}

static void test_a_still_program_and_its_touches_follow_a_rotation_of_the_display(void **state)
{
	struct process *run = start_panelctl(*state, "run", GTK_PROGRAM);

	await_bounds(*state, GREEN, top_left_quarter);
	harness_reload(*state, HARNESS_DISPLAY "rotation = 90\n");
	await_bounds(*state, GREEN, (struct rect){ 70, 0, 90, 120 });
	assert_true(surface_has_area(*state, "run", (struct rect){ 0, 0, 320, 240 }));

	/* The first touch is beside the picture. */
	tap(*state, 10, 10);
	tap(*state, 204, 180);
	await_output(run, "up ");
	assert_contains(run->output, "down 179 240\n");
	assert_ptr_equal(strstr(run->output, "down 179"), run->output);
	WAIT_UNTIL(harness_glass_pixel(*state, 204, 180) == RED);
	terminate(run, 128 + SIGTERM);
}

static void test_frames_go_on_when_a_display_that_a_restart_lacked_returns_at_another_size(void **state)
{
	struct harness *harness = *state;
	struct process *run = start_panelctl(harness, "run", "--fps", "20", GTK_PROGRAM, "animate");

	await_bounds(harness, BLUE, whole_glass);
	harness_write_config(harness, "[display other]\ncontroller = st7789t3\nspi = virtual\n");
	harness_restart(harness);

	/* The program moves for longer than a reconnection takes, so a commit finds the display missing. */
	size_t length = process_read(run)->output_length;

	WAIT_UNTIL(process_read(run)->output_length > length + 20);
	harness_reload(harness, HARNESS_DISPLAY "rotation = 90\n");
	await_bounds(harness, BLUE, (struct rect){ 70, 0, 180, 240 });
	await_frames(harness);
	terminate(run, 128 + SIGTERM);
}

/* The programs that the recipes name stand in for a user's. chromium and mpv are too large for a test,
 * so they are stand-ins too. */
static void make_the_programs_of_the_recipes(struct harness *harness)
{
	AUTO_FREE char *programs = realpath("tests/integration/graphical", NULL);
	AUTO_FREE char *script = NULL;

	assert_true(asprintf(&script,
			     "ln -s /usr/bin/python3 .; cp '%s/sdl_program.py' game.py\n"
			     "{ echo '#!/usr/bin/python3'; cat '%s/gtk_program.py'; } >thermostat\n"
			     "chmod 755 thermostat; ln -s thermostat chromium; ln -s thermostat mpv",
			     programs, programs) > 0);
	run_script(harness, script);
}

static void check_that_the_display_stays_on(struct harness *harness)
{
	double on_seconds = harness_status(harness, NULL, "on_seconds")->real;

	harness_reload(harness, HARNESS_DISPLAY "sleep-after = 100ms\n");
	WAIT_UNTIL(harness_status(harness, NULL, "on_seconds")->real > on_seconds + 0.35 ||
		   !harness_status_is(harness, "power", "on"));
	assert_true(harness_status_is(harness, "power", "on"));
	harness_reload(harness, HARNESS_DISPLAY);
}

static void test_the_commands_of_the_recipes_show_a_program(void **state)
{
	struct harness *harness = *state;
	AUTO_FREE char *page = NULL;
	char script[512];
	int count = 0;

	make_the_programs_of_the_recipes(harness);
	assert_int_equal(file_read_text("docs/recipes.md", 1 << 20, &page, NULL), 0);
	for (char *rest = page, *line; (line = strsep(&rest, "\n"));) {
		if (!strncmp(line, "ExecStart=", strlen("ExecStart=")))
			line += strlen("ExecStart=");
		if (!strstr(line, "panelctl run ") || strchr(line, '`'))
			continue;

		char *folder = strstr(line, "/usr/local/bin/");

		if (folder)
			memset(folder, ' ', strlen("/usr/local/bin/"));
		snprintf(script, sizeof(script), "PATH=$PWD:$PATH exec env %s", line);

		struct process *run =
			harness_spawn(harness, ARGUMENTS("env", "-C", harness->folder, "bash", "-c", script));

		await_bounds(harness, BLUE, whole_glass);
		if (strstr(line, "a=space")) {
			press(harness, "a");
			await_output(run, "pressed space\n");
		}
		if (strstr(line, "film"))
			check_that_the_display_stays_on(harness);
		terminate(run, strstr(line, "game.py") ? 7 : 128 + SIGTERM);
		await_bounds(harness, BLUE, (struct rect){ 0 });
		count++;
	}
	assert_int_equal(count, 6);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		running_harness_test(
			test_a_gtk_program_fills_the_glass_and_follows_the_first_finger_with_no_cursor),
		running_harness_test(test_an_sdl_program_reacts_to_a_touch_and_a_button),
		running_harness_test(test_a_finger_that_is_down_when_an_alert_comes_is_released),
		running_harness_test(test_an_x11_program_reacts_to_a_touch_and_a_button),
		running_harness_test(test_the_sharp_filter_does_not_blur_and_buttons_press_their_keys),
		running_harness_test(test_a_swipe_scrolls_a_list_by_its_length_and_only_a_tap_clicks),
		running_harness_test(test_chromium_gets_steps_of_its_own_which_the_scroll_speed_multiplies),
		running_harness_test(test_the_commands_of_the_recipes_show_a_program),
		harness_test(test_wrong_keys_are_wrong_usage),
		running_harness_test(test_a_program_stops_drawing_while_it_is_covered_or_the_panel_sleeps),
		running_harness_test(
			test_a_scaled_program_keeps_its_place_and_its_input_through_a_restart_of_the_daemon),
		running_harness_test(test_a_still_program_and_its_touches_follow_a_rotation_of_the_display),
		running_harness_test(
			test_frames_go_on_when_a_display_that_a_restart_lacked_returns_at_another_size),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
