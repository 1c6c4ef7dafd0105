// SPDX-License-Identifier: MIT
/*
 * The wires to one panel: an SPI device, a few lines and a backlight. Linux devices and the virtual panel
 * both implement this interface, and callers cannot tell them apart. One thread uses a board at a time.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "common/clock.h"
#include "common/error.h"

enum wiring {
	WIRING_4_WIRE, /* bytes, and a D/C line */
	WIRING_3_WIRE, /* 9-bit words that begin with the D/C bit */
	WIRING_QSPI,   /* a header on one lane, and pixels on four */
	WIRING_16_BIT, /* 16-bit words and a D/C line, through a shift register to the parallel bus */
	WIRING_COUNT,
};

static inline bool wiring_has_dc(enum wiring wiring)
{
	return wiring == WIRING_4_WIRE || wiring == WIRING_16_BIT;
}

enum read_wire {
	READ_WIRE_NONE,
	READ_WIRE_SEPARATE, /* the chip's SDO goes to MISO */
	READ_WIRE_SHARED,   /* the chip answers on SDA; see spi_settings.shared_data_line */
};

enum board_line {
	BOARD_LINE_DC,    /* active: data */
	BOARD_LINE_RESET, /* active: the chip is held in reset */
	BOARD_LINE_POWER, /* active: the panel has power */
	BOARD_LINE_COUNT,
};

/* A part of a message. Chip select stays low from a message's first segment to its last. */
struct spi_segment {
	const void *tx;  /* or NULL */
	void *rx;        /* or NULL */
	uint32_t length; /* bytes; a 9-bit word takes two, in CPU order */
	uint32_t speed_hz;
	uint16_t delay_after_us;
	uint8_t word_bits; /* 8 or 9 */
	uint8_t lanes;     /* 1 or 4 */
};

/* TE rises when the scan has read the last row, and falls when it is about to read the first. */
struct te_edge {
	int64_t time_ns;
	bool rising;
};

/* Wake when the descriptor is readable (-1: there is none) or the time has come (or TIME_NEVER). */
struct wakeup {
	int fd;
	int64_t time_ns;
};

struct board;

/*
 * A call that returns an int returns 0 or a negative errno, unless it says otherwise. No errno, not even
 * -EAGAIN, means "call again later": each is a failure. Only open and destroy accept a closed board.
 */
struct board_ops {
	/*
	 * Claims all the devices or none, and turns the backlight off. -ENOENT and -EACCES mean that a device
	 * is not ready yet, so a later try may succeed. Other errors need the user to act.
	 */
	int (*open)(struct board *board, struct error *error);
	void (*close)(struct board *board);
	void (*destroy)(struct board *board);

	/* Sends one message and blocks for its time on the wire. -ENODEV: the device is gone. */
	int (*transfer)(struct board *board, const struct spi_segment *segments, size_t count);
	int (*set_line)(struct board *board, enum board_line line, bool active);

	/* Sets the light, linear from 0 to 1. Does nothing if the host has no backlight output. */
	int (*set_backlight)(struct board *board, double light);

	/* Edges cost an interrupt each, so they are detected only on request. */
	int (*listen_te)(struct board *board, bool listen);
	/* Takes queued edges, oldest first, without blocking, and returns how many. They may be stale. */
	int (*read_te)(struct board *board, struct te_edge *edges, size_t capacity);
	/* Returns what to wait on for the next edge, while listening. */
	struct wakeup (*te_wakeup)(struct board *board);
};

struct board {
	const struct board_ops *ops;
	struct clock *clock;
	bool has_line[BOARD_LINE_COUNT];
	bool has_te;

	/* Boards that share a line have the same ID for it, which is not 0. */
	unsigned line_id[BOARD_LINE_COUNT];

	bool is_open;
	/* Valid while open. Each segment counts towards the limit rounded up to SPI_SEGMENT_ROUNDING. */
	size_t max_message_bytes;
	bool has_nine_bit_words;
};

enum {
	SPI_SEGMENT_ROUNDING = 128
};
