// SPDX-License-Identifier: MIT
/* The commands that report on a display, and those that control light, power and the virtual panel. */
#include <poll.h>
#include <pty.h>
#include <signal.h>
#include <stdio.h>

#include "tests/integration/panelctl_support.h"

#define TWO_DISPLAYS                                                                       \
	HARNESS_DISPLAY "[display side]\ncontroller = st7732\nspi = virtual\nbacklight = " \
			"none\nsoftware-dimming = no\n"

static void test_status_and_list_are_readable(void **state)
{
	harness_start(*state, TWO_DISPLAYS);
	harness_panelctl(*state, "fill", "red", "--display", "side", "--name", "grüße", "--opacity", "50%");

	const char *status = harness_panelctl(*state, "status")->output;

	assert_contains(status, "main: 240x320, online\n  Panel       st7789t3, virtual, rgb565");
	assert_contains(status, "\nside: 128x160, online\n");
	assert_contains(status, " presented, 0 superseded, ");
	assert_contains(status, " MHz, load ");
	assert_null(strstr(harness_panelctl(*state, "--display", "side", "status")->output, "main"));
	assert_contains(harness_panelctl_fails(*state, 1, "status", "--display", "mian")->errors, "mian");

	const char *list = harness_panelctl(*state, "list")->output;

	assert_contains(list, "DISPLAY  NAME   LAYER       AT         SIZE ");
	assert_contains(list, "side     grüße  normal      0,0        128x160 ");
	assert_contains(list, "shown, opacity 50%, retained\n");
	assert_contains(harness_panelctl_fails(*state, 1, "--display=side", "brightness", "50")->errors,
			"backlight");
}

static void test_list_keeps_its_columns_with_wide_names_and_far_positions(void **state)
{
	harness_panelctl(*state, "fill", "red", "--name", "天気予報", "--at", "-100000,-100000", "--size",
			 "1x1");
	harness_panelctl(*state, "fill", "red", "--name", "cafe\u0301", "--size", "1x1");

	const char *table = run_script(*state, "LC_ALL=C panelctl list")->output;

	assert_contains(table, "NAME      LAYER       AT               SIZE");
	assert_contains(table, "天気予報  normal      -100000,-100000  1x1");
	assert_contains(table, "cafe\u0301      normal      0,0              1x1");
}

#if HAVE_JSON
static void test_json_has_the_promised_keys(void **state)
{
	run_script(
		*state,
		"{ panelctl --json fill red --name 'a\"\\é'; panelctl status --json; panelctl --json list\n"
		"  panelctl --json brightness 40; panelctl --json clear\n"
		"  head -c 6 /dev/zero | panelctl --json stream --size 1x1\n"
		"  ! panelctl --json inhibit false; } | /usr/bin/python3 -c '\n"
		"import json, sys\n"
		"fill, status, surfaces, brightness, clear, stream, inhibit = map(json.loads, sys.stdin)\n"
		"display, = status[\"displays\"]\n"
		"assert {\"name\": \"main\", \"width\": 240, \"height\": 320, \"power\": \"on\", "
		"\"brightness\": 100,\n"
		"        \"recoveries\": 0, \"virtual\": True}.items() <= display.items(), display\n"
		"assert display[\"sync\"] in (\"te\", \"none\") and display[\"frames\"] >= "
		"display[\"torn_frames\"]\n"
		"assert surfaces[\"surfaces\"][0][\"name\"] == fill[\"name\"] == \"a\\\"\\\\é\"\n"
		"assert fill[\"outcome\"] == \"presented\" and clear == {} and stream[\"frames\"] == 2\n"
		"assert inhibit == {\"exit_status\": 1}\n"
		"assert brightness == {\"display\": \"main\", \"brightness\": 40}'");

	struct process *events = start_panelctl(*state, "events", "--json");

	WAIT_UNTIL(!strcmp(process_read(events)->output, "{\"event\":\"connected\"}\n"));
	harness_panelctl(*state, "cabc", "ui");
	WAIT_UNTIL(strstr(process_read(events)->output,
			  "\n{\"event\":\"cabc\",\"display\":\"main\",\"cabc\":\"ui\""));
}
#endif

