#include "scanout/wire_image.h"

#include <string.h>

#include "scanout/kernels.h"

struct wire_layout wire_layout_of(enum pixel_format format, struct rect glass, struct size memory)
{
	int cell_pixels = format == PIXEL_FORMAT_RGB444 ? 2 : 1;
	int columns = howmany(glass.width, cell_pixels);
	int glass_x = glass.x + columns * cell_pixels > memory.width;

	return (struct wire_layout){
		.format = format,
		.cell_pixels = cell_pixels,
		.cell_bytes = format == PIXEL_FORMAT_RGB565 ? 2 : 3,
		.cells = { columns, glass.height },
		.origin = { glass.x - glass_x, glass.y },
		.glass_x = glass_x,
	};
}

bool wire_image_init(struct wire_image *image, const struct wire_layout *layout)
{
	image->rows = layout->cells.height;
	image->stride = (size_t)howmany(layout->cells.width, KERNEL_COMPARE_GROUP) * KERNEL_COMPARE_GROUP *
			layout->cell_bytes;
	image->bytes = calloc(image->rows, image->stride);
	image->row_hashes = calloc(image->rows, sizeof(*image->row_hashes));
	image->row_is_dirty = calloc(image->rows, sizeof(*image->row_is_dirty));
	return image->bytes && image->row_hashes && image->row_is_dirty;
}

void wire_image_finish(struct wire_image *image)
{
	free(image->bytes);
	free(image->row_hashes);
	free(image->row_is_dirty);
}

/* Fletcher's sums in four lanes: no multiplication in the loop, and a black row gives 0. */
static uint32_t hash_row(const uint8_t *bytes, size_t length)
{
	uint32_t __attribute__((vector_size(16))) words, sum = { 0 }, sum_of_sums = { 0 };
	uint32_t hash = 0;

	for (size_t i = 0; i < length; i += sizeof(words)) {
		memcpy(&words, bytes + i, sizeof(words));
		sum += words;
		sum_of_sums += sum;
	}
	for (int lane = 0; lane < 4; lane++) {
		hash = (hash ^ hash >> 15 ^ sum[lane]) * 0x9e3779b1U;
		hash = (hash ^ hash >> 15 ^ sum_of_sums[lane]) * 0x9e3779b1U;
	}
	return hash;
}

void wire_image_rehash(struct wire_image *image)
{
	for (int row = 0; row < image->rows; row++)
		if (image->row_is_dirty[row])
			image->row_hashes[row] = hash_row(wire_image_row(image, row), image->stride);
}

void wire_image_pass_on(struct wire_image *from, struct wire_image *to)
{
	for (int row = 0; row < from->rows; row++) {
		if (!from->row_is_dirty[row])
			continue;
		memcpy(wire_image_row(to, row), wire_image_row(from, row), from->stride);
		to->row_hashes[row] = from->row_hashes[row];
		to->row_is_dirty[row] = true;
		from->row_is_dirty[row] = false;
	}
}
