/* Other programs, run by a test. A failure fails the test, and none of them outlives it. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

/* A list of strings that ends with NULL. */
#define ARGUMENTS(...) ((const char *const[]){ __VA_ARGS__, NULL })

struct process {
	pid_t pid;  /* 0 once it has ended */
	int status; /* then: its exit status, or 128 and the signal */

	/* Standard output and error so far, each with a NUL after it. process_read() brings them up to date.
	 */
	char *output, *errors;
	size_t output_length;

	int input_fd, output_fd, errors_fd;
};

/*
 * Looks for the program in PATH. `environment` may be NULL, and has "NAME=value" to set or "NAME" to unset.
 * Standard input is a pipe.
 */
struct process *process_start(const char *const *arguments, const char *const *environment);

/* Kills it, and what it has started, if it still runs. */
void process_free(struct process *process);

/* What the program does not stay to read is dropped. */
void process_write(struct process *process, const void *bytes, size_t length);
void process_close_input(struct process *process);

/* Returns `process`, for WAIT_UNTIL(strstr(process_read(process)->output, "ready")). */
struct process *process_read(struct process *process);

void process_signal(struct process *process, int signal_number);
bool process_has_ended(struct process *process);

/* Closes its input, waits for its end, reads its output and returns its status. */
int process_wait(struct process *process);

/* The same, but a status other than `expected` fails the test and shows what it printed. Returns `process`.
 */
struct process *process_expect(struct process *process, int expected);
