// SPDX-License-Identifier: MIT
/* Windows bitmaps: 1 to 32 bits a pixel, with a palette or bit fields, and 8-bit runs. */
#include <errno.h>
#include <string.h>

#include "panelctl/image/decoder.h"

enum {
	FILE_HEADER_SIZE = 14,
	INFO_HEADER_SIZE = 40,
	LARGEST_HEADER_SIZE = 124
};
enum {
	COMPRESSION_NONE = 0,
	COMPRESSION_RUNS = 1,
	COMPRESSION_BIT_FIELDS = 3
};

struct decoder {
	FILE *file;
	uint32_t position, pixels_position;
	struct size size;
	bool top_down;
	unsigned depth, compression;
	uint32_t masks[4]; /* red, green, blue, alpha */
	struct rgba palette[256];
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
	while (decoder->position < position && !feof(decoder->file))
		read_number(decoder, 1);
}

static void read_masks(struct decoder *decoder, uint32_t header_size)
{
	static const uint32_t default_16[4] = { 0x7c00, 0x03e0, 0x001f };
	static const uint32_t default_24[4] = { 0xff0000, 0x00ff00, 0x0000ff };

	memcpy(decoder->masks, decoder->depth == 16 ? default_16 : default_24, sizeof(decoder->masks));
	skip_to(decoder, FILE_HEADER_SIZE + INFO_HEADER_SIZE);
	if (decoder->compression == COMPRESSION_BIT_FIELDS)
		for (int i = 0; i < (header_size >= INFO_HEADER_SIZE + sizeof(decoder->masks) ? 4 : 3); i++)
			decoder->masks[i] = read_number(decoder, 4);
}

static void read_palette(struct decoder *decoder)
{
	for (size_t i = 0; i < ARRAY_LENGTH(decoder->palette); i++) {
		uint32_t color =
			decoder->position + 4 <= decoder->pixels_position ? read_number(decoder, 4) : 0;

		decoder->palette[i] = (struct rgba){ color >> 16, color >> 8, color, 255 };
	}
}

static bool is_supported(unsigned depth, unsigned compression)
{
	if (compression == COMPRESSION_RUNS)
		return depth == 8;
	if (depth == 16 || depth == 24 || depth == 32)
		return compression == COMPRESSION_NONE || compression == COMPRESSION_BIT_FIELDS;
	return compression == COMPRESSION_NONE && (depth == 1 || depth == 4 || depth == 8);
}

static int read_header(struct decoder *decoder, struct error *error)
{
	if (read_number(decoder, 2) != ('B' | 'M' << 8))
		return -EMEDIUMTYPE;
	skip_to(decoder, 10);
	decoder->pixels_position = read_number(decoder, 4);

	uint32_t header_size = read_number(decoder, 4);
	int64_t width = (int32_t)read_number(decoder, 4);
	int64_t height = (int32_t)read_number(decoder, 4);

	read_number(decoder, 2);
	decoder->depth = read_number(decoder, 2);
	decoder->compression = read_number(decoder, 4);
	if (feof(decoder->file))
		return image_cut_short("BMP", error);
	if (header_size < INFO_HEADER_SIZE || header_size > LARGEST_HEADER_SIZE ||
	    !is_supported(decoder->depth, decoder->compression))
		return error_set(error, -ENOTSUP, "this kind of BMP is not supported; convert it to PNG");

	int r = image_check_size("BMP", width, llabs(height), IMAGE_MAX_MEGAPIXELS, error);

	if (r < 0)
		return r;
	decoder->size = (struct size){ width, llabs(height) };
	decoder->top_down = height < 0;
	read_masks(decoder, header_size);
	skip_to(decoder, FILE_HEADER_SIZE + header_size);
	read_palette(decoder);
	skip_to(decoder, decoder->pixels_position);
	return 0;
}

static uint8_t extract(uint32_t pixel, uint32_t mask, uint8_t absent)
{
	return mask ? ((uint64_t)(pixel & mask) * 255 + mask / 2) / mask : absent;
}

static void read_plain_row(struct decoder *decoder, struct rgba *row)
{
	const uint32_t *masks = decoder->masks;
	unsigned depth = decoder->depth;
	uint32_t end = decoder->position + (decoder->size.width * depth + 31) / 32 * 4;
	uint32_t bits = 0;

	for (int x = 0; x < decoder->size.width; x++) {
		unsigned used = x * depth % 8;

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

/* False at the code that jumps to another place, which common encoders do not write. */
static bool read_row_of_runs(struct decoder *decoder, struct rgba *row)
{
	enum {
		END_OF_ROW,
		END_OF_PICTURE,
		JUMP
	};

	memset(row, 0, decoder->size.width * sizeof(*row));
	for (int x = 0;;) {
		unsigned repeats = read_number(decoder, 1);
		unsigned value = read_number(decoder, 1);

		if (repeats == 0 && value <= JUMP)
			return value != JUMP;
		for (unsigned i = 0; i < (repeats ? repeats : value); i++) {
			unsigned index = repeats ? value : read_number(decoder, 1);

			if (x < decoder->size.width)
				row[x++] = decoder->palette[index];
		}
		if (repeats == 0)
			read_number(decoder, value % 2);
	}
}

int decode_bmp(FILE *file, struct image *image, struct error *error)
{
	struct decoder decoder = { .file = file };
	int r = read_header(&decoder, error);

	if (r < 0 || (r = image_begin(image, decoder.size, decoder.size, error)) < 0)
		return r;
	for (int y = 0; y < decoder.size.height; y++) {
		if (decoder.compression != COMPRESSION_RUNS)
			read_plain_row(&decoder, image->row);
		else if (!read_row_of_runs(&decoder, image->row))
			return error_set(error, -ENOTSUP,
					 "a BMP with gaps is not supported; convert it to PNG");
		if (feof(file) || ferror(file))
			return image_cut_short("BMP", error);
		scaler_add_row(image->scaler, decoder.top_down ? y : decoder.size.height - 1 - y, image->row);
	}
	return 0;
}
