#include "server/server.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "server/acceptor.h"
#include "server/request.h"
#include "server/retention.h"
#include "server/timer.h"

/* How long one user's requests may keep the others, and the displays, waiting. */
#define SLICE_NS NS_PER_MS

/* One request from each of the user's clients in turn. Returns true if some had to be left. */
static bool serve_account(struct account *account)
{
	int64_t end_ns = TAILQ_EMPTY(&account->waiting) ? 0 : monotonic_now() + SLICE_NS;

	while (!TAILQ_EMPTY(&account->waiting)) {
		struct client *client = client_take_waiting(account);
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
	client->has_ended = true;
	outputs_forget_client(server, client);
	client_free(client);
}

static void flush_clients(struct server *server)
{
	outputs_refresh(server);
	while (!TAILQ_EMPTY(&server->unflushed)) {
		struct client *client = TAILQ_FIRST(&server->unflushed);

		if (!client->has_ended)
			client_flush(client);
		if (client->has_ended) {
			drop_client(server, client);
			outputs_refresh(server);
		}
	}
}

static void on_turn(UNUSED int fd, UNUSED short what, void *data)
{
	struct server *server = data;
	struct account *account;
	bool has_backlog = false;

	server->in_turn = true;
	outputs_refresh(server);
	LIST_FOREACH(account, &server->accounts, link)
		has_backlog |= serve_account(account);
	flush_clients(server);
	accounts_prune(&server->accounts);
	server->in_turn = false;

	/* By way of a timer, so that the loop looks at its descriptors first. */
	if (has_backlog)
		timer_set(server->turn, 0);
}

/* Named after the socket, which the lock makes this daemon's alone. */
static struct retention *open_retention(struct server *server, const char *runtime_directory)
{
	const char *socket = listener_path(server->listener);
	char folder[PATH_MAX];

	if (runtime_directory)
		snprintf(folder, sizeof(folder), "%s/%s.retained", runtime_directory, basename(socket));
	else
		snprintf(folder, sizeof(folder), "%s.retained", socket);
	return retention_new(server, folder);
}

static int start(struct server *server, const char *runtime_directory)
{
	TAILQ_INIT(&server->outputs);
	TAILQ_INIT(&server->unflushed);
	server->turn = evtimer_new(server->base, on_turn, server);
	if (!server->turn || outputs_start(server) < 0)
		return -ENOMEM;
	server->retention = open_retention(server, runtime_directory);
	server->acceptor = acceptor_new(server, listener_fd(server->listener));
	if (!server->retention || !server->acceptor)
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
	retention_free(server->retention);
	outputs_stop(server);
	accounts_prune(&server->accounts);
	event_release(server->turn);
	free(server);
}
