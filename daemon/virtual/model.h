// SPDX-License-Identifier: MIT
/*
 * What a datasheet says about one chip. The models take nothing from the driver's tables, or they would
 * agree with its every mistake. Where a datasheet can be read two ways, a model takes the harsher one.
 */
#pragma once

#include "virtual/virtual_panel.h"

/* The standard MIPI DCS commands, under the names that the datasheets give them. */
enum virtual_opcode {
	NOP = 0x00,
	SWRESET = 0x01,
	RDDID = 0x04,
	RDDST = 0x09,
	RDDPM = 0x0a,
	RDDMADCTL = 0x0b,
	RDDCOLMOD = 0x0c,
	RDDIM = 0x0d,
	RDDSM = 0x0e,
	RDDSDR = 0x0f,
	SLPIN = 0x10,
	SLPOUT = 0x11,
	PTLON = 0x12,
	NORON = 0x13,
	INVOFF = 0x20,
	INVON = 0x21,
	GAMSET = 0x26,
	DISPOFF = 0x28,
	DISPON = 0x29,
	CASET = 0x2a,
	RASET = 0x2b,
	RAMWR = 0x2c,
	RAMRD = 0x2e,
	PTLAR = 0x30,
	VSCRDEF = 0x33,
	TEOFF = 0x34,
	TEON = 0x35,
	MADCTL = 0x36,
	VSCSAD = 0x37,
	IDMOFF = 0x38,
	IDMON = 0x39,
	COLMOD = 0x3a,
	RAMWRC = 0x3c,
	RAMRDC = 0x3e,
	STE = 0x44,
	GSCAN = 0x45,
	WRDISBV = 0x51,
	RDDISBV = 0x52,
	WRCTRLD = 0x53,
	RDCTRLD = 0x54,
	WRCABC = 0x55,
	RDCABC = 0x56,
	WRCABCMB = 0x5e,
	RDCABCMB = 0x5f,
	RDID1 = 0xda,
	RDID2 = 0xdb,
	RDID3 = 0xdc,
};

enum {
	MADCTL_MY = 0x80,
	MADCTL_MX = 0x40,
	MADCTL_MV = 0x20,
	MADCTL_ML = 0x10,
	MADCTL_BGR = 0x08,

	WRCTRLD_BCTRL = 0x20,
	WRCTRLD_BL = 0x04,

	COLMOD_FORMAT = 0x07,
};

enum virtual_command_flag {
	COMMAND_WRITE = 1 << 0,
	COMMAND_READ = 1 << 1,
	COMMAND_GATED = 1 << 2,    /* a write that needs the unlock */
	COMMAND_RELOADED = 1 << 3, /* a write that sleep-out undoes */
	COMMAND_KEPT = 1 << 4,     /* a write that a software reset leaves alone */
	COMMAND_SHORT = 1 << 5,    /* module makers leave its last parameters out */
	COMMAND_FACTORY = 1 << 6,  /* tests, trims and IDs */
	COMMAND_OTP = 1 << 7,
};

enum {
	VIRTUAL_OPCODES = 256,
	VIRTUAL_STORED_PARAMETERS = 6, /* later parameters do not affect the simulation */
};

struct virtual_command {
	uint8_t flags; /* 0: the chip has no such command */
	uint8_t length;
	uint8_t reset[VIRTUAL_STORED_PARAMETERS];
};

/* Entries for a model's table of commands, for registers whose values do not affect the simulation. */
/* clang-format off */
#define WRITE_OF(bytes) { .flags = COMMAND_WRITE, .length = (bytes) }
#define GATED_WRITE_OF(bytes) { .flags = COMMAND_GATED, .length = (bytes) }
/* clang-format on */

struct virtual_registers {
	uint8_t value[VIRTUAL_OPCODES][VIRTUAL_STORED_PARAMETERS];
	uint8_t previous_opcode;
	bool unlocked;
	bool awake, display_on, idle, partial, scrolling, inverted, te_on, te_each_line;
};

/* The behavior that follows from the vendor's registers. */
struct virtual_traits {
	double line_ns;
	int blank_lines;
	int front_porch; /* the blank lines before the sync line */
	int tear_line;   /* the lines by which the TE pulse is delayed */
	int driven_rows; /* the other rows stay blank */
	/* The memory's first row goes to this gate, or with reversed gates, this far from the last one. */
	int first_gate;
	bool gates_reversed, sources_reversed;
	bool stalled; /* the chip waits for an external clock, and so does not scan */
	bool te_pin_off, te_inverted, pwm_inverted, inverted, little_endian;
	uint8_t address_flips;         /* the bits of MADCTL that are inverted */
	enum read_wire silent_wire;    /* the read wire that replies do not reach */
	const char *color_enhancement; /* its level, or NULL while it is off */
};

