/* Attributes and devices in sysfs. Errors name the file and the remedy, and may be NULL. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "common/error.h"

struct sysfs_path {
	char text[512];
};

struct sysfs_path sysfs_path(const char *format, ...) PRINTF_LIKE(1);

/* The first line, without its end. */
int sysfs_read(const char *directory, const char *attribute, char *text, size_t size, struct error *error);
int sysfs_read_real(const char *directory, const char *attribute, double *value, struct error *error);
int sysfs_write(const char *directory, const char *attribute, int64_t value, struct error *error);

/* For an attribute that is written often. Returns the descriptor. */
int sysfs_open(const char *directory, const char *attribute, struct error *error);
int sysfs_write_fd(int fd, int64_t value);

/*
 * Finds the entry of `directory` that is called `name`, or else the one that `alias` gives that name to:
 * an attribute that holds it, or a link that ends in it. Numbered entries move between kernels, and
 * aliases do not. Only entries that begin with `prefix` count. The error lists those that there are.
 */
int sysfs_find(const char *directory, const char *prefix, const char *alias, const char *name,
	       struct sysfs_path *found, struct error *error);
