// SPDX-License-Identifier: MIT
/*
 * soak [SECONDS]: a hundred clients draw, stall, reconnect, misbehave and get killed, while the panel
 * suffers faults. The daemon's memory and descriptors must stay level, and the last picture must be right.
 */
#include <signal.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/wait.h>

#include "tests/soak/crowd.h"
#include "tests/support/random.h"
#include "tests/support/raw_client.h"

enum {
	PERIODS = 10,
	TICK_MS = 100,
	ALLOWED_GROWTH_PERCENT = 10,
};

struct soak {
	struct harness *harness;
	struct crowd *crowd;
	struct random random;
	pid_t clients[CROWD_SIZE];
	int stalled_ticks[CROWD_SIZE];
	unsigned kills, stalls, faults;
};

static long resident_kib(pid_t pid)
{
	char path[32];
	long pages = 0;

	snprintf(path, sizeof(path), "/proc/%d/statm", (int)pid);

	FILE *file = fopen(path, "re");

	assert_non_null(file);
	assert_int_equal(fscanf(file, "%*s %ld", &pages), 1);
	fclose(file);
	return pages * (sysconf(_SC_PAGESIZE) / 1024);
}

static void start_client(struct soak *soak, int place)
{
	soak->clients[place] =
		crowd_start_client(soak->crowd, soak->harness, place, random_next(&soak->random));
	soak->stalled_ticks[place] = 0;
}

static void kill_client(struct soak *soak, int place)
{
	int status;

	assert_int_equal(kill(soak->clients[place], SIGKILL), 0);
	assert_int_equal(waitpid(soak->clients[place], &status, 0), soak->clients[place]);
	if (!WIFSIGNALED(status) || WTERMSIG(status) != SIGKILL)
		fail_msg("client %d had ended by itself, with %s %d", place,
			 WIFSIGNALED(status) ? "signal" : "status",
			 WIFSIGNALED(status) ? WTERMSIG(status) : WEXITSTATUS(status));
}

static void disturb_panel(struct soak *soak)
{
	static const char *const faults[] = { "reset",       "power-loss",   "eio",      "emsgsize",
					      "vanish",      "te-lost",      "te-stuck", "te-missed",
					      "te-spurious", "other-traffic" };
	struct paneld *connection = soak->harness->connection;

	assert_int_equal(paneld_inject_fault(connection, NULL, "none"), 0);
	assert_int_equal(
		paneld_set_power(connection, NULL,
				 random_one_in(&soak->random, 8) ? PANELD_POWER_SLEEP : PANELD_POWER_ON),
		0);
	if (random_one_in(&soak->random, 2)) {
		const char *fault = faults[random_between(&soak->random, 0, ARRAY_LENGTH(faults) - 1)];

		assert_int_equal(paneld_inject_fault(connection, NULL, fault), 0);
		soak->faults++;
	}
	if (random_one_in(&soak->random, 10))
		harness_signal(soak->harness, SIGHUP);
}

static void tick(struct soak *soak)
{
	int place = random_between(&soak->random, 0, CROWD_SIZE - 1);

	if (random_one_in(&soak->random, 3)) {
		kill_client(soak, place);
		start_client(soak, place);
		soak->kills++;
	} else if (random_one_in(&soak->random, 3)) {
		assert_int_equal(kill(soak->clients[place], SIGSTOP), 0);
		soak->stalled_ticks[place] = random_between(&soak->random, 1, 10000 / TICK_MS);
		soak->stalls++;
	}
	for (place = 0; place < CROWD_SIZE; place++)
		if (soak->stalled_ticks[place] > 0 && --soak->stalled_ticks[place] == 0)
			assert_int_equal(kill(soak->clients[place], SIGCONT), 0);
	if (random_one_in(&soak->random, 10))
		disturb_panel(soak);
	usleep(TICK_MS * 1000);
}

