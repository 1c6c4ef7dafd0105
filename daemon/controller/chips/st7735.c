// SPDX-License-Identifier: MIT
/* Sitronix ST7735S, ST7735R and ST7735. Sections are those of the ST7735S's datasheet, V1.1. */
#include "controller/chips/chips.h"

enum {
	RTNA_MASK = 0x0f,
	PORCH_MASK = 0x3f,
};

/* The commands from B1h on work only if the EXTC pad is high. */
static const uint8_t opcodes[256] = {
	DCS_COMMON_OPCODES,
	[DCS_NOP... DCS_SOFT_RESET] = OPCODE_MANAGED,
	[0x0a ... 0x0f] = OPCODE_MANAGED,
	[DCS_SET_GAMMA_CURVE] = OPCODE_ALLOWED,
	[0x2d] = OPCODE_ALLOWED,
	[DCS_READ_MEMORY] = OPCODE_MANAGED,

	[0xb1 ... 0xb4] = OPCODE_ALLOWED,
	[0xc0 ... 0xc5] = OPCODE_ALLOWED,
	[0xc7] = OPCODE_ALLOWED,
	[0xe0 ... 0xe1] = OPCODE_ALLOWED,
	[0xfc] = OPCODE_ALLOWED,
	/* These three are not in this datasheet, but have stayed in sequences since the first ST7735. */
	[0xb6] = OPCODE_ALLOWED,
	[0xf0] = OPCODE_ALLOWED,
	[0xf6] = OPCODE_ALLOWED,

	/* §10.2.12-16. F1h is only in the flow chart there. */
	[0xd1 ... 0xd2] = OPCODE_NVM_WRITE,
	[0xd9] = OPCODE_NVM_WRITE,
	[0xde ... 0xdf] = OPCODE_NVM_WRITE,
	[0xf1] = OPCODE_NVM_WRITE,
};

static struct rate_registers reset_rate(int rows)
{
	int porch = rows == 132 ? 0x3b : rows == 160 ? 0x3c : 0x3a;

	return (struct rate_registers){ .code = rows == 132 ? 8 : 5,
					.front_porch = porch,
					.back_porch = porch };
}

static void read_rate(const struct init_sequence *init, struct rate_registers *registers)
{
	frmctr_read(init, registers);
	registers->code &= RTNA_MASK;
	registers->front_porch &= PORCH_MASK;
	registers->back_porch &= PORCH_MASK;
}

/* §10.2.1 */
static const struct rate_control rate = {
	.oscillator_hz = 850000,
	.fixed_clocks = 40,
	.clocks_per_code = 2,
	.extra_lines = 2,
	.max_code = RTNA_MASK,
	.codes_per_slowdown = 1,
	.at_reset_with_rows = reset_rate,
	.read_init = read_rate,
	.write = frmctr_write,
};

/*
 * The GM pads choose the memory (§6.3). Sleep-in and sleep-out need 120 ms before any command, and sleep-out
 * can reload the vendor's registers. Both hold for a chip that is awake too (§10.1.11-12).
 */
#define ST7735_FAMILY                                                                                        \
	.memories = { { 132, 162 }, { 132, 132 }, { 128, 160 } }, .id = 0x7c89f0, .other_ids = { 0x5c89f0 }, \
	.max_write_hz = { [WIRING_4_WIRE] = 15151515, [WIRING_3_WIRE] = 15151515 }, .default_hz = 15000000,  \
	.usual_max_hz = { [WIRING_4_WIRE] = 32000000 }, .has_rgb444 = true, .reset_pulse_us = 100,           \
	.settle_ms = 120, .sleep_out_resets_vendor = true, .repeated_sleep_out = REPEATED_SLEEP_OUT_RELOADS, \
	.opcodes = opcodes, .rate = &rate

/* §10.1.26 describes scrolling only for a memory of 162 rows. */
const struct controller st7735s = {
	.name = "st7735s", ST7735_FAMILY, .can_scroll = true, .scroll_rows = 162
};

/* The first ST7735 cannot scroll, and the ST7735R is not known to. */
const struct controller st7735 = { .name = "st7735", .other_names = { "st7735r" }, ST7735_FAMILY };
