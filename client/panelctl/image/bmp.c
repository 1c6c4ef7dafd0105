// SPDX-License-Identifier: MIT
/* Bitmaps of Windows and OS/2, with every header, depth and compression. */
#include <math.h>
#include <string.h>

#include "panelctl/feature.h"
#include "panelctl/image/decoder.h"
#include "panelctl/image/fax.h"

enum {
	FILE_HEADER_SIZE = 14,
	CORE_HEADER_SIZE = 12, /* OS/2 1 and Windows 2 */
	SMALLEST_OS2_HEADER_SIZE = 16,
	INFO_HEADER_SIZE = 40,
	ALPHA_HEADER_SIZE = 56,
	OS2_HEADER_SIZE = 64,
	LARGEST_HEADER_SIZE = 124,
};

enum compression {
	COMPRESSION_NONE,
	COMPRESSION_RLE8,
	COMPRESSION_RLE4,
	COMPRESSION_BIT_FIELDS,
	COMPRESSION_JPEG,
	COMPRESSION_PNG,
	COMPRESSION_ALPHA_BIT_FIELDS,

	/* OS/2 gives these the numbers of bit fields and JPEG. Only the depth tells them apart. */
	COMPRESSION_HUFFMAN = -1,
	COMPRESSION_RLE24 = -2,
};

struct decoder {
	FILE *file;
	uint32_t position, pixels_position;
	struct size size;
	bool top_down;
	unsigned depth;
	enum compression compression;
	uint32_t masks[4]; /* red, green, blue, alpha */
	struct rgba palette[256];
	struct point resume; /* where runs go on after a jump; rows count in the file's order */
	struct fax_reader fax;
};

/* A short file gives zeros, and is noticed by feof(). */
static uint32_t read_number(struct decoder *decoder, unsigned size)
{
	uint32_t number = 0;

	for (unsigned i = 0; i < size; i++) {
		int byte = getc_unlocked(decoder->file);

		number |= (uint32_t)MAX(byte, 0) << 8 * i;
	}
	decoder->position += size;
	return number;
}

static void skip_to(struct decoder *decoder, uint32_t position)
{
	while (decoder->position < position && !feof(decoder->file) && !ferror(decoder->file))
		read_number(decoder, 1);
}

static struct rgba opaque(uint32_t color)
{
	return (struct rgba){ color >> 16, color >> 8, color, 255 };
}

static void read_masks(struct decoder *decoder, uint32_t header_size)
{
	static const uint32_t default_16[4] = { 0x7c00, 0x03e0, 0x001f };
	static const uint32_t default_24[4] = { 0xff0000, 0x00ff00, 0x0000ff };
	bool has_alpha = decoder->compression == COMPRESSION_ALPHA_BIT_FIELDS;

	memcpy(decoder->masks, decoder->depth == 16 ? default_16 : default_24, sizeof(decoder->masks));
	if (decoder->compression == COMPRESSION_BIT_FIELDS || has_alpha)
		for (int i = 0; i < (has_alpha || header_size >= ALPHA_HEADER_SIZE ? 4 : 3); i++)
			decoder->masks[i] = read_number(decoder, 4);
}

static void read_palette(struct decoder *decoder, unsigned entry_size)
{
	for (size_t i = 0; i < ARRAY_LENGTH(decoder->palette); i++)
		decoder->palette[i] = opaque(decoder->position + entry_size <= decoder->pixels_position
						     ? read_number(decoder, entry_size)
						     : 0);
}

static bool is_defined(unsigned depth, enum compression compression)
{
	switch (compression) {
	case COMPRESSION_NONE:
		return depth == 24 || (depth > 0 && depth <= 64 && (depth & (depth - 1)) == 0);
	case COMPRESSION_RLE8:
		return depth == 8;
	case COMPRESSION_RLE4:
		return depth == 4;
	case COMPRESSION_BIT_FIELDS:
	case COMPRESSION_ALPHA_BIT_FIELDS:
		return depth == 16 || depth == 24 || depth == 32;
	default:
		return true;
	}
}

