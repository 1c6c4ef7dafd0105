/* The command line. */
#pragma once

#include "common/error.h"
#include "config/config.h"

enum action {
	ACTION_RUN,
	ACTION_CHECK,
	ACTION_DOCTOR,
	ACTION_LIST_MODULES,
	ACTION_HELP,
	ACTION_VERSION,
};

/* The strings are those of `argv`. */
struct options {
	enum action action;
	struct config_source source;
	const char *socket; /* or NULL */
};

int options_parse(int argc, char **argv, struct options *options, struct error *error);
void options_print_help(void);
