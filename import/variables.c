// SPDX-License-Identifier: MIT
/* The program's memory, and how it becomes unknown. */
#include "import/names.h"
#include "import/program.h"
#include "import/tables.h"

struct change {
	struct change *next;
	struct value *slot, old;
};

bool uses_include(const struct use *uses, const void *what)
{
	while (uses && uses->what != what)
		uses = uses->next;
	return uses;
}

void note_use(struct program *program, const void *what)
{
	struct use *use =
		uses_include(program->uses, what) ? NULL : source_allocate(program->source, 1, sizeof(*use));

	if (!use)
		return;
	*use = (struct use){ program->uses, what };
	program->uses = use;
}

struct value new_list(struct program *program, const struct token *token, size_t count, struct type type)
{
	struct object *object = source_allocate(program->source, 1, sizeof(*object));
	struct value *items = source_allocate(program->source, count, sizeof(*items));

	if (!items || !source_spend(program->source, count))
		return value_unknown(token);
	*object = (struct object){ items, count, type, .serial = ++program->serial };
	for (size_t i = 0; i < count; i++)
		items[i] = value_unknown(token);
	return (struct value){ VALUE_LIST, .items = items, .count = count, .object = object, .token = token };
}

struct object *new_scope(struct program *program, struct object *parent)
{
	struct object *scope = new_list(program, NULL, 0, (struct type){ 0 }).object;

	if (!scope)
		return program->globals;
	scope->parent = parent;
	return scope;
}

struct value place_of(struct object *variable, const struct token *name)
{
	return variable ? (struct value){ VALUE_LIST, .items = variable->items, .count = 1,
					  .object = variable, .token = name }
			: value_unknown(name);
}

static struct object *find_own(struct program *program, const struct object *record, const char *name)
{
	for (const struct member *member = record->members; member && source_spend(program->source, 1);
	     member = member->next)
		if (strcmp(member->name, name) == 0)
			return member->variable;
	return NULL;
}

struct object *find_member(struct program *program, const struct object *record, const char *name)
{
	struct object *own = find_own(program, record, name), *inherited = NULL;

	if (record->base && (!own || own->items->is_unset) && source_enter(program->source, 0)) {
		inherited = find_member(program, record->base, name);
		source_leave(program->source);
	}
	return inherited && (!own || !inherited->items->is_unset) ? inherited : own;
}

struct object *find_variable(struct program *program, const struct object *scope, const char *name)
{
	struct object *variable = NULL;

	for (; scope && !variable; scope = scope->parent)
		variable = find_member(program, scope, name);
	return variable;
}

void add_member(struct program *program, struct object *record, const char *name, struct object *variable)
{
	struct member *member = variable ? source_allocate(program->source, 1, sizeof(*member)) : NULL;

	if (!member)
		return;
	*member = (struct member){ record->members, name, variable };
	record->members = member;
}

/* The member is as old as its record. Until it is assigned, it is an unknown that may have members. */
struct object *own_member(struct program *program, struct object *record, const char *name)
{
	static const struct token unset = { .text = "" };
	struct object *variable = find_own(program, record, name), *members;

	if (variable)
		return variable;
	members = new_scope(program, NULL);
	variable =
		new_list(program, NULL, 1, (struct type){ .scalar = is_c(program) ? TYPE_UNKNOWN : TYPE_ANY })
			.object;
	if (!variable)
		return NULL;
	variable->serial = members->serial = record->serial;
	*variable->items =
		(struct value){ .is_unset = true, .object = members, .token = &unset, .cause = &unset };
	add_member(program, record, name, variable);
	return variable;
}

static void write_slot(struct program *program, struct object *object, struct value *slot, struct value value)
{
	struct change *change = object->serial <= program->trial_serial
					? source_allocate(program->source, 1, sizeof(*change))
					: NULL;

	if (change) {
		*change = (struct change){ program->changes, slot, *slot };
		program->changes = change;
	}
	if (slot->kind != VALUE_UNKNOWN || value.kind != VALUE_UNKNOWN || slot == &object->escaped)
		program->oldest_changed = MIN(program->oldest_changed, object->serial);
	*slot = value;
}

void undo_changes(struct program *program)
{
	for (; program->changes; program->changes = program->changes->next)
		*program->changes->slot = program->changes->old;
}

struct value escape(struct program *program, struct value value, struct value why)
{
	struct object *object = value.object;

	why = value_because(why, why.token);
	if (value.function && !(callee_role(span_of_token(value.function->name)) & CALLEE_SENDS) &&
	    code_calls(span_inside(value.function->body), CALLEE_SENDS))
		program->has_lost_function = true;
	if (!object || object->escaped.cause || object->is_class || !source_enter(program->source, 0))
		return why;

