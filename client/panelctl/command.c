#include "panelctl/command.h"

#include <errno.h>
#include <string.h>

#include "common/suggest.h"

/* clang-format off */
const struct command *const commands[] = {
	&command_status, &command_list,
	&command_show, &command_fill,
	&command_stream,
	&command_set, &command_remove, &command_clear,
	&command_screenshot,
	&command_brightness, &command_cabc, &command_power, &command_wake,
	&command_reinit, &command_suspend, &command_resume,
	&command_touch, &command_fault,
	&command_help,
	NULL,
};
/* clang-format on */

const struct command *command_find(const char *name, struct error *error)
{
	struct suggestion suggestion = { .typed = name };

	for (const struct command *const *command = commands; *command; command++) {
		if (!strcmp((*command)->name, name))
			return *command;
		suggestion_consider(&suggestion, (*command)->name);
	}
	error_set(error, -EINVAL, "unknown command \"%.60s\"%s", name, suggestion_phrase(&suggestion));
	return NULL;
}
