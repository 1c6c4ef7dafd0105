/* Text as people save it, made into clean UTF-8; and text made safe and readable for people. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "common/error.h"

/*
 * Clean text is valid UTF-8 without NUL or byte order marks, and its lines end in \n. It is made from
 * UTF-8, or from UTF-16 in either byte order, with lines that end in LF, CRLF or CR. What cannot be
 * decoded becomes U+FFFD.
 */

/* The caller frees the string. NULL without memory. */
char *text_decode(const void *bytes, size_t length);

/* As file_read(), and then decoded. */
int text_read_file(const char *path, size_t max_bytes, char **text, struct error *error);

/* For input that comes in pieces, which may be cut anywhere. Starts zeroed. */
struct text_decoder {
	enum {
		TEXT_UNDECIDED,
		TEXT_UTF8,
		TEXT_UTF16_LE,
		TEXT_UTF16_BE
	} encoding;
	uint8_t held[4]; /* the beginning of a character */
	size_t held_count;
	bool after_cr;
};

/* The room that the text for so many bytes may need. */
#define TEXT_DECODED_SIZE(length) (3 * ((size_t)(length) + 4) + 1)

/* Both write whole characters and a NUL, and return the length. Finishing needs TEXT_DECODED_SIZE(0). */
size_t text_decoder_feed(struct text_decoder *decoder, const void *bytes, size_t length, char *text);
size_t text_decoder_finish(struct text_decoder *decoder, char *text);

#define TEXT_REPLACEMENT 0xfffdU

/* Takes one character from a string that is not empty. An invalid sequence gives TEXT_REPLACEMENT. */
uint32_t text_take_character(const char **text);

bool text_is_utf8(const char *text);

/* Valid UTF-8 that text_escape() would leave as it is: fit for a name. */
bool text_is_printable(const char *text);

/*
 * Copies text for a log or a terminal. Control characters, those that reorder or break a line, and
 * invalid bytes are written as \n, \x1b or \u202e. What does not fit becomes "...". Returns `buffer`.
 */
const char *text_escape(char *buffer, size_t size, const char *text);

/* "a, b or c", from a list that ends with NULL. */
void text_join_choices(char *buffer, size_t size, const char *const *choices);

/* "62.5MHz" and "16MiB", as parse.h reads them. For use in a call: text_from_bytes(limit).text */
struct quantity_text {
	char text[32];
};

struct quantity_text text_from_frequency(double hz);
struct quantity_text text_from_bytes(uint64_t bytes);

/* Settings pasted from a web page or a PDF have no-break, thin and zero-width spaces. Works in place. */
void text_make_spaces_plain(char *text);

/* These know ASCII only, whatever the locale. Trimming cuts the string, and returns its new beginning. */
const char *text_skip_spaces(const char *text);
char *text_trim(char *text);

static inline char text_lower(char c)
{
	return (char)(c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c);
}
