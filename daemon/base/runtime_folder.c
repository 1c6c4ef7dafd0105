// SPDX-License-Identifier: MIT
#include "base/runtime_folder.h"

#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "common/file.h"
#include "common/log.h"

#define TEMPORARY_FILE "unfinished"

struct runtime_folder {
	int fd; /* -1 while the folder cannot be used */
	char boot_id[BOOT_ID_SIZE];
	char path[PATH_MAX];
};

/*
 * The ID stays empty in a sandbox that hides it. There, the runtime directory does not outlast the boot
 * anyway.
 */
static void read_boot_id(char boot_id[static BOOT_ID_SIZE])
{
	AUTO_FREE uint8_t *bytes = NULL;
	size_t length;

	if (file_read("/proc/sys/kernel/random/boot_id", BOOT_ID_SIZE - 1, &bytes, &length, NULL) == 0)
		memcpy(boot_id, bytes, length + 1);
}

/*
 * Up to 1.1, every module shared the folder that is named after the socket alone, so the first module takes
 * such a folder over. Later releases set the sticky bit, only to tell their own folders from that one.
 */
static void name_after_module(struct runtime_folder *folder, const char *module)
{
	char plain[PATH_MAX];
	size_t stem = (size_t)(stpcpy(plain, folder->path) - plain) - strlen("retained");
	struct stat status;

	snprintf(folder->path + stem, sizeof(folder->path) - stem, "%.100s.retained", file_name_of(module));
	if (lstat(plain, &status) == 0 && status.st_uid == geteuid() && !(status.st_mode & S_ISVTX))
		rename(plain, folder->path);
}

struct runtime_folder *runtime_folder_new(const char *runtime_directory, const char *socket_path,
					  const char *module)
{
	struct runtime_folder *folder = calloc(1, sizeof(*folder));
	struct error error;

	if (!folder)
		return NULL;
	folder->fd = -1;
	if (runtime_directory)
		snprintf(folder->path, sizeof(folder->path), "%s/%s.retained", runtime_directory,
			 file_name_of(socket_path));
	else
		snprintf(folder->path, sizeof(folder->path), "%s.retained", socket_path);
	if (module)
		name_after_module(folder, module);
	read_boot_id(folder->boot_id);

	if (runtime_folder_fd(folder, &error) < 0)
		log_warning("retained surfaces and the power state will not outlive a restart: %s",
			    error.text);
	else if (faccessat(folder->fd, ".", W_OK, 0) < 0)
		log_warning("%s: cannot write: %s; the surfaces that come back from it may be out of date",
			    folder->path, strerror(errno));
	else
		unlinkat(folder->fd, TEMPORARY_FILE, 0);
	return folder;
}

void runtime_folder_free(struct runtime_folder *folder)
{
	if (!folder)
		return;
	if (folder->fd >= 0)
		rmdir(folder->path);
	close_pointee(&folder->fd);
	free(folder);
}

const char *runtime_folder_path(const struct runtime_folder *folder)
{
	return folder->path;
}

const char *runtime_folder_boot_id(const struct runtime_folder *folder)
{
	return folder->boot_id;
}

static int fail(const struct runtime_folder *folder, int code, const char *action, struct error *error)
{
	return error_set(error, -code, "%s: cannot %s: %s", folder->path, action, strerror(code));
}

/* Returns false if the open folder has been deleted or moved away. */
static bool is_in_place(const struct runtime_folder *folder)
{
	struct stat opened, named;

	return fstat(folder->fd, &opened) == 0 && lstat(folder->path, &named) == 0 &&
	       opened.st_dev == named.st_dev && opened.st_ino == named.st_ino;
}

int runtime_folder_fd(struct runtime_folder *folder, struct error *error)
{
	if (folder->fd >= 0 && is_in_place(folder))
		return folder->fd;
	if (folder->fd >= 0)
		close(take_fd(&folder->fd));
	if (mkdir(folder->path, S_ISVTX | 0700) < 0 && errno != EEXIST)
		return fail(folder, errno, "make the folder", error);

	AUTO_CLOSE int fd = open(folder->path, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
	struct stat status;

	if (fd < 0 || fstat(fd, &status) < 0)
		return fail(folder, errno, "open the folder", error);
	if (status.st_uid != geteuid() || status.st_mode & (S_IWGRP | S_IWOTH))
		return error_set(error, -EPERM, "%s: another user can write to this folder, so remove it",
				 folder->path);
	folder->fd = take_fd(&fd);
	return folder->fd;
}

int runtime_folder_open(struct runtime_folder *folder, const char *name, int flags)
{
	int directory = runtime_folder_fd(folder, NULL);

	if (directory < 0)
		return directory;

	int fd = openat(directory, name, flags | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK, 0600);

	return fd < 0 ? -errno : fd;
}

int runtime_folder_write(struct runtime_folder *folder, const char *name, const struct file_part *parts,
			 size_t count, struct error *error)
{
	int directory = runtime_folder_fd(folder, error);

	if (directory < 0)
		return directory;

	AUTO_CLOSE int fd = openat(directory, TEMPORARY_FILE,
				   O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC | O_NOFOLLOW, 0600);
	int result = fd < 0 ? -errno : 0;

	for (size_t i = 0; i < count && result == 0; i++)
		result = file_write_all(fd, parts[i].bytes, parts[i].length);
	if (result == 0 && renameat(directory, TEMPORARY_FILE, directory, name) < 0)
		result = -errno;
	if (result == 0)
		return 0;
	unlinkat(directory, TEMPORARY_FILE, 0);
	return fail(folder, -result, "write", error);
}

int runtime_folder_remove(struct runtime_folder *folder, const char *name, struct error *error)
{
	int directory = runtime_folder_fd(folder, NULL);
	struct stat status;

	/* A read-only file system refuses to unlink even a file that it does not have. */
	if (directory < 0 || (fstatat(directory, name, &status, AT_SYMLINK_NOFOLLOW) < 0 && errno == ENOENT))
		return 0;
	return unlinkat(directory, name, 0) < 0 ? fail(folder, errno, "remove a file", error) : 0;
}
