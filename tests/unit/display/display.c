// SPDX-License-Identifier: MIT
/* Light, power and touch of a whole display, down to the virtual glass, on the simulated clock. */
#include <event2/event.h>
#include <fcntl.h>
#include <linux/input.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "common/perception.h"
#include "display/input_devices.h"
#include "tests/support/folder.h"
#include "tests/unit/board/fake_devices.h"
#include "tests/unit/display/display_fixture.h"

#define HOUR_NS (3600 * NS_PER_S)

static struct display_fixture *fixture_with(enum backlight_kind backlight,
					    const struct policy_settings *policy)
{
	struct panel_setup setup = panel_setup("st7789t3");

	setup.virtual.backlight = backlight;
	return display_fixture_new(setup, policy);
}

static void set_power(struct display_fixture *fixture, enum power_state state)
{
	assert_int_equal(display_set_power(fixture->display, state, NULL), 0);
	display_fixture_settle(fixture);
}

static void check_lit_refresh(void *context, const struct virtual_refresh *refresh)
{
	const struct fixture_panel *panel = context;

	assert_true(refresh->light == 0 || fixture_panel_matches(panel, refresh->pixels));
}

static void test_waking_lights_the_newest_picture_within_50_ms_of_what_the_chip_demands(UNUSED void **state)
{
	for (size_t i = 0; controller_at(i); i++) {
		const char *name = controller_at(i)->name;
		/* From sleep-out to display-on. The GC9403 shows two blank refreshes first. */
		int delay_ms = strncmp(name, "st7789", 6) == 0 ? 5 : strcmp(name, "gc9403") == 0 ? 33 : 120;
		struct display_fixture *fixture = display_fixture_new(panel_setup(name), NULL);
		struct fixture_panel *panel = fixture->fixture_panel;
		struct random random = { i };

		set_power(fixture, POWER_SLEEP);
		display_fixture_paint(fixture, (struct rect){ 10, 10, 100, 100 }, 255, &random);
		display_fixture_run(fixture, NS_PER_S);
		pixman_image_composite32(
			PIXMAN_OP_SRC, compositor_picture(display_compositor(fixture->display)), NULL,
			panel->picture, 0, 0, 0, 0, 0, 0, panel->size.width, panel->size.height);
		virtual_panel_on_refresh(panel->virtual, check_lit_refresh, panel);

		int64_t asked_ns = fixture->hardware->now_ns;
		int64_t busy_ns = display_fixture_glass(fixture).counters.busy_ns;

		set_power(fixture, POWER_ON);
		display_fixture_assert_shows(fixture, NULL);

		struct virtual_status glass = display_fixture_glass(fixture);
		int64_t demanded_ns = delay_ms * NS_PER_MS + glass.counters.busy_ns - busy_ns;

		assert_in_range(glass.lit_since_ns - asked_ns, 0, demanded_ns + 50 * NS_PER_MS);
		display_fixture_free(fixture);
	}
}

static void test_asleep_nothing_is_sent_and_nothing_wakes(UNUSED void **state)
{
	struct policy_settings policy = policy_default_settings();
	struct random random = { 1 };

	policy.cabc = CABC_STILL;
	for (enum power_state power = POWER_SLEEP; power <= POWER_OFF; power++) {
		struct display_fixture *fixture = fixture_with(BACKLIGHT_PWM, &policy);

		set_power(fixture, power);
		display_fixture_run(fixture, NS_PER_S);
		fixture->wakeups = 0;

		struct virtual_counters before = display_fixture_glass(fixture).counters;
		uint64_t serial =
			display_fixture_paint(fixture, display_fixture_bounds(fixture), 100, &random);

		display_set_brightness(fixture->display, 40, false, DISPLAY_USUAL_FADE, NULL);
		display_fixture_run(fixture, HOUR_NS);
		assert_false(display_is_showing(fixture->display));
		assert_true(fixture->finished == serial && fixture->outcome == FRAME_DEFERRED);
		assert_int_equal(fixture->wakeups, 0);
		assert_int_equal(display_fixture_glass(fixture).counters.messages, before.messages);
		assert_int_equal(display_fixture_glass(fixture).counters.te_edges, before.te_edges);
		display_fixture_free(fixture);
	}
}