static int read_file_header(struct decoder *decoder)
{
	uint32_t signature = read_number(decoder, 2);

	/* Of an OS/2 bitmap array, the first bitmap is shown. */
	if (signature == ('B' | 'A' << 8)) {
		skip_to(decoder, FILE_HEADER_SIZE);
		signature = read_number(decoder, 2);
	}
	if (signature != ('B' | 'M' << 8))
		return -EMEDIUMTYPE;
	skip_to(decoder, decoder->position + 8);
	decoder->pixels_position = read_number(decoder, 4);
	return 0;
}

static int read_header(struct decoder *decoder, struct error *error)
{
	uint32_t start = decoder->position, header_size = read_number(decoder, 4);
	unsigned side_size = header_size == CORE_HEADER_SIZE ? 2 : 4;
	int64_t width = (int32_t)read_number(decoder, side_size);
	int64_t height = (int32_t)read_number(decoder, side_size);

	read_number(decoder, 2);
	decoder->depth = read_number(decoder, 2);

	uint32_t compression = header_size >= SMALLEST_OS2_HEADER_SIZE + 4 ? read_number(decoder, 4) : 0;

	if (feof(decoder->file))
		return image_cut_short("BMP", error);
	if (header_size > LARGEST_HEADER_SIZE ||
	    (header_size < SMALLEST_OS2_HEADER_SIZE && header_size != CORE_HEADER_SIZE) ||
	    compression > COMPRESSION_ALPHA_BIT_FIELDS)
		return image_unsupported("a BMP with an unknown header or compression",
					 CONVERT_WITH_IMAGEMAGICK, error);
	decoder->compression = compression;
	if (compression == COMPRESSION_BIT_FIELDS && decoder->depth == 1)
		decoder->compression = COMPRESSION_HUFFMAN;
	if (compression == COMPRESSION_JPEG && decoder->depth == 24 && header_size <= OS2_HEADER_SIZE)
		decoder->compression = COMPRESSION_RLE24;
	if (!is_defined(decoder->depth, decoder->compression))
		return image_damaged("BMP", "its depth does not suit its compression", error);

	int r = image_check_size("BMP", width, llabs(height), IMAGE_MAX_MEGAPIXELS, error);

	if (r < 0)
		return r;
	decoder->size = (struct size){ width, llabs(height) };
	decoder->top_down = height < 0;
	skip_to(decoder, start + MIN(header_size, INFO_HEADER_SIZE));
	read_masks(decoder, header_size);
	skip_to(decoder, start + header_size);
	read_palette(decoder, header_size == CORE_HEADER_SIZE ? 3 : 4);
	skip_to(decoder, decoder->pixels_position);
	return 0;
}

static uint8_t extract(uint32_t pixel, uint32_t mask, uint8_t absent)
{
	return mask ? ((uint64_t)(pixel & mask) * 255 + mask / 2) / mask : absent;
}

/* At 64 bits a pixel each channel is linear, and signed with 13 bits of fraction. */
static struct rgba read_linear_pixel(struct decoder *decoder)
{
	uint8_t channels[4];

	for (int i = 0; i < 4; i++) {
		double value = (int16_t)read_number(decoder, 2) / 8192.0;

		value = CLAMP(value, 0, 1);
		if (i < 3)
			value = value <= 0.0031308 ? 12.92 * value : 1.055 * pow(value, 1 / 2.4) - 0.055;
		channels[i] = (uint8_t)lround(255 * value);
	}
	return (struct rgba){ channels[2], channels[1], channels[0], channels[3] };
}

static void read_plain_row(struct decoder *decoder, struct rgba *row)
{
	const uint32_t *masks = decoder->masks;
	unsigned depth = decoder->depth;
	uint32_t end = decoder->position + (decoder->size.width * depth + 31) / 32 * 4;
	uint32_t bits = 0;

	for (int x = 0; x < decoder->size.width; x++) {
		unsigned used = x * depth % 8;

		if (depth == 64) {
			row[x] = read_linear_pixel(decoder);
			continue;
		}
		if (used == 0)
			bits = read_number(decoder, (depth + 7) / 8);
		if (depth <= 8)
			row[x] = decoder->palette[(bits << used & 0xff) >> (8 - depth)];
		else
			row[x] = (struct rgba){ extract(bits, masks[0], 0), extract(bits, masks[1], 0),
						extract(bits, masks[2], 0), extract(bits, masks[3], 255) };
	}
	skip_to(decoder, end);
}