static void test_light_and_power_are_set_and_read(void **state)
{
	harness_panelctl(*state, "fill", "white");
	harness_panelctl(*state, "brightness", "50%", "--fade", "0");
	WAIT_UNTIL(harness_glass_pixel(*state, 0, 0) < WHITE);
	harness_panelctl(*state, "brightness", "-20%");
	harness_panelctl(*state, "brightness", "+2.5");
	assert_string_equal(harness_panelctl(*state, "brightness")->output, "32.5%\n");
	assert_string_equal(harness_panelctl(*state, "cabc", "Still")->output, "");
	assert_string_equal(harness_panelctl(*state, "cabc")->output, "still\n");
	harness_panelctl(*state, "power", "sleep");
	assert_string_equal(harness_panelctl(*state, "power")->output, "sleep\n");
	assert_int_equal(harness_glass_pixel(*state, 0, 0), BLACK);
	harness_panelctl(*state, "wake");
	assert_string_equal(harness_panelctl(*state, "power")->output, "on\n");
}

static void test_the_picture_returns_after_suspend_and_after_reinit(void **state)
{
	harness_panelctl(*state, "fill", "red");
	harness_panelctl(*state, "suspend");
	assert_int_equal(harness_glass_pixel(*state, 0, 0), BLACK);
	harness_panelctl(*state, "fault", "power-loss");
	harness_panelctl(*state, "resume");
	WAIT_UNTIL(harness_glass_pixel(*state, 0, 0) == RED);
	harness_panelctl(*state, "fault", "reset");
	harness_panelctl(*state, "reinit");
	assert_int_equal(harness_glass_pixel(*state, 0, 0), RED);
	assert_contains(harness_panelctl_fails(*state, 1, "fault", "gremlin")->errors, "te-lost");
}

static void test_drawing_on_an_offline_display_warns_and_shows_later(void **state)
{
	harness_panelctl(*state, "fault", "vanish");
	harness_panelctl(*state, "fill", "blue");
	WAIT_UNTIL(!harness_status(*state, NULL, "online")->integer);
	assert_contains(harness_panelctl(*state, "fill", "red")->errors, "the display is offline");
	harness_panelctl(*state, "fault", "none");
	WAIT_UNTIL(harness_glass_pixel(*state, 0, 0) == RED);
}

static void test_inhibit_lasts_as_long_as_its_program(void **state)
{
	assert_contains(
		harness_panelctl(*state, "inhibit", "--reason", "an update", "panelctl", "status")->output,
		"Inhibitors  an update");
	harness_panelctl_fails(*state, 7, "inhibit", "sh", "-c", "exit 7", "--help");
	assert_contains(harness_panelctl_fails(*state, 1, "inhibit", "no-such-program")->errors,
			"cannot run");

	struct process *inhibit = start_panelctl(*state, "inhibit", "sh", "-c", "echo ready; exec sleep 100");

	WAIT_UNTIL(strstr(process_read(inhibit)->output, "ready"));
	assert_int_equal(harness_status(*state, NULL, "inhibitors")->integer, 1);
	process_stop(inhibit);
	WAIT_UNTIL(harness_status(*state, NULL, "inhibitors")->integer == 0);
}

static void test_events_tell_of_changes_and_restarts(void **state)
{
	struct process *events = start_panelctl(*state, "events");

	WAIT_UNTIL(!strcmp(process_read(events)->output, "connected\n"));
	harness_panelctl(*state, "power", "dim");
	harness_panelctl(*state, "fill", "red", "--name", "my \"dot\"");
	WAIT_UNTIL(strstr(process_read(events)->output, " name=\"my \\\"dot\\\"\" "));
	harness_panelctl(*state, "fill", "red", "--name", "on C:\\");
	WAIT_UNTIL(strstr(process_read(events)->output, " name=\"on C:\\\\\" "));
	assert_contains(events->output, "\npower main power=dim power_reason=request");
	harness_restart(*state);
	WAIT_UNTIL(strstr(process_read(events)->output, "\ndisconnected\nconnected\n"));
	run_script(*state, "panelctl events | head -n 1");
}

