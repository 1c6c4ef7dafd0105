// SPDX-License-Identifier: MIT
#include "config/modules.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "common/file.h"
#include "common/parse.h"
#include "common/suggest.h"
#include "common/text.h"
#include "config/source.h"

#define SUFFIX ".conf"

/* The names of all modules that can be found, sorted and without duplicates. */
struct module_names {
	char **names;
	size_t count;
};

enum {
	FOLDER_COUNT = 3,
	NAME_COLUMN_WIDTH = 26,
};

struct folders {
	char paths[FOLDER_COUNT][PATH_MAX];
};

/*
 * In the build tree, a link beside the program leads to the presets in the source tree, so that no build path
 * has to be compiled in. An installed program has no such link, and uses the data directory.
 */
static void find_presets(char path[static PATH_MAX])
{
	if (file_beside_program("paneld-modules", path) < 0 || access(path, F_OK) < 0)
		snprintf(path, PATH_MAX, "%s/modules", PANELD_DATA_DIRECTORY);
}

static void find_folders(const char *config_path, struct folders *folders)
{
	if (!config_path || ini_resolve_path(config_path, "modules", folders->paths[0], NULL) < 0)
		snprintf(folders->paths[0], PATH_MAX, "%s/modules", PANELD_CONFIG_DIRECTORY);
	snprintf(folders->paths[1], PATH_MAX, "%s/modules", CONFIG_SYSTEM_DIRECTORY);
	find_presets(folders->paths[2]);
}

static void add_name(struct module_names *names, const char *file_name)
{
	const char *suffix = strrchr(file_name, '.');
	AUTO_FREE char *name = NULL;
	char **longer;
	size_t position = 0;

	if (*file_name == '.' || !suffix || strcmp(suffix, SUFFIX) != 0)
		return;
	name = strndup(file_name, (size_t)(suffix - file_name));
	while (name && position < names->count && strcmp(names->names[position], name) < 0)
		position++;
	if (!name || (position < names->count && strcmp(names->names[position], name) == 0))
		return;
	longer = realloc(names->names, (names->count + 1) * sizeof(char *));
	if (!longer)
		return;
	memmove(longer + position + 1, longer + position, (names->count++ - position) * sizeof(char *));
	longer[position] = TAKE_POINTER(name);
	names->names = longer;
}

static struct module_names module_names_find(const char *config_path)
{
	struct module_names names = { 0 };
	struct folders folders;

	find_folders(config_path, &folders);
	for (size_t i = 0; i < FOLDER_COUNT; i++) {
		DIR *folder = opendir(folders.paths[i]);

		if (!folder)
			continue;
		for (const struct dirent *file; (file = readdir(folder));)
			add_name(&names, file->d_name);
		closedir(folder);
	}
	return names;
}

static void module_names_clear(struct module_names *names)
{
	for (size_t i = 0; i < names->count; i++)
		free(names->names[i]);
	free(names->names);
	*names = (struct module_names){ 0 };
}

bool module_names_join(const char *config_path, const char *part, char *text, size_t size)
{
	AUTO(module_names_clear) struct module_names names = module_names_find(config_path);
	AUTO_FREE const char **chosen = calloc(names.count + 1, sizeof(char *));
	size_t count = 0;

	snprintf(text, size, "none are installed");
	for (size_t i = 0; chosen && i < names.count; i++)
		if (strcasestr(names.names[i], part))
			chosen[count++] = names.names[i];
	if (count > 0)
		text_join_choices(text, size, chosen);
	return count > 0;
}

static bool find_exactly(const char *config_path, const char *name, char path[static PATH_MAX])
{
	struct folders folders;

	find_folders(config_path, &folders);
	for (size_t i = 0; i < FOLDER_COUNT; i++)
		if (snprintf(path, PATH_MAX, "%s/%s" SUFFIX, folders.paths[i], name) < PATH_MAX &&
		    access(path, F_OK) == 0)
			return true;
	return false;
}

/* A first word with a digit in it names a chip, and another chip's module is no correction of a typo. */
static bool is_for_another_chip(const char *module, const char *first_word)
{
	return strpbrk(first_word, "0123456789") && !strcasestr(module, first_word);
}

