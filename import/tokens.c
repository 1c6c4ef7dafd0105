// SPDX-License-Identifier: MIT
#include "import/tokens.h"

#include <stdint.h>

#include "common/parse.h"
#include "common/text.h"

#define DIGITS "0123456789"
#define NAME_CHARACTERS DIGITS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_"
#define PYTHON_HEADERS "if elif else for while def class try except finally with async match case"

/* Lists and spans */

void token_list_add(struct source *source, struct token_list *list, struct token token)
{
	if (list->count + 2 > list->capacity) {
		size_t capacity = MAX(2 * list->capacity, 16);
		struct token *tokens = source_allocate(source, capacity + 1, sizeof(*tokens));

		if (!tokens)
			return;
		*tokens++ = (struct token){ .line = token.line, .text = "" };
		if (list->count > 0)
			memcpy(tokens, list->tokens, list->count * sizeof(*tokens));
		list->tokens = tokens;
		list->capacity = capacity;
	}
	token.is_member = list->count >= 2 && token_is_any(&list->tokens[list->count - 1], ". ->");
	list->tokens[list->count++] = token;
	list->tokens[list->count] = (struct token){ .line = token.line, .starts_line = true, .text = "" };
}

struct span token_list_span(const struct token_list *list)
{
	return list->tokens ? (struct span){ list->tokens, list->tokens + list->count }
			    : (struct span){ &no_token, &no_token };
}

void token_list_pair_brackets(struct source *source, struct token_list *list)
{
	struct token *open[SOURCE_MAX_DEPTH];
	size_t depth = 0;

	for (size_t i = 0; i < list->count && !source_has_failed(source); i++) {
		struct token *token = &list->tokens[i];

		if (token->kind != TOKEN_SYMBOL || !token_is_any(token, "( [ { ) ] }"))
			continue;
		if (token_is_any(token, "( [ {") && depth == ARRAY_LENGTH(open)) {
			source_fail(source, token->line,
				    "this is nested more than %zu deep; write it more simply", depth);
		} else if (token_is_any(token, "( [ {")) {
			open[depth++] = token;
		} else if (depth > 0 && strchr("()[]{}", open[depth - 1]->text[0])[1] == token->text[0]) {
			token->partner = open[--depth];
			open[depth]->partner = token;
		} else if (depth > 0) {
			break;
		} else if (token_is(token, "}")) {
			token->text = ";";
		} else {
			source_fail(source, token->line,
				    "this \"%s\" closes nothing; copy the code from its beginning",
				    token->text);
		}
	}
	if (depth > 0)
		source_fail(source, open[depth - 1]->line,
			    "this \"%s\" is never closed; copy the code to its end", open[depth - 1]->text);
}

bool word_is_any(const char *word, const char *words)
{
	size_t length = strlen(word);

	for (const char *at = words; length > 0 && (at = strstr(at, word)); at++)
		if ((at == words || at[-1] == ' ') && (at[length] == ' ' || at[length] == '\0'))
			return true;
	return false;
}

bool token_is_any(const struct token *token, const char *words)
{
	return (token->kind == TOKEN_NAME || token->kind == TOKEN_SYMBOL) && word_is_any(token->text, words);
}

const struct token *span_find(struct span span, const char *words)
{
	for (const struct token *token = span.begin; token < span.end; token = token_skip(token))
		if (token_is_any(token, words))
			return token;
	return span.end;
}

bool span_take_item(struct span *rest, struct span *item)
{
	if (span_is_empty(*rest))
		return false;
	*item = (struct span){ rest->begin, span_find(*rest, ",") };
	rest->begin = item->end < rest->end ? item->end + 1 : rest->end;
	return true;
}

size_t span_count_items(struct span span)
{
	size_t count = 0;

	for (struct span item; span_take_item(&span, &item);)
		count++;
	return count;
}

bool span_is_path(struct span span)
{
	for (const struct token *token = token_skip(span.begin); token < span.end; token = token_skip(token))
		if (!token_is_any(token->kind == TOKEN_NAME ? token - 1 : token,
				  token->kind == TOKEN_NAME ? ". -> ::" : ". -> :: ( ["))
			return false;
	return true;
}

/* The language */

static bool starts_with_any(const char *text, const char *const *prefixes)
{
	for (; *prefixes; prefixes++)
		if (strncmp(text, *prefixes, strlen(*prefixes)) == 0)
			return true;
	return false;
}

