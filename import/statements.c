// SPDX-License-Identifier: MIT
/* Statements and the flow of control. */
#include "import/names.h"
#include "import/program.h"
#include "import/tables.h"

#define ERROR_WORDS "err error fail failed ret rc status"
#define MEETS_NO_ERROR "the driver is taken to meet no error, here or later"
#define CONTROL "if for while switch"

enum {
	MAX_TURNS = 1024, /* of a loop, with all the loops within it */
};

/* The extent of statements */

/* A statement that a condition or another head controls. `rest` is what follows the body. */
struct clause {
	struct span head, body, rest;
};

/* Returns the ";" or the block that ends the statement's first part, or the end of the span. */
static const struct token *find_head_end(const struct program *program, struct span span)
{
	bool has_value = false, has_tag = false; /* so a brace begins an array, or a struct's members */

	for (const struct token *token = span.begin; token < span.end && source_spend(program->source, 1);
	     token = token_skip(token)) {
		if (token_is(token, ";") ||
		    (is_c(program) ? token_is(token, "{") && !has_value && !has_tag : token->opens_block))
			return token;
		has_value |= token_is_any(token, "= return");
		has_tag =
			token_is_any(token, "struct class union enum") || (has_tag && !token_is(token, "("));
	}
	return span.end;
}

static bool is_label(const struct program *program, struct span span)
{
	return is_c(program) && (token_is(span.begin, "case") ||
				 (span.begin->kind == TOKEN_NAME && token_is(span.begin + 1, ":")));
}

static struct clause take_clause(const struct program *program, struct span span)
{
	const struct token *first = span.begin + 1;
	struct span head = { first, is_c(program)
					    ? first
					    : find_head_end(program, (struct span){ first, span.end }) };
	struct span body = { head.end, span.end };

	if (is_c(program) && token_is_any(span.begin, CONTROL) && token_is(first, "(") && first < span.end) {
		head = span_inside(first);
		body.begin = token_skip(first);
	}
	body.end = find_statement_end(program, body);
	return (struct clause){ head, body, { body.end, span.end } };
}

const struct token *find_statement_end(const struct program *program, struct span span)
{
	const struct token *first = span.begin, *end;

	if (span_is_empty(span) || !source_enter(program->source, first->line))
		return span.end;
	if (token_is_any(first, is_c(program) ? CONTROL " else do" : "if elif else for while")) {
		struct span rest = take_clause(program, span).rest;
		const char *sequel = token_is(first, "do") ? "while"
				     : token_is_any(first, is_c(program) ? "if" : "if elif for while")
					     ? "elif else"
					     : "";

		end = !span_is_empty(rest) && token_is_any(rest.begin, sequel)
			      ? find_statement_end(program, rest)
			      : rest.begin;
	} else {
		end = is_label(program, span) ? span_find(span, ":") : find_head_end(program, span);
		end = end < span.end ? token_skip(end) : span.end;
	}
	source_leave(program->source);
	return end;
}

/* Uncertainty */

void set_uncertainty(struct program *program, struct uncertainty uncertainty)
{
	struct value cause = uncertainty.cause;

	program->uncertainty = uncertainty;
	program->sequence->condition =
		!cause.token       ? (struct diagnostic){ 0 }
		: cause.is_missing ? value_problem(program->source, cause, "")
		: token_is_any(cause.token, "for while do")
			? (struct diagnostic){ cause.token->line, "what this loop sends cannot be worked "
								  "out; write its calls out one by one" }
			: (struct diagnostic){ cause.token->line,
					       "what is sent depends on a condition that cannot be worked "
					       "out; keep only the branch for your board" };
}

struct uncertainty begin_uncertainty(struct program *program, struct value cause)
{
	struct uncertainty before = program->uncertainty;

	set_uncertainty(program, (struct uncertainty){ before.serial > 0 ? before.cause
									 : value_because(cause, cause.token),
						       program->serial });
	return before;
}

