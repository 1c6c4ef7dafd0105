// SPDX-License-Identifier: MIT
#include "doctor/doctor.h"

#include <string.h>

#include "tests/support/fixture.h"
#include "tests/support/test.h"

/*
 * Probes a virtual panel, and expects a text among the findings. `driver` names the controller that the
 * doctor is configured for, or is NULL for the panel's own.
 */
static void assert_found(struct panel_setup setup, const char *driver, enum virtual_fault fault,
			 const char *expected)
{
	struct fixture *fixture = fixture_new();
	struct fixture_panel *panel = fixture_add(fixture, &setup);
	struct display_settings settings = { .name = "main",
					     .chip = panel->setup.chip,
					     .scanout = panel->setup.scanout };
	AUTO_FREE char *findings = NULL;
	size_t length;
	struct doctor doctor = { .output = open_memstream(&findings, &length), .settings = &settings };

	if (driver)
		assert_int_equal(controller_find(driver, &settings.chip.controller, NULL), 0);
	virtual_panel_inject(panel->virtual, fault);
	doctor_probe_panel(&doctor, panel->board);
	fclose(doctor.output);
	if (!strstr(findings, expected))
		fail_msg("expected \"%s\" in:\n%s", expected, findings);

	struct virtual_status status = virtual_panel_status(panel->virtual);

	assert_true(status.light == 0 && !status.awake);
	assert_int_equal(status.broken_rules, 0);
	fixture_free(fixture);
}

static struct panel_setup readable(const char *controller)
{
	struct panel_setup setup = panel_setup(controller);

	setup.chip.link.read_wire = READ_WIRE_SHARED;
	return setup;
}

static void test_every_working_chip_passes_and_is_left_asleep(UNUSED void **state)
{
	for (size_t i = 0; controller_at(i); i++) {
		assert_found(readable(controller_at(i)->name), NULL, VIRTUAL_FAULT_NONE, "ok\tmain\tread\t");
		assert_found(panel_setup(controller_at(i)->name), NULL, VIRTUAL_FAULT_NONE, "ok\tmain\tte\t");
	}
}

static void test_each_fault_gets_its_own_advice(UNUSED void **state)
{
	struct panel_setup slow_clock = panel_setup("st7789t3"), odd_rate = panel_setup("st7789t3");

	slow_clock.virtual.host.clock_factor = 0.75;
	odd_rate.virtual.oscillator = 1.3;
	assert_found(slow_clock, NULL, VIRTUAL_FAULT_NONE, "note\tmain\tclock\tpixels go at 24.0 MHz");
	assert_found(odd_rate, NULL, VIRTUAL_FAULT_NONE, "warning\tmain\tte\tTE pulses at 77.1 Hz, and 59.3");
	assert_found(readable("st7789v"), "st7789t3", VIRTUAL_FAULT_NONE, "ok\tmain\tid\tthe ID is 858552");
	assert_found(readable("st7789v"), "ili9341", VIRTUAL_FAULT_NONE, "set controller = st7789v");
	assert_found(readable("st7789t3"), NULL, VIRTUAL_FAULT_TE_LOST,
		     "warning\tmain\tte\tTE does not pulse");
	assert_found(readable("st7789t3"), NULL, VIRTUAL_FAULT_READ_HIGH, "check the read wire");
	assert_found(readable("st7789t3"), NULL, VIRTUAL_FAULT_EIO,
		     "problem\tmain\tpanel\tstarting the panel failed");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_every_working_chip_passes_and_is_left_asleep),
		cmocka_unit_test(test_each_fault_gets_its_own_advice),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
