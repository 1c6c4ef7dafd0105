// SPDX-License-Identifier: MIT
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "controller/controller.h"
#include "controller/init_effects.h"
#include "tests/support/test.h"

#define HEADER "MIPI DBI\0\0\0\0\0\0\0\1"
#define BYTES(text) (const uint8_t *)(text), sizeof(text) - 1

static struct opcode_rules rules_of(const char *name, bool undocumented)
{
	struct opcode_rules rules = { .undocumented = undocumented };

	assert_int_equal(controller_find(name, &rules.controller, NULL), 0);
	return rules;
}

static void assert_reads_as_sample(const uint8_t *bytes, size_t length)
{
	static const uint8_t records[] = { 0x11, 0, 0x00, 1, 120, 0xb1, 3, 0, 15, 255 };
	struct init_sequence sequence = { 0 };
	struct error error;

	if (init_sequence_add_bytes(&sequence, "f", bytes, length, rules_of("mipi-dbi", false), &error) < 0)
		fail_msg("%s", error.text);
	assert_int_equal(sequence.length, sizeof(records));
	assert_memory_equal(sequence.records, records, sizeof(records));
}

static void test_both_forms_give_the_same_records(UNUSED void **state)
{
	assert_reads_as_sample(BYTES(HEADER "\x11\0\0\1\x78\xb1\3\0\x0f\xff"));
	assert_reads_as_sample(BYTES("command 0x11\ndelay 120\ncommand 0xB1 0 15 255\n"));
	assert_reads_as_sample(
		BYTES("# MIPI DBI\n\ncommand 17#wake\ndelay 0x78\ncommand 0xb1 00 0o17 0b11111111"));
}

static void test_text_reads_the_same_however_it_was_saved(UNUSED void **state)
{
	const char text[] = " Command\t0X11 \r\nDELAY  120\r\ncommand 0xB1 0x00 0x0F 0xFF\r\n";
	uint8_t marked[3 + sizeof(text)] = { 0xef, 0xbb, 0xbf }, wide[2 * sizeof(text)] = { 0xff, 0xfe };

	for (size_t i = 0; text[i]; i++)
		marked[3 + i] = wide[2 + 2 * i] = text[i];
	assert_reads_as_sample(marked, sizeof(marked) - 1);
	assert_reads_as_sample(wide, sizeof(wide));
}

static void assert_refused(const uint8_t *bytes, size_t length, const char *reason)
{
	struct opcode_rules rules = rules_of("st7789t3", false);
	struct init_sequence sequence = { 0 };
	struct error error = { "" };

	assert_int_equal(init_sequence_add_statement(&sequence, "delay 1", rules, NULL), 0);
	if (init_sequence_add_bytes(&sequence, "f", bytes, length, rules, &error) == 0 ||
	    !strstr(error.text, reason))
		fail_msg("expected \"%s\", got \"%s\"", reason, error.text);
	assert_int_equal(sequence.length, 3);
	assert_int_equal(sequence.delay_ms, 1);
}

static void test_a_mistake_is_refused_with_its_place_and_adds_nothing(UNUSED void **state)
{
	assert_refused(BYTES("delay 5\ncommand 010"), "f:2: \"010\": expected no leading zero");
	assert_refused(BYTES("command 0x11 256"), "f:1: \"256\": expected at most 255");
	assert_refused(BYTES("delay 99999999999999999999"), "at most 255");
	assert_refused(BYTES("command 0xB2, 0x0C"), "\"0xB2,\": expected a number");
	assert_refused(BYTES("command -1"), "expected a number");
	assert_refused(BYTES("command 0x"), "expected a number");
	assert_refused(BYTES("command 0b2"), "expected a number");
	assert_refused(BYTES("command B2"), "expected a number");
	assert_refused(BYTES("command # 0x11"), "needs an opcode");
	assert_refused(BYTES("delay 1 2"), "one number");
	assert_refused(BYTES("\x1b[2Jcmd 1"), "\"\\x1b[2Jcmd\": expected \"command");
	assert_refused(BYTES("# nothing\n"), "no commands");
	assert_refused(BYTES(HEADER), "no commands");
	assert_refused(BYTES("MIPI DBI\0\0"), "header is damaged");
	assert_refused(BYTES("MIPI DBI\0\0\0x\0\0\0\1\x11\0"), "header is damaged");
	assert_refused(BYTES("MIPI DBI\0\0\0\0\0\0\0\2\x11\0"), "version 2");
	assert_refused(BYTES(HEADER "\x11\0\xb2\5\1\2"), "f: byte 18: the command runs past the end");
	assert_refused(BYTES(HEADER "\x11"), "f: byte 16: the command runs past the end");
	assert_refused(BYTES(HEADER "\xfa\0"), "f: byte 16: command 0xFA programs the non-volatile memory");
	assert_refused(BYTES("command 0xD5 0x0A"), "set undocumented-opcodes = yes");
}

