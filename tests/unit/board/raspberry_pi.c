// SPDX-License-Identifier: MIT
#include "board/raspberry_pi.h"

#include <string.h>

#include "common/file.h"
#include "tests/support/folder.h"
#include "tests/support/test.h"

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

int main(void)
{
	const struct CMUnitTest tests[] = {
		folder_test(test_the_model_comes_from_the_device_tree),
		cmocka_unit_test(test_a_dropped_core_clock_is_told_from_rounding),
		folder_test(test_the_core_clock_gets_advice_until_it_is_seen_to_be_pinned),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
