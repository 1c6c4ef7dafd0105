// SPDX-License-Identifier: MIT
/*
 * Changes to files, which are made in memory and then written together. The functions for lines are for text
 * without NUL. They count lines from 1, and keep the file's own line ends and its byte order mark.
 */
#pragma once

#include <limits.h>
#include <stdbool.h>
#include <stdio.h>

#include "common/file.h"

/* Begins a line of the user's that has been made a comment. */
#define EDIT_DISABLED "#paneld-setup# "

/* The struct starts zeroed. Contents are followed by a NUL, and are NULL where there is no file. */
struct edit {
	char path[PATH_MAX]; /* with its links resolved */
	char *before, *after;
	size_t before_length, after_length;
	bool is_out_of_memory; /* a change was lost, so edits_write() refuses */
};

/* Reads a file, which need not exist. It fails if a link leads out of `root`, which is a resolved path. */
int edit_open(struct edit *edit, const char *root, const char *path, struct error *error);
void edit_clear(struct edit *edit);

/* Replaces the contents with a copy of the bytes. NULL removes the file. */
void edit_set(struct edit *edit, const void *bytes, size_t length);

bool edit_changes_file(const struct edit *edit);

/* Returns the start of the next line, or the end of the text. */
const char *next_line(const char *line);

/* Returns the start of a line, or the end of the text. The pointer is valid until the next change. */
const char *edit_line(const struct edit *edit, int number);

/* Inserts a line, which gets this number. INT_MAX appends it. */
void edit_insert_line(struct edit *edit, int number, const char *format, ...) PRINTF_LIKE(3);
void edit_remove_line(struct edit *edit, int number);

void edit_disable_line(struct edit *edit, int number);

/* Takes back edit_disable_line() for every line. */
void edit_enable_lines(struct edit *edit);

/* Prints the file's path and what becomes of the file. With `is_text`, the changed lines follow. */
void edit_print(const struct edit *edit, bool is_text, FILE *output);

/* Writes the changed files in their order, each atomically. If one fails, the earlier ones are put back. */
int edits_write(const struct edit *edits, size_t count, struct error *error);
