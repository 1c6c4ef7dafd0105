// SPDX-License-Identifier: MIT
#include "import/program.h"

#include "import/calls.h"
#include "import/names.h"
#include "import/statements.h"
#include "import/variables.h"

#define C_CONTROL "if for while switch"

bool uses_include(const struct use *uses, const void *what)
{
	for (; uses; uses = uses->next)
		if (uses->what == what)
			return true;
	return false;
}

void program_note_use(struct program *program, const void *what)
{
	struct use *use;

	for (const struct use *old = program->uses; old; old = old->next)
		if (old->what == what || !source_spend(program->scope.source, 1))
			return;
	use = source_allocate(program->scope.source, 1, sizeof(*use));
	if (!use)
		return;
	*use = (struct use){ program->uses, what };
	program->uses = use;
}

/* The extent of statements */

/* Returns the ";" or the block that ends the statement's first part, or the end of the span. */
static const struct token *find_head_end(const struct program *program, struct span span)
{
	bool has_value = false; /* so a brace begins an array */

	for (const struct token *token = span.begin;
	     token < span.end && source_spend(program->scope.source, 1); token = token_skip(token)) {
		if (token_is(token, ";") ||
		    (is_c(program) ? token_is(token, "{") && !has_value : token->opens_block))
			return token;
		has_value |= token_is_any(token, "= return");
	}
	return span.end;
}

static bool is_label(struct span span)
{
	return token_is(span.begin, "case") ||
	       (span.begin->kind == TOKEN_NAME && token_is(span.begin + 1, ":"));
}

static const struct token *find_statement_end(const struct program *program, struct span span);

struct clause take_clause(const struct program *program, struct span span)
{
	const struct token *first = span.begin + 1;
	struct span head = { first, is_c(program)
					    ? first
					    : find_head_end(program, (struct span){ first, span.end }) };
	struct span body = { head.end, span.end };

	if (is_c(program) && token_is_any(span.begin, C_CONTROL) && token_is(first, "(")) {
		head = span_inside(first);
		body.begin = token_skip(first);
	}
	body.end = find_statement_end(program, body);
	return (struct clause){ head, body, { body.end, span.end } };
}

static const struct token *find_statement_end(const struct program *program, struct span span)
{
	const struct token *first = span.begin, *end;

	if (span_is_empty(span) || !source_enter(program->scope.source, first->line))
		return span.end;
	if (token_is_any(first, C_CONTROL " elif else do")) {
		struct span rest = take_clause(program, span).rest;
		bool goes_on = !span_is_empty(rest) &&
			       (token_is(first, "do") ? token_is(rest.begin, "while")
						      : token_is_any(first, "if elif") &&
								token_is_any(rest.begin, "elif else"));

		end = goes_on ? find_statement_end(program, rest) : rest.begin;
	} else {
		end = is_c(program) && is_label(span) ? span_find(span, ":") : find_head_end(program, span);
		end = end < span.end ? token_skip(end) : span.end;
	}
	source_leave(program->scope.source);
	return end;
}

/* Functions */

/* Returns the parameters' bracket if the statement's head is that of a function. */
static const struct token *find_parameters(const struct program *program, struct span head)
{
	if (!token_is(head.end, "{") || span_is_empty(head) ||
	    (is_c(program) ? token_is_any(head.begin, C_CONTROL " else do")
			   : !token_is(head.begin + token_is(head.begin, "async"), "def")))
		return NULL;

	const struct token *found = NULL;

	/* Macros may stand before a C function, and initializers after the colon of a constructor. */
	for (const struct token *token = token_skip(head.begin);
	     token < head.end && !(found && token_is_any(token, ": ->")); token = token_skip(token))
		if (token_is(token, "(") && token[-1].kind == TOKEN_NAME &&
		    !token_is(token - 1, "__attribute__"))
			found = token;
	return found;
}

static void find_functions(struct program *program, struct span span, const struct token *owner,
			   struct function ***tail)
{
	while (!span_is_empty(span) && !source_has_failed(program->scope.source)) {
		struct span head = { span.begin, find_head_end(program, span) };
		const struct token *parameters = head.end < span.end ? find_parameters(program, head) : NULL;
		struct function *function =
			parameters ? source_allocate(program->scope.source, 1, sizeof(*function)) : NULL;
		bool is_class = !is_c(program) && token_is(head.begin, "class");

		if (function) {
			*function =
				(struct function){ NULL, parameters - 1, owner, parameters, head.end, false };
			**tail = function;
			*tail = &function->next;
		}

		/* Python's functions may be nested, also by a paste that has lost its first line's
		 * indentation. */
		if (head.end < span.end && token_is(head.end, "{") && !(function && is_c(program)))
			find_functions(program, span_inside(head.end), is_class ? head.begin + 1 : owner,
				       tail);
		span.begin = head.end < span.end ? token_skip(head.end) : span.end;
	}
}

