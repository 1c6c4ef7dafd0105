// SPDX-License-Identifier: MIT
/* Terminal escape sequences, which programs put into their output for color and the like. */
#pragma once

#include <string.h>

enum {
	ESCAPE = 0x1b
};

/* `text` is just past the escape character. None of the sequences reaches beyond its line. */
static inline const char *skip_escape_sequence(const char *text)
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
