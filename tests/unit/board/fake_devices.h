// SPDX-License-Identifier: MIT
/*
 * GPIO chips and an SPI host for the Linux board, with no kernel behind them. A program that uses this gets
 * it in place of libgpiod and of ioctl(), and any file passes for an SPI device or a keyboard.
 *
 * gpiochip0 "soc" has the lines GPIO0 to GPIO31, and /dev/gpiochip4 is a link to it. gpiochip2 "expander"
 * has eight lines, of which 0 is called GPIO5 too, and 1 is called LCD_TE.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "board/gpio.h"

struct fake_line {
	char consumer[GPIO_NAME_SIZE];
	bool level, is_watched;
	bool has_other_function; /* a strict pin controller refuses the line, and names no consumer */
	unsigned claims, writes;
};

struct fake_devices {
	struct fake_line soc[32], expander[8];
	bool is_mainline_pi; /* gpiochip0 has a Raspberry Pi's label, and its line 9 is called SPI_MISO */
	int chip_errno;      /* of opening any chip */
	int edge_fd;         /* a watched line reads its struct gpio_edge from here, unless this is 0 */

	uint32_t refused_modes, dropped_modes;
	bool has_nine_bit_words;
	int transfer_errno;

	uint32_t mode;
	uint8_t word_bits;

	/* Of the transfers that were not empty; the kernel skips the others. */
	unsigned transfers;
	uint8_t last_byte;
	uint32_t levels_at_transfer; /* of the soc's lines, during the last one */
};

/* This is global, because the calls that the fake replaces take no context. */
extern struct fake_devices fake_devices;
