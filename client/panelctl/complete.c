#include "panelctl/complete.h"

#include <stdio.h>
#include <string.h>

#include "panelctl/command.h"
#include "panelctl/command_line.h"

enum {
	DAEMON_PATIENCE_MS = 500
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

static void offer_names(const char *typed, const struct options *options,
			struct paneld_list *(*ask)(struct paneld *connection, const char *display))
{
	struct paneld *connection = paneld_new();
	AUTO(list_free_pointee) struct paneld_list *list = NULL;

	paneld_set_call_timeout(connection, DAEMON_PATIENCE_MS);
	if (paneld_open(connection, options->socket) >= 0)
		list = ask(connection, options->display);
	for (size_t i = 0; paneld_list_at(list, i); i++)
		offer(typed, record_text(paneld_list_at(list, i), "name"), "");
	paneld_free(connection);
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

static void offer_arguments(const char *typed, const struct invocation *invocation)
{
	const struct command *command = invocation->command;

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

int complete(char **words, int count)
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
