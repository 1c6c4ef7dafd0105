// SPDX-License-Identifier: MIT
/* panelctl doctor, with and without a running daemon, and what status says on a terminal. */
#include <glob.h>
#include <linux/capability.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>

#include "common/file.h"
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

static void test_doctor_names_the_board_in_its_command_and_only_warns_of_a_button(void **state)
{
	struct harness *harness = *state;
	char config[3 * PATH_MAX];

	snprintf(config, sizeof(config),
		 "[display main]\nmodule = adafruit-mini-pitft-1.3\nbacklight = none\n"
		 "spi = %s/spidev99.0\ndc = %s/chip:1\nbuttons = a:%s/other:2\n",
		 harness->folder, harness->folder, harness->folder);
	harness_write_config(harness, config);

	struct process *doctor =
		harness_panelctl_fails(harness, 1, "doctor", "--config", harness->config.text);

	assert_says(doctor, "sudo paneld-setup adafruit-mini-pitft-1.3, or");
	assert_says(doctor, "warning  main buttons: ");
	assert_says(doctor, "Problems: 2.");
}

static void test_doctor_helps_with_a_file_that_is_wrong_or_empty(void **state)
{
	struct harness *harness = *state;

	harness_write_config(
		harness, HARNESS_DISPLAY
		"rotaton\t= 90\nbacklight = gpio:GPIO18\ndim-after = 1s\nsoftware-dimming = no\n");

	struct process *doctor =
		harness_panelctl_fails(harness, 1, "doctor", "--config", harness->config.text);

	assert_says(doctor, "did you mean \"rotation\"");
	assert_says(doctor, "paneld.conf:6: dim-after: ");
	harness_write_config(harness, "");
	assert_says(harness_panelctl_fails(harness, 1, "doctor", "--config", harness->config.text),
		    "paneld.conf has no display; on a Raspberry Pi, run sudo paneld-setup BOARD, or add a");
}

static void test_doctor_examines_the_file_of_the_running_daemon(void **state)
{
	struct harness *harness = *state;

	/* With no display, the status could not name the file. */
	harness_start(harness, "");

	struct process *doctor = harness_panelctl_fails(harness, 1, "doctor");
	char expected[2 * PATH_MAX];

	snprintf(expected, sizeof(expected), "config: %s has no display", harness->config.text);
	assert_says(doctor, expected);
	assert_string_equal(paneld_config_file(harness->connection), harness->config.text);

	harness_write_config(harness, HARNESS_DISPLAY);
	harness_restart(harness);
	harness_write_config(harness, HARNESS_DISPLAY "backgruond = red\n");
	assert_says(harness_panelctl_fails(harness, 1, "doctor"), "did you mean \"background\"");
}

static bool has_real_time_thread(pid_t pid)
{
	AUTO(globfree) glob_t threads = { 0 };
	char pattern[64];
	bool found = false;

	snprintf(pattern, sizeof(pattern), "/proc/%d/task/*", (int)pid);
	assert_int_equal(glob(pattern, 0, NULL, &threads), 0);
	for (size_t i = 0; i < threads.gl_pathc; i++)
		found |= sched_getscheduler(atoi(file_name_of(threads.gl_pathv[i]))) == SCHED_FIFO;
	return found;
}

/* This gives the right up for good, so it is the last test. */
static void test_status_and_doctor_say_when_real_time_priority_is_refused(void **state)
{
	struct harness *harness = *state;

	harness_start_module(harness, "st7789-135x240");
	assert_string_equal(harness_status(harness, NULL, "real_time")->text,
			    has_real_time_thread(harness->daemon->pid) ? "granted" : "refused");

	assert_int_equal(setrlimit(RLIMIT_RTPRIO, &(struct rlimit){ 0 }), 0);
	assert_true(prctl(PR_CAPBSET_DROP, CAP_SYS_NICE) == 0 || geteuid() != 0);
	harness_restart(harness);
	assert_says(harness_panelctl(harness, "status"), "real-time priority refused");
	assert_says(harness_panelctl(harness, "doctor"), "main priority: real-time priority was refused");
}

