// SPDX-License-Identifier: MIT
/*
 * A seeded storm of reloads, restarts, kills and a runtime folder that takes no new file, with clients
 * running. After each step, every surface, inhibitor and setting must be as a model says.
 */
#include <stdio.h>
#include <sys/stat.h>

#include "tests/integration/panelctl_support.h"
#include "tests/support/random.h"

#define PANEL "controller = st7789t3\nspi = virtual\n"

enum {
	STEPS = 150,
	DISPLAYS = 2,
	SQUARES = 3, /* retained, on each display */
	SIDE = 4,
};

static const char *const display_names[DISPLAYS] = { "main", "side" };

/* Each square has a column of its own, above the progress bar. */
struct square {
	uint32_t color; /* 0 if there is none */
	int y;
};

struct display_model {
	struct size glass;
	bool is_turned;
	struct square squares[SQUARES], saved[SQUARES];
	bool is_unsaved[SQUARES];
	struct paneld_surface *live; /* a running program's */
	struct square live_square;
	int brightness, cabc, power;
};

struct storm {
	struct harness *harness;
	struct random random;
	struct paneld *program;
	struct display_model displays[DISPLAYS];
	bool is_full;
	char complaint[128];
};

struct text {
	char text[512];
};

static int pick(struct storm *storm, int count)
{
	return (int)random_between(&storm->random, 0, count - 1);
}

static struct text square_name(int display, int square)
{
	struct text name;

	snprintf(name.text, sizeof(name.text), "%s-%d", display_names[display], square);
	return name;
}

static struct size picture_size(const struct display_model *display)
{
	return display->is_turned ? (struct size){ display->glass.height, display->glass.width }
				  : display->glass;
}

/* Leaves out the display `missing`, unless that is -1. */
static struct text configuration(const struct storm *storm, int missing)
{
	struct text config = { "" };

	for (int i = 0; i < DISPLAYS; i++) {
		const struct display_model *display = &storm->displays[i];
		size_t used = strlen(config.text);

		if (i != missing)
			snprintf(config.text + used, sizeof(config.text) - used,
				 "[display %s]\n" PANEL "size = %dx%d\nrotation = %d\ncabc = ui\n",
				 display_names[i], display->glass.width, display->glass.height,
				 display->is_turned ? 90 : 0);
	}
	return config;
}

/* What clients do. */

static void fill_square(struct storm *storm, struct paneld_surface *surface, struct square *square,
			int column)
{
	*square = (struct square){ 1 + pick(storm, 0xffffff), pick(storm, 16) };
	paint_rect(surface, (struct rect){ 0, 0, SIDE, SIDE }, square->color);
	paneld_surface_set_position(surface, column * SIDE, square->y);
	assert_int_equal(paneld_surface_commit(surface), 0);
}

static struct paneld_surface *new_square(struct paneld *connection, int display, int square)
{
	struct paneld_surface *surface =
		paneld_surface_new(connection, display_names[display], SIDE, SIDE, PANELD_FORMAT_XRGB8888);

	assert_int_equal(paneld_surface_set_name(surface, square_name(display, square).text), 0);
	return surface;
}

static void move_by_name(struct storm *storm, int display, int column, struct square *square)
{
	struct paneld_surface *handle = paneld_surface_by_name(
		storm->harness->connection, display_names[display], square_name(display, column).text);

	square->y = pick(storm, 16);
	paneld_surface_set_position(handle, column * SIDE, square->y);
	assert_int_equal(paneld_surface_commit(handle), 0);
	paneld_surface_free(handle);
}

