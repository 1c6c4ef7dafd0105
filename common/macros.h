// SPDX-License-Identifier: MIT
/* The few macros that the whole project shares. Header only, so libpaneld may use it too. */
#pragma once

#include <errno.h>
#include <stddef.h>
#include <stdlib.h>
#include <sys/param.h> /* MIN and MAX */
#include <unistd.h>

#define ARRAY_LENGTH(array) (sizeof(array) / sizeof((array)[0]))
#define CLAMP(value, low, high) MIN(MAX(value, low), high)
#define CONTAINER_OF(pointer, type, member) ((type *)(void *)((char *)(pointer)-offsetof(type, member)))
#define PRINTF_LIKE(string_index) __attribute__((format(printf, string_index, (string_index) + 1)))
#define UNUSED __attribute__((unused))

/* Repeats a system call for as long as a signal interrupts it, and gives its result. */
#define RETRY_ON_EINTR(call)                           \
	({                                             \
		__typeof__(call) outcome;              \
		do                                     \
			outcome = (call);              \
		while (outcome < 0 && errno == EINTR); \
		outcome;                               \
	})

/* Marks the declaration of a function that libpaneld contains but does not export. See libpaneld.c. */
#ifndef INTERNAL
#define INTERNAL
#endif

/* Clean-up by scope: `AUTO_FREE char *text = NULL;`, `AUTO_CLOSE int fd = -1;`. */
#define AUTO(function) __attribute__((cleanup(function)))
#define AUTO_FREE AUTO(free_pointee)
#define AUTO_CLOSE AUTO(close_pointee)

static inline void free_pointee(void *pointer)
{
	free(*(void **)pointer);
}

static inline void close_pointee(const int *fd)
{
	if (*fd >= 0)
		close(*fd);
}

/* Moves ownership out of a variable that is cleaned up by scope. */
#define TAKE_POINTER(variable)                           \
	({                                               \
		__typeof__(variable) taken = (variable); \
		(variable) = NULL;                       \
		taken;                                   \
	})

static inline int take_fd(int *fd)
{
	int taken = *fd;

	*fd = -1;
	return taken;
}
