// SPDX-License-Identifier: MIT
#include "common/parse.h"

#include <errno.h>
#include <string.h>

#include "common/clock.h"
#include "common/suggest.h"
#include "tests/support/test.h"

static void test_integers_are_decimal_or_hexadecimal_and_never_octal(UNUSED void **state)
{
	static const struct {
		const char *text;
		int value;
	} cases[] = { { "42", 42 },  { " -7\t", -7 }, { "+3", 3 },
		      { "010", 10 }, { "0xFf", 255 }, { "0X10", 16 } };

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		int value = 0;

		assert_int_equal(parse_int(cases[i].text, -7, 255, &value, NULL), 0);
		assert_int_equal(value, cases[i].value);
	}
}

static void test_bad_integer_names_the_range_and_leaves_the_output(UNUSED void **state)
{
	static const char *const malformed[] = {
		"", " ", "1.5", "1 2", "12abc", "0x", "--1", "1e3", "1,000"
	};
	struct error error;
	int64_t wide = 0;
	int value = 5;

	for (size_t i = 0; i < ARRAY_LENGTH(malformed); i++)
		assert_int_equal(parse_int(malformed[i], 0, 9999, &value, NULL), -EINVAL);
	assert_int_equal(parse_int("4294967297", 0, 9, &value, &error), -ERANGE);
	assert_string_equal(error.text, "expected a whole number from 0 to 9");
	assert_int_equal(value, 5);
	assert_int_equal(parse_integer("9007199254740993", 0, INT64_MAX, &wide, NULL), -ERANGE);
}

static void test_real_is_plain_decimal(UNUSED void **state)
{
	static const char *const bad[] = { "nan", "inf", "1,5", ".", "1e1", "0x1", "101" };
	double value = 0;

	assert_int_equal(parse_real(" 29.97", 0, 100, &value, NULL), 0);
	assert_true(value == 29.97);
	for (size_t i = 0; i < ARRAY_LENGTH(bad); i++)
		assert_true(parse_real(bad[i], 0, 100, &value, NULL) < 0);
}

static void test_booleans_take_the_usual_words(UNUSED void **state)
{
	static const char *const words[] = { "No", "YES", "false", " true ", "off", "On", "0", "1" };
	bool value = false;

	for (size_t i = 0; i < ARRAY_LENGTH(words); i++) {
		assert_int_equal(parse_boolean(words[i], &value, NULL), 0);
		assert_int_equal(value, i % 2);
	}
	assert_int_equal(parse_boolean("-1", &value, NULL), -EINVAL);
	assert_int_equal(parse_boolean("", &value, NULL), -EINVAL);
}

static void test_sizes_and_points_take_spaces_and_keep_limits(UNUSED void **state)
{
	static const char *const sizes[] = { "240x320", " 240 X 320 ", "240\u00d7320" };
	struct point point;
	struct size size;

	for (size_t i = 0; i < ARRAY_LENGTH(sizes); i++) {
		assert_int_equal(parse_size(sizes[i], 320, &size, NULL), 0);
		assert_true(size.width == 240 && size.height == 320);
	}
	assert_int_equal(parse_size("0x10", 320, &size, NULL), -ERANGE);
	assert_int_equal(parse_size("1x321", 320, &size, NULL), -ERANGE);
	assert_int_equal(parse_size("240x320x1", 320, &size, NULL), -EINVAL);
	assert_int_equal(parse_point("-5 , 40", -9, 99, &point, NULL), 0);
	assert_true(point.x == -5 && point.y == 40);
	assert_int_equal(parse_point("-5,40", 0, 99, &point, NULL), -ERANGE);
	assert_int_equal(parse_point("5", 0, 99, &point, NULL), -EINVAL);
}

static void test_durations_add_their_parts(UNUSED void **state)
{
	static const struct {
		const char *text;
		int64_t ms;
	} cases[] = { { "0", 0 },           { "2", 2000 },        { "0.25 ", 250 },        { "500MS", 500 },
		      { "1.5 min", 90000 }, { "1h30m", 5400000 }, { "1 day 1s", 86401000 } };
	static const char *const bad[] = { "", "s", "-1s", "1h 30", "1 30s", "3 weeks", "400d", "1:30" };
	int64_t ns = 0;

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		assert_int_equal(parse_duration(cases[i].text, &ns, NULL), 0);
		assert_int_equal(ns, cases[i].ms * NS_PER_MS);
	}
	for (size_t i = 0; i < ARRAY_LENGTH(bad); i++)
		assert_true(parse_duration(bad[i], &ns, NULL) < 0);
	assert_int_equal(parse_duration("Never", &ns, NULL), 0);
	assert_int_equal(ns, TIME_NEVER);
}

