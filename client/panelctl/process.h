// SPDX-License-Identifier: MIT
/* For the commands that keep running: signals through a descriptor, child processes, and keyboard input. */
#pragma once

#include <signal.h>
#include <stdbool.h>
#include <sys/types.h>
#include <termios.h>

#include "common/clock.h"
#include "common/error.h"

/* Blocks the termination signals, SIGCHLD and SIGWINCH, and returns a signalfd for them. */
int signals_open(struct error *error);

struct signal_report {
	int number;        /* 0 if no signal was pending */
	bool from_process; /* false if the terminal sent it, in which case the child got it too */
};

struct signal_report signals_take(int fd);

static inline bool signal_asks_to_stop(int number)
{
	return number != 0 && number != SIGCHLD && number != SIGWINCH;
}

/* Ends this process by a signal that it took, so that a shell or a service manager sees why it ended. */
void signals_die_by(int number);

struct launch {
	char *const *arguments;
	int death_signal; /* what the child gets if its parent is killed, or 0 */

	/* If set, this runs in the child, before the program does. */
	int (*prepare)(void *data, struct error *error);
	void *data;
};

/* Returns the child's process ID, once the program runs. The program is looked for in PATH. */
pid_t child_start(const struct launch *launch, struct error *error);

bool program_is_in_path(const char *program);

/* How long a child has, after it is asked to end, before it is killed. */
#define CHILD_GRACE_NS (5 * NS_PER_S)

/*
 * Ends and reaps every child, with SIGTERM and after the grace period with SIGKILL. The caller must block
 * SIGCHLD. If it is a subreaper, it inherits the children of its children, so no descendant is left.
 */
void children_end(void);

/* Returns the child's exit status as a shell gives it, or -1 while the child runs. */
int child_reap(pid_t pid);

/*
 * The saved settings of standard input, if it is a terminal with panelctl in the foreground. Starts zeroed.
 */
struct keyboard {
	bool taken;
	struct termios saved;
};

/* Makes keys arrive one by one, without echo. With `raw`, Ctrl-C arrives as a key too. */
void keyboard_take(struct keyboard *keyboard, bool raw);
void keyboard_release(struct keyboard *keyboard);
