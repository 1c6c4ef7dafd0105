// SPDX-License-Identifier: MIT
/* panelctl text and term. The installed fonts vary, so the tests compare pictures with each other. */
#include <signal.h>
#include <stdio.h>
#include <sys/ioctl.h>

#include "tests/integration/panelctl_support.h"

#define BYTES(literal) literal, sizeof(literal) - 1
#define picture_of(harness, ...) (harness_panelctl(harness, "text", __VA_ARGS__), glass_fingerprint(harness))

static void test_text_is_centered_and_as_large_as_fits(void **state)
{
	harness_panelctl(*state, "text", "HOHOH");

	struct rect word = ink(*state);

	assert_in_range(word.width, 160, 230);
	assert_in_range(word.x + word.width / 2, 115, 125);
	assert_in_range(word.y + word.height / 2, 150, 170);

	harness_panelctl(*state, "text", "HOHOH", "HOHOH", "HOHOH");
	assert_int_equal(ink(*state).width, word.width);
	assert_true(ink(*state).height > 3 * word.height);
}

static void test_alignment_colors_and_size_are_obeyed(void **state)
{
	harness_panelctl(*state, "text", "H", "--font-size", "40", "--align", "right", "--valign", "top",
			 "--color", "yellow", "--background", "blue", "--size", "200x200");
	assert_rect(ink(*state), 0, 0, 200, 200);

	struct rect letter = glass_bounds_of(*state, YELLOW);

	assert_in_range(letter.height, 24, 34);
	assert_in_range(letter.y, 10, 25);
	assert_in_range(rect_right(letter), 180, 190);
}

static void test_text_with_only_a_position_is_a_label(void **state)
{
	harness_panelctl(*state, "text", "-5 °C", "--at", "30,40", "--background", "blue");

	struct rect label = ink(*state);

	assert_rect(label, 30, 40, CLAMP(label.width, 40, 90), CLAMP(label.height, 20, 40));
}

static void test_a_character_that_the_font_lacks_comes_from_another(void **state)
{
	/* DejaVu Serif has neither letter, so without font fallback both would be the same box. */
	uint64_t alef = picture_of(*state, "א", "--font", "DejaVu Serif");

	assert_int_not_equal(picture_of(*state, "ב", "--font", "DejaVu Serif"), alef);
}

static void test_every_way_to_save_a_text_looks_the_same(void **state)
{
	static const struct {
		const char *bytes;
		size_t length;
	} files[] = {
		{ BYTES("é\tx\n\xff") },
		{ BYTES("\xef\xbb\xbfé\tx\r\n\xc3\r\n") },
		{ BYTES("\xff\xfe\xe9\0\t\0x\0\r\0\n\0\xfd\xff") },
		{ BYTES("\xfe\xff\0\xe9\0\t\0x\0\n\xd8\0") },
		{ BYTES("gone\n\f\033[1mé\033[m       x\r\xef\xbf\xbd\n") },
	};
	uint64_t expected = picture_of(*state, "é       x\n\ufffd");

	for (size_t i = 0; i < ARRAY_LENGTH(files); i++) {
		harness_panelctl(*state, "clear");
		assert_contains(
			pipe_to_panelctl(*state, files[i].bytes, files[i].length, 0, "text", "-")->errors,
			"not all UTF-8");
		assert_int_equal(glass_fingerprint(*state), expected);
	}
}

static void test_the_nul_that_ends_a_string_of_the_device_tree_is_dropped(void **state)
{
	uint64_t expected = picture_of(*state, "Model 4");

	assert_string_equal(pipe_to_panelctl(*state, "Model 4", sizeof("Model 4"), 0, "text", "-")->errors,
			    "");
	assert_int_equal(glass_fingerprint(*state), expected);
}

