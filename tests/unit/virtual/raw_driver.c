// SPDX-License-Identifier: MIT
#include "tests/unit/virtual/raw_driver.h"

#include <stdio.h>
#include <string.h>

enum {
	CHUNK = 1024,
	READ_HZ = 1000000,
};

struct virtual_settings raw_settings(const char *model)
{
	struct virtual_settings settings = virtual_settings_defaults();

	snprintf(settings.model, sizeof(settings.model), "%s", model);
	settings.wiring = strcmp(model, "st7787") == 0 ? WIRING_3_WIRE : WIRING_4_WIRE;
	settings.read_wire = READ_WIRE_SHARED;
	settings.host.nine_bit_words = true;
	return settings;
}

struct raw *raw_new(const struct virtual_settings *settings)
{
	struct raw *raw = calloc(1, sizeof(*raw));

	assert_non_null(raw);
	simulated_clock_init(&raw->time);
	raw->settings = *settings;
	raw->speed_hz = 10000000;
	assert_int_equal(
		virtual_panel_new(raw->settings.model, settings, &raw->time.clock, &raw->panel, NULL), 0);
	raw->board = virtual_panel_board(raw->panel);
	assert_int_equal(raw->board->ops->open(raw->board, NULL), 0);
	assert_int_equal(raw->board->ops->set_backlight(raw->board, 1), 0);
	return raw;
}

void raw_free(struct raw *raw)
{
	raw->board->ops->destroy(raw->board);
	free(raw);
}

/* Sends at most CHUNK bytes; and then, with `reply`, listens for five in the same message. */
static int send(struct raw *raw, bool is_data, const uint8_t *bytes, size_t length, uint8_t *reply)
{
	uint32_t hz = reply ? READ_HZ : raw->speed_hz;
	struct spi_segment segments[] = {
		{ .tx = bytes, .length = length, .speed_hz = hz, .word_bits = 8, .lanes = 1 },
		{ .rx = reply, .length = 5, .speed_hz = hz, .word_bits = 8, .lanes = 1 },
	};
	uint16_t words[CHUNK];

	if (raw->settings.wiring == WIRING_3_WIRE) {
		for (size_t i = 0; i < length; i++)
			words[i] = is_data << 8 | bytes[i];
		segments[0].tx = words;
		segments[0].length = 2 * length;
		segments[0].word_bits = 9;
	} else {
		raw->board->ops->set_line(raw->board, BOARD_LINE_DC, is_data);
	}
	return raw->board->ops->transfer(raw->board, segments, reply ? 2 : 1);
}

int raw_send_data(struct raw *raw, const uint8_t *bytes, size_t length)
{
	int result = 0;

	for (size_t done = 0; done < length && result == 0; done += CHUNK)
		result = send(raw, true, bytes + done, MIN(length - done, CHUNK), NULL);
	return result;
}

uint64_t raw_read(struct raw *raw, uint8_t opcode, int bits)
{
	uint8_t reply[5];
	uint64_t value = 0;

	assert_int_equal(send(raw, false, &opcode, 1, reply), 0);
	for (size_t i = 0; i < sizeof(reply); i++)
		value = value << 8 | reply[i];
	return value >> (40 - bits);
}

static uint8_t hex_byte(const char *digits)
{
	return (uint8_t)strtoul((char[]){ digits[0], digits[1], '\0' }, NULL, 16);
}

static int run_command(struct raw *raw, const char *word)
{
	const char *data = strchr(word, ':');
	uint8_t bytes[64] = { hex_byte(word) };
	size_t length = 0;
	int result = data == word ? 0 : send(raw, false, bytes, 1, NULL);

	for (; data && data[1 + 2 * length]; length++)
		bytes[length] = hex_byte(data + 1 + 2 * length);
	return result < 0 ? result : raw_send_data(raw, bytes, length);
}

int raw_run(struct raw *raw, const char *script)
{
	AUTO_FREE char *copy = strdup(script);
	char *rest = NULL;
	int result = 0;

	for (char *word = strtok_r(copy, " ", &rest); word; word = strtok_r(NULL, " ", &rest)) {
		if (strchr(word, 's'))
			raw_wait(raw, strtol(word, NULL, 10) * (strchr(word, 'm') ? NS_PER_MS : NS_PER_US));
		else if (word[0] == '@')
			raw->speed_hz = (uint32_t)(strtod(word + 1, NULL) * 1e6);
		else if (word[0] == '?')
			raw_read(raw, hex_byte(word + 1), 8);
		else if (word[0] == 'R' || word[0] == 'P')
			result = raw->board->ops->set_line(
				raw->board, word[0] == 'R' ? BOARD_LINE_RESET : BOARD_LINE_POWER,
				word[1] == '1');
		else
			result = run_command(raw, word);
	}
	return result;
}

void raw_fill(struct raw *raw, struct rect window, uint16_t color)
{
	size_t length = (size_t)2 * window.width * window.height;
	AUTO_FREE uint8_t *bytes = malloc(length);
	char script[64];

	snprintf(script, sizeof(script), "2A:%04X%04X 2B:%04X%04X 2C", window.x, rect_right(window) - 1,
		 window.y, rect_bottom(window) - 1);
	for (size_t i = 0; i < length; i++)
		bytes[i] = i % 2 ? color & 0xff : color >> 8;
	assert_int_equal(raw_run(raw, script), 0);
	assert_int_equal(raw_send_data(raw, bytes, length), 0);
}

uint32_t raw_pixel(struct raw *raw, int x, int y)
{
	struct size size = virtual_panel_glass_size(raw->panel);
	AUTO_FREE uint32_t *glass = malloc(sizeof(*glass) * size.width * size.height);

	virtual_panel_picture(raw->panel, glass, sizeof(*glass) * size.width);
	return glass[y * size.width + x] & 0xffffff;
}
