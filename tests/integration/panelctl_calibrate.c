// SPDX-License-Identifier: MIT
/* panelctl calibrate, with a touch screen that lies askew on the glass. */
#include <fcntl.h>
#include <linux/input.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <sys/stat.h>

#include "tests/integration/panelctl_support.h"
#include "tests/support/random.h"

struct screen {
	struct harness *harness;
	int fd;
	long seconds; /* the time of its events */
	struct size size;
	double matrix[2][3]; /* from the picture to the device, both from -0.5 to 0.5 */
	struct point cross;  /* the last that was seen */
	struct point landed; /* where the daemon put the last finger that lifted */
};

/* The result is valid until the next call. */
static const char *config_with(const struct harness *harness, const char *keys)
{
	static char text[1024];

	snprintf(text, sizeof(text), HARNESS_DISPLAY "touch = %s/touch\n%s", harness->folder, keys);
	return text;
}

static struct screen start_screen(struct harness *harness, const char *keys)
{
	struct screen screen = { harness, .matrix = { { 0.8, 0, 0 }, { 0, 0.8, 0 } } };
	AUTO_FREE char *options = NULL, *fifo = NULL;

	assert_true(asprintf(&fifo, "%s/touch", harness->folder) > 0);
	assert_int_equal(mkfifo(fifo, 0600), 0);
	screen.fd = open(fifo, O_RDWR | O_CLOEXEC);
	assert_true(asprintf(&options, "%s:verify_asan_link_order=0", getenv("ASAN_OPTIONS") ?: "") > 0);
	setenv("ASAN_OPTIONS", options, true);
	setenv("LD_PRELOAD", FAKE_TOUCH_SCREEN, true);
	harness_start(harness, config_with(harness, keys));
	unsetenv("LD_PRELOAD");
	return screen;
}

static void emit(struct screen *screen, int type, int code, int value)
{
	struct input_event event = { .type = type, .code = code, .value = value };

	event.input_event_sec = screen->seconds;
	assert_int_equal(write(screen->fd, &event, sizeof(event)), sizeof(event));
}

static void hold(struct screen *screen, int finger, int x, int y)
{
	double u = (x + 0.5) / screen->size.width - 0.5, v = (y + 0.5) / screen->size.height - 0.5;

	emit(screen, EV_ABS, ABS_MT_SLOT, finger);
	emit(screen, EV_ABS, ABS_MT_TRACKING_ID, finger);
	for (int axis = 0; axis < 2; axis++) {
		const double *row = screen->matrix[axis];

		emit(screen, EV_ABS, ABS_MT_POSITION_X + axis,
		     4096 * (0.5 + row[0] * u + row[1] * v + row[2]));
	}
	emit(screen, EV_SYN, SYN_REPORT, 0);
}

static void lift(struct screen *screen, int finger)
{
	emit(screen, EV_ABS, ABS_MT_SLOT, finger);
	emit(screen, EV_ABS, ABS_MT_TRACKING_ID, -1);
	emit(screen, EV_SYN, SYN_REPORT, 0);
}

static void tap(struct screen *screen, int x, int y)
{
	screen->seconds++;
	hold(screen, 0, x, y);
	lift(screen, 0);
}

/* Only a cross is white. It must be whole, and on a square display inside the circle. */
static bool finds_new_cross(struct screen *screen)
{
	const struct paneld_image *image = harness_screenshot(screen->harness, NULL, PANELD_SOURCE_COMPOSED);
	struct rect box = { 0 };

	screen->size = (struct size){ image->width, image->height };
	for (int y = 0; y < image->height; y++) {
		for (int x = 0; x < image->width; x++) {
			if ((image->pixels[y * (image->stride / 4) + x] & 0xffffff) != WHITE)
				continue;
			box = rect_bounds(box, (struct rect){ x, y, 1, 1 });
			assert_true(image->width != image->height ||
				    hypot(2 * x + 1 - image->width, 2 * y + 1 - image->width) < image->width);
		}
	}

	struct point cross = { box.x + box.width / 2, box.y + box.height / 2 };

	if (rect_is_empty(box) || (cross.x == screen->cross.x && cross.y == screen->cross.y))
		return false;
	assert_int_equal(box.width, box.height);
	screen->cross = cross;
	return true;
}

static struct point next_cross(struct screen *screen)
{
	WAIT_UNTIL(finds_new_cross(screen));
	return screen->cross;
}

