// SPDX-License-Identifier: MIT
/* The daemon's memory and descriptors: what a frame takes of them, and what happens when they run out. */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <time.h>

#include "tests/integration/heap_probe.h"
#include "tests/support/random.h"
#include "tests/support/raw_client.h"

static struct heap_probe *start_with_probe(struct harness *harness, const char *config_text)
{
	struct path path = folder_write(harness->folder, "probe", "");
	AUTO_CLOSE int fd = open(path.text, O_RDWR | O_CLOEXEC);
	AUTO_FREE char *options = NULL;

	assert_int_equal(ftruncate(fd, sizeof(struct heap_probe)), 0);

	struct heap_probe *probe = mmap(NULL, sizeof(*probe), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);

	assert_true(probe != MAP_FAILED);
	assert_true(asprintf(&options, "%s:verify_asan_link_order=0", getenv("ASAN_OPTIONS") ?: "") > 0);
	setenv("ASAN_OPTIONS", options, true);
	setenv("HEAP_PROBE", path.text, true);
	setenv("LD_PRELOAD", HEAP_PROBE_LIBRARY, true);
	harness_start(harness, config_text);
	unsetenv("LD_PRELOAD");
	assert_true(probe->allocations > 0);
	return probe;
}

/* In turn: scattered specks, a scroll, and every pixel; under a surface that moves and fades. */
static void draw_frame(struct paneld_surface *page, struct paneld_surface *sprite, int frame,
		       struct random *random)
{
	uint32_t *pixels = paneld_surface_pixels(page);
	int count = 240 * 320, fresh = frame % 3 == 1 ? 240 * 16 : count;

	if (frame % 3 == 0) {
		for (int i = 0; i < 300; i++) {
			int at = random_between(random, 0, count - 1);

			pixels[at] = random_next(random);
			paneld_surface_damage(page, at % 240, at / 240, 1, 1);
		}
	} else {
		memmove(pixels, pixels + fresh, (count - fresh) * sizeof(*pixels));
		for (int at = count - fresh; at < count; at++)
			pixels[at] = random_next(random) & (frame / 15 % 2 ? 0x3f3f3f : 0xffffff);
	}
	paneld_surface_set_position(sprite, frame * 3, frame * 2);
	paneld_surface_set_opacity(sprite, frame % 10 / 9.0);
	paneld_surface_set_timeout(sprite, 100000);
	assert_int_equal(paneld_surface_commit(sprite), 0);
	present(page);
}

static void test_steady_frame_allocates_nothing(void **state)
{
	struct harness *harness = *state;
	struct heap_probe *probe =
		start_with_probe(harness, HARNESS_DISPLAY "rotation = 180\ncabc = moving\n");
	struct paneld_surface *page =
		paneld_surface_new(harness->connection, NULL, 0, 0, PANELD_FORMAT_XRGB8888);
	struct paneld_surface *sprite =
		paint_surface(harness->connection, (struct rect){ 0, 0, 40, 40 }, 0x80800000);
	struct random random = { 1 };
	int frame = 0;

	paneld_surface_set_layer(sprite, PANELD_LAYER_OVERLAY);
	paneld_surface_set_name(page, "page");
	paneld_surface_set_retained(page, true);
	while (frame < 6)
		draw_frame(page, sprite, frame++, &random);

	unsigned before = probe->allocations;

	while (frame < 50)
		draw_frame(page, sprite, frame++, &random);
	assert_int_equal(probe->allocations - before, 0);
}

/* Goes on until the first refusal, which must give the reason. Returns false if there was one. */
static bool use_everything(struct harness *harness)
{
	AUTO_RAW struct raw_client client = raw_open(harness);
	AUTO_CLOSE int memfd = sealed_memfd(64, 0xffffff);
	char name[] = "name";
	const struct {
		Paneld__Request *request;
		int fd;
	} steps[] = {
		{ REQUEST(Hello, HELLO, hello, GIVEN(version, PROTO_VERSION)), -1 },
		{ REQUEST(Subscribe, SUBSCRIBE, subscribe, GIVEN(topics, PANELD__TOPIC__TOPIC_SURFACES)),
		  -1 },
		{ COMMIT(CREATE(1, .name = name), BUFFER(8, 8, 32), PROPERTIES(GIVEN(retained, true))),
		  memfd },
		{ COMMIT(GIVEN(surface, 1), BUFFER(4, 4, 16)), memfd },
		{ REQUEST(ListSurfaces, LIST_SURFACES, list_surfaces), -1 },
		{ REQUEST(GetStatus, GET_STATUS, get_status), -1 },
		{ REQUEST(Screenshot, SCREENSHOT, screenshot, GIVEN(source, PANELD__SOURCE__SOURCE_GLASS)),
		  memfd },
		{ REQUEST(Inhibit, INHIBIT, inhibit, GIVEN(inhibitor, 1)), -1 },
		{ REQUEST(Settle, SETTLE, settle), -1 },
		{ REQUEST(RemoveSurface, REMOVE_SURFACE, remove_surface, .name = name), -1 },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(steps); i++) {
		const Paneld__Event *event;

		PROTO_SET(steps[i].request, id, 1);
		raw_send(&client, steps[i].request, steps[i].fd);
		do
			assert_non_null(event = raw_next_event(&client));
		while (event->body_case != PANELD__EVENT__BODY_REPLY &&
		       event->body_case != PANELD__EVENT__BODY_FATAL);

		const Paneld__Error *error =
			event->body_case == PANELD__EVENT__BODY_REPLY ? event->reply->error : event->fatal;

		if (error) {
			assert_int_equal(error->code, ENOMEM);
			assert_non_null(strstr(error->message, "memory"));
			return false;
		}
	}
	return true;
}

