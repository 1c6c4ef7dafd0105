// SPDX-License-Identifier: MIT
/* C's types, declarations and initializers. */
#include "import/names.h"
#include "import/program.h"
#include "import/tables.h"

#define QUALIFIERS \
	"const constexpr static volatile extern inline register typedef virtual PROGMEM __attribute__"
#define TYPE_KEYWORDS "char short int long signed unsigned float double void"

enum {
	MAX_ARRAY_ITEMS = 8192, /* a longer array is a font or a picture, and stays unknown */
};

/* Types */

static enum scalar scalar_of_name(const struct token *name)
{
	static const char *const names[] = {
		[TYPE_ANY] = "auto",
		[TYPE_BOOL] = "bool _Bool boolean",
		[TYPE_U8] = "char uint8_t u8 U8 uint8 byte BYTE UBYTE uchar",
		[TYPE_S8] = "int8_t s8",
		[TYPE_U16] = "uint16_t u16 U16 uint16 UWORD",
		[TYPE_S16] = "short int16_t s16",
		[TYPE_INT] = "int signed int32_t s32",
		[TYPE_U32] = "unsigned uint32_t u32 U32 UDOUBLE",
		[TYPE_LONG] = "long size_t int64_t uint64_t u64 uint_fast8_t uint_fast16_t",
		[TYPE_OPAQUE] = "float double using",
	};

	for (enum scalar scalar = TYPE_ANY; scalar <= TYPE_OPAQUE; scalar++)
		if (names[scalar] && token_is_any(name, names[scalar]))
			return scalar;
	return TYPE_UNKNOWN;
}

struct object *find_class(struct program *program, const struct token *name)
{
	struct object *class = own_member(program, program->classes, name->text)->items->object;

	class->is_class = true;
	class->type.name = name;
	return class;
}

/* Namespaces are not kept apart, so a name that is declared twice is unknown unless both agree. */
static struct value declare(struct program *program, const struct token *name, struct type type,
			    struct value value)
{
	struct object *variable = own_member(program, program->frame.scope, name->text);
	struct value place = place_of(variable, name);
	bool is_repeated = variable->type.name && !variable->type.is_extern && !type.is_extern;

	variable->type.is_const &= !is_repeated;
	if (is_repeated && !program->uncertainty.token && !is_table(program, value, name->text) &&
	    (value.kind == VALUE_TYPE
		     ? type.scalar != variable->type.scalar
		     : !type.is_const || operate(program, "==", *variable->items, value).number == 0))
		escape(program, place, place);
	if (!is_repeated && (!type.is_extern || variable->items->is_unset))
		variable->type = type;
	return place;
}

static void define_enum(struct program *program, struct span constants)
{
	struct value next = value_number(constants.begin, 0, TYPE_INT);

	for (struct span item; span_take_item(&constants, &item) && item.begin->kind == TOKEN_NAME;) {
		struct type type = { TYPE_INT, .is_const = true, .name = item.begin };

		if (item.end - item.begin > 2 && token_is(item.begin + 1, "="))
			next = evaluate(program, (struct span){ item.begin + 2, item.end });
		if (find_guard(program, item))
			next = value_missing(find_guard(program, item));
		next = assign(program, declare(program, item.begin, type, next), next, item);
		next = operate(program, "+", next, value_number(item.begin, 1, TYPE_INT));
	}
}

/* A member has the type that the file declares for its name. Two different types give an opaque one. */
static void declare_field(struct program *program, const struct token *name, struct type type)
{
	struct type *field = &own_member(program, program->fields, name->text)->type;

	if (field->name && (field->scalar != type.scalar || field->is_pointer != type.is_pointer))
		type = (struct type){ TYPE_OPAQUE, .name = name };
	*field = type;
	field->is_const = false;
}

