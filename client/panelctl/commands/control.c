// SPDX-License-Identifier: MIT
/*
 * The commands for light and power. brightness, cabc and power print their setting or change it. wake,
 * reinit, suspend and resume make one request each. A change waits until it has reached the panel.
 */
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "common/parse.h"
#include "common/text.h"
#include "panelctl/command.h"
#include "panelctl/json.h"
#include "proto/socket_path.h"

/* In the order of the library's enums. */
static const char *const cabc_names[] = { "off", "ui", "still", "moving", NULL };
static const char *const power_names[] = { "on", "dim", "ambient", "sleep", "off", NULL };

/*
 * Prints the setting, whose key in the status is the command's name. After a change, only --json prints it.
 */
static int report(struct invocation *invocation)
{
	const char *name = invocation->command->name;
	AUTO(list_free_pointee) struct paneld_list *status = NULL;
	int r = invocation_get_status(invocation, &status);

	if (r < 0)
		return r;

	const struct paneld_record *display = paneld_list_at(status, 0);
	const char *text = record_text(display, name), *program = record_text(display, "program_light_by");

	if (*program && strcmp(name, "brightness") == 0)
		fprintf(stderr, "panelctl: %s has its own light; this brightness applies when that ends\n",
			program);
	json_add_text(invocation->result, "display", record_text(display, "name"));
	if (*text)
		json_add_text(invocation->result, name, text);
	else
		json_add_number(invocation->result, name, record_number(display, name));
	if (invocation->result || invocation->argument_count > 0)
		return 0;
	if (*text)
		puts(text);
	else
		printf("%.4g%%\n", record_number(display, name));
	return 0;
}

static int run_brightness(struct invocation *invocation)
{
	const struct options *options = &invocation->options;
	const char *level = invocation->arguments[0] ? text_skip_spaces(invocation->arguments[0]) : NULL;
	int sign = !level ? 0 : (level[0] == '+') - (level[0] == '-');
	int fade_ms = options_have(options, OPTION_FADE) ? options->fade_ms : -1;
	double percent = 0;

	if (level && parse_percent(level + abs(sign), &percent, &invocation->error) < 0)
		return invocation_reject(invocation, level);

	int r = invocation_connect(invocation);

	if (r >= 0 && sign)
		r = invocation_settle(invocation,
				      paneld_adjust_brightness(invocation->connection, options->display,
							       sign * percent, fade_ms));
	else if (r >= 0 && level)
		r = invocation_settle(invocation, paneld_set_brightness(invocation->connection,
									options->display, percent, fade_ms));
	return r < 0 ? r : report(invocation);
}

const struct command command_brightness = {
	.name = "brightness",
	.arguments = "[LEVEL]",
	.summary = "Print or set the brightness: N%, +N% or -N%",
	.example = "panelctl brightness -10% --fade 1s",
	.options = WITH(FADE),
	.max_arguments = 1,
	.run = run_brightness,
};

static int run_choice(struct invocation *invocation)
{
	const char *display = invocation->options.display;
	bool changes = invocation->argument_count > 0;
	int choice = changes ? invocation_choice(invocation) : 0;
	int r = choice < 0 ? choice : invocation_connect(invocation);

	if (r >= 0 && changes && invocation->command == &command_cabc)
		r = invocation_settle(invocation, paneld_set_cabc(invocation->connection, display, choice));
	else if (r >= 0 && changes)
		r = invocation_settle(invocation, paneld_set_power(invocation->connection, display, choice));
	return r < 0 ? r : report(invocation);
}

const struct command command_cabc = {
	.name = "cabc",
	.arguments = "[MODE]",
	.summary = "Print or set how the backlight adapts to the picture",
	.details = "The modes are off, ui, still and moving. Each saves more power than the one\n"
		   "before, by lowering the light and raising the pixel values to match.",
	.example = "panelctl cabc still",
	.max_arguments = 1,
	.choices = cabc_names,
	.run = run_choice,
};

const struct command command_power = {
	.name = "power",
	.arguments = "[STATE]",
	.summary = "Print or set the power state",
	.details = "The states are on, dim, ambient, sleep and off.",
	.example = "panelctl power sleep",
	.max_arguments = 1,
	.choices = power_names,
	.run = run_choice,
};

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

static int reject_one_display(struct invocation *invocation)
{
	error_set(&invocation->error, -EINVAL, "%s is for every display; for one, use panelctl power",
		  invocation->command->name);
	return invocation_reject(invocation, NULL);
}

static int run_suspend(struct invocation *invocation)
{
	int r = invocation->options.display ? reject_one_display(invocation) : invocation_connect(invocation);

	return r < 0 ? r : invocation_settle(invocation, paneld_suspend(invocation->connection));
}

const struct command command_suspend = {
	.name = "suspend",
	.summary = "Put every display to sleep before the system suspends",
	.example = "panelctl suspend && echo mem >/sys/power/state; panelctl resume",
	.defaults = { [OPTION_DISPLAY] = "all" },
	.run = run_suspend,
};

/* Returns false if this user cannot write beside the socket. */
static bool leave_resume_note(const struct options *options, char note[static PATH_MAX])
{
	char own[PROTO_PATH_SIZE];
	const char *socket = proto_first_socket(options->socket, own);

	if (!*socket || strlen(socket) >= PROTO_PATH_SIZE)
		return false;
	snprintf(note, PATH_MAX, "%s" PROTO_RESUME_SUFFIX, socket);

	AUTO_CLOSE int fd = open(note, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);

	return fd >= 0 || errno == EEXIST;
}

/* The note comes first, because systemd kills a panelctl that waits too long for the daemon. */
static int run_resume(struct invocation *invocation)
{
	if (invocation->options.display)
		return reject_one_display(invocation);

	char note[PATH_MAX];
	bool has_note = leave_resume_note(&invocation->options, note);
	int r = invocation_connect(invocation);

	if (r >= 0)
		r = invocation_check(invocation, paneld_resume(invocation->connection));
	if (has_note && r < 0 && r != -EACCES)
		return error_prefix(&invocation->error, r, "the displays will resume when paneld starts");
	if (has_note)
		unlink(note);
	return r < 0 ? r : invocation_settle(invocation, r);
}

const struct command command_resume = {
	.name = "resume",
	.summary = "Bring every display back after the system resumes",
	.details = "This works even if a panel lost its power meanwhile.",
	.example = "panelctl resume",
	.defaults = { [OPTION_DISPLAY] = "all" },
	.run = run_resume,
};
