// SPDX-License-Identifier: MIT
/* GIF. The file is kept as it is and decoded a frame at a time, so that an animation needs little memory. */
#include <errno.h>
#include <gif_lib.h>
#include <string.h>

#include "common/clock.h"
#include "panelctl/image/decoder.h"

struct animation {
	char *bytes;
	size_t size, position;
	GifFileType *gif;
	struct size screen;
	struct rgba *canvas;
	struct rgba *saved; /* the canvas before a frame that is to be taken back */
	struct rect last_area;
	int last_disposal;
	int next_frame;
};

static int on_read(GifFileType *gif, GifByteType *bytes, int wanted)
{
	struct animation *animation = gif->UserData;
	size_t count = MIN((size_t)wanted, animation->size - animation->position);

	memcpy(bytes, animation->bytes + animation->position, count);
	animation->position += count;
	return (int)count;
}

static int explain(int code, struct error *error)
{
	const char *reason = GifErrorString(code);

	if (code == D_GIF_ERR_READ_FAILED)
		return image_cut_short("GIF", error);
	return image_damaged("GIF", reason ? reason : "it cannot be decoded", error);
}

static int load(struct animation *animation, FILE *file, struct error *error)
{
	enum {
		STEP = 256 * 1024
	};

	for (size_t count = STEP; count == STEP; animation->size += count) {
		char *bytes = realloc(animation->bytes, animation->size + STEP);

		if (!bytes)
			return error_no_memory(error);
		animation->bytes = bytes;
		count = fread(bytes + animation->size, 1, STEP, file);
		if (animation->size + count < 4 || memcmp(bytes, "GIF8", 4) != 0)
			return -EMEDIUMTYPE;
		if (animation->size + count > (size_t)IMAGE_MAX_GIF_MEGABYTES << 20)
			return error_set(error, -EFBIG,
					 "a GIF may have %d MB at most; play it with ffmpeg and stream",
					 IMAGE_MAX_GIF_MEGABYTES);
	}
	return 0;
}

static int restart(struct animation *animation, struct error *error)
{
	int code = 0;

	DGifCloseFile(animation->gif, NULL);
	animation->position = 0;
	animation->next_frame = 0;
	animation->last_area = (struct rect){ 0, 0, animation->screen.width, animation->screen.height };
	animation->last_disposal = DISPOSE_BACKGROUND;
	animation->gif = DGifOpen(animation, on_read, &code);
	return animation->gif ? 0 : explain(code, error);
}

static bool read_extension(GifFileType *gif, GraphicsControlBlock *control)
{
	GifByteType *block;
	int code;

	if (!DGifGetExtension(gif, &code, &block))
		return false;
	if (block && code == GRAPHICS_EXT_FUNC_CODE)
		DGifExtensionToGCB(block[0], block + 1, control);
	while (block)
		if (!DGifGetExtensionNext(gif, &block))
			return false;
	return true;
}

/* Reads up to the pixels of the next frame. Returns 1, or 0 at the end of the file. */
static int find_frame(struct animation *animation, GraphicsControlBlock *control, struct error *error)
{
	GifFileType *gif = animation->gif;
	GifRecordType type;

	*control = (GraphicsControlBlock){ .TransparentColor = NO_TRANSPARENT_COLOR };
	while (DGifGetRecordType(gif, &type)) {
		if (type == TERMINATE_RECORD_TYPE)
			return 0;
		if (type == IMAGE_DESC_RECORD_TYPE && DGifGetImageHeader(gif))
			return 1;
		if (type != EXTENSION_RECORD_TYPE || !read_extension(gif, control))
			break;
	}
	return explain(gif->Error, error);
}

/* Browsers take "background" to mean transparent, and files are made for them. */
static void dispose_of_last_frame(struct animation *animation)
{
	struct rect area = animation->last_area;

	for (int y = area.y; y < rect_bottom(area); y++) {
		size_t start = (size_t)y * animation->screen.width + area.x;

		if (animation->last_disposal == DISPOSE_BACKGROUND)
			memset(animation->canvas + start, 0, area.width * sizeof(struct rgba));
		else if (animation->last_disposal == DISPOSE_PREVIOUS)
			memcpy(animation->canvas + start, animation->saved + start,
			       area.width * sizeof(struct rgba));
	}
}

static void paint_row(struct animation *animation, int y, const GifPixelType *indexes, int transparent)
{
	const GifImageDesc *frame = &animation->gif->Image;
	const ColorMapObject *palette = frame->ColorMap ? frame->ColorMap : animation->gif->SColorMap;
	struct rect area = animation->last_area;

	if (y >= rect_bottom(area))
		return;
	for (int x = 0; x < area.width; x++) {
		size_t at = (size_t)y * animation->screen.width + area.x + x;

		if (animation->last_disposal == DISPOSE_PREVIOUS)
			animation->saved[at] = animation->canvas[at];
		if (indexes[x] != transparent && indexes[x] < palette->ColorCount) {
			GifColorType color = palette->Colors[indexes[x]];

			animation->canvas[at] = (struct rgba){ color.Red, color.Green, color.Blue, 255 };
		}
	}
}

