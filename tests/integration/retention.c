// SPDX-License-Identifier: MIT
/* Named surfaces: what the shell drew stays, through the end of its program and of the daemon. */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "server/persist.h"
#include "tests/support/raw_client.h"

#define FOLDER "run/paneld.sock.retained"

enum {
	BLUE = 0x0000ff,
	GREEN = 0x00ff00,
	RED = 0xff0000,
};

static int64_t top_surface_value(struct harness *harness, const char *name)
{
	size_t count = harness_surface_count(harness);
	struct paneld_list *list = paneld_list_surfaces(harness->connection, NULL);
	const struct paneld_value *value = paneld_record_find(paneld_list_at(list, count - 1), name);

	assert_non_null(value);

	int64_t integer = value->integer;

	paneld_list_free(list);
	return integer;
}

static void test_what_the_shell_drew_stays_and_a_crashed_program_goes(void **state)
{
	struct harness *harness = *state;
	const uint8_t red[] = { 0xff, 0, 0 };

	harness_panelctl(harness, "fill", "#00ff00");

	struct process *program = harness_spawn(harness, ARGUMENTS("panelctl", "stream", "--size", "1x1",
								   "--format", "rgb24", "--at", "0,0"));

	process_write(program, red, sizeof(red));
	WAIT_UNTIL(harness_glass_pixel(harness, 0, 0) == RED);
	process_signal(program, SIGKILL);
	WAIT_UNTIL(harness_glass_pixel(harness, 0, 0) == GREEN);
	assert_int_equal(harness_surface_count(harness), 1);
}

static void test_drawing_under_a_name_again_keeps_its_place(void **state)
{
	struct harness *harness = *state;

	harness_panelctl(harness, "fill", "#ff0000", "--name", "low", "--at", "10,10", "--size", "20x20");
	harness_panelctl(harness, "fill", "#00ff00", "--name", "high", "--at", "20,20", "--size", "20x20");
	harness_panelctl(harness, "fill", "#0000ff", "--name", "low", "--size", "20x20");
	for (int run = 0; run < 2; run++) {
		assert_int_equal(harness_surface_count(harness), 2);
		assert_int_equal(harness_glass_pixel(harness, 9, 9), 0);
		assert_int_equal(harness_glass_pixel(harness, 10, 10), BLUE);
		assert_int_equal(harness_glass_pixel(harness, 25, 25), GREEN);
		harness_crash_and_restart(harness);
	}
	harness_panelctl(harness, "fill", "#ff0000", "--name", "new");
	assert_int_equal(harness_glass_pixel(harness, 25, 25), RED);
}

static void test_changes_and_removals_outlive_a_crash(void **state)
{
	struct harness *harness = *state;

	harness_panelctl(harness, "fill", "#ff0000", "--name", "gone");
	harness_panelctl(harness, "fill", "#0000ff", "--name", "../a b/ü", "--size", "5x5");
	harness_panelctl(harness, "set", "../a b/ü", "--at", "100,100");
	harness_panelctl(harness, "remove", "gone");
	harness_crash_and_restart(harness);
	assert_int_equal(harness_glass_pixel(harness, 0, 0), 0);
	assert_int_equal(harness_glass_pixel(harness, 104, 104), BLUE);

	harness_panelctl(harness, "clear");
	harness_crash_and_restart(harness);
	assert_int_equal(harness_surface_count(harness), 0);
}

static void test_time_out_runs_on_while_the_daemon_is_away(void **state)
{
	struct harness *harness = *state;

	harness_panelctl(harness, "fill", "#00ff00", "--name", "long", "--timeout", "600s");
	harness_panelctl(harness, "fill", "#ff0000", "--name", "short", "--timeout", "300ms");
	harness_kill(harness);
	usleep(300 * 1000);
	harness_restart(harness);
	assert_int_equal(harness_surface_count(harness), 1);
	assert_in_range(top_surface_value(harness, "timeout_ms"), 300000, 600000 - 300);
}