static void test_lines_show_as_they_come(void **state)
{
	uint64_t one = picture_of(*state, "one"), two = picture_of(*state, "one\ntwo");
	uint64_t three = picture_of(*state, "two\nthree");
	struct process *text = start_panelctl(*state, "text", "-", "--lines", "2");

	process_type(text, "one\n");
	WAIT_UNTIL(glass_fingerprint(*state) == one);
	process_type(text, "two\n");
	WAIT_UNTIL(glass_fingerprint(*state) == two);
	process_type(text, "three");
	process_expect(text, 0);
	assert_int_equal(glass_fingerprint(*state), three);
}

/* Brackets in text of both directions take far longer to lay out than this whole file takes to read. */
static void test_a_flood_of_slow_text_is_not_drawn_for_each_piece(void **state)
{
	int64_t before = harness_status(*state, NULL, "frames")->integer;

	run_script(*state, "printf '(ש[a%d' {100000..199999} >flood; panelctl text - <flood");
	assert_in_range(harness_status(*state, NULL, "frames")->integer - before, 1, 6);
}

static void test_a_long_input_shows_its_end_and_a_long_argument_warns(void **state)
{
	run_script(*state, "seq 49900 50000 | panelctl text -");

	uint64_t end = glass_fingerprint(*state);

	run_script(*state, "panelctl clear; seq 50000 | panelctl text -");
	assert_int_equal(glass_fingerprint(*state), end);
	assert_contains(run_script(*state, "panelctl text \"$(seq 49900 50000)\"")->errors, "does not fit");
	assert_int_not_equal(glass_fingerprint(*state), end);
}

static void test_a_new_line_brings_back_text_that_timed_out(void **state)
{
	struct process *text = start_panelctl(*state, "text", "-", "--timeout", "300ms");

	for (int round = 0; round < 2; round++) {
		WAIT_UNTIL((process_type(text, "news\n"), harness_surface_count(*state) == 1));
		WAIT_UNTIL(harness_surface_count(*state) == 0);
	}
	process_expect(text, 0);
}

static void type_and_await_reading(struct process *process, const char *text)
{
	int unread;

	process_type(process, text);
	WAIT_UNTIL(ioctl(process->input_fd, FIONREAD, &unread) == 0 && unread == 0);
}

/* Each command makes a commit that needs a reply, for which the library would wait 10 s. */
static void test_commands_keep_reading_while_the_daemon_is_away(void **state)
{
	struct harness *harness = *state;
	struct process *expired = start_panelctl(harness, "text", "-", "--name=expired", "--size=40x40",
						 "--background=red", "--timeout=1h");
	struct process *silent = start_panelctl(harness, "text", "-", "--name=silent", "--at=40,0",
						"--size=40x40", "--background=blue");
	struct process *stream = start_panelctl(harness, "stream", "--at=80,0", "--size=1x1");
	struct process *ended = start_panelctl(harness, "stream", "--name=ended", "--size=1x1");

	process_type(expired, "old\n");
	WAIT_UNTIL(harness_surface_count(harness) == 1);
	harness_panelctl(harness, "set", "expired", "--timeout=1ms");
	WAIT_UNTIL(harness_surface_count(harness) == 0);
	type_and_await_reading(silent, u8"\ufeff");
	type_and_await_reading(stream, "\xff");
	type_and_await_reading(ended, "\xff");

	harness_stop(harness);

	int64_t stopped_ns = monotonic_now();

	type_and_await_reading(expired, "new\n");
	type_and_await_reading(silent, "first\n");
	type_and_await_reading(stream, "\xff\xff");
	type_and_await_reading(ended, "\xff\xff");
	assert_contains(process_expect(ended, 1)->errors, "paneld");
	type_and_await_reading(expired, "newer\n");
	type_and_await_reading(silent, "second\n");
	assert_true(monotonic_now() - stopped_ns < 10 * NS_PER_S);

	harness_restart(harness);
	WAIT_UNTIL(harness_glass_pixel(harness, 0, 0) == RED && harness_glass_pixel(harness, 40, 0) == BLUE &&
		   harness_glass_pixel(harness, 80, 0) == WHITE);
	process_expect(expired, 0);
	process_expect(silent, 0);
	process_expect(stream, 0);
}

