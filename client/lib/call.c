#include "client/lib/call.h"

#include <errno.h>
#include <poll.h>
#include <string.h>

#include "client/lib/deadline.h"
#include "client/lib/receive.h"

int call_poll(struct paneld *connection, bool or_writable, int64_t deadline_ns)
{
	struct pollfd socket = { .fd = connection->socket, .events = POLLIN | (or_writable ? POLLOUT : 0) };
	int timeout_ms = deadline_timeout(deadline_ns);

	if (timeout_ms != 0 && poll(&socket, 1, timeout_ms) < 0 && errno == EINTR)
		return connection_fail(connection, -EINTR, "interrupted by a signal");
	return 0;
}

/* After a request that went unanswered nobody knows what the daemon holds, so both ends start afresh. */
static int give_up(struct paneld *connection)
{
	connection_fail(connection, -ETIMEDOUT, "paneld at %s did not answer within %d ms; see its log",
			connection->path, connection->call_timeout_ms);
	return connection_drop(connection, -ETIMEDOUT);
}

int call_receive(struct paneld *connection, int64_t deadline_ns)
{
	bool overdue = deadline_now() >= deadline_ns;

	call_poll(connection, false, deadline_ns);

	int result = receive_events(connection);

	/* If it was this process that stood still, the answer has long been waiting. */
	return result == 0 && overdue ? give_up(connection) : result;
}

/* The daemon may have left its reason in what is still to be read. */
static int lose_while_sending(struct paneld *connection, int code)
{
	int result;

	while ((result = receive_events(connection)) > 0)
		continue;
	if (result == 0)
		result = connection_drop(
			connection,
			connection_fail(connection, code, "cannot send to paneld: %s", strerror(-code)));
	return result == -ECONNRESET ? connection_fail(connection, -EPIPE, "%s", connection->error) : result;
}

int call_send(struct paneld *connection, const Paneld__Request *request, int fd)
{
	if (proto_packed_size(&request->base) > sizeof(connection->outgoing))
		return connection_fail(connection, -ENAMETOOLONG,
				       "a name may have %d bytes at most; shorten it", PROTO_MAX_NAME_BYTES);

	size_t length = proto_pack(&request->base, connection->outgoing);
	int64_t deadline_ns = deadline_in(connection->call_timeout_ms);

	for (size_t sent = 0; sent < length;) {
		ssize_t count = proto_send(connection->socket, connection->outgoing + sent, length - sent,
					   sent ? -1 : fd);

		if (count >= 0) {
			sent += count;
			continue;
		}
		if (count != -EAGAIN)
			return lose_while_sending(connection, count);
		if (deadline_now() >= deadline_ns)
			return give_up(connection);

		/* The daemon may be waiting for us to read, just as we are for it. */
		call_poll(connection, true, deadline_ns);

		int result = receive_events(connection);

		if (result < 0)
			return result;
	}
	return 0;
}

int call_as_is(struct paneld *connection, Paneld__Request *request, int fd, struct answer *answer)
{
	int64_t deadline_ns = deadline_in(connection->call_timeout_ms);
	struct answer awaited = { .id = connection_new_id(connection) };

	PROTO_SET(request, id, awaited.id);

	int result = call_send(connection, request, fd);

	connection->awaited = &awaited;
	while (result >= 0 && !awaited.arrived)
		result = call_receive(connection, deadline_ns);
	connection->awaited = NULL;
	if (!awaited.arrived)
		return result;

	connection->answered_calls++;
	if (answer && awaited.result == 0)
		*answer = awaited;
	else
		paneld_list_free(awaited.records);
	errno = awaited.result < 0 ? -awaited.result : errno;
	return awaited.result;
}

int call(struct paneld *connection, Paneld__Request *request, int fd, struct answer *answer)
{
	if (!connection)
		return connection_fail(NULL, -EINVAL, "no connection");

	int64_t deadline_ns = deadline_in(connection->call_timeout_ms);
	int result;

	/* Only a request that never left is sent again: some, like a step of brightness, must not count
	 * twice. */
	do {
		result = connection_wait_until_ready(connection, deadline_ns);
		if (result == 0)
			result = call_as_is(connection, request, fd, answer);
	} while (result == -EPIPE && connection->state == CONNECTION_LOST && deadline_now() < deadline_ns);
	return result;
}