/* Ends the uncertainty that these jumps have caused, unless another jump may still be under way. */
static enum flow reach_target(struct program *program, enum flow flow, unsigned jumps,
			      struct uncertainty before)
{
	if (program->frame.jumps & jumps) {
		program->frame.jumps = (program->frame.jumps | flow) & ~jumps;
		flow = FLOW_NEXT;
	}
	if (!(program->frame.jumps & ~FLOW_FAIL))
		set_uncertainty(program, before);
	return flow & ~jumps;
}

static void run_uncertain(struct program *program, struct span span, struct value cause)
{
	struct uncertainty before = begin_uncertainty(program, cause);
	enum flow flow = run_statements(program, span);

	program->frame.jumps |= flow;
	reach_target(program, FLOW_NEXT, 0, before);
}

/* Conditions and loops */

static struct value evaluate_condition(struct program *program, struct span condition, struct span controlled)
{
	struct value result = evaluate(program, condition);

	if (result.assumed && (code_has_bytes(controlled) || code_calls(controlled, CALLEE_SENDS)))
		note_default(program->sequence, result);
	return result;
}

static enum flow run_if(struct program *program, struct span statement)
{
	struct clause clause = take_clause(program, statement);
	struct value truth =
		value_truth(program->language, evaluate_condition(program, clause.head, statement));

	if (truth.kind == VALUE_UNKNOWN) {
		run_uncertain(program, clause.body, truth);
		run_uncertain(program, clause.rest, truth);
		return FLOW_NEXT;
	}
	if (truth.assumed && truth.number != 0 && token_is_any(clause.body.begin + 1, "raise throw"))
		sequence_add_unreadable(program->sequence, clause.body.begin[1].line,
					"the driver raises an error here if %.64s has its default; add "
					"--define %.64s=VALUE, or =1 for a bus or a pin",
					truth.assumed->text, truth.assumed->text);
	else
		return run_statements(program, truth.number != 0 ? clause.body : clause.rest);
	return FLOW_NEXT;
}

/* Does the statement have a label within it that belongs to the switch around it? */
static bool hides_case(struct span statement)
{
	for (const struct token *token = statement.begin; token < statement.end; token++) {
		if (token_is_any(token, "case default"))
			return true;
		if (token_is(token, "switch") && token_is(token + 1, "(") &&
		    token_is(token_skip(token + 1), "{"))
			token = token_skip(token + 1)->partner;
	}
	return false;
}

static bool is_declaration(struct program *program, struct span statement)
{
	struct type type;

	return !token_is_any(statement.begin, "return goto throw do") &&
	       take_type(program, &statement, &type);
}

static enum flow run_switch(struct program *program, struct clause clause)
{
	struct value key = evaluate_condition(program, clause.head, clause.body),
		     found = value_truth(LANGUAGE_C, key);
	struct span body = token_is(clause.body.begin, "{") ? span_inside(clause.body.begin) : clause.body;
	const struct token *start = body.end;

	for (struct span label = { NULL, body.begin }; found.kind != VALUE_UNKNOWN && label.end < body.end;) {
		label = (struct span){ label.end,
				       find_statement_end(program, (struct span){ label.end, body.end }) };
		if (token_is(label.begin, "case"))
			found = operate(program, "==", key,
					evaluate(program, (struct span){ label.begin + 1, label.end - 1 }));
		if (!is_label(program, label) && (hides_case(label) || is_declaration(program, label)))
			found = value_unknown(label.begin);
		if (token_is(label.begin, "default") && find_guard(program, label))
			found = value_missing(label.begin->guard);
		if (token_is(label.begin, "default") || (token_is(label.begin, "case") && found.number != 0))
			start = label.begin;
		if (start == label.begin && token_is(start, "case"))
			break;
	}
	if (found.kind != VALUE_UNKNOWN)
		return run_statements(program, (struct span){ start, body.end });
	for (const struct token *end; !span_is_empty(body); body.begin = end) {
		end = find_statement_end(program, body);
		run_uncertain(program, (struct span){ body.begin, end }, found);
	}
	return FLOW_NEXT;
}

