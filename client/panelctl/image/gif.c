// SPDX-License-Identifier: MIT
/*
 * GIF. The file is kept as it is and decoded a frame at a time, so that an animation needs little memory.
 * giflib is not used because it refuses valid files: those whose codes start wider than nine bits.
 */
#include <assert.h>
#include <string.h>

#include "panelctl/image/decoder.h"

enum {
	SIGNATURE_SIZE = 6,
	BLOCK_EXTENSION = '!',
	BLOCK_IMAGE = ',',
	BLOCK_TRAILER = ';',
	EXTENSION_PLAIN_TEXT = 0x01,
	EXTENSION_GRAPHIC_CONTROL = 0xf9,
	FLAG_PALETTE = 0x80,
	FLAG_INTERLACED = 0x40,
	DISPOSE_BACKGROUND = 2,
	DISPOSE_PREVIOUS = 3,
	MAX_CODE_BITS = 12,
	MAX_CODES = 1 << MAX_CODE_BITS,
};

/* Reading past the end gives zeros, and sets `cut_short`. */
struct reader {
	const uint8_t *next, *end;
	bool cut_short;
};

struct palette {
	const uint8_t *colors; /* red, green and blue of each */
	int count;
};

struct frame {
	struct rect area;
	struct palette palette;
	bool interlaced;
	int disposal, hundredths;
	int transparent; /* an index, or -1 */
};

/* The LZW decoder. Each code beyond the indexes stands for the string of its prefix, and one more index. */
struct lzw {
	int index_bits, code_bits, next_code, last_code;
	uint16_t prefixes[MAX_CODES], suffixes[MAX_CODES];
	uint16_t first;            /* the first index of the last code's string */
	uint16_t stack[MAX_CODES]; /* the indexes of that string that are still to come, in reverse */
	int stacked;
	uint32_t bits;
	int bit_count, block_left;
	bool blocks_ended;
};

struct player {
	struct animation animation;
	struct reader reader, first_frame;
	struct size screen;
	struct palette palette;
	struct rgba *canvas;
	struct rgba *saved; /* the canvas before a frame that is to be taken back */
	struct rect last_area;
	int last_disposal;
	int next_frame;
	struct lzw lzw;
};

static int read_byte(struct reader *reader)
{
	reader->cut_short |= reader->next == reader->end;
	return reader->cut_short ? 0 : *reader->next++;
}

static int read_word(struct reader *reader)
{
	int low = read_byte(reader);

	return low | read_byte(reader) << 8;
}

static void skip(struct reader *reader, int count)
{
	reader->cut_short |= count > reader->end - reader->next;
	reader->next = reader->cut_short ? reader->end : reader->next + count;
}

static void skip_sub_blocks(struct reader *reader)
{
	for (int size; (size = read_byte(reader)) > 0;)
		skip(reader, size);
}

static void read_palette(struct reader *reader, int flags, struct palette *palette)
{
	if (flags & FLAG_PALETTE) {
		*palette = (struct palette){ reader->next, 2 << (flags & 7) };
		skip(reader, 3 * palette->count);
	}
}

enum {
	LZW_END = -1,
	LZW_INVALID = -2,
};

static void lzw_clear(struct lzw *lzw)
{
	lzw->code_bits = lzw->index_bits + 1;
	lzw->next_code = (1 << lzw->index_bits) + 2;
	lzw->last_code = -1;
}

static int lzw_read_code(struct lzw *lzw, struct reader *reader)
{
	for (; lzw->bit_count < lzw->code_bits; lzw->bit_count += 8, lzw->block_left--) {
		if (lzw->block_left == 0 && (lzw->block_left = read_byte(reader)) == 0) {
			lzw->blocks_ended = true;
			return LZW_END;
		}
		lzw->bits |= (uint32_t)read_byte(reader) << lzw->bit_count;
	}

	int code = (int)(lzw->bits & ((1U << lzw->code_bits) - 1));

	lzw->bits >>= lzw->code_bits;
	lzw->bit_count -= lzw->code_bits;
	return code;
}

/* Returns the next pixel's index, LZW_END or LZW_INVALID. */
static int lzw_next(struct lzw *lzw, struct reader *reader)
{
	int clear = 1 << lzw->index_bits, code;

	if (lzw->stacked > 0)
		return lzw->stack[--lzw->stacked];
	while ((code = lzw_read_code(lzw, reader)) == clear)
		lzw_clear(lzw);
	if (code == LZW_END || code == clear + 1)
		return LZW_END;
	if (code > lzw->next_code || (code == lzw->next_code && lzw->last_code < 0))
		return LZW_INVALID;

	int rest = code;

	/* The code that is about to be defined is the last string, and the first index of that. */
	if (code == lzw->next_code) {
		lzw->stack[lzw->stacked++] = lzw->first;
		rest = lzw->last_code;
	}
	for (; rest > clear; rest = lzw->prefixes[rest])
		lzw->stack[lzw->stacked++] = lzw->suffixes[rest];
	lzw->first = rest;
	if (lzw->last_code >= 0 && lzw->next_code < MAX_CODES) {
		lzw->prefixes[lzw->next_code] = lzw->last_code;
		lzw->suffixes[lzw->next_code++] = rest;
	}
	if (lzw->next_code >= 1 << lzw->code_bits && lzw->code_bits < MAX_CODE_BITS)
		lzw->code_bits++;
	lzw->last_code = code;
	return rest;
}

