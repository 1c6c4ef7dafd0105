// SPDX-License-Identifier: MIT
/* Module files and init files, and how a display's own keys join them. */
#include <string.h>

#include "tests/support/folder.h"
#include "tests/unit/config/support.h"

#define MODULE "[module]\ncontroller = st7789v\nsize = 100x200\ninvert = yes\ninit = command 0xB7 0x35\n"
#define DISPLAY "[display main]\nspi = virtual\n"

static struct display_settings accept_in(const char *folder, const char *text)
{
	struct path path = folder_path(folder, "paneld.conf");
	AUTO_CONFIG struct config *config =
		accept_config_from((struct config_source){ .path = path.text }, text);

	return config->displays[0];
}

static void assert_refused_in(const char *folder, const char *text, const char *words)
{
	struct path path = folder_write(folder, "paneld.conf", text);
	struct problems problems = { 0 };

	assert_null(config_load(&(struct config_source){ .path = path.text }, &problems));
	assert_int_equal(problems.count, 1);
	if (!strstr(problems.list[0].error.text, words))
		fail_msg("\"%s\" is not in: %s", words, problems.list[0].error.text);
}

static void assert_init(struct display_settings display, const char *records)
{
	assert_int_equal(display.chip.init.length, strlen(records));
	assert_memory_equal(display.chip.init.records, records, strlen(records));
}

static void test_own_keys_override_the_module_wherever_they_stand(void **state)
{
	struct display_settings display;

	folder_write(*state, "modules/mine.conf", MODULE);
	display = accept_in(*state, DISPLAY "invert = no\ncontroller = st7789t3\nmodule = MINE\n");
	assert_string_equal(display.chip.controller->name, "st7789t3");
	assert_false(display.chip.invert);
	assert_int_equal(display.scanout.glass.width, 100);
}

static void test_overridden_line_leaves_no_polarity_behind(void **state)
{
	struct board_settings board;

	folder_write(*state, "modules/mine.conf",
		     MODULE "reset = GPIO1 active-high\nbacklight = controller active-low\n");
	board = accept_in(*state, DISPLAY "module = mine\nreset = GPIO2\nbacklight = gpio:GPIO3\n").board;
	assert_true(board.lines[BOARD_LINE_RESET].active_low);
	assert_false(board.backlight.active_low);
}

static void test_init_lines_follow_the_module_and_an_init_file_replaces_it(void **state)
{
	folder_write(*state, "modules/mine.conf", MODULE);
	folder_write(*state, "vendor.txt", "command 0xBB 0x19\n");
	assert_init(accept_in(*state, DISPLAY "init = command 0xC3 18\nmodule = mine\n"),
		    "\xb7\x01\x35\xc3\x01\x12");
	assert_init(accept_in(*state, DISPLAY "module = mine\ninit-file = vendor.txt\n"), "\xbb\x01\x19");
	assert_init(accept_in(*state, DISPLAY "module = mine\ninit-file = none\n"), "");
}

static void test_paths_count_from_the_file_that_has_them(void **state)
{
	folder_write(*state, "vendor/glass.conf", "[module]\ncontroller = st7789v\ninit-file = glass.txt\n");
	folder_write(*state, "vendor/glass.txt", "command 0xBB 0x19\n");
	assert_init(accept_in(*state, DISPLAY "module = vendor/glass.conf\n"), "\xbb\x01\x19");
}

static void test_init_file_pasted_from_a_web_page_is_read(void **state)
{
	folder_write(*state, "vendor.txt", "\u00a0command\u00a00xBB\u20090x19\u200b\n");
	assert_init(accept_in(*state, DISPLAY "controller = st7789v\ninit-file = vendor.txt\n"),
		    "\xbb\x01\x19");
}

static void test_init_file_gives_the_default_inversion_and_color_order(void **state)
{
	struct display_settings display;

	folder_write(*state, "vendor.txt", "command 0x21\ncommand 0x36 0x08\n");
	display = accept_in(*state, DISPLAY "controller = st7789v\ninit-file = vendor.txt\n");
	assert_true(display.chip.invert && display.chip.bgr);
	display = accept_in(*state,
			    DISPLAY "controller = st7789v\ninit-file = vendor.txt\ncolor-order = rgb\n");
	assert_true(display.chip.invert && !display.chip.bgr);
}

static void test_allow_list_is_that_of_the_final_chip_and_keys(void **state)
{
	folder_write(*state, "modules/mine.conf", "[module]\ncontroller = st7789v\ninit = command 0xDF 1\n");
	assert_refused_in(*state, DISPLAY "module = mine\ncontroller = st7732\nundocumented-opcodes = yes\n",
			  "mine.conf:3: init = command 0xDF 1: ");
	assert_refused_in(*state, DISPLAY "controller = st7789v\ninit = command 0x9A 1\n",
			  "undocumented-opcodes");
	assert_init(accept_in(*state, DISPLAY
			      "controller = st7789v\ninit = command 0x9A 1\nundocumented-opcodes = on\n"),
		    "\x9a\x01\x01");
}

static void test_mistake_in_a_module_is_reported_once_at_its_own_line(void **state)
{
	folder_write(*state, "modules/mine.conf", MODULE "ofset = 1,1\n");
	assert_refused_in(*state, DISPLAY "module = mine\n[display other]\nspi = virtual\nmodule = mine\n",
			  "modules/mine.conf:6: unknown key \"ofset\" in [module]");
	folder_write(*state, "modules/mine.conf", MODULE "module = mine\n");
	assert_refused_in(*state, DISPLAY "module = mine\n", "cannot build on another");
	assert_refused_in(*state, DISPLAY "module = ./paneld.conf\n", "is not a module file");
}

static void test_bad_init_file_is_the_only_complaint(void **state)
{
	assert_refused_in(*state, DISPLAY "controller = nv3007\ninit-file = absent.bin\n",
			  "paneld.conf:4: init-file = absent.bin: ");
	folder_write(*state, "empty.txt", "# nothing yet\n");
	assert_refused_in(*state, DISPLAY "controller = nv3007\ninit-file = empty.txt\n", "paneld.conf:");
}

static void test_unknown_module_lists_similar_ones(UNUSED void **state)
{
	assert_refused(DISPLAY "module = st7789-240x32\n", 3, "did you mean \"st7789-240x320\"?");
	assert_refused(DISPLAY "module = nv3007\n", 3, "similar ones are: nv3007-1.68 or nv3007-2.79");
	assert_refused(DISPLAY "module = banana\n", 3, "paneld --list-modules lists them");
	assert_refused(DISPLAY "module = st7788-240x320\n", 3, "paneld --list-modules lists them");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		folder_test(test_own_keys_override_the_module_wherever_they_stand),
		folder_test(test_overridden_line_leaves_no_polarity_behind),
		folder_test(test_init_lines_follow_the_module_and_an_init_file_replaces_it),
		folder_test(test_paths_count_from_the_file_that_has_them),
		folder_test(test_init_file_pasted_from_a_web_page_is_read),
		folder_test(test_init_file_gives_the_default_inversion_and_color_order),
		folder_test(test_allow_list_is_that_of_the_final_chip_and_keys),
		folder_test(test_mistake_in_a_module_is_reported_once_at_its_own_line),
		folder_test(test_bad_init_file_is_the_only_complaint),
		folder_test(test_unknown_module_lists_similar_ones),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
