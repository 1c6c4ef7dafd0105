// SPDX-License-Identifier: MIT
/*
 * The C preprocessor, as far as sequences need it: conditionals and macros. A macro with parameters becomes
 * a function at the end of the file. Nothing is included.
 *
 * A name that the file does not define is "not defined" to #ifdef and defined(), as it is to a compiler that
 * is given only this file. Its value is unknown, though, and not 0: a missing header is the likelier cause.
 * All the branches that depend on such a value are kept, and their tokens are marked as doubtful.
 */
#pragma once

#include "import/hints.h"
#include "import/sequence.h"

struct preprocessor_input {
	/* If #if leaves out every command, and tests this chip's name, that name is taken as defined. */
	const struct controller *controller;
	const struct definition *definitions;

	/* Each of these is replaced by its expansion with the macros that the file ends with. */
	struct span *calls;
	size_t call_count;
};

/* Returns the tokens that are left. The names that were taken as not defined become a note in `notes`. */
struct token_list preprocess(struct span tokens, struct preprocessor_input input, struct sequence *notes);
