// SPDX-License-Identifier: MIT
/*
 * Waits for inputs that are absent. The owner calls reconnect_watch(), tries each input and passes the result
 * to reconnect_report(), and calls reconnect_stop() if none is missing. `retry` does all of that again.
 */
#pragma once

#include "base/event_loop.h"
#include "common/error.h"

/* The owner sets the first four members, and zeroes the last. */
struct reconnect {
	struct event_base *base;
	const char *display_name;
	event_callback_fn retry; /* a device may have appeared, or become accessible */
	void *data;
	struct event *watch; /* owns its descriptor */
};

/* Watches two directories, which may be the same. It comes before the try, so that no change is missed. */
void reconnect_watch(struct reconnect *reconnect, const char *directory, const char *other_directory);
void reconnect_stop(struct reconnect *reconnect);

/* Logs a result of 0 or a negative errno, unless it equals `*last_result`, which starts as 0. */
void reconnect_report(const struct reconnect *reconnect, const char *key, const char *value, int result,
		      const struct error *error, int *last_result);
