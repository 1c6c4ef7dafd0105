// SPDX-License-Identifier: MIT
#include "tests/support/folder.h"

#include <ftw.h>
#include <libgen.h>
#include <stdio.h>
#include <string.h>

#include "common/file.h"
#include "tests/support/test.h"

int folder_setup(void **state)
{
	AUTO_FREE char *folder = strdup("/tmp/paneld-test-XXXXXX");

	if (!folder || !mkdtemp(folder))
		return -1;
	*state = TAKE_POINTER(folder);
	return 0;
}

static int remove_entry(const char *path, UNUSED const struct stat *status, UNUSED int type,
			UNUSED struct FTW *position)
{
	return remove(path);
}

int folder_teardown(void **state)
{
	AUTO_FREE char *folder = *state;

	return nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

struct path folder_path(const char *folder, const char *name)
{
	struct path path;

	assert_true(snprintf(path.text, sizeof(path.text), "%s/%s", folder, name) < (int)sizeof(path.text));
	return path;
}

struct path folder_write(const char *folder, const char *name, const char *text)
{
	struct path path = folder_path(folder, name), parent = path;
	FILE *file;

	assert_int_equal(file_make_directory(dirname(parent.text), 0755, NULL), 0);
	file = fopen(path.text, "we");
	assert_non_null(file);
	assert_true(fputs(text, file) >= 0);
	assert_int_equal(fclose(file), 0);
	return path;
}
