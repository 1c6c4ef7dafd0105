// SPDX-License-Identifier: MIT
/*
 * An expression is split at its weakest operator, and the parts are evaluated in turn. So a part that cannot
 * be read spoils only itself, and a part that is not needed, as after "0 &&", is not run.
 */
#include "import/names.h"
#include "import/tables.h"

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

static size_t count_effects(const struct program *program)
{
	return program->side_effects + program->sequence->length;
}

/* C leaves the order of operands open, which matters if two of them have a variable or a call. */
static bool depends_on_order(struct span operand)
{
	for (const struct token *token = operand.begin; token < operand.end; token++)
		if (token_is_call(token) || (token->kind == TOKEN_NAME && !name_is_constant(token->text) &&
					     !name_suggests_device(token->text)))
			return true;
	return false;
}

static struct value evaluate_uncertain(struct program *program, struct span span, struct value cause)
{
	struct value before = begin_uncertainty(program, cause), value = evaluate(program, span);

	set_uncertainty(program, before);
	return escape(program, value, cause);
}

static struct value evaluate_binary(struct program *program, struct span span, const struct token *sign)
{
	struct span left = { span.begin, sign }, right = { sign + 1, span.end };
	size_t effects = count_effects(program);

	if (token_is(sign, "not"))
		return negate(program, evaluate(program, right));

	/* Python's "a < b < c" is not "(a < b) < c". */
	if (!is_c(program) && token_is_any(sign, COMPARISONS) && span_find(span, COMPARISONS) < sign)
		return not_understood(program, span);

	struct value result = evaluate(program, left), truth = decide(program, result);

	if (!token_is_any(sign, "&& ||")) {
		result = operate(program, sign->text, result, evaluate(program, right));
		if (is_c(program) && count_effects(program) != effects && depends_on_order(left) &&
		    depends_on_order(right))
			return invalidate(program, span, value_unknown(sign), false);
		return result;
	}
	if (truth.kind == VALUE_UNKNOWN)
		return escape(program, result, evaluate_uncertain(program, right, truth));
	if ((truth.number != 0) != token_is(sign, "||"))
		result = evaluate(program, right);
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
	struct value truth = decide(program, evaluate(program, is_c(program) ? before : between));

	if (truth.kind == VALUE_UNKNOWN)
		return evaluate_uncertain(program, branches[0],
					  evaluate_uncertain(program, branches[1], truth));

	struct value result = evaluate(program, branches[truth.number != 0]);
	struct span other = branches[truth.number == 0];

	/* In C, the type of the other branch counts too, and it is known only of plain numbers. */
	for (const struct token *token = other.begin; is_c(program) && token < other.end; token++) {
		const struct object *variable = find_variable(program, program->frame.scope, token->text);

		if (token->type >= TYPE_FLOAT || token_is_any(token, "float double") ||
		    (variable && variable->type.scalar >= TYPE_FLOAT))
			result = value_convert(result, TYPE_OPAQUE);
		else if (token->kind != TOKEN_SYMBOL && token->type != TYPE_INT)
			result = value_convert(result, TYPE_LONG);
	}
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

/* Returns the token by which an attribute of Python's class may be another for this record, or NULL. */
static const struct token *find_override(struct program *program, struct object *record,
					 struct object *attribute, const struct token *name)
{
	const struct function *writer = find_writer(program, program->reflection.object);
	const struct function *caller = program->frame.function;
	bool is_self = record == program->instance || (caller && caller->takes_class);
	const struct token *hider = is_self && program->is_in_entry ? attribute->hidden_by : NULL;

