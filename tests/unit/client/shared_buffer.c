// SPDX-License-Identifier: MIT
/*
 * The library must not write to a shared buffer that the daemon has yet to read. The real daemon reads too
 * promptly to show a mistake, so these tests use a mock that reads as late as the protocol allows: a commit
 * that asks for no reply is read only when the next request has arrived.
 */
#include <errno.h>
#include <paneld.h>
#include <poll.h>
#include <pthread.h>
#include <sys/socket.h>

#include "common/macros.h"
#include "proto/arena.h"
#include "proto/framing.h"
#include "proto/paneld.pb-c.h"
#include "proto/socket_path.h"
#include "tests/support/folder.h"
#include "tests/support/test.h"

struct mock {
	int listener;
	pthread_t thread;

	/* The mock's thread owns these until it has been joined. */
	int buffer_fd;
	bool has_unread_commit;
	uint32_t pixels[16]; /* the pixel that the mock read for each commit */
	size_t commit_count;
	struct proto_arena arena;
};

static void read_commit(struct mock *mock)
{
	if (mock->has_unread_commit && mock->commit_count < ARRAY_LENGTH(mock->pixels) &&
	    pread(mock->buffer_fd, &mock->pixels[mock->commit_count], sizeof(uint32_t), 0) > 0)
		mock->commit_count++;
	mock->has_unread_commit = false;
}

/* One reply suits every request: it has a Hello, and the status of a display of one pixel. */
static void send_reply(int client, uint32_t id)
{
	static const char *const names[] = { "name", "width", "height" };
	Paneld__Value values[ARRAY_LENGTH(names)], *value_list[ARRAY_LENGTH(names)];
	Paneld__Record record = PANELD__RECORD__INIT, *record_list = &record;
	Paneld__Hello hello = PANELD__HELLO__INIT;
	Paneld__Reply reply = PANELD__REPLY__INIT;
	Paneld__Event event = PANELD__EVENT__INIT;
	uint8_t bytes[256];

	for (size_t i = 0; i < ARRAY_LENGTH(names); i++) {
		paneld__value__init(value_list[i] = &values[i]);
		values[i].name = proto_borrow(names[i]);
		values[i].content_case = PANELD__VALUE__CONTENT_INTEGER;
		values[i].integer = 1;
	}
	record.values = value_list;
	record.n_values = ARRAY_LENGTH(names);
	PROTO_SET(&hello, version, PROTO_VERSION);
	PROTO_SET(&reply, id, id);
	reply.hello = &hello;
	reply.records = &record_list;
	reply.n_records = 1;
	event.body_case = PANELD__EVENT__BODY_REPLY;
	event.reply = &reply;
	proto_send(client, bytes, proto_pack(&event.base, bytes), -1);
}

/* Returns when the client hangs up, or sends Reinit, which stands for a crash of the daemon. */
static void serve_client(struct mock *mock, int client, struct proto_reader *reader)
{
	for (;;) {
		const uint8_t *bytes;
		size_t length;

		while (proto_reader_next(reader, &bytes, &length) != 1)
			if (poll(&(struct pollfd){ client, POLLIN, 0 }, 1, -1) < 0 ||
			    proto_reader_fill(reader, client) < 0)
				return;

		const Paneld__Request *request =
			proto_arena_unpack(&mock->arena, &paneld__request__descriptor, bytes, length);

		read_commit(mock);
		if (!request || request->body_case == PANELD__REQUEST__BODY_REINIT)
			return;
		mock->has_unread_commit = request->body_case == PANELD__REQUEST__BODY_COMMIT;
		if (mock->has_unread_commit && request->commit->buffer) {
			close_pointee(&mock->buffer_fd);
			mock->buffer_fd = proto_reader_take_fd(reader);
		}
		if (request->id != 0) {
			read_commit(mock);
			send_reply(client, request->id);
		}
	}
}

static void *serve(void *data)
{
	struct mock *mock = data;
	uint8_t input[1024];
	struct proto_reader reader = { .buffer = input, .capacity = sizeof(input) };

	for (int client; (client = accept4(mock->listener, NULL, NULL, SOCK_CLOEXEC)) >= 0; close(client)) {
		serve_client(mock, client, &reader);
		read_commit(mock);
		proto_reader_reset(&reader);
	}
	return NULL;
}

