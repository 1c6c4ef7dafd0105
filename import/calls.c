// SPDX-License-Identifier: MIT
/* What a call does: it sends a command, parameters or a table, waits, or runs a function of the file. */
#include <math.h>

#include "import/names.h"
#include "import/program.h"
#include "import/tables.h"

#define COUNT_NAMES "n num len length count size"

enum {
	WORK_PER_CALL = 100, /* a call costs as much as visiting this many tokens, besides its body */
	MAX_LIST_MADE = 4096,
};

struct call {
	struct program *program;
	struct span callee;
	const struct token *name;
	enum callee_role role;
	struct function *function; /* NULL if the file does not define it */
	struct value self, list;
	bool is_indirect;   /* it may be any function of the file */
	bool may_be_method; /* it may be any of the file's methods of its name */

	/* The arguments after those that only name the device. */
	const struct value *arguments;
	size_t count;
};

static size_t body_length(const struct function *function)
{
	return (size_t)(function->body.end - function->name);
}

/* Finding the function */

/* Returns the class, or its nearest base, that declares the method; or NULL. */
static const struct object *find_owner(struct program *program, const struct object *class, const char *name)
{
	for (; class && source_spend(program->source, 1); class = class->parent)
		for (const struct use *method = class->methods; method; method = method->next)
			if (token_is(method->what, name))
				return class;
	return NULL;
}

/* Of C++'s overloads and methods, the one that takes so many arguments is called. Returns NULL if two do. */
static struct function *choose_overload(const struct call *call, const struct token *name)
{
	struct program *program = call->program;
	const struct object *caller = program->frame.function ? program->frame.function->owner : NULL;
	const struct object *class = call->name - call->callee.begin >= 2 && token_is(call->name - 1, "::")
					     ? find_class(program, call->name - 2)
					     : NULL;
	const struct object *owner = find_owner(program, class, name->text);
	struct function *found = NULL, *any = NULL;
	size_t count = 0, named = 0, given = call->list.count;

	for (struct function *each = program->functions; each && source_spend(program->source, 1);
	     each = each->next) {
		/* Only the last base is searched. A name without any base may be that of a namespace. */
		if (!token_is(each->name, name->text) ||
		    (class ? each->owner != owner || (!owner && class->parent) : each->owner && !caller))
			continue;
		any = named++ == 0 ? each : NULL;
		if (each->is_running || given > each->count ||
		    (given < each->count && each->parameters[given].fallback.kind == VALUE_UNKNOWN))
			continue;

		/* A derived class follows its bases, so the last class calls its own method. */
		if (found && found->owner != each->owner && each->owner == caller &&
		    caller == program->instance->parent)
			count = 0;
		found = each;
		count++;
	}
	return count == 1 ? found : any;
}

static bool is_class(struct value value)
{
	return value.kind == VALUE_RECORD && value.object->is_class;
}

/* Returns what the callee is, and sets the object of a method. */
static struct value find_callee(struct call *call)
{
	struct program *program = call->program;
	const struct token *first = call->callee.begin, *name = call->name;
	const struct object *owner = program->frame.function ? program->frame.function->owner : NULL;

	if (!is_c(program) && token_is(first, "super") && token_is_call(first) && program->frame.function) {
		const struct object *method = owner ? find_member(program, owner->parent, name->text) : NULL;

		/* "super(Other, self)" begins its search elsewhere. */
		call->is_indirect =
			owner && first[2].kind == TOKEN_NAME && !token_is(owner->type.name, first[2].text);
		call->self = program->frame.self;
		call->may_be_method = owner && owner->is_opaque && !token_is(name, "__init__");
		return method && !call->is_indirect ? *method->items : value_unknown(name);
	}
	if (name->kind == TOKEN_NAME && first < name && token_is_any(name - 1, ". ->") &&
	    !token_is(first, "this")) {
		call->self = evaluate(program, (struct span){ first, name - 1 });
		if (call->self.kind == VALUE_LIST && is_c(program))
			call->self = load(program, call->self);

		/* In Python, an unknown that has an object comes from outside the file. */
		call->may_be_method =
			is_c(program) || (call->self.kind == VALUE_UNKNOWN && !call->self.object);
		if (call->self.kind != VALUE_RECORD && !find_member(program, call->self.object, name->text))
			return call->self;
	}

