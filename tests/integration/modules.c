// SPDX-License-Identifier: MIT
/* The shipped modules and the virtual panel's faults, through the real daemon. */
#include <stdio.h>
#include <string.h>

#include "tests/support/harness.h"

/* The eight colors that every format keeps exact, in a pattern that no shift or turn maps onto itself. */
static uint32_t pattern(int x, int y)
{
	uint32_t bits = (uint32_t)(x * x + 3 * x * y + 7 * y) / 5;

	return (bits & 1 ? 0xff0000 : 0) | (bits & 2 ? 0x00ff00 : 0) | (bits & 4 ? 0x0000ff : 0);
}

static void draw_pattern(struct harness *harness, struct size size)
{
	struct paneld_surface *surface =
		paint_surface(harness->connection, (struct rect){ 0, 0, size.width, size.height }, 0);

	for (int y = 0; y < size.height; y++)
		for (int x = 0; x < size.width; x++)
			paint_rect(surface, (struct rect){ x, y, 1, 1 }, 0xff000000 | pattern(x, y));
	present(surface);
}

static bool shows_pattern(struct harness *harness, struct size size)
{
	const struct paneld_image *glass = harness_screenshot(harness, NULL, PANELD_SOURCE_GLASS);

	assert_int_equal(glass->width, size.width);
	assert_int_equal(glass->height, size.height);
	for (int y = 0; y < size.height; y++)
		for (int x = 0; x < size.width; x++)
			if (image_pixel(glass, x, y) != pattern(x, y))
				return false;
	return true;
}

/* One of each kind. tests/unit/config/presets.c takes all of them, on a simulated clock. */
static void test_presets_show_exact_pixels_and_break_no_rule(void **state)
{
	static const struct {
		const char *name;
		struct size size;
	} presets[] = {
		{ "nv3007-2.79", { 142, 428 } },      { "pimoroni-display-hat-mini", { 320, 240 } },
		{ "st7735-80x160-ips", { 80, 160 } }, { "st7789-240x240-no-cs", { 240, 240 } },
		{ "waveshare-3.5c", { 480, 320 } },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(presets); i++) {
		print_message("%s\n", presets[i].name);
		harness_start_module(*state, presets[i].name);
		draw_pattern(*state, presets[i].size);
		WAIT_UNTIL(shows_pattern(*state, presets[i].size));
		harness_stop(*state);
	}
}

static int count_in_log(struct harness *harness, const char *text)
{
	int count = 0;

	for (const char *at = harness_log(harness); (at = strstr(at, text)); at++)
		count++;
	return count;
}

static const struct size usual = { 240, 320 };

static void test_picture_returns_after_a_power_loss_with_the_client_connected(void **state)
{
	struct harness *harness = *state;

	draw_pattern(harness, usual);
	WAIT_UNTIL(harness_status(harness, NULL, "refresh_hz")->real > 0);
	harness_panelctl(harness, "fault", "power-loss");
	WAIT_UNTIL(harness_status(harness, NULL, "recoveries")->integer > 0);
	WAIT_UNTIL(shows_pattern(harness, usual));
}

static void test_refused_message_and_dead_te_do_not_flood_the_log(void **state)
{
	struct harness *harness = *state;

	harness_panelctl(harness, "fault", "emsgsize");
	harness_panelctl(harness, "fault", "te-lost");
	draw_pattern(harness, usual);
	WAIT_UNTIL(strcmp(harness_status(harness, NULL, "sync")->text, "none") == 0);
	for (int frame = 0; frame < 10; frame++)
		harness_panelctl(harness, "fill", "--layer", "overlay", frame % 2 ? "red" : "blue");
	harness_panelctl(harness, "clear");
	WAIT_UNTIL(shows_pattern(harness, usual));
	assert_int_equal(count_in_log(harness, "too long"), 1);

	/* A TE that stops is first taken for a chip that was reset. */
	int resets = count_in_log(harness, "TE has stopped");
	assert_in_range(resets, 0, 1);
	assert_in_range(count_in_log(harness, "frames go on unsynchronized"), 1 - resets, 1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		harness_test(test_presets_show_exact_pixels_and_break_no_rule),
		running_harness_test(test_picture_returns_after_a_power_loss_with_the_client_connected),
		running_harness_test(test_refused_message_and_dead_te_do_not_flood_the_log),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
