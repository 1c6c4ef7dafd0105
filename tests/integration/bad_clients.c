// SPDX-License-Identifier: MIT
/* Whatever a client does wrong costs that client its request or its connection, and harms nobody else. */
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>

#include "common/text.h"
#include "tests/support/raw_client.h"

#define SYNC REQUEST(Sync, SYNC, sync)
#define SMALL_SURFACE(id) CREATE(id), BUFFER(8, 8, 32)

enum {
	GREEN = 0x00ff00,
	RED = 0xff0000,
};

static struct harness *harness;
static struct paneld_surface *bystander;
static int descriptors_at_rest;

static int start_daemon(void **state)
{
	harness_setup_running(state);
	harness = *state;
	bystander = paint_surface(harness->connection, (struct rect){ 0, 0, 240, 320 }, 0xff000000 | GREEN);
	present(bystander);
	assert_int_equal(harness_glass_pixel(harness, 0, 0), GREEN);
	assert_int_equal(harness_surface_count(harness), 1);
	descriptors_at_rest = count_descriptors(harness->daemon->pid);
	return 0;
}

static int check_for_harm(UNUSED void **state)
{
	WAIT_UNTIL(count_descriptors(harness->daemon->pid) <= descriptors_at_rest);
	assert_int_equal(harness_surface_count(harness), 1);
	present(bystander);
	assert_int_equal(harness_glass_pixel(harness, 0, 0), GREEN);
	return 0;
}

static void test_first_request_must_be_a_hello_with_a_version(UNUSED void **state)
{
	AUTO_RAW struct raw_client rude = raw_open(harness), vague = raw_open(harness);

	raw_send(&rude, SYNC, -1);
	raw_expect_fatal(&rude, EPROTO, "must be Hello");
	raw_send(&vague, REQUEST(Hello, HELLO, hello), -1);
	raw_expect_fatal(&vague, EPROTONOSUPPORT, "no version");
}

static void test_newer_client_gets_our_version_and_survives_unknown_requests(UNUSED void **state)
{
	AUTO_RAW struct raw_client client = raw_open(harness);
	const uint8_t field_1000[] = { 5, 0, 0, 0, 0x08, 77, 0xc2, 0x3e, 0 };

	assert_int_equal(raw_call(&client, REQUEST(Hello, HELLO, hello, GIVEN(version, 99)), -1), 0);
	assert_int_equal(client.event->reply->hello->version, PROTO_VERSION);
	raw_send_bytes(&client, field_1000, sizeof(field_1000), -1);
	assert_int_equal(raw_next_event(&client)->reply->error->code, EOPNOTSUPP);
	assert_int_equal(client.event->reply->id, 77);
	raw_expect_refusal(&client, REQUEST(Hello, HELLO, hello, GIVEN(version, 1)), -1, EALREADY, "once");
}

static void test_malformed_and_oversized_messages_end_the_connection(UNUSED void **state)
{
	AUTO_RAW struct raw_client malformed = raw_connect(harness), browser = raw_open(harness);

	raw_send_bytes(&malformed, "\3\0\0\0\xff\xff\xff", 7, -1);
	raw_expect_fatal(&malformed, EBADMSG, "malformed");
	raw_send_bytes(&browser, "GET / HTTP/1.0\r\n\r\n", 18, -1);
	raw_expect_fatal(&browser, EMSGSIZE, "the limit is 16384");
}

static void test_request_may_arrive_a_byte_at_a_time(UNUSED void **state)
{
	AUTO_RAW struct raw_client client = raw_connect(harness);
	AUTO_CLOSE int fd = sealed_memfd(64, RED);
	uint8_t bytes[64];
	size_t length = proto_pack(&COMMIT(SMALL_SURFACE(1))->base, bytes);

	for (size_t i = 0; i < length; i++) {
		raw_send_bytes(&client, &bytes[i], 1, i == 0 ? fd : -1);
		harness_surface_count(harness);
	}
	raw_wait_for(&client, PANELD__EVENT__BODY_FEEDBACK);
	assert_int_equal(harness_glass_pixel(harness, 7, 7), RED);
}

