// SPDX-License-Identifier: MIT
#include "virtual/memory.h"

#include <errno.h>
#include <string.h>

#define OPAQUE 0xff000000U

enum {
	BATCH_GROUPS = 128
};

int virtual_memory_init(struct virtual_memory *memory, struct size size)
{
	*memory = (struct virtual_memory){
		.size = size,
		.pixels = calloc((size_t)size.width * size.height, sizeof(*memory->pixels)),
		.generations = calloc(size.height, sizeof(*memory->generations)),
	};
	return memory->pixels && memory->generations ? 0 : -ENOMEM;
}

void virtual_memory_finish(struct virtual_memory *memory)
{
	free(memory->pixels);
	free(memory->generations);
}

void virtual_memory_scramble(struct virtual_memory *memory, uint64_t seed)
{
	for (int y = 0; y < memory->size.height; y++) {
		uint32_t *row = memory->pixels + (size_t)y * memory->size.width;

		memory->generations[y] = ++memory->last_generation;
		uint32_t bits = virtual_random(seed, memory->last_generation) | 1;
		for (int x = 0; x < memory->size.width; x++) {
			bits *= 0x2c9277b5U;
			row[x] = OPAQUE | bits >> 8;
		}
	}
}

bool virtual_memory_open(struct virtual_memory *memory, struct virtual_window window)
{
	struct size limit = memory->size;

	if (window.address_mode & MADCTL_MV)
		limit = (struct size){ limit.height, limit.width };
	if (rect_right(window.area) > limit.width || rect_bottom(window.area) > limit.height)
		window.area = (struct rect){ 0 };
	memory->window = window;
	memory->cursor = (struct point){ 0 };
	memory->partial_length = 0;
	memory->overrun = false;
	return !rect_is_empty(window.area);
}

static struct point cursor_cell(const struct virtual_memory *memory)
{
	uint8_t mode = memory->window.address_mode;
	int column = memory->window.area.x + memory->cursor.x;
	int row = memory->window.area.y + memory->cursor.y;
	struct point cell = mode & MADCTL_MV ? (struct point){ row, column } : (struct point){ column, row };

	if (mode & MADCTL_MX)
		cell.x = memory->size.width - 1 - cell.x;
	if (mode & MADCTL_MY)
		cell.y = memory->size.height - 1 - cell.y;
	return cell;
}

static void store(struct virtual_memory *memory, const uint32_t *pixels, size_t count)
{
	bool runs_right = !(memory->window.address_mode & (MADCTL_MV | MADCTL_MX));

	while (count > 0) {
		if (memory->cursor.y == memory->window.area.height) {
			memory->cursor.y = 0;
			memory->overrun = true;
		}
		size_t run =
			runs_right ? MIN(count, (size_t)(memory->window.area.width - memory->cursor.x)) : 1;
		struct point cell = cursor_cell(memory);

		memcpy(memory->pixels + (size_t)cell.y * memory->size.width + cell.x, pixels,
		       run * sizeof(*pixels));
		memory->generations[cell.y] = ++memory->last_generation;
		pixels += run;
		count -= run;
		memory->cursor.x += (int)run;
		if (memory->cursor.x == memory->window.area.width)
			memory->cursor = (struct point){ 0, memory->cursor.y + 1 };
	}
}

static uint32_t widen_444(uint32_t pixel)
{
	return OPAQUE | ((pixel & 0xf00) << 8 | (pixel & 0x0f0) << 4 | (pixel & 0x00f)) * 0x11;
}

static uint32_t widen_565(uint32_t pixel)
{
	uint32_t red_blue = (pixel & 0xf800) << 8 | (pixel & 0x001f) << 3;
	uint32_t green = (pixel & 0x07e0) << 5;

	return OPAQUE | red_blue | (red_blue >> 5 & 0x070007) | green | (green >> 6 & 0x000300);
}

static uint32_t widen_666(uint32_t pixel)
{
	return OPAQUE | (pixel & 0xfcfcfc) | (pixel >> 6 & 0x030303);
}

/* A group is the fewest bytes that hold whole pixels. Returns how many pixels there were. */
static size_t store_groups(struct virtual_memory *memory, const uint8_t *bytes, size_t groups)
{
	uint32_t pixels[2 * BATCH_GROUPS];
	size_t count = 0;

	if (memory->window.format == VIRTUAL_RGB565) {
		size_t high = memory->window.little_endian;

		for (; count < groups; bytes += 2)
			pixels[count++] = widen_565(bytes[high] << 8 | bytes[1 - high]);
	} else if (memory->window.format == VIRTUAL_RGB444) {
		for (; count < 2 * groups; bytes += 3) {
			pixels[count++] = widen_444(bytes[0] << 4 | bytes[1] >> 4);
			pixels[count++] = widen_444(bytes[1] << 8 | bytes[2]);
		}
	} else {
		for (; count < groups; bytes += 3)
			pixels[count++] = widen_666(bytes[0] << 16 | bytes[1] << 8 | bytes[2]);
	}
	store(memory, pixels, count);
	return count;
}

size_t virtual_memory_write(struct virtual_memory *memory, const uint8_t *bytes, size_t length)
{
	size_t group = memory->window.format == VIRTUAL_RGB565 ? 2 : 3;
	const uint8_t *end = bytes + length;
	size_t count = 0;

	if (rect_is_empty(memory->window.area))
		return 0;
	while (bytes < end) {
		size_t groups = MIN((size_t)(end - bytes) / group, BATCH_GROUPS);

		if (groups > 0 && memory->partial_length == 0) {
			count += store_groups(memory, bytes, groups);
			bytes += groups * group;
			continue;
		}
		memory->partial[memory->partial_length++] = *bytes++;
		if (memory->partial_length == group) {
			count += store_groups(memory, memory->partial, 1);
			memory->partial_length = 0;
		}
	}
	return count;
}
