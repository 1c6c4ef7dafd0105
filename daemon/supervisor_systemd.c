#include "supervisor.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <systemd/sd-daemon.h>

#include "common/clock.h"
#include "common/text.h"

int supervisor_take_socket(int *fd, struct error *error)
{
	int count = sd_listen_fds(1);

	if (count < 0)
		return error_set(error, count, "cannot take the socket that LISTEN_FDS announces: %s",
				 strerror(-count));
	if (count > 1 || (count == 1 && sd_is_socket_unix(SD_LISTEN_FDS_START, SOCK_STREAM, 1, NULL, 0) <= 0))
		return error_set(
			error, -EINVAL,
			"expected one listening Unix socket from the service manager; give paneld.socket "
			"a single ListenStream= with a path, and Accept=no");
	*fd = count == 1 ? SD_LISTEN_FDS_START : -1;
	return 0;
}

int64_t supervisor_watchdog_interval(void)
{
	uint64_t limit_us = 0;

	if (sd_watchdog_enabled(0, &limit_us) <= 0 || limit_us > TIME_NEVER / NS_PER_US)
		return TIME_NEVER;
	return (int64_t)limit_us * NS_PER_US / 2;
}

void supervisor_notify(const char *state, const char *status)
{
	char line[512];

	sd_notifyf(0, "%s\nSTATUS=%s", state, text_escape(line, sizeof(line), status));
}

void supervisor_notify_reloading(void)
{
	sd_notifyf(0, "RELOADING=1\nMONOTONIC_USEC=%" PRId64, monotonic_now() / NS_PER_US);
}
