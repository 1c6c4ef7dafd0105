// SPDX-License-Identifier: MIT
#include "server/server.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>

#include "base/event_loop.h"
#include "common/file.h"
#include "server/persist.h"
#include "server/request.h"

/* How long one user's requests may keep the other users and the displays waiting. */
#define SLICE_NS NS_PER_MS

/* How long to stop accepting after an error, so that the daemon does not spin. */
#define ACCEPT_BACKOFF_NS (250 * NS_PER_MS)

struct acceptor {
	struct server *server;
	struct event *readable, *backoff;
	int spare; /* closed when descriptors run out, so that a client can be accepted and told the reason */
};

/* Accepting connections. */

static int accept_from(int listening_socket)
{
	int socket = accept4(listening_socket, NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK);

	return socket < 0 ? -errno : socket;
}

static void reserve_spare(struct acceptor *acceptor)
{
	if (acceptor->spare < 0)
		acceptor->spare = fcntl(event_get_fd(acceptor->readable), F_DUPFD_CLOEXEC, 0);
}

static int refuse_with_spare(struct acceptor *acceptor, int listening_socket)
{
	close(take_fd(&acceptor->spare));

	int socket = accept_from(listening_socket);

	if (socket >= 0)
		client_refuse(acceptor->server, socket, -EMFILE,
			      "the daemon is out of file descriptors; close some clients, or raise its limit "
			      "(LimitNOFILE)");
	reserve_spare(acceptor);
	return MIN(socket, 0);
}

static void admit(struct server *server, int socket)
{
	struct peer peer;
	struct error error;
	int result = peer_identify(&peer, socket, &error);

	if (result < 0)
		client_refuse(server, socket, result, error.text);
	else
		client_admit(server, socket, peer);
}

/* Accepts one connection a call, so that a flood of them does not hold up the clients that are connected. */
static void on_connection(int listening_socket, UNUSED short what, void *data)
{
	struct acceptor *acceptor = data;
	int result = accept_from(listening_socket);

	if (result >= 0)
		admit(acceptor->server, result);
	else if ((result == -EMFILE || result == -ENFILE) && acceptor->spare >= 0)
		result = refuse_with_spare(acceptor, listening_socket);
	if (result >= 0 || result == -EAGAIN || result == -EINTR || result == -ECONNABORTED)
		return;

	if (log_limit_allows(&acceptor->server->log_limit, monotonic_now()))
		log_warning("cannot accept connections for now: %s", strerror(-result));
	event_del(acceptor->readable);
	event_set_deadline(acceptor->backoff, monotonic_now() + ACCEPT_BACKOFF_NS);
}

static void on_backoff_over(UNUSED int fd, UNUSED short what, void *data)
{
	struct acceptor *acceptor = data;

	reserve_spare(acceptor);
	if (event_add(acceptor->readable, NULL) < 0)
		event_set_deadline(acceptor->backoff, monotonic_now() + ACCEPT_BACKOFF_NS);
}

static void acceptor_free(struct acceptor *acceptor)
{
	if (!acceptor)
		return;
	event_clear(&acceptor->readable);
	event_clear(&acceptor->backoff);
	close_pointee(&acceptor->spare);
	free(acceptor);
}

static struct acceptor *acceptor_new(struct server *server, int listening_socket)
{
	struct acceptor *acceptor = calloc(1, sizeof(*acceptor));

	if (!acceptor)
		return NULL;
	acceptor->server = server;
	acceptor->spare = -1;
	acceptor->readable =
		event_new(server->base, listening_socket, EV_READ | EV_PERSIST, on_connection, acceptor);
	acceptor->backoff = evtimer_new(server->base, on_backoff_over, acceptor);
	if (!acceptor->readable || !acceptor->backoff || event_add(acceptor->readable, NULL) < 0) {
		acceptor_free(acceptor);
		return NULL;
	}
	reserve_spare(acceptor);
	return acceptor;
}

/* The iteration. */

/* Handles one request from each of the user's clients in turn. Returns true if the time slice ran out. */
static bool serve_account(struct account *account)
{
	int64_t end_ns = TAILQ_EMPTY(&account->waiting) ? 0 : monotonic_now() + SLICE_NS;

	for (struct client *client; (client = client_take_waiting(account));) {
		const Paneld__Request *request = client_next_request(client);

		if (!request)
			continue;
		request_handle(client, request);
		if (monotonic_now() > end_ns)
			return true;
	}
	return false;
}

static void drop_client(struct server *server, struct client *client)
{
	client_end(client);
	while (!LIST_EMPTY(&client->surfaces))
		client_surface_release(LIST_FIRST(&client->surfaces));
	outputs_forget_client(server, client);
	client_free(client);
}

static void flush_clients(struct server *server)
{
	outputs_refresh(server);
	for (struct client *ended; (ended = clients_flush(server));) {
		drop_client(server, ended);
		outputs_refresh(server);
	}
}

static void on_iteration(UNUSED int fd, UNUSED short what, void *data)
{
	struct server *server = data;
	struct account *account;
	bool has_backlog = false;

	server->is_iterating = true;
	outputs_refresh(server);
	LIST_FOREACH(account, &server->accounts, link)
		has_backlog |= serve_account(account);
	flush_clients(server);
	accounts_prune(&server->accounts);
	server->is_iterating = false;

	/* The next iteration comes through a timer, so that the event loop polls its descriptors first. */
	if (has_backlog)
		event_set_deadline(server->iteration, 0);
}

/* Starting and stopping. */

/* The folder is named after the socket, whose lock ensures that no other daemon uses the same name. */
static struct persist *open_persist(struct server *server, const char *runtime_directory)
{
	const char *socket = listener_path(server->listener);
	char folder[PATH_MAX];

	if (runtime_directory)
		snprintf(folder, sizeof(folder), "%s/%s.retained", runtime_directory, file_name_of(socket));
	else
		snprintf(folder, sizeof(folder), "%s.retained", socket);
	return persist_new(server, folder);
}

static int start(struct server *server, const char *runtime_directory)
{
	TAILQ_INIT(&server->outputs);
	TAILQ_INIT(&server->unflushed);
	server->iteration = evtimer_new(server->base, on_iteration, server);
	if (!server->iteration || outputs_start(server) < 0)
		return -ENOMEM;
	server->persist = open_persist(server, runtime_directory);
	server->acceptor = acceptor_new(server, listener_fd(server->listener));
	if (!server->persist || !server->acceptor)
		return -ENOMEM;
	outputs_refresh(server);
	return 0;
}

int server_new(struct event_base *base, struct listener *listener, struct display_manager *displays,
	       const struct server_settings *settings, const char *runtime_directory, struct server **server,
	       struct error *error)
{
	struct server *made = calloc(1, sizeof(*made));

	if (made) {
		made->base = base;
		made->listener = listener;
		made->displays = displays;
		made->settings = *settings;
	}
	if (!made || start(made, runtime_directory) < 0) {
		server_free(made);
		return error_no_memory(error);
	}
	*server = made;
	return 0;
}

void server_reload(struct server *server, const struct server_settings *settings)
{
	struct error error;

	server->settings = *settings;
	if (listener_set_access(server->listener, settings, &error) < 0)
		log_warning("%s", error.text);
}

void server_free(struct server *server)
{
	if (!server)
		return;
	acceptor_free(server->acceptor);
	while (!LIST_EMPTY(&server->clients))
		drop_client(server, LIST_FIRST(&server->clients));
	persist_free(server->persist);
	outputs_stop(server);
	accounts_prune(&server->accounts);
	event_clear(&server->iteration);
	free(server);
}
