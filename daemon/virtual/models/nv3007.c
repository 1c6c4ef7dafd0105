// SPDX-License-Identifier: MIT
/* New Vision NV3007. Its 428 rows take 856 gate lines, and its vertical timing is taken to count those. */
#include "virtual/model.h"

enum {
	PIXEL_OPTIONS = 0x43,
	TE_CONTROL = 0x46,
	VBP = 0x53,
	VFP = 0x54,
	CLOCK_STOP_HIGH = 0xc8,
	CLOCK_STOP_LOW = 0xc9,
	LOCK = 0xff,

	GATES_PER_ROW = 2,
};

/* No rate is given but the 60 Hz of table 5-4-2, which is taken to hold with the reset porches. */
#define LINE_NS (1e9 / 60 / (428 + 10))

static const struct virtual_command commands[VIRTUAL_OPCODES] = {
	[0x3d] = { .flags = COMMAND_WRITE, .length = 6 },
	[0x3e] = { .flags = COMMAND_WRITE, .length = 2 },
	[0x40 ... PIXEL_OPTIONS] = GATED_WRITE_OF(1),
	[TE_CONTROL] = GATED_WRITE_OF(1),
	[0x47 ... 0x48] = GATED_WRITE_OF(4),
	[0x49] = GATED_WRITE_OF(1),
	[0x4a ... 0x4c] = { .flags = COMMAND_OTP },
	[0x4d] = { .flags = COMMAND_READ, .length = 2 },
	[0x4f] = GATED_WRITE_OF(1),
	/* These two are not in the datasheet, but every module needs them. */
	[0x50] = GATED_WRITE_OF(1),
	[0x52] = GATED_WRITE_OF(1),
	[VBP] = { .flags = COMMAND_GATED, .length = 1, .reset = { 0x0c } },
	[VFP] = { .flags = COMMAND_GATED, .length = 1, .reset = { 0x08 } },
	[0x55 ... 0x57] = GATED_WRITE_OF(1),
	[0x59] = GATED_WRITE_OF(1),
	[0x5c ... 0x5d] = { .flags = COMMAND_FACTORY },
	[0x5e] = { .flags = COMMAND_READ, .length = 1, .reset = { 0x20 } },
	[0x60 ... 0x7f] = GATED_WRITE_OF(1),
	[0x80 ... 0x82] = { .flags = COMMAND_FACTORY },
	[0x83 ... 0x85] = GATED_WRITE_OF(1),
	[0x8b] = GATED_WRITE_OF(1),
	[0x8c] = { .flags = COMMAND_READ, .length = 1 },
	[0x8d] = GATED_WRITE_OF(1),
	[0x8e] = { .flags = COMMAND_READ, .length = 1 },
	[0x8f] = GATED_WRITE_OF(2),
	[0x90 ... 0x99] = GATED_WRITE_OF(3),
	[0x9a ... 0x9e] = GATED_WRITE_OF(1),
	[0x9f] = { .flags = COMMAND_FACTORY },
	[0xa0] = GATED_WRITE_OF(3),
	[0xa1 ... 0xaa] = GATED_WRITE_OF(1),
	[0xab ... 0xae] = GATED_WRITE_OF(2),
	[0xaf] = GATED_WRITE_OF(3),
	[0xb0] = GATED_WRITE_OF(4),
	[0xb3 ... 0xb5] = GATED_WRITE_OF(1),
	[0xb6] = { .flags = COMMAND_GATED | COMMAND_SHORT, .length = 2 },
	[0xb7 ... 0xc7] = GATED_WRITE_OF(1),
	[CLOCK_STOP_HIGH] = { .flags = COMMAND_GATED, .length = 2, .reset = { 0x22, 0x22 } },
	[CLOCK_STOP_LOW] = { .flags = COMMAND_GATED, .length = 1, .reset = { 0x73 } },
	[0xca ... 0xcc] = GATED_WRITE_OF(1),
	[0xcd] = GATED_WRITE_OF(2),
	[0xce ... 0xd2] = GATED_WRITE_OF(1),
	[0xd3] = GATED_WRITE_OF(2),
	[0xd4 ... 0xd6] = GATED_WRITE_OF(1),
	[0xd7] = GATED_WRITE_OF(2),
	[0xd8 ... 0xd9] = GATED_WRITE_OF(3),
	[0xdd ... 0xdf] = { .flags = COMMAND_FACTORY },
	[0xe0] = GATED_WRITE_OF(1),
	[0xe1] = GATED_WRITE_OF(2),
	[0xe2 ... 0xf1] = GATED_WRITE_OF(1),
	[0xf2] = GATED_WRITE_OF(4),
	[0xf4] = GATED_WRITE_OF(1),
	[0xf5] = GATED_WRITE_OF(3),
	[0xf9] = GATED_WRITE_OF(1),
	[0xfb] = { .flags = COMMAND_FACTORY },
	[0xfc] = { .flags = COMMAND_READ, .length = 1 },
	[0xfd] = { .flags = COMMAND_READ, .length = 2, .reset = { 0x0f, 0x0f } },
	[0xfe] = { .flags = COMMAND_OTP },
	[LOCK] = { .flags = COMMAND_WRITE, .length = 1 },
};

static const char *on_write(struct virtual_registers *registers, uint8_t opcode)
{
	if (opcode == LOCK)
		registers->unlocked = registers->value[LOCK][0] == 0xa5;
	return NULL;
}

static void derive(const struct virtual_registers *registers, struct virtual_traits *traits)
{
	/* The reset value stops the gate clocks well short of the glass's end. */
	int last_gate =
		(registers->value[CLOCK_STOP_HIGH][0] & 0x07) << 8 | registers->value[CLOCK_STOP_LOW][0];
	int porches = (registers->value[VBP][0] & 0x7f) + (registers->value[VFP][0] & 0x7f);

	traits->line_ns = LINE_NS;
	traits->blank_lines = porches / GATES_PER_ROW;
	traits->front_porch = (registers->value[VFP][0] & 0x7f) / GATES_PER_ROW;
	traits->tear_line /= GATES_PER_ROW;
	traits->driven_rows = last_gate / GATES_PER_ROW;
	traits->te_pin_off = !(registers->value[TE_CONTROL][0] & 0x10);
	traits->te_inverted = registers->value[TE_CONTROL][0] & 0x02;
	traits->little_endian = registers->value[PIXEL_OPTIONS][0] & 0x10;
}

const struct virtual_model virtual_nv3007 = {
	.name = "nv3007",
	.memories = { { 168, 428 } },
	.id = 0x300701,
	.max_write_hz = {
		[WIRING_4_WIRE] = 50000000, /* table 8-3-2: setup and hold take twice its shortest cycle */
		[WIRING_3_WIRE] = 100000000,
		[WIRING_QSPI] = 52631579,
	},
	.formats = 1 << VIRTUAL_RGB565 | 1 << VIRTUAL_RGB666,
	.delays = {
		.reset_pulse_us = 10,
		.after_reset_ms = 20, /* §7 */
		.after_sleep_out_ms = 5,
		.after_sleep_in_ms = 5,
		.sleep_out_to_display_on_ms = 120, /* as drivers wait */
	},
	.commands = commands,
	.lacks = "\x01\x0a\x0b\x0c\x0d\x0e\x0f\x26\x51\x5f",
	.needs_exact_windows = true,
	.counts_half_lines = true,
	.reset_extent = 240,
	.fixed_status = 0x0800, /* the source direction */
	.key_opcode = LOCK,
	.on_write = on_write,
	.derive = derive,
};
