// SPDX-License-Identifier: MIT
#include "board/linux_board.h"

#include <errno.h>
#include <linux/spi/spidev.h>
#include <stdio.h>
#include <string.h>

#include "board/spidev.h"
#include "tests/support/folder.h"
#include "tests/support/test.h"
#include "tests/unit/board/fake_devices.h"

#define board_test(test) cmocka_unit_test_setup_teardown(test, board_setup, folder_teardown)

static int board_setup(void **state)
{
	fake_devices = (struct fake_devices){ 0 };
	return folder_setup(state);
}

static void set_line(struct line_settings *line, const char *key, const char *name)
{
	snprintf(line->name, sizeof(line->name), "%s", name);
	snprintf(line->origin, sizeof(line->origin), "conf: %s = %s", key, name);
}

static struct board_settings wired(const char *folder, const char *node, const char *dc, const char *reset)
{
	struct board_settings settings = board_default_settings();

	snprintf(settings.spi.path, sizeof(settings.spi.path), "%.127s", folder_write(folder, node, "").text);
	snprintf(settings.spi.origin, sizeof(settings.spi.origin), "conf: spi");
	set_line(&settings.lines[BOARD_LINE_DC], "dc", dc);
	set_line(&settings.lines[BOARD_LINE_RESET], "reset", reset);
	return settings;
}

static void assert_fails(int result, const struct error *error, int code, const char *reason)
{
	if (result != code || !strstr(error->text, reason))
		fail_msg("expected %d \"%s\", got %d \"%s\"", code, reason, result,
			 result < 0 ? error->text : "");
}

/* Opens a board of its own, and closes it again. */
static int try_board(const struct board_settings *settings, struct error *error)
{
	struct line_pool *pool = line_pool_new();
	struct board *board = linux_board_new(settings, pool, NULL);
	int result = board->ops->open(board, error);

	board->ops->destroy(board);
	line_pool_free(pool);
	return result;
}

static void test_the_command_that_frees_a_pin_names_the_board(void **state)
{
	struct board_settings settings = wired(*state, "spidev0.1", "GPIO9", "GPIO27");
	struct error error;

	fake_devices.is_mainline_pi = fake_devices.soc[9].has_other_function = true;
	snprintf(settings.module, sizeof(settings.module), "acme-hat");
	assert_fails(
		try_board(&settings, &error), &error, -EBUSY,
		"run sudo paneld-setup acme-hat or put dtoverlay=spi0-2cs,no_miso in config.txt, and reboot");
}

static void test_a_line_is_found_however_it_is_written(UNUSED void **state)
{
	static const char *const names[] = {
		"GPIO25",      "gpio25", "soc:25", "gpiochip0:25", "0:25", " SOC : 025 ", "/dev/gpiochip0:25",
		"gpiochip4:25"
	};
	struct gpio_place place;

	for (size_t i = 0; i < ARRAY_LENGTH(names); i++) {
		assert_int_equal(gpio_find(names[i], &place, NULL), 0);
		assert_string_equal(place.chip, "gpiochip0");
		assert_int_equal(place.offset, 25);
		assert_true(gpio_is_same_line(names[i], "GPIO25"));
	}
	assert_false(gpio_is_same_line("LCD_TE", "GPIO1"));
	assert_false(gpio_is_same_line("", ""));
}

static void test_a_line_that_is_not_found_comes_with_the_choices(UNUSED void **state)
{
	static const struct {
		const char *name;
		int code;
		const char *reason;
	} cases[] = {
		{ "GPIO5", -EINVAL, "any of gpiochip0:5 (soc), gpiochip2:0 (expander)" },
		{ "LCD_T", -ENOENT, "did you mean \"LCD_TE\"" },
		{ "rp1:3", -ENOENT, "choose from gpiochip0 (soc), gpiochip2 (expander)" },
		{ "expander:8", -EINVAL, "only lines 0 to 7" },
		{ "/dev/gpiochip9:1", -ENOENT, "/dev/gpiochip9 is not there" },
		{ "25", -EINVAL, "GPIO25, or CHIP:OFFSET" },
		{ "soc:", -EINVAL, "expected a line's name" },
		{ ":3", -EINVAL, "expected a line's name" },
		{ "soc:99999999999", -EINVAL, "the offset" },
	};
	struct gpio_place place;
	struct error error;

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++)
		assert_fails(gpio_find(cases[i].name, &place, &error), &error, cases[i].code,
			     cases[i].reason);
	fake_devices.chip_errno = EACCES;
	assert_fails(gpio_find("GPIO25", &place, &error), &error, -EACCES, "group");
	fake_devices.chip_errno = EPERM;
	assert_fails(gpio_find("GPIO25", &place, &error), &error, -EACCES, "DeviceAllow");
}

