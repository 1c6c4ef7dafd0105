/* A board made of Linux devices: spidev, GPIO lines and a backlight output. */
#pragma once

#include "board/board.h"
#include "board/line_pool.h"
#include "board/settings.h"

/*
 * Returns a closed board, or NULL if memory runs out. The board claims nothing yet, but looks its lines up to
 * give them their line_id. The pool and the clock must outlive the board.
 */
struct board *linux_board_new(const struct board_settings *settings, struct line_pool *pool,
			      struct clock *clock);
