// SPDX-License-Identifier: MIT
/* Stands in for libFuzzer, so that any compiler can run a target on each file of its corpus. */
#include <fcntl.h>
#include <glob.h>
#include <stdio.h>
#include <sys/stat.h>

#include "common/macros.h"
#include "tests/fuzz/fuzz.h"
#include "tests/support/test.h"

static void replay_file(const char *path)
{
	AUTO_CLOSE int fd = open(path, O_RDONLY | O_CLOEXEC);
	struct stat status;

	print_message("%s\n", path);
	assert_int_equal(fstat(fd, &status), 0);

	/* Of the exact size, so that ASan sees a read past the end. */
	AUTO_FREE uint8_t *data = malloc(MAX(status.st_size, 1));

	assert_non_null(data);
	assert_int_equal(read(fd, data, status.st_size), status.st_size);
	LLVMFuzzerTestOneInput(data, status.st_size);
}

static void test_corpus_does_no_harm(void **state)
{
	AUTO_FREE char *pattern = NULL;
	glob_t files;

	assert_true(asprintf(&pattern, "%s/*", (const char *)*state) > 0);
	assert_int_equal(glob(pattern, 0, NULL, &files), 0);
	for (size_t i = 0; i < files.gl_pathc; i++)
		replay_file(files.gl_pathv[i]);
	globfree(&files);
}

int main(int argc, char **argv)
{
	if (argc != 2) {
		fprintf(stderr, "Usage: %s CORPUS-FOLDER\n", argv[0]);
		return 2;
	}

	const struct CMUnitTest tests[] = { cmocka_unit_test_prestate(test_corpus_does_no_harm, argv[1]) };

	return cmocka_run_group_tests(tests, NULL, NULL);
}