	struct value callee = call->self.object
				      ? load(program, member_place(program, call->self, name, false))
				      : evaluate(program, call->callee);

	call->is_indirect = (!callee.object && !callee.function) || name->kind != TOKEN_NAME ||
			    token_is_any(name, "exec eval globals locals vars");
	return callee;
}

/* Sets the call's function. An alias is not followed if Python may give it an instance that is not known. */
static void find_function(struct call *call, struct value callee)
{
	struct program *program = call->program;
	struct function *function = callee.function;
	bool is_alias = function && (callee.cause || !token_is(function->name, call->name->text));

	if (callee.instance)
		call->self = (struct value){ VALUE_RECORD, .object = callee.instance,
					     .token = call->callee.begin };
	if (is_class(callee)) {
		const struct object *constructor = find_member(program, callee.object, "__init__");

		call->self = (struct value){ VALUE_RECORD, .object = new_scope(program, callee.object),
					     .token = call->name };
		call->function = constructor ? constructor->items->function : NULL;
	} else if (function && !is_c(program) && (!callee.instance || function->takes_class) &&
		   (call->self.kind == VALUE_RECORD ? is_alias : function->takes_self)) {
		call->is_indirect = true;
		if (code_calls(function->body, CALLEE_COMMAND))
			call->role = CALLEE_UNKNOWN;
		escape(program, callee, callee);
	} else if (function) {
		call->function = is_c(program) ? choose_overload(call, function->name) : function;
		call->may_be_method = !call->function;
		call->is_indirect |= is_alias && !call->function;

		/* In "Base.init(self)", the instance is the first argument. */
		if (function->takes_self && is_class(call->self) && !function->is_decorated &&
		    !function->takes_class && call->list.count > 0) {
			call->self = *call->list.items++;
			call->list.count--;
		}
	}
}

/* The library */

static struct value make_range(const struct call *call)
{
	const struct value *arguments = call->list.items;
	struct value start = call->list.count > 1 ? arguments[0] : value_number(call->name, 0, TYPE_INT);
	struct value length = operate(call->program, "-", arguments[call->list.count - 1], start);
	struct value list = value_is_within(length, INT32_MIN, MAX_LIST_MADE)
				    ? new_list(call->program, call->name, (size_t)MAX(length.number, 0),
					       (struct type){ .scalar = TYPE_INT })
				    : value_because(length, call->name);

	for (size_t i = 0; i < list.count; i++)
		list.items[i] = value_number(call->name, start.number + (double)i, TYPE_INT);
	return list;
}

/* For Python's bytes(), bytearray(), list() and tuple(). */
static struct value copy_list(const struct call *call, struct value from)
{
	struct type type = { call->name->text[0] == 'b' ? TYPE_U8 : TYPE_ANY,
			     .is_const = token_is_any(call->name, "bytes tuple") };
	bool is_zeros = type.scalar == TYPE_U8 && value_is_within(from, 0, MAX_LIST_MADE);
	struct value list = from.kind == VALUE_LIST || is_zeros
				    ? new_list(call->program, from.token,
					       is_zeros ? (size_t)from.number : from.count, type)
				    : escape(call->program, from, value_because(from, call->name));

	for (size_t i = 0; i < list.count; i++)
		list.items[i] = is_zeros ? value_number(from.token, 0, TYPE_INT) : from.items[i];
	return list;
}

