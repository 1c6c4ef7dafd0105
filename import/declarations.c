// SPDX-License-Identifier: MIT
/* C's types, declarations and initializers, and the definitions of functions in both languages. */
#include "import/names.h"
#include "import/program.h"
#include "import/tables.h"

#define QUALIFIERS \
	"const constexpr static volatile extern inline register typedef virtual PROGMEM __attribute__"

enum {
	MAX_ARRAY_ITEMS = 8192, /* a longer array is a font or a picture, and stays unknown */
};

/* Types */

static enum scalar scalar_of_name(const struct token *name)
{
	static const char *const names[] = {
		[TYPE_BOOL] = "bool _Bool boolean",
		[TYPE_U8] = "char uint8_t u8 U8 uint8 byte BYTE UBYTE uchar",
		[TYPE_S8] = "int8_t s8",
		[TYPE_U16] = "uint16_t u16 U16 uint16 UWORD",
		[TYPE_S16] = "short int16_t s16",
		[TYPE_INT] = "int signed int32_t s32",
		[TYPE_U32] = "unsigned uint32_t u32 U32 UDOUBLE",
		[TYPE_LONG] = "long size_t int64_t uint64_t u64 uint_fast8_t uint_fast16_t",
		[TYPE_ANY] = "auto",
		[TYPE_DOUBLE] = "double",
	};

	for (enum scalar scalar = TYPE_BOOL; scalar <= TYPE_DOUBLE; scalar++)
		if (token_is_any(name, names[scalar]))
			return scalar;
	return TYPE_UNKNOWN;
}

/* Returns the scope of a class, which is made if need be, since its methods may come without it. */
static struct object *find_class(struct program *program, const struct token *name)
{
	const char *tag = source_format(program->source, "struct %s", name->text);
	struct object *variable = own_member(program, program->globals, tag);

	if (!variable)
		return program->globals;
	if (variable->items->is_unset) {
		*variable->items =
			(struct value){ VALUE_TYPE, .object = variable->items->object, .token = name };
		variable->items->object->parent = program->globals;
		variable->items->object->is_class = true;
		variable->items->object->type.name = name;
	}
	return variable->items->object;
}

static struct value declare(struct program *program, const struct token *name, struct type type,
			    struct value value, struct span source)
{
	struct object *variable = own_member(program, program->frame.scope, name->text);

	if (!variable)
		return value;

	/* Namespaces are not kept apart, so a name that is declared twice is known only if both agree. */
	if (!variable->items->is_unset && value.kind != VALUE_TYPE &&
	    !(value.is_array && (!variable->items->is_array || is_table(program, value, name->text))) &&
	    operate(program, "==", *variable->items, value).number == 0)
		value = escape(program, value, value_because(*variable->items, name));
	if (type.scalar == TYPE_ANY && value.kind == VALUE_NUMBER)
		type.scalar = value.type;
	type.is_pointer &= !value.is_array;
	variable->type = type;
	variable->items->is_unset = true;
	return assign(program, place_of(variable, name), value, source);
}

static void define_enum(struct program *program, struct span constants)
{
	struct value next = value_number(constants.begin, 0, TYPE_INT);

	for (struct span item; span_take_item(&constants, &item) && item.begin->kind == TOKEN_NAME;) {
		if (item.end - item.begin > 2 && token_is(item.begin + 1, "="))
			next = evaluate(program, (struct span){ item.begin + 2, item.end });
		if (find_guard(program, item))
			next = value_missing(find_guard(program, item));
		next = declare(program, item.begin, (struct type){ TYPE_INT, .is_const = true }, next, item);
		next = operate(program, "+", next, value_number(item.begin, 1, TYPE_INT));
	}
}

