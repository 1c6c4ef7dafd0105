// SPDX-License-Identifier: MIT
/*
 * Runs a vendor's C or Python as far as constants decide it, and collects what it would send. Nothing of it
 * really runs: a call is followed into a function of the same file, or is judged by its name (see calls.c).
 *
 * Where a condition is unknown, every branch is run "in doubt". Whatever such a branch assigns is unknown,
 * and whatever it sends has a problem.
 */
#pragma once

#include "import/expression.h"
#include "import/hints.h"

struct function {
	struct function *next;
	const struct token *name, *owner;      /* the owner is a Python class, or NULL */
	const struct token *parameters, *body; /* their opening brackets */
	bool is_running;
};

/* A table outside all functions. */
struct named_table {
	struct named_table *next;
	const struct token *name, *owner; /* the owner is a Python class, or NULL */
	struct datum list;
};

/* A function that a run has called, or the items of a list that it has looked at. */
struct use {
	const struct use *next;
	const void *what;
};

struct program {
	struct scope scope;
	struct function *functions;
	struct named_table *tables;
	const struct definition *definitions;

	/* An assignment puts a new variable before the others, so a copy of the struct is a snapshot. */
	const struct variable *globals, *locals;

	struct sequence *sequence;
	const struct use *uses;

	const struct function *function; /* that is running, or NULL */
	const struct token *owner;       /* the class whose body is running, or whose method began the run */
	struct span statement;           /* the simple statement that is running */
	const char *doubted_name;        /* that the sequence's doubt comes from, or NULL */
	struct datum result;
	bool may_have_returned;
	bool is_in_harmless_function, is_in_counting_loop;
};

/* Finds the functions, and runs everything outside them. */
void program_start(struct program *program, struct span tokens, enum language language,
		   const struct definition *definitions, struct sequence *sequence);

/* A parameter without an argument takes the global of its name, or else its default. */
struct datum program_run_function(struct program *program, struct function *function, struct datum arguments);

void program_note_use(struct program *program, const void *what);
bool uses_include(const struct use *uses, const void *what);
