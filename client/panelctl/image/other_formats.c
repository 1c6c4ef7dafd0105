// SPDX-License-Identifier: MIT
/* Formats that panelctl does not decode, but names, with a command that converts them. */
#include <string.h>

#include "panelctl/image/decoder.h"

#define BYTES(literal) literal, sizeof(literal) - 1
#define CONVERT_SVG "rsvg-convert -o out.png FILE (from librsvg2-bin)"

static const struct {
	const char *signature;
	size_t length;
	const char *what, *command;
} formats[] = {
	{ BYTES("II*\0"), "a TIFF picture", CONVERT_WITH_FFMPEG },
	{ BYTES("MM\0*"), "a TIFF picture", CONVERT_WITH_FFMPEG },
	{ BYTES("II+\0"), "a BigTIFF picture", CONVERT_WITH_IMAGEMAGICK },
	{ BYTES("MM\0+"), "a BigTIFF picture", CONVERT_WITH_IMAGEMAGICK },
	{ BYTES("\0\0\0\x0cJXL "), "a JPEG XL picture", CONVERT_JPEG_XL },
	{ BYTES("\0\0\0\x0cjP  "), "a JPEG 2000 picture", CONVERT_WITH_FFMPEG },
	{ BYTES("\0\0\1\0"), "an ICO icon", CONVERT_WITH_FFMPEG },
	{ BYTES("qoif"), "a QOI picture", CONVERT_WITH_FFMPEG },
	{ BYTES("8BPS"), "a Photoshop document", CONVERT_WITH_FFMPEG },
	{ BYTES("%PDF-"), "a PDF document", "pdftoppm -png -singlefile FILE out (from poppler-utils)" },
	{ BYTES("\x1a\x45\xdf\xa3"), "a Matroska or WebM video", CONVERT_WITH_FFMPEG },
	{ BYTES("\x1f\x8b"), "a gzip or SVGZ file", "zcat <FILE >out" },
};

/* An ISO media file begins with an "ftyp" box, which lists the brands that the file conforms to. */
static bool has_brand(const uint8_t *head, size_t size, const char *brand)
{
	size_t end = MIN(size, (size_t)head[2] << 8 | head[3]);

	for (size_t at = 8; at + 4 <= end; at += 4)
		if (!memcmp(head + at, brand, strlen(brand)))
			return true;
	return false;
}

static int refuse_iso_media(const uint8_t *head, size_t size, struct error *error)
{
	if (has_brand(head, size, "avif") || has_brand(head, size, "avis"))
		return image_unsupported("an AVIF picture", "avifdec FILE out.png (from libavif-bin)", error);
	if (has_brand(head, size, "hei") || has_brand(head, size, "mif1") || has_brand(head, size, "msf1"))
		return image_unsupported("a HEIC picture",
					 "heif-convert FILE out.png (from libheif-examples)", error);
	return image_unsupported("an MP4 or QuickTime video", CONVERT_WITH_FFMPEG, error);
}

int refuse_other_format(const uint8_t *head, size_t size, struct error *error)
{
	for (size_t i = 0; i < ARRAY_LENGTH(formats); i++)
		if (size >= formats[i].length && !memcmp(head, formats[i].signature, formats[i].length))
			return image_unsupported(formats[i].what, formats[i].command, error);
	if (size >= 12 && !memcmp(head + 4, "ftyp", 4))
		return refuse_iso_media(head, size, error);

	/* A download that failed often leaves a web page, which may have an SVG within it. */
	if (memmem(head, size, BYTES("<html")) || memmem(head, size, BYTES("<HTML")))
		return error_set(error, -ENOTSUP, "it is a web page and not a picture; check its address");
	if (memmem(head, size, BYTES("<svg")))
		return image_unsupported("an SVG drawing", CONVERT_SVG, error);
	return -EMEDIUMTYPE;
}
