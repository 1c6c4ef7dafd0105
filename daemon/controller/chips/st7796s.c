// SPDX-License-Identifier: MIT
/* Sitronix ST7796S. Sections are those of its datasheet, V1.0. */
#include "controller/chips/chips.h"

enum {
	IFMODE = 0xb0,
	FRMCTR_NORMAL = 0xb1,
	FRMCTR_IDLE = 0xb2,
	FRMCTR_PARTIAL = 0xb3,
	BPC = 0xb5,
	DFC = 0xb6,
	EM = 0xb7,
	CSCON = 0xf0,

	DIVA_MASK = 0x03,
	RTNA_MASK = 0x1f,
	CODES_PER_FRS = 32,
	FASTEST_FRS = 15,
};

static const uint8_t opcodes[256] = {
	DCS_COMMON_OPCODES,
	DCS_BACKLIGHT_OPCODES,
	DCS_EXTENDED_OPCODES,
	[0x05] = OPCODE_MANAGED,

	[IFMODE] = OPCODE_MANAGED,
	[FRMCTR_NORMAL... BPC] = OPCODE_ALLOWED,
	[DFC] = OPCODE_MANAGED, /* can mirror the picture */
	[EM] = OPCODE_MANAGED,  /* has a standby that loses everything */
	[0xc0 ... 0xc2] = OPCODE_ALLOWED,
	[0xc5 ... 0xc6] = OPCODE_ALLOWED,
	[0xd2 ... 0xd3] = OPCODE_MANAGED,
	[0xe0 ... 0xe3] = OPCODE_ALLOWED,
	[0xe8] = OPCODE_ALLOWED,
	[CSCON] = OPCODE_MANAGED,
	[0xfb] = OPCODE_MANAGED,

	[0xd0 ... 0xd1] = OPCODE_NVM_WRITE, /* §9.3.14-15 */
};

static const struct flip_bit flip_bits[] = {
	{ DISPLAY_FUNCTION, 1, DISPLAY_FUNCTION_GS, false, FLIP_GATES },
	{ DISPLAY_FUNCTION, 1, DISPLAY_FUNCTION_SS, false, FLIP_COLUMNS },
	{ 0 },
};

/* A code is the clocks that FRS and RTNA add to a line. The other bits are DIVA. */
static double line_clocks(struct rate_registers registers)
{
	return (168 + registers.code) << registers.other_bits;
}

static void read_rate(const struct init_sequence *init, struct rate_registers *registers)
{
	const uint8_t *first = init_sequence_find(init, FRMCTR_NORMAL, 1);
	const uint8_t *both = init_sequence_find(init, FRMCTR_NORMAL, 2);
	const uint8_t *porches = init_sequence_find(init, BPC, 2);

	if (first) {
		int rtna = (both ? both[1] : registers->code) & RTNA_MASK;

		registers->code = (FASTEST_FRS - (first[0] >> 4)) * CODES_PER_FRS + rtna;
		registers->other_bits = first[0] & DIVA_MASK;
	}
	if (porches) {
		registers->front_porch = porches[0];
		registers->back_porch = porches[1];
	}
}

static struct script write_rate(struct rate_registers registers)
{
	uint8_t first = (FASTEST_FRS - registers.code / CODES_PER_FRS) << 4 | registers.other_bits;
	uint8_t rtn = registers.code & RTNA_MASK;

	return (struct script)SCRIPT(FRMCTR_NORMAL, 2, first, rtn, FRMCTR_IDLE, 2, 0, rtn, FRMCTR_PARTIAL, 2,
				     0, rtn);
}

/* §9.3.2 */
static const struct rate_control rate = {
	.oscillator_hz = 10000000,
	.line_clocks = line_clocks,
	.max_code = FASTEST_FRS * CODES_PER_FRS + RTNA_MASK,
	.codes_per_slowdown = 12,
	.is_written_only_to_change = true,
	.at_reset = { .code = 5 * CODES_PER_FRS + 0x10, .front_porch = 2, .back_porch = 2 },
	.read_init = read_rate,
	.write = write_rate,
};

/* No register sets the frequency or the polarity. */
static const struct pwm_control pwm = { 0 };

/* §9.3.23 */
#define UNLOCK CSCON, 1, 0xc3, CSCON, 1, 0x96
#define LOCK CSCON, 1, 0x3c, CSCON, 1, 0x69

const struct controller st7796s = {
	.name = "st7796s",
	.other_names = { "st7796", "st7796u" },
	.memories = { { 320, 480 } },
	.max_write_hz = { [WIRING_4_WIRE] = 15151515,
			  [WIRING_3_WIRE] = 15151515,
			  [WIRING_16_BIT] = SHIFT_REGISTER_MAX_HZ },
	.usual_max_hz = { [WIRING_4_WIRE] = 40000000, [WIRING_16_BIT] = SHIFT_REGISTER_USUAL_MAX_HZ },
	.default_hz = 15000000,
	.can_scroll = true,
	.scanline = SCANLINE_UNCONFIRMED,
	.reset_pulse_us = 10000, /* not specified */
	.settle_ms = 5,
	.display_on_ms = 120,
	.after_read_ms = 5, /* TFT_eSPI's users found writes ignored for some 4 ms */
	.repeated_sleep_out = REPEATED_SLEEP_OUT_IGNORED, /* §9.2.13: no effect, and no reload is named */
	.opcodes = opcodes,
	.flip_bits = flip_bits,
	.unlock = SCRIPT(UNLOCK),
	.lock = SCRIPT(LOCK),
	/* §9.3.8: red and blue are widened with their own top bit. The default 0 would tint white. */
	.setup = SCRIPT(EM, 1, 0x86),
	.share_data_line = SCRIPT(UNLOCK, IFMODE, 1, 0x80, LOCK),
	.rate = &rate,
	.pwm = &pwm,
};
