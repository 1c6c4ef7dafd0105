// SPDX-License-Identifier: MIT
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "common/file.h"
#include "common/log.h"
#include "common/text.h"
#include "config/config.h"
#include "config/init.h"
#include "config/modules.h"
#include "doctor/doctor.h"
#include "options.h"
#include "service.h"

static int list_modules(const char *config_file)
{
	struct problems problems = { 0 };

	module_list_print(config_file, isatty(STDOUT_FILENO), stdout, &problems);
	problems_log(&problems);
	return problems.count == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}

/* Runs the paneld-import that is beside this program. Returns only if that fails. */
static int run_importer(struct options *options)
{
	char importer[PATH_MAX] = "paneld-import";

	file_beside_program("paneld-import", importer);
	options->import_arguments[0] = importer;
	execvp(importer, options->import_arguments);
	log_error("--import needs %s, which cannot be run: %s; it is built with -Dimporter=true, and can "
		  "make the module on any other computer",
		  importer, strerror(errno));
	return EXIT_FAILURE;
}

static int print_displays(const struct config *config, const char *path)
{
	char shown[PATH_MAX];

	for (size_t i = 0; i < config->display_count; i++) {
		const struct display_settings *display = &config->displays[i];
		struct size picture = display_settings_picture_size(display);
		struct link_settings link = chip_settings_link(&display->chip);

		printf("%s: %dx%d, %s on %s, %s at %s\n", display->name, picture.width, picture.height,
		       display->chip.controller->name,
		       display->board.is_virtual ? "a virtual panel" : display->board.spi.path,
		       wiring_name(link.wiring), text_from_frequency(link.pixel_hz).text);
		fflush(stdout);
		config_log_init(display);
	}
	if (path)
		printf("%s is valid%s.\n", text_escape(shown, sizeof(shown), path),
		       config->display_count ? "" : ", but has no display");
	return EXIT_SUCCESS;
}

static int use_config(const struct options *options)
{
	struct problems problems = { 0 };
	AUTO(config_free_pointee) struct config *config = config_load(&options->source, &problems);
	struct error error;

	problems_log(&problems);
	if (!config)
		return EXIT_FAILURE;
	if (options->action == ACTION_CHECK)
		return print_displays(config, config_path(&options->source));
	if (service_run(options, config, &error) < 0) {
		log_error("%s", error.text);
		return EXIT_FAILURE;
	}
	return EXIT_SUCCESS;
}

/* Otherwise the first device that is opened takes the place of standard error, and is sent the log. */
static void fill_closed_streams(void)
{
	for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
		if (fcntl(fd, F_GETFD) < 0 && open("/dev/null", O_RDWR) < 0)
			return;
}

int main(int argc, char **argv)
{
	struct options options;
	struct error error;

	fill_closed_streams();
	if (options_parse(argc, argv, &options, &error) < 0) {
		log_error("%s", error.text);
		log_info("See paneld --help.");
		return EXIT_USAGE;
	}
	switch (options.action) {
	case ACTION_HELP:
		options_print_help();
		return EXIT_SUCCESS;
	case ACTION_VERSION:
		puts("paneld " PANELD_VERSION);
		return EXIT_SUCCESS;
	case ACTION_DOCTOR:
		return doctor_run(&options.source, stdout) ? EXIT_SUCCESS : EXIT_FAILURE;
	case ACTION_IMPORT:
		return run_importer(&options);
	case ACTION_LIST_MODULES:
		return list_modules(config_path(&options.source));
	default:
		return use_config(&options);
	}
}