struct loop {
	const struct token *keyword;
	struct span condition, step, body;
	struct span targets; /* of Python's "for" */
	struct value list;
	size_t turn;
};

/* Returns whether the loop goes on, or an unknown. */
static struct value begin_turn(struct program *program, struct loop *loop, bool is_certain)
{
	struct value list = loop->list.object && loop->list.object->escaped.cause ? loop->list.object->escaped
										  : loop->list;
	size_t turn = loop->turn++;

	if (span_is_empty(loop->targets))
		return span_is_empty(loop->condition) || (turn == 0 && token_is(loop->keyword, "do"))
			       ? value_number(loop->keyword, 1, TYPE_BOOL)
			       : value_truth(program->language,
					     evaluate_condition(program, loop->condition, loop->body));
	if (list.kind != VALUE_LIST || !is_certain) {
		list = escape(program, list, value_because(list, loop->keyword));
		assign_targets(program, loop->targets, list, loop->targets);
		return list;
	}
	note_default(program->sequence, code_calls(loop->body, CALLEE_SENDS) ? list : (struct value){ 0 });
	if (turn < list.count)
		assign_targets(program, loop->targets, list.items[turn], loop->targets);
	return value_number(loop->keyword, turn < list.count, TYPE_BOOL);
}

static enum flow run_turn(struct program *program, const struct loop *loop)
{
	struct uncertainty before = program->uncertainty;
	enum flow flow = reach_target(program, run_statements(program, loop->body), FLOW_CONTINUE, before);

	if (flow == FLOW_NEXT)
		evaluate(program, loop->step);
	return flow;
}

static enum flow run_loop(struct program *program, struct loop loop)
{
	struct value goes_on = value_unknown(loop.keyword);
	size_t oldest = program->oldest_changed;
	enum flow flow = FLOW_NEXT;

	if (program->frame.loops++ == 0)
		program->frame.turns = 0;
	while (flow == FLOW_NEXT && !(program->frame.jumps & ~FLOW_FAIL) &&
	       program->frame.turns++ < MAX_TURNS) {
		goes_on = begin_turn(program, &loop, true);
		if (goes_on.kind == VALUE_UNKNOWN || goes_on.number == 0)
			break;
		flow = run_turn(program, &loop);
	}

	/* The turns that are left are run as uncertain, until no more becomes unknown. */
	if (flow == FLOW_NEXT && (goes_on.kind == VALUE_UNKNOWN || goes_on.number != 0)) {
		struct uncertainty before = begin_uncertainty(
			program, goes_on.is_missing ? goes_on : value_unknown(loop.keyword));
		size_t serial = program->serial;

		do {
			oldest = MIN(oldest, program->oldest_changed);
			program->oldest_changed = SIZE_MAX;
			goes_on = begin_turn(program, &loop, false);
			flow = goes_on.kind == VALUE_UNKNOWN || goes_on.number != 0 ? run_turn(program, &loop)
										    : FLOW_NEXT;
			program->frame.jumps |= flow;
		} while (program->oldest_changed <= serial && source_spend(program->source, 1));
		program->oldest_changed = MIN(oldest, program->oldest_changed);
		flow = reach_target(program, FLOW_NEXT, 0, before);
	}
	program->frame.loops--;
	return flow;
}

static enum flow run_simple(struct program *program, struct span statement);

static enum flow start_loop(struct program *program, struct span statement, struct clause clause)
{
	struct loop loop = { statement.begin, clause.head, .body = clause.body };
	const struct token *mark = span_find(clause.head, is_c(program) ? ";" : "in");

