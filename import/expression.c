// SPDX-License-Identifier: MIT
/*
 * An expression is split at its weakest operator, and the parts are evaluated in turn. So a part that cannot
 * be read spoils only itself, and a part that is not needed, as after "0 &&", is not run.
 */
#include "import/names.h"
#include "import/tables.h"

static const struct type any_type = { .scalar = TYPE_ANY };

static struct value not_understood(struct program *program, struct span span)
{
	return invalidate(program, span, value_unknown(span.begin), is_c(program));
}

const struct token *find_guard(const struct program *program, struct span span)
{
	for (const struct token *token = span.begin; token < span.end; token++)
		if (token->guard && token->guard != program->guard && token->kind != TOKEN_UNKNOWN)
			return token->guard;
	return NULL;
}

/* Operators */

/* Returns how weakly a binary operator binds, from 1. Returns 0 for any other token. */
static int weakness(enum language language, const struct token *token)
{
	static const char *const levels[][11] = {
		[LANGUAGE_C] = { "* / %", "+ -", "<< >>", "< <= > >=", "== !=", "&", "^", "|", "&&", "||" },
		[LANGUAGE_PYTHON] = { "* / // %", "+ -", "<< >>", "&", "^", "|", COMPARISONS, "not", "&&",
				      "||" },
	};

	for (int i = 0; token->kind == TOKEN_SYMBOL && levels[language][i]; i++)
		if (token_is_any(token, levels[language][i]))
			return i + 1;
	return 0;
}

static bool parse_cast(struct program *program, const struct token *bracket, struct declarator *cast)
{
	struct type type;

	if (!is_c(program) || !token_is(bracket, "("))
		return false;

	struct span inside = span_inside(bracket);

	if (span_find(inside, "{") < inside.end || !take_type(program, &inside, &type))
		return false;
	*cast = parse_declarator(inside, type);
	return !cast->name && (span_is_empty(cast->suffix) || token_is(cast->suffix.begin, "["));
}

/* Returns the last of the weakest binary operators, or NULL. Python's "not" counts where it comes first. */
static const struct token *find_operator(struct program *program, struct span span)
{
	const struct token *found = NULL;
	bool follows_operand = false;
	struct declarator cast;
	int weakest = 1;

	for (const struct token *token = span.begin; token < span.end; token = token_skip(token)) {
		int level = token->partner ? 0 : weakness(program->language, token);

		if (level >= weakest && (token_is(token, "not") ? token == span.begin : follows_operand)) {
			found = token;
			weakest = level;
		}
		if (token->partner)
			follows_operand = follows_operand || !parse_cast(program, token, &cast);
		else if (!token_is_any(token, "++ --"))
			follows_operand = token->kind != TOKEN_SYMBOL;
	}
	return found;
}

/*
 * Evaluates one operand or argument. C leaves their order open, so returns false if this one changes or sends
 * something while another has a variable or a call.
 */
static bool evaluate_part(struct program *program, struct span part, struct span whole, struct value *value)
{
	size_t serial = program->serial, oldest = program->oldest_changed, length = program->sequence->length;

	program->oldest_changed = SIZE_MAX;
	*value = evaluate(program, part);

	bool sends = program->sequence->length != length,
	     has_effect = sends || program->oldest_changed <= serial;

	program->oldest_changed = MIN(oldest, program->oldest_changed);
	for (const struct token *token = whole.begin;
	     has_effect && is_c(program) && token < whole.end && source_spend(program->source, 1); token++) {
		if ((token >= part.begin && token < part.end) || token->kind != TOKEN_NAME ||
		    name_is_constant(token->text) || name_suggests_device(token->text))
			continue;
		if (sends)
			sequence_add_unreadable(program->sequence, token->line,
						"C leaves the order of these operands open; write the call "
						"as a statement of its own");
		return false;
	}
	return true;
}

static struct value evaluate_uncertain(struct program *program, struct span span, struct value cause)
{
	struct uncertainty before = begin_uncertainty(program, cause);
	struct value value = evaluate(program, span);

	set_uncertainty(program, before);
	return escape(program, value, cause);
}

