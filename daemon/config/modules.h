// SPDX-License-Identifier: MIT
/*
 * Finds module files. NAME.conf is looked for in modules/ beside the configuration file, then in
 * /etc/paneld/modules, and then among the presets. `config_path` may be NULL throughout.
 */
#pragma once

#include <stddef.h>

#include "config/ini.h"

/* The names of all modules that can be found, sorted and without duplicates. */
struct module_names {
	char **names;
	size_t count;
};

struct module_names module_names_find(const char *config_path);
void module_names_clear(struct module_names *names);

/* Writes the names of the modules that begin with `prefix`, as "a, b or c". */
void module_names_join(const char *config_path, const char *prefix, char *text, size_t size);

/*
 * Reads a module file, which has the one section [module]. A name with a slash is a path. If there is no such
 * module, `error` says so and lists the choices. Mistakes in the file's lines are added to the problems.
 */
int module_read(const char *config_path, const char *name, struct ini_file **module,
		struct problems *problems, struct error *error);
