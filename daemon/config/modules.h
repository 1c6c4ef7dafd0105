// SPDX-License-Identifier: MIT
/*
 * Finds module files. NAME.conf is looked for in modules/ beside the configuration file, then in
 * /etc/paneld/modules, and then among the presets. `config_path` may be NULL throughout.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

#include "config/ini.h"

/* Writes the names of the modules that contain `part`, as "a, b or c". Returns false if there are none. */
bool module_names_join(const char *config_path, const char *part, char *text, size_t size);

/*
 * Reads a module file, which has the one section [module]. A name with a slash is a path. If there is no such
 * module, `error` says so and lists similar names. Mistakes in the file's lines are added to the problems.
 */
int module_read(const char *config_path, const char *name, struct ini_file **module,
		struct problems *problems, struct error *error);

/* Returns false for a user's own module, even if it has a preset's name. */
bool module_is_preset(const struct ini_file *module);

/* Prints a line for each module that names its bus, with its name and its description. */
void module_list_boards(const char *config_path, FILE *stream, struct problems *problems);

/*
 * Prints a line for each module, with its name and its description. With `headings`, the boards come first
 * and the other modules after them. A module that cannot be read is added to the problems.
 */
void module_list_print(const char *config_path, bool headings, FILE *stream, struct problems *problems);