struct virtual_delays {
	int reset_pulse_us;
	/* The delays before any command. */
	int after_reset_ms, after_reset_line_awake_ms;
	int after_sleep_out_ms, after_sleep_in_ms, after_display_off_ms;
	/* The delays from a reset to sleep-out, by the chip's state before the reset. */
	int reset_asleep_to_sleep_out_ms, reset_awake_to_sleep_out_ms;
	int sleep_out_to_display_on_ms;
	int opcode_to_reply_ns;
	int after_read_ms; /* of any register but the scanline */
};

/* The delays that most datasheets give, followed by any of the chip's own. */
#define VIRTUAL_USUAL_DELAYS(...)                                                                     \
	{                                                                                             \
		.reset_pulse_us = 10, .after_reset_ms = 5, .after_reset_line_awake_ms = 120,          \
		.after_sleep_out_ms = 5, .after_sleep_in_ms = 5, .reset_asleep_to_sleep_out_ms = 120, \
		.reset_awake_to_sleep_out_ms = 120, __VA_ARGS__                                       \
	}

/* The most that drivers find the shift register of a 16-bit board to take reliably. */
#define VIRTUAL_SHIFT_REGISTER_HZ 20000000

enum virtual_format {
	VIRTUAL_RGB444 = 3,
	VIRTUAL_RGB565 = 5,
	VIRTUAL_RGB666 = 6,
	VIRTUAL_RGB888 = 7,
};

struct virtual_model {
	const char *name;
	struct size memories[3]; /* the sizes that straps can choose, the default first */
	uint32_t id;
	uint32_t max_write_hz[WIRING_COUNT]; /* 0: the chip has no such wiring */
	unsigned formats;                    /* of the serial interface: a bit for each enum virtual_format */
	struct virtual_delays delays;

	/* The chip's own commands, by opcode. They override the standard ones. */
	const struct virtual_command *commands;
	/* Lists of standard opcodes, each written as a string of bytes. */
	const char *lacks, *barred_in_partial, *barred_asleep;

	int blank_refreshes;    /* after sleep-out */
	bool counts_half_lines; /* in its reply to GSCAN */
	/* The size of the window and the areas after a reset, if it is not the memory's. */
	int reset_extent;
	uint32_t fixed_status;      /* bits of RDDST that are always set */
	bool repeats_sleep_out;     /* sleep-out reloads and needs its delay even when awake */
	bool repeat_disturbs;       /* and then its own registers have the factory's values for a moment */
	uint8_t key_opcode;         /* the register that locks and unlocks the others, if there is one */
	bool derives_scroll_height; /* ignores the scroll height, and uses the fixed areas */
	bool ignores_bottom_area;   /* uses the scroll height, whatever the last parameter is */
	int scroll_rows;            /* the sum of the scroll areas, if it is not always the memory's height */
	bool needs_exact_windows;   /* both addresses before each write, and as many pixels as they hold */
	bool reads_back_tear_line;  /* GSCAN gives the value of STE, and no count */
	bool reset_loses_everything; /* the memory too, and the formats after a software reset */
	bool is_generic;             /* accepts any size of memory, and any command */

	/*
	 * Both callbacks run after a command has been stored. on_write() returns the rule that the command
	 * broke, or NULL.
	 */
	const char *(*on_write)(struct virtual_registers *registers, uint8_t opcode);
	void (*derive)(const struct virtual_registers *registers, struct virtual_traits *traits);
};

/* Every struct virtual_model. A new model adds a line. */
/* clang-format off */
#define VIRTUAL_MODELS(X)   \
	X(virtual_st7789t3) \
	X(virtual_st7789v)  \
	X(virtual_gc9403)   \
	X(virtual_st7787)   \
	X(virtual_st7732)   \
	X(virtual_nv3007)   \
	X(virtual_ili9341)  \
	X(virtual_st7735s)  \
	X(virtual_st7735)   \
	X(virtual_st7796s)  \
	X(virtual_gc9a01)   \
	X(virtual_ili9486)  \
	X(virtual_ili9488)  \
	X(virtual_mipi_dbi)
/* clang-format on */

#define DECLARE_VIRTUAL_MODEL(name) extern const struct virtual_model name;
VIRTUAL_MODELS(DECLARE_VIRTUAL_MODEL)

/* Finds the model, fills in the sizes that were left at zero, and checks that they make a panel. */
int virtual_model_choose(struct virtual_settings *settings, const struct virtual_model **model,
			 struct error *error);

/* Never returns NULL. The command's flags are 0 if the model has no such command. */
const struct virtual_command *virtual_model_command(const struct virtual_model *model, uint8_t opcode);

bool virtual_opcode_is_among(uint8_t opcode, const char *opcodes);
