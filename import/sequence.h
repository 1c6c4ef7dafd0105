// SPDX-License-Identifier: MIT
/*
 * A vendor's sequence as it was read, whatever its form: steps that know their lines, and notes for the user.
 *
 * A step that could not be read in full has a problem, which becomes an error only if the module needs that
 * step. So a window whose size is a variable, or a reset that depends on the wiring, does no harm.
 */
#pragma once

#include <stdint.h>

#include "import/source.h"

enum {
	SEQUENCE_MAX_NOTES = 30,
};

/* A problem or a note. */
struct diagnostic {
	int line;
	const char *text; /* NULL if there is none */
};

/* What becomes of a command. */
enum disposition {
	DISPOSITION_SENT,
	DISPOSITION_BECOMES_KEYS,
	DISPOSITION_MANAGED, /* paneld does the same itself */
	DISPOSITION_UNDONE,  /* by a later reset */
	DISPOSITION_UNDOCUMENTED,
};

struct step {
	struct step *next;
	int line; /* 0 in a binary file */
	enum {
		STEP_COMMAND,
		STEP_DELAY,
		STEP_UNREADABLE, /* it may be any command, so its problem is always an error */
	} kind;
	struct diagnostic problem;
	bool is_conditional;
	enum disposition disposition; /* set when the module is built */

	double delay_ms;
	uint8_t opcode, count;
	uint8_t parameters[UINT8_MAX];
};

/* The caller sets `source`, and zeroes the rest. */
struct sequence {
	struct source *source;
	struct step *first, *last;
	struct step *open_command;      /* the step that parameters are added to */
	size_t command_count, length;   /* the length counts steps and parameters */
	size_t send_count, delay_count; /* of the calls that have sent something, and that have waited */
	const char *origin;             /* the function or table that it was chosen from, or NULL */
	bool is_in_loop;
	bool is_16_bit; /* the file says that the board has 16-bit registers */

	const char *other_way;       /* what else the user can do about a problem, or NULL */
	struct diagnostic why_empty; /* the likely cause, should there be no command */

	/* While this is set, the steps may or may not be sent, and get this as their problem. */
	struct diagnostic condition;

	/* What was assumed or passed over. Notes beyond SEQUENCE_MAX_NOTES are counted, but not kept. */
	size_t note_count;
	struct diagnostic notes[SEQUENCE_MAX_NOTES];
};

void sequence_add_command(struct sequence *sequence, int line, uint8_t opcode);
void sequence_add_parameter(struct sequence *sequence, int line, uint8_t parameter);
void sequence_add_delay(struct sequence *sequence, int line, double ms);

/* Adds a step that may be any command. It takes the parameters that follow. */
void sequence_add_unreadable(struct sequence *sequence, int line, const char *format, ...) PRINTF_LIKE(3);

/* Does the step set a window or write pixels? */
bool step_is_drawing(const struct step *step);

/* Are the parameters that follow pixels? */
bool sequence_writes_pixels(const struct sequence *sequence);

/* Gives the step a problem, unless it has one. `step` may be NULL after a failure. */
void step_set_problem(struct step *step, struct diagnostic problem);

/* Adds a note, unless the sequence has one with the same text. */
void sequence_note(struct sequence *sequence, int line, const char *format, ...) PRINTF_LIKE(3);

bool sequence_has_command(const struct sequence *sequence, uint8_t opcode);

/* Do both have the same commands and delays? The parameters of drawing do not count. */
bool sequences_equal(const struct sequence *a, const struct sequence *b);
