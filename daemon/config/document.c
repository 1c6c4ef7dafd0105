#include "config/document.h"

#include <errno.h>
#include <ini.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "common/file.h"
#include "common/text.h"

/*
 * inih cuts long lines and section names, joins an indented line to the one before, reports only the
 * first bad line, and is silent about a section without keys; and distributions build it with different
 * limits. So it is shown one bare line at a time, and of that only a head which every build takes.
 */
enum {
	HEAD_LENGTH = 160,
	MAX_TITLE_LENGTH = 48,
	SHOWN_SIZE = 64,
};

struct reader {
	struct document *document;
	struct problems *problems;
	struct place place;
	struct section *section; /* NULL before the first, and under a bad heading */
	bool stray_keys_explained;
};

/* Where inih found the parts of a line, as offsets into it. */
struct parts {
	size_t title_length, key_length, value_start;
};

static int note_parts(void *data, const char *title, const char *key, const char *value)
{
	struct parts *parts = data;

	if (value)
		*parts = (struct parts){ strlen(title), strlen(key), (size_t)(value - key) };
	return value != NULL;
}

static bool find_parts(const char *line, struct parts *parts)
{
	char head[HEAD_LENGTH + sizeof("\nkey=value")];

	snprintf(head, sizeof(head), "%.*s%s", HEAD_LENGTH, line, *line == '[' ? "\nkey=value" : "");
	return ini_parse_string(head, note_parts, parts) == 0 && parts->key_length > 0;
}

/* A comment begins a line or follows a space. At the beginning of a value, # and a word is a color. */
static void cut_comment(char *line)
{
	char *value = strpbrk(line, "=:"), *closing_quote = NULL;

	if (value) {
		value += text_skip_spaces(value + 1) - value;
		if (*value == '"' || *value == '\'')
			closing_quote = strchr(value + 1, *value);
	}
	for (char *c = line; *c; c++) {
		bool is_color = c == value && *c == '#' && !strchr(" \t", c[1]);

		if (c == value && closing_quote) {
			c = closing_quote;
		} else if (strchr("#;", *c) && (c == line || text_skip_spaces(c - 1) == c) && !is_color) {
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

static void read_heading(struct reader *reader, char *line)
{
	struct document *document = reader->document;
	struct parts parts = { 0 };
	char shown[SHOWN_SIZE], *kind, *name;

	reader->section = NULL;
	reader->stray_keys_explained = true;
	if (!find_parts(line, &parts) || parts.title_length > MAX_TITLE_LENGTH ||
	    strcmp(line + 1 + parts.title_length, "]") != 0) {
		problems_add(
			reader->problems, reader->place,
			"%s: expected a heading such as [display main], of at most %d characters and alone "
			"on its line",
			text_escape(shown, sizeof(shown), line), MAX_TITLE_LENGTH);
		return;
	}
	line[1 + parts.title_length] = '\0';
	kind = text_trim(line + 1);
	name = kind + strcspn(kind, " \t");
	if (*name)
		*name++ = '\0';
	reader->section = &document->sections[document->section_count++];
	*reader->section = (struct section){
		.place = reader->place,
		.kind = kind,
		.name = unquote(text_trim(name)),
		.entries = &document->entries[document->entry_count],
	};
}

static void read_entry(struct reader *reader, char *line)
{
	struct document *document = reader->document;
	struct parts parts = { 0 };
	char shown[SHOWN_SIZE];

	text_escape(shown, sizeof(shown), line);
	if (!find_parts(line, &parts)) {
		problems_add(reader->problems, reader->place,
			     "%s: expected KEY = VALUE on one line; a comment begins with #", shown);
	} else if (reader->section) {
		line[parts.key_length] = '\0';
		document->entries[document->entry_count++] = (struct entry){
			.place = reader->place,
			.key = line,
			.value = unquote(text_trim(line + parts.value_start)),
		};
		reader->section->entry_count++;
	} else if (!reader->stray_keys_explained) {
		problems_add(reader->problems, reader->place,
			     "%s: this is outside any section; put a heading such as [display main] above it",
			     shown);
		reader->stray_keys_explained = true;
	}
}

static size_t count_characters(const char *text, char wanted)
{
	size_t count = 0;

	for (; *text; text++)
		count += *text == wanted;
	return count;
}

struct document *document_parse(const char *path, const void *bytes, size_t length, struct problems *problems)
{
	AUTO(document_free_pointee) struct document *document = calloc(1, sizeof(*document));
	struct reader reader = { .document = document, .problems = problems };

	if (!document)
		return NULL;
	document->path = strdup(path);
	document->text = text_decode(bytes, length);
	if (!document->path || !document->text)
		return NULL;
	document->sections = calloc(count_characters(document->text, '[') + 1, sizeof(struct section));
	document->entries = calloc(count_characters(document->text, '\n') + 1, sizeof(struct entry));
	if (!document->sections || !document->entries)
		return NULL;

	text_make_spaces_plain(document->text);
	reader.place.path = document->path;
	for (char *rest = document->text; rest;) {
		char *line = strsep(&rest, "\n");

		reader.place.line++;
		cut_comment(line);
		line = text_trim(line);
		if (*line == '[')
			read_heading(&reader, line);
		else if (*line)
			read_entry(&reader, line);
	}
	return TAKE_POINTER(document);
}

int document_read(const char *path, struct document **document, struct problems *problems,
		  struct error *error)
{
	AUTO_FREE uint8_t *bytes = NULL;
	size_t length = 0;
	int result = file_read(path, DOCUMENT_MAX_BYTES, &bytes, &length, error);

	if (result < 0)
		return result;
	*document = document_parse(path, bytes, length, problems);
	return *document ? 0 : error_set(error, -ENOMEM, "%s: out of memory", path);
}

void document_free(struct document *document)
{
	if (!document)
		return;
	free(document->entries);
	free(document->sections);
	free(document->text);
	free(document->path);
	free(document);
}

int entry_refuse(const struct entry *entry, struct problems *problems, const char *format, ...)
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
