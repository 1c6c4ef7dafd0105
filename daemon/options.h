// SPDX-License-Identifier: MIT
/* The command line, and the paths that follow from it, from the environment and from who runs the daemon. */
#pragma once

#include "common/error.h"
#include "config/config.h"
#include "proto/socket_path.h"

enum {
	OPTIONS_MAX_IMPORT_FLAGS = 100, /* more than paneld-import takes */
};

enum action {
	ACTION_RUN,
	ACTION_CHECK,
	ACTION_DOCTOR,
	ACTION_LIST_MODULES,
	ACTION_IMPORT,
	ACTION_HELP,
	ACTION_VERSION,
};

/* The strings point into `argv`. */
struct options {
	enum action action;
	struct config_source source;
	const char *socket; /* NULL without --socket */

	char *import_path;

	/* The command line for paneld-import, which checks the values. The caller fills in the first word. */
	char *import_arguments[2 * OPTIONS_MAX_IMPORT_FLAGS + 4];
	int import_word_count;
};

int options_parse(int argc, char **argv, struct options *options, struct error *error);
void options_print_help(void);

/*
 * For a socket in the user's own folder, this makes the folder and checks that no other user can write to it.
 */
int options_choose_socket(const struct options *options, char path[static PROTO_PATH_SIZE],
			  struct error *error);

/*
 * Both make the folder and return its path, which the caller frees. They return NULL if no folder is wanted.
 * If it cannot be made, they log a warning and return NULL, because showing a picture matters more.
 */
char *options_make_runtime_directory(void);
char *options_make_state_directory(const struct options *options);