struct datum program_run_function(struct program *program, struct function *function, struct datum arguments)
{
	struct program caller = *program;

	program_note_use(program, function);
	if (!program->function)
		program->owner = function->owner;
	program->function = function;
	program->locals = NULL;
	variables_bind_parameters(program, span_inside(function->parameters), arguments);
	program->result = datum_unknown(function->name, NULL);
	program->may_have_returned = false;
	program->is_in_harmless_function |= callee_role(span_of_token(function->name)) == CALLEE_HARMLESS;
	function->is_running = true;
	run_statements(program, span_inside(function->body));
	function->is_running = false;

	struct datum result =
		program->may_have_returned ? datum_unknown(function->name, NULL) : program->result;

	caller.globals = program->globals;
	caller.uses = program->uses;
	*program = caller;
	return result;
}

/* Conditions */

void run_in_doubt(struct program *program, struct span span, struct remark doubt, const char *name)
{
	struct remark old_doubt = program->sequence->doubt;
	const char *old_name = program->doubted_name;

	if (!old_doubt.text) {
		program->sequence->doubt = doubt;
		program->doubted_name = name;
	}
	program->may_have_returned |= run_statements(program, span) == FLOW_RETURN;
	program->sequence->doubt = old_doubt;
	program->doubted_name = old_name;
}

static void run_on_unknown(struct program *program, struct span span, struct datum unknown)
{
	struct remark doubt = { unknown.token->line, "what is sent depends on a condition that cannot be "
						     "worked out; keep only the branch for your board" };

	if (unknown.missing)
		doubt = datum_problem(&program->scope, unknown, "a number");
	run_in_doubt(program, span, doubt, unknown.missing);
}

struct datum evaluate_condition(struct program *program, struct span condition, struct span controlled)
{
	struct datum result = evaluate(&program->scope, condition);

	if (result.assumed && code_has_sequence(program, controlled))
		sequence_note(program->sequence, result.assumed->line, NOTE_DEFAULT, result.assumed->text,
			      result.assumed->text);
	return result;
}

static enum flow run_if(struct program *program, struct span statement)
{
	struct clause clause = take_clause(program, statement);
	struct datum condition = evaluate_condition(program, clause.head, statement);

	if (condition.kind != DATUM_UNKNOWN)
		return run_statements(program, datum_is_true(condition) ? clause.body : clause.rest);
	run_on_unknown(program, clause.body, condition);
	run_on_unknown(program, clause.rest, condition);
	return FLOW_NEXT;
}

static enum flow run_switch(struct program *program, struct span statement)
{
	struct clause clause = take_clause(program, statement);
	struct datum key = evaluate_condition(program, clause.head, statement), unknown = key;
	struct span body = token_is(clause.body.begin, "{") ? span_inside(clause.body.begin) : clause.body;
	const struct token *start = body.end;
	bool is_known = key.kind != DATUM_UNKNOWN;

	for (struct span rest = body; is_known && !span_is_empty(rest);) {
		struct span label = { rest.begin, find_statement_end(program, rest) };

		rest.begin = label.end;
		if (token_is(label.begin, "default"))
			start = label.begin;
		if (!token_is(label.begin, "case"))
			continue;
		unknown = evaluate(&program->scope, (struct span){ label.begin + 1, label.end - 1 });
		is_known = unknown.kind != DATUM_UNKNOWN;
		if (is_known && unknown.number == key.number) {
			start = label.begin;
			break;
		}
	}
	if (is_known) {
		enum flow flow = run_statements(program, (struct span){ start, body.end });

		return flow == FLOW_BREAK ? FLOW_NEXT : flow;
	}
	while (!span_is_empty(body)) {
		struct span part = { body.begin, find_statement_end(program, body) };

		run_on_unknown(program, part, unknown);
		body.begin = part.end;
	}
	return FLOW_NEXT;
}

/* Other statements */

static enum flow run_jump(struct program *program, struct span jump)
{
	struct span value = { jump.begin + 1, jump.end };

