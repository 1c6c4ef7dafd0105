// SPDX-License-Identifier: MIT
/* The program's memory, and how it becomes unknown. */
#include "import/names.h"
#include "import/program.h"
#include "import/tables.h"

enum {
	MEMBERS_PER_WORK = 4, /* passing so many members costs as much as visiting a token */
};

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

void note_use(struct program *program, const struct use **uses, const void *what)
{
	struct use *use =
		uses_include(*uses, what) ? NULL : source_allocate(program->source, 1, sizeof(*use));

	if (!use)
		return;
	*use = (struct use){ *uses, what };
	*uses = use;
}

struct value new_list(struct program *program, const struct token *token, size_t count, struct type type)
{
	struct object *object = source_allocate(program->source, 1, sizeof(*object));
	struct value *items = source_allocate(program->source, count, sizeof(*items));

	if (!items || !source_spend(program->source, count))
		return (struct value){ .object = &program->spare, .token = token, .cause = token };
	*object = (struct object){ items, count, type, .depth = program->frame.calls };
	for (size_t i = 0; i < count; i++)
		items[i] = value_unknown(token);
	return (struct value){ VALUE_LIST, .items = items, .count = count, .object = object, .token = token };
}

struct object *new_scope(struct program *program, struct object *parent)
{
	struct object *scope = new_list(program, NULL, 0, (struct type){ 0 }).object;

	scope->parent = parent;
	return scope;
}

struct value place_of(struct object *variable, const struct token *name)
{
	return (struct value){ VALUE_LIST, .items = variable->items, .count = 1, .object = variable,
			       .token = name };
}

static struct object *find_own(struct program *program, const struct object *record, const char *name)
{
	const struct member *member = record->members;
	size_t passed = 0;

	for (; member && strcmp(member->name, name) != 0; member = member->next)
		passed++;
	source_spend(program->source, passed / MEMBERS_PER_WORK);
	return member ? member->variable : NULL;
}

struct object *find_member(struct program *program, const struct object *record, const char *name)
{
	for (; record && source_spend(program->source, 1); record = record->parent) {
		struct object *own = find_own(program, record, name);

		if (own && (!own->items->is_unset || own->escaped.cause))
			return own;
	}
	return NULL;
}

struct object *find_variable(struct program *program, const struct object *scope, const char *name)
{
	struct object *variable = NULL;

	for (; scope && !variable && source_spend(program->source, 1); scope = scope->parent)
		variable = find_own(program, scope, name);
	return variable ? variable : find_own(program, program->globals, name);
}

void add_member(struct program *program, struct object *record, const char *name, struct object *variable)
{
	struct member **tail = &record->members;

	while (*tail)
		tail = &(*tail)->next;
	if (variable && (*tail = source_allocate(program->source, 1, sizeof(**tail))))
		**tail = (struct member){ NULL, name, variable };
}

/* The member is as old as its record. Until it is assigned, it is an unknown that may have members. */
struct object *own_member(struct program *program, struct object *record, const char *name)
{
	struct object *variable = find_own(program, record, name);

	if (variable)
		return variable;
	variable = new_list(program, &no_token, 1,
			    (struct type){ .scalar = is_c(program) ? TYPE_UNKNOWN : TYPE_ANY })
			   .object;
	variable->items->is_unset = true;
	variable->items->object = new_scope(program, NULL);
	variable->depth = variable->items->object->depth = record->depth;
	variable->record = record;
	add_member(program, record, name, variable);
	return variable;
}

