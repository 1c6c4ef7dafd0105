/* What --help and --version print. */
#pragma once

#include <stdio.h>

#include "panelctl/command.h"

/* With no command, the overview. */
void help_print(const struct command *command, FILE *file);
void help_print_version(void);
