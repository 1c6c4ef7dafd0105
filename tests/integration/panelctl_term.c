// SPDX-License-Identifier: MIT
/* panelctl term: its columns, the characters that must meet, and the keys that it takes from the display. */
#include <fcntl.h>
#include <linux/input-event-codes.h>
#include <signal.h>
#include <stdio.h>

#include "panelctl/term/keymap.h"
#include "panelctl/term/screen.h"
#include "tests/integration/panelctl_support.h"

#define start_term(harness, ...) start_panelctl(harness, "term", "--font=DejaVu Sans Mono", __VA_ARGS__)

/* A script prints one of these cells to tell the test how far it has come. */
#define RED_CELL "\\033[48;2;255;0;0m \\033[m"
#define BLUE_CELL "\\033[48;2;0;0;255m \\033[m"

static void await_color(struct harness *harness, uint32_t color)
{
	WAIT_UNTIL(!rect_is_empty(glass_bounds_of(harness, color)));
	assert_int_equal(paneld_settle(harness->connection, NULL), 0);
}

/* Shows green text, and then a red cell at the right edge, in place of what was there. */
static void show(struct harness *harness, struct process *term, const char *text)
{
	process_type(term, "\033[m\033[?25l\033[2J\033[H");
	WAIT_UNTIL(harness_surface_count(harness) == 1 && rect_is_empty(ink(harness)));
	dprintf(term->input_fd, "\033[38;2;0;255;0m%s\033[999G\033[48;2;255;0;0m ", text);
	await_color(harness, RED);
}

static int count_green(struct harness *harness)
{
	const struct paneld_image *glass = harness_screenshot(harness, NULL, PANELD_SOURCE_GLASS);
	int count = 0;

	for (int at = 0; at < glass->width * glass->height; at++)
		count += image_pixel(glass, at % glass->width, at / glass->width) == GREEN;
	return count;
}

static void test_blocks_and_lines_have_no_seams(void **state)
{
	static const char *const sizes[] = { "7", "10", "13", "29" };
	struct harness *harness = *state;

	for (size_t i = 0; i < ARRAY_LENGTH(sizes); i++) {
		struct process *term = start_term(harness, "--font-size", sizes[i]);

		show(harness, term, "███\n███\n███");

		struct rect cell = glass_bounds_of(harness, RED);
		int stroke = MAX(cell.width / 8, 1);

		assert_int_equal(count_green(harness), 9 * cell.width * cell.height);

		/* Each character of the second row fills what the one above it leaves. */
		show(harness, term, "▀▌▚▛▝\n▄▐▞▗▙");
		assert_int_equal(count_green(harness), 5 * cell.width * cell.height);

		show(harness, term, "┌─┐\n│ │\n└─╯");
		assert_int_equal(count_green(harness), 4 * (cell.width + cell.height) * stroke);
		show(harness, term, "╔═╗\n║ ║\n╚═╝");
		assert_int_equal(count_green(harness), 8 * (cell.width + cell.height) * stroke);
		process_expect(term, 0);
		WAIT_UNTIL(harness_surface_count(harness) == 0);
	}
}

static void test_the_columns_choose_the_largest_letters_that_fit(void **state)
{
	struct harness *harness = *state;
	struct process *term = start_term(harness, "--columns=26");

	show(harness, term, "█");
	assert_int_equal(glass_bounds_of(harness, RED).width, 240 / 26);
	assert_int_equal(ink(harness).width, 240 / 26 * 26);
	harness_reload(harness, HARNESS_DISPLAY "rotation = 90\n");
	WAIT_UNTIL(ink(harness).width == 320 / 26 * 26);
	process_expect(term, 0);

	harness_panelctl(harness, "term", "--columns=80", "sh", "-c", "stty size </dev/tty | grep ' 80$'");
	harness_panelctl(harness, "term", "--columns=7", "--font-size=10", "sh", "-c",
			 "stty size </dev/tty | grep ' 7$'");
	harness_panelctl(harness, "term", "--columns=7", "--size=240x20", "sh", "-c",
			 "stty size </dev/tty | grep '^1 7$'");
	assert_contains(harness_panelctl_fails(harness, 1, "term", "--columns=400", "true")->errors,
			"fewer --columns");
}

/* login does this. The pause only gives panelctl the time to see a terminal that nothing has open. */
static void test_a_program_may_close_its_terminal_and_open_it_again(void **state)
{
	const char *script =
		"exec >&- 2>&-; sleep 0.1; printf '" RED_CELL "' >/dev/tty; read -r line; exit 7";
	struct process *term = start_term(*state, "sh", "-c", script);

	await_color(*state, RED);
	process_expect(term, 7);
}

