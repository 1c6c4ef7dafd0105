// SPDX-License-Identifier: MIT
#include "tests/support/raw_client.h"

#include <dirent.h>
#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>

#include "common/file.h"
#include "proto/socket_path.h"

struct raw_client raw_open(const struct harness *harness)
{
	struct raw_client client = { .socket = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0) };
	struct timeval limit = { .tv_sec = WAIT_LIMIT_MS / 1000 };
	struct sockaddr_un address;

	assert_int_equal(proto_socket_address(harness->socket.text, &address), 0);
	assert_int_equal(connect(client.socket, (struct sockaddr *)&address, sizeof(address)), 0);
	assert_int_equal(setsockopt(client.socket, SOL_SOCKET, SO_RCVTIMEO, &limit, sizeof(limit)), 0);
	return client;
}

struct raw_client raw_connect(const struct harness *harness)
{
	struct raw_client client = raw_open(harness);

	assert_int_equal(raw_call(&client, REQUEST(Hello, HELLO, hello, GIVEN(version, PROTO_VERSION)), -1),
			 0);
	return client;
}

static void forget_event(struct raw_client *client)
{
	if (client->event)
		paneld__event__free_unpacked(TAKE_POINTER(client->event), NULL);
}

void raw_close(struct raw_client *client)
{
	forget_event(client);
	if (client->socket >= 0)
		close(take_fd(&client->socket));
}

bool raw_send_bytes(struct raw_client *client, const void *bytes, size_t length, int fd)
{
	for (size_t done = 0; done < length;) {
		ssize_t count = proto_send(client->socket, (const uint8_t *)bytes + done, length - done,
					   done ? -1 : fd);

		if (count == -EAGAIN)
			assert_int_equal(
				poll(&(struct pollfd){ client->socket, POLLOUT, 0 }, 1, WAIT_LIMIT_MS), 1);
		else if (count < 0)
			return false;
		else
			done += count;
	}
	return true;
}

bool raw_send(struct raw_client *client, const Paneld__Request *request, int fd)
{
	AUTO_FREE uint8_t *bytes = malloc(proto_packed_size(&request->base));

	assert_non_null(bytes);
	return raw_send_bytes(client, bytes, proto_pack(&request->base, bytes), fd);
}

static bool receive(struct raw_client *client, void *bytes, size_t length)
{
	ssize_t count = RETRY_ON_EINTR(recv(client->socket, bytes, length, MSG_WAITALL));

	if (count < 0 && errno == EAGAIN)
		fail_msg("%s", "waited in vain for an event");
	return count == (ssize_t)length;
}

const Paneld__Event *raw_next_event(struct raw_client *client)
{
	uint32_t prefix;

	forget_event(client);
	if (!receive(client, &prefix, sizeof(prefix)))
		return NULL;

	size_t length = le32toh(prefix);
	AUTO_FREE uint8_t *bytes = malloc(length);

	assert_true(receive(client, bytes, length));
	client->event = paneld__event__unpack(NULL, length, bytes);
	assert_non_null(client->event);
	return client->event;
}

const Paneld__Event *raw_wait_for(struct raw_client *client, Paneld__Event__BodyCase type)
{
	while (raw_next_event(client) && client->event->body_case != type)
		if (client->event->body_case == PANELD__EVENT__BODY_FATAL)
			fail_msg("the daemon ended the connection: %s", client->event->fatal->message);
	assert_non_null(client->event);
	return client->event;
}

int raw_call(struct raw_client *client, Paneld__Request *request, int fd)
{
	PROTO_SET(request, id, ++client->last_id);
	raw_send(client, request, fd);

	const Paneld__Reply *reply = raw_wait_for(client, PANELD__EVENT__BODY_REPLY)->reply;

	assert_int_equal(reply->id, request->id);
	return reply->error ? (int)reply->error->code : 0;
}

static void assert_error(const Paneld__Error *error, int code, const char *words)
{
	if ((int)error->code != code || !strstr(error->message, words))
		fail_msg("expected error %d with \"%s\", and got %u: %s", code, words, error->code,
			 error->message);
}

void raw_expect_refusal(struct raw_client *client, Paneld__Request *request, int fd, int code,
			const char *words)
{
	if (raw_call(client, request, fd) == 0)
		fail_msg("expected a refusal with \"%s\"", words);
	assert_error(client->event->reply->error, code, words);
}

void raw_expect_fatal(struct raw_client *client, int code, const char *words)
{
	assert_error(raw_wait_for(client, PANELD__EVENT__BODY_FATAL)->fatal, code, words);
	assert_null(raw_next_event(client));
}

int sealed_memfd(size_t count, uint32_t pixel)
{
	int fd = memfd_create("test", MFD_CLOEXEC | MFD_ALLOW_SEALING);
	AUTO_FREE uint32_t *pixels = calloc(count + 1, sizeof(*pixels));

	for (size_t i = 0; i < count; i++)
		pixels[i] = pixel;
	assert_int_equal(file_write_all(fd, pixels, count * sizeof(*pixels)), 0);
	assert_int_equal(fcntl(fd, F_ADD_SEALS, F_SEAL_SHRINK), 0);
	return fd;
}

int count_descriptors(pid_t pid)
{
	char path[32];
	int count = 0;

	snprintf(path, sizeof(path), "/proc/%d/fd", (int)pid);

	DIR *folder = opendir(path);

	assert_non_null(folder);
	for (const struct dirent *entry; (entry = readdir(folder));)
		count += entry->d_name[0] != '.';
	closedir(folder);
	return count;
}