static uint32_t pixel_in_file(struct harness *harness)
{
	AUTO_CLOSE int fd = open(folder_path(harness->folder, FOLDER "/1").text, O_RDONLY | O_CLOEXEC);
	uint32_t pixel;

	assert_int_equal(pread(fd, &pixel, sizeof(pixel), sizeof(struct persist_header)), sizeof(pixel));
	return pixel;
}

static void test_stream_is_written_once_a_second_and_when_it_ends(void **state)
{
	struct harness *harness = *state;
	AUTO_RAW struct raw_client client = raw_connect(harness);
	AUTO_CLOSE int fd = sealed_memfd(1, 0);
	char name[] = "gauge";
	uint32_t all[] = { 0, 0, 1, 1 }, written = 0, writes = 0, pixel;
	Paneld__Request *redraw = COMMIT(GIVEN(surface, 1), .n_damage = 4, .damage = all);
	int64_t start_ns = monotonic_now();

	assert_int_equal(
		raw_call(&client,
			 COMMIT(CREATE(1, .name = name), BUFFER(1, 1, 4), PROPERTIES(GIVEN(retained, true))),
			 fd),
		0);
	for (pixel = 1; pixel <= 100; pixel++) {
		assert_int_equal(pwrite(fd, &pixel, sizeof(pixel), 0), sizeof(pixel));
		assert_int_equal(raw_call(&client, redraw, -1), 0);
		writes += pixel_in_file(harness) != written;
		written = pixel_in_file(harness);
	}
	assert_in_range(writes, 0, (monotonic_now() - start_ns) / NS_PER_S + 1);
	WAIT_UNTIL(pixel_in_file(harness) == 100);

	assert_int_equal(pwrite(fd, &pixel, sizeof(pixel), 0), sizeof(pixel));
	assert_int_equal(raw_call(&client, redraw, -1), 0);
	assert_int_equal(raw_call(&client, REQUEST(Release, RELEASE, release, GIVEN(surface, 1)), -1), 0);
	assert_int_equal(pixel_in_file(harness), pixel);
}

static void overwrite(struct harness *harness, const char *name, off_t offset, const char *text)
{
	AUTO_CLOSE int fd = open(folder_path(harness->folder, name).text, O_WRONLY | O_CLOEXEC);

	assert_int_equal(pwrite(fd, text, strlen(text), offset), strlen(text));
}

/* The test marks a pixel in the file, and the mark stays for as long as the pixels are not written again. */
static void test_moving_a_surface_does_not_write_its_pixels_again(void **state)
{
	struct harness *harness = *state;
	AUTO_RAW struct raw_client client = raw_connect(harness);
	AUTO_CLOSE int fd = sealed_memfd(16, BLUE);
	char name[] = "marker";
	const uint32_t marked = 0x0000ff | 'm' << 24;

	assert_int_equal(
		raw_call(&client,
			 COMMIT(CREATE(1, .name = name), BUFFER(4, 4, 16), PROPERTIES(GIVEN(retained, true))),
			 fd),
		0);
	overwrite(harness, FOLDER "/1", sizeof(struct persist_header) + 3, "m");

	assert_int_equal(raw_call(&client, COMMIT(GIVEN(surface, 1), PROPERTIES(GIVEN(x, 30))), -1), 0);
	assert_int_equal(raw_call(&client, REQUEST(Release, RELEASE, release, GIVEN(surface, 1)), -1), 0);
	assert_int_equal(pixel_in_file(harness), marked);
	harness_crash_and_restart(harness);
	assert_int_equal(harness_glass_pixel(harness, 33, 3), BLUE);

	harness_panelctl(harness, "set", name, "--at", "70,90");
	assert_int_equal(pixel_in_file(harness), marked);
	harness_crash_and_restart(harness);
	assert_int_equal(harness_glass_pixel(harness, 73, 93), BLUE);
}

