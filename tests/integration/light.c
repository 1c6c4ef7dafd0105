// SPDX-License-Identifier: MIT
/* Brightness, CABC and power, through the real daemon. */
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "tests/support/harness.h"
#include "tests/support/recorder.h"

#define WHITE 0xffffffffU

static double number(struct harness *harness, const char *name)
{
	return harness_status(harness, NULL, name)->real;
}

static int glass_gray(struct harness *harness)
{
	return (int)(harness_glass_pixel(harness, 5, 5) >> 8 & 0xff);
}

static void test_brightness_reaches_the_glass_and_steps_stop_at_the_ends(void **state)
{
	struct harness *harness = *state;

	harness_start(harness, HARNESS_DISPLAY "background = white\nbrightness-fade = 50ms\n");
	harness_panelctl(harness, "brightness", "50%");
	assert_in_range(glass_gray(harness), 117, 119);
	harness_panelctl(harness, "brightness", "-20%");
	assert_string_equal(harness_panelctl(harness, "brightness")->output, "30%\n");
	harness_panelctl(harness, "brightness", "-80%");
	assert_int_equal(glass_gray(harness), 0);

	assert_int_equal(paneld_set_brightness(harness->connection, NULL, 100.5, 0), -ERANGE);
	assert_true(harness_status_is(harness, "backlight", "pwm"));
}

static void test_the_level_survives_sleep_recovery_and_restart(void **state)
{
	struct harness *harness = *state;

	harness_start(harness, HARNESS_DISPLAY "background = white\nbrightness-fade = 0\n");
	harness_panelctl(harness, "brightness", "50%");
	harness_panelctl(harness, "power", "off");
	harness_panelctl(harness, "wake");
	harness_panelctl(harness, "reinit");
	assert_in_range(glass_gray(harness), 117, 119);
	harness_restart(harness);
	assert_in_range(glass_gray(harness), 117, 119);

	harness_panelctl(harness, "brightness", "0%");
	harness_restart(harness);
	assert_true(number(harness, "brightness") == 10);
}

static void test_trouble_with_the_brightness_file_is_only_a_warning(void **state)
{
	struct harness *harness = *state;

	folder_write(harness->folder, "state/main.brightness", "version = 1\nbrigh");
	folder_write(harness->folder, "state/main.brightness.new/in-the-way", "");
	harness_start(harness, HARNESS_DISPLAY "brightness = 80%\n");
	assert_non_null(strstr(harness_log(harness), "starting at the default brightness"));
	assert_true(number(harness, "brightness") == 80);

	harness_panelctl(harness, "brightness", "40%");
	WAIT_UNTIL(strstr(harness_log(harness), "will not survive a restart"));
	assert_true(number(harness, "brightness") == 40);
}

static void test_what_the_wiring_cannot_do_is_an_error_with_the_reason(void **state)
{
	struct harness *harness = *state;

	harness_start(harness, HARNESS_DISPLAY "backlight = gpio:GPIO18\nsoftware-dimming = off\n");
	assert_true(harness_status_is(harness, "backlight", "gpio") &&
		    harness_status_is(harness, "dimming", "none"));
	assert_non_null(strstr(harness_panelctl_fails(harness, 1, "brightness", "50%")->errors, "PWM"));
	assert_non_null(strstr(harness_panelctl_fails(harness, 1, "cabc", "ui")->errors, "PWM"));
	harness_panelctl(harness, "brightness", "0%");
}

static void test_software_cabc_lowers_the_light_and_keeps_the_picture(void **state)
{
	struct harness *harness = *state;

	harness_start(harness, HARNESS_DISPLAY "background = 828282\n");
	harness_panelctl(harness, "cabc", "still");
	assert_true(harness_status_is(harness, "cabc_method", "software"));
	WAIT_UNTIL(number(harness, "cabc_saving") > 0.3);
	paneld_settle(harness->connection, NULL);
	WAIT_UNTIL(abs(glass_gray(harness) - 0x82) <= 3);

	present(paint_surface(harness->connection, (struct rect){ 0, 0, 240, 320 }, WHITE));
	WAIT_UNTIL(glass_gray(harness) >= 0xf8);
}

static void test_ambient_shows_eight_colors_in_its_area_only(void **state)
{
	struct harness *harness = *state;

	harness_start(harness, HARNESS_DISPLAY
		      "background = c06020\nbrightness-fade = 0\nambient-area = 240x40 at 0,100\n");
	harness_panelctl(harness, "power", "ambient");
	WAIT_UNTIL(harness_glass_pixel(harness, 5, 99) == 0);
	assert_in_range(harness_glass_pixel(harness, 5, 100) >> 16, 60, 64);
	assert_int_equal(harness_glass_pixel(harness, 5, 139) & 0xffff, 0);
	assert_int_equal(harness_glass_pixel(harness, 5, 140), 0);
}

