// SPDX-License-Identifier: MIT
/* panelctl set, remove and clear: changes to surfaces that are there already. */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "panelctl/canvas.h"
#include "panelctl/command.h"
#include "panelctl/json.h"

#define SET_OPTIONS (PLACE_OPTIONS | WITH(RAISE) | WITH(LOWER))

static void check_position(struct invocation *invocation)
{
	AUTO(list_free_pointee)
	struct paneld_list *status = paneld_get_status(invocation->connection, invocation->options.display);
	const struct paneld_record *display = paneld_list_at(status, 0), *surface;
	AUTO(list_free_pointee)
	struct paneld_list *list = paneld_list_surfaces(invocation->connection, record_text(display, "name"));

	for (size_t i = 0; (surface = paneld_list_at(list, i)); i++)
		if (!strcmp(record_text(surface, "name"), invocation->arguments[0]))
			area_check_on_display(record_area(surface), record_size(display));
}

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
	if (options_have(options, OPTION_RAISE))
		paneld_surface_raise(surface);
	if (options_have(options, OPTION_LOWER))
		paneld_surface_lower(surface);
	r = invocation_settle(invocation, paneld_surface_commit(surface));
	if (r >= 0 && options_have(options, OPTION_AT))
		check_position(invocation);
	return r;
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
	.summary = "Remove a surface",
	.details = "What was drawn without --name is named after its command.",
	.example = "panelctl remove progress",
	.min_arguments = 1,
	.max_arguments = 1,
	.argument_kind = ARGUMENT_SURFACE,
	.run = run_remove,
};

static void report_left(struct invocation *invocation, const struct paneld_record *surface)
{
	struct value_text name = value_to_text(paneld_record_find(surface, "name"));
	bool is_retained = record_number(surface, "retained");
	struct json *left = json_append(invocation->result, "left");

	json_add_text(left, "reason", is_retained ? "other-user" : "running");
	json_add_record(left, surface);
	if (is_retained)
		fprintf(stderr,
			"panelctl: left \"%s\", which belongs to user %.0f; clear as that user, or with "
			"sudo\n",
			name.text, record_number(surface, "uid"));
	else
		fprintf(stderr, "panelctl: left \"%s\", which goes when %s (pid %.0f) ends\n", name.text,
			value_to_text(paneld_record_find(surface, "software")).text,
			record_number(surface, "pid"));
}

static int run_clear(struct invocation *invocation)
{
	AUTO(list_free_pointee) struct paneld_list *status = NULL;
	int r = invocation_request(invocation, paneld_clear_surfaces);

	if (r < 0 || (r = invocation_get_status(invocation, &status)) < 0)
		return r;

	AUTO(list_free_pointee)
	struct paneld_list *list =
		paneld_list_surfaces(invocation->connection, record_text(paneld_list_at(status, 0), "name"));
	const struct paneld_record *surface;

	if (!list)
		return invocation_check(invocation, -errno);

	/* A retained surface of the user's own has been drawn since. */
	for (size_t i = 0; (surface = paneld_list_at(list, i)); i++)
		if (!record_number(surface, "retained") || record_number(surface, "uid") != geteuid())
			report_left(invocation, surface);
	return 0;
}

const struct command command_clear = {
	.name = "clear",
	.summary = "Remove all retained surfaces that you may change",
	.details = "It names each surface that stays: those of running programs, and of other users.",
	.example = "panelctl clear",
	.run = run_clear,
};
