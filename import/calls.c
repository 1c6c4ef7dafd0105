// SPDX-License-Identifier: MIT
#include "import/calls.h"

#include "common/text.h"
#include "controller/dcs.h"
#include "import/names.h"
#include "import/tables.h"
#include "import/variables.h"

enum {
	WORK_PER_CALL = 500, /* judging a name costs as much as visiting this many tokens */
};

struct call {
	struct program *program;
	struct span callee;
	const struct token *name;
	enum callee_role role;
	struct function *function; /* NULL if the file does not define it */

	/* The arguments after those that only name the device. */
	const struct datum *arguments;
	size_t count;
};

/* Looking at code without running it */

static bool is_hexadecimal(const struct token *token)
{
	return token->kind == TOKEN_NUMBER && text_lower(token->text[1]) == 'x';
}

bool code_sends(struct program *program, struct span code)
{
	for (const struct token *token = code.begin;
	     token < code.end && source_spend(program->scope.source, 1); token++)
		if (token_is_sending_call(token) || (token->kind == TOKEN_NAME && token_is(token + 1, "(") &&
						     callee_role(span_of_token(token)) == CALLEE_WRITE))
			return true;
	return false;
}

bool code_has_sequence(struct program *program, struct span code)
{
	for (const struct token *token = code.begin;
	     token < code.end && source_spend(program->scope.source, 1); token++)
		if (is_hexadecimal(token) || (token->kind == TOKEN_STRING && token->is_bytes))
			return true;
	return code_sends(program, code);
}

/* Is this "void send(uint8_t command)", or the like, rather than a call? */
static bool is_declaration(struct span code, const struct token *name)
{
	struct span inside = span_inside(name + 1);

	for (const struct token *token = inside.begin; token < inside.end; token = token_skip(token))
		if (token->kind == TOKEN_NAME && (token[1].kind == TOKEN_NAME || token_is(token + 1, "*")) &&
		    !token_is_any(token + 1, "if for"))
			return true;
	return name > code.begin && token_is(name - 1, "void");
}

void calls_pass_over(struct scope *scope, struct span span)
{
	for (const struct token *token = span.begin; token < span.end && source_spend(scope->source, 1);
	     token++) {
		if (!token_is_sending_call(token) || is_declaration(span, token))
			continue;
		sequence_add_unreadable(scope->program->sequence, token->line,
					"the code around this call of %.64s() cannot be read; write the call "
					"as a statement of its own, check the end of the statement before "
					"it, and delete any text that is not code",
					token->text);
		scope->program->sequence->command_count++;
		return;
	}
}

/* Finding the function */

static bool is_named(const struct function *function, const struct token *name)
{
	return token_is(function->name, name->text) ||
	       (function->owner && token_is(function->owner, name->text) &&
		token_is(function->name, "__init__"));
}

/* A method of the running class comes before others. Of overloads, only one may send. */
static struct function *find_function(struct program *program, struct span callee)
{
	const struct token *name = callee.end - 1,
			   *owner = program->function ? program->function->owner : NULL;
	struct function *found = NULL;

	/* In "self.spi.init()" and "super().init()", the function is not of this file. */
	if (callee.end - callee.begin > 3 ||
	    (callee.begin < name && token_is_any(callee.begin, "spi SPI time")))
		return NULL;
	for (struct function *function = program->functions;
	     function && source_spend(program->scope.source, 1); function = function->next) {
		if (!is_named(function, name) || function->is_running)
			continue;
		if (owner && function->owner == owner && token_is(callee.begin, "self"))
			return function;
		if (found && !code_sends(program, span_inside(function->body)))
			continue;
		if (found && code_sends(program, span_inside(found->body)) &&
		    !callee_role_sends(callee_role(callee)))
			sequence_add_unreadable(program->sequence, name->line,
						"%.64s() is defined on lines %d and %d; delete the one that "
						"is not for your board",
						name->text, found->name->line, function->name->line);
		found = function;
	}
	return found;
}

/* Does the function have a parameter with one of these words in its name? */
static bool has_parameter(const struct call *call, const char *words)
{
	if (!call->function)
		return false;

	struct span rest = span_inside(call->function->parameters);

	for (struct span item;
	     span_take_item(&rest, &item) && source_spend(call->program->scope.source, 1);) {
		const struct token *name = parameter_name(call->program->scope.language, item);

		if (name && name_has_word(name->text, words))
			return true;
	}
	return false;
}

static bool is_device(struct datum argument)
{
	return argument.kind != DATUM_NUMBER && argument.token->kind == TOKEN_NAME &&
	       name_suggests_device(argument.token->text);
}