	if (attribute->items->function)
		return hider;
	if (record->is_opaque || program->reflection.object->escaped.cause)
		return record->is_opaque ? name : program->reflection.object->escaped.cause;
	if (writer) /* load() warns of it, where the attribute is taken for a constant */
		note_use(program, &attribute->writers, writer);
	if (!writer || (!writer->is_constructor && name_is_constant(name->text)))
		writer = find_writer(program, own_member(program, record, name->text));
	return writer ? writer->name : hider;
}

/* Does Python's name give access to attributes whose names the code does not show? */
static bool is_reflection(const struct token *name)
{
	if (token_is(name, "__class__"))
		return !token_is(name + 1, ".") || !token_is(name + 2, "__name__");
	return token_is_any(name, "setattr delattr __dict__") ||
	       (token_is(name, "type") && token_is_call(name) && token_is(token_skip(name + 1), ".") &&
		!token_is(token_skip(name + 1) + 1, "__name__"));
}

struct value member_place(struct program *program, struct value base, const struct token *name, bool writes)
{
	if ((base.kind != VALUE_RECORD && (base.kind != VALUE_UNKNOWN || !base.object)) ||
	    name_exposes_members(name->text) ||
	    (name_is_private(name->text) && base.object->parent &&
	     (base.object->is_class || base.object->parent->parent)))
		return escape(program, base, value_because(base, name));
	if (base.count > 0 && !base.object->members && (base.count > 1 || base.items->kind != VALUE_NUMBER)) {
		struct value place = writes ? value_unknown(name) : guess_member(base, name);

		return place.items ? place : escape(program, base, place);
	}

	struct object *member = find_member(program, base.object, name->text);
	const struct function *function = member ? member->items->function : NULL;

	/* It is a property, whose getter and setter may do anything. */
	if (function && function->is_decorated && !token_is_call(name)) {
		run_unknown_methods(program, name->text, base, value_unknown(name));
		return value_unknown(name);
	}
	if (member && !writes) {
		const struct token *cause =
			member->record->is_class ? find_override(program, base.object, member, name) : NULL;
		struct value place = place_of(member, name);

		place.instance = base.object->is_class || member->record == base.object ? NULL : base.object;
		return cause ? value_because(value_unknown(cause), name) : place;
	}
	if (member && member->record != base.object && !program->frame.function)
		member->hidden_by = name;
	member = own_member(program, base.object, name->text);
	if (is_c(program) && member->items->is_unset)
		member->type = own_member(program, program->fields, name->text)->type;
	return place_of(member, name);
}

static struct value item_place(struct program *program, struct value list, struct span index, bool writes)
{
	struct value key = evaluate(program, index);

	/* Code that repeats may have another index each time. */
	if (program->repeats > 0 && (index.begin->kind != TOKEN_NUMBER || index.begin + 1 < index.end))
		key = escape(program, key, program->uncertainty);

	if (!is_c(program) && value_is_within(key, -(double)list.count, -1) && list.kind == VALUE_LIST)
		key.number += (double)list.count;

	struct value place = list.kind == VALUE_DICTIONARY ? search(program, list, key) : advance(list, key);

