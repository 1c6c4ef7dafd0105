/*
 * What a datasheet says about one chip. The models take nothing from the driver's tables, or they would
 * agree with its every mistake. Where a datasheet can be read two ways, a model takes the harsher one.
 */
#pragma once

#include "virtual/virtual_panel.h"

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
	VIRTUAL_STORED_PARAMETERS = 6, /* none beyond these changes what is simulated */
};

struct virtual_command {
	uint8_t flags; /* 0: the chip has no such command */
	uint8_t length;
	uint8_t reset[VIRTUAL_STORED_PARAMETERS];
};

struct virtual_registers {
	uint8_t value[VIRTUAL_OPCODES][VIRTUAL_STORED_PARAMETERS];
	uint8_t previous_opcode;
	bool unlocked;
	bool awake, display_on, idle, partial, scrolling, inverted, te_on, te_each_line;
};

/* What the vendor's registers make of the chip's behavior. */
struct virtual_traits {
	double line_ns;
	int blank_lines;
	int tear_line;   /* by which the TE pulse is late */
	int driven_rows; /* the rest stay blank */
	bool stalled;    /* it waits for a clock from outside, and so does not scan */
	bool te_pin_off, te_inverted, pwm_inverted, inverted, little_endian;
	uint8_t address_flips;              /* bits of MADCTL */
	enum virtual_read_wire silent_wire; /* replies do not reach this one */
};

struct virtual_delays {
	int reset_pulse_us;
	/* Before any command. */
	int after_reset_ms, after_reset_line_awake_ms;
	int after_sleep_out_ms, after_sleep_in_ms, after_display_off_ms;
	/* Before sleep-out, by the state that the reset found. */
	int reset_asleep_to_sleep_out_ms, reset_awake_to_sleep_out_ms;
	int opcode_to_reply_ns;
};

enum virtual_format {
	VIRTUAL_RGB444 = 3,
	VIRTUAL_RGB565 = 5,
	VIRTUAL_RGB666 = 6,
	VIRTUAL_RGB888 = 7,
};

struct virtual_model {
	const char *name;
	struct size memories[3]; /* that straps can choose; the first is the usual one */
	uint32_t id;
	uint32_t max_write_hz[VIRTUAL_WIRING_COUNT]; /* 0: not this wiring */
	unsigned formats;                            /* a bit for each enum virtual_format */
	struct virtual_delays delays;

	/* Its own commands, by opcode. They hide the standard ones. */
	const struct virtual_command *commands;
	/* Strings of standard opcodes. */
	const char *lacks, *barred_in_partial, *barred_asleep;

	int blank_refreshes;        /* after sleep-out */
	int reset_extent;           /* of the window and the areas after a reset, if not the memory's */
	uint32_t fixed_status;      /* bits of RDDST that are always set */
	bool repeats_sleep_out;     /* even when awake, with its reload and its delay */
	bool derives_scroll_height; /* from the fixed areas */
	bool is_generic;            /* any size of memory, and any command */

	/* Both see the registers as a command left them. The first returns a rule that it broke, or NULL. */
	const char *(*written)(struct virtual_registers *registers, uint8_t opcode);
	void (*derive)(const struct virtual_registers *registers, struct virtual_traits *traits);
};

extern const struct virtual_model virtual_st7789t3, virtual_st7789v, virtual_gc9403, virtual_st7787,
	virtual_st7732, virtual_nv3007, virtual_mipi_dbi;

/* Finds the model, fills in the sizes that were left at zero, and checks that they make a panel. */
int virtual_model_choose(struct virtual_settings *settings, const struct virtual_model **model,
			 struct error *error);

/* Never NULL: its flags are 0 if the model has no such command. */
const struct virtual_command *virtual_model_command(const struct virtual_model *model, uint8_t opcode);

bool virtual_opcode_is_among(uint8_t opcode, const char *opcodes);
