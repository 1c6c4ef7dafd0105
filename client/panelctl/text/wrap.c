// SPDX-License-Identifier: MIT
#include "panelctl/text/wrap.h"

#include <string.h>

#include "common/text.h"

enum {
	TAB_STOP = 8,
	ESCAPE = 0x1b,
	SOFT_HYPHEN = 0xad,
	ZERO_WIDTH_SPACE = 0x200b,
	ZERO_WIDTH_JOINER = 0x200d
};

/* `text` is just past the escape character. None of the sequences reaches beyond its line. */
static const char *skip_escape_sequence(const char *text)
{
	if (*text == ']') {
		text += strcspn(text, "\a\x1b\n");
		return text;
	}

	char last_inner = *text == '[' ? '?' : '/';

	for (text += *text == '['; *text >= ' ' && *text <= last_inner;)
		text++;
	return text + (*text >= '0' && *text <= '~');
}

uint32_t *wrap_prepare(const char *text)
{
	size_t room = 1, count = 0, line_start = 0;

	for (const char *c = text; *c; c++)
		room += *c == '\t' ? TAB_STOP : 1;

	uint32_t *characters = calloc(room, sizeof(*characters));

	while (characters && *text) {
		uint32_t c = text_take_character(&text);

		if (c == ESCAPE) {
			text = skip_escape_sequence(text);
		} else if (c == '\t') {
			do
				characters[count++] = ' ';
			while ((count - line_start) % TAB_STOP);
		} else if (c == '\n' || c == 0x2028 || c == 0x2029) {
			characters[count++] = '\n';
			line_start = count;
		} else if (c >= ' ' && !(c >= 0x7f && c < 0xa0) && c != SOFT_HYPHEN) {
			characters[count++] = c;
		}
	}
	while (count > 0 && characters[count - 1] <= ' ')
		characters[--count] = 0;
	return characters;
}

static bool is_space(uint32_t c)
{
	return c == ' ' || c == 0x3000 || c == ZERO_WIDTH_SPACE;
}

/* Chinese and Japanese have no spaces, and may be broken between any two characters. */
static bool is_ideographic(uint32_t c)
{
	return (c >= 0x2e80 && c <= 0x9fff) || (c >= 0xf900 && c <= 0xfaff) || (c >= 0xff00 && c <= 0xff9f) ||
	       (c >= 0x1f300 && c <= 0x1faff) || (c >= 0x20000 && c <= 0x3ffff);
}

static bool is_among(uint32_t c, const uint32_t *characters)
{
	while (*characters && *characters != c)
		characters++;
	return *characters;
}

/* Accents, variation selectors, skin tones and joined emoji are one with what is before them. */
static bool is_attached(const uint32_t *c)
{
	return (*c >= 0x300 && *c <= 0x36f) || (*c >= 0xfe00 && *c <= 0xfe0f) ||
	       (*c >= 0x1f3fb && *c <= 0x1f3ff) || *c == ZERO_WIDTH_JOINER || c[-1] == ZERO_WIDTH_JOINER;
}

/* `c` is not a space, nor the first of its line. */
static bool may_break_before(const uint32_t *c)
{
	bool after_hyphen = c[-1] == '-' && !(*c >= '0' && *c <= '9') && *c != '-';

	if (is_space(c[-1]))
		return true;
	if (is_attached(c) || is_among(*c, U",.!?:;)、。，．！？：；）」』】ー") ||
	    is_among(c[-1], U"(（「『【"))
		return false;
	return after_hyphen || is_ideographic(*c) || is_ideographic(c[-1]);
}

struct line wrap_take_line(const uint32_t **text, int width, struct measure measure)
{
	const uint32_t *start = *text, *c = start, *after_break = NULL;
	struct line line = { .characters = start }, at_break = line;
	int x = 0;

	for (; *c && *c != '\n'; c++) {
		int advance = measure.advance(measure.data, *c);

		if (is_space(*c)) {
			x = MIN(x + advance, width);
			continue;
		}
		/* A hyphen that begins a word is a sign or an option's, and stays with it. */
		if (line.length > 0 && may_break_before(c) &&
		    !(c[-1] == '-' && (c - start < 2 || is_space(c[-2])))) {
			at_break = line;
			after_break = c;
		}
		if (x + advance > width && advance > 0 && c > start && !is_attached(c)) {
			line.splits_word = true;
			*text = after_break ? after_break : c;
			return after_break ? at_break : line;
		}
		line.width = x += advance;
		line.length = c + 1 - start;
	}
	*text = *c ? c + 1 : NULL;
	return line;
}
