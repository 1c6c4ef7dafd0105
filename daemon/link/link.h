// SPDX-License-Identifier: MIT
/*
 * Sends commands and pixels, and reads replies, in as few SPI messages as the wiring allows. Every message is
 * timed, to measure the costs of the bus. The board must be open. A call that returns an int returns 0 or a
 * negative errno; after an error, any part of the data may have reached the chip.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "board/board.h"

enum {
	LINK_MIN_HZ = 100000,
	LINK_MAX_HZ = 200000000,
	LINK_MAX_REPLY_BYTES = 4,
	LINK_MAX_ADDRESSES = 2,
	LINK_ADDRESS_BYTES = 4,
};

struct link_settings {
	enum wiring wiring;
	enum read_wire read_wire;
	uint32_t pixel_hz, command_hz, read_hz;
};

/* A command that sets one axis of the window. */
struct link_address {
	uint8_t opcode;
	uint8_t parameters[LINK_ADDRESS_BYTES];
};

struct link_rows {
	const uint8_t *bytes;
	size_t row_bytes, stride, count;
};

struct link_window {
	struct link_address addresses[LINK_MAX_ADDRESSES];
	size_t address_count;
	uint8_t opcode;          /* begins the pixels */
	uint8_t continue_opcode; /* continues them, on a wiring where chip select ends a command */
	struct link_rows rows;
};

struct link_query {
	uint8_t opcode;
	unsigned dummy_bits; /* 0 or 1, between the opcode and the reply; QSPI never has one */
	/* A command that changes nothing. Seven of them make a packed 9-bit opcode end on a byte boundary. */
	uint8_t filler_opcode;
};

/*
 * The measured costs of the bus. A window of B bytes takes
 * write_ns + B * byte_ns + ceil(B / message_bytes) * message_ns.
 * Its column range and its first row each add address_ns if they differ from those of the window before,
 * or in any case with always_addresses.
 */
struct bus_costs {
	double address_ns, write_ns, message_ns, byte_ns;
	double least_byte_ns;   /* a lower bound, which holds even if a busy spell has inflated byte_ns */
	double slowest_byte_ns; /* lately; it is byte_ns unless the clock has been clearly slower */
	size_t message_bytes;
	bool always_addresses;                     /* set by the chip's driver */
	double clock_hz;                           /* the real pixel clock that byte_ns implies */
	double slowest_clock_hz, fastest_clock_hz; /* lately; 0 until measured */
};

struct bus_traffic {
	uint64_t messages, bytes;
	int64_t busy_ns;
};

extern const char *const wiring_names[]; /* ends with NULL */

static inline const char *wiring_name(enum wiring wiring)
{
	return wiring_names[wiring];
}

struct link;

/*
 * `group_bytes` is the smallest number of bytes that holds whole pixels; QSPI must not split such a group.
 * `name`, which is the display's name for the log, and the board must outlive the link. Returns NULL if
 * memory runs out.
 */
struct link *link_new(const char *name, const struct link_settings *settings, size_t group_bytes,
		      struct board *board);
void link_free(struct link *link);

int link_write_command(struct link *link, uint8_t opcode, const uint8_t *parameters, size_t count);
int link_write_window(struct link *link, const struct link_window *window);
/* Returns -EOPNOTSUPP on a wiring that has no reads. */
int link_read(struct link *link, struct link_query query, uint8_t *reply, size_t length);

struct bus_costs link_costs(struct link *link);
struct bus_traffic link_traffic(const struct link *link);
