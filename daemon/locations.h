/* Where the daemon listens and stores things, from its flags, its environment and who runs it. */
#pragma once

#include "options.h"
#include "proto/socket_path.h"

/* Makes the folder of a user's own socket, and checks that nobody else has a hand in it. */
int locations_choose_socket(const struct options *options, char path[static PROTO_PATH_SIZE],
			    struct error *error);

/*
 * Both make the folder and return its path, which the caller frees. They return NULL if there is to be
 * none, or with a warning if it cannot be made: a picture matters more than a stored level.
 */
char *locations_make_runtime_directory(void);
char *locations_make_state_directory(const struct options *options);
