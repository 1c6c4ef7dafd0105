// SPDX-License-Identifier: MIT
/* Maps and writes the memfds that clients send. Nothing about such a descriptor is trusted. */
#pragma once

#include "common/error.h"
#include "compositor/compositor.h"
#include "proto/paneld.pb-c.h"

/* Checks the description, and fills in all of `buffer` but the pixels. */
int buffer_describe(const Paneld__Buffer *description, struct surface_buffer *buffer, struct error *error);

/*
 * Maps the pixels, after checking that the client cannot make them unsafe to read. `fd` is -1 if none came.
 */
int buffer_map(int fd, struct surface_buffer *buffer, struct error *error);

/* Leaves the buffer empty. Accepts one that is empty already. */
void buffer_unmap(struct surface_buffer *buffer);

/* Writes a screenshot into a client's memfd. */
int buffer_write_image(int fd, pixman_image_t *image, struct error *error);

static inline int64_t buffer_bytes(const struct surface_buffer *buffer)
{
	return (int64_t)buffer->stride * buffer->size.height;
}
