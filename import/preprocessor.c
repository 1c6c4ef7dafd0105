// SPDX-License-Identifier: MIT
#include "import/preprocessor.h"

#include "import/names.h"
#include "import/program.h"

enum {
	MACRO_BUCKETS = 256,
	MAX_UNDEFINED_LISTED = 400, /* characters */
};

struct macro {
	struct macro *next;
	const char *name;
	struct span parameters, body; /* `parameters` begins at NULL if the macro takes none */
	const struct token *guard;    /* the name on which it depends whether this is the definition */
	const struct macro *other;    /* the definition that it may have instead */
	struct definition *given;     /* by the user, so the file cannot change it */
	const char *defined_under;    /* as in struct token */
	bool is_defined, is_in_file, is_expanding;
	bool was_tested; /* while it was not defined */
};

struct conditional {
	int line;
	bool is_active, has_chosen;
	const struct token *guard;
	const char *tested; /* the names that its branches need, each after a comma */
};

struct preprocessor {
	struct source *source;
	struct sequence *notes;
	struct macro *macros[MACRO_BUCKETS];
	struct conditional conditionals[SOURCE_MAX_DEPTH]; /* the first stands for the file itself */
	size_t depth;
	const char *undefined; /* the names that were taken as not defined, each after a comma */
	int skipped_line;      /* of the first #if that leaves out a call which sends, or 0 */
	bool keeps_call;       /* that sends */
	const struct controller *controller;
	const struct token *chip_name; /* the first name for that chip that was taken as not defined */
	struct program constants;      /* for the conditions */
	bool is_in_condition;
	struct token_list output;
};

/* Returns NULL after a failure, or if there is no such macro and `creates` is false. */
static struct macro *find_macro(struct preprocessor *preprocessor, const char *name, bool creates)
{
	uint8_t hash = 0;

	for (const char *c = name; *c; c++)
		hash = (uint8_t)(hash * 31 + *c);

	struct macro **link = &preprocessor->macros[hash];

	while (*link && source_spend(preprocessor->source, 1) && strcmp((*link)->name, name) != 0)
		link = &(*link)->next;
	if (!*link && creates && (*link = source_allocate(preprocessor->source, 1, sizeof(**link))))
		(*link)->name = name;
	return *link;
}

static void expand(struct preprocessor *preprocessor, struct token_list *output, struct span span);

/* Returns the first "," or ")" outside all brackets. They are not paired yet. */
static const struct token *find_argument_end(struct preprocessor *preprocessor, struct span span)
{
	for (int depth = 0; span.begin < span.end && (depth > 0 || !token_is_any(span.begin, ", )")) &&
			    source_spend(preprocessor->source, 1);
	     span.begin++)
		depth += token_is(span.begin, "(") - token_is(span.begin, ")");
	return span.begin;
}

/* Returns the argument that a token of the macro's body stands for. It begins at NULL if there is none. */
static struct span find_argument(struct preprocessor *preprocessor, const struct macro *macro,
				 const struct token *token, struct span arguments)
{
	for (const struct token *name = macro->parameters.begin;
	     name && name < macro->parameters.end && token->kind == TOKEN_NAME; name += 2) {
		const struct token *end = find_argument_end(preprocessor, arguments);

		if (token_is(token, token_is(name, "...") ? "__VA_ARGS__" : name->text))
			return (struct span){ arguments.begin,
					      token_is(name, "...") || token_is(name + 1, "...")
						      ? arguments.end
						      : end };
		arguments.begin = MIN(end + 1, arguments.end);
	}
	return (struct span){ 0 };
}

/* Is the macro one operand whatever its definition, so that only its value is in question? */
static bool is_plain(const struct macro *macro)
{
	for (; macro; macro = macro->other)
		if (macro->parameters.begin || code_has(macro->body, "; , { = |= &= += -= ^= ++ --") ||
		    code_calls(macro->body, CALLEE_SENDS | CALLEE_DELAY) ||
		    (macro->body.end - macro->body.begin > 2 && token_is_call(macro->body.begin) &&
		     token_is(macro->body.begin + 2, ")")))
			return false;
	return true;
}

