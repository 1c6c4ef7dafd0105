// SPDX-License-Identifier: MIT
/*
 * 3-wire SPI: words of nine bits, the first of which is D/C, so that commands and pixels can share a message.
 * If the host has no 9-bit words, the words are packed into bytes. A packed message ends with at most seven
 * spare bits, which the chip drops as chip select rises. Padding with no-ops would end a pixel write, and 00h
 * is not a no-op on every chip.
 */
#include <string.h>

#include "link/wiring.h"

enum {
	DATA_BIT = 0x100,
	WORD_BITS = 9,
};

struct encoder {
	uint8_t *end;
	bool packs;
	uint32_t bits; /* the lowest `bit_count` of them are not written yet */
	unsigned bit_count;
};

static bool three_wire_packs(const struct link *link)
{
	return !link->board->is_open || !link->board->has_nine_bit_words;
}

static struct encoder encoder_begin(struct link *link)
{
	return (struct encoder){ .end = link->buffer, .packs = three_wire_packs(link) };
}

static inline void encoder_add(struct encoder *encoder, uint16_t word)
{
	if (!encoder->packs) {
		memcpy(encoder->end, &word, sizeof(word));
		encoder->end += sizeof(word);
		return;
	}
	encoder->bits = encoder->bits << WORD_BITS | word;
	for (encoder->bit_count += WORD_BITS; encoder->bit_count >= 8; encoder->bit_count -= 8)
		*encoder->end++ = (uint8_t)(encoder->bits >> (encoder->bit_count - 8));
}

static struct spi_segment encoder_finish(struct encoder encoder, const struct link *link, uint32_t hz)
{
	if (encoder.bit_count > 0)
		*encoder.end++ = (uint8_t)(encoder.bits << (8 - encoder.bit_count));

	struct spi_segment segment = segment_of_bytes(link->buffer, encoder.end - link->buffer, hz);

	segment.word_bits = encoder.packs ? 8 : WORD_BITS;
	return segment;
}

static size_t three_wire_capacity(const struct link *link)
{
	size_t limit = link_message_limit(link);

	return three_wire_packs(link) ? limit / WORD_BITS * 8 : limit / sizeof(uint16_t);
}

static struct message three_wire_next_message(struct link *link, const struct stream *stream)
{
	size_t count = MIN(link_stream_remaining(stream), three_wire_capacity(link));
	size_t position = stream->position, end = position + count;
	struct encoder encoder = encoder_begin(link);

	for (; position < MIN(end, stream->head_count); position++)
		encoder_add(&encoder, stream->head[position]);
	while (position < end) {
		size_t length = end - position;
		const uint8_t *run = link_rows_run(&stream->rows, position - stream->head_count, &length);

		for (size_t i = 0; i < length; i++)
			encoder_add(&encoder, DATA_BIT | run[i]);
		position += length;
	}
	return (struct message){
		.segments = { encoder_finish(encoder, link, link_stream_hz(link, stream)) },
		.segment_count = 1,
		.advance = count,
	};
}

static int three_wire_write_command(struct link *link, uint8_t opcode, struct link_rows parameters)
{
	uint16_t word = opcode;

	return link_send_stream(link, (struct stream){ .head = &word, .head_count = 1, .rows = parameters });
}

/* The clock can change only between bytes, which is within a packed word, so a message has one clock. */
static bool three_wire_has_one_clock(const struct link *link)
{
	return link->settings.command_hz == link->settings.pixel_hz;
}

static int three_wire_write_window(struct link *link, const struct link_window *window)
{
	uint16_t head[LINK_MAX_ADDRESSES * (1 + LINK_ADDRESS_BYTES) + 1];
	struct stream pixels = { .head = head, .rows = window->rows, .is_pixels = true };
	size_t count = 0;

	for (size_t i = 0; i < window->address_count; i++) {
		head[count++] = window->addresses[i].opcode;
		for (size_t k = 0; k < LINK_ADDRESS_BYTES; k++)
			head[count++] = DATA_BIT | window->addresses[i].parameters[k];
	}
	head[count++] = window->opcode;

	if (three_wire_has_one_clock(link)) {
		pixels.head_count = count;
		return link_send_stream(link, pixels);
	}

	int result = link_send_stream(link, (struct stream){ .head = head, .head_count = count });

	return result < 0 ? result : link_send_stream(link, pixels);
}

static int three_wire_read(struct link *link, struct link_query query, struct spi_segment receive)
{
	struct encoder encoder = encoder_begin(link);

	for (int i = 0; encoder.packs && i < 7; i++)
		encoder_add(&encoder, query.filler_opcode);
	encoder_add(&encoder, query.opcode);
	return link_send_query(link, encoder_finish(encoder, link, receive.speed_hz), receive);
}

static void three_wire_add_command_costs(const struct link *link, struct meter_reading reading,
					 struct bus_costs *costs)
{
	costs->address_ns = link_command_ns(link, 1 + LINK_ADDRESS_BYTES);
	costs->write_ns = link_command_ns(link, 1);
	if (!three_wire_has_one_clock(link))
		costs->write_ns += reading.message_ns;
}

const struct wiring_ops three_wire_ops = {
	.clocks_per_byte = WORD_BITS,
	.clocks_per_pixel_byte = WORD_BITS,
	.has_dummy_bits = true,
	.write_command = three_wire_write_command,
	.write_window = three_wire_write_window,
	.read = three_wire_read,
	.next_message = three_wire_next_message,
	.capacity = three_wire_capacity,
	.add_command_costs = three_wire_add_command_costs,
};
