// SPDX-License-Identifier: MIT
/*
 * Ilitek ILI9486 and ILI9488. Sections are those of the ILI9486L's datasheet, V0.06. The ILI9488's opcodes
 * come from drivers, and the rest of it is taken to be the ILI9486's.
 */
#include <math.h>

#include "controller/chips/chips.h"

enum {
	IFMODE = 0xb0,
	FRMCTR_NORMAL = 0xb1,
	PRCTR = 0xb5,
	DISCTRL = 0xb6,
	ETMOD = 0xb7,
	PWM_POLARITY = 0xc8,
	PWM_DIVIDER = 0xcf,

	DIVA_MASK = 0x03,
	RTNA_MASK = 0x1f,
	RTNA_AT_RESET = 0x11,
	FASTEST_FRS = 14,
	LINES_AT_RESET = 484,
};

/*
 * DISCTRL can mirror the picture, and ETMOD has a standby that only a reset ends. D0h and D1h program the
 * non-volatile memory (§8.2.73-74).
 */
#define FAMILY_OPCODES                                                                                       \
	DCS_COMMON_OPCODES, DCS_BACKLIGHT_OPCODES,                                                           \
		DCS_EXTENDED_OPCODES, [0x05] = OPCODE_MANAGED, [IFMODE] = OPCODE_MANAGED,                    \
				      [FRMCTR_NORMAL... PRCTR] = OPCODE_ALLOWED,                             \
				      [DISCTRL... ETMOD] = OPCODE_MANAGED, [0xc0 ... 0xc6] = OPCODE_ALLOWED, \
				      [PWM_POLARITY... PWM_DIVIDER] = OPCODE_ALLOWED,                        \
				      [0xd0 ... 0xd1] = OPCODE_NVM_WRITE, [0xd2 ... 0xd3] = OPCODE_MANAGED,  \
				      [0xe0 ... 0xe3] = OPCODE_ALLOWED, [0xfb] = OPCODE_MANAGED

static const uint8_t ili9486_opcodes[256] = {
	FAMILY_OPCODES,
	/* These four are not in the datasheet, but the makers of the 3.5" Raspberry Pi boards send them. */
	[0xf1 ... 0xf2] = OPCODE_ALLOWED,
	[0xf8 ... 0xf9] = OPCODE_ALLOWED,
};

/* Left out: the adjustments that no common sequence has. */
static const uint8_t ili9488_opcodes[256] = {
	FAMILY_OPCODES,
	[0x22 ... 0x23] = OPCODE_MANAGED, /* all pixels off, and on */
	[0xb9 ... 0xba] = OPCODE_ALLOWED,
	[0xe9] = OPCODE_ALLOWED,
	[0xf7] = OPCODE_ALLOWED,
};

static const struct flip_bit flip_bits[] = {
	{ DISPLAY_FUNCTION, 1, DISPLAY_FUNCTION_GS, false, FLIP_GATES },
	{ DISPLAY_FUNCTION, 1, DISPLAY_FUNCTION_SS, false, FLIP_COLUMNS },
	{ 0 },
};

/* A code is FRS, counted from the fastest. The other bits are DIVA in the high byte, and RTNA in the low. */
static double line_clocks(struct rate_registers registers)
{
	static const uint8_t hz[FASTEST_FRS + 1] = { 117, 96, 81, 70, 62, 56, 50, 46,
						     42,  39, 36, 34, 32, 30, 28 };
	int clocks = (registers.other_bits & RTNA_MASK) << (registers.other_bits >> 8);

	return (double)clocks / hz[registers.code];
}

static void read_rate(const struct init_sequence *init, struct rate_registers *registers)
{
	const uint8_t *first = init_sequence_find(init, FRMCTR_NORMAL, 1);
	const uint8_t *both = init_sequence_find(init, FRMCTR_NORMAL, 2);
	const uint8_t *porches = init_sequence_find(init, PRCTR, 2);

	if (first) {
		registers->code = MAX(FASTEST_FRS - (first[0] >> 4), 0);
		registers->other_bits =
			(first[0] & DIVA_MASK) << 8 | (both ? MAX(both[1] & RTNA_MASK, 16) : RTNA_AT_RESET);
	}
	if (porches) {
		registers->front_porch = porches[0];
		registers->back_porch = porches[1];
	}
}

static struct script write_rate(struct rate_registers registers)
{
	uint8_t first = (FASTEST_FRS - registers.code) << 4 | registers.other_bits >> 8;

	return (struct script)SCRIPT(FRMCTR_NORMAL, 2, first, registers.other_bits & RTNA_MASK);
}

/* §8.2.51 has a table and no formula. The oscillator gives the table's rates with the reset values. */
static const struct rate_control rate = {
	.oscillator_hz = RTNA_AT_RESET * LINES_AT_RESET,
	.line_clocks = line_clocks,
	.max_code = FASTEST_FRS,
	.codes_per_slowdown = 1,
	.is_written_only_to_change = true,
	.at_reset = { .code = 3, .front_porch = 2, .back_porch = 2, .other_bits = RTNA_AT_RESET },
	.read_init = read_rate,
	.write = write_rate,
};

/* §8.2.65, §8.2.72 */
static struct script write_pwm(double hz, bool active_low)
{
	int divider = CLAMP((int)lround(18e6 / 255 / hz) - 1, 0, 255);

	return (struct script)SCRIPT(PWM_POLARITY, 1, active_low, PWM_DIVIDER, 1, divider);
}

static const struct pwm_control pwm = { .min_hz = 275, .max_hz = 71000, .write = write_pwm };

/*
 * §8.2.13 says that sleep-out reloads the factory's values, and unlike the ILI9341's datasheet it does not
 * exempt a chip that is awake. Waveshare's driver and luma.lcd repeat sleep-out and keep their values, but
 * only with the display off, so nothing shows that the picture is undisturbed.
 */
#define FAMILY(max_hz)                                                                                 \
	.memories = { { 320, 480 } },                                                                  \
	.max_write_hz = { [WIRING_4_WIRE] = (max_hz),                                                  \
			  [WIRING_3_WIRE] = (max_hz),                                                  \
			  [WIRING_16_BIT] = SHIFT_REGISTER_MAX_HZ },                                   \
	.usual_max_hz = { [WIRING_4_WIRE] = 40000000, [WIRING_16_BIT] = SHIFT_REGISTER_USUAL_MAX_HZ }, \
	.lacks_serial_rgb565 = true, .can_scroll = true, .scanline = SCANLINE_UNCONFIRMED,             \
	.reset_pulse_us = 100, .settle_ms = 5, .display_on_ms = 120,                                   \
	.repeated_sleep_out = REPEATED_SLEEP_OUT_RELOADS, .share_data_line = SCRIPT(IFMODE, 1, 0x80),  \
	.flip_bits = flip_bits, .rate = &rate, .pwm = &pwm

const struct controller ili9486 = {
	.name = "ili9486",
	.other_names = { "ili9486l" },
	FAMILY(15151515),
	.default_hz = 15000000,
	.opcodes = ili9486_opcodes,
	/* §8.2.57: red and blue are widened with their own top bit. The default 0 would tint white. */
	.setup = SCRIPT(ETMOD, 1, 0x86),
};

const struct controller ili9488 = {
	.name = "ili9488",
	FAMILY(20000000),
	.default_hz = 20000000,
	.opcodes = ili9488_opcodes,
	.setup = SCRIPT(ETMOD, 1, 0xc6), /* the value of the common sequences, which also gives full white */
};
