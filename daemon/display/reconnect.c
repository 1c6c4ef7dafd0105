// SPDX-License-Identifier: MIT
#include "display/reconnect.h"

#include "board/device_watch.h"

void reconnect_stop(struct reconnect *reconnect)
{
	AUTO_CLOSE int fd = reconnect->watch ? event_get_fd(reconnect->watch) : -1;

	event_clear(&reconnect->watch);
}

void reconnect_watch(struct reconnect *reconnect, const char *directory, const char *other_directory)
{
	reconnect_stop(reconnect);

	int fd = device_watch_open(directory, other_directory);

	if (fd >= 0)
		event_watch_fd(&reconnect->watch, reconnect->base, fd, reconnect->retry, reconnect->data);
	if (!reconnect->watch)
		close_pointee(&fd);
}

void reconnect_report(const struct reconnect *reconnect, const char *key, const char *value, int result,
		      const struct error *error, int *last_result)
{
	/* The watch does not see a busy device become free. */
	bool can_wait = reconnect->watch && result != -EBUSY;

	if (result == *last_result)
		return;
	*last_result = result;
	if (result == 0)
		log_info("display %s: %s = %s: connected", reconnect->display_name, key, value);
	else
		log_warning("display %s: %s = %s: %s; %s", reconnect->display_name, key, value, error->text,
			    can_wait ? "waiting for it" : "reload to try again");
}
