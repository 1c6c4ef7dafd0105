// SPDX-License-Identifier: MIT
/*
 * INI files, as sections and entries that know their file and line, and the list of problems that are found
 * at such places. This layer knows the syntax, but not what any key means.
 */
#pragma once

#include <limits.h>
#include <stddef.h>

#include "common/error.h"

enum {
	INI_MAX_BYTES = 256 * 1024,
	PROBLEMS_KEPT = 30,
	WARNINGS_KEPT = 30,
};

struct place {
	const char *path;
	int line; /* 0 means the file as a whole */
};

/*
 * All the mistakes in a configuration, so that the user can mend them in one round of editing. The struct
 * starts zeroed. The problems of each file are kept in the order of their lines.
 */
struct problems {
	size_t count; /* problems beyond PROBLEMS_KEPT are counted, but not listed */
	struct problem {
		struct error error; /* "FILE:LINE: what; remedy" */
		int line;
	} list[PROBLEMS_KEPT];

	/* About lines that are accepted, but do less than they say. These are counted and kept likewise. */
	size_t warning_count;
	struct error warnings[WARNINGS_KEPT];
};

/* Adds "FILE:LINE: " and the text, or only the text if the place has no path. Returns -EINVAL. */
int problems_add(struct problems *problems, struct place place, const char *format, ...) PRINTF_LIKE(3);

void problems_log(const struct problems *problems);

struct ini_entry {
	struct place place;
	const char *key, *value; /* without the comment, the quotes or the surrounding spaces */
};

struct ini_section {
	struct place place;
	const char *kind, *name; /* [KIND NAME]; the name may be empty */
	const struct ini_entry *entries;
	size_t entry_count;
};

struct ini_file {
	char *path, *text; /* the strings of the sections and entries point into these */
	struct ini_section *sections;
	size_t section_count;
	struct ini_entry *entries;
	size_t entry_count;
};

/* A line with bad syntax is added to the problems and skipped. Returns NULL only if memory runs out. */
struct ini_file *ini_file_parse(const char *path, const void *bytes, size_t length,
				struct problems *problems);

/* Reads a file and parses it. Fails, and sets `error`, only if the file cannot be read at all. */
int ini_file_read(const char *path, struct ini_file **ini, struct problems *problems, struct error *error);

void ini_file_free(struct ini_file *ini);

static inline void ini_file_free_pointee(struct ini_file **ini)
{
	ini_file_free(*ini);
}

/* Returns the section's first entry with this key, or NULL. */
const struct ini_entry *ini_section_find(const struct ini_section *section, const char *key);

/* Adds "FILE:LINE: KEY = VALUE: " and the text to the problems. Returns -EINVAL. */
int ini_entry_refuse(const struct ini_entry *entry, struct problems *problems, const char *format, ...)
	PRINTF_LIKE(3);

/* Adds "FILE:LINE: KEY: " and the text to the warnings. */
void ini_entry_warn(const struct ini_entry *entry, struct problems *problems, const char *format, ...)
	PRINTF_LIKE(3);

/* Resolves a relative `path` against the folder of `file`, in which it was written. `file` may be NULL. */
int ini_resolve_path(const char *file, const char *path, char resolved[static PATH_MAX], struct error *error);
