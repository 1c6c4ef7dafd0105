// SPDX-License-Identifier: MIT
/* The buttons of a whole display, from its devices to its listener, on the simulated clock. */
#include <event2/event.h>
#include <fcntl.h>
#include <linux/input.h>
#include <stdio.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include "display/input_devices.h"
#include "tests/support/folder.h"
#include "tests/unit/board/fake_devices.h"
#include "tests/unit/display/display_fixture.h"

struct bench {
	struct display_fixture *fixture;
	struct display_listener listener;
	struct event_base *base;
	struct input_devices *devices;
	char heard[256];
	int held; /* presses less releases */
};

static void on_input(void *data, UNUSED struct display *display, const struct user_input *input)
{
	static const char *const states[] = { "down", "up", "long" };
	struct bench *bench = data;
	const struct button *button = &input->button;
	size_t used = strlen(bench->heard);

	bench->held += (button->state == BUTTON_PRESSED) - (button->state == BUTTON_RELEASED);
	assert_in_range(bench->held, 0, BUTTON_MAX_HELD);
	snprintf(bench->heard + used, sizeof(bench->heard) - used, "%s %s;", button->name,
		 button->is_canceled ? "canceled" : states[button->state]);
}

static void bench_init(struct bench *bench)
{
	*bench = (struct bench){ .fixture = display_fixture_new(panel_setup("st7789t3"), NULL) };
	bench->listener.input = on_input;
	bench->fixture->context.listener = &bench->listener;
	bench->fixture->context.listener_data = bench;
	bench->base = event_base_new();
	bench->devices =
		input_devices_new(bench->base, bench->fixture->context.clock, bench->fixture->display);
}

static void bench_finish(struct bench *bench)
{
	input_devices_free(bench->devices);
	event_base_free(bench->base);
	display_fixture_free(bench->fixture);
}

static void reload(struct bench *bench)
{
	display_attach(bench->fixture->display, &bench->fixture->settings, &bench->fixture->panel);
	input_devices_close_outdated(bench->devices);
	input_devices_configure(bench->devices);
	input_devices_open_lines(bench->devices);
}

static void report(struct bench *bench, const char *name, enum button_state state, unsigned source)
{
	struct user_input input = { USER_INPUT_BUTTON, bench->fixture->hardware->now_ns,
				    .button = { .state = state, .source = source } };

	snprintf(input.button.name, sizeof(input.button.name), "%s", name);
	display_handle_input(bench->fixture->display, &input);
}

static void expect_within(struct bench *bench, int milliseconds, const char *heard)
{
	event_base_loop(bench->base, EVLOOP_NONBLOCK);
	display_fixture_run(bench->fixture, milliseconds * NS_PER_MS);
	assert_string_equal(bench->heard, heard);
	bench->heard[0] = '\0';
}

static void test_a_long_press_comes_once_and_on_time(UNUSED void **state)
{
	AUTO(bench_finish) struct bench bench;

	bench_init(&bench);
	report(&bench, "a", BUTTON_PRESSED, BUTTON_SOURCE_GPIO);
	expect_within(&bench, 799, "a down;");
	expect_within(&bench, 2, "a long;");
	expect_within(&bench, 5000, "");
	report(&bench, "a", BUTTON_RELEASED, BUTTON_SOURCE_GPIO);
	report(&bench, "a", BUTTON_PRESSED, BUTTON_SOURCE_GPIO);
	expect_within(&bench, 799, "a up;a down;");
	report(&bench, "a", BUTTON_RELEASED, BUTTON_SOURCE_GPIO);
	expect_within(&bench, 5000, "a up;");

	/* The daemon does not run between this press and its release. */
	report(&bench, "b", BUTTON_PRESSED, BUTTON_SOURCE_GPIO);
	bench.fixture->hardware->now_ns += NS_PER_S;
	report(&bench, "b", BUTTON_RELEASED, BUTTON_SOURCE_GPIO);
	expect_within(&bench, 1, "b down;b long;b up;");
}

