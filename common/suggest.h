/*
 * "Did you mean": of some known words, the one that a mistyped word was most likely meant to be.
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

/* `; did you mean "best"?`, or "" if there is none. Lives as long as the suggestion. */
const char *suggestion_phrase(struct suggestion *suggestion);
