// SPDX-License-Identifier: MIT
/* The backlight outputs, the light sensor and the wait for a device, against a made-up tree of files. */

#include <poll.h>
#include <string.h>
#include <sys/stat.h>

#include "board/backlight.h"
#include "board/device_watch.h"
#include "board/light_sensor.h"
#include "common/file.h"
#include "common/perception.h"
#include "tests/support/folder.h"
#include "tests/support/test.h"

#define CHANNEL "class/pwm/pwmchip2/pwm1"
#define DEVICE "class/backlight/lcd"

static void put(const char *root, const char *directory, const char *attribute, const char *text)
{
	folder_write(root, file_path("%s/%s", directory, attribute).text, text);
}

static int get(const char *root, const char *directory, const char *attribute)
{
	double value;

	assert_int_equal(sysfs_read_real(folder_path(root, directory).text, attribute, &value, NULL), 0);
	return (int)value;
}

static void make_pwm(const char *root, const char *polarity)
{
	put(root, "class/pwm/pwmchip2", "npwm", "2\n");
	put(root, "class/pwm/pwmchip2", "export", "");
	put(root, CHANNEL, "period", "0\n");
	put(root, CHANNEL, "duty_cycle", "0\n");
	put(root, CHANNEL, "enable", "0\n");
	put(root, CHANNEL, "polarity", polarity);
}

static void make_class_device(const char *root, const char *maximum)
{
	put(root, DEVICE, "max_brightness", maximum);
	put(root, DEVICE, "brightness", "7\n");
	put(root, DEVICE, "bl_power", "0\n");
}

static struct backlight_settings parse(const char *text)
{
	struct backlight_settings settings = { 0 };

	assert_int_equal(backlight_parse(text, &settings, NULL), 0);
	return settings;
}

static struct backlight *open_output(const char *root, const char *text, bool active_low)
{
	struct backlight_settings settings = parse(text);
	struct backlight *backlight = NULL;
	struct error error;

	settings.active_low = active_low;
	if (backlight_open(&settings, root, &backlight, &error) < 0)
		fail_msg("%s", error.text);
	return backlight;
}

static void expect_refusal(const char *root, const char *text, int code, const char *words)
{
	struct backlight_settings settings = parse(text);
	struct backlight *backlight;
	struct error error;

	assert_int_equal(backlight_open(&settings, root, &backlight, &error), code);
	assert_non_null(strstr(error.text, words));
}

static void test_every_form_is_parsed_and_others_are_refused(UNUSED void **state)
{
	static const char *const wrong[] = { "",      "pwm",   "pwm:0",  "pwm::1", "pwm:0:x",
					     "gpio:", "sysfs", "none:1", "GPIO18" };
	struct backlight_settings settings = parse("PWM : 0000:00:1a.0 : 3");

	assert_true(settings.kind == BACKLIGHT_PWM && settings.channel == 3);
	assert_string_equal(settings.device, "0000:00:1a.0");
	assert_string_equal(parse("gpio:gpiochip0:18").device, "gpiochip0:18");
	assert_int_equal(parse("Controller").kind, BACKLIGHT_CONTROLLER);
	for (size_t i = 0; i < ARRAY_LENGTH(wrong); i++)
		assert_int_equal(backlight_parse(wrong[i], &settings, NULL), -EINVAL);
}

static void test_pwm_starts_dark_and_is_linear(void **state)
{
	make_pwm(*state, "normal\n");

	struct backlight *backlight = open_output(*state, "pwm:2:1", false);

	assert_int_equal(get(*state, CHANNEL, "period"), 50000);
	assert_int_equal(get(*state, CHANNEL, "enable"), 1);
	assert_int_equal(get(*state, CHANNEL, "duty_cycle"), 0);
	assert_int_equal(backlight_set(backlight, 0.25), 0);
	assert_int_equal(get(*state, CHANNEL, "duty_cycle"), 12500);

	put(*state, CHANNEL, "duty_cycle", "-1\n");
	assert_int_equal(backlight_set(backlight, 0.25), 0);
	assert_int_equal(get(*state, CHANNEL, "duty_cycle"), -1);
	backlight_close(backlight);
}

