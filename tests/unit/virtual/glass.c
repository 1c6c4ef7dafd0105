// SPDX-License-Identifier: MIT
/* What the virtual glass shows, and when; the expected values are the datasheets'. */
#include <errno.h>
#include <string.h>

#include "tests/unit/virtual/raw_driver.h"

/* The ST7789 after a reset: 344 lines of 49 us, 24 of them blank. */
#define LINE_NS INT64_C(49000)
#define PERIOD_NS (344 * LINE_NS)

static const struct rect whole = { 0, 0, 240, 320 };

static struct raw *start(const struct virtual_settings *settings)
{
	struct raw *raw = raw_new(settings);

	raw_run(raw, RAW_SHOWING "@62.5");
	raw_fill(raw, whole, 0x0000);
	raw_wait(raw, 2 * PERIOD_NS);
	return raw;
}

static int set_up(void **state)
{
	struct virtual_settings settings = raw_settings("st7789t3");

	*state = start(&settings);
	return 0;
}

static int tear_down(void **state)
{
	struct raw *raw = *state;
	uint64_t broken_rules = virtual_panel_status(raw->panel).broken_rules;

	raw_free(raw);
	return broken_rules == 0 ? 0 : -1;
}

static uint32_t pixel_after(struct raw *raw, const char *script, int x, int y)
{
	raw_run(raw, script);
	raw_wait(raw, 2 * PERIOD_NS);
	return raw_pixel(raw, x, y);
}

/* Waits until the first row is being read. */
static void await_fall(struct raw *raw)
{
	struct te_edge edge = { .rising = true };

	raw->board->ops->listen_te(raw->board, true);
	while (edge.rising) {
		raw->time.now_ns = raw->board->ops->te_wakeup(raw->board).time_ns;
		assert_int_equal(raw->board->ops->read_te(raw->board, &edge, 1), 1);
	}
	raw->board->ops->listen_te(raw->board, false);
}

static void test_each_format_is_widened_by_repeating_its_bits(void **state)
{
	assert_int_equal(pixel_after(*state, "3A:55 2C:A5B3", 0, 0), 0xa5b69c);
	assert_int_equal(pixel_after(*state, "3A:66 2C:A7FC43", 0, 0), 0xa6ff41);
	assert_int_equal(pixel_after(*state, "3A:53 2C:123ABC", 0, 0), 0x112233);
	assert_int_equal(raw_pixel(*state, 1, 0), 0xaabbcc);
}

static void test_address_mode_turns_the_writes(void **state)
{
	struct raw *raw = *state;

	raw_run(raw, "2A:00010002 2B:00050005");
	assert_int_equal(pixel_after(raw, "36:40 2C:0000FFFF", 237, 5), 0xffffff);
	assert_int_equal(pixel_after(raw, "36:80 2C:0000FFFF", 2, 314), 0xffffff);
	assert_int_equal(pixel_after(raw, "36:60 2C:0000FFFF", 234, 2), 0xffffff);
	assert_int_equal(pixel_after(raw, "36:A0 2C:0000FFFF", 5, 317), 0xffffff);
}

static void test_vendor_registers_move_and_recolor_the_picture(void **state UNUSED)
{
	/* Where a red pixel that is written to 2,5 is seen, and in which color. */
	static const struct {
		const char *model, *script;
		struct point place;
		uint32_t color;
	} cases[] = {
		{ "ili9341", "B6:0AA227", { 237, 5 }, 0xff0000 },
		{ "ili9341", "B6:0AC227", { 2, 314 }, 0xff0000 },
		{ "ili9341", "B6:0A0227", { 2, 5 }, 0x00ffff },
		{ "ili9341", "36:40 F6:C90000", { 2, 314 }, 0x0000ff },
		{ "ili9486", "B6:00623B", { 317, 474 }, 0xff0000 },
		{ "st7796s", "B6:80223B", { 317, 5 }, 0xff0000 },
		{ "gc9a01", "B6:0020", { 237, 5 }, 0xff0000 },
		{ "gc9403", "B6:00403B", { 2, 474 }, 0xff0000 },
		{ "st7789v", "C0:04", { 237, 5 }, 0x0000ff },
		{ "st7789v", "C0:2D", { 2, 314 }, 0xff0000 },
		{ "st7789v", "E4:1D0011", { 2, 314 }, 0xff0000 },
		{ "st7789v", "E4:1D0001", { 2, 234 }, 0xff0000 },
		{ "st7789v", "E4:1D0200", { 2, 21 }, 0xff0000 },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		struct virtual_settings settings = raw_settings(cases[i].model);

		settings.always_unlocked = true;

		struct raw *raw = raw_new(&settings);

		raw_run(raw, RAW_RESET "11 120ms 3A:66 29");
		raw_run(raw, cases[i].script);
		raw_run(raw, "2A:00020002 2B:00050005 2C:FC0000 100ms");
		assert_int_equal(raw_pixel(raw, cases[i].place.x, cases[i].place.y), cases[i].color);
		assert_int_equal(virtual_panel_status(raw->panel).broken_rules, 0);
		raw_free(raw);
	}
}

