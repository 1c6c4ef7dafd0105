// SPDX-License-Identifier: MIT
/*
 * A server in the test's own thread, on a clock that moves only in pass_time(). Its displays, "main" and
 * "side", are offline. It is handed one end of a socket pair, with the credentials that the test has made up.
 */
#pragma once

#include <stdatomic.h>

#include "base/runtime_folder.h"
#include "display/manager.h"
#include "display/settings.h"
#include "server/server.h"
#include "tests/support/raw_client.h"

#define NAMED(id, text) CREATE(id, .name = (char[]){ text })
#define server_test(test) cmocka_unit_test_setup_teardown(test, server_setup, server_teardown)

struct fixture {
	struct clock clock;
	_Atomic int64_t now_ns; /* the senders read it too */
	char *folder;
	struct event_base *base;
	struct listener *listener;
	struct runtime_folder *runtime_folder;
	struct display_settings display_settings[2];
	struct display_manager *displays;
	struct server_settings settings;
	struct server *server;
	int memfd; /* goes with every commit that has a buffer */
};

int server_setup(void **state);
int server_teardown(void **state);
void restart_server(struct fixture *fixture);

/*
 * Moves the clock, and runs the timers. Those of libevent run even if they are not due, which they must bear.
 */
void pass_time(struct fixture *fixture, int64_t duration_ns);

/* open_as() only connects; connect_as() also sends Hello. */
struct raw_client open_as(struct fixture *fixture, uid_t uid);
struct raw_client connect_as(struct fixture *fixture, uid_t uid);

/* The reply must have this errno, with these words in its message; or no error, for 0. */
void expect(struct fixture *fixture, struct raw_client *client, Paneld__Request *request, int code,
	    const char *words);
void expect_success(struct fixture *fixture, struct raw_client *client, Paneld__Request *request);