static void test_a_pin_finds_its_pwm_on_each_raspberry_pi(void **state)
{
	static const struct {
		const char *compatible, *light, *device;
		uint8_t hardware_pin;
		int channel, period_ns;
	} hosts[] = {
		{ "brcm,bcm2835", "pwm:GPIO18", "2020c000.pwm", 18, 0, 50000 },
		{ "brcm,bcm2711", "pwm: gpio13", "fe20c000.pwm", 13, 1, 50000 },
		{ "brcm,bcm2712", "pwm:GPIO18", "1f00098000.pwm", 18, 2, 50000 },
		{ "brcm,bcm2712", "pwm:GPIO22", "pwm_gpio@16", 12, 0, 5000000 },
	};

	expect_refusal(*state, "pwm:GPIO18", -EINVAL, "only on a Raspberry Pi");
	for (size_t i = 0; i < ARRAY_LENGTH(hosts); i++) {
		struct file_path root = file_path("%s/%zu", (char *)*state, i);
		struct file_path chip = file_path("class/pwm/pwmchip%zu", i);
		struct file_path channel = file_path("%s/pwm%d", chip.text, hosts[i].channel);
		struct path pins =
			folder_write(root.text, "firmware/devicetree/base/gpio/pwm_pins/brcm,pins", "");

		assert_int_equal(file_write_atomic(pins.text, (uint8_t[]){ 0, 0, 0, hosts[i].hardware_pin },
						   4, 0644, NULL),
				 0);
		put(root.text, "firmware/devicetree/base", "compatible", hosts[i].compatible);
		put(root.text, "firmware/devicetree/base", "__symbols__/gpio", "/gpio");
		put(root.text, "firmware/devicetree/base", "pwm_gpio@16/compatible", "pwm-gpio");
		put(root.text, "bus/platform/devices", hosts[i].device, "");
		put(root.text, channel.text, "period", "0\n");
		put(root.text, channel.text, "duty_cycle", "0\n");
		put(root.text, channel.text, "enable", "0\n");
		assert_int_equal(
			symlink(hosts[i].device, file_path("%s/%s/device", root.text, chip.text).text), 0);

		backlight_close(open_output(root.text, hosts[i].light, false));
		assert_int_equal(get(root.text, channel.text, "period"), hosts[i].period_ns);
		expect_refusal(root.text, "pwm:GPIO19", -ENOENT,
			       "put dtoverlay=pwm,pin=19,func=2 in config.txt");
		expect_refusal(root.text, "pwm:GPIO24", -ENOENT,
			       "put dtoverlay=pwm-gpio,gpio=24 in config.txt");
	}
}

static void test_pwm_is_right_for_either_wiring_and_either_polarity(void **state)
{
	for (int i = 0; i < 4; i++) {
		bool active_low = i & 1;
		bool inversed = i & 2;

		make_pwm(*state, inversed ? "inversed\n" : "normal\n");

		struct backlight *backlight = open_output(*state, "pwm:pwmchip2:1", active_low);

		assert_int_equal(get(*state, CHANNEL, "duty_cycle"), active_low == inversed ? 0 : 50000);
		backlight_set(backlight, 0.1);
		assert_int_equal(get(*state, CHANNEL, "duty_cycle"), active_low == inversed ? 5000 : 45000);
		backlight_close(backlight);
	}
}

static void test_a_pwm_chip_is_found_by_its_device(void **state)
{
	make_pwm(*state, "normal\n");
	assert_int_equal(
		symlink("../../../1f00098000.pwm", folder_path(*state, "class/pwm/pwmchip2/device").text), 0);
	backlight_close(open_output(*state, "pwm:1f00098000.pwm:1", false));
	expect_refusal(*state, "pwm:0:1", -ENOENT, "only pwmchip2 (1f00098000.pwm)");
}

static void test_a_channel_is_exported_and_then_waited_for(void **state)
{
	expect_refusal(*state, "pwm:2:0", -ENOENT, "overlay");
	make_pwm(*state, "normal\n");
	expect_refusal(*state, "pwm:2:2", -EINVAL, "channels 0 to 1");
	expect_refusal(*state, "pwm:2:0", -ENOENT, "pwm0/period");
	assert_int_equal(get(*state, "class/pwm/pwmchip2", "export"), 0);
}