static int add_repeatedly(const char *statement, int times)
{
	struct init_sequence sequence = { 0 };
	int result = 0;

	for (int i = 0; i < times && result == 0; i++)
		result = init_sequence_add_statement(&sequence, statement, rules_of("mipi-dbi", false), NULL);
	return result;
}

static void test_sizes_and_delays_have_limits(UNUSED void **state)
{
	char statement[600] = "command 0xE0";
	size_t length = strlen(statement);

	for (int i = 0; i < 255; i++)
		length += snprintf(statement + length, sizeof(statement) - length, " 1");
	assert_int_equal(add_repeatedly(statement, 1), 0);
	snprintf(statement + length, sizeof(statement) - length, " 1");
	assert_int_equal(add_repeatedly(statement, 1), -E2BIG);

	assert_int_equal(add_repeatedly("command 0xB1 1 2", INIT_SEQUENCE_MAX_BYTES / 4), 0);
	assert_int_equal(add_repeatedly("command 0xB1 1 2", INIT_SEQUENCE_MAX_BYTES / 4 + 1), -E2BIG);
	assert_int_equal(add_repeatedly("delay 250", 40), 0);
	assert_int_equal(add_repeatedly("delay 250", 41), -E2BIG);
	assert_int_equal(add_repeatedly("command 0 250", 41), -E2BIG);
}

/* From the datasheets. */
static const char *nvm_opcodes(const char *name)
{
	static const struct {
		const char *name, *opcodes;
	} chips[] = {
		{ "st7789t3", "\xec\xfa\xfc\xfe" },
		{ "st7789v", "\xec\xfa\xfc\xfe" },
		{ "gc9403", "" }, /* not published */
		{ "st7787", "\x3f\xd0\xd1\xd2\xdf" },
		{ "st7732", "\xd1\xd2\xdf\xf1" },
		{ "nv3007", "\x4a\x4b\x4c\xfe" },
		{ "ili9341", "\xd0\xd1" },
		{ "st7735s", "\xd1\xd2\xd9\xde\xdf\xf1" },
		{ "st7735", "\xd1\xd2\xd9\xde\xdf\xf1" },
		{ "st7796s", "\xd0\xd1" },
		{ "gc9a01", "" }, /* not published */
		{ "ili9486", "\xd0\xd1" },
		{ "ili9488", "\xd0\xd1" },
		{ "mipi-dbi", "" },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(chips); i++) {
		if (strcmp(chips[i].name, name) == 0)
			return chips[i].opcodes;
	}
	fail_msg("add the opcodes of the %s to this table", name);
	return "";
}

static void test_no_key_admits_a_command_that_writes_nvm(UNUSED void **state)
{
	for (size_t i = 0; controller_at(i); i++) {
		const char *name = controller_at(i)->name;

		for (const char *opcode = nvm_opcodes(name); *opcode; opcode++)
			assert_int_equal(opcode_rules_admit(rules_of(name, true), *opcode, NULL), -EPERM);
	}
	assert_int_equal(opcode_rules_admit(rules_of("gc9403", false), 0xa8, NULL), -EPERM);
	assert_int_equal(opcode_rules_admit(rules_of("gc9403", true), 0xa8, NULL), 0);
	assert_int_equal(opcode_rules_admit(rules_of("mipi-dbi", false), 0xfe, NULL), 0);
}

static void test_the_last_word_on_inversion_and_color_order_counts(UNUSED void **state)
{
	struct opcode_rules rules = rules_of("mipi-dbi", false);
	struct init_sequence sequence = { 0 };

	assert_false(init_effects_find(&sequence, rules.controller).invert ||
		     init_effects_find(&sequence, rules.controller).bgr);
	assert_int_equal(init_sequence_add_bytes(&sequence, "f",
						 BYTES("command 0x20\ncommand 0x21\ncommand 0x36 0x48"),
						 rules, NULL),
			 0);
	assert_true(init_effects_find(&sequence, rules.controller).invert &&
		    init_effects_find(&sequence, rules.controller).bgr);
	assert_int_equal(init_sequence_add_bytes(&sequence, "f", BYTES("command 0x36 0x40\ncommand 0x20"),
						 rules, NULL),
			 0);
	assert_false(init_effects_find(&sequence, rules.controller).invert ||
		     init_effects_find(&sequence, rules.controller).bgr);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_both_forms_give_the_same_records),
		cmocka_unit_test(test_text_reads_the_same_however_it_was_saved),
		cmocka_unit_test(test_a_mistake_is_refused_with_its_place_and_adds_nothing),
		cmocka_unit_test(test_sizes_and_delays_have_limits),
		cmocka_unit_test(test_no_key_admits_a_command_that_writes_nvm),
		cmocka_unit_test(test_the_last_word_on_inversion_and_color_order_counts),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
