// SPDX-License-Identifier: MIT
/* Defines and runs the functions of the file. */
#include "import/names.h"
#include "import/program.h"

#define RUNS_UNKNOWN "whether and when %.64s() runs cannot be worked out; write out the calls that it makes"

bool define_function(struct program *program, struct span head, const struct token *decorator)
{
	struct object *scope = program->frame.scope;
	const struct token *parameters = NULL;
	struct function *function, **tail = &program->functions;

	/* Macros may stand before a C function, and initializers after the colon of a constructor. */
	for (const struct token *token = head.begin;
	     token < head.end && !(parameters && token_is_any(token, ": ->")); token = token_skip(token))
		if (token > head.begin && token_is_call(token - 1) && !token_is(token - 1, "__attribute__"))
			parameters = token;
	if (!parameters ||
	    (is_c(program) ? program->frame.function != NULL : span_find(head, "def") == head.end) ||
	    !(function = source_allocate(program->source, 1, sizeof(*function))))
		return false;
	if (parameters - head.begin >= 3 && token_is(parameters - 2, "::"))
		scope = find_class(program, parameters - 3);

	struct span list = span_inside(parameters), prefix = { head.begin, parameters }, item;
	struct value value = { VALUE_FUNCTION, .function = function, .token = parameters - 1 };

	*function = (struct function){
		.name = value.token,
		.head = list,
		.body = span_inside(head.end),
		.parameters =
			source_allocate(program->source, span_count_items(list), sizeof(struct parameter)),
		.scope = scope->is_class && !is_c(program) ? scope->parent : scope,
		.owner = scope->is_class ? scope : NULL,
		.result = parse_parameter(program, prefix).type,
		.takes_self = !is_c(program) && (scope->is_class || token_is(list.begin, "self")) &&
			      !(decorator && token_is(decorator, "staticmethod")),
		.takes_class = decorator && token_is(decorator, "classmethod"),
		.is_constructor = token_is(
			value.token, scope->type.name && is_c(program) ? scope->type.name->text : "__init__"),
		.is_decorated = decorator && !token_is_any(decorator, "staticmethod classmethod micropython"),
		.is_opaque = code_has(span_inside(head.end), "yield") || code_has(prefix, "& &&"),
	};
	if (function->owner)
		note_use(program, &scope->methods, function->name);
	while (function->parameters && span_take_item(&list, &item)) {
		struct declarator parameter = parse_parameter(program, item);

		function->parameters[function->count++] =
			(struct parameter){ item.begin, parameter.name ? parameter.name : &no_token,
					    parameter.type, evaluate(program, parameter.initializer) };
	}

	/* A C function that an unknown #if may leave out has that guard on each of its statements. */
	if (is_c(program))
		*own_member(program, program->globals, value.token->text)->items = value;
	else
		store(program, place_of(own_member(program, scope, value.token->text), value.token), value);
	while (*tail && source_spend(program->source, 1))
		tail = &(*tail)->next;
	if (!program->frame.function && !*tail)
		*tail = function;
	if (is_c(program) && code_has(head, "constructor"))
		escape(program, value, value);

	/* A paste that has lost its first line's indentation has the other methods inside the first. */
	for (list = function->body; !is_c(program) && (list.begin = span_find(list, "def")) < list.end;
	     list.begin++)
		if (list.end - list.begin > 3 && token_is(list.begin + 3, "self"))
			run_statements(
				program,
				(struct span){ list.begin, MIN(token_skip(span_find(list, "{")), list.end) });
	return true;
}

static struct value find_argument(struct program *program, const struct token *name, struct value fallback,
				  struct value arguments, size_t position)
{
	struct definition *definition = definition_find(program->definitions, name->text);
	bool is_open = arguments.kind != VALUE_LIST;

	for (size_t i = 0; i < arguments.count; i++) {
		struct value argument = arguments.items[i];

		is_open |= argument.keyword && strcmp(argument.keyword, "**") == 0;
		if ((argument.keyword ? token_is(name, argument.keyword) || strcmp(argument.keyword, "*") == 0
				      : i == position) &&
		    (!definition || !argument.is_missing))
			return argument;
	}
	if (definition)
		return definition_use(program, definition, name, program->frame.scope);

	/* A default is an assumption only where the caller is not in the file. */
	fallback.assumed = is_open ? name : fallback.assumed;
	if (fallback.kind != VALUE_UNKNOWN)
		return fallback;
	fallback = value_missing(name);
	fallback.object = new_scope(program, NULL);
	return fallback;
}

/* Returns the tuple for Python's "*rest", or an unknown for "**rest". Arguments with keywords are lost. */
static struct value take_rest(struct program *program, const struct token *star, struct value arguments,
			      size_t position)
{
	struct value rest = token_is(star, "*") ? slice(program, arguments, position) : value_unknown(star);

	for (size_t i = 0; i < arguments.count; i++)
		if (arguments.items[i].keyword)
			rest = escape(program, arguments.items[i],
				      escape(program, rest, value_unknown(star)));
	if (rest.items)
		rest.object->type.is_const = true;
	return rest;
}

