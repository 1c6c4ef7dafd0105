// SPDX-License-Identifier: MIT
/* JPEG: baseline or progressive, gray, color or CMYK. The library does the coarse part of the downscaling. */
#include <errno.h>
#include <setjmp.h>
#include <stdio.h>
#include <string.h>

#include <jerror.h>
#include <jpeglib.h>

#include "panelctl/image/decoder.h"
#include "panelctl/image/exif.h"

enum {
	MAX_SCANS =
		100, /* encoders write about ten; each, however short, costs a pass over the whole picture */
	JPEG_XL_MARKER = 0x0a,
};

struct decoder {
	struct jpeg_decompress_struct jpeg;
	struct jpeg_error_mgr errors;
	struct jpeg_progress_mgr progress;
	jmp_buf escape;
	struct error *error;
	FILE *file;
	int result;
};

/* Is the error about a valid kind of JPEG, such as lossless or 12-bit, that this library lacks? */
static bool is_unsupported(int code)
{
	return code == JERR_SOF_UNSUPPORTED || code == JERR_BAD_PRECISION || code == JERR_NOT_COMPILED ||
	       code == JERR_CONVERSION_NOTIMPL || code == JERR_FRACT_SAMPLE_NOTIMPL ||
	       code == JERR_EMPTY_IMAGE || code == JERR_IMAGE_TOO_BIG;
}

static void on_error(j_common_ptr common)
{
	struct decoder *decoder = common->client_data;
	char message[JMSG_LENGTH_MAX];

	common->err->format_message(common, message);
	if (common->err->msg_code == JERR_NO_SOI && common->err->msg_parm.i[1] == JPEG_XL_MARKER)
		decoder->result = image_unsupported("a JPEG XL picture", CONVERT_JPEG_XL, decoder->error);
	else if (common->err->msg_code == JERR_NO_SOI)
		decoder->result = -EMEDIUMTYPE;
	else if (is_unsupported(common->err->msg_code))
		decoder->result = image_unsupported("this kind of JPEG", CONVERT_WITH_FFMPEG, decoder->error);
	else if (common->err->msg_code == JERR_OUT_OF_MEMORY)
		decoder->result = error_no_memory(decoder->error);
	else if (feof(decoder->file) && decoder->jpeg.src->bytes_in_buffer <= 2)
		decoder->result = image_cut_short("JPEG", decoder->error);
	else
		decoder->result = image_damaged("JPEG", message, decoder->error);
	longjmp(decoder->escape, 1);
}

/*
 * The library would make up the pixels that are lost. Stray bytes and a missing end mark, as from webcams,
 * lose none.
 */
static void on_message(j_common_ptr common, int level)
{
	const struct decoder *decoder = common->client_data;
	int code = common->err->msg_code;

	if (level < 0 &&
	    (code == JWRN_HIT_MARKER || code == JWRN_HUFF_BAD_CODE || code == JWRN_MUST_RESYNC ||
	     (code == JWRN_JPEG_EOF && (decoder->jpeg.progressive_mode || decoder->jpeg.arith_code))))
		on_error(common);
}

static void on_progress(j_common_ptr common)
{
	struct decoder *decoder = common->client_data;

	if (decoder->jpeg.input_scan_number > MAX_SCANS) {
		decoder->result =
			error_set(decoder->error, -EFBIG,
				  "the JPEG has too many scans: the limit is %d; export it again", MAX_SCANS);
		longjmp(decoder->escape, 1);
	}
}

static int read_orientation(const struct jpeg_decompress_struct *jpeg)
{
	static const char prefix[] = "Exif\0";

	for (jpeg_saved_marker_ptr marker = jpeg->marker_list; marker; marker = marker->next)
		if (marker->data_length > sizeof(prefix) && !memcmp(marker->data, prefix, sizeof(prefix)))
			return exif_read_orientation(marker->data + sizeof(prefix),
						     marker->data_length - sizeof(prefix));
	return EXIF_UPRIGHT;
}

/* A file with Adobe's marker stores the inks inverted. */
static void convert_inks(struct rgba *row, int width, bool inverted)
{
	unsigned flip = inverted ? 0 : 0xff;

	for (int x = 0; x < width; x++) {
		struct rgba ink = row[x];
		unsigned white = ink.alpha ^ flip;

		row[x] = (struct rgba){ (ink.red ^ flip) * white / 255, (ink.green ^ flip) * white / 255,
					(ink.blue ^ flip) * white / 255, 255 };
	}
}

static int read_picture(struct decoder *decoder, struct image *image)
{
	struct jpeg_decompress_struct *jpeg = &decoder->jpeg;

	jpeg_create_decompress(jpeg);
	jpeg->progress = &decoder->progress;
	jpeg_stdio_src(jpeg, decoder->file);
	jpeg_save_markers(jpeg, JPEG_APP0 + 1, 0xffff);
	jpeg_read_header(jpeg, TRUE);

	struct size size = { jpeg->image_width, jpeg->image_height };
	bool whole = jpeg_has_multiple_scans(jpeg);
	bool inks = jpeg->jpeg_color_space == JCS_CMYK || jpeg->jpeg_color_space == JCS_YCCK;
	int r = image_check_size(whole ? "progressive JPEG" : "JPEG", size.width, size.height,
				 whole ? IMAGE_MAX_WHOLE_MEGAPIXELS : IMAGE_MAX_MEGAPIXELS, decoder->error);

	if (r < 0)
		return r;
	image->orientation = read_orientation(jpeg);
	jpeg->out_color_space = inks ? JCS_CMYK : JCS_EXT_RGBA;
	jpeg->scale_num = 1;
	jpeg->scale_denom = image_choose_divisor(image, size);
	jpeg_start_decompress(jpeg);

	struct size decoded = { jpeg->output_width, jpeg->output_height };

	r = image_begin(image, size, decoded, decoder->error);
	for (int y = 0; r >= 0 && y < decoded.height; y++) {
		jpeg_read_scanlines(jpeg, &(JSAMPROW){ (JSAMPROW)image->row }, 1);
		if (inks)
			convert_inks(image->row, decoded.width, jpeg->saw_Adobe_marker);
		scaler_add_row(image->scaler, y, image->row);
	}
	return r;
}

static void read_guarded(struct decoder *decoder, struct image *image)
{
	if (!setjmp(decoder->escape))
		decoder->result = read_picture(decoder, image);
}

int decode_jpeg(FILE *file, struct image *image, struct error *error)
{
	struct decoder decoder = { .progress.progress_monitor = on_progress, .error = error, .file = file };

	decoder.jpeg.client_data = &decoder;
	decoder.jpeg.err = jpeg_std_error(&decoder.errors);
	decoder.errors.error_exit = on_error;
	decoder.errors.emit_message = on_message;
	read_guarded(&decoder, image);
	jpeg_destroy_decompress(&decoder.jpeg);
	return decoder.result;
}
