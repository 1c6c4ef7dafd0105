// SPDX-License-Identifier: MIT
#include "panelctl/image/image.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

#include "common/clock.h"
#include "panelctl/feature.h"
#include "panelctl/image/decoder.h"
#include "panelctl/image/exif.h"

int image_check_size(const char *kind, int64_t width, int64_t height, int most_megapixels,
		     struct error *error)
{
	if (width < 1 || height < 1)
		return error_set(error, -EBADMSG, "the %s has no pixels; export it again", kind);
	if (width > IMAGE_MAX_SIDE || height > IMAGE_MAX_SIDE ||
	    width * height > most_megapixels * INT64_C(1000000))
		return error_set(error, -EFBIG,
				 "a %s of %" PRId64 "x%" PRId64 " is too large: the limit is %d megapixels, "
				 "and %d pixels a side; scale it down first",
				 kind, width, height, most_megapixels, IMAGE_MAX_SIDE);
	return 0;
}

int image_check_total(const char *kind, int64_t pixels, struct error *error)
{
	if (pixels > IMAGE_MAX_TOTAL_MEGAPIXELS * INT64_C(1000000))
		return error_set(error, -EFBIG,
				 "a %s's frames may add up to %d megapixels; play it with ffmpeg and stream",
				 kind, IMAGE_MAX_TOTAL_MEGAPIXELS);
	return 0;
}

int image_unsupported(const char *what, const char *command, struct error *error)
{
	return error_set(error, -ENOTSUP, "panelctl cannot show %s; convert it first: %s", what, command);
}

int image_damaged(const char *kind, const char *reason, struct error *error)
{
	return error_set(error, -EBADMSG, "the %s is damaged (%s); copy or export it again", kind, reason);
}

int image_cut_short(const char *kind, struct error *error)
{
	return image_damaged(kind, "it ends too soon", error);
}

/* What becomes of a picture of this size, in the orientation in which it is stored. */
static struct fitting image_fitting(const struct image *image, struct size size)
{
	struct size box = image->target.box;

	if (exif_swaps_sides(image->orientation))
		box = (struct size){ box.height, box.width };
	return fit_picture(size, box, image->target.fit);
}

/* Leaves the scaler at least a factor of two, since its filter is the better one. */
int image_choose_divisor(const struct image *image, struct size size)
{
	struct size scaled = image_fitting(image, size).scaled;
	int divisor = 8;

	while (divisor > 1 &&
	       (size.width / divisor / 2 < scaled.width || size.height / divisor / 2 < scaled.height))
		divisor /= 2;
	return divisor;
}

/* Browsers show a frame of 10 ms or less for 100 ms, and files count on that. */
void image_set_frame_duration(struct image *image, int milliseconds)
{
	image->frame_duration_ns = (milliseconds <= 10 ? 100 : milliseconds) * NS_PER_MS;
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

/* Adds up to `count` bytes of the file to image->bytes. */
static int load_more(FILE *file, size_t count, struct image *image, struct error *error)
{
	uint8_t *bytes = realloc(image->bytes, image->size + count);

	if (!bytes)
		return error_no_memory(error);
	image->bytes = bytes;
	image->size += fread(bytes + image->size, 1, count, file);
	return ferror(file) ? error_set(error, -EIO, "cannot read it: %s", strerror(errno)) : 0;
}

static int load_rest(FILE *file, const char *kind, struct image *image, struct error *error)
{
	enum {
		STEP = 256 * 1024
	};
	int r = 0;

	while (r >= 0 && !feof(file) && (r = load_more(file, STEP, image, error)) >= 0)
		if (image->size > (size_t)IMAGE_MAX_FILE_MEGABYTES << 20)
			r = error_set(error, -EFBIG,
				      "a %s may have %d MB at most; play it with ffmpeg and stream", kind,
				      IMAGE_MAX_FILE_MEGABYTES);
	return r;
}

static bool has_signature(const struct image *image, size_t offset, const char *signature)
{
	return image->size >= offset + strlen(signature) &&
	       !memcmp(image->bytes + offset, signature, strlen(signature));
}

static int decode_from_memory(FILE *file, struct image *image, struct error *error)
{
	enum {
		HEAD_SIZE = 4096 /* an SVG may begin with a long comment */
	};
	int r = load_more(file, HEAD_SIZE, image, error);

	if (r < 0)
		return r;
	if (has_signature(image, 0, "GIF8")) {
		if (!HAVE_GIF)
			return feature_missing("gif", "GIF", error);
		return (r = load_rest(file, "GIF", image, error)) < 0 ? r : decode_gif(image, error);
	}
	if (has_signature(image, 0, "RIFF") && has_signature(image, 8, "WEBP")) {
		if (!HAVE_WEBP)
			return feature_missing("webp", "WebP", error);
		return (r = load_rest(file, "WebP", image, error)) < 0 ? r : decode_webp(image, error);
	}
	return refuse_other_format(image->bytes, image->size, error);
}

/* The formats that are read as a stream differ in their first byte, which is all that a pipe takes back. */
static int decode(FILE *file, struct image *image, struct error *error)
{
	switch (ungetc(getc(file), file)) {
	case 0x89:
		return HAVE_PNG ? decode_png(file, image, error) : feature_missing("png", "PNG", error);
	case 0xff:
		return HAVE_JPEG ? decode_jpeg(file, image, error) : feature_missing("jpeg", "JPEG", error);
	case 'B':
		return decode_bmp(file, image, error);
	case 'P':
		return decode_pnm(file, image, error);
	case EOF:
		if (ferror(file))
			return error_set(error, -EIO, "cannot read it: %s", strerror(errno));
		return error_set(error, -ENODATA, "it is empty; check what was to write it");
	default:
		return decode_from_memory(file, image, error);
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
			"not a PNG, JPEG, GIF, WebP, BMP or PNM picture; convert it to one of these first");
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
	if (image->animation)
		image->animation->free(image->animation);
	if (image->frame)
		pixman_image_unref(image->frame);
	scaler_free(image->scaler);
	free(image->row);
	free(image->bytes);
	free(image);
}

pixman_image_t *image_frame(const struct image *image)
{
	return image->frame;
}

const char *image_warning(const struct image *image)
{
	return image->warning;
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
	int r = image->animation->advance(image, error);

	return r < 0 ? r : finish_frame(image, error);
}
