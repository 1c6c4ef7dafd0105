// SPDX-License-Identifier: MIT
/*
 * The doctor's search for a read wire. A virtual panel takes the host's mode to match its wiring, so these
 * tests put a host in front of it that may be in either mode, and that fails the test if both ends drive the
 * data line.
 */
#include <string.h>

#include "doctor/doctor.h"
#include "tests/support/fixture.h"
#include "tests/support/test.h"

/* The module, the host and the configuration. */
struct bench {
	const char *controller;
	enum wiring wiring;
	enum read_wire wired; /* where the chip's replies come out */
	bool cannot_let_go;   /* of the data line */
	bool miso_is_taken, has_fixed_pins;
	bool is_noisy; /* the wire that the host listens on carries other bits than the chip's */

	enum read_wire configured;
	bool forbids_reads;
	enum chip_select chip_select;
};

struct host {
	struct board board;
	struct board *panel;
	const struct bench *bench;
	struct spi_settings spi;
	unsigned reads[READ_WIRE_SHARED + 1];
};

static struct host *host_of(struct board *board)
{
	return CONTAINER_OF(board, struct host, board);
}

static int host_reopen(struct board *board, const struct spi_settings *spi, struct error *error)
{
	struct host *host = host_of(board);

	if (spi->shared_data_line && host->bench->cannot_let_go)
		return error_set(error, -EINVAL, "the host cannot read on its data line");
	host->spi = *spi;
	return 0;
}

static int host_transfer(struct board *board, const struct spi_segment *segments, size_t count)
{
	struct host *host = host_of(board);
	const struct spi_segment *last = &segments[count - 1];
	enum read_wire heard = host->spi.shared_data_line ? READ_WIRE_SHARED : READ_WIRE_SEPARATE;
	int result = host->panel->ops->transfer(host->panel, segments, count);

	if (!last->rx)
		return result;
	host->reads[heard]++;

	/*
	 * A chip with a register for it answers on SDO until it is told otherwise, which makes its reply all
	 * ones here.
	 */
	bool chip_drives_data_line = host->bench->wired == READ_WIRE_SHARED && *(uint8_t *)last->rx != 0xff;

	if (chip_drives_data_line && (heard != READ_WIRE_SHARED || host->spi.mode != 3))
		fail_msg("%s: both ends drove the data line", host->bench->controller);
	if (heard != host->bench->wired || host->bench->is_noisy)
		memset(last->rx, host->bench->is_noisy ? 0x08 : 0, last->length);
	return result;
}

static int host_set_line(struct board *board, enum board_line line, bool active)
{
	struct board *panel = host_of(board)->panel;

	return panel->ops->set_line(panel, line, active);
}

struct outcome {
	enum read_wire wire;
	unsigned separate_reads, shared_reads;
};

/* `expected` is a part of the findings, or NULL if there are to be none. */
static struct outcome search(struct bench bench, const char *expected)
{
	static const struct board_ops ops = { .transfer = host_transfer, .set_line = host_set_line };
	struct panel_setup setup = panel_setup(bench.controller);
	struct fixture *fixture = fixture_new();

	setup.chip.link.read_wire = bench.wired;
	if (bench.wiring != WIRING_4_WIRE)
		setup.chip.link.wiring = bench.wiring;

	struct fixture_panel *panel = fixture_add(fixture, &setup);
	struct host host = { .board = *panel->board, .panel = panel->board, .bench = &bench };
	struct display_settings found, settings = { .name = "main",
						    .chip = panel->setup.chip,
						    .forbids_reads = bench.forbids_reads,
						    .board.has_fixed_pins = bench.has_fixed_pins,
						    .board.spi.chip_select = bench.chip_select };
	AUTO_FREE char *findings = NULL;
	size_t length;
	struct doctor doctor = { .output = open_memstream(&findings, &length),
				 .settings = &settings,
				 .miso_is_taken = bench.miso_is_taken };

	host.board.ops = &ops;
	settings.chip.link.read_wire = bench.configured;
	assert_true(doctor_find_read_wire(&doctor, &host.board, host_reopen, &found));
	fclose(doctor.output);
	if (expected ? !strstr(findings, expected) : length > 0)
		fail_msg("%s: expected \"%s\" in:\n%s", bench.controller, expected, findings);

	struct virtual_status status = virtual_panel_status(panel->virtual);

	if (status.broken_rules > 0)
		fail_msg("%s: %s", bench.controller, status.last_broken_rule);
	assert_false(status.awake || status.idle);
	assert_int_equal(host.spi.shared_data_line, found.chip.link.read_wire == READ_WIRE_SHARED);
	assert_int_equal(host.spi.mode, found.board.spi.mode);
	fixture_free(fixture);
	return (struct outcome){ found.chip.link.read_wire, host.reads[READ_WIRE_SEPARATE],
				 host.reads[READ_WIRE_SHARED] };
}

