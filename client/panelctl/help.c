#include "panelctl/help.h"

#include "common/text.h"
#include "panelctl/json.h"

enum {
	FIRST_COLUMN = 24,
	LINE_WIDTH = 80
};

static int print_entry(FILE *file, const char *name, const char *value, const char *help)
{
	int width = fprintf(file, "  %s %s", name, value ? value : "");

	if (width >= FIRST_COLUMN) {
		fputc('\n', file);
		width = 0;
	}
	return width + fprintf(file, "%*s%s", FIRST_COLUMN - width, "", help);
}

static void print_options(FILE *file, const char *title, uint64_t options)
{
	if (options)
		fprintf(file, "\n%s:\n", title);
	for (int id = 0; id < OPTION_COUNT; id++) {
		const struct option_spec *spec = &option_specs[id];
		char choices[LINE_WIDTH];

		if (!(options & OPTION_BIT(id)))
			continue;

		int width = print_entry(file, spec->name, spec->value, spec->help);

		if (spec->choices) {
			text_join_choices(choices, sizeof(choices), spec->choices);
			if (width + snprintf(NULL, 0, ": %s", choices) > LINE_WIDTH)
				fprintf(file, ":\n%*s%s", FIRST_COLUMN, "", choices);
			else
				fprintf(file, ": %s", choices);
		}
		fputc('\n', file);
	}
}

static void print_overview(FILE *file)
{
	fputs("Usage: panelctl [OPTION...] COMMAND [ARGUMENT...]\n\n"
	      "Draw on the displays of a paneld, and control them.\n\nCommands:\n",
	      file);
	for (const struct command *const *command = commands; *command; command++) {
		print_entry(file, (*command)->name, (*command)->arguments, (*command)->summary);
		fputc('\n', file);
	}
	print_options(file, "Options for every command", GLOBAL_OPTIONS);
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
	print_options(file, "Options", command->options);
	print_options(file, "Options for every command", GLOBAL_OPTIONS);
	fprintf(file, "\nExample:\n  %s\n", command->example);
}

void help_print_version(void)
{
	const char *signs = "-+";

	printf("panelctl " PANELD_VERSION "\n%cpng %cjpeg %cgif %ctext %cterm %cjson\n", signs[HAVE_PNG],
	       signs[HAVE_JPEG], signs[HAVE_GIF], signs[HAVE_TEXT], signs[HAVE_TERM], signs[HAVE_JSON]);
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
