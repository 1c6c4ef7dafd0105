// SPDX-License-Identifier: MIT
/* Reading and writing whole files. The text of each error begins with the path. */
#pragma once

#include <limits.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#include "common/error.h"

/*
 * Reads a file of up to `max_bytes`, and fails with -EFBIG for a larger one. The caller frees the bytes,
 * which are followed by a NUL that `length` does not count. Pipes and files in /sys work too; a FIFO without
 * a writer reads as empty.
 */
int file_read(const char *path, size_t max_bytes, uint8_t **bytes, size_t *length, struct error *error);

/* As file_read(), for a file that is open already. `path` is only for the error. */
int file_read_fd(int fd, const char *path, size_t max_bytes, uint8_t **bytes, size_t *length,
		 struct error *error);

/* As file_read(), and decodes the bytes into the clean text of text.h. */
int file_read_text(const char *path, size_t max_bytes, char **text, struct error *error);

/*
 * Replaces a file in one step and waits for the storage, so that a crash or a power cut leaves either the old
 * file or the new one. The temporary file is PATH.new, so a path must have only one writer at a time. The
 * umask applies to `mode`.
 */
int file_write_atomic(const char *path, const void *bytes, size_t length, mode_t mode, struct error *error);

/* Writes all the bytes, and continues after short writes and signals. */
int file_write_all(int fd, const void *bytes, size_t length);

/* Makes the directory and its parents, as mkdir -p does. */
int file_make_directory(const char *path, mode_t mode, struct error *error);

/* A path that is too long for this is also too long for the system, so cutting it short does no harm. */
struct file_path {
	char text[PATH_MAX + 1];
};

struct file_path file_path(const char *format, ...) PRINTF_LIKE(1);

/* Gives the path of `name` in the folder of the running program. The file need not exist. */
int file_beside_program(const char *name, char path[static PATH_MAX]);

/* Returns the part of the path after its last slash. */
const char *file_name_of(const char *path);
