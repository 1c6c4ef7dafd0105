// SPDX-License-Identifier: MIT
/* panelctl testcard: shows what is wrong with a panel's settings, and names the key that fixes it. */
#include <math.h>
#include <stdio.h>

#include "panelctl/canvas.h"
#include "panelctl/command.h"
#include "panelctl/paint.h"
#include "panelctl/text/tiny_font.h"

#define RED 0xffff0000U
#define GREEN 0xff00ff00U
#define BLUE 0xff0000ffU
#define YELLOW 0xffffff00U

/* In pixels of the font. */
enum {
	LINE_HEIGHT = TINY_FONT_HEIGHT + 1,
	LEAST_SAMPLE_HEIGHT = TINY_FONT_HEIGHT + 2,
	GAP = 1,
	CORNER_SIDE = 10,
};

/* In pixels of the display. */
enum {
	MARGIN = 2, /* the white border, and a black line inside it */
	SMALLEST_ROUND_GLASS = 200,
	RING_INSET = 3,
};

struct card {
	pixman_image_t *image;
	int scale;     /* the side of one of the font's pixels */
	int columns;   /* of samples; 0 if there is no room for them */
	bool is_brief; /* a caption is only the name of a key */
};

static void write_centered(const struct card *card, struct rect area, const char *text, uint32_t color)
{
	struct point at = { area.x + (area.width - tiny_font_width(text, card->scale)) / 2,
			    area.y + (area.height - TINY_FONT_HEIGHT * card->scale) / 2 };

	tiny_font_draw(card->image, at, text, card->scale, color);
}

static struct rect grid_cell(struct rect area, struct size grid, int index)
{
	int column = index % grid.width, row = index / grid.width;

	return rect_from_edges(area.x + area.width * column / grid.width,
			       area.y + area.height * row / grid.height,
			       area.x + area.width * (column + 1) / grid.width,
			       area.y + area.height * (row + 1) / grid.height);
}

static void draw_patch(const struct card *card, struct rect area, const char *name, uint32_t color,
		       uint32_t ink)
{
	const char initial[] = { name[0], '\0' };

	paint_fill(card->image, area, color);
	write_centered(card, area, tiny_font_width("white", card->scale) + 2 <= area.width ? name : initial,
		       ink);
}

static void draw_primaries(const struct card *card, struct rect area)
{
	draw_patch(card, grid_cell(area, (struct size){ 3, 1 }, 0), "red", RED, COLOR_WHITE);
	draw_patch(card, grid_cell(area, (struct size){ 3, 1 }, 1), "green", GREEN, COLOR_BLACK);
	draw_patch(card, grid_cell(area, (struct size){ 3, 1 }, 2), "blue", BLUE, COLOR_WHITE);
}

static void draw_black_and_white(const struct card *card, struct rect area)
{
	draw_patch(card, grid_cell(area, (struct size){ 2, 1 }, 0), "black", COLOR_BLACK, COLOR_WHITE);
	draw_patch(card, grid_cell(area, (struct size){ 2, 1 }, 1), "white", COLOR_WHITE, COLOR_BLACK);
}

/*
 * Every bit of every channel toggles in a gradient, so a clock that is too fast spoils the gradients first.
 */
static void draw_gradients(const struct card *card, struct rect area)
{
	static const uint32_t steps[] = { 0x010101, 0x010000, 0x000100, 0x000001 };

	for (size_t i = 0; i < ARRAY_LENGTH(steps); i++) {
		struct rect row = grid_cell(area, (struct size){ 1, ARRAY_LENGTH(steps) }, i);

		for (int x = 0; x < row.width; x++)
			paint_fill(card->image, (struct rect){ row.x + x, row.y, 1, row.height },
				   COLOR_BLACK | steps[i] * (x * 255 / MAX(1, row.width - 1)));
	}
}