	if (token_is(loop.keyword, "do") && !span_is_empty(clause.rest)) {
		loop.condition = take_clause(program, clause.rest).head;
	} else if (!span_is_empty(clause.rest) ||
		   (token_is(loop.keyword, "for") ? mark == clause.head.end : span_is_empty(clause.head))) {
		invalidate(program, statement, value_unknown(loop.keyword), true);
		return FLOW_NEXT;
	} else if (token_is(loop.keyword, "for") && is_c(program)) {
		run_simple(program, (struct span){ clause.head.begin, mark });
		loop.condition =
			(struct span){ mark + 1, span_find((struct span){ mark + 1, clause.head.end }, ";") };
		loop.step = (struct span){ loop.condition.end + 1, clause.head.end };
	} else if (token_is(loop.keyword, "for")) {
		loop.targets = (struct span){ clause.head.begin, mark };
		loop.list = evaluate(program, (struct span){ mark + 1, clause.head.end });
	}
	return run_loop(program, loop);
}

/* Runs a loop or a switch, which is the target of its own "break". */
static enum flow run_breakable(struct program *program, struct span statement)
{
	struct clause clause = take_clause(program, statement);
	struct uncertainty before = program->uncertainty;
	unsigned jumps = program->frame.jumps;

	program->frame.jumps = 0;

	enum flow flow = token_is(statement.begin, "switch") ? run_switch(program, clause)
							     : start_loop(program, statement, clause);

	flow = reach_target(program, flow, FLOW_BREAK, before);
	program->frame.jumps |= jumps;
	return flow;
}

/* Other statements */

static enum flow fail(struct program *program, const struct token *keyword)
{
	if (program->uncertainty.serial > 0)
		sequence_note(program->sequence, keyword->line, MEETS_NO_ERROR);
	return FLOW_FAIL;
}

static enum flow run_jump(struct program *program, const struct token *keyword, struct span rest)
{
	const struct token *name = rest.begin + 1 == rest.end ? rest.begin : keyword,
			   *tested = program->uncertainty.cause.token;
	bool names_error = name_has_word(name->text, ERROR_WORDS) ||
			   (token_is(keyword, "goto") && tested && name_has_word(tested->text, ERROR_WORDS));

	if (token_is_any(keyword, "break continue"))
		return token_is(keyword, "break") ? FLOW_BREAK : FLOW_CONTINUE;
	if (token_is(keyword, "goto") && !(names_error && program->uncertainty.serial > 0))
		sequence_add_unreadable(program->sequence, keyword->line,
					"a goto is not followed; write the calls in their order");
	else if (!token_is(keyword, "return") && program->uncertainty.serial == 0)
		sequence_add_unreadable(program->sequence, keyword->line, RAISES_ERROR);
	if (!token_is(keyword, "return"))
		return fail(program, keyword);

	struct value result = span_is_empty(rest) ? (struct value){ VALUE_NONE, .token = keyword }
						  : evaluate(program, rest);

	escape(program, program->frame.result, value_unknown(keyword));
	program->frame.result = result;

	/* If the driver returns before its first command, there is no sequence to ask about. */
	if ((result.kind == VALUE_UNKNOWN && names_error) || (token_is(rest.begin, "-") && is_c(program)) ||
	    (program->frame.calls <= 1 && program->sequence->command_count == 0))
		return fail(program, keyword);
	return FLOW_RETURN;
}

/* Python gives each class a member of its own for a name such as "__mode". */
static void refuse_shared_private_names(struct program *program, const struct object *base, struct span head)
{
	for (; base && base->is_class; base = base->base) {
		const struct token *body = base->type.members;

		for (const struct token *name = head.end;
		     name < head.end->partner && source_spend(program->source, 1); name++)
			if (name->kind == TOKEN_NAME && strncmp(name->text, "__", 2) == 0 &&
			    !strstr(name->text + 2, "__") &&
			    source_spend(program->source, (size_t)(body->partner - body)) &&
			    code_has(span_inside(body), name->text))
				source_fail(program->source, name->line,
					    "%.64s is private to each of two classes, which is not followed; "
					    "rename it in one",
					    name->text);
	}
}

