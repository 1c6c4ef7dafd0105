#include "link/link.h"

#include <assert.h>
#include <errno.h>
#include <stdio.h>

#include "common/log.h"
#include "link/framing.h"

enum {
	USUAL_LIMIT = 4096, /* stands in while the board is closed */
	TURNAROUND_US = 1,  /* the ST7789 wants 500 ns between an opcode and its reply */
};

const char *const wiring_names[] = {
	[WIRING_4_WIRE] = "4-wire",
	[WIRING_3_WIRE] = "3-wire",
	[WIRING_QSPI] = "qspi",
	NULL,
};

struct link *link_new(const char *name, const struct link_settings *settings, size_t group_bytes,
		      struct board *board)
{
	static const struct framing *const framings[WIRING_COUNT] = {
		[WIRING_4_WIRE] = &four_wire_framing,
		[WIRING_3_WIRE] = &three_wire_framing,
		[WIRING_QSPI] = &qspi_framing,
	};
	struct link *link = calloc(1, sizeof(*link));

	if (!link)
		return NULL;
	snprintf(link->name, sizeof(link->name), "%s", name);
	link->settings = *settings;
	link->framing = framings[settings->wiring];
	link->board = board;
	link->group_bytes = group_bytes;
	link->learned_limit = link->logged_limit = sizeof(link->buffer);
	meter_init(&link->meter, link->framing->clocks_per_pixel_byte * NS_PER_S / settings->pixel_hz);
	return link;
}

void link_free(struct link *link)
{
	free(link);
}

size_t link_limit(const struct link *link)
{
	size_t offered = link->board->is_open ? link->board->max_message_bytes : USUAL_LIMIT;
	size_t limit = CLAMP(offered, (size_t)BOARD_MIN_MESSAGE_BYTES, link->learned_limit);

	return limit < SPI_SEGMENT_ROUNDING ? limit : limit - limit % SPI_SEGMENT_ROUNDING;
}

double link_command_ns(const struct link *link, size_t bytes)
{
	return (double)bytes * link->framing->clocks_per_byte * NS_PER_S / link->settings.command_hz;
}

uint32_t stream_hz(const struct link *link, const struct stream *stream)
{
	return stream->is_pixels ? link->settings.pixel_hz : link->settings.command_hz;
}

size_t stream_remaining(const struct stream *stream)
{
	return stream->head_count + stream->rows.row_bytes * stream->rows.count - stream->position;
}

static void link_start_timing(struct link *link)
{
	link->mark_ns = clock_now(link->board->clock);
}

/* The time since the last lap. So the work of framing a message counts as a part of it. */
static double link_lap(struct link *link)
{
	int64_t start_ns = link->mark_ns;

	link_start_timing(link);
	link->traffic.busy_ns += link->mark_ns - start_ns;
	return (double)(link->mark_ns - start_ns);
}

static size_t message_length(const struct message *message)
{
	size_t length = 0;

	for (size_t i = 0; i < message->segment_count; i++)
		length += message->segments[i].length;
	return length;
}

static int link_transfer(struct link *link, const struct message *message)
{
	int result = link->board->ops->transfer(link->board, message->segments, message->segment_count);

	if (result < 0)
		return result;
	link->traffic.messages++;
	link->traffic.bytes += message_length(message);
	return 0;
}

/* Limits are powers of two in practice, so try the next one down. False if there is none left to try. */
static bool link_shrink(struct link *link, size_t refused_length)
{
	size_t limit = BOARD_MIN_MESSAGE_BYTES;

	refused_length = MIN(refused_length, link_limit(link));
	if (refused_length <= limit)
		return false;
	while (2 * limit < refused_length)
		limit *= 2;
	link->learned_limit = limit;
	return true;
}