/* Returns false if this is not one of the few functions and macros of the subset. */
static bool call_library(const struct call *call, struct value *result)
{
	struct program *program = call->program;
	const struct token *name = call->name;
	const struct value *arguments = call->list.items;
	size_t count = call->list.count;
	bool is_get = token_is(name, "get") && call->self.kind == VALUE_DICTIONARY;

	if (count == 0 || count > 3 || arguments[count - 1].keyword ||
	    (!is_get && name > call->callee.begin && !token_is(call->callee.begin, "micropython")) ||
	    (count > 1 && !token_is_any(name, count == 2 ? "get range" : "memset")))
		return false;
	if (is_get) {
		struct value place = search(program, call->self, arguments[0]);

		*result = place.kind == VALUE_UNKNOWN
				  ? escape(program, call->self, escape(program, call->list, place))
			  : place.kind == VALUE_LIST ? load(program, place)
			  : count > 1                ? arguments[1]
						     : place;
	} else if (token_is(name, "memset") && count == 3 && arguments->kind == VALUE_LIST &&
		   arguments->object->type.scalar == TYPE_U8 &&
		   value_is_within(arguments[2], 1, (double)arguments->count) && !arguments->items->object) {
		for (struct value place = arguments[0];
		     place.items < arguments->items + (size_t)arguments[2].number; place.items++)
			store(program, place, arguments[1]);
	} else if (token_is(name, "range")) {
		*result = make_range(call);
	} else if (token_is_any(name, "const pdMS_TO_TICKS")) {
		*result = arguments[0];
	} else if (token_is(name, "int")) {
		*result = arguments->kind == VALUE_NUMBER && fabs(arguments->number) <= INT32_MAX
				  ? value_convert(*arguments, TYPE_INT)
				  : value_because(*arguments, name);
	} else if (token_is_any(name, "bytes bytearray list tuple")) {
		*result = copy_list(call, arguments[0]);
	} else if (token_is_any(name, "len ARRAY_SIZE")) {
		*result = arguments->kind == VALUE_LIST && arguments->is_array == is_c(program)
				  ? value_number(name, (double)arguments->count,
						 is_c(program) ? TYPE_LONG : TYPE_INT)
				  : value_because(*arguments, name);
	} else if (token_is(name, "pgm_read_byte")) {
		*result = value_convert(load(program, arguments[0]), TYPE_U8);
	} else if (token_is_any(name, "BIT _BV")) {
		*result = operate(program, "<<", value_number(name, 1, TYPE_INT), arguments[0]);
	} else {
		return false;
	}
	return true;
}

/* Sending */

/* Does the function have a parameter with one of these words in its name? */
static bool has_parameter(const struct call *call, const char *words)
{
	for (size_t i = 0; call->function && i < call->function->count; i++)
		if (name_has_word(call->function->parameters[i].name->text, words))
			return true;
	return false;
}

static bool is_device(struct value argument)
{
	return argument.kind != VALUE_NUMBER && argument.token->kind == TOKEN_NAME &&
	       name_suggests_device(argument.token->text);
}

/* A call such as write(0x3A, b"\x55") is a command, by its arguments or by the names of its parameters. */
static enum callee_role refine_role(const struct call *call)
{
	bool has_flag = has_parameter(call, "dc is flag type mode rs");
	const struct value *second = call->count >= 2 ? &call->arguments[1] : NULL;
	enum callee_role role = call->role;

	if (role == CALLEE_WRITE && !has_flag &&
	    (has_parameter(call, "command cmd reg") ||
	     (second && call->arguments[0].kind != VALUE_LIST &&
	      (second->kind == VALUE_LIST || second->kind == VALUE_NONE ||
	       token_is_any(second->token, "data params")))))
		role = CALLEE_COMMAND;
	else if ((role & CALLEE_SENDS) && has_flag)
		role = CALLEE_WRITE;
	if (call->function && !(role & CALLEE_SILENT) &&
	    (role == CALLEE_TABLE ||
	     code_calls(call->function->body, CALLEE_COMMAND | (role & (CALLEE_DATA | CALLEE_DELAY)))))
		return CALLEE_UNKNOWN;
	return call->count == 0 && !(role & CALLEE_SILENT) ? CALLEE_UNKNOWN : role;
}

/* In C, a number after an array is its length. */
static struct value cut_to_length(const struct call *call, struct value list, struct value length)
{
	struct type type = list.kind == VALUE_LIST ? list.object->type : (struct type){ 0 };