	/* A record itself stays known, and so does a constant, but what they refer to does not. */
	bool is_lost = (value.kind == VALUE_LIST || value.kind == VALUE_DICTIONARY) && !object->type.is_const;

	if (is_lost)
		write_slot(program, object, &object->escaped, why);
	for (size_t i = 0; i < object->count && source_spend(program->source, 1); i++) {
		escape(program, object->items[i], why);
		if (is_lost)
			write_slot(program, object, &object->items[i], why);
	}
	for (struct member *member = object->members; member; member = member->next)
		escape(program,
		       member->variable->items->is_unset ? *member->variable->items
							 : place_of(member->variable, why.token),
		       why);
	source_leave(program->source);
	return why;
}

struct value escape_with_class(struct program *program, struct value value, struct value why)
{
	for (const struct object *record = value.object;
	     record && record != program->globals && source_spend(program->source, 1); record = record->base)
		for (const struct member *member = record->members; member; member = member->next)
			if (!member->variable->items->function)
				escape(program, place_of(member->variable, why.token), why);
	return escape(program, value, why);
}

/*
 * A member is told from others of its name by what stands before it, as "lcd.mode" from "touch.mode". Since
 * "self" may be any instance, its members are told apart by the object that each has while it is unset.
 */
static const char *qualifier(struct program *program, const struct token *name, struct value unset)
{
	if (name->is_member && token_is(name - 2, "self"))
		return source_format(program->source, "%p", (const void *)unset.object);
	return name->is_member && !token_is(name - 2, "this") ? name[-2].text : "";
}

static struct value load_unset(struct program *program, const struct token *name, struct value unset)
{
	struct definition *definition = definition_find(program->definitions, name->text);
	struct value missing = value_missing(name);
	int number;

	if (definition)
		return definition_use(program, definition, name, qualifier(program, name, unset));
	missing.object = unset.object;
	if (!standard_constant(name->text, &number))
		return missing;
	sequence_note(
		program->sequence, 0,
		"the names of standard commands that the file does not define are given their usual values");
	return value_number(name, number, TYPE_INT);
}

struct value load(struct program *program, struct value place)
{
	if (place.kind != VALUE_LIST || place.count == 0)
		return value_because(place, place.token);

	struct value value = place.object->escaped.cause ? place.object->escaped : *place.items;

	if (value.is_unset)
		value = load_unset(program, place.token, value);
	else if (!place.object->type.is_pointer)
		value = value_convert(value, place.object->type.scalar);
	if (value.object && value.object->escaped.cause)
		value = value.object->escaped;
	for (const struct named_table *table = program->tables;
	     table && value.kind == VALUE_LIST && source_spend(program->source, 1); table = table->next)
		if (table->list.object == value.object)
			note_use(program, table);
	value.token = place.token;
	value.keyword = NULL;
	value.assumed = place.assumed ? place.assumed : value.assumed;
	return value;
}

struct value convert(struct program *program, struct value value, struct type type)
{
	bool is_reinterpreted = type.is_pointer && value.kind == VALUE_LIST && type.scalar != TYPE_UNKNOWN &&
				value.object->type.scalar < TYPE_LONG &&
				type.scalar != value.object->type.scalar;
	bool is_copied = is_c(program) && !type.is_pointer && value.kind != VALUE_LIST && value.object &&
			 (value.object->members || type.members) && !value.object->type.is_const;

	if (is_reinterpreted || (type.members && !type.is_pointer && value.kind == VALUE_NUMBER) ||
	    (is_copied && value.kind == VALUE_RECORD))
		return escape(program, value, value_unknown(value.token));
	if (is_copied)
		return escape(program, value, value);
	value.is_array = false;
	return type.is_pointer ? value : value_convert(value, type.scalar);
}

struct value store(struct program *program, struct value place, struct value value)
{
	struct object *object = place.object;

	if (place.kind != VALUE_LIST || object->escaped.cause)
		return escape(program, value, value_because(place, place.token));
	if (place.count == 0 || (object->type.is_const && !place.items->is_unset) ||
	    (is_c(program) && place.items->kind == VALUE_RECORD)) {
		object->type.is_const = false;
		return escape(program, value, escape(program, place, value_unknown(place.token)));
	}
	if (object->serial <= program->uncertainty.serial) {
		/* The place holds either the old value or the new one. */
		if (!place.items->is_unset)
			escape(program, *place.items, program->uncertainty.cause);
		value = escape(program, value, program->uncertainty.cause);
	}
	if (!place.items->is_unset || !(value.is_array || value.kind == VALUE_RECORD) ||
	    object->type.is_pointer)
		value = convert(program, value, object->type);
	value.is_assigned = program->frame.function;
	write_slot(program, object, place.items, value);
	return value;
}

