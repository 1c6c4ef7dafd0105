/*
 * The vendor's commands for one module, as in the two forms of the kernel's panel-mipi-dbi files. Each
 * command is checked against the chip's allow-list as it is added.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "common/error.h"

enum {
	INIT_SEQUENCE_MAX_BYTES = 8192, /* a command takes two and its parameters; real ones come to 500 */
	INIT_SEQUENCE_MAX_DELAY_MS = 10000,
	INIT_FILE_MAX_BYTES = 1024 * 1024,
};

/* Records of opcode, count and parameters. Starts zeroed, and may be copied. */
struct init_sequence {
	size_t length;
	unsigned delay_ms; /* in all */
	uint8_t records[INIT_SEQUENCE_MAX_BYTES];
};

struct init_step {
	bool is_delay; /* of parameters[0] milliseconds */
	uint8_t opcode, count;
	const uint8_t *parameters;
};

struct controller;

struct opcode_rules {
	const struct controller *controller;
	bool undocumented; /* admits what the datasheet does not list */
};

/* These three append. After an error the sequence is as it was. */

/* One line of the text form. The caller puts the place before the error. */
int init_sequence_add_statement(struct init_sequence *sequence, const char *statement,
				struct opcode_rules rules, struct error *error);

/* Either form, told by the content. Errors begin with the name or path, and the line or byte. */
int init_sequence_add_bytes(struct init_sequence *sequence, const char *name, const uint8_t *bytes,
			    size_t length, struct opcode_rules rules, struct error *error);
int init_sequence_add_file(struct init_sequence *sequence, const char *path, struct opcode_rules rules,
			   struct error *error);

/* Takes the step at `*position` of whole records and moves past it. False at the end. */
bool init_records_next(const uint8_t *records, size_t length, size_t *position, struct init_step *step);

/* The parameters of the last command with this opcode and at least `count` of them, or NULL. */
const uint8_t *init_sequence_find(const struct init_sequence *sequence, uint8_t opcode, size_t count);

/* What the vendor says of the glass. paneld sets both itself, so these are the defaults of its settings. */
bool init_sequence_inverts(const struct init_sequence *sequence);
bool init_sequence_is_bgr(const struct init_sequence *sequence);