	/* Unless the function takes such items, the length of an array of words may be in bytes. */
	if (type.scalar > TYPE_S8 && type.name &&
	    !(call->function && code_has(call->function->head, type.name->text)))
		return value_unknown(list.token);
	if (length.kind == VALUE_SIZE && length.number == (double)list.count)
		return list;
	if (!value_is_within(length, is_c(call->program) ? 0 : (double)list.count, (double)list.count))
		return value_because(length, length.token);
	list.count = (size_t)length.number;
	return list;
}

/* Returns the parameter in the argument's position, or NULL. */
static const struct parameter *parameter_of(const struct call *call, size_t index)
{
	const struct function *function = call->function;
	size_t position =
		(size_t)(call->arguments - call->list.items) + index + (function && function->takes_self);

	return function && position < function->count ? &function->parameters[position] : NULL;
}

/* Returns the argument's keyword, or the name of the parameter that takes it, or "". */
static const char *name_of_argument(const struct call *call, size_t index)
{
	const char *keyword = call->arguments[index].keyword;

	return keyword ? keyword : parameter_of(call, index) ? parameter_of(call, index)->name->text : "";
}

/* Is this argument the length of the array before it? */
static bool is_length(const struct call *call, size_t index)
{
	if (index >= call->count || call->arguments[index].kind == VALUE_LIST)
		return false;

	const char *name = name_of_argument(call, index);

	return word_is_any(name, COUNT_NAMES) ||
	       (index + 1 == call->count && !call->arguments[index].keyword &&
		!name_has_word(name, "delay ms"));
}

/* Does the function take the high byte of its parameter? */
static bool is_split(const struct function *function, const char *name)
{
	for (const struct token *token = function->body.begin; token + 2 < function->body.end; token++)
		if (token_is(token, name) && ((token_is(token + 1, ">>") && token[2].number == 8) ||
					      (token_is_any(token + 1, "/ //") && token[2].number == 256)))
			return true;
	return false;
}

static void put_arguments(const struct call *call, size_t first)
{
	struct program *program = call->program;
	bool is_wide = name_suggests_words(call->name->text);

	if (is_c(program) && !call->function && call->count >= first + 2 && call->count <= first + 3 &&
	    token_is(call->arguments[first].token, "0") && value_is_within(call->arguments[first + 1], 0, 0))
		sequence_note(program->sequence, call->name->line,
			      "\"0, 0\" is taken for two parameters; if the first is a pointer, write NULL");
	for (size_t i = first; i < call->count; i++) {
		struct value argument = call->arguments[i];
		const struct parameter *parameter = parameter_of(call, i);
		const char *name = name_of_argument(call, i);

		/* A 0 for a pointer is NULL, and no byte. */
		if (parameter && parameter->type.is_pointer && argument.kind == VALUE_NUMBER)
			argument = convert(program, argument, parameter->type);

		/* A truth value is an option of the bus, such as whether to keep the chip selected. */
		if (i > 0 && token_is_any(argument.token, "true false True False") &&
		    argument.type == TYPE_BOOL) {
			sequence_note(program->sequence, argument.token->line,
				      "%s is taken for an option of the bus, and not for a parameter",
				      argument.token->text);
			continue;
		}
		if (argument.keyword && name_has_word(argument.keyword, "command cmd reg"))
			sequence_add_unreadable(program->sequence, argument.token->line,
						"the opcode follows the parameters; put it first");
		if (name_has_word(name, "delay ms")) {
			put_delay(program, program->sequence, argument, delay_ms_per_unit(name));
			continue;
		}
		if (word_is_any(name, COUNT_NAMES) && argument.kind == VALUE_NUMBER && i > 0) {
			/* It counts the array that follows, or the other arguments. */
			if (i + 2 == call->count && call->arguments[i + 1].kind != VALUE_NUMBER)
				argument = cut_to_length(call, call->arguments[++i], argument);
			else if (argument.number == (double)(call->count - i - 1))
				continue;
			else
				argument = value_unknown(argument.token);
		}
		if (!is_wide && call->function &&
		    source_spend(program->source, body_length(call->function)) &&
		    is_split(call->function, name))
			step_set_problem(
				program->sequence->open_command,
				(struct diagnostic){ call->name->line,
						     "this function sends 16 bits for a parameter; write the "
						     "call as command() with each byte" });
		if ((argument.kind == VALUE_LIST || argument.kind == VALUE_NONE) && is_length(call, i + 1)) {
			if (!is_c(program) && !call->function)
				sequence_note(program->sequence, call->name->line,
					      "a number after a list is taken for its length, and not for a "
					      "parameter");
			argument = cut_to_length(call, argument, call->arguments[++i]);
		}
		if (is_wide && argument.kind == VALUE_LIST && argument.object->type.scalar > TYPE_S8)
			argument = value_unknown(argument.token);
		if (is_wide && value_is_within(argument, 0, UINT16_MAX)) {
			put_parameters(program, program->sequence,
				       value_number(argument.token, floor(argument.number / 256), TYPE_INT));
			argument = value_convert(argument, TYPE_U8);
		}
		put_parameters(program, program->sequence, argument);
	}
}

