// SPDX-License-Identifier: MIT
/* The programs of client/examples/, and those in the manual, do what they say. */
#include <string.h>

#include "tests/support/harness.h"

#define EXAMPLE(name) (BUILD_ROOT "/client/examples/" name)

static void run_script(struct harness *harness, const char *script)
{
	process_expect(
		harness_spawn(harness, ARGUMENTS("sh", "-euc", script, "sh", BUILD_ROOT, harness->folder)),
		0);
}

static void test_manual_page_fills_its_bar(void **state)
{
	process_expect(harness_spawn(*state, ARGUMENTS((BUILD_ROOT "/tests/integration/manual-example"))), 0);
	assert_int_equal(harness_glass_pixel(*state, 59, 107), 0x00ff00);
}

static void test_client_of_the_protocol_page_leaves_its_square(void **state)
{
	run_script(*state, "protoc -Iproto --python_out=\"$2\" paneld.proto\n"
			   "sed -n '/^```python/,/^```/ { /^```/!p }' docs/protocol.md >\"$2/square.py\"\n"
			   "/usr/bin/python3 \"$2/square.py\" | grep PRESENTED");
	assert_int_equal(harness_glass_pixel(*state, 59, 59), 0xff0000);
}

#if HAVE_EXAMPLES
static void test_badge_stays_and_is_replaced(void **state)
{
	process_expect(harness_spawn(*state, ARGUMENTS(EXAMPLE("badge"), "80")), 0);
	assert_int_equal(harness_glass_pixel(*state, 95, 20), 0x00ff00);
	process_expect(harness_spawn(*state, ARGUMENTS(EXAMPLE("badge"), "10")), 0);
	assert_int_equal(harness_glass_pixel(*state, 95, 20), 0xff0000);
	assert_int_equal(harness_surface_count(*state), 1);
}

static void test_sketch_paints_touches_and_outlives_the_daemon(void **state)
{
	struct harness *harness = *state;
	struct process *sketch = harness_spawn(harness, ARGUMENTS(EXAMPLE("sketch")));

	WAIT_UNTIL(harness_glass_pixel(harness, 1, 319) == 0xffffff);
	assert_int_equal(paneld_inject_touch(harness->connection, NULL, PANELD_TOUCH_DOWN, 0, 1, 319), 0);
	WAIT_UNTIL(harness_glass_pixel(harness, 1, 319) == 0x0000ff);
	assert_int_equal(paneld_inject_touch(harness->connection, NULL, PANELD_TOUCH_UP, 0, 101, 219), 0);
	WAIT_UNTIL(harness_glass_pixel(harness, 51, 269) == 0x0000ff);
	harness_restart(harness);
	WAIT_UNTIL(harness_glass_pixel(harness, 1, 319) == 0x0000ff);
	process_write(sketch, "\n", 1);
	WAIT_UNTIL(harness_glass_pixel(harness, 1, 319) == 0xffffff);
	process_expect(sketch, 0);
}
#endif

#if HAVE_CAIRO
/* Fontconfig never frees its caches, which LeakSanitizer would report. */
#define WITHOUT_LEAK_CHECK "env", "ASAN_OPTIONS=detect_leaks=0"

static void test_gauge_moves(void **state)
{
	struct process *gauge = harness_spawn(*state, ARGUMENTS(WITHOUT_LEAK_CHECK, EXAMPLE("gauge")));

	/* The arc is green by the time that it passes its upper left. */
	WAIT_UNTIL((harness_glass_pixel(*state, 59, 99) >> 8 & 0xff) > 0xc0);
	assert_false(process_has_ended(gauge));
}
#endif

#if HAVE_CAIRO && HAVE_PNG
static void test_demo_ends_by_itself_with_its_picture(void **state)
{
	struct harness *harness = *state;
	struct path picture = folder_path(harness->folder, "demo.png");
	struct process *demo =
		harness_spawn(harness, ARGUMENTS(WITHOUT_LEAK_CHECK, ("PYTHON=" TEST_PYTHON),
						 "client/examples/demo.sh", BUILD_ROOT, picture.text));

	assert_non_null(strstr(process_expect(demo, 0)->output, picture.text));
	assert_string_equal(demo->errors, "");
	harness_start(harness, HARNESS_DISPLAY);
	harness_panelctl(harness, "show", picture.text);
}
#endif

int main(void)
{
	const struct CMUnitTest tests[] = {
		running_harness_test(test_manual_page_fills_its_bar),
		running_harness_test(test_client_of_the_protocol_page_leaves_its_square),
#if HAVE_EXAMPLES
		running_harness_test(test_badge_stays_and_is_replaced),
		running_harness_test(test_sketch_paints_touches_and_outlives_the_daemon),
#endif
#if HAVE_CAIRO
		running_harness_test(test_gauge_moves),
#endif
#if HAVE_CAIRO && HAVE_PNG
		harness_test(test_demo_ends_by_itself_with_its_picture),
#endif
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