/* As with a function, the name tells what the macro sends, unless its body has such calls of its own. */
static bool is_primitive(const struct macro *macro, const struct token *name)
{
	enum callee_role role = macro->parameters.begin ? callee_role(span_of_token(name)) : CALLEE_UNKNOWN;

	return token_is(name, "ignore") || ((role & (CALLEE_COMMAND | CALLEE_DATA | CALLEE_DELAY)) &&
					    !code_calls(macro->body, CALLEE_COMMAND | role) &&
					    (code_calls(macro->body, ~0u) || code_has(macro->body, "=")));
}

/* `use` is the macro's name in the file, whose line the expansion gets. */
static void substitute(struct preprocessor *preprocessor, struct token_list *output, struct macro *macro,
		       const struct token *use, struct span arguments)
{
	struct token_list list = { 0 };

	for (const struct macro *each = macro; each; each = each->other) {
		for (const struct token *token = each->body.begin;
		     token < each->body.end && source_spend(preprocessor->source, 1); token++) {
			struct span argument = find_argument(preprocessor, each, token, arguments);
			struct token copy = *token;

			copy.line = use->line;
			copy.macro = use->macro ? use->macro : macro->name;
			if (argument.begin)
				expand(preprocessor, &list, argument);
			else if (!token_is(token, "##") || !token_is(token - 1, ","))
				token_list_add(preprocessor->source, &list, copy);
		}
	}
	for (size_t i = 0; i < list.count; i++)
		if ((macro->guard || use->guard) && list.tokens[i].kind != TOKEN_UNKNOWN)
			list.tokens[i].guard = macro->guard ? macro->guard : use->guard;
	macro->is_expanding = true;
	expand(preprocessor, output, token_list_span(&list));
	macro->is_expanding = false;
}

static void expand(struct preprocessor *preprocessor, struct token_list *output, struct span span)
{
	if (!source_enter(preprocessor->source, span.begin->line))
		return;
	for (const struct token *token = span.begin;
	     token < span.end && source_spend(preprocessor->source, 1); token++) {
		struct macro *macro =
			token->kind == TOKEN_NAME ? find_macro(preprocessor, token->text, false) : NULL;
		const struct token *end = token + 1;
		struct token copy = *token;

		copy.partner = NULL;
		copy.defined_under = macro ? macro->defined_under : NULL;
		copy.is_expanded |= macro && macro->is_expanding;

		if (macro && macro->is_defined && !token_is(token, "ignore") && is_primitive(macro, token) &&
		    code_calls(macro->body, CALLEE_UNKNOWN))
			sequence_note(
				preprocessor->notes, token->line,
				"%.64s() is taken to do only what its name says, and its macro is not read",
				token->text);

		/* A --define of a name that is no macro of the file is for the evaluator. */
		if (macro &&
		    (!macro->is_defined || copy.is_expanded ||
		     !(macro->is_in_file || preprocessor->is_in_condition) || is_primitive(macro, token)))
			macro = NULL;
		if (macro && (macro->parameters.begin || (macro->given && preprocessor->is_in_condition)) &&
		    token_is(end, "("))
			while (end < span.end && !token_is(end, ")"))
				end = find_argument_end(preprocessor, (struct span){ end + 1, span.end });
		if (macro && macro->given)
			macro->given->is_used = true;
		if (macro && macro->guard && is_plain(macro)) {
			copy.kind = TOKEN_UNKNOWN;
			copy.guard = macro->guard;
		} else if (macro && (!macro->parameters.begin || (end > token + 1 && end < span.end))) {
			substitute(preprocessor, output, macro, token, (struct span){ token + 2, end });
			token = end > token + 1 ? end : token;
			continue;
		}
		token_list_add(preprocessor->source, output, copy);
	}
	source_leave(preprocessor->source);
}

/* Is it the chip's name, such as ILI9341 or ILI9341_DRIVER? */
static bool is_chip_name(const struct preprocessor *preprocessor, const struct token *name)
{
	const char *suffix = strstr(name->text, "_DRIVER");
	size_t length =
		suffix && strcmp(suffix, "_DRIVER") == 0 ? (size_t)(suffix - name->text) : name->length;
	const struct controller *controller;

	return controller_find(source_copy(preprocessor->source, name->text, length), &controller, NULL) ==
		       0 &&
	       controller == preprocessor->controller;
}

