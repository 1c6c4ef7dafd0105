// SPDX-License-Identifier: MIT
/* Ilitek ILI9341. Sections are those of its datasheet, V1.11. */
#include <math.h>

#include "controller/chips/chips.h"

enum {
	IFMODE = 0xb0,
	FRMCTR_NORMAL = 0xb1,
	FRMCTR_IDLE = 0xb2,
	FRMCTR_PARTIAL = 0xb3,
	PRCTR = 0xb5,
	DISCTRL = 0xb6,
	PWM_DIVIDER = 0xbe,
	PWM_POLARITY = 0xbf,
	IFCTL = 0xf6,

	DIVA_MASK = 0x03,
	RTNA_MASK = 0x1f,
	PORCH_MASK = 0x7f,
	MIN_RTNA = 16,
	CODES_PER_DIVA = 16,
};

/* The commands from B0h on work only if the EXTC pad is high, as it is on the common modules. */
static const uint8_t opcodes[256] = {
	DCS_COMMON_OPCODES,
	DCS_BACKLIGHT_OPCODES,
	DCS_EXTENDED_OPCODES,
	[DCS_SET_GAMMA_CURVE] = OPCODE_ALLOWED,
	[0x2d] = OPCODE_ALLOWED,

	[IFMODE] = OPCODE_MANAGED,
	[FRMCTR_NORMAL... PRCTR] = OPCODE_ALLOWED,
	[DISCTRL] = OPCODE_MANAGED, /* can mirror and invert the picture */
	[0xb7 ... 0xbc] = OPCODE_ALLOWED,
	[PWM_DIVIDER... 0xc1] = OPCODE_ALLOWED,
	[0xc5] = OPCODE_ALLOWED,
	[0xc7] = OPCODE_ALLOWED,
	[0xcb] = OPCODE_ALLOWED,
	[0xcf] = OPCODE_ALLOWED,
	[0xd2 ... 0xd3] = OPCODE_MANAGED,
	[0xe0 ... 0xe3] = OPCODE_ALLOWED,
	[0xe8 ... 0xea] = OPCODE_ALLOWED,
	[0xed] = OPCODE_ALLOWED,
	[0xef] = OPCODE_ALLOWED, /* not in the datasheet, but the commonest sequence begins with it */
	[0xf2] = OPCODE_ALLOWED,
	[IFCTL] = OPCODE_MANAGED, /* can turn the writes against the scan */
	[0xf7] = OPCODE_ALLOWED,

	/* §8.3.20-21. The chip needs no external programming supply, so no wiring can protect it. */
	[0xd0 ... 0xd1] = OPCODE_NVM_WRITE,
};

static const struct flip_bit flip_bits[] = {
	{ DISPLAY_FUNCTION, 1, 0x80, true, FLIP_INVERSION },
	{ DISPLAY_FUNCTION, 1, DISPLAY_FUNCTION_GS, false, FLIP_GATES },
	{ DISPLAY_FUNCTION, 1, DISPLAY_FUNCTION_SS, false, FLIP_COLUMNS },
	{ IFCTL, 0, 0x80, false, FLIP_ROWS },
	{ IFCTL, 0, 0x40, false, FLIP_COLUMNS },
	{ IFCTL, 0, 0x20, false, FLIP_AXES },
	{ IFCTL, 0, 0x08, false, FLIP_COLOR_ORDER },
	{ 0 },
};

/* A code counts through the values of RTNA, from 16 to 31, for each value of the divider in turn. */
static int divider_of(int code)
{
	return (code - MIN_RTNA) / CODES_PER_DIVA;
}

static int rtna_of(int code)
{
	return code - divider_of(code) * CODES_PER_DIVA;
}

static double line_clocks(struct rate_registers registers)
{
	return rtna_of(registers.code) << divider_of(registers.code);
}

static void read_rate(const struct init_sequence *init, struct rate_registers *registers)
{
	const uint8_t *rate = init_sequence_find(init, FRMCTR_NORMAL, 2);
	const uint8_t *porches = init_sequence_find(init, PRCTR, 2);

	if (rate)
		registers->code = (rate[0] & DIVA_MASK) * CODES_PER_DIVA + MAX(rate[1] & RTNA_MASK, MIN_RTNA);
	if (porches) {
		registers->front_porch = porches[0] & PORCH_MASK;
		registers->back_porch = porches[1] & PORCH_MASK;
	}
}

static struct script write_rate(struct rate_registers registers)
{
	uint8_t divider = divider_of(registers.code), rtn = rtna_of(registers.code);

	return (struct script)SCRIPT(FRMCTR_NORMAL, 2, divider, rtn, FRMCTR_IDLE, 2, divider, rtn,
				     FRMCTR_PARTIAL, 2, divider, rtn);
}

/* §8.3.2. The larger dividers would only flicker. */
static const struct rate_control rate = {
	.oscillator_hz = 615000,
	.line_clocks = line_clocks,
	.min_code = MIN_RTNA,
	.max_code = MIN_RTNA + 2 * CODES_PER_DIVA - 1,
	.codes_per_slowdown = 1,
	.is_written_only_to_change = true,
	.at_reset = { .code = 0x1b, .front_porch = 2, .back_porch = 2 },
	.read_init = read_rate,
	.write = write_rate,
};

/* §8.3.14-15 */
static struct script write_pwm(double hz, bool active_low)
{
	int divider = CLAMP((int)lround(16e6 / 255 / hz) - 1, 0, 255);

	return (struct script)SCRIPT(PWM_POLARITY, 1, active_low, PWM_DIVIDER, 1, divider);
}

static const struct pwm_control pwm = { .min_hz = 245, .max_hz = 63000, .write = write_pwm };

const struct controller ili9341 = {
	.name = "ili9341",
	.other_names = { "ili9341v", "ili9340", "ili9340c" },
	.memories = { { 240, 320 } },
	.max_write_hz = { [WIRING_4_WIRE] = 10000000,
			  [WIRING_3_WIRE] = 10000000,
			  [WIRING_16_BIT] = SHIFT_REGISTER_MAX_HZ },
	.usual_max_hz = { [WIRING_4_WIRE] = 40000000, [WIRING_16_BIT] = SHIFT_REGISTER_USUAL_MAX_HZ },
	.default_hz = 10000000,
	.can_scroll = true,
	.takes_open_windows = true,
	.scanline = SCANLINE_PROVEN,
	.reset_pulse_us = 100,
	.settle_ms = 5,
	.display_on_ms = 120,
	/* §8.2.12 promises an invisible reload only while the registers have the factory's values. */
	.repeated_sleep_out = REPEATED_SLEEP_OUT_RELOADS,
	.opcodes = opcodes,
	.flip_bits = flip_bits,
	.rate = &rate,
	.pwm = &pwm,
};
