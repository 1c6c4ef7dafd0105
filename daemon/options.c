// SPDX-License-Identifier: MIT
#include "options.h"

#include <errno.h>
#include <getopt.h>
#include <libgen.h>
#include <stdio.h>
#include <string.h>

#include "common/file.h"
#include "common/log.h"
#include "common/suggest.h"

#define SYSTEM_STATE_DIRECTORY "/var/lib/paneld"

/* Keeps a released abbreviation from being ambiguous. It is too short to be suggested. */
#define ABBREVIATION(name, has_arg, flag) \
	{                                 \
		name, has_arg, NULL, flag \
	}

/* Is only passed on to paneld-import, whose manual describes it. */
#define IMPORTER_FLAG(name)                        \
	{                                          \
		name, required_argument, NULL, 'i' \
	}

static const struct option flags[] = {
	{ "config", required_argument, NULL, 'c' },
	{ "socket", required_argument, NULL, 's' },
	{ "virtual", optional_argument, NULL, 'v' },
	{ "check", no_argument, NULL, ACTION_CHECK },
	{ "doctor", no_argument, NULL, ACTION_DOCTOR },
	{ "list-modules", no_argument, NULL, ACTION_LIST_MODULES },
	{ "import", required_argument, NULL, ACTION_IMPORT },
	IMPORTER_FLAG("controller"),
	IMPORTER_FLAG("memory"),
	IMPORTER_FLAG("size"),
	IMPORTER_FLAG("offset"),
	IMPORTER_FLAG("define"),
	IMPORTER_FLAG("call"),
	{ "help", no_argument, NULL, ACTION_HELP },
	{ "version", no_argument, NULL, ACTION_VERSION },

	ABBREVIATION("co", required_argument, 'c'),
	ABBREVIATION("con", required_argument, 'c'),
	ABBREVIATION("s", required_argument, 's'),
	ABBREVIATION("d", no_argument, ACTION_DOCTOR),
	{ 0 },
};

void options_print_help(void)
{
	puts("Usage: paneld [OPTION...]\n"
	     "Drives small SPI displays, and lets programs and scripts draw on them.\n"
	     "\n"
	     "How to run:\n"
	     "  --config FILE       what to read (default: " CONFIG_SYSTEM_FILE ")\n"
	     "  --socket PATH       where to listen (default: $PANELD_SOCKET; else for root\n"
	     "                      " PROTO_SYSTEM_SOCKET ", and for a user their own)\n"
	     "  --virtual[=MODULE]  simulate a panel (default: " CONFIG_VIRTUAL_MODULE "), or with\n"
	     "                      --config all the displays in that file\n"
	     "\n"
	     "Instead of running:\n"
	     "  --check             check the configuration, and touch no device\n"
	     "  --doctor            examine the devices, and say what to fix\n"
	     "  --list-modules      list the presets and your own modules\n"
	     "  --import FILE       run paneld-import FILE, with its options --controller,\n"
	     "                      --memory, --size, --offset, --define and --call\n"
	     "  -h, --help          show this text\n"
	     "  --version           show the version\n"
	     "\n"
	     "To try it without hardware:\n"
	     "  paneld --virtual &\n"
	     "  panelctl testcard; panelctl watch\n"
	     "\n"
	     "See paneld(8), paneld.conf(5) and panelctl(1).");
}

static int refuse_flag(const char *word, struct error *error)
{
	struct suggestion suggestion = { 0 };
	char name[64], known[ARRAY_LENGTH(flags)][16];

	snprintf(name, sizeof(name), "%.*s", (int)strcspn(word, "="), word);
	suggestion.typed = name;
	for (size_t i = 0; flags[i].name; i++) {
		snprintf(known[i], sizeof(known[i]), "--%s", flags[i].name);
		if (strcmp(name, known[i]) == 0)
			return error_set(error, -EINVAL, "%s %s", name,
					 flags[i].has_arg ? "needs a value" : "takes no value");
		if (strlen(flags[i].name) > strlen("con"))
			suggestion_consider(&suggestion, known[i]);
	}
	return error_set(error, -EINVAL, "unknown option \"%s\"%s", name, suggestion_phrase(&suggestion));
}

static int choose_action(struct options *options, enum action action, struct error *error)
{
	if (action < ACTION_HELP && options->action != ACTION_RUN && options->action != action)
		return error_set(error, -EINVAL,
				 "choose one of --check, --doctor, --import and --list-modules");
	options->action = action;
	return 0;
}

static int finish_import(struct options *options, struct error *error)
{
	static char end_of_flags[] = "--";
	char **rest = &options->import_arguments[1 + options->import_word_count];

	if (options->action != ACTION_IMPORT)
		return options->import_word_count ? error_set(error, -EINVAL, "%s belongs to --import FILE",
							      options->import_arguments[1])
						  : 0;
	if (options->source.path || options->source.is_virtual || options->socket)
		return error_set(error, -EINVAL,
				 "--import only prints a module; leave out --config, --socket and --virtual");
	rest[0] = end_of_flags;
	rest[1] = options->import_path;
	return 0;
}

