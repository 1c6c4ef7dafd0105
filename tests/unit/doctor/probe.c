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
	struct doctor doctor = { .output = open_memstream(&findings, &length),
				 .sysfs = "/nonexistent",
				 .settings = &settings };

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

static void test_a_te_pulse_that_is_too_short_for_its_label_is_counted(UNUSED void **state)
{
	struct panel_setup setup = panel_setup("gc9403");

	setup.virtual.host.te_label_delay_ns = 400 * NS_PER_US;
	assert_found(setup, NULL, VIRTUAL_FAULT_NONE, "ok\tmain\tte\tTE pulses at ");
}

static void test_a_clock_that_drops_is_not_put_down_to_rounding(UNUSED void **state)
{
	struct panel_setup setup = panel_setup("st7789t3");

	/* At this speed the stripes take long enough to meet both clocks. */
	setup.chip.link.pixel_hz = setup.chip.link.command_hz = 1000000;
	setup.virtual.host.idle_clock_drop = 0.375;
	assert_found(setup, NULL, VIRTUAL_FAULT_NONE, "it follows a core clock");
}

static struct panel_setup without_te(const char *controller, enum scanline_sync sync)
{
	struct panel_setup setup = readable(controller);

	setup.virtual.has_te = false;
	setup.scanout.scanline_sync = sync;
	return setup;
}

static void test_the_doctor_says_how_updates_can_be_tear_free(UNUSED void **state)
{
	struct panel_setup unread = without_te("st7789t3", SCANLINE_SYNC_AUTO);

	unread.chip.link.read_wire = READ_WIRE_NONE;
	assert_found(panel_setup("st7735s"), NULL, VIRTUAL_FAULT_NONE,
		     "ok\tmain\ttearing\tupdates can be tear-free, timed by TE");
	assert_found(readable("st7789t3"), NULL, VIRTUAL_FAULT_TE_LOST,
		     "timed by the chip's scanline at 59.");
	assert_found(without_te("ili9341", SCANLINE_SYNC_AUTO), NULL, VIRTUAL_FAULT_NONE,
		     "ok\tmain\ttearing\tupdates can be tear-free, timed by the chip's scanline");
	assert_found(without_te("ili9341", SCANLINE_SYNC_AUTO), NULL, VIRTUAL_FAULT_SCANLINE_STUCK,
		     "makes no sense");
	assert_found(without_te("ili9341", SCANLINE_SYNC_NO), NULL, VIRTUAL_FAULT_NONE,
		     "remove scanline-sync = no");
	assert_found(without_te("gc9a01", SCANLINE_SYNC_AUTO), NULL, VIRTUAL_FAULT_NONE,
		     "cannot tell its scanline");
	assert_found(without_te("st7796s", SCANLINE_SYNC_AUTO), NULL, VIRTUAL_FAULT_NONE,
		     "may blank the glass, so it was not tried");
	assert_found(without_te("st7796s", SCANLINE_SYNC_YES), NULL, VIRTUAL_FAULT_NONE,
		     "if the stripes vanished early");
	assert_found(unread, NULL, VIRTUAL_FAULT_NONE, "and set te, or wire its replies");
	unread = panel_setup("ili9486");
	unread.chip.link.wiring = WIRING_16_BIT;
	unread.chip.format = PIXEL_FORMAT_RGB565;
	unread.virtual.has_te = false;
	assert_found(unread, NULL, VIRTUAL_FAULT_NONE, "16-bit wiring cannot read the scanline");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_every_working_chip_passes_and_is_left_asleep),
		cmocka_unit_test(test_each_fault_gets_its_own_advice),
		cmocka_unit_test(test_a_te_pulse_that_is_too_short_for_its_label_is_counted),
		cmocka_unit_test(test_a_clock_that_drops_is_not_put_down_to_rounding),
		cmocka_unit_test(test_the_doctor_says_how_updates_can_be_tear_free),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
