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

		setup.scanout.hardware_scroll = rotation % 180 ? HARDWARE_SCROLL_YES : HARDWARE_SCROLL_NO;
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

static struct fixture *untimed_fixture(enum hardware_scroll hardware_scroll)
{
	struct panel_setup setup = st7789((struct rect){ 0, 0, 64, 320 }, 0);

	setup.virtual.has_te = false;
	setup.chip.link.pixel_hz = 8000000;
	setup.scanout.hardware_scroll = hardware_scroll;
	return fixture_with_picture(&setup);
}

static void test_a_band_that_moves_as_a_whole_scrolls_without_scan_timing_too(UNUSED void **state)
{
	struct fixture *fixture = untimed_fixture(HARDWARE_SCROLL_YES);
	struct scene scene = { .band = { 40, 200 }, .shift = SHIFT };

	assert_int_equal(show(fixture, draw_scrolling, &scene, 8).status.scrolled_frames, 8);

	/* A wider band needs a new scroll area, which displaces only lines that move anyway. */
	scene = (struct scene){ .random = { 1 }, .band = { 0, 300 }, .shift = -SHIFT };
	show(fixture, draw_scrolling, &scene, 5);
	assert_in_range(show(fixture, draw_scrolling, &scene, 8).pixels, 0, 8 * 64 * SHIFT);
	fixture_free(fixture);
}

static void test_a_list_scrolls_untimed_below_a_header_that_lies_where_a_log_has_scrolled(UNUSED void **state)
{
	struct fixture *fixture = untimed_fixture(HARDWARE_SCROLL_YES);
	struct scene scene = { .band = { 0, 320 }, .shift = SHIFT };

	show(fixture, draw_scrolling, &scene, 3);
	show(fixture, draw_video, &scene, 1);
	scene.band = (struct band){ 40, 280 };
	assert_in_range(show(fixture, draw_scrolling, &scene, 8).pixels, 0, 8 * 64 * SHIFT);
	fixture_free(fixture);
}

/* Lines of text on black. Whether a line has tall letters and descenders decides how much of it is blank. */
static struct rect draw_log(struct fixture_panel *panel, void *context)
{
	struct scene *scene = context;
	int end = scene->band.top + scene->band.height;
	int above = random_between(&scene->random, 0, 3), below = random_between(&scene->random, 0, 3);
	uint32_t *pixels = fixture_panel_pixel(panel, 0, 0);

	draw_scrolling(panel, scene);
	pixman_fill(pixels, panel->size.width, 32, 0, end - scene->shift, panel->size.width, above, 0);
	pixman_fill(pixels, panel->size.width, 32, 0, end - below, panel->size.width, below, 0);
	return fixture_panel_whole(panel);
}

static void test_a_log_with_blank_margins_scrolls_untimed_whatever_has_scrolled_before(UNUSED void **state)
{
	for (uint64_t seed = 0; seed < 4; seed++) {
		struct fixture *fixture = untimed_fixture(HARDWARE_SCROLL_YES);
		struct fixture_panel *panel = &fixture->panels[0];
		struct scene scene = { { seed }, { 0, seed % 2 ? 320 : 200 }, SHIFT };

		show(fixture, draw_scrolling, &scene, 3);
		/* A small change comes between, so that the old scroll area stays. */
		fixture_panel_fill(panel, (struct rect){ 0, 0, 1, 1 }, 0);
		fixture_settle(fixture);
		fixture_panel_fill(panel, fixture_panel_whole(panel), 0);
		fixture_settle(fixture);
		scene.band = (struct band){ 15, 24 * SHIFT };
		show(fixture, draw_log, &scene, 30);
		assert_in_range(show(fixture, draw_log, &scene, 20).pixels, 0, 2 * 20 * 64 * SHIFT);
		fixture_free(fixture);
	}
}

/* Lines of text that all have the same blank rows above and below. */
static struct rect draw_even_log(struct fixture_panel *panel, void *context)
{
	uint32_t *pixels = fixture_panel_pixel(panel, 0, 0);

	draw_scrolling(panel, context);
	for (int y = 0; y < 24 * SHIFT; y += SHIFT) {
		pixman_fill(pixels, panel->size.width, 32, 0, y, panel->size.width, 2, 0);
		pixman_fill(pixels, panel->size.width, 32, 0, y + SHIFT - 3, panel->size.width, 3, 0);
	}
	return fixture_panel_whole(panel);
}

static void test_a_log_that_fills_its_band_sends_no_blank_row_untimed(UNUSED void **state)
{
	struct fixture *fixture = untimed_fixture(HARDWARE_SCROLL_YES);
	struct scene scene = { .band = { 0, 24 * SHIFT }, .shift = SHIFT };

	show(fixture, draw_even_log, &scene, 3);
	assert_in_range(show(fixture, draw_even_log, &scene, 20).pixels, 0, 20 * 64 * (SHIFT - 5));
	fixture_free(fixture);
}

/* A band that scrolls, around or beside a patch that stays. */
struct ticker {
	struct scene scene; /* first, so that it leads here */
	struct fixture_panel *panel;
	struct rect patch;
	int shaken; /* refreshes that had the patch out of place */
};

