// SPDX-License-Identifier: MIT
#include "config/config.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "common/file.h"
#include "common/parse.h"
#include "common/text.h"
#include "config/display.h"
#include "config/input_checks.h"
#include "scanout/sender.h"

#define DEFAULT_DISPLAY_NAME "main"

enum {
	MAX_DISPLAYS = 32
};

enum section_kind {
	SECTION_DISPLAY,
	SECTION_SOCKET,
	SECTION_ACCESS,
	SECTION_LIMITS,
	SECTION_KIND_COUNT,
};

struct config_builder {
	const struct config_source *source;
	struct config *config;
	struct problems *problems;
	/* The lines of the headings so far, for the message about a duplicate. */
	int display_lines[MAX_DISPLAYS], section_lines[SECTION_KIND_COUNT];
};

static void check_display_name(struct config_builder *builder, const struct ini_section *section,
			       const char *name)
{
	if (*name == '.' || *name == '-' || strchr(name, '/') || !text_is_printable(name) ||
	    strstr(name, "\ufffd"))
		problems_add(
			builder->problems, section->place,
			"\"%s\" cannot name a display; use letters, digits and hyphens, as in [display left]",
			name);
	for (size_t i = 0; i < builder->config->display_count; i++)
		if (strcasecmp(builder->config->displays[i].name, name) == 0)
			problems_add(builder->problems, section->place,
				     "line %d has a display named \"%s\" too; rename one, or join the two "
				     "sections",
				     builder->display_lines[i], name);
}

static void check_against_earlier_displays(struct config_builder *builder, const struct board_settings *board)
{
	struct error error;

	for (size_t i = 0; i < builder->config->display_count && board->spi.path[0]; i++) {
		const struct board_settings *earlier = &builder->config->displays[i].board;

		if (earlier->spi.path[0] && board_settings_check_pair(earlier, board, &error) < 0)
			problems_add(builder->problems, (struct place){ 0 }, "%s", error.text);
	}
}

/* Counts the displays that share wires with the last one, directly or through others, and that one itself. */
static size_t count_sharing_displays(const struct config *config)
{
	size_t last = config->display_count - 1, count = 1;
	size_t members[MAX_DISPLAYS] = { last };
	bool is_member[MAX_DISPLAYS] = { false };

	for (size_t i = 0; i < count; i++) {
		const struct board_settings *board = &config->displays[members[i]].board;

		for (size_t other = 0; other < last && board->spi.path[0]; other++) {
			if (!is_member[other] &&
			    board_settings_share_by_name(board, &config->displays[other].board)) {
				is_member[other] = true;
				members[count++] = other;
			}
		}
	}
	return count;
}

static void add_display(struct config_builder *builder, const struct ini_section *section)
{
	struct config *config = builder->config;
	const char *name = *section->name ? section->name : DEFAULT_DISPLAY_NAME;
	struct display_settings *display;

	if (config->display_count == MAX_DISPLAYS) {
		problems_add(builder->problems, section->place,
			     "one daemon drives at most %d displays; run another for the rest", MAX_DISPLAYS);
		return;
	}
	display = realloc(config->displays, (config->display_count + 1) * sizeof(*display));
	if (!display) {
		problems_add(builder->problems, section->place, "out of memory");
		return;
	}
	config->displays = display;
	display += config->display_count;

	check_display_name(builder, section, name);
	config_build_display(builder->source, section, display, builder->problems);
	snprintf(display->name, sizeof(display->name), "%s", name);
	check_against_earlier_displays(builder, &display->board);
	builder->display_lines[config->display_count++] = section->place.line;
	if (count_sharing_displays(config) > SENDER_MAX_PANELS)
		problems_add(builder->problems, section->place,
			     "at most %d displays can share a bus or lines; give this one a bus, dc and "
			     "reset of its own",
			     SENDER_MAX_PANELS);
}

