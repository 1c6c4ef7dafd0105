// SPDX-License-Identifier: MIT
/* What an imported module takes from a sequence for each chip, and what it leaves out. */
#include <stdio.h>
#include <string.h>

#include "tests/unit/import/support.h"

static void assert_gives(const char *controller, const char *text, const char *lines)
{
	AUTO_IMPORTED struct imported imported = accept_import(request_for(controller), text);

	assert_has(imported.module, lines);
}

static void assert_lacks(const char *controller, const char *text, const char *lines)
{
	AUTO_IMPORTED struct imported imported = accept_import(request_for(controller), text);

	assert_null(strstr(imported.module, lines));
}

static void test_no_command_that_programs_memory_passes(UNUSED void **state)
{
	int refused = 0;

	for (size_t i = 0; controller_at(i); i++) {
		for (int opcode = 0; opcode <= UINT8_MAX; opcode++) {
			char text[64];

			if (controller_at(i)->opcodes[opcode] != OPCODE_NVM_WRITE)
				continue;
			snprintf(text, sizeof(text), "cmd(0x11);\ncmd(%d, 1);\ncmd(0x01);\n", opcode);
			assert_import_refused(request_for(controller_at(i)->name), text, 2, "non-volatile");
			refused++;
		}
	}
	assert_true(refused > 20);
	assert_import_refused(request_for("mipi-dbi"), "command 0xD1 0x55 0xAA 0x66", 1, "non-volatile");
}

static void test_module_says_what_it_left_out_and_why(UNUSED void **state)
{
	const char *text =
		"command 0xBB 1\ncommand 0x21\ncommand 0x01\ndelay 99\ncommand 0x9A 7\ncommand 0x35 0\n";

	assert_lacks("st7789v", text, "\ninit =");
	assert_gives("st7789v", text, "invert = no");
	assert_gives("st7789v", text, "a later reset undoes them:\n#   line 1: command 0xBB 0x01\n");
	assert_gives("st7789v", text, "#   line 6: command 0x35 (TE on)\n");
	assert_gives("st7789v", text, "undocumented-opcodes = yes:\n#   line 5: command 0x9A 0x07\n");
	assert_gives("st7789v", text, "# Warning: vendor:5: command 0x9A is undocumented");
	assert_gives("mipi-dbi", "command 0x44 0x15\ncommand 0x3A 1\n", "command 0x44 (TE line)");
	assert_gives("mipi-dbi", "command 0x44 0x15\ncommand 0x3A 1\n", "0x01 is not a standard one");
}

static void test_commands_stay_on_their_side_of_the_sleep_out(UNUSED void **state)
{
	assert_gives("st7789v", "command 0xBB 1\ncommand 0x11\ndelay 120\ncommand 0xB7 2\n",
		     "0xBB 0x01\ninit = command 0x11 # what follows is sent after paneld's own "
		     "sleep-out\ninit = delay 120\ninit = command 0xB7");
	assert_gives("st7789v", "command 0x11\ndelay 255\ndelay 45\ncommand 0x29\ndelay 7\n",
		     "sleep-out\ninit = delay 255\ninit = delay 45\n\n");
	assert_lacks("st7789v", "command 0xBB 1\ncommand 0x11\ncommand 0x29\ndelay 7\n",
		     "init = command 0x11");
	assert_lacks("st7789v", "command 0x11\ndelay 9\ncommand 0x01\ncommand 0x11\n", "init = delay");
}

static void test_pixel_format_is_the_sequences_where_the_wiring_has_it(UNUSED void **state)
{
	assert_gives("mipi-dbi", "command 0x3A 0x66", "pixel-format = rgb666");
	assert_gives("st7789v", "command 0x3A 0x03", "pixel-format = rgb444");
	assert_lacks("ili9488", "command 0x3A 0x55", "\npixel-format");
	assert_gives("ili9486", "command 0x3A 0x55", "needs the line \"wiring = 16-bit\"");
}

