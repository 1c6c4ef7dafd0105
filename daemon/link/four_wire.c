// SPDX-License-Identifier: MIT
/*
 * 4-wire SPI: bytes and a D/C line. D/C cannot change within a message, so an opcode and its data each need
 * their own.
 *
 * The 16-bit wiring has the same lines, but they end at a shift register that drives the chip's parallel bus.
 * Each opcode and parameter is the low byte of a 16-bit word, and nothing can be read.
 */
#include <assert.h>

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
	result = link->ops->write_command(link, window->opcode, link_rows_from_bytes(NULL, 0));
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

/* `word_bytes` is the size of an opcode or a parameter on the wire. */
static void add_command_costs(const struct link *link, struct meter_reading reading, size_t word_bytes,
			      struct bus_costs *costs)
{
	costs->write_ns = reading.message_ns + 2 * reading.line_ns + link_command_ns(link, word_bytes);
	costs->address_ns =
		costs->write_ns + reading.message_ns + link_command_ns(link, LINK_ADDRESS_BYTES * word_bytes);
}

static void four_wire_add_command_costs(const struct link *link, struct meter_reading reading,
					struct bus_costs *costs)
{
	add_command_costs(link, reading, 1, costs);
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

static int sixteen_bit_write_command(struct link *link, uint8_t opcode, struct link_rows parameters)
{
	uint8_t words[2 * UINT8_MAX] = { 0, opcode };
	int result = four_wire_send(link, false, (struct stream){ .rows = link_rows_from_bytes(words, 2) });

	assert(parameters.row_bytes <= UINT8_MAX);
	if (result < 0 || parameters.row_bytes == 0)
		return result;
	for (size_t i = 0; i < parameters.row_bytes; i++)
		words[2 * i + 1] = parameters.bytes[i];
	return four_wire_send(
		link, true, (struct stream){ .rows = link_rows_from_bytes(words, 2 * parameters.row_bytes) });
}

static void sixteen_bit_add_command_costs(const struct link *link, struct meter_reading reading,
					  struct bus_costs *costs)
{
	add_command_costs(link, reading, 2, costs);
}

/* A message holds whole pixels, which are two bytes each here, so no message ends within a word. */
const struct wiring_ops sixteen_bit_ops = {
	.clocks_per_byte = 8,
	.clocks_per_pixel_byte = 8,
	.write_command = sixteen_bit_write_command,
	.write_window = four_wire_write_window,
	.next_message = four_wire_next_message,
	.capacity = four_wire_capacity,
	.add_command_costs = sixteen_bit_add_command_costs,
};
