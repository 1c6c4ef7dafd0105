// SPDX-License-Identifier: MIT
#include "link/link.h"

#include <errno.h>
#include <math.h>
#include <string.h>

#include "tests/support/random.h"
#include "tests/support/simulated_clock.h"
#include "tests/support/test.h"

enum {
	DATA = 0x100,
	MAX_WORDS = 160000,
	PIXEL_HZ = 40000000,
	READ_HZ = 2000000,
	ROW_BYTES = 480,
	ROWS = 320,
};

/* A host that takes its time, and decodes what it is given into the words that a chip would see. */
struct host {
	struct board board;
	struct simulated_clock time;
	struct link *link;
	enum wiring wiring;

	size_t true_limit;
	double clock_factor;
	int64_t message_ns, stall_ns;
	uint8_t reply[8];

	bool dc;
	uint8_t opcode;
	size_t messages, word_count;
	uint16_t words[MAX_WORDS];
	uint32_t word_hz[MAX_WORDS];
	uint8_t picture[ROWS * ROW_BYTES];
};

static void host_receive(struct host *host, unsigned word, uint32_t hz)
{
	assert_true(host->word_count < MAX_WORDS);
	host->word_hz[host->word_count] = hz;
	host->words[host->word_count++] = word;
}

static void host_receive_three_wire(struct host *host, const struct spi_segment *segment)
{
	const uint8_t *bytes = segment->tx;
	unsigned word = 0;

	if (segment->word_bits == 9) {
		assert_true(host->board.has_nine_bit_words);
		for (size_t i = 0; i < segment->length / 2; i++)
			host_receive(host, ((const uint16_t *)segment->tx)[i], segment->speed_hz);
		return;
	}
	for (size_t bit = 0; bit < (size_t)segment->length * 8; bit++) {
		word = word << 1 | (bytes[bit / 8] >> (7 - bit % 8) & 1);
		if (bit % 9 == 8)
			host_receive(host, word & 0x1ff, segment->speed_hz);
	}
}

static void host_receive_sixteen_bit(struct host *host, const struct spi_segment *segment)
{
	const uint8_t *bytes = segment->tx;

	assert_int_equal(segment->length % 2, 0);
	if (!host->dc)
		host->opcode = bytes[1];
	for (size_t i = 0; i < segment->length; i++) {
		if (i % 2 != 0 || (host->dc && host->opcode == 0x2c))
			host_receive(host, bytes[i] | (host->dc ? DATA : 0), segment->speed_hz);
		else
			assert_int_equal(bytes[i], 0);
	}
}

static void host_receive_segment(struct host *host, const struct spi_segment *segments, size_t index)
{
	const struct spi_segment *segment = &segments[index];
	const uint8_t *bytes = segment->tx, *header = segments[0].tx;
	size_t start = 0;

	if (host->wiring == WIRING_3_WIRE) {
		host_receive_three_wire(host, segment);
		return;
	}
	if (host->wiring == WIRING_16_BIT) {
		host_receive_sixteen_bit(host, segment);
		return;
	}
	if (host->wiring == WIRING_QSPI) {
		assert_int_equal(segment->lanes, index > 0 ? 4 : 1);
		assert_true(index == 0 || header[0] == 0x32);
		if (index == 0 && header[2] != 0x3c)
			host_receive(host, header[2], segment->speed_hz);
		start = index == 0 ? 4 : 0;
	}
	for (size_t i = start; i < segment->length; i++)
		host_receive(host, bytes[i] | (host->dc || host->wiring == WIRING_QSPI ? DATA : 0),
			     segment->speed_hz);
}

