// SPDX-License-Identifier: MIT
/* The reason for a failure, in words for the user: where, what, and what to do about it. */
#pragma once

#include <errno.h>

#include "common/macros.h"

struct error {
	char text[768];
};

/* The exit status of each program after a wrong command line. */
#define EXIT_USAGE 2

/*
 * Sets the text and returns `code`, a negative errno, so that a failure is one statement. `error` may be
 * NULL.
 */
int error_set(struct error *error, int code, const char *format, ...) PRINTF_LIKE(3);

/* As error_set(), but puts the formatted text and ": " before the text that the error already has. */
int error_prefix(struct error *error, int code, const char *format, ...) PRINTF_LIKE(3);

static inline int error_no_memory(struct error *error)
{
	error_set(error, -ENOMEM, "out of memory");
	return -ENOMEM;
}