static void test_a_busy_line_is_named_with_its_holder_and_nothing_stays_claimed(void **state)
{
	struct board_settings settings = wired(*state, "spidev0.0", "GPIO25", "GPIO7");
	struct error error;

	snprintf(fake_devices.soc[7].consumer, GPIO_NAME_SIZE, "spi0 CS1");
	assert_fails(try_board(&settings, &error), &error, -EBUSY,
		     "conf: reset = GPIO7: the line is in use by \"spi0 CS1\" (soc, line 7)");
	assert_string_equal(fake_devices.soc[25].consumer, "");
}

static void test_a_second_daemon_is_refused_before_it_touches_a_line(void **state)
{
	struct board_settings settings = wired(*state, "spidev0.0", "GPIO25", "GPIO27");
	struct spidev first;
	struct error error;

	assert_int_equal(spidev_open(&settings.spi, *state, &first, NULL), 0);
	settings.spi.mode = 3;
	assert_fails(try_board(&settings, &error), &error, -EBUSY, "conf: spi: another paneld");
	assert_int_equal(fake_devices.soc[25].claims + fake_devices.soc[27].claims, 0);
	assert_int_equal(fake_devices.mode, 0);
	spidev_close(&first);
}

static void test_two_boards_share_dc_and_reset(void **state)
{
	struct board_settings settings[] = { wired(*state, "spidev0.0", "GPIO25", "GPIO27"),
					     wired(*state, "spidev1.0", "soc:25", "GPIO26") };
	struct line_pool *pool = line_pool_new();
	struct board *a = linux_board_new(&settings[0], pool, NULL),
		     *b = linux_board_new(&settings[1], pool, NULL);
	const struct fake_line *dc = &fake_devices.soc[25];

	assert_true(board_settings_share(&settings[0], &settings[1]));
	assert_int_equal(a->line_id[BOARD_LINE_DC], b->line_id[BOARD_LINE_DC]);
	assert_int_not_equal(a->line_id[BOARD_LINE_RESET], b->line_id[BOARD_LINE_RESET]);
	assert_int_equal(a->ops->open(a, NULL) + b->ops->open(b, NULL), 0);
	assert_true(fake_devices.soc[27].level);

	a->ops->set_line(a, BOARD_LINE_DC, true);
	b->ops->set_line(b, BOARD_LINE_DC, true);
	assert_int_equal(dc->writes, 1);
	b->ops->set_line(b, BOARD_LINE_DC, false);
	a->ops->set_line(a, BOARD_LINE_DC, true);
	assert_true(dc->level);

	a->ops->destroy(a);
	assert_string_equal(dc->consumer, "paneld dc");
	b->ops->destroy(b);
	assert_string_equal(dc->consumer, "");
	line_pool_free(pool);
}

static void test_te_is_watched_only_on_request_and_an_unbound_device_is_gone(void **state)
{
	struct board_settings settings = wired(*state, "spidev0.0", "GPIO25", "");
	struct spi_segment byte = { .tx = "", .length = 1, .word_bits = 8, .lanes = 1 };
	struct line_pool *pool = line_pool_new();

	set_line(&settings.te, "te", "LCD_TE");

	struct board *board = linux_board_new(&settings, pool, NULL);

	assert_int_equal(board->ops->open(board, NULL), 0);
	assert_false(fake_devices.expander[1].is_watched);
	assert_int_equal(board->ops->listen_te(board, true), 0);
	assert_true(fake_devices.expander[1].is_watched);

	assert_int_equal(board->ops->transfer(board, &byte, 1), 0);
	fake_devices.transfer_errno = ESHUTDOWN;
	assert_int_equal(board->ops->transfer(board, &byte, 1), -ENODEV);
	board->ops->close(board);
	assert_int_equal(board->ops->open(board, NULL), 0);
	board->ops->destroy(board);
	line_pool_free(pool);
}