	if (place.kind == VALUE_LIST && place.count > 0)
		return place;
	if (!is_c(program) && !writes && list.items && key.kind != VALUE_UNKNOWN &&
	    (place.kind == VALUE_NONE || list.kind == VALUE_LIST) && !program->uncertainty.token)
		sequence_add_unreadable(program->sequence, index.begin->line, RAISES_ERROR);
	place = escape(program, key, value_because(place, list.token));
	return writes ? escape(program, list, place) : escape_items(program, list, place);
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
	if (!is_c(program) && is_reflection(last))
		escape(program, program->reflection, value_unknown(last));
	if (first < last && token_is(last - 1, "::")) {
		scope = first < last - 1 ? find_class(program, last - 2) : program->globals;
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
	return place_of(variable ? variable : own_member(program, program->globals, last->text), last);
}

/* Assignments */

void assign_targets(struct program *program, struct span targets, struct value value, struct span source)
{
	bool is_bracketed = !span_is_empty(targets) && targets.begin->partner == targets.end - 1;
	size_t taken = 0;

	if (!is_bracketed && span_find(targets, ",") == targets.end) {
		targets.end = span_find(targets, ":");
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
			part = value = span_is_empty(targets)
					       ? slice(program, value, taken)
					       : escape(program, value, value_unknown(item.begin));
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
	if (token_is(sign, "=")) {
		value = evaluate(program, source);
		return assign(program, place,
			      place.items ? convert(program, value, place.object->type) : value, source);
	}

	/* Python may find the old value in the class, and store the new one in the instance. */
	old = place.items && place.count > 0 && place.items->is_unset ? evaluate(program, target)
								      : load(program, place);
	value = operate(program, source_copy(program->source, sign->text, sign->length - 1), old,
			is_step ? value_number(sign, 1, TYPE_INT) : evaluate(program, source));

	/* Python's list grows in place, under each of its names. */
	if (!is_c(program) && old.kind == VALUE_LIST && !old.object->type.is_const)
		escape(program, old, value_unknown(sign));
	value.assumed = program->assumed;
	value = store(program, place, value);
	if (!program->frame.function)
		record_table(program, place.token, value, true);
	return is_step && sign > target.begin ? old : value;
}

/* Operands */

struct value evaluate_list(struct program *program, struct span items)
{
	struct value list = new_list(program, items.begin, span_count_items(items), any_type);
	size_t count = 0, effects = count_effects(program), ordered = 0;

	for (struct span item, rest = items; list.items && span_take_item(&rest, &item);) {
		const struct token *name = item.begin + (item.begin < item.end && token_is(item.begin, "."));
		bool is_named = item.end - name > 2 && name->kind == TOKEN_NAME && token_is(name + 1, "=") &&
				(name > item.begin) == is_c(program);
		bool is_spread = !is_c(program) && item.begin < item.end && token_is_any(item.begin, "* **");
		struct value value = evaluate(
			program, (struct span){ is_named ? name + 2 : item.begin + is_spread, item.end });

		if (is_spread && value.kind == VALUE_LIST) {
			list.count = count;
			list = join(program, list, value, 1);
			return join(program, list, evaluate_list(program, rest), 1);
		}

		/* Any parameter may take a "*". After a "**", the defaults are assumptions. */
		list.items[count] = is_spread ? escape(program, value, value) : value;
		list.items[count++].keyword = is_named                         ? name->text
					      : !is_spread                     ? NULL
					      : value.kind == VALUE_DICTIONARY ? "*"
									       : item.begin->text;
		ordered += is_c(program) && depends_on_order(item);
	}
	if (ordered > 1 && count_effects(program) != effects)
		escape(program, list, invalidate(program, items, value_unknown(items.begin), false));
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
	if (list.items) {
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
	return list;
}

static struct value evaluate_sizeof(struct program *program, struct span operand)
{
	static const int sizes[TYPE_OPAQUE + 1] = {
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

static struct value evaluate_address(struct program *program, struct span operand)
{
	/* "&f" is the same as "f" for a function that is not in the file. */
	if (operand.begin + 1 == operand.end && (callee_role(operand) & (CALLEE_SENDS | CALLEE_DELAY)) &&
	    !find_variable(program, program->frame.scope, operand.begin->text)) {
		struct value function = evaluate(program, operand);

		if (function.is_missing)
			return function;
	}

	struct value place = locate(program, operand, true);

	/* A pointer to an array would advance by whole arrays. */
	if (place.kind == VALUE_LIST && place.count > 0 && place.items->is_array)
		return token_is(operand.end, "+") ? escape(program, place, place) : load(program, place);
	return place;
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
	if (is_c(program) && token_is(first, "&"))
		return evaluate_address(program, rest);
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
				     first->type >= TYPE_LONG ? first->type : TYPE_ANY);
	if (first == last && first->kind == TOKEN_UNKNOWN)
		return value_because(value_missing(first->guard), first);
	if (first == last && token_is_any(first, "None NULL nullptr"))
		return (struct value){ VALUE_NONE, .token = first };
	if (first == last && token_is_any(first, "true True TRUE false False FALSE")) {
		const struct object *own = find_variable(program, program->frame.scope, first->text);

		if (!own || own->items->kind != VALUE_NUMBER)
			return value_number(first, token_is_any(first, "true True TRUE"), TYPE_BOOL);
	}
	return load(program, locate(program, span, false));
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

	/* In C, "({" begins a block and not a list. */
	if (is_c(program) ? token_is(span.begin, "(") && token_is(span.begin + 1, "{")
			  : span_find(span, "lambda for yield assert := **") < span.end)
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

	const struct token *outer = program->assumed;

	program->assumed = NULL;

	struct value result = evaluate_parts(program, span);

	result.assumed = program->assumed;
	program->assumed = result.assumed ? result.assumed : outer;
	source_leave(program->source);
	return result;
}
