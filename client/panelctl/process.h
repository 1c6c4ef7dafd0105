/* Signals as a descriptor, a child process, and the user's terminal: for the commands that stay running. */
#pragma once

#include <stdbool.h>
#include <sys/types.h>
#include <termios.h>

#include "common/error.h"

/* Blocks the signals that ask us to end, SIGCHLD and SIGWINCH, and returns a descriptor for them. */
int signals_open(struct error *error);

struct signal_report {
	int number;        /* 0 if there was none */
	bool from_process; /* and not from the terminal, which tells our children as well */
};

struct signal_report signals_take(int fd);

/* With a `terminal`, the child has a session of its own on it, and reads from it too unless `keeps_input`. */
int child_start(char *const *arguments, const char *terminal, bool keeps_input, pid_t *pid,
		struct error *error);

/* Its exit status as a shell gives it, or negative while it runs. */
int child_reap(pid_t pid);

/* Standard input, if it is a terminal that we are in the foreground of. Starts zeroed. */
struct keyboard {
	bool taken;
	struct termios saved;
};

/* Keys then arrive one by one and unechoed. With `raw`, so does Ctrl-C. */
void keyboard_take(struct keyboard *keyboard, bool raw);
void keyboard_release(struct keyboard *keyboard);
