// SPDX-License-Identifier: MIT
/*
 * An expression is split at its weakest operator, and the parts are evaluated in turn. So a part that cannot
 * be read spoils only itself, and a part that is not needed, as after "0 &&", is not run.
 */
#include "import/expression.h"

#include <math.h>

#define MAX_INTEGER 4294967295.0

/* Data */

bool datum_is_true(struct datum datum)
{
	return datum.kind == DATUM_TEXT ? datum.text[0] != '\0' : datum.number != 0 || datum.count > 0;
}

bool datum_is_within(struct datum datum, double min, double max)
{
	return datum.kind == DATUM_NUMBER && datum.number >= min && datum.number <= max &&
	       datum.number == floor(datum.number);
}

struct remark datum_problem(const struct scope *scope, struct datum datum, const char *expected)
{
	const char *name = datum.missing, *text;

	if (datum.kind == DATUM_UNKNOWN && name)
		text = source_format(scope->source,
				     "the value of %.64s is not known; put the file that defines it before "
				     "this one, or add --define %.64s=VALUE",
				     name, name);
	else if (datum.kind == DATUM_NUMBER)
		text = source_format(scope->source, "expected %s, and found %.10g; correct the value",
				     expected, datum.number);
	else
		text = source_format(
			scope->source,
			"expected %s at \"%.32s\"; write the value out, with 0x before hexadecimal", expected,
			datum.token->text);
	return (struct remark){ datum.token->line, text };
}

static struct datum new_list(struct scope *scope, const struct token *token, size_t count,
			     struct datum **items)
{
	*items = source_spend(scope->source, count) ? source_allocate(scope->source, count, sizeof(**items))
						    : NULL;
	if (!*items)
		return datum_unknown(token, NULL);
	return (struct datum){ .kind = DATUM_LIST, .items = *items, .count = count, .token = token };
}

static struct datum join_lists(struct scope *scope, struct datum left, struct datum right)
{
	struct datum *items, list = new_list(scope, left.token, left.count + right.count, &items);

	for (size_t i = 0; i < list.count; i++)
		items[i] = i < left.count ? left.items[i] : right.items[i - left.count];
	return list;
}

static bool are_equal(struct datum a, struct datum b)
{
	if (a.kind != b.kind)
		return false;
	return a.kind == DATUM_TEXT ? strcmp(a.text, b.text) == 0
				    : a.number == b.number && a.items == b.items;
}

/* Operators. A result that is not a number stands for one that cannot be worked out. */

static double combine_bits(const char *operation, int64_t left, int64_t right)
{
	if (strchr("<>", operation[0]) && (left < 0 || right < 0 || right > 31))
		return NAN;
	switch (operation[0]) {
	case '<':
		return (double)(left << right);
	case '>':
		return (double)(left >> right);
	case '&':
		return (double)(left & right);
	case '|':
		return (double)(left | right);
	case '^':
		return (double)(left ^ right);
	default:
		return left >= 0 && right > 0 ? (double)(left % right) : NAN;
	}
}

static double combine_numbers(enum language language, const char *operation, struct datum left,
			      struct datum right)
{
	bool are_whole = datum_is_within(left, -MAX_INTEGER, MAX_INTEGER) &&
			 datum_is_within(right, -MAX_INTEGER, MAX_INTEGER);
	double a = left.number, b = right.number;

	if (word_is_any(operation, "<< >> & | ^ %"))
		return are_whole ? combine_bits(operation, (int64_t)a, (int64_t)b) : NAN;
	switch (operation[0]) {
	case '+':
		return a + b;
	case '-':
		return a - b;
	case '*':
		return a * b;
	case '/':
		if (b == 0)
			return NAN;
		return operation[1]                          ? floor(a / b)
		       : language == LANGUAGE_C && are_whole ? trunc(a / b)
							     : a / b;
	case '<':
		return operation[1] ? a <= b : a < b;
	case '>':
		return operation[1] ? a >= b : a > b;
	default:
		return NAN;
	}
}

