// SPDX-License-Identifier: MIT
/*
 * Counts the allocations and messages of a steady frame. The library is compiled into this test, and the
 * linker's --wrap sends its calls to the counters below.
 */
#include <protobuf-c/protobuf-c.h>
#include <sys/socket.h>

#include "tests/support/harness.h"

#define FRAMES 20

static unsigned allocations, messages;

#define COUNT_CALLS(counter, amount, type, function, parameters, arguments) \
	type __real_##function parameters;                                  \
	type __wrap_##function parameters;                                  \
	type __wrap_##function parameters                                   \
	{                                                                   \
		(counter) += (amount);                                      \
		return __real_##function arguments;                         \
	}

COUNT_CALLS(allocations, 1, void *, malloc, (size_t size), (size))
COUNT_CALLS(allocations, 1, void *, calloc, (size_t count, size_t size), (count, size))
COUNT_CALLS(allocations, 1, void *, realloc, (void *old, size_t size), (old, size))
COUNT_CALLS(allocations, 1, char *, strdup, (const char *text), (text))
COUNT_CALLS(allocations, !allocator, ProtobufCMessage *, protobuf_c_message_unpack,
	    (const ProtobufCMessageDescriptor *type, ProtobufCAllocator *allocator, size_t length,
	     const uint8_t *bytes),
	    (type, allocator, length, bytes))
COUNT_CALLS(messages, 1, ssize_t, sendmsg, (int fd, const struct msghdr *header, int flags),
	    (fd, header, flags))

/* Where a 32-bit machine has a 64-bit time_t, glibc's header gives sendmsg() this other name. */
#if defined(__USE_TIME_BITS64) && __TIMESIZE == 32
COUNT_CALLS(messages, 1, ssize_t, __sendmsg64, (int fd, const struct msghdr *header, int flags),
	    (fd, header, flags))
#endif

static void draw_next(const struct paneld_event *event, UNUSED void *data)
{
	int frame = (int)event->serial;

	if (event->type != PANELD_EVENT_FRAME || frame > FRAMES)
		return;
	paint_rect(event->surface, (struct rect){ frame, 0, 1, 1 }, 0xffffffff);
	paneld_surface_damage(event->surface, frame, 0, 1, 1);
	paneld_surface_set_position(event->surface, 0, frame);
	assert_int_equal(paneld_surface_commit(event->surface), 0);
}

static void test_steady_frame_is_one_message_and_no_allocation(void **state)
{
	struct paneld *connection = harness_connect(*state);
	struct paneld_surface *surface = paint_surface(connection, (struct rect){ 0, 0, 40, 40 }, 0);

	paneld_set_handler(connection, draw_next, NULL);
	present(surface);
	assert_true(allocations > 0);
	allocations = messages = 0;
	WAIT_UNTIL(paneld_dispatch(connection, 100) >= 0 && paneld_surface_serial(surface) > FRAMES);
	assert_int_equal(allocations, 0);
	assert_int_equal(messages, FRAMES);
}

int main(void)
{
	const struct CMUnitTest tests[] = { running_harness_test(
		test_steady_frame_is_one_message_and_no_allocation) };

	return cmocka_run_group_tests(tests, NULL, NULL);
}
