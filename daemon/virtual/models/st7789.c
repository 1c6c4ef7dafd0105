// SPDX-License-Identifier: MIT
/* Sitronix ST7789T3 (datasheet V1.0), with EXTC low so that table 2 is locked; and its sibling ST7789V. */
#include "virtual/model.h"

enum {
	RAMCTRL = 0xb0,
	PORCTRL = 0xb2,
	FRCTRL1 = 0xb3,
	LCMCTRL = 0xc0,
	VRHS = 0xc3,
	FRCTRL2 = 0xc6,
	CABCCTRL = 0xc7,
	PWMFRSEL = 0xcc,
	CMD2EN = 0xdf,
	GATECTRL = 0xe4,
	SPI2EN = 0xe7,

	LCMCTRL_NEUTRAL = 0x2c,
};

static const struct virtual_command commands[VIRTUAL_OPCODES] = {
	[0x68] = { .flags = COMMAND_READ, .length = 1 },
	[RAMCTRL] = { .flags = COMMAND_GATED, .length = 2, .reset = { 0x00, 0xf0 } },
	[0xb1] = { .flags = COMMAND_GATED, .length = 3 },
	[PORCTRL] = { .flags = COMMAND_GATED, .length = 5, .reset = { 0x0c, 0x0c, 0x00, 0x33, 0x33 } },
	[FRCTRL1] = { .flags = COMMAND_GATED, .length = 3, .reset = { 0x00, 0x0f, 0x0f } },
	[0xb5] = { .flags = COMMAND_GATED, .length = 1 },
	[0xb7] = { .flags = COMMAND_GATED, .length = 1 },
	[0xb8] = { .flags = COMMAND_GATED, .length = 4 },
	[0xba ... 0xbb] = { .flags = COMMAND_GATED, .length = 1 },
	[LCMCTRL] = { .flags = COMMAND_GATED, .length = 1, .reset = { LCMCTRL_NEUTRAL } },
	[0xc1] = { .flags = COMMAND_FACTORY },
	[0xc2] = { .flags = COMMAND_GATED | COMMAND_SHORT, .length = 2 },
	[VRHS... 0xc5] = { .flags = COMMAND_GATED, .length = 1 },
	[FRCTRL2] = { .flags = COMMAND_GATED, .length = 1, .reset = { 0x0f } },
	[CABCCTRL] = { .flags = COMMAND_GATED, .length = 1 },
	[0xc8] = { .flags = COMMAND_FACTORY },
	[0xca] = { .flags = COMMAND_FACTORY },
	[PWMFRSEL] = { .flags = COMMAND_GATED, .length = 1 },
	[0xd0] = { .flags = COMMAND_GATED | COMMAND_SHORT, .length = 2 },
	[0xd2] = { .flags = COMMAND_GATED, .length = 1 },
	[0xd6] = { .flags = COMMAND_GATED, .length = 1 }, /* not in the datasheet, but most makers send it */
	[CMD2EN] = { .flags = COMMAND_WRITE, .length = 4 },
	[0xe0 ... 0xe1] = { .flags = COMMAND_GATED, .length = 14 },
	[0xe2 ... 0xe3] = { .flags = COMMAND_GATED, .length = 64 },
	[GATECTRL] = { .flags = COMMAND_GATED, .length = 3, .reset = { 0x27, 0x00, 0x10 } },
	[SPI2EN... 0xe8] = { .flags = COMMAND_GATED, .length = 1 },
	[0xe9] = { .flags = COMMAND_GATED, .length = 3 },
	[0xec] = { .flags = COMMAND_OTP },
	[0xfa] = { .flags = COMMAND_OTP },
	[0xfc] = { .flags = COMMAND_OTP },
	[0xfe] = { .flags = COMMAND_OTP },
};

