// SPDX-License-Identifier: MIT
#include "proto/framing.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/socket.h>

#include "proto/arena.h"
#include "proto/paneld.pb-c.h"
#include "tests/support/random.h"
#include "tests/support/test.h"

struct pair {
	int sender, receiver;
	struct proto_reader reader;
	uint8_t buffer[PROTO_PREFIX_BYTES + 300];
};

static int pair_setup(void **state)
{
	struct pair *pair = calloc(1, sizeof(*pair));
	int fds[2];

	assert_int_equal(socketpair(AF_UNIX, SOCK_STREAM, 0, fds), 0);
	pair->sender = fds[0];
	pair->receiver = fds[1];
	pair->reader = (struct proto_reader){ .buffer = pair->buffer, .capacity = sizeof(pair->buffer) };
	*state = pair;
	return 0;
}

static int pair_teardown(void **state)
{
	AUTO_FREE struct pair *pair = *state;

	proto_reader_reset(&pair->reader);
	close_pointee(&pair->sender);
	close_pointee(&pair->receiver);
	return 0;
}

static void test_messages_survive_being_cut_anywhere(void **state)
{
	struct pair *pair = *state;
	struct random random = { 1 };
	uint8_t stream[301 * 302 / 2 + 301 * 3] = { 0 };
	size_t total = 0, expected = 0, length;
	const uint8_t *message;

	for (length = 0; length <= 300; length++) {
		stream[total] = length & 0xff;
		stream[total + 1] = length >> 8;
		memset(stream + total + PROTO_PREFIX_BYTES, (int)length, length);
		total += PROTO_PREFIX_BYTES + length;
	}
	for (size_t sent = 0; sent < total;) {
		size_t piece = random_between(&random, 1, random_one_in(&random, 2) ? 3 : 700);

		sent += proto_send(pair->sender, stream + sent, MIN(piece, total - sent), -1);
		while (proto_reader_fill(&pair->reader, pair->receiver) > 0) {
			for (; proto_reader_next(&pair->reader, &message, &length) == 1; expected++) {
				assert_int_equal(length, expected);
				for (size_t i = 0; i < length; i++)
					assert_int_equal(message[i], length & 0xff);
			}
		}
	}
	assert_int_equal(expected, 301);
}

static void test_oversized_message_is_refused_by_its_prefix(void **state)
{
	struct pair *pair = *state;
	const uint8_t *message;
	size_t length;

	proto_send(pair->sender, (const uint8_t[]){ 0xff, 0xff, 0xff, 0xff }, 4, -1);
	assert_int_equal(proto_reader_fill(&pair->reader, pair->receiver), 4);
	assert_int_equal(proto_reader_next(&pair->reader, &message, &length), -EMSGSIZE);
	assert_int_equal(length, UINT32_MAX);
}

static void test_descriptors_queue_up_to_the_limit(void **state)
{
	struct pair *pair = *state;

	for (int i = 0; i <= PROTO_MAX_QUEUED_FDS; i++) {
		assert_int_equal(proto_send(pair->sender, (const uint8_t[]){ 0 }, 1, STDERR_FILENO), 1);
		assert_int_equal(proto_reader_fill(&pair->reader, pair->receiver),
				 i < PROTO_MAX_QUEUED_FDS ? 1 : -ETOOMANYREFS);
	}
	for (int i = 0; i < PROTO_MAX_QUEUED_FDS; i++) {
		AUTO_CLOSE int fd = proto_reader_take_fd(&pair->reader);

		assert_int_equal(fcntl(fd, F_GETFD), FD_CLOEXEC);
	}
	assert_int_equal(proto_reader_take_fd(&pair->reader), -1);
}

static void test_closed_peer_is_an_error_and_no_signal(void **state)
{
	struct pair *pair = *state;

	assert_int_equal(proto_reader_fill(&pair->reader, pair->receiver), -EAGAIN);
	close(take_fd(&pair->sender));
	assert_int_equal(proto_reader_fill(&pair->reader, pair->receiver), -ECONNRESET);
	assert_int_equal(proto_send(pair->receiver, (const uint8_t[]){ 0 }, 1, -1), -EPIPE);
}

static void test_largest_commit_fits_the_limit_and_the_arena(UNUSED void **state)
{
	AUTO_FREE struct proto_arena *arena = malloc(sizeof(*arena));
	uint32_t damage[4 * PROTO_MAX_DAMAGE_RECTS];
	uint8_t bytes[PROTO_PREFIX_BYTES + PROTO_MAX_REQUEST_BYTES];
	Paneld__Commit commit = PANELD__COMMIT__INIT;

	for (size_t i = 0; i < ARRAY_LENGTH(damage); i++)
		damage[i] = PROTO_MAX_SIDE - i;
	commit.damage = damage;
	commit.n_damage = ARRAY_LENGTH(damage);
	assert_true(proto_packed_size(&commit.base) <= sizeof(bytes));

	size_t length = proto_pack(&commit.base, bytes) - PROTO_PREFIX_BYTES;

	for (int again = 0; again < 3; again++) {
		const Paneld__Commit *unpacked = proto_arena_unpack(arena, &paneld__commit__descriptor,
								    bytes + PROTO_PREFIX_BYTES, length);

		assert_non_null(unpacked);
		assert_memory_equal(unpacked->damage, damage, sizeof(damage));
	}
}

#define pair_test(test) cmocka_unit_test_setup_teardown(test, pair_setup, pair_teardown)

int main(void)
{
	const struct CMUnitTest tests[] = {
		pair_test(test_messages_survive_being_cut_anywhere),
		pair_test(test_oversized_message_is_refused_by_its_prefix),
		pair_test(test_descriptors_queue_up_to_the_limit),
		pair_test(test_closed_peer_is_an_error_and_no_signal),
		cmocka_unit_test(test_largest_commit_fits_the_limit_and_the_arena),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
