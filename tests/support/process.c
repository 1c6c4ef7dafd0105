// SPDX-License-Identifier: MIT
#include "tests/support/process.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>

#include "common/file.h"
#include "proto/framing.h"
#include "tests/support/wait.h"

/* Output goes to a memfd, because a full pipe would make the program wait for the test. */
static int new_capture(void)
{
	int fd = memfd_create("capture", MFD_CLOEXEC);

	assert_true(fd >= 0);
	assert_int_equal(fcntl(fd, F_SETFL, O_APPEND), 0);
	return fd;
}

static size_t read_capture(int fd, char **text)
{
	struct stat status;

	assert_int_equal(fstat(fd, &status), 0);
	free(*text);
	*text = calloc(1, status.st_size + 1);
	assert_non_null(*text);
	assert_int_equal(pread(fd, *text, status.st_size, 0), status.st_size);
	return status.st_size;
}

static _Noreturn void become(const struct process *process, int input_fd, const char *const *arguments,
			     const char *const *environment)
{
	setpgid(0, 0);
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	for (int number = SIGHUP; number <= SIGTERM; number++)
		signal(number, SIG_DFL);
	dup2(input_fd, STDIN_FILENO);
	dup2(process->output_fd, STDOUT_FILENO);
	dup2(process->errors_fd, STDERR_FILENO);
	for (; environment && *environment; environment++)
		putenv(proto_borrow(*environment));

	execvp(arguments[0], proto_borrow(arguments));
	perror(arguments[0]);
	_exit(127);
}

struct process *process_start(const char *const *arguments, const char *const *environment)
{
	struct process *process = calloc(1, sizeof(*process));
	int input[2];

	assert_non_null(process);
	assert_int_equal(pipe2(input, O_CLOEXEC), 0);
	process->input_fd = input[1];
	process->output_fd = new_capture();
	process->errors_fd = new_capture();
	process->pid = fork();
	assert_true(process->pid >= 0);
	if (process->pid == 0)
		become(process, input[0], arguments, environment);
	setpgid(process->pid, process->pid);
	close(input[0]);
	return process_read(process);
}

void process_free(struct process *process)
{
	if (!process)
		return;
	if (process->pid > 0) {
		kill(-process->pid, SIGKILL);
		waitpid(process->pid, NULL, 0);
	}
	process_close_input(process);
	close(process->output_fd);
	close(process->errors_fd);
	free(process->output);
	free(process->errors);
	free(process);
}

void process_write(struct process *process, const void *bytes, size_t length)
{
	sighandler_t before = signal(SIGPIPE, SIG_IGN);
	int result = file_write_all(process->input_fd, bytes, length);

	signal(SIGPIPE, before);
	assert_true(result == 0 || result == -EPIPE);
}

void process_close_input(struct process *process)
{
	if (process->input_fd >= 0)
		close(take_fd(&process->input_fd));
}

struct process *process_read(struct process *process)
{
	process->output_length = read_capture(process->output_fd, &process->output);
	read_capture(process->errors_fd, &process->errors);
	return process;
}

void process_signal(struct process *process, int signal_number)
{
	assert_true(process->pid > 0);
	assert_int_equal(kill(process->pid, signal_number), 0);
}

bool process_has_ended(struct process *process)
{
	int status;

	if (process->pid > 0 && waitpid(process->pid, &status, WNOHANG) == process->pid) {
		process->pid = 0;
		process->status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
	}
	return process->pid == 0;
}

int process_wait(struct process *process)
{
	process_close_input(process);
	WAIT_UNTIL(process_has_ended(process));
	return process_read(process)->status;
}

struct process *process_expect(struct process *process, int expected)
{
	if (process_wait(process) != expected) {
		fprintf(stderr, "%.4000s%s", process->output, process->errors);
		fail_msg("the program ended with status %d, not %d", process->status, expected);
	}
	return process;
}
