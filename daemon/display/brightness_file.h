// SPDX-License-Identifier: MIT
/*
 * Persists the user's brightness in a file. Flash is slow, so a thread does the writing. Flash also wears, so
 * a change is written after two seconds, together with those that follow it. Five writes may come in a row,
 * and from then on there is one in ten minutes. A problem with the file is only ever a warning.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "common/error.h"

enum {
	BRIGHTNESS_FILE_MAX_BYTES = 1024
};

struct brightness_file;

/* If `directory` is NULL, nothing is read or written. Returns NULL without memory. */
struct brightness_file *brightness_file_new(const char *directory, const char *display_name);

/* Writes a level that is pending or has failed, and waits. Returns true if the file has the level. */
bool brightness_file_flush(struct brightness_file *file);

/* Flushes the file first. Accepts NULL. */
void brightness_file_free(struct brightness_file *file);

/* Gives the stored level. Returns false, and leaves `level` alone, if the file is missing or damaged. */
bool brightness_file_read(const struct brightness_file *file, double *level);

/* Schedules a write. Call brightness_file_tick() at the deadline, which is TIME_NEVER if none is pending. */
void brightness_file_set(struct brightness_file *file, double level, int64_t now_ns);
int64_t brightness_file_deadline(const struct brightness_file *file);
void brightness_file_tick(struct brightness_file *file, int64_t now_ns);

/* Waits for the write that is under way, if there is one. */
void brightness_file_wait(struct brightness_file *file);

/* The text of the file. Formatting returns its length. Parsing modifies `text`. */
size_t brightness_file_format(double level, char text[BRIGHTNESS_FILE_MAX_BYTES]);
int brightness_file_parse(char *text, double *level, struct error *error);