static void test_doctor_reads_the_status_of_a_running_daemon(void **state)
{
	struct harness *harness = *state;

	harness_start_module(harness, "st7789-240x320");
	assert_null(paneld_config_file(harness->connection));
	assert_says(harness_panelctl(harness, "doctor"), "ok       main daemon: the display is online");
	harness_panelctl(harness, "power", "sleep");
	assert_says(harness_panelctl(harness, "doctor"), "run panelctl power on");
	harness_panelctl(harness, "fault", "vanish");
	harness_spawn(harness, ARGUMENTS("panelctl", "power", "on"));
	WAIT_UNTIL(!harness_status(harness, NULL, "online")->integer);
	assert_says(harness_panelctl_fails(harness, 1, "doctor"),
		    "problem  main daemon: the display is offline");
}

static void test_doctor_says_whether_a_reset_chip_would_be_restored(void **state)
{
	static const char remedy[] =
		"note     main reset: nothing would restore the chip if static electricity reset it; "
		"set te or read-wire; or set repaint-interval = 30s, which may be seen";
	struct harness *harness = *state;

	harness_write_config(harness, "[display main]\nmodule = st7789-76x284\nspi = virtual\nte = none\n");
	assert_says(harness_panelctl(harness, "doctor", "--config", harness->config.text),
		    "ok       main reset: a repaint every 30 s restores");

	const char *config = "[display main]\nmodule = st7735-80x160\nspi = virtual\nte = none\n";

	harness_write_config(harness, config);
	assert_says(harness_panelctl(harness, "doctor", "--config", harness->config.text), remedy);
	harness_start(harness, config);
	assert_string_equal(harness_status(harness, NULL, "reset_recovery")->text, "none");
	assert_says(harness_panelctl(harness, "doctor"), remedy);
}

static void test_a_module_without_chip_select_is_not_advised_to_set_a_read_wire(void **state)
{
	struct harness *harness = *state;

	harness_start(harness, "[display main]\nmodule = st7735-80x160\nspi = virtual\nte = none\n"
			       "chip-select = none\n");
	assert_says(harness_panelctl(harness, "doctor"), "; set te; or set repaint-interval");
}

static size_t count_of(const char *text, const char *part)
{
	size_t count = 0;

	for (; (text = strstr(text, part)); text++)
		count++;
	return count;
}

/* The script's standard output is a terminal. */
static struct process *run_in_terminal(struct harness *harness, const char *script, int status)
{
	struct process *process = harness_spawn(harness, ARGUMENTS("script", "-qec", script, "/dev/null"));

	WAIT_UNTIL(process_has_ended(process));
	process_expect(process, status);
	for (const char *line = process->output; *line; line = strchr(line, '\n') + 1)
		if (strcspn(line, "\r") > 80 && strcspn(line + strspn(line, " "), " \r") < 60)
			fail_msg("a line is too long in:\n%s", process->output);
	return process;
}

static void test_doctor_gives_each_cause_once_and_wraps_on_a_terminal(void **state)
{
	struct harness *harness = *state;
	const char *folder = harness->folder;
	char config[6 * PATH_MAX], script[2 * PATH_MAX];

	snprintf(config, sizeof(config),
		 "[display main]\nmodule = waveshare-1.3-hat\nspi = %s/spidev99.0\ndc = %s/chip:1\n"
		 "reset = %s/chip:2\nbacklight = gpio:%s/chip:3\nbuttons = a:%s/chip:4\n",
		 folder, folder, folder, folder, folder);
	harness_write_config(harness, config);
	harness_spawn(harness, ARGUMENTS("paneld", "--config", harness->config.text));
	WAIT_UNTIL(strstr(process_read(harness->processes[0])->errors, "listening"));

	struct process *doctor = NULL;

	WAIT_UNTIL(strstr((doctor = harness_panelctl_fails(harness, 1, "doctor"))->output,
			  "offline: see above"));
	assert_int_equal(count_of(doctor->output, "/chip is not there"), 1);
	assert_int_equal(count_of(doctor->output, "no such device"), 1);
	assert_says(doctor, "3 more of the lines cannot be used");
	assert_says(doctor, "Problems: 2. Warnings: 0.");
	assert_says(run_in_terminal(harness, "panelctl doctor", 1), "\n         ");

	snprintf(script, sizeof(script), "%s/absent.conf", folder);
	assert_int_equal(count_of(harness_panelctl_fails(harness, 1, "doctor", "--config", script)->output,
				  "absent.conf"),
			 1);
}

