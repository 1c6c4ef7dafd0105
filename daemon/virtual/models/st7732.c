// SPDX-License-Identifier: MIT
/* Sitronix ST7732 (datasheet 1.5.2), with EXTC high so that the extended commands work. */
#include "virtual/model.h"

enum {
	FRMCTR1 = 0xb1,
	FRMCTR2 = 0xb2,
	FRMCTR3 = 0xb3,
};

/* The datasheet gives no frequency. This one gives the 58.9 Hz of table 9.13.1 with the reset values. */
#define OSCILLATOR_HZ 233e3

static const struct virtual_command commands[VIRTUAL_OPCODES] = {
	[0xb0] = { .flags = COMMAND_RELOADED, .length = 1 },
	[FRMCTR1... FRMCTR2] = { .flags = COMMAND_RELOADED, .length = 3, .reset = { 0x06, 0x03, 0x02 } },
	[FRMCTR3] = { .flags = COMMAND_RELOADED,
		      .length = 6,
		      .reset = { 0x06, 0x03, 0x02, 0x06, 0x03, 0x02 } },
	[0xb4] = { .flags = COMMAND_RELOADED, .length = 1 },
	[0xb5] = { .flags = COMMAND_RELOADED, .length = 4 },
	[0xb6] = { .flags = COMMAND_RELOADED, .length = 2 },
	[0xc0] = { .flags = COMMAND_RELOADED, .length = 2 },
	[0xc1] = { .flags = COMMAND_RELOADED, .length = 1 },
	[0xc2 ... 0xc5] = { .flags = COMMAND_RELOADED, .length = 2 },
	[0xc7] = { .flags = COMMAND_RELOADED, .length = 1 },
	[0xd1 ... 0xd2] = { .flags = COMMAND_OTP },
	[0xd3] = { .flags = COMMAND_READ, .length = 4, .reset = { 0x03, 0x20, 0x01 } },
	[0xd9] = { .flags = COMMAND_READ, .length = 1, .reset = { 0x11 } },
	[0xde ... 0xdf] = { .flags = COMMAND_OTP },
	[0xe0 ... 0xe1] = { .flags = COMMAND_RELOADED, .length = 13 },
	[0xf1] = { .flags = COMMAND_OTP },
	[0xf2] = { .flags = COMMAND_RELOADED, .length = 1 },
	[0xf5 ... 0xf6] = { .flags = COMMAND_RELOADED, .length = 1 },
};

static int porch_lines(const uint8_t *rate)
{
	return (rate[1] & 0x0f) + (rate[2] & 0x0f);
}

static const char *on_write(struct virtual_registers *registers, uint8_t opcode)
{
	int porches = porch_lines(registers->value[opcode]);

	if (opcode >= FRMCTR1 && opcode <= FRMCTR3 && (porches < 2 || porches > 22))
		return "sets porches that do not add up to between 2 and 22 lines";
	return NULL;
}

static void derive(const struct virtual_registers *registers, struct virtual_traits *traits)
{
	const uint8_t *rate = registers->value[registers->idle      ? FRMCTR2
					       : registers->partial ? FRMCTR3
								    : FRMCTR1];

	traits->line_ns = ((rate[0] & 0x0f) + 18) * 1e9 / OSCILLATOR_HZ;
	traits->blank_lines = porch_lines(rate);
}

const struct virtual_model virtual_st7732 = {
	.name = "st7732",
	.memories = { { 128, 160 }, { 120, 160 }, { 132, 162 } },
	.id = 0x5c8000, /* the first byte is not stated */
	.max_write_hz = { [WIRING_4_WIRE] = 18518519, [WIRING_3_WIRE] = 18518519 },
	.formats = 1 << VIRTUAL_RGB444 | 1 << VIRTUAL_RGB565 | 1 << VIRTUAL_RGB666,
	.delays = {
		.reset_pulse_us = 10,
		.after_reset_ms = 120,
		.after_sleep_out_ms = 120,
		.after_sleep_in_ms = 120,
		.after_display_off_ms = 50,
	},
	.commands = commands,
	.lacks = "\x3c\x3e\x44\x45\x51\x52\x53\x54\x55\x56\x5e\x5f",
	.barred_in_partial = "\x37\x39\x3a\xda\xdb\xdc",
	.repeats_sleep_out = true,
	.on_write = on_write,
	.derive = derive,
};
