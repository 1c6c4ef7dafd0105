// SPDX-License-Identifier: MIT
/*
 * Resamples a picture that arrives a row at a time. Each row is added to the result as it comes, so rows may
 * come in any order, and the memory needed follows the size of the result and not that of the source.
 */
#pragma once

#include <pixman.h>
#include <stdint.h>

#include "panelctl/image/fit.h"

enum filter {
	FILTER_SMOOTH, /* bicubic, for photographs */
	FILTER_SHARP,  /* by area, so that the squares of a QR code stay squares */
};

/* In the order of the enum, and ended by NULL. */
extern const char *const filter_names[];

/* Alpha is not premultiplied. */
struct rgba {
	uint8_t red, green, blue, alpha;
};

struct scaler;

/* NULL if there is no memory. */
struct scaler *scaler_new(struct size source, struct fitting fitting, enum filter filter);
void scaler_free(struct scaler *scaler);

/* A row may come in several parts, each transparent where the others are not. */
void scaler_add_row(struct scaler *scaler, int y, const struct rgba *row);

/* Gives the result in premultiplied ARGB, or NULL without memory, and is then ready for another picture. */
pixman_image_t *scaler_finish(struct scaler *scaler);
