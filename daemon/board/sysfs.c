// SPDX-License-Identifier: MIT
#include "board/sysfs.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "board/device_watch.h"
#include "common/parse.h"

static int explain(int code, const char *directory, const char *attribute, struct error *error)
{
	const char *remedy = "";

	if (code == -EACCES && device_awaits_udev(directory))
		return error_set(error, -ENOENT, "%s: " DEVICE_AWAITS_UDEV, directory);
	if (code == -EACCES || code == -EPERM)
		remedy = "; install paneld's udev rules, which open it to the daemon's user";
	else if (code == -EROFS)
		remedy = "; /sys must be writable, so turn ProtectKernelTunables off";
	return error_set(error, code, "%s/%s: %s%s", directory, attribute, strerror(-code), remedy);
}

static int open_attribute(const char *directory, const char *attribute, int flags, struct error *error)
{
	int fd = open(file_path("%s/%s", directory, attribute).text, flags | O_CLOEXEC);

	return fd < 0 ? explain(-errno, directory, attribute, error) : fd;
}

int sysfs_read(const char *directory, const char *attribute, char *text, size_t size, struct error *error)
{
	AUTO_CLOSE int fd = open_attribute(directory, attribute, O_RDONLY, error);

	text[0] = '\0';
	if (fd < 0)
		return fd;

	ssize_t length = read(fd, text, size - 1);

	if (length < 0)
		return explain(-errno, directory, attribute, error);
	text[length] = '\0';
	text[strcspn(text, "\n")] = '\0';
	return 0;
}

int sysfs_read_real(const char *directory, const char *attribute, double *value, struct error *error)
{
	char text[64];
	int result = sysfs_read(directory, attribute, text, sizeof(text), error);

	if (result < 0)
		return result;
	if (parse_real(text, -1e15, 1e15, value, NULL) < 0)
		return error_set(error, -EINVAL, "%s/%s: \"%s\" is not a number", directory, attribute, text);
	return 0;
}

int sysfs_open(const char *directory, const char *attribute, struct error *error)
{
	return open_attribute(directory, attribute, O_WRONLY, error);
}

int sysfs_write_fd(int fd, int64_t value)
{
	char text[24];
	int length = snprintf(text, sizeof(text), "%" PRId64 "\n", value);

	return pwrite(fd, text, (size_t)length, 0) < 0 ? -errno : 0;
}

int sysfs_write(const char *directory, const char *attribute, int64_t value, struct error *error)
{
	AUTO_CLOSE int fd = sysfs_open(directory, attribute, error);

	if (fd < 0)
		return fd;

	int result = sysfs_write_fd(fd, value);

	return result < 0 ? explain(result, directory, attribute, error) : 0;
}

/* Returns an empty name if the entry has no alias. */
static struct file_path read_alias(const char *entry, const char *alias)
{
	struct file_path name = { "" };

	if (!alias)
		return name;
	if (readlink(file_path("%s/%s", entry, alias).text, name.text, sizeof(name.text) - 1) > 0)
		return file_path("%s", file_name_of(name.text));
	sysfs_read(entry, alias, name.text, sizeof(name.text), NULL);
	return name;
}

int sysfs_find(const char *directory, const char *prefix, const char *alias, const char *name,
	       struct file_path *found, struct error *error)
{
	AUTO(globfree) glob_t entries = { 0 };
	struct file_path choices = { "" };
	size_t matches = 0;

	glob(file_path("%s/%s*", directory, prefix).text, 0, NULL, &entries);
	for (size_t i = 0; i < entries.gl_pathc; i++) {
		const char *entry = entries.gl_pathv[i];
		struct file_path other = read_alias(entry, alias);

		if (strcmp(file_name_of(entry), name) == 0 || strcmp(other.text, name) == 0) {
			*found = file_path("%s", entry);
			matches++;
		}
		choices = file_path("%s%s%s%s%s%s", choices.text, i > 0 ? ", " : "", file_name_of(entry),
				    other.text[0] ? " (" : "", other.text, other.text[0] ? ")" : "");
	}

	if (matches == 1)
		return 0;
	if (matches > 1)
		return error_set(error, -EINVAL, "several devices are called \"%s\"; choose one of %s", name,
				 choices.text);
	if (entries.gl_pathc == 0)
		return error_set(error, -ENOENT, "%s has no devices; enable the driver and its overlay",
				 directory);
	return error_set(error, -ENOENT, "%s has no \"%s\", only %s", directory, name, choices.text);
}