static void test_a_sleeping_panel_takes_commits_and_asks_for_no_frames(void **state)
{
	struct harness *harness = *state;

	harness_start(harness, HARNESS_DISPLAY);
	harness_panelctl(harness, "power", "sleep");

	double messages = number(harness, "bus_messages");
	struct paneld_surface *surface =
		paint_surface(harness->connection, (struct rect){ 0, 0, 20, 20 }, WHITE);

	assert_int_equal(paneld_surface_commit(surface), 0);
	assert_int_equal(paneld_surface_wait_presented(surface, WAIT_LIMIT_MS), PANELD_OUTCOME_DEFERRED);
	assert_int_equal(paneld_surface_wait_frame(surface, 100), -ETIMEDOUT);
	assert_true(number(harness, "bus_messages") == messages);

	harness_panelctl(harness, "wake");
	assert_int_equal(paneld_surface_wait_frame(surface, WAIT_LIMIT_MS), 0);
	assert_int_equal(glass_gray(harness), 0xff);
}

static void test_an_inhibitor_is_named_and_ends_with_its_client(void **state)
{
	struct harness *harness = *state;

	harness_start(harness, HARNESS_DISPLAY "sleep-after = 200ms\n");

	struct process *holder =
		harness_spawn(harness, ARGUMENTS("panelctl", "inhibit", "--reason", "update", "cat"));

	WAIT_UNTIL(number(harness, "inhibitors") == 1);
	assert_non_null(strstr(harness_status(harness, NULL, "inhibited_by")->text, "update"));
	usleep(400000);
	assert_true(harness_status_is(harness, "power", "on"));

	process_signal(holder, SIGKILL);
	WAIT_UNTIL(harness_status_is(harness, "power", "sleep"));
	assert_true(harness_status_is(harness, "power_reason", "idle"));
}

static void test_events_tell_of_each_change(void **state)
{
	struct harness *harness = *state;

	harness_start(harness, HARNESS_DISPLAY "brightness-fade = 0\n");

	struct process *feed = harness_spawn(harness, ARGUMENTS("panelctl", "events"));

	WAIT_UNTIL(strstr(process_read(feed)->output, "connected"));
	harness_panelctl(harness, "brightness", "37%");
	harness_panelctl(harness, "cabc", "moving");
	harness_panelctl(harness, "power", "sleep");
	harness_panelctl(harness, "fill", "red", "--layer", "alert");
	WAIT_UNTIL(strstr(process_read(feed)->output, "power_reason=alert"));
	assert_non_null(strstr(feed->output, "brightness=37"));
	assert_non_null(strstr(feed->output, "cabc=moving"));
	assert_non_null(strstr(feed->output, "power=sleep"));
}

static void test_suspend_returns_with_the_panel_dark_and_resume_restores_it(void **state)
{
	struct harness *harness = *state;

	harness_start(harness, HARNESS_DISPLAY "background = white\n");
	harness_panelctl(harness, "suspend");
	assert_int_equal(glass_gray(harness), 0);
	assert_true(harness_status_is(harness, "power_reason", "suspend"));
	harness_panelctl(harness, "fault", "power-loss");
	harness_panelctl(harness, "resume");
	assert_int_equal(glass_gray(harness), 0xff);
}

static void test_the_light_follows_a_sensor_that_appears_late(void **state)
{
	struct harness *harness = *state;
	char config[512];

	snprintf(config, sizeof(config),
		 HARNESS_DISPLAY "light-sensor = %s/sensor\nlight-curve = 10:50%%, 1000:100%%\n",
		 harness->folder);
	harness_start(harness, config);
	folder_write(harness->folder, "sensor/in_illuminance_input", "3\n");
	WAIT_UNTIL(number(harness, "light") < 0.185);
	assert_true(number(harness, "lux") == 3 && number(harness, "brightness") == 100);
}

static void test_night_caps_the_light(void **state)
{
	struct harness *harness = *state;
	time_t now = time(NULL);
	struct tm local;
	char config[256];

	localtime_r(&now, &local);
	snprintf(config, sizeof(config),
		 HARNESS_DISPLAY
		 "night = %02d:00-%02d:00\nnight-brightness = 50%%\nbackground = white\nbacklight = none\n",
		 local.tm_hour, (local.tm_hour + 3) % 24);
	harness_start(harness, config);
	assert_float_equal(number(harness, "light"), 0.184, 0.001);
	assert_in_range(glass_gray(harness), 117, 122); /* one of the two levels that the pattern mixes */
	assert_true(harness_status(harness, NULL, "night")->integer);
}

