// SPDX-License-Identifier: MIT
/*
 * How a frame passes between the two threads, and what wakes each.
 *
 * The linker routes packer_pack() through this file, which can run the sender halfway through the pack, on
 * the same thread. A sender that waited for the pack would therefore deadlock.
 */
#include <sys/eventfd.h>

#include "scanout/mailbox.h"
#include "tests/support/scenes.h"

enum {
	DEADLOCK_SECONDS = 120
};

/* The panel whose next pack is interrupted. The linker's --wrap leaves no other way in than file scope. */
static struct fixture_panel *interrupted_panel;

void __real_packer_pack(struct packer *packer, const struct scanout_frame *frame, struct wire_image *image);
void __wrap_packer_pack(struct packer *packer, const struct scanout_frame *frame, struct wire_image *image);

void __wrap_packer_pack(struct packer *packer, const struct scanout_frame *frame, struct wire_image *image)
{
	struct fixture_panel *panel = TAKE_POINTER(interrupted_panel);

	if (panel) {
		struct scanout_frame upper_half = *frame;
		pixman_region32_t damage;

		pixman_region32_init_rect(&damage, 0, 0, panel->size.width, panel->size.height / 2);
		upper_half.damage = &damage;
		__real_packer_pack(packer, &upper_half, image);
		pixman_region32_fini(&damage);
		fixture_run(panel->fixture, NS_PER_S);
	}
	__real_packer_pack(packer, frame, image);
}

/* Submits a frame of one color. The sender runs for a second while half of the frame is packed. */
static uint64_t fill_with_interruption(struct fixture_panel *panel, uint32_t color)
{
	uint64_t serial;

	interrupted_panel = panel;
	serial = fixture_panel_fill(panel, fixture_panel_whole(panel), color);
	assert_null(interrupted_panel);
	return serial;
}

static struct fixture_panel *running_panel(bool keep_picture_on_exit)
{
	struct panel_setup setup = panel_setup("st7789t3");

	setup.chip.link.pixel_hz = 62500000;
	setup.scanout.keep_picture_on_exit = keep_picture_on_exit;
	return &fixture_with_picture(&setup)->panels[0];
}

static uint64_t pixels_sent(struct fixture_panel *panel)
{
	return virtual_panel_status(panel->virtual).counters.pixels;
}

static void test_an_update_under_way_is_finished_during_a_pack(UNUSED void **state)
{
	struct fixture_panel *panel = running_panel(false);
	uint64_t synchronized = panel->outcomes[FRAME_SYNCHRONIZED];
	uint64_t first = fixture_panel_fill(panel, fixture_panel_whole(panel), 0xff0000);

	fixture_run(panel->fixture, 1);
	assert_int_equal(panel->finished, first - 1);
	assert_int_equal(fill_with_interruption(panel, 0x0000ff), first + 1);
	assert_int_equal(panel->finished, first);
	assert_int_equal(panel->outcomes[FRAME_SYNCHRONIZED], synchronized + 1);

	fixture_settle(panel->fixture);
	fixture_panel_assert_right(panel);
	fixture_free(panel->fixture);
}

static void test_a_half_packed_frame_is_never_sent(UNUSED void **state)
{
	struct fixture_panel *panel = running_panel(false);
	uint64_t pixels = pixels_sent(panel);
	uint64_t waiting = fixture_panel_fill(panel, fixture_panel_whole(panel), 0xff0000);

	assert_int_equal(fill_with_interruption(panel, 0x0000ff), waiting);
	assert_int_equal(pixels_sent(panel), pixels);

	fixture_settle(panel->fixture);
	fixture_panel_assert_right(panel);
	fixture_free(panel->fixture);
}

static void test_the_end_of_a_pack_wakes_a_sender_that_found_it_under_way(UNUSED void **state)
{
	struct fixture_panel *panel = running_panel(false);
	AUTO_CLOSE int sender_eventfd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	eventfd_t wakes;

	fixture_panel_fill(panel, fixture_panel_whole(panel), 0xff0000);
	mailbox_set_eventfds(scanout_mailbox(panel->scanout), sender_eventfd, -1);
	fill_with_interruption(panel, 0x0000ff);
	assert_int_equal(eventfd_read(sender_eventfd, &wakes), 0);
	fixture_free(panel->fixture);
}