static void test_drawing_is_not_activity_but_an_alert_is(UNUSED void **state)
{
	struct policy_settings policy = policy_default_settings();
	struct random random = { 1 };

	policy.dim_after_ns = 5 * NS_PER_S;
	policy.sleep_after_ns = 10 * NS_PER_S;

	struct display_fixture *fixture = fixture_with(BACKLIGHT_PWM, &policy);
	struct surface_commit alert = { .properties = SURFACE_DEFAULT_PROPERTIES };

	for (int second = 0; second < 15; second++) {
		display_fixture_paint(fixture, (struct rect){ 0, 0, 8, 8 }, 255, &random);
		display_fixture_run(fixture, NS_PER_S);
	}
	assert_false(display_fixture_glass(fixture).awake);
	assert_true(display_fixture_number(fixture, "on_seconds") == 5 &&
		    display_fixture_number(fixture, "dim_seconds") == 5);

	alert.properties.layer = LAYER_ALERT;
	surface_commit(fixture->canvas, &alert);
	display_update(fixture->display);
	display_fixture_settle(fixture);
	display_fixture_assert_shows(fixture, NULL);
	display_fixture_assert_text(fixture, "power_reason", "alert");
	display_fixture_free(fixture);
}

static void test_a_fade_is_smooth_on_the_glass_and_sends_no_pixels(UNUSED void **state)
{
	struct display_fixture *fixture = fixture_with(BACKLIGHT_PWM, NULL);
	uint64_t messages = display_fixture_glass(fixture).counters.messages;
	double before = 100;

	display_set_brightness(fixture->display, 20, false, NS_PER_S, NULL);
	for (int i = 0; i < 51; i++) {
		display_fixture_run(fixture, 20 * NS_PER_MS);

		double percent = percent_from_light(display_fixture_glass(fixture).light);

		assert_true(percent < before && percent > before - 3);
		before = percent;
	}
	assert_float_equal(before, 20, 0.01);
	assert_int_equal(display_fixture_glass(fixture).counters.messages, messages);
	display_fixture_free(fixture);
}

static void test_what_the_wiring_cannot_do_is_refused(UNUSED void **state)
{
	struct policy_settings policy = policy_default_settings();

	policy.software_dimming = false;

	struct display_fixture *line = fixture_with(BACKLIGHT_GPIO, &policy);
	struct display_fixture *none = fixture_with(BACKLIGHT_NONE, &policy);
	struct error error;

	assert_int_equal(display_set_brightness(line->display, -10, true, 0, &error), -EOPNOTSUPP);
	assert_non_null(strstr(error.text, "only on (100%) or off (0%)"));
	assert_int_equal(display_set_cabc(line->display, CABC_UI, NULL), -EOPNOTSUPP);
	assert_int_equal(display_set_power(line->display, POWER_DIM, NULL), -EOPNOTSUPP);
	assert_int_equal(display_set_brightness(none->display, 0, false, 0, NULL), -EOPNOTSUPP);
	assert_int_equal(display_set_brightness(line->display, 101, false, 0, NULL), -ERANGE);
	assert_int_equal(display_set_brightness(line->display, NAN, false, 0, NULL), -ERANGE);
	display_fixture_assert_text(line, "backlight", "gpio");
	display_fixture_assert_text(line, "cabc_method", "none");

	assert_int_equal(display_set_brightness(line->display, 0, false, NS_PER_S, NULL), 0);
	display_fixture_run(line, NS_PER_MS);
	assert_true(display_fixture_glass(line).light == 0);
	display_fixture_free(line);
	display_fixture_free(none);
}

