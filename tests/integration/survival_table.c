// SPDX-License-Identifier: MIT
/*
 * Reads the table of what survives from paneld(8), and checks every cell on the real daemon. A row or a
 * column that this test does not know fails it, and so does one that the table lacks.
 */
#include <fcntl.h>
#include <glob.h>
#include <stdio.h>

#include "common/file.h"
#include "display/state_file.h"
#include "server/persist.h"
#include "tests/integration/panelctl_support.h"

#define SMALL "controller = st7789t3\nspi = virtual\nsize = 32x32\n"
#define CONFIG "[display main]\n" SMALL "[display idle]\n" SMALL "sleep-after = 300ms\n"

struct scene {
	struct harness *harness;
	struct paneld *program; /* NULL after a reboot */
	struct paneld_surface *surface;
	pid_t first_daemon;
	double idle_on_seconds, main_on_seconds;
};

static double number(struct scene *scene, const char *display, const char *key)
{
	return harness_status(scene->harness, display, key)->real;
}

static bool has_text(struct scene *scene, const char *display, const char *key, const char *text)
{
	return strcmp(harness_status(scene->harness, display, key)->text, text) == 0;
}

/* The rows. Each makes its thing, and later tells whether it is still there. */

static void make_retained(struct scene *scene)
{
	harness_panelctl(scene->harness, "fill", "lime", "--size", "2x2", "--layer", "alert");
}

static bool has_retained(struct scene *scene)
{
	return image_pixel(harness_screenshot(scene->harness, "main", PANELD_SOURCE_COMPOSED), 1, 1) == GREEN;
}

static void make_running(struct scene *scene)
{
	scene->surface = paint_surface(scene->program, (struct rect){ 10, 10, 2, 2 }, 0xff000000 | BLUE);
	paneld_surface_set_name(scene->surface, "running");
	paneld_surface_set_layer(scene->surface, PANELD_LAYER_ALERT);
	present(scene->surface);
}

static bool has_running(struct scene *scene)
{
	return image_pixel(harness_screenshot(scene->harness, "main", PANELD_SOURCE_COMPOSED), 11, 11) ==
	       BLUE;
}

static void make_changes(struct scene *scene)
{
	struct paneld_surface *surface = paint_surface(scene->program, (struct rect){ 0, 0, 2, 2 }, 0);

	paneld_surface_set_name(surface, "changed");
	present(surface);
	harness_panelctl(scene->harness, "set", "changed", "--at", "20,21", "--opacity", "20%", "--visible",
			 "no");
}

static bool has_changes(struct scene *scene)
{
	return surface_value(scene->harness, "changed", "y") == 21 &&
	       surface_value(scene->harness, "changed", "opacity") == 0.2 &&
	       surface_value(scene->harness, "changed", "visible") == false;
}

static void make_timeouts(struct scene *scene)
{
	harness_panelctl(scene->harness, "set", "fill", "--timeout", "1h");
	harness_panelctl(scene->harness, "set", "running", "--timeout", "1h");
}

static bool has_timeouts(struct scene *scene)
{
	double retained_ms = surface_value(scene->harness, "fill", "timeout_ms");
	double running_ms = surface_value(scene->harness, "running", "timeout_ms");

	return MIN(retained_ms, running_ms) > 3000000 && MAX(retained_ms, running_ms) < 3600000;
}

static void make_inhibitor(struct scene *scene)
{
	assert_non_null(paneld_inhibitor_new(scene->program, NULL, "testing"));
}

static bool has_inhibitor(struct scene *scene)
{
	return number(scene, "main", "inhibitors") == 1;
}

static void make_brightness(struct scene *scene)
{
	assert_int_equal(paneld_set_brightness(scene->program, "main", 37.5, 0), 0);
}

static bool has_brightness(struct scene *scene)
{
	return number(scene, "main", "brightness") == 37.5;
}

static void make_cabc(struct scene *scene)
{
	harness_panelctl(scene->harness, "cabc", "ui");
}

