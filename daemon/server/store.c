#include "server/store.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include "common/file.h"
#include "common/log.h"
#include "server/memfd.h"

#define UNFINISHED "unfinished"

struct store {
	DIR *folder;
	uint64_t last_file;
	char boot_id[SAVED_BOOT_ID_SIZE];
	char path[];
};

struct file_name {
	char text[24];
};

static struct file_name file_name(uint64_t file)
{
	struct file_name name;

	snprintf(name.text, sizeof(name.text), "%" PRIu64, file);
	return name;
}

/* Stays empty in a sandbox that hides it. A runtime directory there does not outlast the boot anyway. */
static void read_boot_id(char boot_id[static SAVED_BOOT_ID_SIZE])
{
	AUTO_FREE uint8_t *bytes = NULL;
	size_t length;

	if (file_read("/proc/sys/kernel/random/boot_id", SAVED_BOOT_ID_SIZE - 1, &bytes, &length, NULL) == 0)
		memcpy(boot_id, bytes, length + 1);
}

int store_open(const char *path, struct store **store, struct error *error)
{
	if (mkdir(path, 0700) < 0 && errno != EEXIST)
		return error_set(error, -errno, "%s: cannot make the folder: %s", path, strerror(errno));

	AUTO_CLOSE int fd = open(path, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
	struct stat status;

	if (fd < 0 || fstat(fd, &status) < 0)
		return error_set(error, -errno, "%s: cannot open the folder: %s", path, strerror(errno));
	if (status.st_uid != geteuid() || status.st_mode & (S_IWGRP | S_IWOTH))
		return error_set(error, -EPERM, "%s: another user can write to this folder, so remove it",
				 path);

	size_t path_size = strlen(path) + 1;
	AUTO_FREE struct store *opened = calloc(1, sizeof(*opened) + path_size);

	if (opened)
		opened->folder = fdopendir(fd);
	if (!opened || !opened->folder)
		return error_set(error, -ENOMEM, "%s: out of memory", path);
	take_fd(&fd);
	memcpy(opened->path, path, path_size);
	read_boot_id(opened->boot_id);
	*store = TAKE_POINTER(opened);
	return 0;
}

void store_close(struct store *store)
{
	if (!store)
		return;
	closedir(store->folder);
	rmdir(store->path);
	free(store);
}

/* Mapped rather than read, so that a large surface is in memory only once. Returns NULL if it cannot be. */
static void *map_file(struct store *store, uint64_t file, size_t *length)
{
	AUTO_CLOSE int fd = openat(dirfd(store->folder), file_name(file).text,
				   O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
	struct stat status;

	if (fd < 0 || fstat(fd, &status) < 0)
		return NULL;
	*length = status.st_size;

	void *bytes = mmap(NULL, *length, PROT_READ, MAP_PRIVATE, fd, 0);

	return bytes == MAP_FAILED ? NULL : bytes;
}

void store_load(struct store *store,
		int (*restore)(void *data, uint64_t file, const struct saved_surface *surface), void *data)
{
	unlinkat(dirfd(store->folder), UNFINISHED, 0);
	for (const struct dirent *entry; (entry = readdir(store->folder));) {
		uint64_t file = strtoull(entry->d_name, NULL, 10);

		if (file == 0 || file > INT64_MAX || strcmp(entry->d_name, file_name(file).text) != 0)
			continue;

		struct error error = { "it is empty or cannot be read" };
		struct saved_surface surface;
		size_t length;
		void *bytes = map_file(store, file, &length);
		bool is_sound = bytes && saved_surface_parse(bytes, length, &surface, &error) == 0;

		if (!is_sound)
			log_warning("%s/%s: dropped this retained surface, since %s", store->path,
				    entry->d_name, error.text);
		if (!is_sound || strcmp(surface.boot_id, store->boot_id) != 0 ||
		    restore(data, file, &surface) < 0)
			store_remove(store, file);
		if (bytes)
			munmap(bytes, length);
		store->last_file = MAX(store->last_file, file);
	}
}

static int write_unfinished(struct store *store, struct saved_surface surface)
{
	AUTO_CLOSE int fd = openat(dirfd(store->folder), UNFINISHED,
				   O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC | O_NOFOLLOW, 0600);
	struct saved_header header;

	if (fd < 0)
		return -errno;
	surface.boot_id = store->boot_id;
	saved_header_fill(&header, &surface);

	int result = file_write_all(fd, &header, sizeof(header));

	return result < 0 ? result
			  : file_write_all(fd, surface.content.pixels, buffer_bytes(&surface.content));
}

int store_save(struct store *store, uint64_t *file, const struct saved_surface *surface, struct error *error)
{
	int folder = dirfd(store->folder);
	int result = write_unfinished(store, *surface);

	if (*file == 0)
		*file = ++store->last_file;
	if (result == 0 && renameat(folder, UNFINISHED, folder, file_name(*file).text) < 0)
		result = -errno;
	if (result == 0)
		return 0;

	/* An older picture must not come back in place of this one. */
	unlinkat(folder, UNFINISHED, 0);
	store_remove(store, *file);
	return error_set(error, result, "%s: %s", store->path, strerror(-result));
}

void store_remove(struct store *store, uint64_t file)
{
	unlinkat(dirfd(store->folder), file_name(file).text, 0);
}
