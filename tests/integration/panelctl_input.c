// SPDX-License-Identifier: MIT
/* panelctl input and press, the mouse and the keys of panelctl watch, and the example that uses them. */
#include <pty.h>
#include <signal.h>
#include <stdio.h>

#include "panelctl/feature.h"
#include "tests/integration/panelctl_support.h"
#include "tests/support/input.h"

#define WITH_BUTTONS \
	HARNESS_DISPLAY "buttons = a:GPIO5, up:GPIO6, sync:GPIO7, last:GPIO8\nlong-press = never\n"

/* A running `panelctl input`, and how much of its output the test has seen. */
struct follower {
	struct process *process;
	size_t seen;
};

static const char *unseen(struct follower *follower)
{
	return process_read(follower->process)->output + follower->seen;
}

static void skip_line_with(struct follower *follower, const char *word)
{
	WAIT_UNTIL(strstr(unseen(follower), word) && strchr(strstr(unseen(follower), word), '\n'));

	const char *text = unseen(follower);

	follower->seen += (size_t)(strchr(strstr(text, word), '\n') + 1 - text);
}

/* Presses buttons until the command has subscribed, and skips the lines about them. */
static void await_subscription(struct harness *harness, struct follower *follower)
{
	WAIT_UNTIL((press(harness, "sync"), *unseen(follower)));
	press(harness, "last");
	skip_line_with(follower, "last");
	skip_line_with(follower, "last");
}

static struct follower follow(struct harness *harness, const char *option)
{
	struct follower follower = { start_panelctl(harness, "input", option), 0 };

	await_subscription(harness, &follower);
	return follower;
}

static void expect_lines(struct follower *follower, const char *lines)
{
	WAIT_UNTIL(strlen(unseen(follower)) >= strlen(lines));
	assert_string_equal(unseen(follower), lines);
	follower->seen += strlen(lines);
}

static void use_everything(struct harness *harness)
{
	harness_panelctl(harness, "fill", "red", "--name", "next \"page\"", "--at", "100,150", "--size",
			 "40x20");
	harness_panelctl(harness, "touch", "down", "120,160");
	harness_panelctl(harness, "touch", "up", "1,2");
	harness_panelctl(harness, "press", "a");
	harness_panelctl(harness, "press", "long", "a");
	harness_panelctl(harness, "press", "hold", "up");
	harness_panelctl(harness, "power", "ambient");
}

static void test_input_prints_a_line_for_each_event_as_it_comes(void **state)
{
	harness_start(*state, WITH_BUTTONS);

	struct follower plain = follow(*state, NULL);

	use_everything(*state);
	expect_lines(&plain, "touch main down 0 120 160 next \"page\"\ntouch main up 0 1 2\n"
			     "button main a pressed\nbutton main a released short\n"
			     "button main a pressed\nlong-press main a\nbutton main a released long\n"
			     "button main up pressed\nbutton main up released canceled\n");
	harness_restart(*state);
	await_subscription(*state, &plain);
}

#if HAVE_JSON
#define BUTTON_JSON(name, rest) \
	"{\"event\":\"button\",\"display\":\"main\",\"button\":\"" name "\"," rest "}\n"
#define PRESSED "\"state\":\"pressed\""
#define RELEASED "\"state\":\"released\""

static void test_json_has_one_press_and_one_release_for_each_use_of_a_button(void **state)
{
	harness_start(*state, WITH_BUTTONS);

	struct follower json = follow(*state, "--json");

	use_everything(*state);
	/* clang-format off */
	expect_lines(&json,
		     "{\"event\":\"touch\",\"display\":\"main\",\"phase\":\"down\",\"finger\":0,\"x\":120,\"y\":160,"
		     "\"surface\":\"next \\\"page\\\"\"}\n"
		     "{\"event\":\"touch\",\"display\":\"main\",\"phase\":\"up\",\"finger\":0,\"x\":1,\"y\":2}\n"
		     BUTTON_JSON("a", PRESSED)
		     BUTTON_JSON("a", RELEASED)
		     BUTTON_JSON("a", PRESSED)
		     "{\"event\":\"long-press\",\"display\":\"main\",\"button\":\"a\"}\n"
		     BUTTON_JSON("a", RELEASED ",\"long\":true")
		     BUTTON_JSON("up", PRESSED)
		     BUTTON_JSON("up", RELEASED ",\"canceled\":true"));
	/* clang-format on */
}
#endif

