// SPDX-License-Identifier: MIT
#include <string.h>

#include "common/text.h"
#include "panelctl/text/wrap.h"
#include "tests/support/random.h"
#include "tests/support/test.h"

static int one_column(UNUSED void *data, uint32_t character)
{
	return character != 0x301; /* an accent */
}

static const struct measure monospace = { one_column, NULL };

/* `expected` has a | after each line. */
static void expect_lines(const char *text, int width, const char *expected)
{
	AUTO_FREE uint32_t *characters = wrap_prepare(text);
	const char *next = expected;

	for (const uint32_t *rest = characters; rest;) {
		struct line line = wrap_take_line(&rest, width, monospace);

		for (size_t i = 0; i <= line.length; i++)
			if (!*next ||
			    text_take_character(&next) != (i < line.length ? line.characters[i] : '|'))
				fail_msg("\"%s\" in %d columns is not \"%s\"", text, width, expected);
	}
	assert_string_equal(next, "");
}

static void test_lines_break_between_words(UNUSED void **state)
{
	expect_lines("the quick brown fox", 9, "the quick|brown fox|");
	expect_lines("the   quick  ", 5, "the|quick|");
	expect_lines("  indented too", 10, "  indented|too|");
	expect_lines("one\n\nthree\n \n\n", 9, "one||three|");
	expect_lines("", 9, "|");
	expect_lines("a 21\u00a0°C", 5, "a|21\u00a0°C|");
}

static void test_a_hyphen_ends_a_line_but_a_sign_does_not(UNUSED void **state)
{
	expect_lines("well-known", 7, "well-|known|");
	expect_lines("at -12", 5, "at|-12|");
	expect_lines("ls -la", 5, "ls|-la|");
	expect_lines("on 2026-01", 9, "on|2026-01|");
}

static void test_a_word_is_split_only_if_it_is_too_long(UNUSED void **state)
{
	const uint32_t *whole = U"abc def", *split = U"abcdef";

	expect_lines("a bcdefgh", 4, "a|bcde|fgh|");
	expect_lines("ab", 0, "a|b|");
	expect_lines("e\u0301e\u0301", 1, "e\u0301|e\u0301|");
	assert_false(wrap_take_line(&whole, 5, monospace).splits_word);
	assert_true(wrap_take_line(&split, 5, monospace).splits_word);
}

static void test_ideographs_break_anywhere_but_before_punctuation(UNUSED void **state)
{
	expect_lines("温度が高い", 3, "温度が|高い|");
	expect_lines("温度が。高", 3, "温度|が。高|");
}

static void test_tabs_controls_and_invalid_bytes_become_drawable(UNUSED void **state)
{
	expect_lines("a\tb\n\tc", 80, "a       b|        c|");
	expect_lines("\033[1;31mred\033[m\033(B\a \033]0;title\033\\ok\033[", 80, "red ok|");
	expect_lines("a\xff"
		     "z\xe2\x82",
		     80, "a\ufffdz\ufffd|");
}

static void test_wrapping_loses_no_letter_and_keeps_the_width(UNUSED void **state)
{
	struct random random = { 1 };

	for (int round = 0; round < 3000; round++) {
		uint32_t text[41] = { 0 };
		int width = random_between(&random, 1, 12), letters = 0;

		for (size_t i = 0; i < ARRAY_LENGTH(text) - 1; i++) {
			text[i] = U"aaaab  -1\n語。"[random_between(&random, 0, 11)];
			letters += text[i] > ' ';
		}
		for (const uint32_t *rest = text; rest;) {
			struct line line = wrap_take_line(&rest, width, monospace);

			assert_in_range(line.length, 0, width);
			assert_int_equal(line.width, line.length);
			for (size_t i = 0; i < line.length; i++)
				letters -= line.characters[i] > ' ';
		}
		assert_int_equal(letters, 0);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_lines_break_between_words),
		cmocka_unit_test(test_a_hyphen_ends_a_line_but_a_sign_does_not),
		cmocka_unit_test(test_a_word_is_split_only_if_it_is_too_long),
		cmocka_unit_test(test_ideographs_break_anywhere_but_before_punctuation),
		cmocka_unit_test(test_tabs_controls_and_invalid_bytes_become_drawable),
		cmocka_unit_test(test_wrapping_loses_no_letter_and_keeps_the_width),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
