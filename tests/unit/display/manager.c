// SPDX-License-Identifier: MIT
/*
 * How displays are grouped by bus, what a reload leaves alone, and how displays stop. No device is touched.
 */
#include "display/manager.h"

#include <event2/event.h>
#include <glob.h>
#include <stdio.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/mman.h>

#include "common/file.h"
#include "config/config.h"
#include "display/bus.h"
#include "scanout/sender.h"
#include "tests/support/wait.h"
#include "tests/unit/board/fake_devices.h"

struct fixture {
	struct clock clock;
	struct event_base *base;
	struct display_manager *manager;
	struct display_settings settings[SENDER_MAX_PANELS + 1];
	struct surface *surface;
};

static int setup(void **state)
{
	struct fixture *fixture = *state = calloc(1, sizeof(*fixture));

	fixture->clock = clock_monotonic();
	fixture->base = event_base_new();
	return display_manager_new(fixture->base, &fixture->clock, NULL, 0, NULL, NULL, &fixture->manager,
				   NULL);
}

static int teardown(void **state)
{
	struct fixture *fixture = *state;

	surface_free(fixture->surface);
	display_manager_free(fixture->manager);
	event_base_free(fixture->base);
	free(fixture);
	return 0;
}

static void wire(struct fixture *fixture, int index, int bus, const char *dc)
{
	struct display_settings *settings = &fixture->settings[index];

	*settings = display_default_settings();
	snprintf(settings->name, sizeof(settings->name), "panel%d", index);
	snprintf(settings->board.spi.path, BOARD_NAME_SIZE, "/nonexistent/spidev%d.%d", bus, index);
	snprintf(settings->board.lines[BOARD_LINE_DC].name, BOARD_NAME_SIZE, "nonexistent-%s", dc);
	assert_int_equal(controller_find("st7789t3", &settings->chip.controller, NULL), 0);
	settings->scanout.glass = (struct rect){ 0, 0, 16, 16 };
}

static int reload(struct fixture *fixture, size_t count, struct error *error)
{
	return display_manager_reload(fixture->manager, fixture->settings, count, config_restarts_panel,
				      error);
}

static const struct panel *panel_at(const struct fixture *fixture, size_t index)
{
	return display_panel(display_manager_at(fixture->manager, index));
}

/* Runs the event loop, and then counts the sender threads of this process. */
static int count_senders(struct fixture *fixture)
{
	AUTO(globfree) glob_t threads = { 0 };
	int count = 0;

	event_base_loop(fixture->base, EVLOOP_NONBLOCK);
	assert_int_equal(glob("/proc/self/task/*/comm", 0, NULL, &threads), 0);
	for (size_t i = 0; i < threads.gl_pathc; i++) {
		AUTO_FREE char *name = NULL;

		count += file_read_text(threads.gl_pathv[i], 64, &name, NULL) == 0 &&
			 strstr(name, "paneld-sender");
	}
	return count;
}

static void test_displays_that_share_wires_even_through_a_third_share_a_sender(void **state)
{
	struct fixture *fixture = *state;

	wire(fixture, 0, 0, "a");
	wire(fixture, 1, 1, "b");
	wire(fixture, 2, 2, "c");
	wire(fixture, 3, 0, "b");
	assert_int_equal(reload(fixture, 4, NULL), 0);
	assert_ptr_equal(panel_at(fixture, 0)->bus, panel_at(fixture, 1)->bus);
	assert_ptr_equal(panel_at(fixture, 0)->bus, panel_at(fixture, 3)->bus);
	assert_ptr_not_equal(panel_at(fixture, 0)->bus, panel_at(fixture, 2)->bus);
	WAIT_UNTIL(count_senders(fixture) == 2);
}

static void test_a_reload_rebuilds_only_the_buses_whose_hardware_changes(void **state)
{
	struct fixture *fixture = *state;

	wire(fixture, 0, 0, "a");
	wire(fixture, 1, 1, "b");
	wire(fixture, 2, 1, "c");
	assert_int_equal(reload(fixture, 3, NULL), 0);
	WAIT_UNTIL(count_senders(fixture) == 2);

	const struct panel *alone = panel_at(fixture, 0), *neighbor = panel_at(fixture, 1);
	const struct display *neighbor_display = display_manager_at(fixture->manager, 1);

	fixture->settings[0].policy.dim_after_ns = NS_PER_S;
	fixture->settings[2].chip.invert = true;
	assert_int_equal(reload(fixture, 3, NULL), 0);
	assert_ptr_equal(panel_at(fixture, 0), alone);
	assert_ptr_not_equal(panel_at(fixture, 1), neighbor);
	assert_ptr_equal(display_manager_at(fixture->manager, 1), neighbor_display);

	/* A panel that is removed must go dark, which takes stopping the sender that it shares. */
	neighbor = panel_at(fixture, 1);
	assert_int_equal(reload(fixture, 2, NULL), 0);
	assert_ptr_equal(panel_at(fixture, 0), alone);
	assert_ptr_not_equal(panel_at(fixture, 1), neighbor);

	assert_int_equal(reload(fixture, 0, NULL), 0);
	WAIT_UNTIL(count_senders(fixture) == 0);
}