static void test_a_surface_that_is_hidden_or_blocked_is_not_named(void **state)
{
	harness_start(*state, WITH_BUTTONS);

	struct follower plain = follow(*state, NULL);

	harness_panelctl(*state, "fill", "red", "--name", "page");
	harness_panelctl(*state, "fill", "red", "--name", "next", "--size", "20x20");
	harness_panelctl(*state, "set", "next", "--visible", "no");
	harness_panelctl(*state, "touch", "1,1");
	expect_lines(&plain, "touch main down 0 1 1 page\ntouch main up 0 1 1 page\n");
	harness_panelctl(*state, "fill", "red", "--at", "50,50", "--size", "20x20", "--block-touch");
	harness_panelctl(*state, "touch", "1,1");
	expect_lines(&plain, "touch main down 0 1 1\ntouch main up 0 1 1\n");
}

static void test_input_covers_every_display_unless_one_is_named(void **state)
{
	harness_start(*state, WITH_BUTTONS "[display far side]\ncontroller = st7789t3\nspi = virtual\n");

	struct follower main_only = follow(*state, "--display=main"), all = follow(*state, NULL);

	skip_line_with(&main_only, "last");
	skip_line_with(&main_only, "last");
	harness_panelctl(*state, "press", "hold", "any-name", "--display", "far side");
	expect_lines(&all, "button far\\x20side any-name pressed\n");
	harness_panelctl(*state, "press", "hold", "a");
	expect_lines(&main_only, "button main a pressed\n");
	assert_contains(harness_panelctl_fails(*state, 1, "input", "--display", "mian")->errors, "\"main\"");
	run_script(*state, "panelctl input | true");
}

static void test_press_completes_the_names_of_buttons(void **state)
{
	harness_start(*state, WITH_BUTTONS);
	assert_string_equal(harness_panelctl(*state, "__complete", "press", "l")->output, "last\t\nlong\t\n");
	assert_string_equal(harness_panelctl(*state, "__complete", "press", "long", "l")->output, "last\t\n");
	assert_string_equal(harness_panelctl(*state, "__complete", "press", "a", "")->output, "");
}

/* panelctl watch, in a terminal where a character is 10x20 pixels. */

struct terminal {
	int master, slave;
	struct process *watch;
};

static void terminal_close(struct terminal *terminal)
{
	close(terminal->master);
	close(terminal->slave);
}

static void terminal_type(const struct terminal *terminal, const char *text)
{
	assert_int_equal(write(terminal->master, text, strlen(text)), strlen(text));
}

static struct terminal terminal_open(struct harness *harness, const char *script)
{
	struct winsize size = { .ws_row = 17, .ws_col = 200 };
	struct terminal terminal;

	assert_int_equal(openpty(&terminal.master, &terminal.slave, NULL, NULL, &size), 0);
	terminal.watch = harness_spawn(
		harness, ARGUMENTS("setsid", "--wait", "sh", "-c", script, ttyname(terminal.slave)));
	return terminal;
}

static void answer_without_graphics(const struct terminal *terminal)
{
	await_in_terminal(terminal->master, "\033[c");
	terminal_type(terminal, "\033[?1;2c");
}

static struct terminal start_watch(struct harness *harness)
{
	struct terminal terminal = terminal_open(harness, "exec panelctl watch <>\"$0\" >&0");

	answer_without_graphics(&terminal);
	await_in_terminal(terminal.master, "\033[?1002h\033[?1006h");
	await_in_terminal(terminal.master, "1=a 2=up");
	return terminal;
}

static void expect_end(const struct terminal *terminal, int status)
{
	struct termios mode;

	process_expect(terminal->watch, status);
	assert_int_equal(tcgetattr(terminal->master, &mode), 0);
	assert_int_equal(mode.c_lflag & (ECHO | ICANON), ECHO | ICANON);
}

static void expect_restoration(const struct terminal *terminal, int status)
{
	await_in_terminal(terminal->master, "\033[?1006l\033[?1002l\033[m\033[?25h\033[?1049l");
	expect_end(terminal, status);
}

