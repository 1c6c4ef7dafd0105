// SPDX-License-Identifier: MIT
#include "scanout/packer.h"

#include <endian.h>
#include <string.h>

#include "common/perception.h"

enum {
	STRIP_ROWS = 16,
	MAX_RECTANGLES = 512, /* with more damage rectangles, packing their bounding box is quicker */
};

_Static_assert(sizeof(bool) == 1, "the dirty flags are searched and set as bytes");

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

/* Returns the first row from `row` on that is dirty, or clean; or the number of rows. */
static int find_row(const struct wire_image *image, int row, bool is_dirty)
{
	const bool *found = memchr(image->row_is_dirty + row, is_dirty, image->rows - row);

	return found ? (int)(found - image->row_is_dirty) : image->rows;
}

/* The part of a move that leaves the bytes alone. */
static void move_row_states(struct wire_image *from, struct wire_image *to, int first, int count)
{
	memcpy(to->row_hashes + first, from->row_hashes + first, count * sizeof(*to->row_hashes));
	memset(to->row_is_dirty + first, true, count);
	memset(from->row_is_dirty + first, false, count);
}

void wire_image_move_dirty_rows(struct wire_image *from, struct wire_image *to)
{
	for (int first, end = 0; (first = find_row(from, end, true)) < from->rows;) {
		end = find_row(from, first, false);
		memcpy(wire_image_row(to, first), wire_image_row(from, first), (end - first) * from->stride);
		move_row_states(from, to, first, end - first);
	}
}

void wire_image_give_dirty_rows(struct wire_image *from, struct wire_image *to)
{
	uint8_t *bytes = from->bytes;

	if (find_row(from, 0, false) < from->rows) {
		wire_image_move_dirty_rows(from, to);
		return;
	}
	from->bytes = to->bytes;
	to->bytes = bytes;
	move_row_states(from, to, 0, from->rows);
}

static int strip_stride(const struct packer *packer)
{
	return packer->layout.cells.width * packer->layout.cell_pixels;
}

bool packer_init(struct packer *packer, const struct scanout_settings *settings,
		 const struct wire_layout *layout)
{
	*packer = (struct packer){
		.kernels = kernels_best(),
		.layout = *layout,
		.glass = { settings->glass.width, settings->glass.height },
		.orientation = settings->orientation,
		.dither = settings->dither,
	};
	packer->strip = calloc((size_t)STRIP_ROWS * strip_stride(packer), sizeof(*packer->strip));
	return packer->strip != NULL;
}

void packer_finish(struct packer *packer)
{
	free(packer->strip);
}

/* Where the pixels for an area of the glass lie in the picture. */
struct source {
	const uint32_t *first;
	ptrdiff_t across, down; /* the steps to the next column and the next line of the glass */
};

static ptrdiff_t offset_in_picture(const struct packer *packer, ptrdiff_t stride, struct point on_glass)
{
	struct point point = orientation_point_to_picture(packer->orientation, packer->glass, on_glass);

	return point.y * stride + point.x;
}

static struct source find_source(const struct packer *packer, pixman_image_t *picture, struct rect area)
{
	ptrdiff_t stride = pixman_image_get_stride(picture) / 4;
	ptrdiff_t first = offset_in_picture(packer, stride, (struct point){ area.x, area.y });

	return (struct source){
		.first = pixman_image_get_data(picture) + first,
		.across = offset_in_picture(packer, stride, (struct point){ area.x + 1, area.y }) - first,
		.down = offset_in_picture(packer, stride, (struct point){ area.x, area.y + 1 }) - first,
	};
}

/* Copies the pixels that belong in this area of the glass to `to`, which has the strip's stride. */
static void gather(const struct packer *packer, pixman_image_t *picture, struct rect area, uint32_t *to)
{
	struct source from = find_source(packer, picture, area);
	ptrdiff_t to_stride = strip_stride(packer);

	if (orientation_is_sideways(packer->orientation)) {
		int last = from.down < 0 ? area.height - 1 : 0;

		packer->kernels->transpose(to + last * to_stride, from.down * to_stride, from.first - last,
					   from.across, area.width, area.height);
		return;
	}
	for (int y = 0; y < area.height; y++) {
		const uint32_t *row = from.first + y * from.down;

		if (from.across < 0)
			packer->kernels->reverse(to + y * to_stride, row - (area.width - 1), area.width);
		else
			memcpy(to + y * to_stride, row, area.width * sizeof(*to));
	}
}

static void apply_gain(uint32_t *pixels, int count, const uint8_t *restrict gain)
{
	uint8_t *channels = (uint8_t *)pixels + (BYTE_ORDER == BIG_ENDIAN);

	for (; count > 0; count--, channels += sizeof(*pixels)) {
		channels[0] = gain[channels[0]];
		channels[1] = gain[channels[1]];
		channels[2] = gain[channels[2]];
	}
}

static const uint8_t bayer[4][4] = { { 0, 8, 2, 10 }, { 12, 4, 14, 6 }, { 3, 11, 1, 9 }, { 15, 7, 13, 5 } };

