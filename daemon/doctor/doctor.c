// SPDX-License-Identifier: MIT
#include "doctor/doctor.h"

#include <errno.h>
#include <glob.h>
#include <grp.h>
#include <pwd.h>
#include <stdarg.h>
#include <string.h>
#include <sys/stat.h>

#include "board/gpio.h"
#include "board/linux_board.h"
#include "board/spidev.h"
#include "common/text.h"

#define SERVICE_USER "paneld"

enum {
	RECOMMENDED_BUFFER_BYTES = 32768,
	MAX_GROUPS = 256,
};

void doctor_report(struct doctor *doctor, enum finding_level level, const char *check, const char *format,
		   ...)
{
	const char *display = doctor->settings ? doctor->settings->name : "";
	char text[2 * sizeof(struct error)];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	doctor->problems += level == FINDING_PROBLEM;
	finding_write((struct finding){ level, display, check, text }, doctor->output);
}

static bool user_may_use(const struct passwd *user, const struct stat *node)
{
	gid_t groups[MAX_GROUPS];
	int count = MAX_GROUPS;
	mode_t needed = node->st_uid == user->pw_uid ? S_IRUSR | S_IWUSR : S_IROTH | S_IWOTH;

	if (node->st_uid != user->pw_uid && getgrouplist(user->pw_name, user->pw_gid, groups, &count) >= 0) {
		for (int i = 0; i < count; i++)
			needed = groups[i] == node->st_gid ? S_IRGRP | S_IWGRP : needed;
	}
	return (node->st_mode & needed) == needed;
}

/* The user who runs the doctor, often root, may be able to open a device that the service cannot. */
static void check_service_access(struct doctor *doctor, const char *check, const char *path)
{
	const struct passwd *user = getpwnam(SERVICE_USER);
	struct stat node;

	if (user && stat(path, &node) == 0 && !user_may_use(user, &node))
		doctor_report(doctor, FINDING_WARNING, check,
			      "the service's user, " SERVICE_USER ", may not use %s; install paneld's udev "
			      "rules and run udevadm trigger",
			      path);
}

static void check_buffer(struct doctor *doctor)
{
	size_t bytes = spidev_buffer_bytes("/sys");

	if (bytes >= RECOMMENDED_BUFFER_BYTES || doctor->settings->board.spi.max_message_bytes > 0)
		doctor_report(doctor, FINDING_OK, "bufsiz", "spidev takes %zu bytes a message", bytes);
	else
		doctor_report(doctor, FINDING_NOTE, "bufsiz",
			      "spidev takes %zu bytes a message; spidev.bufsiz=65536 on the kernel's command "
			      "line makes large updates quicker",
			      bytes);
}

/* Returns the result of opening the device. */
static int check_spi(struct doctor *doctor)
{
	const struct spi_settings *settings = &doctor->settings->board.spi;
	struct spidev spidev = { .fd = -1 };
	struct error error;
	int result = spidev_open(settings, "/sys", &spidev, &error);

	if (result == 0)
		doctor_report(doctor, FINDING_OK, "spi", "%s works in mode %d, %s 9-bit words",
			      settings->path, settings->mode, spidev.has_nine_bit_words ? "with" : "without");
	else if (result == -EBUSY)
		doctor_report(doctor, FINDING_NOTE, "spi",
			      "a running paneld has %s, so the panel is left alone; stop it for a full test",
			      settings->path);
	else
		doctor_report(doctor, FINDING_PROBLEM, "spi", "%s: %s", settings->origin, error.text);
	spidev_close(&spidev);

	check_service_access(doctor, "spi", settings->path);
	if (result != -ENOENT)
		check_buffer(doctor);
	return result;
}

/* If a running daemon has this display, it is no problem that paneld has claimed the line. */
static void check_line(struct doctor *doctor, const char *check, const char *name, const char *origin,
		       bool daemon_is_running)
{
	struct gpio_place place = { 0 };
	struct error error;
	char path[64];

	if (name[0] == '\0')
		return;

	int result = gpio_find(name, &place, &error);
	bool is_ours = daemon_is_running && strncmp(place.consumer, "paneld ", strlen("paneld ")) == 0;

	if (result == 0 && place.in_use && !is_ours)
		result = gpio_explain_busy(&place, &error);
	if (result < 0) {
		doctor_report(doctor, FINDING_PROBLEM, check, "%s: %s", origin, error.text);
		return;
	}
	doctor_report(doctor, FINDING_OK, check, "%s is line %u of %s (%s), and %s", name, place.offset,
		      place.chip, place.label, place.in_use ? "paneld has it" : "free");
	snprintf(path, sizeof(path), "/dev/%s", place.chip);
	check_service_access(doctor, check, path);
}

