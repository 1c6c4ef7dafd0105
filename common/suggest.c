// SPDX-License-Identifier: MIT
#include "common/suggest.h"

#include <stdio.h>
#include <string.h>

#include "common/macros.h"
#include "common/text.h"

enum {
	MAX_WORD = 63
};

static size_t copy_lower(char *copy, const char *word)
{
	size_t length = 0;

	for (; word[length] && length < MAX_WORD; length++)
		copy[length] = text_lower(word[length]);
	copy[length] = '\0';
	return length;
}

/*
 * The Damerau-Levenshtein distance: adding, dropping or changing a letter, or swapping two neighbors, is one
 * edit.
 */
static size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length)
{
	unsigned char edits[MAX_WORD + 1][MAX_WORD + 1] = { 0 };

	for (size_t i = 0; i <= a_length; i++) {
		for (size_t j = 0; j <= b_length; j++) {
			int fewest = (int)(i + j);

			if (i > 0 && j > 0)
				fewest = MIN(MIN(edits[i - 1][j], edits[i][j - 1]) + 1,
					     edits[i - 1][j - 1] + (a[i - 1] != b[j - 1]));
			if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
				fewest = MIN(fewest, edits[i - 2][j - 2] + 1);
			edits[i][j] = (unsigned char)fewest;
		}
	}
	return edits[a_length][b_length];
}

void suggestion_consider(struct suggestion *suggestion, const char *word)
{
	char typed[MAX_WORD + 1], known[MAX_WORD + 1];
	size_t typed_length = copy_lower(typed, suggestion->typed), known_length = copy_lower(known, word);
	size_t distance = edit_distance(typed, typed_length, known, known_length);
	bool is_typo = distance <= MIN(MAX(typed_length, known_length) / 3, 3);
	bool is_part = MIN(typed_length, known_length) >= 4 && (strstr(known, typed) || strstr(typed, known));

	if ((is_typo || is_part) && (!suggestion->best || distance < suggestion->distance)) {
		suggestion->best = word;
		suggestion->distance = distance;
	}
}

const char *suggestion_phrase(struct suggestion *suggestion)
{
	char shown[MAX_WORD + 1];

	if (!suggestion->best)
		return "";
	snprintf(suggestion->phrase, sizeof(suggestion->phrase), "; did you mean \"%s\"?",
		 text_escape(shown, sizeof(shown), suggestion->best));
	return suggestion->phrase;
}
