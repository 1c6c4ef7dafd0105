// SPDX-License-Identifier: MIT
/* A board made of Linux devices: spidev, GPIO lines and a backlight output. */
#pragma once

#include "board/board.h"
#include "board/settings.h"

/*
 * The output lines that several boards may share. The kernel gives a line to one consumer only, so the pool
 * requests it once for all the boards. A pool and its boards are used by one thread at a time, so each sender
 * needs its own.
 */
struct line_pool;

/* Returns NULL if memory runs out. */
struct line_pool *line_pool_new(void);
void line_pool_free(struct line_pool *pool);

/*
 * Returns a closed board, or NULL if memory runs out. The board claims nothing yet, but looks its lines up to
 * give them their line_id. The pool and the clock must outlive the board.
 */
struct board *linux_board_new(const struct board_settings *settings, struct line_pool *pool,
			      struct clock *clock);

/* Closes the board, and opens it with its SPI device in another mode. After a failure it stays closed. */
int linux_board_reopen(struct board *board, const struct spi_settings *spi, struct error *error);
