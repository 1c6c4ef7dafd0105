// SPDX-License-Identifier: MIT
#include "client/lib/connection.h"

#include <errno.h>
#include <string.h>

#include "client/lib/commit.h"
#include "client/lib/event_queue.h"
#include "client/lib/transport.h"

#define DEFAULT_CALL_TIMEOUT_MS 10000
#define HELLO_WAIT_NS NS_PER_S

static Paneld__Subscribe subscription(unsigned topics)
{
	Paneld__Subscribe subscribe = PANELD__SUBSCRIBE__INIT;

	PROTO_SET(&subscribe, topics, topics);
	return subscribe;
}

static Paneld__SubscribeInput input_subscription(bool enabled)
{
	Paneld__SubscribeInput subscribe = PANELD__SUBSCRIBE_INPUT__INIT;

	PROTO_SET(&subscribe, enabled, enabled);
	return subscribe;
}

static int restore_subscriptions(struct paneld *connection)
{
	Paneld__Subscribe changes = subscription(connection->topics);
	Paneld__SubscribeInput input = input_subscription(true);
	int result = 0;

	if (connection->topics)
		result = transport_send(connection, REQUEST(SUBSCRIBE, subscribe, &changes), -1);
	if (result == 0 && connection->wants_input)
		result = transport_send(connection, REQUEST(SUBSCRIBE_INPUT, subscribe_input, &input), -1);
	return result;
}

/* Restores all inhibitors, or only those whose display has returned. */
static int restore_inhibitors(struct paneld *connection, bool all)
{
	struct paneld_inhibitor *inhibitor;

	LIST_FOREACH(inhibitor, &connection->inhibitors, link) {
		if (!all && !inhibitor->display_has_returned)
			continue;
		inhibitor->display_has_returned = false;

		int result = transport_send(connection, REQUEST(INHIBIT, inhibit, &inhibitor->message), -1);

		if (result < 0)
			return result;
	}
	return 0;
}

/* Setting a light again does no harm, so all are sent when any display returns. */
static int restore_lights(struct paneld *connection)
{
	Paneld__SetLight message = PANELD__SET_LIGHT__INIT;
	int result = 0;

	PROTO_SET(&message, fade_ms, 0);
	for (struct own_light *light = LIST_FIRST(&connection->lights); light && result == 0;
	     light = LIST_NEXT(light, link)) {
		message.display = light->display;
		PROTO_SET(&message, percent, light->percent);
		result = transport_send(connection, REQUEST(SET_LIGHT, set_light, &message), -1);
	}
	return result;
}

/* Restores all surfaces, or only those whose display has returned. */
static int restore_surfaces(struct paneld *connection, bool all)
{
	struct paneld_surface *surface;

	TAILQ_FOREACH(surface, &connection->surfaces, link) {
		int result = all || surface->display_wait == DISPLAY_RETURNED ? commit_restore(surface) : 0;

		if (result < 0)
			return result;
	}
	return 0;
}

static void restore_on_returned_displays(struct paneld *connection)
{
	connection->display_has_returned = false;
	if (restore_inhibitors(connection, false) == 0 && restore_lights(connection) == 0)
		restore_surfaces(connection, false);
	transport_update_timer(connection);
}

/*
 * Sends the daemon the connection's state. No request waits for a reply, so a reconnection never blocks the
 * program's event loop.
 */
static void restore(struct paneld *connection)
{
	if (restore_subscriptions(connection) < 0 || restore_inhibitors(connection, true) < 0 ||
	    restore_lights(connection) < 0 || restore_surfaces(connection, true) < 0)
		return;

	connection->state = CONNECTION_READY;
	if (connection->was_opened)
		queue_event(connection, &(struct paneld_event){ .type = PANELD_EVENT_RECONNECTED }, NULL,
			    NULL);
	connection->was_opened = true;
	transport_update_timer(connection);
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
		if (transport_poll(connection, false, MIN(deadline_ns, connection->retry_ns)) == -EINTR)
			return -EINTR;
		if (deadline_now() >= connection->retry_ns)
			transport_connect(connection);
	} else if (connection->state != CONNECTION_RESTORING) {
		bool has_work = connection->state == CONNECTION_READY && connection->display_has_returned;

		if (transport_poll(connection, false, has_work ? 0 : deadline_ns) == -EINTR)
			return -EINTR;
		transport_receive(connection);
	}

	if (connection->state == CONNECTION_RESTORING)
		restore(connection);
	if (connection->state == CONNECTION_READY && connection->display_has_returned)
		restore_on_returned_displays(connection);
	return 0;
}

