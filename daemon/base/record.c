// SPDX-License-Identifier: MIT
#include "base/record.h"

#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include "common/log.h"

int record_check(const struct record_format *format, const void *bytes, size_t length, struct error *error)
{
	const char *header = bytes;
	size_t magic_size = strlen(format->magic) + 1;
	uint32_t version;

	if (length < magic_size + sizeof(version) || memcmp(header, format->magic, magic_size) != 0)
		return error_set(error, -EBADMSG, "it is another kind of file");
	memcpy(&version, header + magic_size, sizeof(version));
	if (version != format->version)
		return error_set(error, -EBADMSG, "it has version %u, and this paneld reads version %u",
				 version, format->version);
	if (length < format->header_size || header[format->boot_id_offset + BOOT_ID_SIZE - 1] != '\0' ||
	    !format->is_valid(bytes, length))
		return error_set(error, -EBADMSG, "it is damaged");
	return 0;
}

/* The file is mapped, not read, so that a large surface is in memory only once. */
int record_map(struct runtime_folder *folder, const char *name, const struct record_format *format,
	       struct record_mapping *record)
{
	AUTO_CLOSE int fd = runtime_folder_open(folder, name, O_RDONLY);
	struct error error = { "it is empty or cannot be read" };
	const char *path = runtime_folder_path(folder);
	struct stat status = { 0 };

	if (fd == -EMFILE || fd == -ENFILE) {
		log_warning("%s/%s: cannot read %s: %s", path, name, format->content, strerror(-fd));
		return fd;
	}
	if (fd == -ENOENT || runtime_folder_fd(folder, NULL) < 0)
		return -ENOENT;

	char *bytes = fd >= 0 && fstat(fd, &status) == 0
			      ? mmap(NULL, status.st_size, PROT_READ, MAP_PRIVATE, fd, 0)
			      : MAP_FAILED;

	if (bytes == MAP_FAILED || record_check(format, bytes, status.st_size, &error) < 0) {
		log_warning("%s/%s: dropped %s, since %s", path, name, format->content, error.text);
	} else if (strcmp(bytes + format->boot_id_offset, runtime_folder_boot_id(folder)) == 0) {
		*record = (struct record_mapping){ bytes, status.st_size };
		return 0;
	}
	if (bytes != MAP_FAILED)
		munmap(bytes, status.st_size);
	return -ESTALE;
}

void record_unmap(struct record_mapping record)
{
	munmap(record.bytes, record.length);
}

/*
 * The header alone is one write within one page. The kernel does not interrupt that, so a crash of the daemon
 * leaves the old header or the new one. Nor does it need room in a folder that is full.
 */
int record_write(struct runtime_folder *folder, const char *name, struct file_part header,
		 struct file_part body, bool has_body, struct error *error)
{
	AUTO_CLOSE int fd = has_body ? runtime_folder_open(folder, name, O_WRONLY) : -1;
	struct stat status;

	if (fd >= 0 && fstat(fd, &status) == 0 && (uint64_t)status.st_size == header.length + body.length &&
	    pwrite(fd, header.bytes, header.length, 0) == (ssize_t)header.length)
		return 0;
	return runtime_folder_write(folder, name, (struct file_part[]){ header, body }, 2, error);
}
