// SPDX-License-Identifier: MIT
/* panelctl doctor, with and without a running daemon. */
#include <stdio.h>
#include <string.h>

#include "tests/support/harness.h"
#include "tests/support/test.h"

static void assert_says(const struct process *process, const char *expected)
{
	if (!strstr(process->output, expected))
		fail_msg("expected \"%s\" in:\n%s", expected, process->output);
}

static void test_doctor_tries_the_panel_without_a_daemon(void **state)
{
	struct harness *harness = *state;

	harness_write_config(harness, HARNESS_DISPLAY "read-wire = separate\n");

	struct process *doctor = harness_panelctl(harness, "doctor", "--config", harness->config.text);

	assert_says(doctor, "note     daemon: ");
	assert_says(doctor, "ok       main id: the ID is 778901\n");
	assert_says(doctor, "ok       main te: TE pulses at ");
	assert_says(doctor, "Problems: 0. Warnings: 0.\n");
}

static void test_doctor_lists_every_missing_device_with_its_place(void **state)
{
	struct harness *harness = *state;
	char config[2 * PATH_MAX];

	snprintf(config, sizeof(config),
		 "[display main]\ncontroller = st7789t3\nspi = %s/spidev99.0\ndc = %s/chip:1\n",
		 harness->folder, harness->folder);
	harness_write_config(harness, config);

	struct process *doctor =
		harness_panelctl_fails(harness, 1, "doctor", "--config", harness->config.text);

	assert_says(doctor, "paneld.conf:3: spi = ");
	assert_says(doctor, "dtparam=spi=on");
	assert_says(doctor, "paneld.conf:4: dc = ");
	assert_says(doctor, "warning  main config: there is no reset line");
	assert_says(doctor, "Problems: 2.");
}

static void test_doctor_helps_with_a_file_that_is_wrong_or_empty(void **state)
{
	struct harness *harness = *state;

	harness_write_config(harness,
			     HARNESS_DISPLAY "rotaton\t= 90\nbacklight = gpio:GPIO18\ndim-after = 1s\n");

	struct process *doctor =
		harness_panelctl_fails(harness, 1, "doctor", "--config", harness->config.text);

	assert_says(doctor, "did you mean \"rotation\"");
	assert_says(doctor, "paneld.conf:6: dim-after: ");
	harness_write_config(harness, "");
	assert_says(harness_panelctl_fails(harness, 1, "doctor", "--config", harness->config.text),
		    "paneld.conf has no display; add a [display main] section");
}

static void test_doctor_reads_the_status_of_a_running_daemon(void **state)
{
	struct harness *harness = *state;

	assert_says(harness_panelctl(harness, "doctor"), "ok       main daemon: the display is online");
	harness_panelctl(harness, "power", "sleep");
	assert_says(harness_panelctl(harness, "doctor"), "run panelctl power on");
	harness_panelctl(harness, "fault", "vanish");
	harness_spawn(harness, ARGUMENTS("panelctl", "power", "on"));
	WAIT_UNTIL(!harness_status(harness, NULL, "online")->integer);
	assert_says(harness_panelctl_fails(harness, 1, "doctor"),
		    "problem  main daemon: the display is offline");
}

#if HAVE_JSON
static void test_doctor_speaks_json(void **state)
{
	struct process *doctor = harness_panelctl(*state, "--json", "doctor");

	assert_says(doctor,
		    "{\"findings\":[{\"level\":\"ok\",\"display\":\"main\",\"check\":\"daemon\",\"text\":");
	assert_says(doctor, "],\"problems\":0,\"warnings\":0}\n");
}
#endif

int main(void)
{
	const struct CMUnitTest tests[] = {
		harness_test(test_doctor_tries_the_panel_without_a_daemon),
		harness_test(test_doctor_lists_every_missing_device_with_its_place),
		harness_test(test_doctor_helps_with_a_file_that_is_wrong_or_empty),
		running_harness_test(test_doctor_reads_the_status_of_a_running_daemon),
#if HAVE_JSON
		running_harness_test(test_doctor_speaks_json),
#endif
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