static uint32_t patch_color(int line)
{
	return (uint32_t)(line % 32) << 19 | 0xfc00;
}

static struct rect draw_ticker(struct fixture_panel *panel, void *context)
{
	struct ticker *ticker = context;
	struct rect patch = ticker->patch;
	uint32_t *pixels = fixture_panel_pixel(panel, 0, 0);

	draw_scrolling(panel, &ticker->scene);
	pixman_fill(pixels, panel->size.width, 32, patch.x, 0, patch.width, panel->size.height, 0);
	for (int y = patch.y; y < rect_bottom(patch); y++)
		pixman_fill(pixels, panel->size.width, 32, patch.x, y, patch.width, 1, patch_color(y));
	return fixture_panel_whole(panel);
}

static void watch_patch(void *context, const struct virtual_refresh *refresh)
{
	struct ticker *ticker = context;
	struct rect patch = ticker->patch;
	bool is_shaken = false;

	for (int y = 0; y < ticker->panel->size.height; y++)
		is_shaken |= (refresh->pixels[y * ticker->panel->size.width] & 0xf8fcf8) !=
			     (y >= patch.y && y < rect_bottom(patch) ? patch_color(y) : 0);
	ticker->shaken += is_shaken;
}

/* The chip may have scrolled before the patch came, in any area. */
static int count_shaken(enum hardware_scroll hardware_scroll, uint64_t seed)
{
	struct fixture *fixture = untimed_fixture(hardware_scroll);
	struct fixture_panel *panel = &fixture->panels[0];
	struct ticker ticker = { .panel = panel, .scene = { { seed }, { 0, 320 }, 0 }, .patch.width = 8 };
	struct random *random = &ticker.scene.random;

	ticker.scene.shift = random_between(random, 1, 20) * (seed % 2 ? 1 : -1);
	show(fixture, draw_ticker, &ticker.scene, seed % 3 ? 3 : 1);
	ticker.patch.height = random_between(random, 2, 30);
	ticker.patch.y =
		(int[]){ 0, 320 - ticker.patch.height, random_between(random, 0, 290) }[seed / 2 % 3];
	if (seed % 5 == 0)
		ticker.scene.band =
			(struct band){ random_between(random, 0, 60), random_between(random, 100, 260) };
	show(fixture, draw_ticker, &ticker.scene, 1);

	virtual_panel_on_refresh(panel->virtual, watch_patch, &ticker);
	for (int frame = 0; frame < 8; frame++) {
		fixture_panel_submit(panel, draw_ticker(panel, &ticker));
		fixture_settle(fixture);
	}
	fixture_panel_assert_right(panel);
	fixture_free(fixture);
	return ticker.shaken;
}

static void test_without_scan_timing_nothing_still_moves_unless_the_user_asks(UNUSED void **state)
{
	for (uint64_t seed = 0; seed < 30; seed++)
		assert_int_equal(count_shaken(HARDWARE_SCROLL_YES, seed), 0);
	assert_true(count_shaken(HARDWARE_SCROLL_ALWAYS, 4) > 0);
}

static void count_shown_ahead(void *count, const struct scanout_event *event)
{
	*(int *)count += event->type == SCANOUT_SHOWN_AHEAD;
}

static void test_an_urgent_change_lands_right_where_scrolled_rows_wrap_around(UNUSED void **state)
{
	struct fixture *fixture = untimed_fixture(HARDWARE_SCROLL_YES);
	struct fixture_panel *panel = &fixture->panels[0];
	struct scene scene = { .band = { 20, 280 }, .shift = SHIFT };
	struct rect change = { 0, 0, 4, 320 };
	int shown_ahead = 0;
	pixman_region32_t damage;

	show(fixture, draw_scrolling, &scene, 3);
	show(fixture, draw_corners, &scene, 1);
	fixture_panel_submit(panel, draw_video(panel, &scene));
	fixture_run(fixture, 20 * NS_PER_MS);
	assert_true(virtual_panel_status(panel->virtual).scrolling);
	scribble(panel, change, &scene.random);
	pixman_region32_init_rect(&damage, change.x, change.y, change.width, change.height);
	panel->submitted = scanout_submit(panel->scanout, &(struct scanout_frame){ .picture = panel->picture,
										   .damage = &damage,
										   .light_scale = 1,
										   .change = change,
										   .layer = 1,
										   .change_id = 1 });
	pixman_region32_fini(&damage);
	panel->on_event = count_shown_ahead;
	panel->context = &shown_ahead;
	fixture_settle(fixture);
	assert_int_equal(shown_ahead, 1);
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
		cmocka_unit_test(test_a_band_that_moves_as_a_whole_scrolls_without_scan_timing_too),
		cmocka_unit_test(test_a_log_with_blank_margins_scrolls_untimed_whatever_has_scrolled_before),
		cmocka_unit_test(
			test_a_list_scrolls_untimed_below_a_header_that_lies_where_a_log_has_scrolled),
		cmocka_unit_test(test_a_log_that_fills_its_band_sends_no_blank_row_untimed),
		cmocka_unit_test(test_without_scan_timing_nothing_still_moves_unless_the_user_asks),
		cmocka_unit_test(test_an_urgent_change_lands_right_where_scrolled_rows_wrap_around),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
