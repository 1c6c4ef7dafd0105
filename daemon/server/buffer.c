// SPDX-License-Identifier: MIT
#include "server/buffer.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/vfs.h>

#include "proto/framing.h"

enum {
	MAX_STRIDE = 4 * PROTO_MAX_SIDE
};

static_assert((int)PANELD__FORMAT__FORMAT_ARGB8888 == SURFACE_ARGB8888 &&
		      (int)PANELD__FORMAT__FORMAT_RGB565 == SURFACE_RGB565,
	      "formats are numbered as in the protocol");

int buffer_describe(const Paneld__Buffer *description, struct surface_buffer *buffer, struct error *error)
{
	uint32_t width = description->width, height = description->height, stride = description->stride;
	uint32_t format = description->format;

	if (format > SURFACE_RGB565)
		return error_set(error, -EINVAL, "unknown pixel format %u; use XRGB8888, ARGB8888 or RGB565",
				 format);
	if (width < 1 || height < 1 || width > PROTO_MAX_SIDE || height > PROTO_MAX_SIDE)
		return error_set(error, -EINVAL, "a surface cannot be %ux%u; each side is 1 to %d pixels",
				 width, height, PROTO_MAX_SIDE);

	uint32_t row = width * surface_format_bytes(format);

	if (stride < row || stride > MAX_STRIDE || stride % 4 != 0)
		return error_set(error, -EINVAL, "the stride cannot be %u; use a multiple of 4 from %u to %d",
				 stride, row, MAX_STRIDE);
	*buffer = (struct surface_buffer){ .size = { width, height }, .stride = stride, .format = format };
	return 0;
}

/*
 * Returns the seals. They are read first, because only a memory file has them, and any other call could block
 * on a FUSE file system that the client runs. Huge pages are refused, because they can fault despite seals.
 */
static int check_memfd(int fd, struct error *error)
{
	struct statfs filesystem;

	if (fd < 0)
		return error_set(error, -EBADF,
				 "no descriptor came with the request; send a memfd with its first byte");

	int seals = fcntl(fd, F_GET_SEALS);

	if (seals < 0 || fstatfs(fd, &filesystem) < 0 || filesystem.f_type != TMPFS_MAGIC)
		return error_set(
			error, -EBADF,
			"the descriptor is not a plain memfd; use memfd_create() without MFD_HUGETLB");
	return seals;
}

int buffer_map(int fd, struct surface_buffer *buffer, struct error *error)
{
	int seals = check_memfd(fd, error);
	struct stat status = { 0 };

	if (seals < 0)
		return seals;
	if (!(seals & F_SEAL_SHRINK))
		return error_set(
			error, -EINVAL,
			"the memfd is not sealed; create it with MFD_ALLOW_SEALING and add F_SEAL_SHRINK");
	if (fstat(fd, &status) < 0 || status.st_size < buffer_bytes(buffer))
		return error_set(error, -EINVAL,
				 "the memfd is too short: it has %lld bytes, and stride times height is %lld",
				 (long long)status.st_size, (long long)buffer_bytes(buffer));

	void *pixels = mmap(NULL, buffer_bytes(buffer), PROT_READ, MAP_SHARED, fd, 0);

	if (pixels == MAP_FAILED)
		return error_set(error, -errno, "the daemon cannot map the memfd: %s", strerror(errno));
	buffer->pixels = pixels;
	return 0;
}

void buffer_unmap(struct surface_buffer *buffer)
{
	if (buffer->pixels)
		munmap(proto_borrow(buffer->pixels), buffer_bytes(buffer));
	*buffer = (struct surface_buffer){ 0 };
}

int buffer_write_image(int fd, pixman_image_t *image, struct error *error)
{
	int result = check_memfd(fd, error);

	if (result < 0)
		return result;

	ssize_t bytes = pixman_image_get_stride(image) * pixman_image_get_height(image);
	ssize_t written = pwrite(fd, pixman_image_get_data(image), bytes, 0);
	int code = written < 0 ? errno : ENOSPC;

	if (written != bytes)
		return error_set(
			error, -code,
			"cannot write %zd bytes to the memfd: %s; send one that is writable and can grow",
			bytes, strerror(code));
	return 0;
}