struct datum datum_combine(struct scope *scope, const char *operation, struct datum left, struct datum right)
{
	struct datum result = datum_unknown(left.token, NULL);
	double number = NAN;

	if (left.kind == DATUM_UNKNOWN || right.kind == DATUM_UNKNOWN)
		return left.kind == DATUM_UNKNOWN ? left : right;
	if (word_is_any(operation, "== !="))
		number = are_equal(left, right) == (operation[0] == '=');
	else if (left.kind == DATUM_NUMBER && right.kind == DATUM_NUMBER)
		number = combine_numbers(scope->language, operation, left, right);
	else if (left.kind == DATUM_LIST && right.kind == DATUM_LIST && operation[0] == '+')
		result = join_lists(scope, left, right);
	if (isfinite(number))
		result = datum_number(left.token, number);
	result.assumed = left.assumed ? left.assumed : right.assumed;
	return result;
}

/* Returns how weakly a binary operator binds, from 1. Returns 0 for any other token. */
static int weakness(enum language language, const struct token *token)
{
	static const char *const levels[][11] = {
		[LANGUAGE_C] = { "* / %", "+ -", "<< >>", "< <= > >=", "== !=", "&", "^", "|", "&&", "||" },
		[LANGUAGE_PYTHON] = { "* / // %", "+ -", "<< >>", "&", "^", "|", "< <= > >= == != in", "not",
				      "&&", "||" },
	};

	if (token->kind != TOKEN_SYMBOL && !token_is(token, "in") && !token_is(token, "not"))
		return 0;
	for (int i = 0; levels[language][i]; i++)
		if (token_is_any(token, levels[language][i]))
			return i + 1;
	return 0;
}

static bool is_cast(const struct scope *scope, const struct token *bracket)
{
	if (scope->language != LANGUAGE_C || !token_is(bracket, "(") || bracket->partner == bracket + 1)
		return false;

	const struct token *last = bracket->partner - 1;

	if (token_is(last, "]"))
		last = last->partner - 1;
	return token_is_any(last,
			    "* void char short int long unsigned byte uchar u8 u16 u32 U8 BYTE UBYTE") ||
	       (last->kind == TOKEN_NAME && last->length > 2 &&
		strcmp(last->text + last->length - 2, "_t") == 0);
}

/* Returns the last of the weakest binary operators, or NULL. Python's "not" counts where it comes first. */
static const struct token *find_operator(const struct scope *scope, struct span span)
{
	const struct token *found = NULL;
	bool follows_operand = false;
	int weakest = 1;

	for (const struct token *token = span.begin; token < span.end; token = token_skip(token)) {
		int level = token->partner ? 0 : weakness(scope->language, token);

		if (level >= weakest && (token_is(token, "not") ? token == span.begin : follows_operand)) {
			found = token;
			weakest = level;
		}
		follows_operand = token->partner ? follows_operand || !is_cast(scope, token)
						 : level == 0 && token->kind != TOKEN_SYMBOL;
	}
	return found;
}

static struct datum pass_over(struct scope *scope, struct span span, struct datum result)
{
	if (scope->pass_over)
		scope->pass_over(scope, span);
	return result;
}

static struct datum negate(const struct token *token, struct datum operand)
{
	struct datum result = datum_number(token, !datum_is_true(operand));

	result.assumed = operand.assumed;
	return operand.kind == DATUM_UNKNOWN ? operand : result;
}

static struct datum evaluate_logic(struct scope *scope, bool is_or, struct datum left, struct span right_span)
{
	struct datum result = left;

	if (left.kind == DATUM_UNKNOWN)
		return pass_over(scope, right_span, left);
	if (datum_is_true(left) != is_or)
		result = evaluate(scope, right_span);
	if (left.assumed)
		result.assumed = left.assumed;
	return scope->language == LANGUAGE_C ? negate(left.token, negate(left.token, result)) : result;
}