static void bind_parameters(struct program *program, const struct function *function, struct value arguments)
{
	for (size_t i = 0, position = 0; i < function->count; i++) {
		const struct parameter *parameter = &function->parameters[i];
		struct object *variable = own_member(program, program->frame.scope, parameter->name->text);
		struct value value = program->frame.self;

		if (!is_c(program) && token_is_any(parameter->first, "* **")) {
			value = take_rest(program, parameter->first, arguments, position);
			position = SIZE_MAX / 2;
		} else if ((i > 0 || !function->takes_self) && !token_is(parameter->first, "/")) {
			value = find_argument(program, parameter->name, parameter->fallback, arguments,
					      position++);
		}
		variable->type = parameter->type;
		*variable->items = convert(program, value, parameter->type);
	}
}

struct value run_function(struct program *program, struct function *function, struct value self,
			  struct value arguments)
{
	struct frame caller = program->frame;
	struct value before = program->uncertainty, result = value_unknown(function->name);
	bool is_harmless = callee_role(span_of_token(function->name)) == CALLEE_HARMLESS;

	if (function->is_running) {
		sequence_add_unreadable(
			program->sequence, function->name->line,
			"%.64s() calls itself, which is not followed; write its calls out one by one",
			function->name->text);
		return escape(program, arguments, result);
	}
	if (function->takes_class && self.kind == VALUE_RECORD && self.object->parent &&
	    !self.object->is_class)
		self.object = self.object->parent;
	if (!program->is_muted)
		note_use(program, &program->uses, function);
	program->frame =
		(struct frame){ function, .self = self, .calls = caller.calls + 1, .loops = caller.loops,
				.is_harmless = caller.is_harmless || is_harmless };
	program->frame.scope = new_scope(program, function->scope);
	function->is_running = true;
	bind_parameters(program, function, arguments);
	if (function->is_opaque || function->is_decorated)
		begin_uncertainty(program, result);
	if (function->is_opaque)
		invalidate(program, function->body, result, true);
	else if (run_statements(program, function->body) == FLOW_NEXT && !is_c(program) &&
		 !program->frame.result.token)
		program->frame.result = (struct value){ VALUE_NONE, .token = function->name };
	if (program->frame.jumps || program->uncertainty.token)
		result = escape(program, program->frame.result,
				program->uncertainty.token ? program->uncertainty : result);
	else if (program->frame.result.token)
		result = convert(program, program->frame.result, function->result);
	function->is_running = false;
	program->frame = caller;
	set_uncertainty(program, before);
	return result;
}

void run_unknown_call(struct program *program, struct function *function, struct value self, struct value why)
{
	struct value before = begin_uncertainty(program, why);
	struct value arguments = new_list(program, why.token, 1, any_type);

	if (!before.token && !why.is_missing)
		program->sequence->condition.text =
			source_format(program->source, RUNS_UNKNOWN, function->name->text);
	if (arguments.items && !function->is_running) {
		arguments.items->keyword = "*";
		program->repeats++;
		run_function(program, function, self, arguments);
		program->repeats--;
	}
	set_uncertainty(program, before);
}

struct sequence run_muted(struct program *program, struct function *function, struct value self,
			  struct value why)
{
	struct sequence *sequence = program->sequence, scratch = { .source = program->source };
	bool was_muted = program->is_muted;

	program->sequence = &scratch;
	program->is_muted = true;
	run_unknown_call(program, function, self, why);
	program->sequence = sequence;
	program->is_muted = was_muted;
	return scratch;
}

bool run_unknown_methods(struct program *program, const char *names, struct value self, struct value why)
{
	bool is_found = false;

	for (struct function *each = program->functions; each && source_spend(program->source, 1);
	     each = each->next) {
		if ((!each->owner && !is_c(program)) || each->is_running || !token_is_any(each->name, names))
			continue;
		is_found = true;
		if (is_c(program) || self.kind != VALUE_RECORD)
			self = escape(program, self, why);

		/* A caller that only may run a sequence must not be taken for the sequence. */
		if (callee_role(span_of_token(each->name)) & CALLEE_SILENT ||
		    run_muted(program, each, self, why).send_count == 0)
			run_unknown_call(program, each, self, why);
		else
			sequence_add_unreadable(program->sequence, why.token->line, RUNS_UNKNOWN,
						each->name->text);
	}
	return is_found;
}

void run_entry(struct program *program, struct function *function, struct value arguments)
{
	program->instance->parent = function->owner ? function->owner : program->globals;
	program->is_in_entry = !program->is_trial;
	run_function(program, function,
		     (struct value){ VALUE_RECORD, .object = program->instance, .token = function->name },
		     arguments);
	program->is_in_entry = false;
}
