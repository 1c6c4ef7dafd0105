// SPDX-License-Identifier: MIT
#include "link/link.h"

#include <assert.h>
#include <errno.h>
#include <string.h>

#include "common/log.h"
#include "link/wiring.h"

/* Estimates of a byte's time differ by less than this factor on a steady clock. */
#define CLOCK_NOISE 1.08

enum {
	DEFAULT_MESSAGE_LIMIT = 4096, /* assumed while the board is closed */
	TURNAROUND_US = 1,            /* the ST7789 wants 500 ns between an opcode and its reply */
};

const char *const wiring_names[] = {
	[WIRING_4_WIRE] = "4-wire",
	[WIRING_3_WIRE] = "3-wire",
	[WIRING_QSPI] = "qspi",
	[WIRING_16_BIT] = "16-bit",
	NULL,
};

static const struct wiring_ops *const wirings[WIRING_COUNT] = {
	[WIRING_4_WIRE] = &four_wire_ops,
	[WIRING_3_WIRE] = &three_wire_ops,
	[WIRING_QSPI] = &qspi_ops,
	[WIRING_16_BIT] = &sixteen_bit_ops,
};

struct link *link_new(const char *name, const struct link_settings *settings, size_t group_bytes,
		      struct board *board)
{
	struct link *link = calloc(1, sizeof(*link));

	if (!link)
		return NULL;
	link->name = name;
	link->settings = *settings;
	link->ops = wirings[settings->wiring];
	link->board = board;
	link->group_bytes = group_bytes;
	link->learned_limit = link->logged_limit = sizeof(link->buffer);
	meter_init(&link->meter, link->ops->clocks_per_pixel_byte * NS_PER_S / settings->pixel_hz);
	return link;
}

void link_free(struct link *link)
{
	free(link);
}

size_t link_message_limit(const struct link *link)
{
	size_t offered = link->board->is_open ? link->board->max_message_bytes : DEFAULT_MESSAGE_LIMIT;
	size_t limit = CLAMP(offered, (size_t)BOARD_MIN_MESSAGE_BYTES, link->learned_limit);

	return limit < SPI_SEGMENT_ROUNDING ? limit : limit - limit % SPI_SEGMENT_ROUNDING;
}

double link_command_ns(const struct link *link, size_t bytes)
{
	return (double)bytes * link->ops->clocks_per_byte * NS_PER_S / link->settings.command_hz;
}

uint32_t link_stream_hz(const struct link *link, const struct stream *stream)
{
	return stream->is_pixels ? link->settings.pixel_hz : link->settings.command_hz;
}

size_t link_stream_remaining(const struct stream *stream)
{
	return stream->head_count + stream->rows.row_bytes * stream->rows.count - stream->position;
}

const uint8_t *link_rows_run(const struct link_rows *rows, size_t offset, size_t *length)
{
	if (rows->stride == rows->row_bytes)
		return rows->bytes + offset;

	size_t column = offset % rows->row_bytes;

	*length = MIN(*length, rows->row_bytes - column);
	return rows->bytes + offset / rows->row_bytes * rows->stride + column;
}

void link_rows_copy(const struct link_rows *rows, size_t offset, size_t length, uint8_t *buffer)
{
	/* A command without parameters has no bytes to point to. */
	if (length == 0)
		return;

	size_t run_length = length;
	const uint8_t *run = link_rows_run(rows, offset, &run_length);

	/* Only the first run needs a division. Each of the others begins a row. */
	memcpy(buffer, run, run_length);
	for (size_t done = run_length; done < length; done += run_length) {
		run += run_length + rows->stride - rows->row_bytes;
		run_length = MIN(length - done, rows->row_bytes);
		memcpy(buffer + done, run, run_length);
	}
}

const uint8_t *link_rows_gather(const struct link_rows *rows, size_t offset, size_t length, uint8_t *buffer)
{
	size_t run_length = length;
	const uint8_t *run = link_rows_run(rows, offset, &run_length);

	if (run_length == length)
		return run;
	link_rows_copy(rows, offset, length, buffer);
	return buffer;
}

static void link_start_timing(struct link *link)
{
	link->timing_start_ns = clock_now(link->board->clock);
}