static struct datum evaluate_binary(struct scope *scope, struct span span, const struct token *operation)
{
	struct span right = { operation + 1, span.end };

	if (token_is(operation, "not"))
		return negate(operation, evaluate(scope, right));

	struct datum left = evaluate(scope, (struct span){ span.begin, operation });

	if (token_is_any(operation, "&& ||"))
		return evaluate_logic(scope, token_is(operation, "||"), left, right);
	return datum_combine(scope, operation->text, left, evaluate(scope, right));
}

/* `mark` is the "?" of "CONDITION ? A : B", or the "if" of "A if CONDITION else B". */
static struct datum evaluate_choice(struct scope *scope, struct span span, const struct token *mark)
{
	bool is_c = scope->language == LANGUAGE_C;
	const struct token *second_mark =
		span_find((struct span){ mark + 1, span.end }, is_c ? ": ?" : "else");

	if (second_mark == span.end || token_is(second_mark, "?"))
		return pass_over(scope, span, datum_unknown(mark, NULL));

	struct span before = { span.begin, mark }, between = { mark + 1, second_mark };
	struct span if_true = is_c ? between : before, if_false = { second_mark + 1, span.end };
	struct datum condition = evaluate(scope, is_c ? before : between);

	if (condition.kind == DATUM_UNKNOWN)
		return pass_over(scope, if_false, pass_over(scope, if_true, condition));

	struct datum result = evaluate(scope, datum_is_true(condition) ? if_true : if_false);

	if (condition.assumed)
		result.assumed = condition.assumed;
	return result;
}

static struct datum evaluate_unary(struct scope *scope, struct span span)
{
	const struct token *sign = span.begin;
	struct datum operand = evaluate(scope, (struct span){ sign + 1, span.end }), *items;

	if (token_is(sign, "!"))
		return negate(sign, operand);
	if (token_is_any(sign, "- ~"))
		return datum_combine(scope, "-", datum_number(sign, token_is(sign, "~") ? -1 : 0), operand);
	if (token_is(sign, "*") && scope->language == LANGUAGE_C && operand.kind != DATUM_UNKNOWN)
		return datum_unknown(sign, NULL);
	if (!token_is(sign, "&") || operand.kind != DATUM_NUMBER)
		return operand;

	/* The address of a byte is an array of one. */
	struct datum list = new_list(scope, sign, 1, &items);

	if (items)
		items[0] = operand;
	return list;
}

/* Operands */

/* An item may have a name, as an argument has in "NAME=VALUE" and a struct's member in ".NAME = VALUE". */
static struct datum evaluate_item(struct scope *scope, struct span item)
{
	const struct token *name = item.begin + (item.begin < item.end && token_is(item.begin, "."));
	bool is_named = item.end - name > 2 && name->kind == TOKEN_NAME && token_is(name + 1, "=");
	struct datum datum = evaluate(scope, is_named ? (struct span){ name + 2, item.end } : item);

	datum.keyword = is_named ? name->text : NULL;
	return datum;
}

static size_t count_items(struct span span)
{
	size_t count = 0;

	for (struct span item; span_take_item(&span, &item);)
		count++;
	return count;
}

struct datum evaluate_list(struct scope *scope, struct span span)
{
	struct datum *items, list = new_list(scope, span.begin, count_items(span), &items);

	for (struct span item; items && span_take_item(&span, &item);)
		*items++ = evaluate_item(scope, item);
	return list;
}

static struct datum evaluate_dictionary(struct scope *scope, struct span span)
{
	struct datum *items, dictionary = new_list(scope, span.begin, 2 * count_items(span), &items);

