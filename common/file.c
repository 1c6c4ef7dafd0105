// SPDX-License-Identifier: MIT
#include "common/file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "common/text.h"

static int fail(struct error *error, int code, const char *path, const char *action)
{
	return error_set(error, -code, "%s: cannot %s: %s", path, action, strerror(code));
}

int file_read_fd(int fd, const char *path, size_t max_bytes, uint8_t **bytes, size_t *length,
		 struct error *error)
{
	AUTO_FREE uint8_t *buffer = NULL;
	size_t used = 0, capacity = 0;
	ssize_t count;

	do {
		if (used > max_bytes)
			return error_set(error, -EFBIG,
					 "%s: larger than the limit of %s; is it the right file?", path,
					 text_from_bytes(max_bytes).text);
		if (used == capacity) {
			uint8_t *larger;

			capacity = MIN(MAX(2 * capacity, 4096), max_bytes) + 1;
			larger = realloc(buffer, capacity);
			if (!larger)
				return fail(error, ENOMEM, path, "read");
			buffer = larger;
		}
		count = RETRY_ON_EINTR(read(fd, buffer + used, capacity - used));
		if (count < 0)
			return fail(error, errno, path, "read");
		used += (size_t)count;
	} while (count > 0);

	buffer[used] = '\0';
	*bytes = TAKE_POINTER(buffer);
	*length = used;
	return 0;
}

int file_read(const char *path, size_t max_bytes, uint8_t **bytes, size_t *length, struct error *error)
{
	/* O_NONBLOCK keeps open() from waiting for a FIFO's writer. It is cleared, so that reads do wait. */
	AUTO_CLOSE int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);

	if (fd < 0 || fcntl(fd, F_SETFL, 0) < 0)
		return fail(error, errno, path, "read");
	return file_read_fd(fd, path, max_bytes, bytes, length, error);
}

int file_read_text(const char *path, size_t max_bytes, char **text, struct error *error)
{
	AUTO_FREE uint8_t *bytes = NULL;
	size_t length = 0;
	char *decoded;
	int result = file_read(path, max_bytes, &bytes, &length, error);

	if (result < 0)
		return result;
	decoded = text_decode(bytes, length);
	if (!decoded)
		return error_set(error, -ENOMEM, "%s: out of memory", path);
	*text = decoded;
	return 0;
}

int file_write_all(int fd, const void *bytes, size_t length)
{
	for (size_t done = 0; done < length;) {
		ssize_t count = RETRY_ON_EINTR(write(fd, (const uint8_t *)bytes + done, length - done));

		if (count < 0)
			return -errno;
		done += (size_t)count;
	}
	return 0;
}

static int write_new(const char *path, const void *bytes, size_t length, mode_t mode)
{
	AUTO_CLOSE int fd = -1;
	int result;

	unlink(path);
	fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
	if (fd < 0)
		return -errno;
	result = file_write_all(fd, bytes, length);
	if (result < 0)
		return result;
	return fsync(fd) < 0 ? -errno : 0;
}

int file_write_atomic(const char *path, const void *bytes, size_t length, mode_t mode, struct error *error)
{
	AUTO_CLOSE int directory = -1;
	char temporary[PATH_MAX];
	int result;

	if (snprintf(temporary, sizeof(temporary), "%s.new", path) >= (int)sizeof(temporary))
		return fail(error, ENAMETOOLONG, path, "write");
	result = write_new(temporary, bytes, length, mode);
	if (result == 0 && rename(temporary, path) < 0)
		result = -errno;
	if (result < 0) {
		unlink(temporary);
		return fail(error, -result, path, "write");
	}

	/* The rename is durable only once the directory is synced, which some file systems cannot do. */
	directory = open(dirname(temporary), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	if (directory >= 0)
		fsync(directory);
	return 0;
}

int file_make_directory(const char *path, mode_t mode, struct error *error)
{
	char partial[PATH_MAX];
	struct stat status;
	size_t length = strlen(path);

	if (length >= sizeof(partial))
		return fail(error, ENAMETOOLONG, path, "make the folder");
	for (size_t end = 1; end <= length; end++) {
		if (end < length && path[end] != '/')
			continue;
		snprintf(partial, sizeof(partial), "%.*s", (int)end, path);
		if (stat(partial, &status) < 0 && mkdir(partial, mode) < 0 && errno != EEXIST)
			return fail(error, errno, partial, "make the folder");
	}
	if (stat(path, &status) < 0 || !S_ISDIR(status.st_mode))
		return fail(error, ENOTDIR, path, "make the folder");
	return 0;
}

struct file_path file_path(const char *format, ...)
{
	struct file_path path;
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(path.text, sizeof(path.text), format, arguments);
	va_end(arguments);
	return path;
}

int file_beside_program(const char *name, char path[static PATH_MAX])
{
	char program[PATH_MAX] = "";

	if (readlink("/proc/self/exe", program, sizeof(program) - 1) < 0)
		return -errno;
	return snprintf(path, PATH_MAX, "%s/%s", dirname(program), name) < PATH_MAX ? 0 : -ENAMETOOLONG;
}

const char *file_name_of(const char *path)
{
	const char *slash = strrchr(path, '/');

	return slash ? slash + 1 : path;
}
