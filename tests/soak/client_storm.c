// SPDX-License-Identifier: MIT
/*
 * client-storm [SECONDS]: a seeded storm for the clients that run for months. In each round, displays
 * turn, shrink, leave and return, the daemon restarts, alerts come, and fingers and buttons go down, with no
 * wait for the clients. Then each must show the right picture, take input, and hold nothing down. At the end,
 * descriptors and memory must be level. PANELD_STORM_SEED chooses another storm.
 */
#include <signal.h>
#include <stdio.h>

#include "tests/integration/graphical/support.h"
#include "tests/support/random.h"
#include "tests/support/raw_client.h"

#define STORM_PROGRAM "tests/soak/storm_program.py"

/* Each client but `input` has a display of its own name. `input` listens to them all. */
enum client {
	TEXT,
	TERM,
	STREAM,
	RUN,
	PYTHON,
	INPUT,
	CLIENTS,
	DISPLAYS = INPUT,
};

static const char *const names[CLIENTS] = { "text", "term", "stream", "run", "python", "input" };

enum {
	SHORT_ROUNDS = 12,
	MAX_STEPS = 24,        /* in a round */
	MAX_ROUND_MS = 4000,   /* a command ends when its display has been missing for 10 s */
	PROBE_PERIOD_MS = 500, /* input is lost while a client refits, so a probe is repeated */
	WIDTH = 48,
	HEIGHT = 64,
	ALLOWED_GROWTH_KIB = 1024,
};

static const struct size glasses[] = { { WIDTH, HEIGHT }, { 36, 48 }, { 96, 128 } };
static const uint32_t colors[] = { RED, GREEN, BLUE }; /* as in the program */

struct display {
	int glass;
	bool is_turned, is_missing;
	struct paneld_surface *alert;
};

struct storm {
	struct harness *harness;
	struct random random;
	struct process *clients[CLIENTS];
	struct display displays[DISPLAYS];
	int feeds; /* what `text`, `term` and `stream` show follows from this */
	int round;
	char history[1024]; /* of this round */
};

static int pick(struct storm *storm, int count)
{
	return (int)random_between(&storm->random, 0, count - 1);
}

static struct size size_of(const struct display *display)
{
	struct size glass = glasses[display->glass];

	return display->is_turned ? (struct size){ glass.height, glass.width } : glass;
}

/* Disturbances. A request for a display that is missing is refused, which does not matter. */

struct config {
	char text[1024];
};

static struct config config_of(const struct storm *storm)
{
	struct config config = { "[display spare]\ncontroller = st7789t3\nspi = virtual\nsize = 8x8\n" };

	for (int i = 0; i < DISPLAYS; i++) {
		const struct display *display = &storm->displays[i];
		size_t used = strlen(config.text);

		if (!display->is_missing)
			snprintf(config.text + used, sizeof(config.text) - used,
				 "[display %s]\ncontroller = st7789t3\nspi = virtual\nsize = %dx%d\nrotation "
				 "= %d\n",
				 names[i], glasses[display->glass].width, glasses[display->glass].height,
				 display->is_turned ? 90 : 0);
	}
	return config;
}

static void reload(struct storm *storm)
{
	harness_reload(storm->harness, config_of(storm).text);
}

static void feed(struct storm *storm)
{
	uint32_t color = colors[++storm->feeds % ARRAY_LENGTH(colors)];
	uint8_t rgb[] = { color >> 16, color >> 8, color }, frame[WIDTH * HEIGHT * 3];
	char cell[128];

	process_type(storm->clients[TEXT], storm->feeds % 2 ? "I\n" : "WW\n");

	/* It leaves a saved cursor and a scroll region that a smaller grid lacks, and half of a sequence. */
	snprintf(cell, sizeof(cell),
		 "m\0338\033[m\n\n\n\033[2J\033[?25l\033[99;99H\0337\033[H\033[48;2;%d;%d;%dm "
		 "\033[m\033[4;5r%s",
		 rgb[0], rgb[1], rgb[2], pick(storm, 4) ? "" : "\033[0");
	process_type(storm->clients[TERM], cell);

	for (size_t i = 0; i < sizeof(frame); i++)
		frame[i] = rgb[i % 3];
	process_write(storm->clients[STREAM], frame, sizeof(frame));
}