/* Draws vertical and horizontal lines, one pixel apart. */
static void draw_lines(const struct card *card, struct rect area)
{
	int half = area.width / 2;

	for (int x = 0; x < half; x += 2)
		paint_fill(card->image, (struct rect){ area.x + x, area.y, 1, area.height }, COLOR_WHITE);
	for (int y = 0; y < area.height; y += 2)
		paint_fill(card->image, (struct rect){ area.x + half, area.y + y, area.width - half, 1 },
			   COLOR_WHITE);
}

/* On mirrored glass, this mirror writing is the only text that reads normally. */
static void draw_mirror_writing(const struct card *card, struct rect area)
{
	size_t stride = (size_t)pixman_image_get_stride(card->image) / sizeof(uint32_t);

	write_centered(card, area, "glass-mirror", COLOR_WHITE);
	for (int y = area.y; y < rect_bottom(area); y++) {
		uint32_t *row = pixman_image_get_data(card->image) + y * stride;

		for (int left = area.x, right = rect_right(area) - 1; left < right; left++, right--) {
			uint32_t pixel = row[left];

			row[left] = row[right];
			row[right] = pixel;
		}
	}
}

static const struct section {
	void (*draw)(const struct card *card, struct rect area);
	const char *symptom, *remedy, *keys;
} sections[] = {
	{ draw_black_and_white, "black is white?", "change invert", "invert" },
	{ draw_primaries, "red is blue?", "change color-order", "color-order" },
	{ draw_mirror_writing, "the rest mirrored?", "change glass-mirror", "glass-mirror" },
	{ draw_gradients, "specks or streaks?", "lower speed", "speed" },
	{ draw_lines, "border cut off?", "check size, offset", "size, offset" },
};

static int caption_height(const struct card *card)
{
	return (card->is_brief ? 1 : 2) * LINE_HEIGHT * card->scale;
}

static void draw_section(const struct card *card, struct rect area, const struct section *section)
{
	int gap = GAP * card->scale;
	struct rect sample = { area.x, area.y + gap, area.width,
			       area.height - caption_height(card) - 2 * gap };
	struct rect caption = { area.x, rect_bottom(sample) + gap, area.width, LINE_HEIGHT * card->scale };

	section->draw(card, sample);
	if (!card->is_brief) {
		write_centered(card, caption, section->symptom, COLOR_WHITE);
		caption.y += caption.height;
	}
	write_centered(card, caption, card->is_brief ? section->keys : section->remedy, YELLOW);
}

/* The layout */

/* Returns the area of a section. `frame` is the area that has the corner marks. */
static struct rect section_area(const struct card *card, struct rect frame, int index)
{
	int corner = CORNER_SIDE * card->scale, gutter = TINY_FONT_ADVANCE * card->scale;
	struct size grid = { card->columns,
			     ((int)ARRAY_LENGTH(sections) + card->columns - 1) / card->columns };
	struct rect body = { frame.x + MARGIN, frame.y + corner, frame.width - 2 * MARGIN + gutter,
			     frame.height - 2 * corner };
	struct rect cell = grid_cell(body, grid, index);

	cell.width -= gutter;
	return cell;
}

static bool sections_fit(const struct card *card, struct rect frame)
{
	for (size_t i = 0; i < ARRAY_LENGTH(sections); i++) {
		const struct section *section = &sections[i];
		struct rect area = section_area(card, frame, (int)i);
		int width = card->is_brief ? tiny_font_width(section->keys, card->scale)
					   : MAX(tiny_font_width(section->symptom, card->scale),
						 tiny_font_width(section->remedy, card->scale));

		if (area.width < width ||
		    area.height < caption_height(card) + (LEAST_SAMPLE_HEIGHT + 2 * GAP) * card->scale)
			return false;
	}
	return true;
}

/* Whole captions come first, then large letters, then few columns. */
static struct card choose_layout(pixman_image_t *image, struct rect frame)
{
	for (int brief = 0; brief <= 1; brief++) {
		for (int scale = frame.height / (2 * CORNER_SIDE); scale >= 1; scale--) {
			struct card card = { .image = image, .scale = scale, .is_brief = brief };

			for (card.columns = 1; card.columns <= (int)ARRAY_LENGTH(sections); card.columns++)
				if (sections_fit(&card, frame))
					return card;
		}
	}
	return (struct card){ .image = image, .scale = 1 };
}

