// SPDX-License-Identifier: MIT
/* Small changes in a higher layer, while a video keeps a slow bus full. */
#include "tests/unit/display/display_fixture.h"

enum {
	GLASS_WIDTH = 95, /* odd, so that a cell of RGB444 reaches outside it */
	GLASS_HEIGHT = 120,
	STEPS = 16, /* a channel has so many values in every pixel format */
};

/* The video's frames are ever lighter grays. The alert's are ever stronger reds, with full blue. */
struct show {
	struct display_fixture *fixture;
	struct surface *alert;
	struct rect area;
	int videos, alerts; /* the numbers of the last ones committed */
	uint64_t video_serials[STEPS], alert_serials[STEPS];
	int64_t made_ns[STEPS], worst_delay_ns;
	int seen_video, seen_alert; /* the oldest of each in the last refresh */
};

static uint64_t fill(struct show *show, struct surface *surface, struct rect area, enum layer layer,
		     uint32_t color)
{
	uint32_t pixels[GLASS_WIDTH * GLASS_HEIGHT];
	struct surface_buffer buffer = {
		pixels, { area.width, area.height }, area.width * 4, SURFACE_XRGB8888
	};
	struct surface_commit commit = { .properties = SURFACE_DEFAULT_PROPERTIES, .buffer = &buffer };

	for (int i = 0; i < area.width * area.height; i++)
		pixels[i] = color;
	commit.properties.position = (struct point){ area.x, area.y };
	commit.properties.layer = layer;
	assert_int_equal(surface_commit(surface, &commit), 0);
	return display_update_for_client(show->fixture->display, false, 0,
					 surface == show->alert ? show->alerts : 0);
}

static void commit_video(struct show *show)
{
	show->videos++;
	show->video_serials[show->videos] =
		fill(show, show->fixture->canvas, display_fixture_bounds(show->fixture), LAYER_NORMAL,
		     show->videos * 0x111111);
}

static void commit_alert(struct show *show, enum layer layer, int64_t made_ns)
{
	show->alerts++;
	show->made_ns[show->alerts] = made_ns;
	show->alert_serials[show->alerts] =
		fill(show, show->alert, show->area, layer, show->alerts * 0x110000 + 0xff);
}

static void on_refresh(void *context, const struct virtual_refresh *refresh)
{
	struct show *show = context;
	int video = STEPS, alert = STEPS, alert_pixels = 0;

	for (int i = 0; i < GLASS_WIDTH * GLASS_HEIGHT; i++) {
		int red = refresh->pixels[i] >> 20 & 15, green = refresh->pixels[i] >> 12 & 15;

		if (red == green) {
			video = MIN(video, red);
		} else {
			alert = MIN(alert, red);
			alert_pixels++;
		}
	}
	if (alert_pixels < show->area.width * show->area.height)
		alert = 0;
	assert_true(video >= show->seen_video && alert >= show->seen_alert);
	if (alert > show->seen_alert)
		show->worst_delay_ns =
			MAX(show->worst_delay_ns, refresh->start_ns - show->made_ns[show->seen_alert + 1]);
	show->seen_video = video;
	show->seen_alert = alert;
}

/* A whole frame takes about 150 ms. */
static void show_start(struct show *show, struct panel_setup setup, struct rect area)
{
	setup.virtual.has_te = false;
	setup.scanout.glass = (struct rect){ 0, 0, GLASS_WIDTH, GLASS_HEIGHT };
	setup.chip.link.pixel_hz = setup.chip.link.wiring == WIRING_QSPI ? 300000 : 1200000;
	*show = (struct show){ .fixture = display_fixture_new(setup, NULL), .area = area };
	show->alert = surface_new(display_compositor(show->fixture->display), NULL);
	display_fixture_glass(show->fixture);
	virtual_panel_on_refresh(show->fixture->panel.virtual, on_refresh, show);
}

static int64_t now_of(const struct show *show)
{
	return show->fixture->hardware->now_ns;
}

/* Keeps the video going, and checks each outcome against what the glass has shown. */
static void show_run_until(struct show *show, int64_t end_ns)
{
	struct display_fixture *fixture = show->fixture;

	while (now_of(show) < end_ns) {
		if (fixture->taken >= show->video_serials[show->videos] && show->videos < STEPS - 1)
			commit_video(show);
		display_fixture_run(fixture, NS_PER_MS);
		display_fixture_glass(fixture);
		if (show->seen_video < show->videos)
			assert_true(fixture->finished < show->video_serials[show->seen_video + 1]);
		if (show->seen_alert < show->alerts)
			assert_true(fixture->finished < show->alert_serials[show->seen_alert + 1]);
		assert_true(fixture->shown_ahead <= (uint64_t)show->seen_alert);
	}
}

static void show_end(struct show *show)
{
	display_fixture_settle(show->fixture);
	display_fixture_assert_shows(show->fixture, NULL);
	virtual_panel_on_refresh(show->fixture->panel.virtual, NULL, NULL);
	surface_free(show->alert);
	display_fixture_free(show->fixture);
}

