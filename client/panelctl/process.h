// SPDX-License-Identifier: MIT
/* For the commands that keep running: signals through a descriptor, a child process, and keyboard input. */
#pragma once

#include <stdbool.h>
#include <sys/types.h>
#include <termios.h>

#include "common/error.h"

/* Blocks the termination signals, SIGCHLD and SIGWINCH, and returns a signalfd for them. */
int signals_open(struct error *error);

struct signal_report {
	int number;        /* 0 if no signal was pending */
	bool from_process; /* false if the terminal sent it, in which case the child got it too */
};

struct signal_report signals_take(int fd);

/*
 * Starts a program. If `terminal` is not NULL, the child gets a new session with that terminal as its output,
 * and as its input too unless `keeps_input` is set.
 */
int child_start(char *const *arguments, const char *terminal, bool keeps_input, pid_t *pid,
		struct error *error);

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
