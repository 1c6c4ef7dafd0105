// SPDX-License-Identifier: MIT
/* panelctl input: a line for each touch and button, for as long as it runs. */
#include <stdio.h>
#include <string.h>

#include "common/text.h"
#include "panelctl/command.h"
#include "panelctl/json.h"

static const char *const phase_names[] = { "down", "move", "up", "cancel" };

struct listener {
	struct invocation *invocation;
	bool needs_subscription;
	int failure;
};

/* A long press is an event of its own, so that "button" events always alternate between press and release. */
static const char *event_name(const struct paneld_event *event)
{
	if (event->type == PANELD_EVENT_DISPLAY_TOUCH)
		return "touch";
	return event->button_state == PANELD_BUTTON_LONG_PRESS ? "long-press" : "button";
}

static void print_json(const struct paneld_event *event)
{
	struct json *json = json_new();

	json_add_text(json, "event", event_name(event));
	json_add_text(json, "display", event->display);
	if (event->type == PANELD_EVENT_DISPLAY_TOUCH) {
		json_add_text(json, "phase", phase_names[event->phase]);
		json_add_number(json, "finger", event->finger);
		json_add_number(json, "x", event->x);
		json_add_number(json, "y", event->y);
	} else {
		bool is_release = event->button_state == PANELD_BUTTON_RELEASED;

		json_add_text(json, "button", event->button);
		if (event->button_state != PANELD_BUTTON_LONG_PRESS)
			json_add_text(json, "state", is_release ? "released" : "pressed");
		if (is_release && event->long_press)
			json_add_boolean(json, "long", true);
		if (event->canceled)
			json_add_boolean(json, "canceled", true);
	}
	if (event->surface_name)
		json_add_text(json, "surface", event->surface_name);
	json_print(json);
}

/* A display's name may have spaces, and must not shift the fields after it. */
static void print_word(const char *word)
{
	char escaped[1024];

	putchar(' ');
	for (const char *c = text_escape(escaped, sizeof(escaped), word); *c; c++) {
		if (*c == ' ')
			fputs("\\x20", stdout);
		else
			putchar(*c);
	}
}

static void print_plain(const struct paneld_event *event)
{
	char name[1024];

	fputs(event_name(event), stdout);
	print_word(event->display);
	if (event->type == PANELD_EVENT_DISPLAY_TOUCH) {
		printf(" %s %d %d %d", phase_names[event->phase], event->finger, event->x, event->y);
		if (event->surface_name)
			printf(" %s", text_escape(name, sizeof(name), event->surface_name));
	} else {
		print_word(event->button);
		if (event->button_state == PANELD_BUTTON_PRESSED)
			print_word("pressed");
		else if (event->button_state == PANELD_BUTTON_RELEASED)
			printf(" released %s", event->canceled     ? "canceled"
					       : event->long_press ? "long"
								   : "short");
	}
	putchar('\n');
}

static bool is_known_input(const struct paneld_event *event)
{
	return (event->type == PANELD_EVENT_DISPLAY_TOUCH &&
		(size_t)event->phase < ARRAY_LENGTH(phase_names)) ||
	       (event->type == PANELD_EVENT_DISPLAY_BUTTON &&
		(unsigned)event->button_state <= PANELD_BUTTON_LONG_PRESS);
}

static void on_event(const struct paneld_event *event, void *data)
{
	struct listener *listener = data;
	const char *wanted = listener->invocation->options.display;

	/* The library subscribes again by itself, but does not report a refusal. */
	if (event->type == PANELD_EVENT_DISCONNECTED || event->type == PANELD_EVENT_RECONNECTED)
		listener->needs_subscription = event->type == PANELD_EVENT_RECONNECTED;
	if (event->type == PANELD_EVENT_INPUT_REVOKED)
		listener->failure = invocation_check(listener->invocation, -EACCES);
	if (!is_known_input(event) || (wanted && strcmp(wanted, event->display) != 0))
		return;
	if (invocation_has(listener->invocation, OPTION_JSON))
		print_json(event);
	else
		print_plain(event);
	fflush(stdout);
}

static int subscribe(struct listener *listener)
{
	int r = paneld_subscribe_input(listener->invocation->connection, true);

	listener->needs_subscription = false;
	return r == -ECONNRESET ? 0 : invocation_check(listener->invocation, r);
}

static int run_input(struct invocation *invocation)
{
	struct listener listener = { .invocation = invocation, .needs_subscription = true };
	AUTO(list_free_pointee) struct paneld_list *status = NULL;
	int r = invocation_connect(invocation);

	if (r < 0)
		return r;
	paneld_set_handler(invocation->connection, on_event, &listener);
	r = subscribe(&listener);
	if (r >= 0)
		r = invocation_get_status(invocation, &status); /* this fails if there is no such display */

	/* Even with no events requested, poll() reports when the reader of a pipe has closed it. */
	struct pollfd output = { STDOUT_FILENO, 0, 0 };

	while (r >= 0 && !listener.failure && !output.revents && !ferror(stdout))
		r = listener.needs_subscription ? subscribe(&listener)
						: invocation_wait(invocation, &output, 1, TIME_NEVER);
	paneld_set_handler(invocation->connection, NULL, NULL);
	if (r >= 0)
		r = listener.failure;
	if (r >= 0)
		json_discard(&invocation->result);
	return r;
}

const struct command command_input = {
	.name = "input",
	.summary = "Print a line for each touch and button, until stopped",
	.details = "  touch DISPLAY down|move|up|cancel FINGER X Y [SURFACE]\n"
		   "  button DISPLAY NAME pressed\n"
		   "  long-press DISPLAY NAME\n"
		   "  button DISPLAY NAME released short|long|canceled\n"
		   "SURFACE is your topmost named surface under the finger, so whatever you draw\n"
		   "with --name is a button. What is meant for another user is left out.",
	.example = "panelctl input | while read -r event display what rest; do ...; done",
	.defaults = { [OPTION_DISPLAY] = "all" },
	.run = run_input,
};