static void assert_no_missing_pin_is_advised(const char *board, const char *advice)
{
	static const char *const phrases[] = { "wire the",  "wire it",    "wire TE",
					       "set te",    "TE pin can", "either the TE",
					       "check D/C", "BL pin",     "set reset" };

	for (size_t i = 0; i < ARRAY_LENGTH(phrases); i++)
		if (strstr(advice, phrases[i]))
			fail_msg("%s is advised to \"%s\" in:\n%s", board, phrases[i], advice);
}

static void test_no_board_is_advised_to_wire_a_pin_that_it_lacks(void **state)
{
	struct harness *harness = *state;
	struct process *list = process_expect(
		harness_spawn(harness, ARGUMENTS("sh", "-c", "cd config/modules; grep -l '^spi =' *.conf")),
		0);
	struct process *doctors[HARNESS_MAX_OWNED / 2];
	const char *boards[ARRAY_LENGTH(doctors)];
	size_t count = 0;

	/* Each doctor shows its stripes for a second, so they run together. */
	for (char *name = strtok(list->output, "\n"); name; name = strtok(NULL, "\n"), count++) {
		char config[256];

		snprintf(config, sizeof(config),
			 "[display main]\nmodule = %.*s\nspi = virtual\nte = none\n"
			 "repaint-interval = never\n",
			 (int)(strlen(name) - strlen(".conf")), name);
		boards[count] = name;
		doctors[count] = harness_spawn(
			harness, ARGUMENTS("paneld", "--doctor", "--config",
					   folder_write(harness->folder, name + 1, config).text));
	}
	assert_true(count >= 19);
	for (size_t i = 0; i < count; i++) {
		assert_says(process_expect(doctors[i], 0), "this board has");
		assert_no_missing_pin_is_advised(boards[i], doctors[i]->output);
	}

	harness_start_module(harness, "waveshare-1.3-hat");
	assert_says(harness_panelctl(harness, "doctor"), "this board has no TE pin");
	assert_no_missing_pin_is_advised("the running one", harness_panelctl(harness, "status")->output);
}

static void test_a_users_own_module_may_be_wired_even_if_it_names_its_bus(void **state)
{
	struct harness *harness = *state;

	folder_write(harness->folder, "own.conf",
		     "[module]\ncontroller = gc9a01\nspi = virtual\nte = none\n");
	harness_write_config(harness, "[display main]\nmodule = ./own.conf\n");
	assert_says(harness_panelctl(harness, "doctor", "--config", harness->config.text),
		    "wire the chip's TE pin");
}

/* The other daemon is that of the user who ran sudo. No real user has so large a number. */
static void test_doctor_and_status_name_the_socket_and_a_second_daemon(void **state)
{
	struct harness *harness = *state;
	struct path own = folder_path(harness->folder, "paneld/paneld.sock");
	char folder[64], other[128], doctor[128], status[128];

	snprintf(folder, sizeof(folder), "/tmp/paneld-99999%d", (int)getpid());
	snprintf(other, sizeof(other), "%s/paneld.sock", folder);
	snprintf(doctor, sizeof(doctor), "PANELD_SOCKET= SUDO_UID=99999%d panelctl doctor", (int)getpid());
	snprintf(status, sizeof(status), "PANELD_SOCKET= SUDO_UID=99999%d panelctl status", (int)getpid());

	struct process *first =
		harness_spawn(harness, ARGUMENTS("paneld", "--virtual", "--socket", own.text));
	struct process *second =
		harness_spawn(harness, ARGUMENTS("paneld", "--virtual=waveshare-2.0", "--socket", other));

	WAIT_UNTIL(strstr(process_read(first)->errors, "listening") &&
		   strstr(process_read(second)->errors, "listening"));

	struct process *answers[] = { run_in_terminal(harness, doctor, 0),
				      run_in_terminal(harness, status, 0) };

	process_signal(second, SIGTERM);
	process_expect(second, 0);
	assert_int_equal(rmdir(folder), 0);
	for (size_t i = 0; i < ARRAY_LENGTH(answers); i++) {
		assert_says(answers[i], own.text);
		assert_says(answers[i], "another paneld listens on");
	}
	assert_null(strstr(run_in_terminal(harness, status, 0)->output, other));
}

