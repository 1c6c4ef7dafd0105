// SPDX-License-Identifier: MIT
/* The picture files that `panelctl show` reads. Each target takes those that begin with its SIGNATURE. */
#include <string.h>

#include "panelctl/image/decoder.h"
#include "tests/fuzz/fuzz.h"

/*
 * A few bytes can claim a picture that takes seconds to scale, so the limits are much lower here. A single
 * row or column may still have the longest side, where 16 bits would overflow.
 */
enum {
	MAX_PIXELS = 1 << 13,
	MAX_TOTAL_PIXELS = 1 << 16,
};

WRAP(image_check_size);
WRAP(image_check_total);

int __wrap_image_check_size(const char *kind, int64_t width, int64_t height, int most_megapixels,
			    struct error *error)
{
	int r = __real_image_check_size(kind, width, height, most_megapixels, error);

	if (r >= 0 && width * height > MAX_PIXELS && MIN(width, height) > 1)
		return error_set(error, -EFBIG, "too large");
	return r;
}

int __wrap_image_check_total(const char *kind, int64_t pixels, struct error *error)
{
	int r = __real_image_check_total(kind, pixels, error);

	return r >= 0 && pixels > MAX_TOTAL_PIXELS ? error_set(error, -EFBIG, "too long") : r;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	if (size < strlen(SIGNATURE) || memcmp(data, SIGNATURE, strlen(SIGNATURE)) != 0)
		return 0;

	struct image_target target = { { 6, 8 }, size % (FIT_SHRINK + 1), size % 2 };
	AUTO_FREE void *copy = malloc(size + 1);
	FILE *file = fmemopen(memcpy(copy, data, size), size, "r");
	AUTO(image_free_pointee) struct image *image = NULL;
	struct error error = { "" };

	if (!file)
		return 0;
	if (image_read(file, &target, &image, &error) < 0 && !*error.text)
		abort();
	fclose(file);

	/* An animation that the decoder accepted must play on. */
	for (int frame = 1; image && frame < MIN(image_frame_count(image), 32); frame++)
		if (image_advance(image, &error) < 0)
			abort();
	return 0;
}