static void test_frequency_in_megahertz_equals_the_one_in_hertz(UNUSED void **state)
{
	static const char *const texts[] = { "15150000", "15.15MHz", "15150 khz", "15.15M" };
	struct error error;
	double hz = 0;

	for (size_t i = 0; i < ARRAY_LENGTH(texts); i++) {
		assert_int_equal(parse_frequency(texts[i], 1e4, 15150000, &hz, NULL), 0);
		assert_true(hz == 15150000);
	}
	assert_int_equal(parse_frequency("62.5", 1e4, 2e8, &hz, &error), -ERANGE);
	assert_string_equal(error.text, "expected a frequency from 10kHz to 200MHz, in Hz, kHz or MHz");
	assert_int_equal(parse_frequency("62,5MHz", 1, 2e8, &hz, NULL), -EINVAL);
}

static void test_percentages_and_byte_sizes(UNUSED void **state)
{
	double percent = 0;
	uint64_t bytes = 0;

	assert_int_equal(parse_percent("12.5 %", &percent, NULL), 0);
	assert_true(percent == 12.5);
	assert_int_equal(parse_percent("101", &percent, NULL), -ERANGE);
	assert_int_equal(parse_percent("%", &percent, NULL), -EINVAL);
	assert_int_equal(parse_bytes("1.5 MiB", 0, UINT64_MAX, &bytes, NULL), 0);
	assert_int_equal(bytes, 3 << 19);
	assert_int_equal(parse_bytes("64k", 0, 65535, &bytes, NULL), -ERANGE);
	assert_int_equal(parse_bytes("-1", 0, 65535, &bytes, NULL), -ERANGE);
}

static void test_colors_have_alpha_last_as_in_css(UNUSED void **state)
{
	static const struct {
		const char *text;
		uint32_t argb;
	} cases[] = { { "#102030", 0xff102030 }, { "10203080", 0x80102030 },  { " #F80 ", 0xffff8800 },
		      { "#f804", 0x44ff8800 },   { "Dark Grey", 0xffa9a9a9 }, { "transparent", 0 } };
	struct error error;
	uint32_t argb = 0;

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		assert_int_equal(parse_color(cases[i].text, &argb, NULL), 0);
		assert_int_equal(argb, cases[i].argb);
	}
	assert_int_equal(parse_color("#12345", &argb, NULL), -EINVAL);
	assert_int_equal(parse_color("ornage", &argb, &error), -EINVAL);
	assert_non_null(strstr(error.text, "did you mean \"orange\"?"));
}

static void test_bad_choice_lists_the_choices_and_suggests(UNUSED void **state)
{
	static const char *const choices[] = { "4-wire", "3-wire", "qspi", NULL };
	struct error error;
	int index = 0;

	assert_int_equal(parse_choice(" 3 Wire", choices, &index, NULL), 0);
	assert_int_equal(index, 1);
	assert_int_equal(parse_choice("qpsi", choices, &index, &error), -EINVAL);
	assert_string_equal(error.text, "expected 4-wire, 3-wire or qspi; did you mean \"qspi\"?");
}

static const char *suggest(const char *typed)
{
	static const char *const words[] = { "status", "stream", "rotation", "brightness", "te" };
	struct suggestion suggestion = { .typed = typed };

	for (size_t i = 0; i < ARRAY_LENGTH(words); i++)
		suggestion_consider(&suggestion, words[i]);
	return suggestion.best ? suggestion.best : "";
}

static void test_only_close_words_are_suggested(UNUSED void **state)
{
	assert_string_equal(suggest("rotaton"), "rotation");
	assert_string_equal(suggest("STAUTS"), "status");
	assert_string_equal(suggest("bright"), "brightness");
	assert_string_equal(suggest("cs"), "");
	assert_string_equal(suggest("banana"), "");
	assert_string_equal(suggest(""), "");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_integers_are_decimal_or_hexadecimal_and_never_octal),
		cmocka_unit_test(test_bad_integer_names_the_range_and_leaves_the_output),
		cmocka_unit_test(test_real_is_plain_decimal),
		cmocka_unit_test(test_booleans_take_the_usual_words),
		cmocka_unit_test(test_sizes_and_points_take_spaces_and_keep_limits),
		cmocka_unit_test(test_durations_add_their_parts),
		cmocka_unit_test(test_frequency_in_megahertz_equals_the_one_in_hertz),
		cmocka_unit_test(test_percentages_and_byte_sizes),
		cmocka_unit_test(test_colors_have_alpha_last_as_in_css),
		cmocka_unit_test(test_bad_choice_lists_the_choices_and_suggests),
		cmocka_unit_test(test_only_close_words_are_suggested),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