static const char *on_write(struct virtual_registers *registers, uint8_t opcode)
{
	const uint8_t *value = registers->value[opcode];

	switch (opcode) {
	case CMD2EN:
		if (value[0] != 0x5a || value[1] != 0x69 || value[2] != 0x02)
			return "has the wrong key";
		registers->unlocked = value[3] & 0x01;
		return NULL;
	case PORCTRL:
		return value[0] & 0x7f && value[1] & 0x7f ? NULL : "sets a porch of no lines";
	case VRHS:
		return value[0] <= 0x27 ? NULL : "sets a reserved voltage";
	case PWMFRSEL:
		return (value[0] >> 3 & 0x07) <= 5 ? NULL : "sets a reserved PWM counter";
	case SPI2EN:
		return value[0] & 0x10 ? "turns on a second data lane, which is not wired" : NULL;
	default:
		return NULL;
	}
}

/* §9.2.3, §9.2.4 and §9.2.16: idle and partial mode have a rate and porches of their own only on request. */
static void derive_timing(const struct virtual_registers *registers, struct virtual_traits *traits)
{
	const uint8_t *porch = registers->value[PORCTRL];
	const uint8_t *rates = registers->value[FRCTRL1];
	int rtn = registers->value[FRCTRL2][0];

	traits->blank_lines = (porch[0] & 0x7f) + (porch[1] & 0x7f);
	traits->front_porch = porch[1] & 0x7f;
	if (rates[0] & 0x10 && (registers->idle || registers->partial)) {
		int porches = porch[registers->idle ? 3 : 4];

		rtn = rates[registers->idle ? 1 : 2];
		traits->blank_lines = 4 * ((porches >> 4) + (porches & 0x0f));
		traits->front_porch = 4 * (porches & 0x0f);
	}
	traits->line_ns = (250 + 16 * (rtn & 0x1f)) * 100.0 * (1 << (rates[0] & 0x03));
}

/* §9.2.30: reversed gates are mirrored within those that are driven, or with TMG, across all 320. */
static void derive_gates(const uint8_t *control, bool flips_direction, struct virtual_traits *traits)
{
	traits->driven_rows = 8 * ((control[0] & 0x3f) + 1);
	traits->first_gate = 8 * (control[1] & 0x3f);
	traits->gates_reversed = (control[2] & 0x01) != flips_direction;
	if (traits->gates_reversed && !(control[2] & 0x10))
		traits->first_gate = MAX(320 - traits->first_gate - traits->driven_rows, 0);
}

static void derive(const struct virtual_registers *registers, struct virtual_traits *traits)
{
	/* §9.1.41 does not say what the levels do to a color, so the glass does not show them. */
	static const char *const levels[] = { "low", "medium", "undefined", "high" };
	int wrcace = registers->value[WRCABC][0];
	int flips = registers->value[LCMCTRL][0] ^ LCMCTRL_NEUTRAL;

	derive_timing(registers, traits);
	derive_gates(registers->value[GATECTRL], flips & 0x01, traits);
	traits->stalled = registers->value[RAMCTRL][0] & 0x13;
	traits->little_endian = registers->value[RAMCTRL][1] & 0x08;
	traits->pwm_inverted = registers->value[CABCCTRL][0] & 0x01;
	traits->color_enhancement = wrcace & 0x80 ? levels[wrcace >> 4 & 0x03] : NULL;
	traits->inverted = flips & 0x10;
	traits->address_flips = (flips & 0x40 ? MADCTL_MY : 0) | (flips & 0x20 ? MADCTL_BGR : 0) |
				(flips & 0x08 ? MADCTL_MX : 0) | (flips & 0x02 ? MADCTL_MV : 0);
}

#define ST7789_MODEL(model_name, model_id)                                                       \
	{                                                                                        \
		.name = (model_name), .id = (model_id), .memories = { { 240, 320 } },            \
		.max_write_hz = { [WIRING_4_WIRE] = 62500000, [WIRING_3_WIRE] = 62500000 },      \
		.formats = 1 << VIRTUAL_RGB444 | 1 << VIRTUAL_RGB565 | 1 << VIRTUAL_RGB666,      \
		.delays = VIRTUAL_USUAL_DELAYS(.opcode_to_reply_ns = 500), .commands = commands, \
		.key_opcode = CMD2EN, .on_write = on_write, .derive = derive,                    \
	}

const struct virtual_model virtual_st7789t3 = ST7789_MODEL("st7789t3", 0x778901);
const struct virtual_model virtual_st7789v = ST7789_MODEL("st7789v", 0x858552);