static void test_a_reload_of_policy_leaves_the_chip_alone(void **state)
{
	struct harness *harness = *state;

	harness_start(harness, HARNESS_DISPLAY "brightness-fade = 0\n");

	double messages = number(harness, "bus_messages");

	harness_write_config(harness,
			     HARNESS_DISPLAY "brightness-fade = 0\nbrightness = 80%\ndim-after = 100ms\n");
	harness_signal(harness, SIGHUP);
	WAIT_UNTIL(harness_status_is(harness, "power", "dim"));
	paneld_settle(harness->connection, NULL);
	assert_float_equal(number(harness, "light"), 0.1125, 0.001);
	assert_true(number(harness, "bus_messages") == messages);
}

static int settled_gray(struct harness *harness)
{
	assert_int_equal(paneld_settle(harness->connection, NULL), 0);
	return glass_gray(harness);
}

static void test_a_programs_light_ends_with_its_connection_and_is_not_stored(void **state)
{
	struct harness *harness = *state;

	harness_start(harness,
		      HARNESS_DISPLAY "background = white\nbrightness-fade = 0\nbrightness-floor = 20%\n");

	struct paneld *program = harness_connect(harness);

	assert_int_equal(paneld_set_light(program, NULL, 101, 0), -ERANGE);
	assert_int_equal(paneld_set_light(program, "none", 50, 0), -ENODEV);
	assert_int_equal(paneld_set_light(NULL, NULL, 50, 0), -EINVAL);
	assert_int_equal(paneld_release_light(program, NULL), 0);
	assert_int_equal(paneld_set_light(program, NULL, 0, -1), 0);
	assert_int_equal(settled_gray(harness), 0);
	assert_true(number(harness, "program_light") == 0 && number(harness, "brightness") == 100);
	assert_non_null(strstr(harness_status(harness, NULL, "program_light_by")->text, "(pid "));

	harness_disconnect(harness, program);
	WAIT_UNTIL(glass_gray(harness) == 0xff);
	harness_stop(harness);
	assert_false(harness_has_file(harness, "state/main.brightness"));
}

static void test_the_brightest_program_counts_and_the_users_level_waits(void **state)
{
	struct harness *harness = *state;

	harness_start(harness, HARNESS_DISPLAY "background = white\nbrightness-fade = 0\n");

	struct paneld *first = harness_connect(harness), *second = harness_connect(harness);

	assert_int_equal(paneld_set_light(first, NULL, 100, 0), 0);
	assert_int_equal(paneld_set_light(second, "main", 0, 0), 0);
	assert_non_null(strstr(harness_panelctl(harness, "brightness", "50%")->errors, "has its own light"));
	assert_int_equal(settled_gray(harness), 0xff);
	assert_int_equal(paneld_release_light(first, "main"), 0);
	assert_int_equal(settled_gray(harness), 0);
	assert_int_equal(paneld_release_light(second, NULL), 0);
	assert_in_range(settled_gray(harness), 117, 119);
}

static void test_a_program_that_turned_its_light_off_still_gets_input(void **state)
{
	struct harness *harness = *state;
	struct recorder recorder;

	harness_start(harness, HARNESS_DISPLAY "brightness-fade = 0\nsleep-after = 100ms\n");

	struct paneld *program = recorder_connect(&recorder, harness);
	struct paneld_surface *surface = paint_surface(program, (struct rect){ 0, 0, 20, 20 }, WHITE);

	paneld_surface_set_accepts_touch(surface, true);
	paneld_surface_set_accepts_buttons(surface, true);
	present(surface);

	/* A light that is on leaves the idle timeouts running, and one that is off undoes them. */
	assert_int_equal(paneld_set_light(program, NULL, 100, 0), 0);
	WAIT_UNTIL(harness_status_is(harness, "power", "sleep"));
	assert_int_equal(paneld_set_light(program, NULL, 0, 0), 0);
	assert_true(harness_status_is(harness, "power", "on"));
	assert_int_equal(settled_gray(harness), 0);

	paneld_inject_button(program, NULL, "a", PANELD_BUTTON_PRESSED);
	assert_int_equal(recorder_take(&recorder, PANELD_EVENT_BUTTON).button_state, PANELD_BUTTON_PRESSED);
	paneld_inject_touch(program, NULL, PANELD_TOUCH_DOWN, 0, 5, 5);
	assert_int_equal(recorder_take(&recorder, PANELD_EVENT_TOUCH).phase, PANELD_TOUCH_DOWN);
	assert_int_equal(settled_gray(harness), 0);
}

