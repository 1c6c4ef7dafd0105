// SPDX-License-Identifier: MIT
/*
 * The simulated controller chip: power and reset (virtual_chip.c), commands, data and replies (commands.c),
 * and the serial interface (wire.c). What differs between chips comes from the model. The current time is
 * that of the scan.
 */
#pragma once

#include "virtual/virtual_scan.h"

/* The datasheet's rules that the driver has broken. */
struct virtual_rules {
	uint64_t count;
	char last[VIRTUAL_RULE_LENGTH];
	char texts[VIRTUAL_MAX_RULES][VIRTUAL_RULE_LENGTH]; /* the different ones, in order */
	size_t text_count;
	bool state_unknown; /* a fault has reset the chip, and the driver has not reset it since */
};

/* A datasheet delay that is running. `after` names the event that began it, for the log. */
struct virtual_pending_delay {
	int64_t until_ns;
	int length_ms;
	const char *after;
};

enum virtual_phase {
	VIRTUAL_PHASE_IDLE,
	VIRTUAL_PHASE_PARAMETERS,
	VIRTUAL_PHASE_PIXELS,
	VIRTUAL_PHASE_REPLY,
	VIRTUAL_PHASE_IGNORING,
};

struct virtual_chip {
	const char *name; /* of the display, for the log */
	const struct virtual_model *model;
	const struct virtual_settings *settings;
	struct virtual_registers registers;
	struct virtual_traits traits;
	struct virtual_memory memory;
	struct virtual_scan scan;
	struct virtual_rules rules;
	struct virtual_counters counters;

	bool powered, in_reset;
	bool needs_reset_pulse;
	bool was_awake; /* when the reset began */
	int64_t reset_began_ns;
	int64_t scan_from_ns; /* when the supplies have settled after sleep-out */
	struct virtual_pending_delay any_command, sleep_out, sleep_in, display_on;
	uint8_t diagnosis;
	bool scanline_is_stuck, scanline_jumps; /* faults */

	enum virtual_phase phase;
	uint8_t opcode;
	size_t received;
	bool can_continue;          /* whether RAMWRC may continue the last pixel write */
	bool has_columns, has_rows; /* whether each address has been written since the last RAMWR */
	bool interrupted;           /* a bus error may have left the command incomplete */
	uint64_t reply;             /* shifted out from the top bit down */
};

int virtual_chip_init(struct virtual_chip *chip, const struct virtual_model *model,
		      const struct virtual_settings *settings);
void virtual_chip_finish(struct virtual_chip *chip);

void virtual_chip_set_power(struct virtual_chip *chip, bool on);
void virtual_chip_set_reset(struct virtual_chip *chip, bool active);
/* Resets the chip as a fault would, without the host knowing. */
void virtual_chip_inject_reset(struct virtual_chip *chip, bool loses_memory);

/* These carry out SWRESET, SLPOUT, SLPIN and DISPOFF, and begin the delay after a read. */
void virtual_chip_software_reset(struct virtual_chip *chip);
void virtual_chip_sleep_out(struct virtual_chip *chip);
void virtual_chip_sleep_in(struct virtual_chip *chip);
void virtual_chip_display_off(struct virtual_chip *chip);
void virtual_chip_note_read(struct virtual_chip *chip);

/* Counts a broken rule. Equal texts are logged once, so the text must not contain a measured value. */
void virtual_chip_break_rule(struct virtual_chip *chip, const char *format, ...) PRINTF_LIKE(2);

/* The same, for a rule that a driver can keep only while it knows the chip's state. */
#define virtual_chip_break_state_rule(chip, ...) \
	((chip)->rules.state_unknown ? (void)0 : virtual_chip_break_rule(chip, __VA_ARGS__))

/* Returns whether the delay is over. If not, the current command has broken a rule. */
bool virtual_chip_check_delay(struct virtual_chip *chip, const struct virtual_pending_delay *delay);

/* Counts a change in how the glass is driven, if the glass shows a picture. */
void virtual_chip_note_drive_change(struct virtual_chip *chip);

/* Passes a change of the registers on to the scan and the light. */
void virtual_chip_update(struct virtual_chip *chip);

/* Returns a register's 16-bit parameter at `index`, counted from 0. */
int virtual_chip_field(const struct virtual_chip *chip, uint8_t opcode, int index);

/* Returns the height of the scroll area, as the chip takes it from VSCRDEF. */
int virtual_chip_scroll_height(const struct virtual_chip *chip);

/* commands.c: an opcode, its data, and the end of both. */
void virtual_chip_command(struct virtual_chip *chip, uint8_t opcode);
/* The first byte is complete at `start_ns + byte_ns`. */
void virtual_chip_data(struct virtual_chip *chip, const uint8_t *bytes, size_t length, int64_t start_ns,
		       double byte_ns);
void virtual_chip_end_command(struct virtual_chip *chip);

/* Clocks out the next bits of the reply to a read command. A line that nothing drives reads high. */
unsigned virtual_chip_shift_reply(struct virtual_chip *chip, int bits);

struct virtual_message {
	const struct spi_segment *segments;
	size_t count;
	size_t delivered; /* the bytes after which the message breaks off; SIZE_MAX for all */
	bool dc;          /* the level of the D/C line */
	int64_t start_ns;
	double clock_factor; /* the real clock divided by the requested one */
};

/* wire.c: decodes a message, and returns the time at which it ends. */
int64_t virtual_chip_receive(struct virtual_chip *chip, const struct virtual_message *message);
