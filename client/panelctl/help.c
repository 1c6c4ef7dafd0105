// SPDX-License-Identifier: MIT
#include "panelctl/help.h"

#include <stdio.h>
#include <string.h>

#include "common/text.h"
#include "panelctl/json.h"

enum {
	FIRST_COLUMN = 24
};

static void print_entry(FILE *file, const char *name, const char *value, const char *help)
{
	int width = fprintf(file, "  %s %s", name, value ? value : "");

	if (width >= FIRST_COLUMN) {
		fputc('\n', file);
		width = 0;
	}
	fprintf(file, "%*s", FIRST_COLUMN - width, "");
	text_print_wrapped(file, FIRST_COLUMN, help);
}

static const char *find_default(const struct command *command, enum option_id id)
{
	if (command && command->defaults[id])
		return command->defaults[id];
	/* A command that changes a surface leaves alone whatever it is not given. */
	if (command && command->argument_kind == ARGUMENT_SURFACE && (PLACE_OPTIONS & OPTION_BIT(id)))
		return NULL;
	return option_specs[id].usual;
}

static void print_options(FILE *file, const struct command *command, const char *title, uint64_t options)
{
	if (options)
		fprintf(file, "\n%s:\n", title);
	for (; options; options &= options - 1) {
		const struct option_spec *spec = &option_specs[__builtin_ctzll(options)];
		const char *usual = find_default(command, spec - option_specs);
		char choices[128] = "", help[512];

		if (spec->choices)
			text_join_choices(choices, sizeof(choices), spec->choices);
		snprintf(help, sizeof(help), "%s%s%s%s%s%s", spec->help, *choices ? ": " : "", choices,
			 usual ? " (default: " : "", usual ? usual : "", usual ? ")" : "");
		print_entry(file, spec->name, spec->value, help);
	}
}

#define GROUP_OF(name, group) group,

static void print_overview(FILE *file)
{
	static const char *const groups[] = { FOR_EACH_COMMAND(GROUP_OF) };

	fputs("Usage: panelctl [OPTION...] COMMAND [ARGUMENT...]\n\n"
	      "Draw on the displays of a paneld, and control them.\n",
	      file);
	for (size_t i = 0; commands[i]; i++) {
		if (i == 0 || strcmp(groups[i], groups[i - 1]) != 0)
			fprintf(file, "\n%s:\n", groups[i]);
		print_entry(file, commands[i]->name, commands[i]->arguments, commands[i]->summary);
	}
	print_options(file, NULL, "Options for every command", GLOBAL_OPTIONS);
	fputs("\n\"panelctl COMMAND --help\" gives a command's options and an example.\n", file);
}

void help_print(const struct command *command, FILE *file)
{
	if (!command) {
		print_overview(file);
		return;
	}
	fprintf(file, "Usage: panelctl %s [OPTION...]%s%s\n\n%s.\n", command->name,
		command->arguments ? " " : "", command->arguments ? command->arguments : "",
		command->summary);
	if (command->details)
		fprintf(file, "\n%s\n", command->details);
	print_options(file, command, "Options", command->options & ~DRAWING_OPTIONS);
	print_options(file, command, "Options for the surface", command->options & DRAWING_OPTIONS);
	print_options(file, command, "Options for every command", GLOBAL_OPTIONS);
	fprintf(file, "\nExample:\n  %s\n", command->example);
}

void help_print_version(void)
{
	const char *signs = "-+";

	printf("panelctl " PANELD_VERSION
	       "\n%cpng %cjpeg %cgif %ctext %cterm %cjson %cwayland %cwebp %cthai %csixel %cwindow\n",
	       signs[HAVE_PNG], signs[HAVE_JPEG], signs[HAVE_GIF], signs[HAVE_TEXT], signs[HAVE_TERM],
	       signs[HAVE_JSON], signs[HAVE_WAYLAND], signs[HAVE_WEBP], signs[HAVE_THAI], signs[HAVE_SIXEL],
	       signs[HAVE_WINDOW]);
}

static int run_help(struct invocation *invocation)
{
	const char *name = invocation->arguments[0];
	const struct command *command = name ? command_find(name, &invocation->error) : NULL;

	if (name && !command)
		return invocation_reject(invocation, NULL);
	json_discard(&invocation->result);
	help_print(command, stdout);
	return 0;
}

