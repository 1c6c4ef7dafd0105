/*
 * A surface has its pixels twice. The program draws in a draft, and a commit copies the damage to the memfd
 * that the daemon reads. So the draft is never the daemon's, and the memfd always has the last commit, for a
 * daemon that has restarted.
 */
#pragma once

#include "client/lib/paneld.h"
#include "common/geometry.h"

struct pixels {
	uint8_t *bytes; /* NULL: there are none, and nothing else is valid */
	struct size size;
	int stride, pixel_bytes;
	int fd; /* -1 for a draft */
};

enum {
	DAMAGE_CAPACITY = 256
};

/* Starts zeroed. Once it is full, its rectangles become the one around them. */
struct damage {
	bool given;
	size_t count;
	struct rect rects[DAMAGE_CAPACITY];
};

/* Both return 0 or a negative errno. */
int pixels_init_draft(struct pixels *draft, struct size size, enum paneld_format format);
int pixels_init_shared(struct pixels *shared, const struct pixels *draft);
void pixels_clear(struct pixels *pixels);

/* Both have the same size and format. */
void pixels_copy(struct pixels *to, const struct pixels *from, const struct damage *damage);

void damage_add(struct damage *damage, struct rect rect);
void damage_reset(struct damage *damage);