static void test_moving_a_surface_writes_the_pixels_that_its_file_lacks(void **state)
{
	struct harness *harness = *state;
	AUTO_RAW struct raw_client client = raw_connect(harness);
	AUTO_CLOSE int red = sealed_memfd(16, RED), green = sealed_memfd(16, GREEN);
	char name[] = "marker";
	Paneld__Request *move =
		REQUEST(SetSurface, SET_SURFACE, set_surface, .name = name, PROPERTIES(GIVEN(y, 50)));

	assert_int_equal(
		raw_call(&client,
			 COMMIT(CREATE(1, .name = name), BUFFER(4, 4, 16), PROPERTIES(GIVEN(retained, true))),
			 red),
		0);
	assert_int_equal(raw_call(&client, COMMIT(GIVEN(surface, 1), BUFFER(2, 8, 8)), green), 0);
	assert_int_equal(raw_call(&client, move, -1), 0);
	harness_crash_and_restart(harness);
	assert_int_equal(harness_glass_pixel(harness, 1, 57), GREEN);

	assert_int_equal(truncate(folder_path(harness->folder, FOLDER "/1").text, 100), 0);
	harness_panelctl(harness, "set", name, "--at", "20,0");
	harness_crash_and_restart(harness);
	assert_int_equal(harness_glass_pixel(harness, 21, 7), GREEN);
}

static void test_damaged_newer_and_outdated_files_cost_only_themselves(void **state)
{
	struct harness *harness = *state;

	harness_panelctl(harness, "fill", "#00ff00", "--name", "sound");
	harness_panelctl(harness, "fill", "#ff0000", "--name", "cut");
	harness_panelctl(harness, "fill", "#ff0000", "--name", "newer");
	harness_panelctl(harness, "fill", "#ff0000", "--name", "last boot");
	harness_stop(harness);
	assert_int_equal(truncate(folder_path(harness->folder, FOLDER "/2").text, 5000), 0);
	overwrite(harness, FOLDER "/3", offsetof(struct persist_header, version), "\2");
	overwrite(harness, FOLDER "/4", offsetof(struct persist_header, boot_id), "other");
	folder_write(harness->folder, FOLDER "/5", "");
	harness_restart(harness);

	assert_int_equal(harness_surface_count(harness), 1);
	assert_int_equal(harness_glass_pixel(harness, 0, 0), GREEN);
	assert_non_null(strstr(harness_log(harness), "it is damaged"));
	assert_non_null(strstr(harness_log(harness), "reads version 1"));
	assert_int_equal(access(folder_path(harness->folder, FOLDER "/2").text, F_OK), -1);
}

static void test_numbers_of_files_do_not_run_out(void **state)
{
	struct harness *harness = *state;

	harness_panelctl(harness, "fill", "#ff0000", "--name", "old");
	harness_stop(harness);
	assert_int_equal(rename(folder_path(harness->folder, FOLDER "/1").text,
				folder_path(harness->folder, FOLDER "/4294967295").text),
			 0);
	harness_restart(harness);
	harness_panelctl(harness, "fill", "#00ff00", "--name", "new");
	harness_crash_and_restart(harness);
	assert_int_equal(harness_surface_count(harness), 2);
}

static void test_folder_that_others_could_write_to_is_not_used(void **state)
{
	struct harness *harness = *state;

	harness_panelctl(harness, "fill", "#ff0000");
	harness_stop(harness);
	assert_int_equal(chmod(folder_path(harness->folder, FOLDER).text, 0777), 0);
	harness_restart(harness);
	assert_int_equal(harness_surface_count(harness), 0);
	assert_non_null(strstr(harness_log(harness), "will not outlive a restart"));
	harness_panelctl(harness, "fill", "#00ff00");
	assert_int_equal(harness_glass_pixel(harness, 0, 0), GREEN);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		running_harness_test(test_what_the_shell_drew_stays_and_a_crashed_program_goes),
		running_harness_test(test_drawing_under_a_name_again_keeps_its_place),
		running_harness_test(test_changes_and_removals_outlive_a_crash),
		running_harness_test(test_time_out_runs_on_while_the_daemon_is_away),
		running_harness_test(test_stream_is_written_once_a_second_and_when_it_ends),
		running_harness_test(test_moving_a_surface_does_not_write_its_pixels_again),
		running_harness_test(test_moving_a_surface_writes_the_pixels_that_its_file_lacks),
		running_harness_test(test_damaged_newer_and_outdated_files_cost_only_themselves),
		running_harness_test(test_numbers_of_files_do_not_run_out),
		running_harness_test(test_folder_that_others_could_write_to_is_not_used),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
