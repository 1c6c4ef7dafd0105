// SPDX-License-Identifier: MIT
/* GalaxyCore GC9403 (datasheet V1.00). */
#include "virtual/model.h"

enum {
	FRAME_RATE = 0xa3,
	INTERFACE = 0xb0,
	INVERSION = 0xb4,
	PORCHES = 0xb5,
	FUNCTION = 0xb6,
	ENTRY_MODE = 0xb7,
	PWM_POLARITY = 0xc8,
	VCOM = 0xe5,
	UNLOCK_2 = 0xef,
	UNLOCK_1 = 0xfe,

	/* §6.2.12: sleep-out reloads factory values, and does not say which. */
	LEVEL_3 = COMMAND_GATED | COMMAND_RELOADED,
};

static const struct virtual_command commands[VIRTUAL_OPCODES] = {
	[0x00] = { .flags = COMMAND_READ, .length = 3, .reset = { 0x00, 0x94, 0x03 } }, /* §6.2.1: no NOP */
	[FRAME_RATE] = { .flags = LEVEL_3, .length = 2, .reset = { 0x02, 0x17 } },
	[0xa4 ... 0xa5] = { .flags = LEVEL_3, .length = 1 },
	[INTERFACE] = { .flags = COMMAND_WRITE, .length = 1 },
	[INVERSION] = { .flags = COMMAND_WRITE, .length = 1 },
	[PORCHES] = { .flags = COMMAND_WRITE, .length = 4, .reset = { 0x02, 0x02, 0x00, 0x04 } },
	[FUNCTION] = { .flags = COMMAND_WRITE, .length = 3, .reset = { 0x00, 0x00, 0x3b } },
	[ENTRY_MODE] = { .flags = COMMAND_WRITE, .length = 1, .reset = { 0x06 } },
	[PWM_POLARITY] = { .flags = COMMAND_WRITE, .length = 1 },
	[0xcf] = { .flags = COMMAND_WRITE, .length = 1 },
	[VCOM] = { .flags = LEVEL_3, .length = 1 },
	[0xed] = { .flags = LEVEL_3, .length = 2 },
	[UNLOCK_2] = { .flags = COMMAND_WRITE },
	[0xf0 ... 0xf1] = { .flags = LEVEL_3, .length = 15 },
	[UNLOCK_1] = { .flags = COMMAND_WRITE },
};

static const char *on_write(struct virtual_registers *registers, uint8_t opcode)
{
	const uint8_t *value = registers->value[opcode];

	switch (opcode) {
	case UNLOCK_2:
		registers->unlocked |= registers->previous_opcode == UNLOCK_1;
		return NULL;
	case INVERSION:
		return (value[0] & 0x07) <= 4 ? NULL : "sets a forbidden drive inversion";
	case PORCHES:
		return value[0] >= 2 && value[1] >= 2 && value[3] >= 2 ? NULL : "sets a porch below 2";
	case VCOM:
		return value[0] < 0x80 ? NULL : "sets a forbidden voltage";
	default:
		return NULL;
	}
}

static void derive(const struct virtual_registers *registers, struct virtual_traits *traits)
{
	const uint8_t *rate = registers->value[FRAME_RATE];
	double period_ns = (96 * (rate[0] & 0x0f) + (rate[1] & 0x7f) + 288) * 1e9 / 36440;
	bool gates_on = (registers->value[ENTRY_MODE][0] & 0x06) == 0x06;

	traits->blank_lines = registers->value[PORCHES][0] + registers->value[PORCHES][1];
	traits->line_ns = period_ns / (480 + traits->blank_lines);
	traits->driven_rows = gates_on ? 8 * ((registers->value[FUNCTION][2] & 0x3f) + 1) : 0;
	traits->stalled = registers->value[FUNCTION][0] & 0x30;
	traits->gates_reversed = registers->value[FUNCTION][1] & 0x40;
	traits->sources_reversed = registers->value[FUNCTION][1] & 0x20;
	traits->pwm_inverted = registers->value[PWM_POLARITY][0] & 0x01;
	traits->silent_wire = registers->value[INTERFACE][0] & 0x80 ? READ_WIRE_SEPARATE : READ_WIRE_SHARED;
}

const struct virtual_model virtual_gc9403 = {
	.name = "gc9403",
	.memories = { { 320, 480 } },
	.id = 0x009403,
	.max_write_hz = { [WIRING_4_WIRE] = 10000000, [WIRING_3_WIRE] = 10000000 },
	.formats = 1 << VIRTUAL_RGB565 | 1 << VIRTUAL_RGB666 | 1 << VIRTUAL_RGB888,
	.delays = {
		.reset_pulse_us = 10, /* not given: the shortest that any of the other chips takes */
		.after_reset_ms = 5,
		.after_sleep_out_ms = 5,
		.after_sleep_in_ms = 5,
		.reset_awake_to_sleep_out_ms = 120,
	},
	.commands = commands,
	.lacks = "\x26\x2e\x3e\x44\x45",
	.barred_in_partial = "\x37",
	.barred_asleep = "\x2c\x3c", /* §6.2.31 */
	.blank_refreshes = 2,
	.repeats_sleep_out = true, /* §6.2.12 says both that it does and that it does not */
	.derives_scroll_height = true,
	.on_write = on_write,
	.derive = derive,
};
