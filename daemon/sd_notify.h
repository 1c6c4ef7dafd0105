// SPDX-License-Identifier: MIT
/*
 * Socket activation, status and the watchdog of systemd. Without systemd, every call does nothing. The
 * protocols of sd_listen_fds(3) and sd_notify(3) are implemented here, because libsystemd and the libraries
 * that it loads would take a megabyte of memory.
 */
#pragma once

#include <stdint.h>

#include "common/error.h"

/* Gives the listening socket that was passed to the daemon, or -1 if none was. */
int sd_listen_socket(int *fd, struct error *error);

/* Returns how often to send "WATCHDOG=1", or TIME_NEVER. */
int64_t sd_watchdog_interval(void);

/* Returns the socket for the calls below, which the caller closes, or -1 if there is none. */
int sd_notify_open(void);

/* Sends a state of sd_notify(3), such as "READY=1", and a line for `systemctl status`. */
void sd_notify_state(int fd, const char *state, const char *status);
void sd_notify_reloading(int fd);
