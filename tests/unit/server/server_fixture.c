// SPDX-License-Identifier: MIT
#include "tests/unit/server/server_fixture.h"

#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/timerfd.h>

#include "server/client.h"

static int64_t now(struct clock *clock)
{
	return CONTAINER_OF(clock, struct fixture, clock)->now_ns;
}

struct due_timers {
	int64_t now_ns;
	struct event *events[32];
	size_t count;
};

static bool is_due_timerfd(int fd, int64_t now_ns)
{
	int64_t real_ns = monotonic_now();
	struct itimerspec left;

	return timerfd_gettime(fd, &left) == 0 && left.it_value.tv_sec > 0 &&
	       real_ns + left.it_value.tv_sec * NS_PER_S + left.it_value.tv_nsec <= now_ns;
}

static int collect_timer(UNUSED const struct event_base *base, const struct event *event, void *data)
{
	struct due_timers *due = data;

	if (event_get_fd(event) < 0 || is_due_timerfd(event_get_fd(event), due->now_ns))
		due->events[due->count++] = proto_borrow(event);
	return due->count == ARRAY_LENGTH(due->events);
}

void pass_time(struct fixture *fixture, int64_t duration_ns)
{
	event_base_loop(fixture->base, EVLOOP_NONBLOCK);
	fixture->now_ns += duration_ns;

	struct due_timers due = { .now_ns = now(&fixture->clock) };

	assert_int_equal(event_base_foreach_event(fixture->base, collect_timer, &due), 0);
	for (size_t i = 0; i < due.count; i++)
		event_active(due.events[i], EV_TIMEOUT, 0);
	event_base_loop(fixture->base, EVLOOP_NONBLOCK);
}

void restart_server(struct fixture *fixture)
{
	server_free(fixture->server);
	assert_int_equal(server_new(fixture->base, fixture->listener, fixture->displays, &fixture->settings,
				    fixture->runtime_folder, &fixture->server, NULL),
			 0);
}

int server_setup(void **state)
{
	struct fixture *fixture = *state = calloc(1, sizeof(*fixture));
	struct display_settings *displays = fixture->display_settings;

	/* The clock is far ahead of the real one, so that no timerfd fires by itself. */
	fixture->clock.now = now;
	fixture->now_ns = monotonic_now() + 3600 * NS_PER_S;
	for (size_t i = 0; i < ARRAY_LENGTH(fixture->display_settings); i++) {
		displays[i] = display_default_settings();
		snprintf(displays[i].name, sizeof(displays[i].name), "%s", i == 0 ? "main" : "side");
		snprintf(displays[i].board.spi.path, BOARD_NAME_SIZE, "/nonexistent/spidev%zu.0", i);
		displays[i].scanout.glass = (struct rect){ 0, 0, 16, 16 };
		assert_int_equal(controller_find("st7789t3", &displays[i].chip.controller, NULL), 0);
	}
	assert_int_equal(folder_setup((void **)&fixture->folder), 0);
	fixture->base = event_base_new();
	fixture->settings = SERVER_DEFAULT_SETTINGS;
	fixture->memfd = sealed_memfd(1024, 0xffffff);
	assert_int_equal(listener_claim(folder_path(fixture->folder, "socket").text, &fixture->settings,
					&fixture->listener, NULL),
			 0);
	fixture->runtime_folder = runtime_folder_new(NULL, listener_path(fixture->listener), NULL);
	assert_int_equal(display_manager_new(fixture->base, &fixture->clock, displays,
					     ARRAY_LENGTH(fixture->display_settings), NULL,
					     fixture->runtime_folder, &fixture->displays, NULL),
			 0);
	restart_server(fixture);
	return 0;
}

int server_teardown(void **state)
{
	AUTO_FREE struct fixture *fixture = *state;

	server_free(fixture->server);
	display_manager_free(fixture->displays);
	runtime_folder_free(fixture->runtime_folder);
	listener_free(fixture->listener);
	event_base_free(fixture->base);
	close(fixture->memfd);
	return folder_teardown((void **)&fixture->folder);
}

static bool run_server_for(struct fixture *fixture, const struct raw_client *client)
{
	event_base_loop(fixture->base, EVLOOP_NONBLOCK);
	return poll(&(struct pollfd){ .fd = client->socket, .events = POLLIN }, 1, 0) == 1;
}

void expect(struct fixture *fixture, struct raw_client *client, Paneld__Request *request, int code,
	    const char *words)
{
	bool has_buffer = request->body_case == PANELD__REQUEST__BODY_COMMIT && request->commit->buffer;
	const Paneld__Event *event;

	PROTO_SET(request, id, ++client->last_id);
	assert_true(raw_send(client, request, has_buffer ? fixture->memfd : -1));
	do {
		WAIT_UNTIL(run_server_for(fixture, client));
		assert_non_null(event = raw_next_event(client));
	} while (event->body_case != PANELD__EVENT__BODY_REPLY);

	const Paneld__Error *error = event->reply->error;

	assert_int_equal(error ? error->code : 0, code);
	if (error)
		assert_non_null(strstr(error->message, words));
}

void expect_success(struct fixture *fixture, struct raw_client *client, Paneld__Request *request)
{
	expect(fixture, client, request, 0, "");
}

struct raw_client open_as(struct fixture *fixture, uid_t uid)
{
	int ends[2];

	assert_int_equal(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0, ends), 0);
	client_admit(fixture->server, ends[0], (struct peer){ .pid = getpid(), .uid = uid, .gid = uid });
	return (struct raw_client){ .socket = ends[1] };
}

struct raw_client connect_as(struct fixture *fixture, uid_t uid)
{
	struct raw_client client = open_as(fixture, uid);

	expect_success(fixture, &client, REQUEST(Hello, HELLO, hello, GIVEN(version, PROTO_VERSION)));
	return client;
}
