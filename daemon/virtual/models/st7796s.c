// SPDX-License-Identifier: MIT
/* Sitronix ST7796S (datasheet V1.0), with EXTC open so that every vendor register needs the unlock. */
#include "virtual/model.h"

enum {
	IFMODE = 0xb0,
	FRMCTR1 = 0xb1,
	FRMCTR2 = 0xb2,
	FRMCTR3 = 0xb3,
	BPC = 0xb5,
	DFC = 0xb6,
	EM = 0xb7,
	CSCON = 0xf0,
};

static const struct virtual_command commands[VIRTUAL_OPCODES] = {
	[0x05] = { .flags = COMMAND_READ, .length = 1 },
	[IFMODE] = GATED_WRITE_OF(1),
	[FRMCTR1] = { .flags = COMMAND_GATED | COMMAND_SHORT, .length = 2, .reset = { 0xa0, 0x10 } },
	[FRMCTR2... FRMCTR3] = { .flags = COMMAND_GATED, .length = 2, .reset = { 0x00, 0x10 } },
	[0xb4] = GATED_WRITE_OF(1),
	[BPC] = { .flags = COMMAND_GATED, .length = 4, .reset = { 0x02, 0x02, 0x00, 0x04 } },
	[DFC] = { .flags = COMMAND_GATED | COMMAND_SHORT, .length = 3, .reset = { 0x80, 0x02, 0x3b } },
	[EM] = { .flags = COMMAND_GATED, .length = 1, .reset = { 0x06 } },
	[0xc0] = GATED_WRITE_OF(2),
	[0xc1 ... 0xc2] = GATED_WRITE_OF(1),
	[0xc5 ... 0xc6] = GATED_WRITE_OF(1),
	[0xd0 ... 0xd1] = { .flags = COMMAND_OTP },
	[0xd2 ... 0xd3] = { .flags = COMMAND_READ },
	[0xe0 ... 0xe1] = GATED_WRITE_OF(14),
	[0xe2 ... 0xe3] = GATED_WRITE_OF(64),
	[0xe8] = GATED_WRITE_OF(8),
	[CSCON] = WRITE_OF(1),
	[0xfb] = GATED_WRITE_OF(1),
};

/* §9.3.23: each half has its own keys. The model keeps their states in the register's next two bytes. */
static const char *take_key(struct virtual_registers *registers)
{
	uint8_t *value = registers->value[CSCON];

	if (value[0] == 0xc3 || value[0] == 0x3c)
		value[1] = value[0] == 0xc3;
	else if (value[0] == 0x96 || value[0] == 0x69)
		value[2] = value[0] == 0x96;
	else
		return "has the wrong key";
	registers->unlocked = value[1] && value[2];
	return NULL;
}

static const char *on_write(struct virtual_registers *registers, uint8_t opcode)
{
	const uint8_t *value = registers->value[opcode];

	switch (opcode) {
	case CSCON:
		return take_key(registers);
	case BPC:
		return value[0] >= 2 && value[1] >= 2 ? NULL : "sets a porch below 2";
	case EM:
		return value[0] & 0x08 ? "enters deep standby, which no command ends" : NULL;
	default:
		return NULL;
	}
}

static void derive(const struct virtual_registers *registers, struct virtual_traits *traits)
{
	const uint8_t *function = registers->value[DFC];
	int select = registers->value[FRMCTR1][0];
	int rtn = registers->value[registers->idle ? FRMCTR2 : registers->partial ? FRMCTR3 : FRMCTR1][1];
	bool gates_on = (registers->value[EM][0] & 0x0e) == 0x06;

	traits->line_ns = (168 + (rtn & 0x1f) + 32 * (15 - (select >> 4))) * 100.0 * (1 << (select & 0x03));
	traits->front_porch = registers->value[BPC][0];
	traits->blank_lines = traits->front_porch + registers->value[BPC][1];
	traits->driven_rows = gates_on ? 8 * ((function[2] & 0x3f) + 1) : 0;
	traits->stalled = function[0] & 0x20;
	traits->gates_reversed = function[1] & 0x40;
	traits->sources_reversed = function[1] & 0x20;
	traits->silent_wire = registers->value[IFMODE][0] & 0x80 ? READ_WIRE_SEPARATE : READ_WIRE_SHARED;
}

const struct virtual_model virtual_st7796s = {
	.name = "st7796s",
	.memories = { { 320, 480 } },
	.id = 0x000000, /* unless the module's maker programs one */
	.max_write_hz = {
		[WIRING_4_WIRE] = 15151516,
		[WIRING_3_WIRE] = 15151516,
		[WIRING_16_BIT] = VIRTUAL_SHIFT_REGISTER_HZ,
	},
	.formats = 1 << VIRTUAL_RGB565 | 1 << VIRTUAL_RGB666,
	.delays = VIRTUAL_USUAL_DELAYS(.after_read_ms = 4), /* as users of TFT_eSPI report */
	.commands = commands,
	.lacks = "\x26",
	.key_opcode = CSCON,
	.on_write = on_write,
	.derive = derive,
};
