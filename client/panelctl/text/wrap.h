// SPDX-License-Identifier: MIT
/* Breaks text into lines. It knows no font, only how far each character advances. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/*
 * The characters to draw for UTF-8 text, ended by 0, or NULL without memory. Tabs become spaces. Terminal
 * escape sequences, control characters but \n, and blank lines at the end are left out. The caller frees
 * them.
 */
uint32_t *wrap_prepare(const char *text);

struct measure {
	int (*advance)(void *data, uint32_t character);
	void *data;
};

struct line {
	const uint32_t *characters; /* without the spaces at its end */
	size_t length;
	int width;
	bool splits_word; /* because that alone is too wide */
};

/* Takes as much as fits in `width`, and at least a character. After the last line, `*text` is NULL. */
struct line wrap_take_line(const uint32_t **text, int width, struct measure measure);
