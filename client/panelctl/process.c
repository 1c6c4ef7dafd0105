// SPDX-License-Identifier: MIT
#include "panelctl/process.h"

#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/wait.h>

#include "common/file.h"

int signals_open(struct error *error)
{
	static const int numbers[] = { SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGCHLD, SIGWINCH };
	sigset_t set;

	signal(SIGCHLD, SIG_DFL); /* while SIGCHLD is ignored, a child's status is lost */
	sigemptyset(&set);
	for (size_t i = 0; i < ARRAY_LENGTH(numbers); i++) {
		struct sigaction action;

		/* A signal that is ignored, as under nohup, stays ignored. */
		if (sigaction(numbers[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN)
			sigaddset(&set, numbers[i]);
	}
	sigprocmask(SIG_BLOCK, &set, NULL);

	int fd = signalfd(-1, &set, SFD_CLOEXEC | SFD_NONBLOCK);

	return fd < 0 ? error_set(error, -errno, "cannot listen for signals: %s", strerror(errno)) : fd;
}

struct signal_report signals_take(int fd)
{
	struct signalfd_siginfo info;

	if (read(fd, &info, sizeof(info)) != sizeof(info))
		return (struct signal_report){ 0 };
	return (struct signal_report){ (int)info.ssi_signo, info.ssi_code != SI_KERNEL };
}

void signals_die_by(int number)
{
	sigset_t set;

	/* SIGQUIT would leave a core file of a process that has cleaned up already. */
	if (number == SIGQUIT)
		return;
	sigemptyset(&set);
	sigaddset(&set, number);
	sigprocmask(SIG_UNBLOCK, &set, NULL);
	raise(number);
}

static int execute(const struct launch *launch, pid_t parent, struct error *error)
{
	sigset_t none;
	int r = launch->prepare ? launch->prepare(launch->data, error) : 0;

	if (r < 0)
		return r;
	/* This comes after the preparation, because a change of user clears it. */
	prctl(PR_SET_PDEATHSIG, launch->death_signal);
	if (getppid() != parent)
		_exit(EXIT_FAILURE);
	sigemptyset(&none);
	sigprocmask(SIG_SETMASK, &none, NULL);
	execvp(launch->arguments[0], launch->arguments);
	return error_set(error, -errno, "cannot run \"%s\": %s", launch->arguments[0], strerror(errno));
}

pid_t child_start(const struct launch *launch, struct error *error)
{
	struct {
		int code;
		struct error error;
	} failure = { 0 };
	int ends[2] = { -1, -1 }; /* the pipe carries the failure, or closes when the program runs */
	pid_t parent = getpid();
	pid_t child = pipe2(ends, O_CLOEXEC) < 0 ? -1 : fork();
	AUTO_CLOSE int reader = ends[0];
	AUTO_CLOSE int writer = ends[1];

	if (child < 0)
		return error_set(error, -errno, "cannot start a process: %s", strerror(errno));
	if (child == 0) {
		failure.code = execute(launch, parent, &failure.error);
		file_write_all(writer, &failure, sizeof(failure));
		_exit(EXIT_FAILURE);
	}
	close(take_fd(&writer));
	if (RETRY_ON_EINTR(read(reader, &failure, sizeof(failure))) <= 0)
		return child;
	waitpid(child, NULL, 0);
	return error_set(error, failure.code, "%s", failure.error.text);
}

bool program_is_in_path(const char *program)
{
	const char *rest = getenv("PATH");
	char path[PATH_MAX];

	if (!rest)
		rest = "/bin:/usr/bin";
	for (size_t length; *rest; rest += length + (rest[length] == ':')) {
		length = strcspn(rest, ":");
		snprintf(path, sizeof(path), "%.*s/%s", (int)length, rest, program);
		if (access(path, X_OK) == 0)
			return true;
	}
	return false;
}

/* Returns 0 if there is no such process. */
static pid_t parent_of(pid_t pid)
{
	char path[32], text[256] = "";

	snprintf(path, sizeof(path), "/proc/%d/stat", pid);

	AUTO_CLOSE int fd = open(path, O_RDONLY | O_CLOEXEC);

	/* The text begins "PID (NAME) STATE PARENT", and the name may have any character. */
	const char *end = fd >= 0 && read(fd, text, sizeof(text) - 1) > 0 ? strrchr(text, ')') : NULL;

	return end && strlen(end) > 4 ? strtol(end + 4, NULL, 10) : 0;
}

/*
 * Returns how many children took the signal. A child's ID cannot be reused before it is reaped, so the signal
 * reaches no other process. Not every kernel has a list of children in /proc.
 */
static int signal_children(int signal)
{
	DIR *processes = opendir("/proc");
	int count = 0;

	if (!processes)
		return 0;
	for (struct dirent *entry; (entry = readdir(processes));) {
		pid_t pid = strtol(entry->d_name, NULL, 10);

		count += pid > 0 && parent_of(pid) == getpid() && kill(pid, signal) == 0;
	}
	closedir(processes);
	return count;
}

void children_end(void)
{
	int64_t deadline_ns = monotonic_now() + CHILD_GRACE_NS;
	sigset_t ended;

	sigemptyset(&ended);
	sigaddset(&ended, SIGCHLD);
	for (pid_t reaped; (reaped = waitpid(-1, NULL, WNOHANG)) >= 0;) {
		int64_t left_ns = deadline_ns - monotonic_now();
		int64_t wait_ns = left_ns > 0 ? left_ns : NS_PER_S;

		if (reaped > 0)
			continue;
		/* A child that has become another user cannot be signaled, and is not waited for. */
		if (signal_children(left_ns > 0 ? SIGTERM : SIGKILL) == 0)
			return;
		sigtimedwait(&ended, NULL, &(struct timespec){ wait_ns / NS_PER_S, wait_ns % NS_PER_S });
	}
}

int child_reap(pid_t pid)
{
	int status;

	if (waitpid(pid, &status, WNOHANG) != pid)
		return -1;
	return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

void keyboard_take(struct keyboard *keyboard, bool raw)
{
	if (tcgetpgrp(STDIN_FILENO) != getpgrp() || tcgetattr(STDIN_FILENO, &keyboard->saved) < 0)
		return;

	struct termios mode = keyboard->saved;

	if (raw)
		cfmakeraw(&mode);
	mode.c_lflag &= ~(ICANON | ECHO);
	mode.c_lflag |= NOFLSH; /* or Ctrl-C would cut a piece out of an escape sequence */
	mode.c_cc[VMIN] = 1;
	mode.c_cc[VSUSP] = _POSIX_VDISABLE; /* Ctrl-Z would leave the shell with these settings */
	keyboard->taken = tcsetattr(STDIN_FILENO, TCSANOW, &mode) == 0;
}

void keyboard_release(struct keyboard *keyboard)
{
	if (keyboard->taken)
		tcsetattr(STDIN_FILENO, TCSANOW, &keyboard->saved);
	keyboard->taken = false;
}