/* Takes "struct NAME", or a definition of a struct, class, union or enum. */
static const struct token *take_tag(struct program *program, struct span span, struct type *type)
{
	const struct token *name = span.begin + 1 + token_is(span.begin + 1, "class"),
			   *brace = span_find(span, "{ = (");
	struct object *scope = program->frame.scope;
	struct object *class = name < span.end && name->kind == TOKEN_NAME ? find_class(program, name)
									   : new_scope(program, NULL);

	type->name = MIN(name, span.end - 1);
	type->class = token_is(span.begin, "enum") ? NULL : class;
	if (brace == span.end || !token_is(brace, "{"))
		return MIN(name + 1, span.end);

	struct span body = span_inside(brace);

	if (token_is(span.begin, "enum")) {
		define_enum(program, body);
		return token_skip(brace);
	}
	if (span_find(span, ":") < brace && brace[-1].kind == TOKEN_NAME)
		class->parent = token_is(brace - 1, name->text) ? NULL : find_class(program, brace - 1);

	/* Only a plain struct has its members in order, each with storage of its own. Tags have one scope. */
	class->is_opaque = class->members || class->parent || !token_is(span.begin, "struct") ||
			   find_guard(program, body) || span_find(body, "= : { static") < body.end;
	class->is_class = true;

	/* The class shares the variables of its further bases, which hide the file's own. */
	for (const struct token *token = span_find(span, ":"); token < brace; token++)
		for (const struct object *base = token_is(token, ",") ? find_class(program, token - 1) : NULL;
		     base && base != class && source_spend(program->source, 1); base = base->parent)
			for (const struct member *each = base->members;
			     each && source_spend(program->source, 1); each = each->next)
				add_member(program, class, each->name, each->variable);
	program->frame.scope = class;
	run_statements(program, body);
	program->frame.scope = scope;
	for (const struct token *token = body.begin; token < body.end && source_spend(program->source, 1);
	     token++)
		if (token->kind == TOKEN_NAME && (token_is(span.begin, "union") || token_is(token + 1, ":")))
			declare_field(program, token, (struct type){ TYPE_OPAQUE, .name = token });
	return token_skip(brace);
}

/* Is a name that nothing declares a type? It is if a declarator follows, as in "row_t *rows". */
static bool looks_like_type(const struct token *name, const struct token *end)
{
	const struct token *next = name + 1;

	while (next < end && token_is_any(next, "* &"))
		next++;
	return next < end ? next->kind == TOKEN_NAME
			  : next > name + 1 ||
				    (name->length > 2 && strcmp(name->text + name->length - 2, "_t") == 0);
}

bool take_type(struct program *program, struct span *span, struct type *type)
{
	const struct token *token = span->begin;
	bool is_signed = false, is_unsigned = false, is_known = false;

	for (*type = (struct type){ 0 }; token < span->end && token->kind == TOKEN_NAME;) {
		const struct object *variable = find_variable(program, program->frame.scope, token->text);
		const struct token *next = token + 1;
		bool is_declared = variable && variable->type.name;

		if (token_is_any(token, QUALIFIERS)) {
			type->is_const |= token_is_any(token, "const constexpr");
			type->is_static |= token_is(token, "static");
			type->is_extern |= token_is(token, "extern");
			next = token_is(token, "__attribute__") && next < span->end ? token_skip(next) : next;
		} else if (token_is_any(token, "struct class union enum") && next < span->end) {
			next = take_tag(program, (struct span){ token, span->end }, type);
			is_known = true;
		} else if (token_is_any(token, TYPE_KEYWORDS) ||
			   (!is_known && !is_declared && scalar_of_name(token) != TYPE_UNKNOWN)) {
			is_signed |= token_is(token, "signed");
			is_unsigned |= token_is(token, "unsigned");
			if (type->scalar == TYPE_UNKNOWN ||
			    (type->scalar != TYPE_OPAQUE && !token_is_any(token, "int signed unsigned")))
				type->scalar = scalar_of_name(token);
			type->name = token;
			is_known = true;
		} else if (!is_known && is_declared && variable->items->kind == VALUE_TYPE) {
			type->scalar = variable->escaped.cause ? TYPE_OPAQUE : variable->type.scalar;
			type->class = variable->type.class;
			type->is_pointer = variable->type.is_pointer;
			type->name = token;
			is_known = true;
		} else if (!is_known && !is_declared && looks_like_type(token, span->end)) {
			struct object *class = find_class(program, token);

			type->class = class->members ? class : NULL;
			type->name = token;
		} else if (!is_known || next == span->end || next->kind != TOKEN_NAME ||
			   token_is_any(next, QUALIFIERS)) {
			break;
		}
		token = next;
	}
	if (is_unsigned ? type->scalar == TYPE_S16 || type->scalar == TYPE_INT
			: is_signed && type->scalar == TYPE_U8)
		type->scalar = !is_unsigned ? TYPE_S8 : type->scalar == TYPE_INT ? TYPE_U32 : TYPE_U16;
	span->begin = type->name ? token : span->begin;
	return type->name;
}

