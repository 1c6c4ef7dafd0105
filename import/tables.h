// SPDX-License-Identifier: MIT
/* The layouts in which drivers keep a sequence as an array, and the bytes that go into a sequence's steps. */
#pragma once

#include "import/expression.h"

/* Adds a command whose opcode is the datum, or else an unreadable step. */
void put_opcode(const struct scope *scope, struct sequence *sequence, struct datum opcode);

/* Adds a byte, or each byte of a list, to the open command. None adds nothing. */
void put_parameters(const struct scope *scope, struct sequence *sequence, struct datum parameters);

void put_delay(const struct scope *scope, struct sequence *sequence, struct datum delay, double ms_per_unit);

/*
 * Is the list an init sequence, and not a font or a gamma curve? It is if it has one of the layouts and a
 * standard command, or if `name`, which may be NULL, says so.
 */
bool is_table(const struct scope *scope, struct datum list, const char *name);

/* Adds the steps of a list. If it has none of the layouts, or more than one, this adds an unreadable step. */
void put_table(const struct scope *scope, struct sequence *sequence, struct datum list);
