// SPDX-License-Identifier: MIT
/*
 * The bytes that the driver sends, held to what drivers that are proven on glass send. No model takes part.
 */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "tests/support/fixture.h"
#include "tests/support/simulated_clock.h"
#include "tests/support/test.h"

static const struct chip_state shown = { .power = POWER_ON, .display_on = true };

/* A board that writes its traffic down in hex, as in " 11 3A:55". */
struct tap {
	struct board board;
	struct simulated_clock time;
	struct chip *chip;
	bool dc, has_data;
	int64_t sent_ns[256]; /* when each opcode was last sent */
	char text[8192];
};

static int tap_transfer(struct board *board, const struct spi_segment *segments, UNUSED size_t count)
{
	struct tap *tap = CONTAINER_OF(board, struct tap, board);
	const uint8_t *bytes = segments[0].tx;
	char *end = tap->text + strlen(tap->text);

	assert_true(end + 2 * segments[0].length + 2 < tap->text + sizeof(tap->text));
	if (!tap->dc || !tap->has_data)
		*end++ = tap->dc ? ':' : ' ';
	if (!tap->dc)
		tap->sent_ns[bytes[segments[0].length - 1]] = tap->time.now_ns;
	tap->has_data = tap->dc;
	for (size_t i = 0; i < segments[0].length; i++)
		end += snprintf(end, 3, "%02X", bytes[i]);
	return 0;
}

static int tap_set_line(struct board *board, UNUSED enum board_line line, bool active)
{
	CONTAINER_OF(board, struct tap, board)->dc = active;
	return 0;
}

/* Returns the traffic that leads to the state. */
static const char *tap_reconcile(struct tap *tap, struct chip_state state)
{
	int64_t resume_ns;
	int result;

	tap->text[0] = '\0';
	while ((result = chip_reconcile(tap->chip, &state, &resume_ns)) == -EAGAIN)
		tap->time.now_ns = resume_ns;
	assert_int_equal(result, 0);
	return tap->text;
}

/* Starts the chip, and leaves the traffic of that in `text`. */
static struct tap *tap_start(const char *controller, enum wiring wiring, const char *init)
{
	static const struct board_ops ops = { .transfer = tap_transfer, .set_line = tap_set_line };
	struct chip_settings settings = panel_setup(controller).chip;
	struct tap *tap = calloc(1, sizeof(*tap));

	assert_non_null(tap);
	simulated_clock_init(&tap->time);
	tap->board = (struct board){ .ops = &ops, .clock = &tap->time.clock };
	settings.link.wiring = wiring;
	settings.format = controller_default_format(settings.controller, wiring);
	settings.bgr = true;
	if (init)
		assert_int_equal(init_sequence_add_bytes(&settings.init, "init", (const uint8_t *)init,
							 strlen(init), chip_settings_rules(&settings), NULL),
				 0);
	tap->chip = chip_new(controller, &settings, &tap->board);
	assert_non_null(tap->chip);
	tap_reconcile(tap, shown);
	return tap;
}

static void tap_free(struct tap *tap)
{
	chip_free(tap->chip);
	free(tap);
}

static const char *tap_write(struct tap *tap, struct rect window)
{
	static const uint8_t pixels[] = { 0xf8, 0x01, 0x07, 0xe2, 0x00, 0x1f };

	tap->text[0] = '\0';
	assert_int_equal(
		chip_write_window(tap->chip, window, pixels, chip_row_bytes(tap->chip, window.width)), 0);
	return tap->text;
}

static void assert_sent(const char *traffic, const char *part)
{
	if (!strstr(traffic, part))
		fail_msg("\"%s\" is not in \"%s\"", part, traffic);
}

static void test_only_the_st7789_and_ili9341_get_open_windows(UNUSED void **state)
{
	for (size_t i = 0; controller_at(i); i++) {
		const char *name = controller_at(i)->name;
		bool is_open = strncmp(name, "st7789", 6) == 0 || strcmp(name, "ili9341") == 0;
		struct tap *tap = tap_start(name, WIRING_4_WIRE, NULL);

		assert_sent(tap_write(tap, (struct rect){ 3, 5, 1, 2 }),
			    is_open ? " 2A:00030003 2B:0005013F 2C:" : " 2A:00030003 2B:00050006 2C:");
		assert_ptr_equal(strstr(tap_write(tap, (struct rect){ 3, 5, 1, 2 }),
					is_open ? " 2C:" : " 2A:00030003 2B:00050006 2C:"),
				 tap->text);
		assert_int_equal(chip_bus_costs(tap->chip).always_addresses, !is_open);
		tap_free(tap);
	}
}

static void test_the_st7789s_rate_is_written_only_to_change_it(UNUSED void **state)
{
	struct tap *tap = tap_start("st7789v", WIRING_4_WIRE, NULL);
	struct chip_state slow = shown;

	slow.slowdown = 2;
	assert_null(strstr(tap->text, " C6"));
	assert_sent(tap_reconcile(tap, slow), " C6:11");
	tap_reconcile(tap, (struct chip_state){ .power = POWER_SLEEP });
	assert_sent(tap_reconcile(tap, shown), " C6:0F");
	chip_begin_repaint(tap->chip);
	assert_null(strstr(tap_reconcile(tap, shown), " C6"));
	tap_reconcile(tap, slow);
	chip_restart(tap->chip);
	assert_null(strstr(tap_reconcile(tap, shown), " C6"));
	tap_free(tap);

	tap = tap_start("st7789v", WIRING_4_WIRE, "command 0xC6 0x13");
	assert_sent(tap->text, " C6:13");
	assert_null(strstr(strstr(tap->text, " C6") + 1, " C6"));
	tap_free(tap);
}

