// SPDX-License-Identifier: MIT
/* Reads a picture file, whose type is known by its content, and gives it upright and fitted to a box. */
#pragma once

#include <stdio.h>

#include "common/error.h"
#include "panelctl/image/scaler.h"

enum {
	IMAGE_MAX_SIDE = 65535,
	IMAGE_MAX_MEGAPIXELS = 256,
	/* Progressive JPEG, WebP and GIF must be held whole, at up to 8 bytes a pixel. */
	IMAGE_MAX_WHOLE_MEGAPIXELS = 64,
	IMAGE_MAX_ANIMATION_MEGAPIXELS = 16,
	IMAGE_MAX_TOTAL_MEGAPIXELS = 2000, /* in all frames */
	IMAGE_MAX_WEBP_FRAMES = 20000,     /* libwebp looks for each frame from the first one on */
	IMAGE_MAX_FILE_MEGABYTES = 64,     /* of a GIF or a WebP */
};

struct image_target {
	struct size box;
	enum fit fit;
	enum filter filter;
};

struct image;

/* Reads and checks the whole file, which need not be seekable, to find damage before anything is shown. */
int image_read(FILE *file, const struct image_target *target, struct image **result, struct error *error);
void image_free(struct image *image);

/* The current frame, in premultiplied ARGB and no larger than the box. It lasts until the next one. */
pixman_image_t *image_frame(const struct image *image);

/* Says what the user would expect of the file and will not see. NULL if there is nothing to say. */
const char *image_warning(const struct image *image);

/* 1 for a still picture. */
int image_frame_count(const struct image *image);
int64_t image_frame_duration_ns(const struct image *image);

/* Only for an animation. After the last frame comes the first. */
int image_advance(struct image *image, struct error *error);

static inline void image_free_pointee(struct image **image)
{
	image_free(*image);
}
