// SPDX-License-Identifier: MIT
/*
 * The default paths of the socket. $PANELD_SOCKET overrides them. Without that variable, an unprivileged
 * daemon listens on the user's socket and root's daemon on the system's. Clients try the two in that order.
 */
#pragma once

#include <sys/un.h>

#include "common/macros.h"

#define PROTO_SYSTEM_SOCKET "/run/paneld/paneld.sock"

/*
 * While `panelctl resume` has had no answer, there is an empty file with the socket's path and this suffix. A
 * daemon that finds the file at its start removes it, and resumes.
 */
#define PROTO_RESUME_SUFFIX ".resume"

enum {
	PROTO_PATH_SIZE = sizeof(((struct sockaddr_un *)0)->sun_path)
};

/* Returns $PANELD_SOCKET, or NULL if that is unset or empty. */
INTERNAL const char *proto_socket_override(void);

/* $XDG_RUNTIME_DIR/paneld/paneld.sock, or else /tmp/paneld-UID/paneld.sock. Returns 0 or -ENAMETOOLONG. */
INTERNAL int proto_user_socket(char path[static PROTO_PATH_SIZE]);

/*
 * Anyone can make a directory in /tmp, so the daemon and its clients check the directory of the user's
 * socket. Returns 0 if the user owns it and nobody else may write to it; else -EPERM, or the error of
 * lstat().
 */
INTERNAL int proto_check_user_socket(const char *path);

/* Returns the socket that a client tries first, which is `own` for the user's. `named` may be NULL. */
INTERNAL const char *proto_first_socket(const char *named, char own[static PROTO_PATH_SIZE]);

/* Returns 0 or -ENAMETOOLONG. */
INTERNAL int proto_socket_address(const char *path, struct sockaddr_un *address);