static int paint_frame(struct animation *animation, const GraphicsControlBlock *control, struct error *error)
{
	static const struct {
		int first, step;
	} passes[] = { { 0, 8 }, { 4, 8 }, { 2, 4 }, { 1, 2 } };
	GifFileType *gif = animation->gif;
	struct rect frame = { gif->Image.Left, gif->Image.Top, gif->Image.Width, gif->Image.Height };
	bool interlaced = gif->Image.Interlace;
	int r = image_check_size("GIF", frame.width, frame.height, IMAGE_MAX_GIF_MEGAPIXELS, error);

	if (r < 0)
		return r;
	if (!gif->Image.ColorMap && !gif->SColorMap)
		return image_damaged("GIF", "it has no palette", error);

	AUTO_FREE GifPixelType *indexes = malloc(frame.width);

	if (!indexes)
		return error_no_memory(error);
	dispose_of_last_frame(animation);
	animation->last_disposal = control->DisposalMode;
	animation->last_area = rect_intersection(
		frame, (struct rect){ 0, 0, animation->screen.width, animation->screen.height });
	for (size_t pass = 0; pass < (interlaced ? ARRAY_LENGTH(passes) : 1); pass++) {
		for (int y = passes[pass].first; y < frame.height; y += interlaced ? passes[pass].step : 1) {
			if (!DGifGetLine(gif, indexes, frame.width))
				return explain(gif->Error, error);
			paint_row(animation, frame.y + y, indexes, control->TransparentColor);
		}
	}
	return 0;
}

int animation_advance(struct image *image, struct error *error)
{
	struct animation *animation = image->animation;
	GraphicsControlBlock control;
	int r = animation->next_frame == image->frame_count ? restart(animation, error) : 0;

	if (r < 0 || (r = find_frame(animation, &control, error)) < 0 ||
	    (r = paint_frame(animation, &control, error)) < 0)
		return r;
	animation->next_frame++;
	/* In hundredths of a second. Files with less than two count on the browsers' ten. */
	image->frame_duration_ns = (control.DelayTime < 2 ? 10 : control.DelayTime) * (10 * NS_PER_MS);
	for (int y = 0; y < animation->screen.height; y++)
		scaler_add_row(image->scaler, y, animation->canvas + (size_t)y * animation->screen.width);
	return 0;
}

/* Decodes every frame, to find damage before the first is shown. Returns their number. */
static int count_frames(struct animation *animation, struct error *error)
{
	enum {
		MAX_TOTAL_MEGAPIXELS = 2000
	};
	int64_t frame_pixels = (int64_t)animation->screen.width * animation->screen.height;
	int64_t pixels = 0;
	GraphicsControlBlock control;
	int r;

	while ((r = find_frame(animation, &control, error)) > 0) {
		const GifImageDesc *frame = &animation->gif->Image;

		pixels += MAX(frame_pixels, (int64_t)frame->Width * frame->Height);
		if (pixels > MAX_TOTAL_MEGAPIXELS * INT64_C(1000000))
			return error_set(
				error, -EFBIG,
				"a GIF's frames may add up to %d megapixels; play it with ffmpeg and stream",
				MAX_TOTAL_MEGAPIXELS);
		if ((r = paint_frame(animation, &control, error)) < 0)
			return r;
		animation->next_frame++;
	}
	if (r == 0 && animation->next_frame == 0)
		return image_damaged("GIF", "it has no frames", error);
	return r < 0 ? r : animation->next_frame;
}

int decode_gif(FILE *file, struct image *image, struct error *error)
{
	struct animation *animation = image->animation = calloc(1, sizeof(*animation));
	int r = animation ? load(animation, file, error) : error_no_memory(error);

	if (r < 0 || (r = restart(animation, error)) < 0)
		return r;

	struct size size = animation->screen =
		(struct size){ animation->gif->SWidth, animation->gif->SHeight };

	if ((r = image_check_size("GIF", size.width, size.height, IMAGE_MAX_GIF_MEGAPIXELS, error)) < 0 ||
	    (r = image_begin(image, size, size, error)) < 0)
		return r;
	animation->canvas = calloc((size_t)size.width * size.height, sizeof(struct rgba));
	animation->saved = calloc((size_t)size.width * size.height, sizeof(struct rgba));
	if (!animation->canvas || !animation->saved)
		return error_no_memory(error);
	if ((r = count_frames(animation, error)) < 0)
		return r;
	image->frame_count = r;
	return animation_advance(image, error);
}

void animation_free(struct animation *animation)
{
	if (!animation)
		return;
	DGifCloseFile(animation->gif, NULL);
	free(animation->bytes);
	free(animation->canvas);
	free(animation->saved);
	free(animation);
}
