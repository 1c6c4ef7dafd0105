// SPDX-License-Identifier: MIT
#include "doctor/doctor.h"

#include <errno.h>
#include <glob.h>
#include <stdarg.h>

#include "board/linux_board.h"
#include "board/raspberry_pi.h"
#include "common/text.h"
#include "display/remedy.h"

void doctor_report(struct doctor *doctor, enum finding_level level, const char *check, const char *format,
		   ...)
{
	const char *display = doctor->settings ? doctor->settings->name : "";
	char text[2 * sizeof(struct error)];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	if (doctor->settings)
		raspberry_pi_name_board(text, sizeof(text), doctor->settings->board.module);
	doctor->problems += level == FINDING_PROBLEM;
	finding_write((struct finding){ level, display, check, text }, doctor->output);
}

static void suggest_first_display(struct doctor *doctor, const char *path, const char *fault)
{
	const char *node = "/dev/spidev0.0";
	glob_t nodes = { 0 };

	if (glob("/dev/spidev*", 0, NULL, &nodes) == 0)
		node = nodes.gl_pathv[0];
	else
		doctor_report(doctor, FINDING_PROBLEM, "spi",
			      "there is no /dev/spidev*; enable the bus in the device tree (on a Raspberry "
			      "Pi, " RASPBERRY_PI_SETUP
			      ", or dtparam=spi=on in config.txt) and reboot, or try paneld --virtual");
	doctor_report(doctor, FINDING_PROBLEM, "config",
		      "%s %s; on a Raspberry Pi, run " RASPBERRY_PI_SETUP
		      ", or add a [display main] section with module = NAME (from paneld "
		      "--list-modules); a loose module also needs spi = %s and its lines, as in dc = GPIO25 "
		      "and reset = GPIO27",
		      path, fault, node);
	globfree(&nodes);
}

static void check_reset_recovery(struct doctor *doctor, const struct board *board)
{
	const struct display_settings *settings = doctor->settings;
	const struct scanout_settings *scanout = &settings->scanout;
	bool has_wire = board->has_te || settings->chip.link.read_wire != READ_WIRE_NONE;
	const char *why_seen = chip_settings_why_repaint_shows(&settings->chip);
	int64_t interval_ns = scanout_repaint_interval(scanout, !why_seen);
	struct error remedy;

	if (has_wire && scanout->health_interval_ns != TIME_NEVER)
		return;
	if (interval_ns == TIME_NEVER)
		doctor_report(doctor, FINDING_NOTE, "reset",
			      "nothing would restore the chip if static electricity reset it; %s",
			      remedy_for_reset(settings, has_wire, &remedy));
	else if (why_seen)
		doctor_report(doctor, FINDING_NOTE, "reset", "the repaint every %g s may be seen, since %s",
			      (double)interval_ns / NS_PER_S, why_seen);
	else
		doctor_report(doctor, FINDING_OK, "reset",
			      "a repaint every %g s restores the chip if static electricity resets it",
			      (double)interval_ns / NS_PER_S);
}

/* Reports what can be told from the configuration alone. */
static void check_wiring(struct doctor *doctor, const struct board *board)
{
	const struct display_settings *settings = doctor->settings;
	const struct controller *controller = settings->chip.controller;
	struct link_settings link = chip_settings_link(&settings->chip);

	doctor_report(doctor, FINDING_OK, "config", "%s%s, %s at %s",
		      settings->board.is_virtual ? "a virtual " : "", controller->name,
		      wiring_name(link.wiring), text_from_frequency(link.pixel_hz).text);
	if (!controller->is_generic && link.pixel_hz > controller->max_write_hz[link.wiring])
		doctor_report(doctor, FINDING_NOTE, "config",
			      "the clock is above the datasheet's; if colors are wrong, lower speed first");
	if (!board->has_line[BOARD_LINE_RESET] && settings->board.lines[BOARD_LINE_RESET].origin[0] == '\0')
		doctor_report(doctor, FINDING_WARNING, "config",
			      "there is no reset line, and the chip needs a pulse after power-up; set reset, "
			      "or reset = none if the module has a reset circuit of its own");
	check_reset_recovery(doctor, board);
	if (settings->board.backlight.kind == BACKLIGHT_NONE && settings->board.backlight_origin[0] == '\0')
		doctor_report(
			doctor, FINDING_NOTE, "config",
			"paneld does not switch the light; tie the module's BL pin on, or set backlight");
}

static void check_board(struct doctor *doctor, struct board *board)
{
	const struct display_settings *settings = doctor->settings;
	struct display_settings found = *settings;
	bool is_real = !settings->board.is_virtual;
	struct error error;

	check_wiring(doctor, board);
	if (is_real && !doctor_check_host(doctor))
		return;
	if (board->ops->open(board, &error) < 0) {
		doctor_report(doctor, FINDING_PROBLEM, "devices", "%s", error.text);
		return;
	}
	if (is_real && !doctor_find_read_wire(doctor, board, linux_board_reopen, &found))
		return;
	doctor->settings = &found;
	doctor_probe_panel(doctor, board);
	doctor->settings = settings;
}

static void check_display(struct doctor *doctor)
{
	const struct display_settings *settings = doctor->settings;
	struct clock clock = clock_monotonic();
	struct line_pool *pool = line_pool_new();
	struct virtual_panel *virtual = NULL;
	struct board *board = NULL;
	struct error error;

	error_no_memory(&error);
	if (settings->board.is_virtual &&
	    virtual_panel_new(settings->name, &settings->virtual, &clock, &virtual, &error) == 0)
		board = virtual_panel_board(virtual);
	if (!settings->board.is_virtual && pool)
		board = linux_board_new(&settings->board, pool, &clock);

	if (board) {
		check_board(doctor, board);
		board->ops->destroy(board);
	} else {
		doctor_report(doctor, FINDING_PROBLEM, "devices", "%s", error.text);
	}
	line_pool_free(pool);
}

bool doctor_run(const struct config_source *source, FILE *output)
{
	struct doctor doctor = { .output = output, .sysfs = "/sys" };
	struct problems problems = { 0 };
	const char *path = config_path(source);
	AUTO(config_free_pointee) struct config *config = config_load(source, &problems);
	bool is_missing = path && access(path, F_OK) < 0 && errno == ENOENT;

	for (size_t i = 0; !is_missing && i < MIN(problems.count, (size_t)PROBLEMS_KEPT); i++)
		doctor_report(&doctor, FINDING_PROBLEM, "config", "%s", problems.list[i].error.text);
	for (size_t i = 0; i < MIN(problems.warning_count, (size_t)WARNINGS_KEPT); i++)
		doctor_report(&doctor, FINDING_WARNING, "config", "%s", problems.warnings[i].text);
	if (is_missing || (path && config && config->display_count == 0))
		suggest_first_display(&doctor, path, is_missing ? "does not exist" : "has no display");

	for (size_t i = 0; config && i < config->display_count; i++) {
		doctor = (struct doctor){ output, doctor.sysfs, doctor.problems,
					  .settings = &config->displays[i] };
		check_display(&doctor);
	}
	return doctor.problems == 0;
}
