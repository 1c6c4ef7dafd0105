// SPDX-License-Identifier: MIT
/* A loop is followed if it goes through a known list, reads a table or counts. Any other is run in doubt. */
#include "controller/init_sequence.h"
#include "import/calls.h"
#include "import/statements.h"
#include "import/tables.h"
#include "import/variables.h"

enum {
	MAX_TURNS = 128, /* of a counting loop; the longest of the chips' tables has that many parameters */
};

/* A loop that sends, and names a table, is the driver's reader of that table. */
static bool send_table_of_loop(struct program *program, struct span loop)
{
	const void *refused = NULL;

	if (!code_sends(program, loop))
		return false;
	for (const struct token *token = loop.begin; token < loop.end; token++) {
		struct datum list =
			token->kind == TOKEN_NAME ? variable_get(program, token, false) : (struct datum){ 0 };

		if (list.kind != DATUM_LIST || list.items == refused)
			continue;
		if (is_table(&program->scope, list, token->text)) {
			put_table(&program->scope, program->sequence, list);
			return true;
		}
		refused = list.items;
	}
	return false;
}

/* For Python's "for TARGETS in LIST". Returns false if the list is not known, or is a table of bytes. */
static bool run_for_each(struct program *program, struct clause clause, enum flow *flow)
{
	const struct token *in = span_find(clause.head, "in");

	if (in == clause.head.end)
		return false;

	/* A call such as enumerate(TABLE) is not made. */
	struct scope without_calls = program->scope;
	struct span targets = { clause.head.begin, in };

	without_calls.call = NULL;

	struct datum list = evaluate(&without_calls, (struct span){ in + 1, clause.head.end });

	if (list.kind != DATUM_LIST || list.count > INIT_SEQUENCE_MAX_BYTES ||
	    (list.count > 0 && list.items[0].kind != DATUM_LIST && is_table(&program->scope, list, NULL))) {
		variables_assign(program, targets, datum_unknown(in, NULL));
		return false;
	}
	for (size_t i = 0; i < list.count && (*flow == FLOW_NEXT || *flow == FLOW_CONTINUE); i++) {
		variables_assign(program, targets, list.items[i]);
		*flow = run_statements(program, clause.body);
	}
	return true;
}

/* A loop that draws is not followed, and neither is one that a jump may cut short. */
static bool is_worth_counting(struct program *program, struct span body)
{
	const struct step *open = program->sequence->open_command;

	if (program->is_in_counting_loop || (open && step_is_drawing(open)) || !code_sends(program, body))
		return false;
	for (const struct token *token = body.begin; token < body.end; token++)
		if (token_is_any(token, "break continue return goto"))
			return false;
	return true;
}

/* For C's "for (FIRST; CONDITION; STEP)". Returns false if the loop has not been followed to its end. */
static bool count_in_c(struct program *program, struct clause clause)
{
	struct span first = { clause.head.begin, span_find(clause.head, ";") };
	struct span rest = { MIN(first.end + 1, clause.head.end), clause.head.end };
	struct span condition = { rest.begin, span_find(rest, ";") };

	if (condition.end == clause.head.end)
		return false;
	variables_run_statement(program, first);
	for (int turn = 0; turn <= MAX_TURNS; turn++) {
		struct datum goes_on = evaluate_condition(program, condition, clause.body);

		if (goes_on.kind == DATUM_UNKNOWN || !datum_is_true(goes_on))
			return goes_on.kind != DATUM_UNKNOWN;
		run_statements(program, clause.body);
		variables_run_statement(program, (struct span){ condition.end + 1, clause.head.end });
	}
	return false;
}

/* For Python's "for NAME in range(END)" and "range(START, END)". Returns false for any other loop. */
static bool count_in_python(struct program *program, struct clause clause)
{
	const struct token *name = clause.head.begin;

	if (clause.head.end - name < 6 || !token_is(name + 1, "in") || !token_is(name + 2, "range") ||
	    token_skip(name + 3) != clause.head.end || !token_is(name + 3, "("))
		return false;

	struct datum limits = evaluate_list(&program->scope, span_inside(name + 3));

	if (limits.count == 0 || limits.count > 2)
		return false;

	struct datum start = limits.count == 2 ? limits.items[0] : datum_number(name, 0);
	struct datum end = limits.items[limits.count - 1];

	if (!datum_is_within(start, 0, UINT16_MAX) || !datum_is_within(end, 0, start.number + MAX_TURNS) ||
	    start.assumed || end.assumed)
		return false;
	for (int value = (int)start.number; value < (int)end.number; value++) {
		variables_assign(program, span_of_token(name), datum_number(name, value));
		run_statements(program, clause.body);
	}
	return true;
}

static bool run_counting_loop(struct program *program, struct span statement, struct clause clause)
{
	if (!token_is(statement.begin, "for") || !is_worth_counting(program, clause.body))
		return false;
	program->is_in_counting_loop = true;

	bool has_ended = is_c(program) ? count_in_c(program, clause) : count_in_python(program, clause);

	program->is_in_counting_loop = false;
	return has_ended;
}

enum flow run_loop(struct program *program, struct span statement)
{
	struct clause clause = take_clause(program, statement);
	bool is_once = token_is(statement.begin, "do") && clause.rest.end - clause.rest.begin >= 4 &&
		       token_is(clause.rest.begin + 3, ")") && clause.rest.begin[2].kind == TOKEN_NUMBER &&
		       clause.rest.begin[2].number == 0;
	enum flow flow = FLOW_NEXT;

	if (is_once)
		flow = run_statements(program, clause.body);
	else if ((is_c(program) || !run_for_each(program, clause, &flow)) &&
		 !send_table_of_loop(program, statement) && !run_counting_loop(program, statement, clause))
		run_in_doubt(
			program, clause.body,
			(struct remark){
				statement.begin->line,
				"what this loop sends cannot be worked out; write its calls out one by one" },
			NULL);
	return flow == FLOW_RETURN ? flow : FLOW_NEXT;
}
