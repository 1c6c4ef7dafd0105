// SPDX-License-Identifier: MIT
#include "import/hints.h"

#include "import/names.h"
#include "import/program.h"
#include "import/tables.h"
#include "import/variables.h"

struct span hint_tokenize(struct source *source, const char *text, enum language language)
{
	struct token_list list = tokenize(source, text, 0, language);

	token_list_pair_brackets(source, &list);

	struct span span = token_list_span(&list);

	if (source_has_failed(source))
		span.end = span.begin;
	while (!span_is_empty(span) && token_is(span.end - 1, ";"))
		span.end--;
	return span;
}

void hints_refuse(struct source *source, const struct import_request *request)
{
	if (request->defines.count > 0 || request->calls.count > 0)
		source_fail(source, 0,
			    "%s is for C and Python code, and this file is neither; leave it out, and change "
			    "the module's keys if need be",
			    request->defines.count > 0 ? "--define" : "--call");
}

/* --define */

const struct definition *definition_find(const struct definition *definitions, const char *name)
{
	while (definitions && strcmp(definitions->name, name) != 0)
		definitions = definitions->next;
	return definitions;
}

static bool has_name(struct span file, const char *name)
{
	for (const struct token *token = file.begin; token < file.end; token++)
		if (token->kind == TOKEN_NAME && token_is(token, name))
			return true;
	return false;
}

const struct definition *definitions_read(struct source *source, const struct import_hints *defines,
					  enum language language, struct span file)
{
	const struct definition *definitions = NULL;

	for (size_t i = 0; i < defines->count; i++) {
		const char *text = defines->texts[i];
		struct span span = hint_tokenize(source, text, language);
		const struct token *name = span.begin;
		bool has_value = span.end - name > 2 && token_is(name + 1, "=");

		if (name->kind != TOKEN_NAME || (!has_value && span.end != name + 1))
			source_fail(source, 0, "--define %.64s: expected NAME or NAME=VALUE", text);
		else if (!has_name(file, name->text))
			source_fail(source, 0,
				    "--define %.64s: the file does not have that name; check its spelling",
				    text);
		else if (definition_find(definitions, name->text))
			source_fail(source, 0, "--define %.64s: that name is given twice", text);

		struct definition *definition = source_allocate(source, 1, sizeof(*definition));

		if (!definition)
			return NULL;
		*definition = (struct definition){ definitions, name->text,
						   has_value ? (struct span){ name + 2, span.end }
							     : hint_tokenize(source, "1", language) };
		definitions = definition;
	}
	return definitions;
}

void definitions_rename_calls(const struct definition *definitions, struct token_list *file)
{
	for (size_t i = 0; i < file->count; i++) {
		struct token *token = &file->tokens[i];
		const struct definition *definition = token->kind == TOKEN_NAME && token_is(token + 1, "(")
							      ? definition_find(definitions, token->text)
							      : NULL;

		if (definition && definition->value.begin->kind == TOKEN_NAME &&
		    definition->value.end == definition->value.begin + 1) {
			token->text = definition->value.begin->text;
			token->length = definition->value.begin->length;
		}
	}
}

/* --call */

/* `path` is "NAME" or "CLASS.NAME". */
static bool is_meant(struct span path, const struct token *owner, const struct token *name)
{
	return token_is(name, path.end[-1].text) &&
	       (path.begin + 1 == path.end || (owner && token_is(owner, path.begin->text)));
}

void hint_call(struct program *program, const char *text, struct span call)
{
	struct source *source = program->scope.source;
	struct span path = { call.begin, span_find(call, "(") };
	bool has_arguments = path.end < call.end;
	const struct named_table *table = NULL;
	struct function *function = NULL;
	size_t count = 0;

	if ((path.end - path.begin != 1 && (path.end - path.begin != 3 || !token_is(path.begin + 1, "."))) ||
	    path.end[-1].kind != TOKEN_NAME || (has_arguments && token_skip(path.end) != call.end)) {
		source_fail(source, 0, "--call %.64s: expected a name, or a call such as 'init(0)'", text);
		return;
	}
	if (has_arguments && callee_role_sends(callee_role(path))) {
		variables_run_statement(program, call);
		return;
	}
	for (const struct named_table *each = program->tables; each && !has_arguments; each = each->next)
		if (is_meant(path, each->owner, each->name) && count++ == 0)
			table = each;
	for (struct function *each = program->functions; each; each = each->next)
		if (is_meant(path, each->owner, each->name) && count++ == 0)
			function = each;

	if (count == 0) {
		source_fail(source, 0,
			    "--call %.64s: the file has no such function or table; check its spelling", text);
	} else if (count > 1) {
		source_fail(source, (table ? table->name : function->name)->line,
			    "--call %.64s: the file has %zu of that name; %s", text, count,
			    program->scope.language == LANGUAGE_PYTHON
				    ? "put its class before it, as in CLASS.NAME"
				    : "delete those that are not for your board");
	} else if (table) {
		program_note_use(program, table->list.items);
		put_table(&program->scope, program->sequence, table->list);
	} else {
		program_run_function(program, function,
				     has_arguments ? evaluate_list(&program->scope, span_inside(path.end))
						   : datum_unknown(function->name, NULL));
	}
}