/* Each line votes, since a comment in either language may look like the other. */
enum language language_detect(const char *text)
{
	static const char *const python[] = { "def ", "import ", "from ",  "self.", "time.", "elif ", "else:",
					      "b\"",  "b'",      "\"\"\"", "'''",   "# ",    "#!",    NULL };
	static const char *const c[] = { "//",       "/*",  "* ",     "#define", "#if",
					 "#include", "#el", "#endif", "#pragma", NULL };
	int votes_for_c = 0;

	for (const char *line = text; *(line = text_skip_spaces(line)); line += strcspn(line, "\n")) {
		size_t code_length = strcspn(line, "#\n");
		bool has_c_comment = memmem(line, code_length, "/*", 2) || memmem(line, code_length, "//", 2);

		if (starts_with_any(line, python) ||
		    (line[code_length] == '#' && !has_c_comment && !starts_with_any(line, c)))
			votes_for_c--;
		else if (starts_with_any(line, c) || has_c_comment || memchr(line, ';', code_length))
			votes_for_c++;
	}
	return votes_for_c > 0 ? LANGUAGE_C : LANGUAGE_PYTHON;
}

const char *start_of_next_line(const char *text)
{
	return text_skip_spaces(text + strcspn(text, "\n"));
}

/* The lexer */

struct lexer {
	struct source *source;
	enum language language;
	const char *at;
	int line;
	bool starts_line, follows_space;
	struct token_list list;

	/* Python's layout */
	int column, open_brackets;
	int line_indent;                     /* of the logical line; -1 before its first token */
	bool is_header;                      /* the logical line may open a block with a colon */
	int block_indents[SOURCE_MAX_DEPTH]; /* of the headers of the open blocks */
	size_t block_count;
};

static void add_symbol(struct lexer *lexer, const char *text)
{
	token_list_add(lexer->source, &lexer->list,
		       (struct token){ .kind = TOKEN_SYMBOL, .line = lexer->line, .text = text });
}

static bool last_is(const struct lexer *lexer, const char *text)
{
	return lexer->list.count > 0 && token_is(&lexer->list.tokens[lexer->list.count - 1], text);
}

static void close_blocks(struct lexer *lexer, int indent)
{
	for (; lexer->block_count > 0 && indent <= lexer->block_indents[lexer->block_count - 1];
	     lexer->block_count--) {
		if (last_is(lexer, "{"))
			source_fail(
				lexer->source, lexer->list.tokens[lexer->list.count - 1].line,
				"nothing is indented under this line; copy the code with its indentation");
		add_symbol(lexer, "}");
	}
}

static void end_logical_line(struct lexer *lexer)
{
	if (lexer->line_indent >= 0 && !last_is(lexer, "{"))
		add_symbol(lexer, ";");
	lexer->line_indent = -1;
}

/* Returns false if the token has become part of the one before it. */
static bool translate_python(struct lexer *lexer, struct token *token)
{
	if (lexer->line_indent < 0) {
		close_blocks(lexer, lexer->column);
		lexer->line_indent = lexer->column;
		lexer->is_header = token_is_any(token, PYTHON_HEADERS);
	}
	lexer->open_brackets += token_is_any(token, "( [ {") - token_is_any(token, ") ] }");
	if ((token_is(token, "not") && last_is(lexer, "is")) ||
	    (token_is(token, "in") && last_is(lexer, "not"))) {
		lexer->list.tokens[lexer->list.count - 1].text = token_is(token, "in") ? "!in" : "!is";
		return false;
	}
	if (token_is_any(token, "and or is in not")) {
		token->kind = TOKEN_SYMBOL;
		token->text = token_is(token, "and") ? "&&" : token_is(token, "or") ? "||" : token->text;
	} else if (token_is(token, ":") && lexer->is_header && lexer->open_brackets == 0 &&
		   lexer->block_count < ARRAY_LENGTH(lexer->block_indents)) {
		token->text = "{";
		token->opens_block = true;
		lexer->is_header = false;
		lexer->block_indents[lexer->block_count++] = lexer->line_indent;
	}
	return true;
}

static void skip_block_comment(struct lexer *lexer)
{
	const char *end = strstr(lexer->at + 2, "*/");

	if (!end) {
		source_fail(lexer->source, lexer->line,
			    "this comment is never closed; copy the code to its end");
		return;
	}
	for (; lexer->at < end + 2; lexer->at++)
		lexer->line += *lexer->at == '\n';
}

