// SPDX-License-Identifier: MIT
#include "panelctl/command.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "common/suggest.h"

#define COMMAND_ADDRESS(name, group) &command_##name,

const struct command *const commands[] = { FOR_EACH_COMMAND(COMMAND_ADDRESS) NULL };

const struct command *command_find(const char *name, struct error *error)
{
	struct suggestion suggestion = { .typed = name };

	for (const struct command *const *command = commands; *command; command++) {
		if (!strcmp((*command)->name, name))
			return *command;
		suggestion_consider(&suggestion, (*command)->name);
	}
	error_set(error, -EINVAL, "unknown command \"%.60s\"%s", name,
		  strcmp(name, "reload") == 0 ? "; run systemctl reload paneld, or send it SIGHUP"
					      : suggestion_phrase(&suggestion));
	return NULL;
}

/* "-", "-10%" and "- an item" are arguments. */
static bool is_option(const char *word)
{
	return word[0] == '-' && isalpha((unsigned char)word[word[1] == '-' ? 2 : 1]);
}

static int unknown_option(struct invocation *invocation, const char *word)
{
	uint64_t allowed = invocation->command ? invocation->command->options | GLOBAL_OPTIONS : UINT64_MAX;
	char name[64];
	struct suggestion suggestion = { .typed = name };

	snprintf(name, sizeof(name), "%.*s", (int)strcspn(word, "="), word);
	for (int id = 0; id < OPTION_COUNT; id++)
		if (allowed & OPTION_BIT(id))
			suggestion_consider(&suggestion, option_specs[id].name);
	return error_set(&invocation->error, -EINVAL, "unknown option \"%s\"%s", name,
			 suggestion_phrase(&suggestion));
}

/* Returns the number of words that the option took, or a negative errno. */
static int take_option(struct invocation *invocation, char **words)
{
	int id = option_find(words[0]);

	if (id < 0)
		return unknown_option(invocation, words[0]);

	const struct option_spec *spec = &option_specs[id];
	const char *equals = strchr(words[0], '=');
	bool takes_next = spec->value && !equals;
	const char *value = takes_next ? words[1] : equals ? equals + 1 : NULL;

	if (!spec->value && value)
		return error_set(&invocation->error, -EINVAL, "%s takes no value", spec->name);
	if (spec->value && !value)
		return error_set(&invocation->error, -EINVAL, "%s needs a value: %s %s", spec->name,
				 spec->name, spec->value);

	int r = options_set(&invocation->options, id, value, &invocation->error);

	return r < 0 ? r : 1 + takes_next;
}

int command_line_parse(struct invocation *invocation, char **words)
{
	bool options_ended = false;

	invocation->arguments = words;
	for (int taken; *words; words += taken) {
		taken = 1;
		if (!options_ended && !strcmp(*words, "--")) {
			options_ended = true;
		} else if (!options_ended && is_option(*words)) {
			if ((taken = take_option(invocation, words)) < 0)
				return taken;
		} else if (!invocation->command) {
			if (!(invocation->command = command_find(*words, &invocation->error)))
				return -EINVAL;
		} else {
			invocation->arguments[invocation->argument_count++] = *words;
			options_ended |= invocation->command->argument_kind == ARGUMENT_PROGRAM;
		}
	}
	invocation->arguments[invocation->argument_count] = NULL;
	return 0;
}

int command_line_check(struct invocation *invocation)
{
	const struct command *command = invocation->command;
	uint64_t stray = invocation->options.given & ~(command->options | GLOBAL_OPTIONS);

	if (stray)
		return error_set(&invocation->error, -EINVAL, "%s does not take %s", command->name,
				 option_specs[__builtin_ctzll(stray)].name);
	if (invocation->argument_count < command->min_arguments)
		return error_set(&invocation->error, -EINVAL, "%s needs %s", command->name,
				 command->arguments);
	if (invocation->argument_count > command->max_arguments)
		return error_set(&invocation->error, -EINVAL, "\"%.60s\" is one argument too many for %s",
				 invocation->arguments[command->max_arguments], command->name);
	for (int id = 0; id < OPTION_COUNT; id++)
		if (invocation->options.repeated & OPTION_BIT(id))
			fprintf(stderr, "panelctl: %s is given more than once, and only the last counts\n",
				option_specs[id].name);
	return 0;
}
