// SPDX-License-Identifier: MIT
#include "panelctl/wayland/processes.h"

#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include "common/file.h"

static int execute(const struct launch *launch, pid_t parent, struct error *error)
{
	sigset_t none;
	int r = launch->prepare(launch->data, error);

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

pid_t processes_launch(const struct launch *launch, struct error *error)
{
	int ends[2] = { -1, -1 }; /* a pipe that carries the child's error, or closes when the program runs */
	pid_t parent = getpid();
	pid_t child = pipe2(ends, O_CLOEXEC) < 0 ? -1 : fork();
	AUTO_CLOSE int reader = ends[0];
	AUTO_CLOSE int writer = ends[1];

	if (child < 0)
		return error_set(error, -errno, "cannot start a process: %s", strerror(errno));
	if (child == 0) {
		execute(launch, parent, error);
		file_write_all(writer, error, sizeof(*error));
		_exit(EXIT_FAILURE);
	}
	close(take_fd(&writer));
	if (read(reader, error, sizeof(*error)) <= 0)
		return child;
	waitpid(child, NULL, 0);
	return -ENOEXEC;
}

bool processes_can_find(const char *program)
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

void processes_end_children(void)
{
	int64_t deadline_ns = monotonic_now() + PROCESS_GRACE_NS;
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
