// SPDX-License-Identifier: MIT
/* Sets text in a box: finds the size that fits, wraps it, and draws it. */
#pragma once

#include <pixman.h>
#include <stdint.h>

#include "common/error.h"
#include "common/geometry.h"

enum alignment {
	ALIGN_START, /* left, or top */
	ALIGN_CENTER,
	ALIGN_END,
};

struct text_style {
	const char *font; /* NULL for the default */
	int size;         /* in pixels; 0 for the largest that fits */
	int largest_size; /* a limit to that; 0 for none */
};

struct text_extent {
	struct size size;
	bool overflows; /* even at the smallest size that can be read */
};

struct typesetter;

/* Fails if there is no font. Only one may exist at a time. */
int typesetter_new(const struct text_style *style, struct typesetter **result, struct error *error);
void typesetter_free(struct typesetter *typesetter);

int typesetter_set(struct typesetter *typesetter, const char *text, struct size box,
		   struct text_extent *extent, struct error *error);

/* Draws what was last set. Of a text that overflows, the whole lines that fit are drawn: at ALIGN_END, the
 * last. */
void typesetter_draw(struct typesetter *typesetter, pixman_image_t *image, struct rect area,
		     enum alignment across, enum alignment down, uint32_t color);
