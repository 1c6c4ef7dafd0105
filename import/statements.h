// SPDX-License-Identifier: MIT
/* What program.c and loops.c share. */
#pragma once

#include "import/program.h"

enum flow {
	FLOW_NEXT,
	FLOW_BREAK,
	FLOW_CONTINUE,
	FLOW_RETURN,
};

/* A statement that a condition or another head controls. `rest` is what follows the body. */
struct clause {
	struct span head, body, rest;
};

static inline bool is_c(const struct program *program)
{
	return program->scope.language == LANGUAGE_C;
}

struct clause take_clause(const struct program *program, struct span span);

/* `controlled` is the code that depends on the condition. */
struct datum evaluate_condition(struct program *program, struct span condition, struct span controlled);

enum flow run_statements(struct program *program, struct span span);
enum flow run_loop(struct program *program, struct span statement);

/* A jump ends only the doubtful part, since the part may not have run. */
void run_in_doubt(struct program *program, struct span span, struct remark doubt, const char *name);
