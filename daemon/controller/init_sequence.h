// SPDX-License-Identifier: MIT
/*
 * The vendor's commands for one module, read from the text or binary form of the kernel's panel-mipi-dbi
 * files. Each command is checked against the chip's allow-list as it is added.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "common/error.h"

enum {
	INIT_SEQUENCE_MAX_BYTES = 8192, /* real sequences have up to 500 */
	INIT_SEQUENCE_MAX_DELAY_MS = 10000,
	INIT_FILE_MAX_BYTES = 1024 * 1024,
};

/* Records of opcode, count and parameters. A zeroed sequence is empty, and a sequence may be copied. */
struct init_sequence {
	size_t length;
	unsigned delay_ms; /* the sum of the delays */
	uint8_t records[INIT_SEQUENCE_MAX_BYTES];
};

struct init_step {
	bool is_delay; /* of parameters[0] milliseconds */
	uint8_t opcode, count;
	const uint8_t *parameters;
};

struct controller;

struct opcode_rules {
	const struct controller
		*controller; /* NULL admits any opcode, for a sequence that is only examined */
	bool undocumented;   /* allows the opcodes that the datasheet does not list */
};

/* The next four calls append to the sequence. After an error the sequence is unchanged. */

int init_sequence_append(struct init_sequence *sequence, struct init_step step, struct opcode_rules rules,
			 struct error *error);

/* Adds one line of the text form. The caller prefixes the error with the file and line. */
int init_sequence_add_statement(struct init_sequence *sequence, const char *statement,
				struct opcode_rules rules, struct error *error);

/* These detect the form from the content. Errors begin with the name or path, and the line or byte. */
int init_sequence_add_bytes(struct init_sequence *sequence, const char *name, const uint8_t *bytes,
			    size_t length, struct opcode_rules rules, struct error *error);
int init_sequence_add_file(struct init_sequence *sequence, const char *path, struct opcode_rules rules,
			   struct error *error);

bool init_file_is_binary(const uint8_t *bytes, size_t length);

/* Reads the step at `*position`, and moves past it. Returns false if no whole record is left. */
bool init_records_next(const uint8_t *records, size_t length, size_t *position, struct init_step *step);

/* Returns the parameters of the last command with this opcode and at least `count` parameters, or NULL. */
const uint8_t *init_sequence_find(const struct init_sequence *sequence, uint8_t opcode, size_t count);