static void test_every_chip_is_found_on_its_data_line_without_contention(UNUSED void **state)
{
	for (size_t i = 0; controller_at(i); i++) {
		struct bench bench = { controller_at(i)->name, .wired = READ_WIRE_SHARED };

		assert_int_equal(
			search(bench, "add read-wire = shared and spi-mode = 3 to [display main]").wire,
			READ_WIRE_SHARED);
	}
	search((struct bench){ "st7789t3", WIRING_3_WIRE, .wired = READ_WIRE_SHARED },
	       "add read-wire = shared");
}

static void test_a_chip_with_an_sdo_pin_is_found_on_miso(UNUSED void **state)
{
	static const char *const names[] = {
		"st7789t3", "ili9341", "st7796s", "ili9488", "gc9a01", "gc9403"
	};

	for (size_t i = 0; i < ARRAY_LENGTH(names); i++)
		assert_int_equal(search((struct bench){ names[i], .wired = READ_WIRE_SEPARATE },
					"add read-wire = separate to")
					 .wire,
				 READ_WIRE_SEPARATE);
}

static void test_a_silent_wire_is_read_only_once(UNUSED void **state)
{
	struct outcome outcome =
		search((struct bench){ .controller = "st7789t3" }, "neither on its data line nor on MISO");

	assert_true(outcome.wire == READ_WIRE_NONE && outcome.shared_reads == 1 &&
		    outcome.separate_reads == 1);
}

static void test_only_a_loose_module_is_advised_to_wire_its_sdo_pin(UNUSED void **state)
{
	for (int rigid = 0; rigid < 2; rigid++) {
		search((struct bench){ "st7789t3", .cannot_let_go = rigid }, "SDO pin, wire it to MISO");
		search((struct bench){ "st7789t3", .cannot_let_go = rigid, .has_fixed_pins = true },
		       "this board has no SDO pin that you could wire");
	}
}

static void test_the_host_never_drives_a_line_that_it_has_not_found_silent(UNUSED void **state)
{
	struct outcome rigid =
		search((struct bench){ "st7789t3", .wired = READ_WIRE_SHARED, .cannot_let_go = true },
		       "no read was tried");
	struct outcome noisy =
		search((struct bench){ "st7789t3", .wired = READ_WIRE_SHARED, .is_noisy = true },
		       "not the chip's status");

	assert_true(rigid.wire == READ_WIRE_NONE && rigid.shared_reads + rigid.separate_reads == 0);
	assert_true(noisy.wire == READ_WIRE_NONE && noisy.separate_reads == 0);
}

static void test_miso_is_not_read_while_it_is_a_gpio(UNUSED void **state)
{
	struct bench bench = { "st7789t3", .miso_is_taken = true };

	assert_int_equal(search(bench, "the panel cannot be read").separate_reads, 0);
	bench.configured = READ_WIRE_SEPARATE;
	assert_int_equal(search(bench, "no reply can come on it").wire, READ_WIRE_NONE);
	bench.configured = READ_WIRE_NONE;
	bench.wired = READ_WIRE_SHARED;
	assert_int_equal(search(bench, "add read-wire = shared").wire, READ_WIRE_SHARED);
}

static void test_a_separate_wire_that_is_really_shared_is_corrected(UNUSED void **state)
{
	struct bench bench = { "ili9341", .wired = READ_WIRE_SHARED, .configured = READ_WIRE_SEPARATE };

	assert_int_equal(search(bench, "warning\tmain\tread-wire\tthe chip answers on its data line").wire,
			 READ_WIRE_SHARED);
	bench.wired = READ_WIRE_SEPARATE;
	assert_int_equal(search(bench, NULL).wire, READ_WIRE_SEPARATE);
}

static void test_nothing_is_read_where_that_is_forbidden_or_could_not_end(UNUSED void **state)
{
	assert_int_equal(search((struct bench){ "st7789t3", .forbids_reads = true }, NULL).shared_reads, 0);
	assert_int_equal(
		search((struct bench){ "st7789t3", .chip_select = CHIP_SELECT_NONE }, NULL).shared_reads, 0);
	assert_int_equal(search((struct bench){ "nv3007", .wiring = WIRING_QSPI }, NULL).shared_reads, 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_every_chip_is_found_on_its_data_line_without_contention),
		cmocka_unit_test(test_a_chip_with_an_sdo_pin_is_found_on_miso),
		cmocka_unit_test(test_a_silent_wire_is_read_only_once),
		cmocka_unit_test(test_only_a_loose_module_is_advised_to_wire_its_sdo_pin),
		cmocka_unit_test(test_the_host_never_drives_a_line_that_it_has_not_found_silent),
		cmocka_unit_test(test_miso_is_not_read_while_it_is_a_gpio),
		cmocka_unit_test(test_a_separate_wire_that_is_really_shared_is_corrected),
		cmocka_unit_test(test_nothing_is_read_where_that_is_forbidden_or_could_not_end),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
