// SPDX-License-Identifier: MIT
#include "board/device_watch.h"

#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/inotify.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include "common/macros.h"
#include "common/text.h"

#define UDEV_DIRECTORY "/run/udev"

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
	/* udev deletes the file "queue" when it has finished. Not every system has udev. */
	inotify_add_watch(fd, UDEV_DIRECTORY, IN_DELETE);
	return result < 0 ? result : take_fd(&fd);
}

bool device_awaits_udev(const char *path)
{
	bool is_busy = access(UDEV_DIRECTORY "/queue", F_OK) == 0;
	struct stat status;
	char record[64];

	if (stat(path, &status) < 0 || !S_ISCHR(status.st_mode))
		return is_busy && text_starts_with(path, "/sys/");

	/* udev keeps a record of each node that it has handled. */
	snprintf(record, sizeof(record), UDEV_DIRECTORY "/data/c%u:%u", major(status.st_rdev),
		 minor(status.st_rdev));
	return is_busy || (access(UDEV_DIRECTORY "/control", F_OK) == 0 && access(record, F_OK) < 0);
}
