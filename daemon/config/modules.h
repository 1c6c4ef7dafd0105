/*
 * Finds module files. NAME.conf is looked for in modules/ beside the configuration file, then in
 * /etc/paneld/modules, and then among the presets. `config_path` may be NULL throughout.
 */
#pragma once

#include <limits.h>
#include <stddef.h>

#include "config/document.h"

/* Sorted, and each name once. */
struct module_names {
	char **names;
	size_t count;
};

struct module_names module_names_find(const char *config_path);
void module_names_clear(struct module_names *names);

/* "a, b or c": the modules whose names begin so. */
void module_names_join(const char *config_path, const char *prefix, char *text, size_t size);

/*
 * Gives a document whose one section is [module]. A name with a slash is a file's path. The error is about
 * the name, and lists the choices; what is wrong inside the file goes to the problems.
 */
int module_read(const char *config_path, const char *name, struct document **module,
		struct problems *problems, struct error *error);

/* A path that is written in a file counts from that file's folder. */
int path_beside(const char *file, const char *path, char resolved[static PATH_MAX], struct error *error);
