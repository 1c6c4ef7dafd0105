// SPDX-License-Identifier: MIT
/* panelctl: draws on the displays of a paneld, and controls them, from the shell. */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>

#include "common/text.h"
#include "panelctl/command.h"
#include "panelctl/feature.h"
#include "panelctl/help.h"
#include "panelctl/json.h"
#include "panelctl/process.h"

/* If a standard stream were closed, the socket would take its number and be read as input or printed to. */
static void reserve_standard_streams(void)
{
	int fd;

	do
		fd = open("/dev/null", O_RDWR);
	while (fd >= 0 && fd <= STDERR_FILENO);
	close_pointee(&fd);
}

static void drain_input(void)
{
	struct pollfd readable = { STDIN_FILENO, POLLIN, 0 };
	char bytes[4096];

	while (poll(&readable, 1, -1) > 0 && read(STDIN_FILENO, bytes, sizeof(bytes)) > 0)
		continue;
}

static int run(struct invocation *invocation, char **words)
{
	int r = command_line_parse(invocation, words);

	if (invocation_has(invocation, OPTION_HELP)) {
		help_print(invocation->command, stdout);
		return 0;
	}
	if (invocation_has(invocation, OPTION_VERSION)) {
		help_print_version();
		return 0;
	}
	if (invocation_has(invocation, OPTION_JSON) && !(invocation->result = json_new()))
		return HAVE_JSON ? error_no_memory(&invocation->error)
				 : feature_missing("json", "--json", &invocation->error);
	if (r >= 0 && !invocation->command) {
		help_print(NULL, stderr);
		return EXIT_USAGE;
	}
	if (r < 0 || command_line_check(invocation) < 0)
		return invocation_reject(invocation, NULL);
	return invocation->command->run(invocation);
}

static int report_failure(struct invocation *invocation)
{
	const struct command *command = invocation->command;
	char text[2 * sizeof(invocation->error.text)];

	fprintf(stderr, "panelctl: %s\n", text_escape(text, sizeof(text), invocation->error.text));
	json_add_text(invocation->result, "error", invocation->error.text);
	if (!invocation->wrong_usage)
		return EXIT_FAILURE;
	fprintf(stderr, "Try \"panelctl %s%s--help\".\n", command ? command->name : "", command ? " " : "");
	return EXIT_USAGE;
}

int main(int argc, char **argv)
{
	struct invocation invocation = { 0 };

	if (argc < 1)
		return EXIT_USAGE;
	reserve_standard_streams();
	if (argc > 2 && !strcmp(argv[1], COMPLETE_WORD))
		return help_complete(argv + 2, argc - 2);

	int status = run(&invocation, argv + 1);

	if (status < 0)
		status = report_failure(&invocation);
	if (!json_print(invocation.result) || fflush(stdout) != 0 || ferror(stdout)) {
		fprintf(stderr, "panelctl: cannot write the output: %s\n", strerror(errno));
		status = EXIT_FAILURE;
	}
	paneld_free(invocation.connection);
	if (invocation.drains_input)
		drain_input();
	if (invocation.stop_signal && status == 128 + invocation.stop_signal)
		signals_die_by(invocation.stop_signal);
	return status;
}
