// SPDX-License-Identifier: MIT
/* What the operators do to lists, pointers and the other values that are not numbers. */
#include "import/program.h"

struct value negate(struct program *program, struct value operand)
{
	struct value truth = value_truth(program->language, operand);

	truth.number = truth.number == 0;
	return truth;
}

static struct value are_equal(struct program *program, struct value a, struct value b)
{
	struct value result = value_number(a.token, false, TYPE_BOOL);

	if (a.kind == VALUE_UNKNOWN || b.kind == VALUE_UNKNOWN)
		return value_because(a.kind == VALUE_UNKNOWN ? a : b, a.token);
	if (a.kind == VALUE_NUMBER && b.kind == VALUE_NUMBER)
		return value_calculate(program->language, "==", a, b);
	if (is_c(program)) {
		/* A pointer is compared only with null. */
		a = value_truth(LANGUAGE_C, a);
		b = value_truth(LANGUAGE_C, b);
		return a.number != 0 && b.number != 0 ? value_unknown(a.token)
						      : value_calculate(LANGUAGE_C, "==", a, b);
	}
	if (a.kind != b.kind || a.kind == VALUE_NONE)
		result.number = a.kind == b.kind;
	else if (a.kind == VALUE_TEXT)
		result.number = a.cause->length == b.cause->length &&
				!memcmp(a.cause->text, b.cause->text, a.cause->length);
	else if (a.kind != VALUE_LIST || a.object->is_bytes != b.object->is_bytes ||
		 a.object->type.is_const != b.object->type.is_const ||
		 a.object->type.name != b.object->type.name || !source_enter(program->source, a.token->line))
		return value_unknown(a.token);
	else {
		result.number = a.count == b.count;
		for (size_t i = 0; i < a.count && result.number != 0; i++)
			result = are_equal(program, a.items[i], b.items[i]);
		source_leave(program->source);
	}
	result.assumed = a.assumed ? a.assumed : b.assumed ? b.assumed : result.assumed;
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
			return (struct value){ VALUE_LIST,         .items = &list.items[i - 1],
					       .count = 1,         .object = list.object,
					       .token = key.token, .assumed = equal.assumed };
	}
	return (struct value){ VALUE_NONE, .token = key.token, .assumed = key.assumed };
}

struct value join(struct program *program, struct value left, struct value right, size_t times)
{
	struct value list =
		new_list(program, left.token, left.count * times + right.count, left.object->type);

	for (size_t i = 0; i < list.count; i++)
		list.items[i] = i < left.count * times ? left.items[i % left.count]
						       : right.items[i - left.count * times];
	if (list.object)
		list.object->is_bytes = left.object->is_bytes;
	list.assumed = left.assumed ? left.assumed : right.assumed;
	return list;
}

struct value slice(struct program *program, struct value list, size_t start)
{
	for (size_t i = 0; i < list.count; i++)
		if (list.items[i].keyword)
			return value_unknown(list.token);
	if (list.kind != VALUE_LIST)
		return value_because(list, list.token);
	list.items += MIN(start, list.count);
	list.count -= MIN(start, list.count);
	list = join(program, list, (struct value){ .items = list.items }, 1);
	if (list.object)
		list.object->type.is_const = true;
	return list;
}

struct value advance(struct value pointer, struct value offset, double direction)
{
	offset.number *= direction;
	if (pointer.kind != VALUE_LIST ||
	    !value_is_within(offset, (double)(pointer.object->items - pointer.items), (double)pointer.count))
		return value_because(pointer.kind == VALUE_LIST ? offset : pointer, pointer.token);
	pointer.items += (ptrdiff_t)offset.number;
	pointer.count = (size_t)((double)pointer.count - offset.number);
	pointer.is_array = false;
	pointer.assumed = offset.assumed ? offset.assumed : pointer.assumed;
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
	if (strcmp(sign, "in") == 0 && (right.kind == VALUE_LIST || right.kind == VALUE_DICTIONARY) &&
	    !right.object->is_bytes)
		return value_truth(program->language, search(program, right, left));
	if (left.kind == VALUE_NUMBER && right.kind == VALUE_NUMBER)
		return value_calculate(program->language, sign, left, right);
	if (left.kind == VALUE_SIZE && right.kind == VALUE_SIZE && sign[0] == '/' &&
	    token_is(left.cause, right.cause->text))
		return value_calculate(LANGUAGE_C, sign, left, right);
	if (left.kind == VALUE_LIST && is_c(program) && word_is_any(sign, "+ -"))
		result = advance(left, right, sign[0] == '+' ? 1 : -1);
	else if (left.kind == VALUE_LIST && right.kind == VALUE_LIST && sign[0] == '+')
		result = join(program, left, right, 1);
	else if (left.kind == VALUE_LIST && strcmp(sign, "*") == 0 && value_is_within(right, 0, UINT8_MAX))
		result = join(program, left, right, (size_t)right.number);
	if (result.kind == VALUE_UNKNOWN && !word_is_any(sign, COMPARISONS))
		escape(program, left, escape(program, right, result));
	return result;
}
