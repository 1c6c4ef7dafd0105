// SPDX-License-Identifier: MIT
/* Runs a function that the file defines. */
#include "import/names.h"
#include "import/program.h"

static struct value find_argument(struct program *program, const struct function *function, size_t index,
				  const struct token *name, struct value arguments, size_t position)
{
	struct definition *definition = definition_find(program->definitions, name->text);
	struct value value = function->defaults.items[index];
	bool is_open = arguments.kind != VALUE_LIST;

	for (size_t i = 0; i < arguments.count; i++) {
		struct value argument = arguments.items[i];

		is_open |= argument.keyword && strcmp(argument.keyword, "**") == 0;
		if (argument.keyword ? token_is(name, argument.keyword) || strcmp(argument.keyword, "*") == 0
				     : i == position) {
			if (!definition || !argument.is_missing)
				return argument;
			break;
		}
	}
	if (definition)
		return definition_use(program, definition, name,
				      source_format(program->source, "%p", (const void *)name));

	/* A default is an assumption only where the caller is not in the file. */
	value.assumed = is_open ? name : value.assumed;
	if (value.kind != VALUE_UNKNOWN)
		return value;
	value = value_missing(name);
	value.object = new_scope(program, NULL);
	return value;
}

static void bind_parameters(struct program *program, const struct function *function, struct value arguments)
{
	struct span rest = span_inside(function->parameters), item;
	size_t position = 0;

	for (size_t i = 0; i < function->defaults.count && span_take_item(&rest, &item); i++) {
		struct declarator parameter = parse_parameter(program, item);
		struct object *variable =
			parameter.name ? own_member(program, program->frame.scope, parameter.name->text)
				       : NULL;
		struct value value = value_unknown(item.begin);

		if (!is_c(program) && token_is_any(item.begin, "* **")) {
			value = token_is(item.begin, "*") ? slice(program, arguments, position) : value;
			for (size_t j = 0; j < arguments.count && value.kind == VALUE_UNKNOWN; j++)
				if (j >= position || arguments.items[j].keyword)
					escape(program, arguments.items[j], value);
			position = SIZE_MAX / 2;
		} else if (i == 0 && !function->is_static &&
			   (function->owner || token_is(item.begin, "self"))) {
			value = program->frame.self.token ? program->frame.self : value;
		} else if (variable) {
			value = find_argument(program, function, i, parameter.name, arguments, position++);
		} else {
			position += is_c(program);
		}
		if (variable) {
			variable->type = parameter.type;
			store(program, place_of(variable, parameter.name),
			      convert(program, value, parameter.type));
		}
	}
}

struct value run_function(struct program *program, struct function *function, struct value self,
			  struct value arguments)
{
	struct frame caller = program->frame;
	struct uncertainty before = program->uncertainty;
	struct value result = value_unknown(function->name);

	if (function->is_running) {
		if (!program->is_muted)
			sequence_add_unreadable(
				program->sequence, function->name->line,
				"%.64s() calls itself, which is not followed; write its calls out one by one",
				function->name->text);
		return escape(program, arguments, result);
	}
	note_use(program, function);
	program->frame = (struct frame){ function,
					 new_scope(program, function->scope),
					 self,
					 .calls = caller.calls + 1,
					 .loops = caller.loops,
					 .turns = caller.turns,
					 .is_harmless = caller.is_harmless ||
							callee_role(span_of_token(function->name)) ==
								CALLEE_HARMLESS };
	function->is_running = true;
	bind_parameters(program, function, arguments);

	enum flow flow = FLOW_FAIL;

	if (function->is_opaque)
		invalidate(program, span_inside(function->body), result, true);
	else
		flow = run_statements(program, span_inside(function->body));
	if (program->frame.jumps)
		result = escape(program, program->frame.result,
				program->uncertainty.serial > 0 ? program->uncertainty.cause : result);
	else if (program->frame.result.token)
		result = convert(program, program->frame.result, function->result);
	else if (flow == FLOW_NEXT && !is_c(program))
		result.kind = VALUE_NONE;
	function->is_running = false;
	caller.turns = program->frame.turns;
	program->frame = caller;
	set_uncertainty(program, before);
	return result;
}

void run_unknown_call(struct program *program, struct function *function, struct value self, struct value why)
{
	struct uncertainty before = begin_uncertainty(program, why);
	struct value arguments = new_list(program, why.token, 1, (struct type){ .scalar = TYPE_ANY });
	size_t serial = program->serial, oldest = SIZE_MAX;

	while (arguments.items && !function->is_running && source_spend(program->source, 1)) {
		if (before.serial == 0 && !why.is_missing)
			program->sequence->condition.text =
				source_format(program->source,
					      "whether and when %.64s() runs cannot be worked out; write out "
					      "the calls that it makes",
					      function->name->text);
		arguments.items->keyword = "*";
		oldest = MIN(oldest, program->oldest_changed);
		program->oldest_changed = SIZE_MAX;
		escape(program, run_function(program, function, self, arguments), why);
		if (program->oldest_changed > serial)
			break;
	}
	program->oldest_changed = MIN(oldest, program->oldest_changed);
	set_uncertainty(program, before);
}

void run_unknown_methods(struct program *program, const char *names, struct value self, struct value why)
{
	for (struct function *each = program->functions; each && source_spend(program->source, 1);
	     each = each->next)
		if (each->owner && token_is_any(each->name, names))
			run_unknown_call(program, each, escape(program, self, why), why);
}

void run_entry(struct program *program, struct function *function, struct value arguments)
{
	program->instance->base = function->owner ? function->owner : program->globals;
	program->entry_serial = program->serial;
	run_function(program, function,
		     (struct value){ VALUE_RECORD, .object = program->instance, .token = function->name },
		     arguments);
	program->entry_serial = 0;
}
