// SPDX-License-Identifier: MIT
/* The chip's serial interface: cuts the bits of a message into commands and data, and clocks replies out. */
#include <math.h>
#include <string.h>

#include "virtual/virtual_chip.h"

enum {
	MAX_READ_HZ = 6670000, /* a cycle of 150 ns, on every chip */

	QSPI_WRITE = 0x02,
	QSPI_READ = 0x03,
	QSPI_QUAD_ADDRESS_WRITE = 0x12,
	QSPI_QUAD_WRITE = 0x32,
	QSPI_HEADER_LENGTH = 4,
};

/* The state of the serial interface, which is lost when chip select rises. */
struct receiver {
	struct virtual_chip *chip;
	bool dc;
	bool host_reads;
	bool breaks_off; /* a bus error ends the message early */

	const struct spi_segment *segment;
	int64_t segment_ns; /* when the segment starts */
	double clock_ns;
	int host_bits; /* the bits in each of the host's words */

	uint32_t bits; /* the first bits of the chip's next word */
	int bit_count;
	uint8_t header[QSPI_HEADER_LENGTH];
	size_t header_length;

	uint8_t data[256]; /* bytes that the chip has not been given yet */
	size_t data_length;
	double data_ns; /* when `data` starts, from the start of the segment */

	bool reply_begun;
};

static bool is_replying(const struct receiver *receiver)
{
	return receiver->chip->phase == VIRTUAL_PHASE_REPLY;
}

static int lanes(const struct spi_segment *segment)
{
	return MAX(segment->lanes, 1);
}

static int chip_bits(const struct receiver *receiver)
{
	return receiver->chip->settings->wiring == WIRING_3_WIRE ? 9 : 8;
}

static double bits_ns(const struct receiver *receiver, double bits)
{
	return bits * receiver->clock_ns / lanes(receiver->segment);
}

static void pass_data(struct receiver *receiver, const uint8_t *bytes, size_t length, double start_ns)
{
	virtual_chip_data(receiver->chip, bytes, length, receiver->segment_ns + (int64_t)start_ns,
			  bits_ns(receiver, chip_bits(receiver)));
}

static void flush_data(struct receiver *receiver)
{
	pass_data(receiver, receiver->data, receiver->data_length, receiver->data_ns);
	receiver->data_length = 0;
}

static void pass_command(struct receiver *receiver, uint8_t opcode, double end_ns)
{
	flush_data(receiver);
	virtual_scan_advance(&receiver->chip->scan, receiver->segment_ns + (int64_t)end_ns);
	virtual_chip_command(receiver->chip, opcode);
	if (is_replying(receiver) && !receiver->host_reads)
		virtual_chip_break_rule(receiver->chip,
					"command %02Xh is a read, and its message has no room for the reply",
					opcode);
}

static void check_lanes(struct receiver *receiver)
{
	uint8_t kind = receiver->header[0];
	bool in_payload = receiver->header_length == QSPI_HEADER_LENGTH;
	bool quad = receiver->header_length > 0 &&
		    (kind == QSPI_QUAD_ADDRESS_WRITE || (kind == QSPI_QUAD_WRITE && in_payload));

	if (lanes(receiver->segment) == (quad ? 4 : 1))
		return;
	virtual_chip_break_rule(receiver->chip,
				"a part of a QSPI transaction used the wrong number of lanes");
	receiver->chip->phase = VIRTUAL_PHASE_IGNORING;
}

static bool header_is_valid(const struct receiver *receiver)
{
	const uint8_t *header = receiver->header;
	bool reads = virtual_model_command(receiver->chip->model, header[2])->flags & COMMAND_READ;

	if (header[1] != 0 || header[3] != 0)
		return false;
	if (header[0] == QSPI_QUAD_WRITE || header[0] == QSPI_QUAD_ADDRESS_WRITE)
		return header[2] == RAMWR || header[2] == RAMWRC;
	return header[0] == (reads ? QSPI_READ : QSPI_WRITE);
}

static void take_header_byte(struct receiver *receiver, uint8_t byte, double end_ns)
{
	const uint8_t *header = receiver->header;

	check_lanes(receiver);
	receiver->header[receiver->header_length++] = byte;
	if (receiver->header_length < QSPI_HEADER_LENGTH)
		return;
	if (header_is_valid(receiver)) {
		pass_command(receiver, header[2], end_ns);
		return;
	}
	virtual_chip_break_rule(receiver->chip, "%02X %02X %02X %02X begins no QSPI transaction", header[0],
				header[1], header[2], header[3]);
	receiver->chip->phase = VIRTUAL_PHASE_IGNORING;
}

