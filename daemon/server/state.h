/*
 * What the parts of the server share. Callbacks only note what has happened and ask for a turn; the turn
 * then handles requests, updates the displays, writes events, and frees the clients that have ended.
 */
#pragma once

#include <event2/event.h>
#include <sys/queue.h>

#include "common/log.h"
#include "proto/arena.h"
#include "server/account.h"
#include "server/settings.h"

#define OUT_OF_MEMORY "the daemon is out of memory; free some and try again"

struct server {
	struct event_base *base;
	struct server_settings settings;
	struct listener *listener;
	struct display_manager *displays;
	struct acceptor *acceptor;
	struct retention *retention;

	struct account_list accounts;
	TAILQ_HEAD(, output) outputs;
	LIST_HEAD(, client) clients;
	TAILQ_HEAD(, client) unflushed; /* with events to write, or ended */

	struct event *turn;
	bool in_turn;
	int64_t last_rank;
	struct log_limit complaints;
	struct proto_arena arena; /* holds the request that is being handled */
};

static inline void server_request_turn(struct server *server)
{
	if (!server->in_turn)
		event_active(server->turn, EV_TIMEOUT, 0);
}