	if (token_is_any(jump.begin, "break continue"))
		return token_is(jump.begin, "break") ? FLOW_BREAK : FLOW_CONTINUE;
	if (token_is(jump.begin, "goto") && !program->sequence->doubt.text)
		sequence_add_unreadable(program->sequence, jump.begin->line,
					"a goto is not followed; write the calls in their order");

	/* A return with a value reports an error. One without may be an option that ends the sequence. */
	if (span_is_empty(value) && program->sequence->doubt.text && program->sequence->command_count > 0 &&
	    !program->is_in_harmless_function)
		sequence_note(program->sequence, jump.begin->line,
			      "it is not known whether the function returns here, and it is taken to go on");
	if (token_is(jump.begin, "return"))
		program->result = evaluate(&program->scope, value);
	return FLOW_RETURN;
}

static enum flow run_block(struct program *program, struct span head)
{
	struct span inside = span_inside(head.end);

	if (find_parameters(program, head) || token_is_any(head.begin, "except catch"))
		return FLOW_NEXT;
	if (token_is(head.begin, "case")) {
		run_on_unknown(program, inside, datum_unknown(head.begin, NULL));
		return FLOW_NEXT;
	}
	if (is_c(program) && span_find(head, "enum") < head.end) {
		variables_define_enum(program, inside);
		return FLOW_NEXT;
	}
	if (!is_c(program) && token_is(head.begin, "class")) {
		const struct token *outer = program->owner;

		program->owner = head.begin + 1;
		run_statements(program, inside);
		program->owner = outer;
		return FLOW_NEXT;
	}
	if (!is_c(program) || span_find(head, "class struct union") == head.end) {
		calls_pass_over(&program->scope, head);
		return run_statements(program, inside);
	}

	/* Of a C++ class only the constants count, since a constructor's declaration looks like a call. */
	while (!span_is_empty(inside)) {
		struct span member = { inside.begin, find_statement_end(program, inside) };

		if (span_find(member, "= enum") < member.end)
			run_statements(program, member);
		inside.begin = member.end;
	}
	return FLOW_NEXT;
}

static enum flow run_statement(struct program *program, struct span statement)
{
	const struct token *first = statement.begin;

	if (first->doubt && !program->sequence->doubt.text) {
		run_on_unknown(program, statement, datum_unknown(first, first->doubt));
		return FLOW_NEXT;
	}
	if (token_is_any(first, "if elif"))
		return run_if(program, statement);
	if (token_is(first, "else"))
		return run_statements(program, take_clause(program, statement).body);
	if (token_is_any(first, "for while do"))
		return run_loop(program, statement);
	if (token_is(first, "switch"))
		return run_switch(program, statement);
	if (is_c(program) && is_label(statement))
		return FLOW_NEXT;

	struct span head = { first, find_head_end(program, statement) };

	if (head.end < statement.end && token_is(head.end, "{"))
		return run_block(program, head);
	if (token_is_any(first, "return raise throw goto break continue"))
		return run_jump(program, head);
	if (is_c(program) && head.end == first + 1 && first->kind == TOKEN_NAME &&
	    program->sequence->command_count > 0 && callee_role(head) != CALLEE_HARMLESS &&
	    callee_role(head) != CALLEE_OTHER_DEVICE)
		sequence_note(program->sequence, first->line,
			      "%.64s is not in the file, and is taken to send nothing", first->text);
	program->statement = head;
	variables_run_statement(program, head);
	return FLOW_NEXT;
}

enum flow run_statements(struct program *program, struct span span)
{
	enum flow flow = FLOW_NEXT;

	if (!source_enter(program->scope.source, span.begin->line))
		return FLOW_RETURN;
	while (flow == FLOW_NEXT && !span_is_empty(span) && !source_has_failed(program->scope.source)) {
		struct span statement = { span.begin, find_statement_end(program, span) };

		flow = run_statement(program, statement);
		span.begin = statement.end;
	}
	source_leave(program->scope.source);
	return flow;
}

static struct datum look_up(struct scope *scope, const struct token *name, bool is_member)
{
	return variable_get(scope->program, name, is_member);
}

void program_start(struct program *program, struct span tokens, enum language language,
		   const struct definition *definitions, struct sequence *sequence)
{
	struct function **tail = &program->functions;

	*program = (struct program){
		.scope = { sequence->source, language, program, look_up, calls_make, calls_pass_over },
		.definitions = definitions,
		.sequence = sequence,
	};
	find_functions(program, tokens, NULL, &tail);
	run_statements(program, tokens);
}