static void test_modes_change_the_glass_and_leave_the_memory(void **state)
{
	struct raw *raw = *state;

	raw_fill(raw, whole, 0xc208);
	assert_int_equal(pixel_after(raw, "21", 0, 0), 0x39bebd);
	assert_int_equal(pixel_after(raw, "20 36:08", 0, 0), 0x4241c6);
	assert_int_equal(pixel_after(raw, "36:00 39", 0, 0), 0xff0000);
	assert_int_equal(pixel_after(raw, "38 28", 0, 0), 0x000000);
	assert_int_equal(pixel_after(raw, "29 10 120ms", 0, 0), 0x000000);
	assert_int_equal(pixel_after(raw, "11 5ms", 0, 0), 0xc64142);
	assert_int_equal(pixel_after(raw, RAW_SHOWING, 0, 0), 0xc64142);
}

static void test_partial_mode_shows_only_its_rows_and_may_wrap(void **state)
{
	struct raw *raw = *state;

	raw_fill(raw, whole, 0xffff);
	assert_int_equal(pixel_after(raw, "30:000A0014 12", 0, 9), 0);
	assert_int_equal(raw_pixel(raw, 0, 10) & raw_pixel(raw, 0, 20), 0xffffff);
	assert_int_equal(raw_pixel(raw, 0, 21), 0);
	assert_int_equal(pixel_after(raw, "30:0014000A", 0, 15), 0);
	assert_int_equal(raw_pixel(raw, 0, 0) & raw_pixel(raw, 0, 319), 0xffffff);
}

static void test_scroll_moves_only_its_area_and_only_from_the_next_refresh(void **state)
{
	struct raw *raw = *state;

	raw_fill(raw, (struct rect){ 0, 0, 1, 11 }, 0xffff);
	raw_run(raw, "33:000A012C000A 40ms");
	await_fall(raw);
	raw_run(raw, "37:000F 16ms");
	assert_int_equal(raw_pixel(raw, 0, 305), 0);
	assert_int_equal(pixel_after(raw, "", 0, 305), 0xffffff);
	assert_int_equal(raw_pixel(raw, 0, 9), 0xffffff);
	assert_int_equal(raw_pixel(raw, 0, 10), 0);
	assert_int_equal(virtual_panel_status(raw->panel).counters.scrolls_in_blanking, 0);

	await_fall(raw);
	raw_run(raw, "16ms 37:0010");
	assert_int_equal(virtual_panel_status(raw->panel).counters.scrolls_in_blanking, 1);
	assert_int_equal(pixel_after(raw, "13", 0, 10), 0xffffff);
}

static void test_row_shows_when_the_scan_reads_it(void **state)
{
	struct raw *raw = *state;

	await_fall(raw);
	int64_t read_ns = raw->time.now_ns + 200 * LINE_NS;
	raw_fill(raw, (struct rect){ 0, 200, 1, 1 }, 0xffff);
	raw->time.now_ns = read_ns - 1;
	assert_int_equal(raw_pixel(raw, 0, 200), 0);
	raw->time.now_ns = read_ns;
	assert_int_equal(raw_pixel(raw, 0, 200), 0xffffff);
}

