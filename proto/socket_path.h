/*
 * Where the daemon and its clients meet when no path is given. $PANELD_SOCKET overrides all else. Without it
 * an unprivileged daemon listens on the user's socket and root's on the system's, and clients try them in
 * that order.
 */
#pragma once

#include <sys/un.h>

#define PROTO_SYSTEM_SOCKET "/run/paneld/paneld.sock"

enum {
	PROTO_PATH_SIZE = sizeof(((struct sockaddr_un *)0)->sun_path)
};

/* $PANELD_SOCKET, or NULL if that is unset or empty. */
const char *proto_socket_override(void);

/* $XDG_RUNTIME_DIR/paneld/paneld.sock, or else /tmp/paneld-UID/paneld.sock. Returns 0 or -ENAMETOOLONG. */
int proto_user_socket(char path[static PROTO_PATH_SIZE]);

/*
 * Anyone can make a directory in /tmp, so both ends check the one that holds the user's socket. Returns 0 if
 * it is the user's and nobody else may write to it; else -EPERM, or the error of lstat().
 */
int proto_check_user_socket(const char *path);

/* Returns 0 or -ENAMETOOLONG. */
int proto_socket_address(const char *path, struct sockaddr_un *address);
