// SPDX-License-Identifier: MIT
#include "board/device_watch.h"

#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/inotify.h>

#include "common/macros.h"

static int watch_nearest(int fd, const char *directory)
{
	char buffer[PATH_MAX];
	char *path = buffer;

	snprintf(buffer, sizeof(buffer), "%s", directory);
	while (inotify_add_watch(fd, path, IN_CREATE | IN_MOVED_TO | IN_ATTRIB | IN_DELETE_SELF) < 0) {
		if (errno != ENOENT || strlen(path) <= 1)
			return -errno;
		path = dirname(path);
	}
	return 0;
}

int device_watch_open(const char *directory, const char *other_directory)
{
	AUTO_CLOSE int fd = inotify_init1(IN_CLOEXEC | IN_NONBLOCK);

	if (fd < 0)
		return -errno;

	int result = watch_nearest(fd, directory);

	if (result == 0)
		result = watch_nearest(fd, other_directory);
	return result < 0 ? result : take_fd(&fd);
}
