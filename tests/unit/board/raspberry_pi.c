// SPDX-License-Identifier: MIT
#include "board/raspberry_pi.h"

#include <string.h>

#include "common/file.h"
#include "tests/support/folder.h"
#include "tests/support/test.h"
#include "tests/unit/board/fake_devices.h"

#define write_property(sysfs, name, value)                                                                 \
	assert_int_equal(file_write_atomic(folder_write(sysfs, "firmware/devicetree/base/" name, "").text, \
					   value, sizeof(value), 0644, NULL),                              \
			 0)

static void test_the_model_comes_from_the_device_tree(void **state)
{
	assert_int_equal(raspberry_pi_model(*state), RASPBERRY_PI_NONE);
	write_property(*state, "compatible", "radxa,zero3\0rockchip,rk3566");
	assert_int_equal(raspberry_pi_model(*state), RASPBERRY_PI_NONE);
	write_property(*state, "compatible", "raspberrypi,model-zero-w\0brcm,bcm2835");
	assert_int_equal(raspberry_pi_model(*state), RASPBERRY_PI_UP_TO_3);
	write_property(*state, "compatible", "raspberrypi,4-model-b\0brcm,bcm2711");
	assert_int_equal(raspberry_pi_model(*state), RASPBERRY_PI_4);
	write_property(*state, "compatible", "raspberrypi,5-model-b\0brcm,bcm2712");
	assert_int_equal(raspberry_pi_model(*state), RASPBERRY_PI_5);
}

static void test_a_dropped_core_clock_is_told_from_rounding(UNUSED void **state)
{
	static const struct {
		enum raspberry_pi model;
		double asked, slowest, fastest; /* MHz */
		const char *advice;
	} cases[] = {
		{ RASPBERRY_PI_UP_TO_3, 32, 17.5, 17.6, "17.5 MHz; put core_freq=250 in" },
		{ RASPBERRY_PI_UP_TO_3, 62.5, 31, 49, "core_freq=250" },
		{ RASPBERRY_PI_UP_TO_3, 40, 24.6, 24.8, "core_freq=250" },
		{ RASPBERRY_PI_UP_TO_3, 40, 30.5, 31, "rounds the clock down" },
		{ RASPBERRY_PI_UP_TO_3, 62.5, 48, 49, "rounds the clock down" },
		{ RASPBERRY_PI_UP_TO_3, 32, 30, 31, NULL },
		{ RASPBERRY_PI_4, 62.5, 24.7, 24.9, "core_freq_min=500" },
		{ RASPBERRY_PI_4, 32, 12.4, 31, "core_freq_min=500" },
		{ RASPBERRY_PI_4, 60, 49, 50, "the next step is speed = 62.5MHz" },
		{ RASPBERRY_PI_4, 62.5, 60, 62, NULL },
		{ RASPBERRY_PI_4, 62.5, 0, 0, NULL },
		{ RASPBERRY_PI_5, 32, 24.8, 25,
		  "divides 200 MHz by an even number, and rounds down; the next step is speed = 33.4MHz" },
		{ RASPBERRY_PI_5, 50, 30, 49, "another device" },
		{ RASPBERRY_PI_5, 150, 98, 99, "rounds the clock down" },
		{ RASPBERRY_PI_NONE, 32, 20, 31.9,
		  "changes between 20.0 and 31.9 MHz; unless the host is overloaded, it follows a core "
		  "clock" },
		{ RASPBERRY_PI_NONE, 32, 24, 24, "rounds the clock down" },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		struct spi_clock clock = { cases[i].asked * 1e6, cases[i].slowest * 1e6,
					   cases[i].fastest * 1e6 };
		struct error advice = { "" };
		bool has_advice = raspberry_pi_explain_clock(cases[i].model, clock, &advice);

		if (has_advice != (cases[i].advice != NULL) ||
		    (has_advice && !strstr(advice.text, cases[i].advice)))
			fail_msg("case %zu gave \"%s\"", i, advice.text);
	}
}

