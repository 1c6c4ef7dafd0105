// SPDX-License-Identifier: MIT
#include "panelctl/image/exif.h"

enum {
	HEADER_SIZE = 8,
	ENTRY_SIZE = 12,
	TAG_ORIENTATION = 0x0112
};

static uint32_t read_number(const uint8_t *bytes, int size, bool big_endian)
{
	uint32_t number = 0;

	for (int i = 0; i < size; i++)
		number = number << 8 | bytes[big_endian ? i : size - 1 - i];
	return number;
}

int exif_read_orientation(const uint8_t *tiff, size_t size)
{
	if (size < HEADER_SIZE)
		return EXIF_UPRIGHT;

	bool big_endian = tiff[0] == 'M';
	size_t at = read_number(tiff + 4, 4, big_endian);

	if (at > size - 2)
		return EXIF_UPRIGHT;

	uint32_t entries = read_number(tiff + at, 2, big_endian);

	for (at += 2; entries > 0 && size - at >= ENTRY_SIZE; entries--, at += ENTRY_SIZE) {
		uint32_t value = read_number(tiff + at + 8, 2, big_endian);

		if (read_number(tiff + at, 2, big_endian) == TAG_ORIENTATION && value >= 1 && value <= 8)
			return (int)value;
	}
	return EXIF_UPRIGHT;
}

pixman_image_t *exif_turn_upright(pixman_image_t *stored, int orientation)
{
	/* Whether the stored columns and rows run backwards. */
	static const struct {
		bool columns, rows;
	} reversed[] = {
		[2] = { true, false }, [3] = { true, true }, [4] = { false, true },
		[6] = { false, true }, [7] = { true, true }, [8] = { true, false },
	};
	int width = pixman_image_get_width(stored);
	int height = pixman_image_get_height(stored);
	bool swap = exif_swaps_sides(orientation);
	pixman_image_t *upright = pixman_image_create_bits(PIXMAN_a8r8g8b8, swap ? height : width,
							   swap ? width : height, NULL, 0);

	if (!upright)
		return NULL;

	const uint32_t *from = pixman_image_get_data(stored);
	uint32_t *to = pixman_image_get_data(upright);

	for (int y = 0; y < height; y++) {
		for (int x = 0; x < width; x++) {
			int column = reversed[orientation].columns ? width - 1 - x : x;
			int row = reversed[orientation].rows ? height - 1 - y : y;

			to[swap ? column * height + row : row * width + column] = *from++;
		}
	}
	return upright;
}
