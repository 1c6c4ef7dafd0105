// SPDX-License-Identifier: MIT
/* Order, graphemes and line breaks, against Unicode's own test data from the package unicode-data. */
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <utf8proc.h>

#include "panelctl/text/paragraph.h"
#include "tests/support/test.h"

#define DATA "/usr/share/unicode/"

enum {
	MAX_LENGTH = 1024
};

struct example {
	char line[1 << 16];
	const char *rest; /* of the line, after the characters */
	uint32_t characters[MAX_LENGTH];
	bool breaks[MAX_LENGTH]; /* before each character */
	int length;
};

static FILE *open_data(const char *path)
{
	FILE *file = fopen(path, "re");

	if (!file)
		fail_msg("cannot read %s; install unicode-data", path);
	return file;
}

/* A line has hexadecimal characters up to a ; or a #. Between them may stand ÷ for a break, or × for none. */
static bool read_example(FILE *file, struct example *example)
{
	do {
		if (!fgets(example->line, sizeof(example->line), file))
			return false;
	} while (strchr("#\n", example->line[0]));

	char *next = example->line;

	for (example->length = 0;; example->length++) {
		size_t gap = strspn(next, " \t÷×");

		assert_true(example->length < MAX_LENGTH);
		example->breaks[example->length] = memmem(next, gap, "÷", strlen("÷"));
		example->rest = next += gap;
		if (strchr(";#", *next))
			return true;
		example->characters[example->length] = strtoul(next, &next, 16);
	}
}

/* Returns NULL for an example with characters that panelctl leaves out or replaces, such as controls. */
static struct paragraphs *analyze(const char *prefix, const struct example *example)
{
	char text[4 * MAX_LENGTH + 8], *end = stpcpy(text, prefix);

	for (int i = 0; i < example->length; i++) {
		uint32_t c = example->characters[i];

		if (c < ' ' || (c >= 0x7f && c < 0xa0) || c == 0xad || c == 0x2028 || c == 0x2029 ||
		    (c >= 0xd800 && c < 0xe000))
			return NULL;
		end += utf8proc_encode_char((utf8proc_int32_t)c, (utf8proc_uint8_t *)end);
	}
	*end = '\0';
	return paragraphs_new(text);
}

/* The data has the direction, the resolved direction, the levels with x for no place, and the order. */
static bool has_expected_order(const struct paragraph *paragraph, int skipped, const char *data)
{
	char *levels = strchr(data + 3, ';') + 1, *expected = strchr(levels, ';') + 1;
	int order[MAX_LENGTH + 1];
	uint32_t mirrored[MAX_LENGTH + 1];
	bool placeless[MAX_LENGTH];

	for (int i = 0; levels < expected; i++, levels += strcspn(levels, " ;") + 1)
		placeless[i] = *levels == 'x';
	assert_true(paragraph_order_line(paragraph, skipped, paragraph->length, order, mirrored));
	for (int i = 0; i < paragraph->length - skipped; i++) {
		long wanted;

		if (placeless[order[i]])
			continue;
		do
			wanted = strtol(expected, &expected, 10);
		while (wanted >= paragraph->length - skipped); /* spaces at the end */
		if (wanted != order[i])
			return false;
	}
	return paragraph->is_right_to_left == (data[3] == '1');
}

static void test_lines_are_in_the_bidirectional_order(UNUSED void **state)
{
	static const char *const marks[] = { "\u200e", "\u200f",
					     "" }; /* they force the example's direction */
	FILE *file = open_data(DATA "BidiCharacterTest.txt");
	int checked = 0, wrong = 0;

	for (struct example example; read_example(file, &example);) {
		const char *mark = marks[example.rest[1] - '0'];
		AUTO(paragraphs_free_pointee) struct paragraphs *text = analyze(mark, &example);

		if (!text)
			continue;
		checked++;
		if (!has_expected_order(text->items, *mark != '\0', example.rest) && ++wrong < 20)
			print_error("wrong order: %s", example.line);
	}
	fclose(file);
	assert_int_equal(wrong, 0);
	assert_in_range(checked, 90000, INT_MAX);
}

