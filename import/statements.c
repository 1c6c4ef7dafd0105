// SPDX-License-Identifier: MIT
/* Statements and the flow of control. */
#include "import/names.h"
#include "import/program.h"
#include "import/tables.h"

#define ERROR_WORDS "err error fail failed ret rc status"
#define MEETS_NO_ERROR "the driver is taken to meet no error, here or later"
#define CONTROL "if for while switch"

enum {
	MAX_TURNS = 1024,     /* of a loop, with all the loops within it */
	MAX_PIXEL_TURNS = 12, /* of one loop while pixels are written, since they are not worth the work */
};

/* The extent of statements */

static const struct token *find_statement_end(const struct program *program, struct span span);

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

static const struct token *find_statement_end(const struct program *program, struct span span)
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

void set_uncertainty(struct program *program, struct value cause)
{
	program->uncertainty = cause;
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

struct value begin_uncertainty(struct program *program, struct value cause)
{
	struct value before = program->uncertainty;

	set_uncertainty(program, before.token ? before : value_because(cause, cause.token));
	return before;
}

/* The code stays uncertain while a jump may be under way. */
static void end_uncertainty(struct program *program, struct value before)
{
	if (!(program->frame.jumps & ~FLOW_FAIL))
		set_uncertainty(program, before);
}

static enum flow run_uncertain(struct program *program, struct span span, struct value cause)
{
	struct value before = begin_uncertainty(program, cause);

	run_statements(program, span);
	end_uncertainty(program, before);
	return FLOW_NEXT;
}

/* Conditions and loops */

struct value decide(const struct program *program, struct value condition)
{
	struct value truth = value_truth(program->language, condition);

	if (program->repeats > 0)
		return value_because(program->uncertainty, condition.token);
	truth.assumed = condition.assumed;
	return truth;
}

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
	struct value truth = decide(program, evaluate_condition(program, clause.head, statement));
	const struct token *script = program->script.begin;

	if (!program->frame.function && code_has(clause.head, "__name__"))
		program->script = (struct span){ script ? script : clause.body.begin, statement.end };
	if (truth.kind == VALUE_UNKNOWN)
		return run_uncertain(program, (struct span){ clause.body.begin, clause.rest.end }, truth);
	if (!truth.assumed || truth.number == 0 || !token_is_any(clause.body.begin + 1, "raise throw"))
		return run_statements(program, truth.number != 0 ? clause.body : clause.rest);
	sequence_add_unreadable(program->sequence, clause.body.begin[1].line,
				"the driver raises an error here if %.64s has its default; add "
				"--define %.64s=VALUE, or =1 for a bus or a pin",
				truth.assumed->text, truth.assumed->text);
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

/* A switch is not followed if it has a label within a statement, or may jump over a declaration. */
static enum flow run_switch(struct program *program, struct clause clause)
{
	struct value key = evaluate_condition(program, clause.head, clause.body),
		     found = decide(program, key);
	struct span body = token_is(clause.body.begin, "{") ? span_inside(clause.body.begin) : clause.body;
	const struct token *start = body.end;

	for (struct span next = { NULL, body.begin }; found.kind != VALUE_UNKNOWN && next.end < body.end;) {
		struct type type;

		next = (struct span){ next.end,
				      find_statement_end(program, (struct span){ next.end, body.end }) };
		if (token_is(next.begin, "case"))
			found = operate(program, "==", key,
					evaluate(program, (struct span){ next.begin + 1, next.end - 1 }));
		else if (token_is(next.begin, "default") && find_guard(program, next))
			found = value_missing(find_guard(program, next));
		else if (token_is(next.begin, "default"))
			start = next.begin;
		else if (hides_case(next) ||
			 (!token_is_any(next.begin, "return goto throw do") &&
			  take_type(program, &(struct span){ next.begin, next.end }, &type)))
			found = value_unknown(next.begin);
		if (token_is(next.begin, "case") && found.number != 0)
			return run_statements(program, (struct span){ next.begin, body.end });
	}
	return found.kind == VALUE_UNKNOWN ? run_uncertain(program, body, found)
					   : run_statements(program, (struct span){ start, body.end });
}

struct loop {
	const struct token *keyword;
	struct span condition, step, body;
	struct span targets; /* of Python's "for" */
	struct value list;
};

/* Returns whether the loop goes on, or an unknown. */
static struct value begin_turn(struct program *program, const struct loop *loop, size_t turn)
{
	struct value list = loop->list;

	if (span_is_empty(loop->targets))
		return decide(program,
			      span_is_empty(loop->condition) || (turn == 0 && token_is(loop->keyword, "do"))
				      ? value_number(loop->keyword, 1, TYPE_BOOL)
				      : evaluate_condition(program, loop->condition, loop->body));
	if (list.kind != VALUE_LIST || list.object->escaped.cause || program->uncertainty.token) {
		list = escape_items(program, list, value_because(list, loop->keyword));
		assign_targets(program, loop->targets, list, loop->targets);
		return list;
	}
	if (turn == 0 && code_calls(loop->body, CALLEE_SENDS))
		note_default(program->sequence, list);
	if (turn < list.count)
		assign_targets(program, loop->targets, list.items[turn], loop->targets);
	return value_number(loop->keyword, turn < list.count, TYPE_BOOL);
}

static enum flow run_turns(struct program *program, const struct loop *loop)
{
	struct value goes_on = value_unknown(loop->keyword);

	for (size_t turn = 0, pixel_turns = 0;
	     program->turns < MAX_TURNS && pixel_turns < MAX_PIXEL_TURNS && !program->uncertainty.token;
	     turn++) {
		program->turns++;
		pixel_turns += sequence_writes_pixels(program->sequence);
		goes_on = begin_turn(program, loop, turn);
		if (goes_on.kind == VALUE_UNKNOWN)
			break;

		enum flow flow = goes_on.number == 0 ? FLOW_BREAK : run_statements(program, loop->body);

		if (flow != FLOW_NEXT && flow != FLOW_CONTINUE)
			return flow;
		evaluate(program, loop->step);
	}

	/* One uncertain turn makes unknown all that the loop assigns. A second stands for the rest. */
	begin_uncertainty(program, goes_on.is_missing ? goes_on : value_unknown(loop->keyword));
	for (int left = program->repeats++ > 0 ? 1 : 2; left > 0; left--) {
		begin_turn(program, loop, 1);
		run_statements(program, loop->body);
		evaluate(program, loop->step);
	}
	program->repeats--;
	return FLOW_NEXT;
}

static enum flow run_simple(struct program *program, struct span statement);

static enum flow run_loop(struct program *program, struct span statement, struct clause clause)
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
	if (program->frame.loops++ == 0)
		program->turns = 0;

	enum flow flow = run_turns(program, &loop);

	program->frame.loops--;
	return flow;
}