/* In the list, "+NAME" presses a button, "-NAME" releases it, and "NAME" does both. */
static void press(struct harness *harness, const char *list)
{
	AUTO_FREE char *copy = strdup(list);

	for (char *rest = copy, *word; (word = strsep(&rest, " "));) {
		const char *name = word + strspn(word, "+-");

		if (*word != '-')
			assert_int_equal(
				paneld_inject_button(harness->connection, NULL, name, PANELD_BUTTON_PRESSED),
				0);
		if (*word != '+')
			assert_int_equal(
				paneld_inject_button(harness->connection, NULL, name, PANELD_BUTTON_RELEASED),
				0);
	}
}

/* Returns what a program that has printed `modes` reads from the buttons. Two zeros end its input. */
static const char *typed_by(struct harness *harness, const char *layout, const char *modes,
			    const char *buttons)
{
	const char *script = "exec </dev/tty; stty raw -echo icanon -iexten erase undef kill undef eof 0\n"
			     "printf \"$0" RED_CELL "\"; exec cat >\"$1\"";
	struct path file = folder_path(harness->folder, "typed");

	unlink(file.text);
	WAIT_UNTIL(rect_is_empty(ink(harness)));

	struct process *term =
		harness_spawn(harness, ARGUMENTS("env", layout, "panelctl", "term", "--keys=x=ctrl+r,y=none",
						 "sh", "-c", script, modes, file.text));

	await_color(harness, RED);
	press(harness, buttons);
	press(harness, "KEY_0 KEY_0");
	process_expect(term, 0);
	return process_expect(harness_spawn(harness, ARGUMENTS("cat", "-vt", file.text)), 0)->output;
}

static void test_keys_send_what_they_send_in_xterm(void **state)
{
	static const char *const cases[][3] = {
		{ "", "a b x y key3 REL_X+", "^M^[^R^I^[[B" },
		{ "", "KEY_A +KEY_LEFTSHIFT KEY_A KEY_1 KEY_SPACE KEY_TAB -KEY_LEFTSHIFT KEY_CAPSLOCK KEY_B",
		  "aA! ^[[ZB" },
		{ "", "+KEY_RIGHTCTRL KEY_C KEY_J KEY_SPACE KEY_LEFTBRACE KEY_LEFT -KEY_RIGHTCTRL",
		  "^C\n^@^[^[[1;5D" },
		{ "", "+KEY_LEFTALT KEY_F KEY_BACKSPACE -KEY_LEFTALT KEY_KP8 KEY_NUMLOCK KEY_KP8",
		  "^[f^[^?^[[A8" },
		{ "", "KEY_UP KEY_HOME KEY_DELETE KEY_PAGEDOWN KEY_F5", "^[[A^[[H^[[3~^[[6~^[[15~" },
		{ "\\033[?1h", "KEY_UP KEY_HOME KEY_F1", "^[OA^[OH^[OP" },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++)
		assert_string_equal(typed_by(*state, "XKB_DEFAULT_LAYOUT=", cases[i][0], cases[i][1]),
				    cases[i][2]);

	/* The last character is ö in UTF-8. */
	assert_string_equal(typed_by(*state, "XKB_DEFAULT_LAYOUT=de", "",
				     "KEY_Y +KEY_RIGHTALT KEY_Q -KEY_RIGHTALT KEY_SEMICOLON"),
			    "z@M-CM-6");
}

static void test_a_menu_works_from_buttons(void **state)
{
	const char *script =
		"exec </dev/tty; choice=$(whiptail --menu Do 12 30 3 one '' two '' three '' 3>&1 >&2 2>&3)\n"
		"test $choice = two && printf '" BLUE_CELL "'; read -r line";
	struct process *term = start_term(*state, "--keys=", "sh", "-c", script);

	WAIT_UNTIL(ink(*state).width > 200);
	press(*state, "y y x a");
	await_color(*state, BLUE);
	press(*state, "a");
	process_expect(term, 0);
}

static void test_a_held_key_repeats_and_ctrl_c_interrupts(void **state)
{
	const char *script = "stty -icanon </dev/tty; printf '" RED_CELL "'; head -c 3 /dev/tty\n"
			     "printf '" BLUE_CELL "'; exec cat";
	struct process *term = start_term(*state, "--keys=", "sh", "-c", script);

	await_color(*state, RED);
	press(*state, "+KEY_A");
	await_color(*state, BLUE);
	press(*state, "-KEY_A +KEY_LEFTCTRL KEY_C -KEY_LEFTCTRL");
	WAIT_UNTIL(harness_surface_count(*state) == 0);
	process_expect(term, 128 + SIGINT);
}