static struct value evaluate_binary(struct program *program, struct span span, const struct token *sign)
{
	struct span right = { sign + 1, span.end };
	struct value left, result;

	if (token_is(sign, "not"))
		return negate(program, evaluate(program, right));

	/* Python's "a < b < c" is not "(a < b) < c". */
	if (!is_c(program) && token_is_any(sign, COMPARISONS) && span_find(span, COMPARISONS) < sign)
		return not_understood(program, span);
	if (!token_is_any(sign, "&& ||")) {
		bool is_ordered = evaluate_part(program, (struct span){ span.begin, sign }, span, &left);

		is_ordered &= evaluate_part(program, right, span, &result);
		result = operate(program, sign->text, left, result);
		return is_ordered ? result : escape(program, result, value_unknown(sign));
	}
	result = evaluate(program, (struct span){ span.begin, sign });

	struct value truth = value_truth(program->language, result);

	if (truth.kind == VALUE_UNKNOWN)
		return evaluate_uncertain(program, right, truth);
	if ((truth.number != 0) != token_is(sign, "||"))
		result = evaluate(program, right);
	result.assumed = truth.assumed ? truth.assumed : result.assumed;
	return is_c(program) ? value_truth(LANGUAGE_C, result) : result;
}

/* `mark` is the "?" of "CONDITION ? A : B", or the "if" of "A if CONDITION else B". */
static struct value evaluate_choice(struct program *program, struct span span, const struct token *mark)
{
	const struct token *second =
		span_find((struct span){ mark + 1, span.end }, is_c(program) ? ": ?" : "else");

	if (second == span.end || token_is(second, "?"))
		return not_understood(program, span);

	struct span before = { span.begin, mark }, between = { mark + 1, second };
	struct span branches[] = { { second + 1, span.end }, is_c(program) ? between : before };
	struct value truth =
		value_truth(program->language, evaluate(program, is_c(program) ? before : between));

	if (truth.kind == VALUE_UNKNOWN)
		return evaluate_uncertain(program, branches[0],
					  evaluate_uncertain(program, branches[1], truth));

	struct value result = evaluate(program, branches[truth.number != 0]);
	struct span other = branches[truth.number == 0];

	/* In C, the type of the other branch counts too, and it is known only of plain numbers. */
	for (const struct token *token = other.begin; is_c(program) && token < other.end; token++) {
		const struct object *variable =
			token->kind == TOKEN_NAME ? find_variable(program, program->frame.scope, token->text)
						  : NULL;

		if (token->type == TYPE_DOUBLE || token_is_any(token, "float double") ||
		    (variable && variable->type.name && token_is_any(variable->type.name, "float double")))
			return escape(program, result, value_unknown(token));
		if (token->kind != TOKEN_SYMBOL && token->type != TYPE_INT && result.type != TYPE_DOUBLE)
			result = value_convert(result, TYPE_LONG);
	}
	result.assumed = truth.assumed ? truth.assumed : result.assumed;
	return result;
}

/* Places */

/* For a row whose struct is in another file: its opcode, parameters, count and delay are told by name. */
static struct value guess_member(struct value row, const struct token *name)
{
	size_t list = row.count > 2 && row.items[1].kind == VALUE_NUMBER ? 2 : 1;
	size_t index = name_has_word(name->text, "delay")                                   ? 3
		       : name_has_word(name->text, "bytes databytes len length size count") ? 3 - list
		       : name_has_word(name->text, "data params")                           ? list
		       : name_has_word(name->text, "cmd command reg")                       ? 0
											    : row.count;

	if (index >= row.count || row.items[list % row.count].kind == VALUE_NUMBER || row.items->keyword)
		return value_unknown(name);
	return (struct value){ VALUE_LIST, .items = &row.items[index], .count = 1, .object = row.object,
			       .token = name };
}

struct value member_place(struct program *program, struct value base, const struct token *name, bool writes)
{
	if (token_is_any(name, "__dict__ __class__") &&
	    !(token_is(name + 1, ".") && token_is(name + 2, "__name__")))
		return escape_with_class(program, base, value_unknown(name));
	if (base.kind != VALUE_RECORD && (base.kind != VALUE_UNKNOWN || !base.object))
		return escape(program, base, value_because(base, name));

