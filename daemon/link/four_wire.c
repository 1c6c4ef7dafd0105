// SPDX-License-Identifier: MIT
/*
 * 4-wire SPI: bytes and a D/C line. D/C cannot change within a message, so an opcode and its data each need
 * their own.
 */
#include "link/wiring.h"

static size_t four_wire_capacity(const struct link *link)
{
	size_t limit = link_message_limit(link);

	return limit - limit % link->group_bytes;
}

static struct message four_wire_next_message(struct link *link, const struct stream *stream)
{
	size_t length = MIN(link_stream_remaining(stream), four_wire_capacity(link));
	const uint8_t *bytes = link_rows_gather(&stream->rows, stream->position, length, link->buffer);

	return (struct message){
		.segments = { segment_of_bytes(bytes, length, link_stream_hz(link, stream)) },
		.segment_count = 1,
		.advance = length,
	};
}

static int four_wire_send(struct link *link, bool is_data, struct stream stream)
{
	int result = link_set_dc(link, is_data);

	return result < 0 ? result : link_send_stream(link, stream);
}

static int four_wire_write_command(struct link *link, uint8_t opcode, struct link_rows parameters)
{
	int result = four_wire_send(link, false, (struct stream){ .rows = link_rows_from_bytes(&opcode, 1) });

	if (result < 0 || parameters.row_bytes == 0)
		return result;
	return four_wire_send(link, true, (struct stream){ .rows = parameters });
}

static int four_wire_write_window(struct link *link, const struct link_window *window)
{
	int result = link_write_addresses(link, window);

	if (result < 0)
		return result;
	result = four_wire_write_command(link, window->opcode, link_rows_from_bytes(NULL, 0));
	if (result < 0)
		return result;
	return four_wire_send(link, true, (struct stream){ .rows = window->rows, .is_pixels = true });
}

static int four_wire_read(struct link *link, struct link_query query, struct spi_segment receive)
{
	int result = link_set_dc(link, false);

	if (result < 0)
		return result;
	return link_send_query(link, segment_of_bytes(&query.opcode, 1, receive.speed_hz), receive);
}

static void four_wire_add_command_costs(const struct link *link, struct meter_reading reading,
					struct bus_costs *costs)
{
	costs->write_ns = reading.message_ns + 2 * reading.line_ns + link_command_ns(link, 1);
	costs->address_ns = costs->write_ns + reading.message_ns + link_command_ns(link, LINK_ADDRESS_BYTES);
}

const struct wiring_ops four_wire_ops = {
	.clocks_per_byte = 8,
	.clocks_per_pixel_byte = 8,
	.has_dummy_bits = true,
	.write_command = four_wire_write_command,
	.write_window = four_wire_write_window,
	.read = four_wire_read,
	.next_message = four_wire_next_message,
	.capacity = four_wire_capacity,
	.add_command_costs = four_wire_add_command_costs,
};
