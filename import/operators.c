// SPDX-License-Identifier: MIT
/* What the operators do to lists, pointers and the other values that are not numbers. */
#include "import/program.h"

struct value negate(struct program *program, struct value operand)
{
	struct value truth = value_truth(program->language, operand);

	truth.number = truth.number == 0;
	return truth;
}

/* Dictionaries, records and functions are not compared. A pointer is compared only with NULL or 0. */
static struct value are_equal(struct program *program, struct value a, struct value b)
{
	struct value result = value_number(a.token, a.kind == b.kind && a.count == b.count, TYPE_BOOL);

	if (a.kind == VALUE_UNKNOWN || b.kind == VALUE_UNKNOWN)
		return value_because(a.kind == VALUE_UNKNOWN ? a : b, a.token);
	if (a.kind == VALUE_NUMBER && b.kind == VALUE_NUMBER)
		return value_calculate(program->language, "==", a, b);
	if (is_c(program) && (a.kind == VALUE_NONE || b.kind == VALUE_NONE || value_is_within(b, 0, 0)))
		return negate(program, a.kind == VALUE_NONE ? b : a);
	if (!is_c(program) && (a.kind != b.kind || a.kind == VALUE_NONE))
		return result;
	if (a.kind == VALUE_TEXT && a.cause->length == strlen(a.cause->text))
		return value_number(a.token,
				    a.cause->length == b.cause->length &&
					    strcmp(a.cause->text, b.cause->text) == 0,
				    TYPE_BOOL);
	if (a.kind != VALUE_LIST || is_c(program) || a.object->escaped.cause || b.object->escaped.cause ||
	    !source_enter(program->source, a.token->line))
		return value_unknown(a.token);

	/* A tuple, a list, a range and bytes all differ, but bytes may equal a bytearray. */
	if (a.object->type.scalar != b.object->type.scalar ||
	    (a.object->type.scalar == TYPE_ANY && a.object->type.is_const != b.object->type.is_const))
		result.number = 0;
	for (size_t i = 0; i < a.count && result.number != 0 && source_spend(program->source, 1); i++)
		result = are_equal(program, a.items[i], b.items[i]);
	source_leave(program->source);
	return result;
}

struct value search(struct program *program, struct value list, struct value key)
{
	size_t stride = list.kind == VALUE_DICTIONARY ? 2 : 1;

	/* Of two equal keys, the last counts. */
	for (size_t i = list.count; i >= stride && source_spend(program->source, 1); i -= stride) {
		struct value equal = are_equal(program, key, list.items[i - stride]);

		if (equal.kind == VALUE_UNKNOWN)
			return equal;
		if (equal.number != 0)
			return (struct value){ VALUE_LIST, .items = &list.items[i - 1], .count = 1,
					       .object = list.object, .token = key.token };
	}
	return (struct value){ VALUE_NONE, .token = key.token };
}

struct value join(struct program *program, struct value left, struct value right, size_t times)
{
	struct value list =
		new_list(program, left.token, left.count * times + right.count, left.object->type);

	for (size_t i = 0; i < list.count; i++)
		list.items[i] = i < left.count * times ? left.items[i % left.count]
						       : right.items[i - left.count * times];
	return list;
}

struct value slice(struct program *program, struct value list, size_t start)
{
	list = advance(list, value_number(list.token, (double)MIN(start, list.count), TYPE_INT));
	if (list.kind == VALUE_LIST) {
		list = join(program, list, (struct value){ .items = list.items }, 1);
		list.object->type = any_type;
	}
	return list;
}

struct value advance(struct value pointer, struct value offset)
{
	if (pointer.kind != VALUE_LIST || !value_is_within(offset, 0, (double)pointer.count))
		return value_because(pointer.kind == VALUE_LIST ? offset : pointer, pointer.token);
	pointer.items += (size_t)offset.number;
	pointer.count -= (size_t)offset.number;
	pointer.is_array = false;
	return pointer;
}

struct value operate(struct program *program, const char *sign, struct value left, struct value right)
{
	struct value result = value_because(left.kind == VALUE_UNKNOWN ? left : right, left.token);

	if (word_is_any(sign, "!= !in !is"))
		return negate(program, operate(program, sign[1] == '=' ? "==" : sign + 1, left, right));
	if (strcmp(sign, "==") == 0 ||
	    (strcmp(sign, "is") == 0 && (left.kind == VALUE_NONE || right.kind == VALUE_NONE ||
					 (left.type == TYPE_BOOL && right.type == TYPE_BOOL))))
		return are_equal(program, left, right);
	if (strcmp(sign, "in") == 0 && right.items && right.object->type.scalar != TYPE_U8)
		return value_truth(program->language, search(program, right, left));
	if ((left.kind == VALUE_NUMBER && right.kind == VALUE_NUMBER) ||
	    (left.kind == VALUE_SIZE && right.kind == VALUE_SIZE && sign[0] == '/' &&
	     token_is(left.cause, right.cause->text)))
		return value_calculate(program->language, sign, left, right);
	if (left.kind == VALUE_LIST && sign[0] == '+' && (is_c(program) || right.kind == VALUE_LIST))
		result = is_c(program) ? advance(left, right) : join(program, left, right, 1);
	else if (left.kind == VALUE_LIST && strcmp(sign, "*") == 0 && value_is_within(right, 0, UINT8_MAX))
		result = join(program, left, right, (size_t)right.number);
	if (result.kind == VALUE_UNKNOWN && !word_is_any(sign, COMPARISONS))
		escape(program, left, escape(program, right, result));
	return result;
}
