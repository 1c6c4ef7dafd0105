// SPDX-License-Identifier: MIT
/*
 * The C preprocessor, as far as sequences need it: conditionals and macros. Nothing is included. A macro
 * that is the driver's way to the bus, such as write_reg(), is left as a call.
 *
 * A name that the file does not define is "not defined" to #ifdef and defined(), as it is to a compiler that
 * is given only this file. Its value is unknown, though, and not 0: a missing header is the likelier cause.
 * All the branches that depend on such a value are kept, and their tokens get that name as their guard.
 */
#pragma once

#include "import/hints.h"
#include "import/sequence.h"

struct preprocessor_input {
	/* If #if leaves out every command, and tests this chip's name, that name is taken as defined. */
	const struct controller *controller;
	struct definition *definitions;

	/* These and the definitions are expanded in place, with the macros that the file ends with. */
	struct span *calls;
	size_t call_count;
};

/* Returns the tokens that are left. The names that were taken as not defined become a note in `notes`. */
struct token_list preprocess(struct span tokens, struct preprocessor_input input, struct sequence *notes);
