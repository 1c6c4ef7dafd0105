// SPDX-License-Identifier: MIT
/* Sitronix ST7732. Sections are those of its datasheet, revision 1.5.2. */
#include "controller/chips/chips.h"

/* The commands from B0h on work only if the EXTC pad is high. */
static const uint8_t opcodes[256] = {
	DCS_COMMON_OPCODES,
	[DCS_NOP... DCS_SOFT_RESET] = OPCODE_MANAGED,
	[0x0a ... 0x0f] = OPCODE_MANAGED,
	[DCS_SET_GAMMA_CURVE] = OPCODE_ALLOWED, /* the GS pad decides which curve a number selects */
	[DCS_READ_MEMORY] = OPCODE_MANAGED,

	[0xb0 ... 0xb6] = OPCODE_ALLOWED,
	[0xc0 ... 0xc5] = OPCODE_ALLOWED,
	[0xc7] = OPCODE_ALLOWED,
	[0xd3] = OPCODE_MANAGED,
	[0xd9] = OPCODE_MANAGED,
	[0xe0 ... 0xe1] = OPCODE_ALLOWED,
	[0xf2] = OPCODE_ALLOWED,
	[0xf5 ... 0xf6] = OPCODE_ALLOWED,

	/* §10.2.14-23. The chip needs no external programming supply, so no wiring can protect it. */
	[0xd1 ... 0xd2] = OPCODE_NVM_WRITE,
	[0xde ... 0xdf] = OPCODE_NVM_WRITE,
	[0xf1] = OPCODE_NVM_WRITE,
};

/* §10.2.2. The oscillator is not specified; this one gives the 58.9 Hz of table 9.13.1. */
static const struct rate_control rate = {
	.oscillator_hz = 233000,
	.fixed_clocks = 18,
	.clocks_per_code = 1,
	.max_code = 15,
	.codes_per_slowdown = 1,
	.at_reset = { .code = 6, .front_porch = 3, .back_porch = 2 },
	.read_init = frmctr_read,
	.write = frmctr_write,
};

const struct controller st7732 = {
	.name = "st7732",
	.memories = { { 128, 160 }, { 120, 160 }, { 132, 162 } }, /* §6.3: by the GM pads */
	.max_write_hz = { [WIRING_4_WIRE] = 18518518, [WIRING_3_WIRE] = 18518518 },
	.default_hz = 16000000,
	.has_rgb444 = true,
	.can_scroll = true,
	.reset_pulse_us = 100,
	.settle_ms = 120,                                 /* §10.1.11-12 */
	.display_off_ms = 50,                             /* §10.1.18 */
	.sleep_out_resets_vendor = true,                  /* §9.20.1 */
	.repeated_sleep_out = REPEATED_SLEEP_OUT_RELOADS, /* §10.1.12, and with the whole delay */
	.restricts_partial_mode = true,
	.opcodes = opcodes,
	.rate = &rate,
};