static bool awaits_header(const struct receiver *receiver)
{
	return receiver->chip->settings->wiring == WIRING_QSPI &&
	       receiver->header_length < QSPI_HEADER_LENGTH;
}

/* Takes one of the chip's words, which ends `position` bits into the segment. */
static void take_word(struct receiver *receiver, unsigned word, size_t position)
{
	bool is_data = chip_bits(receiver) == 9 ? word & 0x100 : receiver->dc;

	if (awaits_header(receiver)) {
		take_header_byte(receiver, word & 0xff, bits_ns(receiver, (double)position));
	} else if (!is_data) {
		pass_command(receiver, word & 0xff, bits_ns(receiver, (double)position));
	} else {
		if (receiver->data_length == 0)
			receiver->data_ns = bits_ns(receiver, (double)position - chip_bits(receiver));
		receiver->data[receiver->data_length++] = word & 0xff;
		if (receiver->data_length == sizeof(receiver->data))
			flush_data(receiver);
	}
}

/* Returns the reply bits for the last `count` clocks before `position`. */
static unsigned give_reply(struct receiver *receiver, int count, size_t position)
{
	struct virtual_chip *chip = receiver->chip;
	int gap_ns = chip->model->delays.opcode_to_reply_ns;

	if (count > 0 && !receiver->reply_begun) {
		double first_ns = bits_ns(receiver, (double)position - count + 1);

		if (receiver->segment_ns + llround(first_ns) + 1 < chip->scan.now_ns + gap_ns)
			virtual_chip_break_rule(chip,
						"the reply to %02Xh was clocked less than %d ns after it",
						chip->opcode, gap_ns);
		if (receiver->segment->tx && chip->settings->read_wire == READ_WIRE_SHARED)
			virtual_chip_break_rule(
				chip, "the host drove the data line during the reply to %02Xh", chip->opcode);
		receiver->reply_begun = true;
	}
	return virtual_chip_shift_reply(chip, count);
}

/* Clocks one of the host's words, which ends at `position`. Returns what the read wire carried meanwhile. */
static unsigned exchange_word(struct receiver *receiver, unsigned word, size_t position)
{
	int size = chip_bits(receiver);

	receiver->bits = receiver->bits << receiver->host_bits | word;
	receiver->bit_count += receiver->host_bits;
	while (receiver->bit_count >= size && !is_replying(receiver)) {
		receiver->bit_count -= size;
		take_word(receiver, receiver->bits >> receiver->bit_count, position - receiver->bit_count);
	}
	if (!is_replying(receiver))
		return UINT16_MAX;

	int count = receiver->bit_count;
	receiver->bit_count = 0;
	return (unsigned)UINT16_MAX << count | give_reply(receiver, count, position);
}

static unsigned load_word(const struct receiver *receiver, size_t index)
{
	const uint8_t *tx = receiver->segment->tx;
	uint16_t word;

	if (!tx || receiver->host_bits == 8)
		return tx ? tx[index] : 0;
	memcpy(&word, tx + 2 * index, sizeof(word));
	return word & 0x1ff;
}

static void store_word(const struct receiver *receiver, size_t index, unsigned value)
{
	uint8_t *rx = receiver->segment->rx;
	uint16_t word = value & 0x1ff;

	if (receiver->host_bits == 8)
		rx[index] = value & 0xff;
	else
		memcpy(rx + 2 * index, &word, sizeof(word));
}

/* Returns whether the host's bytes are the chip's data bytes as they are, which needs no decoding. */
static bool is_plain_data(const struct receiver *receiver)
{
	return receiver->dc && chip_bits(receiver) == 8 && receiver->host_bits == 8 &&
	       receiver->bit_count == 0 && receiver->segment->tx && !receiver->segment->rx &&
	       !awaits_header(receiver) && !is_replying(receiver);
}

