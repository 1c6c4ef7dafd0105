// SPDX-License-Identifier: MIT
/*
 * A frame that is reported as synchronized has not torn, on any chip and with either source of timing, with
 * random hosts, faults and pictures.
 */
#include "tests/support/scenes.h"

enum {
	NUISANCES = 8
};

/* A source of timing, and what may go wrong with it during a burst of frames. */
struct source {
	bool is_scanline;
	int seeds;
	enum virtual_fault nuisances[NUISANCES];
	double least_synchronized; /* as a share of all frames */
};

static struct rect draw_anything(struct fixture_panel *panel, void *context)
{
	struct scene *scene = context;
	struct random *random = &scene->random;
	struct size size = panel->size;

	if (random_one_in(random, 6) || !scene->shift) {
		scene->band.top = random_between(random, 0, size.height / 3);
		scene->band.height =
			size.height - scene->band.top - random_between(random, 0, size.height / 3);
		scene->shift = random_between(random, 1, scene->band.height / 4) *
			       (random_one_in(random, 2) ? 1 : -1);
	}
	if (random_one_in(random, 2))
		draw_scrolling(panel, scene);
	for (int count = random_between(random, 1, 4); count > 0; count--) {
		int most = random_one_in(random, 5) ? 500 : 24;
		struct rect area = { random_between(random, 0, size.width - 8),
				     random_between(random, 0, size.height - 1),
				     random_between(random, 8, most), random_between(random, 1, most) };

		scribble(panel, rect_intersection(area, fixture_panel_whole(panel)), random);
	}
	return fixture_panel_whole(panel);
}

static struct panel_setup random_setup(int seed, struct random *random)
{
	struct panel_setup setup = panel_setup_random(seed, random);
	const struct controller *controller = setup.chip.controller;
	struct size memory = chip_settings_memory(&setup.chip);
	struct rect *glass = &setup.scanout.glass;

	glass->width = random_between(random, 40, MIN(memory.width, 128));
	glass->height = random_one_in(random, 2) ? memory.height : random_between(random, 100, memory.height);
	glass->x = random_between(random, 0, memory.width - glass->width);
	glass->y = random_between(random, 0, memory.height - glass->height);
	setup.scanout.orientation.rotation =
		90 * (int)(random_one_in(random, 4) + 2 * random_one_in(random, 2));
	setup.chip.link.pixel_hz =
		controller->max_write_hz[setup.chip.link.wiring] / 100 * random_between(random, 25, 100);

	setup.virtual.seed = random->state;
	setup.virtual.oscillator = (double)random_between(random, 90, 110) / 100;
	setup.virtual.host.clock_factor = (double)random_between(random, 60, 100) / 100;
	setup.virtual.host.message_ns = random_between(random, 5, 80) * NS_PER_US;
	setup.virtual.host.te_jitter_ns = random_between(random, 0, 60) * NS_PER_US;
	setup.virtual.host.drops_newest_edges = random_one_in(random, 2);
	setup.virtual.host.latches_edges = random_one_in(random, 2);
	if (random_one_in(random, 2))
		setup.virtual.host.te_label_delay_ns = random_between(random, 20, 350) * NS_PER_US;
	if (random_one_in(random, 4))
		setup.virtual.host.idle_clock_drop = (double)random_between(random, 10, 60) / 100;
	return setup;
}

static struct panel_setup random_scanline_setup(int seed, struct random *random)
{
	struct panel_setup setup = random_setup(seed, random);

	while (setup.chip.controller->scanline == SCANLINE_NONE || setup.chip.link.wiring == WIRING_16_BIT)
		setup = random_setup((int)random_between(random, 0, 1000), random);
	setup.scanout.scanline_sync = SCANLINE_SYNC_YES;
	setup.chip.link.read_wire = random_one_in(random, 2) ? READ_WIRE_SEPARATE : READ_WIRE_SHARED;
	setup.virtual.has_te = false;
	setup.virtual.extra_scanline_clocks = (int)random_between(random, -1, 1);
	return setup;
}

