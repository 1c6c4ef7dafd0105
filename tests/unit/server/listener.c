// SPDX-License-Identifier: MIT
#include "server/listener.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>

#include "proto/socket_path.h"
#include "tests/support/folder.h"
#include "tests/support/test.h"

static int bind_socket(const char *path)
{
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
	struct sockaddr_un address;

	assert_int_equal(proto_socket_address(path, &address), 0);
	assert_int_equal(bind(fd, (struct sockaddr *)&address, sizeof(address)), 0);
	return fd;
}

static struct listener *claim(const char *path)
{
	struct listener *listener = NULL;
	struct error error;

	if (listener_claim(path, &SERVER_DEFAULT_SETTINGS, &listener, &error) < 0)
		fail_msg("%s", error.text);
	return listener;
}

static void expect_refusal(const char *path, int code, const char *words)
{
	struct listener *listener = NULL;
	struct error error;

	assert_int_equal(listener_claim(path, &SERVER_DEFAULT_SETTINGS, &listener, &error), code);
	assert_null(listener);
	assert_non_null(strstr(error.text, words));
}

static void test_socket_gets_its_folder_and_mode_and_leaves_nothing(void **state)
{
	struct path path = folder_path(*state, "new/socket");
	struct listener *listener = claim(path.text);
	struct stat status;

	assert_int_equal(stat(path.text, &status), 0);
	assert_int_equal(status.st_mode, S_IFSOCK | 0660);
	listener_free(listener);
	assert_int_equal(rmdir(folder_path(*state, "new").text), 0);
}

static void test_stale_socket_is_cleared(void **state)
{
	struct path path = folder_path(*state, "socket");

	close(bind_socket(path.text));
	folder_write(*state, "socket.lock", "");
	listener_free(claim(path.text));
}

static void test_second_daemon_is_refused_even_if_the_socket_was_deleted(void **state)
{
	struct path path = folder_path(*state, "socket");
	struct listener *first = claim(path.text);

	expect_refusal(path.text, -EADDRINUSE, "already running");
	assert_int_equal(unlink(path.text), 0);
	expect_refusal(path.text, -EADDRINUSE, "already running");
	listener_free(first);
}

static void test_live_socket_without_a_lock_is_left_alone(void **state)
{
	struct path path = folder_path(*state, "socket");
	AUTO_CLOSE int live = bind_socket(path.text);

	assert_int_equal(listen(live, 1), 0);
	expect_refusal(path.text, -EADDRINUSE, "already running");
	assert_int_equal(access(path.text, F_OK), 0);
}

static void test_file_in_the_way_is_left_alone(void **state)
{
	struct path path = folder_write(*state, "notes", "precious");
	char too_long[200] = { 0 };

	expect_refusal(path.text, -EEXIST, "not a socket");
	assert_int_equal(access(path.text, F_OK), 0);
	expect_refusal(memset(too_long, 'a', sizeof(too_long) - 1), -ENAMETOOLONG, "107 bytes");
}

static void test_inherited_socket_must_listen_and_is_never_unlinked(void **state)
{
	struct path path = folder_path(*state, "socket");
	int fd = bind_socket(path.text);
	struct listener *listener;

	assert_int_equal(listener_inherit(fd, &listener, NULL), -ENOTSOCK);
	assert_int_equal(listen(fd, 1), 0);
	assert_int_equal(listener_inherit(fd, &listener, NULL), 0);
	assert_string_equal(listener_path(listener), path.text);
	assert_true(fcntl(fd, F_GETFL) & O_NONBLOCK);
	listener_free(listener);
	assert_int_equal(access(path.text, F_OK), 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		folder_test(test_socket_gets_its_folder_and_mode_and_leaves_nothing),
		folder_test(test_stale_socket_is_cleared),
		folder_test(test_second_daemon_is_refused_even_if_the_socket_was_deleted),
		folder_test(test_live_socket_without_a_lock_is_left_alone),
		folder_test(test_file_in_the_way_is_left_alone),
		folder_test(test_inherited_socket_must_listen_and_is_never_unlinked),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
