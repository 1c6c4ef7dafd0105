/* Light, power and touch of a whole display, down to the virtual glass, on the simulated clock. */
#include <fcntl.h>
#include <linux/input.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "common/perception.h"
#include "display/senses.h"
#include "tests/support/folder.h"
#include "tests/unit/board/fake_devices.h"
#include "tests/unit/display/stage.h"

#define HOUR_NS (3600 * NS_PER_S)

static struct stage *stage_with(enum backlight_kind backlight, const struct policy_settings *policy)
{
	struct panel_setup setup = panel_setup("st7789t3");

	setup.virtual.backlight = backlight;
	return stage_new(setup, policy);
}

static void set_power(struct stage *stage, enum power_state state)
{
	assert_int_equal(display_set_power(stage->display, state, NULL), 0);
	stage_settle(stage);
}

static void check_lit_refresh(void *context, const struct virtual_refresh *refresh)
{
	const struct fixture_panel *panel = context;

	assert_true(refresh->light == 0 || fixture_panel_matches(panel, refresh->pixels));
}

static void test_waking_lights_the_newest_picture_within_50_ms_of_what_the_chip_demands(UNUSED void **state)
{
	/* From sleep-out to the next command, by the datasheets. */
	static const struct {
		const char *name;
		int delay_ms;
	} chips[] = {
		{ "st7789t3", 5 }, { "gc9403", 5 }, { "st7787", 120 }, { "st7732", 120 }, { "nv3007", 5 }
	};

	for (size_t i = 0; i < ARRAY_LENGTH(chips); i++) {
		struct stage *stage = stage_new(panel_setup(chips[i].name), NULL);
		struct fixture_panel *panel = stage->fixture_panel;
		struct random random = { i };

		set_power(stage, POWER_SLEEP);
		stage_paint(stage, (struct rect){ 10, 10, 100, 100 }, 255, &random);
		stage_run(stage, NS_PER_S);
		pixman_image_composite32(
			PIXMAN_OP_SRC, compositor_picture(display_compositor(stage->display)), NULL,
			panel->picture, 0, 0, 0, 0, 0, 0, panel->size.width, panel->size.height);
		virtual_panel_on_refresh(panel->virtual, check_lit_refresh, panel);

		int64_t asked_ns = stage->fixture->now_ns;
		int64_t busy_ns = stage_glass(stage).counters.busy_ns;

		set_power(stage, POWER_ON);
		stage_assert_shows(stage, NULL);

		struct virtual_status glass = stage_glass(stage);
		int64_t demanded_ns = chips[i].delay_ms * NS_PER_MS + glass.counters.busy_ns - busy_ns;

		assert_in_range(glass.lit_since_ns - asked_ns, 0, demanded_ns + 50 * NS_PER_MS);
		stage_free(stage);
	}
}

static void test_asleep_nothing_is_sent_and_nothing_wakes(UNUSED void **state)
{
	struct policy_settings policy = policy_default_settings();
	struct random random = { 1 };

	policy.cabc = CABC_STILL;
	for (enum power_state power = POWER_SLEEP; power <= POWER_OFF; power++) {
		struct stage *stage = stage_with(BACKLIGHT_PWM, &policy);

		set_power(stage, power);
		stage_run(stage, NS_PER_S);
		stage->wakeups = 0;

		struct virtual_counters before = stage_glass(stage).counters;
		uint64_t serial = stage_paint(stage, stage_whole(stage), 100, &random);

		display_set_brightness(stage->display, 40, false, DISPLAY_USUAL_FADE, NULL);
		stage_run(stage, HOUR_NS);
		assert_false(display_is_showing(stage->display));
		assert_true(stage->finished == serial && stage->outcome == FRAME_DEFERRED);
		assert_int_equal(stage->wakeups, 0);
		assert_int_equal(stage_glass(stage).counters.messages, before.messages);
		assert_int_equal(stage_glass(stage).counters.te_edges, before.te_edges);
		stage_free(stage);
	}
}

