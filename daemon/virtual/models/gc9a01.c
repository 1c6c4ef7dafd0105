// SPDX-License-Identifier: MIT
/* GalaxyCore GC9A01A (datasheet 1.0), with the commands that its maker's sequence adds. */
#include "virtual/model.h"

enum {
	PORCHES = 0xb5,
	FUNCTION = 0xb6,
	TE_CONTROL = 0xba,
	TWO_LANES = 0xe9,
	UNLOCK_2 = 0xef,
	INTERFACE = 0xf6,
	UNLOCK_1 = 0xfe,
};

/* No rate is given. The model has 60 Hz with the reset porches. */
#define LINE_NS (1e9 / 60 / (240 + 16))

static const struct virtual_command commands[VIRTUAL_OPCODES] = {
	[NOP] = WRITE_OF(0),
	/* §6.2.15 has no bottom area. Drivers send one all the same, and the chip ignores it. */
	[VSCRDEF] = { .flags = COMMAND_SHORT, .length = 6 },
	[0xa7] = GATED_WRITE_OF(1),
	[0xb0] = WRITE_OF(1),
	[PORCHES] = { .flags = COMMAND_WRITE, .length = 3, .reset = { 0x08, 0x08, 0x14 } },
	[FUNCTION] = { .flags = COMMAND_SHORT, .length = 3 },
	[TE_CONTROL] = WRITE_OF(1),
	[0xc1] = GATED_WRITE_OF(1),
	[0xc3 ... 0xc4] = GATED_WRITE_OF(1),
	[0xc9] = GATED_WRITE_OF(1),
	[0xe8] = { .flags = COMMAND_GATED | COMMAND_SHORT, .length = 2 },
	[TWO_LANES] = GATED_WRITE_OF(1),
	[0xec] = GATED_WRITE_OF(3),
	[UNLOCK_2] = WRITE_OF(0),
	[0xf0 ... 0xf3] = GATED_WRITE_OF(6),
	[INTERFACE] = { .flags = COMMAND_WRITE, .length = 1, .reset = { 0xc0 } },
	[UNLOCK_1] = WRITE_OF(0),

	/* The lengths of these are the maker's sequence's, which sends EBh before the unlock too. */
	[0x62 ... 0x63] = GATED_WRITE_OF(12),
	[0x64] = GATED_WRITE_OF(7),
	[0x66 ... 0x67] = GATED_WRITE_OF(10),
	[0x70] = GATED_WRITE_OF(9),
	[0x74] = GATED_WRITE_OF(7),
	[0x84 ... 0x8f] = GATED_WRITE_OF(1),
	[0x90] = GATED_WRITE_OF(4),
	[0x98] = GATED_WRITE_OF(2),
	[0xae] = GATED_WRITE_OF(1),
	[0xbc ... 0xbe] = GATED_WRITE_OF(1),
	[0xcd] = GATED_WRITE_OF(1),
	[0xdf] = GATED_WRITE_OF(3),
	[0xe1] = GATED_WRITE_OF(2),
	[0xeb] = WRITE_OF(1),
	[0xed] = GATED_WRITE_OF(2),
	[0xff] = GATED_WRITE_OF(3),
};

static const char *on_write(struct virtual_registers *registers, uint8_t opcode)
{
	switch (opcode) {
	case NOP:
		return "is not a no-op on this chip, and disturbs it";
	case UNLOCK_2:
		registers->unlocked |= registers->previous_opcode == UNLOCK_1;
		return NULL;
	case TWO_LANES:
		return registers->value[opcode][0] & 0x08 ? "turns on a second data lane, which is not wired"
							  : NULL;
	default:
		return NULL;
	}
}

static void derive(const struct virtual_registers *registers, struct virtual_traits *traits)
{
	traits->line_ns = LINE_NS;
	traits->blank_lines = registers->value[PORCHES][0] + (registers->value[PORCHES][1] & 0x7f);
	traits->stalled = registers->value[INTERFACE][0] & 0x0e;
	traits->te_inverted = registers->value[TE_CONTROL][0] & 0x80;
	traits->gates_reversed = registers->value[FUNCTION][1] & 0x40;
	traits->sources_reversed = registers->value[FUNCTION][1] & 0x20;
}

const struct virtual_model virtual_gc9a01 = {
	.name = "gc9a01",
	.memories = { { 240, 240 } },
	.id = 0x009a01,
	.max_write_hz = { [WIRING_4_WIRE] = 100000000, [WIRING_3_WIRE] = 100000000 },
	.formats = 1 << VIRTUAL_RGB444 | 1 << VIRTUAL_RGB565 | 1 << VIRTUAL_RGB666,
	.delays = VIRTUAL_USUAL_DELAYS(.sleep_out_to_display_on_ms = 120),
	.commands = commands,
	.lacks = "\x0a\x0b\x0c\x0d\x0e\x0f\x26\x2e\x3e\x52\x54\x55\x56\x5e\x5f",
	.needs_exact_windows = true,
	.ignores_bottom_area = true,
	.reads_back_tear_line = true,
	.repeats_sleep_out = true,
	.repeat_disturbs = true, /* the worst that §6.2.4 allows */
	.on_write = on_write,
	.derive = derive,
};
