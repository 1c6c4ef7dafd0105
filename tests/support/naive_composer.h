// SPDX-License-Identifier: MIT
/*
 * What the compositor's picture should be, worked out the slow and obvious way: every surface, every
 * pixel, with no pixman. It makes random changes to a real compositor and keeps its own record of them.
 */
#pragma once

#include "compositor/compositor.h"
#include "tests/support/random.h"

enum {
	NAIVE_SURFACES = 12
};

struct naive_surface {
	struct surface *real; /* NULL while the slot is free */
	struct surface_properties properties;
	struct size size;
	enum surface_format format;
	void *pixels; /* rows without padding */
	uint64_t placed;
};

struct naive_composer {
	struct compositor *compositor;
	uint32_t background;
	uint64_t placements;
	struct naive_surface surfaces[NAIVE_SURFACES];
};

/* `background` is the compositor's. */
void naive_composer_init(struct naive_composer *naive, struct compositor *compositor, uint32_t background);

/* Frees the surfaces that it made. */
void naive_composer_finish(struct naive_composer *naive);

/*
 * Creates, draws on, moves, restacks, fades, hides, resizes or frees one surface. Does not compose.
 */
void naive_composer_step(struct naive_composer *naive, struct random *random);

/* The whole picture as 0xRRGGBB, in rows without padding. The caller frees it. */
uint32_t *naive_composer_picture(const struct naive_composer *naive);

/* Is any pixel of this surface on the picture, with no opaque surface over it? */
bool naive_composer_exposes(const struct naive_composer *naive, const struct naive_surface *surface);
