// SPDX-License-Identifier: MIT
/* panelctl doctor: the findings of `paneld --doctor`, and those from the status of a running daemon. */
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <string.h>
#include <sys/wait.h>

#include "common/file.h"
#include "common/finding.h"
#include "common/text.h"
#include "panelctl/command.h"
#include "panelctl/json.h"
#include "panelctl/process.h"

struct diagnosis {
	struct invocation *invocation;
	struct paneld_list *displays; /* the status, or NULL if no daemon runs */
	unsigned counts[FINDING_LEVEL_COUNT];
	char said[16384]; /* a line for each finding so far, as far as they fit */
};

/* Has a finding for this display begun with this text? */
static bool was_said(const struct diagnosis *diagnosis, const char *display, const char *text)
{
	char line[2048];

	snprintf(line, sizeof(line), "\n%s\t%s", display, text);
	return strstr(diagnosis->said, line);
}

static void diagnosis_add(struct diagnosis *diagnosis, struct finding finding)
{
	struct json *result = diagnosis->invocation->result;
	const char *only = diagnosis->invocation->options.display;
	size_t used = strlen(diagnosis->said);
	char line[2048], text[sizeof(line)];

	if ((only && finding.display[0] != '\0' && strcmp(only, finding.display) != 0) ||
	    was_said(diagnosis, finding.display, finding.text))
		return;
	snprintf(diagnosis->said + used, sizeof(diagnosis->said) - used, "\n%s\t%s", finding.display,
		 finding.text);
	diagnosis->counts[finding.level]++;
	if (result) {
		struct json *entry = json_append(result, "findings");

		json_add_text(entry, "level", finding_level_name(finding.level));
		json_add_text(entry, "display", finding.display);
		json_add_text(entry, "check", finding.check);
		json_add_text(entry, "text", finding.text);
		return;
	}
	snprintf(line, sizeof(line), "%s%s%s: %s", finding.display, finding.display[0] ? " " : "",
		 finding.check, finding.text);
	print_titled(finding_level_name(finding.level), 9, text_escape(text, sizeof(text), line));
	fflush(stdout);
}

/* `display` is NULL for a finding that is not about one display. */
PRINTF_LIKE(5)
static void report(struct diagnosis *diagnosis, const struct paneld_record *display, enum finding_level level,
		   const char *check, const char *format, ...)
{
	char text[1536];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	diagnosis_add(diagnosis,
		      (struct finding){ level, display ? record_text(display, "name") : "", check, text });
}

static void report_counts(struct diagnosis *diagnosis, const struct paneld_record *display)
{
	static const struct {
		const char *name, *check, *meaning, *advice;
		enum finding_level level;
	} counters[] = {
		{ "bus_errors", "spi", "failed transfers", "the kernel's log may say why", FINDING_WARNING },
		{ "recoveries", "panel", "recoveries", "if they go on, check the supply, and the connections",
		  FINDING_NOTE },
		{ "torn_frames", "clock", "frames that may have torn",
		  "raise speed, or change less at a time", FINDING_NOTE },
		{ "broken_rules", "panel", "broken rules of the datasheet", "paneld's log names them",
		  FINDING_WARNING },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(counters); i++) {
		double count = record_number(display, counters[i].name);

		if (count > 0)
			report(diagnosis, display, counters[i].level, counters[i].check, "%s: %.0f; %s",
			       counters[i].meaning, count, counters[i].advice);
	}
}

static void report_awake(struct diagnosis *diagnosis, const struct paneld_record *display)
{
	const char *read_back = record_text(display, "read_back");
	const char *sync = record_text(display, "sync"), *remedy = record_text(display, "tearing_remedy");
	const char *source = strcmp(sync, "te") == 0 ? "TE" : "the chip's scanline";
	double refresh_hz = record_number(display, "refresh_hz");

	if (strcmp(sync, "none") == 0)
		report(diagnosis, display, FINDING_NOTE, "te",
		       "updates are not timed to the scan, so moving pictures can tear; %s",
		       remedy[0] ? remedy : "if te is set, check that wire");
	else if (refresh_hz > 0)
		report(diagnosis, display, FINDING_OK, "te", "updates follow %s, at %.1f Hz", source,
		       refresh_hz);
	else
		report(diagnosis, display, FINDING_NOTE, "te",
		       "%s has not been heard yet; ask again in a second", source);
	if (strcmp(read_back, "good") == 0)
		report(diagnosis, display, FINDING_OK, "read",
		       "the chip reports the state that it was put in");
	else if (read_back[0] != '\0')
		report(diagnosis, display, FINDING_WARNING, "read",
		       "the chip's state is %s; if that lasts, check the read wire, or set read-wire = none",
		       read_back);
	if (record_text(display, "reset_remedy")[0] != '\0')
		report(diagnosis, display, FINDING_NOTE, "reset",
		       "nothing would restore the chip if static electricity reset it; %s",
		       record_text(display, "reset_remedy"));
	if (record_number(display, "brightness") == 0)
		report(diagnosis, display, FINDING_WARNING, "backlight",
		       "the brightness is 0%%; run panelctl brightness 100%%");
}

