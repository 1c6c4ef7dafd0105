// SPDX-License-Identifier: MIT
/* panelctl inhibit: keeps the display awake while a program runs. */
#include <signal.h>
#include <stdio.h>

#include "common/text.h"
#include "panelctl/command.h"
#include "panelctl/json.h"
#include "panelctl/process.h"
#include "proto/constants.h"

static int await_child(struct invocation *invocation, int signals, pid_t child)
{
	int status;

	while ((status = child_reap(child)) < 0) {
		struct pollfd readable = { signals, POLLIN, 0 };

		/* Keep waiting for the child even if the connection to the daemon fails. */
		if (invocation_wait(invocation, &readable, 1, TIME_NEVER) < 0)
			poll(&readable, 1, -1);

		struct signal_report signal = signals_take(signals);

		if (signal_asks_to_stop(signal.number))
			invocation->stop_signal = signal.number;
		if (signal.from_process && signal.number != SIGCHLD)
			kill(child, signal.number);
	}
	return status;
}

static int run_inhibit(struct invocation *invocation)
{
	const struct options *options = &invocation->options;
	char reason[PROTO_MAX_NAME_BYTES + 1];
	int r = invocation_connect(invocation);

	if (r < 0)
		return r;
	text_escape(reason, sizeof(reason), options->reason ? options->reason : invocation->arguments[0]);

	/* paneld_free() frees the inhibitor. */
	r = paneld_inhibitor_new(invocation->connection, options->display, reason) ? 0 : -errno;
	if ((r = invocation_settle(invocation, r)) < 0)
		return r;

	AUTO_CLOSE int signals = signals_open(&invocation->error);

	if ((r = signals) < 0 ||
	    (r = child_start(&(struct launch){ .arguments = invocation->arguments }, &invocation->error)) < 0)
		return r;
	r = await_child(invocation, signals, r);
	json_add_number(invocation->result, "exit_status", r);
	return r;
}

const struct command command_inhibit = {
	.name = "inhibit",
	.arguments = "PROGRAM...",
	.summary = "Keep the display from going idle while a program runs",
	.details = "Options go before the program. The exit status is the program's.",
	.example = "panelctl inhibit --reason 'firmware update' rauc install update.raucb",
	.options = WITH(REASON),
	.min_arguments = 1,
	.max_arguments = INT_MAX,
	.argument_kind = ARGUMENT_PROGRAM,
	.run = run_inhibit,
};