	struct object *member = writes ? NULL : find_member(program, base.object, name->text);

	if (writes && !is_c(program) && !program->frame.function && base.object != program->instance)
		record_override(program, base.object->base, name->text, name);
	if (base.count > 0 && !base.object->members)
		return writes ? escape(program, place_of(base.object, name), value_unknown(name))
			      : guess_member(base, name);
	return member ? first_value_place(program, member, name,
					  !is_c(program) && base.object == program->instance)
		      : place_of(own_member(program, base.object, name->text), name);
}

static struct value item_place(struct program *program, struct value list, struct span index, bool writes)
{
	struct value key = evaluate(program, index), place;

	if (!is_c(program) && value_is_within(key, -(double)list.count, -1) && list.kind == VALUE_LIST)
		key.number += (double)list.count;
	place = list.kind == VALUE_DICTIONARY ? search(program, list, key) : advance(list, key, 1);
	if (place.kind == VALUE_LIST && place.count > 0)
		return place;
	if (!is_c(program) && !writes && list.items && key.kind != VALUE_UNKNOWN &&
	    (place.kind == VALUE_NONE || list.kind == VALUE_LIST) && program->uncertainty.serial == 0)
		sequence_add_unreadable(program->sequence, index.begin->line, RAISES_ERROR);
	place = escape(program, key, value_because(place, list.token));
	for (size_t i = 0; list.items && i < list.count && source_spend(program->source, 1); i++)
		escape(program, list.items[i], place);
	return writes || list.kind == VALUE_RECORD ? escape(program, list, place) : place;
}

struct value locate(struct program *program, struct span span, bool writes)
{
	const struct token *first = span.begin, *last = span.end - 1;
	struct object *scope = program->frame.scope, *variable = NULL;

	while (first < last && first->partner == last && token_is(first, "("))
		span = (struct span){ ++first, last-- };
	if (first > last || find_operator(program, span))
		return not_understood(program, span);
	if (is_c(program) && token_is(first, "*")) {
		struct value pointer = evaluate(program, (struct span){ first + 1, span.end });

		return pointer.kind == VALUE_LIST ? pointer : escape(program, pointer, pointer);
	}
	if (token_is(last, "]") && last->partner > first)
		return item_place(program, evaluate(program, (struct span){ first, last->partner }),
				  span_inside(last->partner), writes);
	if (last->kind != TOKEN_NAME || (first < last && !token_is_any(last - 1, ". -> ::")))
		return not_understood(program, span);
	if (first < last && token_is(last - 1, "::")) {
		variable = find_variable(
			program, scope,
			source_format(program->source, "struct %s", first < last - 1 ? last[-2].text : ""));
		scope = variable && variable->items->object ? variable->items->object : program->globals;
	} else if (first < last && !(last - first == 2 && token_is(first, "this"))) {
		struct value base = evaluate(program, (struct span){ first, last - 1 });

		return member_place(program,
				    token_is(last - 1, "->") && base.kind == VALUE_LIST ? load(program, base)
											: base,
				    last, writes);
	} else if (first < last && program->frame.function) {
		scope = program->frame.function->scope;
	}
	variable = writes && !is_c(program) ? own_member(program, scope, last->text)
					    : find_variable(program, scope, last->text);
	return first_value_place(program,
				 variable ? variable : own_member(program, program->globals, last->text),
				 last, false);
}

/* Assignments */

