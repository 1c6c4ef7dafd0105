// SPDX-License-Identifier: MIT
/* What the tests of panelctl run and panelctl desktop share. */
#pragma once

#include "tests/integration/panelctl_support.h"
#include "tests/support/input.h"

/* Each prints a line for its input, such as "down 60 200" or "pressed Return", and marks a click in red. */
#define GTK_PROGRAM "/usr/bin/python3", "tests/integration/graphical/gtk_program.py"
#define SDL_PROGRAM "/usr/bin/python3", "tests/integration/graphical/sdl_program.py"

/* A blue list with rows of 40 pixels, of which row 6 is green. It prints "row 6" for a click on that. */
#define GTK_LIST "/usr/bin/python3", "tests/integration/graphical/gtk_list.py"

/* Waits until the program has printed the text. Fails with its messages if it ends first. */
void await_output(struct process *process, const char *text);

/* Waits until the pixels of this color on the first display's glass have exactly this bounding box. */
void await_bounds(struct harness *harness, uint32_t color, struct rect expected);

/*
 * Waits for a third of a second in which panelctl does not wake, its program prints nothing and no frame is
 * sent.
 */
void await_rest(struct harness *harness, struct process *panelctl);

/* Ends a command with SIGTERM, and checks its status. */
void terminate(struct process *panelctl, int status);

/* Reads a file of a process in /proc. The text is empty if the process has gone. */
struct proc_text {
	char text[4096];
};

struct proc_text read_proc(pid_t pid, const char *name);