static void test_a_reload_that_fails_changes_nothing(void **state)
{
	struct fixture *fixture = *state;
	struct error error;

	for (int i = 0; i <= SENDER_MAX_PANELS; i++)
		wire(fixture, i, 0, "a");
	assert_int_equal(reload(fixture, 2, NULL), 0);

	const struct panel *first = panel_at(fixture, 0), *second = panel_at(fixture, 1);

	assert_int_equal(reload(fixture, SENDER_MAX_PANELS + 1, &error), -E2BIG);
	assert_non_null(strstr(error.text, "at most 8 displays"));
	assert_int_equal(display_manager_count(fixture->manager), 2);
	WAIT_UNTIL(count_senders(fixture) == 1);
	assert_int_equal(reload(fixture, 2, NULL), 0);
	assert_ptr_equal(panel_at(fixture, 0), first);
	assert_ptr_equal(panel_at(fixture, 1), second);
}

static bool line_is_claimed_by(struct fixture *fixture, unsigned line, const char *consumer)
{
	event_base_loop(fixture->base, EVLOOP_NONBLOCK);
	return strcmp(fake_devices.soc[line].consumer, consumer) == 0;
}

static void test_one_reload_can_move_a_line_from_the_panel_to_a_button(void **state)
{
	struct fixture *fixture = *state;
	struct display_settings *settings = &fixture->settings[0];
	AUTO_CLOSE int spi = memfd_create("spidev", MFD_CLOEXEC);
	AUTO_CLOSE int edges = eventfd(0, EFD_CLOEXEC);

	fake_devices.edge_fd = edges;
	wire(fixture, 0, 0, "a");
	snprintf(settings->board.spi.path, BOARD_NAME_SIZE, "/proc/self/fd/%d", spi);
	strcpy(settings->board.lines[BOARD_LINE_DC].name, "GPIO25");
	display_manager_free(TAKE_POINTER(fixture->manager));
	assert_int_equal(display_manager_new(fixture->base, &fixture->clock, settings, 1, NULL, NULL,
					     &fixture->manager, NULL),
			 0);
	assert_true(line_is_claimed_by(fixture, 25, "paneld dc"));

	/* The new panel is virtual, so that its sender leaves the fake lines to this thread. */
	settings->board.is_virtual = true;
	settings->virtual.glass = settings->scanout.glass;
	settings->inputs.buttons =
		(struct button_list){ .items = { { "ok", "GPIO25", .active_low = true } }, .count = 1 };
	assert_int_equal(reload(fixture, 1, NULL), 0);
	WAIT_UNTIL(line_is_claimed_by(fixture, 25, "paneld button ok"));
	display_manager_free(TAKE_POINTER(fixture->manager));
}

/* Returns the only display, which shows a surface. */
static struct display *show_surface(struct fixture *fixture)
{
	const uint32_t pixel = 0x202020;
	struct surface_buffer buffer = { &pixel, { 1, 1 }, sizeof(pixel), SURFACE_XRGB8888 };

	wire(fixture, 0, 0, "a");
	fixture->settings[0].board.is_virtual = true;
	fixture->settings[0].board.backlight.kind = BACKLIGHT_PWM;
	fixture->settings[0].virtual.glass = fixture->settings[0].scanout.glass;
	fixture->settings[0].scanout.keep_picture_on_exit = true;
	assert_int_equal(reload(fixture, 1, NULL), 0);

	struct display *display = display_manager_at(fixture->manager, 0);

	fixture->surface = surface_new(display_compositor(display), NULL);
	assert_int_equal(
		surface_commit(fixture->surface,
			       &(struct surface_commit){ SURFACE_DEFAULT_PROPERTIES, .buffer = &buffer }),
		0);
	display_update(display);
	return display;
}

/* Switching CABC on would compose the whole picture again, as each of its steps does. */
static void free_surface_and_expect_picture_kept(void *data, struct display *display)
{
	struct fixture *fixture = data;

	surface_free(TAKE_POINTER(fixture->surface));
	assert_int_equal(display_set_cabc(display, CABC_MOVING, NULL), 0);
	assert_int_equal(*pixman_image_get_data(compositor_picture(display_compositor(display))) & 0xffffff,
			 0x202020);
}

static void test_a_display_that_stops_sends_no_frame_without_its_surfaces(void **state)
{
	struct fixture *fixture = *state;
	struct display *display = show_surface(fixture);

	display_manager_stop(fixture->manager, NULL, NULL);
	free_surface_and_expect_picture_kept(fixture, display);
}

static void test_removed_displays_release_their_senders_and_only_so_many_are_kept(void **state)
{
	static const struct display_listener listener = { .removed = free_surface_and_expect_picture_kept };
	struct fixture *fixture = *state;

	show_surface(fixture);
	display_manager_listen(fixture->manager, &listener, fixture);
	for (int i = 0; i < DISPLAY_MAX_KEPT; i++) {
		snprintf(fixture->settings[0].name, DISPLAY_NAME_SIZE, "renamed%d", i);
		assert_int_equal(reload(fixture, 1, NULL), 0);
	}
	assert_non_null(fixture->surface);
	assert_int_equal(reload(fixture, 0, NULL), 0);
	assert_null(fixture->surface);
	display_manager_listen(fixture->manager, NULL, NULL);
	WAIT_UNTIL(count_senders(fixture) == 0);
}

#define manager_test(test) cmocka_unit_test_setup_teardown(test, setup, teardown)

int main(void)
{
	const struct CMUnitTest tests[] = {
		manager_test(test_displays_that_share_wires_even_through_a_third_share_a_sender),
		manager_test(test_a_reload_rebuilds_only_the_buses_whose_hardware_changes),
		manager_test(test_a_reload_that_fails_changes_nothing),
		manager_test(test_one_reload_can_move_a_line_from_the_panel_to_a_button),
		manager_test(test_a_display_that_stops_sends_no_frame_without_its_surfaces),
		manager_test(test_removed_displays_release_their_senders_and_only_so_many_are_kept),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
