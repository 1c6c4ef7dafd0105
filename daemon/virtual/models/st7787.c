// SPDX-License-Identifier: MIT
/* Sitronix ST7787 (datasheet 1.7), with EXTC high so that the extended commands work. */
#include "virtual/model.h"

enum {
	FRMCTR1 = 0xb1,
	FRMCTR2 = 0xb2,
	FRMCTR3 = 0xb3,
	VSYNCOUT = 0xbc,
	VSYNCIN = 0xbd,
};

static const struct virtual_command commands[VIRTUAL_OPCODES] = {
	[0x3f] = { .flags = COMMAND_OTP },
	[0xb0] = { .flags = COMMAND_RELOADED, .length = 1 },
	[FRMCTR1] = { .flags = COMMAND_RELOADED, .length = 3, .reset = { 0x36, 0x02, 0x02 } },
	[FRMCTR2] = { .flags = COMMAND_RELOADED, .length = 3, .reset = { 0x38, 0x02, 0x02 } },
	[FRMCTR3] = { .flags = COMMAND_RELOADED,
		      .length = 6,
		      .reset = { 0x36, 0x02, 0x02, 0x38, 0x02, 0x02 } },
	[0xb4] = { .flags = COMMAND_RELOADED, .length = 1 },
	[0xb5] = { .flags = COMMAND_RELOADED, .length = 4 },
	[0xb6] = { .flags = COMMAND_RELOADED, .length = 2 },
	/* §9.17.1: external sync is on after a reset. The model keeps that state as VSYNCIN's value. */
	[VSYNCOUT] = { .flags = COMMAND_RELOADED },
	[VSYNCIN] = { .flags = COMMAND_RELOADED, .reset = { true } },
	[0xc0] = { .flags = COMMAND_RELOADED, .length = 1 },
	[0xc1] = { .flags = COMMAND_RELOADED, .length = 2 },
	[0xc2 ... 0xc4] = { .flags = COMMAND_RELOADED, .length = 5 },
	[0xc5] = { .flags = COMMAND_RELOADED | COMMAND_SHORT, .length = 3 },
	[0xc6] = { .flags = COMMAND_RELOADED, .length = 2 },
	[0xd0 ... 0xd2] = { .flags = COMMAND_OTP },
	[0xd9] = { .flags = COMMAND_OTP },
	[0xde ... 0xdf] = { .flags = COMMAND_OTP },
	[0xe0 ... 0xe1] = { .flags = COMMAND_RELOADED, .length = 13 },
	[0xfb] = { .flags = COMMAND_RELOADED, .length = 1 },
};

static const char *on_write(struct virtual_registers *registers, uint8_t opcode)
{
	if (opcode == VSYNCOUT || opcode == VSYNCIN)
		registers->value[VSYNCIN][0] = opcode == VSYNCIN;
	if (opcode >= FRMCTR1 && opcode <= FRMCTR3 && (registers->value[opcode][0] & 0x7f) < 40)
		return "sets a line time below the table's";
	return NULL;
}

static void derive(const struct virtual_registers *registers, struct virtual_traits *traits)
{
	const uint8_t *rate = registers->value[registers->idle      ? FRMCTR2
					       : registers->partial ? FRMCTR3
								    : FRMCTR1];

	traits->line_ns = ((rate[0] & 0x7f) + 2) * 1e9 / 1.2e6;
	traits->blank_lines = (rate[1] & 0x1f) + (rate[2] & 0x1f);
	traits->stalled = registers->value[VSYNCIN][0];
}

const struct virtual_model virtual_st7787 = {
	.name = "st7787",
	.memories = { { 240, 320 } },
	.id = 0xffffff, /* blank OTP */
	.max_write_hz = { [WIRING_3_WIRE] = 15151516 },
	.formats = 1 << VIRTUAL_RGB565 | 1 << VIRTUAL_RGB666, /* §9.18: its table has nothing for RGB444 */
	.delays = {
		.reset_pulse_us = 30,
		.after_reset_ms = 120,
		.after_sleep_out_ms = 120,
		.after_sleep_in_ms = 120,
	},
	.commands = commands,
	.lacks = "\x3c\x3e\x44\x45\x51\x52\x53\x54\x55\x56\x5e\x5f",
	.barred_in_partial = "\x37\x39\x3a\xda\xdb\xdc",
	.barred_asleep = "\xfb",
	.repeats_sleep_out = true,
	.on_write = on_write,
	.derive = derive,
};
