// SPDX-License-Identifier: MIT
#include "client/lib/transport.h"

#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <sys/timerfd.h>

#include "client/lib/event_queue.h"
#include "client/lib/events.h"

#define MIN_BACKOFF_NS (10 * NS_PER_MS)
#define MAX_BACKOFF_NS (500 * NS_PER_MS)

static int add_to_epoll(struct paneld *connection, int fd)
{
	return epoll_ctl(connection->epoll_fd, EPOLL_CTL_ADD, fd, &(struct epoll_event){ .events = EPOLLIN });
}

bool transport_init(struct paneld *connection)
{
	connection->socket = -1;
	connection->timer_fd = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK);
	connection->epoll_fd = epoll_create1(EPOLL_CLOEXEC);

	/* The buffer is large, but only the pages that a message reaches take up memory. */
	connection->reader.capacity = PROTO_PREFIX_BYTES + PROTO_MAX_EVENT_BYTES;
	connection->reader.buffer = malloc(connection->reader.capacity);

	return connection->timer_fd >= 0 && connection->epoll_fd >= 0 && connection->reader.buffer &&
	       add_to_epoll(connection, connection->timer_fd) == 0;
}

/* After close() alone, a forked child's copy would keep the connection open, with all its surfaces. */
static void close_socket(struct paneld *connection)
{
	if (connection->socket >= 0 && connection->socket_owner == getpid())
		shutdown(connection->socket, SHUT_RDWR);
	if (connection->socket >= 0)
		close(take_fd(&connection->socket));
}

void transport_finish(struct paneld *connection)
{
	proto_reader_reset(&connection->reader);
	free(connection->reader.buffer);
	close_socket(connection);
	close_pointee(&connection->timer_fd);
	close_pointee(&connection->epoll_fd);
}

void transport_update_timer(struct paneld *connection)
{
	const int64_t disarmed = 0, expired = 1;
	int64_t time_ns = disarmed;

	if (connection->dispatching)
		return;
	if (queue_length(&connection->queue) > 0 || connection->state == CONNECTION_RESTORING ||
	    (connection->state == CONNECTION_READY && connection->display_has_returned) ||
	    (connection->state == CONNECTION_CLOSED && connection->was_opened))
		time_ns = expired;
	else if (connection->state == CONNECTION_LOST)
		time_ns = connection->retry_ns;
	if (time_ns == connection->timer_ns)
		return;

	struct itimerspec setting = { .it_value = { time_ns / NS_PER_S, time_ns % NS_PER_S } };

	timerfd_settime(connection->timer_fd, TFD_TIMER_ABSTIME, &setting, NULL);
	connection->timer_ns = time_ns;
}

/*
 * Exponential backoff. The first retry is immediate, and the pauses grow while the daemon stays away or keeps
 * refusing the connection.
 */
static void schedule_retry(struct paneld *connection)
{
	int64_t now_ns = deadline_now();

	if (now_ns - connection->attempt_ns > 2 * MAX_BACKOFF_NS)
		connection->backoff_ns = 0;
	connection->retry_ns = now_ns + connection->backoff_ns;
	connection->backoff_ns = CLAMP(2 * connection->backoff_ns, MIN_BACKOFF_NS, MAX_BACKOFF_NS);
}

int transport_drop(struct paneld *connection, int code)
{
	/* close() alone leaves the socket in the epoll set if a forked child has a copy. */
	if (connection->socket >= 0)
		epoll_ctl(connection->epoll_fd, EPOLL_CTL_DEL, connection->socket, NULL);
	close_socket(connection);
	proto_reader_reset(&connection->reader);
	held_inputs_cancel(connection, NULL);
	if (connection->state == CONNECTION_READY)
		queue_event(connection, &(struct paneld_event){ .type = PANELD_EVENT_DISCONNECTED },
			    connection->error, NULL);

	connection->state =
		connection->was_opened && connection->reconnects ? CONNECTION_LOST : CONNECTION_CLOSED;
	schedule_retry(connection);
	transport_update_timer(connection);
	errno = -code;
	return code;
}

static int poll_timeout_ms(int64_t deadline_ns)
{
	if (deadline_ns == TIME_NEVER)
		return -1;

	int64_t remaining_ms = deadline_remaining_ms(deadline_ns);

	return MIN(remaining_ms, INT_MAX);
}

int transport_poll(struct paneld *connection, bool or_writable, int64_t deadline_ns)
{
	struct pollfd socket = { .fd = connection->socket, .events = POLLIN | (or_writable ? POLLOUT : 0) };
	int timeout_ms = poll_timeout_ms(deadline_ns);

	if (timeout_ms != 0 && poll(&socket, 1, timeout_ms) < 0 && errno == EINTR)
		return connection_fail(connection, -EINTR, "interrupted by a signal");
	return 0;
}

