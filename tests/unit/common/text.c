// SPDX-License-Identifier: MIT
#include "common/text.h"

#include <string.h>

#include "tests/support/random.h"
#include "tests/support/test.h"

#define assert_decodes(bytes, expected)                                       \
	do {                                                                  \
		AUTO_FREE char *text = text_decode(bytes, sizeof(bytes) - 1); \
		assert_string_equal(text, expected);                          \
	} while (0)

static void test_every_encoding_reads_as_the_same_text(UNUSED void **state)
{
	const char *clean = "x\u00e9\n\U0001f600";

	assert_decodes("x\xc3\xa9\n\xf0\x9f\x98\x80", clean);
	assert_decodes("\xef\xbb\xbfx\xc3\xa9\r\n\xf0\x9f\x98\x80", clean);
	assert_decodes("\xff\xfex\0\xe9\0\r\0\n\0\x3d\xd8\x00\xde", clean);
	assert_decodes("\xfe\xff\0x\0\xe9\0\r\xd8\x3d\xde\x00", clean);
	assert_decodes("x\0\xe9\0\n\0\x3d\xd8\x00\xde", clean);
	assert_decodes("\0x\0\xe9\0\n\xd8\x3d\xde\x00", clean);
	assert_decodes("", "");
	assert_decodes("x", "x");
}

static void test_what_cannot_be_decoded_is_replaced_and_the_rest_kept(UNUSED void **state)
{
	assert_decodes("caf\xe9 ok", "caf\ufffd ok");
	assert_decodes("xy\0z", "xy\ufffdz");
	assert_decodes("\xc0\x80|\xed\xa0\x80|\xf4\x90", "\ufffd\ufffd|\ufffd\ufffd\ufffd|\ufffd\ufffd");
	assert_decodes("cut \xe2\x82", "cut \ufffd");
	assert_decodes("\xff\xfe\x3d\xd8x\0\x00\xdey", "\ufffdx\ufffd\ufffd");
}

static void test_pieces_decode_as_the_whole_does(UNUSED void **state)
{
	static const uint8_t alphabet[] = {
		0, 'a', '\r', '\n', 0xff, 0xfe, 0xd8, 0xdc, 0xe2, 0x82, 0xf0, 0x9f
	};
	struct random random = { 1 };

	for (int round = 0; round < 5000; round++) {
		uint8_t bytes[24];
		char pieces[TEXT_DECODED_SIZE(sizeof(bytes))];
		struct text_decoder decoder = { 0 };
		size_t length = 0;
		AUTO_FREE char *whole = NULL;

		for (size_t i = 0; i < sizeof(bytes); i++)
			bytes[i] = alphabet[random_between(&random, 0, sizeof(alphabet) - 1)];
		for (size_t done = 0, count; done < sizeof(bytes); done += count) {
			size_t written;

			count = (size_t)random_between(&random, 0, (int64_t)(sizeof(bytes) - done));
			written = text_decoder_feed(&decoder, bytes + done, count, pieces + length);
			assert_true(written < TEXT_DECODED_SIZE(count) && text_is_utf8(pieces));
			length += written;
		}
		text_decoder_finish(&decoder, pieces + length);
		whole = text_decode(bytes, sizeof(bytes));
		assert_string_equal(pieces, whole);
		assert_null(strchr(whole, '\r'));
	}
}

static void test_validation_tells_broken_from_unprintable(UNUSED void **state)
{
	assert_true(text_is_utf8("\x1b\ufffd") && !text_is_printable("\x1b"));
	assert_true(text_is_printable("Gr\u00fc\u00dfe \u65e5\u672c"));
	assert_false(text_is_utf8("\xe2\x82"));
	assert_false(text_is_utf8("\xe0\x80\x80"));
}

static void test_escaping_leaves_nothing_that_a_terminal_obeys(UNUSED void **state)
{
	char buffer[64];

	assert_string_equal(text_escape(buffer, sizeof(buffer), "\u00e9\n\x1b[2J\xc2\x9b\xff\xe2\x80\xa8"),
			    "\u00e9\\n\\x1b[2J\\u009b\\xff\\u2028");
}

static void test_escaping_cuts_between_characters(UNUSED void **state)
{
	char buffer[7];

	assert_string_equal(text_escape(buffer, sizeof(buffer), "123456"), "123456");
	assert_string_equal(text_escape(buffer, sizeof(buffer), "1234567"), "123...");
	assert_string_equal(text_escape(buffer, sizeof(buffer), "\u00e9\u00e9\u00e9\u00e9"), "\u00e9...");
}

static void test_wrapping_counts_characters_and_keeps_words_whole(UNUSED void **state)
{
	static const struct {
		const char *text, *wrapped; /* ten columns are left, and ">" stands for the indentation */
	} cases[] = {
		{ "", "" },
		{ "1234 67890", "1234 67890" },
		{ "1234 678901", "1234>678901" },
		{ "1234 67890 2", "1234 67890>2" },
		{ "äöüß éèêëà", "äöüß éèêëà" },
		{ "1 123456789012 3 4", "1>123456789012>3 4" },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		char printed[256] = "", expected[256] = "", *end = expected;
		FILE *file = fmemopen(printed, sizeof(printed), "w");

		text_print_wrapped(file, 70, cases[i].text);
		fclose(file);
		for (const char *c = cases[i].wrapped; *c; c++)
			end += *c == '>' ? sprintf(end, "\n%70s", "") : sprintf(end, "%c", *c);
		*end = '\n';
		assert_string_equal(printed, expected);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_wrapping_counts_characters_and_keeps_words_whole),
		cmocka_unit_test(test_every_encoding_reads_as_the_same_text),
		cmocka_unit_test(test_what_cannot_be_decoded_is_replaced_and_the_rest_kept),
		cmocka_unit_test(test_pieces_decode_as_the_whole_does),
		cmocka_unit_test(test_validation_tells_broken_from_unprintable),
		cmocka_unit_test(test_escaping_leaves_nothing_that_a_terminal_obeys),
		cmocka_unit_test(test_escaping_cuts_between_characters),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
