// SPDX-License-Identifier: MIT
/*
 * What the sender does while the event loop is in the middle of packing a frame. The linker routes
 * packer_pack() through this file, which runs the sender halfway through the pack, on the same thread. A
 * sender that waited for the pack would therefore deadlock.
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

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_an_update_under_way_is_finished_during_a_pack),
		cmocka_unit_test(test_a_half_packed_frame_is_never_sent),
		cmocka_unit_test(test_the_end_of_a_pack_wakes_a_sender_that_found_it_under_way),
		cmocka_unit_test(test_a_waking_panel_stays_dark_until_the_pack_has_ended),
		cmocka_unit_test(test_a_stop_during_a_pack_does_not_lose_the_waiting_frame),
	};

	alarm(DEADLOCK_SECONDS);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
