// SPDX-License-Identifier: MIT
/*
 * A program's variables and constants, and the statements that assign to them. A member such as "self.width"
 * is the global "width", whatever it is a member of.
 */
#pragma once

#include "import/program.h"

struct datum variable_get(struct program *program, const struct token *name, bool is_member);

/* Assigns to Python's targets, such as "a" or "a, (b, c), *rest". */
void variables_assign(struct program *program, struct span targets, struct datum datum);

void variables_bind_parameters(struct program *program, struct span parameters, struct datum arguments);
void variables_define_enum(struct program *program, struct span constants);

/* Runs an assignment, a declaration or an expression. The span is without the ";". */
void variables_run_statement(struct program *program, struct span statement);

/* Returns the name in the declaration of one parameter, or NULL. */
const struct token *parameter_name(enum language language, struct span parameter);
