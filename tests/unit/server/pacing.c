// SPDX-License-Identifier: MIT
/* When clients get their Frame and Feedback events from a slow bus, on a simulated clock. */
#include <poll.h>
#include <stdio.h>

#include "display/bus.h"
#include "scanout/sender.h"
#include "tests/unit/server/server_fixture.h"
#include "virtual/virtual_panel.h"

enum {
	SIDE = 64,
	BUS_HZ = 460000, /* a whole frame takes about 150 ms */
};

#define FRAME_NS (150 * NS_PER_MS)

/* A client that commits once for each Frame event. It draws by changing the opacity of a white square. */
struct painter {
	struct raw_client client;
	int64_t draw_ns, commit_due_ns;
	bool is_paused;
	int commits, frames, presented, superseded;
	int64_t asked_ns, interval_ns; /* of the last Frame event, and since the one before */
	int64_t drawn_ns[256],
		age_ns; /* when it began to draw each commit; how old the last one was when shown */
};

/* The display "main" gets a virtual panel, whose sender runs in the test's thread. */
static struct bench {
	struct fixture *fixture;
	struct display *display;
	struct panel panel;
	struct sender *sender;
	struct painter painters[2];
	int count;
} bench;

static void read_event(struct painter *painter)
{
	const Paneld__Event *event = raw_next_event(&painter->client);
	int64_t now_ns = bench.fixture->now_ns;

	assert_non_null(event);
	if (event->body_case == PANELD__EVENT__BODY_FRAME) {
		assert_int_equal(++painter->frames, painter->commits);
		painter->interval_ns = now_ns - painter->asked_ns;
		painter->asked_ns = now_ns;
		painter->commit_due_ns = now_ns + painter->draw_ns;
	} else if (event->body_case == PANELD__EVENT__BODY_FEEDBACK) {
		painter->superseded += event->feedback->outcome == PANELD__OUTCOME__OUTCOME_SUPERSEDED;
		painter->presented += event->feedback->outcome == PANELD__OUTCOME__OUTCOME_PRESENTED;
		painter->age_ns = now_ns - painter->drawn_ns[event->feedback->serial];
	}
}

static void step_painter(struct painter *painter)
{
	while (poll(&(struct pollfd){ .fd = painter->client.socket, .events = POLLIN }, 1, 0) == 1)
		read_event(painter);
	if (painter->is_paused || bench.fixture->now_ns < painter->commit_due_ns)
		return;
	painter->commit_due_ns = TIME_NEVER;
	assert_in_range(++painter->commits, 0, ARRAY_LENGTH(painter->drawn_ns) - 1);
	painter->drawn_ns[painter->commits] = painter->asked_ns;
	assert_true(raw_send(&painter->client,
			     COMMIT(GIVEN(surface, 1), GIVEN(serial, painter->commits),
				    PROPERTIES(GIVEN(opacity, painter->commits % 2 ? 0.3 : 0.7))),
			     -1));
}

/* The loop and the clients run beside the sender, so they also get their turns during a transfer. */
static void sleep_until(UNUSED struct clock *clock, int64_t time_ns)
{
	while (bench.fixture->now_ns < time_ns) {
		pass_time(bench.fixture, MIN(time_ns - bench.fixture->now_ns, NS_PER_MS));
		if (display_deadline(bench.display) <= bench.fixture->now_ns)
			display_tick(bench.display);
		pass_time(bench.fixture, 0);
		for (int i = 0; i < bench.count; i++)
			step_painter(&bench.painters[i]);
	}
}

static void run(int64_t duration_ns)
{
	for (int64_t end_ns = bench.fixture->now_ns + duration_ns; bench.fixture->now_ns < end_ns;) {
		int64_t next_ns = sender_step(bench.sender);

		sleep_until(NULL, MIN(next_ns, bench.fixture->now_ns + NS_PER_MS));
	}
}

static int setup(void **state)
{
	server_setup(state);

	struct fixture *fixture = *state;
	struct display_settings settings = fixture->display_settings[0];
	struct panel *panel = &bench.panel;

	bench = (struct bench){ .fixture = fixture, .display = display_manager_at(fixture->displays, 0) };
	close(fixture->memfd);
	fixture->memfd = sealed_memfd(SIDE * SIDE, 0xffffff);
	fixture->clock.sleep_until = sleep_until;
	settings.chip.link.pixel_hz = BUS_HZ;
	settings.scanout.glass = settings.virtual.glass = (struct rect){ 0, 0, SIDE, SIDE };
	settings.virtual.memory = chip_settings_memory(&settings.chip);
	settings.virtual.has_te = false;
	snprintf(settings.virtual.model, sizeof(settings.virtual.model), "st7789t3");
	assert_int_equal(virtual_panel_new("main", &settings.virtual, &fixture->clock, &panel->virtual, NULL),
			 0);
	panel->board = virtual_panel_board(panel->virtual);
	assert_int_equal(panel->board->ops->open(panel->board, NULL), 0);
	panel->chip = chip_new("main", &settings.chip, panel->board);
	panel->scanout = scanout_new("main", &settings.scanout, panel->chip, panel->board);
	bench.sender = sender_new(&fixture->clock);
	sender_add(bench.sender, panel->scanout);
	display_attach(bench.display, &settings, panel);
	run(NS_PER_S);
	assert_true(display_is_showing(bench.display));
	return 0;
}

