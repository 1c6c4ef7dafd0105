// SPDX-License-Identifier: MIT
/* The layouts in which drivers keep a sequence as an array, and the bytes that go into a sequence's steps. */
#pragma once

#include "import/program.h"

/* Notes that the value depends on a parameter's default, if it does. */
void note_default(struct sequence *sequence, struct value value);

/* Keeps a named list if it is a table. It may replace one of the same name only if it `extends` it. */
void record_table(struct program *program, const struct token *name, struct value list, bool extends);

/* Adds a command whose opcode is the value, or else an unreadable step. */
void put_opcode(struct program *program, struct sequence *sequence, struct value opcode);

/* Adds a byte, or each byte of a list, to the open command. None adds nothing. */
void put_parameters(struct program *program, struct sequence *sequence, struct value parameters);

void put_delay(struct program *program, struct sequence *sequence, struct value delay, double ms_per_unit);

/*
 * Is the list an init sequence, and not a font or a gamma curve? It is if it has one of the layouts and a
 * standard command, or if `name`, which may be NULL, says so.
 */
bool is_table(struct program *program, struct value list, const char *name);

/* Adds the steps of a list. If it has none of the layouts, or more than one, this adds an unreadable step. */
void put_table(struct program *program, struct sequence *sequence, struct value list);
