// SPDX-License-Identifier: MIT
/* The values of C and Python, and their arithmetic. What is not known exactly is unknown, and says why. */
#pragma once

#include "import/sequence.h"
#include "import/tokens.h"

struct type {
	enum scalar scalar;
	bool is_pointer, is_const, is_static, is_extern;
	bool is_array; /* of a struct's member */
	const struct token *name;
	struct object *class; /* of a struct */
};

static const struct type any_type = { .scalar = TYPE_ANY };

struct value {
	enum {
		VALUE_UNKNOWN,
		VALUE_NUMBER,
		VALUE_NONE,       /* None or NULL */
		VALUE_TEXT,       /* Python's string, which is the token `cause` */
		VALUE_LIST,       /* an array, a tuple or bytes; or a pointer to the rest of one */
		VALUE_DICTIONARY, /* its items are keys and values in turn */
		VALUE_RECORD,     /* a struct, a class or an instance */
		VALUE_FUNCTION,
		VALUE_TYPE,
		VALUE_SIZE, /* `number` times the size of the type that `cause` names */
	} kind;
	enum scalar type; /* of a number */
	bool is_array;    /* and no pointer, so sizeof gives its length */
	bool is_unset;    /* the variable has never been assigned */
	bool is_assigned; /* a function has stored it */
	bool is_missing;  /* `cause` is a name that the file gives no value, so --define can */
	double number;
	struct value *items;
	size_t count;
	struct object *object; /* that holds the items, or the members. An unknown may have members too. */
	struct function *function;
	struct object *instance; /* that Python has bound the function to, or NULL */

	const struct token *token;   /* where it was written, or where its name was used */
	const struct token *cause;   /* of an unknown: the first thing that was not known */
	const struct token *assumed; /* the parameter whose default value this depends on, or NULL */
	const char *keyword;         /* of an argument that is given as NAME=VALUE */
};

/* Storage: a variable, which has one item; an array; or a record or a scope, which has members. */
struct object {
	struct value *items;
	size_t count;
	struct type type; /* of the items */
	bool is_class;
	bool is_opaque;       /* a class whose members are not simply what its body gives them */
	int depth;            /* how many calls were running when it was made */
	struct value escaped; /* once this has a cause, anything may change the object */
	struct member *members;
	struct object *record;         /* or scope, that has this variable */
	struct object *parent;         /* the class that it inherits from, or the scope around it */
	const struct use *methods;     /* the names of those that a class of C++ declares */
	const struct use *writers;     /* the functions that change it in the trials */
	const struct token *hidden_by; /* a subclass or an instance that has its own attribute of this name */
};

struct member {
	struct member *next;
	const char *name;
	struct object *variable;
};

static inline struct value value_unknown(const struct token *cause)
{
	return (struct value){ .token = cause, .cause = cause };
}

static inline struct value value_missing(const struct token *name)
{
	return (struct value){ .token = name, .cause = name, .is_missing = true };
}

/* An unknown with the same cause, if the value is unknown. It refers to no object. */
static inline struct value value_because(struct value value, const struct token *token)
{
	return value.kind != VALUE_UNKNOWN ? value_unknown(token)
					   : (struct value){ .token = token,
							     .cause = value.cause,
							     .is_missing = value.is_missing };
}

static inline struct value value_number(const struct token *token, double number, enum scalar type)
{
	return (struct value){ .kind = VALUE_NUMBER, .type = type, .number = number, .token = token };
}

/* Returns 1, 0 or an unknown. */
struct value value_truth(enum language language, struct value value);

/* Is it a whole number within these limits, both included? */
bool value_is_within(struct value value, double min, double max);

/* Applies an operator such as "|" to two numbers. */
struct value value_calculate(enum language language, const char *sign, struct value left, struct value right);

/* Converts a number as C does on assignment. */
struct value value_convert(struct value value, enum scalar type);

/* Says why the value is not the `expected` thing, such as "a byte from 0 to 255", and what to do. */
struct diagnostic value_problem(struct source *source, struct value value, const char *expected);
