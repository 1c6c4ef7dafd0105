// SPDX-License-Identifier: MIT
/* A handler that keeps the events it is given, for the tests of the library. */
#pragma once

#include <poll.h>

#include "tests/support/harness.h"

struct recorder {
	struct paneld *connection;
	struct paneld_event events[512]; /* their `display` and `record` are no longer valid */
	size_t count;
};

static inline void recorder_add(const struct paneld_event *event, void *data)
{
	struct recorder *recorder = data;

	assert_true(recorder->count < ARRAY_LENGTH(recorder->events));
	recorder->events[recorder->count++] = *event;
}

static inline struct paneld *recorder_connect(struct recorder *recorder, struct harness *harness)
{
	*recorder = (struct recorder){ .connection = harness_connect(harness) };
	assert_int_equal(paneld_set_handler(recorder->connection, recorder_add, recorder), 0);
	return recorder->connection;
}

static inline bool is_readable(struct paneld *connection, int timeout_ms)
{
	return poll(&(struct pollfd){ .fd = paneld_fd(connection), .events = POLLIN }, 1, timeout_ms) == 1;
}

/*
 * Removes and returns the oldest event of a type. It waits on paneld_fd() as an event loop does, so a missed
 * wake-up fails the test.
 */
static inline struct paneld_event recorder_take(struct recorder *recorder, enum paneld_event_type type)
{
	int64_t limit_ns = monotonic_now() + WAIT_LIMIT_MS * NS_PER_MS;
	size_t at = 0;

	while (at == recorder->count || recorder->events[at].type != type) {
		if (at < recorder->count) {
			at++;
			continue;
		}
		assert_true(is_readable(recorder->connection, WAIT_LIMIT_MS) && monotonic_now() < limit_ns);
		assert_true(paneld_dispatch(recorder->connection, 0) >= 0);
	}

	struct paneld_event event = recorder->events[at];

	for (recorder->count--; at < recorder->count; at++)
		recorder->events[at] = recorder->events[at + 1];
	return event;
}

/* Returns the number of recorded events of a type, once the daemon has finished all requests. */
static inline size_t recorder_count(struct recorder *recorder, enum paneld_event_type type)
{
	size_t count = 0;

	assert_int_equal(paneld_settle(recorder->connection, NULL), 0);
	while (paneld_dispatch(recorder->connection, 0) > 0)
		continue;
	for (size_t i = 0; i < recorder->count; i++)
		count += recorder->events[i].type == type;
	return count;
}
