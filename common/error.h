/* The reason for a failure, in words for the user: where, what, and what to do about it. */
#pragma once

#include <errno.h>

#include "common/macros.h"

struct error {
	char text[768];
};

/* Both return `code`, a negative errno, so that a failure is one statement. `error` may be NULL. */
int error_set(struct error *error, int code, const char *format, ...) PRINTF_LIKE(3);

/* Puts "PLACE: " before the text that is there. */
int error_prefix(struct error *error, int code, const char *format, ...) PRINTF_LIKE(3);

static inline int error_no_memory(struct error *error)
{
	error_set(error, -ENOMEM, "out of memory");
	return -ENOMEM;
}
