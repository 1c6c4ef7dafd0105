// SPDX-License-Identifier: MIT
/* The virtual panel's board behaves as the kernel's devices do, in health and with each fault. */
#include <errno.h>
#include <string.h>

#include "tests/unit/virtual/raw_driver.h"

#define PERIOD_NS INT64_C(16856000)
#define BLANKING_NS INT64_C(1176000)

enum {
	QUEUE = 16
};

static struct raw *start_listening(const struct virtual_settings *settings)
{
	struct raw *raw = raw_new(settings);

	raw_run(raw, RAW_SHOWING "25ms");
	assert_int_equal(raw->board->ops->listen_te(raw->board, true), 0);
	return raw;
}

static int read_edges(struct raw *raw, struct te_edge *edges)
{
	return raw->board->ops->read_te(raw->board, edges, 2 * QUEUE);
}

/* Wakes as a sender would, for a hundred refreshes. */
static int count_edges(struct raw *raw)
{
	int64_t end_ns = raw->time.now_ns + 100 * PERIOD_NS;
	struct te_edge edges[2 * QUEUE];
	int count = 0;

	read_edges(raw, edges);
	while (raw->time.now_ns < end_ns) {
		raw->time.now_ns = MIN(raw->board->ops->te_wakeup(raw->board).time_ns, end_ns);
		count += read_edges(raw, edges);
	}
	return count;
}

static void test_message_takes_its_cost_and_its_time_on_the_real_clock(void **state UNUSED)
{
	struct virtual_settings settings = raw_settings("st7789t3");
	const uint8_t bytes[1000] = { 0 };

	settings.host.clock_factor = 0.5;
	for (settings.wiring = WIRING_4_WIRE; settings.wiring <= WIRING_3_WIRE; settings.wiring++) {
		struct raw *raw = raw_new(&settings);

		raw_run(raw, RAW_AWAKE "2C");
		int64_t began_ns = raw->time.now_ns;
		raw_send_data(raw, bytes, sizeof(bytes));
		assert_int_equal(raw->time.now_ns - began_ns,
				 settings.wiring == WIRING_4_WIRE ? 2000 + 20000 + 1600000 : 20000 + 1800000);
		raw_free(raw);
	}
}

static void test_message_that_spidev_would_refuse_is_refused(void **state UNUSED)
{
	struct virtual_settings settings = virtual_settings_defaults();
	struct raw *raw = raw_new(&settings);
	const uint8_t bytes[4096] = { 0 };
	struct spi_segment segments[] = {
		{ .tx = bytes, .length = 4095, .speed_hz = 1000000, .word_bits = 8 },
		{ .tx = bytes, .length = 1, .speed_hz = 1000000, .word_bits = 8 }
	};

	raw_run(raw, RAW_AWAKE "2C:00");
	assert_int_equal(raw->board->ops->transfer(raw->board, segments, 1), 0);
	assert_int_equal(raw->board->ops->transfer(raw->board, segments, 2), -EMSGSIZE);
	virtual_panel_inject(raw->panel, VIRTUAL_FAULT_EMSGSIZE);
	assert_int_equal(raw->board->ops->transfer(raw->board, segments, 1), -EMSGSIZE);
	segments[0].length = 2;
	segments[0].word_bits = 9;
	assert_int_equal(raw->board->ops->transfer(raw->board, segments, 1), -EINVAL);
	raw_free(raw);
}

static void test_te_pulses_for_the_blanking_at_the_oscillators_rate(void **state UNUSED)
{
	struct virtual_settings settings = virtual_settings_defaults();
	struct te_edge edges[2 * QUEUE];

	settings.oscillator = 0.5;
	struct raw *raw = start_listening(&settings);
	raw_wait(raw, 6 * PERIOD_NS);
	assert_int_equal(read_edges(raw, edges), 6);
	assert_true(edges[0].rising && !edges[1].rising);
	assert_int_equal(edges[1].time_ns - edges[0].time_ns, 2 * BLANKING_NS);
	assert_int_equal(edges[2].time_ns - edges[0].time_ns, 2 * PERIOD_NS);

	raw->board->ops->listen_te(raw->board, false);
	assert_int_equal(count_edges(raw), 0);
	raw->board->ops->listen_te(raw->board, true);
	raw_run(raw, "10");
	assert_int_equal(count_edges(raw), 0);
	raw_free(raw);
}

static void count_refresh(void *context, const struct virtual_refresh *refresh UNUSED)
{
	++*(int *)context;
}

