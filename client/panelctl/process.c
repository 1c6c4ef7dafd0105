// SPDX-License-Identifier: MIT
#include "panelctl/process.h"

#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/signalfd.h>
#include <sys/wait.h>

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

int child_start(char *const *arguments, const char *terminal, bool keeps_input, pid_t *pid,
		struct error *error)
{
	posix_spawn_file_actions_t actions;
	posix_spawnattr_t attributes;
	sigset_t none;

	sigemptyset(&none);
	posix_spawnattr_init(&attributes);
	posix_spawnattr_setsigmask(&attributes, &none);
	posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | (terminal ? POSIX_SPAWN_SETSID : 0));
	posix_spawn_file_actions_init(&actions);
	if (terminal) {
		/* The first terminal that the leader of a session opens becomes its controlling one. */
		posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, terminal, O_RDWR, 0);
		posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
		if (!keeps_input)
			posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDIN_FILENO);
	}

	int code = posix_spawnp(pid, arguments[0], &actions, &attributes, arguments, environ);

	posix_spawn_file_actions_destroy(&actions);
	posix_spawnattr_destroy(&attributes);
	return code ? error_set(error, -code, "cannot run \"%s\": %s", arguments[0], strerror(code)) : 0;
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