static void run_class(struct program *program, struct span head)
{
	struct object *class = new_scope(program, program->frame.scope);
	struct value bases = head.end - head.begin > 2 && token_is(head.begin + 2, "(")
				     ? evaluate_list(program, span_inside(head.begin + 2))
				     : (struct value){ 0 };
	struct frame frame = program->frame;

	for (size_t i = bases.count; i-- > 0;) {
		if (bases.items[i].kind != VALUE_RECORD)
			continue;
		class->has_more_bases |= class->base || bases.items[i].object->has_more_bases;
		class->base = bases.items[i].object;
	}
	class->has_more_bases |= code_has(head, "Enum Flag"); /* whose members are not their values */
	refuse_shared_private_names(program, class->base, head);
	class->is_class = true;
	class->type.name = head.begin + 1;
	class->type.members = head.end;
	program->frame.scope = class;
	run_statements(program, span_inside(head.end));
	program->frame = frame;
	for (size_t i = 0; i < bases.count; i++) {
		record_overrides(program, bases.items[i].object, class);
		for (size_t j = 0; j < i && source_spend(program->source, 1); j++)
			if (bases.items[j].kind == VALUE_RECORD && bases.items[j].object->is_class)
				record_overrides(program, bases.items[i].object, bases.items[j].object);
	}
	store(program, locate(program, span_of_token(head.begin + 1), true),
	      class->has_more_bases
		      ? value_unknown(head.begin + 1)
		      : (struct value){ VALUE_RECORD, .object = class, .token = head.begin + 1 });
}

static enum flow run_block(struct program *program, struct span head, const struct token *decorator)
{
	/* Which modules the board has is not known. No other error is taken to be raised. */
	if (token_is(head.begin, "except") && code_has(head, "ImportError ModuleNotFoundError"))
		run_uncertain(program, span_inside(head.end), value_unknown(head.begin));
	else if (token_is_any(head.begin, "except catch"))
		sequence_note(program->sequence, head.begin->line, MEETS_NO_ERROR);
	if (token_is_any(head.begin, "except catch") || define_function(program, head, decorator))
		return FLOW_NEXT;
	if (!is_c(program) && token_is(head.begin, "class")) {
		run_class(program, head);
	} else if (span_is_empty(head) || span_find(head, "namespace extern try finally with") < head.end) {
		if (token_is(head.begin, "with")) {
			struct value why = invalidate(program, head, value_unknown(head.begin),
						      span_find(head, "as") < head.end);

			run_unknown_methods(program, "__enter__ __exit__", why, why);
		}
		return run_statements(program, span_inside(head.end));
	} else {
		invalidate(program, (struct span){ head.begin, token_skip(head.end) },
			   value_unknown(head.begin), true);
	}
	return FLOW_NEXT;
}

static enum flow run_simple(struct program *program, struct span statement)
{
	const struct token *first = statement.begin;
	struct object *scope = program->frame.scope;

	program->frame.statement = statement;
	if (span_is_empty(statement))
		return FLOW_NEXT;
	if (token_is_any(first, "return raise throw goto break continue"))
		return run_jump(program, first, (struct span){ first + 1, statement.end });
	if (token_is(first, "#include") && program->frame.function)
		sequence_add_unreadable(program->sequence, first->line,
					"an #include is not followed; put the file's text in its place");
	if (is_c(program) && (run_declaration(program, statement) || scope->is_class))
		return FLOW_NEXT;
	if (is_c(program) && statement.end == first + 1 && first->kind == TOKEN_NAME &&
	    program->sequence->command_count > 0 && !(callee_role(statement) & CALLEE_SILENT))
		sequence_note(program->sequence, first->line,
			      "%.64s is not in the file, and is taken to send nothing", first->text);
	if (is_c(program) || !token_is_any(first, "global nonlocal import from del")) {
		evaluate(program, statement);
		return FLOW_NEXT;
	}
	for (const struct token *name = first + 1; name < statement.end; name++) {
		struct object *outer = name->kind != TOKEN_NAME ? NULL
				       : token_is(first, "global")
					       ? own_member(program, program->globals, name->text)
					       : find_variable(program, scope, name->text);

		if (token_is_any(first, "global nonlocal"))
			add_member(program, scope, name->text, outer);
		else if (outer && !outer->items->is_unset)
			escape(program, place_of(outer, name), value_unknown(first));
		else if (token_is(name - 1, "as") && callee_role(span_of_token(name)) == CALLEE_DELAY)
			store(program, locate(program, span_of_token(name), true), value_missing(name - 2));
	}
	return FLOW_NEXT;
}