static void test_the_press_that_wakes_reaches_nobody_and_sleep_cancels_a_press(UNUSED void **state)
{
	AUTO(bench_finish) struct bench bench;

	bench_init(&bench);
	for (enum power_state power = POWER_AMBIENT; power <= POWER_OFF; power++) {
		report(&bench, "a", BUTTON_PRESSED, BUTTON_SOURCE_GPIO);
		assert_int_equal(display_set_power(bench.fixture->display, power, NULL), 0);
		report(&bench, "a", BUTTON_RELEASED, BUTTON_SOURCE_GPIO);
		expect_within(&bench, 2000, "a down;a canceled;");
		display_fixture_assert_text(bench.fixture, "power_reason", "request");

		report(&bench, "a", BUTTON_PRESSED, BUTTON_SOURCE_GPIO);
		expect_within(&bench, 2000, "");
		report(&bench, "a", BUTTON_RELEASED, BUTTON_SOURCE_GPIO);
		expect_within(&bench, 1, "");
		display_fixture_assert_text(bench.fixture, "power", "on");
		display_fixture_assert_text(bench.fixture, "power_reason", "button");
	}
}

static void test_a_key_of_two_devices_is_down_until_both_let_go(UNUSED void **state)
{
	AUTO(bench_finish) struct bench bench;

	bench_init(&bench);
	report(&bench, "KEY_OK", BUTTON_PRESSED, BUTTON_SOURCE_EVDEV);
	report(&bench, "KEY_OK", BUTTON_PRESSED, BUTTON_SOURCE_EVDEV + 1);
	report(&bench, "KEY_OK", BUTTON_RELEASED, BUTTON_SOURCE_EVDEV);
	display_set_touch_screen(bench.fixture->display, false);
	expect_within(&bench, 1, "KEY_OK down;");
	display_remove_button_source(bench.fixture->display, BUTTON_SOURCE_EVDEV + 1);
	expect_within(&bench, 1, "KEY_OK canceled;");
}

static void test_a_flood_of_buttons_leaves_none_down_when_the_devices_go(UNUSED void **state)
{
	AUTO(bench_finish) struct bench bench;
	struct random random = { 5 };
	int most_held = 0;

	bench_init(&bench);
	for (int round = 0; round < 50; round++) {
		for (int64_t left = random_between(&random, 1, 600); left > 0; left--) {
			char name[8];

			snprintf(name, sizeof(name), "k%d", (int)random_between(&random, 0, 60));
			report(&bench, name, random_one_in(&random, 3) ? BUTTON_RELEASED : BUTTON_PRESSED,
			       (unsigned)random_between(&random, 1, 1 + round % 3));
			bench.fixture->hardware->now_ns += random_between(&random, 0, 20 * NS_PER_MS);
			most_held = MAX(most_held, bench.held);
		}
		for (unsigned source = 1; source <= 3; source++)
			display_remove_button_source(bench.fixture->display, source);
		display_fixture_run(bench.fixture, NS_PER_MS);
		assert_int_equal(bench.held, 0);
	}
	assert_int_equal(most_held, BUTTON_MAX_HELD);
}

/* The edge is old enough for the line to count as settled when it is read. */
static void move_line(struct bench *bench, int wire, bool is_pressed)
{
	struct gpio_edge edge = { bench->fixture->hardware->now_ns - NS_PER_S, is_pressed };

	fake_devices.soc[6].level = !is_pressed;
	assert_int_equal(write(wire, &edge, sizeof(edge)), sizeof(edge));
}

static void test_a_line_stays_down_through_a_reload_unless_that_changes_it(UNUSED void **state)
{
	AUTO(bench_finish) struct bench bench;
	int wire[2];

	bench_init(&bench);

	struct input_settings *inputs = &bench.fixture->settings.inputs;

	assert_int_equal(pipe2(wire, O_CLOEXEC | O_NONBLOCK), 0);
	fake_devices.edge_fd = wire[0];
	inputs->long_press_ns = TIME_NEVER;
	inputs->buttons =
		(struct button_list){ .items = { { "b", "GPIO6", .active_low = true } }, .count = 1 };
	snprintf(inputs->wake_button.name, BOARD_NAME_SIZE, "soc:6");
	reload(&bench);
	assert_string_equal(fake_devices.soc[6].consumer, "paneld button b");

	move_line(&bench, wire[1], true);
	expect_within(&bench, 1, "b down;");
	reload(&bench);
	move_line(&bench, wire[1], false);
	expect_within(&bench, 1, "b up;");
	move_line(&bench, wire[1], true);
	expect_within(&bench, 1, "b down;");

	inputs->buttons.count = 0;
	reload(&bench);
	expect_within(&bench, 1, "b canceled;");
	assert_string_equal(fake_devices.soc[6].consumer, "paneld wake-button");
	input_devices_free(TAKE_POINTER(bench.devices));
	close(wire[0]);
	close(wire[1]);
}