/* Runs a loop or a switch, which is the target of its own jumps. */
static enum flow run_breakable(struct program *program, struct span statement)
{
	struct clause clause = take_clause(program, statement);
	struct value before = program->uncertainty;
	bool is_switch = token_is(statement.begin, "switch");
	unsigned outer = program->frame.jumps, own = is_switch ? FLOW_BREAK : FLOW_BREAK | FLOW_CONTINUE;
	enum flow flow = is_switch ? run_switch(program, clause) : run_loop(program, statement, clause);

	program->frame.jumps = (program->frame.jumps & ~own) | outer;
	end_uncertainty(program, before);
	return flow & ~own;
}

/* Other statements */

static enum flow find_jump(struct program *program, const struct token *keyword, struct span rest)
{
	const struct token *name = rest.begin + 1 == rest.end ? rest.begin : keyword,
			   *tested = program->uncertainty.token;
	bool names_error = name_has_word(name->text, ERROR_WORDS) ||
			   (token_is(keyword, "goto") && tested && name_has_word(tested->text, ERROR_WORDS));

	if (token_is_any(keyword, "break continue"))
		return token_is(keyword, "break") ? FLOW_BREAK : FLOW_CONTINUE;
	if (token_is(keyword, "goto") && !(names_error && tested))
		sequence_add_unreadable(program->sequence, keyword->line,
					"a goto is not followed; write the calls in their order");
	else if (!token_is(keyword, "return") && !tested)
		sequence_add_unreadable(program->sequence, keyword->line, RAISES_ERROR);
	if (!token_is(keyword, "return"))
		return FLOW_FAIL;

	struct value result = span_is_empty(rest) ? (struct value){ VALUE_NONE, .token = keyword }
						  : evaluate(program, rest);

	escape(program, program->frame.result, value_unknown(keyword));
	program->frame.result = result;

	/* If the driver returns before its first command, there is no sequence to ask about. */
	if ((result.kind == VALUE_UNKNOWN && names_error) || (token_is(rest.begin, "-") && is_c(program)) ||
	    (program->frame.calls <= 1 && program->sequence->command_count == 0))
		return FLOW_FAIL;
	return FLOW_RETURN;
}