static void put_command(const struct call *call)
{
	struct program *program = call->program;
	struct value first = call->arguments[0];

	/* The opcode may be the first item of an array. In Python, an opcode of None sends none. */
	bool has_length = is_c(program) && first.kind == VALUE_LIST && call->count % 2 == 0 &&
			  call->arguments[1].kind != VALUE_LIST && call->arguments[1].kind != VALUE_NONE;

	if (has_length)
		first = cut_to_length(call, first, call->arguments[1]);
	if (first.kind != VALUE_NONE || is_c(program))
		put_opcode(program, program->sequence, first.count > 0 ? first.items[0] : first);
	if (first.kind == VALUE_LIST && first.count > 0) {
		first.items++;
		first.count--;
		put_parameters(program, program->sequence, first);
	}
	put_arguments(call, 1 + has_length);
}

/* Sends the argument that is a table. Returns false if there is none. */
static bool put_table_argument(const struct call *call)
{
	struct program *program = call->program;

	for (size_t i = 0; i < (call->role == CALLEE_COMMAND ? 1 : call->count); i++) {
		struct value list = call->arguments[i];
		const char *name = list.keyword                     ? list.keyword
				   : list.token->kind == TOKEN_NAME ? list.token->text
								    : NULL;

		if (call->role == CALLEE_TABLE
			    ? list.kind == VALUE_LIST || (i + 1 == call->count && list.kind != VALUE_NONE)
			    : is_table(program, list, name) ||
				      (list.kind == VALUE_UNKNOWN && name && name_suggests_sequence(name))) {
			put_table(program, program->sequence, list);
			return true;
		}
	}
	return call->role == CALLEE_TABLE;
}

/* Adafruit's Python drivers have a table as a member, which init() of their base class sends. */
static bool put_table_of_instance(const struct call *call)
{
	struct program *program = call->program;
	const struct named_table *table = program->tables;

	if (!token_is(call->callee.begin, "super") || !token_is(call->name, "init") || !table ||
	    !call->self.object)
		return false;
	for (const struct named_table *other = table; other; other = other->next)
		if (!token_is(other->name, table->name->text))
			return false;
	sequence_note(program->sequence, call->name->line, "the base class is taken to send %.64s here",
		      table->name->text);
	put_table(program, program->sequence,
		  table->owner ? load(program, member_place(program, call->self, table->name, false))
			       : evaluate(program, span_of_token(table->name)));
	return true;
}

/* A function that is not in the file may change what it is given. It is an error if it may send, too. */
static struct value call_unknown(const struct call *call)
{
	struct program *program = call->program;
	struct sequence *sequence = program->sequence;
	const struct token *name = call->name;
	const struct function *caller = program->frame.function;
	bool is_statement = call->callee.begin == program->frame.statement, has_number = false;
	bool is_silent = (call->role & CALLEE_SILENT) && !(call->is_indirect && program->has_lost_function);
	bool is_in_file = call->function;
	struct value result = value_unknown(name);
	bool has_opcode = call->count > 0 && call->arguments->token->kind == TOKEN_NUMBER &&
			  code_has_bytes(span_of_token(call->arguments->token));