/* Bursts of frames at random phases, with pauses, and with a host that stalls now and then. */
static void play(struct fixture *fixture, struct tear_checker *checker, const struct source *source,
		 struct random *random)
{
	for (int burst = 0; burst < 4; burst++) {
		virtual_panel_inject(checker->panel->virtual, VIRTUAL_FAULT_NONE);
		virtual_panel_inject(checker->panel->virtual,
				     source->nuisances[random_between(random, 0, NUISANCES - 1)]);
		fixture_run(fixture,
			    random_between(random, 0, random_one_in(random, 2) ? 20 : 3000) * NS_PER_MS + 1);
		tear_checker_start(checker, random_between(random, 1, 10));
		while (checker->frames_left > 0) {
			fixture_run(fixture, random_between(random, 1, 40 * NS_PER_MS));
			fixture->now_ns += random_one_in(random, 30)
						   ? 200 * NS_PER_MS
						   : random_between(random, 0, 2 * NS_PER_MS);
		}
		tear_checker_wait(checker, fixture);
	}
}

/* Returns how many were reported as synchronized. */
static int check_reports(const struct tear_checker *checker, int seed)
{
	int synchronized = 0;

	for (uint64_t serial = checker->first_serial + 1; serial <= checker->panel->submitted; serial++) {
		const struct checked_frame *frame = &checker->frames[serial];
		bool may_follow_a_tear = frame[-1].outcome.outcome == FRAME_UNSYNCHRONIZED;

		assert_int_equal(frame->outcome.serial, serial);
		if (frame->outcome.outcome != FRAME_SYNCHRONIZED)
			continue;
		synchronized++;
		if (!frame->was_intact || (frame->followed_a_tear && !may_follow_a_tear))
			fail_msg("seed %d: frame %d was reported as synchronized, but tore", seed,
				 (int)serial);
		/* Reports come in order, so the cautious time of a torn frame can hold up the next. */
		assert_in_range(frame->outcome.time_ns, frame->start_ns,
				MAX(frame->end_ns + 3 * NS_PER_MS, frame[-1].outcome.time_ns));
	}
	return synchronized;
}

static void check_source(const struct source *source)
{
	uint64_t frames = 0, synchronized = 0, scrolled = 0;

	for (int seed = 0; seed < source->seeds; seed++) {
		struct scene scene = { .random = { seed } };
		struct panel_setup setup =
			(source->is_scanline ? random_scanline_setup : random_setup)(seed, &scene.random);
		struct fixture *fixture = fixture_with_picture(&setup);
		struct fixture_panel *panel = &fixture->panels[0];
		struct tear_checker *checker = tear_checker_new(panel, draw_anything, &scene);

		play(fixture, checker, source, &scene.random);
		fixture_panel_assert_right(panel);
		assert_int_equal(fixture_panel_status(panel).recoveries, 0);
		synchronized += check_reports(checker, seed);
		frames += panel->submitted - checker->first_serial;
		scrolled += fixture_panel_status(panel).scrolled_frames;
		tear_checker_free(checker);
		fixture_free(fixture);
	}
	print_message("%d frames: %d synchronized, %d scrolled\n", (int)frames, (int)synchronized,
		      (int)scrolled);
	assert_true((double)synchronized > (double)frames * source->least_synchronized);
	assert_true(scrolled > frames / 8);
}

static void test_every_frame_reported_as_synchronized_by_te_was_tear_free(UNUSED void **state)
{
	check_source(&(struct source){
		.seeds = 300,
		.nuisances = { VIRTUAL_FAULT_NONE, VIRTUAL_FAULT_NONE, VIRTUAL_FAULT_TE_MISSED,
			       VIRTUAL_FAULT_TE_MISSED, VIRTUAL_FAULT_TE_SPURIOUS, VIRTUAL_FAULT_TE_SPURIOUS,
			       VIRTUAL_FAULT_OTHER_TRAFFIC, VIRTUAL_FAULT_OTHER_TRAFFIC },
		.least_synchronized = 2.0 / 3,
	});
}

/* Half of these faults leave no timing at all, and the next survey may be a few seconds away. */
static void test_every_frame_reported_as_synchronized_by_the_scanline_was_tear_free(UNUSED void **state)
{
	check_source(&(struct source){
		.is_scanline = true,
		.seeds = 100,
		.nuisances = { VIRTUAL_FAULT_NONE, VIRTUAL_FAULT_NONE, VIRTUAL_FAULT_OTHER_TRAFFIC,
			       VIRTUAL_FAULT_OTHER_TRAFFIC, VIRTUAL_FAULT_READ_LOW, VIRTUAL_FAULT_READ_HIGH,
			       VIRTUAL_FAULT_SCANLINE_STUCK, VIRTUAL_FAULT_SCANLINE_JUMPS },
		.least_synchronized = 0.25,
	});
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_every_frame_reported_as_synchronized_by_te_was_tear_free),
		cmocka_unit_test(test_every_frame_reported_as_synchronized_by_the_scanline_was_tear_free),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
