/*
 * What passes between the daemon and systemd; without systemd, every call does nothing. The protocols of
 * sd_listen_fds(3) and sd_notify(3) are spoken directly, since libsystemd and the libraries that it loads
 * would take a megabyte of memory.
 */
#pragma once

#include <stdint.h>

#include "common/error.h"

/* Gives the listening socket that was passed to the daemon, or -1 if none was. */
int supervisor_take_socket(int *fd, struct error *error);

/* How often to feed the watchdog, or TIME_NEVER. */
int64_t supervisor_watchdog_interval(void);

/* Returns the descriptor to notify through, for the caller to close; or -1. */
int supervisor_open(void);

/* A state of sd_notify(3), such as "READY=1", and a line for `systemctl status`. */
void supervisor_notify(int fd, const char *state, const char *status);
void supervisor_notify_reloading(int fd);