	if (!items)
		return dictionary;
	for (struct span item; span_take_item(&span, &item);) {
		const struct token *colon = span_find(item, ":");

		*items++ = evaluate(scope, (struct span){ item.begin, colon });
		*items++ = evaluate(scope, (struct span){ MIN(colon + 1, item.end), item.end });
	}
	dictionary.kind = DATUM_DICTIONARY;
	return dictionary;
}

static struct datum evaluate_group(struct scope *scope, const struct token *bracket)
{
	struct span inside = span_inside(bracket);

	if (token_is(bracket, "{") && scope->language == LANGUAGE_PYTHON &&
	    span_find(inside, ":") < inside.end)
		return evaluate_dictionary(scope, inside);
	if (token_is(bracket, "(") && !span_is_empty(inside) && span_find(inside, ",") == inside.end)
		return evaluate(scope, inside);
	return evaluate_list(scope, inside);
}

/* Strings that follow each other are one string. */
static struct datum evaluate_strings(struct scope *scope, struct span span)
{
	size_t length = 0;

	for (const struct token *token = span.begin; token < span.end; token++) {
		if (token->kind != TOKEN_STRING || token->is_bytes != span.begin->is_bytes || token->doubt)
			return pass_over(scope, span, datum_unknown(token, token->doubt));
		length += token->length;
	}
	if (!span.begin->is_bytes)
		return span.begin + 1 == span.end ? (struct datum){ .kind = DATUM_TEXT,
								    .text = span.begin->text,
								    .token = span.begin }
						  : datum_unknown(span.begin, NULL);

	struct datum *items, list = new_list(scope, span.begin, length, &items);

	for (const struct token *token = span.begin; items && token < span.end; token++)
		for (size_t i = 0; i < token->length; i++)
			*items++ = datum_number(token, (uint8_t)token->text[i]);
	return list;
}

static struct datum pick(struct datum from, struct datum key, struct datum fallback)
{
	struct datum result = fallback;

	if (from.kind == DATUM_UNKNOWN || key.kind == DATUM_UNKNOWN)
		return from.kind == DATUM_UNKNOWN ? from : key;
	if (from.kind == DATUM_LIST && datum_is_within(key, 0, (double)from.count - 1))
		result = from.items[(size_t)key.number];
	for (size_t i = 0; from.kind == DATUM_DICTIONARY && i < from.count; i += 2) {
		if (from.items[i].kind == DATUM_UNKNOWN)
			return from.items[i];
		if (are_equal(from.items[i], key))
			result = from.items[i + 1];
	}
	if (key.assumed)
		result.assumed = key.assumed;
	return result;
}

/* Returns false if this is not one of the few functions and macros that vendors write constants with. */
static bool call_built_in(struct scope *scope, const struct token *name, struct datum argument,
			  struct datum *result)
{
	bool is_list = argument.kind == DATUM_LIST;

	if (token_is_any(name, "const int pdMS_TO_TICKS pgm_read_byte"))
		*result = argument;
	else if (token_is_any(name, "bytes bytearray list tuple"))
		*result = argument.kind == DATUM_NUMBER ? datum_unknown(name, NULL) : argument;
	else if (token_is(name, "sizeof") && argument.kind == DATUM_NUMBER &&
		 token_is(name[1].partner - 1, "]"))
		*result = datum_number(name, 1); /* sizes are counted in items */
	else if (token_is_any(name, "len sizeof ARRAY_SIZE"))
		*result = is_list ? datum_number(name, (double)argument.count)
				  : datum_unknown(name, argument.missing);
	else if (token_is_any(name, "BIT _BV"))
		*result = datum_combine(scope, "<<", datum_number(name, 1), argument);
	else
		return false;
	return true;
}

static bool is_member_access(struct span span)
{
	return span.end - span.begin >= 3 && token_is_any(span.end - 2, ". -> ::");
}