static void test_in_watch_the_mouse_touches_and_keys_press(void **state)
{
	harness_start(*state, WITH_BUTTONS);

	struct follower plain = follow(*state, NULL);
	AUTO(terminal_close) struct terminal terminal = start_watch(*state);

	/*
	 * The right button, the wheel, a click beside the picture and a sequence that is too long do nothing.
	 */
	terminal_type(&terminal, "\033[<2;1;1M\033[<2;1;1m\033[<64;1;1M\033[<0;25;1M\033[<32;3;3M\033[<0;3;3m"
				 "\033[<0;11111111111111111111111111111111111111111111;1M\033[<0;1M\033[<0;");
	terminal_type(&terminal, "13;9M\033[<32;99;1M\033[<0;1;16m");
	expect_lines(&plain, "touch main down 0 125 170\ntouch main move 0 239 10\ntouch main up 0 5 310\n");

	terminal_type(&terminal, "A2\033OA");
	expect_lines(&plain, "button main a pressed\nlong-press main a\nbutton main a released long\n"
			     "button main up pressed\nbutton main up released short\n"
			     "button main up pressed\nbutton main up released short\n");
	terminal_type(&terminal, "z");
	await_in_terminal(terminal.master, "no button \"z\"");

	terminal_type(&terminal, "\033[<0;1;1Mq");
	expect_restoration(&terminal, 0);
	expect_lines(&plain, "touch main down 0 5 10\ntouch main cancel 0 5 10\n");
}

static void test_watch_restores_the_terminal_however_it_ends(void **state)
{
	static const int signals[] = { SIGTERM, SIGHUP, SIGQUIT, SIGINT };

	harness_start(*state, WITH_BUTTONS);
	for (size_t i = 0; i < ARRAY_LENGTH(signals); i++) {
		AUTO(terminal_close) struct terminal terminal = start_watch(*state);

		assert_int_equal(kill(tcgetpgrp(terminal.master), signals[i]), 0);
		expect_restoration(&terminal, 0);
	}

	/* The reader of its output has gone. */
	AUTO(terminal_close)
	struct terminal piped = terminal_open(*state, "exec <>\"$0\"; "
						      "{ trap '' PIPE; while echo 2>/dev/null; do :; done; "
						      "trap - PIPE; panelctl watch; } | true");

	expect_end(&piped, 0);

	/* A reload takes the display away. */
	AUTO(terminal_close)
	struct terminal failing = terminal_open(*state, "exec panelctl watch --display main <>\"$0\" >&0");

	answer_without_graphics(&failing);
	await_in_terminal(failing.master, "1=a");
	harness_write_config(*state, "[display other]\ncontroller = st7789t3\nspi = virtual\n");
	harness_signal(*state, SIGHUP);
	expect_restoration(&failing, 1);
}

#if HAVE_TEXT
static bool is_tab_chosen(struct harness *harness, int x)
{
	return (harness_glass_pixel(harness, x, 319) & 0xff) > 0xe0;
}

static void test_the_status_screen_turns_its_pages_and_leaves_nothing_behind(void **state)
{
	struct harness *harness = *state;
	struct process *screen = harness_spawn(harness, ARGUMENTS("client/examples/status-screen.sh"));

	WAIT_UNTIL(is_tab_chosen(harness, 0) && harness_surface_count(harness) == 7);

	/* The touch is repeated, because the script may not have subscribed yet. */
	WAIT_UNTIL(
		(harness_panelctl(harness, "touch", "200,310"), usleep(100000), is_tab_chosen(harness, 239)));
	assert_false(is_tab_chosen(harness, 0));
	harness_panelctl(harness, "press", "a");
	WAIT_UNTIL(is_tab_chosen(harness, 0) && !is_tab_chosen(harness, 239));
	assert_string_equal(process_read(screen)->errors, "");
	process_signal(screen, SIGTERM);
	process_expect(screen, 128 + SIGTERM);
	assert_int_equal(harness_surface_count(harness), 0);
}
#endif

int main(void)
{
	const struct CMUnitTest tests[] = {
		harness_test(test_input_prints_a_line_for_each_event_as_it_comes),
#if HAVE_JSON
		harness_test(test_json_has_one_press_and_one_release_for_each_use_of_a_button),
#endif
		harness_test(test_a_surface_that_is_hidden_or_blocked_is_not_named),
		harness_test(test_input_covers_every_display_unless_one_is_named),
		harness_test(test_press_completes_the_names_of_buttons),
		harness_test(test_in_watch_the_mouse_touches_and_keys_press),
		harness_test(test_watch_restores_the_terminal_however_it_ends),
#if HAVE_TEXT
		running_harness_test(test_the_status_screen_turns_its_pages_and_leaves_nothing_behind),
#endif
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
