/*
 * The simulated controller: power and reset (chip.c), commands and data (commands.c), and replies
 * (replies.c). What differs from chip to chip comes from its model. Its time is the scan's.
 */
#pragma once

#include "virtual/rules.h"
#include "virtual/scan.h"

/* Something is forbidden until a time. */
struct virtual_wait {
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
	int64_t scan_from_ns; /* the supplies have settled after sleep-out */
	struct virtual_wait any_command, sleep_out, sleep_in;
	uint8_t diagnosis;

	enum virtual_phase phase;
	uint8_t opcode;
	size_t received;
	bool can_continue; /* a write of pixels, from where the last one ended */
	bool interrupted;  /* by a bus error, so the command may be incomplete */
	uint64_t reply;    /* from the top bit down */
};

int virtual_chip_init(struct virtual_chip *chip, const struct virtual_model *model,
		      const struct virtual_settings *settings);
void virtual_chip_finish(struct virtual_chip *chip);

void virtual_chip_set_power(struct virtual_chip *chip, bool on);
void virtual_chip_set_reset(struct virtual_chip *chip, bool active);
/* A reset that the host did not ask for. */
void virtual_chip_upset(struct virtual_chip *chip, bool loses_memory);

/* For the commands of the same names. */
void virtual_chip_software_reset(struct virtual_chip *chip);
void virtual_chip_sleep_out(struct virtual_chip *chip);
void virtual_chip_sleep_in(struct virtual_chip *chip);
void virtual_chip_display_off(struct virtual_chip *chip);

/* Counts a broken rule if the command that has just come is too early. */
bool virtual_chip_has_waited(struct virtual_chip *chip, const struct virtual_wait *wait);

/* Passes a change of the registers on to the scan and the light. */
void virtual_chip_update(struct virtual_chip *chip);

/* The 16-bit field of a register, counted from 0. */
int virtual_chip_field(const struct virtual_chip *chip, uint8_t opcode, int index);

void virtual_chip_command(struct virtual_chip *chip, uint8_t opcode);
/* The first byte is complete at `start_ns + byte_ns`. */
void virtual_chip_data(struct virtual_chip *chip, const uint8_t *bytes, size_t length, int64_t start_ns,
		       double byte_ns);
void virtual_chip_end_command(struct virtual_chip *chip);

/* Loads the reply to the read command that has just come. */
void virtual_chip_prepare_reply(struct virtual_chip *chip);
/* Clocks out the next few bits of it. A line that nothing drives reads high. */
unsigned virtual_chip_shift_reply(struct virtual_chip *chip, int bits);