#if HAVE_TERM
static void test_a_program_gets_a_terminal_and_gives_its_status(void **state)
{
	const char *script = "test -t 1 && test \"$(stty size </dev/tty)\" = '26 40' || exit 1\n"
			     "printf '\\033[?25l\\033[2;3H\\033[48;2;255;0;0m  '; read -r x; exit $x";
	struct process *term =
		start_panelctl(*state, "term", "--font", "DejaVu Sans Mono", "sh", "-c", script);

	WAIT_UNTIL(!rect_is_empty(ink(*state)) && harness_glass_pixel(*state, 12, 16) == RED);
	WAIT_UNTIL(ink(*state).width == 12);
	assert_rect(ink(*state), 12, 16, 12, 12);
	process_type(term, "7\n");
	process_expect(term, 7);
	WAIT_UNTIL(harness_surface_count(*state) == 0);
	assert_contains(harness_panelctl_fails(*state, 1, "term", "no-such-program")->errors, "cannot run");
}

static int64_t bytes_sent(struct harness *harness)
{
	return harness_status(harness, NULL, "bus_bytes")->integer;
}

/* Each line ends in a cell of a new color, by which the test knows that it has arrived. */
static void log_lines(struct harness *harness, struct process *term, int first, int count, uint32_t color)
{
	for (int number = first; number < first + count; number++)
		dprintf(term->input_fd, "\n%08x: the quick brown fox %d\033[40G\033[48;2;%u;0;%um \033[m",
			number * 2654435761U, number, number + 1 < first + count ? 0 : color >> 16,
			number + 1 < first + count ? 0 : color & 0xff);
	WAIT_UNTIL(harness_glass_pixel(harness, 237, 310) == color);
	assert_int_equal(paneld_settle(harness->connection, NULL), 0);
}

static void test_a_log_scrolls_cheaply_and_exactly(void **state)
{
	struct process *term = start_panelctl(*state, "term", "--font", "DejaVu Sans Mono");

	process_type(term, "\033[?25l");
	log_lines(*state, term, 0, 40, RED);

	int64_t before = bytes_sent(*state);

	log_lines(*state, term, 40, 1, BLUE);
	assert_in_range(bytes_sent(*state) - before, 1, 240 * 320 * 2 / 8);

	uint64_t scrolled = glass_fingerprint(*state);

	process_type(term, "\033[2J\033[H");
	WAIT_UNTIL(rect_is_empty(ink(*state)));
	log_lines(*state, term, 15, 25, RED);
	log_lines(*state, term, 40, 1, BLUE);
	assert_int_equal(glass_fingerprint(*state), scrolled);
	process_expect(term, 0);
}

static void test_no_control_sequence_crashes_or_hangs_the_terminal(void **state)
{
	struct process *term = start_panelctl(*state, "term", "--font", "DejaVu Sans Mono");

	process_type(term, "\033[5b\033[");
	for (int i = 0; i < 100; i++)
		process_type(term, "1;");
	process_type(term, "m\033[4294967290C\033[4294967290L\r\u0301\033[5b");
	process_type(term, "\r\xc2\x9b\xc2\x9b\033[K\033[@\033]0;a title\033\a\\");

	/* A red cell, and four repeats of it. */
	process_type(term, "\033[m\033[?25l\033[2J\033[2;3H\033[48;2;255;0;0m \033[4b");
	WAIT_UNTIL(ink(*state).width == 30 && ink(*state).height == 12);
	assert_rect(glass_bounds_of(*state, RED), 12, 16, 30, 12);
	process_expect(term, 0);
}