static int host_transfer(struct board *board, const struct spi_segment *segments, size_t count)
{
	struct host *host = CONTAINER_OF(board, struct host, board);
	size_t rounding = host->true_limit < SPI_SEGMENT_ROUNDING ? 8 : SPI_SEGMENT_ROUNDING, room = 0;

	for (size_t i = 0; i < count; i++)
		room += segments[i].tx ? roundup(segments[i].length, rounding) : 0;
	if (room > host->true_limit)
		return -EMSGSIZE;

	host->messages++;
	host->time.now_ns += host->message_ns + (host->messages % 5 == 0 ? host->stall_ns : 0);
	for (size_t i = 0; i < count; i++) {
		const struct spi_segment *segment = &segments[i];
		double clocks = segment->length * (segment->word_bits == 9 ? 4.5 : 8.0) / segment->lanes;

		host->time.now_ns += llround(clocks * 1e9 / segment->speed_hz / host->clock_factor);
		if (segment->rx)
			memcpy(segment->rx, host->reply, segment->length);
		else if (segment->tx)
			host_receive_segment(host, segments, i);
	}
	return 0;
}

static int host_set_line(struct board *board, enum board_line line, bool active)
{
	struct host *host = CONTAINER_OF(board, struct host, board);

	assert_int_equal(line, BOARD_LINE_DC);
	assert_true(wiring_has_dc(host->wiring));
	host->dc = active;
	host->time.now_ns += 2000;
	return 0;
}

static struct host *host_new(enum wiring wiring, bool nine_bit_words, size_t limit, uint32_t command_hz)
{
	static const struct board_ops ops = { .transfer = host_transfer, .set_line = host_set_line };
	struct link_settings settings = { wiring, READ_WIRE_SEPARATE, PIXEL_HZ, command_hz, READ_HZ };
	struct host *host = calloc(1, sizeof(*host));
	struct random random = { limit };

	simulated_clock_init(&host->time);
	host->board = (struct board){ .ops = &ops,
				      .clock = &host->time.clock,
				      .is_open = true,
				      .max_message_bytes = limit,
				      .has_nine_bit_words = nine_bit_words };
	host->wiring = wiring;
	host->true_limit = limit;
	host->clock_factor = 1;
	host->message_ns = 31000;
	for (size_t i = 0; i < sizeof(host->picture); i++)
		host->picture[i] = (uint8_t)random_next(&random);
	host->link = link_new("test", &settings, 2, &host->board);
	assert_non_null(host->link);
	return host;
}

static void host_free(struct host *host)
{
	link_free(host->link);
	free(host);
}

/* Checks that exactly the window arrives, and returns how long it took. */
static int64_t host_write(struct host *host, size_t row_bytes, size_t rows, size_t address_count)
{
	struct link_window window = {
		.addresses = { { 0x2a, { 1, 2, 3, 4 } }, { 0x2b, { 5, 6, 7, 8 } } },
		.address_count = address_count,
		.opcode = 0x2c,
		.continue_opcode = 0x3c,
		.rows = { host->picture, row_bytes, ROW_BYTES, rows },
	};
	const uint16_t addresses[] = { 0x2a, 0x101, 0x102, 0x103, 0x104, 0x2b, 0x105, 0x106, 0x107, 0x108 };
	int64_t start_ns = host->time.now_ns;
	size_t at = 5 * address_count, wrong = 0;

	host->word_count = 0;
	assert_int_equal(link_write_window(host->link, &window), 0);
	assert_int_equal(host->word_count, at + 1 + row_bytes * rows);
	assert_memory_equal(host->words, addresses, at * sizeof(addresses[0]));
	assert_int_equal(host->words[at++], 0x2c);
	for (size_t i = 0; i < row_bytes * rows; i++)
		wrong += host->words[at + i] !=
			 (DATA | host->picture[i / row_bytes * ROW_BYTES + i % row_bytes]);
	assert_int_equal(wrong, 0);
	return host->time.now_ns - start_ns;
}

static const struct {
	enum wiring wiring;
	bool nine_bit_words;
} wirings[] = {
	{ WIRING_4_WIRE, false }, { WIRING_3_WIRE, false }, { WIRING_3_WIRE, true },
	{ WIRING_QSPI, false },   { WIRING_16_BIT, false },
};