static void test_status_is_brief_on_a_terminal_until_something_is_wrong(void **state)
{
	struct harness *harness = *state;

	harness_start_module(harness, "pimoroni-display-hat-mini");

	struct process *brief = run_in_terminal(harness, "panelctl status", 0);
	struct process *piped = harness_panelctl(harness, "status");

	assert_says(brief, "  Module      pimoroni-display-hat-mini\r\n  Device      st7789v, virtual\r\n");
	assert_says(brief, harness->socket.text);
	assert_in_range(count_of(brief->output, "\n"), 5, 9);
	assert_null(strstr(brief->output, "Health"));
	assert_says(run_in_terminal(harness, "panelctl status --verbose", 0), "  Health  ");
	assert_says(piped, "online\n  Panel       st7789v, virtual, rgb565, rotation 0\n  Power  ");
	assert_null(strstr(piped->output, "pimoroni"));
	assert_null(strstr(piped->output, harness->socket.text));

	assert_says(brief, "saves no power");
	assert_int_equal(paneld_set_light(harness->connection, NULL, 30, 0), 0);
	assert_says(run_in_terminal(harness, "panelctl status", 0), "  Light       30% instead, held by ");

	harness_panelctl(harness, "fault", "vanish");
	harness_spawn(harness, ARGUMENTS("panelctl", "fill", "red"));
	WAIT_UNTIL(!harness_status(harness, NULL, "online")->integer);
	brief = run_in_terminal(harness, "panelctl status", 0);
	assert_says(brief, "  Problem  ");
	assert_says(brief, " bus errors");
}

#if HAVE_JSON
static void test_doctor_speaks_json(void **state)
{
	struct process *doctor = harness_panelctl(*state, "--json", "doctor");

	assert_says(doctor,
		    "{\"findings\":[{\"level\":\"ok\",\"display\":\"\",\"check\":\"daemon\",\"text\":");
	assert_says(doctor, "],\"problems\":0,\"warnings\":0}\n");
}
#endif

int main(void)
{
	const struct CMUnitTest tests[] = {
		harness_test(test_doctor_tries_the_panel_without_a_daemon),
		harness_test(test_doctor_lists_every_missing_device_with_its_place),
		harness_test(test_doctor_names_the_board_in_its_command_and_only_warns_of_a_button),
		harness_test(test_doctor_helps_with_a_file_that_is_wrong_or_empty),
		harness_test(test_doctor_examines_the_file_of_the_running_daemon),
		harness_test(test_doctor_reads_the_status_of_a_running_daemon),
		harness_test(test_doctor_says_whether_a_reset_chip_would_be_restored),
		harness_test(test_a_module_without_chip_select_is_not_advised_to_set_a_read_wire),
		harness_test(test_doctor_gives_each_cause_once_and_wraps_on_a_terminal),
		harness_test(test_no_board_is_advised_to_wire_a_pin_that_it_lacks),
		harness_test(test_a_users_own_module_may_be_wired_even_if_it_names_its_bus),
		harness_test(test_doctor_and_status_name_the_socket_and_a_second_daemon),
		harness_test(test_status_is_brief_on_a_terminal_until_something_is_wrong),
#if HAVE_JSON
		running_harness_test(test_doctor_speaks_json),
#endif
		harness_test(test_status_and_doctor_say_when_real_time_priority_is_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
