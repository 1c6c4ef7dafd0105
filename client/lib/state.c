// SPDX-License-Identifier: MIT
#include "client/lib/state.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

int connection_fail(struct paneld *connection, int code, const char *format, ...)
{
	if (connection) {
		char text[sizeof(connection->error)]; /* an argument may point to connection->error */
		va_list arguments;

		va_start(arguments, format);
		vsnprintf(text, sizeof(text), format, arguments);
		va_end(arguments);
		memcpy(connection->error, text, strlen(text) + 1);
	}
	errno = -code;
	return code;
}

int connection_out_of_memory(struct paneld *connection)
{
	return connection_fail(connection, -ENOMEM, "out of memory");
}

int connection_check_properties(struct paneld *connection, const Paneld__Properties *properties)
{
	if (properties->lossy && !(connection->features & PANELD__FEATURE__FEATURE_LOSSY))
		return connection_fail(
			connection, -EOPNOTSUPP,
			"the paneld at %s is too old for lossy surfaces; upgrade it and restart it",
			connection->path);
	if (!properties->accepts_buttons || (connection->features & PANELD__FEATURE__FEATURE_BUTTONS))
		return 0;
	return connection_fail(connection, -EOPNOTSUPP,
			       "the paneld at %s is too old to pass on buttons; upgrade it and restart it",
			       connection->path);
}

uint32_t connection_new_id(struct paneld *connection)
{
	connection->last_id = connection->last_id % UINT32_MAX + 1;
	return connection->last_id;
}

struct paneld_surface *connection_find_surface(struct paneld *connection, uint32_t id)
{
	struct paneld_surface *surface;

	TAILQ_FOREACH(surface, &connection->surfaces, link)
		if (id && surface->id == id)
			return surface;
	return NULL;
}

int64_t deadline_in(int64_t timeout_ms)
{
	struct timespec now;

	if (timeout_ms < 0)
		return TIME_NEVER;
	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * NS_PER_S + now.tv_nsec + timeout_ms * NS_PER_MS;
}

int64_t deadline_now(void)
{
	return deadline_in(0);
}

int64_t deadline_remaining_ms(int64_t deadline_ns)
{
	return (MAX(deadline_ns - deadline_now(), 0) + NS_PER_MS - 1) / NS_PER_MS;
}
