// SPDX-License-Identifier: MIT
/*
 * QSPI: every message begins with a header on one lane, which is an instruction and a 24-bit address that
 * holds the opcode. Chip select ends the command, so a command is one message, and pixels continue under a
 * new header.
 */
#include <assert.h>
#include <string.h>

#include "link/wiring.h"

enum {
	INSTRUCTION_WRITE = 0x02,
	INSTRUCTION_READ = 0x03,
	INSTRUCTION_WRITE_QUAD = 0x32,
	HEADER_BYTES = 4,
};

static void qspi_put_header(struct link *link, uint8_t instruction, uint8_t opcode)
{
	memcpy(link->buffer, (const uint8_t[HEADER_BYTES]){ instruction, 0, opcode, 0 }, HEADER_BYTES);
}

/* Four lanes need a segment of their own, and the header's segment uses SPI_SEGMENT_ROUNDING of the limit. */
static bool qspi_has_room_for_lanes(const struct link *link)
{
	return link_message_limit(link) > SPI_SEGMENT_ROUNDING;
}

static size_t qspi_capacity(const struct link *link)
{
	size_t room = link_message_limit(link) -
		      (qspi_has_room_for_lanes(link) ? SPI_SEGMENT_ROUNDING : HEADER_BYTES);

	return room - room % link->group_bytes;
}

static struct message qspi_next_message(struct link *link, const struct stream *stream)
{
	size_t remaining = link_stream_remaining(stream);
	size_t length = stream->is_pixels ? MIN(remaining, qspi_capacity(link)) : remaining;
	uint8_t opcode = stream->position == 0 ? stream->opcode : stream->continue_opcode;
	uint8_t *payload = link->buffer + HEADER_BYTES;
	struct message message = { .advance = length, .header_ns = link_command_ns(link, HEADER_BYTES) };

	assert(HEADER_BYTES + length <= sizeof(link->buffer));
	if (stream->is_pixels && qspi_has_room_for_lanes(link)) {
		const uint8_t *pixels = link_rows_gather(&stream->rows, stream->position, length, payload);

		qspi_put_header(link, INSTRUCTION_WRITE_QUAD, opcode);
		message.segments[0] = segment_of_bytes(link->buffer, HEADER_BYTES, link->settings.command_hz);
		message.segments[1] = segment_of_bytes(pixels, length, link->settings.pixel_hz);
		message.segments[1].lanes = 4;
		message.segment_count = 2;
	} else {
		qspi_put_header(link, INSTRUCTION_WRITE, opcode);
		link_rows_copy(&stream->rows, stream->position, length, payload);
		message.segments[0] =
			segment_of_bytes(link->buffer, HEADER_BYTES + length, link->settings.command_hz);
		message.segment_count = 1;
	}
	return message;
}

static int qspi_write_command(struct link *link, uint8_t opcode, struct link_rows parameters)
{
	return link_send_stream(link, (struct stream){ .rows = parameters, .opcode = opcode });
}

static int qspi_write_window(struct link *link, const struct link_window *window)
{
	struct stream pixels = {
		.rows = window->rows,
		.opcode = window->opcode,
		.continue_opcode = window->continue_opcode,
		.is_pixels = true,
	};
	int result = link_write_addresses(link, window);

	return result < 0 ? result : link_send_stream(link, pixels);
}

static int qspi_read(struct link *link, struct link_query query, struct spi_segment receive)
{
	qspi_put_header(link, INSTRUCTION_READ, query.opcode);
	return link_send_query(link, segment_of_bytes(link->buffer, HEADER_BYTES, receive.speed_hz), receive);
}

static void qspi_add_command_costs(const struct link *link, struct meter_reading reading,
				   struct bus_costs *costs)
{
	costs->message_ns = reading.message_ns + link_command_ns(link, HEADER_BYTES);
	costs->address_ns = costs->message_ns + link_command_ns(link, LINK_ADDRESS_BYTES);
}

const struct wiring_ops qspi_ops = {
	.clocks_per_byte = 8,
	.clocks_per_pixel_byte = 2,
	.write_command = qspi_write_command,
	.write_window = qspi_write_window,
	.read = qspi_read,
	.next_message = qspi_next_message,
	.capacity = qspi_capacity,
	.add_command_costs = qspi_add_command_costs,
};
