/* The table of commands, from which the parser, the help and the shell completions all work. */
#pragma once

#include <limits.h>

#include "panelctl/invocation.h"

enum argument_kind {
	ARGUMENT_PLAIN,
	ARGUMENT_FILE,
	ARGUMENT_SURFACE,
	ARGUMENT_COMMAND, /* one of ours */
	ARGUMENT_PROGRAM, /* with its own options, so ours end where it begins */
};

struct command {
	const char *name;
	const char *arguments; /* as the usage shows them; NULL for none */
	const char *summary;
	const char *details; /* lines of up to 80 columns; may be NULL */
	const char *example;
	uint64_t options; /* besides the global ones */
	int min_arguments, max_arguments;
	enum argument_kind argument_kind;
	const char *const *choices; /* for the first argument */

	/* Returns the exit status, or a negative errno with the reason in the invocation's error. */
	int (*run)(struct invocation *invocation);
};

/* In the order of the help, and ended by NULL. */
extern const struct command *const commands[];

/* NULL if there is none, with an error that suggests one. */
const struct command *command_find(const char *name, struct error *error);

extern const struct command command_brightness, command_cabc, command_clear, command_doctor, command_events,
	command_fault, command_fill, command_help, command_inhibit, command_list, command_power,
	command_progress, command_reinit, command_remove, command_resume, command_screenshot, command_set,
	command_show, command_status, command_stream, command_suspend, command_term, command_testcard,
	command_text, command_touch, command_wake, command_watch;