static void
test_the_chip_does_cabc_where_it_drives_the_light_and_is_told_again_after_sleep(UNUSED void **state)
{
	static const char *const chips[] = { "st7789t3", "gc9403" };

	for (size_t i = 0; i < ARRAY_LENGTH(chips); i++) {
		struct panel_setup setup = panel_setup(chips[i]);

		setup.virtual.backlight = BACKLIGHT_CONTROLLER;

		struct display_fixture *fixture = display_fixture_new(setup, NULL);

		display_set_cabc(fixture->display, CABC_MOVING, NULL);
		display_set_brightness(fixture->display, 76, false, 0, NULL);
		set_power(fixture, POWER_SLEEP);
		set_power(fixture, POWER_ON);
		display_fixture_assert_text(fixture, "cabc_method", "controller");
		assert_int_equal(display_fixture_glass(fixture).cabc, 3);
		assert_in_range(display_fixture_glass(fixture).cabc_floor, 7, 8);
		assert_float_equal(display_fixture_glass(fixture).light, 0.5, 0.005);
		display_fixture_free(fixture);
	}
}

static void test_cabc_is_in_software_for_a_chip_that_drives_the_light_but_has_none(UNUSED void **state)
{
	struct panel_setup setup = panel_setup("gc9a01");

	setup.virtual.backlight = BACKLIGHT_CONTROLLER;

	struct display_fixture *fixture = display_fixture_new(setup, NULL);

	display_set_cabc(fixture->display, CABC_MOVING, NULL);
	set_power(fixture, POWER_ON);
	display_fixture_assert_text(fixture, "cabc_method", "software");
	assert_true(display_fixture_glass(fixture).light > 0);
	assert_int_equal(display_fixture_glass(fixture).broken_rules, 0);
	display_fixture_free(fixture);
}

/* The light that a dark gray gives, which no gain clips. */
static void check_emitted_light(void *context, const struct virtual_refresh *refresh)
{
	const double *wanted = context;

	assert_float_equal(pow((refresh->pixels[0] >> 8 & 0xff) / 255.0, 2.2) * refresh->light / *wanted, 1,
			   0.08);
}

static void test_software_cabc_steps_gain_and_light_together_and_then_rests(UNUSED void **state)
{
	struct display_fixture *fixture = fixture_with(BACKLIGHT_PWM, NULL);
	double wanted = pow(0x82 / 255.0, 2.2);

	fixture->settings.background = 0x828282;
	display_attach(fixture->display, &fixture->settings, &fixture->panel);
	display_fixture_settle(fixture);
	display_fixture_glass(fixture);
	virtual_panel_on_refresh(fixture->panel.virtual, check_emitted_light, &wanted);

	display_set_cabc(fixture->display, CABC_STILL, NULL);
	display_fixture_run(fixture, 5 * NS_PER_S);
	assert_true(display_fixture_glass(fixture).light < 0.4 &&
		    display_fixture_number(fixture, "cabc_saving") > 0.6);
	/* The steps slowed the refresh, and the usual rate returns when the governor's hold ends. */
	display_fixture_run(fixture, 10 * NS_PER_S);

	uint64_t messages = display_fixture_glass(fixture).counters.messages;

	display_fixture_run(fixture, 60 * NS_PER_S);
	assert_int_equal(display_fixture_glass(fixture).counters.messages, messages);

	display_set_cabc(fixture->display, CABC_OFF, NULL);
	display_fixture_run(fixture, NS_PER_S);
	assert_true(display_fixture_glass(fixture).light == 1);
	display_fixture_free(fixture);
}

/* A white picture behind a light that is only a switch. */
static struct display_fixture *white_fixture(uint32_t pixel_hz)
{
	struct panel_setup setup = panel_setup("st7789t3");

	setup.virtual.backlight = BACKLIGHT_GPIO;
	setup.chip.link.pixel_hz = pixel_hz;

	struct display_fixture *fixture = display_fixture_new(setup, NULL);