/* Touches `count` crosses, of which the one numbered `bad` is missed by 40 pixels. */
static void tap_crosses(struct screen *screen, int count, int bad)
{
	for (int i = 0; i < count; i++) {
		struct point cross = next_cross(screen);

		tap(screen, cross.x, cross.y + (i == bad ? 40 : 0));
	}
}

static void on_input(const struct paneld_event *event, void *screen)
{
	if (event->type == PANELD_EVENT_DISPLAY_TOUCH && event->phase == PANELD_TOUCH_UP)
		((struct screen *)screen)->landed = (struct point){ event->x, event->y };
}

/* Puts the printed keys in the configuration, and touches a grid that includes the corners. */
static void check_keys(struct screen *screen, const char *other_keys, struct process *calibrate)
{
	AUTO_FREE char *keys = NULL;
	struct paneld *connection = harness_connect(screen->harness);

	assert_true(asprintf(&keys, "%s%s", other_keys, process_expect(calibrate, 0)->output) > 0);
	harness_reload(screen->harness, config_with(screen->harness, keys));
	paneld_set_handler(connection, on_input, screen);
	assert_int_equal(paneld_subscribe_input(connection, true), 0);
	for (int i = 0; i < 9; i++) {
		int x = (screen->size.width - 1) * (i % 3) / 2, y = (screen->size.height - 1) * (i / 3) / 2;

		screen->landed.x = -1;
		tap(screen, x, y);
		WAIT_UNTIL((paneld_dispatch(connection, 10), screen->landed.x >= 0));
		if (screen->landed.x != x || screen->landed.y != y)
			fail_msg("%d,%d lands on %d,%d with\n%s", x, y, screen->landed.x, screen->landed.y,
				 keys);
	}
	harness_disconnect(screen->harness, connection);
}

static double random_percent(struct random *random, int low, int high)
{
	return (double)random_between(random, low, high) / 100;
}

static void test_the_keys_bring_touches_to_their_pixels_whatever_the_skew_and_the_settings(void **state)
{
	static const char *const mirrors[] = { "none", "x", "y", "both" };
	static const char *const sizes[] = { "240x320", "240x240", "80x160", "48x48" };
	struct screen screen = start_screen(*state, "");
	struct random random = { 22 };
	char picture[128], keys[512];

	for (int round = 0; round < 16; round++) {
		bool swaps = random_one_in(&random, 2);

		for (int axis = 0; axis < 2; axis++) {
			screen.matrix[axis][axis ^ swaps] =
				random_percent(&random, 40, 80) * (random_one_in(&random, 2) ? 1 : -1);
			screen.matrix[axis][!axis ^ swaps] = random_percent(&random, -8, 8);
			screen.matrix[axis][2] = random_percent(&random, -5, 5);
		}
		snprintf(picture, sizeof(picture),
			 "size = %s\nrotation = %d\nmirror = %s\nglass-rotation = %d\n", sizes[round / 4],
			 round % 4 * 90, mirrors[random_between(&random, 0, 3)],
			 (int)random_between(&random, 0, 3) * 90);

		/* Most of these put most touches beyond the glass. */
		snprintf(keys, sizeof(keys),
			 "%stouch-calibration = %g 0 %g 0.1 2 -1\ntouch-mirror = %s\ntouch-swap-axes = %s\n",
			 picture, random_percent(&random, 10, 900), random_percent(&random, -300, 300),
			 mirrors[random_between(&random, 0, 3)], random_one_in(&random, 2) ? "yes" : "no");
		harness_reload(*state, config_with(*state, keys));

		struct process *calibrate = start_panelctl(*state, "calibrate");

		tap_crosses(&screen, 5, -1);
		check_keys(&screen, picture, calibrate);
	}
	close(screen.fd);
}

static void test_a_swap_and_a_mirror_get_their_own_keys(void **state)
{
	struct screen screen = start_screen(*state, "");

	memcpy(screen.matrix, (double[2][3]){ { 0, -1, 0 }, { 1, 0, 0 } }, sizeof(screen.matrix));
	harness_panelctl(*state, "power", "sleep");

	struct process *calibrate = start_panelctl(*state, "calibrate");

	WAIT_UNTIL(harness_status_is(*state, "power", "on"));
	tap_crosses(&screen, 5, -1);
	assert_contains(process_expect(calibrate, 0)->output, "\ntouch-swap-axes = yes\ntouch-mirror = y\n");
	close(screen.fd);
}

static void await_complaints(struct process *calibrate, const char *complaint, int count)
{
	size_t seen = 0;

	for (const char *found; count > 0; count--) {
		WAIT_UNTIL((found = strstr(process_read(calibrate)->errors + seen, complaint)));
		seen = found + 1 - calibrate->errors;
	}
}

