// SPDX-License-Identifier: MIT
/* Each model catches a driver that is wrong for its chip, and accepts the corrected driver. */
#include <string.h>

#include "controller/controller.h"
#include "tests/unit/virtual/raw_driver.h"

#define DOT "2A:00000000 2B:00000000 2C:FFFF "
#define UNLOCK_ST7789 "DF:5A690201 "

static const struct mistake {
	const char *model, *before;
	const char *wrong, *right;
	const char *rule;
} mistakes[] = {
	{ "st7789t3", "", "11", RAW_RESET "11", "before the reset pulse" },
	{ "st7789t3", "", "R1 9us R0", "R1 10us R0", "shorter than 10 us" },
	{ "st7789t3", "R1 10us ", "36:00", "R0 5ms 36:00", "held in reset" },
	{ "st7789t3", "R1 10us R0 ", "4ms 36:00", "5ms 36:00", "less than 5 ms after a reset" },
	{ "st7789t3", "R1 10us R0 ", "119ms 11", "120ms 11", "less than 120 ms after a reset" },
	{ "st7789t3", RAW_AWAKE "R1 10us R0 ", "5ms 36:00", "120ms 36:00", "less than 120 ms after a reset" },
	{ "st7789t3", RAW_RESET "11 ", "4ms 29", "5ms 29", "less than 5 ms after sleep-out" },
	{ "st7789t3", RAW_RESET "11 ", "119ms 10", "120ms 10", "less than 120 ms after sleep-out" },
	{ "st7789t3", RAW_RESET "11 ", "50ms 01", "120ms 01", "less than 120 ms after sleep-out" },
	{ "st7789t3", RAW_AWAKE "10 ", "119ms 11", "120ms 11", "less than 120 ms after sleep-in" },
	{ "st7789t3", RAW_AWAKE, "@63 29", "@62.5 29", "above 62.5 MHz" },
	{ "st7789t3", RAW_AWAKE, "C6:0F", UNLOCK_ST7789 "C6:0F", "C6h is locked" },
	{ "st7789t3", RAW_AWAKE UNLOCK_ST7789 "01 120ms ", "C6:0F", UNLOCK_ST7789 "C6:0F", "C6h is locked" },
	{ "st7789t3", RAW_AWAKE, "DF:5A690001", UNLOCK_ST7789, "wrong key" },
	{ "st7789t3", RAW_AWAKE UNLOCK_ST7789, "FE", "", "non-volatile" },
	{ "st7789t3", RAW_AWAKE UNLOCK_ST7789, "C8:08", "", "for the factory" },
	{ "st7789t3", RAW_AWAKE UNLOCK_ST7789, "B6:0A82", "B7:35", "not in the datasheet" },
	{ "st7789t3", RAW_AWAKE UNLOCK_ST7789, "B2:0000003333", "B2:0101003333", "porch" },
	{ "st7789t3", RAW_AWAKE, "2A:0000 29", "2A:000000EF 29", "too few parameters" },
	{ "st7789t3", RAW_AWAKE, "36:0000", "36:00", "data that it does not take" },
	{ "st7789t3", RAW_AWAKE, "2A:000000F0 2C", "2A:000000EF 2C", "outside the memory" },
	{ "st7789t3", RAW_AWAKE, "2B:00050004 2C", "2B:00050005 2C", "empty" },
	{ "st7789t3", RAW_AWAKE, "2A:0000013F 2C", "36:20 2A:0000013F 2B:000000EF 2C", "outside the memory" },
	{ "st7789t3", RAW_AWAKE, "2C:FFFFFF 00", "2C:FF :FFFFFF 00", "middle of a pixel" },
	{ "st7789t3", RAW_AWAKE "3A:53 ", "2C:FFF0 00", "2C:FFFFFF 00", "middle of a pixel" },
	{ "st7789t3", RAW_AWAKE "2A:00000000 2B:00000000 ", "2C:FFFFFFFF 00", "2C:FFFF 00", "more pixels" },
	{ "st7789t3", RAW_AWAKE "2C:FFFF ", "2A:00000001 3C", "00 3C:FFFF", "not begun" },
	{ "st7789t3", RAW_AWAKE, "33:000000F00000 37:0001", "33:000000F00050 37:0001", "do not add up" },
	{ "st7789t3", RAW_AWAKE "33:001001300000 ", "37:000F", "37:0010", "outside the scroll area" },
	{ "st7789t3", RAW_AWAKE, "30:00000140", "30:0000013F", "outside the memory" },
	{ "st7789t3", RAW_AWAKE, "26:03", "26:04", "gamma" },
	{ "st7789t3", RAW_AWAKE, "@1 0A", "?0A", "no room for the reply" },
	{ "st7789v", RAW_AWAKE UNLOCK_ST7789, "FA:5A69EE04", "", "non-volatile" },

	{ "gc9403", RAW_AWAKE, "@1 00", "?00", "00h is a read" },
	{ "gc9403", RAW_AWAKE, "@10.1 29", "@10 29", "above 10 MHz" },
	{ "gc9403", RAW_AWAKE, "FE 29 EF A3:031F", "FE EF A3:031F", "A3h is locked" },
	{ "gc9403", RAW_AWAKE, UNLOCK_ST7789, "", "not in the datasheet" },
	{ "gc9403", RAW_AWAKE, "44:0000", "35:00", "not in the datasheet" },
	{ "gc9403", RAW_AWAKE, "3A:53", "3A:66", "pixel format" },
	{ "gc9403", RAW_AWAKE "01 ", "5ms 11", "120ms 11", "less than 120 ms after a reset" },
	{ "gc9403", RAW_RESET, "2C", "11 5ms 2C", "not available in sleep" },
	{ "gc9403", RAW_AWAKE "33:000000000000 ", "12 37:0001", "37:0001", "partial mode" },
	{ "gc9403", RAW_AWAKE "FE EF ", "E5:80", "E5:7F", "forbidden voltage" },

	{ "st7787", "", "R1 10us R0", "R1 30us R0", "shorter than 30 us" },
	{ "st7787", "R1 30us R0 ", "5ms 36:00", "120ms 36:00", "less than 120 ms after a reset" },
	{ "st7787", RAW_RESET "11 ", "5ms 29", "120ms 29", "less than 120 ms after sleep-out" },
	{ "st7787", RAW_AWAKE "10 ", "5ms 28", "120ms 28", "less than 120 ms after sleep-in" },
	{ "st7787", RAW_AWAKE, "@15.2 29", "@15.15 29", "above 15.15 MHz" },
	{ "st7787", RAW_AWAKE, "3A:53", "3A:66", "pixel format" },
	{ "st7787", RAW_AWAKE, UNLOCK_ST7789, "", "non-volatile" },
	{ "st7787", RAW_AWAKE, "3F:CA02", "", "non-volatile" },
	{ "st7787", RAW_AWAKE, "2C:FFFF 3C", "2C:FFFF :FFFF", "not in the datasheet" },
	{ "st7787", RAW_AWAKE, "12 39", "39 12", "partial mode" },
	{ "st7787", RAW_AWAKE, "B1:270202", "B1:280202", "line time" },

	{ "st7732", RAW_SHOWING "28 ", "49ms 10", "50ms 10", "less than 50 ms after display-off" },
	{ "st7732", RAW_AWAKE "11 ", "5ms 29", "120ms 29", "less than 120 ms after sleep-out" },
	{ "st7732", RAW_AWAKE "01 ", "5ms 36:00", "120ms 36:00", "less than 120 ms after a reset" },
	{ "st7732", RAW_AWAKE, "@18.6 29", "@18.5 29", "above 18.52 MHz" },
	{ "st7732", RAW_AWAKE, UNLOCK_ST7789, "", "non-volatile" },
	{ "st7732", RAW_AWAKE, "51:FF", "", "not in the datasheet" },
	{ "st7732", RAW_AWAKE, "2A:00020081 2C", "2A:0000007F 2C", "outside the memory" },
	{ "st7732", RAW_AWAKE, "B1:012C2D", "B1:0F0B0B", "porches" },
	{ "st7732", RAW_AWAKE "12 ", "?DA", "?0A", "partial mode" },

	{ "nv3007", RAW_RESET, "01", "", "not in the datasheet" },
	{ "nv3007", RAW_AWAKE, "0A", "?09", "not in the datasheet" },
	{ "nv3007", RAW_AWAKE "FF:A5 ", "FE", "", "non-volatile" },
	{ "nv3007", RAW_AWAKE "FF:A5 ", "4A:04", "", "non-volatile" },
	{ "nv3007", RAW_AWAKE, "FF:A5 FF:00 53:24", "FF:A5 53:08 FF:00", "53h is locked" },
	{ "nv3007", RAW_AWAKE, "2C", "2A:000000A7 2B:00000000 2C", "outside the memory" },
	{ "nv3007", RAW_AWAKE DOT, "2B:00000000 2C:FFFF", DOT, "both of its addresses" },
	{ "nv3007", RAW_AWAKE "2A:00000000 ", "2B:000001AB 2C:FFFF 29", "2B:00000000 2C:FFFF 29",
	  "fewer pixels" },
	{ "nv3007", RAW_RESET "11 ", "31ms 29", "120ms 29", "less than 120 ms after sleep-out" },
	{ "nv3007", RAW_AWAKE, "@51 29", "@50 29", "above 50 MHz" },
	{ "nv3007", RAW_AWAKE, "3A:03", "3A:05", "pixel format" },
	{ "nv3007", RAW_AWAKE "FF:A5 ", "F1:0E17", "F1:0E B6:32 F9:17", "data that it does not take" },

	{ "ili9341", RAW_AWAKE, "D0:A4A1", "C0:23", "non-volatile" },
	{ "ili9341", RAW_AWAKE, "@10.1 29", "@10 29", "above 10 MHz" },
	{ "ili9341", RAW_AWAKE, "3A:53", "3A:66", "pixel format" },
	{ "ili9341", RAW_AWAKE, "B1:000F", "B1:0010", "line time" },
	{ "ili9341", RAW_AWAKE, UNLOCK_ST7789, "", "not in the datasheet" },

	{ "st7735s", RAW_AWAKE, UNLOCK_ST7789, "", "non-volatile" },
	{ "st7735s", RAW_RESET "11 ", "5ms 29", "120ms 29", "less than 120 ms after sleep-out" },
	{ "st7735s", RAW_AWAKE, "33:000000A00000 37:0001", "33:000000A00002 37:0001", "do not add up" },
	{ "st7735s", RAW_AWAKE, "B1:010001", "B1:012C2D", "porch" },
	{ "st7735", RAW_AWAKE, "37:0001", "", "not in the datasheet" },

	{ "st7796s", RAW_AWAKE, "D0:A4A1", "", "non-volatile" },
	{ "st7796s", RAW_AWAKE "F0:C3 ", "C5:18", "F0:96 C5:18", "C5h is locked" },
	{ "st7796s", RAW_AWAKE "F0:C3 F0:96 ", "B7:CE", "B7:C6", "deep standby" },
	{ "st7796s", RAW_AWAKE "?0A ", "3ms 29", "4ms 29", "less than 4 ms after a read" },

	{ "gc9a01", RAW_AWAKE, "00", "", "disturbs" },
	{ "gc9a01", RAW_AWAKE, "0A", "?09", "not in the datasheet" },
	{ "gc9a01", RAW_AWAKE, "EF FE C3:13", "FE EF C3:13", "C3h is locked" },
	{ "gc9a01", RAW_AWAKE DOT, "2A:00000000 2C:FFFF", DOT, "both of its addresses" },
	{ "gc9a01", RAW_AWAKE "2A:00000000 ", "2B:000000EF 2C:FFFF 29", "2B:00000000 2C:FFFF 29",
	  "fewer pixels" },

	{ "ili9486", RAW_RESET, "D0:A4A1", "", "non-volatile" },
	{ "ili9486", RAW_RESET, "3A:55", "3A:66", "pixel format" },
	{ "ili9486", RAW_RESET, "26:01", "", "not in the datasheet" },
	{ "ili9488", RAW_RESET, "D1:55AA66", "", "non-volatile" },
	{ "ili9488", RAW_RESET, "3A:55", "3A:66", "pixel format" },
	{ "ili9488", RAW_RESET, "@21 29", "@20 29", "above 20 MHz" },

	{ "mipi-dbi", RAW_RESET "11 ", "1ms 29", "5ms 29 FE EF CF:00C130", "after sleep-out" },
	{ "mipi-dbi", RAW_AWAKE, "2B:00000140 2C", "2B:0000013F 2C", "outside the memory" },
};