	/* A function that sends may be passed on to be called, as in map(self.data, values). */
	for (size_t i = 0; i < call->list.count; i++) {
		struct value argument = call->list.items[i];

		has_number |= argument.kind == VALUE_NUMBER;
		program->has_lost_function |=
			(argument.function || (!is_c(program) && token_is(name, "map") && i == 0)) &&
			(callee_role(span_of_token(argument.token)) & CALLEE_SENDS);
	}
	if (!name_is_pure(name->text) && (call->role != CALLEE_DECLARATION || program->frame.function))
		escape(program, call->list,
		       call->self.kind == VALUE_RECORD || call->self.kind == VALUE_UNKNOWN
			       ? result
			       : escape(program, call->self, result));

	/* It may be a macro that assigns to its arguments. */
	if (is_c(program) && is_statement && call->role == CALLEE_UNKNOWN &&
	    (name_is_constant(name->text) || name_has_word(name->text, "bit swap")) &&
	    !code_calls(span_inside(name + 1), CALLEE_SENDS))
		invalidate(program, span_inside(name + 1), result, true);
	if (call->may_be_method && call->role != CALLEE_OTHER_DEVICE)
		is_in_file |= run_unknown_methods(program, name->text, call->self, result);
	if (!is_in_file && !(token_is(name, "super") && caller && caller->owner && caller->owner->parent))
		result.object = new_scope(program, NULL);
	if (is_silent || program->frame.is_harmless || call->self.kind == VALUE_LIST ||
	    call->self.kind == VALUE_DICTIONARY ||
	    (call->role == CALLEE_WRITE && sequence_writes_pixels(sequence)))
		return result;
	if (call->is_indirect || program->has_lost_function)
		sequence_add_unreadable(sequence, name->line,
					"it is not known which function this calls; call the function by its "
					"name, with any class before it");
	else if (!sequence_writes_pixels(sequence) &&
		 (call->role == CALLEE_WRITE || has_opcode ||
		  (is_statement && has_number && sequence->command_count > 0)))
		sequence_add_unreadable(sequence, name->line,
					"it is not known what %.64s() sends; %sadd --define %.64s=command, "
					"=data, =delay_ms, or =ignore if it sends nothing",
					name->text, is_in_file ? "" : "add the file that defines it, or ",
					name->text);
	else if (!is_in_file && (is_statement ? call->count > 0 || sequence->command_count > 0
					      : is_c(program) && has_number && sequence->command_count > 0))
		sequence_note(sequence, name->line,
			      "%.64s() is not in the file, and is taken to send nothing", name->text);
	return result;
}

/* Is the function run, rather than taken for what its name says? */
static bool is_followed(const struct call *call)
{
	if (!call->function || call->role == CALLEE_WRITE)
		return call->function && code_calls(call->function->body, CALLEE_SENDS);
	return call->role & (CALLEE_UNKNOWN | CALLEE_HARMLESS | CALLEE_DECLARATION);
}

static struct value call_by_name(const struct call *call, struct value callee)
{
	struct program *program = call->program;

	/* After "sleep = time.sleep_ms", the original name says what the function does, and in what unit. */
	const struct token *name =
		callee.is_missing && callee.token == call->name ? callee.cause : call->name;
	enum callee_role role = callee_role(span_of_token(name));

	if ((call->role & (CALLEE_SENDS | CALLEE_DELAY)) && !token_is(name, call->name->text) &&
	    !(role & (call->role | CALLEE_UNKNOWN | CALLEE_WRITE)))
		sequence_add_unreadable(program->sequence, call->name->line,
					"%.64s() stands for %.64s; call that by its own name",
					call->name->text, name->text);
	program->sequence->send_count += (call->role & CALLEE_SENDS) != 0;
	if (token_is(call->name, "vTaskDelay") &&
	    span_find(span_inside(call->name + 1), "/ pdMS_TO_TICKS") == call->name[1].partner)
		sequence_note(program->sequence, call->name->line, "a tick is taken to be 1 ms");
	if (call->role == CALLEE_DELAY)
		put_delay(program, program->sequence, call->arguments[0],
			  delay_ms_per_unit((role == CALLEE_DELAY ? name : call->name)->text));
	else if (call->role == CALLEE_DATA || (call->role == CALLEE_COMMAND && call->arguments->keyword &&
					       name_has_word(call->arguments->keyword, "data params")))
		put_arguments(call, 0);
	else if (!(call->role & CALLEE_SILENT) && (put_table_argument(call) || put_table_of_instance(call)))
		return value_unknown(call->name);
	else if (call->role == CALLEE_COMMAND)
		put_command(call);
	else
		return call_unknown(call);
	return value_unknown(call->name);
}

