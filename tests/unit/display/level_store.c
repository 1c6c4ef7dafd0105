#include "display/level_store.h"

#include "common/clock.h"
#include "tests/support/folder.h"
#include "tests/support/wait.h"

/* What a new run would start at, or -1 for the default. */
static double stored_level(const char *folder)
{
	struct level_store store;

	assert_int_equal(level_store_init(&store, folder, "main"), 0);
	level_store_finish(&store);
	return store.has_level ? store.level : -1;
}

static double level_of(const char *folder, const char *text)
{
	folder_write(folder, "main.brightness", text);
	return stored_level(folder);
}

static void test_changes_are_gathered_and_then_written(void **state)
{
	struct path folder = folder_path(*state, "not/made/yet");
	struct level_store store;

	assert_int_equal(level_store_init(&store, folder.text, "main"), 0);
	level_store_set(&store, 30, 0);
	level_store_set(&store, 42.5, NS_PER_S);
	level_store_tick(&store, NS_PER_S);
	assert_true(stored_level(folder.text) == -1);

	level_store_tick(&store, 2 * NS_PER_S);
	WAIT_UNTIL(stored_level(folder.text) == 42.5);
	level_store_set(&store, 42.5, 3 * NS_PER_S);
	assert_int_equal(store.deadline_ns, TIME_NEVER);

	level_store_set(&store, 77, 4 * NS_PER_S);
	level_store_finish(&store);
	assert_true(stored_level(folder.text) == 77);
}

static void test_a_level_that_could_not_be_written_is_tried_again_at_the_end(void **state)
{
	struct path folder = folder_path(*state, "late");
	struct level_store store;

	folder_write(*state, "late", "a file where the folder should be");
	assert_int_equal(level_store_init(&store, folder.text, "main"), 0);
	level_store_set(&store, 30, 0);
	level_store_tick(&store, store.deadline_ns);
	assert_int_equal(pthread_join(store.writer, NULL), 0);
	store.has_writer = false;

	assert_int_equal(unlink(folder.text), 0);
	level_store_finish(&store);
	assert_true(stored_level(folder.text) == 30);
}

static void test_a_level_that_never_rests_is_written_six_times_an_hour(UNUSED void **state)
{
	struct write_pacer pacer = { 0 };
	int writes = 0;

	for (int64_t now_ns = 0; (now_ns = write_pacer_next(&pacer, now_ns)) < 86400 * NS_PER_S; writes++)
		write_pacer_count(&pacer, now_ns);
	assert_in_range(writes, 24 * 6, 24 * 6 + 5);
}

static void test_a_stored_level_never_starts_too_dark(void **state)
{
	assert_true(level_of(*state, "version = 1\nbrightness = 0.00%\n") == STORED_LEVEL_DARKEST_START);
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
		folder_test(test_changes_are_gathered_and_then_written),
		folder_test(test_a_level_that_could_not_be_written_is_tried_again_at_the_end),
		folder_test(test_a_level_that_never_rests_is_written_six_times_an_hour),
		folder_test(test_a_stored_level_never_starts_too_dark),
		folder_test(test_a_file_edited_by_a_person_is_read),
		folder_test(test_a_damaged_file_gives_the_default),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
