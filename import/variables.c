// SPDX-License-Identifier: MIT
#include "import/variables.h"

#include "import/names.h"
#include "import/tables.h"

#define ASSIGNMENTS "= += -= *= /= %= |= &= ^= <<= >>="

struct variable {
	const struct variable *next;
	const char *name;
	struct datum datum;
};

static const struct variable *find(struct program *program, const struct variable *list, const char *name)
{
	while (list && source_spend(program->scope.source, 1) && strcmp(list->name, name) != 0)
		list = list->next;
	return list;
}

static void define(struct program *program, const struct variable **list, const char *name,
		   struct datum datum)
{
	struct variable *variable = source_allocate(program->scope.source, 1, sizeof(*variable));

	if (!variable)
		return;
	*variable = (struct variable){ *list, name, datum };
	*list = variable;
}

/* Where several classes have a table of this name, "self.NAME" is that of the running class. */
static struct datum choose_by_class(const struct program *program, const struct token *name,
				    struct datum list)
{
	struct datum own = datum_unknown(name, name->text);
	bool is_of_class = false;
	size_t count = 0;

	for (const struct named_table *table = program->tables;
	     table && source_spend(program->scope.source, 1); table = table->next) {
		if (!token_is(table->name, name->text))
			continue;
		count++;
		is_of_class |= table->list.items == list.items;
		if (table->owner == program->owner && token_is(name - 2, "self"))
			own = table->list;
	}
	return count > 1 && is_of_class ? own : list;
}

struct datum variable_get(struct program *program, const struct token *name, bool is_member)
{
	const struct variable *variable = is_member ? NULL : find(program, program->locals, name->text);
	const struct definition *definition = definition_find(program->definitions, name->text);
	int value;

	if (definition) {
		struct datum datum = evaluate(&program->scope, definition->value);

		datum.token = name;
		return datum;
	}
	if (!variable)
		variable = find(program, program->globals, name->text);
	if (variable) {
		struct datum datum = variable->datum;

		if (datum.kind == DATUM_LIST && is_member)
			datum = choose_by_class(program, name, datum);
		if (datum.kind == DATUM_LIST)
			program_note_use(program, datum.items);
		datum.token = name;
		return datum;
	}
	if (token_is(name, "__name__"))
		return (struct datum){ .kind = DATUM_TEXT, .text = "imported", .token = name };
	if (!standard_constant(name->text, &value))
		return datum_unknown(name, name->text);
	sequence_note(
		program->sequence, 0,
		"the names of standard commands that the file does not define are given their usual values");
	return datum_number(name, value);
}

/* What an assignment goes to. */
struct target {
	const struct token *name;  /* NULL if it is not a variable */
	const struct token *index; /* the bracket after the name, or NULL */
	bool is_member, is_declared;
};

static struct target find_target(const struct program *program, struct span span)
{
	if (program->scope.language == LANGUAGE_PYTHON)
		span.end = span_find(span, ":");

	const struct token *index = span_find(span, "[");

	if (index <= span.begin || index[-1].kind != TOKEN_NAME)
		return (struct target){ 0 };

	const struct token *name = index - 1;
	bool is_member = name > span.begin && token_is_any(name - 1, ". -> ::");

	return (struct target){ name, index < span.end ? index : NULL, is_member,
				span.begin->kind == TOKEN_NAME && name > span.begin &&
					!token_is_any(name - 1, ". ->") };
}

static void set(struct program *program, struct target target, struct datum datum)
{
	bool is_local = program->function && !target.is_member &&
			(program->scope.language == LANGUAGE_PYTHON || target.is_declared ||
			 find(program, program->locals, target.name->text));

	if (program->sequence->doubt.text)
		datum = datum_unknown(target.name, program->doubted_name);
	define(program, is_local ? &program->locals : &program->globals, target.name->text, datum);
}

/* Returns a copy of the list with one item changed. C's arrays are not declared here, so a list can grow. */
static struct datum with_item(struct program *program, struct target target, struct datum item)
{
	struct datum list = variable_get(program, target.name, target.is_member);
	struct datum index = evaluate(&program->scope, span_inside(target.index));

	if (!datum_is_within(index, 0, UINT8_MAX) || list.count > UINT8_MAX + 1 ||
	    list.kind == DATUM_DICTIONARY)
		return datum_unknown(target.name, NULL);

