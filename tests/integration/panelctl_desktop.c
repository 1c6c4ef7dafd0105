// SPDX-License-Identifier: MIT
/*
 * panelctl desktop. The desktop is a real sway with a GTK program, which panelctl run keeps on a second
 * display.
 */
#include <signal.h>
#include <stdio.h>

#include "tests/integration/graphical/support.h"

#define TWO_DISPLAYS HARNESS_DISPLAY "[display other]\ncontroller = st7789t3\nspi = virtual\n"

struct desktop {
	struct harness *harness;
	struct process *run;
	char runtime_directory[128];
};

static struct desktop start_desktop(struct harness *harness)
{
	struct desktop desktop = { .harness = harness };

	harness_start(harness, TWO_DISPLAYS);
	desktop.run = start_panelctl(harness, "run", "--display", "other", "--size", "8x8", "--fit", "none",
				     "--resolution", "960x640", "sh", "-c",
				     "echo \"${WAYLAND_DISPLAY%/*}\"; exec \"$@\"", "sh", GTK_PROGRAM);
	await_output(desktop.run, "\n");
	sscanf(desktop.run->output, "%127[^\n]", desktop.runtime_directory);
	return desktop;
}

/* As over SSH, WAYLAND_DISPLAY is not set. */
static struct process *start_mirror(const struct desktop *desktop, const char *option)
{
	char variable[160];

	snprintf(variable, sizeof(variable), "XDG_RUNTIME_DIR=%s", desktop->runtime_directory);
	return harness_spawn(desktop->harness, ARGUMENTS("env", "-u", "WAYLAND_DISPLAY", variable, "panelctl",
							 "desktop", option));
}

static void tell_sway(const struct desktop *desktop, const char *command)
{
	struct path socket = folder_path(desktop->runtime_directory, "ipc");

	process_expect(harness_spawn(desktop->harness, ARGUMENTS("swaymsg", "-s", socket.text, command)), 0);
}

/*
 * The output changes before the program has resized its window, and the glass can be seen in the middle of a
 * transfer. The bounds of one color can then be right by chance, so one screenshot must show all of the
 * window.
 */
static bool shows_the_whole_window(struct harness *harness, struct rect window)
{
	const struct paneld_image *glass = harness_screenshot(harness, NULL, PANELD_SOURCE_GLASS);
	struct rect quarter = { window.x, window.y, window.width / 2, window.height / 2 };
	struct rect green = { 0 }, blue = { 0 };

	for (int y = 0; y < glass->height; y++)
		for (int x = 0; x < glass->width; x++) {
			struct rect pixel = { x, y, 1, 1 };
			uint32_t color = image_pixel(glass, x, y);

			if ((color == BLACK) != rect_is_empty(rect_intersection(window, pixel)))
				return false;
			if (color == GREEN)
				green = rect_bounds(green, pixel);
			else if (color == BLUE)
				blue = rect_bounds(blue, pixel);
		}
	return !memcmp(&blue, &window, sizeof(blue)) && !memcmp(&green, &quarter, sizeof(green));
}

static void await_window(struct harness *harness, struct rect window)
{
	/* A look at the glass is dear, and would take the CPU from the program. */
	WAIT_UNTIL((usleep(40000), shows_the_whole_window(harness, window)));
}

/* A tap has reached the right point if the program's mark appears under the finger. */
static void tap_and_see_mark(struct harness *harness, int x, int y)
{
	assert_int_equal(harness_glass_pixel(harness, x, y), BLUE);
	tap(harness, x, y);
	WAIT_UNTIL(harness_glass_pixel(harness, x, y) == RED);
}

