// SPDX-License-Identifier: MIT
#include "tests/soak/crowd.h"

#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>

#include "tests/support/random.h"
#include "tests/support/raw_client.h"

struct member {
	struct crowd *crowd;
	const struct harness *harness;
	int place;
	struct random random;
	struct paneld *connection;
	struct paneld_surface *surface;
};

struct rect crowd_tile(int place)
{
	return (struct rect){ place % 10 * 24, place / 10 * 32, 24, 32 };
}

uint32_t crowd_tile_color(int place)
{
	uint32_t red = place % 10 * 3 + 1, blue = place / 10 * 3 + 1;

	return (red << 3 | red >> 2) << 16 | place % 2 * 0xff00 | blue << 3 | blue >> 2;
}

static void require(struct member *member, bool holds, const char *action)
{
	if (holds)
		return;
	fprintf(stderr, "client %d could not %s: %s\n", member->place, action,
		paneld_error(member->connection));
	_exit(EXIT_FAILURE);
}

static int pick(struct member *member, int low, int high)
{
	return random_between(&member->random, low, high);
}

static void connect_anew(struct member *member)
{
	paneld_free(member->connection);
	member->surface = NULL;
	member->connection = paneld_new();

	/* A time-out would run on while this process is stopped. */
	paneld_set_call_timeout(member->connection, -1);
	paneld_set_reconnect(member->connection, false);
	require(member, paneld_open(member->connection, member->harness->socket.text) == 0, "connect");
	member->crowd->connections++;
}

static void make_surface(struct member *member)
{
	int width = pick(member, 1, 80), height = pick(member, 1, 80);
	char name[16];

	paneld_surface_free(member->surface);
	member->surface = paneld_surface_new(member->connection, NULL, width, height,
					     pick(member, PANELD_FORMAT_XRGB8888, PANELD_FORMAT_RGB565));
	require(member, member->surface, "make a surface");
	paneld_surface_set_layer(member->surface, pick(member, PANELD_LAYER_BACKGROUND, PANELD_LAYER_ALERT));
	if (random_one_in(&member->random, 4)) {
		snprintf(name, sizeof(name), "place %d", member->place);
		paneld_surface_set_name(member->surface, name);
		paneld_surface_set_retained(member->surface, true);
		paneld_surface_set_timeout(member->surface, pick(member, 500, 5000));
	}
}

static void draw(struct member *member)
{
	struct paneld_surface *surface = member->surface;
	uint8_t *pixels = paneld_surface_pixels(surface);
	int stride = paneld_surface_stride(surface),
	    top = pick(member, 0, paneld_surface_height(surface) - 1);

	for (int i = top * stride; i < paneld_surface_height(surface) * stride; i++)
		pixels[i] = random_next(&member->random);
	paneld_surface_damage(surface, 0, top, paneld_surface_width(surface),
			      paneld_surface_height(surface) - top);
	if (paneld_surface_serial(surface) == 0 || random_one_in(&member->random, 4)) {
		int x = pick(member, -40, 240), y = pick(member, -40, 320), tenths = pick(member, 1, 20);

		paneld_surface_set_position(surface, x, y);
		paneld_surface_set_opacity(surface, MIN(tenths, 10) / 10.0);
	}
	require(member, paneld_surface_commit(surface) == 0, "commit");
	member->crowd->commits++;
}

/* On a connection of its own, which the daemon is right to drop. */
static void abuse(struct member *member)
{
	AUTO_RAW struct raw_client client = raw_open(member->harness);
	AUTO_CLOSE int fd = sealed_memfd(64, 0xffffff);
	Paneld__Request *status = REQUEST(GetStatus, GET_STATUS, get_status);
	uint64_t noise = random_next(&member->random) & ~UINT64_C(0xfffffff8);

	PROTO_SET(status, id, 1);
	raw_send(&client, REQUEST(Hello, HELLO, hello, GIVEN(version, PROTO_VERSION)), -1);
	raw_send(&client, COMMIT(CREATE(1), BUFFER(8, 8, 32)), fd);
	if (random_one_in(&member->random, 4))
		while (raw_send(&client, status, -1))
			continue;
	else
		raw_send_bytes(&client, &noise, sizeof(noise), fd);
	member->crowd->abuses++;
}

static void act(struct member *member)
{
	if (!member->connection || random_one_in(&member->random, 60))
		connect_anew(member);
	if (!member->surface || random_one_in(&member->random, 20))
		make_surface(member);
	draw(member);
	if (random_one_in(&member->random, 300))
		abuse(member);
	if (random_one_in(&member->random, 100))
		require(member, paneld_inhibitor_new(member->connection, NULL, "soak"), "inhibit");
	require(member, paneld_dispatch(member->connection, 0) >= 0, "read events");
	usleep(pick(member, 20, 600) * 1000);
}

pid_t crowd_start_client(struct crowd *crowd, const struct harness *harness, int place, uint64_t seed)
{
	struct member member = { .crowd = crowd, .harness = harness, .place = place, .random = { seed } };
	pid_t pid = fork();

	assert_true(pid >= 0);
	if (pid > 0)
		return pid;

	/* A failed assertion must end this process, and not unwind into its copy of the test. */
	setenv("CMOCKA_TEST_ABORT", "1", true);
	prctl(PR_SET_PDEATHSIG, SIGKILL);

	/* With stopped members, the test's own process group would get SIGHUP if its shell left. */
	setsid();
	while (!crowd->finale)
		act(&member);

	if (!member.connection)
		connect_anew(&member);
	paneld_surface_free(member.surface);
	present(paint_surface(member.connection, crowd_tile(place), 0xff000000 | crowd_tile_color(place)));
	for (;;)
		pause();
}