static void test_years_of_silence_cost_a_few_refreshes_and_keep_the_phase(void **state UNUSED)
{
	const int64_t refreshes = INT64_C(10000000000);
	struct virtual_settings settings = virtual_settings_defaults();
	struct te_edge edges[2 * QUEUE];

	for (int drops_newest = 0; drops_newest <= 1; drops_newest++) {
		settings.host.drops_newest_edges = drops_newest;
		struct raw *raw = start_listening(&settings);
		int64_t first_ns = raw->board->ops->te_wakeup(raw->board).time_ns;
		uint64_t before = virtual_panel_status(raw->panel).counters.refreshes;
		int calls = 0;

		virtual_panel_on_refresh(raw->panel, count_refresh, &calls);
		raw_wait(raw, refreshes * PERIOD_NS);
		assert_int_equal(read_edges(raw, edges), QUEUE);
		assert_int_equal(edges[0].time_ns,
				 first_ns + (drops_newest ? 0 : refreshes - QUEUE / 2) * PERIOD_NS);
		assert_int_equal(virtual_panel_status(raw->panel).counters.refreshes - before, refreshes);
		assert_in_range(calls, 1, 20);
		raw_free(raw);
	}
}

static void test_each_te_fault_changes_the_edges_until_it_ends(void **state UNUSED)
{
	static const struct {
		enum virtual_fault fault;
		int fewest, most;
	} faults[] = {
		{ VIRTUAL_FAULT_TE_LOST, 0, 1 },
		{ VIRTUAL_FAULT_TE_STUCK, 0, 1 },
		{ VIRTUAL_FAULT_TE_MISSED, 160, 190 },
		{ VIRTUAL_FAULT_TE_SPURIOUS, 220, 280 },
	};
	struct virtual_settings settings = virtual_settings_defaults();

	settings.host.te_jitter_ns = 100 * NS_PER_US;
	struct raw *raw = start_listening(&settings);
	for (size_t i = 0; i < ARRAY_LENGTH(faults); i++) {
		virtual_panel_inject(raw->panel, faults[i].fault);
		assert_in_range(count_edges(raw), faults[i].fewest, faults[i].most);
		virtual_panel_inject(raw->panel, VIRTUAL_FAULT_NONE);
		assert_in_range(count_edges(raw), 199, 202);
	}
	raw_free(raw);
}

static void test_bus_faults_reach_the_driver(void **state UNUSED)
{
	struct virtual_settings settings = raw_settings("st7789t3");
	struct raw *raw = start_listening(&settings);

	virtual_panel_inject(raw->panel, VIRTUAL_FAULT_EIO);
	assert_int_equal(raw_run(raw, "00"), -EIO);
	assert_int_equal(raw_read(raw, 0x0a, 8), 0x9c);
	virtual_panel_inject(raw->panel, VIRTUAL_FAULT_READ_HIGH);
	assert_int_equal(raw_read(raw, 0x0a, 8), 0xff);
	virtual_panel_inject(raw->panel, VIRTUAL_FAULT_READ_LOW);
	assert_int_equal(raw_read(raw, 0x0a, 8), 0x00);

	virtual_panel_inject(raw->panel, VIRTUAL_FAULT_VANISH);
	assert_int_equal(raw_run(raw, "00"), -ENODEV);
	raw->board->ops->close(raw->board);
	assert_int_equal(raw->board->ops->open(raw->board, NULL), -ENOENT);
	virtual_panel_inject(raw->panel, VIRTUAL_FAULT_NONE);
	assert_int_equal(raw->board->ops->open(raw->board, NULL), 0);
	raw_wait(raw, 120 * NS_PER_MS);
	assert_int_equal(raw_read(raw, 0x0a, 8), 0x08);
	raw_free(raw);
}

static void test_every_fault_is_found_by_its_name(void **state UNUSED)
{
	enum virtual_fault found;
	struct error error;

	for (enum virtual_fault fault = 0; fault <= VIRTUAL_FAULT_NONE; fault++) {
		assert_int_equal(virtual_fault_parse(virtual_fault_name(fault), &found, NULL), 0);
		assert_int_equal(found, fault);
	}
	assert_int_equal(virtual_fault_parse("fire", &found, &error), -EINVAL);
	assert_non_null(strstr(error.text, "other-traffic or none"));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_message_takes_its_cost_and_its_time_on_the_real_clock),
		cmocka_unit_test(test_message_that_spidev_would_refuse_is_refused),
		cmocka_unit_test(test_te_pulses_for_the_blanking_at_the_oscillators_rate),
		cmocka_unit_test(test_years_of_silence_cost_a_few_refreshes_and_keep_the_phase),
		cmocka_unit_test(test_each_te_fault_changes_the_edges_until_it_ends),
		cmocka_unit_test(test_bus_faults_reach_the_driver),
		cmocka_unit_test(test_every_fault_is_found_by_its_name),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
