// SPDX-License-Identifier: MIT
#include "config/ini.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "common/file.h"
#include "common/log.h"
#include "common/parse.h"
#include "common/text.h"

#define KEY_SEPARATORS "=:"

enum {
	MAX_TITLE_LENGTH = 48, /* of the text between a heading's brackets */
	MAX_KEY_LENGTH = 159,  /* with the spaces before the separator */
	SHOWN_SIZE = 64,       /* of a line or a value that is quoted in a problem */
};

struct ini_parser {
	struct ini_file *ini;
	struct problems *problems;
	struct place place;
	struct ini_section *section; /* NULL before the first heading, and after a bad one */
	bool stray_keys_explained;   /* a problem already says why entries have no section */
};

static bool comes_after(const struct problem *problem, struct place place)
{
	size_t length = place.path ? strlen(place.path) : 0;

	return place.path && problem->line > place.line &&
	       strncmp(problem->error.text, place.path, length) == 0 && problem->error.text[length] == ':';
}

int problems_add(struct problems *problems, struct place place, const char *format, ...)
{
	struct problem problem = { .line = place.line };
	size_t kept = MIN(problems->count, PROBLEMS_KEPT), position = 0;
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(problem.error.text, sizeof(problem.error.text), format, arguments);
	va_end(arguments);
	if (place.path && place.line > 0)
		error_prefix(&problem.error, 0, "%s:%d", place.path, place.line);
	else if (place.path)
		error_prefix(&problem.error, 0, "%s", place.path);

	/* Drop duplicates, since every display that uses a module reports that module's mistakes. */
	for (size_t i = 0; i < kept; i++)
		if (strcmp(problems->list[i].error.text, problem.error.text) == 0)
			return -EINVAL;

	while (position < kept && !comes_after(&problems->list[position], place))
		position++;
	problems->count++;
	if (position == PROBLEMS_KEPT)
		return -EINVAL;
	memmove(&problems->list[position + 1], &problems->list[position],
		(MIN(kept, PROBLEMS_KEPT - 1) - position) * sizeof(problem));
	problems->list[position] = problem;
	return -EINVAL;
}

void problems_log(const struct problems *problems)
{
	for (size_t i = 0; i < MIN(problems->warning_count, WARNINGS_KEPT); i++)
		log_warning("%s", problems->warnings[i].text);
	if (problems->warning_count > WARNINGS_KEPT)
		log_warning("and %zu more", problems->warning_count - WARNINGS_KEPT);
	for (size_t i = 0; i < MIN(problems->count, PROBLEMS_KEPT); i++)
		log_error("%s", problems->list[i].error.text);
	if (problems->count > PROBLEMS_KEPT)
		log_error("and %zu more", problems->count - PROBLEMS_KEPT);
}

static bool follows_space(const char *character)
{
	return text_skip_spaces(character - 1) != character - 1;
}

/*
 * A comment begins with # or ; at the start of a line or after a space, but not inside a quoted value. A
 * value that begins with # and has no space after it is a color.
 */
static void cut_comment(char *line)
{
	char *value = strpbrk(line, KEY_SEPARATORS), *closing_quote = NULL;

	if (value) {
		value += text_skip_spaces(value + 1) - value;
		if (*value == '"' || *value == '\'')
			closing_quote = strchr(value + 1, *value);
	}
	for (char *c = line; *c; c++) {
		bool is_color = c == value && *c == '#' && !strchr(" \t", c[1]);

		if (c == value && closing_quote) {
			c = closing_quote;
		} else if (strchr("#;", *c) && (c == line || follows_space(c)) && !is_color) {
			*c = '\0';
			return;
		}
	}
}

static char *unquote(char *text)
{
	size_t length = strlen(text);

	if (length < 2 || (*text != '"' && *text != '\'') || text[length - 1] != *text)
		return text;
	text[length - 1] = '\0';
	return text_trim(text + 1);
}

/* Returns the length of the title in "[TITLE]", or -1 if the line is not such a heading. */
static int find_title_length(const char *line)
{
	const char *title = line + 1;
	size_t length = strcspn(title, "]");

	if (length > MAX_TITLE_LENGTH || strcmp(title + length, "]") != 0)
		return -1;
	/* Quotes protect a comment sign only in a value, so this one would hide the closing bracket. */
	for (const char *c = title + 1; c < title + length; c++)
		if (*c == ';' && follows_space(c))
			return -1;
	return (int)length;
}

static void parse_heading(struct ini_parser *parser, char *line)
{
	struct ini_file *ini = parser->ini;
	int title_length = find_title_length(line);
	char shown[SHOWN_SIZE], *kind, *name;

	parser->section = NULL;
	parser->stray_keys_explained = true;
	if (title_length < 0) {
		problems_add(
			parser->problems, parser->place,
			"%s: expected a heading such as [display main], of at most %d characters and alone "
			"on its line",
			text_escape(shown, sizeof(shown), line), MAX_TITLE_LENGTH);
		return;
	}
	line[1 + title_length] = '\0';
	kind = text_trim(line + 1);
	name = kind + strcspn(kind, " \t");
	if (*name)
		*name++ = '\0';
	parser->section = &ini->sections[ini->section_count++];
	*parser->section = (struct ini_section){
		.place = parser->place,
		.kind = kind,
		.name = unquote(text_trim(name)),
		.entries = &ini->entries[ini->entry_count],
	};
}

