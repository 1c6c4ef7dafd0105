// SPDX-License-Identifier: MIT
/* Ilitek ILI9341 (datasheet V1.11), with EXTC high so that the extended commands work. */
#include "virtual/model.h"

enum {
	FRMCTR1 = 0xb1,
	FRMCTR2 = 0xb2,
	FRMCTR3 = 0xb3,
	PRCTR = 0xb5,
	DISCTRL = 0xb6,
	ETMOD = 0xb7,
	BACKLIGHT_8 = 0xbf,
	PWCTRL1 = 0xc0,
	IFCTL = 0xf6,
};

static const struct virtual_command commands[VIRTUAL_OPCODES] = {
	[0x2d] = WRITE_OF(128),
	[0xb0] = WRITE_OF(1),
	[FRMCTR1... FRMCTR3] = { .flags = COMMAND_WRITE, .length = 2, .reset = { 0x00, 0x1b } },
	[0xb4] = WRITE_OF(1),
	[PRCTR] = { .flags = COMMAND_WRITE, .length = 4, .reset = { 0x02, 0x02, 0x0a, 0x14 } },
	[DISCTRL] = { .flags = COMMAND_SHORT, .length = 4, .reset = { 0x0a, 0x82, 0x27 } },
	[ETMOD] = { .flags = COMMAND_WRITE, .length = 1, .reset = { 0x06 } },
	[0xb8 ... 0xbc] = WRITE_OF(1),
	[0xbe] = WRITE_OF(1),
	[BACKLIGHT_8] = { .flags = COMMAND_KEPT, .length = 1 },
	[PWCTRL1... 0xc1] = WRITE_OF(1),
	[0xc5] = WRITE_OF(2),
	[0xc7] = WRITE_OF(1),
	[0xcb] = WRITE_OF(5),
	[0xcf] = WRITE_OF(3),
	[0xd0 ... 0xd1] = { .flags = COMMAND_OTP },
	[0xd2] = { .flags = COMMAND_READ, .length = 2 },
	[0xd3] = { .flags = COMMAND_READ }, /* over SPI it needs an index that is not documented */
	[0xe0 ... 0xe1] = WRITE_OF(15),
	[0xe2] = WRITE_OF(16),
	[0xe3] = WRITE_OF(64),
	[0xe8 ... 0xe9] = WRITE_OF(3),
	[0xea] = WRITE_OF(2),
	[0xed] = WRITE_OF(4),
	[0xef] = WRITE_OF(3), /* not in the datasheet, but most drivers send it */
	[0xf2] = WRITE_OF(1),
	[IFCTL] = { .flags = COMMAND_SHORT, .length = 3, .reset = { 0x01 } },
	[0xf7] = WRITE_OF(1),
};

static const char *on_write(struct virtual_registers *registers, uint8_t opcode)
{
	const uint8_t *value = registers->value[opcode];

	switch (opcode) {
	case FRMCTR1:
	case FRMCTR2:
	case FRMCTR3:
		return value[1] & 0x10 ? NULL : "sets a line time below the table's";
	case PRCTR:
		return (value[0] & 0x7f) >= 2 && (value[1] & 0x7f) >= 2 ? NULL : "sets a porch below 2";
	case PWCTRL1:
		return (value[0] & 0x3f) >= 3 ? NULL : "sets a forbidden voltage";
	default:
		return NULL;
	}
}

static void derive(const struct virtual_registers *registers, struct virtual_traits *traits)
{
	const uint8_t *rate = registers->value[registers->idle      ? FRMCTR2
					       : registers->partial ? FRMCTR3
								    : FRMCTR1];
	const uint8_t *function = registers->value[DISCTRL];
	bool gates_on = (registers->value[ETMOD][0] & 0x06) == 0x06;

	traits->line_ns = (MAX(rate[1] & 0x1f, 16) << (rate[0] & 0x03)) * 1e9 / 615e3;
	traits->front_porch = registers->value[PRCTR][0] & 0x7f;
	traits->blank_lines = traits->front_porch + (registers->value[PRCTR][1] & 0x7f);
	traits->driven_rows = gates_on ? 8 * ((function[2] & 0x3f) + 1) : 0;
	traits->inverted = !(function[1] & 0x80);
	traits->gates_reversed = function[1] & 0x40;
	traits->sources_reversed = function[1] & 0x20;
	traits->address_flips = registers->value[IFCTL][0] & (MADCTL_MY | MADCTL_MX | MADCTL_MV | MADCTL_BGR);
	traits->stalled = registers->value[IFCTL][2] & 0x0e;
	traits->pwm_inverted = registers->value[BACKLIGHT_8][0] & 0x01;
}

const struct virtual_model virtual_ili9341 = {
	.name = "ili9341",
	.memories = { { 240, 320 } },
	.id = 0x008000,
	.max_write_hz = {
		[WIRING_4_WIRE] = 10000000,
		[WIRING_3_WIRE] = 10000000,
		[WIRING_16_BIT] = VIRTUAL_SHIFT_REGISTER_HZ,
	},
	.formats = 1 << VIRTUAL_RGB565 | 1 << VIRTUAL_RGB666,
	.delays = VIRTUAL_USUAL_DELAYS(),
	.commands = commands,
	.barred_in_partial = "\x37", /* §8.2.30 */
	.repeats_sleep_out = true,
	.repeat_disturbs = true, /* the worst that §8.2.12 allows */
	.on_write = on_write,
	.derive = derive,
};