/* Takes "struct NAME", or a definition of a struct, class, union or enum. */
static const struct token *take_tag(struct program *program, struct span span, struct type *type)
{
	const struct token *name = span.begin + 1 + token_is(span.begin + 1, "class"),
			   *brace = span_find(span, "{ = (");
	struct frame frame = program->frame;
	struct object *class = name < span.end && name->kind == TOKEN_NAME ? find_class(program, name)
									   : new_scope(program, frame.scope);

	type->name = MIN(name, span.end - 1);
	type->members = class->type.members;
	if (brace == span.end || !token_is(brace, "{"))
		return MIN(name + 1, span.end);
	if (token_is(span.begin, "enum")) {
		define_enum(program, span_inside(brace));
		return token_skip(brace);
	}
	if (span_find(span, ":") < brace && brace[-1].kind == TOKEN_NAME &&
	    !token_is(brace - 1, name->text) && !class->base)
		class->base = find_class(program, brace - 1);
	class->is_class = true;
	program->frame.scope = class;
	run_statements(program, span_inside(brace));
	program->frame = frame;

	/* Only a plain struct has its members in order, each with storage of its own. Tags have one scope. */
	if (class->type.members && class->type.members != brace)
		type->members = class->type.members = span.begin;
	else if (token_is(span.begin, "struct") && !class->base && !find_guard(program, span_inside(brace)) &&
		 span_find(span_inside(brace), "= : { static") == brace->partner)
		type->members = class->type.members = brace;
	else
		type->members = class->type.members =
			token_is(span.begin, "union") || span_find(span_inside(brace), ": {") < brace->partner
				? span.begin
				: NULL;
	return token_skip(brace);
}

/* Is the name a type? Any name is if a declarator follows, as in "row_t *rows". */
static bool take_type_name(struct program *program, const struct token *name, const struct token *end,
			   struct type *type)
{
	const struct token *next = name + 1;
	struct object *variable = find_variable(program, program->frame.scope, name->text);
	bool is_typedef = variable && variable->items->kind == VALUE_TYPE;

	while (next < end && token_is_any(next, "* &"))
		next++;
	if (is_typedef) {
		type->scalar = variable->type.scalar;
		type->members = variable->type.members;
		type->is_pointer = variable->type.is_pointer;
	} else if (next < end ? next->kind != TOKEN_NAME ||
					(variable && !variable->items->is_unset && next > name + 1)
			      : next == name + 1 && (name->length < 3 ||
						     strcmp(name->text + name->length - 2, "_t") != 0)) {
		return false;
	}
	type->name = name;
	return true;
}

static bool is_declared(struct program *program, const struct token *name)
{
	const struct object *variable = find_variable(program, program->frame.scope, name->text);

	return variable && variable->type.name;
}