int transport_receive(struct paneld *connection)
{
	ssize_t count = proto_reader_fill(&connection->reader, connection->socket);
	const uint8_t *bytes;
	size_t length;
	int result;

	if (count == -EAGAIN)
		return 0;
	if (count < 0) {
		connection_fail(connection, -ECONNRESET, "paneld at %s closed the connection; see its log",
				connection->path);
		return transport_drop(connection, -ECONNRESET);
	}

	while ((result = proto_reader_next(&connection->reader, &bytes, &length)) != 0) {
		result = result < 0 ? events_fail_malformed(connection)
				    : events_handle_message(connection, bytes, length);
		if (result < 0)
			return transport_drop(connection, result);
	}
	transport_update_timer(connection);
	return 1;
}

/* After a request without a reply, the daemon's state is unknown, so the connection is made afresh. */
static int fail_with_timeout(struct paneld *connection)
{
	connection_fail(connection, -ETIMEDOUT, "paneld at %s did not answer within %d ms; see its log",
			connection->path, connection->call_timeout_ms);
	return transport_drop(connection, -ETIMEDOUT);
}

int transport_wait_and_receive(struct paneld *connection, int64_t deadline_ns)
{
	bool overdue = deadline_now() >= deadline_ns;

	transport_poll(connection, false, deadline_ns);

	int result = transport_receive(connection);

	/* If this process was stopped past the deadline, the reply may be waiting, so read first. */
	return result == 0 && overdue ? fail_with_timeout(connection) : result;
}

/* Reads what is left before it fails, since the daemon may have sent its reason for closing. */
static int fail_to_send(struct paneld *connection, int code)
{
	int result;

	while ((result = transport_receive(connection)) > 0)
		continue;
	if (result == 0)
		result = transport_drop(
			connection,
			connection_fail(connection, code, "cannot send to paneld: %s", strerror(-code)));
	return result == -ECONNRESET ? connection_fail(connection, -EPIPE, "%s", connection->error) : result;
}

int transport_send(struct paneld *connection, const Paneld__Request *request, int fd)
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
			return fail_to_send(connection, count);
		if (deadline_now() >= deadline_ns)
			return fail_with_timeout(connection);

		/* Read while the socket is full, since the daemon may be waiting for that in turn. */
		transport_poll(connection, true, deadline_ns);

		int result = transport_receive(connection);

		if (result < 0)
			return result;
	}
	return 0;
}

int transport_call(struct paneld *connection, Paneld__Request *request, int fd, struct reply *reply)
{
	int64_t deadline_ns = deadline_in(connection->call_timeout_ms);
	struct reply awaited = { .id = connection_new_id(connection) };

	PROTO_SET(request, id, awaited.id);

	int result = transport_send(connection, request, fd);

	connection->awaited = &awaited;
	while (result >= 0 && !awaited.arrived)
		result = transport_wait_and_receive(connection, deadline_ns);
	connection->awaited = NULL;
	if (!awaited.arrived)
		return result;

	connection->reply_count++;
	if (reply && awaited.result == 0)
		*reply = awaited;
	else
		paneld_list_free(awaited.records);
	errno = awaited.result < 0 ? -awaited.result : errno;
	return awaited.result;
}

static int fail_to_connect(struct paneld *connection, int code)
{
	const char *remedy = "";

	if (code == -ENOENT || code == -ECONNREFUSED)
		remedy = "; start paneld (\"paneld --virtual\" needs no hardware), or name its socket in "
			 "PANELD_SOCKET";
	else if (code == -EACCES)
		remedy = "; add this user to the group \"paneld\" and log in again";
	else if (code == -EAGAIN)
		remedy = "; it is not accepting connections, so see its log";
	return connection_fail(connection, code, "cannot connect to paneld at %s: %s%s", connection->path,
			       strerror(-code), remedy);
}

int transport_connect(struct paneld *connection)
{
	struct sockaddr_un address;
	int result = connection->is_user_socket ? proto_check_user_socket(connection->path) : 0;

	connection->attempt_ns = deadline_now();
	if (result == 0)
		result = proto_socket_address(connection->path, &address);
	if (result < 0)
		return transport_drop(connection, fail_to_connect(connection, result));

	connection->socket_owner = getpid();
	connection->socket = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	if (connection->socket < 0 ||
	    connect(connection->socket, (struct sockaddr *)&address, sizeof(address)) < 0 ||
	    add_to_epoll(connection, connection->socket) < 0)
		return transport_drop(connection, fail_to_connect(connection, -errno));

	char software[64];
	Paneld__Hello hello = PANELD__HELLO__INIT;
	Paneld__Request *request = REQUEST(HELLO, hello, &hello);

	snprintf(software, sizeof(software), "%s", program_invocation_short_name);
	hello.software = software;
	PROTO_SET(&hello, version, PROTO_VERSION);
	PROTO_SET(request, id, connection_new_id(connection));
	connection->state = CONNECTION_HELLO_SENT;
	transport_update_timer(connection);
	return transport_send(connection, request, -1);
}
