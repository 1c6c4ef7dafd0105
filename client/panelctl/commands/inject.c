// SPDX-License-Identifier: MIT
/* panelctl touch, press and fault: simulate a touch, a button or a failure on a virtual panel. */
#include "common/parse.h"
#include "panelctl/command.h"
#include "proto/constants.h"

/* The library's touch phases in their order, followed by tap, which is a down and an up. */
static const char *const action_names[] = { "down", "move", "up", "cancel", "tap", NULL };
enum {
	ACTION_TAP = PANELD_TOUCH_CANCEL + 1
};

static int inject_touch(struct invocation *invocation, enum paneld_touch_phase phase, struct point at)
{
	const struct options *options = &invocation->options;

	return invocation_check(invocation, paneld_inject_touch(invocation->connection, options->display,
								phase, options->finger, at.x, at.y));
}

static int run_touch(struct invocation *invocation)
{
	const char *position = invocation->arguments[invocation->argument_count - 1];
	int action = invocation->argument_count > 1 ? invocation_choice(invocation) : ACTION_TAP;
	struct point at;

	if (action < 0)
		return action;
	if (parse_point(position, 0, PROTO_MAX_SIDE, &at, &invocation->error) < 0)
		return invocation_reject(invocation, position);

	int r = invocation_connect(invocation);

	if (r < 0 || (action == ACTION_TAP && (r = inject_touch(invocation, PANELD_TOUCH_DOWN, at)) < 0))
		return r;
	return inject_touch(invocation, action == ACTION_TAP ? PANELD_TOUCH_UP : action, at);
}

const struct command command_touch = {
	.name = "touch",
	.arguments = "[ACTION] X,Y",
	.summary = "Touch a virtual panel",
	.details = "The action is tap, which is the default, or down, move, up or cancel.",
	.example = "panelctl touch 120,160",
	.options = WITH(FINGER),
	.min_arguments = 1,
	.max_arguments = 2,
	.choices = action_names,
	.run = run_touch,
};

enum {
	PRESS_SHORT,
	PRESS_LONG,
	PRESS_HOLD,
	PRESS_RELEASE,
};

static const char *const press_names[] = { "short", "long", "hold", "release", NULL };

static int inject_button(struct invocation *invocation, enum paneld_button_state state)
{
	const char *name = invocation->arguments[invocation->argument_count - 1];

	return invocation_check(invocation, paneld_inject_button(invocation->connection,
								 invocation->options.display, name, state));
}

static int run_press(struct invocation *invocation)
{
	int action = invocation->argument_count > 1 ? invocation_choice(invocation) : PRESS_SHORT;
	int r = action < 0 ? action : invocation_connect(invocation);

	if (r >= 0 && action != PRESS_RELEASE)
		r = inject_button(invocation, PANELD_BUTTON_PRESSED);
	if (r >= 0 && action == PRESS_LONG)
		r = inject_button(invocation, PANELD_BUTTON_LONG_PRESS);
	if (r >= 0 && action != PRESS_HOLD)
		r = inject_button(invocation, PANELD_BUTTON_RELEASED);
	return r;
}

const struct command command_press = {
	.name = "press",
	.arguments = "[ACTION] NAME",
	.summary = "Press and release a button of a virtual panel",
	.details = "The action is short, which is the default, or long, hold or release. The name is\n"
		   "one of the display's buttons, or the kernel's name of a key, such as KEY_ENTER.",
	.example = "panelctl press long a",
	.min_arguments = 1,
	.max_arguments = 2,
	.argument_kind = ARGUMENT_BUTTON,
	.choices = press_names,
	.run = run_press,
};

static int run_fault(struct invocation *invocation)
{
	int r = invocation_connect(invocation);

	if (r < 0)
		return r;
	return invocation_check(invocation,
				paneld_inject_fault(invocation->connection, invocation->options.display,
						    invocation->arguments[0]));
}

const struct command command_fault = {
	.name = "fault",
	.arguments = "FAULT",
	.summary = "Make a virtual panel fail, to see it recover",
	.details = "The error for an unknown fault lists the known ones.",
	.example = "panelctl fault reset",
	.min_arguments = 1,
	.max_arguments = 1,
	.run = run_fault,
};