static void test_board_with_16_bit_registers_gets_that_wiring_and_no_padding(UNUSED void **state)
{
	const char *lines = "pixel-format = rgb565\nwiring = 16-bit\ninit = command 0xC0 0x09 0x0A\n";

	assert_gives("ili9486", "command 0x3A 0 0x55\ncommand 0xC0 0 9 0 10\ncommand 0x2A 0 0 1 0x3F", lines);
	assert_gives("ili9486", "cmd(0x3A); data16(0x55); cmd(0xC0); data16(9); data16(10);", lines);
	assert_gives("ili9486", "regwidth = <16>;\ninit = <0x100003a 0x55 0x10000c0 9 10>;", lines);
	assert_gives("ili9486", "modprobe flexfb regwidth=16 init=-1,0x3A,0x55,-1,0xC0,9,10,-3", lines);
	assert_lacks("ili9341", "command 0xEA 0 0\ncommand 0xB1 0 0x18\n", "16-bit");
	assert_import_refused(request_for("ili9486"), "command 0xC0 9 10\ncommand 0x3A 0 0x55", 2,
			      "one parameter");
}

static void test_count_among_the_arguments_is_not_sent(UNUSED void **state)
{
	assert_gives("st7789v", "cmd(0x11, 0); cmd(0x3A, 1, 0x55); cmd(0xD0, 2, 0xA4, 0xA1);",
		     "command 0xD0 0xA4 0xA1\n");
	assert_gives("st7789v", "cmd(0xC2, 1, 0xFF);", "command 0xC2 0x01 0xFF\n");
}

static void test_scan_that_no_key_can_express_gets_a_warning(UNUSED void **state)
{
	assert_lacks("st7789v", "command 0xE4 0x25 0 0", "init = command 0xE4");
	assert_gives("st7789v", "command 0xE4 0x1D 5 0",
		     "hardware-scroll = no\ninit = command 0xE4 0x1D 0x05 0x00\n");
	assert_gives("st7789v", "command 0xE4 0x1D 5 0",
		     "vendor:1: command 0xE4 changes the order of the scan");
	assert_gives("st7789v", "command 0xB6 0x0A 0x82", "command 0xB6 (another chip's command)");
	assert_gives("ili9341", "command 0xB6 8 0x92 0x27", "vendor:1: command 0xB6 interlaces");
}

static void test_memory_is_needed_only_where_the_chip_leaves_it_open(UNUSED void **state)
{
	struct import_request request = request_for("st7789v");

	request.memory = (struct size){ 320, 240 };
	assert_import_refused(request, "command 0x11", 0, "give --memory 240x320");
	request.memory = (struct size){ 0 };

	AUTO_IMPORTED struct imported imported = accept_import(request, "command 0x11");

	assert_has(imported.module, "size = 240x320");
	request.controller = request_for("st7735s").controller;
	assert_import_refused(request, "command 0x11", 0, "--memory 128x160");
	request.controller = request_for("mipi-dbi").controller;
	assert_import_refused(request, "command 0x11", 0, "--memory 240x320");
}

static void test_size_that_does_not_fit_gets_the_one_that_would(UNUSED void **state)
{
	struct import_request request = request_for("st7789v");

	request.window = (struct rect){ 0, 20, 240, 280 };
	assert_import_refused(request, "command 0x11\ncommand 0x36 0x60", 2, "--size 280x240 --offset 20,0");
	request = request_for("mipi-dbi");
	request.memory = (struct size){ 480, 320 };
	request.window = (struct rect){ 0, 0, 480, 320 };
	assert_import_refused(request, "command 0x36 0x28", 1, "--memory is the chip's own");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_no_command_that_programs_memory_passes),
		cmocka_unit_test(test_module_says_what_it_left_out_and_why),
		cmocka_unit_test(test_commands_stay_on_their_side_of_the_sleep_out),
		cmocka_unit_test(test_pixel_format_is_the_sequences_where_the_wiring_has_it),
		cmocka_unit_test(test_board_with_16_bit_registers_gets_that_wiring_and_no_padding),
		cmocka_unit_test(test_count_among_the_arguments_is_not_sent),
		cmocka_unit_test(test_scan_that_no_key_can_express_gets_a_warning),
		cmocka_unit_test(test_memory_is_needed_only_where_the_chip_leaves_it_open),
		cmocka_unit_test(test_size_that_does_not_fit_gets_the_one_that_would),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
