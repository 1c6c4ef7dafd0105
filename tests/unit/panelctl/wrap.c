// SPDX-License-Identifier: MIT
#include <string.h>

#include "common/text.h"
#include "panelctl/text/wrap.h"
#include "tests/support/random.h"
#include "tests/support/test.h"

#define AUTO_PARAGRAPHS AUTO(paragraphs_free_pointee) struct paragraphs *

/* Counts in `data`, if there is one, the characters that it has measured. */
static int count_graphemes(void *data, const struct paragraph *paragraph, int start, int end)
{
	int count = 0;

	assert_true(start >= 0 && start < end && end <= paragraph->length);
	for (int i = start; i < end; i++)
		count += paragraph->boundaries[i] != BOUNDARY_NONE;
	if (data)
		*(int *)data += end - start;
	return count;
}

static const struct measure monospace = { count_graphemes, NULL };

/* Takes the line's characters and a | from `expected`. */
static bool take_expected(struct line line, const char **expected)
{
	for (int i = line.start; i <= line.end; i++)
		if (!**expected ||
		    text_take_character(expected) != (i < line.end ? line.paragraph->characters[i] : '|'))
			return false;
	return true;
}

/* `expected` has a | after each line. */
static void expect_lines(const char *text, int width, const char *expected)
{
	AUTO_PARAGRAPHS paragraphs = paragraphs_new(text);
	const char *next = expected;

	for (int i = 0; i < paragraphs->count; i++) {
		struct line line = { 0 };

		do {
			line = wrap_take_line(&paragraphs->items[i], line.next, width, monospace);
			if (!take_expected(line, &next))
				fail_msg("\"%s\" in %d columns is not \"%s\"", text, width, expected);
		} while (line.next < paragraphs->items[i].length);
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

static void test_units_and_paths_stay_whole_beside_any_script(UNUSED void **state)
{
	expect_lines("12 km/h", 6, "12|km/h|");
	expect_lines("風速 km/h", 6, "風速|km/h|");
	expect_lines("go ok!now", 7, "go|ok!now|");
}

static void test_a_word_is_split_only_if_it_is_too_long(UNUSED void **state)
{
	AUTO_PARAGRAPHS text = paragraphs_new("abc def\nabcdef");

	expect_lines("a bcdefgh", 4, "a|bcde|fgh|");
	expect_lines("ab", 0, "a|b|");
	assert_false(wrap_take_line(&text->items[0], 0, 5, monospace).splits_word);
	assert_true(wrap_take_line(&text->items[1], 0, 5, monospace).splits_word);
}

static void test_a_grapheme_is_never_split(UNUSED void **state)
{
	expect_lines("e\u0301e\u0301", 1, "e\u0301|e\u0301|");
	expect_lines("👩\u200d🚀👍🏽🇳🇴🇸🇪", 1,
		     "👩\u200d🚀|👍🏽|🇳🇴|🇸🇪|");
}

static void test_other_scripts_break_by_their_own_rules(UNUSED void **state)
{
	expect_lines("温度が高い", 3, "温度が|高い|");
	expect_lines("温度が。高", 3, "温度|が。高|");
	expect_lines("温度《高》", 3, "温度|《高》|");
	expect_lines("אב גד !", 5, "אב|גד !|");
#if HAVE_THAI
	expect_lines("อากาศร้อนมาก", 7, "อากาศ|ร้อนมาก|");
#endif
}

static void test_tabs_controls_and_invalid_bytes_become_drawable(UNUSED void **state)
{
	expect_lines("a\tb\n\tc", 80, "a       b|        c|");
	expect_lines("\033[1;31mred\033[m\033(B\a \033]0;title\033\\ok\033[", 80, "red ok|");
	expect_lines("a\xff"
		     "z\xe2\x82",
		     80, "a\ufffdz\ufffd|");
}

static void test_an_ellipsis_takes_the_place_of_as_little_as_it_can(UNUSED void **state)
{
	static const struct {
		enum ellipsis side;
		int width, used;
		const char *kept;
	} cases[] = {
		{ ELLIPSIS_AT_END, 8, 8, "one two|" },  { ELLIPSIS_AT_END, 7, 7, "one tw|" },
		{ ELLIPSIS_AT_END, 5, 4, "one|" },      { ELLIPSIS_AT_END, 0, 1, "|" },
		{ ELLIPSIS_AT_START, 7, 7, "ne two|" },
	};
	AUTO_PARAGRAPHS text = paragraphs_new("one two");

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		struct line line = wrap_cut_line(text->items, cases[i].width, monospace);
		const char *kept = cases[i].kept;

		wrap_add_ellipsis(&line, cases[i].side, 1, cases[i].width, monospace);
		assert_true(take_expected(line, &kept));
		assert_int_equal(line.width, cases[i].used);
	}
}

static void test_a_huge_word_costs_little_and_marks_are_limited(UNUSED void **state)
{
	static char word[20000];
	int measured = 0;

	memset(word, 'a', sizeof(word) - 1);

	AUTO_PARAGRAPHS letters = paragraphs_new(word);

	assert_int_equal(
		wrap_take_line(letters->items, 0, 40, (struct measure){ count_graphemes, &measured }).end,
		40);
	assert_in_range(measured, 40, 400);
	for (char *end = word + 1; end < word + 1000;)
		end = stpcpy(end, "\u0301");

	AUTO_PARAGRAPHS marks = paragraphs_new(word);

	assert_int_equal(marks->items->length, PARAGRAPH_MAX_GRAPHEME_LENGTH);
}

static void test_wrapping_loses_no_letter_and_keeps_the_width(UNUSED void **state)
{
	static const char *const pieces[] = { "a", "a", "a",  "a",  "b",  " ", " ",
					      "-", "1", "\n", "語", "。", "א" };
	struct random random = { 1 };

	for (int round = 0; round < 3000; round++) {
		char text[40 * 3 + 1], *end = text;
		int width = random_between(&random, 1, 24), letters = 0;

		for (int i = 0; i < 40; i++) {
			const char *piece = pieces[random_between(&random, 0, ARRAY_LENGTH(pieces) - 1)];

			end = stpcpy(end, piece);
			letters += (uint8_t)*piece > ' ';
		}

		AUTO_PARAGRAPHS paragraphs = paragraphs_new(text);

		for (struct paragraph *p = paragraphs->items; p < paragraphs->items + paragraphs->count;
		     p++) {
			for (struct line line = { 0 }; line.next < p->length;) {
				line = wrap_take_line(p, line.next, width, monospace);
				assert_in_range(line.width, 0, width);
				assert_int_equal(line.width, line.end - line.start);
				for (int i = line.start; i < line.end; i++)
					letters -= p->characters[i] > ' ';
			}
		}
		assert_int_equal(letters, 0);
	}
}

static void test_a_long_line_is_measured_little_more_than_once(UNUSED void **state)
{
	static char text[10000];

	memset(text, 'x', sizeof(text) - 1);

	AUTO_PARAGRAPHS paragraphs = paragraphs_new(text);
	int measured = 0;
	struct line line =
		wrap_cut_line(paragraphs->items, 5000, (struct measure){ count_graphemes, &measured });

	assert_int_equal(line.end, 5000);
	assert_int_equal(line.width, 5000);
	assert_in_range(measured, 5000, 6000);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_lines_break_between_words),
		cmocka_unit_test(test_a_hyphen_ends_a_line_but_a_sign_does_not),
		cmocka_unit_test(test_units_and_paths_stay_whole_beside_any_script),
		cmocka_unit_test(test_a_word_is_split_only_if_it_is_too_long),
		cmocka_unit_test(test_a_grapheme_is_never_split),
		cmocka_unit_test(test_other_scripts_break_by_their_own_rules),
		cmocka_unit_test(test_tabs_controls_and_invalid_bytes_become_drawable),
		cmocka_unit_test(test_an_ellipsis_takes_the_place_of_as_little_as_it_can),
		cmocka_unit_test(test_a_huge_word_costs_little_and_marks_are_limited),
		cmocka_unit_test(test_a_long_line_is_measured_little_more_than_once),
		cmocka_unit_test(test_wrapping_loses_no_letter_and_keeps_the_width),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
