/* Sorts the words of a command line into the command, its options and its arguments, which may come in any
 * order. */
#pragma once

#include "panelctl/invocation.h"

/* Reorders `words`, which ends with NULL. The command may stay NULL. Any failure is wrong usage. */
int command_line_parse(struct invocation *invocation, char **words);

/* Checks that the options and the number of arguments suit the command. */
int command_line_check(struct invocation *invocation);

/* "-", "-10%" and "- an item" are arguments. */
bool command_line_is_option(const char *word);