static void test_buffer_must_be_a_sealed_memfd_of_full_length(UNUSED void **state)
{
	AUTO_RAW struct raw_client client = raw_connect(harness);
	AUTO_CLOSE int unsealed = memfd_create("test", MFD_CLOEXEC), too_short = sealed_memfd(63, RED);
	AUTO_CLOSE int device = open("/dev/zero", O_RDONLY | O_CLOEXEC), good = sealed_memfd(64, RED);
	Paneld__Request *commit = COMMIT(SMALL_SURFACE(1));

	assert_int_equal(ftruncate(unsealed, 256), 0);
	raw_expect_refusal(&client, commit, unsealed, EINVAL, "F_SEAL_SHRINK");
	raw_expect_refusal(&client, commit, too_short, EINVAL, "too short");
	raw_expect_refusal(&client, commit, device, EBADF, "not a plain memfd");
	raw_expect_refusal(&client, commit, -1, EBADF, "no descriptor");
	assert_int_equal(raw_call(&client, commit, good), 0);
}

static void test_hole_punched_in_a_buffer_reads_as_black(UNUSED void **state)
{
	AUTO_RAW struct raw_client client = raw_connect(harness);
	AUTO_CLOSE int fd = sealed_memfd(1024, RED);
	uint32_t all[] = { 0, 0, 8, 8 };

	assert_int_equal(raw_call(&client, COMMIT(SMALL_SURFACE(1)), fd), 0);
	assert_int_equal(fallocate(fd, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, 0, 4096), 0);
	assert_int_equal(raw_call(&client, COMMIT(GIVEN(surface, 1), .n_damage = 4, .damage = all), -1), 0);
	WAIT_UNTIL(harness_glass_pixel(harness, 7, 7) == 0);
}

static void test_overflowing_geometry_is_refused(UNUSED void **state)
{
	AUTO_RAW struct raw_client client = raw_connect(harness);
	AUTO_CLOSE int fd = sealed_memfd(64, RED);
	const uint32_t shapes[][3] = {
		{ 0, 8, 32 },          { 8, 0, 32 }, { 0x40000008, 8, 32 }, { 8, 0x08000000, 32 },
		{ 8, UINT32_MAX, 32 }, { 8, 8, 28 }, { 8, 1, 34 },          { 8, 8, 0x20000000 },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(shapes); i++)
		raw_expect_refusal(&client,
				   COMMIT(CREATE(1), BUFFER(shapes[i][0], shapes[i][1], shapes[i][2])), fd,
				   EINVAL, "cannot be");
	raw_expect_refusal(&client, COMMIT(CREATE(1), BUFFER(8192, 8192, 32768)), fd, EDQUOT, "pixel-memory");
	raw_expect_refusal(&client, COMMIT(SMALL_SURFACE(1), PROPERTIES(GIVEN(x, INT32_MAX))), fd, EINVAL,
			   "too far");
	raw_expect_refusal(&client, COMMIT(SMALL_SURFACE(1), PROPERTIES(GIVEN(y, INT32_MIN))), fd, EINVAL,
			   "too far");
}

static void test_damage_is_clipped_and_counted(UNUSED void **state)
{
	AUTO_RAW struct raw_client client = raw_connect(harness);
	AUTO_CLOSE int fd = sealed_memfd(64, RED);
	uint32_t damage[4 * (PROTO_MAX_DAMAGE_RECTS + 1)] = { 7,          7, UINT32_MAX, UINT32_MAX,
							      UINT32_MAX, 0, 9,          9 };
	Paneld__Request *commit =
		COMMIT(GIVEN(surface, 1), .n_damage = 4 * PROTO_MAX_DAMAGE_RECTS, .damage = damage);

	assert_int_equal(raw_call(&client, COMMIT(SMALL_SURFACE(1)), fd), 0);
	assert_int_equal(pwrite(fd, (uint32_t[]){ 0xff, 0xff }, 8, 62 * 4), 8);
	assert_int_equal(raw_call(&client, commit, -1), 0);
	WAIT_UNTIL(harness_glass_pixel(harness, 7, 7) == 0x0000ff);
	assert_int_equal(harness_glass_pixel(harness, 6, 7), RED);

	commit->commit->n_damage = ARRAY_LENGTH(damage);
	raw_expect_refusal(&client, commit, -1, EINVAL, "at most 1024");
	commit->commit->n_damage = 3;
	raw_expect_refusal(&client, commit, -1, EINVAL, "four for each");
}

