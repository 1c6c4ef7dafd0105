// SPDX-License-Identifier: MIT
/*
 * Runs other programs for a test. Any failure of these functions fails the test, and no program outlives it.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

/* A list of strings that ends with NULL. */
#define ARGUMENTS(...) ((const char *const[]){ __VA_ARGS__, NULL })

struct process {
	pid_t pid;  /* 0 once the process has ended */
	int status; /* after the end: the exit status, or 128 plus the signal's number */

	/* Standard output and error so far, each followed by a NUL. process_read() updates them. */
	char *output, *errors;
	size_t output_length;

	int input_fd, output_fd, errors_fd;
};

/*
 * Looks for the program in PATH. `environment` may be NULL, and has "NAME=value" to set or "NAME" to unset.
 * Standard input is a pipe.
 */
struct process *process_start(const char *const *arguments, const char *const *environment);

/* Kills the process and its children, if it still runs, and frees it. */
void process_free(struct process *process);

/* If the program exits before it has read all the bytes, the rest is dropped. */
void process_write(struct process *process, const void *bytes, size_t length);
void process_close_input(struct process *process);

/* Updates the output. Returns `process`, as in WAIT_UNTIL(strstr(process_read(process)->output, "ready")). */
struct process *process_read(struct process *process);

void process_signal(struct process *process, int signal_number);
bool process_has_ended(struct process *process);

/* Closes the program's input, waits for it to end, reads its output and returns its status. */
int process_wait(struct process *process);

/* As process_wait(), but any other status fails the test and shows the output. Returns `process`. */
struct process *process_expect(struct process *process, int expected);