static void test_drawing_is_not_activity_but_an_alert_is(UNUSED void **state)
{
	struct policy_settings policy = policy_default_settings();
	struct random random = { 1 };

	policy.dim_after_ns = 5 * NS_PER_S;
	policy.sleep_after_ns = 10 * NS_PER_S;

	struct stage *stage = stage_with(BACKLIGHT_PWM, &policy);
	struct surface_commit alert = { .properties = SURFACE_DEFAULT_PROPERTIES };

	for (int second = 0; second < 15; second++) {
		stage_paint(stage, (struct rect){ 0, 0, 8, 8 }, 255, &random);
		stage_run(stage, NS_PER_S);
	}
	assert_false(stage_glass(stage).awake);
	assert_true(stage_number(stage, "on_seconds") == 5 && stage_number(stage, "dim_seconds") == 5);

	alert.properties.layer = LAYER_ALERT;
	surface_commit(stage->canvas, &alert);
	display_update(stage->display);
	stage_settle(stage);
	stage_assert_shows(stage, NULL);
	stage_assert_text(stage, "power_reason", "alert");
	stage_free(stage);
}

static void test_a_fade_is_smooth_on_the_glass_and_sends_no_pixels(UNUSED void **state)
{
	struct stage *stage = stage_with(BACKLIGHT_PWM, NULL);
	uint64_t messages = stage_glass(stage).counters.messages;
	double before = 100;

	display_set_brightness(stage->display, 20, false, NS_PER_S, NULL);
	for (int i = 0; i < 51; i++) {
		stage_run(stage, 20 * NS_PER_MS);

		double percent = percent_from_light(stage_glass(stage).light);

		assert_true(percent < before && percent > before - 3);
		before = percent;
	}
	assert_float_equal(before, 20, 0.01);
	assert_int_equal(stage_glass(stage).counters.messages, messages);
	stage_free(stage);
}

static void test_what_the_wiring_cannot_do_is_refused(UNUSED void **state)
{
	struct stage *line = stage_with(BACKLIGHT_GPIO, NULL);
	struct stage *none = stage_with(BACKLIGHT_NONE, NULL);
	struct error error;

	assert_int_equal(display_set_brightness(line->display, -10, true, 0, &error), -EOPNOTSUPP);
	assert_non_null(strstr(error.text, "only on (100%) or off (0%)"));
	assert_int_equal(display_set_cabc(line->display, CABC_UI, NULL), -EOPNOTSUPP);
	assert_int_equal(display_set_power(line->display, POWER_DIM, NULL), -EOPNOTSUPP);
	assert_int_equal(display_set_brightness(none->display, 0, false, 0, NULL), -EOPNOTSUPP);
	assert_int_equal(display_set_brightness(line->display, 101, false, 0, NULL), -ERANGE);
	assert_int_equal(display_set_brightness(line->display, NAN, false, 0, NULL), -ERANGE);
	stage_assert_text(line, "backlight", "gpio");
	stage_assert_text(line, "cabc_method", "none");

	assert_int_equal(display_set_brightness(line->display, 0, false, NS_PER_S, NULL), 0);
	stage_run(line, NS_PER_MS);
	assert_true(stage_glass(line).light == 0);
	stage_free(line);
	stage_free(none);
}