/*
 * Checks the device nodes, permissions and lines, and claims no line. Unlike opening a board, this goes on
 * after a problem. Returns whether all the devices are there and free.
 */
static bool check_devices(struct doctor *doctor)
{
	const struct board_settings *board = &doctor->settings->board;
	const struct line_settings *button = &doctor->settings->inputs.wake_button;
	unsigned problems_before = doctor->problems;
	bool daemon_is_running = check_spi(doctor) == -EBUSY;

	for (enum board_line line = 0; line < BOARD_LINE_COUNT; line++)
		check_line(doctor, board_line_name(line), board->lines[line].name, board->lines[line].origin,
			   daemon_is_running);
	check_line(doctor, "te", board->te.name, board->te.origin, daemon_is_running);
	if (board->backlight.kind == BACKLIGHT_GPIO)
		check_line(doctor, "backlight", board->backlight.device, board->backlight_origin,
			   daemon_is_running);
	check_line(doctor, "wake-button", button->name, button->origin, daemon_is_running);
	return !daemon_is_running && doctor->problems == problems_before;
}

static void suggest_first_display(struct doctor *doctor, const char *path)
{
	const char *node = "/dev/spidev0.0";
	glob_t nodes = { 0 };

	if (glob("/dev/spidev*", 0, NULL, &nodes) == 0)
		node = nodes.gl_pathv[0];
	else
		doctor_report(doctor, FINDING_PROBLEM, "spi",
			      "there is no /dev/spidev*; enable the bus in the device tree (on a Raspberry "
			      "Pi, dtparam=spi=on in config.txt) and reboot, or try paneld --virtual");
	doctor_report(doctor, FINDING_PROBLEM, "config",
		      "%s has no display; add a [display main] section with module = NAME (from paneld "
		      "--list-modules), spi = %s, and the lines, as in dc = GPIO25 and reset = GPIO27",
		      path, node);
	globfree(&nodes);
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
	if (!board->has_line[BOARD_LINE_RESET])
		doctor_report(doctor, FINDING_WARNING, "config",
			      "there is no reset line, and the chip needs a pulse after power-up; set reset, "
			      "unless the module has a reset circuit of its own");
	if (!board->has_te)
		doctor_report(doctor, FINDING_NOTE, "config",
			      "there is no TE line, so moving pictures can tear; if the module has the pin, "
			      "wire it and set te");
	if (!board->has_te && link.read_wire == READ_WIRE_NONE &&
	    settings->scanout.repaint_interval_ns == TIME_NEVER)
		doctor_report(doctor, FINDING_NOTE, "config",
			      "nothing would notice a chip that static has reset; set te, read-wire or "
			      "repaint-interval");
	if (settings->board.backlight.kind == BACKLIGHT_NONE)
		doctor_report(
			doctor, FINDING_NOTE, "config",
			"paneld does not switch the light; tie the module's BL pin on, or set backlight");
}

static void check_board(struct doctor *doctor, struct board *board)
{
	struct error error;

	check_wiring(doctor, board);
	if (!doctor->settings->board.is_virtual && !check_devices(doctor))
		return;
	if (board->ops->open(board, &error) < 0)
		doctor_report(doctor, FINDING_PROBLEM, "devices", "%s", error.text);
	else
		doctor_probe_panel(doctor, board);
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
	struct doctor doctor = { .output = output };
	struct problems problems = { 0 };
	const char *path = config_path(source);
	AUTO(config_free_pointee) struct config *config = config_load(source, &problems);

	for (size_t i = 0; i < MIN(problems.count, (size_t)PROBLEMS_KEPT); i++)
		doctor_report(&doctor, FINDING_PROBLEM, "config", "%s", problems.list[i].error.text);
	for (size_t i = 0; i < MIN(problems.warning_count, (size_t)WARNINGS_KEPT); i++)
		doctor_report(&doctor, FINDING_WARNING, "config", "%s", problems.warnings[i].text);
	if (path && (config ? config->display_count == 0 : access(path, F_OK) < 0))
		suggest_first_display(&doctor, path);

	for (size_t i = 0; config && i < config->display_count; i++) {
		doctor.settings = &config->displays[i];
		check_display(&doctor);
	}
	return doctor.problems == 0;
}