	fixture->settings.background = 0xffffff;
	display_attach(fixture->display, &fixture->settings, &fixture->panel);
	display_fixture_settle(fixture);
	return fixture;
}

static uint64_t frames_of_fade(struct display_fixture *fixture, double percent, int64_t fade_ns)
{
	uint64_t before = display_last_serial(fixture->display);

	assert_int_equal(display_set_brightness(fixture->display, percent, false, fade_ns, NULL), 0);
	display_fixture_run(fixture, MAX(fade_ns, 0) + NS_PER_S);
	assert_float_equal(display_fixture_number(fixture, "light"), light_from_percent(percent), 0.0001);
	return display_last_serial(fixture->display) - before;
}

/* A frame takes 154 ms on the slow bus, and 20 ms on the fast one. */
static void test_a_fade_in_software_takes_a_quarter_of_the_bus_at_most(UNUSED void **state)
{
	struct display_fixture *slow = white_fixture(8000000), *fast = white_fixture(62500000);

	assert_int_equal(frames_of_fade(slow, 50, DISPLAY_USUAL_FADE), 1);
	assert_int_equal(frames_of_fade(slow, 100, 3 * NS_PER_S), 5);
	assert_int_equal(frames_of_fade(fast, 50, DISPLAY_USUAL_FADE), 4);

	/* Switching the light off and on again sends nothing. */
	assert_int_equal(frames_of_fade(slow, 0, 0), 0);
	assert_true(display_fixture_glass(slow).light == 0);
	assert_int_equal(frames_of_fade(slow, 100, 0), 0);
	display_fixture_assert_shows(slow, NULL);
	display_fixture_free(slow);
	display_fixture_free(fast);
}

static void check_dark_refresh(UNUSED void *context, const struct virtual_refresh *refresh)
{
	assert_true(refresh->light == 0 ||
		    MAX(refresh->pixels[0] & 0xff, refresh->pixels[240 * 320 - 1] & 0xff) < 0x40);
}

static void test_a_light_that_comes_on_dimmed_never_flashes_the_bright_picture(UNUSED void **state)
{
	for (int sleeps = 0; sleeps < 2; sleeps++) {
		struct display_fixture *fixture = white_fixture(8000000);

		if (sleeps)
			set_power(fixture, POWER_SLEEP);
		frames_of_fade(fixture, 0, 0);
		virtual_panel_on_refresh(fixture->panel.virtual, check_dark_refresh, NULL);
		display_set_brightness(fixture->display, 10, false, 0, NULL);
		set_power(fixture, POWER_ON);
		display_fixture_run(fixture, 100 * NS_PER_MS);
		assert_true(display_fixture_glass(fixture).light == 1);
		display_fixture_free(fixture);
	}
}

/* The program changes its light every 20 ms, so a newer frame is always on its way. */
static void test_a_program_that_ramps_its_light_holds_up_neither_the_switch_nor_settling(UNUSED void **state)
{
	struct display_fixture *fixture = white_fixture(8000000);
	uint64_t first = 0;

	for (int percent = 0; percent < 40; percent++) {
		assert_int_equal(display_set_light(fixture->display, fixture, "", percent, 0, NULL), 0);
		first = percent == 1 ? display_last_serial(fixture->display) : first;
		display_fixture_run(fixture, 20 * NS_PER_MS);
	}
	assert_true(display_fixture_glass(fixture).light == 1);
	assert_true(display_has_settled(fixture->display, first));
	display_fixture_free(fixture);
}

static void test_a_fade_in_software_has_settled_once_its_last_frame_shows(UNUSED void **state)
{
	struct display_fixture *fixture = white_fixture(62500000);

	display_set_brightness(fixture->display, 50, false, DISPLAY_USUAL_FADE, NULL);
	for (uint64_t first = display_last_serial(fixture->display);
	     !display_has_settled(fixture->display, first);)
		display_fixture_run(fixture, NS_PER_MS);
	assert_int_equal(fixture->finished, display_last_serial(fixture->display));
	display_fixture_free(fixture);
}