static void test_slips_bounces_stray_samples_and_misses_leave_no_trace(void **state)
{
	struct screen screen = start_screen(*state, "");
	struct process *calibrate = start_panelctl(*state, "calibrate");
	struct point at = next_cross(&screen);

	for (int i = 0; i <= 40; i += 4)
		hold(&screen, 0, at.x + i, at.y);
	lift(&screen, 0);
	await_complaints(calibrate, "slipped", 1);
	hold(&screen, 0, at.x, at.y);
	hold(&screen, 1, 100, 100);
	lift(&screen, 1);
	lift(&screen, 0);
	await_complaints(calibrate, "slipped", 2);

	/* A miss of a corner shows at the fourth cross, and the fifth finds its own. */
	screen.cross.x = -1;
	tap_crosses(&screen, 4, 1);
	await_complaints(calibrate, "missed", 1);
	tap_crosses(&screen, 5, 4);
	await_complaints(calibrate, "missed", 2);

	at = next_cross(&screen);
	hold(&screen, 0, at.x + 90, at.y + 70);
	for (int i = 0; i < 7; i++)
		hold(&screen, 0, at.x + i % 3 - 1, at.y);
	lift(&screen, 0);
	next_cross(&screen);
	hold(&screen, 0, at.x + 1, at.y);
	lift(&screen, 0);
	screen.cross.x = -1;
	tap_crosses(&screen, 4, -1);
	check_keys(&screen, "", calibrate);
	close(screen.fd);
}

static void expect_failure(struct process *calibrate, int status, const char *message)
{
	assert_contains(process_expect(calibrate, status)->errors, message);
	assert_string_equal(calibrate->output, "");
}

static struct process *show_first_cross(struct screen *screen)
{
	WAIT_UNTIL(harness_surface_count(screen->harness) == 0);

	struct process *calibrate = start_panelctl(screen->harness, "calibrate");

	screen->cross.x = -1;
	next_cross(screen);
	screen->cross.x = -1;
	return calibrate;
}

static void test_every_other_ending_says_why_and_prints_no_keys(void **state)
{
	struct screen screen = start_screen(*state, "");
	struct process *calibrate = show_first_cross(&screen);

	process_signal(calibrate, SIGINT);
	expect_failure(calibrate, 128 + SIGINT, "nothing has changed");
	expect_failure(start_panelctl(*state, "calibrate", "--timeout", "50ms"), 1, "no touch came in time");

	calibrate = show_first_cross(&screen);
	harness_panelctl(*state, "remove", "calibrate");
	expect_failure(calibrate, 1, "removed the crosses");

	calibrate = show_first_cross(&screen);
	screen.matrix[1][1] = 0; /* a broken wire */
	tap_crosses(&screen, 12, -1);
	expect_failure(calibrate, 1, "in try 3.\npanelctl: the touches do not fit");

	calibrate = show_first_cross(&screen);
	harness_reload(*state, config_with(*state, "rotation = 180\n"));
	tap(&screen, 9, 9);
	expect_failure(calibrate, 1, "turned or resized");

	harness_reload(*state, config_with(*state, "size = 240x20\n"));
	expect_failure(start_panelctl(*state, "calibrate"), 1, "at least 48 pixels");
	harness_reload(*state, HARNESS_DISPLAY);
	expect_failure(start_panelctl(*state, "calibrate"), 1,
		       "is virtual, and its touches need no calibration");
	harness_reload(*state, HARNESS_DISPLAY "touch = No such screen\n");
	expect_failure(start_panelctl(*state, "calibrate"), 1, "touch device is absent");
	harness_reload(*state,
		       "[display main]\nmodule = st7789-240x320\nspi = /dev/spidev99.0\ndc = NO_LINE\n");
	expect_failure(start_panelctl(*state, "calibrate"), 1, "has no touch screen; name the device");

	harness_reload(*state, config_with(*state, ""));
	calibrate = show_first_cross(&screen);
	harness_stop(*state);
	expect_failure(calibrate, 1, "the daemon has stopped");
	close(screen.fd);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		harness_test(test_the_keys_bring_touches_to_their_pixels_whatever_the_skew_and_the_settings),
		harness_test(test_a_swap_and_a_mirror_get_their_own_keys),
		harness_test(test_slips_bounces_stray_samples_and_misses_leave_no_trace),
		harness_test(test_every_other_ending_says_why_and_prints_no_keys),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
