/* panelctl status, list and events: what the daemon knows, for people or as JSON. */
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "common/text.h"
#include "panelctl/command.h"
#include "panelctl/json.h"

struct value_text {
	char text[1024];
};

static struct value_text value_to_text(const struct paneld_value *value)
{
	struct value_text out = { "-" };

	if (!value)
		return out;
	if (value->type == PANELD_TYPE_INTEGER)
		snprintf(out.text, sizeof(out.text), "%" PRId64, value->integer);
	else if (value->type == PANELD_TYPE_REAL)
		snprintf(out.text, sizeof(out.text), "%.10g", value->real);
	else if (value->type == PANELD_TYPE_BOOLEAN)
		snprintf(out.text, sizeof(out.text), "%s", value->integer ? "yes" : "no");
	else if (*value->text)
		text_escape(out.text, sizeof(out.text), value->text);
	return out;
}

static int run_status(struct invocation *invocation)
{
	int r = invocation_connect(invocation);

	if (r < 0)
		return r;

	AUTO(list_free_pointee)
	struct paneld_list *list = paneld_get_status(invocation->connection, invocation->options.display);
	const struct paneld_record *display;
	const struct paneld_value *value;

	if (!list)
		return invocation_check(invocation, -errno);
	json_add_list(invocation->result, "displays", list);
	for (size_t i = 0; !invocation->result && (display = paneld_list_at(list, i)); i++)
		for (size_t j = 0; (value = paneld_record_at(display, j)); j++)
			printf("%-24s%s\n", value->name, value_to_text(value).text);
	return 0;
}

const struct command command_status = {
	.name = "status",
	.summary = "Describe the displays",
	.example = "panelctl --json status | jq .displays[0].torn_frames",
	.run = run_status,
};

static int run_list(struct invocation *invocation)
{
	int r = invocation_connect(invocation);

	if (r < 0)
		return r;

	AUTO(list_free_pointee)
	struct paneld_list *list = paneld_list_surfaces(invocation->connection, invocation->options.display);

	if (!list)
		return invocation_check(invocation, -errno);
	json_add_list(invocation->result, "surfaces", list);
	for (size_t i = 0; !invocation->result && paneld_list_at(list, i); i++)
		puts(value_to_text(paneld_record_find(paneld_list_at(list, i), "name")).text);
	return 0;
}

const struct command command_list = {
	.name = "list",
	.summary = "List the surfaces, from the bottom up",
	.example = "panelctl list",
	.run = run_list,
};