static void parse_entry(struct ini_parser *parser, char *line)
{
	struct ini_file *ini = parser->ini;
	char *separator = strpbrk(line, KEY_SEPARATORS);
	char shown[SHOWN_SIZE];

	text_escape(shown, sizeof(shown), line);
	if (!separator || separator == line || separator - line > MAX_KEY_LENGTH) {
		problems_add(parser->problems, parser->place,
			     "%s: expected KEY = VALUE on one line; a comment begins with #", shown);
	} else if (parser->section) {
		*separator = '\0';
		ini->entries[ini->entry_count++] = (struct ini_entry){
			.place = parser->place,
			.key = text_trim(line),
			.value = unquote(text_trim(separator + 1)),
		};
		parser->section->entry_count++;
	} else if (!parser->stray_keys_explained) {
		problems_add(parser->problems, parser->place,
			     "%s: this is outside any section; put a heading such as [display main] above it",
			     shown);
		parser->stray_keys_explained = true;
	}
}

static size_t count_characters(const char *text, char wanted)
{
	size_t count = 0;

	for (; *text; text++)
		count += *text == wanted;
	return count;
}

struct ini_file *ini_file_parse(const char *path, const void *bytes, size_t length, struct problems *problems)
{
	AUTO(ini_file_free_pointee) struct ini_file *ini = calloc(1, sizeof(*ini));
	struct ini_parser parser = { .ini = ini, .problems = problems };

	if (!ini)
		return NULL;
	ini->path = strdup(path);
	ini->text = text_decode(bytes, length);
	if (!ini->path || !ini->text)
		return NULL;
	ini->sections = calloc(count_characters(ini->text, '[') + 1, sizeof(struct ini_section));
	ini->entries = calloc(count_characters(ini->text, '\n') + 1, sizeof(struct ini_entry));
	if (!ini->sections || !ini->entries)
		return NULL;

	text_make_spaces_plain(ini->text);
	parser.place.path = ini->path;
	for (char *rest = ini->text; rest;) {
		char *line = strsep(&rest, "\n");

		parser.place.line++;
		cut_comment(line);
		line = text_trim(line);
		if (*line == '[')
			parse_heading(&parser, line);
		else if (*line)
			parse_entry(&parser, line);
	}
	return TAKE_POINTER(ini);
}

int ini_file_read(const char *path, struct ini_file **ini, struct problems *problems, struct error *error)
{
	AUTO_FREE uint8_t *bytes = NULL;
	size_t length = 0;
	int result = file_read(path, INI_MAX_BYTES, &bytes, &length, error);

	if (result < 0)
		return result;
	*ini = ini_file_parse(path, bytes, length, problems);
	return *ini ? 0 : error_set(error, -ENOMEM, "%s: out of memory", path);
}

void ini_file_free(struct ini_file *ini)
{
	if (!ini)
		return;
	free(ini->entries);
	free(ini->sections);
	free(ini->text);
	free(ini->path);
	free(ini);
}

const struct ini_entry *ini_section_find(const struct ini_section *section, const char *key)
{
	for (size_t i = 0; i < section->entry_count; i++)
		if (parse_is_word(section->entries[i].key, key))
			return &section->entries[i];
	return NULL;
}

int ini_entry_refuse(const struct ini_entry *entry, struct problems *problems, const char *format, ...)
{
	struct error reason;
	char shown[SHOWN_SIZE];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(reason.text, sizeof(reason.text), format, arguments);
	va_end(arguments);
	return problems_add(problems, entry->place, "%s = %s: %s", entry->key,
			    text_escape(shown, sizeof(shown), entry->value), reason.text);
}

void ini_entry_warn(const struct ini_entry *entry, struct problems *problems, const char *format, ...)
{
	struct error warning;
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(warning.text, sizeof(warning.text), format, arguments);
	va_end(arguments);
	error_prefix(&warning, 0, "%s:%d: %s", entry->place.path, entry->place.line, entry->key);

	/* Every display that uses a module has that module's warnings. */
	for (size_t i = 0; i < MIN(problems->warning_count, WARNINGS_KEPT); i++)
		if (strcmp(problems->warnings[i].text, warning.text) == 0)
			return;
	if (problems->warning_count < WARNINGS_KEPT)
		problems->warnings[problems->warning_count] = warning;
	problems->warning_count++;
}

int ini_resolve_path(const char *file, const char *path, char resolved[static PATH_MAX], struct error *error)
{
	const char *slash = file && *path != '/' ? strrchr(file, '/') : NULL;
	int folder_length = slash ? (int)(slash + 1 - file) : 0;

	if (snprintf(resolved, PATH_MAX, "%.*s%s", folder_length, slash ? file : "", path) >= PATH_MAX)
		return error_set(error, -ENAMETOOLONG, "expected a path of fewer than %d bytes", PATH_MAX);
	return 0;
}
