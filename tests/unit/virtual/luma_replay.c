// SPDX-License-Identifier: MIT
/*
 * Holds the models to a driver that is proven on real glass. The traffic of luma.lcd must give the right
 * picture on each chip's common glass, whose mirroring, inversion and color order other drivers attest.
 */
#include <stdio.h>

#include "tests/unit/virtual/raw_driver.h"

#define SCRIPT "tests/unit/virtual/luma_traffic.py"

enum {
	SOFT_RESET = 0x01,
	SLEEP_OUT = 0x11,
};

struct board_case {
	const char *device, *model;
	enum wiring wiring;
	struct size memory, picture;
	bool is_mirrored, inverted, bgr; /* the glass */
	int rotation;                    /* of luma.lcd's picture on it: 90 or 180 */
	const char *broken_rule;         /* the only rule that luma.lcd may break */
};

struct record {
	char kind;
	uint32_t length;
	uint8_t bytes[320 * 480 * 3];
};

static void read_record(FILE *traffic, struct record *record)
{
	assert_int_equal(fread(&record->kind, 1, 1, traffic), 1);
	assert_int_equal(fread(&record->length, sizeof(record->length), 1, traffic), 1);
	assert_in_range(record->length, 1, sizeof(record->bytes));
	assert_int_equal(fread(record->bytes, record->length, 1, traffic), 1);
}

/* luma.lcd leaves out delays that the datasheets demand, so the replay adds them. */
static void replay(struct raw *raw, const struct record *record)
{
	uint8_t opcode = record->bytes[0];
	char word[3];

	if (record->kind == 'D') {
		assert_int_equal(raw_send_data(raw, record->bytes, record->length), 0);
		return;
	}
	assert_int_equal(record->length, 1);
	snprintf(word, sizeof(word), "%02X", opcode);
	assert_int_equal(raw_run(raw, word), 0);
	if (opcode == SOFT_RESET || opcode == SLEEP_OUT)
		raw_wait(raw, 120 * NS_PER_MS);
}

static void assert_shown(struct raw *raw, const struct board_case *board, const uint8_t *rgb)
{
	struct size size = virtual_panel_glass_size(raw->panel);
	AUTO_FREE uint32_t *glass = malloc(sizeof(*glass) * size.width * size.height);

	virtual_panel_picture(raw->panel, glass, sizeof(*glass) * size.width);
	for (int y = 0; y < board->picture.height; y++) {
		for (int x = 0; x < board->picture.width; x++, rgb += 3) {
			struct point seen = board->rotation == 90 ? (struct point){ size.width - 1 - y, x }
								  : (struct point){ size.width - 1 - x,
										    size.height - 1 - y };
			int source = board->is_mirrored ? size.width - 1 - seen.x : seen.x;
			uint32_t wanted = rgb[0] << 16 | rgb[1] << 8 | rgb[2];

			if ((glass[seen.y * size.width + source] ^ wanted) & 0xfcfcfc)
				fail_msg("%s: pixel %d,%d is wrong", board->device, x, y);
		}
	}
}

static void check_board(const struct board_case *board)
{
	struct virtual_settings settings = raw_settings(board->model);
	struct size picture = board->picture;
	AUTO_FREE struct record *record = malloc(sizeof(*record));
	char command[128];

	settings.wiring = board->wiring;
	settings.memory = board->memory;
	settings.glass = board->rotation == 90 ? (struct rect){ 0, 0, picture.height, picture.width }
					       : (struct rect){ 0 };
	settings.inverted = board->inverted;
	settings.bgr = board->bgr;
	settings.always_unlocked = true;
	snprintf(command, sizeof(command), SCRIPT " %s %d %d", board->device, picture.width, picture.height);

	struct raw *raw = raw_new(&settings);
	FILE *traffic = popen(command, "re"); // NOLINT(cert-env33-c): the command is this file's own

	assert_non_null(traffic);
	raw_run(raw, RAW_RESET);
	for (read_record(traffic, record); record->kind != 'P'; read_record(traffic, record))
		replay(raw, record);
	raw_wait(raw, 100 * NS_PER_MS);
	assert_shown(raw, board, record->bytes);

	const char *rule = virtual_panel_broken_rule(raw->panel, 0);

	assert_string_equal(rule ? rule : "", board->broken_rule ? board->broken_rule : "");
	assert_null(virtual_panel_broken_rule(raw->panel, 1));

	/* luma.lcd sends a few more commands as it exits. */
	while (fgetc(traffic) != EOF)
		continue;
	assert_int_equal(pclose(traffic), 0);
	raw_free(raw);
}

static void test_lumas_st7789_shows_its_picture(void **state UNUSED)
{
	check_board(&(struct board_case){ "st7789",
					  "st7789v",
					  WIRING_4_WIRE,
					  { 240, 320 },
					  { 240, 240 },
					  .inverted = true,
					  .rotation = 90 });
}

static void test_lumas_st7735_shows_its_picture(void **state UNUSED)
{
	check_board(&(struct board_case){
		"st7735", "st7735s", WIRING_4_WIRE, { 128, 160 }, { 160, 128 }, .rotation = 90 });
}

static void test_lumas_ili9341_shows_its_picture(void **state UNUSED)
{
	check_board(&(struct board_case){ "ili9341",
					  "ili9341",
					  WIRING_4_WIRE,
					  { 240, 320 },
					  { 320, 240 },
					  .is_mirrored = true,
					  .bgr = true,
					  .rotation = 90 });
}

/* This class is for Waveshare's 3.5" board B. It widens the parameters, but not the opcodes. */
static void test_lumas_ili9486_shows_its_picture_through_the_shift_register(void **state UNUSED)
{
	check_board(&(struct board_case){ "ili9486",
					  "ili9486",
					  WIRING_16_BIT,
					  { 320, 480 },
					  { 320, 480 },
					  .is_mirrored = true,
					  .inverted = true,
					  .bgr = true,
					  .rotation = 180,
					  .broken_rule = "a message ended in the middle of a 16-bit word" });
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_lumas_st7789_shows_its_picture),
		cmocka_unit_test(test_lumas_st7735_shows_its_picture),
		cmocka_unit_test(test_lumas_ili9341_shows_its_picture),
		cmocka_unit_test(test_lumas_ili9486_shows_its_picture_through_the_shift_register),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
