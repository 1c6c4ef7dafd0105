// SPDX-License-Identifier: MIT
#include "import/value.h"

#include <math.h>

#define MAX_EXACT 0x1p52 /* of a whole number in a double */

struct value value_truth(enum language language, struct value value)
{
	bool is_true = value.kind == VALUE_NUMBER ? value.number != 0
		       : value.kind == VALUE_TEXT ? value.cause->length > 0
		       : value.kind == VALUE_LIST || value.kind == VALUE_DICTIONARY
			       ? value.count > 0 || language == LANGUAGE_C
			       : value.kind != VALUE_NONE;

	return value.kind == VALUE_UNKNOWN || value.function ? value_because(value, value.token)
							     : value_number(value.token, is_true, TYPE_BOOL);
}

bool value_is_within(struct value value, double min, double max)
{
	return value.kind == VALUE_NUMBER && value.number >= min && value.number <= max &&
	       value.number == floor(value.number);
}

struct diagnostic value_problem(struct source *source, struct value value, const char *expected)
{
	const struct token *cause = value.kind == VALUE_UNKNOWN ? value.cause : value.token;
	const char *text;

	if (value.is_missing && cause->defined_under)
		text = source_format(source,
				     "%.64s is defined only under an #if; add --define NAME for the one of "
				     "these that your build defines: %s",
				     cause->text, cause->defined_under);
	else if (value.is_missing)
		text = source_format(source,
				     "the value of %.64s is not known; put the file that defines it before "
				     "this one, or add --define %.64s=VALUE",
				     cause->text, cause->text);
	else if (value.kind == VALUE_NUMBER)
		text = source_format(source, "expected %s, and found %.10g; correct the value", expected,
				     value.number);
	else
		text = source_format(source,
				     "expected %s, but what \"%.32s\" on line %d gives or changes cannot be "
				     "worked out; write the value out, with 0x before hexadecimal",
				     expected, cause->macro ? cause->macro : cause->text, cause->line);
	return (struct diagnostic){ value.token->line, text };
}

struct value value_convert(struct value value, enum scalar type)
{
	static const double ranges[][2] = {
		[TYPE_U8] = { 0, 0x1p8 },         [TYPE_S8] = { -0x1p7, 0x1p8 },
		[TYPE_S16] = { -0x1p15, 0x1p16 }, [TYPE_U16] = { 0, 0x1p16 },
		[TYPE_INT] = { -0x1p31, 0x1p32 }, [TYPE_U32] = { 0, 0x1p32 },
	};
	double whole = trunc(value.number);

	if (value.kind != VALUE_NUMBER || type == TYPE_ANY)
		return value;
	if (type == TYPE_BOOL)
		return value_truth(LANGUAGE_C, value);
	if (type == TYPE_LONG || type == TYPE_UNKNOWN || type == TYPE_OPAQUE) {
		if (!value_is_within(value, 0, type == TYPE_LONG ? INT32_MAX : UINT8_MAX) ||
		    type == TYPE_OPAQUE || value.type >= TYPE_FLOAT)
			return value_unknown(value.token);
		type = TYPE_LONG;
	} else if (type == TYPE_FLOAT) {
		value.number = (float)value.number;
	} else if (type != TYPE_DOUBLE) {
		value.number = whole - ranges[type][1] * floor((whole - ranges[type][0]) / ranges[type][1]);
		if (value.type >= TYPE_FLOAT && value.number != whole)
			return value_unknown(value.token);
	}
	value.type = type;
	return value;
}

/* These two return NAN where the result is undefined, or may not be exact. */
static double calculate_whole(const char *sign, int64_t a, int64_t b, bool rounds_down)
{
	bool is_adjusted = rounds_down && b != 0 && a % b != 0 && (a < 0) != (b < 0);

	if (word_is_any(sign, "<< >>") && (b < 0 || b > 31))
		return NAN;
	if (word_is_any(sign, "<< >>"))
		return floor(ldexp((double)a, sign[0] == '<' ? (int)b : (int)-b));
	if (strchr("&|^", sign[0]))
		return (double)(sign[0] == '&' ? a & b : sign[0] == '|' ? a | b : a ^ b);
	if (b == 0)
		return NAN;
	return (double)(int64_t){ sign[0] == '%' ? a % b + is_adjusted * b : a / b - is_adjusted };
}

static double calculate(const char *sign, double a, double b, bool is_whole, bool rounds_down)
{
	if (word_is_any(sign, "+ - *"))
		return sign[0] == '+' ? a + b : sign[0] == '-' ? a - b : a * b;
	if (word_is_any(sign, "< <= > >= == !="))
		return sign[0] == '!' ? a != b : a == b ? sign[1] == '=' : sign[0] == (a < b ? '<' : '>');
	if (is_whole && word_is_any(sign, "<< >> & | ^ % / //"))
		return calculate_whole(sign, (int64_t)a, (int64_t)b, rounds_down);
	return strcmp(sign, "/") == 0 ? a / b : NAN;
}

struct value value_calculate(enum language language, const char *sign, struct value left, struct value right)
{
	bool is_c = language == LANGUAGE_C, is_shift = word_is_any(sign, "<< >>");
	enum scalar type = MAX(MAX(left.type, is_shift ? left.type : right.type), TYPE_INT);

	/* The types are listed so that C's usual conversions give the later one. */
	if (!is_c)
		type = type == TYPE_DOUBLE || strcmp(sign, "/") == 0 ? TYPE_DOUBLE : TYPE_INT;
	if (type == TYPE_U32 || type == TYPE_FLOAT) {
		left = value_convert(left, type);
		right = value_convert(right, type);
	}

	double number = calculate(sign, left.number, right.number, type < TYPE_FLOAT, !is_c);
	struct value result = value_number(left.token, number, type);

	if (!(fabs(number) < MAX_EXACT) || (is_c && type == TYPE_INT && fabs(number + 0.5) > 0x1p31) ||
	    (type == TYPE_LONG && sign[0] != '&' && MIN(left.number, right.number) < 0))
		return value_unknown(left.token);
	if (word_is_any(sign, "< <= > >= == !="))
		return value_truth(language, result);
	return is_c ? value_convert(result, type) : result;
}