static void report_status(struct diagnosis *diagnosis, const struct paneld_record *display)
{
	const char *power = record_text(display, "power"), *id = record_text(display, "chip_id");
	const char *reason = record_text(display, "power_reason");

	if (record_number(display, "online") == 0) {
		const char *problem = record_text(display, "problem");
		bool is_known = *problem && was_said(diagnosis, record_text(display, "name"), problem);

		report(diagnosis, display, is_known ? FINDING_NOTE : FINDING_PROBLEM, "daemon",
		       "the display is offline: %s", is_known ? "see above" : problem);
		return;
	}
	report(diagnosis, display, FINDING_OK, "daemon",
	       "the display is online; panelctl testcard --timeout 30s checks its colors and edges");
	if (record_number(display, "bus_hz") > 0)
		report(diagnosis, display, FINDING_OK, "clock",
		       "pixels go at %.1f MHz, and a message costs %.0f us",
		       record_number(display, "bus_hz") / 1e6, record_number(display, "message_us"));
	if (record_text(display, "clock_remedy")[0] != '\0')
		report(diagnosis, display, FINDING_NOTE, "clock", "%s", record_text(display, "clock_remedy"));
	if (strcmp(record_text(display, "real_time"), "refused") == 0)
		report(diagnosis, display, FINDING_NOTE, "priority",
		       "real-time priority was refused, so updates can be late and tear while the CPU is "
		       "busy. paneld's systemd unit or ulimit -r 20 allows it, unless a container forbids "
		       "it");
	if (id[0] != '\0')
		report(diagnosis, display, FINDING_OK, "id", "the ID is %s", id);
	if (strcmp(power, "sleep") == 0 || strcmp(power, "off") == 0)
		report(diagnosis, display, FINDING_NOTE, "power", "the state is %s (%s); run panelctl %s",
		       power, reason, strcmp(reason, "suspend") == 0 ? "resume" : "power on");
	else
		report_awake(diagnosis, display);
	report_counts(diagnosis, display);
}

static const struct paneld_record *display_at(const struct diagnosis *diagnosis, size_t index)
{
	return diagnosis->displays ? paneld_list_at(diagnosis->displays, index) : NULL;
}

/*
 * A display that the daemon has online is in order, even if this user cannot open its devices. Of a virtual
 * one, the daemon's doctor tries a panel of its own, which says nothing of the running one.
 */
static bool is_disproved(const struct diagnosis *diagnosis, struct finding finding)
{
	const struct paneld_record *display;

	for (size_t i = 0; (display = display_at(diagnosis, i)); i++) {
		if (strcmp(record_text(display, "name"), finding.display) != 0)
			continue;
		if (record_number(display, "virtual") != 0)
			return !diagnosis->invocation->options.config && strcmp(finding.check, "config") != 0;
		return finding.level == FINDING_PROBLEM && record_number(display, "online") != 0;
	}
	return false;
}

static bool is_all_virtual(const struct diagnosis *diagnosis)
{
	for (size_t i = 0; display_at(diagnosis, i); i++) {
		if (record_number(display_at(diagnosis, i), "virtual") == 0)
			return false;
	}
	return display_at(diagnosis, 0) != NULL;
}

/* Prefers the paneld that came with this program: beside it, in sbin, or in the same build tree. */
static void find_daemon(char path[PATH_MAX])
{
	static const char *const places[] = { "paneld", "../sbin/paneld", "../../daemon/paneld" };

	for (size_t i = 0; i < ARRAY_LENGTH(places); i++)
		if (file_beside_program(places[i], path) == 0 && access(path, X_OK) == 0)
			return;
	snprintf(path, PATH_MAX, "paneld");
}

static int redirect_output(void *fd, struct error *error)
{
	return dup2(*(int *)fd, STDOUT_FILENO) < 0 ? error_set(error, -errno, "%s", strerror(errno)) : 0;
}

/* `config` is NULL for the system's file. `is_virtual` needs a file, and leaves the real devices alone. */
static pid_t start_daemon_doctor(const char *config, bool is_virtual, int output_fd)
{
	char path[PATH_MAX], doctor_flag[] = "--doctor", config_flag[PATH_MAX + 16],
			     virtual_flag[] = "--virtual";
	char *arguments[] = { path, doctor_flag, config ? config_flag : NULL,
			      is_virtual ? virtual_flag : NULL, NULL };

	find_daemon(path);
	snprintf(config_flag, sizeof(config_flag), "--config=%s", config ? config : "");
	return child_start(&(struct launch){ arguments, 0, redirect_output, &output_fd }, NULL);
}

