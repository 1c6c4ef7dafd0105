// SPDX-License-Identifier: MIT
#include <getopt.h>
#include <libgen.h>
#include <string.h>
#include <sys/stat.h>

#include "common/file.h"
#include "common/log.h"
#include "common/suggest.h"
#include "config/modules.h"
#include "config/source.h"
#include "setup/setup.h"

static const struct option flags[] = {
	{ "dimming", no_argument, NULL, 'd' },    { "touch", no_argument, NULL, 't' },
	{ "dry-run", no_argument, NULL, 'n' },    { "undo", no_argument, NULL, 'u' },
	{ "root", required_argument, NULL, 'r' }, { "help", no_argument, NULL, 'h' },
	{ "version", no_argument, NULL, 'V' },    { 0 },
};

static void print_help(void)
{
	puts("Usage: sudo paneld-setup BOARD [OPTION...]\n"
	     "Sets a Raspberry Pi up for a display board, in config.txt and paneld.conf.\n"
	     "With no BOARD, lists the boards.\n"
	     "\n"
	     "What to set up (default: the picture, and a light that is on or off):\n"
	     "  --dimming   give the light to a PWM, so that it can dim\n"
	     "  --touch     set up the board's touch controller\n"
	     "\n"
	     "How to run:\n"
	     "  --dry-run   show what would change, and change nothing\n"
	     "  --undo      take the set-up back; this needs no BOARD\n"
	     "  --root DIR  change only the files under DIR, for an image that any Pi may boot\n"
	     "              (default: this system)\n"
	     "  -h, --help  show this text\n"
	     "  --version   show the version\n"
	     "\n"
	     "Each run replaces the one before, so give all the options that you want.\n"
	     "See paneld-setup(8).");
}

static int refuse_usage(void)
{
	log_info("See paneld-setup --help.");
	return EXIT_USAGE;
}

static int refuse_flag(const char *word)
{
	/* Within a word such as -xy, getopt has not yet moved on to that word. */
	char letter[] = { '-', (char)optopt, '\0' };
	struct suggestion suggestion = { .typed = optopt && !strchr(word, '=') ? letter : word };
	char known[ARRAY_LENGTH(flags)][16];

	for (size_t i = 0; flags[i].name; i++) {
		snprintf(known[i], sizeof(known[i]), "--%s", flags[i].name);
		suggestion_consider(&suggestion, known[i]);
	}
	log_error("unknown option \"%s\"%s", suggestion.typed, suggestion_phrase(&suggestion));
	return refuse_usage();
}

static int list_boards(const char *root)
{
	struct problems problems = { 0 };
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s" CONFIG_SYSTEM_FILE, root);
	puts("Run sudo paneld-setup BOARD with one of these:\n");
	module_list_boards(path, stdout, &problems);
	problems_log(&problems);
	return problems.count == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}

/* Returns the user who has become root for this command, or NULL. */
static const char *find_caller(void)
{
	const char *user = getenv("SUDO_USER") ? getenv("SUDO_USER") : getenv("DOAS_USER");

	return user && *user && strcmp(user, "root") != 0 ? user : NULL;
}

/* In the build tree, the compiled overlays lie beside the program. */
static const char *find_own_overlays(char path[static PATH_MAX])
{
	if (file_beside_program("paneld.dtbo", path) < 0 || access(path, F_OK) < 0)
		return PANELD_DATA_DIRECTORY "/overlays";
	return dirname(path);
}

static int run(struct setup_request request)
{
	char overlays[PATH_MAX];
	struct error error;

	request.own_overlays = find_own_overlays(overlays);
	if (!request.root) {
		request.root = "/";
		request.sysfs = "/sys";
		request.user = find_caller();
	}
	/* The daemon must be able to read a new paneld.conf, and a replaced file keeps its mode. */
	umask(0);

	int result = setup_run(&request, stdout, &error);

	if (result < 0)
		log_error("%s%s", error.text,
			  result == -EACCES  ? "; run paneld-setup with sudo"
			  : result == -EROFS ? "; make it writable with mount -o remount,rw, and try again"
					     : "");
	return result < 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}

int main(int argc, char **argv)
{
	struct setup_request request = { 0 };

	for (int flag; (flag = getopt_long(argc, argv, ":h", flags, NULL)) >= 0;) {
		request.choice.dimming |= flag == 'd';
		request.choice.touch |= flag == 't';
		request.dry_run |= flag == 'n';
		request.undo |= flag == 'u';
		if (flag == 'r')
			request.root = optarg;
		if (flag == 'h')
			print_help();
		if (flag == 'V')
			puts("paneld-setup " PANELD_VERSION);
		if (flag == 'h' || flag == 'V')
			return EXIT_SUCCESS;
		if (flag == '?')
			return refuse_flag(argv[optind - 1]);
		if (flag == ':' || (request.root && !*request.root)) {
			log_error("--root needs a folder");
			return refuse_usage();
		}
	}
	request.choice.board = argv[optind];
	if (argc - optind > 1)
		log_error("expected one board, and not also \"%s\"", argv[optind + 1]);
	else if (!request.choice.board && !request.undo && (request.choice.dimming || request.choice.touch))
		log_error("name the board too; paneld-setup alone lists the boards");
	else
		return request.choice.board || request.undo ? run(request)
							    : list_boards(request.root ? request.root : "");
	return refuse_usage();
}
