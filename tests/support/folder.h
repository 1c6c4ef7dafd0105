// SPDX-License-Identifier: MIT
/* A scratch folder for a test, and files in it. A failure fails the test. */
#pragma once

#include <limits.h>

struct path {
	char text[PATH_MAX];
};

/* A test whose `*state` is the name of a new folder, which is removed after it. */
#define folder_test(test) cmocka_unit_test_setup_teardown(test, folder_setup, folder_teardown)

int folder_setup(void **state);
int folder_teardown(void **state);

struct path folder_path(const char *folder, const char *name);

/* Writes a file, making any folders that `name` contains, and returns the file's path. */
struct path folder_write(const char *folder, const char *name, const char *text);
