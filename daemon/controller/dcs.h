// SPDX-License-Identifier: MIT
/* The standard commands of MIPI DCS. Each chip has a subset of them. */
#pragma once

#include "controller/controller.h"

enum {
	DCS_NOP = 0x00,
	DCS_SOFT_RESET = 0x01,
	DCS_GET_ID = 0x04,
	DCS_GET_STATUS = 0x09,
	DCS_GET_POWER_MODE = 0x0a,
	DCS_SLEEP_IN = 0x10,
	DCS_SLEEP_OUT = 0x11,
	DCS_PARTIAL_MODE = 0x12,
	DCS_NORMAL_MODE = 0x13,
	DCS_INVERT_OFF = 0x20,
	DCS_INVERT_ON = 0x21,
	DCS_SET_GAMMA_CURVE = 0x26,
	DCS_DISPLAY_OFF = 0x28,
	DCS_DISPLAY_ON = 0x29,
	DCS_SET_COLUMNS = 0x2a,
	DCS_SET_ROWS = 0x2b,
	DCS_WRITE_MEMORY = 0x2c,
	DCS_READ_MEMORY = 0x2e,
	DCS_SET_PARTIAL_ROWS = 0x30,
	DCS_SET_SCROLL_AREA = 0x33,
	DCS_TE_OFF = 0x34,
	DCS_TE_ON = 0x35,
	DCS_SET_ADDRESS_MODE = 0x36,
	DCS_SET_SCROLL_START = 0x37,
	DCS_IDLE_OFF = 0x38,
	DCS_IDLE_ON = 0x39,
	DCS_SET_PIXEL_FORMAT = 0x3a,
	DCS_WRITE_MEMORY_CONTINUE = 0x3c,
	DCS_SET_TE_LINE = 0x44,
	DCS_GET_SCANLINE = 0x45,
	DCS_SET_BRIGHTNESS = 0x51,
	DCS_SET_BACKLIGHT_CONTROL = 0x53,
	DCS_SET_CABC = 0x55,
	DCS_SET_CABC_FLOOR = 0x5e,
	DCS_GET_ID1 = 0xda,
	DCS_GET_ID3 = 0xdc,
};

enum {
	DCS_ADDRESS_MODE_BGR = 0x08,
	DCS_BACKLIGHT_ON = 0x24, /* brightness control and the output, without the chip's own fading */
};

/* Entries for a chip's table of opcodes: the commands that every chip has. */
#define DCS_COMMON_OPCODES                                                                               \
	[DCS_GET_ID] = OPCODE_MANAGED, [DCS_GET_STATUS] = OPCODE_MANAGED,                                \
	[DCS_SLEEP_IN... DCS_NORMAL_MODE] = OPCODE_MANAGED,                                              \
	[DCS_INVERT_OFF... DCS_INVERT_ON] = OPCODE_MANAGED,                                              \
	[DCS_DISPLAY_OFF... DCS_WRITE_MEMORY] = OPCODE_MANAGED, [DCS_SET_PARTIAL_ROWS] = OPCODE_MANAGED, \
	[DCS_SET_SCROLL_AREA... DCS_SET_PIXEL_FORMAT] = OPCODE_MANAGED,                                  \
	[DCS_GET_ID1... DCS_GET_ID3] = OPCODE_MANAGED

/* Entries for the further standard commands of the larger Ilitek and Sitronix chips. */
#define DCS_EXTENDED_OPCODES                                                                           \
	[DCS_NOP... DCS_SOFT_RESET] = OPCODE_MANAGED,                                                  \
		    [DCS_GET_POWER_MODE... 0x0f] = OPCODE_MANAGED, [DCS_READ_MEMORY] = OPCODE_MANAGED, \
		    [DCS_WRITE_MEMORY_CONTINUE] = OPCODE_MANAGED, [0x3e] = OPCODE_MANAGED,             \
		    [DCS_SET_TE_LINE... DCS_GET_SCANLINE] = OPCODE_MANAGED

/* Entries for a chip with a backlight output: each write, and the read of the same register. */
#define DCS_BACKLIGHT_OPCODES                                                                               \
	[0x51] = OPCODE_ALLOWED, [0x52] = OPCODE_MANAGED, [0x53] = OPCODE_ALLOWED, [0x54] = OPCODE_MANAGED, \
	[0x55] = OPCODE_ALLOWED, [0x56] = OPCODE_MANAGED, [0x5e] = OPCODE_ALLOWED, [0x5f] = OPCODE_MANAGED

/* A 16-bit parameter, in a list of bytes. */
#define DCS_WORD(value) (uint8_t)((value) >> 8), (uint8_t)(value)