	size_t count = MAX(list.count, (size_t)index.number + 1);
	struct datum *items = source_allocate(program->scope.source, count, sizeof(*items));

	if (!items)
		return datum_unknown(target.name, NULL);
	for (size_t i = 0; i < count; i++)
		items[i] = i < list.count ? list.items[i] : datum_unknown(target.name, NULL);
	items[(size_t)index.number] = item;
	return (struct datum){ .kind = DATUM_LIST, .items = items, .count = count, .token = target.name };
}

void variables_assign(struct program *program, struct span targets, struct datum datum)
{
	size_t taken = 0;

	if (span_is_empty(targets))
		return;
	if (targets.begin->partner == targets.end - 1) {
		variables_assign(program, span_inside(targets.begin), datum);
		return;
	}
	if (span_find(targets, ",") == targets.end) {
		struct target target = find_target(program, targets);

		if (target.name)
			set(program, target, target.index ? with_item(program, target, datum) : datum);
		return;
	}
	for (struct span item; span_take_item(&targets, &item); taken++) {
		struct datum part = datum_unknown(item.begin, NULL);

		if (datum.kind == DATUM_LIST && token_is(item.begin, "*") && span_is_empty(targets) &&
		    taken <= datum.count) {
			part = datum;
			part.items += taken;
			part.count -= taken;
		} else if (token_is(item.begin, "*")) {
			datum = part;
		} else if (datum.kind == DATUM_LIST && taken < datum.count) {
			part = datum.items[taken];
		}
		variables_assign(program, item, part);
	}
}

const struct token *parameter_name(enum language language, struct span parameter)
{
	const struct token *end = span_find(parameter, language == LANGUAGE_C ? "= [" : "= :");

	return end > parameter.begin && end[-1].kind == TOKEN_NAME && !token_is_any(end - 1, "self cls void")
		       ? end - 1
		       : NULL;
}

static struct datum find_argument(struct program *program, struct span parameter, const struct token *name,
				  struct datum arguments, size_t position)
{
	const struct variable *global = find(program, program->globals, name->text);
	const struct token *equals = span_find(parameter, "=");

	if (token_is(parameter.begin, "*") && arguments.kind == DATUM_LIST && position <= arguments.count) {
		arguments.items += position;
		arguments.count -= position;
		return arguments;
	}
	for (size_t i = 0; i < arguments.count; i++)
		if (arguments.items[i].keyword ? token_is(name, arguments.items[i].keyword) : i == position)
			return arguments.items[i];
	if (global && arguments.kind != DATUM_LIST)
		return global->datum;

	struct datum datum =
		evaluate(&program->scope, (struct span){ MIN(equals + 1, parameter.end), parameter.end });

	/* A default is an assumption only where the caller is not in the file. */
	if (arguments.kind != DATUM_LIST)
		datum.assumed = name;
	return datum.kind == DATUM_UNKNOWN ? datum_unknown(name, name->text) : datum;
}

void variables_bind_parameters(struct program *program, struct span parameters, struct datum arguments)
{
	size_t position = 0;

	for (struct span parameter; span_take_item(&parameters, &parameter) &&
				    source_spend(program->scope.source, 1 + arguments.count);) {
		const struct token *name = parameter_name(program->scope.language, parameter);

		if (name)
			define(program, &program->locals, name->text,
			       find_argument(program, parameter, name, arguments, position));
		position += name || program->scope.language == LANGUAGE_C;
	}
}

void variables_define_enum(struct program *program, struct span constants)
{
	struct datum next = datum_number(constants.begin, 0);

	for (struct span item; span_take_item(&constants, &item);) {
		if (item.end - item.begin > 2 && token_is(item.begin + 1, "="))
			next = evaluate(&program->scope, (struct span){ item.begin + 2, item.end });
		if (item.begin->doubt)
			next = datum_unknown(item.begin, item.begin->doubt);
		define(program, &program->globals, item.begin->text, next);
		next = datum_combine(&program->scope, "+", next, datum_number(item.begin, 1));
	}
}

/* A table that replaces another of its name and class must be made from it. */
static void record_table(struct program *program, const struct token *name, struct datum list, bool extends)
{
	struct named_table **link = &program->tables;

	if (program->function || !is_table(&program->scope, list, name->text))
		return;
	while (*link && source_spend(program->scope.source, 1) &&
	       (!token_is((*link)->name, name->text) || (*link)->owner != program->owner))
		link = &(*link)->next;
	if (*link && !extends)
		source_fail(
			program->scope.source, name->line,
			"line %d has a sequence named %.64s too; delete the one that is not for your board",
			(*link)->name->line, name->text);
	if (!*link)
		*link = source_allocate(program->scope.source, 1, sizeof(**link));
	if (*link)
		**link = (struct named_table){ (*link)->next, name, program->owner, list };
}

