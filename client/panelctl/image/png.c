// SPDX-License-Identifier: MIT
/* PNG of every color type and depth. The passes of an interlaced one go to the scaler as they are. */
#include <errno.h>
#include <png.h>
#include <string.h>

#include "panelctl/image/decoder.h"
#include "panelctl/image/exif.h"

enum {
	SIGNATURE_SIZE = 8
};

static void on_error(png_structp png, png_const_charp message)
{
	if (feof((FILE *)png_get_io_ptr(png)))
		image_cut_short("PNG", png_get_error_ptr(png));
	else if (strcasestr(message, "memory"))
		error_no_memory(png_get_error_ptr(png));
	else if (strstr(message, "CgBI"))
		image_unsupported("a PNG in Apple's CgBI form",
				  "pngcrush -revert-iphone-optimizations FILE out.png (from Xcode)",
				  png_get_error_ptr(png));
	else
		image_damaged("PNG", message, png_get_error_ptr(png));
	png_longjmp(png, 1);
}

/* libpng warns of color profiles and other chunks that make no difference here. */
static void on_warning(UNUSED png_structp png, UNUSED png_const_charp message)
{
}

static int read_orientation(UNUSED png_structp png, UNUSED png_infop info)
{
#ifdef PNG_eXIf_SUPPORTED
	png_uint_32 size;
	png_bytep tiff;

	if (png_get_eXIf_1(png, info, &size, &tiff))
		return exif_read_orientation(tiff, size);
#endif
	return EXIF_UPRIGHT;
}

/* The chunk acTL makes a PNG an APNG, and begins with the number of frames. No other chunk is kept. */
static bool is_animated(png_structp png, png_infop info)
{
	png_unknown_chunkp chunks;

	return png_get_unknown_chunks(png, info, &chunks) > 0 && chunks->size >= 4 &&
	       png_get_uint_32(chunks->data) > 1;
}

static int read_picture(png_structp png, png_infop info, struct image *image, struct error *error)
{
	static const png_byte skipped_chunks[] = "tEXt\0zTXt\0iTXt\0iCCP\0fcTL\0fdAT";

	png_set_sig_bytes(png, SIGNATURE_SIZE);
	png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX); /* ours come with a better message */
	png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, skipped_chunks, sizeof(skipped_chunks) / 5);
	png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_ALWAYS, (png_const_bytep) "acTL", 1);
	png_read_info(png, info);
	if (is_animated(png, info))
		image->warning =
			"only the still picture of this animated PNG (APNG) is shown; to play it, convert it "
			"first: ffmpeg -f apng -i FILE out.gif";

	struct size size = { png_get_image_width(png, info), png_get_image_height(png, info) };
	int r = image_check_size("PNG", size.width, size.height, IMAGE_MAX_MEGAPIXELS, error);

	image->orientation = read_orientation(png, info);
	if (r < 0 || (r = image_begin(image, size, size, error)) < 0)
		return r;

	png_set_expand(png);
	png_set_scale_16(png);
	png_set_gray_to_rgb(png);
	png_set_add_alpha(png, 0xff, PNG_FILLER_AFTER);

	int passes = png_set_interlace_handling(png);

	png_read_update_info(png, info);
	for (int pass = 0; pass < passes; pass++) {
		for (int y = 0; y < size.height; y++) {
			bool in_pass = passes == 1 || PNG_ROW_IN_INTERLACE_PASS(y, pass);

			if (passes > 1 && in_pass)
				memset(image->row, 0, size.width * sizeof(*image->row));
			png_read_row(png, (png_bytep)image->row, NULL);
			if (in_pass)
				scaler_add_row(image->scaler, y, image->row);
		}
	}
	png_read_end(png, NULL);
	return 0;
}

static int read_guarded(png_structp png, png_infop info, struct image *image, struct error *error)
{
	if (setjmp(png_jmpbuf(png)))
		return -EBADMSG;
	return read_picture(png, info, image, error);
}

int decode_png(FILE *file, struct image *image, struct error *error)
{
	png_byte signature[SIGNATURE_SIZE];

	if (fread(signature, sizeof(signature), 1, file) != 1 || png_sig_cmp(signature, 0, sizeof(signature)))
		return -EMEDIUMTYPE;

	png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, error, on_error, on_warning);
	png_infop info = png_create_info_struct(png);

	png_init_io(png, file);

	int r = info ? read_guarded(png, info, image, error) : error_no_memory(error);

	png_destroy_read_struct(&png, &info, NULL);
	return r;
}