static void test_a_waking_panel_stays_dark_until_the_pack_has_ended(UNUSED void **state)
{
	struct panel_setup setup = panel_setup("st7789t3");
	struct fixture_panel *panel = fixture_add(fixture_new(), &setup);

	fixture_panel_fill(panel, fixture_panel_whole(panel), 0xff0000);
	fill_with_interruption(panel, 0x0000ff);
	assert_true(virtual_panel_status(panel->virtual).awake);
	assert_true(virtual_panel_status(panel->virtual).light == 0);

	fixture_settle(panel->fixture);
	fixture_panel_assert_right(panel);
	fixture_free(panel->fixture);
}

static void test_a_stop_during_a_pack_does_not_lose_the_waiting_frame(UNUSED void **state)
{
	struct fixture_panel *panel = running_panel(true);

	fixture_panel_fill(panel, fixture_panel_whole(panel), 0xff0000);
	sender_stop(panel->fixture->sender);
	fill_with_interruption(panel, 0x0000ff);

	fixture_stop(panel->fixture);
	fixture_run(panel->fixture, NS_PER_S);
	fixture_panel_assert_right(panel);
	fixture_free(panel->fixture);
}

static bool loop_was_woken(struct fixture *fixture)
{
	eventfd_t count;

	return eventfd_read(sender_fd(fixture->sender), &count) == 0;
}

/*
 * Asks for events as the loop does after it has submitted a frame, which must be the first that it is told
 * of.
 */
static void assert_taken_at_once(struct fixture_panel *panel, uint64_t serial)
{
	struct scanout_event event;

	assert_int_equal(scanout_deadline(panel->scanout), 0);
	assert_true(scanout_next_event(panel->scanout, panel->fixture->now_ns, &event));
	assert_int_equal(event.type, SCANOUT_TAKEN);
	assert_int_equal(event.serial, serial);
}

static uint64_t fill_three_spots(struct fixture_panel *panel, uint32_t color)
{
	fixture_panel_fill(panel, (struct rect){ 5, 3, 20, 10 }, color);
	fixture_panel_fill(panel, (struct rect){ 90, 140, 30, 40 }, color);
	return fixture_panel_fill(panel, (struct rect){ 200, 305, 20, 10 }, color);
}

static void run_to_next_refresh(struct fixture_panel *panel)
{
	uint64_t refreshes = virtual_panel_status(panel->virtual).counters.refreshes;

	while (virtual_panel_status(panel->virtual).counters.refreshes == refreshes)
		fixture_run(panel->fixture, 10 * NS_PER_US);
}

/*
 * The sender wakes for the frame and once more for the scan, and the loop only by its timer, for the outcome.
 * A frame that comes at a certain phase of the scan needs a further wake-up. So the first frame comes with a
 * refresh, and the spacing of 129/50 refreshes gives each fiftieth of the period exactly one frame.
 */
static void test_a_steady_frame_wakes_the_sender_twice_and_the_loop_once(UNUSED void **state)
{
	const int frames = 50;

	for (int has_te = 0; has_te < 2; has_te++) {
		struct panel_setup setup = panel_setup("st7789t3");

		setup.chip.link.pixel_hz = 62500000;
		setup.chip.link.read_wire = READ_WIRE_SEPARATE;
		setup.virtual.has_te = has_te;

		struct fixture *fixture = fixture_with_picture(&setup);
		struct fixture_panel *panel = &fixture->panels[0];
		uint64_t synchronized = panel->outcomes[FRAME_SYNCHRONIZED];
		int64_t spacing_ns = virtual_panel_status(panel->virtual).period_ns * 129 / frames;

		run_to_next_refresh(panel);
		loop_was_woken(fixture);
		fixture->wakeups = 0;
		for (int frame = 0; frame < frames; frame++) {
			uint64_t serial = fill_three_spots(panel, frame % 2 ? 0xff0000 : 0x0000ff);

			if (frame % 4 < 2) /* either thread may come for the frame first */
				sender_step(fixture->sender);
			assert_taken_at_once(panel, serial);
			fixture_run(fixture, spacing_ns);
			assert_false(loop_was_woken(fixture));
		}
		fixture_settle(fixture);
		assert_in_range(fixture->wakeups, 1, frames + frames / 5);
		assert_int_equal(panel->outcomes[FRAME_SYNCHRONIZED], synchronized + frames);
		fixture_panel_assert_right(panel);
		fixture_free(fixture);
	}
}

