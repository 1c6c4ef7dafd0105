// SPDX-License-Identifier: MIT
/* The NV3007. It has no software reset, no rate register, and none of the reads from 0Ah to 0Fh. */
#include "controller/chips/chips.h"

enum {
	TECTRL3 = 0x46,
	PRIVATE_LOCK = 0xff,
};

/* Left out: the trims 80h to 82h, the tests 5Ch, 5Dh, 9Fh and FBh, and DDh to DFh, which overwrite the ID. */
static const uint8_t opcodes[256] = {
	DCS_COMMON_OPCODES,
	[DCS_NOP] = OPCODE_MANAGED,
	[DCS_READ_MEMORY] = OPCODE_MANAGED,
	[0x3c ... 0x3e] = OPCODE_MANAGED,

	[0x40 ... 0x48] = OPCODE_MANAGED, /* the bus, the byte order and TE */
	[0x49] = OPCODE_ALLOWED,
	[0x4f] = OPCODE_MANAGED, /* a second address mode */
	[0x50] = OPCODE_ALLOWED, /* not in the datasheet, nor is 52h, but every glass's sequence has both */
	[0x52 ... 0x57] = OPCODE_ALLOWED, /* 53h and 55h are porches, not brightness */
	[0x59] = OPCODE_ALLOWED,
	[0x5e] = OPCODE_MANAGED,
	[0x60 ... 0x7f] = OPCODE_ALLOWED,
	[0x83 ... 0x85] = OPCODE_ALLOWED,
	[0x8b] = OPCODE_ALLOWED,
	[0x8c] = OPCODE_MANAGED,
	[0x8d] = OPCODE_ALLOWED,
	[0x8e] = OPCODE_MANAGED,
	[0x8f ... 0x9e] = OPCODE_ALLOWED,
	[0xa0 ... 0xb0] = OPCODE_ALLOWED,
	[0xb3 ... 0xd9] = OPCODE_ALLOWED,
	[0xe0 ... 0xf2] = OPCODE_ALLOWED,
	[0xf4 ... 0xf5] = OPCODE_ALLOWED,
	[0xf9] = OPCODE_ALLOWED,
	[0xfc ... 0xfd] = OPCODE_MANAGED,
	[PRIVATE_LOCK] = OPCODE_MANAGED,

	[0x4a ... 0x4c] = OPCODE_NVM_WRITE, /* §6.3.11-13; the chip makes the programming voltage */
	[0xfe] = OPCODE_NVM_WRITE,          /* §7 */
};

const struct controller nv3007 = {
	.name = "nv3007",
	.memories = { { 168, 428 } },
	.id = 0x300701,
	/* §8.3.2: 4-wire allows a 10 ns cycle too, but its setup and hold times add up to 20 ns. */
	.max_write_hz = { [WIRING_4_WIRE] = 50000000, [WIRING_3_WIRE] = 100000000, [WIRING_QSPI] = 52631578 },
	.default_hz = 40000000,
	.can_scroll = true,
	.scanline = SCANLINE_PROVEN,
	.needs_init = true,
	.reset_pulse_us = 10000, /* not specified */
	.settle_ms = 5,
	.display_on_ms = 120,                             /* as the drivers that are proven on glass wait */
	.repeated_sleep_out = REPEATED_SLEEP_OUT_IGNORED, /* §6.2.5: no effect, and no reload is named */
	.opcodes = opcodes,
	.unlock = SCRIPT(PRIVATE_LOCK, 1, 0xa5),
	.lock = SCRIPT(PRIVATE_LOCK, 1, 0x00),
	/*
	 * Without a reset line, the tear line is where the last driver left it.
	 * §6.3.7: the TE pin has a switch of its own.
	 */
	.setup = SCRIPT(DCS_SET_TE_LINE, 2, 0, 0, TECTRL3, 1, 0x10),
};
