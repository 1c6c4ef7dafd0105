// SPDX-License-Identifier: MIT
/*
 * A function whose caller is not in the file starts from the values that the code outside all functions has
 * left. Code that is not run may have changed those values, so each name that such code assigns is recorded.
 */
#include "import/names.h"
#include "import/program.h"

#define LIST_CHANGES "append extend insert pop remove reverse sort clear update"

struct writer {
	const struct writer *next;
	const char *name;
	const struct token *token;
	const struct function *function; /* NULL for an attribute that hides one of `class` */
	const struct object *class;
};

static void add_writer(struct program *program, struct writer writer)
{
	struct writer *copy = source_allocate(program->source, 1, sizeof(*copy));

	if (!copy)
		return;
	*copy = writer;
	copy->next = program->writers;
	program->writers = copy;
}

void record_override(struct program *program, const struct object *class, const char *name,
		     const struct token *token)
{
	if (class)
		add_writer(program, (struct writer){ NULL, name, token, NULL, class });
}

void record_overrides(struct program *program, const struct object *class, const struct object *other)
{
	for (const struct member *member = other->members; member && source_spend(program->source, 1);
	     member = member->next)
		record_override(program, class, member->name, other->type.name);
}

void record_function_writes(struct program *program, const struct function *function)
{
	struct span body = span_inside(function->body);
	bool has_globals = is_c(program) || code_has(body, "global");

	for (const struct token *name = body.begin; name < body.end && source_spend(program->source, 1);
	     name++) {
		const struct token *next = name + 1;
		bool is_declared =
			is_c(program) && name[-1].kind == TOKEN_NAME && !token_is(name - 1, "else");

		if (name->kind == TOKEN_STRING && token_is(name - 1, ",") && name - body.begin >= 4 &&
		    token_is(name - 4, "setattr"))
			record_override(program, function->owner, name->text, name - 4);
		if (name->kind != TOKEN_NAME || is_declared || (!has_globals && !name->is_member))
			continue;
		while (token_is(next, "["))
			next = token_skip(next);

		/* Python's targets may stand in a list, or have a type. */
		if (!is_c(program) && token_is_any(next, ", :"))
			next = span_find((struct span){ next, body.end }, "= ; ) ] {");
		if (token_is_any(next, "++ -- " ASSIGNMENTS) || token_is_any(name - 1, "++ --") ||
		    (token_is(next, ".") && token_is_any(next + 1, LIST_CHANGES)))
			add_writer(program, (struct writer){ NULL, name->text, name, function, NULL });
	}
}

static bool derives_from(const struct object *class, const struct object *base)
{
	while (class && class != base)
		class = class->base;
	return class;
}

struct value first_value_place(struct program *program, struct object *variable, const struct token *name,
			       bool is_of_instance)
{
	struct value place = place_of(variable, name);

	/* The trials only choose a function, and all of them together would take too long. */
	if (!variable || program->trial_serial > 0 || variable->serial > program->entry_serial ||
	    variable->items->is_unset || variable->items->is_assigned || variable->type.is_const ||
	    token_is(name + 1, "=") || definition_find(program->definitions, name->text))
		return place;
	for (const struct writer *writer = program->writers; writer && source_spend(program->source, 1);
	     writer = writer->next) {
		if (!token_is(name, writer->name) ||
		    (writer->function
			     ? uses_include(program->uses, writer->function)
			     : !is_of_instance || !derives_from(writer->class, program->instance->base)))
			continue;

		/* In Python, "self.v" and "v" are never one variable. */
		if (!is_c(program) && writer->function && writer->token->is_member != name->is_member)
			continue;
		if (is_of_instance || writer->function->is_constructor)
			return value_because(escape(program, place, value_unknown(writer->token)), name);
		sequence_note(
			program->sequence, writer->token->line,
			"%.64s is taken at its first value, though %.64s assigns it; to change that, add "
			"--define %.64s=VALUE",
			name->text, writer->function->name->text, name->text);
	}
	return place;
}
