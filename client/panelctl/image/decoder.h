// SPDX-License-Identifier: MIT
/* What the decoders share. Each calls image_begin() and then hands its rows to the scaler. */
#pragma once

#include "panelctl/image/image.h"

struct animation;

struct image {
	struct image_target target;
	int orientation; /* as in EXIF, 1 to 8; set it before image_begin() */
	struct scaler *scaler;
	struct rgba *row; /* room for one row, for the decoder's use */
	pixman_image_t *frame;
	int frame_count;
	int64_t frame_duration_ns;
	struct animation *animation;
};

/* Refuses a picture with no pixels, or too many. `kind` is the format's name, for the message. */
int image_check_size(const char *kind, int64_t width, int64_t height, int most_megapixels,
		     struct error *error);

/* What becomes of a picture of this size, in the orientation in which it is stored. */
struct fitting image_fitting(const struct image *image, struct size size);

/* `decoded` is the size in which the rows will come, which for JPEG may be less than the picture's. */
int image_begin(struct image *image, struct size size, struct size decoded, struct error *error);

int image_damaged(const char *kind, const char *reason, struct error *error);
int image_cut_short(const char *kind, struct error *error);

/* Each returns -EMEDIUMTYPE, with no message, if the file does not begin with its signature. */
int decode_png(FILE *file, struct image *image, struct error *error);
int decode_jpeg(FILE *file, struct image *image, struct error *error);
int decode_gif(FILE *file, struct image *image, struct error *error);
int decode_bmp(FILE *file, struct image *image, struct error *error);
int decode_pnm(FILE *file, struct image *image, struct error *error);

/* Hands the next frame of a GIF to the scaler. */
int animation_advance(struct image *image, struct error *error);
void animation_free(struct animation *animation);