/* Reads the findings from `fd` and closes it. Returns the number of findings. */
static unsigned relay_findings(struct diagnosis *diagnosis, int fd)
{
	FILE *file = fdopen(fd, "r");
	AUTO_FREE char *line = NULL;
	struct finding finding;
	unsigned count = 0;
	size_t size = 0;

	if (!file) {
		close(fd);
		return 0;
	}
	while (getline(&line, &size, file) > 0 && finding_parse(line, &finding)) {
		count++;
		if (!is_disproved(diagnosis, finding))
			diagnosis_add(diagnosis, finding);
	}
	fclose(file);
	return count;
}

static void examine(struct diagnosis *diagnosis, const char *config, bool is_virtual)
{
	int ends[2] = { -1, -1 }, status = 0;
	pid_t pid = pipe2(ends, O_CLOEXEC) < 0 ? -errno : start_daemon_doctor(config, is_virtual, ends[1]);

	close_pointee(&ends[1]);
	if (pid < 0) {
		close_pointee(&ends[0]);
		report(diagnosis, NULL, diagnosis->displays ? FINDING_NOTE : FINDING_PROBLEM, "devices",
		       "cannot run paneld, which examines the devices (%s); install it, or add it to PATH",
		       strerror(-pid));
		return;
	}

	unsigned count = relay_findings(diagnosis, ends[0]);

	waitpid(pid, &status, 0);
	if (count == 0 || !WIFEXITED(status) || WEXITSTATUS(status) > EXIT_FAILURE)
		report(diagnosis, NULL, FINDING_PROBLEM, "devices",
		       "paneld --doctor did not finish; run it alone to see why");
}

/*
 * Examines the file that the user named, or else the running daemon's, or else the system's. A daemon with
 * only virtual panels may have been started with --virtual, and leaves the devices in its file alone; so does
 * the doctor.
 */
static void examine_chosen_file(struct diagnosis *diagnosis)
{
	const char *named = diagnosis->invocation->options.config;
	const char *running =
		diagnosis->displays ? paneld_config_file(diagnosis->invocation->connection) : NULL;

	if (named) {
		examine(diagnosis, named, false);
	} else if (running) {
		report(diagnosis, NULL, FINDING_OK, "daemon", "paneld runs on %s, so that file is examined",
		       running);
		examine(diagnosis, running, is_all_virtual(diagnosis));
	} else if (!is_all_virtual(diagnosis)) {
		examine(diagnosis, NULL, false);
	}
}

static void ask_daemon(struct diagnosis *diagnosis)
{
	struct invocation *invocation = diagnosis->invocation;
	int result = invocation_connect(invocation);
	struct error other;

	if (result >= 0) {
		diagnosis->displays = paneld_get_status(invocation->connection, invocation->options.display);
		result = diagnosis->displays ? 0 : invocation_check(invocation, -errno);
	}
	if (result < 0) {
		bool is_stopped = result == -ENOENT || result == -ECONNREFUSED;

		report(diagnosis, NULL, is_stopped ? FINDING_NOTE : FINDING_PROBLEM, "daemon", "%s",
		       invocation->error.text);
	} else {
		report(diagnosis, NULL, FINDING_OK, "daemon", "paneld answers on %s",
		       paneld_socket_path(invocation->connection));
	}
	if (invocation_find_other_daemon(invocation, &other))
		report(diagnosis, NULL, FINDING_WARNING, "daemon", "%s", other.text);
}

static int run_doctor(struct invocation *invocation)
{
	struct diagnosis diagnosis = { .invocation = invocation };
	const unsigned *counts = diagnosis.counts;

	ask_daemon(&diagnosis);
	examine_chosen_file(&diagnosis);
	if (diagnosis.displays && !display_at(&diagnosis, 0))
		report(&diagnosis, NULL, counts[FINDING_PROBLEM] ? FINDING_NOTE : FINDING_PROBLEM, "daemon",
		       "paneld runs with no display; once its configuration has one, run systemctl reload "
		       "paneld");
	for (size_t i = 0; display_at(&diagnosis, i); i++)
		report_status(&diagnosis, display_at(&diagnosis, i));
	paneld_list_free(diagnosis.displays);

	json_add_number(invocation->result, "problems", counts[FINDING_PROBLEM]);
	json_add_number(invocation->result, "warnings", counts[FINDING_WARNING]);
	if (!invocation->result)
		printf("\nProblems: %u. Warnings: %u.\n", counts[FINDING_PROBLEM], counts[FINDING_WARNING]);
	return counts[FINDING_PROBLEM] > 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}

const struct command command_doctor = {
	.name = "doctor",
	.summary = "Find out why a panel shows nothing",
	.details = "Checks the configuration, the devices and their permissions, the lines and who\n"
		   "holds them, the chip's ID, TE and the real clock, and says what to do about\n"
		   "each finding. A panel that no daemon is driving is reset, tried for a read\n"
		   "wire that could make it tear-free, and shows stripes for a second. The exit\n"
		   "status is 1 if there is a problem.",
	.example = "sudo panelctl doctor",
	.options = WITH(CONFIG),
	.run = run_doctor,
};