static void
test_the_chip_does_cabc_where_it_drives_the_light_and_is_told_again_after_sleep(UNUSED void **state)
{
	static const char *const chips[] = { "st7789t3", "gc9403" };

	for (size_t i = 0; i < ARRAY_LENGTH(chips); i++) {
		struct panel_setup setup = panel_setup(chips[i]);

		setup.virtual.backlight = BACKLIGHT_CONTROLLER;

		struct stage *stage = stage_new(setup, NULL);

		display_set_cabc(stage->display, CABC_MOVING, NULL);
		display_set_brightness(stage->display, 76, false, 0, NULL);
		set_power(stage, POWER_SLEEP);
		set_power(stage, POWER_ON);
		stage_assert_text(stage, "cabc_method", "controller");
		assert_int_equal(stage_glass(stage).cabc, 3);
		assert_in_range(stage_glass(stage).cabc_floor, 7, 8);
		assert_float_equal(stage_glass(stage).light, 0.5, 0.005);
		stage_free(stage);
	}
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
	struct stage *stage = stage_with(BACKLIGHT_PWM, NULL);
	double wanted = pow(0x82 / 255.0, 2.2);

	stage->settings.background = 0x828282;
	display_attach(stage->display, &stage->settings, &stage->panel);
	stage_settle(stage);
	stage_glass(stage);
	virtual_panel_on_refresh(stage->panel.virtual, check_emitted_light, &wanted);

	display_set_cabc(stage->display, CABC_STILL, NULL);
	stage_run(stage, 5 * NS_PER_S);
	assert_true(stage_glass(stage).light < 0.4 && stage_number(stage, "cabc_saving") > 0.6);

	uint64_t messages = stage_glass(stage).counters.messages;

	stage_run(stage, 60 * NS_PER_S);
	assert_int_equal(stage_glass(stage).counters.messages, messages);

	display_set_cabc(stage->display, CABC_OFF, NULL);
	stage_run(stage, NS_PER_S);
	assert_true(stage_glass(stage).light == 1);
	stage_free(stage);
}

static void test_resume_restores_a_panel_that_lost_its_supply(UNUSED void **state)
{
	struct stage *stage = stage_with(BACKLIGHT_PWM, NULL);
	struct random random = { 1 };

	stage_paint(stage, stage_whole(stage), 255, &random);
	display_suspend(stage->display);
	stage_settle(stage);
	assert_true(!stage_glass(stage).awake && stage_glass(stage).light == 0);
	assert_int_equal(display_set_power(stage->display, POWER_ON, NULL), -EBUSY);

	virtual_panel_inject(stage->panel.virtual, VIRTUAL_FAULT_POWER_LOSS);
	display_resume(stage->display);
	stage_settle(stage);
	stage_assert_shows(stage, NULL);
	stage_free(stage);
}

static void touch(struct stage *stage, enum touch_phase phase, unsigned finger, int x)
{
	assert_int_equal(display_inject_touch(stage->display,
					      &(struct display_touch){ phase, finger, { x, 5 }, 0 }, NULL),
			 0);
	stage_settle(stage);
}

static void test_the_touch_that_wakes_reaches_nobody(UNUSED void **state)
{
	for (enum power_state power = POWER_AMBIENT; power <= POWER_OFF; power++) {
		struct stage *stage = stage_with(BACKLIGHT_PWM, NULL);

		set_power(stage, power);
		touch(stage, TOUCH_DOWN, 0, 1);
		stage_assert_text(stage, "power", "on");
		touch(stage, TOUCH_DOWN, 1, 2);
		touch(stage, TOUCH_UP, 0, 3);
		touch(stage, TOUCH_MOVE, 1, 4);
		touch(stage, TOUCH_UP, 1, 5);
		touch(stage, TOUCH_DOWN, 0, 6);
		assert_string_equal(stage->touches, "down 0 6,5;");
		stage_free(stage);
	}
}

static void test_sleep_cancels_a_finger_and_its_lifting_does_not_wake(UNUSED void **state)
{
	struct stage *stage = stage_with(BACKLIGHT_PWM, NULL);

	set_power(stage, POWER_DIM);
	touch(stage, TOUCH_DOWN, 2, 1);
	set_power(stage, POWER_SLEEP);
	touch(stage, TOUCH_MOVE, 2, 2);
	touch(stage, TOUCH_UP, 2, 3);
	assert_string_equal(stage->touches, "down 2 1,5;cancel 2 1,5;");
	stage_assert_text(stage, "power", "sleep");
	stage_free(stage);
}

static void test_unplugging_a_touch_screen_cancels_its_fingers(UNUSED void **state)
{
	struct stage *stage = stage_with(BACKLIGHT_PWM, NULL);
	struct input_touch middle = { TOUCH_DOWN, 0, 0.5, 0.5, 0 };

	display_note_touch(stage->display, &middle);
	display_note_touch_screen(stage->display, false);
	display_note_touch_screen(stage->display, true);
	display_note_touch(stage->display, &middle);
	stage_settle(stage);
	assert_string_equal(stage->touches, "down 0 120,160;cancel 0 120,160;down 0 120,160;");
	stage_free(stage);
}

