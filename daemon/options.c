#include "options.h"

#include <errno.h>
#include <getopt.h>
#include <stdio.h>
#include <string.h>

#include "common/suggest.h"

static const struct option flags[] = {
	{ "config", required_argument, NULL, 'c' },
	{ "socket", required_argument, NULL, 's' },
	{ "virtual", optional_argument, NULL, 'v' },
	{ "check", no_argument, NULL, ACTION_CHECK },
	{ "doctor", no_argument, NULL, ACTION_DOCTOR },
	{ "list-modules", no_argument, NULL, ACTION_LIST_MODULES },
	{ "help", no_argument, NULL, ACTION_HELP },
	{ "version", no_argument, NULL, ACTION_VERSION },
	{ 0 },
};

void options_print_help(void)
{
	puts("Usage: paneld [OPTION...]\n"
	     "Drives small SPI displays, and lets programs and scripts draw on them.\n"
	     "\n"
	     "  --config FILE       read FILE instead of " CONFIG_SYSTEM_FILE "\n"
	     "  --socket PATH       listen on PATH instead of the usual socket\n"
	     "  --virtual[=MODULE]  simulate a panel (" CONFIG_VIRTUAL_MODULE " by default), or with\n"
	     "                      --config all the displays in that file\n"
	     "  --check             check the configuration, touch no device, and exit\n"
	     "  --doctor            examine the devices, say what to mend, and exit\n"
	     "  --list-modules      list the module presets, and exit\n"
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
		suggestion_consider(&suggestion, known[i]);
	}
	return error_set(error, -EINVAL, "unknown option \"%s\"%s", name, suggestion_phrase(&suggestion));
}

static int choose_action(struct options *options, enum action action, struct error *error)
{
	if (action < ACTION_HELP && options->action != ACTION_RUN && options->action != action)
		return error_set(error, -EINVAL, "choose one of --check, --doctor and --list-modules");
	options->action = action;
	return 0;
}

static int take_flag(int flag, const char *word, struct options *options, struct error *error)
{
	if (flag == '?' || (optarg && *optarg == '\0'))
		return refuse_flag(word, error);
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
	default:
		return choose_action(options, flag == 'h' ? ACTION_HELP : (enum action)flag, error);
	}
}

int options_parse(int argc, char **argv, struct options *options, struct error *error)
{
	*options = (struct options){ 0 };
	opterr = 0;
	while (options->action < ACTION_HELP && optind < argc) {
		const char *word = argv[optind];
		int flag = getopt_long(argc, argv, "+h", flags, NULL);

		if (flag == -1 && optind < argc)
			return error_set(error, -EINVAL, "unexpected argument \"%s\"; %s", argv[optind],
					 options->source.is_virtual ? "a module is given as --virtual=MODULE"
								    : "a file is given as --config FILE");
		if (flag != -1 && take_flag(flag, word, options, error) < 0)
			return -EINVAL;
	}
	return 0;
}
