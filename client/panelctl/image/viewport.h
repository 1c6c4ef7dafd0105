// SPDX-License-Identifier: MIT
/*
 * Fits the frames of a stream or of a Wayland output into a surface, upright, and maps points back to them.
 *
 * A bilinear filter skips pixels once it shrinks by more than half, and thin lines then come and go. So a
 * frame is first halved as often as it takes. Every step has a fast path in pixman, and works on the damage
 * only. The scaler of still pictures is sharper, but far too slow for video.
 */
#pragma once

#include <pixman.h>
#include <stdbool.h>

#include "panelctl/image/fit.h"

struct viewport_source {
	pixman_image_t *image;
	int transform; /* an enum wl_output_transform, which the compositor has applied to the image */
	bool y_inverted;
	bool is_sharp; /* its pixels keep their edges if they are enlarged */
};

struct viewport;

/* Returns NULL if memory runs out. */
struct viewport *viewport_new(struct viewport_source source, pixman_image_t *target, enum fit fit);
void viewport_free(struct viewport *viewport);

/* Was the viewport made for this source? False if `viewport` is NULL. */
bool viewport_has_source(const struct viewport *viewport, struct viewport_source source);

/* Draws what `damage`, in the source's pixels, changes in the target, and returns that area. */
struct rect viewport_draw(struct viewport *viewport, struct rect damage);

/* A point of the upright output, from 0 to 1 on each axis. */
struct fraction {
	double x, y;
};

/* Finds the output's nearest point to a pixel of the target. Returns whether the pixel is on the output. */
bool viewport_locate(const struct viewport *viewport, struct point pixel, struct fraction *point);