/* Skips one space, comment or line end. Returns false at a token, and at the end of the text. */
static bool skip_blank(struct lexer *lexer)
{
	bool is_python = lexer->language == LANGUAGE_PYTHON;
	const char *at = lexer->at;

	if (*at == '\n') {
		if (is_python && lexer->open_brackets <= 0)
			end_logical_line(lexer);
		lexer->line++;
		lexer->column = 0;
		lexer->starts_line = true;
		lexer->at++;
	} else if (*at == '\\' && at[1 + strspn(at + 1, " \t")] == '\n') {
		lexer->line++;
		lexer->at = strchr(at, '\n') + 1;
	} else if (*at && strchr(" \t\v\f\x1a", *at)) {
		lexer->column = *at == '\t' ? lexer->column / 8 * 8 + 8 : lexer->column + 1;
		lexer->at++;
	} else if ((lexer->language != LANGUAGE_C ? *at == '#' : strncmp(at, "//", 2) == 0) ||
		   (lexer->starts_line && strncmp(at, "```", 3) == 0)) {
		lexer->at += strcspn(at, "\n");
		while (lexer->language == LANGUAGE_C && *lexer->at && lexer->at[-1] == '\\' && ++lexer->line)
			lexer->at += 1 + strcspn(lexer->at + 1, "\n");
	} else if (!is_python && strncmp(at, "/*", 2) == 0) {
		skip_block_comment(lexer);
	} else {
		return false;
	}
	lexer->follows_space = true;
	return true;
}

/* Takes up to `max_digits` digits, and returns how many there were. */
static int take_digits(const char **text, int base, int max_digits, double *number)
{
	static const char digits[] = DIGITS "abcdef";
	const char *digit;
	int count = 0;

	for (*number = 0; count < max_digits && (digit = memchr(digits, text_lower(**text), base)); ++*text) {
		*number = *number * base + (int)(digit - digits);
		count++;
	}
	return count;
}

static char take_escape(const char **text, bool is_python)
{
	static const char letters[] = "abtnvfr";
	const char *letter = **text ? strchr(letters, **text) : NULL;
	double code;

	if (take_digits(text, 8, 3, &code) > 0)
		return (char)((int)code & 0xff);

	char escaped = *(*text)++;

	if (escaped == 'x' && take_digits(text, 16, is_python ? 2 : 7, &code) > 0)
		return (char)((int)code & 0xff);
	return (char)(letter ? '\a' + (letter - letters) : escaped);
}

/* A quote that its line does not close is only a symbol, since it may be an apostrophe in some prose. */
static bool take_string(struct lexer *lexer, struct token *token)
{
	bool is_python = lexer->language == LANGUAGE_PYTHON;
	size_t prefix = is_python ? strspn(lexer->at, "bBrRfFuU") : 0, length = 0;
	const char *quote = lexer->at + prefix, *end;

	if (prefix > 2 || (*quote != '"' && *quote != '\''))
		return false;

	size_t quotes = is_python && quote[1] == *quote && quote[2] == *quote ? 3 : 1;

	for (end = quote + quotes; strncmp(end, quote, quotes) != 0; end += *end == '\\' && end[1] ? 2 : 1)
		if (!*end || (*end == '\n' && quotes == 1) || !source_spend(lexer->source, 1))
			return false;

	char *bytes = source_allocate(lexer->source, (size_t)(end - quote), 1);
	bool is_raw = memchr(lexer->at, 'r', prefix) || memchr(lexer->at, 'R', prefix);
	bool has_unicode = false; /* an escape for a character's code point or name */

	for (const char *at = quote + quotes; bytes && at < end;) {
		bool is_escape =
			*at == '\\' && !is_raw && (!is_python || strchr("\n\\'\"abfnrtvx01234567", at[1]));

		has_unicode |= *at == '\\' && !is_raw && strchr("uUN", at[1]);
		at += is_escape;
		lexer->line += *at == '\n';
		if (is_escape && *at == '\n')
			at++;
		else
			bytes[length++] = (char)(is_escape ? take_escape(&at, is_python) : *at++);
	}
	token->kind = TOKEN_STRING;
	token->is_bytes = !is_python || memchr(lexer->at, 'b', prefix) || memchr(lexer->at, 'B', prefix);
	token->text = bytes ? bytes : "";
	token->length = length;
	lexer->at = end + quotes;
	if (!is_python && *quote == '\'' && length == 1 && token->text[0] > 0) {
		token->kind = TOKEN_NUMBER;
		token->type = TYPE_INT;
		token->number = token->text[0];
		token->text = "'";
	} else if (has_unicode || memchr(quote - prefix, 'f', prefix) ||
		   memchr(quote - prefix, 'F', prefix)) {
		/* Its value is not known. If it has calls, their names are kept, since they may change
		 * something. */
		const char *code = strchr(token->text, '{');
		struct token_list names = tokenize(lexer->source, code && strchr(code, '(') ? code : "",
						   token->line, LANGUAGE_YAML);

		for (size_t i = 0; i < names.count; i++)
			if (names.tokens[i].kind == TOKEN_NAME || token_is(&names.tokens[i], "."))
				token_list_add(lexer->source, &lexer->list, names.tokens[i]);
		token->kind = TOKEN_SYMBOL;
		token->text = has_unicode ? "Unicode escape" : "f-string";
	}
	return true;
}

