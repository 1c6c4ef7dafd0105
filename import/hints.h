// SPDX-License-Identifier: MIT
/* What the user says of a vendor's code where the code leaves it open: --define and --call. */
#pragma once

#include "import/import.h"
#include "import/tokens.h"

/* A value that a name has throughout the file, whatever the file gives it. */
struct definition {
	const struct definition *next;
	const char *name;
	struct span value;
};

struct program;

/* Reads each --define. A name that is not among the file's tokens is a failure. */
const struct definition *definitions_read(struct source *source, const struct import_hints *defines,
					  enum language language, struct span file);

/* Returns NULL if the name has no definition. */
const struct definition *definition_find(const struct definition *definitions, const char *name);

/* For Python, which has no macros: renames each function whose definition is another name. */
void definitions_rename_calls(const struct definition *definitions, struct token_list *file);

/* Returns the tokens of one --call. Their line is 0. */
struct span hint_tokenize(struct source *source, const char *text, enum language language);

/* Runs what one --call names: a function, with or without arguments, or a table. */
void hint_call(struct program *program, const char *text, struct span call);

/* For a file that is not code. Fails if there is any --define or --call. */
void hints_refuse(struct source *source, const struct import_request *request);
