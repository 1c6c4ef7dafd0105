/* For a build without the systemd feature. */
#include "supervisor.h"

#include <errno.h>

#include "common/clock.h"
#include "common/parse.h"

int supervisor_take_socket(int *fd, struct error *error)
{
	const char *addressee = getenv("LISTEN_PID");
	int pid;

	if (addressee && parse_int(addressee, getpid(), getpid(), &pid, NULL) == 0)
		return error_set(
			error, -ENOTSUP,
			"this paneld was built without the systemd feature, and cannot take a socket from "
			"it; build with -Dsystemd=enabled, or start it without a socket unit");
	*fd = -1;
	return 0;
}

int64_t supervisor_watchdog_interval(void)
{
	return TIME_NEVER;
}

void supervisor_notify(UNUSED const char *state, UNUSED const char *status)
{
}

void supervisor_notify_reloading(void)
{
}