/* `rule` is a part of the first broken rule's text, or NULL if none may be broken. Frees the driver. */
static void expect_rule(struct raw *raw, const char *what, const char *rule)
{
	const char *broken = virtual_panel_broken_rule(raw->panel, 0);

	if (rule ? !broken || !strstr(broken, rule) : broken != NULL)
		fail_msg("%s, %s: expected \"%s\", got \"%s\"", raw->settings.model, what, rule ? rule : "",
			 broken ? broken : "");
	raw_free(raw);
}

static struct raw *start(const struct virtual_settings *settings, const char *script)
{
	struct raw *raw = raw_new(settings);

	assert_int_equal(raw_run(raw, script), 0);
	return raw;
}

static void test_each_mistake_breaks_its_rule_and_its_fix_breaks_none(void **state UNUSED)
{
	for (const struct mistake *mistake = mistakes; mistake < mistakes + ARRAY_LENGTH(mistakes);
	     mistake++) {
		struct virtual_settings settings = raw_settings(mistake->model);

		for (int wrong = 0; wrong <= 1; wrong++) {
			const char *script = wrong ? mistake->wrong : mistake->right;
			struct raw *raw = start(&settings, mistake->before);

			assert_int_equal(raw_run(raw, script), 0);
			expect_rule(raw, script, wrong ? mistake->rule : NULL);
		}
	}
}

