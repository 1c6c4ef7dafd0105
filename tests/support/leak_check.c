// SPDX-License-Identifier: MIT
/*
 * With leak_roots.c, LeakSanitizer must still find a leak, and still see what the program's variables hold.
 */
#include <stdlib.h>

#include "tests/support/test.h"

int lsan_finds_leaks(void) __asm__("__lsan_do_recoverable_leak_check");

/* A register or the stack may keep one pointer, but not all of them. */
enum {
	BLOCKS = 100
};

static void *volatile held[BLOCKS];

static void test_only_lost_blocks_are_reported(UNUSED void **state)
{
	uintptr_t hidden[BLOCKS];

	for (int i = 0; i < BLOCKS; i++)
		held[i] = malloc(1);
	assert_false(lsan_finds_leaks());

	for (int i = 0; i < BLOCKS; i++) {
		hidden[i] = ~(uintptr_t)held[i];
		held[i] = NULL;
	}
	assert_true(lsan_finds_leaks());

	for (int i = 0; i < BLOCKS; i++)
		free((void *)~hidden[i]); // NOLINT(performance-no-int-to-ptr)
}

int main(void)
{
	const struct CMUnitTest tests[] = { cmocka_unit_test(test_only_lost_blocks_are_reported) };

	return cmocka_run_group_tests(tests, NULL, NULL);
}
