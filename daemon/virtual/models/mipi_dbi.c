// SPDX-License-Identifier: MIT
/* Any chip with the standard commands and their customary delays. It ignores other commands. */
#include "virtual/model.h"

static const struct virtual_command no_commands[VIRTUAL_OPCODES];

const struct virtual_model virtual_mipi_dbi = {
	.name = "mipi-dbi",
	.memories = { { 240, 320 } },
	.id = 0x5a5a01,
	.max_write_hz = { [WIRING_4_WIRE] = UINT32_MAX,
			  [WIRING_3_WIRE] = UINT32_MAX,
			  [WIRING_16_BIT] = UINT32_MAX },
	.formats = 1 << VIRTUAL_RGB444 | 1 << VIRTUAL_RGB565 | 1 << VIRTUAL_RGB666,
	.delays = VIRTUAL_USUAL_DELAYS(),
	.commands = no_commands,
	.is_generic = true,
};