static void test_a_frozen_display_keeps_its_picture_when_a_cabc_step_falls_due(UNUSED void **state)
{
	struct policy_settings policy = policy_default_settings();

	policy.cabc = CABC_MOVING;

	struct display_fixture *fixture = fixture_with(BACKLIGHT_PWM, &policy);
	struct size size = fixture->fixture_panel->size;
	size_t bytes = sizeof(uint32_t) * size.width * size.height;
	AUTO_FREE uint32_t *before = malloc(bytes), *after = malloc(bytes);

	/* The light has begun to go down, and has further to go. */
	display_fixture_paint(fixture, display_fixture_bounds(fixture), 90, &(struct random){ 1 });
	display_fixture_run(fixture, 1400 * NS_PER_MS);
	assert_true(display_fixture_glass(fixture).light > 0.5 && display_fixture_glass(fixture).light < 1);
	virtual_panel_snapshot(fixture->panel.virtual, before, sizeof(uint32_t) * size.width);

	display_freeze(fixture->display);
	surface_free(TAKE_POINTER(fixture->canvas));
	display_fixture_run(fixture, 5 * NS_PER_S);
	virtual_panel_snapshot(fixture->panel.virtual, after, sizeof(uint32_t) * size.width);
	assert_true(memcmp(before, after, bytes) == 0);
	display_fixture_free(fixture);
}

static void test_resume_restores_a_panel_that_lost_its_supply(UNUSED void **state)
{
	struct display_fixture *fixture = fixture_with(BACKLIGHT_PWM, NULL);
	struct random random = { 1 };

	display_fixture_paint(fixture, display_fixture_bounds(fixture), 255, &random);
	display_suspend(fixture->display);
	display_fixture_settle(fixture);
	assert_true(!display_fixture_glass(fixture).awake && display_fixture_glass(fixture).light == 0);
	assert_int_equal(display_set_power(fixture->display, POWER_ON, NULL), 0);
	display_fixture_settle(fixture);
	assert_false(display_fixture_glass(fixture).awake);

	virtual_panel_inject(fixture->panel.virtual, VIRTUAL_FAULT_POWER_LOSS);
	display_resume(fixture->display);
	display_fixture_settle(fixture);
	display_fixture_assert_shows(fixture, NULL);
	display_fixture_free(fixture);
}

static void touch(struct display_fixture *fixture, enum touch_phase phase, unsigned finger, int x)
{
	struct user_input input = { .type = USER_INPUT_TOUCH, .touch = { phase, finger, .point = { x, 5 } } };

	assert_int_equal(display_inject_input(fixture->display, &input, NULL), 0);
	display_fixture_settle(fixture);
}

static void test_the_touch_that_wakes_reaches_nobody(UNUSED void **state)
{
	for (enum power_state power = POWER_AMBIENT; power <= POWER_OFF; power++) {
		struct display_fixture *fixture = fixture_with(BACKLIGHT_PWM, NULL);

		set_power(fixture, power);
		touch(fixture, TOUCH_DOWN, 0, 1);
		display_fixture_assert_text(fixture, "power", "on");
		touch(fixture, TOUCH_DOWN, 1, 2);
		touch(fixture, TOUCH_UP, 0, 3);
		touch(fixture, TOUCH_MOVE, 1, 4);
		touch(fixture, TOUCH_UP, 1, 5);
		touch(fixture, TOUCH_DOWN, 0, 6);
		assert_string_equal(fixture->touches, "down 0 6,5;");
		display_fixture_free(fixture);
	}
}