const struct command command_help = {
	.name = "help",
	.arguments = "[COMMAND]",
	.summary = "List the commands, or explain one",
	.example = "panelctl help text",
	.max_arguments = 1,
	.argument_kind = ARGUMENT_COMMAND,
	.run = run_help,
};

enum {
	DAEMON_TIMEOUT_MS = 500
};

static void offer(const char *typed, const char *word, const char *description)
{
	if (*word && !strncmp(word, typed, strlen(typed)))
		printf("%s\t%s\n", word, description);
}

static void offer_choices(const char *typed, const char *const *choices)
{
	for (; choices && *choices; choices++)
		offer(typed, *choices, "");
}

/* Returns NULL if the daemon does not answer at once. */
static struct paneld_list *ask_daemon(const struct options *options,
				      struct paneld_list *(*ask)(struct paneld *connection,
								 const char *display))
{
	struct paneld *connection = paneld_new();
	struct paneld_list *list = NULL;

	paneld_set_call_timeout(connection, DAEMON_TIMEOUT_MS);
	if (paneld_open(connection, options->socket) >= 0)
		list = ask(connection, options->display);
	paneld_free(connection);
	return list;
}

static void offer_names(const char *typed, const struct options *options,
			struct paneld_list *(*ask)(struct paneld *connection, const char *display))
{
	AUTO(list_free_pointee) struct paneld_list *list = ask_daemon(options, ask);

	for (size_t i = 0; paneld_list_at(list, i); i++)
		offer(typed, record_text(paneld_list_at(list, i), "name"), "");
}

static void offer_buttons(const char *typed, struct invocation *invocation)
{
	if (invocation->argument_count > 1 ||
	    (invocation->argument_count == 1 && invocation_choice(invocation) < 0))
		return;

	AUTO(list_free_pointee)
	struct paneld_list *status = ask_daemon(&invocation->options, paneld_get_status);
	AUTO_FREE char *names = strdup(record_text(paneld_list_at(status, 0), "buttons"));

	for (char *rest = names; rest;)
		offer(typed, strsep(&rest, " "), "");
}

static void offer_values(const char *typed, const struct options *options, enum option_id id)
{
	if (id == OPTION_SOCKET || id == OPTION_CONFIG)
		puts(":files");
	else if (id == OPTION_DISPLAY || id == OPTION_NAME)
		offer_names(typed, options, id == OPTION_DISPLAY ? paneld_get_status : paneld_list_surfaces);
	else
		offer_choices(typed, option_specs[id].choices);
}

static void offer_options(const char *typed, const struct command *command)
{
	for (int id = 0; id < OPTION_COUNT; id++)
		if ((GLOBAL_OPTIONS | (command ? command->options : 0)) & OPTION_BIT(id))
			offer(typed, option_specs[id].name, option_specs[id].help);
}

static void offer_arguments(const char *typed, struct invocation *invocation)
{
	const struct command *command = invocation->command;

	if (command && command->argument_kind == ARGUMENT_BUTTON)
		offer_buttons(typed, invocation);
	if (command && invocation->argument_count > 0)
		return;
	if (!command || command->argument_kind == ARGUMENT_COMMAND)
		for (const struct command *const *each = commands; *each; each++)
			offer(typed, (*each)->name, (*each)->summary);
	else if (command->argument_kind == ARGUMENT_FILE)
		puts(":files");
	else if (command->argument_kind == ARGUMENT_SURFACE)
		offer_names(typed, &invocation->options, paneld_list_surfaces);
	else
		offer_choices(typed, command->choices);
}

int help_complete(char **words, int count)
{
	struct invocation invocation = { 0 };
	const char *typed = words[count - 1];
	int last_option = count > 1 && !strchr(words[count - 2], '=') ? option_find(words[count - 2]) : -1;
	bool is_value = last_option >= 0 && option_specs[last_option].value;

	words[count - 1 - is_value] = NULL;
	if (command_line_parse(&invocation, words) < 0)
		return EXIT_FAILURE;

	bool runs_program = invocation.command && invocation.command->argument_kind == ARGUMENT_PROGRAM;

	if (runs_program && (invocation.argument_count > 0 || (!is_value && typed[0] != '-')))
		printf(":program %d\n", count - is_value - invocation.argument_count);
	else if (is_value)
		offer_values(typed, &invocation.options, last_option);
	else if (typed[0] == '-')
		offer_options(typed, invocation.command);
	else
		offer_arguments(typed, &invocation);
	return EXIT_SUCCESS;
}