static void test_the_formats_are_written_before_sleep_out_and_after_it(UNUSED void **state)
{
	for (size_t i = 0; controller_at(i); i++) {
		struct tap *tap = tap_start(controller_at(i)->name, WIRING_4_WIRE, NULL);
		bool is_rgb666 = strncmp(controller_at(i)->name, "ili948", 6) == 0;

		assert_sent(tap->text, is_rgb666 ? " 3A:66 36:08 20 11" : " 3A:55 36:08 20 11");
		assert_sent(tap->text, is_rgb666 ? " 3A:66 36:08 20 35:00" : " 3A:55 36:08 20 35:00");
		tap_free(tap);
	}
}

static void
test_the_nv3007_gets_120_ms_before_display_on_and_a_repaint_waits_for_nothing_else(UNUSED void **state)
{
	struct tap *tap = tap_start("nv3007", WIRING_4_WIRE, NULL);

	assert_in_range(tap->sent_ns[0x29] - tap->sent_ns[0x11], 120 * NS_PER_MS, 121 * NS_PER_MS);
	chip_begin_repaint(tap->chip);
	assert_null(strstr(tap_reconcile(tap, shown), " 29"));
	assert_in_range(tap->sent_ns[0x35] - tap->sent_ns[0x11], 5 * NS_PER_MS, 20 * NS_PER_MS);
	chip_end_repaint(tap->chip);
	tap_reconcile(tap, shown);
	assert_in_range(tap->sent_ns[0x29] - tap->sent_ns[0x11], 120 * NS_PER_MS, 121 * NS_PER_MS);
	tap_free(tap);
}

static void test_a_delay_after_the_sequences_own_sleep_out_is_kept_once(UNUSED void **state)
{
	for (size_t i = 0; controller_at(i); i++) {
		struct tap *tap = tap_start(controller_at(i)->name, WIRING_4_WIRE,
					    "command 0x28\ndelay 200\ncommand 0x11\ndelay 250\ndelay "
					    "50\ncommand 0x29\ndelay 200");

		for (int opcode = 0; opcode < 256; opcode++)
			if (tap->sent_ns[opcode] > tap->sent_ns[0x11])
				assert_in_range(tap->sent_ns[opcode] - tap->sent_ns[0x11], 300 * NS_PER_MS,
						302 * NS_PER_MS);
		assert_true(tap->sent_ns[0x29] > tap->sent_ns[0x11]);
		tap_free(tap);
	}
}

static void test_an_st7789_sequence_keeps_d6h_and_loses_b6h(UNUSED void **state)
{
	struct tap *tap = tap_start("st7789v", WIRING_4_WIRE, "command 0xB6 0x0A 0x82\ncommand 0xD6 0xA1");

	assert_sent(tap->text, " D6:A1");
	assert_null(strstr(tap->text, " B6"));
	tap_free(tap);
}

static void test_the_gc9a01_gets_its_makers_values_unless_there_is_a_sequence(UNUSED void **state)
{
	struct tap *tap = tap_start("gc9a01", WIRING_4_WIRE, NULL);

	assert_sent(tap->text, " FE EF EB:14 84:40");
	assert_sent(tap->text, " 98:3E07 3A:55");
	tap_free(tap);

	tap = tap_start("gc9a01", WIRING_4_WIRE, "command 0x00\ncommand 0xC3 0x20");
	assert_sent(tap->text, " FE EF C3:20 3A:55");
	tap_free(tap);
}

/* The framing is that of the kernel's ili9486 driver. */
static void test_16_bit_wiring_widens_opcodes_and_parameters_but_not_pixels(UNUSED void **state)
{
	struct tap *tap = tap_start("ili9486", WIRING_16_BIT, "command 0xC5 0x00 0x91 0x80");

	assert_sent(tap->text, " 00C5:000000910080 003A:0055 0036:0008 0020 0011 ");
	assert_string_equal(tap_write(tap, (struct rect){ 300, 479, 3, 1 }),
			    " 002A:0001002C0001002E 002B:000100DF000100DF 002C:F80107E2001F");
	tap_free(tap);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_only_the_st7789_and_ili9341_get_open_windows),
		cmocka_unit_test(test_the_st7789s_rate_is_written_only_to_change_it),
		cmocka_unit_test(test_the_formats_are_written_before_sleep_out_and_after_it),
		cmocka_unit_test(
			test_the_nv3007_gets_120_ms_before_display_on_and_a_repaint_waits_for_nothing_else),
		cmocka_unit_test(test_a_delay_after_the_sequences_own_sleep_out_is_kept_once),
		cmocka_unit_test(test_an_st7789_sequence_keeps_d6h_and_loses_b6h),
		cmocka_unit_test(test_the_gc9a01_gets_its_makers_values_unless_there_is_a_sequence),
		cmocka_unit_test(test_16_bit_wiring_widens_opcodes_and_parameters_but_not_pixels),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
