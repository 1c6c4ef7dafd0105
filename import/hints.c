// SPDX-License-Identifier: MIT
#include "import/hints.h"

#include "import/fbtft.h"
#include "import/names.h"
#include "import/tables.h"

enum {
	SMALLEST_SIDE = 64, /* a smaller width is that of a bus or a font */
};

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

struct definition *definition_find(struct definition *definitions, const char *name)
{
	while (definitions && strcmp(definitions->name, name) != 0)
		definitions = definitions->next;
	return definitions;
}

struct definition *definitions_read(struct source *source, const struct import_hints *defines,
				    enum language language, struct span file)
{
	struct definition *definitions = NULL;

	for (size_t i = 0; i < defines->count; i++) {
		const char *text = defines->texts[i];
		struct span span = hint_tokenize(source, text, language);
		const struct token *name = span.begin;
		bool has_value = span.end - name > 2 && token_is(name + 1, "=");

		if (name->kind != TOKEN_NAME || (!has_value && span.end != name + 1))
			source_fail(source, 0, "--define %.64s: expected NAME or NAME=VALUE", text);
		else if (!code_has(file, name->text))
			source_fail(source, 0,
				    "--define %.64s: the file does not have that name; check its spelling",
				    text);
		else if (definition_find(definitions, name->text))
			source_fail(source, 0, "--define %.64s: that name is given twice", text);

		struct definition *definition = source_allocate(source, 1, sizeof(*definition));

		if (!definition)
			return NULL;
		*definition =
			(struct definition){ definitions, name->text,
					     has_value ? (struct span){ name + 2, span.end }
						       : hint_tokenize(source, "1", language),
					     .is_from_size = i + defines->size_count >= defines->count };
		definitions = definition;
	}
	return definitions;
}

struct value definition_use(struct program *program, struct definition *definition, const struct token *name,
			    const struct object *record)
{
	/* Each run of a function has new variables, but "self" may be another instance each time. */
	bool is_same_code = definition->first_use == name && !(name->is_member && token_is(name - 2, "self"));

	if (!program->is_trial && !definition->is_from_size) {
		if (definition->first_use && definition->record != record && !is_same_code)
			source_fail(program->source, name->line,
				    "--define %.64s would set two variables, here and on line %d; rename the "
				    "one that you do not mean",
				    definition->name, definition->first_use->line);
		definition->first_use = name;
		definition->record = record;
		definition->is_used = true;
	}
	return evaluate(program, definition->value);
}

void definitions_rename_calls(struct definition *definitions, struct token_list *file)
{
	for (size_t i = 0; i < file->count; i++) {
		struct token *token = &file->tokens[i];
		struct definition *definition =
			token_is_call(token) &&
					!(i > 0 && token_is(token - 1, "define") && token[1].follows_space)
				? definition_find(definitions, token->text)
				: NULL;

		if (definition && definition->value.begin->kind == TOKEN_NAME &&
		    definition->value.end == definition->value.begin + 1) {
			definition->is_used = true;
			token->macro = token->text;
			token->text = definition->value.begin->text;
			token->length = definition->value.begin->length;
		}
	}
}

/* --size */

int hints_add_size(struct source *source, const char *text, bool is_turned, struct import_request *request)
{
	struct token_list list = tokenize(source, text, 1, language_detect(text));
	struct import_hints *defines = &request->defines;
	int sides[] = { request->window.width, request->window.height }, line = 0;

	for (const struct token *name = list.tokens; name && name < list.tokens + list.count; name++) {
		const struct token *number = name + 1;
		bool is_height =
			name_has_word(name->text, "height tftheight") || token_is_any(name, "LCD_H TFT_H");
		bool is_width =
			name_has_word(name->text, "width tftwidth") || token_is_any(name, "LCD_W TFT_W");
		bool is_given = false;

		if (name->kind != TOKEN_NAME || (!is_height && !is_width) ||
		    strchr("0123456789", name->text[name->length - 1]))
			continue;
		while (token_is_any(number, ": int = const ("))
			number++;

		/* In "WIDTH, HEIGHT = 240, 320", each name has the number in its own position. */
		if (name->starts_line && token_is(name + 1, ",") && name[2].kind == TOKEN_NAME &&
		    token_is(name + 3, "="))
			number = name + 4;
		else if (name - list.tokens >= 2 && token_is(name - 1, ",") && name[-2].starts_line &&
			 number->kind == TOKEN_NUMBER && token_is(number + 1, ","))
			number += 2;
		for (size_t i = 0; i < defines->count; i++)
			is_given |= strcspn(defines->texts[i], "= ") == name->length &&
				    strncmp(defines->texts[i], name->text, name->length) == 0;

		/* A driver that turns the picture may name its sides before or after the turn. */
		if (is_given || number->kind != TOKEN_NUMBER || number->number < SMALLEST_SIDE ||
		    number->number == sides[is_height] ||
		    (is_turned && number->number == sides[!is_height]) || defines->count == IMPORT_MAX_HINTS)
			continue;
		defines->texts[defines->count++] =
			source_format(source, "%.64s=%d", name->text, sides[is_height != is_turned]);
		defines->size_count++;
		line = line > 0 ? line : name->line;
	}
	return line;
}

/* --call */

/* `path` is "NAME" or "CLASS.NAME". */
static bool is_meant(struct span path, const struct object *owner, const struct token *name)
{
	return token_is(name, path.end[-1].text) &&
	       (path.begin + 1 == path.end ||
		(owner && owner->type.name && token_is(owner->type.name, path.begin->text)));
}

void hint_call(struct program *program, const char *text, struct span call)
{
	struct source *source = program->source;
	struct span path = { call.begin, span_find(call, "(") };
	bool has_arguments = path.end < call.end;
	const struct named_table *table = NULL;
	struct function *function = NULL;
	size_t count = 0;

	if ((path.end - path.begin != 1 &&
	     (path.end - path.begin != 3 || !token_is_any(path.begin + 1, ". ::"))) ||
	    path.end[-1].kind != TOKEN_NAME || (has_arguments && token_skip(path.end) != call.end)) {
		source_fail(source, 0, "--call %.64s: expected a name, or a call such as 'init(0)'", text);
		return;
	}
	if (has_arguments && (callee_role(path) & CALLEE_SENDS)) {
		evaluate(program, call);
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
			    (table ? table->owner : function->owner)
				    ? "put its class before it, as in CLASS.NAME"
				    : "delete those that are not for your board");
	} else if (table) {
		note_use(program, &program->uses, table);
		put_table(program, program->sequence, table->list);
	} else if (has_arguments || !fbtft_set_gamma(program, function)) {
		run_entry(program, function,
			  has_arguments ? evaluate_list(program, span_inside(path.end))
					: value_unknown(function->name));
	}
}