static void test_a_desktop_is_scaled_and_takes_touches_and_buttons(void **state)
{
	struct desktop desktop = start_desktop(*state);
	struct process *mirror = start_mirror(&desktop, "--keys=a=z");

	await_window(*state, (struct rect){ 0, 80, 240, 160 });
	tap(*state, 100, 20); /* beside the picture */
	tap_and_see_mark(*state, 200, 220);
	press(*state, "a");
	await_output(desktop.run, "sway\ndown 802 562\nup 802 562\npressed z\nreleased z\n");
	await_rest(*state, mirror);

	/* The desktop is not left with a pointer or a key that is down. */
	touch(*state, PANELD_TOUCH_DOWN, 0, 10, 200);
	button(*state, "b", PANELD_BUTTON_PRESSED);
	await_output(desktop.run, "pressed Escape\n");
	terminate(mirror, 128 + SIGTERM);
	await_output(desktop.run, "up 42 482\n");
	await_output(desktop.run, "released Escape\n");
	terminate(desktop.run, 128 + SIGTERM);
}

static void test_the_picture_and_touches_follow_every_transform_and_scale_among_several_outputs(void **state)
{
	/*
	 * Each step turns the output by a quarter, so that the picture shows when the step has taken effect.
	 */
	static const char *const transforms[] = { "90",         "180",         "270",         "flipped",
						  "flipped-90", "flipped-180", "flipped-270", "normal" };
	static const struct rect upright = { 0, 70, 240, 180 }, turned = { 0, 0, 240, 320 };
	struct desktop desktop = start_desktop(*state);
	struct process *mirror = start_mirror(&desktop, "--output=headless-1");
	char command[128];

	await_window(*state, (struct rect){ 0, 80, 240, 160 });
	tell_sway(&desktop, "create_output; output HEADLESS-1 mode --custom 480x360 position 700 300");
	tell_sway(&desktop, "output * mode --custom 480x360");
	for (int i = 0; i < (int)ARRAY_LENGTH(transforms); i++) {
		snprintf(command, sizeof(command), "output HEADLESS-1 transform %s scale %d", transforms[i],
			 1 + i / 4);
		tell_sway(&desktop, command);
		await_window(*state, i % 2 ? upright : turned);
		tap_and_see_mark(*state, i % 2 ? 200 : 150, i % 2 ? 100 : 200);
	}

	terminate(desktop.run, 128 + SIGTERM);
	assert_contains(process_expect(mirror, 1)->errors, "the compositor has ended");
}

static void test_a_desktop_with_a_limited_rate_shows_its_last_change(void **state)
{
	struct desktop desktop = start_desktop(*state);
	struct process *mirror = start_mirror(&desktop, "--fps=20");

	await_window(*state, (struct rect){ 0, 80, 240, 160 });
	tap_and_see_mark(*state, 200, 220);
	terminate(mirror, 128 + SIGTERM);
	terminate(desktop.run, 128 + SIGTERM);
}

static void test_a_missing_desktop_or_output_is_an_error_that_says_what_to_do(void **state)
{
	struct desktop desktop = start_desktop(*state);

	assert_contains(process_expect(start_mirror(&desktop, "--output=HDMI-A-1"), 1)->errors,
			"no output \"HDMI-A-1\"; it has HEADLESS-1");
	terminate(desktop.run, 128 + SIGTERM);
	assert_contains(process_expect(start_mirror(&desktop, NULL), 1)->errors,
			"run this as the desktop's user");
}

static void test_a_still_desktop_is_scaled_anew_when_the_display_is_resized(void **state)
{
	struct desktop desktop = start_desktop(*state);
	struct process *mirror = start_mirror(&desktop, "--fit=contain");

	await_bounds(*state, BLUE, (struct rect){ 0, 80, 240, 160 });
	harness_reload(*state, HARNESS_DISPLAY
		       "size = 120x320\n[display other]\ncontroller = st7789t3\nspi = virtual\n");
	await_bounds(*state, BLUE, (struct rect){ 0, 120, 120, 80 });
	terminate(mirror, 128 + SIGTERM);
	terminate(desktop.run, 128 + SIGTERM);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		harness_test(test_a_desktop_is_scaled_and_takes_touches_and_buttons),
		harness_test(
			test_the_picture_and_touches_follow_every_transform_and_scale_among_several_outputs),
		harness_test(test_a_desktop_with_a_limited_rate_shows_its_last_change),
		harness_test(test_a_missing_desktop_or_output_is_an_error_that_says_what_to_do),
		harness_test(test_a_still_desktop_is_scaled_anew_when_the_display_is_resized),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