static void test_only_the_last_key_repeats_until_it_is_released(UNUSED void **state)
{
	static const struct chord a = { 1, { KEY_A } }, b = { 1, { KEY_B } },
				  shift = { 1, { KEY_LEFTSHIFT } };
	pixman_image_t *image = pixman_image_create_bits(PIXMAN_x8r8g8b8, 40, 40, NULL, 0);
	struct screen *screen;
	struct keymap keymap;
	char typed[16] = "";
	int ends[2];

	assert_int_equal(pipe2(ends, O_NONBLOCK), 0);
	assert_int_equal(screen_new(&(struct screen_settings){ .font = "monospace",
							       .font_size = 10,
							       .reply_fd = ends[1] },
				    image, &screen, NULL),
			 0);
	assert_int_equal(keymap_open(&keymap, screen_vterm(screen), ends[1], NULL), 0);

	keymap_type(&keymap, &a, true, 0);
	keymap_type(&keymap, &b, true, 100 * NS_PER_MS);
	keymap_type(&keymap, &a, false, 200 * NS_PER_MS);
	assert_int_equal(keymap_repeat(&keymap, 699 * NS_PER_MS), 700 * NS_PER_MS);
	assert_int_equal(keymap_repeat(&keymap, 700 * NS_PER_MS), 740 * NS_PER_MS);
	keymap_type(&keymap, &shift, true, 710 * NS_PER_MS);

	/* A late call brings one repeat, and no burst. */
	assert_int_equal(keymap_repeat(&keymap, 2000 * NS_PER_MS), 2040 * NS_PER_MS);
	keymap_type(&keymap, &b, false, 2010 * NS_PER_MS);
	assert_int_equal(keymap_repeat(&keymap, 9000 * NS_PER_MS), TIME_NEVER);
	assert_true(read(ends[0], typed, sizeof(typed) - 1) > 0);
	assert_string_equal(typed, "abbB");

	keymap_release(&keymap);
	screen_free(screen);
	pixman_image_unref(image);
	close(ends[0]);
	close(ends[1]);
}

static void test_without_the_option_buttons_go_to_the_surface_beneath(void **state)
{
	const char *script = "printf '" RED_CELL "'; read -r line </dev/tty; exit 7";
	struct process *beneath = start_term(*state, "--keys=", "--name=beneath", "sh", "-c", script);

	await_color(*state, RED);

	struct process *above = start_term(*state, "--at=0,200");

	WAIT_UNTIL(harness_surface_count(*state) == 2);
	press(*state, "odd a");
	assert_contains(process_expect(beneath, 7)->errors, "the button \"odd\" has no key");
	assert_string_equal(process_expect(above, 0)->errors, "");
}

/* A service's standard input is /dev/null. */
static void test_with_keys_and_no_program_a_service_gets_a_shell_and_a_pipe_is_still_shown(void **state)
{
	run_script(*state, "printf '#!/bin/sh\\n: >ran' >shell; chmod +x shell; export SHELL=./shell\n"
			   "panelctl term </dev/null; echo text | panelctl term --keys=; test ! -e ran\n"
			   "panelctl term --keys= </dev/null; test -e ran");
}

static void test_a_wrong_key_or_layout_is_refused(void **state)
{
	assert_contains(harness_panelctl_fails(*state, 2, "term", "--keys=a=entr", "true")->errors,
			"unknown key \"entr\"");
	assert_contains(
		run_script(*state, "! XKB_DEFAULT_LAYOUT=nonesuch panelctl term --keys= true")->errors,
		"check XKB_DEFAULT_LAYOUT");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		running_harness_test(test_blocks_and_lines_have_no_seams),
		running_harness_test(test_the_columns_choose_the_largest_letters_that_fit),
		running_harness_test(test_a_program_may_close_its_terminal_and_open_it_again),
		running_harness_test(test_keys_send_what_they_send_in_xterm),
		running_harness_test(test_a_menu_works_from_buttons),
		running_harness_test(test_a_held_key_repeats_and_ctrl_c_interrupts),
		cmocka_unit_test(test_only_the_last_key_repeats_until_it_is_released),
		running_harness_test(test_without_the_option_buttons_go_to_the_surface_beneath),
		running_harness_test(
			test_with_keys_and_no_program_a_service_gets_a_shell_and_a_pipe_is_still_shown),
		running_harness_test(test_a_wrong_key_or_layout_is_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