static void test_the_cursor_and_the_scroll_region_stay_in_a_grid_that_shrinks(void **state)
{
	/* What the program writes before the display turns, and after. Each then writes one red cell. */
	static const struct {
		const char *before, *after;
		int row;
	} cases[] = {
		{ "\033[25;26r", "\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n", 19 },
		{ "\033[26Hlast\033[H", "\033[J", 0 },
		{ "\033[26H\0337\033[H", "\0338", 19 },
		{ "\033[25;26r\033[", "3H", 2 },
		{ "\033[25;26r\033]0;a ti", "tle\a", 0 },
	};
	struct harness *harness = *state;
	struct process *term = start_panelctl(harness, "term", "--font", "DejaVu Sans Mono");

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		char text[128];

		snprintf(text, sizeof(text), "\033[m\033[?25l\033[2J\033[13H\033[48;2;0;0;255m \033[m%s",
			 cases[i].before);
		harness_reload(harness, HARNESS_DISPLAY);
		WAIT_UNTIL(surface_value(harness, "term", "height") == 320);
		process_type(term, text);
		WAIT_UNTIL(!rect_is_empty(glass_bounds_of(harness, BLUE)));
		harness_reload(harness, HARNESS_DISPLAY "rotation = 90\n");
		WAIT_UNTIL(surface_value(harness, "term", "height") == 240);
		process_type(term, cases[i].after);
		process_type(term, "\033[2J\033[48;2;255;0;0m ");
		WAIT_UNTIL(!rect_is_empty(glass_bounds_of(harness, RED)));
		assert_int_equal(paneld_settle(harness->connection, NULL), 0);
		assert_rect(ink(harness), 1, 12 * cases[i].row, 6, 12);
	}
	process_expect(term, 0);
}

static void test_a_program_runs_on_while_the_panel_sleeps(void **state)
{
	harness_panelctl(*state, "power", "sleep");
	harness_panelctl(*state, "term", "seq", "20000");
}

static void test_ending_term_hangs_up_on_its_program(void **state)
{
	struct harness *harness = *state;
	struct path mark = folder_path(harness->folder, "mark");
	struct process *term = start_panelctl(
		harness, "term", "sh", "-c",
		"trap 'rm \"$0\"; exit' HUP; : >\"$0\"; while sleep 0.02; do :; done", mark.text);

	WAIT_UNTIL(access(mark.text, F_OK) == 0);
	process_stop(term);
	WAIT_UNTIL(access(mark.text, F_OK) != 0);
}
#endif

int main(void)
{
	const struct CMUnitTest tests[] = {
		running_harness_test(test_text_is_centered_and_as_large_as_fits),
		running_harness_test(test_alignment_colors_and_size_are_obeyed),
		running_harness_test(test_text_with_only_a_position_is_a_label),
		running_harness_test(test_a_character_that_the_font_lacks_comes_from_another),
		running_harness_test(test_every_way_to_save_a_text_looks_the_same),
		running_harness_test(test_the_nul_that_ends_a_string_of_the_device_tree_is_dropped),
		running_harness_test(test_lines_show_as_they_come),
		running_harness_test(test_a_flood_of_slow_text_is_not_drawn_for_each_piece),
		running_harness_test(test_a_long_input_shows_its_end_and_a_long_argument_warns),
		running_harness_test(test_a_new_line_brings_back_text_that_timed_out),
		running_harness_test(test_commands_keep_reading_while_the_daemon_is_away),
#if HAVE_TERM
		running_harness_test(test_a_program_gets_a_terminal_and_gives_its_status),
		running_harness_test(test_a_log_scrolls_cheaply_and_exactly),
		running_harness_test(test_no_control_sequence_crashes_or_hangs_the_terminal),
		running_harness_test(test_the_cursor_and_the_scroll_region_stay_in_a_grid_that_shrinks),
		running_harness_test(test_a_program_runs_on_while_the_panel_sleeps),
		running_harness_test(test_ending_term_hangs_up_on_its_program),
#endif
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