static void test_refused_commit_changes_nothing(UNUSED void **state)
{
	AUTO_RAW struct raw_client client = raw_connect(harness);
	AUTO_CLOSE int red = sealed_memfd(64, RED), blue = sealed_memfd(64, 0xff);

	assert_int_equal(raw_call(&client, COMMIT(SMALL_SURFACE(1)), red), 0);
	raw_wait_for(&client, PANELD__EVENT__BODY_FEEDBACK);
	raw_send(&client,
		 COMMIT(GIVEN(surface, 1), GIVEN(serial, 5), BUFFER(8, 8, 32),
			PROPERTIES(GIVEN(x, 50), GIVEN(opacity, NAN))),
		 blue);

	const Paneld__Feedback *feedback = raw_wait_for(&client, PANELD__EVENT__BODY_FEEDBACK)->feedback;

	assert_int_equal(feedback->outcome, PANELD__OUTCOME__OUTCOME_REFUSED);
	assert_int_equal(feedback->serial, 5);
	assert_non_null(strstr(feedback->error->message, "opacity"));
	present(bystander);
	assert_int_equal(harness_glass_pixel(harness, 0, 0), RED);
}

static void test_bad_numbers_names_and_values_are_refused_with_the_reason(UNUSED void **state)
{
	AUTO_RAW struct raw_client client = raw_connect(harness);
	AUTO_CLOSE int fd = sealed_memfd(64, RED);
	char escape[] = "a\033[2J", long_name[PROTO_MAX_NAME_BYTES + 2] = { 0 }, typo[] = "mian";

	memset(long_name, 'n', sizeof(long_name) - 1);
	assert_int_equal(raw_call(&client, COMMIT(SMALL_SURFACE(1)), fd), 0);
	raw_expect_refusal(&client, COMMIT(SMALL_SURFACE(1)), fd, EINVAL, "unused");
	raw_expect_refusal(&client, COMMIT(SMALL_SURFACE(0)), fd, EINVAL, "above 0");
	raw_expect_refusal(&client, COMMIT(CREATE(2)), -1, EINVAL, "needs a buffer");
	raw_expect_refusal(&client, COMMIT(GIVEN(surface, 2)), -1, ENOENT, "never made");
	raw_expect_refusal(&client, COMMIT(CREATE(2, .name = escape), BUFFER(8, 8, 32)), fd, EINVAL,
			   "control");
	raw_expect_refusal(&client, COMMIT(CREATE(2, .name = long_name), BUFFER(8, 8, 32)), fd, ENAMETOOLONG,
			   "255");
	raw_expect_refusal(&client, COMMIT(CREATE(2, .display = typo), BUFFER(8, 8, 32)), fd, ENODEV, "main");
	raw_expect_refusal(&client, COMMIT(GIVEN(surface, 1), PROPERTIES(GIVEN(layer, 4))), -1, EINVAL,
			   "layer");
	raw_expect_refusal(&client, COMMIT(GIVEN(surface, 1), PROPERTIES(GIVEN(retained, 1))), -1, EINVAL,
			   "name");
	raw_expect_refusal(&client, REQUEST(SetPower, SET_POWER, set_power, GIVEN(state, -1)), -1, EINVAL,
			   "power");
	raw_expect_refusal(&client, REQUEST(Screenshot, SCREENSHOT, screenshot), -1, EBADF, "no descriptor");
}

static void test_refusal_that_quotes_a_name_is_whole_and_printable(UNUSED void **state)
{
	AUTO_RAW struct raw_client client = raw_connect(harness);
	AUTO_CLOSE int fd = sealed_memfd(64, RED);
	char name[1000] = "a\xff\033";

	memset(name + 3, 'n', sizeof(name) - 4);
	raw_expect_refusal(&client, REQUEST(Wake, WAKE, wake, .display = name), -1, ENODEV, "only main");
	assert_true(text_is_printable(client.event->reply->error->message));

	memset(name, 0, sizeof(name));
	for (int i = 0; i < 80; i++)
		memcpy(name + 3 * i, "\u6e29", sizeof("\u6e29"));
	assert_int_equal(raw_call(&client, COMMIT(CREATE(1, .name = name), BUFFER(8, 8, 32)), fd), 0);
	raw_expect_refusal(&client, REQUEST(RemoveSurface, REMOVE_SURFACE, remove_surface, .name = name + 3),
			   -1, ENOENT, "\u6e29...\"?");
}

static void test_screenshot_into_a_pipe_does_not_block_the_daemon(UNUSED void **state)
{
	AUTO_RAW struct raw_client client = raw_connect(harness);
	AUTO_CLOSE int fixed = sealed_memfd(1, 0);
	int ends[2];

	assert_int_equal(pipe2(ends, O_CLOEXEC), 0);
	raw_expect_refusal(&client, REQUEST(Screenshot, SCREENSHOT, screenshot), ends[1], EBADF, "memfd");
	close(ends[0]);
	close(ends[1]);
	assert_int_equal(fcntl(fixed, F_ADD_SEALS, F_SEAL_WRITE), 0);
	raw_expect_refusal(&client, REQUEST(Screenshot, SCREENSHOT, screenshot), fixed, EPERM, "writable");
}