static void test_every_chip_has_mistakes_to_catch(void **state UNUSED)
{
	for (size_t i = 0; controller_at(i); i++) {
		size_t count = 0;

		for (size_t k = 0; k < ARRAY_LENGTH(mistakes); k++)
			count += strcmp(mistakes[k].model, controller_at(i)->name) == 0;
		if (count == 0)
			fail_msg("add the traps of the %s to the table of mistakes", controller_at(i)->name);
	}
}

/* A driver's mistake that breaks no rule, and shows only on the glass or on TE. */
static const struct omission {
	const char *model, *wrong, *fix;
	bool shows, pulses; /* before the fix */
} omissions[] = {
	{ "st7789t3", RAW_SHOWING UNLOCK_ST7789 "B0:00E8", "B0:00E0", false, true },
	{ "st7789t3", RAW_SHOWING UNLOCK_ST7789 "C0:0C", "C0:2C", false, true },
	{ "gc9403", RAW_SHOWING "B6:000027", "B6:00003B", false, true },
	{ "st7787", RAW_SHOWING, "BC", false, false },
	{ "st7787", RAW_SHOWING "BC 10 120ms 11 120ms", "BC", false, false },
	{ "nv3007", RAW_SHOWING "FF:A5 46:10", "C8:3333 C9:68", false, true },
	{ "nv3007", RAW_SHOWING "FF:A5 C8:3333 C9:68", "46:10", true, false },
};

