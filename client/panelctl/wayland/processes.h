// SPDX-License-Identifier: MIT
/* Starting children that do not outlive their parent, and ending a whole tree of processes. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

#include "common/clock.h"
#include "common/error.h"

/* How long a process has, after it is asked to end, before it is killed. */
#define PROCESS_GRACE_NS (5 * NS_PER_S)

struct launch {
	char *const *arguments;
	int death_signal; /* what the child gets if its parent is killed */

	/* Runs in the child, before the program does. */
	int (*prepare)(void *data, struct error *error);
	void *data;
};

/* Returns the child's process ID, once the program runs. The program is looked for in PATH. */
pid_t processes_launch(const struct launch *launch, struct error *error);

/* Is there such a program in PATH? */
bool processes_can_find(const char *program);

/*
 * Ends and reaps every child, with SIGTERM and after the grace period with SIGKILL. The caller must block
 * SIGCHLD. If it is a subreaper, it inherits the children of its children, so no descendant is left.
 */
void processes_end_children(void);
