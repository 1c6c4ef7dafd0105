/* Any chip with the standard commands: the ILI9341, ST7735, ST7796, GC9A01 and their kin. */
#include "controller/chips/chips.h"

/* Whatever else an init sequence holds is sent as it is. */
static const uint8_t opcodes[256] = {
	DCS_COMMON_OPCODES,
	[DCS_NOP... DCS_SOFT_RESET] = OPCODE_MANAGED,
	[0x0a ... 0x0f] = OPCODE_MANAGED,
	[DCS_SET_GAMMA_CURVE] = OPCODE_OPEN,
	[DCS_READ_MEMORY] = OPCODE_MANAGED,
	[DCS_SET_TE_LINE] = OPCODE_MANAGED,
};

const struct controller mipi_dbi = {
	.name = "mipi-dbi",
	.is_generic = true,
	/* What the slowest of them takes. Commands keep to it, however fast the pixels go. */
	.max_write_hz = { [WIRING_4_WIRE] = 10000000, [WIRING_3_WIRE] = 10000000 },
	.default_hz = 10000000,
	.has_rgb444 = true,
	.can_scroll = false, /* that needs the true height of the memory, which may be more than is used */
	.reset_pulse_us = 10000,
	.settle_ms = 120,
	.opcodes = opcodes,
};
