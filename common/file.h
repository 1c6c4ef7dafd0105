/* Whole files: read within a limit, and replaced in one step. Errors begin with the path. */
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#include "common/error.h"

/*
 * The caller frees the bytes, which are followed by a NUL that `length` does not count. Pipes and files
 * in /sys work too; a FIFO that nobody writes to is empty. -EFBIG: there are more than `max_bytes`.
 */
int file_read(const char *path, size_t max_bytes, uint8_t **bytes, size_t *length, struct error *error);

/*
 * After a crash or a power cut the file is whole, and either old or new. Waits for the storage. Goes
 * by way of PATH.new, so one path has one writer at a time. The umask applies to `mode`.
 */
int file_write_atomic(const char *path, const void *bytes, size_t length, mode_t mode, struct error *error);

/* Carries on after short writes and signals. */
int file_write_all(int fd, const void *bytes, size_t length);

/* As mkdir -p. */
int file_make_directory(const char *path, mode_t mode, struct error *error);
