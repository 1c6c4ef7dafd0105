// SPDX-License-Identifier: MIT
/* Brightness, CABC and power, through the real daemon. */
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "tests/support/harness.h"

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

	harness_start(harness, HARNESS_DISPLAY "backlight = gpio:GPIO18\n");
	assert_true(harness_status_is(harness, "backlight", "gpio"));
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
	snprintf(config, sizeof(config), HARNESS_DISPLAY "night = %02d:00-%02d:00\nnight-brightness = 50%%\n",
		 local.tm_hour, (local.tm_hour + 3) % 24);
	harness_start(harness, config);
	assert_float_equal(number(harness, "light"), 0.184, 0.001);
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
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
