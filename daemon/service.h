// SPDX-License-Identifier: MIT
/* The running daemon: builds the parts, runs the loop, and reloads or stops when a signal says so. */
#pragma once

#include "config/config.h"
#include "options.h"

/* Returns 0 once the daemon has stopped, or a negative errno if it could not start. */
int service_run(const struct options *options, const struct config *config, struct error *error);