/* Returns the number 1 or 0, or an unknown if the definition has a guard. */
static struct token test_defined(struct preprocessor *preprocessor, const struct token *name, bool is_noted)
{
	struct macro *macro = find_macro(preprocessor, name->text, true);
	struct token answer = { .kind = TOKEN_NUMBER, .line = name->line, .text = "1", .type = TYPE_INT };
	struct conditional *conditional = &preprocessor->conditionals[preprocessor->depth];

	if (!macro)
		return answer;
	if (is_noted && !macro->is_defined && !macro->was_tested && !token_is(name, "__cplusplus")) {
		size_t length = strlen(preprocessor->undefined);

		if (length < MAX_UNDEFINED_LISTED)
			preprocessor->undefined = source_format(
				preprocessor->source, "%s, %.64s%s", preprocessor->undefined, name->text,
				length + 2 + name->length < MAX_UNDEFINED_LISTED ? "" : " and maybe more");
		if (!preprocessor->chip_name && is_chip_name(preprocessor, name))
			preprocessor->chip_name = name;
		macro->was_tested = true;
	}
	answer.number = macro->is_defined;
	answer.guard = macro->guard;
	answer.kind = macro->guard ? TOKEN_UNKNOWN : TOKEN_NUMBER;
	if (macro->given)
		macro->given->is_used = true;
	if (!macro->is_defined && strlen(conditional->tested) < MAX_UNDEFINED_LISTED)
		conditional->tested =
			source_format(preprocessor->source, "%s, %.64s", conditional->tested, name->text);
	return answer;
}

static struct value evaluate_condition(struct preprocessor *preprocessor, const struct token *keyword,
				       struct span rest)
{
	struct source *source = preprocessor->source;
	struct token_list tested = { 0 }, condition = { 0 };

	if (token_is(keyword, "else"))
		return value_number(keyword, 1, TYPE_INT);
	if (token_is_any(keyword, "ifdef ifndef elifdef elifndef") && !span_is_empty(rest)) {
		/* "#ifndef X" before "#define X" is an include guard or a default, and assumes nothing. */
		bool is_default = token_is(rest.end, "#") && token_is(rest.end + 1, "define") &&
				  token_is(rest.end + 2, rest.begin->text);
		struct token answer = test_defined(preprocessor, rest.begin, !is_default);

		return answer.guard
			       ? value_missing(answer.guard)
			       : value_number(keyword,
					      (answer.number != 0) == token_is_any(keyword, "ifdef elifdef"),
					      TYPE_INT);
	}
	for (const struct token *token = rest.begin; token < rest.end; token++) {
		ptrdiff_t brackets = token_is(token + 1, "(");
		bool is_test = token_is(token, "defined") && rest.end - token > 1 + 2 * brackets;

		token_list_add(source, &tested,
			       is_test ? test_defined(preprocessor, token + 1 + brackets, true) : *token);
		token += is_test ? 1 + 2 * brackets : 0;
	}
	preprocessor->is_in_condition = true;
	expand(preprocessor, &condition, token_list_span(&tested));
	preprocessor->is_in_condition = false;
	token_list_pair_brackets(source, &condition);

	for (size_t i = 0; i < condition.count; i++) {
		struct token *token = &condition.tokens[i];
		int usual;

		/* The preprocessor's unsigned numbers are wider than 32 bits. */
		if (token->type == TYPE_U32)
			token->type = TYPE_LONG;

		/* A standard command's name may be tested to learn whether the build defines it. */
		if (token->kind == TOKEN_NAME && standard_constant(token->text, &usual))
			return value_missing(token);
	}
	return value_truth(LANGUAGE_C, evaluate(&preprocessor->constants, token_list_span(&condition)));
}