void assign_targets(struct program *program, struct span targets, struct value value, struct span source)
{
	bool is_bracketed = !span_is_empty(targets) && targets.begin->partner == targets.end - 1;
	size_t taken = 0;

	if (!is_bracketed && span_find(targets, ",") == targets.end) {
		targets.end = span_find(targets, ":");

		struct value old = token_is(targets.end - 1, "]") || span_is_empty(targets) ||
						   code_has(targets, "(") || targets.begin + 1 == targets.end
					   ? value_unknown(targets.begin)
					   : locate(program, targets, false);

		/* A property's setter is not followed, and what it is given is not stored. */
		if (old.items && old.count > 0 && old.items->function && old.items->function->is_property)
			escape(program, value, evaluate(program, targets));
		else
			assign(program, locate(program, targets, true), value, source);
		return;
	}
	targets = is_bracketed ? span_inside(targets.begin) : targets;
	value = value.kind == VALUE_LIST && span_find(targets, ",") < targets.end
			? slice(program, value, 0)
			: escape(program, value, value);
	for (struct span item; span_take_item(&targets, &item) && source_enter(program->source, 0); taken++) {
		struct value part =
			taken < value.count ? value.items[taken] : value_because(value, item.begin);

		if (token_is(item.begin, "*"))
			part = value = escape(program, value, value_unknown(item.begin));
		item.begin += token_is(item.begin, "*");
		assign_targets(program, item, part, source);
		source_leave(program->source);
	}
}

/* `sign` is such as "=", "|=" or "++". The value of "x++" is the old one. */
static struct value evaluate_assignment(struct program *program, struct span target, const struct token *sign,
					struct span source)
{
	bool is_step = token_is_any(sign, "++ --");
	struct value value, place, old;

	if (!is_c(program) && token_is(sign, "=")) {
		const struct token *next = span_find(source, "=");

		/* In a chain, the first target is assigned first, and the next may depend on it. */
		if (next < source.end && span_find((struct span){ source.begin, next }, "[ . ,") < next) {
			invalidate(program, target, value_unknown(sign), true);
			return escape(program, evaluate(program, source), value_unknown(sign));
		}
		value = evaluate(program, source);
		assign_targets(program, target, value, source);
		return value;
	}
	place = locate(program, target, true);
	if (token_is(sign, "="))
		return assign(program, place, evaluate(program, source), source);

	/* Python may find the old value in the class, and store the new one in the instance. */
	old = place.items && place.count > 0 && place.items->is_unset ? evaluate(program, target)
								      : load(program, place);
	value = operate(program, source_copy(program->source, sign->text, sign->length - 1), old,
			is_step ? value_number(sign, 1, TYPE_INT) : evaluate(program, source));

	/* Python's list grows in place, under each of its names. */
	if (!is_c(program) && old.kind == VALUE_LIST && !old.object->type.is_const)
		escape(program, old, value_unknown(sign));
	value = store(program, place, value);
	if (!program->frame.function)
		record_table(program, place.token, value, true);
	return is_step && sign > target.begin ? old : value;
}

/* Operands */

struct value evaluate_list(struct program *program, struct span items)
{
	struct value list = new_list(program, items.begin, span_count_items(items), any_type);
	bool is_ordered = true;
	size_t count = 0;

	for (struct span item, rest = items; list.items && span_take_item(&rest, &item);) {
		const struct token *name = item.begin + (item.begin < item.end && token_is(item.begin, "."));
		bool is_named = item.end - name > 2 && name->kind == TOKEN_NAME && token_is(name + 1, "=") &&
				(name > item.begin) == is_c(program);
		bool is_spread = !is_c(program) && item.begin < item.end && token_is_any(item.begin, "* **");
		struct value value;

		is_ordered &= evaluate_part(
			program, (struct span){ is_named ? name + 2 : item.begin + is_spread, item.end },
			items, &value);
		if (is_spread && value.kind == VALUE_LIST) {
			list.count = count;
			list = join(program, list, value, 1);
			return list.items ? join(program, list, evaluate_list(program, rest), 1) : list;
		}
		list.items[count] = is_spread ? escape(program, value, value) : value;
		list.items[count++].keyword = is_named                         ? name->text
					      : !is_spread                     ? NULL
					      : value.kind == VALUE_DICTIONARY ? "*"
									       : item.begin->text;
	}
	if (!is_ordered)
		escape(program, list, value_unknown(items.begin));
	return list;
}

static struct value evaluate_group(struct program *program, const struct token *bracket, struct span inside)
{
	bool is_dictionary = !is_c(program) && token_is(bracket, "{");
	struct value list = is_dictionary ? new_list(program, bracket, 2 * span_count_items(inside), any_type)
					  : evaluate_list(program, inside);
	struct value *slot = list.items;

