// SPDX-License-Identifier: MIT
/* Sitronix ST7735S (datasheet V1.1), with EXTC high; and an ST7735 that cannot scroll, like the first one. */
#include "virtual/model.h"

enum {
	FRMCTR1 = 0xb1,
	FRMCTR2 = 0xb2,
	FRMCTR3 = 0xb3,
};

#define VENDOR(bytes)                                        \
	{                                                    \
		.flags = COMMAND_RELOADED, .length = (bytes) \
	}

/* The rate registers' reset values depend on the memory, so they are 0 here, and derive() supplies them. */
static const struct virtual_command commands[VIRTUAL_OPCODES] = {
	[0x2d] = WRITE_OF(128),
	[FRMCTR1... FRMCTR2] = VENDOR(3),
	[FRMCTR3] = VENDOR(6),
	[0xb4] = VENDOR(1),
	[0xc0] = { .flags = COMMAND_RELOADED | COMMAND_SHORT, .length = 3 },
	[0xc1] = { .flags = COMMAND_RELOADED | COMMAND_SHORT,
		   .length = 2 }, /* one, but some makers send two */
	[0xc2 ... 0xc4] = VENDOR(2),
	[0xc5] = { .flags = COMMAND_RELOADED | COMMAND_SHORT, .length = 2 }, /* two on the first ST7735 */
	[0xc7] = VENDOR(1),
	[0xd1 ... 0xd2] = { .flags = COMMAND_OTP },
	[0xd9] = { .flags = COMMAND_OTP },
	[0xde ... 0xdf] = { .flags = COMMAND_OTP },
	[0xe0 ... 0xe1] = VENDOR(16),
	[0xf1] = { .flags = COMMAND_OTP },
	[0xfc] = { .flags = COMMAND_RELOADED | COMMAND_SHORT, .length = 2 }, /* two on the first ST7735 */
	/* The ST7735S takes these as no-ops (§10.1). */
	[0xb6] = VENDOR(2),
	[0xf0] = VENDOR(1),
	[0xf6] = VENDOR(1),
};

static const char *on_write(struct virtual_registers *registers, uint8_t opcode)
{
	const uint8_t *value = registers->value[opcode];

	if (opcode >= FRMCTR1 && opcode <= FRMCTR3 && !(value[1] & 0x3f && value[2] & 0x3f))
		return "sets a porch of no lines";
	return NULL;
}

/* §10.2.1 */
static void derive(const struct virtual_registers *registers, struct virtual_traits *traits)
{
	static const uint8_t gm_00[] = { 0x05, 0x3a, 0x3a }, gm_01[] = { 0x08, 0x3b, 0x3b };
	static const uint8_t gm_11[] = { 0x05, 0x3c, 0x3c };
	const uint8_t *rate = registers->value[registers->idle      ? FRMCTR2
					       : registers->partial ? FRMCTR3
								    : FRMCTR1];
	int rows = traits->driven_rows;

	if (rate[1] == 0)
		rate = rows == 162 ? gm_00 : rows == 132 ? gm_01 : gm_11;
	traits->line_ns = (2 * (rate[0] & 0x0f) + 40) * 1e9 / 850e3;
	traits->blank_lines = (rate[1] & 0x3f) + (rate[2] & 0x3f) + 2;
}

#define ST7735_MODEL(model_name, also_lacks)                                                                \
	{                                                                                                   \
		.name = (model_name), .memories = { { 132, 162 }, { 132, 132 }, { 128, 160 } },             \
		.id = 0x7c89f0, .max_write_hz = { [WIRING_4_WIRE] = 15151516, [WIRING_3_WIRE] = 15151516 }, \
		.formats = 1 << VIRTUAL_RGB444 | 1 << VIRTUAL_RGB565 | 1 << VIRTUAL_RGB666,                 \
		.delays = { .reset_pulse_us = 10,                                                           \
			    .after_reset_ms = 120,                                                          \
			    .after_sleep_out_ms = 120,                                                      \
			    .after_sleep_in_ms = 120 },                                                     \
		.commands = commands,                                                                       \
		.lacks = also_lacks "\x3c\x3e\x44\x45\x51\x52\x53\x54\x55\x56\x5e\x5f", .scroll_rows = 162, \
		.repeats_sleep_out = true, .on_write = on_write, .derive = derive,                          \
	}

const struct virtual_model virtual_st7735s = ST7735_MODEL("st7735s", "");
const struct virtual_model virtual_st7735 = ST7735_MODEL("st7735", "\x0f\x33\x37");
