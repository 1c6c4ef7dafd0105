// SPDX-License-Identifier: MIT
#include "import/preprocessor.h"

#include "import/expression.h"
#include "import/names.h"

enum {
	MACRO_BUCKETS = 256,
	MAX_UNDEFINED_LISTED = 400, /* characters */
};

struct macro {
	struct macro *next;
	const char *name;
	struct span body;
	const char *doubt; /* the name on which it depends whether this is the definition */
	bool is_defined, has_parameters;
	bool is_given; /* by the user, so the file cannot change it */
	bool is_expanding;
	bool was_tested; /* while it was not defined */
};

struct conditional {
	int line;
	bool is_active, has_chosen;
	const char *doubt;
};

struct preprocessor {
	struct source *source;
	struct macro *macros[MACRO_BUCKETS];
	struct conditional conditionals[SOURCE_MAX_DEPTH]; /* the first stands for the file itself */
	size_t depth;
	const char *undefined; /* the names that were taken as not defined, each after a comma */
	int skipped_line;      /* of the first #if that leaves out a call which sends, or 0 */
	bool keeps_call;       /* that sends */
	const struct controller *controller;
	const struct token *chip_name; /* the first name for that chip that was taken as not defined */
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

/* `use` is the token in the file, whose line the expansion gets. */
static void expand(struct preprocessor *preprocessor, struct token_list *output, struct token token,
		   const struct token *use)
{
	struct macro *macro = token.kind == TOKEN_NAME ? find_macro(preprocessor, token.text, false) : NULL;

	token.line = use->line;
	token.partner = NULL;
	if (macro && macro->doubt && !macro->has_parameters)
		token.doubt = macro->doubt;
	if (!macro || !macro->is_defined || macro->has_parameters || macro->is_expanding || macro->doubt) {
		token_list_add(preprocessor->source, output, token);
		return;
	}
	if (!source_enter(preprocessor->source, use->line))
		return;
	macro->is_expanding = true;
	for (const struct token *part = macro->body.begin;
	     part < macro->body.end && source_spend(preprocessor->source, 1); part++) {
		struct token copy = *part;

		copy.doubt = token.doubt;
		expand(preprocessor, output, copy, use);
	}
	macro->is_expanding = false;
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

/* Returns the number 1 or 0, which is doubtful if the definition is. */
static struct token test_defined(struct preprocessor *preprocessor, const struct token *name, bool is_noted)
{
	struct macro *macro = find_macro(preprocessor, name->text, true);
	struct token answer = { .kind = TOKEN_NUMBER, .line = name->line, .text = name->text };

	if (!macro)
		return answer;
	if (is_noted && !macro->is_defined && !macro->was_tested && name->text[0] != '_') {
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
	answer.doubt = macro->doubt;
	return answer;
}

static struct datum look_up_nothing(UNUSED struct scope *scope, const struct token *name,
				    UNUSED bool is_member)
{
	return datum_unknown(name, name->text);
}

static struct datum evaluate_condition(struct preprocessor *preprocessor, const struct token *keyword,
				       struct span rest)
{
	struct scope scope = { preprocessor->source, LANGUAGE_C, .look_up = look_up_nothing };
	struct token_list condition = { 0 };

	if (token_is(keyword, "else"))
		return datum_number(keyword, 1);
	if (token_is_any(keyword, "ifdef ifndef") && !span_is_empty(rest)) {
		/* "#ifndef X" before "#define X" is an include guard or a default, and assumes nothing. */
		bool is_guard = token_is(rest.end, "#") && token_is(rest.end + 1, "define") &&
				token_is(rest.end + 2, rest.begin->text);
		struct token answer = test_defined(preprocessor, rest.begin, !is_guard);

		return answer.doubt
			       ? datum_unknown(keyword, answer.doubt)
			       : datum_number(keyword, (answer.number != 0) == token_is(keyword, "ifdef"));
	}
	for (const struct token *token = rest.begin; token < rest.end; token++) {
		ptrdiff_t brackets = token_is(token + 1, "(");

		if (token_is(token, "defined") && rest.end - token > 1 + 2 * brackets) {
			token_list_add(scope.source, &condition,
				       test_defined(preprocessor, token + 1 + brackets, true));
			token += 1 + 2 * brackets;
		} else {
			expand(preprocessor, &condition, *token, token);
		}
	}
	token_list_pair_brackets(scope.source, &condition);
	return evaluate(&scope, token_list_span(&condition));
}

static void begin_branch(struct preprocessor *preprocessor, const struct token *keyword, struct span rest)
{
	struct conditional *conditional = &preprocessor->conditionals[preprocessor->depth];

	conditional->is_active = false;
	if (conditional->has_chosen)
		return;

	struct datum condition = evaluate_condition(preprocessor, keyword, rest);

	if (condition.kind == DATUM_UNKNOWN)
		conditional->doubt = condition.missing ? condition.missing : "the #if";
	conditional->has_chosen = condition.kind != DATUM_UNKNOWN && datum_is_true(condition);
	conditional->is_active = conditional->has_chosen || condition.kind == DATUM_UNKNOWN;
}

static void define(struct preprocessor *preprocessor, const struct token *keyword, struct span rest)
{
	struct macro *macro = find_macro(preprocessor, rest.begin->text, true);

	if (!macro || macro->is_given)
		return;
	macro->is_defined = token_is(keyword, "define");
	macro->body = (struct span){ rest.begin + 1, rest.end };
	macro->has_parameters = !span_is_empty(macro->body) && token_is(macro->body.begin, "(") &&
				!macro->body.begin->follows_space;
	macro->doubt = preprocessor->conditionals[preprocessor->depth].doubt;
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
		preprocessor->conditionals[++preprocessor->depth] = (struct conditional){
			.line = keyword->line, .has_chosen = !current->is_active, .doubt = current->doubt
		};
		begin_branch(preprocessor, keyword, rest);
	} else if (token_is_any(keyword, "elif else endif") && preprocessor->depth == 0) {
		source_fail(preprocessor->source, keyword->line,
			    "this #%s has no #if; copy the code from its beginning, or only one branch",
			    keyword->text);
	} else if (token_is_any(keyword, "elif else")) {
		begin_branch(preprocessor, keyword, rest);
	} else if (token_is(keyword, "endif")) {
		preprocessor->depth--;
	} else if (token_is_any(keyword, "define undef") && current->is_active && !span_is_empty(rest) &&
		   rest.begin->kind == TOKEN_NAME) {
		define(preprocessor, keyword, rest);
	}
}

static void add_word(struct preprocessor *preprocessor, const char *text, int line)
{
	token_list_add(
		preprocessor->source, &preprocessor->output,
		(struct token){ strchr(";{}", *text) ? TOKEN_SYMBOL : TOKEN_NAME, line, .text = text });
}

static bool is_balanced(struct span span)
{
	int depth = 0;

	for (const struct token *token = span.begin; token < span.end && depth >= 0; token++)
		depth += token_is_any(token, "( [ {") - token_is_any(token, ") ] }");
	return depth == 0;
}

/* "#define NAME(PARAMETERS) BODY" becomes "void NAME(PARAMETERS) { return BODY; }". */
static void add_function(struct preprocessor *preprocessor, const struct macro *macro)
{
	const struct token *last_parameter = span_find(macro->body, ")");
	int line = macro->body.begin->line;

	add_word(preprocessor, ";", line);
	add_word(preprocessor, "void", line);
	add_word(preprocessor, macro->name, line);
	for (const struct token *token = macro->body.begin; token < macro->body.end; token++) {
		struct token copy = *token;

		copy.doubt = macro->doubt;
		expand(preprocessor, &preprocessor->output, copy, token);
		if (token != last_parameter)
			continue;
		add_word(preprocessor, "{", line);
		if (span_find(macro->body, "; {") == macro->body.end && !token_is(token + 1, "if"))
			add_word(preprocessor, "return", line);
	}
	add_word(preprocessor, ";", line);
	add_word(preprocessor, "}", line);
}

static void add_functions(struct preprocessor *preprocessor)
{
	for (size_t i = 0; i < MACRO_BUCKETS; i++)
		for (const struct macro *macro = preprocessor->macros[i]; macro; macro = macro->next)
			if (macro->has_parameters && is_balanced(macro->body))
				add_function(preprocessor, macro);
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
		notes->why_empty =
			(struct remark){ preprocessor->skipped_line,
					 source_format(notes->source,
						       "#if leaves out every command; add --define NAME for "
						       "each of these that your build defines: %s",
						       names) };
}

static void read_tokens(struct preprocessor *preprocessor, struct span tokens,
			const struct definition *definitions)
{
	for (; definitions; definitions = definitions->next) {
		struct macro *macro = find_macro(preprocessor, definitions->name, true);

		if (macro) {
			macro->body = definitions->value;
			macro->is_defined = macro->is_given = true;
		}
	}
	for (const struct token *token = tokens.begin;
	     token < tokens.end && !source_has_failed(preprocessor->source);) {
		const struct conditional *current = &preprocessor->conditionals[preprocessor->depth];
		const struct token *next = token + 1;

		if (token->starts_line && token_is(token, "#")) {
			while (!next->starts_line)
				next++;
			if (next > token + 1)
				run_directive(preprocessor, token + 1, (struct span){ token + 2, next });
		} else if (current->is_active) {
			struct token copy = *token;

			copy.doubt = current->doubt;
			expand(preprocessor, &preprocessor->output, copy, token);
			preprocessor->keeps_call = preprocessor->keeps_call || token_is_sending_call(token);
		} else if (preprocessor->skipped_line == 0 && token_is_sending_call(token)) {
			while (!current[-1].is_active)
				current--;
			preprocessor->skipped_line = current->line;
		}
		token = next;
	}
	if (preprocessor->depth > 0)
		source_fail(preprocessor->source, preprocessor->conditionals[preprocessor->depth].line,
			    "this #if has no #endif; copy the code to its end");
}

static struct span expand_call(struct preprocessor *preprocessor, struct span call)
{
	struct token_list list = { 0 };

	for (const struct token *token = call.begin; token < call.end; token++)
		expand(preprocessor, &list, *token, token);
	token_list_pair_brackets(preprocessor->source, &list);
	return token_list_span(&list);
}

struct token_list preprocess(struct span tokens, struct preprocessor_input input, struct sequence *notes)
{
	const struct preprocessor fresh = { notes->source, .conditionals[0].is_active = true, .undefined = "",
					    .controller = input.controller };
	struct preprocessor preprocessor = fresh;

	read_tokens(&preprocessor, tokens, input.definitions);
	if (preprocessor.chip_name && preprocessor.skipped_line > 0 && !preprocessor.keeps_call) {
		const struct token *name = preprocessor.chip_name;
		struct definition chip = { input.definitions, name->text,
					   hint_tokenize(notes->source, "1", LANGUAGE_C) };

		sequence_note(notes, name->line, "%.64s is taken as defined, since it names the chip",
			      name->text);
		preprocessor = fresh;
		read_tokens(&preprocessor, tokens, &chip);
	}
	for (size_t i = 0; i < input.call_count; i++)
		input.calls[i] = expand_call(&preprocessor, input.calls[i]);
	add_functions(&preprocessor);
	note_undefined(&preprocessor, notes);
	return preprocessor.output;
}