/* Reads `count` pixels, or one value that is repeated. At 4 bits a value is two pixels, which alternate. */
static void read_run(struct decoder *decoder, struct rgba *row, unsigned count, bool repeats)
{
	uint32_t start = decoder->position, value = 0;
	unsigned depth = decoder->depth;

	for (unsigned i = 0; i < count; i++) {
		if (i == 0 || (!repeats && i * depth % 8 == 0))
			value = read_number(decoder, (depth + 7) / 8);
		if (decoder->resume.x < decoder->size.width)
			row[decoder->resume.x++] = depth == 24 ? opaque(value)
							       : decoder->palette[depth == 8 ? value
										  : i % 2    ? value & 0xf
											     : value >> 4];
	}
	if (!repeats)
		read_number(decoder, (decoder->position - start) % 2);
}

/* The pixels that a jump or an early end passes over stay transparent. */
static void read_row_of_runs(struct decoder *decoder, struct rgba *row, int y)
{
	enum {
		END_OF_ROW,
		END_OF_PICTURE,
		JUMP
	};
	struct point *resume = &decoder->resume;

	memset(row, 0, decoder->size.width * sizeof(*row));
	while (resume->y == y) {
		unsigned repeats = read_number(decoder, 1);
		unsigned code = repeats ? 0 : read_number(decoder, 1);

		if (repeats > 0 || code > JUMP) {
			read_run(decoder, row, repeats + code, repeats > 0);
		} else if (code == JUMP) {
			resume->x += (int)read_number(decoder, 1);
			resume->x = MIN(resume->x, decoder->size.width);
			resume->y += (int)read_number(decoder, 1);
		} else {
			*resume = (struct point){ 0, code == END_OF_ROW ? y + 1 : decoder->size.height };
		}
	}
}

static bool read_huffman_row(struct decoder *decoder, struct rgba *row)
{
	for (int x = 0, color = 0; x < decoder->size.width; color = !color) {
		int run = fax_read_run(&decoder->fax, color);

		if (run < 0 || run > decoder->size.width - x)
			return false;
		while (run-- > 0)
			row[x++] = decoder->palette[color];
	}
	return true;
}

static bool read_row(struct decoder *decoder, struct rgba *row, int y)
{
	enum compression compression = decoder->compression;

	if (compression == COMPRESSION_HUFFMAN)
		return read_huffman_row(decoder, row);
	if (compression == COMPRESSION_RLE4 || compression == COMPRESSION_RLE8 ||
	    compression == COMPRESSION_RLE24)
		read_row_of_runs(decoder, row, y);
	else
		read_plain_row(decoder, row);
	return true;
}

static int decode_embedded(const struct decoder *decoder, struct image *image, struct error *error)
{
	int r;

	if (decoder->compression == COMPRESSION_PNG)
		r = HAVE_PNG ? decode_png(decoder->file, image, error)
			     : feature_missing("png", "PNG, which this BMP holds", error);
	else
		r = HAVE_JPEG ? decode_jpeg(decoder->file, image, error)
			      : feature_missing("jpeg", "JPEG, which this BMP holds", error);
	return r == -EMEDIUMTYPE ? image_damaged("BMP", "it lacks the picture that its header names", error)
				 : r;
}

int decode_bmp(FILE *file, struct image *image, struct error *error)
{
	struct decoder decoder = { .file = file, .fax.file = file };
	int r = read_file_header(&decoder);

	if (r < 0 || (r = read_header(&decoder, error)) < 0)
		return r;
	if (decoder.compression == COMPRESSION_PNG || decoder.compression == COMPRESSION_JPEG)
		return decode_embedded(&decoder, image, error);
	if ((r = image_begin(image, decoder.size, decoder.size, error)) < 0)
		return r;
	for (int y = 0; y < decoder.size.height; y++) {
		bool valid = read_row(&decoder, image->row, y);

		if (feof(file) || ferror(file))
			return image_cut_short("BMP", error);
		if (!valid)
			return image_damaged("BMP", "its pixels cannot be decoded", error);
		scaler_add_row(image->scaler, decoder.top_down ? y : decoder.size.height - 1 - y, image->row);
	}
	return 0;
}
