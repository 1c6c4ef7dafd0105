// SPDX-License-Identifier: MIT
/* The doctor's checks of a Raspberry Pi's pins, on a device tree in a folder. */
#include <string.h>

#include "common/file.h"
#include "doctor/doctor.h"
#include "tests/support/folder.h"
#include "tests/support/test.h"

/* A Raspberry Pi with this chip, on which dtoverlay=pwm has this pin. */
static void write_device_tree(const char *sysfs, const char *compatible, uint8_t pwm_pin)
{
	struct path pins = folder_write(sysfs, "firmware/devicetree/base/soc/gpio/pwm_pins/brcm,pins", "");

	folder_write(sysfs, "firmware/devicetree/base/compatible", compatible);
	folder_write(sysfs, "firmware/devicetree/base/__symbols__/gpio", "/soc/gpio");
	assert_int_equal(file_write_atomic(pins.text, (uint8_t[]){ 0, 0, 0, pwm_pin }, 4, 0644, NULL), 0);
}

/* The backlight is a PWM channel, or a GPIO on `pin`. `expected` is NULL if there is to be no finding. */
static void assert_advice(const char *sysfs, const char *backlight, unsigned pin, const char *expected)
{
	struct display_settings settings = { .name = "main" };
	AUTO_FREE char *findings = NULL;
	size_t length;
	struct doctor doctor = { .output = open_memstream(&findings, &length),
				 .sysfs = sysfs,
				 .settings = &settings };

	assert_int_equal(backlight_parse(backlight, &settings.board.backlight, NULL), 0);
	if (settings.board.backlight.kind == BACKLIGHT_GPIO)
		doctor_check_header_pin(&doctor, "backlight", "conf", pin);
	doctor_check_pwm_channel(&doctor);
	fclose(doctor.output);
	if (expected ? !strstr(findings, expected) : length > 0)
		fail_msg("%s gave \"%s\"", backlight, findings);
}

static void test_a_gpio_on_the_pwms_pin_gets_the_line_that_dims(void **state)
{
	assert_advice(*state, "gpio:GPIO18", 18, NULL);
	write_device_tree(*state, "brcm,bcm2711", 18);
	assert_advice(*state, "gpio:GPIO18", 18,
		      "a PWM has this pin; if the light is on it, set backlight = pwm:GPIO18,");
	assert_advice(*state, "gpio:GPIO13", 13, NULL);
	write_device_tree(*state, "brcm,bcm2712", 19);
	assert_advice(*state, "gpio:GPIO19", 19, "set backlight = pwm:GPIO19,");
}

static void test_a_pwm_channel_that_leads_to_no_pin_gets_the_right_one(void **state)
{
	write_device_tree(*state, "brcm,bcm2712", 18);
	assert_advice(*state, "pwm:0:0", 0, "on GPIO18, which is backlight = pwm:GPIO18");
	assert_advice(*state, "pwm:1f00098000.pwm:2", 0, NULL);
	assert_advice(*state, "pwm:1-0040:7", 0, NULL);
	write_device_tree(*state, "brcm,bcm2835", 13);
	assert_advice(*state, "pwm:0:0", 0, "on GPIO13, which is backlight = pwm:GPIO13");
	assert_advice(*state, "pwm:GPIO13", 0, NULL);
	assert_advice(*state, "pwm:GPIO12", 0, "--dimming or put dtoverlay=pwm,pin=12,func=4 in config.txt");
	assert_advice(*state, "pwm:0:1", 0, NULL);
}

static void test_a_line_on_the_miso_pin_of_its_own_bus_is_noticed(void **state)
{
	struct display_settings settings = { .board.spi.path = "/dev/spidev1.0" };
	struct doctor doctor = { .output = stdout, .sysfs = *state, .settings = &settings };

	doctor_check_header_pin(&doctor, "dc", "conf", 9);
	assert_false(doctor.miso_is_taken);
	snprintf(settings.board.spi.path, sizeof(settings.board.spi.path), "/dev/spidev0.1");
	doctor_check_header_pin(&doctor, "dc", "conf", 9);
	assert_true(doctor.miso_is_taken);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		folder_test(test_a_gpio_on_the_pwms_pin_gets_the_line_that_dims),
		folder_test(test_a_pwm_channel_that_leads_to_no_pin_gets_the_right_one),
		folder_test(test_a_line_on_the_miso_pin_of_its_own_bus_is_noticed),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