/* Returns the time since the last call, so that the work of building a message counts as part of its cost. */
static double link_take_elapsed_ns(struct link *link)
{
	int64_t start_ns = link->timing_start_ns;

	link_start_timing(link);
	link->traffic.busy_ns += link->timing_start_ns - start_ns;
	return (double)(link->timing_start_ns - start_ns);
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

/*
 * Limits are powers of two in practice, so this tries the next one down. Returns false at the lowest limit.
 */
static bool link_lower_limit(struct link *link, size_t refused_length)
{
	size_t limit = BOARD_MIN_MESSAGE_BYTES;

	refused_length = MIN(refused_length, link_message_limit(link));
	if (refused_length <= limit)
		return false;
	while (2 * limit < refused_length)
		limit *= 2;
	link->learned_limit = limit;
	return true;
}

static void link_record_message(struct link *link, const struct stream *stream, const struct message *message)
{
	double duration_ns = link_take_elapsed_ns(link) - message->header_ns;
	size_t capacity = link->ops->capacity(link);

	if (stream->is_pixels)
		meter_add_message(&link->meter, link->timing_start_ns, duration_ns, message->advance,
				  capacity);
	else
		meter_add_message(&link->meter, link->timing_start_ns,
				  duration_ns - link_command_ns(link, message->advance), 0, capacity);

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
		struct message message = link->ops->next_message(link, &stream);
		int result = link_transfer(link, &message);

		/* The kernel refuses a long message before the first clock, so the chip saw none of it. */
		if (result == -EMSGSIZE && link_lower_limit(link, message_length(&message)))
			continue;
		if (result < 0)
			return result;

		link_record_message(link, &stream, &message);
		stream.position += message.advance;
		if (link_stream_remaining(&stream) == 0)
			return 0;
	}
}

int link_send_query(struct link *link, struct spi_segment query, struct spi_segment receive)
{
	query.delay_after_us = TURNAROUND_US;

	int result = link_transfer(link, &(struct message){ { query, receive }, .segment_count = 2 });

	link_take_elapsed_ns(link);
	return result;
}

int link_set_dc(struct link *link, bool is_data)
{
	int result = link->board->ops->set_line(link->board, BOARD_LINE_DC, is_data);

	meter_add_line_change(&link->meter, link_take_elapsed_ns(link));
	return result;
}

int link_write_addresses(struct link *link, const struct link_window *window)
{
	for (size_t i = 0; i < window->address_count; i++) {
		const struct link_address *address = &window->addresses[i];
		int result = link->ops->write_command(
			link, address->opcode, link_rows_from_bytes(address->parameters, LINK_ADDRESS_BYTES));

		if (result < 0)
			return result;
	}
	return 0;
}

int link_write_command(struct link *link, uint8_t opcode, const uint8_t *parameters, size_t count)
{
	link_start_timing(link);
	return link->ops->write_command(link, opcode, link_rows_from_bytes(parameters, count));
}

int link_write_window(struct link *link, const struct link_window *window)
{
	assert(window->rows.row_bytes > 0 && window->rows.count > 0);
	link_start_timing(link);
	return link->ops->write_window(link, window);
}

int link_read(struct link *link, struct link_query query, uint8_t *reply, size_t length)
{
	uint8_t received[LINK_MAX_REPLY_BYTES + 1] = { 0 };
	unsigned shift = link->ops->has_dummy_bits ? query.dummy_bits : 0;
	struct spi_segment receive = segment_of_bytes(NULL, length + (shift > 0), link->settings.read_hz);

	assert(length <= LINK_MAX_REPLY_BYTES && shift < 8);
	if (!link->ops->read)
		return -EOPNOTSUPP;
	receive.rx = received;
	link_start_timing(link);

	int result = link->ops->read(link, query, receive);

	if (result < 0)
		return result;
	for (size_t i = 0; i < length; i++)
		reply[i] = (uint8_t)(received[i] << shift | received[i + 1] >> (8 - shift));
	return 0;
}

static double link_clock_hz(const struct link *link, double byte_ns)
{
	return byte_ns > 0 ? link->ops->clocks_per_pixel_byte * NS_PER_S / byte_ns : 0;
}

/* The real clock never exceeds the one that was asked for. Stalls of small messages can make it seem to. */
static double link_extreme_clock_hz(const struct link *link, double byte_ns)
{
	double hz = link_clock_hz(link, byte_ns);

	return MIN(hz, (double)link->settings.pixel_hz);
}

struct bus_costs link_costs(struct link *link)
{
	struct meter_reading reading = meter_read(&link->meter);
	struct bus_costs costs = {
		.message_ns = reading.message_ns,
		.byte_ns = reading.byte_ns,
		.least_byte_ns = MIN(reading.byte_ns,
				     link->ops->clocks_per_pixel_byte * NS_PER_S / link->settings.pixel_hz),
		.slowest_byte_ns = reading.lately.slowest_ns > CLOCK_NOISE * reading.byte_ns
					   ? reading.lately.slowest_ns
					   : reading.byte_ns,
		.message_bytes = link->ops->capacity(link),
		.clock_hz = link_clock_hz(link, reading.byte_ns),
		.slowest_clock_hz = link_extreme_clock_hz(link, reading.lately.slowest_ns),
		.fastest_clock_hz = link_extreme_clock_hz(link, reading.lately.fastest_ns),
	};

	link->ops->add_command_costs(link, reading, &costs);
	return costs;
}

struct bus_traffic link_traffic(const struct link *link)
{
	return link->traffic;
}
