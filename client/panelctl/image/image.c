// SPDX-License-Identifier: MIT
#include "panelctl/image/image.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

#include "panelctl/feature.h"
#include "panelctl/image/decoder.h"
#include "panelctl/image/exif.h"

int image_check_size(const char *kind, int64_t width, int64_t height, int most_megapixels,
		     struct error *error)
{
	if (width < 1 || height < 1)
		return image_damaged(kind, "it has no pixels", error);
	if (width > IMAGE_MAX_SIDE || height > IMAGE_MAX_SIDE ||
	    width * height > most_megapixels * INT64_C(1000000))
		return error_set(error, -EFBIG,
				 "a %s of %" PRId64 "x%" PRId64 " is too large: the limit is %d megapixels, "
				 "and %d pixels a side; scale it down first",
				 kind, width, height, most_megapixels, IMAGE_MAX_SIDE);
	return 0;
}

int image_damaged(const char *kind, const char *reason, struct error *error)
{
	return error_set(error, -EBADMSG, "the %s is damaged (%s); copy or export it again", kind, reason);
}

int image_cut_short(const char *kind, struct error *error)
{
	return image_damaged(kind, "it ends too soon", error);
}

struct fitting image_fitting(const struct image *image, struct size size)
{
	struct size box = image->target.box;

	if (exif_swaps_sides(image->orientation))
		box = (struct size){ box.height, box.width };
	return fit_picture(size, box, image->target.fit);
}

int image_begin(struct image *image, struct size size, struct size decoded, struct error *error)
{
	image->scaler = scaler_new(decoded, image_fitting(image, size), image->target.filter);
	image->row = calloc(decoded.width, sizeof(*image->row));
	return image->scaler && image->row ? 0 : error_no_memory(error);
}

static int finish_frame(struct image *image, struct error *error)
{
	pixman_image_t *stored = scaler_finish(image->scaler);

	if (!stored)
		return error_no_memory(error);
	if (image->frame)
		pixman_image_unref(image->frame);
	image->frame = exif_turn_upright(stored, image->orientation);
	pixman_image_unref(stored);
	return image->frame ? 0 : error_no_memory(error);
}

/* The formats differ in their first byte, which is all that can be pushed back into a pipe. */
static int decode(FILE *file, struct image *image, struct error *error)
{
	switch (ungetc(getc(file), file)) {
	case 0x89:
		return HAVE_PNG ? decode_png(file, image, error) : feature_missing("png", "PNG", error);
	case 0xff:
		return HAVE_JPEG ? decode_jpeg(file, image, error) : feature_missing("jpeg", "JPEG", error);
	case 'G':
		return HAVE_GIF ? decode_gif(file, image, error) : feature_missing("gif", "GIF", error);
	case 'B':
		return decode_bmp(file, image, error);
	case 'P':
		return decode_pnm(file, image, error);
	case EOF:
		if (ferror(file))
			return error_set(error, -EIO, "cannot read it: %s", strerror(errno));
		return error_set(error, -ENODATA, "it is empty; check what was to write it");
	default:
		return -EMEDIUMTYPE;
	}
}

int image_read(FILE *file, const struct image_target *target, struct image **result, struct error *error)
{
	AUTO(image_free_pointee) struct image *image = calloc(1, sizeof(*image));

	if (!image)
		return error_no_memory(error);
	*image = (struct image){ .target = *target, .orientation = EXIF_UPRIGHT, .frame_count = 1 };

	int r = decode(file, image, error);

	if (r == -EMEDIUMTYPE)
		return error_set(
			error, r,
			"not a PNG, JPEG, GIF, BMP or PNM picture; convert it to one of these first");
	if (r >= 0)
		r = finish_frame(image, error);
	if (r >= 0)
		*result = TAKE_POINTER(image);
	return r;
}

void image_free(struct image *image)
{
	if (!image)
		return;
	if (HAVE_GIF)
		animation_free(image->animation);
	if (image->frame)
		pixman_image_unref(image->frame);
	scaler_free(image->scaler);
	free(image->row);
	free(image);
}

pixman_image_t *image_frame(const struct image *image)
{
	return image->frame;
}

int image_frame_count(const struct image *image)
{
	return image->frame_count;
}

int64_t image_frame_duration_ns(const struct image *image)
{
	return image->frame_duration_ns;
}

int image_advance(struct image *image, struct error *error)
{
	int r = HAVE_GIF ? animation_advance(image, error) : -ENOTSUP;

	return r < 0 ? r : finish_frame(image, error);
}