/* Puts the panel to sleep, and has a device report this. */
static bool is_woken_by(struct stage *stage, struct event_base *base, int fd, const void *report, size_t size)
{
	set_power(stage, POWER_SLEEP);
	assert_int_equal(write(fd, report, size), size);
	event_base_loop(base, EVLOOP_NONBLOCK);
	stage_settle(stage);
	return stage_glass(stage).awake;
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
	struct stage *stage = stage_with(BACKLIGHT_PWM, NULL);
	struct event_base *base = event_base_new();
	struct senses *senses = senses_new(base, stage->display);
	int wire[2];

	assert_int_equal(pipe2(wire, O_CLOEXEC | O_NONBLOCK), 0);
	fake_devices.edge_fd = wire[0];
	snprintf(stage->settings.inputs.wake_button.name, BOARD_NAME_SIZE, "GPIO17");
	display_attach(stage->display, &stage->settings, &stage->panel);
	senses_configure(senses);
	assert_string_equal(fake_devices.soc[17].holder, "paneld wake-button");
	assert_true(fake_devices.soc[17].is_watched);

	for (size_t i = 0; i < ARRAY_LENGTH(edges); i++) {
		struct gpio_edge edge = { edges[i].ms * NS_PER_MS, edges[i].pressed };

		assert_int_equal(is_woken_by(stage, base, wire[1], &edge, sizeof(edge)), edges[i].wakes);
	}
	stage_assert_text(stage, "power_reason", "button");

	senses_free(senses);
	assert_string_equal(fake_devices.soc[17].holder, "");
	event_base_free(base);
	close(wire[0]);
	close(wire[1]);
	stage_free(stage);
}

#if HAVE_INPUT
static void test_a_keyboard_that_comes_late_wakes_when_a_key_goes_down(void **state)
{
	struct stage *stage = stage_with(BACKLIGHT_PWM, NULL);
	struct event_base *base = event_base_new();
	struct senses *senses = senses_new(base, stage->display);
	char *node = stage->settings.inputs.wake_input;

	snprintf(node, DISPLAY_DEVICE_SIZE, "%s/keys", (const char *)*state);
	display_attach(stage->display, &stage->settings, &stage->panel);
	senses_configure(senses);
	assert_int_equal(mkfifo(node, 0600), 0);

	AUTO_CLOSE int fd = open(node, O_RDWR | O_CLOEXEC);

	/* Released, repeating, and pressed. */
	for (int i = 0; i < 3; i++) {
		struct input_event report[] = { { .type = EV_KEY, .code = KEY_OK, .value = 2 * i % 3 },
						{ .type = EV_SYN, .code = SYN_REPORT } };

		assert_int_equal(is_woken_by(stage, base, fd, report, sizeof(report)), i == 2);
	}
	stage_assert_text(stage, "power_reason", "input");

	senses_free(senses);
	event_base_free(base);
	stage_free(stage);
}
#endif

static void test_frames_on_their_way_to_a_replaced_panel_still_get_an_outcome(UNUSED void **state)
{
	struct stage *stage = stage_with(BACKLIGHT_PWM, NULL);
	struct panel_setup setup = panel_setup("st7732");
	struct random random = { 1 };
	uint64_t serial = stage_paint(stage, stage_whole(stage), 255, &random);
	struct fixture_panel *next = stage->fixture_panel = fixture_add(stage->fixture, &setup);
	struct panel panel = { "main", next->board, next->virtual, next->chip, next->scanout };

	stage->settings.scanout = next->setup.scanout;
	display_attach(stage->display, &stage->settings, &panel);
	stage_settle(stage);
	assert_int_equal(stage->finished, serial + 1);
	assert_true(stage->topics & DISPLAY_SIZE);
	stage_assert_shows(stage, NULL);
	stage_free(stage);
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
		cmocka_unit_test(test_software_cabc_steps_gain_and_light_together_and_then_rests),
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
