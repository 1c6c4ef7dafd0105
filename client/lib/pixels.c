#include "client/lib/pixels.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>

static size_t pixels_length(const struct pixels *pixels)
{
	return (size_t)pixels->stride * pixels->size.height;
}

/* Mapped, not allocated, so that it is aligned for any drawing library. */
static int map(struct pixels *pixels, struct pixels shape)
{
	void *bytes = mmap(NULL, pixels_length(&shape), PROT_READ | PROT_WRITE,
			   shape.fd < 0 ? MAP_PRIVATE | MAP_ANONYMOUS : MAP_SHARED, shape.fd, 0);

	if (bytes == MAP_FAILED)
		return -errno;
	*pixels = shape;
	pixels->bytes = bytes;
	return 0;
}

int pixels_init_draft(struct pixels *draft, struct size size, enum paneld_format format)
{
	struct pixels shape = { .size = size,
				.pixel_bytes = format == PANELD_FORMAT_RGB565 ? 2 : 4,
				.fd = -1 };

	shape.stride = roundup(size.width * shape.pixel_bytes, 4);
	return map(draft, shape);
}

int pixels_init_shared(struct pixels *shared, const struct pixels *draft)
{
	AUTO_CLOSE int fd = memfd_create("paneld-surface", MFD_CLOEXEC | MFD_ALLOW_SEALING);
	struct pixels shape = *draft;

	if (fd < 0 || ftruncate(fd, (off_t)pixels_length(draft)) < 0 ||
	    fcntl(fd, F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_SEAL) < 0)
		return -errno;
	shape.fd = fd;

	int result = map(shared, shape);

	if (result < 0)
		return result;
	take_fd(&fd);
	memcpy(shared->bytes, draft->bytes, pixels_length(draft));
	return 0;
}

void pixels_clear(struct pixels *pixels)
{
	if (!pixels->bytes)
		return;
	munmap(TAKE_POINTER(pixels->bytes), pixels_length(pixels));
	close_pointee(&pixels->fd);
}

void pixels_copy(struct pixels *to, const struct pixels *from, const struct damage *damage)
{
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
