// SPDX-License-Identifier: MIT
/*
 * Any chip with the standard commands, such as the HX8357D. A chip that reuses their opcodes in its vendor's
 * register pages needs a driver of its own.
 */
#include "controller/chips/chips.h"

/* Any other command of an init sequence is sent unchecked. */
static const uint8_t opcodes[256] = {
	DCS_COMMON_OPCODES,
	[DCS_NOP... DCS_SOFT_RESET] = OPCODE_MANAGED,
	[0x0a ... 0x0f] = OPCODE_MANAGED,
	[DCS_SET_GAMMA_CURVE] = OPCODE_ALLOWED,
	[DCS_READ_MEMORY] = OPCODE_MANAGED,
	[DCS_SET_TE_LINE] = OPCODE_MANAGED,
};

const struct controller mipi_dbi = {
	.name = "mipi-dbi",
	.is_generic = true,
	/* The limit of the slowest of these chips. Commands keep to it, whatever the pixel clock is. */
	.max_write_hz = { [WIRING_4_WIRE] = 10000000,
			  [WIRING_3_WIRE] = 10000000,
			  [WIRING_16_BIT] = 10000000 },
	.default_hz = 10000000,
	.has_rgb444 = true,
	/* Scrolling needs the true height of the memory, which may be more than the configured one. */
	.can_scroll = false,
	.reset_pulse_us = 10000,
	.settle_ms = 120,
	.repeated_sleep_out = REPEATED_SLEEP_OUT_UNKNOWN, /* as is the effect of the init sequence */
	.opcodes = opcodes,
};