static void test_an_alert_shows_within_a_slice_and_a_refresh_and_no_outcome_is_early(UNUSED void **state)
{
	for (uint64_t seed = 0; seed < 16; seed++) {
		struct random random = { seed };
		struct panel_setup setup = panel_setup_random(seed, &random);
		struct rect area = { random_between(&random, 0, 80), random_between(&random, 0, 80),
				     random_between(&random, 1, 15), random_between(&random, 1, 15) };
		struct show show;

		setup.scanout.orientation =
			(struct orientation){ seed % 4 * 90, random_one_in(&random, 2), false };
		show_start(&show, setup, area);
		for (int64_t time_ns = now_of(&show); show.alerts < 8;) {
			time_ns += random_between(&random, 1, 200) * NS_PER_MS;
			show_run_until(&show, time_ns);
			commit_alert(&show, seed % 2 ? LAYER_ALERT : LAYER_OVERLAY, time_ns);
		}
		show_run_until(&show, now_of(&show) + 400 * NS_PER_MS);
		assert_int_equal(show.seen_alert, 8);
		assert_in_range(show.worst_delay_ns, 0,
				24 * NS_PER_MS + display_fixture_glass(show.fixture).period_ns);
		show_end(&show);
	}
}

static void test_an_alert_that_comes_with_a_slow_frame_is_sent_first(UNUSED void **state)
{
	struct show show;

	show_start(&show, panel_setup("st7789t3"), (struct rect){ 80, 110, 10, 10 });
	commit_video(&show);
	commit_alert(&show, LAYER_ALERT, now_of(&show));
	assert_int_equal(show.alert_serials[1], show.video_serials[1]);
	show_run_until(&show, now_of(&show) + 40 * NS_PER_MS);
	assert_int_equal(show.seen_alert, 1);
	show_end(&show);
}

/* The sender's copy of the picture has the new color already, although the glass has not. */
static void test_an_alert_in_the_color_of_the_slow_frame_is_sent_all_the_same(UNUSED void **state)
{
	struct show show;
	uint32_t glass[GLASS_HEIGHT][GLASS_WIDTH];

	show_start(&show, panel_setup("st7789t3"), (struct rect){ 80, 110, 10, 10 });
	virtual_panel_on_refresh(show.fixture->panel.virtual, NULL, NULL);
	fill(&show, show.fixture->canvas, display_fixture_bounds(show.fixture), LAYER_NORMAL, 0xffffff);
	display_fixture_run(show.fixture, NS_PER_MS);
	show.alerts++;
	fill(&show, show.alert, show.area, LAYER_ALERT, 0xffffff);
	display_fixture_run(show.fixture, 70 * NS_PER_MS);
	assert_int_equal(show.fixture->shown_ahead, 1);
	virtual_panel_picture(show.fixture->panel.virtual, glass[0], sizeof(glass[0]));
	assert_int_equal(glass[115][85] & 0xffffff, 0xffffff);
	assert_int_equal(glass[115][75] & 0xffffff, 0);
	show_end(&show);
}

static void test_a_large_change_or_one_in_the_same_layer_waits_for_its_turn(UNUSED void **state)
{
	for (int is_large = 0; is_large < 2; is_large++) {
		struct show show;

		show_start(&show, panel_setup("st7789t3"), (struct rect){ 0, 0, is_large ? 60 : 10, 60 });
		show_run_until(&show, now_of(&show) + 20 * NS_PER_MS);
		commit_alert(&show, is_large ? LAYER_ALERT : LAYER_NORMAL, now_of(&show));
		show_run_until(&show, now_of(&show) + 120 * NS_PER_MS);
		assert_int_equal(show.seen_alert, 0);
		assert_int_equal(show.fixture->shown_ahead, 0);
		show_end(&show);
	}
}

static void test_a_slow_frame_keeps_half_of_the_bus_under_a_storm_of_alerts(UNUSED void **state)
{
	struct show show;
	int64_t began_ns;

	show_start(&show, panel_setup("st7789t3"), (struct rect){ 0, 0, 50, 50 });
	began_ns = now_of(&show);
	show_run_until(&show, began_ns + NS_PER_MS);
	virtual_panel_on_refresh(show.fixture->panel.virtual, NULL, NULL);
	for (int i = 0; show.fixture->taken < show.video_serials[1] + 1; i++) {
		fill(&show, show.alert, show.area, LAYER_ALERT, i % 2 ? 0xff0000 : 0x0000ff);
		display_fixture_run(show.fixture, NS_PER_MS);
		assert_in_range(now_of(&show) - began_ns, 0, 400 * NS_PER_MS);
	}
	assert_true(now_of(&show) - began_ns > 250 * NS_PER_MS);
	show_end(&show);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_an_alert_shows_within_a_slice_and_a_refresh_and_no_outcome_is_early),
		cmocka_unit_test(test_an_alert_that_comes_with_a_slow_frame_is_sent_first),
		cmocka_unit_test(test_an_alert_in_the_color_of_the_slow_frame_is_sent_all_the_same),
		cmocka_unit_test(test_a_large_change_or_one_in_the_same_layer_waits_for_its_turn),
		cmocka_unit_test(test_a_slow_frame_keeps_half_of_the_bus_under_a_storm_of_alerts),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