/*
 * The call's name says what the function sends, but it may also change variables. The name is not believed if
 * the function sets a register of its own choice, unless the name is that of another device.
 */
static void check_name(const struct call *call)
{
	struct sequence *sequence = call->program->sequence;
	struct sequence sent =
		run_muted(call->program, call->function, call->self, value_unknown(call->name));

	if (call->role == CALLEE_OTHER_DEVICE ? sent.send_count + sent.delay_count > 0
					      : sent.send_count > call->count)
		sequence_note(
			sequence, call->function->name->line,
			"%.64s() is taken to do only what its name says, though its code sends or waits more",
			call->name->text);
	if (call->role == CALLEE_OTHER_DEVICE && !name_has_word(call->name->text, "read gpio gpiod"))
		return;
	for (const struct step *step = sent.first; step; step = step->next)
		if (step->kind == STEP_COMMAND && step->count > 0 && !step_is_drawing(step))
			sequence_add_unreadable(
				sequence, call->name->line,
				"%.64s() sends command 0x%02X, which its name does not say; add "
				"--define %.64s=follow%d to read its code, or =ignore",
				call->name->text, step->opcode, call->name->text, call->function->name->line);
}

/* An instance is unknown if its class is opaque, or has a constructor that is not in the file. */
static struct value finish_instance(const struct call *call, struct value class)
{
	struct program *program = call->program;

	if (!class.object->is_opaque && (call->function || call->list.count == 0))
		return call->self;
	for (struct function *each = program->functions; each && source_spend(program->source, 1);
	     each = each->next)
		if (name_is_special_method(each->name->text) &&
		    find_member(program, class.object, each->name->text))
			run_unknown_call(program, each, call->self, class);
	return escape(program, call->self, class);
}

struct value evaluate_call(struct program *program, struct span path)
{
	struct call call = { program, path, path.end - 1, callee_role(path),
			     .self = value_unknown(path.begin) };
	struct span arguments = span_inside(path.end), whole = { path.begin, arguments.end };

	if (!span_is_path(path) || span_find(arguments, "for lambda") < arguments.end)
		return invalidate(program, whole, value_unknown(call.name), is_c(program));
	call.list = evaluate_list(program, arguments);
	program->has_lost_function = false;

	struct value callee = find_callee(&call), result = value_unknown(call.name);

	find_function(&call, callee);
	if (!source_spend(program->source,
			  WORK_PER_CALL + (call.function ? body_length(call.function) : 0)) ||
	    (!callee.function && !call.function && call_library(&call, &result)))
		return result;

	/* A coroutine runs at its call only if it is awaited there. The line of a --call is 0. */
	if (call.function && !is_c(program) && token_is(call.function->name - 2, "async") &&
	    path.begin->line > 0 && !token_is(path.begin - 1, "await") &&
	    !(token_is(path.begin - 1, "(") && token_is(path.begin - 2, "run")))
		return invalidate(program, whole, result, false);
	call.arguments = call.list.items;
	for (call.count = call.list.count; call.count > 0 && is_device(*call.arguments); call.count--)
		call.arguments++;
	call.role = is_class(callee) && call.function ? CALLEE_UNKNOWN : refine_role(&call);
	if (is_followed(&call)) {
		/* C++'s references are not followed. */
		if (is_c(program) && code_has(call.function->head, "&"))
			call.list = invalidate(program, arguments, escape(program, call.list, result), true);
		result = run_function(program, call.function, call.self, call.list);
	} else {
		result = call_by_name(&call, callee);
		if (call.function)
			check_name(&call);
	}
	result.token = call.name;

	return is_class(callee) ? finish_instance(&call, callee) : result;
}