struct declarator parse_declarator(struct span span, struct type type)
{
	const struct token *token = span.begin, *equals = span_find(span, "="), *name;

	for (; token < equals && token_is_any(token, "* const volatile PROGMEM"); token++)
		type.is_pointer |= token_is(token, "*");
	type.is_const &= !type.is_pointer;
	name = token < equals && token->kind == TOKEN_NAME ? token++ : NULL;
	return (struct declarator){ type,
				    name,
				    { token,
				      span_find((struct span){ token, equals }, "PROGMEM __attribute__") },
				    { MIN(equals + 1, span.end), span.end } };
}

struct declarator parse_parameter(struct program *program, struct span span)
{
	struct type type = any_type;

	if (is_c(program))
		take_type(program, &span, &type);
	if (!span_is_empty(span) && token_is_any(span.begin, is_c(program) ? "&" : "* **"))
		span.begin++;

	struct declarator parameter = parse_declarator(span, type);

	parameter.type.is_pointer |= token_is(parameter.suffix.begin, "[");
	parameter.type.is_const = false;
	return parameter;
}

/* Initializers */

static struct value initialize_array(struct program *program, struct type type, struct span suffix,
				     struct span initializer, struct span items)
{
	struct value string = initializer.begin->kind == TOKEN_STRING ? evaluate(program, initializer)
								      : (struct value){ 0 };
	struct value length = value_number(
		suffix.begin, (double)(string.items ? string.count + 1 : span_count_items(items)), TYPE_INT);

	if (suffix.begin->partner > suffix.begin + 1)
		length = evaluate(program, span_inside(suffix.begin));
	if (length.number > MAX_ARRAY_ITEMS)
		return value_unknown(suffix.begin);
	if (!value_is_within(length, (double)MAX(string.count + span_count_items(items), 1), MAX_ARRAY_ITEMS))
		return invalidate(program, items, value_because(length, suffix.begin), true);

	struct value array = new_list(program, suffix.begin - 1, (size_t)length.number, type);
	bool needs_braces = token_skip(suffix.begin) < suffix.end || (type.class && !type.is_pointer);

	suffix.begin = token_skip(suffix.begin);
	for (size_t i = 0; i < array.count; i++) {
		struct span item;

		if (!span_take_item(&items, &item)) {
			if (!span_is_empty(initializer) && !needs_braces)
				array.items[i] = string.items && i < string.count
							 ? string.items[i]
							 : value_number(array.token, 0, TYPE_INT);
		} else if (token_is(item.begin, "[") || (needs_braces && !token_is(item.begin, "{"))) {
			return invalidate(program, initializer, value_unknown(item.begin), true);
		} else {
			array.items[i] = initialize(program, type, suffix, item);
		}
	}
	array.is_array = array.items;
	return array;
}

/* Returns false if the item is for an array or a struct, and has no braces. Its items then run on. */
static bool initialize_member(struct program *program, struct value record, const char *name,
			      struct type type, struct value item)
{
	struct object *member = own_member(program, record.object, name);
	bool is_aggregate = type.is_array || (type.class && !type.is_pointer);
	bool is_flat = type.is_array && item.kind == VALUE_LIST &&
		       (type.is_pointer || item.count == 0 || item.items->kind != VALUE_LIST);

