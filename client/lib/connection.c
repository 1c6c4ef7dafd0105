/* The life of a connection: opening it, losing it, and bringing it back. */
#include "client/lib/connection.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <sys/timerfd.h>

#include "client/lib/call.h"
#include "client/lib/deadline.h"
#include "client/lib/inhibitor.h"
#include "client/lib/receive.h"
#include "client/lib/surface.h"

#define DEFAULT_CALL_TIMEOUT_MS 10000
#define FIRST_RETRY_DELAY_NS (10 * NS_PER_MS)
#define LAST_RETRY_DELAY_NS (500 * NS_PER_MS)
#define GREETING_PATIENCE_NS NS_PER_S

int connection_fail(struct paneld *connection, int code, const char *format, ...)
{
	if (connection) {
		char text[sizeof(connection->error)]; /* an argument may be the last error */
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

uint32_t connection_new_id(struct paneld *connection)
{
	connection->last_id = connection->last_id % UINT32_MAX + 1;
	return connection->last_id;
}

void connection_update_timer(struct paneld *connection)
{
	const int64_t stopped = 0, long_ago = 1;
	int64_t time_ns = stopped;

	if (connection->dispatching)
		return;
	if (queue_length(&connection->queue) > 0 || connection->state == CONNECTION_GREETED ||
	    (connection->state == CONNECTION_CLOSED && connection->was_opened))
		time_ns = long_ago;
	else if (connection->state == CONNECTION_LOST)
		time_ns = connection->retry_ns;
	if (time_ns == connection->timer_ns)
		return;

	struct itimerspec setting = { .it_value = { time_ns / NS_PER_S, time_ns % NS_PER_S } };

	timerfd_settime(connection->timer, TFD_TIMER_ABSTIME, &setting, NULL);
	connection->timer_ns = time_ns;
}

static int watch(struct paneld *connection, int fd)
{
	return epoll_ctl(connection->poller, EPOLL_CTL_ADD, fd, &(struct epoll_event){ .events = EPOLLIN });
}

/* The first retry comes at once. A daemon that stays away, or keeps turning us away, is asked ever less
 * often. */
static void plan_retry(struct paneld *connection)
{
	int64_t now_ns = deadline_now();

	if (now_ns - connection->dialed_ns > 2 * LAST_RETRY_DELAY_NS)
		connection->retry_delay_ns = 0;
	connection->retry_ns = now_ns + connection->retry_delay_ns;
	connection->retry_delay_ns =
		CLAMP(2 * connection->retry_delay_ns, FIRST_RETRY_DELAY_NS, LAST_RETRY_DELAY_NS);
}

int connection_drop(struct paneld *connection, int code)
{
	if (connection->socket >= 0) {
		/* Closing alone would leave it in the poller while a forked child has a copy. */
		epoll_ctl(connection->poller, EPOLL_CTL_DEL, connection->socket, NULL);
		close(take_fd(&connection->socket));
	}
	proto_reader_reset(&connection->reader);
	if (connection->state == CONNECTION_READY)
		queue_event(connection, &(struct paneld_event){ .type = PANELD_EVENT_DISCONNECTED },
			    connection->error, NULL);

	connection->state =
		connection->was_opened && connection->reconnects ? CONNECTION_LOST : CONNECTION_CLOSED;
	plan_retry(connection);
	connection_update_timer(connection);
	errno = -code;
	return code;
}

static int explain_dial_failure(struct paneld *connection, int code)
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

/* Connects and says hello, without waiting for the answer. */
static int dial(struct paneld *connection)
{
	struct sockaddr_un address;
	int result = connection->is_user_socket ? proto_check_user_socket(connection->path) : 0;

	connection->dialed_ns = deadline_now();
	if (result == 0)
		result = proto_socket_address(connection->path, &address);
	if (result < 0)
		return connection_drop(connection, explain_dial_failure(connection, result));

	connection->socket = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	if (connection->socket < 0 ||
	    connect(connection->socket, (struct sockaddr *)&address, sizeof(address)) < 0 ||
	    watch(connection, connection->socket) < 0)
		return connection_drop(connection, explain_dial_failure(connection, -errno));

	char software[64];
	Paneld__Hello hello = PANELD__HELLO__INIT;
	Paneld__Request *request = REQUEST(HELLO, hello, &hello);

	snprintf(software, sizeof(software), "%s", program_invocation_short_name);
	hello.software = software;
	PROTO_SET(&hello, version, PROTO_VERSION);
	PROTO_SET(request, id, connection_new_id(connection));
	connection->state = CONNECTION_GREETING;
	connection_update_timer(connection);
	return call_send(connection, request, -1);
}

static Paneld__Subscribe subscription(unsigned topics)
{
	Paneld__Subscribe subscribe = PANELD__SUBSCRIBE__INIT;

	PROTO_SET(&subscribe, topics, topics);
	return subscribe;
}

/* Nothing here waits for a reply, so a reconnection never holds up the program's event loop. */
static void restore(struct paneld *connection)
{
	Paneld__Subscribe subscribe = subscription(connection->topics);

	if (connection->topics && call_send(connection, REQUEST(SUBSCRIBE, subscribe, &subscribe), -1) < 0)
		return;
	if (inhibitors_restore(connection) < 0 || surfaces_restore(connection) < 0)
		return;

	connection->state = CONNECTION_READY;
	if (connection->was_opened)
		queue_event(connection, &(struct paneld_event){ .type = PANELD_EVENT_RECONNECTED }, NULL,
			    NULL);
	connection->was_opened = true;
	connection_update_timer(connection);
}

static int fail_closed(struct paneld *connection)
{
	return connection_fail(connection, -ENOTCONN, "%s",
			       connection->was_opened ? "the connection to paneld was lost; see its log"
						      : "not connected: call paneld_open() first");
}

int connection_step(struct paneld *connection, int64_t deadline_ns)
{
	if (connection->state == CONNECTION_CLOSED)
		return fail_closed(connection);

	if (connection->state == CONNECTION_LOST) {
		if (call_poll(connection, false, MIN(deadline_ns, connection->retry_ns)) == -EINTR)
			return -EINTR;
		if (deadline_now() >= connection->retry_ns)
			dial(connection);
	} else if (connection->state != CONNECTION_GREETED) {
		if (call_poll(connection, false, deadline_ns) == -EINTR)
			return -EINTR;
		receive_events(connection);
	}

	if (connection->state == CONNECTION_GREETED)
		restore(connection);
	return 0;
}

void connection_try_again(struct paneld *connection)
{
	connection_step(connection, 0);
	if (connection->state == CONNECTION_GREETING)
		connection_step(connection, connection->dialed_ns + GREETING_PATIENCE_NS);
}

int connection_wait_until_ready(struct paneld *connection, int64_t deadline_ns)
{
	while (connection->state != CONNECTION_READY) {
		if (connection_step(connection, deadline_ns) == -ENOTCONN)
			return -ENOTCONN;
		if (connection->state != CONNECTION_READY && deadline_now() >= deadline_ns)
			return connection_fail(
				connection, -ETIMEDOUT, "paneld went away and has not come back: %s",
				connection->state == CONNECTION_LOST ? connection->error
								     : "it does not answer; see its log");
	}
	return 0;
}

static int open_path(struct paneld *connection, const char *path, bool is_user_socket)
{
	int64_t deadline_ns = deadline_in(connection->call_timeout_ms);

	if (strlen(path) >= sizeof(connection->path))
		return connection_fail(
			connection, -ENAMETOOLONG,
			"the path of a socket may have %d bytes at most; choose one shorter than %s",
			PROTO_PATH_SIZE - 1, path);
	memcpy(connection->path, path, strlen(path) + 1);
	connection->is_user_socket = is_user_socket;

	int result = dial(connection);

	while (result >= 0 && connection->state == CONNECTION_GREETING)
		result = call_receive(connection, deadline_ns);
	if (result < 0)
		return result;
	restore(connection);
	return 0;
}

int paneld_open(struct paneld *connection, const char *socket_path)
{
	char user_path[PROTO_PATH_SIZE];

	if (!connection || connection->was_opened)
		return connection_fail(connection, -EINVAL, "a connection is opened only once");
	if (!socket_path)
		socket_path = proto_socket_override();
	if (socket_path)
		return open_path(connection, socket_path, false);

	if (proto_user_socket(user_path) == 0 && proto_check_user_socket(user_path) == 0) {
		int result = open_path(connection, user_path, true);

		if (result != -ENOENT && result != -ECONNREFUSED)
			return result;
	}
	return open_path(connection, PROTO_SYSTEM_SOCKET, false);
}

struct paneld *paneld_new(void)
{
	struct paneld *connection = calloc(1, sizeof(*connection));

	if (!connection)
		return NULL;
	TAILQ_INIT(&connection->surfaces);
	connection->reconnects = true;
	connection->call_timeout_ms = DEFAULT_CALL_TIMEOUT_MS;
	connection->socket = -1;
	connection->timer = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK);
	connection->poller = epoll_create1(EPOLL_CLOEXEC);

	/* Only the pages that a message reaches take up memory. */
	connection->reader.capacity = PROTO_PREFIX_BYTES + PROTO_MAX_EVENT_BYTES;
	connection->reader.buffer = malloc(connection->reader.capacity);

	if (connection->timer < 0 || connection->poller < 0 || !connection->reader.buffer ||
	    watch(connection, connection->timer) < 0) {
		paneld_free(connection);
		return NULL;
	}
	return connection;
}

struct paneld *paneld_connect(const char *socket_path)
{
	struct paneld *connection = paneld_new();

	if (connection && paneld_open(connection, socket_path) < 0) {
		paneld_free(connection);
		return NULL;
	}
	return connection;
}

void paneld_free(struct paneld *connection)
{
	int saved_errno = errno;

	if (!connection)
		return;
	surfaces_free(connection);
	inhibitors_free(connection);
	queue_free(&connection->queue);
	proto_reader_reset(&connection->reader);
	free(connection->reader.buffer);
	close_pointee(&connection->socket);
	close_pointee(&connection->timer);
	close_pointee(&connection->poller);
	free(connection);
	errno = saved_errno;
}

const char *paneld_error(const struct paneld *connection)
{
	return connection ? connection->error : "no connection to paneld; is it running?";
}

int paneld_fd(const struct paneld *connection)
{
	return connection ? connection->poller : -EINVAL;
}

int paneld_set_call_timeout(struct paneld *connection, int timeout_ms)
{
	if (!connection || timeout_ms == 0)
		return connection_fail(connection, -EINVAL,
				       "no call can be answered in 0 ms; give it longer");
	connection->call_timeout_ms = timeout_ms;
	return 0;
}

int paneld_set_reconnect(struct paneld *connection, bool reconnect)
{
	if (!connection)
		return -EINVAL;
	connection->reconnects = reconnect;
	if (connection->state != CONNECTION_READY)
		connection_drop(connection, 0);
	return 0;
}

int paneld_subscribe(struct paneld *connection, unsigned topics)
{
	Paneld__Subscribe subscribe = subscription(topics);
	int result = call(connection, REQUEST(SUBSCRIBE, subscribe, &subscribe), -1, NULL);

	if (result == 0)
		connection->topics = topics;
	return result;
}