static void toggle_alert(struct storm *storm, int index)
{
	struct display *display = &storm->displays[index];
	bool is_modal = pick(storm, 2);

	if (display->alert) {
		paneld_surface_free(TAKE_POINTER(display->alert));
		return;
	}
	display->alert = paneld_surface_new(storm->harness->connection, names[index], 128, 128,
					    PANELD_FORMAT_XRGB8888);
	paneld_surface_set_layer(display->alert, PANELD_LAYER_ALERT);
	paneld_surface_set_blocks_touch(display->alert, is_modal);
	paneld_surface_set_accepts_buttons(display->alert, is_modal);
	paneld_surface_commit(display->alert);
}

static void put_finger(struct storm *storm, int index, enum paneld_touch_phase phase, int finger)
{
	struct size size = size_of(&storm->displays[index]);

	paneld_inject_touch(storm->harness->connection, names[index], phase, finger, size.width / 2,
			    size.height / 2);
}

static void put_button(struct storm *storm, int index, enum paneld_button_state state, int number)
{
	paneld_inject_button(storm->harness->connection, names[index], number ? "b" : "a", state);
}

static const char *disturb(struct storm *storm, int index)
{
	struct display *display = &storm->displays[index];
	int roll = pick(storm, 100);

	if (roll < 20) {
		feed(storm);
		return "feed";
	}
	if (roll < 38) {
		int finger = pick(storm, 2);

		put_finger(storm, index, pick(storm, 3) ? PANELD_TOUCH_DOWN : PANELD_TOUCH_UP, finger);
		return "finger";
	}
	if (roll < 52) {
		int number = pick(storm, 2);

		put_button(storm, index, pick(storm, 3) ? PANELD_BUTTON_PRESSED : PANELD_BUTTON_RELEASED,
			   number);
		return "button";
	}
	if (roll < 66) {
		toggle_alert(storm, index);
		return "alert";
	}
	if (roll < 70) {
		paneld_set_power(storm->harness->connection, names[index], PANELD_POWER_SLEEP);
		return "sleep";
	}
	if (roll < 94) {
		if (roll < 78)
			display->is_turned = !display->is_turned;
		else if (roll < 86)
			display->glass = pick(storm, ARRAY_LENGTH(glasses));
		else
			display->is_missing = !display->is_missing;
		reload(storm);
		return roll < 78 ? "turn" : roll < 86 ? "resize" : display->is_missing ? "leave" : "return";
	}

	/* The new daemon may lack the display, which then returns turned. */
	if (pick(storm, 2)) {
		display->is_missing = true;
		display->is_turned = !display->is_turned;
		harness_write_config(storm->harness, config_of(storm).text);
	}
	if (pick(storm, 2))
		harness_kill(storm->harness);
	harness_restart(storm->harness);
	usleep(1000 * pick(storm, 300));
	return "restart";
}

static void calm(struct storm *storm)
{
	for (int i = 0; i < DISPLAYS; i++)
		storm->displays[i].is_missing = false;
	reload(storm);
	for (int i = 0; i < DISPLAYS; i++) {
		for (int number = 0; number < 2; number++) {
			put_finger(storm, i, PANELD_TOUCH_UP, number);
			put_button(storm, i, PANELD_BUTTON_RELEASED, number);
		}
		paneld_surface_free(TAKE_POINTER(storm->displays[i].alert));
		assert_int_equal(paneld_wake(storm->harness->connection, names[i]), 0);
	}

	/* This ends the sequence that `term` may be in, and changes no cell. */
	process_type(storm->clients[TERM], "\033[m");
}

/* Checks. */

struct tally {
	int held, presses;
};

static int count_in(const char *text, const char *word)
{
	int count = 0;

	for (; (text = strstr(text, word)); text++)
		count++;
	return count;
}

static struct tally tally_of(struct storm *storm, enum client client)
{
	const struct process *process = process_read(storm->clients[client]);
	const char *output = process->output;
	struct tally tally = { 0 };

	if (client == INPUT) {
		tally.presses = count_in(output, " down ") + count_in(output, " pressed");
		tally.held = tally.presses - count_in(output, " up ") - count_in(output, " cancel ") -
			     count_in(output, " released");
	} else if (process->output_length > 0) {
		const char *line = memrchr(output, '\n', process->output_length - 1);
		char *rest;

		tally.held = (int)strtol(line ? line : output, &rest, 10);
		tally.presses = (int)strtol(rest, NULL, 10);
	}
	return tally;
}

static struct rect bounds_of(const struct paneld_image *picture, uint32_t color, bool equal)
{
	struct rect bounds = { 0 };

	for (int y = 0; y < picture->height; y++)
		for (int x = 0; x < picture->width; x++)
			if ((image_pixel(picture, x, y) == color) == equal)
				bounds = rect_bounds(bounds, (struct rect){ x, y, 1, 1 });
	return bounds;
}

