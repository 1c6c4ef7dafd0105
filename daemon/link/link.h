/*
 * Commands, replies and pixels as SPI messages, in the framing of one wiring and in as few messages as it
 * allows. Every message is timed, which is how the cost of the bus is learned. The board must be open.
 * An int is 0 or a negative errno; after an error, any part of what was to be sent may have arrived.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "board/board.h"
#include "link/costs.h"

enum wiring {
	WIRING_4_WIRE, /* bytes, and a D/C line */
	WIRING_3_WIRE, /* 9-bit words that begin with the D/C bit */
	WIRING_QSPI,   /* a header on one lane, and pixels on four */
	WIRING_COUNT,
};

enum read_wire {
	READ_WIRE_NONE,
	READ_WIRE_SEPARATE, /* the chip's SDO goes to MISO */
	READ_WIRE_SHARED,   /* the chip answers on SDA; see spi_settings.shared_data_line */
};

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
	uint8_t continue_opcode; /* takes them up again, where the framing cannot pause */
	struct link_rows rows;
};

struct link_query {
	uint8_t opcode;
	unsigned dummy_bits; /* 0 or 1, between the opcode and the reply; QSPI never has one */
	/* A command that changes nothing. Seven of it bring a packed 9-bit opcode to the end of a byte. */
	uint8_t filler_opcode;
};

extern const char *const wiring_names[]; /* ends with NULL */

static inline const char *wiring_name(enum wiring wiring)
{
	return wiring_names[wiring];
}

struct link;

/* Pixels come in groups of `group_bytes`, which QSPI must not cut. NULL without memory. */
struct link *link_new(const char *name, const struct link_settings *settings, size_t group_bytes,
		      struct board *board);
void link_free(struct link *link);

int link_write_command(struct link *link, uint8_t opcode, const uint8_t *parameters, size_t count);
int link_write_window(struct link *link, const struct link_window *window);
int link_read(struct link *link, struct link_query query, uint8_t *reply, size_t length);

struct bus_costs link_costs(struct link *link);
struct bus_traffic link_traffic(const struct link *link);
