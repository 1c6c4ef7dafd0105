// SPDX-License-Identifier: MIT
/*
 * The evaluator. It interprets a subset of C and Python, which paneld-import(1) states, and collects what the
 * code would send. Three rules keep it from answering where it does not know:
 *
 * 1. Code that is not understood is invalidated: all that it names escapes, and any call in it that sends is
 *    an unreadable step.
 * 2. An object escapes when a reference to it is lost sight of. From then on it is unknown.
 * 3. Code that may or may not run is run as uncertain: what it assigns to older objects is unknown, and what
 *    it sends has a problem. After a jump that may be taken, all is uncertain up to the jump's target.
 */
#pragma once

#include "import/hints.h"
#include "import/value.h"

#define ASSIGNMENTS "= += -= *= **= /= //= %= |= &= ^= <<= >>="
#define COMPARISONS "< <= > >= == != in !in is !is"
#define RAISES_ERROR "the driver raises an error here; check the values that lead here, or delete the line"

struct function {
	struct function *next;
	struct function *overload;             /* an earlier one of the same name */
	const struct token *name, *parameters; /* `parameters` and `body` are the opening brackets */
	const struct token *body;
	struct object *scope, *owner; /* the owner is a class, or NULL */
	struct type result;
	struct value defaults;
	bool is_running, is_static, is_property, is_opaque, is_async;
	bool is_constructor; /* or a destructor: it runs where the code shows no call */
};

/* A list with a name, which holds an init sequence. */
struct named_table {
	struct named_table *next;
	const struct token *name;
	const struct object *owner;
	const struct function *function; /* that it is local to, or NULL */
	struct value list;
};

/* A function that a run has called, or a table that it has looked at. */
struct use {
	const struct use *next;
	const void *what;
};

enum flow {
	FLOW_NEXT = 0,
	FLOW_BREAK = 1,
	FLOW_CONTINUE = 2,
	FLOW_RETURN = 4,
	FLOW_FAIL = 8, /* a return that reports an error; it is taken not to happen unless it is certain */
};

/* Why the running code may or may not run. It is all zero while the code is certain to run. */
struct uncertainty {
	struct value cause;
	size_t serial; /* of the last object that was made before it began */
};

struct frame {
	const struct function *function; /* NULL outside all functions */
	struct object *scope;
	struct value self, result;
	struct span statement; /* the simple statement that is running */
	unsigned jumps;        /* the flows that may have been taken */
	int calls, loops;      /* how many are running */
	int turns;             /* of the outermost loop and all those within it */
	bool is_harmless;
};

struct program {
	struct source *source;
	enum language language;
	struct definition *definitions;
	struct sequence *sequence;
	struct function *functions;
	struct named_table *tables;
	const struct use *uses;
	const struct writer *writers;
	struct span fbtft_gamma; /* the driver's default curves, as strings */

	struct object *globals, *instance; /* the instance is the "self" of a method that nothing calls */
	struct object storage;             /* of the globals */
	struct frame frame;
	struct uncertainty uncertainty;
	const struct token *guard; /* of the running statement */
	bool is_muted;             /* what the running code sends is not collected */
	bool has_lost_function;    /* a function that sends has escaped */

	size_t serial;         /* of the last object */
	size_t oldest_changed; /* the lowest serial of an object that was changed */
	size_t entry_serial;   /* of the last object before run_entry(), while that runs */
	size_t trial_serial;   /* changes to objects up to this one are recorded, to be undone */
	struct change *changes;
};

static inline bool is_c(const struct program *program)
{
	return program->language == LANGUAGE_C;
}

/* variables.c. A place is a pointer, or an unknown. After a failure, these return harmless dummies. */

struct value new_list(struct program *program, const struct token *token, size_t count, struct type type);
struct object *new_scope(struct program *program, struct object *parent);
struct value place_of(struct object *variable, const struct token *name);

/* Looks in the record and its bases; find_variable() also in the scopes around it. Both may return NULL. */
struct object *find_member(struct program *program, const struct object *record, const char *name);
struct object *find_variable(struct program *program, const struct object *scope, const char *name);

/* Returns the record's own member, which is made if need be. add_member() gives a variable another name. */
struct object *own_member(struct program *program, struct object *record, const char *name);
void add_member(struct program *program, struct object *record, const char *name, struct object *variable);

struct value load(struct program *program, struct value place);
struct value store(struct program *program, struct value place, struct value value);
struct value convert(struct program *program, struct value value, struct type type);