static bool is_parameters(struct datum argument)
{
	return argument.kind == DATUM_LIST || argument.kind == DATUM_NONE ||
	       (argument.kind == DATUM_UNKNOWN && token_is_any(argument.token, "data params"));
}

/* Does the function send a command of its own choice? Then it is more than a way to the bus. */
static bool sends_constant_command(const struct function *function)
{
	for (const struct token *token = function->body; token < function->body->partner; token++) {
		if (!token_is_sending_call(token) || callee_role(span_of_token(token)) != CALLEE_COMMAND)
			continue;

		const struct token *argument = token + 2;

		if (is_hexadecimal(argument) ||
		    (argument->kind == TOKEN_NAME && name_is_constant(argument->text) &&
		     token_is(argument + 1, ")")))
			return true;
	}
	return false;
}

/* A call such as write(0x3A, b"\x55") is a command, by its arguments or by the names of its parameters. */
static enum callee_role refine_role(const struct call *call)
{
	bool has_flag = has_parameter(call, "dc is flag type mode rs");

	if ((call->role == CALLEE_COMMAND || call->role == CALLEE_DATA || call->role == CALLEE_WRITE) &&
	    call->function && sends_constant_command(call->function))
		return CALLEE_UNKNOWN;
	if (call->role == CALLEE_WRITE && !has_flag &&
	    (has_parameter(call, "command cmd reg") ||
	     (call->count >= 2 && call->arguments[0].kind != DATUM_LIST &&
	      is_parameters(call->arguments[1]))))
		return CALLEE_COMMAND;
	if (callee_role_sends(call->role) && has_flag)
		return CALLEE_WRITE;
	return call->count == 0 && call->role != CALLEE_HARMLESS ? CALLEE_UNKNOWN : call->role;
}

/* Sending */

static void put_wide_parameter(const struct call *call, struct datum word)
{
	struct program *program = call->program;

	if (!datum_is_within(word, 0, UINT16_MAX)) {
		put_parameters(&program->scope, program->sequence, word);
		return;
	}
	sequence_add_parameter(program->sequence, word.token->line, (uint8_t)((unsigned)word.number >> 8));
	sequence_add_parameter(program->sequence, word.token->line, (uint8_t)(unsigned)word.number);
}

/* In C, a number after an array is its length. */
static struct datum cut_to_length(const struct call *call, struct datum list, struct datum length)
{
	bool is_c = call->program->scope.language == LANGUAGE_C;

	if (!datum_is_within(length, is_c ? 0 : (double)list.count, (double)list.count))
		return datum_unknown(length.token, length.missing);
	list.count = (size_t)length.number;
	return list;
}

static void put_arguments(const struct call *call, size_t first)
{
	struct program *program = call->program;

	for (size_t i = first; i < call->count; i++) {
		struct datum argument = call->arguments[i];
		bool is_array = argument.kind == DATUM_LIST || argument.kind == DATUM_NONE;

		/* A truth value is an option of the bus, such as whether to keep the chip selected. */
		if (token_is_any(argument.token, "true false True False"))
			continue;
		if (argument.keyword && name_has_word(argument.keyword, "delay ms")) {
			put_delay(&program->scope, program->sequence, argument, 1);
			continue;
		}
		if (is_array && i + 2 == call->count && call->arguments[i + 1].kind != DATUM_LIST &&
		    !call->arguments[i + 1].keyword)
			argument = cut_to_length(call, argument, call->arguments[++i]);
		if (name_suggests_words(call->name->text))
			put_wide_parameter(call, argument);
		else
			put_parameters(&program->scope, program->sequence, argument);
	}
}

static void put_command(const struct call *call)
{
	struct program *program = call->program;
	struct datum first = call->arguments[0];

	if (first.kind != DATUM_LIST || first.count == 0) {
		put_opcode(&program->scope, program->sequence, first);
		put_arguments(call, 1);
		return;
	}

	/* The opcode is the first item of an array. */
	bool has_length = call->count == 2 && call->arguments[1].kind != DATUM_LIST;
	struct datum rest = has_length ? cut_to_length(call, first, call->arguments[1]) : first;

	put_opcode(&program->scope, program->sequence, rest.count > 0 ? rest.items[0] : rest);
	if (rest.count == 0)
		return;
	rest.items++;
	rest.count--;
	put_parameters(&program->scope, program->sequence, rest);
	put_arguments(call, 1 + has_length);
}

/* Sends the argument that is a table. Returns false if there is none. */
static bool put_table_argument(const struct call *call)
{
	struct program *program = call->program;

	for (size_t i = 0; i < (call->role == CALLEE_COMMAND ? 1 : call->count); i++) {
		struct datum list = call->arguments[i];

		if (list.kind == DATUM_LIST &&
		    (call->role == CALLEE_TABLE ||
		     is_table(&program->scope, list,
			      list.token->kind == TOKEN_NAME ? list.token->text : NULL))) {
			put_table(&program->scope, program->sequence, list);
			return true;
		}
	}
	return false;
}

