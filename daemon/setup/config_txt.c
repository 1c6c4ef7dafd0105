// SPDX-License-Identifier: MIT
#include "setup/config_txt.h"

#include <fnmatch.h>
#include <string.h>

#include "common/file.h"
#include "common/text.h"

#define BLOCK_BEGIN "# BEGIN paneld-setup"
#define BLOCK_END "# END paneld-setup"

enum {
	MAX_INCLUDED_BYTES = 256 * 1024,
	MAX_INCLUDES = 32,
};

struct reader {
	struct config_txt *config;
	unsigned models, includes;
	bool is_conditional, block_follows_filter;
};

bool word_matches(const char *word, const char *patterns)
{
	while (*(patterns = text_skip_spaces(patterns))) {
		char pattern[CONFIG_TXT_MAX_LINE + 1];
		size_t length = strcspn(patterns, " ");

		snprintf(pattern, sizeof(pattern), "%.*s", (int)length, patterns);
		if (fnmatch(pattern, word, FNM_CASEFOLD) == 0)
			return true;
		patterns += length;
	}
	return false;
}

bool statement_parse(const char *line, struct statement *statement)
{
	char buffer[CONFIG_TXT_MAX_LINE + 1], *rest = buffer;

	snprintf(buffer, sizeof(buffer), "%.*s", (int)strcspn(line, "#\r\n"), line);
	rest = text_trim(rest);
	if (!*rest)
		return false;
	*statement = (struct statement){ 0 };
	snprintf(statement->text, sizeof(statement->text), "%s", rest);

	for (size_t i = 0; !strchr("= \t", *rest); i++)
		statement->key[i] = text_lower(*rest++);
	rest += strspn(rest, "= \t");
	if (word_matches(statement->key, "dtparam dtparams device_tree_param device_tree_params")) {
		snprintf(statement->key, sizeof(statement->key), "dtparam");
	} else if (word_matches(statement->key, "dtoverlay device_tree_overlay")) {
		snprintf(statement->key, sizeof(statement->key), "dtoverlay");
		snprintf(statement->value, sizeof(statement->value), "%s", text_trim(strsep(&rest, ",:")));
	} else {
		snprintf(statement->value, sizeof(statement->value), "%s", TAKE_POINTER(rest));
	}
	snprintf(statement->parameters, sizeof(statement->parameters), "%s", rest ? rest : "");
	return true;
}

bool statement_loads(const struct statement *statement, const char *patterns)
{
	return strcmp(statement->key, "dtoverlay") == 0 && word_matches(statement->value, patterns);
}

const struct statement *statement_next_dtparam(const struct statement *statement)
{
	for (statement++; *statement->key && strcmp(statement->key, "dtoverlay") != 0; statement++)
		if (strcmp(statement->key, "dtparam") == 0)
			return statement;
	return NULL;
}

const char *statement_parameter(const struct statement *statement, const char *patterns)
{
	bool is_overlay = strcmp(statement->key, "dtoverlay") == 0;
	const char *value = NULL;

	for (; statement; statement = is_overlay ? statement_next_dtparam(statement) : NULL) {
		for (const char *item = statement->parameters; *(item += strspn(item, ", \t"));
		     item += strcspn(item, ",")) {
			char name[CONFIG_TXT_MAX_LINE + 1];
			size_t length = strcspn(item, "=,");

			snprintf(name, sizeof(name), "%.*s", (int)length, item);
			if (word_matches(text_trim(name), patterns))
				value = item + length + (item[length] == '=');
		}
	}
	return value;
}

int statement_prefix(const struct config_txt *config, const struct statement *statement, struct error *error)
{
	return error_prefix(error, -EINVAL, "%s/%s:%d: %s", config->folder.text,
			    *statement->included_file ? statement->included_file : "config.txt",
			    statement->line, statement->text);
}

/* A filter that names no model, such as [gpio4=1], may hold or not, so its lines count. */
static void apply_filter(struct reader *reader, const char *filter)
{
	reader->is_conditional = strcmp(filter, "[all]") != 0;
	if (!reader->is_conditional)
		reader->models = EVERY_MODEL;
	else if (strcmp(filter, "[none]") == 0)
		reader->models = 0;
	else if (word_matches(filter + 1, "pi[0-3]* cm[0-3]*"))
		reader->models = MODEL_BIT(RASPBERRY_PI_UP_TO_3);
	else if (word_matches(filter + 1, "pi4* cm4*"))
		reader->models = MODEL_BIT(RASPBERRY_PI_4);
	else if (word_matches(filter + 1, "pi5* cm5*"))
		reader->models = MODEL_BIT(RASPBERRY_PI_5);
}

