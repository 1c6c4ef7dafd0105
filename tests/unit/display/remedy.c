// SPDX-License-Identifier: MIT
/* The advice for a display that tears although it has a source of timing. */
#include "display/remedy.h"
#include "tests/support/test.h"

#include <string.h>

static void test_only_a_real_bus_is_said_to_change_its_clock(void **state)
{
	struct display_settings settings = { 0 };
	const struct scanout_status status = {
		.vsync_source = "te",
		.tear_cause = TEAR_CAUSE_DELAY,
		.bus_slowest_hz = 25e6,
		.bus_fastest_hz = 50e6,
	};

	(void)state;
	assert_non_null(strstr(remedy_for_tearing(&settings, &status), "pin the host's core clock"));
	settings.board.is_virtual = true;
	assert_non_null(strstr(remedy_for_tearing(&settings, &status), "lighten the host's load"));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_only_a_real_bus_is_said_to_change_its_clock),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