/* The mock is on the heap, so that its thread stays harmless after a failed assertion. */
static struct mock *mock_start(const char *path)
{
	struct mock *mock = calloc(1, sizeof(*mock));
	struct sockaddr_un address;

	assert_non_null(mock);
	mock->buffer_fd = -1;
	mock->listener = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
	assert_int_equal(proto_socket_address(path, &address), 0);
	assert_int_equal(bind(mock->listener, (struct sockaddr *)&address, sizeof(address)), 0);
	assert_int_equal(listen(mock->listener, 1), 0);
	assert_int_equal(pthread_create(&mock->thread, NULL, serve, mock), 0);
	return mock;
}

/* Stops the mock, which must have read exactly these pixels. Close the connection first. */
static void mock_finish(struct mock *mock, const uint32_t *expected, size_t count)
{
	shutdown(mock->listener, SHUT_RDWR);
	assert_int_equal(pthread_join(mock->thread, NULL), 0);
	assert_int_equal(mock->commit_count, count);
	for (size_t i = 0; i < count; i++)
		assert_int_equal(mock->pixels[i], expected[i]);
	close(mock->listener);
	close(mock->buffer_fd);
	free(mock);
}

static void commit_pixel(struct paneld_surface *surface, uint32_t pixel)
{
	uint32_t *pixels = paneld_surface_pixels(surface);

	assert_non_null(pixels);
	*pixels = pixel;
	assert_int_equal(paneld_surface_commit(surface), 0);
}

static void test_commit_waits_until_the_daemon_has_read_the_one_before(void **state)
{
	struct path path = folder_path(*state, "mock.sock");
	struct mock *mock = mock_start(path.text);
	struct paneld *connection = paneld_connect(path.text);
	struct paneld_surface *surface = paneld_surface_new(connection, NULL, 0, 0, PANELD_FORMAT_XRGB8888);

	for (uint32_t pixel = 1; pixel <= 4; pixel++)
		commit_pixel(surface, pixel);
	paneld_surface_raise(surface); /* so that the last commit asks for a reply */
	commit_pixel(surface, 5);
	paneld_free(connection);
	mock_finish(mock, (uint32_t[]){ 1, 2, 3, 4, 5 }, 5);
}

static void test_commit_waits_until_the_daemon_has_read_the_restored_surface(void **state)
{
	struct path path = folder_path(*state, "mock.sock");
	struct mock *mock = mock_start(path.text);
	struct paneld *connection = paneld_connect(path.text);
	struct paneld_surface *surface = paneld_surface_new(connection, NULL, 0, 0, PANELD_FORMAT_XRGB8888);

	commit_pixel(surface, 1);
	assert_int_equal(paneld_reinit(connection, NULL), -ECONNRESET);
	paneld_surface_raise(surface); /* so that the commit reconnects before it copies the pixel */
	commit_pixel(surface, 2);
	paneld_free(connection);
	mock_finish(mock, (uint32_t[]){ 1, 1, 2 }, 3);
}

/* The commits have no damage, so the mock can see their pixels only if nothing has to be copied. */
static void test_single_buffer_is_not_copied_and_not_drawn_in_before_it_is_read(void **state)
{
	struct path path = folder_path(*state, "mock.sock");
	struct mock *mock = mock_start(path.text);
	struct paneld *connection = paneld_connect(path.text);
	struct paneld_surface *surface = paneld_surface_new(connection, NULL, 0, 0, PANELD_FORMAT_XRGB8888);

	assert_int_equal(paneld_surface_set_single_buffered(surface, true), 0);
	for (uint32_t pixel = 1; pixel <= 6; pixel++) {
		if (pixel == 4)
			assert_int_equal(paneld_surface_resize(surface, 2, 2), 0);
		paneld_surface_damage(surface, 0, 0, 0, 0);
		commit_pixel(surface, pixel);
	}
	assert_int_equal(paneld_surface_set_single_buffered(surface, false), 0);
	commit_pixel(surface, 7);
	paneld_surface_damage(surface, 0, 0, 0, 0);
	commit_pixel(surface, 8);
	paneld_free(connection);
	mock_finish(mock, (uint32_t[]){ 1, 2, 3, 4, 5, 6, 7, 7 }, 8);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		folder_test(test_commit_waits_until_the_daemon_has_read_the_one_before),
		folder_test(test_commit_waits_until_the_daemon_has_read_the_restored_surface),
		folder_test(test_single_buffer_is_not_copied_and_not_drawn_in_before_it_is_read),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