static void test_a_missing_device_gets_a_hint_for_its_cause(void **state)
{
	struct spi_settings settings = { 0 };
	struct path driver = folder_path(*state, "bus/spi/devices/spi1.2/driver");
	struct spidev spidev;
	struct error error;

	snprintf(settings.path, sizeof(settings.path), "%.127s", folder_path(*state, "spidev1.2").text);
	assert_fails(spidev_open(&settings, *state, &spidev, &error), &error, -ENOENT, "dtparam=spi=on");
	folder_write(*state, "class/spi_master/spi1/uevent", "");
	assert_fails(spidev_open(&settings, *state, &spidev, &error), &error, -ENOENT,
		     "the bus is on, but chip select 2 has no device; check the number");
	folder_write(*state, "bus/spi/devices/spi1.1/modalias", "");
	assert_int_equal(
		symlink("../../drivers/ads7846", folder_path(*state, "bus/spi/devices/spi1.1/driver").text),
		0);
	assert_fails(spidev_open(&settings, *state, &spidev, &error), &error, -ENOENT,
		     "\"ads7846\" may have removed it (on a Raspberry Pi, run sudo paneld-setup BOARD");
	folder_write(*state, "bus/spi/devices/spi1.2/modalias", "");
	assert_fails(spidev_open(&settings, *state, &spidev, &error), &error, -ENOENT,
		     "spi1.2 has no driver");
	assert_int_equal(symlink("../../drivers/fb_st7789v", driver.text), 0);
	assert_fails(spidev_open(&settings, *state, &spidev, &error), &error, -ENOENT,
		     "driver \"fb_st7789v\"");
}

static void test_messages_keep_to_bufsiz_and_to_the_cap(void **state)
{
	struct spi_settings settings = wired(*state, "spidev0.0", "", "").spi;
	static const struct {
		const char *bufsiz;
		size_t cap, expected;
	} cases[] = {
		{ "", 0, 4096 }, { "256\n", 0, 256 }, { "65536\n", 1024, 1024 }, { "262144\n", 0, 65408 }
	};
	struct spidev spidev;

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		folder_write(*state, "module/spidev/parameters/bufsiz", cases[i].bufsiz);
		settings.max_message_bytes = cases[i].cap;
		fake_devices.has_nine_bit_words = i % 2;
		assert_int_equal(spidev_open(&settings, *state, &spidev, NULL), 0);
		assert_int_equal(spidev.max_message_bytes, cases[i].expected);
		assert_int_equal(spidev.has_nine_bit_words, i % 2);
		assert_int_equal(fake_devices.word_bits, 8);
		spidev_close(&spidev);
	}
}

static void test_modes_that_the_host_lacks_are_noticed(void **state)
{
	struct board_settings settings = wired(*state, "spidev0.0", "", "");
	struct error error;

	settings.spi.quad = true;
	assert_int_equal(try_board(&settings, NULL), 0);
	fake_devices.dropped_modes = SPI_TX_QUAD;
	assert_fails(try_board(&settings, &error), &error, -EINVAL, "four lanes");

	settings.spi.quad = false;
	settings.spi.shared_data_line = true;
	fake_devices.refused_modes = SPI_3WIRE;
	assert_fails(try_board(&settings, &error), &error, -EINVAL, "set read-wire = none");
}

static uint32_t mode_while_open(const struct spi_settings *settings, const char *sysfs)
{
	struct spidev spidev;

	assert_int_equal(spidev_open(settings, sysfs, &spidev, NULL), 0);

	uint32_t mode = fake_devices.mode;

	spidev_close(&spidev);
	return mode;
}