static void test_a_programs_light_returns_with_the_daemon_and_with_its_display(void **state)
{
	static const char config[] = HARNESS_DISPLAY "background = white\nbrightness-fade = 0\n";
	struct harness *harness = *state;

	harness_start(harness, config);

	struct paneld *program = harness_connect(harness), *done = harness_connect(harness);

	assert_int_equal(paneld_set_light(program, NULL, 90, 0), 0);
	assert_int_equal(paneld_set_light(program, "main", 50, 0), 0);
	assert_int_equal(paneld_set_light(done, "main", 80, 0), 0);
	assert_int_equal(paneld_release_light(done, NULL), 0);
	harness_crash_and_restart(harness);
	WAIT_UNTIL(paneld_settle(done, NULL) == 0 && paneld_settle(program, NULL) == 0);
	assert_in_range(glass_gray(harness), 117, 119);

	harness_reload_and_expire(harness, "[display other]\ncontroller = st7789t3\nspi = virtual\n");
	harness_reload(harness, config);
	WAIT_UNTIL(paneld_dispatch(program, 0) >= 0 && abs(settled_gray(harness) - 118) <= 1);
}

/* The mean of a channel over the pattern's 8x8 pixels, once all has reached the glass. */
static int glass_mean(struct harness *harness, int shift)
{
	assert_int_equal(paneld_settle(harness->connection, NULL), 0);

	const struct paneld_image *glass = harness_screenshot(harness, NULL, PANELD_SOURCE_GLASS);
	int sum = 0;

	for (int i = 0; i < 64; i++)
		sum += (int)(image_pixel(glass, i % 8, i / 8) >> shift & 0xff);
	return (sum + 32) / 64;
}

static void test_every_board_dims_as_a_backlight_would(void **state)
{
	static const char *const configs[] = {
		HARNESS_DISPLAY "background = white\nbrightness-fade = 0\nbacklight = gpio:GPIO18\n",
		HARNESS_DISPLAY "background = white\nbrightness-fade = 0\nbacklight = none\n",
	};
	struct harness *harness = *state;

	harness_start(harness, configs[0]);
	for (size_t i = 0; i < ARRAY_LENGTH(configs); i++) {
		harness_reload(harness, configs[i]);
		harness_panelctl(harness, "brightness", "50%");
		assert_in_range(glass_mean(harness, 8), 117, 119);
		assert_int_equal(image_pixel(harness_screenshot(harness, NULL, PANELD_SOURCE_COMPOSED), 0, 0),
				 0xffffff);
		assert_int_equal(paneld_set_light(harness->connection, NULL, 0, 0), 0);
		assert_int_equal(glass_mean(harness, 8), 0);
		assert_int_equal(paneld_release_light(harness->connection, NULL), 0);
		harness_panelctl(harness, "brightness", "100%");
		assert_int_equal(glass_mean(harness, 8), 0xff);
	}
	assert_non_null(strstr(harness_panelctl(harness, "--json", "status")->output, "saves no power"));
	assert_true(harness_status_is(harness, "dimming", "software"));
	assert_int_equal(paneld_set_cabc(harness->connection, NULL, PANELD_CABC_UI), -EOPNOTSUPP);
}

static void test_the_sensor_and_idleness_dim_a_board_whose_light_is_a_switch(void **state)
{
	struct harness *harness = *state;
	char config[512];

	snprintf(config, sizeof(config),
		 HARNESS_DISPLAY
		 "background = white\nbacklight = gpio:GPIO18\ndim-after = 100ms\nbrightness-fade = 0\n"
		 "light-sensor = %s/sensor\nlight-curve = 10:50%%, 1000:100%%\n",
		 harness->folder);
	folder_write(harness->folder, "sensor/in_illuminance_input", "3\n");
	harness_start(harness, config);
	WAIT_UNTIL(abs(glass_mean(harness, 8) - 62) <= 1); /* half of a half */
}

static void test_a_switch_that_was_left_off_starts_fully_on(void **state)
{
	struct harness *harness = *state;

	folder_write(harness->folder, "state/main.brightness", "version = 1\nbrightness = 0.00%\n");
	harness_start(harness, HARNESS_DISPLAY "background = white\nbacklight = gpio:GPIO18\n");
	assert_int_equal(glass_mean(harness, 8), 0xff);
	harness_panelctl(harness, "brightness", "50%");
	harness_crash_and_restart(harness);
	assert_in_range(glass_mean(harness, 8), 117, 119);
}