void connection_try_reconnect(struct paneld *connection)
{
	connection_step(connection, 0);
	if (connection->state == CONNECTION_HELLO_SENT)
		connection_step(connection, connection->attempt_ns + HELLO_WAIT_NS);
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

int connection_call(struct paneld *connection, Paneld__Request *request, int fd, struct reply *reply)
{
	if (!connection)
		return connection_fail(NULL, -EINVAL, "no connection");

	int64_t deadline_ns = deadline_in(connection->call_timeout_ms);
	int result;

	/*
	 * A request is repeated only if it never arrived. Some, such as a brightness step, must not be
	 * applied twice.
	 */
	do {
		result = connection_wait_until_ready(connection, deadline_ns);
		if (result == 0)
			result = transport_call(connection, request, fd, reply);
	} while (result == -EPIPE && connection->state == CONNECTION_LOST && deadline_now() < deadline_ns);
	return result;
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

	int result = transport_connect(connection);

	while (result >= 0 && connection->state == CONNECTION_HELLO_SENT)
		result = transport_wait_and_receive(connection, deadline_ns);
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

	const char *path = proto_first_socket(socket_path, user_path);
	int result = open_path(connection, path, path == user_path);

	if (path == user_path && (result == -ENOENT || result == -ECONNREFUSED))
		return open_path(connection, PROTO_SYSTEM_SOCKET, false);
	return result;
}

struct paneld *paneld_new(void)
{
	struct paneld *connection = calloc(1, sizeof(*connection));

	if (!connection)
		return NULL;
	TAILQ_INIT(&connection->surfaces);
	connection->reconnects = true;
	connection->call_timeout_ms = DEFAULT_CALL_TIMEOUT_MS;
	if (!transport_init(connection)) {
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

void connection_destroy_surface(struct paneld_surface *surface)
{
	TAILQ_REMOVE(&surface->connection->surfaces, surface, link);
	held_inputs_cancel(surface->connection, surface);
	queue_forget_surface(&surface->connection->queue, surface);
	buffer_finish(&surface->back);
	buffer_finish(&surface->shared);
	free(surface);
}

static void free_surfaces(struct paneld *connection)
{
	while (!TAILQ_EMPTY(&connection->surfaces)) {
		commit_flush_retained(TAILQ_FIRST(&connection->surfaces));
		connection_destroy_surface(TAILQ_FIRST(&connection->surfaces));
	}
}

static void free_inhibitors(struct paneld *connection)
{
	while (!LIST_EMPTY(&connection->inhibitors)) {
		struct paneld_inhibitor *inhibitor = LIST_FIRST(&connection->inhibitors);

		LIST_REMOVE(inhibitor, link);
		free(inhibitor);
	}
}

void paneld_free(struct paneld *connection)
{
	int saved_errno = errno;

	if (!connection)
		return;
	free_surfaces(connection);
	free_inhibitors(connection);
	for (struct own_light *light; (light = LIST_FIRST(&connection->lights));) {
		LIST_REMOVE(light, link);
		free(light);
	}
	held_inputs_cancel(connection, NULL);
	queue_finish(&connection->queue);
	transport_finish(connection);
	free(connection->config_file);
	free(connection);
	errno = saved_errno;
}

void paneld_disown(struct paneld *connection)
{
	if (connection && connection->socket >= 0)
		close(take_fd(&connection->socket));
}

const char *paneld_error(const struct paneld *connection)
{
	return connection ? connection->error : "no connection to paneld; is it running?";
}

const char *paneld_socket_path(const struct paneld *connection)
{
	return connection && connection->was_opened ? connection->path : NULL;
}

const char *paneld_config_file(const struct paneld *connection)
{
	return connection ? connection->config_file : NULL;
}

int paneld_fd(const struct paneld *connection)
{
	return connection ? connection->epoll_fd : -EINVAL;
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
		transport_drop(connection, 0);
	return 0;
}

int paneld_subscribe(struct paneld *connection, unsigned topics)
{
	Paneld__Subscribe subscribe = subscription(topics);
	int result = connection_call(connection, REQUEST(SUBSCRIBE, subscribe, &subscribe), -1, NULL);

	if (result == 0)
		connection->topics = topics;
	return result;
}

int paneld_subscribe_input(struct paneld *connection, bool enabled)
{
	Paneld__SubscribeInput subscribe = input_subscription(enabled);
	int result =
		connection_call(connection, REQUEST(SUBSCRIBE_INPUT, subscribe_input, &subscribe), -1, NULL);

	if (result == 0)
		connection->wants_input = enabled;
	return result;
}

int paneld_set_handler(struct paneld *connection, paneld_handler handler, void *data)
{
	if (!connection)
		return -EINVAL;
	connection->handler = (struct handler){ handler, data };
	return 0;
}

int paneld_dispatch(struct paneld *connection, int timeout_ms)
{
	if (!connection)
		return -EINVAL;
	if (connection->dispatching)
		return connection_fail(connection, -EDEADLK, "a handler must not call paneld_dispatch()");

	int result = 0;

	connection->dispatching = true;
	if (queue_length(&connection->queue) == 0)
		result = connection_step(connection, deadline_in(timeout_ms));

	/* Events that the handlers' own calls read are left for the next dispatch, so that this loop ends. */
	for (size_t left = queue_length(&connection->queue); left > 0 && queue_length(&connection->queue) > 0;
	     left--)
		result += queue_deliver_oldest(connection);

	connection->dispatching = false;
	transport_update_timer(connection);
	return result;
}