/* Is the span one name, or names, calls and indexes that are joined by member access? */
static bool is_path(struct span span)
{
	bool expects_name = true;

	for (const struct token *token = span.begin; token < span.end; token = token_skip(token)) {
		if (expects_name ? token->kind != TOKEN_NAME && (token > span.begin || !token->partner)
				 : !token_is_any(token, ". -> :: ( ["))
			return false;
		expects_name = token_is_any(token, ". -> ::");
	}
	return !expects_name && span.end[-1].kind == TOKEN_NAME;
}

static struct datum evaluate_call(struct scope *scope, struct span callee)
{
	const struct token *name = callee.end - 1;
	struct datum arguments = evaluate_list(scope, span_inside(callee.end)), result;

	if (arguments.count == 1 && name == callee.begin &&
	    call_built_in(scope, name, arguments.items[0], &result))
		return result;
	if (is_member_access(callee) && token_is(name, "get") && arguments.count > 0) {
		struct datum from = evaluate(scope, (struct span){ callee.begin, name - 1 });

		if (from.kind == DATUM_DICTIONARY)
			return pick(from, arguments.items[0],
				    arguments.count > 1 ? arguments.items[1] : datum_unknown(name, NULL));
	}

	/* In "a(1).b(2)", the first call is made too. */
	if (is_member_access(callee) && token_is(name - 2, ")"))
		evaluate(scope, (struct span){ callee.begin, name - 1 });
	if (!scope->call || source_has_failed(scope->source))
		return datum_unknown(name, name->text);
	return scope->call(scope, callee, arguments);
}

static struct datum evaluate_name(struct scope *scope, const struct token *name, bool is_member)
{
	if (token_is_any(name, "None NULL nullptr"))
		return (struct datum){ .kind = DATUM_NONE, .token = name };
	if (token_is_any(name, "true True TRUE false False FALSE"))
		return datum_number(name, token_is_any(name, "true True TRUE"));
	return scope->look_up(scope, name, is_member);
}

static struct datum evaluate_operand(struct scope *scope, struct span span)
{
	const struct token *first = span.begin, *last = span.end - 1;
	struct span before_group = { first, last->partner ? last->partner : first };

	if (first->partner == last)
		return evaluate_group(scope, first);
	if (token_is_any(first, "- + ! ~ & * await"))
		return evaluate_unary(scope, span);
	if (is_cast(scope, first))
		return evaluate(scope, (struct span){ token_skip(first), span.end });
	if (first->kind == TOKEN_STRING && !last->partner)
		return evaluate_strings(scope, span);
	if (token_is(last, ")") && !span_is_empty(before_group) && is_path(before_group))
		return evaluate_call(scope, before_group);
	if (token_is(last, "]") && !span_is_empty(before_group)) {
		struct datum from = evaluate(scope, before_group);

		return pick(from, evaluate(scope, span_inside(last->partner)), datum_unknown(last, NULL));
	}
	if (last->doubt)
		return pass_over(scope, span, datum_unknown(last, last->doubt));

	/* A member is a number if the user has given its value with --define. */
	if (last->kind == TOKEN_NUMBER && (first == last || is_member_access(span)))
		return pass_over(scope, span, datum_number(last, last->number));
	if (is_path(span))
		return pass_over(scope, span, evaluate_name(scope, last, first < last));
	return pass_over(scope, span, datum_unknown(MIN(token_skip(first), last), NULL));
}

struct datum evaluate(struct scope *scope, struct span span)
{
	if (span_is_empty(span) || !source_spend(scope->source, (size_t)(span.end - span.begin)) ||
	    !source_enter(scope->source, span.begin->line))
		return datum_unknown(span.end, NULL);

	const struct token *mark = span_find(span, scope->language == LANGUAGE_C ? "?" : "if");
	const struct token *operation = find_operator(scope, span);
	struct datum result;

	if (mark < span.end)
		result = evaluate_choice(scope, span, mark);
	else if (operation)
		result = evaluate_binary(scope, span, operation);
	else
		result = evaluate_operand(scope, span);
	source_leave(scope->source);
	return result;
}
