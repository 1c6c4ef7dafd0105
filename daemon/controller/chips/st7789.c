// SPDX-License-Identifier: MIT
/* Sitronix ST7789T3 and ST7789V. Sections are those of the ST7789T3's datasheet, V1.0. */
#include <math.h>

#include "controller/chips/chips.h"

enum {
	RAMCTRL = 0xb0,
	PORCTRL = 0xb2,
	LCMCTRL = 0xc0,
	FRCTRL2 = 0xc6,
	CABCCTRL = 0xc7,
	PWMFRSEL = 0xcc,
	CMD2EN = 0xdf,
	GATECTRL = 0xe4,
	SPI2EN = 0xe7,

	RTNA_MASK = 0x1f,
	PORCH_MASK = 0x7f,
	OSCILLATOR_HZ = 10000000,
};

/* Left out: C1h, which overwrites the ID, and the factory's C8h, CAh and D2h. */
static const uint8_t opcodes[256] = {
	DCS_COMMON_OPCODES,
	DCS_BACKLIGHT_OPCODES,
	DCS_EXTENDED_OPCODES,
	[DCS_SET_GAMMA_CURVE] = OPCODE_ALLOWED,
	[0x68] = OPCODE_MANAGED,

	[RAMCTRL] = OPCODE_MANAGED, /* can swap the bytes of a pixel */
	[0xb1 ... 0xb3] = OPCODE_ALLOWED,
	[0xb5] = OPCODE_ALLOWED,
	[0xb6] = OPCODE_MANAGED, /* the chip has no such command, but sequences copy it from the ILI9341's */
	[0xb7 ... 0xb8] = OPCODE_ALLOWED,
	[0xba ... 0xbb] = OPCODE_ALLOWED,
	[LCMCTRL] = OPCODE_MANAGED, /* can turn the writes against the scan */
	[0xc2 ... 0xc7] = OPCODE_ALLOWED,
	[PWMFRSEL] = OPCODE_ALLOWED,
	[0xd0] = OPCODE_ALLOWED,
	[0xd6] = OPCODE_ALLOWED, /* not in the datasheet, but most makers of glass send it */
	[CMD2EN] = OPCODE_MANAGED,
	[0xe0 ... 0xe4] = OPCODE_ALLOWED,
	[SPI2EN] = OPCODE_MANAGED, /* can move pixels to two lanes */
	[0xe8 ... 0xe9] = OPCODE_ALLOWED,

	[0xec] = OPCODE_NVM_WRITE, /* §9.2.32-35 */
	[0xfa] = OPCODE_NVM_WRITE,
	[0xfc] = OPCODE_NVM_WRITE,
	[0xfe] = OPCODE_NVM_WRITE,
};

static const struct flip_bit flip_bits[] = {
	{ LCMCTRL, 0, 0x40, false, FLIP_ROWS },
	{ LCMCTRL, 0, 0x20, true, FLIP_COLOR_ORDER },
	{ LCMCTRL, 0, 0x10, false, FLIP_INVERSION },
	{ LCMCTRL, 0, 0x08, true, FLIP_COLUMNS },
	{ LCMCTRL, 0, 0x02, false, FLIP_AXES },
	{ LCMCTRL, 0, 0x01, false, FLIP_GATES },
	{ 0 },
};

static void read_rate(const struct init_sequence *init, struct rate_registers *registers)
{
	const uint8_t *rate = init_sequence_find(init, FRCTRL2, 1);
	const uint8_t *porches = init_sequence_find(init, PORCTRL, 2);

	if (rate) {
		registers->code = rate[0] & RTNA_MASK;
		registers->other_bits = rate[0] & ~RTNA_MASK;
	}
	if (porches) {
		registers->back_porch = porches[0] & PORCH_MASK;
		registers->front_porch = porches[1] & PORCH_MASK;
	}
}

static struct script write_rate(struct rate_registers registers)
{
	return (struct script)SCRIPT(FRCTRL2, 1, registers.other_bits | registers.code);
}

/* §9.2.16. Some parts are reported to take FRCTRL2 differently, so it is not written without need. */
static const struct rate_control rate = {
	.oscillator_hz = OSCILLATOR_HZ,
	.fixed_clocks = 250,
	.clocks_per_code = 16,
	.max_code = RTNA_MASK,
	.codes_per_slowdown = 1,
	.is_written_only_to_change = true,
	.at_reset = { .code = 0x0f, .front_porch = 12, .back_porch = 12 },
	.read_init = read_rate,
	.write = write_rate,
};

/* §9.2.17, §9.2.20. The faster ranges of the CS field have fewer steps of brightness, so it stays 0. */
static struct script write_pwm(double hz, bool active_low)
{
	int halvings = CLAMP((int)lround(log2(OSCILLATOR_HZ / 255.0 / hz)), 0, 7);

	return (struct script)SCRIPT(PWMFRSEL, 1, halvings, CABCCTRL, 1, active_low ? 0x05 : 0x00);
}

static const struct pwm_control pwm = { .min_hz = 300, .max_hz = 40000, .write = write_pwm };

/*
 * The unlock opens command table 2 on a module whose EXTC pad is low (§9.2.23). The setup makes the chip
 * widen a 5-bit red or blue value with that value's own top bit. The default takes a bit of green, which
 * tints grays. Sleep-out has no effect on a chip that is awake, and no reload is named (§9.1.12); ESPHome
 * sends it twice.
 */
#define ST7789_FAMILY                                                                                       \
	.memories = { { 240, 320 } },                                                                       \
	.max_write_hz = { [WIRING_4_WIRE] = 62500000, [WIRING_3_WIRE] = 62500000 }, .default_hz = 32000000, \
	.has_rgb444 = true, .can_scroll = true, .reset_pulse_us = 100, .settle_ms = 5, .opcodes = opcodes,  \
	.unlock = SCRIPT(CMD2EN, 4, 0x5a, 0x69, 0x02, 0x01),                                                \
	.lock = SCRIPT(CMD2EN, 4, 0x5a, 0x69, 0x02, 0x00), .setup = SCRIPT(RAMCTRL, 2, 0x00, 0xe0),         \
	.repeated_sleep_out = REPEATED_SLEEP_OUT_IGNORED, .takes_open_windows = true,                       \
	.scanline = SCANLINE_PROVEN, .flip_bits = flip_bits, .gate_control = GATECTRL, .rate = &rate,       \
	.pwm = &pwm, .has_color_enhancement = true

/* Modules do not say which part they hold, so either name accepts every ID that real parts give. */
const struct controller st7789t3 = {
	.name = "st7789t3",
	.id = 0x778901,
	.other_ids = { 0x858552, 0x8181b3 },
	ST7789_FAMILY,
};

/* The ST7789V itself is rated at only 15.15 MHz. The ST7789VW, which has the same ID, has the T3's limit. */
const struct controller st7789v = {
	.name = "st7789v",
	.other_names = { "st7789", "st7789vw", "st7789v2" },
	.id = 0x858552,
	.other_ids = { 0x778901, 0x8181b3 },
	ST7789_FAMILY,
};
