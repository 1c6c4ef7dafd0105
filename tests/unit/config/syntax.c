// SPDX-License-Identifier: MIT
/* Files as people write and save them. */
#include <stdio.h>
#include <string.h>

#include "config/ini.h"
#include "tests/unit/config/support.h"

static void assert_value(const char *line, const char *expected)
{
	struct problems problems = { 0 };
	AUTO_FREE char *text = NULL;
	AUTO(ini_file_free_pointee) struct ini_file *ini = NULL;

	assert_true(asprintf(&text, "[a]\nfirst = 1\n%s\nlast = 1", line) > 0);
	ini = ini_file_parse("test.conf", text, strlen(text), &problems);
	assert_int_equal(problems.count, 0);
	assert_int_equal(ini->entry_count, 3);
	assert_string_equal(ini->entries[1].key, "key");
	assert_string_equal(ini->entries[1].value, expected);
	assert_int_equal(ini->entries[2].place.line, 4);
}

static void test_comments_end_a_value_but_colors_and_quotes_are_kept(UNUSED void **state)
{
	assert_value("key = value ; comment", "value");
	assert_value("key = value\t# it's = a comment", "value");
	assert_value("key = #102030 # a color", "#102030");
	assert_value("key=#fff", "#fff");
	assert_value("key = # nothing", "");
	assert_value("key = RESET#", "RESET#");
	assert_value("key = \"a ; b #2\" ; comment", "a ; b #2");
	assert_value("key = 1.14\" glass", "1.14\" glass");
	assert_value("key: #102030 ; a = b", "#102030");
	assert_value("key: gpio:a=b", "gpio:a=b");
}

static void test_indented_line_is_a_key_and_no_continuation(UNUSED void **state)
{
	assert_value("    key = value", "value");
	assert_value("\u00a0key\u00a0=\u00a0value\u00a0", "value");
	assert_value("key\u3000= K\u00fcche\u202f2\u200b", "K\u00fcche 2");
}

static void test_line_of_any_length_is_read_whole(UNUSED void **state)
{
	char line[3000] = "key = ";

	for (size_t length = 6; length < sizeof(line) - 2; length += length < 260 ? 1 : 500) {
		memset(line + 6, 'v', length - 5);
		line[length / 2 + 4] = length > 12 ? ' ' : 'v';
		assert_value(line, line + 6);
	}
	snprintf(line, sizeof(line), "%-1000s; speed = 1", "key = value");
	assert_value(line, "value");
}

static void test_file_from_windows_reads_like_a_clean_one(UNUSED void **state)
{
	static const char text[] = "[ Display  main ]\r\nController = ST7789T3\r\nSPI = Virtual \r\n"
				   "Pixel_Format=RGB666\r\nrotation = 90";
	uint8_t wide[2 * sizeof(text)] = { 0xff, 0xfe };
	struct problems problems = { 0 };
	AUTO_CONFIG struct config *config = NULL;

	for (size_t i = 0; text[i]; i++)
		wide[2 + 2 * i] = (uint8_t)text[i];
	config = config_parse(&(struct config_source){ .path = "test.conf" }, wide, sizeof(wide), &problems);
	assert_non_null(config);
	assert_string_equal(config->displays[0].name, "main");
	assert_int_equal(config->displays[0].chip.format, PIXEL_FORMAT_RGB666);
	assert_int_equal(config->displays[0].scanout.orientation.rotation, 90);
}

static void test_line_that_makes_no_sense_is_refused(UNUSED void **state)
{
	assert_refused(REAL_DISPLAY "rotation 90\n", 5, "rotation 90: expected KEY = VALUE");
	assert_refused(REAL_DISPLAY "= 90\n", 5, "expected KEY = VALUE");
	assert_refused(REAL_DISPLAY "te =\n", 5, "te has no value");
	assert_refused("\n#[display main]\nspi = virtual\nmodule = x\n", 3, "outside any section");
	assert_refused("[display main\nspi = virtual\n", 1, "expected a heading");
	assert_refused("[display main] spi = virtual\n", 1, "alone on its line");
	assert_refused("[display a-name-that-goes-on-and-on-and-on-for-too-long]\n", 1, "at most 48");
	assert_refused("[display main]]\n", 1, "alone on its line");
	assert_refused("[display a=\" ;b\"]\n", 1, "expected a heading");
}

static void test_unknown_names_get_a_suggestion(UNUSED void **state)
{
	assert_refused(REAL_DISPLAY "rotaton = 90\n", 5,
		       "unknown key \"rotaton\" in [display main]; did you mean \"rotation\"?");
	assert_refused(REAL_DISPLAY "height = 320\n", 5, "did you mean \"size\"?");
	assert_refused(REAL_DISPLAY "RST = GPIO27\n", 5, "did you mean \"reset\"?");
	assert_refused(REAL_DISPLAY "banana = 1\n", 5, "paneld.conf(5) lists the keys");
	assert_refused("[dispaly main]\nspi = virtual\n", 1, "did you mean \"display\"?");
	assert_refused("[display main]\ncontroler = st7789v\nspi = virtual\n", 2, "\"controller\"?");
}

static void test_nothing_may_stand_twice(UNUSED void **state)
{
	assert_refused(REAL_DISPLAY "DC = GPIO24\n", 5, "line 4 has this key too");
	assert_refused(REAL_DISPLAY "[display MAIN]\nmodule = st7789-240x240\nspi = virtual\n", 5,
		       "line 1 has a display named");
	assert_refused("[limits]\n[limits]\n", 2, "line 1 has [limits] too");
}

static void test_all_mistakes_are_reported_in_the_order_of_their_lines(UNUSED void **state)
{
	static const char text[] =
		"[display a]\ncontroller = gc9403\nspi = virtual\nspeed = 40MHz\nrotation = 45\n"
		"pixel-format = rgb444\nnonsense\nsize = 500x500\n[limits]\nsurfaces = 0\n";
	static const int lines[] = { 4, 5, 6, 7, 8, 10 };
	struct problems problems = { 0 };

	assert_null(
		config_parse(&(struct config_source){ .path = "test.conf" }, text, strlen(text), &problems));
	assert_int_equal(problems.count, ARRAY_LENGTH(lines));
	for (size_t i = 0; i < ARRAY_LENGTH(lines); i++)
		assert_int_equal(problems.list[i].line, lines[i]);
}

static void test_flood_of_mistakes_is_counted(UNUSED void **state)
{
	struct problems problems = { 0 };
	char text[400];

	for (size_t i = 0; i < sizeof(text); i++)
		text[i] = i % 2 ? '\n' : 'x';
	assert_null(
		config_parse(&(struct config_source){ .path = "test.conf" }, text, sizeof(text), &problems));
	assert_int_equal(problems.count, 200);
	assert_int_equal(problems.list[PROBLEMS_KEPT - 1].line, PROBLEMS_KEPT);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_comments_end_a_value_but_colors_and_quotes_are_kept),
		cmocka_unit_test(test_indented_line_is_a_key_and_no_continuation),
		cmocka_unit_test(test_line_of_any_length_is_read_whole),
		cmocka_unit_test(test_file_from_windows_reads_like_a_clean_one),
		cmocka_unit_test(test_line_that_makes_no_sense_is_refused),
		cmocka_unit_test(test_unknown_names_get_a_suggestion),
		cmocka_unit_test(test_nothing_may_stand_twice),
		cmocka_unit_test(test_all_mistakes_are_reported_in_the_order_of_their_lines),
		cmocka_unit_test(test_flood_of_mistakes_is_counted),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
