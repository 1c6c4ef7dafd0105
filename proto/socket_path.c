// SPDX-License-Identifier: MIT
#include "proto/socket_path.h"

#include <errno.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

const char *proto_socket_override(void)
{
	const char *path = secure_getenv("PANELD_SOCKET");

	return path && *path ? path : NULL;
}

int proto_user_socket(char path[static PROTO_PATH_SIZE])
{
	const char *runtime = secure_getenv("XDG_RUNTIME_DIR");
	int length;

	if (runtime && *runtime == '/')
		length = snprintf(path, PROTO_PATH_SIZE, "%s/paneld/paneld.sock", runtime);
	else
		length = snprintf(path, PROTO_PATH_SIZE, "/tmp/paneld-%u/paneld.sock", (unsigned)geteuid());
	return length < PROTO_PATH_SIZE ? 0 : -ENAMETOOLONG;
}

int proto_check_user_socket(const char *path)
{
	char copy[PROTO_PATH_SIZE];
	struct stat directory;

	snprintf(copy, sizeof(copy), "%s", path);
	if (lstat(dirname(copy), &directory) < 0)
		return -errno;
	if (!S_ISDIR(directory.st_mode) || directory.st_uid != geteuid() ||
	    directory.st_mode & (S_IWGRP | S_IWOTH))
		return -EPERM;
	return 0;
}

const char *proto_first_socket(const char *named, char own[static PROTO_PATH_SIZE])
{
	if (named || (named = proto_socket_override()))
		return named;
	return proto_user_socket(own) == 0 && proto_check_user_socket(own) == 0 ? own : PROTO_SYSTEM_SOCKET;
}

int proto_socket_address(const char *path, struct sockaddr_un *address)
{
	size_t length = strlen(path);

	if (length >= sizeof(address->sun_path))
		return -ENAMETOOLONG;
	*address = (struct sockaddr_un){ .sun_family = AF_UNIX };
	memcpy(address->sun_path, path, length + 1);
	return 0;
}