static void expect_signs(struct raw *raw, bool shows, bool pulses)
{
	int last_row = virtual_panel_glass_size(raw->panel).height - 1;
	uint64_t edges = virtual_panel_status(raw->panel).counters.te_edges;

	raw_fill(raw, (struct rect){ 0, last_row, 1, 1 }, 0xf800);
	raw_wait(raw, 100 * NS_PER_MS);
	assert_int_equal(raw_pixel(raw, 0, last_row) == 0xff0000, shows);
	assert_int_equal(virtual_panel_status(raw->panel).counters.te_edges > edges, pulses);
}

static void test_missing_vendor_setting_spoils_the_picture_or_silences_te(void **state UNUSED)
{
	for (size_t i = 0; i < ARRAY_LENGTH(omissions); i++) {
		struct virtual_settings settings = raw_settings(omissions[i].model);
		struct raw *raw = start(&settings, omissions[i].wrong);

		raw->board->ops->listen_te(raw->board, true);
		expect_signs(raw, omissions[i].shows, omissions[i].pulses);
		raw_run(raw, omissions[i].fix);
		expect_signs(raw, true, true);
		expect_rule(raw, omissions[i].wrong, NULL);
	}
}

static void test_power_line_has_rules_too(void **state UNUSED)
{
	struct virtual_settings settings = raw_settings("st7789t3");

	settings.has_power = true;
	expect_rule(start(&settings, RAW_RESET "11"), "unpowered", "no power");
	expect_rule(start(&settings, RAW_RESET "P1 120ms 11"), "no pulse", "before the reset pulse");
	expect_rule(start(&settings, "P1 " RAW_AWAKE "P0"), "cut", "while the chip was awake");
	expect_rule(start(&settings, "P1 " RAW_AWAKE "10 120ms P0"), "right", NULL);
}

static void test_user_can_allow_a_clock_or_an_opcode_but_never_for_otp(void **state UNUSED)
{
	struct virtual_settings settings = raw_settings("st7732");

	settings.overclock = settings.undocumented_opcodes = true;
	expect_rule(start(&settings, RAW_AWAKE "@40 F8:06"), "allowed", NULL);
	expect_rule(start(&settings, RAW_AWAKE "DF:55F05A"), "OTP", "non-volatile");
}

static struct spi_segment segment(const char *tx, void *rx, uint32_t length, uint8_t lanes)
{
	return (struct spi_segment){ tx, rx, length, .speed_hz = 6000000, .word_bits = 8, .lanes = lanes };
}

