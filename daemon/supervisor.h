/* What passes between the daemon and systemd. Without systemd, every call does nothing. */
#pragma once

#include <stdint.h>

#include "common/error.h"

/* Gives the listening socket that was passed to the daemon, or -1 if none was. */
int supervisor_take_socket(int *fd, struct error *error);

/* How often to feed the watchdog, or TIME_NEVER. */
int64_t supervisor_watchdog_interval(void);

/* A state of sd_notify(3), such as "READY=1", and a line for `systemctl status`. */
void supervisor_notify(const char *state, const char *status);
void supervisor_notify_reloading(void);
