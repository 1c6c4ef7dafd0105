// SPDX-License-Identifier: MIT
/* A client that takes its time to draw, and is asked for each frame as the server would ask it. */
#include "server/draw_time.h"
#include "tests/support/scenes.h"

enum {
	FRAMES = 40
};

struct painter {
	struct fixture_panel *panel;
	struct rect area;
	bool reports_lead;
	struct draw_time draw_time;
	int64_t asked_ns[FRAMES + 1], shown_ns[FRAMES + 1];
	int asked, shown;
};

static void on_event(void *context, const struct scanout_event *event)
{
	struct painter *painter = context;

	if (event->type == SCANOUT_TAKEN)
		painter->asked_ns[++painter->asked] = painter->panel->fixture->now_ns;
	else if (event->type == SCANOUT_OUTCOME)
		painter->shown_ns[painter->shown++] = event->time_ns;
	assert_true(painter->shown <= painter->asked);
}

static void submit(struct painter *painter, int frame)
{
	struct fixture_panel *panel = painter->panel;
	struct rect area = painter->area;
	pixman_region32_t damage;

	pixman_fill(fixture_panel_pixel(panel, 0, 0), panel->size.width, 32, area.x, area.y, area.width,
		    area.height, frame % 2 ? 0xff0000 : 0x0000ff);
	pixman_region32_init_rect(&damage, area.x, area.y, area.width, area.height);
	panel->submitted = scanout_submit(
		panel->scanout,
		&(struct scanout_frame){
			.picture = panel->picture,
			.damage = &damage,
			.light_scale = 1,
			.lead_ns = painter->reports_lead ? draw_time_lead(&painter->draw_time) : 0,
		});
	pixman_region32_fini(&damage);
}

/* The loop runs beside the sender, so it also gets its turns while the sender's clock is in a transfer. */
struct timeline {
	struct fixture *fixture;
	void (*sleep_until)(struct clock *clock, int64_t time_ns);
	struct painter *painter;
	const int64_t *draw_ns;
	int submitted;
};

/* The clock has no room for a context. */
static struct timeline timeline;

static int64_t next_commit(void)
{
	int frame = timeline.submitted;

	return frame == FRAMES || timeline.painter->asked < frame
		       ? TIME_NEVER
		       : timeline.painter->asked_ns[frame] + timeline.draw_ns[frame];
}

/* Returns false if the loop has nothing to do until this time. */
static bool step_loop(int64_t until_ns)
{
	struct painter *painter = timeline.painter;
	struct scanout *scanout = painter->panel->scanout;
	int64_t commit_ns = next_commit(), event_ns = scanout_deadline(scanout);
	struct scanout_event event;

	if (MIN(commit_ns, event_ns) > until_ns)
		return false;
	timeline.sleep_until(&timeline.fixture->clock, MIN(commit_ns, event_ns));
	if (commit_ns <= event_ns) {
		submit(painter, timeline.submitted);
		draw_time_add(&painter->draw_time, timeline.draw_ns[timeline.submitted++]);
	}
	while (scanout_next_event(scanout, timeline.fixture->now_ns, &event))
		on_event(painter, &event);
	return true;
}

static void sleep_beside_loop(struct clock *clock, int64_t time_ns)
{
	while (step_loop(time_ns))
		continue;
	timeline.sleep_until(clock, time_ns);
}

static void paint(struct painter *painter, const struct panel_setup *setup, const int64_t *draw_ns)
{
	struct fixture *fixture = fixture_with_picture(setup);

	painter->panel = &fixture->panels[0];
	painter->asked_ns[0] = fixture->now_ns;
	timeline = (struct timeline){ fixture, fixture->clock.sleep_until, painter, draw_ns, 0 };
	fixture->clock.sleep_until = sleep_beside_loop;
	while (painter->shown < FRAMES) {
		int64_t next_ns = sender_step(fixture->sender);

		assert_in_range(fixture->now_ns - painter->asked_ns[0], 0, 30 * NS_PER_S);
		if (!step_loop(next_ns))
			timeline.sleep_until(&fixture->clock, next_ns);
	}
	fixture->clock.sleep_until = timeline.sleep_until;
	fixture_panel_assert_right(painter->panel);
	assert_true(!setup->virtual.has_te || fixture_panel_status(painter->panel).torn_frames == 0);
	fixture_free(fixture);
}

