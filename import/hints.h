// SPDX-License-Identifier: MIT
/* What the user says of a vendor's code where the code leaves it open: --define and --call. */
#pragma once

#include "import/import.h"
#include "import/value.h"

/* The value of a macro, of a parameter without an argument, or the first value of a variable or a member. */
struct definition {
	struct definition *next;
	const char *name;
	struct span value;
	bool is_used;
	bool is_from_size;             /* it is meant for each variable of its name */
	const struct token *first_use; /* of the variable that it has set, or NULL */
	const struct object *record;   /* or scope, that has that variable */
};

struct program;

/* Reads each --define. A name that is not among the file's tokens is a failure. */
struct definition *definitions_read(struct source *source, const struct import_hints *defines,
				    enum language language, struct span file);

/* Returns NULL if the name has no definition. */
struct definition *definition_find(struct definition *definitions, const char *name);

/*
 * Returns the definition's value for one variable. It is a failure if the definition has set another variable
 * of that name before. `record` is the record or the scope that has the variable.
 */
struct value definition_use(struct program *program, struct definition *definition, const struct token *name,
			    const struct object *record);

/* Renames each function whose definition is another name. */
void definitions_rename_calls(struct definition *definitions, struct token_list *file);

/* Returns the tokens of one --call. Their line is 0. */
struct span hint_tokenize(struct source *source, const char *text, enum language language);

/* Runs what one --call names: a function, with or without arguments, or a table. */
void hint_call(struct program *program, const char *text, struct span call);

/*
 * Adds a --define for each width and height in the text that contradicts --size, and returns the line of the
 * first. Returns 0 if there is none. `is_turned` says that the sequence exchanges rows and columns.
 */
int hints_add_size(struct source *source, const char *text, bool is_turned, struct import_request *request);

/* For a file that is not code. Fails if there is any --define or --call. */
void hints_refuse(struct source *source, const struct import_request *request);