static void begin_branch(struct preprocessor *preprocessor, const struct token *keyword, struct span rest)
{
	struct conditional *conditional = &preprocessor->conditionals[preprocessor->depth];

	conditional->is_active = false;
	if (conditional->has_chosen)
		return;

	struct value condition = evaluate_condition(preprocessor, keyword, rest);

	if (condition.kind == VALUE_UNKNOWN)
		conditional->guard = condition.cause;
	conditional->has_chosen = condition.number != 0;
	conditional->is_active = conditional->has_chosen || condition.kind == VALUE_UNKNOWN;
}

static void define(struct preprocessor *preprocessor, const struct token *keyword, struct span rest)
{
	struct macro *macro = find_macro(preprocessor, rest.begin->text, true), *other = NULL;
	const struct token *guard = preprocessor->conditionals[preprocessor->depth].guard,
			   *body = rest.begin + 1;

	if (!macro)
		return;
	macro->is_in_file = true;
	if (macro->given)
		return;
	if (guard && macro->is_defined && (other = source_allocate(preprocessor->source, 1, sizeof(*other))))
		*other = *macro;
	macro->parameters = (struct span){ 0 };
	if (body < rest.end && token_is(body, "(") && !body->follows_space) {
		macro->parameters = (struct span){ body + 1, span_find(rest, ")") };
		body = MIN(macro->parameters.end + 1, rest.end);
	}
	macro->is_defined = token_is(keyword, "define") || guard;
	macro->body = (struct span){ body, rest.end };
	macro->guard = guard;
	macro->other = other;
}

static void run_directive(struct preprocessor *preprocessor, const struct token *keyword, struct span rest)
{
	const struct conditional *current = &preprocessor->conditionals[preprocessor->depth];

	if (token_is_any(keyword, "if ifdef ifndef")) {
		if (preprocessor->depth + 1 == ARRAY_LENGTH(preprocessor->conditionals)) {
			source_fail(preprocessor->source, keyword->line,
				    "this is nested too deep; write it more simply");
			return;
		}
		preprocessor->conditionals[++preprocessor->depth] =
			(struct conditional){ .line = keyword->line,
					      .has_chosen = !current->is_active,
					      .guard = current->guard,
					      .tested = "" };
		begin_branch(preprocessor, keyword, rest);
	} else if (token_is_any(keyword, "elif elifdef elifndef else endif") && preprocessor->depth == 0) {
		source_fail(preprocessor->source, keyword->line,
			    "this #%s has no #if; copy the code from its beginning, or only one branch",
			    keyword->text);
	} else if (token_is_any(keyword, "elif elifdef elifndef else")) {
		begin_branch(preprocessor, keyword, rest);
	} else if (token_is(keyword, "include") && current->is_active && preprocessor->output.count > 0) {
		/* Within a function or an array, what is missing matters. */
		token_list_add(preprocessor->source, &preprocessor->output,
			       (struct token){ TOKEN_SYMBOL, keyword->line, .text = "#include" });
		token_list_add(preprocessor->source, &preprocessor->output,
			       (struct token){ TOKEN_SYMBOL, keyword->line, .text = ";" });
	} else if (token_is(keyword, "pragma") && current->is_active && code_has(rest, "pop_macro")) {
		source_fail(preprocessor->source, keyword->line,
			    "pop_macro is not followed; write the #define that it restores");
	} else if (token_is(keyword, "endif")) {
		preprocessor->depth--;
	} else if (token_is_any(keyword, "define undef") && current->is_active && !span_is_empty(rest) &&
		   rest.begin->kind == TOKEN_NAME) {
		define(preprocessor, keyword, rest);
	}
}

static void note_undefined(const struct preprocessor *preprocessor, struct sequence *notes)
{
	if (!preprocessor->undefined[0])
		return;

	const char *names = preprocessor->undefined + strlen(", ");

	sequence_note(notes, 0,
		      "the file tests names that it does not define, and they are taken as not defined: %s; "
		      "if your build defines one, add --define NAME",
		      names);
	if (preprocessor->skipped_line > 0)
		notes->why_empty = (struct diagnostic){
			preprocessor->skipped_line,
			source_format(notes->source,
				      "#if leaves out every command; add --define NAME for "
				      "each of these that your build defines: %s",
				      names)
		};
}

