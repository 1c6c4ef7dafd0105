// SPDX-License-Identifier: MIT
/* panelctl events: a line for each change, for as long as it runs. */
#include <stdio.h>
#include <string.h>

#include "common/text.h"
#include "panelctl/command.h"
#include "panelctl/json.h"

static const struct {
	enum paneld_topic topic;
	const char *name;
} topics[] = {
	{ PANELD_TOPIC_POWER, "power" },      { PANELD_TOPIC_BRIGHTNESS, "brightness" },
	{ PANELD_TOPIC_CABC, "cabc" },        { PANELD_TOPIC_ONLINE, "online" },
	{ PANELD_TOPIC_SURFACES, "surface" }, { PANELD_TOPIC_SIZE, "size" },
};

/* Within the quotes, a backslash stands before each quote and backslash. */
static void print_quoted_if_needed(const char *text)
{
	if (!strpbrk(text, " \"\\")) {
		fputs(text, stdout);
		return;
	}
	putchar('"');
	for (const char *c = text; *c; c++)
		printf("%s%c", *c == '"' || *c == '\\' ? "\\" : "", *c);
	putchar('"');
}

static void print_value(const struct paneld_value *value)
{
	printf(" %s=", value->name);
	print_quoted_if_needed(value_to_text(value).text);
}

static void print_event(const struct invocation *invocation, const char *name,
			const struct paneld_event *event)
{
	struct json *json = invocation_has(invocation, OPTION_JSON) ? json_new() : NULL;
	const struct paneld_value *value;
	char display[1024];

	if (json) {
		json_add_text(json, "event", name);
		if (event->display)
			json_add_text(json, "display", event->display);
		json_add_record(json, event->record);
		json_print(json);
	} else {
		fputs(name, stdout);
		if (event->display)
			printf(" %s", text_escape(display, sizeof(display), event->display));
		for (size_t i = 0; (value = paneld_record_at(event->record, i)); i++)
			if (strcmp(value->name, "display") != 0)
				print_value(value);
		putchar('\n');
	}
	fflush(stdout);
}

static void on_event(const struct paneld_event *event, void *data)
{
	const struct invocation *invocation = data;
	const char *wanted = invocation->options.display;

	if (event->type == PANELD_EVENT_DISCONNECTED || event->type == PANELD_EVENT_RECONNECTED)
		print_event(invocation,
			    event->type == PANELD_EVENT_RECONNECTED ? "connected" : "disconnected", event);
	if (event->type != PANELD_EVENT_CHANGE || (wanted && strcmp(wanted, event->display) != 0))
		return;
	for (size_t i = 0; i < ARRAY_LENGTH(topics); i++)
		if (topics[i].topic == event->topic)
			print_event(invocation, topics[i].name, event);
}

static int run_events(struct invocation *invocation)
{
	AUTO(list_free_pointee) struct paneld_list *status = NULL;
	unsigned all = 0;
	int r = invocation_connect(invocation);

	for (size_t i = 0; i < ARRAY_LENGTH(topics); i++)
		all |= topics[i].topic;
	if (r < 0 || (r = invocation_check(invocation, paneld_subscribe(invocation->connection, all))) < 0)
		return r;

	/* The reply shows that the display exists, and that the subscription is in force. */
	status = paneld_get_status(invocation->connection, invocation->options.display);
	if (!status)
		return invocation_check(invocation, -errno);
	paneld_set_handler(invocation->connection, on_event, invocation);
	print_event(invocation, "connected", &(struct paneld_event){ 0 });

	/* Even with no events requested, poll() reports when the reader of a pipe has closed it. */
	struct pollfd output = { STDOUT_FILENO, 0, 0 };

	while (r >= 0 && !output.revents && !ferror(stdout))
		r = invocation_wait(invocation, &output, 1, TIME_NEVER);
	if (r >= 0)
		json_discard(&invocation->result);
	return r;
}

const struct command command_events = {
	.name = "events",
	.summary = "Print a line for each change, until stopped",
	.details = "It reports power, brightness, CABC, surfaces, and displays that come, go or\n"
		   "change size. The first line, \"connected\", says that none will be missed.",
	.example = "panelctl events --json | jq -r 'select(.event == \"power\").power'",
	.defaults = { [OPTION_DISPLAY] = "all" },
	.run = run_events,
};
