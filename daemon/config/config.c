#include "config/config.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "common/file.h"
#include "common/parse.h"
#include "common/text.h"
#include "config/draft.h"
#include "config/server_keys.h"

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

struct builder {
	const struct config_source *source;
	struct config *config;
	struct problems *problems;
	int display_lines[MAX_DISPLAYS], section_lines[SECTION_KIND_COUNT];
};

/* The documented place counts even for a daemon that was installed under another prefix. */
const char *config_path(const struct config_source *source)
{
	static const char installed[] = PANELD_CONFIG_DIRECTORY "/paneld.conf";

	if (source->path || source->is_virtual)
		return source->path;
	return access(CONFIG_SYSTEM_FILE, F_OK) < 0 && access(installed, F_OK) == 0 ? installed
										    : CONFIG_SYSTEM_FILE;
}

static void check_display_name(struct builder *builder, const struct section *section, const char *name)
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

static void check_against_earlier_displays(struct builder *builder, const struct board_settings *board)
{
	struct error error;

	for (size_t i = 0; i < builder->config->display_count && board->spi.path[0]; i++) {
		const struct board_settings *earlier = &builder->config->displays[i].board;

		if (earlier->spi.path[0] && board_settings_check_pair(earlier, board, &error) < 0)
			problems_add(builder->problems, (struct place){ 0 }, "%s", error.text);
	}
}

static void add_display(struct builder *builder, const struct section *section)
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
	draft_display(builder->source, section, display, builder->problems);
	snprintf(display->name, sizeof(display->name), "%s", name);
	check_against_earlier_displays(builder, &display->board);
	builder->display_lines[config->display_count++] = section->place.line;
}

static void add_section(struct builder *builder, const struct section *section)
{
	static const char *const kinds[] = { "display", "socket", "access", "limits", NULL };
	static const struct key *const keys[] = { NULL, socket_keys, access_keys, limits_keys };
	struct form form = { .target = &builder->config->server, .problems = builder->problems };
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
	form.keys = keys[kind];
	form_fill(&form, section);
}

static void make_up_display(struct builder *builder)
{
	const char *module = builder->source->module;
	struct place place = { "--virtual", 0 };
	struct entry entry = { place, "module", module ? module : CONFIG_VIRTUAL_MODULE };

	if (builder->config->display_count == 0)
		add_display(builder, &(struct section){ place, "display", "", &entry, 1 });
	else if (module)
		problems_add(builder->problems, place,
			     "%s has displays of its own; leave out =%s to simulate those",
			     builder->source->path, module);
}

struct config *config_parse(const struct config_source *source, const void *bytes, size_t length,
			    struct problems *problems)
{
	const char *path = config_path(source);
	AUTO(document_free_pointee)
	struct document *document = document_parse(path ? path : "", bytes, length, problems);
	AUTO(config_free_pointee) struct config *config = calloc(1, sizeof(*config));
	struct builder builder = { .source = source, .config = config, .problems = problems };

	if (!document || !config) {
		problems_add(problems, (struct place){ path, 0 }, "out of memory");
		return NULL;
	}
	config->server = SERVER_DEFAULT_SETTINGS;
	for (size_t i = 0; i < document->section_count; i++)
		add_section(&builder, &document->sections[i]);
	if (source->is_virtual)
		make_up_display(&builder);
	return problems->count == 0 ? TAKE_POINTER(config) : NULL;
}

struct config *config_load(const struct config_source *source, struct problems *problems)
{
	const char *path = config_path(source);
	AUTO_FREE uint8_t *bytes = NULL;
	size_t length = 0;
	struct error error;
	int result = path ? file_read(path, DOCUMENT_MAX_BYTES, &bytes, &length, &error) : 0;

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