static void read_extension(struct reader *reader, struct frame *frame)
{
	int label = read_byte(reader);
	struct reader control = *reader;

	/* As in browsers, plain text is not drawn. It still uses up the graphic control before it. */
	if (label == EXTENSION_PLAIN_TEXT)
		*frame = (struct frame){ .transparent = -1 };
	if (label == EXTENSION_GRAPHIC_CONTROL && read_byte(&control) >= 4) {
		int flags = read_byte(&control);

		frame->disposal = flags >> 2 & 7;
		frame->hundredths = read_word(&control);
		frame->transparent = flags & 1 ? read_byte(&control) : -1;
	}
	skip_sub_blocks(reader);
}

/* Reads up to the pixels of the next frame. Returns 1, or 0 at the end of the file. */
static int find_frame(struct player *player, struct frame *frame, struct error *error)
{
	struct reader *reader = &player->reader;
	int block;

	*frame = (struct frame){ .transparent = -1 };

	/* Some encoders leave a stray zero between blocks. */
	while ((block = read_byte(reader)) == BLOCK_EXTENSION || (block == 0 && !reader->cut_short))
		if (block == BLOCK_EXTENSION)
			read_extension(reader, frame);
	if (block == BLOCK_IMAGE) {
		frame->area.x = read_word(reader);
		frame->area.y = read_word(reader);
		frame->area.width = read_word(reader);
		frame->area.height = read_word(reader);

		int flags = read_byte(reader);

		/* A frame without pixels may lack its palette and its data. */
		if (rect_is_empty(frame->area) && reader->end - reader->next == 1 &&
		    *reader->next == BLOCK_TRAILER)
			return 0;
		frame->interlaced = flags & FLAG_INTERLACED;
		frame->palette = player->palette;
		read_palette(reader, flags, &frame->palette);
	}
	if (reader->cut_short)
		return image_cut_short("GIF", error);
	if (block != BLOCK_IMAGE && block != BLOCK_TRAILER)
		return image_damaged("GIF", "it has a block of an unknown kind", error);
	return block == BLOCK_IMAGE;
}

/* Browsers take "background" to mean transparent, and files are made for them. */
static void dispose_of_last_frame(struct player *player)
{
	struct rect area = player->last_area;

	for (int y = area.y; y < rect_bottom(area); y++) {
		size_t start = (size_t)y * player->screen.width + area.x;

		if (player->last_disposal == DISPOSE_BACKGROUND)
			memset(player->canvas + start, 0, area.width * sizeof(struct rgba));
		else if (player->last_disposal == DISPOSE_PREVIOUS)
			memcpy(player->canvas + start, player->saved + start,
			       area.width * sizeof(struct rgba));
	}
}

static void prepare_canvas(struct player *player, const struct frame *frame)
{
	struct rect area = rect_intersection(
		frame->area, (struct rect){ 0, 0, player->screen.width, player->screen.height });

	dispose_of_last_frame(player);
	player->last_disposal = frame->disposal;
	player->last_area = area;
	for (int y = area.y; frame->disposal == DISPOSE_PREVIOUS && y < rect_bottom(area); y++) {
		size_t start = (size_t)y * player->screen.width + area.x;

		memcpy(player->saved + start, player->canvas + start, area.width * sizeof(struct rgba));
	}
}

/* Returns 0, LZW_END or LZW_INVALID. */
static int paint_row(struct player *player, const struct frame *frame, int y)
{
	for (int x = frame->area.x; x < rect_right(frame->area); x++) {
		int index = lzw_next(&player->lzw, &player->reader);

		if (index < 0)
			return index;
		if (index != frame->transparent && index < frame->palette.count && x < player->screen.width &&
		    y < player->screen.height) {
			const uint8_t *color = frame->palette.colors + 3 * index;

			player->canvas[(size_t)y * player->screen.width + x] =
				(struct rgba){ color[0], color[1], color[2], 255 };
		}
	}
	return 0;
}