bool take_type(struct program *program, struct span *span, struct type *type)
{
	const struct token *token = span->begin;
	bool is_signed = false, is_unsigned = false, is_known = false;

	for (*type = (struct type){ 0 }; token < span->end && token->kind == TOKEN_NAME;) {
		const struct token *next = token + 1;
		enum scalar scalar = scalar_of_name(token);

		/* A name such as "byte" or "u16" is the file's to declare. */
		if (scalar != TYPE_UNKNOWN &&
		    !token_is_any(token, "char short int long signed unsigned double") &&
		    (is_known || is_declared(program, token)))
			scalar = TYPE_UNKNOWN;
		if (token_is_any(token, QUALIFIERS)) {
			type->is_const |= token_is_any(token, "const constexpr");
			type->is_static |= token_is(token, "static");
			type->is_extern |= token_is(token, "extern");
			next = token_is(token, "__attribute__") && next < span->end ? token_skip(next) : next;
		} else if (token_is_any(token, "struct class union enum") && next < span->end) {
			next = take_tag(program, (struct span){ token, span->end }, type);
			is_known = true;
		} else if (scalar != TYPE_UNKNOWN || token_is_any(token, "void float")) {
			is_signed |= token_is(token, "signed");
			is_unsigned |= token_is(token, "unsigned");
			if (type->scalar == TYPE_UNKNOWN || !token_is_any(token, "int signed unsigned"))
				type->scalar = token_is(token, "float") ? TYPE_LONG : scalar;
			type->name = token;
			type->members = token_is(token, "float") ? token : NULL;
			is_known = true;
		} else if (is_known ? next == span->end || next->kind != TOKEN_NAME ||
					      token_is_any(next, QUALIFIERS)
				    : !take_type_name(program, token, span->end, type)) {
			break;
		} else {
			is_known |= type->members || type->scalar != TYPE_UNKNOWN;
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
	struct type type = { .scalar = TYPE_ANY };

	if (is_c(program))
		take_type(program, &span, &type);
	if (!span_is_empty(span) && token_is_any(span.begin, is_c(program) ? "&" : "* **"))
		span.begin++;

	struct declarator parameter = parse_declarator(span, type);

	parameter.type.is_pointer |= token_is(parameter.suffix.begin, "[");
	parameter.type.is_const = false;
	return parameter;
}

/* Initializers. An empty initializer stands for none, and "{}" gives zeros. */

static struct span zeros(struct span initializer)
{
	static const struct token braces[] = { { TOKEN_SYMBOL, .text = "{", .partner = &braces[1] },
					       { TOKEN_SYMBOL, .text = "}", .partner = &braces[0] },
					       { .text = "" } };

	return span_is_empty(initializer) ? initializer : (struct span){ braces, braces + 2 };
}

static struct value initialize_array(struct program *program, struct type type, struct span suffix,
				     struct span initializer, struct span items)
{
	struct value string = initializer.begin->kind == TOKEN_STRING ? evaluate(program, initializer)
								      : (struct value){ 0 };
	struct value length = value_number(
		suffix.begin, (double)(string.items ? string.count + 1 : span_count_items(items)), TYPE_INT);

	if (suffix.begin->partner > suffix.begin + 1)
		length = evaluate(program, span_inside(suffix.begin));
	if (!value_is_within(length, MAX((double)string.count, 1), MAX_ARRAY_ITEMS) ||
	    span_count_items(items) > (size_t)length.number)
		return invalidate(program, length.number > MAX_ARRAY_ITEMS ? zeros(items) : items,
				  value_because(length, suffix.begin), true);

	struct value array = new_list(program, suffix.begin - 1, (size_t)length.number, type);

	suffix.begin = token_skip(suffix.begin);
	for (size_t i = 0; array.items && i < array.count; i++) {
		struct span item = zeros(initializer);

		if (span_take_item(&items, &item) &&
		    (token_is(item.begin, "[") || (!span_is_empty(suffix) && !token_is(item.begin, "{"))))
			return invalidate(program, initializer, value_unknown(item.begin), true);
		array.items[i] = string.items && i < string.count
					 ? value_convert(string.items[i], type.scalar)
					 : initialize(program, type, suffix, item);
	}
	array.is_array = array.items;
	return array;
}

static struct value initialize_struct(struct program *program, struct type type, struct span initializer,
				      struct span items)
{
	struct span members = span_inside(type.members);
	struct value record =
		new_list(program, initializer.begin, (size_t)(members.end - members.begin) / 3 + 1, type);

	size_t count = 0;

	for (struct type base; record.items && !span_is_empty(members); members.begin++) {
		struct span line = { members.begin, span_find(members, ";") };

		members.begin = line.end;
		take_type(program, &line, &base);
		for (struct span part; span_take_item(&line, &part) && count < record.count; count++) {
			struct declarator member = parse_declarator(part, base);
			struct object *variable = new_scope(program, NULL);
			struct span item = zeros(initializer);

			if (span_take_item(&items, &item) && !token_is(item.begin, "{") &&
			    !span_is_empty(items) &&
			    (token_is(member.suffix.begin, "[") || (base.members && !member.type.is_pointer)))
				return invalidate(program, initializer, value_unknown(item.begin), true);
			member.type.is_const |= type.is_const;
			record.items[count] = initialize(
				program, member.type,
				member.name ? member.suffix : (struct span){ part.end, part.end }, item);
			member.type.is_pointer &= !record.items[count].is_array;
			*variable = (struct object){ &record.items[count], 1, member.type,
						     .serial = variable->serial };
			add_member(program, record.object, member.name ? member.name->text : "", variable);
		}
	}
	record.kind = record.items ? VALUE_RECORD : VALUE_UNKNOWN;
	record.count = count;
	return record;
}

/* The struct is in another file, so all that is known is what the initializer says. */
static struct value initialize_unknown_struct(struct program *program, struct type type, struct span items)
{
	struct value record = evaluate_list(program, items);

	for (size_t i = 0; i < record.count; i++) {
		struct object *member = record.items[i].keyword
						? own_member(program, record.object, record.items[i].keyword)
						: NULL;

		if (record.items[i].kind == VALUE_LIST && type.is_const)
			record.items[i].object->type.is_const = true;
		if (member)
			*member->items = record.items[i];
	}
	if (record.object) {
		record.kind = VALUE_RECORD;
		record.object->type.is_const = type.is_const;
	}
	return record;
}

struct value initialize(struct program *program, struct type type, struct span suffix,
			struct span initializer)
{
	const struct token *first = initializer.begin, *guard = find_guard(program, initializer);
	bool is_braced = token_is(first, "{") && first->partner == initializer.end - 1;
	bool is_record = !type.is_pointer && (type.members || type.scalar == TYPE_UNKNOWN);
	struct span items = is_braced ? span_inside(first) : (struct span){ first, first };
	struct value value = value_unknown(first);

	if (!source_enter(program->source, first->line))
		return value;
	if (guard || (type.members && !type.is_pointer && !token_is(type.members, "{")) ||
	    (!span_is_empty(suffix) && !token_is(suffix.begin, "[")))
		value = invalidate(program, initializer, guard ? value_missing(guard) : value, true);
	else if (!span_is_empty(suffix) &&
		 (is_braced || span_is_empty(initializer) || first->kind == TOKEN_STRING))
		value = initialize_array(program, type, suffix, initializer, items);
	else if (is_record && type.members && (is_braced || span_is_empty(initializer)) &&
		 span_find(items, "=") == items.end)
		value = initialize_struct(program, type, initializer, items);
	else if (is_braced && span_is_empty(items))
		value = value_convert(value_number(first, 0, TYPE_INT), type.scalar);
	else if (is_braced && is_record)
		value = initialize_unknown_struct(program, type, items);
	else if (!span_is_empty(initializer))
		value = evaluate(program, is_braced ? items : initializer);
	source_leave(program->source);

	/* An unknown type may be too narrow for the number, which load() checks. A table's reader does not.
	 */
	return is_braced || span_is_empty(initializer) || !span_is_empty(suffix) ||
			       (is_record && value.kind == VALUE_NUMBER)
		       ? (value.kind == VALUE_NUMBER ? convert(program, value, type) : value)
		       : convert(program, value, type);
}

/* Declarations */

/* A variable of this type is unknown. */
static void declare_opaque_type(struct program *program, const struct token *name)
{
	declare(program, name, (struct type){ .name = name, .members = name },
		(struct value){ VALUE_TYPE, .token = name }, span_of_token(name));
}

/* Two namespaces may each have a variable of this name. A constant does not escape. */
static void escape_if_declared(struct program *program, const struct token *name)
{
	struct object *variable = find_member(program, program->frame.scope, name->text);

	if (variable && variable->type.name && !variable->type.is_extern &&
	    program->frame.scope == program->globals && program->uncertainty.serial == 0)
		escape(program, place_of(variable, name), value_unknown(name));
}

static void run_declarator(struct program *program, struct span span, struct type type, bool is_typedef)
{
	struct declarator declarator = parse_declarator(span, type);
	struct object *scope = program->frame.scope;
	const struct token *name = declarator.name, *bracket = declarator.suffix.begin;
	struct value value;

	type = declarator.type;

	/* This runs the constructors and the destructor of a local variable, which have its class's name. */
	if (program->frame.function && !type.is_pointer && type.scalar == TYPE_UNKNOWN)
		run_unknown_methods(program, type.name->text, value_unknown(type.name),
				    value_unknown(type.name));
	if (name && token_is(bracket, "(")) {
		struct span inside = span_inside(bracket);
		struct type first;

		/* It is a prototype, or C++'s "uint8_t mode(0)", or else a call that follows some stray word.
		 */
		if (scope->is_class || span_is_empty(inside) || token_is(type.name, "void") ||
		    take_type(program, &inside, &first))
			return;
		if (type.scalar == TYPE_UNKNOWN) {
			invalidate(program, span, value_unknown(name), false);
			return;
		}
		declarator.initializer = declarator.suffix;
		declarator.suffix.begin = declarator.suffix.end;
	}
	if (name && !is_typedef && !type.is_extern && span_is_empty(declarator.suffix))
		escape_if_declared(program, name);
	if (is_typedef && !name && span.end[-1].kind == TOKEN_NAME) {
		declare_opaque_type(program, span.end - 1);
	} else if (name && token_is(type.name, "using")) {
		declare_opaque_type(program, name);
	} else if (!name || token_is(bracket, "::")) {
		invalidate(program, scope->is_class ? zeros(span) : span, value_unknown(span.begin), true);
	} else if (is_typedef) {
		type.members = span_is_empty(declarator.suffix) ? type.members : name;
		declare(program, name, type, (struct value){ VALUE_TYPE, .token = name }, span);
	} else if (type.is_extern && program->frame.function) {
		add_member(program, scope, name->text, own_member(program, program->globals, name->text));
	} else if ((type.is_extern && span_is_empty(declarator.initializer)) ||
		   (scope->is_class && !type.is_const && !type.is_static) ||
		   (span_is_empty(declarator.initializer) && span_is_empty(declarator.suffix) &&
		    (!type.members || type.is_pointer))) {
		struct object *variable = own_member(program, scope, name->text);

		if (variable && variable->items->is_unset)
			variable->type = type;
	} else {
		value = initialize(program, type, declarator.suffix, declarator.initializer);

		/* A static variable keeps its value between calls, which is not followed. */
		if (type.is_static && !type.is_const && program->frame.function) {
			struct value seen = place_of(
				own_member(program, program->globals,
					   source_format(program->source, "static %p", (const void *)name)),
				name);

			if (!seen.items || !seen.items->is_unset)
				value = escape(program, value, value_unknown(name));
			store(program, seen, value_unknown(name));
		}
		declare(program, name, type, value, declarator.initializer);
		if (type.members && !type.is_pointer && !token_is(type.members, "{"))
			escape(program, locate(program, span_of_token(name), true), value_unknown(type.name));
	}
}

bool run_declaration(struct program *program, struct span statement)
{
	bool is_typedef = span_find(statement, "typedef") < statement.end;
	struct span rest = statement;
	struct type type;

	if (!take_type(program, &rest, &type))
		return false;
	for (struct span item; span_take_item(&rest, &item);)
		run_declarator(program, item, type, is_typedef);
	return true;
}

/* Functions */

bool define_function(struct program *program, struct span head, const struct token *decorator)
{
	struct object *scope = program->frame.scope;
	const struct token *parameters = NULL;
	struct function *function, **tail = &program->functions;

	/* Macros may stand before a C function, and initializers after the colon of a constructor. */
	for (const struct token *token = head.begin;
	     token < head.end && !(parameters && token_is_any(token, ": ->")); token = token_skip(token))
		if (token > head.begin && token_is_call(token - 1) && !token_is(token - 1, "__attribute__"))
			parameters = token;
	if (!parameters ||
	    (is_c(program) ? program->frame.function != NULL : span_find(head, "def") == head.end))
		return false;
	if (parameters - head.begin >= 3 && token_is(parameters - 2, "::"))
		scope = find_class(program, parameters - 3);

	struct object *variable = own_member(program, scope, parameters[-1].text);
	struct span list = span_inside(parameters), item;

	function = source_allocate(program->source, 1, sizeof(*function));
	if (!function)
		return true;
	*function = (struct function){
		.name = parameters - 1,
		.parameters = parameters,
		.body = head.end,
		.scope = scope->is_class && !is_c(program) ? scope->parent : scope,
		.owner = scope->is_class ? scope : NULL,
		.result = parse_parameter(program, (struct span){ head.begin,
								  is_c(program) ? parameters : head.begin })
				  .type,
		.defaults = new_list(program, parameters, span_count_items(list),
				     (struct type){ .scalar = TYPE_ANY }),
		.is_static = is_c(program) || (decorator && token_is(decorator, "staticmethod")),
		.is_property =
			decorator && (token_is(decorator, "property") ||
				      (token_is(decorator + 1, ".") && token_is(decorator + 2, "setter"))),
	};
	function->is_opaque = (decorator && !function->is_property &&
			       !token_is_any(decorator, "staticmethod micropython")) ||
			      code_has(span_inside(head.end), "yield") ||
			      code_has((struct span){ head.begin, parameters }, "& &&");
	function->is_async = !is_c(program) && token_is(head.begin, "async");
	function->is_constructor =
		token_is(function->name, "__init__") || code_has(head, "constructor") ||
		(scope->is_class && scope->type.name && token_is(function->name, scope->type.name->text));
	if (is_c(program) || function->is_property)
		function->overload = variable->items->function;
	for (size_t i = 0; i < function->defaults.count && span_take_item(&list, &item); i++)
		function->defaults.items[i] = evaluate(program, parse_parameter(program, item).initializer);

	struct value value = { VALUE_FUNCTION, .function = function, .token = function->name };

	/* A C function that an unknown #if may leave out has that guard on each of its statements. */
	if (is_c(program))
		*variable->items = value;
	else
		store(program, place_of(variable, function->name), value);
	while (*tail && source_spend(program->source, 1))
		tail = &(*tail)->next;
	if (!program->frame.function && !*tail) {
		*tail = function;
		record_function_writes(program, function);
	}

	/* A paste that has lost its first line's indentation has the other methods inside the first. */
	for (list = span_inside(head.end); !is_c(program) && !span_is_empty(list);
	     list.begin = find_statement_end(program, list))
		if (token_is(list.begin, "def") && list.end - list.begin > 3 &&
		    token_is(list.begin + 3, "self"))
			run_statements(program,
				       (struct span){ list.begin, find_statement_end(program, list) });
	return true;
}
