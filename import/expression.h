// SPDX-License-Identifier: MIT
/* The values of constant expressions in C and Python. What cannot be worked out is unknown, and says why. */
#pragma once

#include <stdint.h>

#include "import/sequence.h"
#include "import/tokens.h"

struct datum {
	enum {
		DATUM_UNKNOWN,
		DATUM_NUMBER,
		DATUM_NONE, /* None or NULL */
		DATUM_TEXT,
		DATUM_LIST,       /* an array, a tuple or bytes */
		DATUM_DICTIONARY, /* its items are keys and values in turn */
	} kind;
	double number;
	const char *text;
	const struct datum *items;
	size_t count;

	const struct token *token;   /* where it was written; of a constant, where its name was used */
	const char *missing;         /* of an unknown: the name that has no value, or NULL */
	const struct token *assumed; /* the parameter whose default value this depends on, or NULL */
	const char *keyword;         /* of an argument that is given as NAME=VALUE */
};

/* What an expression needs from the code around it. Only `look_up` is required. */
struct scope {
	struct source *source;
	enum language language;
	struct program *program; /* for the callbacks */

	/* A member is a name after ".", "->" or "::". */
	struct datum (*look_up)(struct scope *scope, const struct token *name, bool is_member);

	/* `callee` ends with the function's name, and is followed by the arguments' bracket. */
	struct datum (*call)(struct scope *scope, struct span callee, struct datum arguments);

	/* Is told of tokens that are not evaluated, since they cannot be read or depend on an unknown. */
	void (*pass_over)(struct scope *scope, struct span span);
};

struct datum evaluate(struct scope *scope, struct span span);

/* Evaluates items with commas between them, and returns them as a list. */
struct datum evaluate_list(struct scope *scope, struct span span);

/* Applies an operator such as "|". */
struct datum datum_combine(struct scope *scope, const char *operation, struct datum left, struct datum right);

static inline struct datum datum_unknown(const struct token *token, const char *missing)
{
	return (struct datum){ .token = token, .missing = missing };
}

static inline struct datum datum_number(const struct token *token, double number)
{
	return (struct datum){ .kind = DATUM_NUMBER, .number = number, .token = token };
}

/* For a datum that is not unknown. */
bool datum_is_true(struct datum datum);

/* Is it a whole number within these limits, both included? */
bool datum_is_within(struct datum datum, double min, double max);

/* Says why the datum is not the `expected` thing, such as "a number from 0 to 255", and what to do. */
struct remark datum_problem(const struct scope *scope, struct datum datum, const char *expected);
