// SPDX-License-Identifier: MIT
/*
 * The picture that a lossy surface shows while the bus is behind. It follows the surface's exact pixels tile
 * by tile: at once where they differ much, and in turn where they differ a little. Each tile is compared with
 * what is shown, and not with the frame before, so that errors cannot add up.
 */
#pragma once

#include <pixman.h>
#include <stdbool.h>

#include "common/geometry.h"

enum {
	LOSSY_TILE_SIDE = 16,
	LOSSY_MAX_ERROR = 7, /* of 255: the root mean square over the red, green and blue of a tile */
	LOSSY_MAX_TURN = 64, /* every tile is made exact at least once in so many commits */
};

struct lossy;

/*
 * Starts as a copy of `exact`, which must outlive it. `on_tile` is called for each tile that changes in the
 * shown picture. Returns NULL without memory.
 */
struct lossy *lossy_new(pixman_image_t *exact, void (*on_tile)(void *data, struct rect tile), void *data);
void lossy_free(struct lossy *lossy);

pixman_image_t *lossy_shown(const struct lossy *lossy);

/* The exact pixels have changed here. */
void lossy_damage(struct lossy *lossy, struct rect rect);

/* Call this once for each commit. Returns false once the bus has kept up for so long that nothing is left. */
bool lossy_follow(struct lossy *lossy, bool bus_is_behind);

/* Makes the shown picture exact. */
void lossy_catch_up(struct lossy *lossy);