	for (struct span item; is_dictionary && slot && span_take_item(&inside, &item);) {
		const struct token *colon = span_find(item, ":");

		if (colon == item.end)
			return not_understood(program, span_inside(bracket));
		*slot++ = evaluate(program, (struct span){ item.begin, colon });
		*slot++ = evaluate(program, (struct span){ colon + 1, item.end });
	}
	for (size_t i = 0; list.items && i < list.count && !is_c(program); i++)
		if (list.items[i].keyword)
			return escape(program, list, list.items[i]);
	if (list.object) {
		list.kind = is_dictionary ? VALUE_DICTIONARY : VALUE_LIST;
		list.object->type.is_const = !token_is_any(bracket, "[ {") || bracket->partner != inside.end;
	}
	return list;
}

/* Strings that follow each other are one string. */
static struct value evaluate_strings(struct program *program, struct span span)
{
	size_t length = 0;

	for (const struct token *token = span.begin; token < span.end; token++) {
		if (token->kind != TOKEN_STRING || (!token->is_bytes && span.end > span.begin + 1))
			return not_understood(program, span);
		length += token->length;
	}
	if (!span.begin->is_bytes)
		return (struct value){ VALUE_TEXT, .token = span.begin, .cause = span.begin };

	struct value list = new_list(program, span.begin, length, (struct type){ TYPE_U8, .is_const = true }),
		     *slot = list.items;

	for (const struct token *token = span.begin; slot && token < span.end; token++)
		for (size_t i = 0; i < token->length; i++)
			*slot++ = value_number(token, (uint8_t)token->text[i], TYPE_U8);
	if (list.object)
		list.object->is_bytes = true;
	return list;
}

static struct value evaluate_sizeof(struct program *program, struct span operand)
{
	static const int sizes[TYPE_DOUBLE + 1] = {
		[TYPE_BOOL] = 1, [TYPE_U8] = 1,  [TYPE_S8] = 1, [TYPE_U16] = 2,
		[TYPE_S16] = 2,  [TYPE_INT] = 4, [TYPE_U32] = 4
	};
	struct value size = value_number(operand.begin - 1, 1, TYPE_LONG), place;
	struct declarator cast;

	if (code_has(operand, "++ -- " ASSIGNMENTS))
		return not_understood(program, operand);
	if (operand.begin->partner != operand.end - 1 || !parse_cast(program, operand.begin, &cast) ||
	    !span_is_empty(cast.suffix)) {
		place = locate(program, operand, false);
		if (place.kind != VALUE_LIST || place.count == 0 || place.object->escaped.cause ||
		    (place.items->is_unset && !place.object->type.name))
			return value_because(load(program, place), size.token);
		for (; place.count > 0 && place.items->is_array; place = *place.items)
			size.number *= (double)place.items->count;
		cast.type = place.object->type;
		if (place.count > 0 && place.items->kind == VALUE_UNKNOWN && !place.items->is_unset &&
		    size.number == 1)
			return value_because(*place.items, size.token);
	}
	if (!cast.type.is_pointer && sizes[cast.type.scalar] > 0)
		return value_calculate(LANGUAGE_C, "*", size,
				       value_number(size.token, sizes[cast.type.scalar], TYPE_INT));
	size.kind = VALUE_SIZE;
	size.cause = cast.type.name;
	return size.cause && !cast.type.is_pointer ? size : value_unknown(size.token);
}

static struct value evaluate_operand(struct program *program, struct span span)
{
	const struct token *first = span.begin, *last = span.end - 1;
	struct span rest = { token_skip(first), span.end };
	struct declarator cast;

