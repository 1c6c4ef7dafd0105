// SPDX-License-Identifier: MIT
/* Each key reaches its setting. */
#include <string.h>

#include "tests/unit/config/support.h"

static void test_chip_and_lines_alone_give_the_plain_defaults(UNUSED void **state)
{
	struct display_settings display = accept_display(REAL_DISPLAY);

	assert_memory_equal(&display.scanout.glass, &((struct rect){ 0, 0, 240, 320 }), sizeof(struct rect));
	assert_false(display.board.is_virtual || display.chip.invert || display.chip.bgr ||
		     display.scanout.dither);
	assert_int_equal(display.chip.format, PIXEL_FORMAT_RGB565);
	assert_int_equal(display.chip.link.read_wire, READ_WIRE_NONE);
	assert_int_equal(display.board.backlight.kind, BACKLIGHT_NONE);
	assert_int_equal(display.policy.cabc, CABC_OFF);
	assert_true(display.policy.brightness == 100 && display.policy.sleep_after_ns == TIME_NEVER);
	assert_int_equal(display.background, 0);
}

static void test_hardware_scroll_is_a_boolean_or_always(UNUSED void **state)
{
	assert_int_equal(accept_display(REAL_DISPLAY).scanout.hardware_scroll, HARDWARE_SCROLL_YES);
	assert_int_equal(accept_display(REAL_DISPLAY "hardware-scroll = ON\n").scanout.hardware_scroll,
			 HARDWARE_SCROLL_YES);
	assert_int_equal(accept_display(REAL_DISPLAY "hardware-scroll = 0\n").scanout.hardware_scroll,
			 HARDWARE_SCROLL_NO);
	assert_int_equal(accept_display(REAL_DISPLAY "hardware-scroll = Always\n").scanout.hardware_scroll,
			 HARDWARE_SCROLL_ALWAYS);
}

static void test_picture_keys(UNUSED void **state)
{
	struct display_settings display = accept_display(
		REAL_DISPLAY "size = 135x240\noffset = 52,40\nrotation = 270\nmirror = y\ninvert = yes\n"
			     "color-order = bgr\ngamma = 2\nbackground = #102030\npixel-format = rgb444\n"
			     "dither = on\nrefresh = 50Hz\nhardware-scroll = no\nkeep-picture = yes\n");
	const struct scanout_settings *scanout = &display.scanout;

	assert_memory_equal(&scanout->glass, &((struct rect){ 52, 40, 135, 240 }), sizeof(struct rect));
	assert_int_equal(scanout->orientation.rotation, 270);
	assert_true(!scanout->orientation.mirror_x && scanout->orientation.mirror_y);
	assert_true(scanout->dither && !scanout->hardware_scroll && scanout->keep_picture_on_exit);
	assert_true(display.chip.invert && display.chip.bgr && display.chip.refresh_hz == 50);
	assert_int_equal(display.chip.gamma, 2);
	assert_int_equal(display.chip.format, PIXEL_FORMAT_RGB444);
	assert_int_equal(display.background, 0x102030);
}

static void test_bus_and_health_keys(UNUSED void **state)
{
	struct display_settings display = accept_display(
		REAL_DISPLAY
		"speed = 80MHz\ncommand-speed = 10000000\nread-speed = 500kHz\noverclock = yes\n"
		"spi-mode = 2\nchip-select = active-high\nmax-message = 2KiB\nread-wire = shared\n"
		"health-interval = never\nrepaint-interval = 1min\n");
	const struct spi_settings *spi = &display.board.spi;

	assert_int_equal(display.chip.link.pixel_hz, 80000000);
	assert_int_equal(display.chip.link.command_hz, 10000000);
	assert_int_equal(display.chip.link.read_hz, 500000);
	assert_string_equal(spi->path, "/dev/spidev0.0");
	assert_true(spi->mode == 2 && spi->chip_select == CHIP_SELECT_ACTIVE_HIGH && spi->shared_data_line);
	assert_int_equal(spi->max_message_bytes, 2048);
	assert_int_equal(display.scanout.health_interval_ns, TIME_NEVER);
	assert_int_equal(display.scanout.repaint_interval_ns, 60 * NS_PER_S);
}

