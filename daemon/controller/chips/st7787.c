// SPDX-License-Identifier: MIT
/* Sitronix ST7787. Sections are those of its datasheet, revision 1.7. */
#include "controller/chips/chips.h"

enum {
	VSYNCOUT = 0xbc,
	VSYNCIN = 0xbd,
};

/* The commands from B0h on work only if the EXTC pad is high. */
static const uint8_t opcodes[256] = {
	DCS_COMMON_OPCODES,
	[DCS_NOP... DCS_SOFT_RESET] = OPCODE_MANAGED,
	[0x0a ... 0x0f] = OPCODE_MANAGED,
	[DCS_SET_GAMMA_CURVE] = OPCODE_ALLOWED, /* the GS pad decides which curve a number selects */
	[DCS_READ_MEMORY] = OPCODE_MANAGED,

	[0xb0 ... 0xb6] = OPCODE_ALLOWED,
	[VSYNCOUT... VSYNCIN] = OPCODE_MANAGED,
	[0xc0 ... 0xc6] = OPCODE_ALLOWED,
	[0xe0 ... 0xe1] = OPCODE_ALLOWED,
	[0xfb] = OPCODE_ALLOWED,

	[0x3f] = OPCODE_NVM_WRITE,          /* even with EXTC low */
	[0xd0 ... 0xd2] = OPCODE_NVM_WRITE, /* §10.2.17-21 */
	[0xd9] = OPCODE_NVM_WRITE,
	[0xde ... 0xdf] = OPCODE_NVM_WRITE,
};

/* §10.2.2 */
static const struct rate_control rate = {
	.oscillator_hz = 1200000,
	.fixed_clocks = 2,
	.clocks_per_code = 1,
	.min_code = 40,
	.max_code = 127,
	.codes_per_slowdown = 2,
	.at_reset = { .code = 0x36, .front_porch = 2, .back_porch = 2 },
	.read_init = frmctr_read,
	.write = frmctr_write,
};

const struct controller st7787 = {
	.name = "st7787",
	.memories = { { 240, 320 } },
	.max_write_hz = { [WIRING_3_WIRE] = 15151515 },
	.default_hz = 15000000,
	.has_rgb444 = false, /* §9.18: its table would widen 12-bit white to a dark purple */
	.can_scroll = true,
	.reset_pulse_us = 100,
	.settle_ms = 120,                /* §10.1.12: before any command, not only sleep-in */
	.sleep_out_resets_vendor = true, /* §10.1.12 */
	.repeated_sleep_out = REPEATED_SLEEP_OUT_RELOADS, /* §10.1.12, and with the whole delay */
	.restricts_partial_mode = true,
	.opcodes = opcodes,
	.setup = SCRIPT(VSYNCOUT, 0), /* §9.17.1: after a reset, TE may be an input that the scan waits for */
	.rate = &rate,
};