static void link_learn(struct link *link, const struct stream *stream, const struct message *message)
{
	double duration_ns = link_lap(link) - message->header_ns;
	size_t capacity = link->framing->capacity(link);

	if (stream->is_pixels)
		meter_add_message(&link->meter, duration_ns, message->advance, capacity);
	else
		meter_add_message(&link->meter, duration_ns - link_command_ns(link, message->advance), 0,
				  capacity);

	if (link->logged_limit != link->learned_limit) {
		link->logged_limit = link->learned_limit;
		log_warning("display %s: the SPI host refused a message as too long; "
			    "sending at most %zu bytes at a time",
			    link->name, link->learned_limit);
	}
}

int link_send_stream(struct link *link, struct stream stream)
{
	for (;;) {
		struct message message = link->framing->frame(link, &stream);
		int result = link_transfer(link, &message);

		/* That is refused before the first clock, so the chip has seen nothing of it. */
		if (result == -EMSGSIZE && link_shrink(link, message_length(&message)))
			continue;
		if (result < 0)
			return result;

		link_learn(link, &stream, &message);
		stream.position += message.advance;
		if (stream_remaining(&stream) == 0)
			return 0;
	}
}

int link_send_query(struct link *link, struct spi_segment query, struct spi_segment receive)
{
	query.delay_after_us = TURNAROUND_US;

	int result = link_transfer(link, &(struct message){ { query, receive }, .segment_count = 2 });

	link_lap(link);
	return result;
}

int link_select_data(struct link *link, bool is_data)
{
	int result = link->board->ops->set_line(link->board, BOARD_LINE_DC, is_data);

	meter_add_line_change(&link->meter, link_lap(link));
	return result;
}

int link_write_addresses(struct link *link, const struct link_window *window)
{
	for (size_t i = 0; i < window->address_count; i++) {
		const struct link_address *address = &window->addresses[i];
		int result = link->framing->write_command(
			link, address->opcode, rows_from_bytes(address->parameters, LINK_ADDRESS_BYTES));

		if (result < 0)
			return result;
	}
	return 0;
}

int link_write_command(struct link *link, uint8_t opcode, const uint8_t *parameters, size_t count)
{
	link_start_timing(link);
	return link->framing->write_command(link, opcode, rows_from_bytes(parameters, count));
}

int link_write_window(struct link *link, const struct link_window *window)
{
	assert(window->rows.row_bytes > 0 && window->rows.count > 0);
	link_start_timing(link);
	return link->framing->write_window(link, window);
}

int link_read(struct link *link, struct link_query query, uint8_t *reply, size_t length)
{
	uint8_t received[LINK_MAX_REPLY_BYTES + 1] = { 0 };
	unsigned shift = link->settings.wiring == WIRING_QSPI ? 0 : query.dummy_bits;
	struct spi_segment receive = segment_of_bytes(NULL, length + (shift > 0), link->settings.read_hz);

	assert(length <= LINK_MAX_REPLY_BYTES && shift < 8);
	receive.rx = received;
	link_start_timing(link);

	int result = link->framing->read(link, query, receive);

	if (result < 0)
		return result;
	for (size_t i = 0; i < length; i++)
		reply[i] = (uint8_t)(received[i] << shift | received[i + 1] >> (8 - shift));
	return 0;
}

struct bus_costs link_costs(struct link *link)
{
	struct meter_reading reading = meter_read(&link->meter);
	struct bus_costs costs = {
		.message_ns = reading.message_ns,
		.byte_ns = reading.byte_ns,
		.least_byte_ns = MIN(reading.byte_ns, link->framing->clocks_per_pixel_byte * NS_PER_S /
							      link->settings.pixel_hz),
		.message_bytes = link->framing->capacity(link),
		.clock_hz = link->framing->clocks_per_pixel_byte * NS_PER_S / reading.byte_ns,
	};

	link->framing->add_command_costs(link, reading, &costs);
	return costs;
}

struct bus_traffic link_traffic(const struct link *link)
{
	return link->traffic;
}