static void expect_message_rule(const struct virtual_settings *settings, struct spi_segment first,
				struct spi_segment second, const char *rule)
{
	struct raw *raw = start(settings, RAW_RESET);

	assert_int_equal(raw->board->ops->transfer(raw->board, (struct spi_segment[]){ first, second }, 2),
			 0);
	expect_rule(raw, "a message", rule);
}

static void test_read_needs_its_clock_its_gap_and_an_undriven_line(void **state UNUSED)
{
	struct virtual_settings settings = raw_settings("st7789t3");
	uint8_t byte;
	struct spi_segment opcode = segment("\x0a", NULL, 1, 1);
	struct spi_segment reply = segment(NULL, &byte, 1, 1);

	expect_message_rule(&settings, opcode, reply, "less than 500 ns");
	opcode.delay_after_us = 1;
	expect_message_rule(&settings, opcode, reply, NULL);
	opcode.speed_hz = 7000000;
	expect_message_rule(&settings, opcode, reply, "above 6.67 MHz");

	/* Nine bits in two bytes leave seven that the host drives against the chip. */
	settings = raw_settings("st7787");
	expect_message_rule(&settings, segment("\x05\x00", NULL, 2, 1), reply, "drove the data line");
}

static void test_qspi_needs_its_header_and_its_lanes(void **state UNUSED)
{
	struct virtual_settings settings = raw_settings("nv3007");
	struct spi_segment colmod = segment("\x02\x00\x3a\x00", NULL, 4, 1);

	settings.wiring = WIRING_QSPI;
	expect_message_rule(&settings, colmod, segment("\x05", NULL, 1, 1), NULL);
	expect_message_rule(&settings, colmod, segment("\x05", NULL, 1, 4), "lanes");
	expect_message_rule(&settings, colmod, segment("", NULL, 0, 1), "too few parameters");
	expect_message_rule(&settings, segment("\x32\x00\x3a\x00", NULL, 4, 1), segment("\x05", NULL, 1, 4),
			    "no QSPI transaction");
}

static void test_shift_register_needs_whole_words(void **state UNUSED)
{
	struct virtual_settings settings = raw_settings("ili9486");
	struct spi_segment nothing = segment("", NULL, 0, 1);

	settings.wiring = WIRING_16_BIT;
	expect_message_rule(&settings, segment("\x00\x29", NULL, 2, 1), nothing, NULL);
	expect_message_rule(&settings, segment("\x29", NULL, 1, 1), nothing, "16-bit word");
}

static void test_rule_is_counted_each_time_and_listed_once(void **state UNUSED)
{
	struct virtual_settings settings = raw_settings("st7789t3");
	struct raw *raw = start(&settings, RAW_AWAKE "FE FE FC FE");
	struct virtual_status status = virtual_panel_status(raw->panel);

	assert_int_equal(status.broken_rules, 4);
	assert_string_equal(status.last_broken_rule, "command FEh programs non-volatile memory");
	assert_non_null(strstr(virtual_panel_broken_rule(raw->panel, 1), "FCh"));
	assert_null(virtual_panel_broken_rule(raw->panel, 2));
	raw_free(raw);
}

static void test_driver_is_excused_after_a_fault_until_its_own_reset(void **state UNUSED)
{
	struct virtual_settings settings = raw_settings("st7789t3");
	struct raw *raw = start(&settings, RAW_AWAKE UNLOCK_ST7789);

	virtual_panel_inject(raw->panel, VIRTUAL_FAULT_RESET);
	raw_run(raw, "29 120ms C6:0F 2C:FFFF 00");
	assert_int_equal(virtual_panel_status(raw->panel).broken_rules, 0);
	raw_run(raw, RAW_RESET "C6:0F");
	expect_rule(raw, "after the reset", "is locked");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_each_mistake_breaks_its_rule_and_its_fix_breaks_none),
		cmocka_unit_test(test_every_chip_has_mistakes_to_catch),
		cmocka_unit_test(test_missing_vendor_setting_spoils_the_picture_or_silences_te),
		cmocka_unit_test(test_power_line_has_rules_too),
		cmocka_unit_test(test_user_can_allow_a_clock_or_an_opcode_but_never_for_otp),
		cmocka_unit_test(test_read_needs_its_clock_its_gap_and_an_undriven_line),
		cmocka_unit_test(test_qspi_needs_its_header_and_its_lanes),
		cmocka_unit_test(test_shift_register_needs_whole_words),
		cmocka_unit_test(test_rule_is_counted_each_time_and_listed_once),
		cmocka_unit_test(test_driver_is_excused_after_a_fault_until_its_own_reset),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