static bool has_cabc(struct scene *scene)
{
	return has_text(scene, "main", "cabc", "ui");
}

static void make_power(struct scene *scene)
{
	harness_panelctl(scene->harness, "power", "off");
}

/* The panel must not have been on even for a moment, although two alerts have been restored. */
static bool has_power(struct scene *scene)
{
	bool is_same_daemon = scene->harness->daemon->pid == scene->first_daemon;

	return has_text(scene, "main", "power", "off") &&
	       harness_glass_pixel(scene->harness, 1, 1) == BLACK &&
	       number(scene, "main", "on_seconds") == (is_same_daemon ? scene->main_on_seconds : 0);
}

static void make_idle(struct scene *scene)
{
	WAIT_UNTIL(has_text(scene, "idle", "power", "sleep"));
	scene->idle_on_seconds = number(scene, "idle", "on_seconds");
	scene->main_on_seconds = number(scene, "main", "on_seconds");
}

static bool has_idle(struct scene *scene)
{
	bool is_same_daemon = scene->harness->daemon->pid == scene->first_daemon;

	WAIT_UNTIL(has_text(scene, "idle", "power", "sleep"));
	return number(scene, "idle", "on_seconds") == (is_same_daemon ? scene->idle_on_seconds : 0);
}

static void make_suspend(struct scene *scene)
{
	harness_panelctl(scene->harness, "suspend");
}

static bool has_suspend(struct scene *scene)
{
	assert_int_equal(paneld_wake(scene->harness->connection, NULL), 0);
	return has_text(scene, "main", "power", "sleep") &&
	       has_text(scene, "main", "power_reason", "suspend");
}

static void make_time_spent(struct scene *scene)
{
	harness_panelctl(scene->harness, "power", "ambient");
	WAIT_UNTIL(number(scene, "main", "ambient_seconds") > 0);
	harness_panelctl(scene->harness, "power", "on");
}

static bool has_time_spent(struct scene *scene)
{
	return number(scene, "main", "ambient_seconds") > 0;
}

/*
 * The rows of one round are made in this order, in one daemon. A suspend would hide the other power states.
 */
static const struct row {
	const char *title;
	void (*make)(struct scene *scene);
	bool (*is_there)(struct scene *scene);
	int round;
} rows[] = {
	{ "Retained surfaces", make_retained, has_retained, 0 },
	{ "Surfaces of running programs", make_running, has_running, 0 },
	{ "Changes by `panelctl set`", make_changes, has_changes, 0 },
	{ "What is left of a timeout", make_timeouts, has_timeouts, 0 },
	{ "Inhibitors", make_inhibitor, has_inhibitor, 0 },
	{ "The CABC mode", make_cabc, has_cabc, 0 },
	{ "The power state that was asked for", make_power, has_power, 0 },
	{ "Dimming or sleep from idleness", make_idle, has_idle, 0 },
	{ "The brightness", make_brightness, has_brightness, 0 },
	{ "The time spent in each power state", make_time_spent, has_time_spent, 1 },
	{ "A suspend that has not been resumed", make_suspend, has_suspend, 1 },
};

/* The columns. */

static void reload(struct scene *scene)
{
	harness_reload(scene->harness, "");
	harness_reload(scene->harness, CONFIG);
}

static void restart(struct scene *scene)
{
	harness_restart(scene->harness);
}

static void crash(struct scene *scene)
{
	harness_kill(scene->harness);
	harness_restart(scene->harness);
}

/* The runtime folder stays, as one on disk would, and its files get the ID of another boot. */
static void reboot(struct scene *scene)
{
	AUTO(globfree) glob_t files = { 0 };

	harness_stop(scene->harness);
	harness_disconnect(scene->harness, TAKE_POINTER(scene->program));
	assert_int_equal(glob(folder_path(scene->harness->folder, "run/*/*").text, 0, NULL, &files), 0);
	for (size_t i = 0; i < files.gl_pathc; i++) {
		AUTO_CLOSE int fd = open(files.gl_pathv[i], O_WRONLY | O_CLOEXEC);
		off_t offset = strstr(files.gl_pathv[i], ".state") ? offsetof(struct state_record, boot_id)
								   : offsetof(struct persist_header, boot_id);

		assert_int_equal(pwrite(fd, "other", 5, offset), 5);
	}
	harness_restart(scene->harness);
}

