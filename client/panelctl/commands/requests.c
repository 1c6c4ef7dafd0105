/* panelctl wake, reinit, suspend and resume: one request each, and a wait until the panel has followed. */
#include "panelctl/command.h"

static int run_wake(struct invocation *invocation)
{
	return invocation_request(invocation, paneld_wake);
}

const struct command command_wake = {
	.name = "wake",
	.summary = "Turn the display on, and restart its idle timers",
	.details = "This counts as activity, which drawing does not.",
	.example = "panelctl wake",
	.run = run_wake,
};

static int run_reinit(struct invocation *invocation)
{
	return invocation_request(invocation, paneld_reinit);
}

const struct command command_reinit = {
	.name = "reinit",
	.summary = "Reset the chip, and restore its mode, light and picture",
	.example = "panelctl reinit --display main",
	.run = run_reinit,
};

static int request_of_every_display(struct invocation *invocation, int (*request)(struct paneld *))
{
	if (invocation->options.display) {
		error_set(&invocation->error, -EINVAL, "%s is for every display; for one, use panelctl power",
			  invocation->command->name);
		return invocation_reject(invocation, NULL);
	}

	int r = invocation_connect(invocation);

	return r < 0 ? r : invocation_settle(invocation, request(invocation->connection));
}

static int run_suspend(struct invocation *invocation)
{
	return request_of_every_display(invocation, paneld_suspend);
}

const struct command command_suspend = {
	.name = "suspend",
	.summary = "Put every display to sleep before the system suspends",
	.example = "panelctl suspend && echo mem >/sys/power/state; panelctl resume",
	.run = run_suspend,
};

static int run_resume(struct invocation *invocation)
{
	return request_of_every_display(invocation, paneld_resume);
}

const struct command command_resume = {
	.name = "resume",
	.summary = "Bring every display back after the system resumes",
	.details = "This works even if a panel lost its power meanwhile.",
	.example = "panelctl resume",
	.run = run_resume,
};