/* `words` are the `count` words of the command line that the flag took. */
static int take_flag(int flag, char **words, int count, struct options *options, struct error *error)
{
	if (flag == '?' || (optarg && *optarg == '\0'))
		return refuse_flag(words[0], error);
	switch (flag) {
	case 'c':
		options->source.path = optarg;
		return 0;
	case 's':
		options->socket = optarg;
		return 0;
	case 'v':
		options->source.is_virtual = true;
		options->source.module = optarg;
		return 0;
	case 'i':
		if (options->import_word_count + count > 2 * OPTIONS_MAX_IMPORT_FLAGS)
			return error_set(error, -E2BIG, "--import takes %d options at most",
					 OPTIONS_MAX_IMPORT_FLAGS);
		memcpy(&options->import_arguments[1 + options->import_word_count], words,
		       count * sizeof(*words));
		options->import_word_count += count;
		return 0;
	case ACTION_IMPORT:
		if (options->import_path)
			return error_set(error, -EINVAL,
					 "--import takes one file; join several with cat, and import -");
		options->import_path = optarg;
		return choose_action(options, ACTION_IMPORT, error);
	default:
		return choose_action(options, flag == 'h' ? ACTION_HELP : (enum action)flag, error);
	}
}

int options_parse(int argc, char **argv, struct options *options, struct error *error)
{
	*options = (struct options){ 0 };
	opterr = 0;
	while (options->action < ACTION_HELP && optind < argc) {
		int first = optind, flag = getopt_long(argc, argv, "+h", flags, NULL);

		if (flag == -1 && optind < argc)
			return error_set(
				error, -EINVAL, "unexpected argument \"%s\"; %s", argv[optind],
				options->import_path
					? "--import takes one file; join several with cat, and import -"
				: options->source.is_virtual ? "a module is given as --virtual=MODULE"
							     : "a file is given as --config FILE");
		if (flag != -1 && take_flag(flag, argv + first, optind - first, options, error) < 0)
			return -EINVAL;
	}
	return options->action < ACTION_HELP ? finish_import(options, error) : 0;
}

/* Root can make a system folder. For the service's own user, systemd or an init script has made it. */
static bool may_use(const char *system_directory)
{
	return geteuid() == 0 || access(system_directory, W_OK) == 0;
}

static int choose_user_socket(char path[static PROTO_PATH_SIZE], struct error *error)
{
	char copy[PROTO_PATH_SIZE];
	const char *directory;
	int result = proto_user_socket(path);

	if (result < 0)
		return error_set(error, result, "XDG_RUNTIME_DIR is too long to hold a socket; use --socket");
	directory = dirname(memcpy(copy, path, sizeof(copy)));
	result = file_make_directory(directory, 0700, error);
	if (result < 0)
		return error_prefix(error, result, "no place for the socket; choose one with --socket");
	result = proto_check_user_socket(path);
	if (result < 0)
		return error_set(
			error, result,
			"%s belongs to another user, or others may write to it; remove it, or use --socket",
			directory);
	return 0;
}

int options_choose_socket(const struct options *options, char path[static PROTO_PATH_SIZE],
			  struct error *error)
{
	const char *chosen = options->socket ? options->socket : proto_socket_override();
	char system_socket[] = PROTO_SYSTEM_SOCKET;

	if (!chosen && !may_use(dirname(system_socket)))
		return choose_user_socket(path, error);
	if (snprintf(path, PROTO_PATH_SIZE, "%s", chosen ? chosen : PROTO_SYSTEM_SOCKET) >= PROTO_PATH_SIZE)
		return error_set(error, -ENAMETOOLONG,
				 "%s: a socket's path has at most %d bytes; choose a shorter one", chosen,
				 PROTO_PATH_SIZE - 1);
	return 0;
}

static const char *get_variable(const char *name)
{
	const char *value = getenv(name);

	return value && *value ? value : NULL;
}

/* Uses the first folder of `list`, because systemd may give several, with colons between them. */
static char *make_directory(const char *list, const char *below, const char *consequence)
{
	AUTO_FREE char *path = NULL;
	struct error error;

	if (asprintf(&path, "%.*s%s", (int)strcspn(list, ":"), list, below) < 0) {
		path = NULL;
		return NULL;
	}
	if (file_make_directory(path, 0755, &error) < 0) {
		log_warning("%s; %s", error.text, consequence);
		return NULL;
	}
	return TAKE_POINTER(path);
}

char *options_make_runtime_directory(void)
{
	const char *given = get_variable("RUNTIME_DIRECTORY");

	return given ? make_directory(given, "", "retained surfaces are kept beside the socket instead")
		     : NULL;
}

char *options_make_state_directory(const struct options *options)
{
	const char *consequence =
		"brightness will not be remembered; set STATE_DIRECTORY to a writable folder";

	if (get_variable("STATE_DIRECTORY"))
		return make_directory(get_variable("STATE_DIRECTORY"), "", consequence);
	/* A run with --virtual must not change the brightness of a real display that has the same name. */
	if (options->source.is_virtual)
		return NULL;
	if (may_use(SYSTEM_STATE_DIRECTORY))
		return make_directory(SYSTEM_STATE_DIRECTORY, "", consequence);
	if (get_variable("XDG_STATE_HOME"))
		return make_directory(get_variable("XDG_STATE_HOME"), "/paneld", consequence);
	if (get_variable("HOME"))
		return make_directory(get_variable("HOME"), "/.local/state/paneld", consequence);
	log_warning("%s", consequence);
	return NULL;
}