/* In a folder that is full, a file can still be removed, or have its header overwritten. */
static void change_retained(struct storm *storm, int index)
{
	struct display_model *display = &storm->displays[index];
	int i = pick(storm, SQUARES), action = display->squares[i].color ? pick(storm, 4) : 0;

	if (action <= 1) {
		struct paneld_surface *surface = new_square(storm->harness->connection, index, i);

		paneld_surface_set_retained(surface, true);
		fill_square(storm, surface, &display->squares[i], i);
		paneld_surface_free(surface);
		display->is_unsaved[i] = storm->is_full;
	} else if (action == 2) {
		move_by_name(storm, index, i, &display->squares[i]);
	} else {
		assert_int_equal(paneld_remove_surface(storm->harness->connection, display_names[index],
						       square_name(index, i).text),
				 0);
		display->squares[i].color = 0;
		display->is_unsaved[i] = false;
	}
	if (!display->is_unsaved[i])
		display->saved[i] = display->squares[i];
}

static void change_settings(struct storm *storm, int index)
{
	struct display_model *display = &storm->displays[index];
	struct paneld *connection = storm->harness->connection;

	display->brightness = 10 + pick(storm, 91);
	display->cabc = pick(storm, 4);
	display->power = pick(storm, 5);
	assert_int_equal(paneld_set_brightness(connection, display_names[index], display->brightness, 0), 0);
	assert_int_equal(paneld_set_cabc(connection, display_names[index], display->cabc), 0);
	assert_int_equal(paneld_set_power(connection, display_names[index], display->power), 0);
}

/* What happens to the daemon. */

static void restart(struct storm *storm)
{
	if (pick(storm, 2))
		harness_kill(storm->harness);
	harness_restart(storm->harness);
	for (int i = 0; i < DISPLAYS; i++) {
		struct display_model *display = &storm->displays[i];

		memcpy(display->squares, display->saved, sizeof(display->saved));
		memset(display->is_unsaved, false, sizeof(display->is_unsaved));
	}
}

/*
 * A folder in the place of the temporary file makes each new file fail, for root too. A reload tries again.
 */
static void toggle_full(struct storm *storm)
{
	struct path obstacle = folder_path(storm->harness->folder, "run/paneld.sock.retained/unfinished");

	storm->is_full = !storm->is_full;
	if (storm->is_full) {
		WAIT_UNTIL(mkdir(obstacle.text, 0700) == 0);
		return;
	}
	assert_int_equal(rmdir(obstacle.text), 0);
	harness_reload(storm->harness, NULL);
	for (int i = 0; i < DISPLAYS; i++) {
		struct display_model *display = &storm->displays[i];

		memcpy(display->saved, display->squares, sizeof(display->saved));
		memset(display->is_unsaved, false, sizeof(display->is_unsaved));
	}
}

/* The file is empty, lacks a display, or is cut off anywhere, which may break it. Then it is put back. */
static void spoil_file(struct storm *storm)
{
	int kind = pick(storm, 3);
	struct text config = configuration(storm, kind == 0 ? pick(storm, DISPLAYS) : -1);

	if (kind > 0)
		config.text[kind == 1 ? 0 : pick(storm, (int)strlen(config.text))] = '\0';

	bool is_valid = !strstr(harness_reload(storm->harness, config.text), "not reloaded");

	for (int i = 0; i < DISPLAYS; i++)
		fill_square(storm, storm->displays[i].live, &storm->displays[i].live_square, SQUARES);
	if (is_valid && pick(storm, 3) == 0) {
		restart(storm);
		assert_int_equal(paneld_settle(storm->program, NULL), 0);
	}
	harness_reload(storm->harness, configuration(storm, -1).text);
}

static void take_step(struct storm *storm)
{
	int index = pick(storm, DISPLAYS), roll = pick(storm, 100);
	struct display_model *display = &storm->displays[index];

	if (roll < 35) {
		change_retained(storm, index);
	} else if (roll < 45) {
		move_by_name(storm, index, SQUARES, &display->live_square);
	} else if (roll < 58) {
		change_settings(storm, index);
	} else if (roll < 70) {
		display->glass = (struct size){ 64 + 8 * pick(storm, 3), 96 + 8 * pick(storm, 3) };
		display->is_turned = pick(storm, 2);
		harness_reload(storm->harness, configuration(storm, -1).text);
	} else if (roll < 86) {
		spoil_file(storm);
	} else if (roll < 93) {
		toggle_full(storm);
	} else {
		restart(storm);
	}
}