static void count_white(void *context, const struct virtual_refresh *refresh)
{
	int *torn_at = context;
	int white = 0;

	for (int i = 0; i < 240 * 320; i++)
		white += refresh->pixels[i] == 0xffffffff;
	if (white > 0 && white < 240 * 320)
		*torn_at = white / 240;
}

static void test_scan_overtakes_a_slower_write_and_tears_it(void **state)
{
	struct raw *raw = *state;
	int torn_at = 0;

	/* A row takes 71.8 us with its share of the messages, so the scan makes up 1 ms in 44 rows. */
	await_fall(raw);
	raw_wait(raw, PERIOD_NS - NS_PER_MS - 110 * NS_PER_US);
	virtual_panel_on_refresh(raw->panel, count_white, &torn_at);
	raw_fill(raw, whole, 0xffff);
	assert_int_equal(pixel_after(raw, "", 239, 319), 0xffffff);
	assert_in_range(torn_at, 39, 45);
	virtual_panel_on_refresh(raw->panel, NULL, NULL);
}

static uint32_t first_seen(struct raw *raw)
{
	AUTO_FREE uint32_t *glass = malloc(sizeof(*glass) * 256 * 320);

	virtual_panel_snapshot(raw->panel, glass, sizeof(*glass) * 256);
	return glass[256] & 0xffffff;
}

static void test_snapshot_is_dimmed_by_whatever_drives_the_light(void **state UNUSED)
{
	const uint32_t expected[] = { [BACKLIGHT_NONE] = 0xffffff,
				      [BACKLIGHT_GPIO] = 0xffffff,
				      [BACKLIGHT_PWM] = 0x7b7b7b,
				      [BACKLIGHT_SYSFS] = 0x7b7b7b,
				      [BACKLIGHT_CONTROLLER] = 0xbababa };
	struct virtual_settings settings = raw_settings("st7789t3");

	for (settings.backlight = 0; settings.backlight < ARRAY_LENGTH(expected); settings.backlight++) {
		struct raw *raw = start(&settings);

		raw->board->ops->set_backlight(raw->board, 0.2);
		pixel_after(raw, "21 51:80 53:24", 0, 0);
		assert_int_equal(first_seen(raw), expected[settings.backlight]);

		/* The chip forgets its level in sleep. */
		raw->board->ops->set_backlight(raw->board, 0);
		pixel_after(raw, "10 120ms 11 5ms", 0, 0);
		assert_int_equal(first_seen(raw), settings.backlight == BACKLIGHT_NONE ? 0xffffff : 0);
		raw_free(raw);
	}
}

static void test_rate_follows_each_chips_formula(void **state UNUSED)
{
	static const struct {
		const char *model, *script;
		double hz;
	} rates[] = {
		{ "st7789t3", "", 59.33 },
		{ "st7789t3", "DF:5A690201 C6:1F", 39.0 },
		{ "gc9403", "", 72.4 },
		{ "gc9403", "FE EF A3:0439", 50.0 },
		{ "st7787", "BC", 66.1 },
		{ "st7787", "BC 39", 63.9 },
		{ "st7732", "B1:0F0B0B", 38.8 },
		{ "st7732", "B1:0F0B0B 10 120ms 11", 58.8 },
		{ "nv3007", "", 60 },
		{ "ili9341", "", 70.3 },
		{ "ili9341", "B1:0010", 118.6 },
		{ "st7735s", "", 60.7 },
		{ "st7796s", "F0:C3 F0:96 B1:0010", 31.1 },
		{ "ili9486", "3A:66 B1:D011", 96 },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(rates); i++) {
		struct virtual_settings settings = raw_settings(rates[i].model);
		struct raw *raw = raw_new(&settings);

		raw_run(raw, RAW_SHOWING);
		raw_run(raw, rates[i].script);
		raw_wait(raw, NS_PER_S);
		assert_float_equal((1e9 / (double)virtual_panel_status(raw->panel).period_ns), rates[i].hz,
				   0.06);
		raw_free(raw);
	}
}