	if (first->partner == last && token_is(first, "(") && first + 1 < last &&
	    (is_c(program) || span_find(span_inside(first), ",") == last))
		return evaluate(program, span_inside(first));
	if (first->partner == last)
		return span_find(span_inside(first), "for") < last
			       ? not_understood(program, span)
			       : evaluate_group(program, first, span_inside(first));
	if (parse_cast(program, first, &cast))
		return token_is(rest.begin, "{") ? initialize(program, cast.type, cast.suffix, rest)
						 : convert(program, evaluate(program, rest), cast.type);
	if (token_is_any(first, "- + ~"))
		return operate(program, token_is(first, "~") ? "^" : first->text,
			       value_number(first, token_is(first, "~") ? -1 : 0, TYPE_INT),
			       evaluate(program, rest));
	if (token_is_any(first, "! await"))
		return token_is(first, "!") ? negate(program, evaluate(program, rest))
					    : evaluate(program, rest);
	if (is_c(program) && token_is(first, "sizeof") && first < last)
		return evaluate_sizeof(program, rest);
	if (is_c(program) && token_is(first, "&")) {
		struct value place = locate(program, rest, true);

		if (place.kind != VALUE_LIST || place.count == 0 || !place.items->is_array)
			return place;

		/* A pointer to an array advances by whole arrays. */
		return token_is_any(span.end, "+ -") ? escape(program, place, value_unknown(first))
						     : load(program, place);
	}
	if (is_c(program) && token_is_any(first, "++ --"))
		return evaluate_assignment(program, rest, first, rest);
	if (is_c(program) && token_is_any(last, "++ --") && !token_is(first, "*"))
		return evaluate_assignment(program, (struct span){ first, last }, last, rest);
	if (token_is(last, ")") && last->partner > first && !token_is(first, "*"))
		return evaluate_call(program, (struct span){ first, last->partner });
	if (first->kind == TOKEN_STRING && !last->partner)
		return evaluate_strings(program, span);
	if (first == last && first->kind == TOKEN_NUMBER)
		return value_convert(value_number(first, first->number, first->type),
				     first->type == TYPE_LONG ? TYPE_LONG : TYPE_ANY);
	if (first == last && first->kind == TOKEN_UNKNOWN)
		return value_because(value_missing(first->guard), first);
	if (first == last && token_is_any(first, "None NULL nullptr"))
		return (struct value){ VALUE_NONE, .token = first };
	if (first == last && token_is_any(first, "true True TRUE false False FALSE")) {
		const struct object *own = find_variable(program, program->frame.scope, first->text);

		if (!own || own->items->kind != VALUE_NUMBER)
			return value_number(first, token_is_any(first, "true True TRUE"), TYPE_BOOL);
	}

	struct value value = load(program, locate(program, span, false));

	if (!value.function || !value.function->is_property)
		return value;
	for (struct function *accessor = value.function; accessor; accessor = accessor->overload)
		run_unknown_call(program, accessor, evaluate(program, span_of_token(first)),
				 value_unknown(last));
	return value_unknown(last);
}

static struct value evaluate_parts(struct program *program, struct span span)
{
	const struct token *guard = find_guard(program, span), *comma = span_find(span, ",");
	const struct token *mark = span_find(span, is_c(program) ? "?" : "if"),
			   *sign = span_find(span, ASSIGNMENTS);

	if (guard)
		return invalidate(program, span, value_missing(guard), true);
	if (is_c(program) && comma < span.end) {
		evaluate(program, (struct span){ span.begin, comma });
		return evaluate(program, (struct span){ comma + 1, span.end });
	}
	if (sign < mark)
		return evaluate_assignment(program, (struct span){ span.begin, sign }, sign,
					   (struct span){ sign + 1, span.end });
	/* This is GNU C's block within an expression, and no list. */
	if (is_c(program) && token_is(span.begin, "(") && token_is(span.begin + 1, "{"))
		return not_understood(program, span);
	if (!is_c(program) && span_find(span, "lambda for yield assert := **") < span.end)
		return not_understood(program, span);
	if (comma < span.end)
		return evaluate_group(program, comma, span);
	if (mark < span.end)
		return evaluate_choice(program, span, mark);
	sign = find_operator(program, span);
	return sign ? evaluate_binary(program, span, sign) : evaluate_operand(program, span);
}

struct value evaluate(struct program *program, struct span span)
{
	if (span_is_empty(span) || !source_spend(program->source, (size_t)(span.end - span.begin)) ||
	    !source_enter(program->source, span.begin->line))
		return value_unknown(span.end);

	struct value result = evaluate_parts(program, span);

	source_leave(program->source);
	return result;
}
