// SPDX-License-Identifier: MIT
/* How panelctl describes itself: --help, --version and shell completion. */
#pragma once

#include <stdio.h>

#include "panelctl/command.h"

/* Prints the help of a command, or the overview if `command` is NULL. */
void help_print(const struct command *command, FILE *file);
void help_print_version(void);

#define COMPLETE_WORD "__complete"

/*
 * The shells' completion scripts know no command or option. They run `panelctl __complete WORD...` with the
 * words up to the cursor, and this function prints one of three answers. It returns the exit status.
 *
 *   WORD<tab>DESCRIPTION   a line for each candidate for the last word
 *   :files                 the shell should complete a file name
 *   :program N             the Nth word begins another program's command line
 */
int help_complete(char **words, int count);