/* Runs an expression that may be an assignment, and returns its value. */
static struct datum run_expression(struct program *program, struct span span)
{
	struct scope *scope = &program->scope;
	const struct token *sign = span_find(span, ASSIGNMENTS);
	struct span left = { span.begin, sign }, right = { sign + 1, span.end };

	if (sign == span.end)
		return span_find(span, ",") < span.end ? evaluate_list(scope, span) : evaluate(scope, span);
	if (!source_spend(scope->source, (size_t)(span.end - span.begin)) ||
	    !source_enter(scope->source, sign->line))
		return datum_unknown(sign, NULL);

	struct datum datum = run_expression(program, right);
	struct target target = find_target(program, left);

	source_leave(scope->source);
	scope->pass_over(scope, left);
	if (!token_is(sign, "="))
		datum = datum_combine(scope, source_copy(scope->source, sign->text, strlen(sign->text) - 1),
				      evaluate(scope, left), datum);
	if (scope->language == LANGUAGE_PYTHON)
		variables_assign(program, left, datum);
	else if (target.name && target.index && !target.is_declared && datum.kind != DATUM_LIST)
		set(program, target, with_item(program, target, datum));
	else if (target.name)
		set(program, target, token_is(left.begin, "*") ? datum_unknown(sign, NULL) : datum);
	if (target.name)
		record_table(program, target.name, datum,
			     !token_is(sign, "=") || span_find(right, target.name->text) < right.end);
	return datum;
}

/* Changes that are not followed, as in "a[i++]", "get(&mode)" and "list.append(0)", give an unknown. */
static void forget_changed(struct program *program, struct span span)
{
	for (const struct token *token = span.begin; token < span.end; token++) {
		bool is_changed = token_is_any(token + 1, "++ --") ||
				  (token > span.begin && token_is_any(token - 1, "++ --")) ||
				  (token_is(token + 1, ".") &&
				   token_is_any(token + 2, "append extend insert pop remove"));

		is_changed |=
			token - span.begin >= 2 && token_is(token - 1, "&") && token_is_any(token - 2, "( ,");
		if (token->kind == TOKEN_NAME && is_changed)
			set(program,
			    (struct target){ token, .is_member = token > span.begin &&
								 token_is_any(token - 1, ". ->") },
			    datum_unknown(token, NULL));
		if (token->kind == TOKEN_NAME && token > span.begin && token_is(span.begin, "global"))
			set(program, (struct target){ token, .is_member = true }, datum_unknown(token, NULL));
	}
}

/* Runs "NAME++", "--NAME" and the like. Returns false for anything else. */
static bool run_increment(struct program *program, struct span span)
{
	const struct token *sign = span_find(span, "++ --"), *name = span.begin + (sign == span.begin);

	if (span.end - span.begin != 2 || sign == span.end || name->kind != TOKEN_NAME)
		return false;
	set(program, (struct target){ .name = name },
	    datum_combine(&program->scope, token_is(sign, "++") ? "+" : "-",
			  variable_get(program, name, false), datum_number(name, 1)));
	return true;
}

/* Runs C++'s "uint8_t NAME(VALUE)". Returns false for anything else, and for a prototype. */
static bool run_initializer(struct program *program, struct span span)
{
	const struct token *type = span.begin;

	if (!program->function || span.end - type < 5 || !token_is_any(type, "int uint8_t uint16_t") ||
	    type[1].kind != TOKEN_NAME || !token_is(type + 2, "(") || token_skip(type + 2) != span.end)
		return false;
	set(program, (struct target){ type + 1, .is_declared = true },
	    evaluate(&program->scope, span_inside(type + 2)));
	return true;
}

void variables_run_statement(struct program *program, struct span statement)
{
	if (program->scope.language == LANGUAGE_PYTHON) {
		run_expression(program, statement);
		forget_changed(program, statement);
		return;
	}
	for (struct span part; span_take_item(&statement, &part);) {
		if (run_increment(program, part) || run_initializer(program, part))
			continue;
		run_expression(program, part);
		forget_changed(program, part);
	}
}