static void test_sleep_cancels_a_finger_and_its_lifting_does_not_wake(UNUSED void **state)
{
	struct display_fixture *fixture = fixture_with(BACKLIGHT_PWM, NULL);

	set_power(fixture, POWER_DIM);
	touch(fixture, TOUCH_DOWN, 2, 1);
	set_power(fixture, POWER_SLEEP);
	touch(fixture, TOUCH_MOVE, 2, 2);
	touch(fixture, TOUCH_UP, 2, 3);
	assert_string_equal(fixture->touches, "down 2 1,5;cancel 2 1,5;");
	display_fixture_assert_text(fixture, "power", "sleep");
	display_fixture_free(fixture);
}

static void test_unplugging_a_touch_screen_cancels_its_fingers(UNUSED void **state)
{
	struct display_fixture *fixture = fixture_with(BACKLIGHT_PWM, NULL);
	struct user_input middle = { .type = USER_INPUT_TOUCH,
				     .touch = { TOUCH_DOWN, .device_x = 0.5, .device_y = 0.5 } };

	display_handle_input(fixture->display, &middle);
	display_set_touch_screen(fixture->display, false);
	display_set_touch_screen(fixture->display, true);
	display_handle_input(fixture->display, &middle);
	display_fixture_settle(fixture);
	assert_string_equal(fixture->touches, "down 0 120,160;cancel 0 120,160;down 0 120,160;");
	display_fixture_free(fixture);
}

/* Puts the panel to sleep, and writes `report` to the device. */
static bool is_woken_by(struct display_fixture *fixture, struct event_base *base, int fd, const void *report,
			size_t size)
{
	set_power(fixture, POWER_SLEEP);
	assert_int_equal(write(fd, report, size), size);
	event_base_loop(base, EVLOOP_NONBLOCK);
	display_fixture_settle(fixture);
	return display_fixture_glass(fixture).awake;
}

static void test_a_button_wakes_when_pressed_but_not_when_released_or_bouncing(UNUSED void **state)
{
	static const struct {
		int ms;
		bool pressed, wakes;
	} edges[] = { { 1000, true, true },
		      { 1200, false, false },
		      { 1205, true, false },
		      { 1210, false, false },
		      { 1300, true, true } };
	struct display_fixture *fixture = fixture_with(BACKLIGHT_PWM, NULL);
	struct event_base *base = event_base_new();
	struct input_devices *devices = input_devices_new(base, fixture->context.clock, fixture->display);
	int64_t start_ns =
		fixture->hardware->now_ns + HOUR_NS; /* so that only the timestamps end the bouncing */
	int wire[2];

	assert_int_equal(pipe2(wire, O_CLOEXEC | O_NONBLOCK), 0);
	fake_devices.edge_fd = wire[0];
	snprintf(fixture->settings.inputs.wake_button.name, BOARD_NAME_SIZE, "GPIO17");
	display_attach(fixture->display, &fixture->settings, &fixture->panel);
	input_devices_open_lines(devices);
	assert_string_equal(fake_devices.soc[17].consumer, "paneld wake-button");
	assert_true(fake_devices.soc[17].is_watched);

	for (size_t i = 0; i < ARRAY_LENGTH(edges); i++) {
		struct gpio_edge edge = { start_ns + edges[i].ms * NS_PER_MS, edges[i].pressed };

		assert_int_equal(is_woken_by(fixture, base, wire[1], &edge, sizeof(edge)), edges[i].wakes);
	}
	display_fixture_assert_text(fixture, "power_reason", "button");

	input_devices_free(devices);
	assert_string_equal(fake_devices.soc[17].consumer, "");
	event_base_free(base);
	close(wire[0]);
	close(wire[1]);
	display_fixture_free(fixture);
}

