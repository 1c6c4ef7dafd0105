// SPDX-License-Identifier: MIT
#include "client/lib/buffer.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>

static size_t buffer_length(const struct buffer *buffer)
{
	return (size_t)buffer->stride * buffer->size.height;
}

/* The memory comes from mmap(), so that it is aligned well enough for any drawing library. */
static int buffer_map(struct buffer *buffer, struct buffer shape)
{
	void *bytes = mmap(NULL, buffer_length(&shape), PROT_READ | PROT_WRITE,
			   shape.fd < 0 ? MAP_PRIVATE | MAP_ANONYMOUS : MAP_SHARED, shape.fd, 0);

	if (bytes == MAP_FAILED)
		return -errno;
	*buffer = shape;
	buffer->bytes = bytes;
	return 0;
}

/* Returns a memfd that has room for the buffer, or a negative errno. */
static int create_memfd(const struct buffer *shape)
{
	AUTO_CLOSE int fd = memfd_create("paneld-surface", MFD_CLOEXEC | MFD_ALLOW_SEALING);

	if (fd < 0 || ftruncate(fd, (off_t)buffer_length(shape)) < 0 ||
	    fcntl(fd, F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_SEAL) < 0)
		return -errno;
	return take_fd(&fd);
}

/* Takes over `memfd`, which may be a negative errno instead. */
static int buffer_map_memfd(struct buffer *buffer, struct buffer shape, int memfd)
{
	if (memfd < 0)
		return memfd;
	shape.fd = memfd;

	int result = buffer_map(buffer, shape);

	if (result < 0)
		close(memfd);
	return result;
}

int buffer_init_back(struct buffer *back, struct size size, enum paneld_format format, bool is_single)
{
	struct buffer shape = { .size = size,
				.pixel_bytes = format == PANELD_FORMAT_RGB565 ? 2 : 4,
				.fd = -1 };

	shape.stride = roundup(size.width * shape.pixel_bytes, 4);
	return is_single ? buffer_map_memfd(back, shape, create_memfd(&shape)) : buffer_map(back, shape);
}

int buffer_init_shared(struct buffer *shared, const struct buffer *back)
{
	if (buffer_is_single(back)) {
		int memfd = fcntl(back->fd, F_DUPFD_CLOEXEC, 0);

		return buffer_map_memfd(shared, *back, memfd < 0 ? -errno : memfd);
	}

	int result = buffer_map_memfd(shared, *back, create_memfd(back));

	if (result == 0)
		memcpy(shared->bytes, back->bytes, buffer_length(back));
	return result;
}

void buffer_finish(struct buffer *buffer)
{
	if (!buffer->bytes)
		return;
	munmap(TAKE_POINTER(buffer->bytes), buffer_length(buffer));
	close_pointee(&buffer->fd);
}

void buffer_copy(struct buffer *to, const struct buffer *from, const struct damage *damage)
{
	if (buffer_is_single(from))
		return;
	for (const struct rect *rect = damage->rects; rect < damage->rects + damage->count; rect++) {
		size_t offset = (size_t)rect->y * from->stride + rect->x * from->pixel_bytes;

		if (rect->width == from->size.width) {
			memcpy(to->bytes + offset, from->bytes + offset, (size_t)rect->height * from->stride);
			continue;
		}
		for (int row = 0; row < rect->height; row++, offset += from->stride)
			memcpy(to->bytes + offset, from->bytes + offset, rect->width * from->pixel_bytes);
	}
}

void damage_add(struct damage *damage, struct rect rect)
{
	damage->given = true;
	if (rect_is_empty(rect))
		return;
	if (damage->count == DAMAGE_CAPACITY)
		while (damage->count > 0)
			rect = rect_bounds(rect, damage->rects[--damage->count]);
	damage->rects[damage->count++] = rect;
}

void damage_reset(struct damage *damage)
{
	damage->given = false;
	damage->count = 0;
}
