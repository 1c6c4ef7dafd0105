// SPDX-License-Identifier: MIT
/* Decoding text files into clean UTF-8, and escaping and formatting text for output. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include "common/error.h"

/*
 * Clean text is valid UTF-8 without NUL or byte order marks, and its lines end in \n. It is made from
 * UTF-8, or from UTF-16 in either byte order, with lines that end in LF, CRLF or CR. What cannot be
 * decoded becomes U+FFFD.
 */

/* Returns clean text, which the caller frees, or NULL if memory runs out. */
char *text_decode(const void *bytes, size_t length);

/* Decodes input that comes in pieces, which may be cut anywhere. It starts zeroed. */
struct text_decoder {
	enum {
		TEXT_UNDECIDED,
		TEXT_UTF8,
		TEXT_UTF16_LE,
		TEXT_UTF16_BE
	} encoding;
	uint8_t held[4]; /* the first bytes of an incomplete character */
	size_t held_count;
	bool after_cr;

	/* The caller may set these. */
	bool drops_nul; /* a NUL is left out, and not replaced */
	bool keeps_cr;  /* line ends stay as they are */
};

/* The size of a buffer that holds the decoded text of `length` bytes, whatever they are. */
#define TEXT_DECODED_SIZE(length) (3 * ((size_t)(length) + 4) + 1)

/* Both write whole characters and a NUL, and return the length. Finishing needs TEXT_DECODED_SIZE(0). */
size_t text_decoder_feed(struct text_decoder *decoder, const void *bytes, size_t length, char *text);
size_t text_decoder_finish(struct text_decoder *decoder, char *text);

#define TEXT_REPLACEMENT 0xfffdU

/* Takes one character from a string that is not empty. An invalid sequence gives TEXT_REPLACEMENT. */
uint32_t text_take_character(const char **text);

bool text_is_utf8(const char *text);

/* Is the text valid UTF-8 that text_escape() would not change? Names must be. */
bool text_is_printable(const char *text);

/*
 * Copies text for a log or a terminal. Control characters, those that reorder or break a line, and
 * invalid bytes are written as \n, \x1b or \u202e. What does not fit becomes "...". Returns `buffer`.
 */
const char *text_escape(char *buffer, size_t size, const char *text);

/*
 * Prints `text` and a newline after the `column` characters that the line already has. It breaks lines at
 * spaces, to keep within 80 columns, and indents the further lines to that column. A longer word stays whole.
 */
void text_print_wrapped(FILE *file, int column, const char *text);

/* Writes "a, b or c" for a list that ends with NULL. */
void text_join_choices(char *buffer, size_t size, const char *const *choices);

/* Text such as "62.5MHz" or "16MiB", which parse.h can read. Use it as in text_from_bytes(limit).text. */
struct quantity_text {
	char text[32];
};

struct quantity_text text_from_frequency(double hz);
struct quantity_text text_from_bytes(uint64_t bytes);

/*
 * Makes no-break, thin and zero-width spaces plain, in place. Settings that were pasted from a web page or a
 * PDF have them.
 */
void text_make_spaces_plain(char *text);

/*
 * These know only ASCII, whatever the locale. text_trim() cuts the string in place and returns its new start.
 */
const char *text_skip_spaces(const char *text);
char *text_trim(char *text);

static inline bool text_starts_with(const char *text, const char *start)
{
	return strncmp(text, start, strlen(start)) == 0;
}

static inline char text_lower(char c)
{
	return (char)(c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c);
}
