// SPDX-License-Identifier: MIT
/* panelctl set, remove and clear: changes to surfaces that are there already. */
#include <errno.h>

#include "panelctl/canvas.h"
#include "panelctl/command.h"

#define SET_OPTIONS (PLACE_OPTIONS | WITH(VISIBLE) | WITH(RAISE) | WITH(LOWER))

static int run_set(struct invocation *invocation)
{
	const struct options *options = &invocation->options;

	if (!(options->given & SET_OPTIONS)) {
		error_set(&invocation->error, -EINVAL,
			  "set needs something to change, such as --at or --opacity");
		return invocation_reject(invocation, NULL);
	}
	if (options_have(options, OPTION_RAISE) && options_have(options, OPTION_LOWER)) {
		error_set(&invocation->error, -EINVAL, "give --raise or --lower, not both");
		return invocation_reject(invocation, NULL);
	}

	int r = invocation_connect(invocation);

	if (r < 0)
		return r;

	/* paneld_free() frees the handle. */
	struct paneld_surface *surface =
		paneld_surface_by_name(invocation->connection, options->display, invocation->arguments[0]);

	if (!surface)
		return invocation_check(invocation, -errno);
	surface_apply_options(surface, options);
	if (options_have(options, OPTION_VISIBLE))
		paneld_surface_set_visible(surface, options->visible);
	if (options_have(options, OPTION_RAISE))
		paneld_surface_raise(surface);
	if (options_have(options, OPTION_LOWER))
		paneld_surface_lower(surface);
	return invocation_settle(invocation, paneld_surface_commit(surface));
}

const struct command command_set = {
	.name = "set",
	.arguments = "NAME",
	.summary = "Move, restack, fade or hide a surface",
	.example = "panelctl set clock --at 0,200 --opacity 60%",
	.options = SET_OPTIONS,
	.min_arguments = 1,
	.max_arguments = 1,
	.argument_kind = ARGUMENT_SURFACE,
	.run = run_set,
};

static int run_remove(struct invocation *invocation)
{
	int r = invocation_connect(invocation);

	if (r < 0)
		return r;
	return invocation_settle(invocation,
				 paneld_remove_surface(invocation->connection, invocation->options.display,
						       invocation->arguments[0]));
}

const struct command command_remove = {
	.name = "remove",
	.arguments = "NAME",
	.summary = "Take a surface away",
	.details = "What was drawn without --name is named after its command.",
	.example = "panelctl remove progress",
	.min_arguments = 1,
	.max_arguments = 1,
	.argument_kind = ARGUMENT_SURFACE,
	.run = run_remove,
};

static int run_clear(struct invocation *invocation)
{
	return invocation_request(invocation, paneld_clear_surfaces);
}

const struct command command_clear = {
	.name = "clear",
	.summary = "Take away all retained surfaces that you may change",
	.details = "The surfaces of running programs stay.",
	.example = "panelctl clear",
	.run = run_clear,
};
