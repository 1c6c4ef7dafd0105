// SPDX-License-Identifier: MIT
/*
 * Splits C, Python and device-tree source into tokens. Python is made to look like C: a logical line ends in
 * ";", an indented block stands between "{" and "}", and "and" and "or" become "&&" and "||".
 * "not in" and "is not" become the symbols "!in" and "!is".
 */
#pragma once

#include <string.h>

#include "import/source.h"

enum language {
	LANGUAGE_C, /* C++ and device trees too */
	LANGUAGE_PYTHON,
	LANGUAGE_YAML, /* only for the lexer */
};

/* C's usual arithmetic conversions give the later of two types. */
enum scalar {
	TYPE_UNKNOWN, /* holds 0 to 255 for certain */
	TYPE_ANY,     /* in Python, and C++'s auto */
	TYPE_BOOL,
	TYPE_U8,
	TYPE_S8,
	TYPE_U16,
	TYPE_S16,
	TYPE_INT,
	TYPE_U32,
	TYPE_LONG, /* of a size or sign that is not known, so only 0 to INT32_MAX are certain */
	TYPE_FLOAT,
	TYPE_DOUBLE,
	TYPE_OPAQUE, /* such as a float variable or a bit-field, whose value is never known */
};

struct token {
	enum {
		TOKEN_END,
		TOKEN_NAME,
		TOKEN_NUMBER,
		TOKEN_SYMBOL,
		TOKEN_STRING,  /* `text` has the bytes that the escapes stand for */
		TOKEN_UNKNOWN, /* a macro whose value depends on the guard */
	} kind;
	int line;
	bool starts_line, follows_space;
	bool is_member;   /* it follows a token and then "." or "->" */
	bool opens_block; /* a "{" that stands for Python's colon */
	bool is_bytes;    /* a string that may hold a command's bytes: any in C, and b"..." in Python */
	const char *text;
	size_t length;
	double number;
	enum scalar type; /* of a number */
	int role;         /* of a name in a call, once classify_calls() has run */

	const struct token *partner; /* of a bracket: the one that closes or opens it */
	const struct token *guard;   /* an undefined name, on which it depends whether this token counts */
	const char *macro;           /* or --define, whose expansion has this token; or NULL */
	const char *defined_under;   /* the names tested by an #if that leaves this name's definition out */
	bool is_expanded;            /* a macro's name within its own expansion */
};

static const struct token no_token = { .starts_line = true, .text = "" };

/* The tokens from `begin` up to, but without, `end`. The token at `end` can always be read. */
struct span {
	const struct token *begin, *end;
};

/* An array that grows, and has a TOKEN_END before and after its tokens. It starts zeroed. */
struct token_list {
	struct token *tokens;
	size_t count, capacity;
};

void token_list_add(struct source *source, struct token_list *list, struct token token);
struct span token_list_span(const struct token_list *list);

/* Sets each bracket's partner. A bracket without one is a failure, except a "}" after a pasted excerpt. */
void token_list_pair_brackets(struct source *source, struct token_list *list);

/* Returns the first character after this line that is not a space. */
const char *start_of_next_line(const char *text);

enum language language_detect(const char *text);
struct token_list tokenize(struct source *source, const char *text, int first_line, enum language language);

/* Is this the name or the symbol? A string is neither. */
static inline bool token_is(const struct token *token, const char *text)
{
	return token->kind != TOKEN_STRING && token->text[0] == text[0] && strcmp(token->text, text) == 0;
}

/* Is the token one of these words, which have single spaces between them? */
bool token_is_any(const struct token *token, const char *words);
bool word_is_any(const char *word, const char *words);

/* Returns the token after this one, or after the whole group if this one opens a bracket. */
static inline const struct token *token_skip(const struct token *token)
{
	return token->partner && token->partner > token ? token->partner + 1 : token + 1;
}

static inline struct span span_inside(const struct token *bracket)
{
	return (struct span){ bracket + 1, bracket->partner };
}

static inline struct span span_of_token(const struct token *token)
{
	return (struct span){ token, token + 1 };
}

static inline bool span_is_empty(struct span span)
{
	return span.begin >= span.end;
}

/* Returns the first of these words or symbols that is outside all brackets, or the span's end. */
const struct token *span_find(struct span span, const char *words);

/* Takes the tokens up to the next comma outside all brackets. Returns false if none are left. */
bool span_take_item(struct span *rest, struct span *item);
size_t span_count_items(struct span span);

/* Is the span one operand, with any members, indexes and calls after it? */
bool span_is_path(struct span span);

static inline bool token_is_call(const struct token *token)
{
	return token->kind == TOKEN_NAME && token_is(token + 1, "(");
}
