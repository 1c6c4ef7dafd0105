// SPDX-License-Identifier: MIT
#include "server/server.h"

#include <errno.h>

#include "base/event_loop.h"
#include "display/manager.h"
#include "server/acceptor.h"
#include "server/input.h"
#include "server/persist.h"
#include "server/request.h"

/* How long one user's requests may keep the other users and the displays waiting. */
#define SLICE_NS NS_PER_MS

/* The iteration. */

/* Handles one request from each of the user's clients in turn. Returns true if the time slice ran out. */
static bool serve_account(struct server *server, struct account *account)
{
	int64_t end_ns = TAILQ_EMPTY(&account->waiting) ? 0 : server_now(server) + SLICE_NS;

	for (struct client *client; (client = client_take_waiting(account));) {
		const Paneld__Request *request = client_next_request(client);

		if (!request)
			continue;
		request_handle(client, request);
		if (server_now(server) > end_ns)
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
	do {
		for (struct client *ended; (ended = clients_flush(server));) {
			drop_client(server, ended);
			outputs_refresh(server);
		}
	} while (clients_report_owed_properties(server));
}

static void on_iteration(UNUSED int fd, UNUSED short what, void *data)
{
	struct server *server = data;
	struct account *account;
	bool has_backlog = false;

	server->is_iterating = true;
	outputs_refresh(server);
	LIST_FOREACH(account, &server->accounts, link)
		has_backlog |= serve_account(server, account);
	flush_clients(server);
	accounts_prune(&server->accounts);
	server->is_iterating = false;

	/* The next iteration comes through a timer, so that the event loop polls its descriptors first. */
	if (has_backlog)
		event_set_interval(server->iteration, 0);
}

/* Starting and stopping. */

static int start(struct server *server, struct runtime_folder *folder)
{
	TAILQ_INIT(&server->outputs);
	TAILQ_INIT(&server->unflushed);
	server->iteration = evtimer_new(server->base, on_iteration, server);
	if (!server->iteration || outputs_start(server) < 0)
		return -ENOMEM;
	server->persist = persist_new(server, folder);
	server->acceptor = acceptor_new(server);
	if (!server->persist || !server->acceptor)
		return -ENOMEM;
	persist_restore(server->persist);
	outputs_refresh(server);
	return 0;
}

int server_new(struct event_base *base, struct listener *listener, struct display_manager *displays,
	       const struct server_settings *settings, struct runtime_folder *folder, struct server **server,
	       struct error *error)
{
	struct server *made = calloc(1, sizeof(*made));

	if (made) {
		made->base = base;
		made->clock = display_manager_clock(displays);
		made->listener = listener;
		made->displays = displays;
		made->settings = *settings;
	}
	if (!made || start(made, folder) < 0) {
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
	input_check_subscribers(server);
	if (acceptor_check_socket(server->acceptor) &&
	    listener_set_access(server->listener, settings, &error) < 0)
		log_warning("%s", error.text);
	persist_check_files(server->persist);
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
