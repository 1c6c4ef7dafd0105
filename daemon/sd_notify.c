// SPDX-License-Identifier: MIT
#include "sd_notify.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>

#include "common/clock.h"
#include "common/parse.h"
#include "common/text.h"
#include "proto/socket_path.h"

enum {
	FIRST_PASSED_FD = 3
};

/* Returns 0 if the variable is not set, or is not a number. */
static int64_t get_number(const char *variable)
{
	const char *text = getenv(variable);
	int64_t number = 0;

	if (text)
		parse_integer(text, 0, TIME_NEVER / NS_PER_US, &number, NULL);
	return number;
}

int sd_listen_socket(int *fd, struct error *error)
{
	int64_t count = get_number("LISTEN_PID") == getpid() ? get_number("LISTEN_FDS") : 0;

	if (count > 1)
		return error_set(error, -EINVAL,
				 "the service manager passed %" PRId64
				 " sockets; give paneld.socket one ListenStream=",
				 count);
	*fd = count == 1 ? FIRST_PASSED_FD : -1;
	return 0;
}

int64_t sd_watchdog_interval(void)
{
	int64_t limit_us = get_number("WATCHDOG_USEC"), watched_pid = get_number("WATCHDOG_PID");

	return limit_us > 0 && (watched_pid == 0 || watched_pid == getpid()) ? limit_us * NS_PER_US / 2
									     : TIME_NEVER;
}

/*
 * The socket stays open, so that the watchdog is fed even when clients have used up the descriptors. The
 * timeout keeps the event loop from waiting long for a service manager that does not read.
 */
int sd_notify_open(void)
{
	const struct timeval timeout = { .tv_sec = 1 };
	int fd = getenv("NOTIFY_SOCKET") ? socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0) : -1;

	if (fd >= 0)
		setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof(timeout));
	return fd;
}

static void send_message(int fd, const char *message)
{
	const char *path = getenv("NOTIFY_SOCKET");
	struct sockaddr_un address;

	if (fd < 0 || !path || proto_socket_address(path, &address) < 0)
		return;
	if (*path == '@')
		address.sun_path[0] = '\0';
	sendto(fd, message, strlen(message), MSG_NOSIGNAL, (const struct sockaddr *)&address,
	       offsetof(struct sockaddr_un, sun_path) + strlen(path));
}

void sd_notify_state(int fd, const char *state, const char *status)
{
	char line[512], message[sizeof(line) + 64];

	snprintf(message, sizeof(message), "%s\nSTATUS=%s", state, text_escape(line, sizeof(line), status));
	send_message(fd, message);
}

void sd_notify_reloading(int fd)
{
	char message[64];

	snprintf(message, sizeof(message), "RELOADING=1\nMONOTONIC_USEC=%" PRId64,
		 monotonic_now() / NS_PER_US);
	send_message(fd, message);
}
