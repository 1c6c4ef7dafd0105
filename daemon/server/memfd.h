/* Pixels to and from the descriptors that clients send, which are trusted for nothing. */
#pragma once

#include "common/error.h"
#include "compositor/compositor.h"
#include "proto/paneld.pb-c.h"

/* Checks the description, and fills in all of `buffer` but the pixels. */
int memfd_describe(const Paneld__Buffer *description, struct surface_buffer *buffer, struct error *error);

/* Gives the buffer its pixels, which the client cannot make unsafe to read. `fd` is -1 if none came. */
int memfd_map(int fd, struct surface_buffer *buffer, struct error *error);

/* Leaves the buffer empty, as it may be already. */
void memfd_unmap(struct surface_buffer *buffer);

int memfd_write_image(int fd, pixman_image_t *image, struct error *error);

static inline int64_t buffer_bytes(const struct surface_buffer *buffer)
{
	return (int64_t)buffer->stride * buffer->size.height;
}
