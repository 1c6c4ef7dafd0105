// SPDX-License-Identifier: MIT
#include "common/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "common/log.h"
#include "tests/support/folder.h"
#include "tests/support/test.h"

static void test_reading_stops_exactly_at_the_limit(void **state)
{
	struct path path = folder_path(*state, "file");
	static const uint8_t written[10000] = { [9999] = 7 };
	AUTO_FREE uint8_t *bytes = NULL;
	struct error error;
	size_t length = 0;

	assert_int_equal(file_write_atomic(path.text, written, sizeof(written), 0600, NULL), 0);
	assert_int_equal(file_read(path.text, sizeof(written) - 1, &bytes, &length, &error), -EFBIG);
	assert_non_null(strstr(error.text, "larger than the limit"));
	assert_int_equal(file_read(path.text, sizeof(written), &bytes, &length, NULL), 0);
	assert_int_equal(length, sizeof(written));
	assert_memory_equal(bytes, written, length);
	assert_int_equal(bytes[length], 0);
}

static void test_what_is_no_file_neither_blocks_nor_fills_the_memory(void **state)
{
	struct path fifo = folder_path(*state, "fifo");
	AUTO_FREE char *text = NULL;

	assert_int_equal(file_read_text("/dev/zero", 4096, &text, NULL), -EFBIG);
	assert_int_equal(file_read_text(*state, 4096, &text, NULL), -EISDIR);
	assert_int_equal(mkfifo(fifo.text, 0600), 0);
	assert_int_equal(file_read_text(fifo.text, 4096, &text, NULL), 0);
	assert_string_equal(text, "");
}

static void test_failed_write_leaves_the_old_file(void **state)
{
	struct path path = folder_path(*state, "file");
	AUTO_FREE char *text = NULL;

	folder_write(*state, "file.new", "left by a crash");
	assert_int_equal(file_write_atomic(path.text, "old", 3, 0600, NULL), 0);
	assert_int_equal(mkdir(folder_path(*state, "file.new").text, 0700), 0);
	assert_true(file_write_atomic(path.text, "new", 3, 0600, NULL) < 0);
	assert_int_equal(file_read_text(path.text, 16, &text, NULL), 0);
	assert_string_equal(text, "old");
}

static void test_folder_is_made_with_its_parents(void **state)
{
	assert_int_equal(file_make_directory(folder_path(*state, "a/b/c/").text, 0700, NULL), 0);
	assert_int_equal(file_make_directory(folder_path(*state, "a/b").text, 0700, NULL), 0);
	assert_int_equal(file_make_directory(folder_write(*state, "a/b/c/file", "").text, 0700, NULL),
			 -ENOTDIR);
}

static void test_log_line_is_one_line_with_a_priority_only_for_the_journal(void **state)
{
	struct path path = folder_write(*state, "log", "");
	AUTO_CLOSE int saved = dup(STDERR_FILENO);
	AUTO_CLOSE int fd = open(path.text, O_WRONLY | O_CLOEXEC);
	AUTO_FREE char *text = NULL;
	struct stat status;
	char stream[48];

	assert_int_equal(fstat(fd, &status), 0);
	snprintf(stream, sizeof(stream), "%ju:%ju", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino);
	dup2(fd, STDERR_FILENO);
	setenv("JOURNAL_STREAM", "1:1", 1);
	log_warning("%s", "a\nerror: b");
	setenv("JOURNAL_STREAM", stream, 1);
	log_warning("c");
	dup2(saved, STDERR_FILENO);

	assert_int_equal(file_read_text(path.text, 256, &text, NULL), 0);
	assert_string_equal(text, "warning: a\\nerror: b\n<4>c\n");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		folder_test(test_reading_stops_exactly_at_the_limit),
		folder_test(test_what_is_no_file_neither_blocks_nor_fills_the_memory),
		folder_test(test_failed_write_leaves_the_old_file),
		folder_test(test_folder_is_made_with_its_parents),
		folder_test(test_log_line_is_one_line_with_a_priority_only_for_the_journal),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