/* The last wiring has no reads. */
#define READABLE_WIRINGS (ARRAY_LENGTH(wirings) - 1)

static void test_windows_arrive_exactly_at_any_message_limit(UNUSED void **state)
{
	static const size_t limits[] = { 32, 64, 128, 200, 256, 1000, 4096, 4100, 65536, 1 << 20 };
	struct random random = { 1 };

	for (size_t f = 0; f < ARRAY_LENGTH(wirings); f++) {
		for (size_t l = 0; l < ARRAY_LENGTH(limits); l++) {
			struct host *host = host_new(wirings[f].wiring, wirings[f].nine_bit_words, limits[l],
						     l % 2 ? PIXEL_HZ : PIXEL_HZ / 4);

			host_write(host, ROW_BYTES, ROWS, 2);
			for (int i = 0; i < 20; i++)
				host_write(host, 2 * random_between(&random, 1, ROW_BYTES / 2),
					   random_between(&random, 1, 30), random_between(&random, 0, 2));
			host_free(host);
		}
	}
}

static void test_a_window_takes_the_fewest_messages(UNUSED void **state)
{
	/* 7,900 bytes in rows that do not follow each other, with both addresses. */
	static const size_t expected[] = { 5 + 2, 3, 4, 2 + 2, 5 + 2 };

	for (size_t f = 0; f < ARRAY_LENGTH(wirings); f++) {
		struct host *host = host_new(wirings[f].wiring, wirings[f].nine_bit_words, 4096, PIXEL_HZ);

		host_write(host, 100, 79, 2);
		assert_int_equal(host->messages, expected[f]);
		assert_int_equal(link_traffic(host->link).messages, expected[f]);
		host_free(host);
	}
}

static void test_commands_pixels_and_reads_have_their_own_clocks(UNUSED void **state)
{
	for (size_t f = 0; f < READABLE_WIRINGS; f++) {
		struct host *host = host_new(wirings[f].wiring, wirings[f].nine_bit_words, 4096, 5000000);
		uint8_t reply;

		host_write(host, 20, 2, 2);
		for (size_t i = 0; i < host->word_count; i++)
			assert_int_equal(host->word_hz[i], i <= 10 ? 5000000 : PIXEL_HZ);
		assert_int_equal(link_read(host->link, (struct link_query){ 0x0a, 0, 0x20 }, &reply, 1), 0);
		assert_int_equal(host->words[host->word_count - 1], 0x0a);
		assert_int_equal(host->word_hz[host->word_count - 1], READ_HZ);
		host_free(host);
	}
}

static void test_a_reply_is_freed_of_its_dummy_bit(UNUSED void **state)
{
	const uint8_t status[] = { 0x80, 0x53, 0x0e, 0x01 }, delayed[] = { 0xc0, 0x29, 0x87, 0x00, 0xff };

	for (size_t f = 0; f < READABLE_WIRINGS; f++) {
		struct host *host = host_new(wirings[f].wiring, wirings[f].nine_bit_words, 4096, PIXEL_HZ);
		uint8_t reply[4];

		if (host->wiring == WIRING_QSPI)
			memcpy(host->reply, status, sizeof(status));
		else
			memcpy(host->reply, delayed, sizeof(delayed));
		assert_int_equal(link_read(host->link, (struct link_query){ 0x09, 1, 0x20 }, reply, 4), 0);
		assert_memory_equal(reply, status, sizeof(status));
		assert_int_equal(host->messages, 1);
		host_free(host);
	}
}

static void test_a_read_through_the_shift_register_is_refused_and_sends_nothing(UNUSED void **state)
{
	struct host *host = host_new(WIRING_16_BIT, false, 4096, PIXEL_HZ);
	uint8_t reply;

	assert_int_equal(link_read(host->link, (struct link_query){ 0x0a, 0, 0x20 }, &reply, 1), -EOPNOTSUPP);
	assert_int_equal(host->messages, 0);
	host_free(host);
}

