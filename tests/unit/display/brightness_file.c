// SPDX-License-Identifier: MIT
#include "display/brightness_file.h"

#include "common/clock.h"
#include "tests/support/folder.h"
#include "tests/support/wait.h"

/* What a new run would start at, or -1 for the default. */
static double start_level(const char *folder)
{
	struct brightness_file *file = brightness_file_new(folder, "main");
	double level = -1;
	bool has_level = brightness_file_read(file, &level);

	assert_int_equal(has_level, level != -1);
	brightness_file_free(file);
	return level;
}

static double level_of(const char *folder, const char *text)
{
	folder_write(folder, "main.brightness", text);
	return start_level(folder);
}

static void test_changes_are_debounced_and_then_written(void **state)
{
	struct path folder = folder_path(*state, "not/made/yet");
	struct brightness_file *file = brightness_file_new(folder.text, "main");

	brightness_file_set(file, 30, 0);
	brightness_file_set(file, 42.5, NS_PER_S);
	brightness_file_tick(file, NS_PER_S);
	assert_true(start_level(folder.text) == -1);

	brightness_file_tick(file, 2 * NS_PER_S);
	WAIT_UNTIL(start_level(folder.text) == 42.5);
	brightness_file_set(file, 42.5, 3 * NS_PER_S);
	assert_int_equal(brightness_file_deadline(file), TIME_NEVER);

	brightness_file_set(file, 77, 4 * NS_PER_S);
	brightness_file_free(file);
	assert_true(start_level(folder.text) == 77);
}

static void test_a_level_that_could_not_be_written_is_tried_again_at_the_end(void **state)
{
	struct path folder = folder_path(*state, "late");
	struct brightness_file *file = brightness_file_new(folder.text, "main");

	folder_write(*state, "late", "a file where the folder should be");
	brightness_file_set(file, 30, 0);
	brightness_file_tick(file, brightness_file_deadline(file));
	brightness_file_wait(file);

	assert_int_equal(unlink(folder.text), 0);
	brightness_file_free(file);
	assert_true(start_level(folder.text) == 30);
}

static void test_a_level_that_never_rests_is_written_six_times_an_hour(void **state)
{
	struct brightness_file *file = brightness_file_new(*state, "main");
	int writes = 0;

	brightness_file_set(file, 50, 0);
	for (int64_t now_ns; (now_ns = brightness_file_deadline(file)) < 86400 * NS_PER_S; writes++) {
		brightness_file_tick(file, now_ns);
		brightness_file_wait(file);
		brightness_file_set(file, 51 + writes % 2, now_ns);
	}
	brightness_file_free(file);
	assert_in_range(writes, 24 * 6, 24 * 6 + 5);
}

static void test_a_level_of_zero_is_a_level(void **state)
{
	assert_true(level_of(*state, "version = 1\nbrightness = 0.00%\n") == 0);
}

static void test_a_file_edited_by_a_person_is_read(void **state)
{
	assert_true(level_of(*state,
			     "\xef\xbb\xbf# mine\r\n Brightness=35 \r\n\r\nVERSION\t= 1\r\nother = 2") == 35);
	assert_true(level_of(*state, "version\u00a0= 1 ; as found\nbrightness = 60% # by day\n") == 60);
}

static void test_a_damaged_file_gives_the_default(void **state)
{
	static const char *const texts[] = {
		"",
		"\xff\xff\xff\xff",
		"brightness = 40%\n",
		"version = 2\nbrightness = 40%\n",
		"version = 1\nbright",
		"version = 1\nbrightness = 140%\n",
		"version = 1\nbrightness = nan\n",
	};

	for (size_t i = 0; i < ARRAY_LENGTH(texts); i++)
		assert_true(level_of(*state, texts[i]) == -1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		folder_test(test_changes_are_debounced_and_then_written),
		folder_test(test_a_level_that_could_not_be_written_is_tried_again_at_the_end),
		folder_test(test_a_level_that_never_rests_is_written_six_times_an_hour),
		folder_test(test_a_level_of_zero_is_a_level),
		folder_test(test_a_file_edited_by_a_person_is_read),
		folder_test(test_a_damaged_file_gives_the_default),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