static void test_replies_have_their_values_and_dummy_bits(void **state UNUSED)
{
	static const struct {
		const char *model, *script;
		uint8_t opcode;
		int bits;
		uint64_t reply;
	} reads[] = {
		{ "st7789t3", RAW_RESET, 0x04, 25, 0x778901 },
		{ "st7789t3", RAW_RESET, 0x0a, 8, 0x08 },
		{ "st7789t3", RAW_RESET, 0x09, 33, 0x00610000 },
		{ "st7789t3", RAW_SHOWING, 0x09, 33, 0x80530600 },
		{ "st7789t3", RAW_SHOWING "01 120ms", 0x0c, 8, 0x55 },
		{ "st7789t3", RAW_SHOWING "35:01", 0x0e, 8, 0x80 },
		{ "st7789t3", RAW_SHOWING "21 26:04", 0x0d, 8, 0x22 },
		{ "st7789t3", RAW_SHOWING "51:40 53:24", 0x52, 8, 0x40 },
		{ "st7789v", RAW_RESET, 0xdc, 8, 0x52 },
		{ "gc9403", RAW_SHOWING, 0x0a, 8, 0xff },
		{ "gc9403", RAW_SHOWING "B0:80 12", 0x0a, 8, 0xb4 },
		{ "gc9403", RAW_RESET "B0:80", 0x00, 25, 0x009403 },
		{ "st7787", RAW_SHOWING, 0x0a, 8, 0x9c },
		{ "st7732", RAW_RESET, 0xd3, 17, 0x0320 },
		{ "nv3007", RAW_SHOWING, 0x09, 33, 0x80530e00 },
		{ "gc9a01", RAW_RESET, 0x09, 33, 0x00610000 },
		{ "gc9a01", RAW_SHOWING "44:0123", 0x45, 17, 0x0123 },
		{ "st7796s", RAW_SHOWING, 0x0a, 8, 0xff },
		{ "st7735s", RAW_RESET, 0xda, 8, 0x7c },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(reads); i++) {
		struct virtual_settings settings = raw_settings(reads[i].model);
		struct raw *raw = raw_new(&settings);

		raw_run(raw, reads[i].script);
		assert_int_equal(raw_read(raw, reads[i].opcode, reads[i].bits), reads[i].reply);
		raw_free(raw);
	}
}

static void expect_refusal(const struct virtual_settings *settings, const char *reason)
{
	struct clock clock = clock_monotonic();
	struct virtual_panel *panel = NULL;
	struct error error;

	assert_int_equal(virtual_panel_new("test", settings, &clock, &panel, &error), -EINVAL);
	assert_null(panel);
	assert_non_null(strstr(error.text, reason));
}

static void test_panel_that_cannot_exist_is_refused(void **state UNUSED)
{
	struct virtual_settings settings = raw_settings("hx8357d");

	expect_refusal(&settings, "mipi-dbi");
	settings = raw_settings("st7787");
	settings.wiring = WIRING_4_WIRE;
	expect_refusal(&settings, "wiring");
	settings.glass = (struct rect){ 106, 0, 135, 240 };
	expect_refusal(&settings, "does not fit");
	settings.memory = (struct size){ 132, 162 };
	expect_refusal(&settings, "132x162");
}

#define showing_test(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		showing_test(test_each_format_is_widened_by_repeating_its_bits),
		showing_test(test_address_mode_turns_the_writes),
		cmocka_unit_test(test_vendor_registers_move_and_recolor_the_picture),
		showing_test(test_modes_change_the_glass_and_leave_the_memory),
		showing_test(test_partial_mode_shows_only_its_rows_and_may_wrap),
		showing_test(test_scroll_moves_only_its_area_and_only_from_the_next_refresh),
		showing_test(test_row_shows_when_the_scan_reads_it),
		showing_test(test_scan_overtakes_a_slower_write_and_tears_it),
		cmocka_unit_test(test_snapshot_is_dimmed_by_whatever_drives_the_light),
		cmocka_unit_test(test_rate_follows_each_chips_formula),
		cmocka_unit_test(test_replies_have_their_values_and_dummy_bits),
		cmocka_unit_test(test_panel_that_cannot_exist_is_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