static void receive_words(struct receiver *receiver, size_t count)
{
	size_t index = 0;

	for (; index < count && !is_plain_data(receiver); index++) {
		unsigned reply = exchange_word(receiver, load_word(receiver, index),
					       (index + 1) * receiver->host_bits);

		if (receiver->segment->rx)
			store_word(receiver, index, reply);
	}
	flush_data(receiver);
	if (index == count)
		return;
	if (receiver->chip->settings->wiring == WIRING_QSPI)
		check_lanes(receiver);
	pass_data(receiver, (const uint8_t *)receiver->segment->tx + index, count - index,
		  bits_ns(receiver, 8.0 * (double)index));
}

/*
 * The shift register of a 16-bit board puts each word on the chip's parallel bus, of which commands use the
 * low byte. When chip select rises after half a word, that byte is the low one.
 */
static void receive_through_shift_register(struct receiver *receiver, size_t count)
{
	const uint8_t *bytes = receiver->segment->tx;

	if (!bytes)
		return;
	if (receiver->breaks_off)
		count -= count % 2;
	if (count % 2 != 0)
		virtual_chip_break_rule(receiver->chip, "a message ended in the middle of a 16-bit word");
	if (receiver->dc && receiver->chip->phase == VIRTUAL_PHASE_PIXELS) {
		pass_data(receiver, bytes, count, 0);
		return;
	}
	for (size_t i = 0; i < count; i += 2) {
		size_t end = MIN(i + 2, count);

		take_word(receiver, bytes[end - 1], 8 * end);
		flush_data(receiver);
	}
}

static void check_clock(struct receiver *receiver, double hz)
{
	struct virtual_chip *chip = receiver->chip;
	double limit_hz = chip->model->max_write_hz[chip->settings->wiring];

	if (is_replying(receiver) && hz > MAX_READ_HZ)
		virtual_chip_break_rule(chip, "read %02Xh was clocked above %.4g MHz", chip->opcode,
					MAX_READ_HZ / 1e6);
	else if (hz > limit_hz && !chip->settings->overclock)
		virtual_chip_break_rule(chip, "a write was clocked above %.4g MHz", limit_hz / 1e6);
}

/* The chip samples on the rising edge; without chip select, it needs the clock to rest high as well. */
static bool mode_fits(struct virtual_chip *chip)
{
	int mode = chip->settings->host.spi_mode;
	bool fits = mode == 3 || (mode == 0 && !chip->settings->no_chip_select);

	if (!fits)
		virtual_chip_break_rule(chip, "the module does not understand SPI mode %d", mode);
	return fits;
}

static void deselect(struct receiver *receiver)
{
	struct virtual_chip *chip = receiver->chip;

	if (chip->settings->no_chip_select && (is_replying(receiver) || receiver->bit_count > 0))
		virtual_chip_break_rule(
			chip, "only chip select can end a read or drop spare bits, and there is none");
	if (is_replying(receiver) || chip->settings->wiring == WIRING_QSPI)
		virtual_chip_end_command(chip);
}

int64_t virtual_chip_receive(struct virtual_chip *chip, const struct virtual_message *message)
{
	struct receiver receiver = {
		.chip = chip,
		.dc = message->dc || chip->settings->wiring == WIRING_QSPI,
		.breaks_off = message->delivered != SIZE_MAX,
		.segment_ns = message->start_ns,
	};
	size_t left = message->delivered;
	bool understood = mode_fits(chip);

	for (size_t i = 0; i < message->count; i++)
		receiver.host_reads |= message->segments[i].rx != NULL;
	for (size_t i = 0; i < message->count; i++) {
		const struct spi_segment *segment = &message->segments[i];
		double hz = segment->speed_hz * message->clock_factor;
		size_t length = MIN(segment->length, left);
		size_t words = segment->word_bits == 9 ? length / 2 : length;

		receiver.segment = segment;
		receiver.clock_ns = 1e9 / hz;
		receiver.host_bits = segment->word_bits == 9 ? 9 : 8;
		if (segment->rx)
			memset(segment->rx, 0xff, segment->length);
		if (understood && words > 0) {
			if (chip->settings->wiring == WIRING_16_BIT)
				receive_through_shift_register(&receiver, words);
			else
				receive_words(&receiver, words);
			check_clock(&receiver, hz);
		}
		receiver.segment_ns += (int64_t)ceil(bits_ns(&receiver, (double)words * receiver.host_bits)) +
				       segment->delay_after_us * NS_PER_US;
		left -= length;
	}
	chip->interrupted |= receiver.breaks_off;
	deselect(&receiver);
	virtual_scan_advance(&chip->scan, receiver.segment_ns);
	return receiver.segment_ns;
}