static void test_stray_descriptors_end_the_connection(UNUSED void **state)
{
	AUTO_RAW struct raw_client one = raw_connect(harness), many = raw_connect(harness);
	AUTO_CLOSE int fd = sealed_memfd(1, 0);

	raw_send(&one, SYNC, fd);
	raw_expect_fatal(&one, ETOOMANYREFS, "no request uses");
	raw_send_bytes(&many, "\100\0\0\0", 4, -1);
	for (int i = 0; i <= PROTO_MAX_QUEUED_FDS; i++)
		raw_send_bytes(&many, "", 1, fd);
	raw_expect_fatal(&many, ETOOMANYREFS, "no request uses");
}

static void test_client_that_dies_mid_commit_leaves_nothing(UNUSED void **state)
{
	AUTO_RAW struct raw_client client = raw_connect(harness);
	AUTO_CLOSE int fd = sealed_memfd(64, RED);
	uint8_t bytes[64];

	assert_int_equal(raw_call(&client, COMMIT(SMALL_SURFACE(1)), fd), 0);
	raw_send_bytes(&client, bytes, proto_pack(&COMMIT(SMALL_SURFACE(2))->base, bytes) - 1, fd);
}

static void test_client_that_never_reads_is_dropped_and_can_find_out_why(UNUSED void **state)
{
	AUTO_RAW struct raw_client client = raw_connect(harness);
	Paneld__Request *request = REQUEST(GetStatus, GET_STATUS, get_status);
	int sent = 0;

	PROTO_SET(request, id, 1);
	while (raw_send(&client, request, -1))
		assert_true(++sent < 100000);
	raw_expect_fatal(&client, ENOBUFS, "left unread");
	assert_non_null(strstr(harness_log(harness), "left unread"));
}

static void test_waiting_replies_and_inhibitors_are_limited(UNUSED void **state)
{
	AUTO_RAW struct raw_client client = raw_connect(harness);
	uint8_t bytes[1024];
	size_t length = proto_pack(&REQUEST(Reinit, REINIT, reinit)->base, bytes);

	for (uint32_t id = 1; id <= 17; id++)
		assert_int_equal(
			raw_call(&client, REQUEST(Inhibit, INHIBIT, inhibit, GIVEN(inhibitor, id)), -1),
			id <= 16 ? 0 : EDQUOT);
	for (int i = 0; i < 17; i++)
		length += proto_pack(&REQUEST(Settle, SETTLE, settle)->base, bytes + length);
	raw_send_bytes(&client, bytes, length, -1);
	assert_int_equal(raw_wait_for(&client, PANELD__EVENT__BODY_REPLY)->reply->error->code, EDQUOT);
	raw_close(&client);
	WAIT_UNTIL(harness_status(harness, NULL, "inhibitors")->integer == 0);
	assert_int_equal(paneld_settle(harness->connection, NULL), 0);
}

#define harmless_test(test) cmocka_unit_test_teardown(test, check_for_harm)

int main(void)
{
	const struct CMUnitTest tests[] = {
		harmless_test(test_first_request_must_be_a_hello_with_a_version),
		harmless_test(test_newer_client_gets_our_version_and_survives_unknown_requests),
		harmless_test(test_malformed_and_oversized_messages_end_the_connection),
		harmless_test(test_request_may_arrive_a_byte_at_a_time),
		harmless_test(test_buffer_must_be_a_sealed_memfd_of_full_length),
		harmless_test(test_hole_punched_in_a_buffer_reads_as_black),
		harmless_test(test_overflowing_geometry_is_refused),
		harmless_test(test_damage_is_clipped_and_counted),
		harmless_test(test_refused_commit_changes_nothing),
		harmless_test(test_bad_numbers_names_and_values_are_refused_with_the_reason),
		harmless_test(test_refusal_that_quotes_a_name_is_whole_and_printable),
		harmless_test(test_screenshot_into_a_pipe_does_not_block_the_daemon),
		harmless_test(test_stray_descriptors_end_the_connection),
		harmless_test(test_client_that_dies_mid_commit_leaves_nothing),
		harmless_test(test_client_that_never_reads_is_dropped_and_can_find_out_why),
		harmless_test(test_waiting_replies_and_inhibitors_are_limited),
	};

	return cmocka_run_group_tests(tests, start_daemon, harness_teardown);
}