static void test_any_allocation_may_fail_and_costs_one_request_or_connection(void **state)
{
	struct harness *harness = *state;
	struct heap_probe *probe = start_with_probe(harness, HARNESS_DISPLAY);
	unsigned refusals = 0;

	for (unsigned nth = 1;; nth++) {
		assert_int_equal(paneld_clear_surfaces(harness->connection, NULL), 0);
		probe->fails_at = probe->allocations + nth;
		refusals += !use_everything(harness);
		if (probe->allocations < probe->fails_at)
			break;
	}
	probe->fails_at = 0;
	assert_true(refusals >= 15);
	assert_true(use_everything(harness));
	assert_int_equal(harness_surface_count(harness), 0);
}

static void test_long_reply_is_not_unread_events_and_a_longer_one_is_refused(void **state)
{
	harness_start(*state, HARNESS_DISPLAY "[limits]\nsurfaces = 3000\n");

	AUTO_RAW struct raw_client client = raw_connect(*state);
	AUTO_CLOSE int fd = sealed_memfd(1, 0);
	Paneld__Request *list = REQUEST(ListSurfaces, LIST_SURFACES, list_surfaces);
	Paneld__Request *sync = REQUEST(Sync, SYNC, sync);
	uint8_t bytes[32];

	for (uint32_t id = 1; id <= 2000; id++)
		assert_int_equal(raw_call(&client, COMMIT(CREATE(id), BUFFER(1, 1, 4)), fd), 0);
	PROTO_SET(list, id, 1);
	PROTO_SET(sync, id, 2);

	size_t length = proto_pack(&list->base, bytes);

	raw_send_bytes(&client, bytes, length + proto_pack(&sync->base, bytes + length), -1);
	assert_int_equal(harness_surface_count(*state), 2000);
	assert_int_equal(raw_wait_for(&client, PANELD__EVENT__BODY_REPLY)->reply->n_records, 2000);
	assert_int_equal(raw_wait_for(&client, PANELD__EVENT__BODY_REPLY)->reply->id, 2);

	/* Each record repeats the name of the software, which takes the list past the longest event. */
	AUTO_RAW struct raw_client wordy = raw_open(*state);
	char software[PROTO_MAX_NAME_BYTES + 1] = "";

	memset(software, 's', PROTO_MAX_NAME_BYTES);
	assert_int_equal(
		raw_call(&wordy, REQUEST(Hello, HELLO, hello, GIVEN(version, 1), .software = software), -1),
		0);
	for (uint32_t id = 1; id <= 1000; id++)
		assert_int_equal(raw_call(&wordy, COMMIT(CREATE(id), BUFFER(1, 1, 4)), fd), 0);
	raw_expect_refusal(&wordy, list, -1, EMSGSIZE, "fewer surfaces");
}

static void limit_descriptors(struct harness *harness, rlim_t count)
{
	struct rlimit limit;

	assert_int_equal(prlimit(harness->daemon->pid, RLIMIT_NOFILE, NULL, &limit), 0);
	limit.rlim_cur = count;
	assert_int_equal(prlimit(harness->daemon->pid, RLIMIT_NOFILE, &limit, NULL), 0);
}

static void test_without_descriptors_newcomers_are_told_and_the_rest_carry_on(void **state)
{
	struct harness *harness = *state;
	struct paneld_surface *surface =
		paint_surface(harness->connection, (struct rect){ 0, 0, 8, 8 }, 0xffffffff);
	AUTO_CLOSE int memfd = sealed_memfd(1, 0);
	struct raw_client clients[20];

	present(surface);
	limit_descriptors(harness, count_descriptors(harness->daemon->pid) + 5);
	for (size_t i = 0; i < ARRAY_LENGTH(clients); i++)
		clients[i] = raw_open(harness);
	raw_expect_fatal(&clients[ARRAY_LENGTH(clients) - 1], EMFILE, "out of file descriptors");
	present(surface);
	raw_send(&clients[0], COMMIT(CREATE(1), BUFFER(1, 1, 4)), memfd);
	raw_expect_fatal(&clients[0], EMFILE, "out of file descriptors");

	for (size_t i = 0; i < ARRAY_LENGTH(clients); i++)
		raw_close(&clients[i]);
	present(surface);
	harness_panelctl(harness, "fill", "#ff0000");
	limit_descriptors(harness, 1024);
}

static int64_t processor_time_ns(pid_t pid)
{
	clockid_t clock;
	struct timespec time;

	assert_int_equal(clock_getcpuclockid(pid, &clock), 0);
	assert_int_equal(clock_gettime(clock, &time), 0);
	return time.tv_sec * NS_PER_S + time.tv_nsec;
}

static void test_daemon_that_cannot_even_refuse_waits_without_spinning(void **state)
{
	struct harness *harness = *state;

	limit_descriptors(harness, 3);

	AUTO_RAW struct raw_client client = raw_open(harness);

	WAIT_UNTIL(strstr(harness_log(harness), "cannot accept"));

	int64_t before_ns = processor_time_ns(harness->daemon->pid);

	usleep(500 * 1000);
	assert_in_range(processor_time_ns(harness->daemon->pid) - before_ns, 0, 50 * NS_PER_MS);
	limit_descriptors(harness, 1024);
	assert_int_equal(raw_call(&client, REQUEST(Hello, HELLO, hello, GIVEN(version, PROTO_VERSION)), -1),
			 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		harness_test(test_steady_frame_allocates_nothing),
		harness_test(test_any_allocation_may_fail_and_costs_one_request_or_connection),
		harness_test(test_long_reply_is_not_unread_events_and_a_longer_one_is_refused),
		running_harness_test(test_without_descriptors_newcomers_are_told_and_the_rest_carry_on),
		running_harness_test(test_daemon_that_cannot_even_refuse_waits_without_spinning),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