/* Channel 0 is red, 1 is green and 2 is blue. */
static unsigned channel_bits(enum pixel_format format, int channel)
{
	return format == PIXEL_FORMAT_RGB444 ? 4 : format == PIXEL_FORMAT_RGB565 && channel != 1 ? 5 : 6;
}

/* The eye averages light, not values, so the share of the next level is worked out in linear light. */
static void prepare_darkening(struct packer *packer, int channel, double factor)
{
	unsigned bits = channel_bits(packer->layout.format, channel);

	if (factor == packer->darkening[channel])
		return;
	packer->darkening[channel] = factor;
	for (int value = 0; value < 256; value++) {
		double wanted = factor * value * ((1U << bits) - 1) / 255, level = floor(wanted);
		double below = pow(level, PANEL_GAMMA), above = pow(level + 1, PANEL_GAMMA);
		double share = (pow(wanted, PANEL_GAMMA) - below) / (above - below);

		packer->darkened[channel][value] = (uint32_t)((level + share) * (0x10000U >> bits));
	}
}

/*
 * A dark picture has only a few levels left, so it is always dithered, and with a finer pattern than
 * dither() has. This pattern is fixed to the glass too. Inlined, the loop runs out of ARM's registers.
 */
__attribute__((noinline)) static void darken(const struct packer *packer, uint32_t *pixels, int count,
					     struct point on_glass)
{
	const uint32_t *reds = packer->darkened[0], *greens = packer->darkened[1],
		       *blues = packer->darkened[2];
	const int to_red = BYTE_ORDER == BIG_ENDIAN ? -1 : 1; /* blue is on the other side of green */

	for (int phase = 0; phase < MIN(count, 8); phase++) {
		int x = on_glass.x + phase, y = on_glass.y;
		unsigned rank = bayer[y % 4][x % 4] * 4U + bayer[y / 4 % 2][x / 4 % 2] / 4U;
		unsigned threshold = (2 * rank + 1) << 9; /* of 0x10000, in the middle of the rank's 64th */
		unsigned red_blue_up = threshold >> channel_bits(packer->layout.format, 0);
		unsigned green_up = threshold >> channel_bits(packer->layout.format, 1);

		for (int i = phase; i < count; i += 8) {
			uint8_t *green = (uint8_t *)&pixels[i] + 1 + (BYTE_ORDER == BIG_ENDIAN);

			green[to_red] = (reds[green[to_red]] + red_blue_up) >> 8;
			green[0] = (greens[green[0]] + green_up) >> 8;
			green[-to_red] = (blues[green[-to_red]] + red_blue_up) >> 8;
		}
	}
}

/*
 * Ordered dithering. The pattern depends only on the position on the glass, so it causes no damage. The panel
 * widens each channel by repeating its high bits. Subtracting those bits first keeps the threshold from
 * overflowing, and leaves the colors that the panel can show exactly without a pattern.
 */
static void dither(uint32_t *pixels, int count, struct point on_glass, enum pixel_format format)
{
	unsigned red_blue_bits = channel_bits(format, 0), green_bits = channel_bits(format, 1);
	uint32_t red_blue_mask = (0xffU >> red_blue_bits) * 0x010001, green_mask = 0xffU >> green_bits << 8;

	for (int phase = 0; phase < 4; phase++) {
		uint32_t threshold = bayer[on_glass.y % 4][(on_glass.x + phase) % 4] * 0x101010U;
		uint32_t up =
			(threshold >> red_blue_bits & red_blue_mask) | (threshold >> green_bits & green_mask);

		for (int i = phase; i < count; i += 4)
			pixels[i] += up - ((pixels[i] >> red_blue_bits & red_blue_mask) |
					   (pixels[i] >> green_bits & green_mask));
	}
}

static void pack_cells(const struct packer *packer, uint8_t *wire, const uint32_t *pixels, int cells)
{
	switch (packer->layout.format) {
	case PIXEL_FORMAT_RGB565:
		packer->kernels->pack_rgb565(wire, pixels, cells);
		break;
	case PIXEL_FORMAT_RGB666:
		packer->kernels->pack_rgb666(wire, pixels, cells);
		break;
	case PIXEL_FORMAT_RGB444:
		packer->kernels->pack_rgb444(wire, pixels, 2 * (size_t)cells);
		break;
	}
}

static bool changes_colors(const struct packer *packer, const struct scanout_frame *frame)
{
	return frame->gain || frame->darkening || packer->dither;
}

static bool needs_strip(const struct packer *packer, const struct scanout_frame *frame)
{
	const struct orientation *orientation = &packer->orientation;

	return orientation->rotation || orientation->mirror_x || orientation->mirror_y ||
	       changes_colors(packer, frame) || strip_stride(packer) != packer->glass.width;
}

