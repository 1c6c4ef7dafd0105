/* An INI file as sections and entries that know their place. Nothing here knows what a key means. */
#pragma once

#include <stddef.h>

#include "config/problems.h"

enum {
	DOCUMENT_MAX_BYTES = 256 * 1024
};

struct entry {
	struct place place;
	const char *key, *value; /* without comment, quotes or spaces around them */
};

struct section {
	struct place place;
	const char *kind, *name; /* [KIND NAME]; the name may be empty */
	const struct entry *entries;
	size_t entry_count;
};

struct document {
	char *path, *text;
	struct section *sections;
	size_t section_count;
	struct entry *entries;
	size_t entry_count;
};

/* Lines that make no sense are added to the problems and left out. NULL without memory. */
struct document *document_parse(const char *path, const void *bytes, size_t length,
				struct problems *problems);

/* The same from a file. An error is for a file that cannot be read at all. */
int document_read(const char *path, struct document **document, struct problems *problems,
		  struct error *error);

void document_free(struct document *document);

static inline void document_free_pointee(struct document **document)
{
	document_free(*document);
}

/* Adds "FILE:LINE: KEY = VALUE: " and the text to the problems. Returns -EINVAL. */
int entry_refuse(const struct entry *entry, struct problems *problems, const char *format, ...)
	PRINTF_LIKE(3);
