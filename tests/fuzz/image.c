// SPDX-License-Identifier: MIT
/* The picture files that `panelctl show` reads. */
#include <string.h>

#include "panelctl/image/image.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct image_target target = { { 24, 32 }, size % (FIT_SHRINK + 1), size % 2 };
	AUTO_FREE void *copy = malloc(size + 1);
	FILE *file = fmemopen(memcpy(copy, data, size), size, "r");
	AUTO(image_free_pointee) struct image *image = NULL;
	struct error error = { "" };

	if (!file)
		return 0;
	if (image_read(file, &target, &image, &error) < 0 && !*error.text)
		abort();
	fclose(file);

	/* An animation that the decoder accepted must play to its end. */
	for (int frame = 1; image && frame < image_frame_count(image); frame++)
		if (image_advance(image, &error) < 0)
			abort();
	return 0;
}