/* Data may end before the frame's last pixel, which leaves the rest as it was, or go on after it. */
static int paint_frame(struct player *player, const struct frame *frame, struct error *error)
{
	static const struct {
		int first, step;
	} passes[] = { { 0, 8 }, { 4, 8 }, { 2, 4 }, { 1, 2 } };
	struct reader *reader = &player->reader;
	struct lzw *lzw = &player->lzw;
	int status = rect_is_empty(frame->area) ? LZW_END : 0;

	lzw->index_bits = read_byte(reader);
	lzw->bits = lzw->bit_count = lzw->block_left = lzw->stacked = 0;
	lzw->blocks_ended = false;
	if (status == 0 && (lzw->index_bits < 1 || lzw->index_bits >= MAX_CODE_BITS))
		status = LZW_INVALID;
	if (status == 0)
		lzw_clear(lzw);
	prepare_canvas(player, frame);
	for (size_t pass = 0; pass < (frame->interlaced ? ARRAY_LENGTH(passes) : 1); pass++)
		for (int y = passes[pass].first; status == 0 && y < frame->area.height;
		     y += frame->interlaced ? passes[pass].step : 1)
			status = paint_row(player, frame, frame->area.y + y);
	if (!lzw->blocks_ended) {
		skip(reader, lzw->block_left);
		skip_sub_blocks(reader);
	}
	if (reader->cut_short)
		return image_cut_short("GIF", error);
	return status == LZW_INVALID ? image_damaged("GIF", "its pixels cannot be decoded", error) : 0;
}

static void restart(struct player *player)
{
	player->reader = player->first_frame;
	player->next_frame = 0;
	player->last_area = (struct rect){ 0, 0, player->screen.width, player->screen.height };
	player->last_disposal = DISPOSE_BACKGROUND;
}

static int advance(struct image *image, struct error *error)
{
	struct player *player = CONTAINER_OF(image->animation, struct player, animation);
	struct frame frame;

	if (player->next_frame == image->frame_count)
		restart(player);

	int r = find_frame(player, &frame, error);

	if (r < 0 || (r > 0 && (r = paint_frame(player, &frame, error)) < 0))
		return r;
	player->next_frame++;
	image_set_frame_duration(image, 10 * frame.hundredths);
	for (int y = 0; y < player->screen.height; y++)
		scaler_add_row(image->scaler, y, player->canvas + (size_t)y * player->screen.width);
	return 0;
}

/* This decodes no frame, so that an animation that is too large is refused at once. */
static int count_frames(struct player *player, struct error *error)
{
	int64_t screen_pixels = (int64_t)player->screen.width * player->screen.height;
	int64_t pixels = 0;
	struct frame frame;
	int count = 0, r;

	for (restart(player); (r = find_frame(player, &frame, error)) > 0; count++) {
		pixels += MAX(screen_pixels, (int64_t)frame.area.width * frame.area.height);
		if ((r = image_check_total("GIF", pixels, error)) < 0)
			return r;
		skip(&player->reader, 1); /* the size of an index */
		skip_sub_blocks(&player->reader);
	}
	return r < 0 ? r : count;
}

/* Decodes every frame, to find damage before the first is shown. */
static int check_frames(struct player *player, struct error *error)
{
	struct frame frame;
	int r;

	for (restart(player); (r = find_frame(player, &frame, error)) > 0;)
		if ((r = paint_frame(player, &frame, error)) < 0)
			return r;
	restart(player);
	return r;
}

static int read_screen(struct player *player, struct error *error)
{
	static const uint8_t black_and_white[] = { 0, 0, 0, 255, 255, 255 }; /* the standard's default */
	struct reader *reader = &player->reader;
	struct frame frame;

	skip(reader, SIGNATURE_SIZE);
	player->screen.width = read_word(reader);
	player->screen.height = read_word(reader);
	player->palette = (struct palette){ black_and_white, 2 };

	int flags = read_byte(reader);

	skip(reader, 2);
	read_palette(reader, flags, &player->palette);
	player->first_frame = *reader;

	/* As in browsers, a screen without a size takes that of the first frame. */
	int r = find_frame(player, &frame, error);

	if (r > 0 && (player->screen.width == 0 || player->screen.height == 0))
		player->screen = (struct size){ rect_right(frame.area), rect_bottom(frame.area) };
	return r;
}

static void free_player(struct animation *animation)
{
	struct player *player = CONTAINER_OF(animation, struct player, animation);

	free(player->canvas);
	free(player->saved);
	free(player);
}

int decode_gif(struct image *image, struct error *error)
{
	struct player *player = calloc(1, sizeof(*player));

	if (!player)
		return error_no_memory(error);
	player->animation = (struct animation){ advance, free_player };
	player->reader = (struct reader){ image->bytes, image->bytes + image->size, false };
	image->animation = &player->animation;

	int r = read_screen(player, error);
	struct size size = player->screen;

	if (r < 0 ||
	    (r = image_check_size("GIF", size.width, size.height, IMAGE_MAX_ANIMATION_MEGAPIXELS, error)) <
		    0 ||
	    (r = image_begin(image, size, size, error)) < 0)
		return r;

	size_t pixels = (size_t)size.width * size.height;

	assert(pixels > 0);
	player->canvas = calloc(pixels, sizeof(struct rgba));
	player->saved = calloc(pixels, sizeof(struct rgba));
	if (!player->canvas || !player->saved)
		return error_no_memory(error);

	int count = count_frames(player, error);

	if (count < 0)
		return count;
	if ((r = check_frames(player, error)) < 0)
		return r;
	if (count == 0)
		image->warning = "the GIF has no frames, so it shows as transparent";
	image->frame_count = MAX(count, 1);
	return advance(image, error);
}