static struct panel_setup small_st7789(uint32_t hz, bool has_te)
{
	struct panel_setup setup = panel_setup("st7789t3");

	setup.chip.link.pixel_hz = hz;
	setup.virtual.has_te = has_te;
	setup.scanout.glass = (struct rect){ 0, 0, 60, 320 };
	return setup;
}

static int64_t age_of(const struct painter *painter, int frame)
{
	return painter->shown_ns[frame] - painter->asked_ns[frame];
}

static int64_t interval_before(const struct painter *painter, int frame)
{
	return painter->shown_ns[frame] - painter->shown_ns[frame - 1];
}

static void
test_a_frame_is_younger_by_the_time_that_it_would_have_waited_at_the_same_rate(UNUSED void **state)
{
	const struct {
		uint32_t hz;
		bool has_te;
		int rows, draw_ms;
	} cases[] = {
		{ 2000000, false, 320, 5 }, { 2000000, false, 320, 60 }, { 8000000, false, 320, 5 },
		{ 8000000, false, 10, 3 },  { 15000000, true, 320, 4 },  { 15000000, true, 10, 3 },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		struct panel_setup setup = small_st7789(cases[i].hz, cases[i].has_te);
		struct painter at_once = { .area = { 0, 0, 60, cases[i].rows } }, timed = at_once;
		int64_t draw_ns[FRAMES], longest_ns = cases[i].draw_ms * NS_PER_MS, interval_ns;
		struct random random = { i };

		for (int frame = 0; frame < FRAMES; frame++)
			draw_ns[frame] = random_between(&random, longest_ns * 9 / 10, longest_ns);
		timed.reports_lead = true;
		paint(&at_once, &setup, draw_ns);
		paint(&timed, &setup, draw_ns);
		interval_ns = interval_before(&at_once, FRAMES - 1);
		for (int frame = FRAMES / 2; frame < FRAMES; frame++) {
			assert_in_range(interval_before(&timed, frame), 0, interval_ns * 101 / 100);
			assert_in_range(age_of(&timed, frame), 0,
					age_of(&at_once, frame) - interval_ns * 97 / 100 +
						longest_ns * 5 / 4 + 4 * NS_PER_MS);
		}
	}
}

static void test_a_late_frame_delays_only_itself(UNUSED void **state)
{
	struct panel_setup setup = small_st7789(8000000, false);
	struct painter painter = { .area = { 0, 0, 60, 320 }, .reports_lead = true };
	const int late = FRAMES / 2;
	int64_t draw_ns[FRAMES];

	for (int frame = 0; frame < FRAMES; frame++)
		draw_ns[frame] = (frame == late ? 30 : 5) * NS_PER_MS;
	paint(&painter, &setup, draw_ns);
	assert_in_range(interval_before(&painter, late) - interval_before(&painter, late - 1), NS_PER_MS,
			25 * NS_PER_MS);
	for (int frame = late + 1; frame < FRAMES; frame++) {
		assert_in_range(interval_before(&painter, frame), 0,
				interval_before(&painter, late - 1) * 101 / 100);
		if (frame > late + 2)
			assert_in_range(age_of(&painter, frame), 0, age_of(&painter, late - 1) + NS_PER_MS);
	}
}

static void test_a_client_that_draws_on_events_or_slowly_is_asked_as_early_as_ever(UNUSED void **state)
{
	struct panel_setup setup = small_st7789(8000000, false);
	struct painter at_once = { .area = { 0, 0, 60, 320 } }, timed = at_once;
	struct random random = { 1 };
	int64_t draw_ns[FRAMES];

	/* Some events come in pairs. */
	for (int frame = 0; frame < FRAMES; frame++)
		draw_ns[frame] = (frame % 3 == 2 ? 1 : random_between(&random, 35, 200)) * NS_PER_MS;
	timed.reports_lead = true;
	paint(&at_once, &setup, draw_ns);
	paint(&timed, &setup, draw_ns);
	assert_memory_equal(timed.asked_ns, at_once.asked_ns, sizeof(timed.asked_ns));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(
			test_a_frame_is_younger_by_the_time_that_it_would_have_waited_at_the_same_rate),
		cmocka_unit_test(test_a_late_frame_delays_only_itself),
		cmocka_unit_test(test_a_client_that_draws_on_events_or_slowly_is_asked_as_early_as_ever),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
