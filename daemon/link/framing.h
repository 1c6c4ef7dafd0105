/* Inside link/: what each wiring must provide, and what the link provides to them. */
#pragma once

#include "board/settings.h"
#include "link/link.h"
#include "link/meter.h"

struct link {
	char name[64];
	struct link_settings settings;
	const struct framing *framing;
	struct board *board;
	size_t group_bytes;

	size_t learned_limit; /* lowered by EMSGSIZE */
	size_t logged_limit;
	int64_t mark_ns; /* what happens from here on is part of the next thing to be timed */
	struct meter meter;
	struct bus_traffic traffic;

	_Alignas(uint16_t) uint8_t buffer[BOARD_MAX_MESSAGE_BYTES];
};

/* What goes out at one clock, in as many messages as it takes. */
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
	size_t advance;   /* of the stream's position */
	double header_ns; /* on the wire, of what is not from the stream */
};

struct framing {
	double clocks_per_byte;
	double clocks_per_pixel_byte;

	int (*write_command)(struct link *link, uint8_t opcode, struct link_rows parameters);
	int (*write_window)(struct link *link, const struct link_window *window);
	/* `receive` is the segment that takes the reply, which has room for the dummy bit. */
	int (*read)(struct link *link, struct link_query query, struct spi_segment receive);

	/* The next message of a stream. Called again if that proves too long, once the limit is lower. */
	struct message (*frame)(struct link *link, const struct stream *stream);
	/* How many bytes of pixels a full message carries. */
	size_t (*capacity)(const struct link *link);
	/* Corrects the costs, which come filled in as if commands were free. */
	void (*add_command_costs)(const struct link *link, struct meter_reading reading,
				  struct bus_costs *costs);
};

extern const struct framing four_wire_framing, three_wire_framing, qspi_framing;

/* The most that a message of one segment can hold. */
size_t link_limit(const struct link *link);

int link_send_stream(struct link *link, struct stream stream);
int link_send_query(struct link *link, struct spi_segment query, struct spi_segment receive);
int link_select_data(struct link *link, bool is_data);

/* The window's addresses, as commands of their own. */
int link_write_addresses(struct link *link, const struct link_window *window);

/* The nominal time of so many bytes at the command clock. */
double link_command_ns(const struct link *link, size_t bytes);

uint32_t stream_hz(const struct link *link, const struct stream *stream);
size_t stream_remaining(const struct stream *stream);

static inline struct link_rows rows_from_bytes(const uint8_t *bytes, size_t length)
{
	return (struct link_rows){ .bytes = bytes, .row_bytes = length, .stride = length, .count = 1 };
}

/* The bytes that follow each other in memory from `offset` on: `*length` of them, or else fewer. */
const uint8_t *rows_run(const struct link_rows *rows, size_t offset, size_t *length);
void rows_copy(const struct link_rows *rows, size_t offset, size_t length, uint8_t *buffer);

/* Where those bytes lie in one piece: in place if they do already, and else in the buffer. */
const uint8_t *rows_gather(const struct link_rows *rows, size_t offset, size_t length, uint8_t *buffer);

static inline struct spi_segment segment_of_bytes(const void *bytes, size_t length, uint32_t hz)
{
	return (struct spi_segment){
		.tx = bytes, .length = length, .speed_hz = hz, .word_bits = 8, .lanes = 1
	};
}
