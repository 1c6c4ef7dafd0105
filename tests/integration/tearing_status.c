// SPDX-License-Identifier: MIT
/* The status says whether a display is tear-free, and if not, what would make it so. */
#include <stdio.h>
#include <string.h>

#include "tests/integration/panelctl_support.h"

#define WITHOUT_TE(chip) "[display main]\ncontroller = " chip "\nspi = virtual\nte = none\n"

static void test_without_timing_tearing_is_unknown_and_the_remedy_suits_the_board(void **state)
{
	static const struct {
		const char *config, *remedy;
	} boards[] = {
		{ WITHOUT_TE("st7789v"), "set te, or wire its replies and set read-wire\n" },
		{ WITHOUT_TE("st7789v") "scanline-sync = no\n", "set read-wire and scanline-sync = yes\n" },
		{ WITHOUT_TE("st7789v") "read-wire = shared\nscanline-sync = no\n",
		  "try scanline-sync = yes\n" },
		{ WITHOUT_TE("st7789v") "chip-select = none\n", "without chip select" },
		{ WITHOUT_TE("ili9341") "wiring = 16-bit\n", "16-bit wiring cannot read" },
		{ WITHOUT_TE("st7732") "read-wire = shared\n", "this chip cannot tell its scanline\n" },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(boards); i++) {
		harness_start(*state, boards[i].config);

		const char *text = harness_panelctl(*state, "status")->output;

		assert_contains(text, "  Tearing     unknown, remedy: wire the chip's TE pin");
		assert_contains(text, boards[i].remedy);
		assert_null(strstr(text, " torn"));
		assert_string_equal(harness_status(*state, NULL, "sync")->text, "none");
		assert_int_equal(harness_status(*state, NULL, "torn_frames")->integer, 0);
		harness_stop(*state);
	}
}

/* The scanline is read only for an update, so this draws one. */
static bool draws_with_source(struct harness *harness, const char *source)
{
	char color[16];

	snprintf(color, sizeof(color), "#%02x0000",
		 (unsigned)harness_status(harness, NULL, "frames")->integer % 32 * 8);
	harness_panelctl(harness, "fill", color);
	return strcmp(harness_status(harness, NULL, "sync")->text, source) == 0;
}

static void test_a_read_wire_times_the_updates_until_its_count_fails(void **state)
{
	harness_start(*state, WITHOUT_TE("st7789v") "size = 40x40\nread-wire = separate\n");
	WAIT_UNTIL(draws_with_source(*state, "scanline"));
	assert_contains(harness_panelctl(*state, "status")->output, " torn");

	harness_panelctl(*state, "fault", "scanline-stuck");
	WAIT_UNTIL(draws_with_source(*state, "none"));
	assert_contains(harness_panelctl(*state, "status")->output, "unknown, remedy: check the wire");
	assert_contains(harness_log(*state), "the scanline stands still");
}

static void test_a_frame_that_is_too_large_for_the_bus_shows_as_tearing(void **state)
{
	harness_start(*state, HARNESS_DISPLAY "speed = 8MHz\n");
	assert_contains(harness_panelctl(*state, "status")->output, "  Tearing     none\n");
	harness_panelctl(*state, "fill", "white");
	assert_contains(harness_panelctl(*state, "status")->output, "  Tearing     some, remedy: ");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		harness_test(test_without_timing_tearing_is_unknown_and_the_remedy_suits_the_board),
		harness_test(test_a_read_wire_times_the_updates_until_its_count_fails),
		harness_test(test_a_frame_that_is_too_large_for_the_bus_shows_as_tearing),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