static void test_mode_is_put_back_but_for_the_resting_levels(void **state)
{
	struct board_settings settings = wired(*state, "spidev0.0", "GPIO25", "GPIO27");

	fake_devices.mode = SPI_MODE_1;
	settings.spi.shared_data_line = true;
	settings.spi.mode = 3;
	assert_int_equal(mode_while_open(&settings.spi, *state), SPI_MODE_3 | SPI_3WIRE);
	assert_int_equal(fake_devices.mode, SPI_MODE_1);

	fake_devices.refused_modes = SPI_3WIRE;
	assert_int_equal(try_board(&settings, NULL), -EINVAL);
	assert_int_equal(fake_devices.mode, SPI_MODE_1);

	/* A daemon that was killed has left this bit. */
	fake_devices.refused_modes = 0;
	fake_devices.mode = SPI_3WIRE;
	settings.spi.chip_select = CHIP_SELECT_NONE;
	assert_int_equal(try_board(&settings, NULL), 0);
	assert_int_equal(fake_devices.mode, SPI_MODE_3);

	fake_devices.mode = 0;
	settings.spi.chip_select = CHIP_SELECT_ACTIVE_HIGH;
	assert_int_equal(try_board(&settings, NULL), 0);
	assert_int_equal(fake_devices.mode, SPI_CS_HIGH);
}

static void test_chip_select_is_left_alone_where_the_host_can_do_that(void **state)
{
	struct board_settings settings = wired(*state, "spidev0.0", "GPIO25", "GPIO27");

	settings.spi.chip_select = CHIP_SELECT_NONE;
	settings.spi.mode = 3;
	assert_int_equal(mode_while_open(&settings.spi, *state), SPI_MODE_3 | SPI_NO_CS);

	fake_devices.refused_modes = SPI_NO_CS;
	assert_int_equal(mode_while_open(&settings.spi, *state), SPI_MODE_3);
}

static void test_a_clock_that_idles_high_gets_a_real_byte_on_every_bus_during_reset(void **state)
{
	struct board_settings settings[] = { wired(*state, "spidev0.0", "GPIO25", "GPIO27"),
					     wired(*state, "spidev3.0", "", "GPIO27"),
					     wired(*state, "spidev4.0", "GPIO24", "GPIO27"),
					     wired(*state, "spidev5.0", "GPIO23", "GPIO26") };
	struct board *boards[ARRAY_LENGTH(settings)];
	struct line_pool *pool = line_pool_new();

	settings[0].spi.chip_select = CHIP_SELECT_NONE;
	settings[0].spi.mode = settings[1].spi.mode = settings[3].spi.mode = 3;
	for (size_t i = 0; i < ARRAY_LENGTH(boards); i++) {
		boards[i] = linux_board_new(&settings[i], pool, NULL);
		assert_int_equal(boards[i]->ops->open(boards[i], NULL), 0);
	}
	assert_int_equal(fake_devices.transfers, 0);

	/* The third board is in mode 0, and the fourth has a reset line of its own. */
	assert_int_equal(boards[0]->ops->set_line(boards[0], BOARD_LINE_RESET, true), 0);
	assert_int_equal(boards[0]->ops->set_line(boards[0], BOARD_LINE_RESET, false), 0);
	assert_int_equal(fake_devices.transfers, 2);
	assert_false(fake_devices.levels_at_transfer & 1U << 27);

	fake_devices.transfer_errno = EIO;
	assert_int_equal(boards[0]->ops->set_line(boards[0], BOARD_LINE_RESET, true), -EIO);
	for (size_t i = 0; i < ARRAY_LENGTH(boards); i++)
		boards[i]->ops->destroy(boards[i]);
	line_pool_free(pool);
}

