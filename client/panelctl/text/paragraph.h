// SPDX-License-Identifier: MIT
/*
 * Splits text into paragraphs, and finds what does not depend on a font: graphemes (UAX #29, by utf8proc),
 * line breaks (UAX #14, by libunibreak, and by libthai's dictionary) and direction (UAX #9, by FriBidi).
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum {
	PARAGRAPH_MAX_GRAPHEME_LENGTH = 32 /* further marks on one letter are left out */
};

/* What lies before a character. */
enum boundary {
	BOUNDARY_NONE,     /* the character belongs to the grapheme before it */
	BOUNDARY_GRAPHEME, /* a word that is too long for a line may be split here */
	BOUNDARY_WORD,     /* a line may be broken here */
};

struct paragraph {
	uint32_t *characters;
	uint8_t *boundaries; /* an enum boundary for each character */
	int8_t *levels;      /* the embedding level of each character, which is odd for right to left */
	int length;          /* without the spaces at the end */
	bool is_right_to_left;
	bool is_complex; /* it has more than Latin, Greek, Cyrillic and symbols, so it must be shaped */
};

struct paragraphs {
	struct paragraph *items;
	int count; /* at least 1 */
};

/*
 * Takes UTF-8. Tabs become spaces. Terminal escape sequences, control characters and blank lines at the end
 * are left out. Returns NULL without memory.
 */
struct paragraphs *paragraphs_new(const char *text);
void paragraphs_free(struct paragraphs *paragraphs);

static inline void paragraphs_free_pointee(struct paragraphs **paragraphs)
{
	paragraphs_free(*paragraphs);
}

/* A space has no width at the end of a line. */
static inline bool character_is_space(uint32_t character)
{
	return character == ' ' || character == 0x3000 || character == 0x200b;
}

/*
 * Orders the characters from `start` to `end` as one line. Both outputs get end - start items. `order` has
 * the characters' offsets from `start`, from left to right. `mirrored` has the characters in their logical
 * order, with brackets and the like turned where they run from right to left. Returns false without memory.
 */
bool paragraph_order_line(const struct paragraph *paragraph, int start, int end, int *order,
			  uint32_t *mirrored);
