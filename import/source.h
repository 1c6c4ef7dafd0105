// SPDX-License-Identifier: MIT
/*
 * The file that is being imported: its name for errors, the memory of everything that is read from it, and
 * the limits on that memory and on the work. The first failure is kept, and makes every later step do
 * nothing, so that the readers need to check for it only where they loop or use what they have allocated.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "common/error.h"

enum {
	SOURCE_MAX_MEMORY = 128 * 1024 * 1024,
	SOURCE_MAX_WORK = 20 * 1000 * 1000, /* visits to a token or a variable */
	SOURCE_MAX_DEPTH = 200,             /* of brackets, operators, macros and calls within each other */
};

/* The caller sets the first two members, and zeroes the rest. */
struct source {
	const char *name;
	struct error *error;

	int result; /* 0, or the negative errno of the first failure */
	struct allocation *allocations;
	size_t memory, work;
	int depth;
};

/* Frees everything that was allocated from the source. */
void source_clear(struct source *source);

static inline bool source_has_failed(const struct source *source)
{
	return source->result < 0;
}

/* Sets the error to "NAME:LINE: " and the text. Line 0 means the file as a whole. */
void source_fail(struct source *source, int line, const char *format, ...) PRINTF_LIKE(3);

/* Returns zeroed memory, or NULL after a failure. */
void *source_allocate(struct source *source, size_t count, size_t size);

/* These return an empty string after a failure. */
const char *source_copy(struct source *source, const char *text, size_t length);
const char *source_format(struct source *source, const char *format, ...) PRINTF_LIKE(2);

/* Counts work against the limit. Returns false after a failure. */
bool source_spend(struct source *source, size_t work);

/* Counts one level of nesting. If this returns true, call source_leave() at the end of the level. */
bool source_enter(struct source *source, int line);

static inline void source_leave(struct source *source)
{
	source->depth--;
}