static bool is_parameter_name(struct program *program, const char *name)
{
	for (const struct function *function = program->functions; function; function = function->next)
		if (span_find(span_inside(function->parameters), name) < function->parameters->partner)
			return true;
	return false;
}

/* A --define replaces the first value of a variable. If it names a parameter, it leaves the members alone. */
struct value assign(struct program *program, struct value place, struct value value, struct span source)
{
	const struct token *name = place.token;
	struct definition *definition = place.kind == VALUE_LIST && place.count > 0 && place.items->is_unset
						? definition_find(program->definitions, name->text)
						: NULL;

	/* A variable that already has the given value is not set, so it cannot make the name ambiguous. */
	if (definition && operate(program, "==", value, evaluate(program, definition->value)).number != 0) {
		definition->is_used |= program->trial_serial == 0;
	} else if (definition && (!program->frame.function || !is_parameter_name(program, name->text))) {
		const struct object *scope = program->frame.scope;

		/* Each declaration in a function or a class makes another variable. */
		bool is_local = !name->is_member && scope != program->globals &&
				place.object != find_member(program, program->globals, name->text);

		value = definition_use(program, definition, name,
				       is_local ? source_format(program->source, "%p", (const void *)name)
						: qualifier(program, name, *place.items));
	}
	if (is_c(program) && program->sequence->command_count > 0 && !program->frame.is_harmless &&
	    place.kind == VALUE_LIST && !place.object->type.name && name_is_constant(name->text) &&
	    name_has_word(name->text, "reg cmd data ram dr") && program->frame.function &&
	    !(program->sequence->open_command && step_is_drawing(program->sequence->open_command)))
		sequence_add_unreadable(
			program->sequence, name->line,
			"%.64s may be a register of the bus; write this as command() or data(), or "
			"delete it",
			name->text);

	/* A function that is assigned in Python's class becomes a method. */
	if (value.function && program->frame.scope->is_class)
		value = escape(program, value, value_unknown(name));
	if (program->frame.function && !value.is_array)
		return store(program, place, value);
	record_table(program, name, value, program->uncertainty.serial > 0 || code_has(source, name->text));
	value = store(program, place, value);
	record_table(program, name, value, true);
	return value;
}

static void invalidate_name(struct program *program, struct span path, struct value why, bool assigns)
{
	struct value place = locate(program, path, false), self = value_unknown(path.begin);
	struct value value =
		place.kind == VALUE_LIST && place.items->is_unset ? *place.items : load(program, place);

	if (value.kind == VALUE_RECORD && value.object->is_class && token_is(path.end, "("))
		value = load(program, place_of(find_member(program, value.object, "__init__"), path.begin));
	if (path.end - path.begin > 2)
		self = evaluate(program, (struct span){ path.begin, path.end - 2 });
	if (value.function)
		run_unknown_call(program, value.function, self, why);
	else if (assigns && value.kind != VALUE_TYPE &&
		 (!value.is_unset || !name_is_constant(path.end[-1].text)))
		escape(program, place, why);
	else
		escape(program, value, why);
}

struct value invalidate(struct program *program, struct span code, struct value why, bool assigns)
{
	assigns = assigns || code_has(code, ":=");
	for (const struct token *token = code.begin; token < code.end && source_spend(program->source, 1);) {
		struct span path = span_of_token(token);

		while (code.end - path.end >= 2 && token_is_any(path.end, ". ->") &&
		       path.end[1].kind == TOKEN_NAME)
			path.end += 2;

		enum callee_role role = token_is_call(path.end - 1) ? callee_role(path) : CALLEE_UNKNOWN;

		if (role & CALLEE_SENDS || token_is(token, "##")) {
			sequence_add_unreadable(program->sequence, token->line, "%s",
						why.is_missing
							? value_problem(program->source, why, "").text
							: "the code around this call cannot be read; write "
							  "the call as a statement of its own, check the "
							  "end of the statement before it, and delete any "
							  "text that is not code");
			program->sequence->command_count += !token_is(token, "##");
		} else if (role == CALLEE_DELAY) {
			put_delay(program, program->sequence, value_because(why, token), 1);
		} else if (token_is_any(token, "break continue return goto") && program->frame.function) {
			begin_uncertainty(program, why);
			program->frame.jumps |= FLOW_RETURN;
		} else if (token->kind == TOKEN_NAME) {
			invalidate_name(program, path, why, assigns);
		}
		token = path.end;
	}
	return value_because(why, why.token);
}
