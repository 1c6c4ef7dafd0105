// SPDX-License-Identifier: MIT
/*
 * The evaluator. It interprets a subset of C and Python, which paneld-import(1) states, and collects what the
 * code would send. Three rules keep it from answering where it does not know:
 *
 * 1. Code that is not understood is invalidated: all that it names escapes, and any call in it that sends is
 *    an unreadable step.
 * 2. An object escapes when a reference to it is lost sight of. From then on it is unknown.
 * 3. Code that may or may not run is uncertain: all that it assigns is unknown, and all that it sends has a
 *    problem. It takes no jump, and instead all is uncertain up to the jump's target.
 */
#pragma once

#include "import/hints.h"
#include "import/value.h"

#define ASSIGNMENTS "= += -= *= **= /= //= %= |= &= ^= <<= >>="
#define COMPARISONS "< <= > >= == != in !in is !is"
#define RAISES_ERROR "the driver raises an error here; check the values that lead here, or delete the line"

struct parameter {
	const struct token *first, *name; /* the name is an empty token if there is none */
	struct type type;
	struct value fallback;
};

struct function {
	struct function *next;
	const struct token *name;
	struct span head, body; /* what stands between the brackets, and between the braces */
	struct parameter *parameters;
	size_t count;
	struct object *scope, *owner; /* the owner is a class, or NULL */
	struct type result;
	bool takes_self, takes_class, is_constructor, is_running;
	bool is_decorated; /* so it is not known when it runs */
	bool is_opaque;    /* it yields, or returns a reference */
};

/* A list with a name, which holds an init sequence. */
struct named_table {
	struct named_table *next;
	const struct token *name;
	const struct object *owner;
	const struct function *function; /* that it is local to, or NULL */
	struct value list;
};

/* A function that a run has called, a table that it has looked at, or a static variable that it has made. */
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

struct frame {
	const struct function *function; /* NULL outside all functions */
	struct object *scope;
	struct value self, result;
	const struct token *statement; /* the first token of the simple statement that is running */
	unsigned jumps;                /* the flows that may have been taken */
	int calls, loops;              /* how many are running */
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
	struct span fbtft_gamma; /* the driver's default curves, as strings */
	struct span script;      /* what Python runs only if the file is not imported */

	struct object *globals, *classes; /* C's classes have names of their own */
	struct object *fields;            /* C's members, for their types */
	struct object *instance;          /* the "self" of a method that nothing calls */
	struct value reflection; /* escapes once the code may have changed any attribute of a class */
	struct object spare;     /* stands in for every new object after a failure */
	struct value spare_item;

	struct frame frame;
	struct value uncertainty;    /* why the running code is uncertain; it is all zero if it is not */
	const struct token *guard;   /* of the running statement */
	const struct token *assumed; /* as in struct value, for all that the running expression has read */
	int repeats;            /* how many loops and calls are running that may run any number of times */
	int turns;              /* of the outermost loop and all those within it */
	size_t side_effects;    /* how often a function has changed an object that it has not made */
	bool is_muted;          /* what the running code sends is not collected */
	bool has_lost_function; /* a function that sends has escaped */
	bool is_trial;          /* changes are recorded, to be undone */
	bool is_in_entry;       /* run_entry() is running, and not in a trial */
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

/* These look in the parents too, and may return NULL. find_member() finds only what has been assigned. */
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

/* Does so for what the items refer to, after one of them is read. A list itself stays known. */
struct value escape_items(struct program *program, struct value list, struct value why);

/* Python's expressions cannot assign to a variable, so for them `assigns` is false. */
struct value invalidate(struct program *program, struct span code, struct value why, bool assigns);

/* Returns a function that has not run and changes the object in the trials, a constructor first; or NULL. */
const struct function *find_writer(const struct program *program, const struct object *object);

void undo_changes(struct program *program);
void note_use(struct program *program, const struct use **uses, const void *what);
bool uses_include(const struct use *uses, const void *what);

/* operators.c */

struct value operate(struct program *program, const char *sign, struct value left, struct value right);
struct value negate(struct program *program, struct value operand);

/* Returns a new list that has `left` so many times, and then `right`. */
struct value join(struct program *program, struct value left, struct value right, size_t times);

/* Returns a new list of the items from `start` on. */
struct value slice(struct program *program, struct value list, size_t start);

/* Returns the place of the item or of the key's value, an unknown, or None if there is none. */
struct value search(struct program *program, struct value list, struct value key);

/* Returns an unknown if the pointer would leave the rest of its array. */
struct value advance(struct value pointer, struct value offset);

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

/* Returns the scope of one of C's classes. It is made if need be, since its methods may come without it. */
struct object *find_class(struct program *program, const struct token *name);

/* Takes C's specifiers. Returns false, and takes nothing, if the span does not begin with a type. */
bool take_type(struct program *program, struct span *span, struct type *type);
struct declarator parse_declarator(struct span span, struct type type);
struct declarator parse_parameter(struct program *program, struct span span);

/* Returns the value of a new variable. `suffix` has the dimensions of an array. */
struct value initialize(struct program *program, struct type type, struct span suffix,
			struct span initializer);

/* Returns false if the statement is something else. */
bool run_declaration(struct program *program, struct span statement);

/* calls.c */

struct value evaluate_call(struct program *program, struct span path);

/* functions.c */

/* Returns false if the block is something else. */
bool define_function(struct program *program, struct span head, const struct token *decorator);

/* `arguments` is a list, or an unknown if the caller is not in the file. `self` is Python's instance. */
struct value run_function(struct program *program, struct function *function, struct value self,
			  struct value arguments);

/* Runs a function as uncertain, with unknown arguments. run_muted() returns what it sends instead. */
void run_unknown_call(struct program *program, struct function *function, struct value self,
		      struct value why);
struct sequence run_muted(struct program *program, struct function *function, struct value self,
			  struct value why);

/* Runs each method with one of these names as uncertain. Returns whether there is any. */
bool run_unknown_methods(struct program *program, const char *names, struct value self, struct value why);

/* Runs a function whose caller is not in the file. */
void run_entry(struct program *program, struct function *function, struct value arguments);

/* statements.c */

void program_start(struct program *program, enum language language, struct definition *definitions,
		   struct sequence *sequence);

/* Runs the code that stands outside all functions. */
void run_file(struct program *program, struct span tokens);
enum flow run_statements(struct program *program, struct span span);

/* Returns the uncertainty that held before, which the caller restores with set_uncertainty(). */
struct value begin_uncertainty(struct program *program, struct value cause);
void set_uncertainty(struct program *program, struct value cause);

/* Returns 1, 0 or an unknown. Code that may run any number of times decides no condition. */
struct value decide(const struct program *program, struct value condition);