/* Returns 1 if the line belongs to the block, and 0 if it does not. */
static int follow_block(struct reader *reader, const char *line, int number, struct error *error)
{
	struct config_txt *config = reader->config;
	bool is_inside = config->block_first && !config->block_last;

	if (text_starts_with(line, BLOCK_BEGIN) && !config->block_first) {
		config->block_first = number;
		reader->block_follows_filter = reader->is_conditional;
		apply_filter(reader, "[all]");
	} else if (text_starts_with(line, BLOCK_END) && is_inside) {
		config->block_last = number;
	} else if (text_starts_with(line, BLOCK_BEGIN) || text_starts_with(line, BLOCK_END)) {
		return error_set(
			error, -EINVAL,
			"%s/config.txt:%d: this mark does not belong to the one block from \"" BLOCK_BEGIN
			"\" to \"" BLOCK_END "\"; remove it",
			config->folder.text, number);
	} else {
		return is_inside;
	}
	return 1;
}

static int read_lines(struct reader *reader, const char *name, const char *text, struct error *error);

/* The firmware skips a file that is not there. */
static int read_include(struct reader *reader, const struct statement *include, struct error *error)
{
	struct file_path path = file_path("%s/%s", reader->config->folder.text, include->value);
	AUTO_FREE char *text = NULL;
	int result;

	if (++reader->includes > MAX_INCLUDES) {
		error_set(error, 0, "more than %d files are included; does one include itself?",
			  MAX_INCLUDES);
		return statement_prefix(reader->config, include, error);
	}
	result = file_read_text(path.text, MAX_INCLUDED_BYTES, &text, error);
	if (result < 0)
		return result == -ENOENT ? 0 : result;
	return read_lines(reader, include->value, text, error);
}

static int add_statement(struct reader *reader, struct statement *statement, struct error *error)
{
	struct config_txt *config = reader->config;

	config->block_ends_filter |= reader->block_follows_filter;
	if (statement->key[0] == '[')
		apply_filter(reader, statement->key);
	if (statement->key[0] == '[' || reader->models == 0)
		return 0;
	if (strcmp(statement->key, "include") == 0)
		return *statement->value ? read_include(reader, statement, error) : 0;
	if (config->count == CONFIG_TXT_MAX_STATEMENTS) {
		error_set(error, 0, "expected at most %d settings; is it the right file?",
			  CONFIG_TXT_MAX_STATEMENTS);
		return statement_prefix(config, statement, error);
	}
	statement->models = reader->models;
	statement->is_conditional = reader->is_conditional;
	config->statements[config->count++] = *statement;
	return 0;
}

/* `name` is empty for config.txt itself. */
static int read_lines(struct reader *reader, const char *name, const char *text, struct error *error)
{
	int result = 0;

	for (int number = 1; *text && result >= 0; number++, text = next_line(text)) {
		struct statement statement;

		result = *name ? 0 : follow_block(reader, text, number, error);
		if (result != 0 || !statement_parse(text, &statement))
			continue;
		snprintf(statement.included_file, sizeof(statement.included_file), "%s", name);
		statement.line = number;
		result = add_statement(reader, &statement, error);
	}
	return MIN(result, 0);
}

int config_txt_read(struct config_txt *config, const struct edit *file, struct error *error)
{
	struct reader reader = { .config = config, .models = EVERY_MODEL };
	int result = read_lines(&reader, "", edit_line(file, 1), error);

	if (result == 0 && config->block_first && !config->block_last)
		return error_set(error, -EINVAL,
				 "%s:%d: this block has lost its last line; put \"" BLOCK_END
				 "\" back after the lines that are not yours",
				 file->path, config->block_first);
	return result;
}

void config_txt_remove_block(const struct config_txt *config, struct edit *file)
{
	for (int line = config->block_last; line > 0 && line >= config->block_first; line--)
		edit_remove_line(file, line);
	if (config->block_ends_filter)
		edit_insert_line(file, config->block_first, "[all]");
}

void config_txt_begin_block(struct edit *file)
{
	edit_insert_line(file, INT_MAX, BLOCK_BEGIN ": each run rewrites this block, and --undo removes it");
	edit_insert_line(file, INT_MAX, "[all]");
}

void config_txt_end_block(struct edit *file)
{
	edit_insert_line(file, INT_MAX, BLOCK_END);
}
