// SPDX-License-Identifier: MIT
/*
 * "Did you mean": finds the known word that is closest to a mistyped one.
 *
 *	struct suggestion suggestion = { .typed = name };
 *	for (...)
 *		suggestion_consider(&suggestion, commands[i].name);
 *	error_set(error, -EINVAL, "unknown command \"%s\"%s", name, suggestion_phrase(&suggestion));
 */
#pragma once

#include <stddef.h>

struct suggestion {
	const char *typed;
	const char *best; /* one of the words considered, or NULL if none is close */

	size_t distance;
	char phrase[96];
};

void suggestion_consider(struct suggestion *suggestion, const char *word);

/* Returns `; did you mean "best"?`, or "" if no word is close. The string is stored in the suggestion. */
const char *suggestion_phrase(struct suggestion *suggestion);