static bool parse_number(const char *text, enum language language, double *number)
{
	static const char prefixes[] = "xob";
	static const int bases[] = { 16, 8, 2 };
	const char *prefix = text[0] == '0' && text[1] ? strchr(prefixes, text_lower(text[1])) : NULL;
	char plain[64] = "";
	size_t length = 0;

	for (; *text && length < sizeof(plain) - 1; text++)
		if (*text != '_' || language != LANGUAGE_PYTHON)
			plain[length++] = *text;
	while (length > 0 && strchr(prefix ? "uUlL" : "uUlLfF", plain[length - 1]))
		length--;
	plain[length] = '\0';
	if (*text)
		return false;
	if (!prefix && strchr(plain, '.'))
		return parse_real(plain, 0, UINT32_MAX, number, NULL) == 0;

	const char *digits = prefix ? plain + 2 : plain;
	int base = prefix ? bases[prefix - prefixes] : 10;

	/* A leading zero means octal in C, but in a sequence it is more often hexadecimal without its 0x. */
	return take_digits(&digits, base, 40, number) > 0 && *digits == '\0' &&
	       (prefix || plain[0] != '0' || *number < 8);
}

static enum scalar type_of_number(const struct token *token, enum language language)
{
	if (strchr(token->text, '.'))
		return language == LANGUAGE_C && strpbrk(token->text, "fF") ? TYPE_FLOAT : TYPE_DOUBLE;
	if (language == LANGUAGE_C && (strpbrk(token->text, "lL") || token->number > INT32_MAX))
		return TYPE_LONG;
	return strpbrk(token->text, "uU") ? TYPE_U32 : TYPE_INT;
}

static size_t symbol_length(const char *text, bool is_python)
{
	static const char *const symbols[] = {
		"<<=", ">>=", "//=", "**=", "...", "##", ":=", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||",
		"->",  "::",  "++",  "--",  "+=",  "-=", "*=", "/=", "|=", "&=", "^=", "%=", "//", "**"
	};
	const char *after = text;

	for (size_t i = 0; i < ARRAY_LENGTH(symbols); i++)
		if (text[0] == symbols[i][0] && strncmp(text, symbols[i], strlen(symbols[i])) == 0 &&
		    (is_python ? !word_is_any(symbols[i], "++ -- ::")
			       : !word_is_any(symbols[i], "** **= :=")))
			return strlen(symbols[i]);
	text_take_character(&after);
	return (size_t)(after - text);
}

static void take_token(struct lexer *lexer)
{
	struct token token = { .line = lexer->line,
			       .starts_line = lexer->starts_line,
			       .follows_space = lexer->follows_space };
	const char *at = lexer->at;

	if (*at == '\033')
		source_fail(lexer->source, lexer->line,
			    "this line has a terminal's color codes; save the text without them");
	if (!take_string(lexer, &token)) {
		bool is_number = strspn(at + (*at == '.'), DIGITS) > 0;

		token.length = strspn(at, is_number ? NAME_CHARACTERS "." : NAME_CHARACTERS);
		token.kind = token.length > 0 && !is_number ? TOKEN_NAME : TOKEN_SYMBOL;
		if (token.length == 0)
			token.length = symbol_length(at, lexer->language == LANGUAGE_PYTHON);
		token.text = source_copy(lexer->source, at, token.length);
		if (is_number && parse_number(token.text, lexer->language, &token.number) &&
		    token.number <= UINT32_MAX) {
			token.kind = TOKEN_NUMBER;
			token.type = type_of_number(&token, lexer->language);
		}
		lexer->at += token.length;
	}
	if (lexer->language != LANGUAGE_PYTHON || translate_python(lexer, &token))
		token_list_add(lexer->source, &lexer->list, token);
	lexer->starts_line = lexer->follows_space = false;
}

struct token_list tokenize(struct source *source, const char *text, int first_line, enum language language)
{
	struct lexer lexer = { source,           language, text, .line = first_line, .starts_line = true,
			       .line_indent = -1 };

	while (*lexer.at && !source_has_failed(source))
		if (!skip_blank(&lexer))
			take_token(&lexer);
	if (language == LANGUAGE_PYTHON) {
		end_logical_line(&lexer);
		close_blocks(&lexer, 0);
	}
	return lexer.list;
}
