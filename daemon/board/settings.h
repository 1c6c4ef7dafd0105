// SPDX-License-Identifier: MIT
/* How one panel is wired to the host. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "board/backlight.h"
#include "board/board.h"

enum {
	BOARD_NAME_SIZE = 128,
	/* An origin, such as "paneld.conf:9: dc = GPIO25", begins every error about its device. */
	BOARD_ORIGIN_SIZE = 256,

	BOARD_MIN_MESSAGE_BYTES = 32,
	BOARD_MAX_MESSAGE_BYTES = 65408, /* a multiple of SPI_SEGMENT_ROUNDING that no SPI host splits */
};

enum chip_select {
	CHIP_SELECT_ACTIVE_LOW,
	CHIP_SELECT_ACTIVE_HIGH,
	CHIP_SELECT_NONE,
};

struct spi_settings {
	char path[BOARD_NAME_SIZE];
	char origin[BOARD_ORIGIN_SIZE];
	int mode; /* 0 to 3 */
	enum chip_select chip_select;
	bool shared_data_line; /* replies come back on the wire that commands go out on */
	bool quad;
	size_t max_message_bytes; /* leaves room for other devices on the bus; 0: as large as spidev takes */
};

struct line_settings {
	char name[BOARD_NAME_SIZE]; /* see gpio.h; empty: not wired */
	char origin[BOARD_ORIGIN_SIZE];
	bool active_low;
};

struct board_settings {
	bool is_virtual;                 /* a virtual board names no device, and shares nothing */
	char module[BOARD_NAME_SIZE];    /* for remedies; empty unless the module is given by its name */
	bool has_fixed_pins, has_te_pin; /* for remedies: a preset gives spi; the module gives te */
	struct spi_settings spi;
	struct line_settings lines[BOARD_LINE_COUNT];
	struct line_settings te;
	struct backlight_settings backlight;
	char backlight_origin[BOARD_ORIGIN_SIZE];
};

static inline bool line_is_wired(const struct line_settings *line)
{
	return line->name[0] != '\0';
}

/* Returns settings that are all zero, except that reset is active low. */
struct board_settings board_default_settings(void);

/* Returns "dc", "reset" or "power". */
const char *board_line_name(enum board_line line);

/* Checks the syntax of the lines' names, and that no line has two roles. Touches no device. */
int board_settings_check(const struct board_settings *settings, struct error *error);

/* Checks that two panels share no more than a bus, D/C and reset. Touches no device. */
int board_settings_check_pair(const struct board_settings *a, const struct board_settings *b,
			      struct error *error);

/*
 * Returns whether two boards share a bus or a line. It looks the lines up, so GPIO25 can match gpiochip0:25.
 */
bool board_settings_share(const struct board_settings *a, const struct board_settings *b);

/* The same, but opens no device, so two names of one line count as two lines. */
bool board_settings_share_by_name(const struct board_settings *a, const struct board_settings *b);
