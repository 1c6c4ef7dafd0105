// SPDX-License-Identifier: MIT
/* Ilitek ILI9486 (ILI9486L datasheet V0.06); and the ILI9488, as drivers show it to differ from that. */
#include "virtual/model.h"

enum {
	IFMODE = 0xb0,
	FRMCTR1 = 0xb1,
	PRCTR = 0xb5,
	DISCTRL = 0xb6,
	ETMOD = 0xb7,
	CABCCTRL1 = 0xc8,
};

/* clang-format off */
#define SHARED_COMMANDS                                                                         \
	[0x05] = { .flags = COMMAND_READ, .length = 1 },                                        \
	[IFMODE] = WRITE_OF(1),                                                                 \
	[FRMCTR1] = { .flags = COMMAND_SHORT, .length = 2, .reset = { 0xb0, 0x11 } },           \
	[0xb2 ... 0xb3] = WRITE_OF(2),                                                          \
	[0xb4] = WRITE_OF(1),                                                                   \
	[PRCTR] = { .flags = COMMAND_WRITE, .length = 4, .reset = { 0x02, 0x02, 0x0a, 0x04 } }, \
	[DISCTRL] = { .flags = COMMAND_SHORT, .length = 3, .reset = { 0x02, 0x02, 0x3b } },     \
	[ETMOD] = { .flags = COMMAND_WRITE, .length = 1, .reset = { 0x06 } },                   \
	[0xc0] = WRITE_OF(2),                                                                   \
	[0xc1] = { .flags = COMMAND_SHORT, .length = 2 },                                       \
	[0xc2 ... 0xc4] = WRITE_OF(1),                                                          \
	[0xc5] = { .flags = COMMAND_SHORT, .length = 4 },                                       \
	[0xc6] = WRITE_OF(2),                                                                   \
	[CABCCTRL1] = { .flags = COMMAND_KEPT, .length = 1 },                                   \
	[0xc9 ... 0xcf] = WRITE_OF(1),                                                          \
	[0xd0 ... 0xd1] = { .flags = COMMAND_OTP },                                             \
	[0xd2 ... 0xd3] = { .flags = COMMAND_READ },                                            \
	[0xe0 ... 0xe1] = WRITE_OF(15),                                                         \
	[0xe2] = { .flags = COMMAND_SHORT, .length = 16 },                                      \
	[0xe3] = WRITE_OF(64),                                                                  \
	[0xfb] = WRITE_OF(1)
/* clang-format on */

static const struct virtual_command ili9486_commands[VIRTUAL_OPCODES] = {
	SHARED_COMMANDS,
	/* These are not in the datasheet, but the makers of boards send them. */
	[0xf1] = WRITE_OF(6),
	[0xf2] = WRITE_OF(9),
	[0xf8 ... 0xf9] = WRITE_OF(2),
};

static const struct virtual_command ili9488_commands[VIRTUAL_OPCODES] = {
	SHARED_COMMANDS,
	[0xb9 ... 0xba] = { .flags = COMMAND_SHORT, .length = UINT8_MAX }, /* of unknown length */
	[0xe9] = WRITE_OF(1),
	[0xf7] = WRITE_OF(4),
};

static const char *on_write(struct virtual_registers *registers, uint8_t opcode)
{
	const uint8_t *value = registers->value[opcode];

	switch (opcode) {
	case FRMCTR1:
		return value[1] & 0x10 ? NULL : "sets a line time below the table's";
	case PRCTR:
		return value[0] >= 2 && value[1] >= 2 ? NULL : "sets a porch below 2";
	case ETMOD:
		return value[0] & 0x08 ? "enters deep standby, which no command ends" : NULL;
	default:
		return NULL;
	}
}

static void derive(const struct virtual_registers *registers, struct virtual_traits *traits)
{
	/* §8.2.51, taken to hold for 17 clocks a line and 484 lines. */
	static const double hz[16] = { 28, 30, 32, 34, 36, 39, 42, 46, 50, 56, 62, 70, 81, 96, 117, 117 };
	const uint8_t *rate = registers->value[FRMCTR1], *function = registers->value[DISCTRL];
	bool gates_on = (registers->value[ETMOD][0] & 0x0e) == 0x06;

	traits->line_ns = 1e9 / hz[rate[0] >> 4] / 484 * (MAX(rate[1] & 0x1f, 16) << (rate[0] & 0x03)) / 17;
	traits->front_porch = registers->value[PRCTR][0];
	traits->blank_lines = traits->front_porch + registers->value[PRCTR][1];
	traits->driven_rows = gates_on ? 8 * ((function[2] & 0x3f) + 1) : 0;
	traits->stalled = function[0] & 0x30;
	traits->gates_reversed = function[1] & 0x40;
	traits->sources_reversed = function[1] & 0x20;
	traits->pwm_inverted = registers->value[CABCCTRL1][0] & 0x01;
	traits->silent_wire = registers->value[IFMODE][0] & 0x80 ? READ_WIRE_SEPARATE : READ_WIRE_SHARED;
}

/*
 * §7.5.1-2: the serial interface has no RGB565. §14.1: either reset loses the memory and the formats.
 * §8.2.13: sleep-out reloads the factory's values into a chip that is awake, but luma.lcd's traffic shows
 * that the host's values outlast it.
 */
#define ILI9486_MODEL(model_name, model_id, max_hz, model_commands)                                         \
	{                                                                                                   \
		.name = (model_name), .id = (model_id), .memories = { { 320, 480 } },                       \
		.max_write_hz = { [WIRING_4_WIRE] = (max_hz),                                               \
				  [WIRING_3_WIRE] = (max_hz),                                               \
				  [WIRING_16_BIT] = VIRTUAL_SHIFT_REGISTER_HZ },                            \
		.formats = 1 << VIRTUAL_RGB666, .delays = VIRTUAL_USUAL_DELAYS(),                           \
		.commands = (model_commands), .lacks = "\x26", .reset_loses_everything = true,              \
		.repeats_sleep_out = true, .repeat_disturbs = true, .on_write = on_write, .derive = derive, \
	}

const struct virtual_model virtual_ili9486 = ILI9486_MODEL("ili9486", 0x548000, 15151516, ili9486_commands);
const struct virtual_model virtual_ili9488 = ILI9486_MODEL("ili9488", 0x548066, 20000000, ili9488_commands);