static void test_ambient_has_eight_colors_unless_the_pixels_are_darkened(void **state)
{
	struct harness *harness = *state;

	harness_start(harness,
		      HARNESS_DISPLAY "background = c0c0c0\nbacklight = gpio:GPIO18\nbrightness-fade = 0\n"
				      "white-balance = 100%, 60%, 100%\n");
	harness_panelctl(harness, "power", "ambient");
	WAIT_UNTIL(glass_mean(harness, 8) == 0xff);
	harness_panelctl(harness, "brightness", "50%");
	WAIT_UNTIL(abs(glass_mean(harness, 16) - 89) <= 1);
}

static void test_white_balance_scales_each_channel_and_goes_with_dimming(void **state)
{
	struct harness *harness = *state;

	harness_start(harness, HARNESS_DISPLAY
		      "background = white\nbacklight = none\nwhite-balance = 100%, 95%, 85%\n");
	assert_int_equal(glass_mean(harness, 16), 255);
	assert_in_range(glass_mean(harness, 8), 241, 243);
	assert_in_range(glass_mean(harness, 0), 216, 218);
	harness_panelctl(harness, "brightness", "50%");
	assert_in_range(glass_mean(harness, 0), 99, 101);
	harness_reload(harness, HARNESS_DISPLAY "background = white\nbacklight = none\n");
	assert_in_range(glass_mean(harness, 0), 117, 119);
}

static void test_color_enhancement_outlasts_cabc_sleep_and_a_reset(void **state)
{
	struct harness *harness = *state;

	harness_start(harness, HARNESS_DISPLAY
		      "backlight = controller\ncolor-enhancement = high\ninit = command 0x55 0x80\n");
	harness_panelctl(harness, "cabc", "moving");
	assert_true(harness_status_is(harness, "color_enhancement", "high"));
	harness_panelctl(harness, "power", "sleep");
	harness_panelctl(harness, "wake");
	assert_true(harness_status_is(harness, "color_enhancement", "high"));

	harness_reload(harness,
		       HARNESS_DISPLAY "te = none\nrepaint-interval = 100ms\ncolor-enhancement = medium\n"
				       "init = command 0x55 0x80\n");
	assert_int_equal(paneld_settle(harness->connection, NULL), 0);
	harness_panelctl(harness, "fault", "reset");
	WAIT_UNTIL(strstr(harness_panelctl(harness, "--json", "status")->output, "\"medium\""));

	harness_reload(harness, HARNESS_DISPLAY "color-enhancement = off\ninit = command 0x55 0x80\n");
	assert_int_equal(paneld_settle(harness->connection, NULL), 0);
	assert_null(strstr(harness_panelctl(harness, "--json", "status")->output, "color_enhancement"));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		harness_test(test_brightness_reaches_the_glass_and_steps_stop_at_the_ends),
		harness_test(test_the_level_survives_sleep_recovery_and_restart),
		harness_test(test_trouble_with_the_brightness_file_is_only_a_warning),
		harness_test(test_what_the_wiring_cannot_do_is_an_error_with_the_reason),
		harness_test(test_software_cabc_lowers_the_light_and_keeps_the_picture),
		harness_test(test_ambient_shows_eight_colors_in_its_area_only),
		harness_test(test_a_sleeping_panel_takes_commits_and_asks_for_no_frames),
		harness_test(test_an_inhibitor_is_named_and_ends_with_its_client),
		harness_test(test_events_tell_of_each_change),
		harness_test(test_suspend_returns_with_the_panel_dark_and_resume_restores_it),
		harness_test(test_the_light_follows_a_sensor_that_appears_late),
		harness_test(test_night_caps_the_light),
		harness_test(test_a_reload_of_policy_leaves_the_chip_alone),
		harness_test(test_a_programs_light_ends_with_its_connection_and_is_not_stored),
		harness_test(test_the_brightest_program_counts_and_the_users_level_waits),
		harness_test(test_a_program_that_turned_its_light_off_still_gets_input),
		harness_test(test_a_programs_light_returns_with_the_daemon_and_with_its_display),
		harness_test(test_every_board_dims_as_a_backlight_would),
		harness_test(test_the_sensor_and_idleness_dim_a_board_whose_light_is_a_switch),
		harness_test(test_a_switch_that_was_left_off_starts_fully_on),
		harness_test(test_ambient_has_eight_colors_unless_the_pixels_are_darkened),
		harness_test(test_white_balance_scales_each_channel_and_goes_with_dimming),
		harness_test(test_color_enhancement_outlasts_cabc_sleep_and_a_reset),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
