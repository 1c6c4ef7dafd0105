// SPDX-License-Identifier: MIT
/* PBM, PGM and PPM, as text (P1 to P3) or binary (P4 to P6). */
#include <ctype.h>
#include <errno.h>

#include "panelctl/image/decoder.h"

struct decoder {
	FILE *file;
	int type;
	int most; /* the value of white */
	int bits; /* the byte that a binary bitmap is in the middle of */
};

static int skip_blanks(FILE *file)
{
	bool in_comment = false;
	int c;

	while ((c = getc_unlocked(file)) != EOF && (in_comment || c == '#' || isspace(c)))
		in_comment = (in_comment || c == '#') && c != '\n' && c != '\r';
	return c;
}

/* Takes the one blank after the number as well. Negative if there is no number. */
static int read_number(FILE *file)
{
	int number = -1;

	for (int c = skip_blanks(file); isdigit(c); c = getc_unlocked(file))
		number = CLAMP(number, 0, 99999999) * 10 + (c - '0');
	return number;
}

static int read_bit(struct decoder *decoder, int x)
{
	if (decoder->type == 1) {
		int c = skip_blanks(decoder->file);

		return c == '0' || c == '1' ? c == '0' : -1;
	}
	if (x % 8 == 0)
		decoder->bits = getc_unlocked(decoder->file);
	return decoder->bits == EOF ? -1 : !(decoder->bits & 0x80 >> x % 8);
}

static int read_binary(const struct decoder *decoder)
{
	int high = decoder->most > 255 ? getc_unlocked(decoder->file) : 0;
	int low = getc_unlocked(decoder->file);

	return low == EOF ? -1 : high * 256 + low;
}

/* From 0 to 255, or negative if it is missing or too large. */
static int read_sample(struct decoder *decoder, int x)
{
	int value;

	if (decoder->type % 3 == 1)
		value = read_bit(decoder, x);
	else
		value = decoder->type <= 3 ? read_number(decoder->file) : read_binary(decoder);
	return value < 0 || value > decoder->most ? -1 : (value * 255 + decoder->most / 2) / decoder->most;
}

static bool read_row(struct decoder *decoder, struct rgba *row, int width)
{
	bool color = decoder->type % 3 == 0;

	for (int x = 0; x < width; x++) {
		int red = read_sample(decoder, x);
		int green = color ? read_sample(decoder, x) : red;
		int blue = color ? read_sample(decoder, x) : red;

		if (red < 0 || green < 0 || blue < 0)
			return false;
		row[x] = (struct rgba){ red, green, blue, 255 };
	}
	return true;
}

int decode_pnm(FILE *file, struct image *image, struct error *error)
{
	char magic[2];
	struct size size;

	if (fread(magic, sizeof(magic), 1, file) != 1)
		return -EMEDIUMTYPE;
	if (magic[1] == '7')
		return image_unsupported("a PAM picture", CONVERT_WITH_FFMPEG, error);
	if (magic[1] < '1' || magic[1] > '6')
		return -EMEDIUMTYPE;

	struct decoder decoder = { .file = file, .type = magic[1] - '0' };

	size.width = read_number(file);
	size.height = read_number(file);
	decoder.most = decoder.type % 3 == 1 ? 1 : read_number(file);
	if (decoder.most < 1 || decoder.most > UINT16_MAX)
		return image_damaged("PNM", "its header is wrong", error);

	int r = image_check_size("PNM", size.width, size.height, IMAGE_MAX_MEGAPIXELS, error);

	if (r < 0 || (r = image_begin(image, size, size, error)) < 0)
		return r;
	for (int y = 0; y < size.height; y++) {
		if (!read_row(&decoder, image->row, size.width))
			return feof(file) ? image_cut_short("PNM", error)
					  : image_damaged("PNM", "a value is out of range", error);
		scaler_add_row(image->scaler, y, image->row);
	}
	return 0;
}