static int find_by_name(const char *config_path, const char *name, char path[static PATH_MAX],
			struct error *error)
{
	AUTO(module_names_clear) struct module_names names = { 0 };
	struct suggestion suggestion = { .typed = name };
	char first_word[64], choices[480];

	if (find_exactly(config_path, name, path))
		return 0;
	snprintf(first_word, sizeof(first_word), "%.*s", (int)MAX(strcspn(name, " -_"), 1U), name);
	names = module_names_find(config_path);
	for (size_t i = 0; i < names.count; i++) {
		if (parse_is_word(name, names.names[i]) && find_exactly(config_path, names.names[i], path))
			return 0;
		if (!is_for_another_chip(names.names[i], first_word))
			suggestion_consider(&suggestion, names.names[i]);
	}

	/* A nearly right name is often a sibling's, so all of the maker's or the chip's are listed. */
	if (module_names_join(config_path, name, choices, sizeof(choices)) ||
	    module_names_join(config_path, first_word, choices, sizeof(choices)))
		return error_set(error, -ENOENT, "there is no such module; similar ones are: %s%s", choices,
				 suggestion.best && strcmp(suggestion.best, choices) == 0
					 ? ""
					 : suggestion_phrase(&suggestion));
	return error_set(error, -ENOENT, "there is no such module; paneld --list-modules lists them%s",
			 suggestion_phrase(&suggestion));
}

int module_read(const char *config_path, const char *name, struct ini_file **module,
		struct problems *problems, struct error *error)
{
	AUTO(ini_file_free_pointee) struct ini_file *ini = NULL;
	char path[PATH_MAX];
	int result = strchr(name, '/') ? ini_resolve_path(config_path, name, path, error)
				       : find_by_name(config_path, name, path, error);

	if (result < 0)
		return result;
	result = ini_file_read(path, &ini, problems, error);
	if (result < 0)
		return result;
	if (ini->section_count != 1 || !parse_is_word(ini->sections[0].kind, "module"))
		return error_set(error, -EINVAL, "%s is not a module file; those have one section, [module]",
				 path);
	*module = TAKE_POINTER(ini);
	return 0;
}

bool module_is_preset(const struct ini_file *module)
{
	char presets[PATH_MAX];

	find_presets(presets);
	return text_starts_with(module->path, presets);
}

enum module_kind {
	MODULE_BOARD = 1 << 0, /* the module names its bus, and so can be a whole display */
	MODULE_GLASS = 1 << 1,
};

static void print_modules(const char *config_path, unsigned kinds, FILE *stream, struct problems *problems)
{
	AUTO(module_names_clear) struct module_names names = module_names_find(config_path);

	for (size_t i = 0; i < names.count; i++) {
		AUTO(ini_file_free_pointee) struct ini_file *module = NULL;
		const struct ini_entry *description = NULL;
		enum module_kind kind = MODULE_GLASS;
		char name[256], text[256];
		struct error error;

		if (module_read(config_path, names.names[i], &module, problems, &error) < 0)
			problems_add(problems, (struct place){ 0 }, "%s", error.text);
		if (module) {
			description = ini_section_find(&module->sections[0], "description");
			kind = ini_section_find(&module->sections[0], "spi") ? MODULE_BOARD : MODULE_GLASS;
		}
		if (kind & kinds)
			fprintf(stream, "%-*s %s\n", NAME_COLUMN_WIDTH,
				text_escape(name, sizeof(name), names.names[i]),
				text_escape(text, sizeof(text), description ? description->value : ""));
	}
}

void module_list_boards(const char *config_path, FILE *stream, struct problems *problems)
{
	print_modules(config_path, MODULE_BOARD, stream, problems);
}

void module_list_print(const char *config_path, bool headings, FILE *stream, struct problems *problems)
{
	if (!headings) {
		print_modules(config_path, MODULE_BOARD | MODULE_GLASS, stream, problems);
		return;
	}
	fputs("Boards, for which module = NAME is a whole display:\n\n", stream);
	print_modules(config_path, MODULE_BOARD, stream, problems);
	fputs("\nGlass that you wire yourself, which also needs spi and its lines:\n\n", stream);
	print_modules(config_path, MODULE_GLASS, stream, problems);
}