static void draw_corners(const struct card *card, struct rect frame)
{
	static const uint32_t colors[] = { RED, GREEN, BLUE, YELLOW };
	int side = MIN(CORNER_SIDE * card->scale, MIN(frame.width, frame.height) / 2);

	for (int i = 0; i < 4; i++)
		paint_fill(card->image,
			   (struct rect){ frame.x + i % 2 * (frame.width - side),
					  frame.y + i / 2 * (frame.height - side), side, side },
			   colors[i]);
}

/* Writes between the corner marks. */
static void draw_labels(const struct card *card, struct rect frame)
{
	struct rect all = paint_bounds(card->image);
	int corner = CORNER_SIDE * card->scale;
	struct rect top = { frame.x + corner, frame.y + 1, frame.width - 2 * corner, corner };
	struct rect bottom = { top.x, rect_bottom(frame) - corner, top.width, corner - 1 };
	char size[32];

	snprintf(size, sizeof(size), "%d x %d", all.width, all.height);
	if (tiny_font_width(size, card->scale) > top.width || frame.height < 2 * corner + 2)
		return;
	write_centered(card, top, "^ top ^", COLOR_WHITE);
	write_centered(card, bottom, size, COLOR_WHITE);
}

/* Round glass hides the border, so a ring shows whether the picture is centered. */
static void draw_ring(pixman_image_t *image, int side)
{
	double middle = (side - 1) / 2.0, radius = middle - RING_INSET;

	for (int y = 0; y < side; y++)
		for (int x = 0; x < side; x++)
			if (fabs(hypot(x - middle, y - middle) - radius) <= 0.5)
				paint_fill(image, (struct rect){ x, y, 1, 1 }, COLOR_WHITE);
}

/* Returns a centered area, a little taller than it is wide, whose corners are inside the ring. */
static struct rect inside_ring(int side)
{
	int left = side * 20 / 100, top = side * 14 / 100;

	return rect_from_edges(left, top, side - left, side - top);
}

static void draw_card(pixman_image_t *image)
{
	struct rect all = paint_bounds(image);
	/* Nothing reports the shape of a glass, so a square one that could be round is taken to be. */
	bool may_be_round = all.width == all.height && all.width >= SMALLEST_ROUND_GLASS;
	struct rect frame = may_be_round ? inside_ring(all.width) : all;
	struct card card = choose_layout(image, frame);

	paint_fill(image, all, COLOR_WHITE);
	paint_fill(image, (struct rect){ 1, 1, all.width - 2, all.height - 2 }, COLOR_BLACK);
	draw_corners(&card, all);
	if (may_be_round) {
		draw_ring(image, all.width);
		draw_corners(&card, frame);
	}
	draw_labels(&card, frame);
	for (size_t i = 0; i < ARRAY_LENGTH(sections) && card.columns > 0; i++)
		draw_section(&card, section_area(&card, frame, (int)i), &sections[i]);
}

static int run_testcard(struct invocation *invocation)
{
	AUTO_CANVAS struct canvas canvas = { 0 };
	int r = canvas_open(&canvas, invocation);

	if (r < 0 || (r = canvas_create(&canvas, PANELD_FORMAT_XRGB8888)) < 0)
		return r;
	draw_card(canvas.image);
	return canvas_present(&canvas);
}

const struct command command_testcard = {
	.name = "testcard",
	.summary = "Show a card for checking a panel's settings",
	.details = "A white line one pixel wide should run along every edge. The corners are red\n"
		   "at the top left, then green; blue at the bottom left, then yellow. Under each\n"
		   "sample is the key to change if it looks wrong. One sample is in mirror writing,\n"
		   "and reads normally only if the picture is mirrored.",
	.example = "panelctl testcard",
	.options = DRAWING_OPTIONS,
	.run = run_testcard,
};
