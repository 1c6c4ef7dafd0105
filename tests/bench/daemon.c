// SPDX-License-Identifier: MIT
/* The real daemon in real time: how quickly it answers and shows, and what it costs at rest. */
#include <glob.h>
#include <stdio.h>
#include <string.h>

#include "tests/support/harness.h"

enum {
	SAMPLES = 200,
	IDLE_SECONDS = 10
};

static int compare_times(const void *a, const void *b)
{
	return (*(const int64_t *)a > *(const int64_t *)b) - (*(const int64_t *)a < *(const int64_t *)b);
}

static void print_times(const char *what, int64_t *times_ns, size_t count)
{
	size_t middle = count / 2;

	qsort(times_ns, count, sizeof(*times_ns), compare_times);
	printf("| %s | median %.2f ms, worst %.2f ms of %zu |\n", what, (double)times_ns[middle] / NS_PER_MS,
	       (double)times_ns[count - 1] / NS_PER_MS, count);
}

/* The sum of a field of the daemon's status files: its own, or those of all its threads. */
static long sum_status_field(const struct harness *harness, const char *files, const char *field)
{
	char text[256];
	glob_t found;
	long sum = 0;

	snprintf(text, sizeof(text), "/proc/%d/%s", (int)harness->daemon->pid, files);
	assert_int_equal(glob(text, 0, NULL, &found), 0);
	for (size_t i = 0; i < found.gl_pathc; i++) {
		FILE *file = fopen(found.gl_pathv[i], "re");

		while (fgets(text, sizeof(text), file))
			if (strncmp(text, field, strlen(field)) == 0)
				sum += strtol(text + strlen(field), NULL, 10);
		fclose(file);
	}
	globfree(&found);
	return sum;
}

static void measure_requests_during_a_slow_frame(struct harness *harness)
{
	struct rect whole = { 0, 0, 320, 480 };
	struct paneld_surface *surface;
	int64_t times_ns[SAMPLES];

	harness_start_module(harness, "gc9403-320x480");
	surface = paint_surface(harness->connection, whole, 0);
	for (int i = 0; i < SAMPLES; i++) {
		int64_t began_ns;

		if (i % 10 == 0) {
			paint_rect(surface, whole, 0xff000000 | i * 0x010307);
			assert_int_equal(paneld_surface_commit(surface), 0);
		}
		usleep(10000);
		began_ns = monotonic_now();
		harness_status(harness, NULL, "frames");
		times_ns[i] = monotonic_now() - began_ns;
	}
	print_times("A request while a GC9403 is in its 250 ms frame", times_ns, SAMPLES);
}

static void note_presentation(const struct paneld_event *event, void *time_ns)
{
	if (event->type == PANELD_EVENT_FEEDBACK)
		*(int64_t *)time_ns = event->time_ns;
}

static void measure_small_changes(struct paneld *connection)
{
	struct paneld_surface *badge = paint_surface(connection, (struct rect){ 100, 150, 40, 20 }, 0);
	int64_t times_ns[40], shown_ns = 0;

	paneld_surface_set_handler(badge, note_presentation, &shown_ns);
	for (size_t i = 0; i < ARRAY_LENGTH(times_ns); i++) {
		int64_t began_ns;

		usleep(250000 + 431 * i); /* long enough to stop listening to TE, and at ever another phase */
		paint_rect(badge, (struct rect){ 0, 0, 40, 20 }, i % 2 ? 0xffff0000 : 0xff0000ff);
		began_ns = monotonic_now();
		assert_int_equal(paneld_surface_commit(badge), 0);
		while (shown_ns < began_ns)
			assert_true(paneld_dispatch(connection, -1) >= 0);
		times_ns[i] = shown_ns - began_ns;
	}
	paneld_surface_set_handler(badge, NULL, NULL);
	print_times("A small change on an idle display, from commit to glass", times_ns,
		    ARRAY_LENGTH(times_ns));
}

static void measure_at_rest(struct harness *harness)
{
	long wakeups;

	harness_start(harness, HARNESS_DISPLAY "speed = 62.5MHz\n");
	present(paint_surface(harness->connection, (struct rect){ 0, 0, 240, 320 }, 0xff203040));
	measure_small_changes(harness->connection);

	sleep(1);
	wakeups = -sum_status_field(harness, "task/*/status", "voluntary_ctxt_switches:");
	sleep(IDLE_SECONDS);
	wakeups += sum_status_field(harness, "task/*/status", "voluntary_ctxt_switches:");
	printf("| Wake-ups on a still picture | %.1f a second |\n", (double)wakeups / IDLE_SECONDS);
	printf("| Peak resident memory, with the virtual panel's | %.1f MB |\n",
	       (double)sum_status_field(harness, "status", "VmHWM:") * 1024 / 1e6);
}

int main(void)
{
	void (*const measurements[])(struct harness *) = { measure_requests_during_a_slow_frame,
							   measure_at_rest };

	puts("| | Measured |\n|---|---|");
	for (size_t i = 0; i < ARRAY_LENGTH(measurements); i++) {
		void *harness;

		if (harness_setup(&harness) != 0)
			return 1;
		measurements[i](harness);
		if (harness_teardown(&harness) != 0)
			return 1;
	}
	return 0;
}