/* Comparing with the model. */

#define EXPECT(storm, condition) \
	((condition) || (snprintf((storm)->complaint, sizeof((storm)->complaint), "%s", #condition), false))

static bool shows_square(const struct paneld_image *picture, int column, struct square square)
{
	for (int y = 0; y < 16 + SIDE; y++)
		if (image_pixel(picture, column * SIDE, y) !=
		    (y >= square.y && y < square.y + SIDE ? square.color : 0))
			return false;
	return true;
}

static bool display_is_right(struct storm *storm, int index)
{
	static const char *const modes[] = { "off", "ui", "still", "moving" };
	static const char *const states[] = { "on", "dim", "ambient", "sleep", "off" };
	const struct display_model *display = &storm->displays[index];
	struct harness *harness = storm->harness;
	const char *name = display_names[index];
	const struct paneld_image *picture = harness_screenshot(harness, name, PANELD_SOURCE_COMPOSED);

	for (int i = 0; i < SQUARES; i++)
		if (!EXPECT(storm, shows_square(picture, i, display->squares[i])))
			return false;
	return EXPECT(storm, shows_square(picture, SQUARES, display->live_square)) &&
	       EXPECT(storm, picture->width == picture_size(display).width) &&
	       EXPECT(storm, harness_status(harness, name, "inhibitors")->integer == 1) &&
	       EXPECT(storm, harness_status(harness, name, "brightness")->real == display->brightness) &&
	       EXPECT(storm, !strcmp(harness_status(harness, name, "cabc")->text, modes[display->cabc])) &&
	       EXPECT(storm, !strcmp(harness_status(harness, name, "power")->text, states[display->power]));
}

static bool all_is_right(struct storm *storm)
{
	struct size size = picture_size(&storm->displays[0]);
	struct rect strip = { 0, size.height - 40, size.width, 40 };

	assert_true(paneld_dispatch(storm->program, 0) >= 0);
	return display_is_right(storm, 0) && display_is_right(storm, 1) &&
	       EXPECT(storm, surface_value(storm->harness, "progress", "connected") == true) &&
	       EXPECT(storm, surface_has_area(storm->harness, "progress", strip));
}

static void await_model(struct storm *storm, int step)
{
	for (int64_t end_ns = monotonic_now() + WAIT_LIMIT_MS * NS_PER_MS; !all_is_right(storm); usleep(4000))
		if (monotonic_now() > end_ns)
			fail_msg("after step %d: %s\n%s", step, storm->complaint,
				 harness_log(storm->harness));
}

static void test_a_storm_loses_nothing(void **state)
{
	const char *seed = getenv("PANELD_STORM_SEED");
	struct storm storm = { .harness = *state, .random = { seed ? strtoull(seed, NULL, 10) : 1 } };

	for (int i = 0; i < DISPLAYS; i++)
		storm.displays[i].glass = (struct size){ 64, 96 };
	harness_start(storm.harness, configuration(&storm, -1).text);
	storm.program = harness_connect(storm.harness);
	for (int i = 0; i < DISPLAYS; i++) {
		storm.displays[i].live = new_square(storm.program, i, SQUARES);
		fill_square(&storm, storm.displays[i].live, &storm.displays[i].live_square, SQUARES);
		change_settings(&storm, i);
	}
	assert_non_null(paneld_inhibitor_new(storm.program, "side", "storm"));

	struct process *bar = start_panelctl(storm.harness, "progress", "-");
	struct process *inhibit = start_panelctl(storm.harness, "inhibit", "sh", "-c", "echo running; cat");

	WAIT_UNTIL(strstr(process_read(inhibit)->output, "running"));
	await_model(&storm, 0);
	for (int step = 1; step <= STEPS; step++) {
		process_type(bar, step % 2 ? "30\n" : "60\n");
		take_step(&storm);
		await_model(&storm, step);
	}
	process_expect(bar, 0);
	process_expect(inhibit, 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = { harness_test(test_a_storm_loses_nothing) };

	return cmocka_run_group_tests(tests, NULL, NULL);
}