/* Stores what an assignment or a declaration gives, or else a --define. `source` is the code of the value. */
struct value assign(struct program *program, struct value place, struct value value, struct span source);

/* Lets all escape that the value refers to. Returns an unknown with the cause of `why`. */
struct value escape(struct program *program, struct value value, struct value why);

/* A class does not escape with its instance, except by this. */
struct value escape_with_class(struct program *program, struct value value, struct value why);

/* Python's expressions cannot assign to a variable, so for them `assigns` is false. */
struct value invalidate(struct program *program, struct span code, struct value why, bool assigns);

void undo_changes(struct program *program);
void note_use(struct program *program, const void *what);
bool uses_include(const struct use *uses, const void *what);

/* first_values.c */

/* An instance or a subclass hides the class's attribute of this name, or each that the `other` class has. */
void record_override(struct program *program, const struct object *class, const char *name,
		     const struct token *token);
void record_overrides(struct program *program, const struct object *class, const struct object *other);

void record_function_writes(struct program *program, const struct function *function);

/*
 * Returns the variable's place, or an unknown if a constructor that is not run may have changed the variable.
 * For an attribute that is read through the instance of run_entry(), any method or subclass counts too.
 */
struct value first_value_place(struct program *program, struct object *variable, const struct token *name,
			       bool is_of_instance);

/* operators.c */

struct value operate(struct program *program, const char *sign, struct value left, struct value right);

/* Returns a tuple of the items from `start` on. */
struct value slice(struct program *program, struct value list, size_t start);

/* Returns the place of the item or of the key's value, an unknown, or None if there is none. */
struct value search(struct program *program, struct value list, struct value key);
struct value negate(struct program *program, struct value operand);

/* Returns a new list that has `left` so many times, and then `right`. */
struct value join(struct program *program, struct value left, struct value right, size_t times);

/* Returns an unknown if the pointer would leave its array. `direction` is 1 or -1. */
struct value advance(struct value pointer, struct value offset, double direction);

/* expression.c */

struct value evaluate(struct program *program, struct span span);
struct value evaluate_list(struct program *program, struct span items);
struct value locate(struct program *program, struct span span, bool writes);
struct value member_place(struct program *program, struct value base, const struct token *name, bool writes);

/* Assigns to Python's targets, such as "a" or "a, (b, c), *rest". */
void assign_targets(struct program *program, struct span targets, struct value value, struct span source);

/* Returns the guard of a token that an unknown #if may leave out of the running statement, or NULL. */
const struct token *find_guard(const struct program *program, struct span span);

/* declarations.c */

struct declarator {
	struct type type;
	const struct token *name; /* NULL if there is none, or it is not understood */
	struct span suffix, initializer;
};

/* Takes C's specifiers. Returns false, and takes nothing, if the span does not begin with a type. */
bool take_type(struct program *program, struct span *span, struct type *type);
struct declarator parse_declarator(struct span span, struct type type);
struct declarator parse_parameter(struct program *program, struct span span);

/* Returns the value of a new variable. `suffix` has the dimensions of an array. */
struct value initialize(struct program *program, struct type type, struct span suffix,
			struct span initializer);

/* Both return false if the statement is something else. */
bool run_declaration(struct program *program, struct span statement);
bool define_function(struct program *program, struct span head, const struct token *decorator);

/* calls.c */

struct value evaluate_call(struct program *program, struct span callee);

/* functions.c */

/* `arguments` is a list, or an unknown if the caller is not in the file. `self` is Python's instance. */
struct value run_function(struct program *program, struct function *function, struct value self,
			  struct value arguments);

/* Runs a function that may be called any number of times, with any arguments. */
void run_unknown_call(struct program *program, struct function *function, struct value self,
		      struct value why);

/* Does so for each method with one of these names. The instance `self` escapes if there is one. */
void run_unknown_methods(struct program *program, const char *names, struct value self, struct value why);

/* Runs a function whose caller is not in the file. */
void run_entry(struct program *program, struct function *function, struct value arguments);

/* statements.c */

void program_start(struct program *program, enum language language, struct definition *definitions,
		   struct sequence *sequence);
enum flow run_statements(struct program *program, struct span span);
const struct token *find_statement_end(const struct program *program, struct span span);

/* Returns the uncertainty that held before, which the caller restores with set_uncertainty(). */
struct uncertainty begin_uncertainty(struct program *program, struct value cause);
void set_uncertainty(struct program *program, struct uncertainty uncertainty);