	type.is_const = record.object->type.is_const;
	if (is_flat)
		item.object->type = type;
	type.is_pointer |= type.is_array;
	member->type = type;
	*member->items =
		is_aggregate && !is_flat ? escape(program, item, item) : convert(program, item, type);
	return !is_aggregate || item.kind == VALUE_LIST;
}

/* The members are known by their designators, or else by their order if the file has the struct. */
static struct value initialize_struct(struct program *program, struct type type, struct span items)
{
	struct value record = evaluate_list(program, items), zero = value_number(items.begin, 0, TYPE_INT);
	const struct member *fields =
		type.class && span_find(items, "=") == items.end ? type.class->members : NULL;
	bool is_known = !(type.class && type.class->is_opaque);
	size_t i;

	if (!record.items)
		return record;
	record.kind = VALUE_RECORD;
	record.object->type.is_const = type.is_const;
	for (i = 0; i < record.count; i++)
		if (record.items[i].keyword)
			initialize_member(program, record, record.items[i].keyword,
					  own_member(program, program->fields, record.items[i].keyword)->type,
					  record.items[i]);
	for (i = 0; fields && is_known; fields = fields->next, i++)
		is_known = initialize_member(program, record, fields->name, fields->variable->type,
					     i < record.count ? record.items[i] : zero) ||
			   i + 1 >= record.count;
	return is_known ? record : escape(program, record, record);
}

struct value initialize(struct program *program, struct type type, struct span suffix,
			struct span initializer)
{
	const struct token *first = initializer.begin, *guard = find_guard(program, initializer);
	bool is_braced = token_is(first, "{") && first->partner == initializer.end - 1;
	bool is_record = !type.is_pointer && type.scalar == TYPE_UNKNOWN;
	struct span items = is_braced ? span_inside(first) : (struct span){ first, first };
	struct value value = value_unknown(first);

	if (!source_enter(program->source, first->line))
		return value;
	if (guard || (!span_is_empty(suffix) && !token_is(suffix.begin, "[")) ||
	    (type.scalar == TYPE_OPAQUE && !token_is_any(type.name, TYPE_KEYWORDS)))
		value = invalidate(program, initializer, guard ? value_missing(guard) : value, true);
	else if (!span_is_empty(suffix) &&
		 (is_braced || span_is_empty(initializer) || first->kind == TOKEN_STRING))
		value = initialize_array(program, type, suffix, initializer, items);
	else if (is_braced && is_record)
		value = initialize_struct(program, type, items);
	else
		value = evaluate(program, is_braced ? items : initializer);
	source_leave(program->source);

	/* An unknown type may be too narrow for a number, which load() checks. A table's reader does not. */
	return value.is_array && !span_is_empty(suffix)                 ? value
	       : is_record && (is_braced || value.kind == VALUE_NUMBER) ? value
									: convert(program, value, type);
}

/* Declarations */

/* May a constructor's list, an object's initializer or "object.name" give the member another value? */
static bool may_be_set(struct program *program, const struct token *name, bool is_const)
{
	const struct token *token = name, *class = program->frame.scope->type.name;

	while (token[-1].kind != TOKEN_END && source_spend(program->source, 1))
		token--;
	for (; token->kind != TOKEN_END && source_spend(program->source, 1); token++)
		if (token_is(token, name->text)
			    ? token_is_any(token + 1, "( {") ||
				      (!is_const && token->is_member && !token_is(token - 2, "this"))
			    : class && token_is(token, class->text) &&
				      (token_is(token - 1, "=") ||
				       (token[1].kind == TOKEN_NAME && token_is_any(token + 2, "= { ["))))
			return true;
	return false;
}