static bool is_near(struct rect a, struct rect b, int slack)
{
	return abs(a.x - b.x) <= slack && abs(a.y - b.y) <= slack &&
	       abs(rect_right(a) - rect_right(b)) <= slack && abs(rect_bottom(a) - rect_bottom(b)) <= slack;
}

static struct rect centered(struct size size, int width, int height)
{
	return (struct rect){ (size.width - width) / 2, (size.height - height) / 2, width, height };
}

static bool shows_right_picture(struct storm *storm, enum client client)
{
	const struct paneld_image *glass =
		harness_screenshot(storm->harness, names[client], PANELD_SOURCE_GLASS);
	struct size size = size_of(&storm->displays[client]);
	struct rect whole = { 0, 0, size.width, size.height };
	int count = client == RUN || client == PYTHON ? tally_of(storm, client).presses : storm->feeds;
	struct rect colored = bounds_of(glass, colors[count % ARRAY_LENGTH(colors)], true);
	struct rect ink = bounds_of(glass, YELLOW, false);

	switch (client) {
	case TEXT:
		return !rect_is_empty(ink) && (ink.height > ink.width) == count % 2 &&
		       is_near(ink, centered(size, ink.width, ink.height), size.height / 10);
	case TERM:
		return is_near(ink, colored, 0) &&
		       is_near(ink, (struct rect){ size.width % 6 / 2, size.height % 12 / 2, 6, 12 }, 0);
	case STREAM:
	case RUN:
		return is_near(colored, centered(size, size.height * WIDTH / HEIGHT, size.height), 1);
	default:
		return is_near(colored, whole, 0);
	}
}

static bool is_at_rest(struct storm *storm, enum client client)
{
	return (client == INPUT || shows_right_picture(storm, client)) &&
	       (client < RUN || tally_of(storm, client).held == 0);
}

static void check_patience(struct storm *storm, enum client client, int64_t start_ns, const char *complaint)
{
	struct process *process = storm->clients[client];

	if (process_has_ended(process) || monotonic_now() > start_ns + WAIT_LIMIT_MS * NS_PER_MS)
		fail_msg("in round %d, %s %s, and holds %d, after:%s\n%s", storm->round, names[client],
			 process_has_ended(process) ? "has ended" : complaint, tally_of(storm, client).held,
			 storm->history, process->errors);
	usleep(4000);
}

static void await_rest_of_all(struct storm *storm)
{
	for (enum client client = 0; client < CLIENTS; client++)
		for (int64_t start_ns = monotonic_now(); !is_at_rest(storm, client);)
			check_patience(storm, client, start_ns,
				       "does not come to rest with the right picture");
}

static void probe(struct storm *storm, enum client client, bool by_finger)
{
	int display = client == INPUT ? TEXT : (int)client, presses = tally_of(storm, client).presses;

	for (int64_t start_ns = monotonic_now(), due_ns = 0; tally_of(storm, client).presses == presses;) {
		if (monotonic_now() >= due_ns) {
			due_ns = monotonic_now() + PROBE_PERIOD_MS * NS_PER_MS;
			if (by_finger) {
				put_finger(storm, display, PANELD_TOUCH_DOWN, 0);
				put_finger(storm, display, PANELD_TOUCH_UP, 0);
			} else {
				put_button(storm, display, PANELD_BUTTON_PRESSED, 0);
				put_button(storm, display, PANELD_BUTTON_RELEASED, 0);
			}
		}
		check_patience(storm, client, start_ns, by_finger ? "takes no touch" : "takes no button");
	}
}

static void run_round(struct storm *storm, int steps)
{
	int64_t end_ns = monotonic_now() + MAX_ROUND_MS * NS_PER_MS;

	/* Most steps of a round hit one display, so that the disturbances meet. */
	int favorite = storm->round++ % DISPLAYS;

	*storm->history = '\0';
	for (int step = 0; step < steps && monotonic_now() < end_ns; step++) {
		int index = pick(storm, 3) ? favorite : RUN + pick(storm, 2);
		size_t used = strlen(storm->history);

		snprintf(storm->history + used, sizeof(storm->history) - used, " %s:%s", names[index],
			 disturb(storm, index));
		usleep(pick(storm, 2) ? 0 : 1000 * pick(storm, 30));
	}
	calm(storm);
	await_rest_of_all(storm);
	feed(storm);
	for (enum client client = RUN; client < CLIENTS; client++) {
		probe(storm, client, true);
		probe(storm, client, false);
	}
	await_rest_of_all(storm);
}