static void add_section(struct config_builder *builder, const struct ini_section *section)
{
	static const char *const kinds[] = { "display", "socket", "access", "limits", NULL };
	static const struct key *const keys[] = { NULL, config_socket_keys, config_access_keys,
						  config_limits_keys };
	struct key_parser parser = { .settings = &builder->config->server, .problems = builder->problems };
	struct error error;
	int kind = 0;

	if (parse_choice(section->kind, kinds, &kind, &error) < 0) {
		problems_add(builder->problems, section->place, "unknown section [%s]: %s", section->kind,
			     error.text);
		return;
	}
	if (kind == SECTION_DISPLAY) {
		add_display(builder, section);
		return;
	}
	if (*section->name)
		problems_add(builder->problems, section->place,
			     "this section is for all displays; write it as [%s]", kinds[kind]);
	if (builder->section_lines[kind])
		problems_add(builder->problems, section->place, "line %d has [%s] too; join the two sections",
			     builder->section_lines[kind], kinds[kind]);
	builder->section_lines[kind] = section->place.line;
	parser.keys = keys[kind];
	key_parser_add_section(&parser, section);
}

/* With --virtual, a configuration that has no display gets one. */
static void add_default_display(struct config_builder *builder)
{
	const char *module = builder->source->module;
	struct place place = { "--virtual", 0 };
	struct ini_entry entry = { place, "module", module ? module : CONFIG_VIRTUAL_MODULE };

	if (builder->config->display_count == 0)
		add_display(builder, &(struct ini_section){ place, "display", "", &entry, 1 });
	else if (module)
		problems_add(builder->problems, place,
			     "%s has displays of its own; leave out =%s to simulate those",
			     builder->source->path, module);
}

/* Links are not followed, because modules are looked for beside the file as it was named. */
static void note_file(const char *path, char absolute[static PATH_MAX])
{
	AUTO_FREE char *folder = path && path[0] != '/' ? getcwd(NULL, 0) : NULL;

	if (!path ||
	    snprintf(absolute, PATH_MAX, "%s%s%s", folder ? folder : "", folder ? "/" : "", path) >=
		    PATH_MAX ||
	    absolute[0] != '/')
		absolute[0] = '\0';
}

struct config *config_parse(const struct config_source *source, const void *bytes, size_t length,
			    struct problems *problems)
{
	const char *path = config_path(source);
	AUTO(ini_file_free_pointee)
	struct ini_file *ini = ini_file_parse(path ? path : "", bytes, length, problems);
	AUTO(config_free_pointee) struct config *config = calloc(1, sizeof(*config));
	struct config_builder builder = { .source = source, .config = config, .problems = problems };

	if (!ini || !config) {
		problems_add(problems, (struct place){ path, 0 }, "out of memory");
		return NULL;
	}
	config->server = SERVER_DEFAULT_SETTINGS;
	note_file(path, config->server.config_file);
	for (size_t i = 0; i < ini->section_count; i++)
		add_section(&builder, &ini->sections[i]);
	if (source->is_virtual)
		add_default_display(&builder);
	inputs_check_all(config->displays, config->display_count, problems);
	return problems->count == 0 ? TAKE_POINTER(config) : NULL;
}

struct config *config_load(const struct config_source *source, struct problems *problems)
{
	const char *path = config_path(source);
	AUTO_FREE uint8_t *bytes = NULL;
	size_t length = 0;
	struct error error;
	int result = path ? file_read(path, INI_MAX_BYTES, &bytes, &length, &error) : 0;

	if (result < 0) {
		problems_add(problems, (struct place){ 0 }, "%s%s", error.text,
			     result == -ENOENT ? "; write one (see paneld.conf(5)), or try paneld --virtual"
					       : "");
		return NULL;
	}
	return config_parse(source, bytes, length, problems);
}

void config_free(struct config *config)
{
	if (!config)
		return;
	free(config->displays);
	free(config);
}
