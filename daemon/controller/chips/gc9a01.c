// SPDX-License-Identifier: MIT
/* GalaxyCore GC9A01 and GC9A01A. Sections are those of the GC9A01A's datasheet, revision 1.0. */
#include "controller/chips/chips.h"

enum {
	UNLOCK_2 = 0xef,
	UNLOCK_1 = 0xfe,
};

/* The chip has OTP, but the datasheet does not say which commands program it. */
static const uint8_t opcodes[256] = {
	DCS_COMMON_OPCODES,
	[DCS_NOP] = OPCODE_MANAGED,        /* never sent, since it is reported to upset the chip */
	[DCS_SOFT_RESET] = OPCODE_MANAGED, /* not in the datasheet, but drivers rely on it */
	[DCS_WRITE_MEMORY_CONTINUE] = OPCODE_MANAGED,
	[DCS_SET_TE_LINE... DCS_GET_SCANLINE] = OPCODE_MANAGED, /* §6.2.25: 45h only reads 44h back */
	[DCS_SET_BRIGHTNESS] = OPCODE_ALLOWED,
	[DCS_SET_BACKLIGHT_CONTROL] = OPCODE_ALLOWED,

	[0xa7] = OPCODE_ALLOWED,
	[0xb0] = OPCODE_MANAGED,
	[0xb5] = OPCODE_ALLOWED,
	[0xb6] = OPCODE_MANAGED, /* can mirror the picture */
	[0xba] = OPCODE_MANAGED, /* can invert TE */
	[0xc1] = OPCODE_ALLOWED,
	[0xc3 ... 0xc4] = OPCODE_ALLOWED,
	[0xc9] = OPCODE_ALLOWED,
	[0xe8] = OPCODE_ALLOWED,
	[0xe9] = OPCODE_MANAGED, /* can move pixels to two lanes */
	[0xec] = OPCODE_ALLOWED,
	[UNLOCK_2] = OPCODE_MANAGED,
	[0xf0 ... 0xf3] = OPCODE_ALLOWED,
	[0xf6] = OPCODE_MANAGED,
	[UNLOCK_1] = OPCODE_MANAGED,

	/* These are not in the datasheet, but they are in the maker's sequence. */
	[0x62 ... 0x64] = OPCODE_ALLOWED,
	[0x66 ... 0x67] = OPCODE_ALLOWED,
	[0x70] = OPCODE_ALLOWED,
	[0x74] = OPCODE_ALLOWED,
	[0x84 ... 0x90] = OPCODE_ALLOWED,
	[0x98] = OPCODE_ALLOWED,
	[0xae] = OPCODE_ALLOWED,
	[0xbc ... 0xbe] = OPCODE_ALLOWED,
	[0xcd] = OPCODE_ALLOWED,
	[0xdf] = OPCODE_ALLOWED,
	[0xe1] = OPCODE_ALLOWED,
	[0xeb] = OPCODE_ALLOWED,
	[0xed] = OPCODE_ALLOWED,
	[0xff] = OPCODE_ALLOWED,
};

static const struct flip_bit flip_bits[] = {
	{ DISPLAY_FUNCTION, 1, DISPLAY_FUNCTION_GS, false, FLIP_GATES },
	{ DISPLAY_FUNCTION, 1, DISPLAY_FUNCTION_SS, false, FLIP_COLUMNS },
	{ 0 },
};

/* No driver runs the chip on its reset values. These are the maker's values for the round 1.28" glass. */
/* clang-format off */
static const uint8_t default_init[] = {
	0xeb, 1, 0x14,
	0x84, 1, 0x40,  0x85, 1, 0xff,  0x86, 1, 0xff,  0x87, 1, 0xff,  0x88, 1, 0x0a,  0x89, 1, 0x21,
	0x8a, 1, 0x00,  0x8b, 1, 0x80,  0x8c, 1, 0x01,  0x8d, 1, 0x01,  0x8e, 1, 0xff,  0x8f, 1, 0xff,
	0x90, 4, 0x08, 0x08, 0x08, 0x08,
	0xbd, 1, 0x06,  0xbc, 1, 0x00,
	0xff, 3, 0x60, 0x01, 0x04,
	0xc3, 1, 0x13,  0xc4, 1, 0x13,  0xc9, 1, 0x22,  0xbe, 1, 0x11,
	0xe1, 2, 0x10, 0x0e,
	0xdf, 3, 0x21, 0x0c, 0x02,
	0xf0, 6, 0x45, 0x09, 0x08, 0x08, 0x26, 0x2a,
	0xf1, 6, 0x43, 0x70, 0x72, 0x36, 0x37, 0x6f,
	0xf2, 6, 0x45, 0x09, 0x08, 0x08, 0x26, 0x2a,
	0xf3, 6, 0x43, 0x70, 0x72, 0x36, 0x37, 0x6f,
	0xed, 2, 0x1b, 0x0b,
	0xae, 1, 0x77,  0xcd, 1, 0x63,
	0x70, 9, 0x07, 0x07, 0x04, 0x0e, 0x0f, 0x09, 0x07, 0x08, 0x03,
	0xe8, 1, 0x34,
	0x62, 12, 0x18, 0x0d, 0x71, 0xed, 0x70, 0x70, 0x18, 0x0f, 0x71, 0xef, 0x70, 0x70,
	0x63, 12, 0x18, 0x11, 0x71, 0xf1, 0x70, 0x70, 0x18, 0x13, 0x71, 0xf3, 0x70, 0x70,
	0x64, 7, 0x28, 0x29, 0xf1, 0x01, 0xf1, 0x00, 0x07,
	0x66, 10, 0x3c, 0x00, 0xcd, 0x67, 0x45, 0x45, 0x10, 0x00, 0x00, 0x00,
	0x67, 10, 0x00, 0x3c, 0x00, 0x00, 0x00, 0x01, 0x54, 0x10, 0x32, 0x98,
	0x74, 7, 0x10, 0x85, 0x80, 0x00, 0x00, 0x4e, 0x00,
	0x98, 2, 0x3e, 0x07,
};
/* clang-format on */

/* §5.10.3: there is a level, but no register for the frequency or the polarity, and no CABC. */
static const struct pwm_control pwm = { 0 };

const struct controller gc9a01 = {
	.name = "gc9a01",
	.other_names = { "gc9a01a" },
	.memories = { { 240, 240 } },
	.id = 0x009a01,
	.max_write_hz = { [WIRING_4_WIRE] = 100000000, [WIRING_3_WIRE] = 100000000 },
	.default_hz = 40000000,
	.has_rgb444 = true,
	.can_scroll = true, /* §6.2.15 lists four parameters; the standard's other two do no harm */
	.default_init = default_init,
	.default_init_length = sizeof(default_init),
	.reset_pulse_us = 10000, /* not specified */
	.settle_ms = 5,
	.display_on_ms = 120,
	/* §6.2.4 promises that the reload is invisible only while the registers have the factory's values. */
	.repeated_sleep_out = REPEATED_SLEEP_OUT_RELOADS,
	.opcodes = opcodes,
	.flip_bits = flip_bits,
	.unlock = SCRIPT(UNLOCK_1, 0, UNLOCK_2, 0), /* §6.4.8-9: only a reset locks again */
	.pwm = &pwm,
};