/* Remembers what the branch would have defined or sent, for the messages. */
static void skip_token(struct preprocessor *preprocessor, const struct token *token, bool is_definition)
{
	const struct conditional *conditional = &preprocessor->conditionals[preprocessor->depth];
	struct macro *macro = token->kind == TOKEN_NAME && is_definition
				      ? find_macro(preprocessor, token->text, true)
				      : NULL;

	while (!conditional[-1].is_active)
		conditional--;
	if (macro && conditional->tested[0])
		macro->defined_under = conditional->tested + strlen(", ");
	if (preprocessor->skipped_line == 0 && code_calls(span_of_token(token), CALLEE_SENDS))
		preprocessor->skipped_line = conditional->line;
}

static void read_tokens(struct preprocessor *preprocessor, struct span tokens, struct definition *definitions)
{
	for (; definitions; definitions = definitions->next) {
		struct macro *macro = find_macro(preprocessor, definitions->name, true);

		if (macro) {
			macro->body = definitions->value;
			macro->given = definitions;
			macro->is_defined = true;
		}
	}
	for (struct span run = { NULL, tokens.begin };
	     run.end < tokens.end && !source_has_failed(preprocessor->source);) {
		const struct conditional *current = &preprocessor->conditionals[preprocessor->depth];
		bool is_directive = run.end->starts_line && token_is(run.end, "#");
		size_t start = preprocessor->output.count;

		run = span_of_token(run.end);
		while (run.end < tokens.end &&
		       !(run.end->starts_line && (is_directive || token_is(run.end, "#"))))
			run.end++;
		for (const struct token *token = run.begin; !current->is_active && token < run.end; token++)
			skip_token(preprocessor, token,
				   is_directive ? token > run.begin && token_is(token - 1, "define")
						: token_is_any(token + 1, "[ ="));
		if (is_directive && run.end > run.begin + 1)
			run_directive(preprocessor, run.begin + 1, (struct span){ run.begin + 2, run.end });
		if (is_directive || !current->is_active)
			continue;
		expand(preprocessor, &preprocessor->output, run);
		preprocessor->keeps_call = preprocessor->keeps_call || code_calls(run, CALLEE_SENDS);
		for (size_t i = start; i < preprocessor->output.count && current->guard; i++)
			if (preprocessor->output.tokens[i].kind != TOKEN_UNKNOWN)
				preprocessor->output.tokens[i].guard = current->guard;
	}
	if (preprocessor->depth > 0)
		source_fail(preprocessor->source, preprocessor->conditionals[preprocessor->depth].line,
			    "this #if has no #endif; copy the code to its end");
}

static void expand_hint(struct preprocessor *preprocessor, struct span *hint)
{
	struct token_list list = { 0 };

	expand(preprocessor, &list, *hint);
	token_list_pair_brackets(preprocessor->source, &list);
	*hint = token_list_span(&list);
}

struct token_list preprocess(struct span tokens, struct preprocessor_input input, struct sequence *notes)
{
	const struct preprocessor fresh = { notes->source, notes, .conditionals[0].is_active = true,
					    .undefined = "", .controller = input.controller };
	struct preprocessor preprocessor = fresh;
	struct sequence scratch = { .source = notes->source };
	struct definition chip = { input.definitions,
				   .value = hint_tokenize(notes->source, "1", LANGUAGE_C) };

	program_start(&preprocessor.constants, LANGUAGE_C, NULL, &scratch);
	read_tokens(&preprocessor, tokens, input.definitions);
	if (preprocessor.chip_name && preprocessor.skipped_line > 0 && !preprocessor.keeps_call) {
		chip.name = preprocessor.chip_name->text;
		sequence_note(notes, preprocessor.chip_name->line,
			      "%.64s is taken as defined, since it names the chip", chip.name);
		preprocessor = fresh;
		program_start(&preprocessor.constants, LANGUAGE_C, NULL, &scratch);
		read_tokens(&preprocessor, tokens, &chip);
	}
	for (size_t i = 0; i < input.call_count; i++)
		expand_hint(&preprocessor, &input.calls[i]);
	for (struct definition *definition = input.definitions; definition; definition = definition->next)
		expand_hint(&preprocessor, &definition->value);
	note_undefined(&preprocessor, notes);
	return preprocessor.output;
}
