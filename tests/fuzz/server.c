// SPDX-License-Identifier: MIT
/*
 * The server on its socket, with a virtual panel behind it. The input is a script for two clients, made of
 * steps: a byte of flags, a byte of length, and that many bytes to send. Whatever they do, a third client
 * is still answered, and no descriptor is left behind.
 */
#include "server/server.h"

#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>

#include "base/runtime_folder.h"
#include "display/manager.h"
#include "display/settings.h"
#include "proto/framing.h"
#include "proto/socket_path.h"
#include "tests/fuzz/fuzz.h"
#include "tests/support/folder.h"

enum {
	STEP_SECOND_CLIENT = 1 << 0,
	STEP_MEMFD = 1 << 1,
	STEP_UNSEALED = 1 << 2,
	STEP_NO_PREFIX = 1 << 3,
	STEP_RECONNECT = 1 << 4,
	STEP_NO_HELLO = 1 << 5, /* after reconnecting */
	STEP_RESTART = 1 << 6,  /* the server, which then restores the retained surfaces */
	STEP_HURRY = 1 << 7,    /* on to the next step before the server has run */
};

/* libFuzzer has no argument to carry these in. */
static struct {
	char *folder;
	struct clock clock;
	struct event_base *base;
	struct listener *listener;
	struct runtime_folder *runtime_folder;
	struct display_manager *displays;
	struct server *server;
} subject;

static void require(bool holds)
{
	if (!holds)
		abort();
}

static void shut_down(void)
{
	display_manager_free(subject.displays);
	runtime_folder_free(subject.runtime_folder);
	listener_free(subject.listener);
	event_base_free(subject.base);
	folder_teardown((void **)&subject.folder);
}

static void start_up(void)
{
	struct display_settings display = display_default_settings();

	strcpy(display.name, "main");
	display.board.is_virtual = true;
	display.board.backlight.kind = BACKLIGHT_PWM;
	display.scanout.glass = display.virtual.glass = (struct rect){ 0, 0, 64, 48 };
	require(controller_find("st7789t3", &display.chip.controller, NULL) == 0);

	require(folder_setup((void **)&subject.folder) == 0);
	subject.base = event_base_new();
	require(listener_claim(folder_path(subject.folder, "socket").text, &SERVER_DEFAULT_SETTINGS,
			       &subject.listener, NULL) == 0);
	subject.runtime_folder = runtime_folder_new(NULL, listener_path(subject.listener), NULL);
	subject.clock = clock_monotonic();
	require(display_manager_new(subject.base, &subject.clock, &display, 1, NULL, NULL, &subject.displays,
				    NULL) == 0);
	atexit(shut_down);
}

static void restart_server(void)
{
	struct server_settings settings = SERVER_DEFAULT_SETTINGS;

	settings.limits.surfaces = 6;
	settings.limits.pixel_bytes = 100000;
	server_free(subject.server);
	require(server_new(subject.base, subject.listener, subject.displays, &settings,
			   subject.runtime_folder, &subject.server, NULL) == 0);
}

static void run_server(void)
{
	event_base_loop(subject.base, EVLOOP_NONBLOCK);
}

static int connect_client(bool greets)
{
	static const uint8_t hello[] = { 4, 0, 0, 0, 0x12, 2, 0x08, 1 };
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
	struct sockaddr_un address;

	proto_socket_address(listener_path(subject.listener), &address);
	require(connect(fd, (struct sockaddr *)&address, sizeof(address)) == 0);
	if (greets)
		proto_send(fd, hello, sizeof(hello), -1);
	run_server();
	return fd;
}

static void play_step(int clients[static 2], unsigned flags, const uint8_t *bytes, size_t length)
{
	int *client = &clients[flags & STEP_SECOND_CLIENT];
	AUTO_CLOSE int memfd =
		flags & STEP_MEMFD ? memfd_create("fuzz", MFD_CLOEXEC | MFD_ALLOW_SEALING) : -1;
	uint8_t message[PROTO_PREFIX_BYTES + UINT8_MAX] = { length };
	size_t start = flags & STEP_NO_PREFIX ? PROTO_PREFIX_BYTES : 0;

	if (memfd >= 0)
		require(ftruncate(memfd, 1 << 16) == 0 &&
			fcntl(memfd, F_ADD_SEALS, flags & STEP_UNSEALED ? 0 : F_SEAL_SHRINK) == 0);
	if (flags & STEP_RESTART)
		restart_server();
	if (flags & (STEP_RECONNECT | STEP_RESTART)) {
		close(*client);
		*client = connect_client(!(flags & STEP_NO_HELLO));
	}
	memcpy(message + PROTO_PREFIX_BYTES, bytes, length);
	proto_send(*client, message + start, PROTO_PREFIX_BYTES + length - start, memfd);
	if (!(flags & STEP_HURRY))
		run_server();
}

/* The request also removes the retained surfaces, so that the next input starts without them. */
static void require_an_answer(void)
{
	static const uint8_t clear_surfaces[] = { 5, 0, 0, 0, 0x08, 7, 0x9a, 0x01, 0 };
	static const uint8_t success[] = { 4, 0, 0, 0, 0x0a, 2, 0x08, 7 };
	AUTO_CLOSE int client = connect_client(true);
	uint8_t reply[sizeof(success) + 1];

	proto_send(client, clear_surfaces, sizeof(clear_surfaces), -1);
	run_server();
	require(recv(client, reply, sizeof(reply), MSG_DONTWAIT) == sizeof(success));
	require(memcmp(reply, success, sizeof(success)) == 0);
}

static int count_low_descriptors(void)
{
	int count = 0;

	for (int fd = 0; fd < 48; fd++)
		count += fcntl(fd, F_GETFD) >= 0;
	return count;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	if (!subject.base)
		start_up();

	int descriptors = count_low_descriptors();

	restart_server();

	int clients[2] = { connect_client(true), connect_client(true) };

	for (size_t at = 0; at + 2 <= size && at + 2 + data[at + 1] <= size; at += 2 + data[at + 1])
		play_step(clients, data[at], data + at + 2, data[at + 1]);
	close(clients[0]);
	close(clients[1]);
	require_an_answer();
	server_free(TAKE_POINTER(subject.server));
	require(count_low_descriptors() == descriptors);
	return 0;
}
