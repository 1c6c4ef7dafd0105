/* panelctl status and list: what the daemon knows, for people or as JSON. */
#include <stdio.h>

#include "panelctl/command.h"
#include "panelctl/json.h"
#include "panelctl/report.h"

static void print_displays(const struct paneld_list *displays)
{
	if (!paneld_list_at(displays, 0))
		puts("paneld runs, but its configuration has no [display] section.");
	for (size_t i = 0; paneld_list_at(displays, i); i++) {
		if (i > 0)
			putchar('\n');
		print_display_status(paneld_list_at(displays, i));
	}
}

static int report(struct invocation *invocation,
		  struct paneld_list *(*ask)(struct paneld *, const char *display), const char *json_name,
		  void (*print)(const struct paneld_list *list))
{
	AUTO(list_free_pointee) struct paneld_list *list = NULL;
	int r = invocation_connect(invocation);

	if (r < 0)
		return r;
	list = ask(invocation->connection, invocation->options.display);
	if (!list)
		return invocation_check(invocation, -errno);
	if (invocation->result)
		json_add_list(invocation->result, json_name, list);
	else
		print(list);
	return 0;
}

static int run_status(struct invocation *invocation)
{
	return report(invocation, paneld_get_status, "displays", print_displays);
}

const struct command command_status = {
	.name = "status",
	.summary = "Describe the displays",
	.details = "Power, light, the measured refresh and bus rates, frame counts and health.",
	.example = "panelctl status --json | jq '.displays[0].torn_frames'",
	.run = run_status,
};

static int run_list(struct invocation *invocation)
{
	return report(invocation, paneld_list_surfaces, "surfaces", print_surface_table);
}

const struct command command_list = {
	.name = "list",
	.summary = "List the surfaces, from the bottom up",
	.example = "panelctl list",
	.run = run_list,
};
