// SPDX-License-Identifier: MIT
/*
 * Commands, and the parsing of a command line. The parser, the help and the shell completion all work from
 * the table in commands/meson.build.
 */
#pragma once

#include <limits.h>

#include "panelctl/commands/table.h"
#include "panelctl/invocation.h"

enum argument_kind {
	ARGUMENT_PLAIN,
	ARGUMENT_FILE,
	ARGUMENT_SURFACE,
	ARGUMENT_BUTTON,  /* the name of a button, which one of the `choices` may come before */
	ARGUMENT_COMMAND, /* the name of a panelctl command */
	ARGUMENT_PROGRAM, /* another program's command line, which ends panelctl's options */
};

struct command {
	const char *name;
	const char *arguments; /* as the usage shows them; NULL for none */
	const char *summary;
	const char *details; /* lines of up to 80 columns; may be NULL */
	const char *example;
	uint64_t options;                   /* the options that it takes besides the global ones */
	const char *defaults[OPTION_COUNT]; /* for the help, where they are not the option's `usual` */
	int min_arguments, max_arguments;
	enum argument_kind argument_kind;
	const char *const *choices; /* the values of the first argument; may be NULL */

	/* Returns the exit status, or a negative errno with the reason in the invocation's error. */
	int (*run)(struct invocation *invocation);
};

#define DECLARE_COMMAND(name, group) extern const struct command command_##name;
FOR_EACH_COMMAND(DECLARE_COMMAND)

/* Every command, in the order of the help. The array ends with NULL. */
extern const struct command *const commands[];

/* Returns NULL if there is no such command, with an error that suggests a similar name. */
const struct command *command_find(const char *name, struct error *error);

/*
 * Sorts `words`, which ends with NULL, into the command, its options and its arguments. They may come in any
 * order, and the array is reordered. The invocation's command stays NULL if none is named. Any failure is
 * wrong usage.
 */
int command_line_parse(struct invocation *invocation, char **words);

/* Checks that the options and the number of arguments suit the command. */
int command_line_check(struct invocation *invocation);