static void declare_variable(struct program *program, struct declarator declarator)
{
	const struct token *name = declarator.name;
	struct type type = declarator.type;
	bool is_array = !span_is_empty(declarator.suffix);

	if (program->frame.scope->is_class && !type.is_static) {
		type.is_array = is_array;
		declare_field(program, name, type);
		if (span_is_empty(declarator.initializer) || may_be_set(program, name, type.is_const)) {
			declare(program, name, type, value_unknown(name));
			return;
		}
	}
	if (type.is_extern && program->frame.function) {
		add_member(program, program->frame.scope, name->text,
			   own_member(program, program->globals, name->text));
		return;
	}
	if (span_is_empty(declarator.initializer) && (type.is_extern || !is_array)) {
		declare(program, name, type, value_unknown(name));
		return;
	}

	struct value value = initialize(program, type, declarator.suffix, declarator.initializer);

	/* A static variable keeps its value between calls, which is not followed. */
	if (type.is_static && !type.is_const && program->frame.function) {
		if (uses_include(program->uses, name))
			value = escape(program, value, value_unknown(name));
		note_use(program, &program->uses, name);
	}
	if (type.scalar == TYPE_ANY && value.kind == VALUE_NUMBER)
		type.scalar = value.type;
	type.is_pointer &= !value.is_array;
	type.is_extern = false;

	/* A local variable exists only if its declaration runs, so its first value is certain. */
	struct value place = declare(program, name, type, value), uncertainty = program->uncertainty;

	if (program->frame.function && !program->guard)
		program->uncertainty = (struct value){ 0 };
	assign(program, place, value, declarator.initializer);
	program->uncertainty = uncertainty;
}

static void run_declarator(struct program *program, struct span span, struct type type, bool is_typedef)
{
	struct declarator declarator = parse_declarator(span, type);
	const struct token *name = declarator.name, *bracket = declarator.suffix.begin;
	struct object *scope = program->frame.scope;
	struct object *constructor = declarator.type.is_pointer || scope->is_class
					     ? NULL
					     : find_member(program, program->globals, type.name->text);

	/* A constructor or a destructor has its class's name. What a global's one sends is not read. */
	if (constructor && program->frame.function)
		run_unknown_methods(program, type.name->text, value_unknown(type.name),
				    value_unknown(type.name));
	else if (constructor)
		escape(program, *constructor->items, value_unknown(type.name));
	if (is_typedef && (name || span.end[-1].kind == TOKEN_NAME)) {
		struct value alias = { VALUE_TYPE, .token = span.begin };

		if (!name || !span_is_empty(declarator.suffix) || type.scalar == TYPE_OPAQUE)
			declarator.type = (struct type){ TYPE_OPAQUE, .name = type.name };
		*declare(program, name ? name : span.end - 1, declarator.type, alias).items = alias;
	} else if (name && token_is(bracket, "(")) {
		struct span inside = span_inside(bracket);
		struct type first;

		if (scope->is_class)
			note_use(program, &scope->methods, name);

		/* It is a prototype, or C++'s "uint8_t mode(0)", or else a call after some stray word. */
		if (scope->is_class || span_is_empty(inside) || token_is(type.name, "void") ||
		    take_type(program, &inside, &first))
			return;
		if (type.scalar == TYPE_UNKNOWN)
			invalidate(program, span, value_unknown(name), false);
		else
			declare_variable(program, (struct declarator){ declarator.type,
								       name,
								       { bracket, bracket },
								       declarator.suffix });
	} else if (name && !token_is(bracket, "::")) {
		declare_variable(program, declarator);
	} else if (scope->is_class) {
		/* A pointer to a function has its name in brackets. */
		declare(program, span.begin + (span.end - span.begin > 2 ? 2 : 0),
			(struct type){ .is_pointer = true }, value_unknown(span.begin));
	} else if (bracket->partner == bracket + 3 && token_is(bracket + 1, "*") &&
		   token_is(bracket + 4, "(")) {
		declarator.name = declarator.suffix.begin = declarator.suffix.end = bracket + 2;
		declarator.type.is_pointer = true;
		declare_variable(program, declarator);
	} else {
		invalidate(program, span, value_unknown(span.begin), true);
	}
}

bool run_declaration(struct program *program, struct span statement)
{
	bool is_typedef = span_find(statement, "typedef using") < statement.end;
	struct type type;

	if (!take_type(program, &statement, &type))
		return false;
	for (struct span item; span_take_item(&statement, &item);)
		run_declarator(program, item, type, is_typedef);
	return true;
}
