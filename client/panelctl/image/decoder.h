// SPDX-License-Identifier: MIT
/* What the decoders share. Each calls image_begin() and then hands its rows to the scaler. */
#pragma once

#include "panelctl/image/image.h"

/* A decoder that goes on after the first frame. */
struct animation {
	/* Hands the next frame to the scaler. After the last frame comes the first. */
	int (*advance)(struct image *image, struct error *error);
	void (*free)(struct animation *animation);
};

struct image {
	struct image_target target;
	int orientation; /* as in EXIF, 1 to 8; set it before image_begin() */
	struct scaler *scaler;
	struct rgba *row; /* room for one row, for the decoder's use */
	pixman_image_t *frame;
	int frame_count;
	int64_t frame_duration_ns;
	struct animation *animation;
	const char *warning;

	/* The whole file, for the formats that may be animated. */
	uint8_t *bytes;
	size_t size;
};

/* Refuses a picture with no pixels, or too many. `kind` is the format's name, for the message. */
int image_check_size(const char *kind, int64_t width, int64_t height, int most_megapixels,
		     struct error *error);

/* Refuses an animation whose frames have too many pixels in all, since each is decoded as a check. */
int image_check_total(const char *kind, int64_t pixels, struct error *error);

/* Returns 1, 2, 4 or 8, by which a library may shrink the picture before the scaler does the rest. */
int image_choose_divisor(const struct image *image, struct size size);

/* `decoded` is the size in which the rows will come, which may be less than the picture's. */
int image_begin(struct image *image, struct size size, struct size decoded, struct error *error);

void image_set_frame_duration(struct image *image, int milliseconds);

int image_damaged(const char *kind, const char *reason, struct error *error);
int image_cut_short(const char *kind, struct error *error);

/* Refuses a valid file. `what` is such as "a TIFF picture". */
int image_unsupported(const char *what, const char *command, struct error *error);

#define CONVERT_WITH_FFMPEG "ffmpeg -i FILE -frames:v 1 out.png"
#define CONVERT_WITH_IMAGEMAGICK "convert FILE out.png (from ImageMagick)"
#define CONVERT_JPEG_XL "djxl FILE out.png (from libjxl-tools)"

/* Each returns -EMEDIUMTYPE, with no message, if the file does not begin with its signature. */
int decode_png(FILE *file, struct image *image, struct error *error);
int decode_jpeg(FILE *file, struct image *image, struct error *error);
int decode_bmp(FILE *file, struct image *image, struct error *error);
int decode_pnm(FILE *file, struct image *image, struct error *error);

/* These decode image->bytes. */
int decode_gif(struct image *image, struct error *error);
int decode_webp(struct image *image, struct error *error);

/* Names a format that has no decoder by the file's first bytes. Returns -EMEDIUMTYPE if it is unknown. */
int refuse_other_format(const uint8_t *head, size_t size, struct error *error);
