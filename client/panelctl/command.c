#include "panelctl/command.h"

#include <errno.h>
#include <string.h>

#include "common/suggest.h"

/* clang-format off */
const struct command *const commands[] = {
	&command_status, &command_list, &command_events,
	&command_show, &command_text, &command_fill, &command_progress, &command_testcard,
	&command_stream, &command_term,
	&command_set, &command_remove, &command_clear,
	&command_screenshot, &command_watch,
	&command_brightness, &command_cabc, &command_power, &command_wake, &command_inhibit,
	&command_reinit, &command_doctor, &command_suspend, &command_resume,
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
	error_set(error, -EINVAL, "unknown command \"%.60s\"%s", name,
		  strcmp(name, "reload") == 0 ? "; run systemctl reload paneld, or send it SIGHUP"
					      : suggestion_phrase(&suggestion));
	return NULL;
}
