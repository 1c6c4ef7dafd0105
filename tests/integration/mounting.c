// SPDX-License-Identifier: MIT
/* How a glass is mounted, and the virtual glass that a module gives, through the real daemon. */
#include <stdio.h>

#include "tests/support/harness.h"

#define GLASS "[module]\ncontroller = st7789v\nsize = 20x30\noffset = 4,6\ninvert = yes\ncolor-order = bgr\n"
#define MOUNTED_GLASS GLASS "glass-rotation = 90\nglass-mirror = x\n"
#define TALL_GLASS "[module]\ncontroller = st7789v\nsize = 20x320\nglass-rotation = 0\n"
#define REVERSED_GATES "init = command 0xE4 0x27 0x00 0x11\n"

enum {
	RED = 0xff0000,
	BLUE = 0x0000ff,
	CYAN = 0x00ffff,
};

/* Starts the daemon, and draws one red pixel at 2,1. */
static void start(struct harness *harness, const char *module, const char *keys)
{
	char text[256];

	folder_write(harness->folder, "modules/mine.conf", module);
	snprintf(text, sizeof(text),
		 "[display main]\nspi = virtual\nmodule = mine\nbrightness-fade = 0\n%s\n", keys);
	harness_start(harness, text);
	present(paint_surface(harness->connection, (struct rect){ 2, 1, 1, 1 }, 0xff000000 | RED));
}

static void test_status_and_areas_count_from_the_upright_board(void **state)
{
	start(*state, MOUNTED_GLASS, "ambient-area = 30x20 at 0,0");
	assert_int_equal(harness_status(*state, NULL, "rotation")->integer, 0);
	assert_int_equal(harness_status(*state, NULL, "width")->integer, 30);
	harness_stop(*state);

	start(*state, MOUNTED_GLASS, "rotation = 90\nambient-area = 20x30 at 0,0");
	assert_int_equal(harness_status(*state, NULL, "rotation")->integer, 90);
	assert_int_equal(harness_status(*state, NULL, "width")->integer, 20);
	WAIT_UNTIL(harness_glass_pixel(*state, 2, 1) == RED);
}

static void test_key_that_is_wrong_for_a_mounted_glass_looks_wrong(void **state)
{
	static const struct {
		const char *keys;
		int x, y;
		uint32_t color;
	} cases[] = {
		{ "", 2, 1, RED },
		{ "invert = no", 2, 1, CYAN },
		{ "color-order = rgb", 2, 1, BLUE },
		{ "glass-mirror = none", 27, 1, RED },
		{ "mirror = y", 2, 18, RED },
		{ "glass-rotation = 270", 27, 18, RED },
		{ "offset = 3,6", 2, 2, RED },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		print_message("%s\n", cases[i].keys);
		start(*state, MOUNTED_GLASS, cases[i].keys);
		WAIT_UNTIL(harness_glass_pixel(*state, cases[i].x, cases[i].y) == cases[i].color);
		harness_stop(*state);
	}
}

static void test_sequence_that_reverses_the_gates_looks_wrong_unless_it_is_the_modules(void **state)
{
	start(*state, TALL_GLASS, REVERSED_GATES);
	WAIT_UNTIL(harness_glass_pixel(*state, 2, 318) == RED);
	harness_stop(*state);

	start(*state, TALL_GLASS REVERSED_GATES, "");
	WAIT_UNTIL(harness_glass_pixel(*state, 2, 1) == RED);
}

static void test_modules_own_mirror_belongs_to_its_glass(void **state)
{
	start(*state, MOUNTED_GLASS "mirror = x\n", "rotation = 90");
	WAIT_UNTIL(harness_glass_pixel(*state, 2, 1) == RED);
}

static void test_any_other_glass_agrees_with_the_keys(void **state)
{
	start(*state, GLASS,
	      "invert = no\ncolor-order = rgb\nmirror = y\nglass-rotation = 90\noffset = "
	      "0,0\n" REVERSED_GATES);
	WAIT_UNTIL(harness_glass_pixel(*state, 2, 1) == RED);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		harness_test(test_status_and_areas_count_from_the_upright_board),
		harness_test(test_key_that_is_wrong_for_a_mounted_glass_looks_wrong),
		harness_test(test_sequence_that_reverses_the_gates_looks_wrong_unless_it_is_the_modules),
		harness_test(test_modules_own_mirror_belongs_to_its_glass),
		harness_test(test_any_other_glass_agrees_with_the_keys),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