static void test_without_a_reset_line_the_byte_is_a_no_op_before_any_command(void **state)
{
	struct board_settings settings[] = { wired(*state, "spidev0.0", "GPIO25", ""),
					     wired(*state, "spidev0.1", "GPIO25", "") };
	struct line_pool *pool = line_pool_new();

	settings[1].spi.mode = 3;
	fake_devices.last_byte = 0xff;

	struct board *a = linux_board_new(&settings[0], pool, NULL),
		     *b = linux_board_new(&settings[1], pool, NULL);

	assert_int_equal(a->ops->open(a, NULL), 0);
	a->ops->set_line(a, BOARD_LINE_DC, true);
	assert_int_equal(b->ops->open(b, NULL), 0);
	assert_int_equal(fake_devices.transfers, 1);
	assert_int_equal(fake_devices.last_byte, 0);
	assert_false(fake_devices.levels_at_transfer & 1U << 25);
	a->ops->destroy(a);
	b->ops->destroy(b);
	line_pool_free(pool);
}

static void test_an_active_high_chip_select_that_the_kernel_ignores_is_noticed(void **state)
{
	struct spi_settings settings = wired(*state, "spidev0.0", "", "").spi;
	struct spidev spidev;

	for (int i = 0; i < 4; i++) {
		settings.chip_select = i & 1 ? CHIP_SELECT_ACTIVE_HIGH : CHIP_SELECT_ACTIVE_LOW;
		fake_devices.dropped_modes = i & 2 ? SPI_CS_HIGH : 0;
		assert_int_equal(spidev_open(&settings, *state, &spidev, NULL), 0);
		assert_int_equal(spidev.ignores_polarity, i == 3);
		spidev_close(&spidev);
	}
}

static void test_wirings_that_cannot_work_together_are_refused(void **state)
{
	struct board_settings a = wired(*state, "spidev0.0", "GPIO25", "GPIO27");
	struct board_settings b = wired(*state, "spidev0.1", "gpio25", "GPIO27");
	struct board_settings apart = wired(*state, "spidev1.0", "GPIO20", "GPIO21");
	struct error error;

	assert_int_equal(board_settings_check_pair(&a, &b, NULL), 0);
	assert_false(board_settings_share(&a, &apart));
	assert_fails(board_settings_check_pair(&a, &a, &error), &error, -EINVAL, "chip select of its own");

	set_line(&a.te, "te", "GPIO22");
	set_line(&b.te, "te", "GPIO22");
	assert_fails(board_settings_check_pair(&a, &b, &error), &error, -EINVAL, "share only dc and reset");
	b.lines[BOARD_LINE_RESET].active_low = false;
	assert_fails(board_settings_check_pair(&a, &b, &error), &error, -EINVAL, "same polarity");
	b.spi.chip_select = CHIP_SELECT_NONE;
	assert_fails(board_settings_check_pair(&a, &b, &error), &error, -EINVAL, "another bus");

	set_line(&a.te, "te", "gpio25");
	assert_fails(board_settings_check(&a, &error), &error, -EINVAL,
		     "conf: te = gpio25: the line is taken already (conf: dc = GPIO25)");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		board_test(test_the_command_that_frees_a_pin_names_the_board),
		board_test(test_a_line_is_found_however_it_is_written),
		board_test(test_a_line_that_is_not_found_comes_with_the_choices),
		board_test(test_a_busy_line_is_named_with_its_holder_and_nothing_stays_claimed),
		board_test(test_a_second_daemon_is_refused_before_it_touches_a_line),
		board_test(test_two_boards_share_dc_and_reset),
		board_test(test_te_is_watched_only_on_request_and_an_unbound_device_is_gone),
		board_test(test_a_missing_device_gets_a_hint_for_its_cause),
		board_test(test_messages_keep_to_bufsiz_and_to_the_cap),
		board_test(test_modes_that_the_host_lacks_are_noticed),
		board_test(test_mode_is_put_back_but_for_the_resting_levels),
		board_test(test_chip_select_is_left_alone_where_the_host_can_do_that),
		board_test(test_a_clock_that_idles_high_gets_a_real_byte_on_every_bus_during_reset),
		board_test(test_without_a_reset_line_the_byte_is_a_no_op_before_any_command),
		board_test(test_an_active_high_chip_select_that_the_kernel_ignores_is_noticed),
		board_test(test_wirings_that_cannot_work_together_are_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