static enum flow run_jump(struct program *program, const struct token *keyword, struct span rest)
{
	enum flow flow = find_jump(program, keyword, rest);

	if (!program->uncertainty.token)
		return flow;
	if (flow == FLOW_FAIL)
		sequence_note(program->sequence, keyword->line, MEETS_NO_ERROR);
	program->frame.jumps |= flow;
	return FLOW_NEXT;
}

/* Marks each attribute of the class that `other` has too. */
static void mark_hidden(struct program *program, const struct object *class, const struct object *other)
{
	for (const struct member *member = other->members; member; member = member->next) {
		struct object *attribute = find_member(program, class, member->name);

		if (attribute)
			attribute->hidden_by = other->type.name;
	}
}

static void run_class(struct program *program, struct span head, bool is_decorated)
{
	struct object *scope = program->frame.scope, *class = new_scope(program, scope);
	struct value bases = head.end - head.begin > 2 && token_is(head.begin + 2, "(")
				     ? evaluate_list(program, span_inside(head.begin + 2))
				     : (struct value){ 0 };

	class->is_class = true;
	class->is_opaque = is_decorated || code_has(head, "Enum Flag metaclass");
	class->type.name = head.begin + 1;
	program->frame.scope = class;
	run_statements(program, span_inside(head.end));
	program->frame.scope = scope;
	class->parent = NULL;
	for (const struct member *member = class->members; member; member = member->next)
		class->is_opaque |= name_is_special_method(member->name);
	for (size_t i = 0; i < bases.count; i++) {
		struct object *base = bases.items[i].object;

		if (bases.items[i].kind != VALUE_RECORD || !base->is_class)
			continue;
		mark_hidden(program, base, class);
		class->is_opaque |= base->is_opaque || class->parent;
		if (!class->parent) {
			class->parent = base;
			continue;
		}

		/* The class shares what only a further base has. */
		mark_hidden(program, base, class->parent);
		for (const struct member *member = base->members; member; member = member->next)
			if (!find_member(program, class, member->name))
				add_member(program, class, member->name, member->variable);
	}
	store(program, locate(program, span_of_token(head.begin + 1), true),
	      (struct value){ VALUE_RECORD, .object = class, .token = head.begin + 1 });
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
	if (token_is(head.begin, "class") && program->frame.function) {
		sequence_add_unreadable(
			program->sequence, head.begin->line,
			"a class within a function is not followed; move it out of the function");
	} else if (!is_c(program) && token_is(head.begin, "class")) {
		run_class(program, head, decorator);
	} else if (span_is_empty(head) || span_find(head, "namespace extern try finally with") < head.end) {
		if (token_is(head.begin, "with"))
			run_unknown_methods(program, "__enter__ __exit__",
					    invalidate(program, head, value_unknown(head.begin),
						       span_find(head, "as") < head.end),
					    value_unknown(head.begin));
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

	program->frame.statement = first;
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
		else if (token_is(name - 1, "as"))
			own_member(program, scope, name->text)->items->cause = name - 1;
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

void run_file(struct program *program, struct span tokens)
{
	run_statements(program, tokens);

	/* A jump outside all functions ends only the excerpt. */
	program->frame.jumps = 0;
	set_uncertainty(program, (struct value){ 0 });
}

void program_start(struct program *program, enum language language, struct definition *definitions,
		   struct sequence *sequence)
{
	static const struct token self = { TOKEN_NAME, .text = "self" },
				  module = { TOKEN_STRING, .text = "" };

	*program = (struct program){ sequence->source, language, definitions, .sequence = sequence };
	program->spare = (struct object){ &program->spare_item, .record = &program->spare };
	program->spare_item = value_unknown(&no_token);
	program->globals = program->frame.scope = new_scope(program, NULL);
	program->classes = new_scope(program, NULL);
	program->fields = new_scope(program, NULL);
	program->instance = new_scope(program, program->globals);
	program->reflection = new_list(program, &no_token, 1, any_type);
	if (is_c(program))
		return;

	/* An excerpt has methods and "self" without their class. */
	*own_member(program, program->globals, "self")->items =
		(struct value){ VALUE_RECORD, .object = program->instance, .token = &self };
	*own_member(program, program->globals, "__name__")->items =
		(struct value){ VALUE_TEXT, .token = &module, .cause = &module };
}