static void test_the_core_clock_gets_advice_until_it_is_seen_to_be_pinned(void **state)
{
	struct error advice;

	assert_false(raspberry_pi_explain_core_clock(*state, &advice));
	write_property(*state, "compatible", "brcm,bcm2711");
	assert_true(raspberry_pi_explain_core_clock(*state, &advice));
	assert_non_null(strstr(advice.text, "make sure that config.txt has core_freq_min=500"));

	folder_write(*state, "kernel/debug/clk/fw-clk-core/clk_max_rate", "500000000\n");
	folder_write(*state, "kernel/debug/clk/fw-clk-core/clk_min_rate", "200000000\n");
	assert_true(raspberry_pi_explain_core_clock(*state, &advice));
	assert_non_null(strstr(advice.text, "from 500 to 200 MHz; put core_freq_min=500"));
	write_property(*state, "compatible", "brcm,bcm2712");
	assert_false(raspberry_pi_explain_core_clock(*state, &advice));

	write_property(*state, "compatible", "brcm,bcm2711");
	folder_write(*state, "kernel/debug/clk/fw-clk-core/clk_min_rate", "500000000\n");
	assert_false(raspberry_pi_explain_core_clock(*state, &advice));
}

static void test_gpio_n_is_offset_n_whatever_the_device_tree_calls_it(UNUSED void **state)
{
	struct gpio_place place;

	fake_devices = (struct fake_devices){ .is_mainline_pi = true };
	assert_int_equal(gpio_find("gpio9", &place, NULL), 0);
	assert_int_equal(place.offset, 9);
	assert_int_equal(gpio_find("SPI_MISO", &place, NULL), 0);
	assert_int_equal(gpio_find("GPIO25", &place, NULL), 0);
	assert_int_equal(place.offset, 25);
}

static void test_a_line_with_another_number_is_never_suggested(UNUSED void **state)
{
	static const char *const typed[][2] = {
		{ "GPIO40", NULL },          { "GPOI32", NULL },          { "GPIO", NULL },
		{ "GPOI25", "\"GPIO25\"?" }, { "GPI025", "\"GPIO25\"?" }, { "LCD_T", "\"LCD_TE\"?" },
	};
	struct gpio_place place;
	struct error error;

	fake_devices = (struct fake_devices){ 0 };
	for (size_t i = 0; i < ARRAY_LENGTH(typed); i++) {
		assert_int_equal(gpio_find(typed[i][0], &place, &error), -ENOENT);
		if (typed[i][1] ? !strstr(error.text, typed[i][1]) : !!strstr(error.text, "did you mean"))
			fail_msg("%s gave \"%s\"", typed[i][0], error.text);
	}
}

static void test_a_pin_with_another_function_gets_the_line_that_frees_it(UNUSED void **state)
{
	static const char *const remedies[][2] = {
		{ "GPIO9", "run sudo paneld-setup BOARD or put dtoverlay=spi0-2cs,no_miso in config.txt" },
		{ "GPIO20", "remove dtparam=i2s=on" },
		{ "GPIO4", "which dmesg names" },
		{ "GPIO7", "in use by \"spi0 CS1\"" },
	};
	struct gpio_line *line;
	struct error error;

	fake_devices = (struct fake_devices){ .is_mainline_pi = true, .soc[7].consumer = "spi0 CS1" };
	fake_devices.soc[4].has_other_function = fake_devices.soc[9].has_other_function = true;
	fake_devices.soc[20].has_other_function = true;
	for (size_t i = 0; i < ARRAY_LENGTH(remedies); i++) {
		struct gpio_request request = { .name = remedies[i][0], .role = "dc" };

		assert_int_equal(gpio_open(&request, &line, &error), -EBUSY);
		if (!strstr(error.text, remedies[i][1]))
			fail_msg("%s gave \"%s\"", remedies[i][0], error.text);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		folder_test(test_the_model_comes_from_the_device_tree),
		cmocka_unit_test(test_a_dropped_core_clock_is_told_from_rounding),
		folder_test(test_the_core_clock_gets_advice_until_it_is_seen_to_be_pinned),
		cmocka_unit_test(test_gpio_n_is_offset_n_whatever_the_device_tree_calls_it),
		cmocka_unit_test(test_a_line_with_another_number_is_never_suggested),
		cmocka_unit_test(test_a_pin_with_another_function_gets_the_line_that_frees_it),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
