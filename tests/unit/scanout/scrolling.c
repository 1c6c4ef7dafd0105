// SPDX-License-Identifier: MIT
#include <string.h>

#include "tests/support/scenes.h"

enum {
	FRAMES = 24,
	SHIFT = 12
};

static struct panel_setup st7789(struct rect glass, int rotation)
{
	struct panel_setup setup = panel_setup("st7789t3");

	setup.chip.link.pixel_hz = 62500000;
	setup.scanout.glass = glass;
	setup.scanout.orientation.rotation = rotation;
	return setup;
}

static void assert_only_new_rows_were_sent(struct fixture *fixture, struct scene_result result, int frames)
{
	const struct fixture_panel *panel = &fixture->panels[0];

	assert_in_range(result.pixels / frames, 0, panel->size.width * SHIFT);
	assert_int_equal(virtual_panel_status(panel->virtual).counters.scrolls_in_blanking, 0);
}

static void test_a_band_between_header_and_footer_scrolls_in_the_chip_either_way(UNUSED void **state)
{
	for (int variant = 0; variant < 8; variant++) {
		struct rect glass =
			variant & 1 ? (struct rect){ 52, 40, 135, 240 } : (struct rect){ 0, 0, 240, 320 };
		struct panel_setup setup = st7789(glass, variant & 2 ? 180 : 0);
		struct fixture *fixture = fixture_with_picture(&setup);
		struct scene scene = { .band = { 21, glass.height - 21 - 30 },
				       .shift = variant & 4 ? SHIFT : -SHIFT };
		struct scene_result result = show_tear_free(fixture, draw_scrolling, &scene, FRAMES);

		assert_only_new_rows_were_sent(fixture, result, FRAMES);
		assert_int_equal(result.status.scrolled_frames, FRAMES);
		assert_true(result.tear_free_fps > 59);
		fixture_free(fixture);
	}
}

static void test_every_chip_scrolls(UNUSED void **state)
{
	for (size_t i = 0; controller_at(i); i++) {
		struct panel_setup setup = panel_setup(controller_at(i)->name);
		struct fixture *fixture = fixture_with_picture(&setup);
		struct scene scene = { .band = { 0, fixture->panels[0].size.height }, .shift = SHIFT };

		if (controller_at(i)->can_scroll)
			assert_only_new_rows_were_sent(fixture,
						       show_tear_free(fixture, draw_scrolling, &scene, 6), 6);
		else
			assert_int_equal(show(fixture, draw_scrolling, &scene, 2).status.scrolled_frames, 0);
		fixture_free(fixture);
	}
}

static void test_movement_across_the_scan_or_with_scrolling_off_is_sent_as_plain_windows(UNUSED void **state)
{
	for (int rotation = 0; rotation < 360; rotation += 90) {
		struct panel_setup setup = st7789((struct rect){ 0, 0, 240, 320 }, rotation);
		struct fixture *fixture;

		setup.scanout.hardware_scroll = rotation % 180;
		fixture = fixture_with_picture(&setup);
		assert_int_equal(show_tear_free(fixture, draw_scrolling,
						&(struct scene){ .band = { 20, 200 }, .shift = SHIFT }, 4)
					 .status.scrolled_frames,
				 0);
		fixture_free(fixture);
	}
}

static void test_the_scroll_area_follows_when_another_band_begins_to_move(UNUSED void **state)
{
	struct panel_setup setup = st7789((struct rect){ 0, 0, 240, 320 }, 0);
	struct fixture *fixture = fixture_with_picture(&setup);
	struct scene scene = { .band = { 0, 200 }, .shift = SHIFT };

	show_tear_free(fixture, draw_scrolling, &scene, 5);
	scene.band = (struct band){ 100, 210 };
	show_tear_free(fixture, draw_scrolling, &scene, 5);
	assert_only_new_rows_were_sent(fixture, show_tear_free(fixture, draw_scrolling, &scene, FRAMES),
				       FRAMES);
	show_tear_free(fixture, draw_video, &scene, 3);
	fixture_free(fixture);
}

static void test_a_scrolled_picture_survives_sleep_partial_mode_and_a_reset(UNUSED void **state)
{
	const struct scanout_state awake = { .power = POWER_ON, .light = 1 };
	const struct scanout_state detours[] = {
		{ .power = POWER_SLEEP },
		{ .power = POWER_ON, .light = 1, .partial = { 0, 50, 240, 100 } },
	};
	struct panel_setup setup = st7789((struct rect){ 0, 0, 240, 320 }, 0);
	struct fixture *fixture = fixture_with_picture(&setup);
	struct fixture_panel *panel = &fixture->panels[0];
	struct scene scene = { .band = { 16, 304 }, .shift = SHIFT };

	for (size_t i = 0; i <= ARRAY_LENGTH(detours); i++) {
		show_tear_free(fixture, draw_scrolling, &scene, 3);
		assert_true(virtual_panel_status(panel->virtual).scrolling);
		if (i < ARRAY_LENGTH(detours))
			scanout_set_state(panel->scanout, &detours[i]);
		else
			scanout_restart(panel->scanout);
		fixture_settle(fixture);
		scanout_set_state(panel->scanout, &awake);
		fixture_run(fixture, NS_PER_S);
		fixture_panel_assert_right(panel);
	}
	fixture_free(fixture);
}

/* The frame before the move damages every row, and so reaches the shadow by a swap instead of a copy. */
static void test_undamaged_background_scrolls_along_without_being_written(UNUSED void **state)
{
	struct panel_setup setup = panel_setup("st7789t3");
	struct fixture *fixture = fixture_with_picture(&setup);
	struct fixture_panel *panel = &fixture->panels[0];
	const int width = panel->size.width;
	uint64_t pixels;

	fixture_panel_fill(panel, fixture_panel_whole(panel), 0x204060);
	fixture_panel_paint_noise(panel, (struct rect){ 0, 100, width, 100 }, &(struct random){ 1 });
	fixture_settle(fixture);
	pixels = virtual_panel_status(panel->virtual).counters.pixels;

	memmove(fixture_panel_pixel(panel, 0, 92), fixture_panel_pixel(panel, 0, 100),
		sizeof(uint32_t) * width * 108);
	fixture_panel_submit(panel, (struct rect){ 0, 92, width, 108 });
	fixture_settle(fixture);
	assert_int_equal(virtual_panel_status(panel->virtual).counters.pixels, pixels);
	fixture_panel_assert_right(panel);
	fixture_free(fixture);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_a_band_between_header_and_footer_scrolls_in_the_chip_either_way),
		cmocka_unit_test(test_every_chip_scrolls),
		cmocka_unit_test(
			test_movement_across_the_scan_or_with_scrolling_off_is_sent_as_plain_windows),
		cmocka_unit_test(test_the_scroll_area_follows_when_another_band_begins_to_move),
		cmocka_unit_test(test_a_scrolled_picture_survives_sleep_partial_mode_and_a_reset),
		cmocka_unit_test(test_undamaged_background_scrolls_along_without_being_written),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