static void test_nothing_merges_into_a_frame_that_the_loop_has_handed_over(UNUSED void **state)
{
	struct fixture_panel *panel = running_panel(false);
	uint64_t pixels = pixels_sent(panel), synchronized = panel->outcomes[FRAME_SYNCHRONIZED];
	uint64_t first = fixture_panel_fill(panel, fixture_panel_whole(panel), 0xff0000);

	assert_taken_at_once(panel, first);
	assert_int_equal(fixture_panel_fill(panel, fixture_panel_whole(panel), 0x0000ff), first + 1);
	fixture_settle(panel->fixture);
	assert_int_equal(pixels_sent(panel) - pixels, 2 * panel->size.width * panel->size.height);
	assert_int_equal(panel->outcomes[FRAME_SYNCHRONIZED], synchronized + 2);
	fixture_panel_assert_right(panel);
	fixture_free(panel->fixture);
}

static void test_a_waking_panel_skips_a_handed_over_frame_for_a_newer_one(UNUSED void **state)
{
	struct fixture_panel *panel = running_panel(false);
	uint64_t pixels;

	scanout_set_state(panel->scanout, &(struct scanout_state){ .power = POWER_SLEEP });
	fixture_settle(panel->fixture);
	pixels = pixels_sent(panel);
	assert_taken_at_once(panel, fixture_panel_fill(panel, fixture_panel_whole(panel), 0xff0000));
	fixture_panel_fill(panel, fixture_panel_whole(panel), 0x0000ff);
	scanout_set_state(panel->scanout, &(struct scanout_state){ .power = POWER_ON, .light = 1 });
	fixture_settle(panel->fixture);
	assert_int_equal(pixels_sent(panel) - pixels, panel->size.width * panel->size.height);
	fixture_panel_assert_right(panel);
	fixture_free(panel->fixture);
}

/* Submits unchanged frames that merge, and returns by how much their outcome's deadline follows its time. */
static int64_t outcome_wait(struct fixture_panel *panel, const bool *may_wait, int count)
{
	int64_t now_ns, deadline_ns;
	struct scanout_event event;
	pixman_region32_t damage;

	fixture_run(panel->fixture, NS_PER_S);
	now_ns = panel->fixture->now_ns;
	pixman_region32_init(&damage);
	for (int i = 0; i < count; i++)
		scanout_submit(panel->scanout, &(struct scanout_frame){ .picture = panel->picture,
									.damage = &damage,
									.light_scale = 1,
									.outcome_may_wait = may_wait[i] });
	sender_step(panel->fixture->sender);
	assert_true(scanout_next_event(panel->scanout, now_ns, &event) && event.type == SCANOUT_TAKEN);
	deadline_ns = scanout_deadline(panel->scanout);

	/* A loop that is awake anyway gets the outcome as soon as its time has come. */
	assert_true(scanout_next_event(panel->scanout, now_ns, &event) && event.type == SCANOUT_OUTCOME);
	return deadline_ns - event.time_ns;
}

static void test_an_outcome_waits_only_if_all_of_its_frame_may(UNUSED void **state)
{
	struct fixture_panel *panel = running_panel(false);

	assert_int_equal(outcome_wait(panel, (bool[]){ false }, 1), 0);
	assert_int_equal(outcome_wait(panel, (bool[]){ true, true }, 2), SCANOUT_OUTCOME_WAIT_NS);
	assert_int_equal(outcome_wait(panel, (bool[]){ true, false }, 2), 0);
	assert_int_equal(outcome_wait(panel, (bool[]){ false, true }, 2), 0);
	fixture_free(panel->fixture);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_an_update_under_way_is_finished_during_a_pack),
		cmocka_unit_test(test_a_half_packed_frame_is_never_sent),
		cmocka_unit_test(test_the_end_of_a_pack_wakes_a_sender_that_found_it_under_way),
		cmocka_unit_test(test_a_waking_panel_stays_dark_until_the_pack_has_ended),
		cmocka_unit_test(test_a_stop_during_a_pack_does_not_lose_the_waiting_frame),
		cmocka_unit_test(test_a_steady_frame_wakes_the_sender_twice_and_the_loop_once),
		cmocka_unit_test(test_nothing_merges_into_a_frame_that_the_loop_has_handed_over),
		cmocka_unit_test(test_a_waking_panel_skips_a_handed_over_frame_for_a_newer_one),
		cmocka_unit_test(test_an_outcome_waits_only_if_all_of_its_frame_may),
	};

	alarm(DEADLOCK_SECONDS);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
