// SPDX-License-Identifier: MIT
/*
 * The state that the files of the server share. Callbacks only record what has happened, and schedule an
 * iteration. The iteration handles requests, updates the displays, writes events, and frees the clients that
 * have ended, so no client is freed while other code is using it.
 */
#pragma once

#include <event2/event.h>

#include "common/clock.h"
#include "common/log.h"
#include "common/queue.h"
#include "proto/arena.h"
#include "server/access.h"

#define OUT_OF_MEMORY "the daemon is out of memory; free some and try again"

struct server {
	struct event_base *base;
	struct clock *clock;
	struct server_settings settings;
	struct listener *listener;
	struct display_manager *displays;
	struct acceptor *acceptor;
	struct persist *persist;

	struct account_list accounts;
	TAILQ_HEAD(, output) outputs;
	LIST_HEAD(, client) clients;
	TAILQ_HEAD(, connection) unflushed; /* those that have events to write, or have ended */

	struct event *iteration;
	bool is_iterating;
	bool owes_properties; /* some surface may have `owes_properties` set */
	int64_t last_rank;
	struct log_limit log_limit; /* for all lines about clients */
	struct proto_arena arena;   /* holds the request that is being handled */
};

static inline int64_t server_now(const struct server *server)
{
	return clock_now(server->clock);
}

/* Has the event loop run an iteration soon, unless one is running now. */
static inline void server_schedule(struct server *server)
{
	if (!server->is_iterating)
		event_active(server->iteration, EV_TIMEOUT, 0);
}
