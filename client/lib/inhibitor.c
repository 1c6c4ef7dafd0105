#include "client/lib/inhibitor.h"

#include <errno.h>
#include <string.h>

#include "client/lib/call.h"

struct paneld_inhibitor {
	struct paneld *connection;
	LIST_ENTRY(paneld_inhibitor) link;
	Paneld__Inhibit message;
	char strings[]; /* the message's */
};

struct paneld_inhibitor *paneld_inhibitor_new(struct paneld *connection, const char *display,
					      const char *reason)
{
	if (!connection) {
		errno = EINVAL;
		return NULL;
	}
	display = display ? display : "";
	reason = reason ? reason : "";

	AUTO_FREE struct paneld_inhibitor *inhibitor =
		malloc(sizeof(*inhibitor) + strlen(display) + strlen(reason) + 2);

	if (!inhibitor) {
		connection_out_of_memory(connection);
		return NULL;
	}

	Paneld__Inhibit *message = &inhibitor->message;

	inhibitor->connection = connection;
	paneld__inhibit__init(message);
	PROTO_SET(message, inhibitor, connection_new_id(connection));
	message->display = inhibitor->strings;
	message->reason = stpcpy(message->display, display) + 1;
	stpcpy(message->reason, reason);
	if (call(connection, REQUEST(INHIBIT, inhibit, message), -1, NULL) < 0)
		return NULL;
	LIST_INSERT_HEAD(&connection->inhibitors, inhibitor, link);
	return TAKE_POINTER(inhibitor);
}

void paneld_inhibitor_free(struct paneld_inhibitor *inhibitor)
{
	Paneld__Uninhibit message = PANELD__UNINHIBIT__INIT;

	if (!inhibitor)
		return;
	PROTO_SET(&message, inhibitor, inhibitor->message.inhibitor);
	if (inhibitor->connection->state == CONNECTION_READY)
		call_send(inhibitor->connection, REQUEST(UNINHIBIT, uninhibit, &message), -1);
	LIST_REMOVE(inhibitor, link);
	free(inhibitor);
}

int inhibitors_restore(struct paneld *connection)
{
	struct paneld_inhibitor *inhibitor;

	LIST_FOREACH(inhibitor, &connection->inhibitors, link) {
		int result = call_send(connection, REQUEST(INHIBIT, inhibit, &inhibitor->message), -1);

		if (result < 0)
			return result;
	}
	return 0;
}

void inhibitors_free(struct paneld *connection)
{
	while (!LIST_EMPTY(&connection->inhibitors)) {
		struct paneld_inhibitor *inhibitor = LIST_FIRST(&connection->inhibitors);

		LIST_REMOVE(inhibitor, link);
		free(inhibitor);
	}
}