static int teardown(void **state)
{
	for (int i = 0; i < bench.count; i++)
		raw_close(&bench.painters[i].client);
	display_detach(bench.display);
	sender_free(bench.sender);
	scanout_free(bench.panel.scanout);
	chip_free(bench.panel.chip);
	virtual_panel_free(bench.panel.virtual);
	return server_teardown(state);
}

static struct painter *add_painter(int side, Paneld__Layer layer, int draw_ms)
{
	struct painter *painter = &bench.painters[bench.count++];
	int64_t now_ns = bench.fixture->now_ns;

	*painter = (struct painter){ .client = connect_as(bench.fixture, geteuid()),
				     .draw_ns = draw_ms * NS_PER_MS,
				     .commit_due_ns = TIME_NEVER,
				     .commits = 1,
				     .asked_ns = now_ns,
				     .drawn_ns[1] = now_ns };
	expect_success(bench.fixture, &painter->client,
		       COMMIT(CREATE(1), GIVEN(serial, 1), BUFFER(side, side, side * 4),
			      PROPERTIES(GIVEN(layer, layer), GIVEN(opacity, 0.3))));
	return painter;
}

static struct painter *add_video(int draw_ms)
{
	struct painter *video = add_painter(SIDE, PANELD__LAYER__LAYER_NORMAL, draw_ms);

	run(8 * FRAME_NS);
	return video;
}

/*
 * It is asked once for each frame of the bus. A picture waits for little but its drawing and two refreshes.
 */
static void assert_paced(const struct painter *painter)
{
	assert_in_range(painter->interval_ns, FRAME_NS * 9 / 10, FRAME_NS * 11 / 10);
	assert_in_range(bench.fixture->now_ns - painter->asked_ns, 0, FRAME_NS * 11 / 10);
	assert_in_range(painter->age_ns, FRAME_NS, FRAME_NS + painter->draw_ns * 5 / 4 + 65 * NS_PER_MS);
	assert_int_equal(painter->superseded, 0);
}

static void test_each_of_two_clients_is_asked_by_its_own_time_to_draw(UNUSED void **state)
{
	struct painter *slow = add_video(80), *quick;

	assert_paced(slow);
	quick = add_painter(8, PANELD__LAYER__LAYER_NORMAL, 2);
	run(8 * FRAME_NS);
	assert_paced(slow);
	assert_paced(quick);

	raw_close(&quick->client);
	bench.count--;
	run(3 * FRAME_NS);
	assert_paced(slow);
}

static void test_frame_events_stop_during_a_sleep_and_then_come_again(UNUSED void **state)
{
	struct painter *video = add_video(5);
	int frames = video->frames;

	assert_int_equal(display_set_power(bench.display, POWER_SLEEP, NULL), 0);
	run(4 * FRAME_NS);
	assert_in_range(video->frames, frames, frames + 1);
	assert_int_equal(display_set_power(bench.display, POWER_ON, NULL), 0);
	run(16 * FRAME_NS);
	assert_paced(video);
}

/* The alert comes just after a frame of the video has begun, and then draws no more. */
static struct painter *add_alert(int side)
{
	struct painter *video = add_video(5), *alert;

	for (int frames = video->frames; video->frames == frames;)
		run(NS_PER_MS);
	run(20 * NS_PER_MS);
	alert = add_painter(side, PANELD__LAYER__LAYER_ALERT, 0);
	alert->is_paused = true;
	return alert;
}

static void test_an_alert_is_reported_as_presented_before_the_slow_frame_ends(UNUSED void **state)
{
	struct painter *alert = add_alert(8);

	run(70 * NS_PER_MS);
	assert_int_equal(alert->presented, 1);
	assert_int_equal(alert->frames, 1);
	run(3 * FRAME_NS);
	assert_int_equal(alert->presented, 1);
}

static void test_a_small_commit_is_not_presented_before_a_large_one_that_it_builds_on(UNUSED void **state)
{
	struct painter *alert = add_alert(48);
	uint32_t corner[] = { 0, 0, 4, 4 };

	expect_success(bench.fixture, &alert->client,
		       COMMIT(GIVEN(surface, 1), GIVEN(serial, 2), .n_damage = 4, .damage = corner));
	run(FRAME_NS);
	assert_int_equal(alert->presented, 0);
	run(2 * FRAME_NS);
	assert_int_equal(alert->presented, 1);
}

static void test_an_animation_above_a_video_outruns_it_and_loses_no_frame(UNUSED void **state)
{
	struct painter *video = add_video(5), *overlay = add_painter(8, PANELD__LAYER__LAYER_OVERLAY, 2);
	int frames = video->frames;

	run(10 * FRAME_NS);
	video->is_paused = overlay->is_paused = true;
	run(3 * FRAME_NS);
	assert_in_range(video->frames - frames, 8, 12);
	assert_in_range(overlay->commits, 25, 100);
	assert_int_equal(overlay->presented, overlay->commits);
	assert_int_equal(video->presented, video->commits);
}

int main(void)
{
#define pacing_test(test) cmocka_unit_test_setup_teardown(test, setup, teardown)
	const struct CMUnitTest tests[] = {
		pacing_test(test_each_of_two_clients_is_asked_by_its_own_time_to_draw),
		pacing_test(test_frame_events_stop_during_a_sleep_and_then_come_again),
		pacing_test(test_an_alert_is_reported_as_presented_before_the_slow_frame_ends),
		pacing_test(test_a_small_commit_is_not_presented_before_a_large_one_that_it_builds_on),
		pacing_test(test_an_animation_above_a_video_outruns_it_and_loses_no_frame),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