static long memory_kib(pid_t pid)
{
	static const char key[] = "\nRssAnon:";
	struct proc_text status = read_proc(pid, "status");
	const char *line = strstr(status.text, key);

	assert_non_null(line);
	return strtol(line + strlen(key), NULL, 10);
}

/* Each display takes its first size again, so that the clients' memory can be compared. */
static void measure_memory(struct storm *storm, long kib[CLIENTS])
{
	for (int i = 0; i < DISPLAYS; i++)
		storm->displays[i] = (struct display){ 0 };
	run_round(storm, 0);
	for (enum client client = 0; client < CLIENTS; client++)
		kib[client] = memory_kib(storm->clients[client]->pid);
}

static void start_clients(struct storm *storm)
{
	struct harness *harness = storm->harness;

	storm->clients[TEXT] = start_panelctl(harness, "--display=text", "text", "-", "--lines=1",
					      "--background=yellow", "--color=black");
	storm->clients[TERM] = start_panelctl(harness, "--display=term", "term", "--font=DejaVu Sans Mono",
					      "--background=yellow");
	storm->clients[STREAM] = start_panelctl(harness, "--display=stream", "stream");
	storm->clients[RUN] = start_panelctl(harness, "--display=run", "run", "env", "SDL_VIDEODRIVER=x11",
					     "SDL_FRAMEBUFFER_ACCELERATION=0", "PYGAME_HIDE_SUPPORT_PROMPT=1",
					     "/usr/bin/python3", STORM_PROGRAM, "pygame");
	storm->clients[PYTHON] = harness_spawn(harness, ARGUMENTS(TEST_PYTHON, STORM_PROGRAM, "paneld"));
	storm->clients[INPUT] = start_panelctl(harness, "input");
	feed(storm);
}

/* Runs for a share of the time, or without a time for that share of the short run's rounds. */
static void run_rounds(struct storm *storm, int64_t duration_ns, int thirds)
{
	int64_t end_ns = monotonic_now() + duration_ns * thirds / 3;

	for (int round = 0; round < SHORT_ROUNDS * thirds / 3 || monotonic_now() < end_ns; round++)
		run_round(storm, 1 + pick(storm, MAX_STEPS));
}

static int64_t storm_duration_ns;

static void test_clients_outlast_a_storm(void **state)
{
	const char *seed = getenv("PANELD_STORM_SEED");
	struct storm storm = { .harness = *state, .random = { seed ? strtoull(seed, NULL, 10) : 1 } };
	long warm_kib[CLIENTS], last_kib[CLIENTS];
	int descriptors[CLIENTS];

	harness_start(storm.harness, config_of(&storm).text);
	start_clients(&storm);
	run_round(&storm, 0);
	WAIT_UNTIL(harness_surface_count(storm.harness) == DISPLAYS); /* the Python program's alerts expire */
	for (enum client client = 0; client < CLIENTS; client++)
		descriptors[client] = count_descriptors(storm.clients[client]->pid);

	/* The first third is for the heaps and the caches of fonts to find their size. */
	run_rounds(&storm, storm_duration_ns, 1);
	measure_memory(&storm, warm_kib);
	run_rounds(&storm, storm_duration_ns, 2);
	measure_memory(&storm, last_kib);

	for (enum client client = 0; client < CLIENTS; client++) {
		struct process *process = storm.clients[client];

		for (int64_t start_ns = monotonic_now();
		     count_descriptors(process->pid) > descriptors[client];)
			check_patience(&storm, client, start_ns, "has more descriptors than at first");
		print_message("%-6s after %d rounds: %d descriptors, from %d; %ld KiB, from %ld\n",
			      names[client], storm.round, count_descriptors(process->pid),
			      descriptors[client], last_kib[client], warm_kib[client]);

		/* A sanitizer holds on to what is freed, and finds leaks by itself when a command ends. */
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
		assert_in_range(last_kib[client], 0, warm_kib[client] + ALLOWED_GROWTH_KIB);
#endif
	}
	for (enum client client = TEXT; client <= STREAM; client++)
		assert_string_equal(process_expect(storm.clients[client], 0)->errors, "");
	terminate(storm.clients[RUN], 0);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = { harness_test(test_clients_outlast_a_storm) };
	char *end = NULL;
	long seconds = argc > 1 ? strtol(argv[1], &end, 10) : 0;

	if (argc > 2 || (end && *end) || seconds < 0 || seconds > 1000000) {
		fputs("usage: client-storm [SECONDS], with up to 1000000 seconds\n", stderr);
		return 2;
	}
	storm_duration_ns = seconds * NS_PER_S;
	return cmocka_run_group_tests(tests, NULL, NULL);
}
