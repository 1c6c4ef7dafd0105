// SPDX-License-Identifier: MIT
/*
 * Pixel buffers and damage. A surface has two buffers. The program draws in the back buffer, and a commit
 * copies the damage to the shared buffer, a memfd that the daemon reads. So the program can draw at any time,
 * and the shared buffer still holds the last commit when a restarted daemon needs it.
 *
 * On a single-buffered surface, the two are mappings of one memfd, and nothing is copied.
 */
#pragma once

#include "client/lib/paneld.h"
#include "common/geometry.h"

struct buffer {
	uint8_t *bytes; /* NULL if there is no buffer; the other members are then not valid */
	struct size size;
	int stride, pixel_bytes;
	int fd; /* the memfd, or -1 for a back buffer that is private */
};

static inline bool buffer_is_single(const struct buffer *back)
{
	return back->bytes && back->fd >= 0;
}

enum {
	DAMAGE_CAPACITY = 256
};

/* Starts zeroed. When the array is full, its rectangles are replaced by their bounding box. */
struct damage {
	bool given; /* the program has named damage, even if only an empty rectangle */
	size_t count;
	struct rect rects[DAMAGE_CAPACITY];
};

/* Both return 0 or a negative errno. A back buffer starts as zeros, and a shared one as a copy of `back`. */
INTERNAL int buffer_init_back(struct buffer *back, struct size size, enum paneld_format format,
			      bool is_single);
INTERNAL int buffer_init_shared(struct buffer *shared, const struct buffer *back);
INTERNAL void buffer_finish(struct buffer *buffer);

/* The two buffers must have the same size and format. */
INTERNAL void buffer_copy(struct buffer *to, const struct buffer *from, const struct damage *damage);

INTERNAL void damage_add(struct damage *damage, struct rect rect);
INTERNAL void damage_reset(struct damage *damage);
