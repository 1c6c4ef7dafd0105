// SPDX-License-Identifier: MIT
/* GalaxyCore GC9403. Sections are those of its datasheet, V1.00. */
#include <math.h>

#include "controller/chips/chips.h"

enum {
	FRAME_RATE = 0xa3,
	INTERFACE_CONTROL = 0xb0,
	PWM_POLARITY = 0xc8,
	PWM_DIVIDER = 0xcf,
	UNLOCK_2 = 0xef,
	UNLOCK_1 = 0xfe,

	CODES_PER_RTN1 = 96,
	MAX_RTN1 = 0x0f,
	MAX_RTN2 = 0x7f,
};

/* The chip has OTP, but the datasheet does not say which commands program it. */
static const uint8_t opcodes[256] = {
	DCS_COMMON_OPCODES,
	DCS_BACKLIGHT_OPCODES,
	[0x00] = OPCODE_MANAGED, /* §6.2.1: a read, not a no-op */
	[DCS_SOFT_RESET] = OPCODE_MANAGED,
	[0x0a ... 0x0f] = OPCODE_MANAGED,
	[DCS_WRITE_MEMORY_CONTINUE] = OPCODE_MANAGED,

	[0xa3 ... 0xa5] = OPCODE_ALLOWED,
	[INTERFACE_CONTROL] = OPCODE_MANAGED,
	[0xb4 ... 0xb7] = OPCODE_ALLOWED,
	[PWM_POLARITY] = OPCODE_ALLOWED,
	[PWM_DIVIDER] = OPCODE_ALLOWED,
	[0xe5] = OPCODE_ALLOWED,
	[0xed] = OPCODE_ALLOWED,
	[UNLOCK_2] = OPCODE_MANAGED,
	[0xf0 ... 0xf1] = OPCODE_ALLOWED,
	[UNLOCK_1] = OPCODE_MANAGED,
};

static const struct flip_bit flip_bits[] = {
	{ DISPLAY_FUNCTION, 1, DISPLAY_FUNCTION_GS, false, FLIP_GATES },
	{ DISPLAY_FUNCTION, 1, DISPLAY_FUNCTION_SS, false, FLIP_COLUMNS },
	{ 0 },
};

static void read_rate(const struct init_sequence *init, struct rate_registers *registers)
{
	const uint8_t *rtn = init_sequence_find(init, FRAME_RATE, 2);

	if (rtn)
		registers->code = (rtn[0] & MAX_RTN1) * CODES_PER_RTN1 + (rtn[1] & MAX_RTN2);
}

static struct script write_rate(struct rate_registers registers)
{
	int rtn1 = MIN(registers.code / CODES_PER_RTN1, MAX_RTN1);

	return (struct script)SCRIPT(FRAME_RATE, 2, rtn1, registers.code - rtn1 * CODES_PER_RTN1);
}

/* §6.4.3 gives 36,440 Hz / (288 + code), with no term for the porches. */
static const struct rate_control rate = {
	.oscillator_hz = 36440.0 * 480,
	.fixed_clocks = 288,
	.clocks_per_code = 1,
	.max_code = MAX_RTN1 * CODES_PER_RTN1 + MAX_RTN2,
	.codes_per_slowdown = 24,
	.at_reset = { .code = 2 * CODES_PER_RTN1 + 0x17 },
	.read_init = read_rate,
	.write = write_rate,
};

/* §6.3.6-7 */
static struct script write_pwm(double hz, bool active_low)
{
	int divider = CLAMP((int)lround(18e6 / 255 / hz) - 1, 0, 255);

	return (struct script)SCRIPT(PWM_POLARITY, 1, active_low, PWM_DIVIDER, 1, divider);
}

static const struct pwm_control pwm = { .min_hz = 275, .max_hz = 71000, .write = write_pwm };

const struct controller gc9403 = {
	.name = "gc9403",
	.memories = { { 320, 480 } },
	.id = 0x009403,
	.max_write_hz = { [WIRING_4_WIRE] = 10000000, [WIRING_3_WIRE] = 10000000 },
	.default_hz = 10000000,
	.can_scroll = true,
	.reset_pulse_us = 10000, /* not specified */
	.settle_ms = 5,
	.blank_refreshes = 2,
	.sleep_out_resets_vendor = true, /* §6.2.12 */
	/* §6.2.12 promises an undisturbed picture only while the registers have the factory's values. */
	.repeated_sleep_out = REPEATED_SLEEP_OUT_RELOADS,
	.opcodes = opcodes,
	.flip_bits = flip_bits,
	.unlock = SCRIPT(UNLOCK_1, 0, UNLOCK_2, 0), /* §6.4.1: only a reset locks again */
	.share_data_line = SCRIPT(INTERFACE_CONTROL, 1, 0x80),
	.rate = &rate,
	.pwm = &pwm,
};