static void write_slot(struct program *program, struct object *object, struct value *slot, struct value value)
{
	struct change *change = program->is_trial && object->depth == 0
					? source_allocate(program->source, 1, sizeof(*change))
					: NULL;

	if (change) {
		*change = (struct change){ program->changes, slot, *slot };
		program->changes = change;
	}
	program->side_effects += object->depth < program->frame.calls;
	*slot = value;

	/* An escape counts as a change, but not that of a pointer, such as a log macro's tag. */
	if (change && program->frame.function && !(object->type.is_pointer && object->escaped.cause))
		note_use(program, &object->writers, program->frame.function);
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

	/* Anything may call the function from now on. */
	if (value.function) {
		bool has_lost_other = program->has_lost_function;
		struct sequence sent = run_muted(program, value.function, value_unknown(why.token), why);

		program->has_lost_function = has_lost_other || sent.send_count > 0 || sent.delay_count > 0;
	}
	if (!object || object->escaped.cause || object->is_class || !source_enter(program->source, 0))
		return why;

	/* An instance itself stays known, and so does a constant, but what they refer to does not. */
	bool is_lost = value.items && !object->type.is_const;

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

struct value escape_items(struct program *program, struct value list, struct value why)
{
	for (size_t i = 0; i < list.count && source_spend(program->source, 1); i++)
		escape(program, list.items[i], why);
	return list.kind == VALUE_RECORD ? escape(program, list, why) : why;
}

static struct value load_unset(struct program *program, struct value place)
{
	struct definition *definition = definition_find(program->definitions, place.token->text);
	struct value missing = value_missing(place.token);
	int number;

	if (definition)
		return definition_use(program, definition, place.token, place.object->record);
	missing.object = place.items->object;
	if (token_is(place.items->cause, "as") &&
	    (token_is_call(place.token) || callee_role(span_of_token(place.token)) == CALLEE_DELAY))
		missing.cause = place.items->cause - 1; /* the name by which Python has imported it */
	if (!standard_constant(place.token->text, &number))
		return missing;
	sequence_note(
		program->sequence, 0,
		"the names of standard commands that the file does not define are given their usual values");
	return value_number(place.token, number, TYPE_INT);
}

const struct function *find_writer(const struct program *program, const struct object *object)
{
	const struct function *found = NULL;

	for (const struct use *use = object->writers; use && program->is_in_entry; use = use->next)
		if (!uses_include(program->uses, use->what) && (!found || !found->is_constructor))
			found = use->what;
	return found;
}

struct value load(struct program *program, struct value place)
{
	if (place.kind != VALUE_LIST || place.count == 0)
		return value_because(place, place.token);

	struct value value = place.object->escaped.cause ? place.object->escaped : *place.items;

	if (value.is_unset)
		value = load_unset(program, place);
	else if (!place.object->type.is_pointer)
		value = value_convert(value, place.object->type.scalar);
	if (value.object && value.object->escaped.cause)
		value = value.object->escaped;
	for (const struct named_table *table = program->tables;
	     table && value.kind == VALUE_LIST && source_spend(program->source, 1); table = table->next)
		if (table->list.object == value.object)
			note_use(program, &program->uses, table);
	if (value.function && value.function->takes_self && !value.instance)
		value.instance = place.instance;
	value.token = place.token;
	value.keyword = NULL;
	program->assumed = value.assumed ? value.assumed : program->assumed;

	/* The file is read as a library. As a script, it may assign a variable, or change a list. */
	for (struct span rest = program->script;
	     program->is_in_entry && !span_is_empty(rest) && source_spend(program->source, 1); rest.begin++)
		if (token_is(rest.begin, place.token->text) && !place.object->depth && !value.is_assigned &&
		    (value.items || !token_is_any(span_find(rest, ASSIGNMENTS " in ; {"), "; {")))
			sequence_note(program->sequence, rest.begin->line,
				      "%.64s is taken at its first value, though __main__ may change it",
				      place.token->text);

	/* The vendor's program may have run another function before this one. */
	const struct function *writer = find_writer(
		program, value.items && value.object && !place.object->writers ? value.object : place.object);

	if (!writer || value.kind == VALUE_UNKNOWN || value.is_assigned ||
	    definition_find(program->definitions, place.token->text))
		return value;
	if (writer->is_constructor)
		return value_because(value_unknown(writer->name), place.token);
	sequence_note(
		program->sequence, writer->name->line,
		"%.64s is taken at its first value, though %.64s may change it; if your program runs that "
		"first, name both functions with --call",
		place.token->text, writer->name->text);
	return value;
}

struct value convert(struct program *program, struct value value, struct type type)
{
	bool is_reinterpreted = type.is_pointer && value.kind == VALUE_LIST && type.scalar != TYPE_UNKNOWN &&
				value.object->type.scalar != TYPE_LONG &&
				type.scalar != value.object->type.scalar;
	bool is_copied = is_c(program) && !type.is_pointer && value.kind != VALUE_LIST && value.object &&
			 (value.object->members || type.class) && !value.object->type.is_const;

	if (is_reinterpreted || is_copied || (!type.is_pointer && type.scalar == TYPE_OPAQUE))
		return escape(program, value, value);
	if (type.is_pointer && value_is_within(value, 0, 0))
		value.kind = VALUE_NONE;
	value.is_array = false;
	return type.is_pointer ? value : value_convert(value, type.scalar);
}

struct value store(struct program *program, struct value place, struct value value)
{
	struct object *object = place.object;

	if (place.kind != VALUE_LIST || object->escaped.cause)
		return escape(program, value, place);
	if (place.count == 0 || (object->type.is_const && !place.items->is_unset) ||
	    (is_c(program) && place.items->kind == VALUE_RECORD)) {
		object->type.is_const = false;
		return escape(program, value, escape(program, place, place));
	}

	/* The place holds either the old value or the new one. */
	if (program->uncertainty.token)
		value = escape(program, value,
			       place.items->is_unset ? program->uncertainty
						     : escape(program, *place.items, program->uncertainty));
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
		if (span_find(function->head, name) < function->head.end)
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
	const struct step *open = program->sequence->open_command;

	/* A variable that already has the given value is not set, so it cannot make the name ambiguous. */
	if (definition && operate(program, "==", value, evaluate(program, definition->value)).number != 0)
		definition->is_used |= !program->is_trial;
	else if (definition && (!program->frame.function || !is_parameter_name(program, name->text)))
		value = definition_use(program, definition, name, place.object->record);
	if (is_c(program) && open && !step_is_drawing(open) && !program->frame.is_harmless &&
	    place.kind == VALUE_LIST && !place.object->type.name && name_is_constant(name->text) &&
	    name_has_word(name->text, "reg cmd data ram dr") && program->frame.function)
		sequence_add_unreadable(
			program->sequence, name->line,
			"%.64s may be a register of the bus; write this as command() or data(), or "
			"delete it",
			name->text);

	/* A function that has been assigned is an alias, whatever its name. */
	if (value.function)
		value.cause = name;
	if (program->frame.function && !value.is_array)
		return store(program, place, value);
	record_table(program, name, value, program->uncertainty.token || code_has(source, name->text));
	value = store(program, place, value);
	record_table(program, name, value, true);
	return value;
}

static void invalidate_name(struct program *program, struct span path, struct value why, bool assigns)
{
	struct value place = locate(program, path, false), self = value_unknown(path.begin);
	struct value value =
		place.kind == VALUE_LIST && place.items->is_unset ? *place.items : load(program, place);
	const struct object *constructor = value.kind == VALUE_RECORD && token_is(path.end, "(")
						   ? find_member(program, value.object, "__init__")
						   : NULL;

	if (constructor)
		value = *constructor->items;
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