static void test_a_line_that_is_taken_costs_one_warning_and_only_its_button(UNUSED void **state)
{
	AUTO_CLOSE int log = memfd_create("log", MFD_CLOEXEC), saved = dup(STDERR_FILENO);
	AUTO_CLOSE int edges = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	AUTO(bench_finish) struct bench bench;
	char text[1024] = "";

	bench_init(&bench);
	fake_devices.edge_fd = edges;
	strcpy(fake_devices.soc[20].consumer, "i2s");
	bench.fixture->settings.inputs.buttons = (struct button_list){
		{ { "x", "GPIO16", .active_low = true }, { "y", "GPIO20", .active_low = true } }, .count = 2
	};
	dup2(log, STDERR_FILENO);
	reload(&bench);
	input_devices_open_lines(bench.devices); /* tries the line again, as a change in /dev does */
	dup2(saved, STDERR_FILENO);
	assert_true(pread(log, text, sizeof(text) - 1, 0) > 0);
	assert_true(strstr(text, "button y = GPIO20: ") && strstr(text, "i2s"));
	assert_string_equal(strchr(text, '\n') - strlen("reload to try again"), "reload to try again\n");
	assert_string_equal(fake_devices.soc[16].consumer, "paneld button x");

	display_fixture_paint(bench.fixture, display_fixture_bounds(bench.fixture), 255,
			      &(struct random){ 1 });
	display_fixture_settle(bench.fixture);
	display_fixture_assert_shows(bench.fixture, NULL);

	fake_devices.soc[20].consumer[0] = '\0';
	reload(&bench);
	assert_string_equal(fake_devices.soc[20].consumer, "paneld button y");
}

#if HAVE_INPUT
static void test_a_keypad_that_a_reload_removes_has_its_keys_canceled(void **state)
{
	struct input_event events[] = { { .type = EV_KEY, .code = KEY_OK, .value = 1 }, { .type = EV_SYN } };
	AUTO(bench_finish) struct bench bench;

	bench_init(&bench);

	char *node = bench.fixture->settings.inputs.keys.names[DISPLAY_MAX_KEY_DEVICES - 1];

	snprintf(node, DISPLAY_DEVICE_SIZE, "%s/keys", (const char *)*state);
	assert_int_equal(mkfifo(node, 0600), 0);

	AUTO_CLOSE int fd = open(node, O_RDWR | O_CLOEXEC);

	bench.fixture->settings.inputs.long_press_ns = TIME_NEVER;
	reload(&bench);
	assert_int_equal(write(fd, events, sizeof(events)), sizeof(events));
	expect_within(&bench, 1, "KEY_OK down;");
	reload(&bench);
	expect_within(&bench, 1, "");
	node[0] = '\0';
	reload(&bench);
	expect_within(&bench, 1, "KEY_OK canceled;");
}

static void test_the_status_says_whether_a_keypad_is_absent(void **state)
{
	AUTO(bench_finish) struct bench bench;

	bench_init(&bench);

	struct device_list *keys = &bench.fixture->settings.inputs.keys;

	snprintf(keys->names[0], DISPLAY_DEVICE_SIZE, "%s/keys", (const char *)*state);
	reload(&bench);
	display_fixture_assert_text(bench.fixture, "keys", "absent");
	assert_int_equal(mkfifo(keys->names[0], 0600), 0);

	AUTO_CLOSE int fd = open(keys->names[0], O_RDWR | O_CLOEXEC);

	expect_within(&bench, 1, "");
	display_fixture_assert_text(bench.fixture, "keys", "connected");
	snprintf(keys->names[1], DISPLAY_DEVICE_SIZE, "%s/knob", (const char *)*state);
	reload(&bench);
	display_fixture_assert_text(bench.fixture, "keys", "absent");
	keys->names[1][0] = '\0';
	reload(&bench);
	display_fixture_assert_text(bench.fixture, "keys", "connected");
}
#endif

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_a_long_press_comes_once_and_on_time),
		cmocka_unit_test(test_the_press_that_wakes_reaches_nobody_and_sleep_cancels_a_press),
		cmocka_unit_test(test_a_key_of_two_devices_is_down_until_both_let_go),
		cmocka_unit_test(test_a_flood_of_buttons_leaves_none_down_when_the_devices_go),
		cmocka_unit_test(test_a_line_stays_down_through_a_reload_unless_that_changes_it),
		cmocka_unit_test(test_a_line_that_is_taken_costs_one_warning_and_only_its_button),
#if HAVE_INPUT
		folder_test(test_a_keypad_that_a_reload_removes_has_its_keys_canceled),
		folder_test(test_the_status_says_whether_a_keypad_is_absent),
#endif
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
