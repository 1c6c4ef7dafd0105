#include "doctor/doctor.h"

#include <glob.h>

#include "board/linux_board.h"
#include "common/text.h"
#include "doctor/examination.h"

static void suggest_first_display(struct examination *examination, const char *path)
{
	const char *node = "/dev/spidev0.0";
	glob_t nodes = { 0 };

	if (glob("/dev/spidev*", 0, NULL, &nodes) == 0)
		node = nodes.gl_pathv[0];
	else
		examination_report(
			examination, FINDING_PROBLEM, "spi",
			"there is no /dev/spidev*; enable the bus in the device tree (on a Raspberry "
			"Pi, dtparam=spi=on in config.txt) and reboot, or try paneld --virtual");
	examination_report(examination, FINDING_PROBLEM, "config",
			   "%s has no display; add a [display main] section with module = NAME (from paneld "
			   "--list-modules), spi = %s, and the lines, as in dc = GPIO25 and reset = GPIO27",
			   path, node);
	globfree(&nodes);
}

/* What the configuration alone shows. */
static void examine_wiring(struct examination *examination, const struct board *board)
{
	const struct display_settings *settings = examination->settings;
	const struct controller *controller = settings->chip.controller;
	struct link_settings link = chip_settings_link(&settings->chip);

	examination_report(examination, FINDING_OK, "config", "%s%s, %s at %s",
			   settings->board.is_virtual ? "a virtual " : "", controller->name,
			   wiring_name(link.wiring), text_from_frequency(link.pixel_hz).text);
	if (!controller->is_generic && link.pixel_hz > controller->max_write_hz[link.wiring])
		examination_report(
			examination, FINDING_NOTE, "config",
			"the clock is above the datasheet's; if colors are wrong, lower speed first");
	if (!board->has_line[BOARD_LINE_RESET])
		examination_report(
			examination, FINDING_WARNING, "config",
			"there is no reset line, and the chip needs a pulse after power-up; set reset, "
			"unless the module has a reset circuit of its own");
	if (!board->has_te)
		examination_report(
			examination, FINDING_NOTE, "config",
			"there is no TE line, so moving pictures can tear; if the module has the pin, "
			"wire it and set te");
	if (!board->has_te && link.read_wire == READ_WIRE_NONE &&
	    settings->scanout.repaint_interval_ns == TIME_NEVER)
		examination_report(examination, FINDING_NOTE, "config",
				   "nothing would notice a chip that static has reset; set te, read-wire or "
				   "repaint-interval");
	if (settings->board.backlight.kind == BACKLIGHT_NONE)
		examination_report(
			examination, FINDING_NOTE, "config",
			"paneld does not switch the light; tie the module's BL pin on, or set backlight");
}

static void examine_board(struct examination *examination, struct board *board)
{
	struct error error;

	examine_wiring(examination, board);
	if (!examination->settings->board.is_virtual && !examine_devices(examination))
		return;
	if (board->ops->open(board, &error) < 0)
		examination_report(examination, FINDING_PROBLEM, "devices", "%s", error.text);
	else
		examine_panel(examination, board);
}

static void examine_display(struct examination *examination)
{
	const struct display_settings *settings = examination->settings;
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
		examine_board(examination, board);
		board->ops->destroy(board);
	} else {
		examination_report(examination, FINDING_PROBLEM, "devices", "%s", error.text);
	}
	line_pool_free(pool);
}

bool doctor_run(const struct config_source *source, FILE *output)
{
	struct examination examination = { .output = output };
	struct problems problems = { 0 };
	const char *path = config_path(source);
	AUTO(config_free_pointee) struct config *config = config_load(source, &problems);

	for (size_t i = 0; i < MIN(problems.count, (size_t)PROBLEMS_KEPT); i++)
		examination_report(&examination, FINDING_PROBLEM, "config", "%s",
				   problems.list[i].error.text);
	if (problems.warning.text[0])
		examination_report(&examination, FINDING_WARNING, "config", "%s", problems.warning.text);
	if (path && (config ? config->display_count == 0 : access(path, F_OK) < 0))
		suggest_first_display(&examination, path);

	for (size_t i = 0; config && i < config->display_count; i++) {
		examination.settings = &config->displays[i];
		examine_display(&examination);
	}
	return examination.problems == 0;
}