/* An unknown #if decides where the statement ends. Without braces, it may take in the next statement. */
static void invalidate_control(struct program *program, struct span statement)
{
	struct value why =
		value_missing(statement.begin->guard ? statement.begin->guard : statement.end[-1].guard);

	invalidate(program, statement, why, true);
	if (!token_is(statement.end - 1, "}")) {
		begin_uncertainty(program, why);
		program->frame.jumps |= FLOW_RETURN;
	}
}

static enum flow run_statement(struct program *program, struct span statement, const struct token *decorator)
{
	const struct token *first = statement.begin, *guard = find_guard(program, span_of_token(first)),
			   *outer = program->guard;
	struct span head = { first, find_head_end(program, statement) };
	struct object *scope = program->frame.scope;
	enum flow flow = FLOW_NEXT;

	if (guard) {
		if (!program->sequence->why_empty.text && code_has_bytes(statement))
			program->sequence->why_empty =
				value_problem(program->source, value_missing(guard), "");
		program->guard = guard;
		run_uncertain(program, statement, value_because(value_missing(guard), first));
		program->guard = outer;
		return FLOW_NEXT;
	}
	if (is_c(program) && token_is_any(first, CONTROL " do {"))
		program->frame.scope = new_scope(program, scope);
	if (token_is_any(first, CONTROL " else do") && first->guard != statement.end[-1].guard)
		invalidate_control(program, statement);
	else if (token_is_any(first, "if elif"))
		flow = run_if(program, statement);
	else if (token_is(first, "else"))
		flow = run_statements(program, take_clause(program, statement).body);
	else if (token_is_any(first, is_c(program) ? "for while do switch" : "for while"))
		flow = run_breakable(program, statement);
	else if (!is_label(program, statement) && !token_is(first, "@"))
		flow = head.end < statement.end && token_is(head.end, "{")
			       ? run_block(program, head, decorator)
			       : run_simple(program, head);
	program->frame.scope = scope;
	return flow;
}

enum flow run_statements(struct program *program, struct span span)
{
	const struct token *decorator = NULL;
	enum flow flow = FLOW_NEXT;

	if (span_is_empty(span) || !source_enter(program->source, span.begin->line))
		return FLOW_NEXT;
	while (flow == FLOW_NEXT && !span_is_empty(span) && !source_has_failed(program->source)) {
		struct span statement = { span.begin, find_statement_end(program, span) };

		flow = run_statement(program, statement, decorator);

		/* Of several decorators, the "@" stands for them all. */
		decorator = token_is(span.begin, "@") ? span.begin + !decorator : NULL;
		span.begin = statement.end;
	}
	if (!is_c(program) && flow != FLOW_NEXT && token_is_any(span.begin, "except finally") &&
	    span_find(span, "finally") < span.end)
		invalidate(program, span, value_unknown(span.begin), true);
	source_leave(program->source);
	return flow;
}

void program_start(struct program *program, enum language language, struct definition *definitions,
		   struct sequence *sequence)
{
	static const struct token self = { TOKEN_NAME, .text = "self" },
				  module = { TOKEN_STRING, .text = "" };

	*program = (struct program){ sequence->source, language, definitions, .sequence = sequence };
	program->globals = program->frame.scope = &program->storage;
	program->globals->serial = program->serial = 1;
	program->instance = new_scope(program, NULL);
	if (is_c(program) || source_has_failed(program->source))
		return;

	/* An excerpt has methods and "self" without their class. */
	program->instance->base = program->globals;
	store(program, locate(program, span_of_token(&self), true),
	      (struct value){ VALUE_RECORD, .object = program->instance, .token = &self });
	store(program, place_of(own_member(program, program->globals, "__name__"), &self),
	      (struct value){ VALUE_TEXT, .token = &module, .cause = &module });
}