static void test_defaults_follow_from_the_chip_and_the_wiring(UNUSED void **state)
{
	assert_int_equal(
		accept_display("[display]\ncontroller = st7787\nspi = /dev/spidev0.0\n").chip.link.wiring,
		WIRING_3_WIRE);
	assert_int_equal(accept_display(REAL_DISPLAY "chip-select = none\n").board.spi.mode, 3);
	assert_true(accept_display("[display]\nmodule = nv3007-2.79\nspi = /dev/spidev0.0\nwiring = qspi\n")
			    .board.spi.quad);
}

static void test_lines_take_a_polarity_and_remember_their_place(UNUSED void **state)
{
	struct display_settings display = accept_display(
		REAL_DISPLAY "reset = gpiochip0:27\npower = LCD PWR, Active Low\nte = none\n"
			     "wake-button = GPIO4 active-high\nbacklight = controller active-low\n"
			     "backlight-frequency = 1kHz\n");
	const struct line_settings *lines = display.board.lines;

	assert_string_equal(lines[BOARD_LINE_DC].origin, "config/test.conf:4: dc = GPIO25");
	assert_string_equal(lines[BOARD_LINE_POWER].name, "LCD PWR");
	assert_true(!lines[BOARD_LINE_DC].active_low && lines[BOARD_LINE_RESET].active_low);
	assert_true(lines[BOARD_LINE_POWER].active_low && !display.inputs.wake_button.active_low);
	assert_false(line_is_wired(&display.board.te));
	assert_true(display.chip.drives_backlight && display.chip.backlight_active_low);
	assert_true(display.chip.backlight_hz == 1000);
}

static void test_brightness_keys(UNUSED void **state)
{
	struct display_settings display = accept_display(
		REAL_DISPLAY
		"backlight = pwm:0:1\nbrightness = 70%\nbrightness-floor = 5\nbrightness-ceiling = 90\n"
		"brightness-fade = 0\nlight-sensor = bh1750\nlight-curve = 0:10%, 99.5 : 100\n"
		"light-hysteresis = 30%\nnight = 22:30 - 07:00\nnight-brightness = 8%\n"
		"cabc = still\ncabc-floor = 40%\n");
	const struct policy_settings *policy = &display.policy;

	assert_true(display.board.backlight.kind == BACKLIGHT_PWM && display.board.backlight.channel == 1);
	assert_true(policy->brightness == 70 && policy->brightness_floor == 5 &&
		    policy->brightness_ceiling == 90);
	assert_int_equal(policy->fade_ns, 0);
	assert_string_equal(display.inputs.light_sensor, "bh1750");
	assert_int_equal(policy->light_curve.count, 2);
	assert_true(policy->light_curve.points[0].percent == 10 && policy->light_curve.points[1].lux == 99.5);
	assert_true(policy->night.begins == 81000 && policy->night.ends == 25200);
	assert_true(policy->light_hysteresis == 30 && policy->night_brightness == 8);
	assert_true(policy->cabc == CABC_STILL && policy->cabc_floor == 40);
}

static void test_power_keys(UNUSED void **state)
{
	struct policy_settings policy =
		accept_display(REAL_DISPLAY "backlight = sysfs:lcd\ndim-after = 30s\nambient-after = 2min\n"
					    "sleep-after = 1h\ndim-brightness = 40\nambient-brightness = 9\n"
					    "rotation = 90\nambient-area = 320x40 at 0,200\n")
			.policy;

	assert_int_equal(policy.dim_after_ns, 30 * NS_PER_S);
	assert_int_equal(policy.ambient_after_ns, 120 * NS_PER_S);
	assert_int_equal(policy.sleep_after_ns, 3600 * NS_PER_S);
	assert_true(policy.dim_brightness == 40 && policy.ambient_brightness == 9);
	assert_memory_equal(&policy.ambient_area, &((struct rect){ 0, 200, 320, 40 }), sizeof(struct rect));
}

static void test_touch_corrections(UNUSED void **state)
{
	struct calibration calibration =
		accept_display(REAL_DISPLAY "touch-calibration = 1.1 0 -0.05, 0 1 0\ntouch-swap-axes = yes\n"
					    "touch-mirror = x\n")
			.calibration;

	assert_true(calibration.matrix[0] == 1.1 && calibration.matrix[2] == -0.05);
	assert_true(calibration.swap_axes && calibration.mirror_x && !calibration.mirror_y);
}