static const struct column {
	const char *title;
	void (*happen)(struct scene *scene);
} columns[] = { { "Reload", reload }, { "Restart", restart }, { "Crash", crash }, { "Reboot", reboot } };

/* The table, which is in Markdown. */

struct table {
	bool is_kept[ARRAY_LENGTH(rows)][ARRAY_LENGTH(columns)];
};

/* `line` points just past a bar, and is moved past the next one. */
static const char *take_cell(char **line)
{
	char *cell = *line;
	size_t length = strcspn(cell, "|");

	assert_true(length > 2 && cell[length] == '|');
	cell[length - 1] = '\0';
	*line = cell + length + 1;
	return cell + 1;
}

static size_t find_row(const char *title)
{
	size_t row = 0;

	while (row < ARRAY_LENGTH(rows) && strcmp(rows[row].title, title) != 0)
		row++;
	if (row == ARRAY_LENGTH(rows))
		fail_msg("nothing checks the row \"%s\"", title);
	return row;
}

static struct table read_table(void)
{
	AUTO_FREE char *page = NULL;
	struct table table = { 0 };
	unsigned seen = 0;

	assert_int_equal(file_read_text("docs/man/paneld.8.md", 1 << 20, &page, NULL), 0);

	char *text = strstr(page, "| What |");

	assert_non_null(text);

	char *line = strsep(&text, "\n") + 1;

	take_cell(&line);
	for (size_t i = 0; i < ARRAY_LENGTH(columns); i++)
		assert_string_equal(take_cell(&line), columns[i].title);
	strsep(&text, "\n"); /* the rule under the titles */
	while (*text == '|') {
		line = strsep(&text, "\n") + 1;

		size_t row = find_row(take_cell(&line));

		seen |= 1U << row;
		for (size_t i = 0; i < ARRAY_LENGTH(columns); i++) {
			const char *cell = take_cell(&line);

			table.is_kept[row][i] = strcmp(cell, "kept") == 0;
			if (!table.is_kept[row][i])
				assert_string_equal(cell, "lost");
		}
	}
	assert_int_equal(*text, '\n');
	assert_int_equal(seen, (1U << ARRAY_LENGTH(rows)) - 1);
	return table;
}

static void check_cells(struct harness *harness, const struct table *table, size_t column, int round)
{
	harness_start(harness, CONFIG);

	struct scene scene = { harness, harness_connect(harness), .first_daemon = harness->daemon->pid };

	for (size_t i = 0; i < ARRAY_LENGTH(rows); i++)
		if (rows[i].round == round)
			rows[i].make(&scene);
	columns[column].happen(&scene);

	/* A call makes the program reconnect, and its reply comes after all that the program has restored. */
	if (scene.program)
		assert_int_equal(paneld_settle(scene.program, NULL), 0);
	for (size_t i = 0; i < ARRAY_LENGTH(rows); i++)
		if (rows[i].round == round && rows[i].is_there(&scene) != table->is_kept[i][column])
			fail_msg("paneld(8) is wrong about \"%s\" under %s", rows[i].title,
				 columns[column].title);
}

static void test_every_cell_of_the_table_holds(void **state)
{
	struct table table = read_table();

	for (size_t column = 0; column < ARRAY_LENGTH(columns); column++) {
		for (int round = 0; round < 2; round++) {
			check_cells(*state, &table, column, round);
			assert_int_equal(harness_teardown(state), 0);
			harness_setup(state);
		}
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = { harness_test(test_every_cell_of_the_table_holds) };

	return cmocka_run_group_tests(tests, NULL, NULL);
}