#if HAVE_INPUT
static void test_a_keyboard_that_comes_late_wakes_when_a_key_goes_down(void **state)
{
	struct display_fixture *fixture = fixture_with(BACKLIGHT_PWM, NULL);
	struct event_base *base = event_base_new();
	struct input_devices *devices = input_devices_new(base, fixture->context.clock, fixture->display);
	char *node = fixture->settings.inputs.wake_input;

	snprintf(node, DISPLAY_DEVICE_SIZE, "%s/keys", (const char *)*state);
	display_attach(fixture->display, &fixture->settings, &fixture->panel);
	input_devices_configure(devices);
	assert_int_equal(mkfifo(node, 0600), 0);

	AUTO_CLOSE int fd = open(node, O_RDWR | O_CLOEXEC);

	/* Released, repeating, and pressed. */
	for (int i = 0; i < 3; i++) {
		struct input_event report[] = { { .type = EV_KEY, .code = KEY_OK, .value = 2 * i % 3 },
						{ .type = EV_SYN, .code = SYN_REPORT } };

		assert_int_equal(is_woken_by(fixture, base, fd, report, sizeof(report)), i == 2);
	}
	display_fixture_assert_text(fixture, "power_reason", "input");

	input_devices_free(devices);
	event_base_free(base);
	display_fixture_free(fixture);
}
#endif

static void test_frames_on_their_way_to_a_replaced_panel_still_get_an_outcome(UNUSED void **state)
{
	struct display_fixture *fixture = fixture_with(BACKLIGHT_PWM, NULL);
	struct panel_setup setup = panel_setup("st7732");
	struct random random = { 1 };
	uint64_t serial = display_fixture_paint(fixture, display_fixture_bounds(fixture), 255, &random);
	struct fixture_panel *next = fixture->fixture_panel = fixture_add(fixture->hardware, &setup);
	struct panel panel = {
		.board = next->board, .virtual = next->virtual, .chip = next->chip, .scanout = next->scanout
	};

	fixture->settings.scanout = next->setup.scanout;
	display_attach(fixture->display, &fixture->settings, &panel);
	display_fixture_settle(fixture);
	assert_int_equal(fixture->finished, serial + 1);
	assert_true(fixture->topics & DISPLAY_SIZE);
	display_fixture_assert_shows(fixture, NULL);
	display_fixture_free(fixture);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_waking_lights_the_newest_picture_within_50_ms_of_what_the_chip_demands),
		cmocka_unit_test(test_asleep_nothing_is_sent_and_nothing_wakes),
		cmocka_unit_test(test_drawing_is_not_activity_but_an_alert_is),
		cmocka_unit_test(test_a_fade_is_smooth_on_the_glass_and_sends_no_pixels),
		cmocka_unit_test(test_what_the_wiring_cannot_do_is_refused),
		cmocka_unit_test(
			test_the_chip_does_cabc_where_it_drives_the_light_and_is_told_again_after_sleep),
		cmocka_unit_test(test_cabc_is_in_software_for_a_chip_that_drives_the_light_but_has_none),
		cmocka_unit_test(test_software_cabc_steps_gain_and_light_together_and_then_rests),
		cmocka_unit_test(test_a_fade_in_software_takes_a_quarter_of_the_bus_at_most),
		cmocka_unit_test(test_a_light_that_comes_on_dimmed_never_flashes_the_bright_picture),
		cmocka_unit_test(
			test_a_program_that_ramps_its_light_holds_up_neither_the_switch_nor_settling),
		cmocka_unit_test(test_a_fade_in_software_has_settled_once_its_last_frame_shows),
		cmocka_unit_test(test_a_frozen_display_keeps_its_picture_when_a_cabc_step_falls_due),
		cmocka_unit_test(test_resume_restores_a_panel_that_lost_its_supply),
		cmocka_unit_test(test_the_touch_that_wakes_reaches_nobody),
		cmocka_unit_test(test_sleep_cancels_a_finger_and_its_lifting_does_not_wake),
		cmocka_unit_test(test_unplugging_a_touch_screen_cancels_its_fingers),
		cmocka_unit_test(test_a_button_wakes_when_pressed_but_not_when_released_or_bouncing),
#if HAVE_INPUT
		folder_test(test_a_keyboard_that_comes_late_wakes_when_a_key_goes_down),
#endif
		cmocka_unit_test(test_frames_on_their_way_to_a_replaced_panel_still_get_an_outcome),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