static void on_touch(const struct paneld_event *event, void *touches)
{
	if (event->type == PANELD_EVENT_TOUCH)
		sprintf(strchr(touches, '\0'), "%c%d,%d ", "dmuc"[event->phase], event -> x, event -> y);
}

static void test_a_touch_reaches_a_surface_unless_an_alert_blocks_it(void **state)
{
	struct paneld *connection = harness_connect(*state);
	struct paneld_surface *button =
		paint_surface(connection, (struct rect){ 10, 20, 50, 50 }, 0xffff0000);
	char touches[128] = "";

	paneld_surface_set_accepts_touch(button, true);
	paneld_surface_set_handler(button, on_touch, touches);
	present(button);
	run_script(*state, "panelctl touch 11,22; panelctl fill blue --size 1x1 --layer alert --block-touch\n"
			   "panelctl touch 19,29; panelctl clear\n"
			   "panelctl touch down 13,24; panelctl touch move 15,26; panelctl touch up 15,26");
	WAIT_UNTIL(paneld_dispatch(connection, 0) >= 0 && strstr(touches, "u5,6"));
	assert_string_equal(touches, "d1,2 u1,2 d3,4 m5,6 u5,6 ");
}

static void test_watch_once_prints_the_picture_to_fit(void **state)
{
	int lines = 0;

	harness_panelctl(*state, "fill", "red");

	const char *picture = harness_panelctl(*state, "watch", "--once")->output;

	assert_contains(picture, "\033[38;2;255;0;0m\033[48;2;255;0;0m▀▀▀");
	for (const char *c = picture; *c; c++)
		lines += *c == '\n';
	assert_int_equal(lines, 23);
}

static void test_watch_follows_the_picture_and_the_window_and_restores_the_terminal(void **state)
{
	AUTO_CLOSE int master = -1;
	AUTO_CLOSE int slave = -1;
	struct termios mode;

	assert_int_equal(
		openpty(&master, &slave, NULL, NULL, &(struct winsize){ .ws_row = 17, .ws_col = 80 }), 0);

	struct process *watch =
		harness_spawn(*state, ARGUMENTS("setsid", "--wait", "sh", "-c",
						"exec panelctl watch <>\"$0\" >&0", ttyname(slave)));

	await_in_terminal(master, "240x320 at 10%");
	harness_panelctl(*state, "fill", "blue");
	await_in_terminal(master, "\033[38;2;0;0;255m");
	ioctl(master, TIOCSWINSZ, &(struct winsize){ .ws_row = 100, .ws_col = 48 });
	await_in_terminal(master, "240x320 at 20%");
	assert_int_equal(write(master, "\003", 1), 1);
	await_in_terminal(master, "\033[?25h\033[?1049l");
	process_expect(watch, 0);
	assert_int_equal(tcgetattr(master, &mode), 0);
	assert_int_equal(mode.c_lflag & (ECHO | ICANON), ECHO | ICANON);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		harness_test(test_status_and_list_are_readable),
		running_harness_test(test_list_keeps_its_columns_with_wide_names_and_far_positions),
#if HAVE_JSON
		running_harness_test(test_json_has_the_promised_keys),
#endif
		running_harness_test(test_light_and_power_are_set_and_read),
		running_harness_test(test_the_picture_returns_after_suspend_and_after_reinit),
		running_harness_test(test_drawing_on_an_offline_display_warns_and_shows_later),
		running_harness_test(test_inhibit_lasts_as_long_as_its_program),
		running_harness_test(test_events_tell_of_changes_and_restarts),
		running_harness_test(test_a_touch_reaches_a_surface_unless_an_alert_blocks_it),
		running_harness_test(test_watch_once_prints_the_picture_to_fit),
		running_harness_test(test_watch_follows_the_picture_and_the_window_and_restores_the_terminal),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
