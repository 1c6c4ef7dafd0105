// SPDX-License-Identifier: MIT
/* Attributes and devices in sysfs. An error names the file and the fix. `error` may be NULL. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "common/file.h"

/* Reads the attribute's first line, without the newline. */
int sysfs_read(const char *directory, const char *attribute, char *text, size_t size, struct error *error);
int sysfs_read_real(const char *directory, const char *attribute, double *value, struct error *error);
int sysfs_write(const char *directory, const char *attribute, int64_t value, struct error *error);

/* Opens an attribute that is written often, and returns the descriptor. */
int sysfs_open(const char *directory, const char *attribute, struct error *error);
int sysfs_write_fd(int fd, int64_t value);

/*
 * Finds the entry of `directory` whose name or alias is `name`. `alias` names the entry's attribute that
 * holds its alias, or its link whose target ends in it. Entries are numbered differently from kernel to
 * kernel, but aliases stay. Only entries that begin with `prefix` count. The error lists the entries.
 */
int sysfs_find(const char *directory, const char *prefix, const char *alias, const char *name,
	       struct file_path *found, struct error *error);