static void test_messages_shrink_to_a_limit_that_the_host_did_not_declare(UNUSED void **state)
{
	for (size_t f = 0; f < ARRAY_LENGTH(wirings); f++) {
		struct host *host = host_new(wirings[f].wiring, wirings[f].nine_bit_words, 65536, PIXEL_HZ);
		struct link_window window = { .opcode = 0x2c, .rows = { host->picture, 400, 400, 1 } };

		host->true_limit = 512;
		host_write(host, ROW_BYTES, ROWS, 2);
		assert_in_range(link_costs(host->link).message_bytes, 256, 512);

		host->true_limit = 0;
		assert_int_equal(link_write_window(host->link, &window), -EMSGSIZE);
		host_free(host);
	}
}

static void assert_predicted(struct host *host, size_t row_bytes, size_t rows, size_t address_count)
{
	struct bus_costs costs = link_costs(host->link);
	double bytes = (double)(row_bytes * rows);
	double predicted_ns = costs.write_ns + (double)address_count * costs.address_ns +
			      bytes * costs.byte_ns +
			      ceil(bytes / (double)costs.message_bytes) * costs.message_ns;
	double taken_ns = (double)host_write(host, row_bytes, rows, address_count);

	if (fabs(predicted_ns / taken_ns - 1) > 0.01)
		fail_msg("%s: predicted %.0f ns, took %.0f", wiring_name(host->wiring), predicted_ns,
			 taken_ns);
}

static void test_costs_are_right_after_one_frame_despite_stalls(UNUSED void **state)
{
	for (size_t i = 0; i < 4 * ARRAY_LENGTH(wirings); i++) {
		struct host *host = host_new(wirings[i / 4].wiring, wirings[i / 4].nine_bit_words,
					     i & 1 ? 4096 : 256, i & 2 ? PIXEL_HZ : PIXEL_HZ / 2);

		host->clock_factor = 0.8;
		host->stall_ns = 3 * NS_PER_MS;
		for (int command = 0; command < 6; command++)
			assert_int_equal(link_write_command(host->link, 0x3a, (uint8_t[]){ 0x55 }, 1), 0);
		host_write(host, ROW_BYTES, ROWS, 2);
		host->stall_ns = 0;

		assert_float_equal(link_costs(host->link).clock_hz, 0.8 * PIXEL_HZ, 0.015 * PIXEL_HZ);
		assert_predicted(host, ROW_BYTES, ROWS, 0);
		assert_predicted(host, 100, 50, 1);
		assert_predicted(host, 64, 9, 2);
		host_free(host);
	}
}

static void test_costs_follow_a_clock_that_changes(UNUSED void **state)
{
	struct host *host = host_new(WIRING_4_WIRE, false, 4096, PIXEL_HZ);

	host_write(host, ROW_BYTES, ROWS, 2);
	assert_float_equal(link_costs(host->link).clock_hz, PIXEL_HZ, 0.005 * PIXEL_HZ);
	host->clock_factor = 0.5;
	host_write(host, ROW_BYTES, 80, 2);
	assert_float_equal(link_costs(host->link).clock_hz, 0.5 * PIXEL_HZ, 0.005 * PIXEL_HZ);
	host_free(host);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_windows_arrive_exactly_at_any_message_limit),
		cmocka_unit_test(test_a_window_takes_the_fewest_messages),
		cmocka_unit_test(test_commands_pixels_and_reads_have_their_own_clocks),
		cmocka_unit_test(test_a_reply_is_freed_of_its_dummy_bit),
		cmocka_unit_test(test_a_read_through_the_shift_register_is_refused_and_sends_nothing),
		cmocka_unit_test(test_messages_shrink_to_a_limit_that_the_host_did_not_declare),
		cmocka_unit_test(test_costs_are_right_after_one_frame_despite_stalls),
		cmocka_unit_test(test_costs_follow_a_clock_that_changes),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