/* Returns NULL unless the running class has exactly one table. */
static const struct named_table *find_table_of_class(const struct program *program)
{
	const struct named_table *found = NULL;
	size_t count = 0;

	for (const struct named_table *table = program->tables; table; table = table->next)
		if (table->owner == program->owner && count++ == 0)
			found = table;
	return count == 1 ? found : NULL;
}

/* Adafruit's Python drivers give a table to a base class, whose init() sends it. */
static bool put_table_of_base_class(const struct call *call)
{
	struct program *program = call->program;
	const struct named_table *table = program->tables;

	if (!token_is(call->callee.begin, "super") || !token_is(call->name, "init") || !table)
		return false;
	if (table->next)
		table = find_table_of_class(program);
	if (!table)
		return false;
	sequence_note(program->sequence, call->name->line, "the base class is taken to send %.64s here",
		      table->name->text);
	program_note_use(program, table->list.items);
	put_table(&program->scope, program->sequence, table->list);
	return true;
}

/* A call that is neither understood nor in the file is an error if it could be part of the sequence. */
static void pass_over_call(const struct call *call)
{
	struct program *program = call->program;
	struct sequence *sequence = program->sequence;
	bool is_statement = call->callee.begin == program->statement.begin;
	bool has_number = false;

	if (call->role == CALLEE_HARMLESS || program->is_in_harmless_function ||
	    (sequence->open_command && sequence->open_command->opcode == DCS_WRITE_MEMORY))
		return;
	for (size_t i = 0; i < call->count; i++)
		has_number |= call->arguments[i].kind == DATUM_NUMBER;

	if (call->role == CALLEE_TABLE && call->arguments[0].kind != DATUM_NONE)
		sequence_add_unreadable(sequence, call->name->line,
					"the table that %.64s() sends is not known; put the file that "
					"defines it before this one",
					call->name->text);
	else if (call->role == CALLEE_WRITE ||
		 (call->count > 0 && is_hexadecimal(call->arguments[0].token)) ||
		 (is_statement && has_number && sequence->command_count > 0))
		sequence_add_unreadable(
			sequence, call->name->line,
			"it is not known what %.64s() sends; add the file that defines it, or add --define "
			"%.64s=command, =data, =delay_ms, or =ignore if it sends nothing",
			call->name->text, call->name->text);
	else if (is_statement && (call->count > 0 || sequence->command_count > 0))
		sequence_note(sequence, call->name->line,
			      "%.64s() is not in the file, and is taken to send nothing", call->name->text);
}

/* Returns false if the call's name and arguments do not say what it does. */
static bool put_call(const struct call *call)
{
	struct program *program = call->program;

	switch (call->role) {
	case CALLEE_DELAY:
		put_delay(&program->scope, program->sequence, call->arguments[0],
			  delay_ms_per_unit(call->name->text));
		return true;
	case CALLEE_DATA:
		put_arguments(call, 0);
		return true;
	case CALLEE_COMMAND:
		if (!put_table_argument(call))
			put_command(call);
		return true;
	case CALLEE_HARMLESS:
		return false;
	default:
		return put_table_argument(call) || put_table_of_base_class(call);
	}
}

static bool wraps_sending_call(const struct function *function)
{
	for (const struct token *token = function->body; token < function->body->partner; token++)
		if (token_is_sending_call(token))
			return true;
	return false;
}

struct datum calls_make(struct scope *scope, struct span callee, struct datum arguments)
{
	struct program *program = scope->program;
	struct call call = { program, callee,          callee.end - 1, callee_role(callee),
			     NULL,    arguments.items, arguments.count };

	if (call.role == CALLEE_OTHER_DEVICE || !source_spend(scope->source, WORK_PER_CALL))
		return datum_unknown(call.name, NULL);
	call.function = find_function(program, callee);
	if (call.function &&
	    !source_spend(scope->source, (size_t)(call.function->body->partner - call.function->body)))
		return datum_unknown(call.name, NULL);
	for (; call.count > 0 && is_device(call.arguments[0]); call.count--)
		call.arguments++;
	call.role = refine_role(&call);
	if (put_call(&call))
		return datum_unknown(call.name, NULL);

	/* A function that writes to the bus itself is reported at its call, where the user can rename it. */
	if (call.function && (call.role != CALLEE_WRITE || wraps_sending_call(call.function)))
		return program_run_function(program, call.function, arguments);
	pass_over_call(&call);
	return datum_unknown(call.name, NULL);
}
