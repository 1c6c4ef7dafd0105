// SPDX-License-Identifier: MIT
/* The command line of paneld-import. */
#include <getopt.h>
#include <stdio.h>
#include <string.h>

#include "common/file.h"
#include "common/log.h"
#include "common/parse.h"
#include "controller/settings.h"
#include "import/import.h"

static const struct option flags[] = {
	{ "controller", required_argument, NULL, 'C' },
	{ "memory", required_argument, NULL, 'M' },
	{ "size", required_argument, NULL, 'S' },
	{ "offset", required_argument, NULL, 'O' },
	{ "define", required_argument, NULL, 'D' },
	{ "call", required_argument, NULL, 'F' },
	{ "help", no_argument, NULL, 'h' },
	{ "version", no_argument, NULL, 'V' },
	{ 0 },
};

static const char help[] =
	"Usage: paneld-import FILE --controller NAME [OPTION...]\n"
	"Prints a module file for a vendor's init sequence. The FILE - is standard input.\n"
	"\n"
	"The panel:\n"
	"  --controller NAME    the chip that the sequence is for\n"
	"  --memory WxH         the size of its memory, if that can vary\n"
	"  --size WxH           the picture's size in the vendor's driver\n"
	"                       (default: the whole memory)\n"
	"  --offset X,Y         what that driver adds to a column and row (default: 0,0)\n"
	"\n"
	"The vendor's code:\n"
	"  --define NAME=VALUE  a value that the code does not give (default VALUE: 1)\n"
	"  --call NAME          the function or table to read, if there are several\n"
	"\n"
	"  -h, --help           show this text\n"
	"  --version            show the version\n"
	"\n"
	"See paneld-import(1).";

static int add_hint(struct import_hints *hints, const char *text, struct error *error)
{
	if (hints->count == IMPORT_MAX_HINTS)
		return error_set(error, -E2BIG, "this option can be given %d times at most",
				 IMPORT_MAX_HINTS);
	hints->texts[hints->count++] = text;
	return 0;
}

static int take_flag(int flag, struct import_request *request, struct error *error)
{
	struct size size = { request->window.width, request->window.height };
	struct point offset = { request->window.x, request->window.y };
	int result;

	if (flag == 'D' || flag == 'F')
		result = add_hint(flag == 'D' ? &request->defines : &request->calls, optarg, error);
	else if (flag == 'C')
		result = controller_find(optarg, &request->controller, error);
	else if (flag == 'O')
		result = parse_point(optarg, 0, CHIP_MAX_SIDE - 1, &offset, error);
	else
		result = parse_size(optarg, CHIP_MAX_SIDE, flag == 'M' ? &request->memory : &size, error);
	request->window = (struct rect){ offset.x, offset.y, size.width, size.height };
	return result;
}

/* Returns 1 if it has printed the help or the version. Otherwise argv[optind] is the file. */
static int parse_options(int argc, char **argv, struct import_request *request, struct error *error)
{
	for (int flag, index; (flag = getopt_long(argc, argv, ":h", flags, &index)) != -1;) {
		if (flag == 'h' || flag == 'V') {
			puts(flag == 'h' ? help : "paneld-import " PANELD_VERSION);
			return 1;
		}
		if (flag == '?' || flag == ':')
			return error_set(error, -EINVAL, "\"%s\" %s", argv[optind - 1],
					 flag == '?' ? "is not an option" : "needs a value");
		if (take_flag(flag, request, error) < 0)
			return error_prefix(error, -EINVAL, "--%s %s", flags[index].name, optarg);
	}
	if (argc - optind != 1)
		return error_set(error, -EINVAL, "give one file; join several with cat, and import -");
	if (!request->controller)
		return error_set(error, -EINVAL, "the import needs the chip, as in --controller st7789v");
	if (request->window.width == 0 && (request->window.x > 0 || request->window.y > 0))
		return error_set(error, -EINVAL, "--offset needs --size, as in --size 240x240");
	return 0;
}

static int print_module(const struct import_request *request, const char *path)
{
	bool is_piped = strcmp(path, "-") == 0;
	const char *name = is_piped ? "standard input" : path;
	AUTO(imported_clear) struct imported imported = { 0 };
	AUTO_FREE uint8_t *bytes = NULL;
	struct error error;
	size_t length = 0;
	int result = is_piped ? file_read_fd(STDIN_FILENO, name, INIT_FILE_MAX_BYTES, &bytes, &length, &error)
			      : file_read(name, INIT_FILE_MAX_BYTES, &bytes, &length, &error);

	if (result < 0 || import_module(request, name, bytes, length, &imported, &error) < 0) {
		log_error("%s", error.text);
		return EXIT_FAILURE;
	}
	for (char *rest = imported.warnings; rest && *rest;)
		log_warning("%s", strsep(&rest, "\n"));
	if (fputs(imported.module, stdout) < 0 || fflush(stdout) != 0) {
		log_error("cannot write the module: %s", strerror(errno));
		return EXIT_FAILURE;
	}
	return EXIT_SUCCESS;
}

int main(int argc, char **argv)
{
	struct import_request request = { 0 };
	struct error error;
	int result = parse_options(argc, argv, &request, &error);

	if (result < 0) {
		log_error("%s", error.text);
		log_info("See paneld-import --help.");
		return EXIT_USAGE;
	}
	return result > 0 ? EXIT_SUCCESS : print_module(&request, argv[optind]);
}
