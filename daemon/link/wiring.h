// SPDX-License-Identifier: MIT
/*
 * The interface between link.c and the wirings. A wiring is a file that defines a struct wiring_ops, with an
 * entry in enum wiring and in the tables at the top of link.c.
 */
#pragma once

#include "board/settings.h"
#include "link/link.h"
#include "link/meter.h"

struct link {
	const char *name;
	struct link_settings settings;
	const struct wiring_ops *ops;
	struct board *board;
	size_t group_bytes;

	size_t learned_limit; /* lowered by EMSGSIZE */
	size_t logged_limit;
	int64_t timing_start_ns; /* the start of the message or line change being timed */
	struct meter meter;
	struct bus_traffic traffic;

	_Alignas(uint16_t) uint8_t buffer[BOARD_MAX_MESSAGE_BYTES];
};

/* Data that is sent at one clock rate, in as many messages as it needs. */
struct stream {
	const uint16_t *head; /* 9-bit words that go before the rows, on 3-wire */
	size_t head_count;
	struct link_rows rows;
	uint8_t opcode, continue_opcode; /* for the headers of QSPI */
	bool is_pixels;
	size_t position; /* in the head and then the rows */
};

struct message {
	struct spi_segment segments[2];
	size_t segment_count;
	size_t advance;   /* how far the message moves the stream's position */
	double header_ns; /* the wire time of the bytes that are not from the stream */
};

struct wiring_ops {
	double clocks_per_byte;
	double clocks_per_pixel_byte;
	bool has_dummy_bits; /* whether link_query.dummy_bits applies on this wiring */

	int (*write_command)(struct link *link, uint8_t opcode, struct link_rows parameters);
	int (*write_window)(struct link *link, const struct link_window *window);
	/* `receive` is the segment that takes the reply, which has room for the dummy bit. May be NULL. */
	int (*read)(struct link *link, struct link_query query, struct spi_segment receive);

	/*
	 * Builds the stream's next message. If the host refuses that as too long, this is called again with a
	 * lower limit.
	 */
	struct message (*next_message)(struct link *link, const struct stream *stream);
	/* Returns how many bytes of pixels a full message carries. */
	size_t (*capacity)(const struct link *link);
	/* Adds the costs of commands to `costs`, which has only those of pixels so far. */
	void (*add_command_costs)(const struct link *link, struct meter_reading reading,
				  struct bus_costs *costs);
};

extern const struct wiring_ops four_wire_ops, three_wire_ops, qspi_ops, sixteen_bit_ops;

/* Returns the most bytes that a message of one segment can hold. */
size_t link_message_limit(const struct link *link);

int link_send_stream(struct link *link, struct stream stream);
int link_send_query(struct link *link, struct spi_segment query, struct spi_segment receive);
int link_set_dc(struct link *link, bool is_data);

/* Sends each of the window's addresses as a command of its own. */
int link_write_addresses(struct link *link, const struct link_window *window);

/* Returns the nominal wire time of `bytes` at the command clock. */
double link_command_ns(const struct link *link, size_t bytes);

uint32_t link_stream_hz(const struct link *link, const struct stream *stream);
size_t link_stream_remaining(const struct stream *stream);

static inline struct link_rows link_rows_from_bytes(const uint8_t *bytes, size_t length)
{
	return (struct link_rows){ .bytes = bytes, .row_bytes = length, .stride = length, .count = 1 };
}

/* Returns the bytes from `offset` on, and lowers `*length` to the number that are contiguous in memory. */
const uint8_t *link_rows_run(const struct link_rows *rows, size_t offset, size_t *length);
void link_rows_copy(const struct link_rows *rows, size_t offset, size_t length, uint8_t *buffer);

/* Returns `length` contiguous bytes: in place if they are contiguous there, or else copied to `buffer`. */
const uint8_t *link_rows_gather(const struct link_rows *rows, size_t offset, size_t length, uint8_t *buffer);

static inline struct spi_segment segment_of_bytes(const void *bytes, size_t length, uint32_t hz)
{
	return (struct spi_segment){
		.tx = bytes, .length = length, .speed_hz = hz, .word_bits = 8, .lanes = 1
	};
}
