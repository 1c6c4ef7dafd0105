/* Bytes, with a D/C line that cannot change inside a message: an opcode and its data take one each. */
#include "link/framing.h"

static size_t four_wire_capacity(const struct link *link)
{
	size_t limit = link_limit(link);

	return limit - limit % link->group_bytes;
}

static struct message four_wire_frame(struct link *link, const struct stream *stream)
{
	size_t length = MIN(stream_remaining(stream), four_wire_capacity(link));
	const uint8_t *bytes = rows_gather(&stream->rows, stream->position, length, link->buffer);

	return (struct message){
		.segments = { segment_of_bytes(bytes, length, stream_hz(link, stream)) },
		.segment_count = 1,
		.advance = length,
	};
}

static int four_wire_send(struct link *link, bool is_data, struct stream stream)
{
	int result = link_select_data(link, is_data);

	return result < 0 ? result : link_send_stream(link, stream);
}

static int four_wire_write_command(struct link *link, uint8_t opcode, struct link_rows parameters)
{
	int result = four_wire_send(link, false, (struct stream){ .rows = rows_from_bytes(&opcode, 1) });

	if (result < 0 || parameters.row_bytes == 0)
		return result;
	return four_wire_send(link, true, (struct stream){ .rows = parameters });
}

static int four_wire_write_window(struct link *link, const struct link_window *window)
{
	int result = link_write_addresses(link, window);

	if (result < 0)
		return result;
	result = four_wire_write_command(link, window->opcode, rows_from_bytes(NULL, 0));
	if (result < 0)
		return result;
	return four_wire_send(link, true, (struct stream){ .rows = window->rows, .is_pixels = true });
}

static int four_wire_read(struct link *link, struct link_query query, struct spi_segment receive)
{
	int result = link_select_data(link, false);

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

const struct framing four_wire_framing = {
	.clocks_per_byte = 8,
	.clocks_per_pixel_byte = 8,
	.write_command = four_wire_write_command,
	.write_window = four_wire_write_window,
	.read = four_wire_read,
	.frame = four_wire_frame,
	.capacity = four_wire_capacity,
	.add_command_costs = four_wire_add_command_costs,
};