static void test_a_class_device_is_powered_down_when_dark_and_only_then(void **state)
{
	make_class_device(*state, "255\n");

	struct backlight *backlight = open_output(*state, "sysfs:lcd", false);

	assert_int_equal(get(*state, DEVICE, "brightness"), 0);
	assert_int_equal(get(*state, DEVICE, "bl_power"), 4);
	backlight_set(backlight, 0.0001);
	assert_int_equal(get(*state, DEVICE, "brightness"), 1);
	assert_int_equal(get(*state, DEVICE, "bl_power"), 0);
	backlight_set(backlight, 0.2);
	assert_int_equal(get(*state, DEVICE, "brightness"), 51);
	backlight_close(backlight);

	backlight_close(open_output(*state, "sysfs:lcd", true));
	assert_int_equal(get(*state, DEVICE, "brightness"), 255);
	assert_int_equal(get(*state, DEVICE, "bl_power"), 0);
}

static void test_the_curve_is_not_applied_twice(void **state)
{
	make_class_device(*state, "200\n");
	put(*state, DEVICE, "scale", "non-linear\n");

	struct backlight *backlight = open_output(*state, "sysfs:lcd", false);

	backlight_set(backlight, light_from_percent(50));
	assert_int_equal(get(*state, DEVICE, "brightness"), 100);
	backlight_close(backlight);
}

static void test_a_class_device_with_one_step_cannot_dim(void **state)
{
	struct backlight_settings settings = parse("sysfs:lcd");

	make_class_device(*state, "1\n");
	assert_false(backlight_can_dim(&settings, *state));
	make_class_device(*state, "7\n");
	assert_true(backlight_can_dim(&settings, *state));
}

static void test_a_light_sensor_gives_lux_from_either_kind_of_channel(void **state)
{
	struct light_sensor sensor;
	struct error error;
	double lux;

	put(*state, "bus/iio/devices/iio:device0", "name", "adc\n");
	put(*state, "bus/iio/devices/iio:device1", "name", "bh1750\n");
	put(*state, "bus/iio/devices/iio:device1", "in_illuminance_raw", "98\n");
	put(*state, "bus/iio/devices/iio:device1", "in_illuminance_offset", "2\n");
	put(*state, "bus/iio/devices/iio:device1", "in_illuminance_scale", "0.833333\n");
	put(*state, "bus/iio/devices/iio:device2", "in_illuminance_input", "12.500000\n");

	assert_int_equal(light_sensor_find(&sensor, *state, "bh1750", NULL), 0);
	assert_int_equal(light_sensor_read(&sensor, &lux, NULL), 0);
	assert_float_equal(lux, 83.33, 0.01);
	assert_int_equal(light_sensor_find(&sensor, *state, "iio:device2", NULL), 0);
	assert_int_equal(light_sensor_read(&sensor, &lux, NULL), 0);
	assert_float_equal(lux, 12.5, 0.01);

	assert_int_equal(light_sensor_find(&sensor, *state, "adc", &error), -ENOENT);
	assert_non_null(strstr(error.text, "name a light sensor"));
	put(*state, "bus/iio/devices/iio:device0", "name", "bh1750\n");
	assert_int_equal(light_sensor_find(&sensor, *state, "bh1750", &error), -EINVAL);
	assert_non_null(strstr(error.text, "several"));
}

static bool is_readable(int fd)
{
	return poll(&(struct pollfd){ .fd = fd, .events = POLLIN }, 1, 0) == 1;
}

static void test_a_device_is_noticed_even_if_its_directory_comes_later(void **state)
{
	struct path directory = folder_path(*state, "input/by-path");
	AUTO_CLOSE int first = device_watch_open(directory.text, directory.text);

	assert_false(is_readable(first));

	struct path node = folder_write(*state, "input/by-path/touch", "");
	AUTO_CLOSE int second = device_watch_open(directory.text, directory.text);

	assert_true(is_readable(first) && !is_readable(second));
	assert_int_equal(chmod(node.text, 0660), 0);
	assert_true(is_readable(second));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		folder_test(test_every_form_is_parsed_and_others_are_refused),
		folder_test(test_pwm_starts_dark_and_is_linear),
		folder_test(test_a_pin_finds_its_pwm_on_each_raspberry_pi),
		folder_test(test_pwm_is_right_for_either_wiring_and_either_polarity),
		folder_test(test_a_pwm_chip_is_found_by_its_device),
		folder_test(test_a_channel_is_exported_and_then_waited_for),
		folder_test(test_a_class_device_is_powered_down_when_dark_and_only_then),
		folder_test(test_the_curve_is_not_applied_twice),
		folder_test(test_a_class_device_with_one_step_cannot_dim),
		folder_test(test_a_light_sensor_gives_lux_from_either_kind_of_channel),
		folder_test(test_a_device_is_noticed_even_if_its_directory_comes_later),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