/* Returns the mean of the resident memory. */
static long run_period(struct soak *soak, int64_t length_ns, int number)
{
	pid_t daemon = soak->harness->daemon->pid;
	long kib = 0, descriptors = 0, samples = 0;
	int64_t end_ns = monotonic_now() + length_ns;

	do {
		tick(soak);
		kib += resident_kib(daemon);
		descriptors += count_descriptors(daemon);
		samples++;
	} while (monotonic_now() < end_ns);
	printf("period %2d: %5ld KiB resident, %3ld descriptors, %3zu surfaces\n", number, kib / samples,
	       descriptors / samples, harness_surface_count(soak->harness));
	fflush(stdout);
	return kib / samples;
}

static bool glass_shows_the_tiles(struct harness *harness)
{
	const struct paneld_image *glass = harness_screenshot(harness, NULL, PANELD_SOURCE_GLASS);

	for (int place = 0; place < CROWD_SIZE; place++) {
		struct rect tile = crowd_tile(place);

		for (int y = tile.y; y < rect_bottom(tile); y++)
			for (int x = tile.x; x < rect_right(tile); x++)
				if (image_pixel(glass, x, y) != crowd_tile_color(place))
					return false;
	}
	return true;
}

static void finish(struct soak *soak)
{
	struct harness *harness = soak->harness;

	assert_int_equal(paneld_inject_fault(harness->connection, NULL, "none"), 0);
	assert_int_equal(paneld_set_power(harness->connection, NULL, PANELD_POWER_ON), 0);
	soak->crowd->finale = true;
	for (int place = 0; place < CROWD_SIZE; place++)
		assert_int_equal(kill(soak->clients[place], SIGCONT), 0);
	WAIT_UNTIL(harness_surface_count(harness) == CROWD_SIZE && glass_shows_the_tiles(harness));
	for (int place = 0; place < CROWD_SIZE; place++)
		kill_client(soak, place);
	WAIT_UNTIL(harness_surface_count(harness) == 0);
	assert_int_equal(harness_status(harness, NULL, "inhibitors")->integer, 0);
}

static void report(struct soak *soak)
{
	printf("%u commits, %u connections, %u abuses, %u kills, %u stalls, %u faults\n",
	       soak->crowd->commits, soak->crowd->connections, soak->crowd->abuses, soak->kills, soak->stalls,
	       soak->faults);
	for (const char *const *name = ARGUMENTS("frames", "recoveries", "broken_rules"); *name; name++)
		printf("%s: %lld\n", *name, (long long)harness_status(soak->harness, NULL, *name)->integer);
}

static int64_t duration_ns;

static void test_daemon_stays_level_under_an_unruly_crowd(void **state)
{
	struct soak soak = {
		.harness = *state,
		.crowd = mmap(NULL, sizeof(struct crowd), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS,
			      -1, 0),
		.random = { 1 },
	};
	long kib[PERIODS];

	assert_true(soak.crowd != MAP_FAILED);
	harness_start(soak.harness, HARNESS_DISPLAY "read-wire = separate\n");

	int descriptors = count_descriptors(soak.harness->daemon->pid);

	for (int place = 0; place < CROWD_SIZE; place++)
		start_client(&soak, place);
	for (int period = 0; period < PERIODS; period++)
		kib[period] = run_period(&soak, duration_ns / PERIODS, period + 1);
	finish(&soak);
	report(&soak);

	WAIT_UNTIL(count_descriptors(soak.harness->daemon->pid) <= descriptors);
	printf("descriptors at rest: %d before, %d after\n", descriptors,
	       count_descriptors(soak.harness->daemon->pid));

	/* The first two periods are for the heap to find its size. */
	assert_in_range(kib[PERIODS - 1], 0, kib[2] * (100 + ALLOWED_GROWTH_PERCENT) / 100);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = { harness_test(test_daemon_stays_level_under_an_unruly_crowd) };
	char *end = NULL;
	long seconds = argc > 1 ? strtol(argv[1], &end, 10) : 600;

	if (argc > 2 || (end && *end) || seconds < 30 || seconds > 1000000) {
		fputs("usage: soak [SECONDS], with 30 to 1000000 seconds\n", stderr);
		return 2;
	}
	duration_ns = seconds * NS_PER_S;
	return cmocka_run_group_tests(tests, NULL, NULL);
}
