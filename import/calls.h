// SPDX-License-Identifier: MIT
/* What a call in a vendor's code does: send a command, its parameters or a table, wait, or run a function. */
#pragma once

#include "import/program.h"

/* These two are the callbacks of a program's scope. */
struct datum calls_make(struct scope *scope, struct span callee, struct datum arguments);
void calls_pass_over(struct scope *scope, struct span span);

/* Does the code have a call whose name says that it sends a command or parameters? */
bool code_sends(struct program *program, struct span code);

/* As code_sends(), but bytes and hexadecimal numbers count too, since they may be sent later. */
bool code_has_sequence(struct program *program, struct span code);
