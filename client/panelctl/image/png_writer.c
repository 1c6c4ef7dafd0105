// SPDX-License-Identifier: MIT
#include "panelctl/image/png_writer.h"

#include <errno.h>
#include <png.h>

int png_save(FILE *file, const uint32_t *pixels, struct size size, int stride)
{
	png_image png = {
		.version = PNG_IMAGE_VERSION,
		.width = size.width,
		.height = size.height,
		.format = PNG_FORMAT_RGB,
	};
	AUTO_FREE uint8_t *bytes = malloc((size_t)size.width * size.height * 3);
	uint8_t *next = bytes;

	if (!bytes)
		return -ENOMEM;
	for (int y = 0; y < size.height; y++, pixels += stride / sizeof(*pixels)) {
		for (int x = 0; x < size.width; x++) {
			*next++ = pixels[x] >> 16;
			*next++ = pixels[x] >> 8;
			*next++ = pixels[x];
		}
	}
	errno = ENOMEM; /* unless a write says otherwise */
	return png_image_write_to_stdio(&png, file, false, bytes, 0, NULL) ? 0 : -errno;
}