static void test_graphemes_are_unicodes(UNUSED void **state)
{
	FILE *file = open_data(DATA "auxiliary/GraphemeBreakTest.txt");
	int checked = 0, wrong = 0;

	for (struct example example; read_example(file, &example);) {
		AUTO(paragraphs_free_pointee) struct paragraphs *text = analyze("", &example);

		for (int i = 1; text && i < text->items->length; i++, checked++)
			if ((text->items->boundaries[i] != BOUNDARY_NONE) != example.breaks[i] &&
			    ++wrong < 20)
				print_error("wrong at %d: %s", i, example.line);
	}
	fclose(file);
	assert_int_equal(wrong, 0);
	assert_in_range(checked, 400, INT_MAX);
}

/* Hebrew, Hangul, and the ideographs, kana and punctuation of Chinese and Japanese. */
static bool breaks_by_unicode(uint32_t c)
{
	return (c >= 0x5d0 && c <= 0x5ea) || (c >= 0x1100 && c < 0x1200) || (c > 0x3000 && c < 0xa000) ||
	       (c >= 0xac00 && c < 0xd7a4) || (c >= 0xff01 && c < 0xffa0);
}

/* Rules 21a, 21b, 24 and 30 have changed since the libunibreak of Debian 12. */
static bool has_newer_rule(const struct example *example, int at)
{
	uint32_t before = example->characters[at - 1], after = example->characters[at];

	if (after == U'א')
		return before == '%' || before == '$' || before == '/' || (before == '-' && at > 1);
	if (before == U'א')
		return after == '%' || after == '$';
	return after == U'（' && before >= 'a' && before <= 'z';
}

/* Is the place between such a character and another, or ASCII? Latin text has simpler rules. */
static bool is_checked(const struct example *example, int at)
{
	uint32_t before = example->characters[at - 1], after = example->characters[at];

	if (before == ' ' && at == 1)
		return false; /* a line never ends after its indent */

	if (has_newer_rule(example, at))
		return false;
	if (before == ' ')
		before = example->characters[at - 2];
	if (breaks_by_unicode(before))
		return breaks_by_unicode(after) || after < 0x80;
	return breaks_by_unicode(after) && before < 0x80;
}

static void test_line_breaks_are_unicodes(UNUSED void **state)
{
	FILE *file = open_data(DATA "auxiliary/LineBreakTest.txt");
	int checked = 0, wrong = 0;

	for (struct example example; read_example(file, &example);) {
		AUTO(paragraphs_free_pointee) struct paragraphs *text = analyze("", &example);

		for (int i = 1; text && i < text->items->length; i++) {
			if (!is_checked(&example, i))
				continue;
			checked++;
			if ((text->items->boundaries[i] == BOUNDARY_WORD) != example.breaks[i] &&
			    ++wrong < 30)
				print_error("wrong at %d: %s", i, example.line);
		}
	}
	fclose(file);
	assert_int_equal(wrong, 0);
	assert_in_range(checked, 700, INT_MAX);
}

static void test_every_character_can_be_analyzed(UNUSED void **state)
{
	struct example example = { .characters = { 0x5d0 }, .length = 0x80 + 1 };

	for (uint32_t first = 0x100; first < 0x110000; first += 0x80) {
		for (int i = 1; i < example.length; i++)
			example.characters[i] = first + i - 1;

		AUTO(paragraphs_free_pointee) struct paragraphs *text = analyze("", &example);

		assert_true(text || first == 0x2000 || (first >= 0xd800 && first < 0xe000));
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_lines_are_in_the_bidirectional_order),
		cmocka_unit_test(test_graphemes_are_unicodes),
		cmocka_unit_test(test_line_breaks_are_unicodes),
		cmocka_unit_test(test_every_character_can_be_analyzed),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