static void test_input_devices_need_the_input_feature(UNUSED void **state)
{
	const char *touch = REAL_DISPLAY "touch = ADS7846 Touchscreen\n";
	const char *keys = REAL_DISPLAY "wake-input = gpio-keys\n";

	if (HAVE_INPUT) {
		assert_string_equal(accept_display(touch).inputs.touch, "ADS7846 Touchscreen");
		assert_string_equal(accept_display(keys).inputs.wake_input, "gpio-keys");
	} else {
		assert_refused(touch, 5, "-Dinput=enabled");
		assert_refused(keys, 5, "-Dinput=enabled");
	}
}

static void test_virtual_panel_is_the_real_one_without_its_devices(UNUSED void **state)
{
	struct display_settings display =
		accept_display("[display]\nmodule = st7789-135x240\nspi = virtual\ndc = GPIO25\nreset = "
			       "GPIO27\nread-wire = separate\n"
			       "backlight = gpio:GPIO18\nmax-message = 256\nwake-button = GPIO4\n");
	const struct virtual_settings *virtual = &display.virtual;

	assert_string_equal(virtual->model, display.chip.controller->name);
	assert_memory_equal(&virtual->glass, &((struct rect){ 52, 40, 135, 240 }), sizeof(struct rect));
	assert_true(virtual->inverted && virtual->has_reset && !virtual->has_te && !virtual->has_power);
	assert_true(virtual->read_wire == READ_WIRE_SEPARATE && virtual->backlight == BACKLIGHT_GPIO);
	assert_int_equal(virtual->host.max_message_bytes, 256);
	assert_false(line_is_wired(&display.board.lines[BOARD_LINE_DC]));
	assert_false(line_is_wired(&display.inputs.wake_button));
}

static void test_virtual_panel_without_lines_is_fully_wired(UNUSED void **state)
{
	struct virtual_settings virtual = accept_display("[display]\ncontroller = gc9403\nspi = virtual\n")
						  .virtual;

	assert_true(virtual.has_reset && virtual.has_te && virtual.backlight == BACKLIGHT_PWM);
	virtual = accept_display("[display]\ncontroller = gc9403\nspi = virtual\nte = none\n").virtual;
	assert_true(virtual.has_reset && !virtual.has_te);
}

static void test_socket_access_and_limits(UNUSED void **state)
{
	AUTO_CONFIG struct config *config =
		accept_config("[socket]\ngroup = 44\nmode = 0666\n"
			      "[access]\nalert-layer = root, 1001 @root,@44\nother-surfaces = Everyone\n"
			      "screenshot = none\n"
			      "[limits]\nconnections = 3\nsurfaces = 4\npixel-memory = 2MiB\n");
	const struct server_settings *server = &config->server;
	const struct access_rule *alert = &server->access[PRIVILEGE_ALERT_LAYER];

	assert_int_equal(config->display_count, 0);
	assert_true(server->socket_group == 44 && server->socket_mode == 0666);
	assert_true(!alert->everyone && alert->user_count == 2 && alert->group_count == 2);
	assert_true(alert->users[0] == 0 && alert->users[1] == 1001 && alert->groups[1] == 44);
	assert_true(server->access[PRIVILEGE_POWER].everyone &&
		    server->access[PRIVILEGE_OTHER_SURFACES].everyone);
	assert_false(server->access[PRIVILEGE_SCREENSHOT].everyone ||
		     server->access[PRIVILEGE_SCREENSHOT].user_count > 0);
	assert_true(server->limits.connections == 3 && server->limits.surfaces == 4);
	assert_int_equal(server->limits.pixel_bytes, 2 << 20);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_chip_and_lines_alone_give_the_plain_defaults),
		cmocka_unit_test(test_picture_keys),
		cmocka_unit_test(test_hardware_scroll_is_a_boolean_or_always),
		cmocka_unit_test(test_bus_and_health_keys),
		cmocka_unit_test(test_defaults_follow_from_the_chip_and_the_wiring),
		cmocka_unit_test(test_lines_take_a_polarity_and_remember_their_place),
		cmocka_unit_test(test_brightness_keys),
		cmocka_unit_test(test_power_keys),
		cmocka_unit_test(test_touch_corrections),
		cmocka_unit_test(test_input_devices_need_the_input_feature),
		cmocka_unit_test(test_virtual_panel_is_the_real_one_without_its_devices),
		cmocka_unit_test(test_virtual_panel_without_lines_is_fully_wired),
		cmocka_unit_test(test_socket_access_and_limits),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