static void fill_strip(struct packer *packer, const struct scanout_frame *frame, struct rect cells)
{
	const struct wire_layout *layout = &packer->layout;
	struct rect covered = { cells.x * layout->cell_pixels - layout->glass_x, cells.y,
				cells.width * layout->cell_pixels, cells.height };
	struct rect area =
		rect_intersection(covered, (struct rect){ 0, 0, packer->glass.width, packer->glass.height });
	uint32_t *first = packer->strip + layout->glass_x + area.x;

	gather(packer, frame->picture, area, first);
	for (int y = 0; y < area.height; y++) {
		uint32_t *row = first + y * strip_stride(packer);

		if (frame->gain)
			apply_gain(row, area.width, frame->gain);
		if (frame->darkening)
			darken(packer, row, area.width, (struct point){ area.x, area.y + y });
		else if (packer->dither)
			dither(row, area.width, (struct point){ area.x, area.y + y }, layout->format);
	}
}

static void pack_strip(struct packer *packer, const struct scanout_frame *frame, struct rect cells,
		       struct wire_image *image)
{
	const uint32_t *pixels = packer->strip;
	ptrdiff_t stride = strip_stride(packer);

	if (needs_strip(packer, frame)) {
		fill_strip(packer, frame, cells);
	} else {
		stride = pixman_image_get_stride(frame->picture) / 4;
		pixels = pixman_image_get_data(frame->picture) + cells.y * stride;
	}
	for (int y = 0; y < cells.height; y++)
		pack_cells(packer, wire_image_row(image, cells.y + y) + cells.x * packer->layout.cell_bytes,
			   pixels + y * stride + cells.x * packer->layout.cell_pixels, cells.width);
}

static bool can_rotate_in_one_pass(const struct packer *packer, const struct scanout_frame *frame)
{
	return packer->kernels->rotate_rgb565 && packer->layout.format == PIXEL_FORMAT_RGB565 &&
	       !changes_colors(packer, frame) && needs_strip(packer, frame);
}

static void pack_box(struct packer *packer, const struct scanout_frame *frame, const pixman_box32_t *box,
		     struct wire_image *image)
{
	const struct wire_layout *layout = &packer->layout;
	struct size picture = orientation_rotate_size(packer->orientation, packer->glass);
	struct rect damage = rect_intersection(rect_from_edges(box->x1, box->y1, box->x2, box->y2),
					       (struct rect){ 0, 0, picture.width, picture.height });
	struct rect area = orientation_rect_to_glass(packer->orientation, packer->glass, damage);
	struct rect cells = wire_layout_cells(layout, area);

	if (rect_is_empty(area))
		return;
	memset(image->row_is_dirty + area.y, true, area.height);
	if (can_rotate_in_one_pass(packer, frame)) {
		struct source from = find_source(packer, frame->picture, area);

		packer->kernels->rotate_rgb565(wire_image_row(image, area.y) + cells.x * layout->cell_bytes,
					       image->stride, from.first, from.across, from.down, area.width,
					       area.height);
		return;
	}
	for (int y = area.y; y < rect_bottom(area); y += STRIP_ROWS)
		pack_strip(packer, frame,
			   (struct rect){ cells.x, y, cells.width, MIN(STRIP_ROWS, rect_bottom(area) - y) },
			   image);
}

static inline unsigned long mix(unsigned long hash, const void *bytes)
{
	unsigned long word;

	memcpy(&word, bytes, sizeof(word));
	return ((hash << 5 | hash >> (8 * sizeof(hash) - 5)) ^ word) * (unsigned long)0x9e3779b97f4a7c15;
}

/*
 * Works on the processor's own words, in four lanes so that one multiplication need not wait for the last. A
 * black row gives 0.
 */
static uint32_t hash_row(const uint8_t *bytes, size_t length)
{
	unsigned long lanes[4] = { 0 }, hash = 0;
	size_t at = 0;

	for (; at + sizeof(lanes) <= length; at += sizeof(lanes)) {
#pragma GCC unroll 4
		for (int lane = 0; lane < 4; lane++)
			lanes[lane] = mix(lanes[lane], bytes + at + lane * sizeof(hash));
	}
	for (; at < length; at += sizeof(hash))
		hash = mix(hash, bytes + at);
#pragma GCC unroll 4
	for (int lane = 0; lane < 4; lane++)
		hash = mix(hash, &lanes[lane]);
	return (uint32_t)(hash >> (8 * sizeof(hash) - 32));
}

void packer_pack(struct packer *packer, const struct scanout_frame *frame, struct wire_image *image)
{
	int count;
	const pixman_box32_t *boxes = pixman_region32_rectangles(frame->damage, &count);

	if (count > MAX_RECTANGLES) {
		boxes = pixman_region32_extents(frame->damage);
		count = 1;
	}
	for (int channel = 0; frame->darkening && channel < 3; channel++)
		prepare_darkening(packer, channel, frame->darkening[channel]);
	for (int i = 0; i < count; i++)
		pack_box(packer, frame, &boxes[i], image);
	for (int row = 0; row < image->rows; row++)
		if (image->row_is_dirty[row])
			image->row_hashes[row] = hash_row(wire_image_row(image, row), image->stride);
}
